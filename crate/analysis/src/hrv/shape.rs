//! Whether what the beat finder found are heartbeats, and whether a pacemaker's spikes come before them.

use rolandic_signal::beats::Beats;
use rolandic_signal::moments::{mean, median};
use rolandic_signal::peaks::largest;
use serde::{Deserialize, Serialize};

/// The usual beat is the median of up to this many, over this time on either side of the peak.
const MODEL_BEATS: usize = 31;
const MODEL_REACH_S: f64 = 0.1;
/// A beat of the usual shape correlates with that one by at least this.
const LEAST_LIKENESS: f64 = 0.75;
/// A beat has at least this many times the energy of what lies between the beats. Set on the clinical clips, where the
/// peaks of channels without an ECG have 2 to 8 times as much, and heartbeats over 20.
const LEAST_PROMINENCE: f64 = 8.0;
/// In a tachycardia the beats leave little room between them. Less energy is enough for one that is as like as this.
const CROWDED_PROMINENCE: f64 = 3.0;
const CLOSE_LIKENESS: f64 = 0.93;
/// A QRS complex is over within the model. A wave that still has this share of its height there is a pulse, or an
/// electrode's pop.
const MOST_REMAINING: f64 = 0.4;
/// A pacemaker fires up to this long before the peak of the QRS complex, if it paces the atrium.
const SPIKE_LEAD_S: f64 = 0.3;
/// Its spike is over within this of its peak, while a QRS complex has barely begun to fall.
const SPIKE_REACH_S: f64 = 0.003;
const SPIKE_FALL: f64 = 0.8;
/// It has at least this share of the beat's height, and this many times the sharpness of anything else before the beat.
const SPIKE_SHARE: f64 = 0.2;
const SPIKE_RATIO: f64 = 3.0;
const PACED_CHAMBERS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Shape {
    Usual,
    /// It stands out, but is unlike the others: a ventricular beat, or an artefact.
    Odd,
    /// It does not stand out from the noise.
    Unclear,
}

/// At most `most` of `items`, evenly spread.
fn some<T>(items: &[T], most: usize) -> impl Iterator<Item = &T> {
    items.iter().step_by(items.len().div_ceil(most).max(1))
}

/// `model` has a mean of 0 and a length of 1.
fn likeness(beat: &[f64], model: &[f64]) -> f64 {
    let level = mean(beat);
    let product: f64 = beat.iter().zip(model).map(|(a, b)| a * b).sum();
    let energy: f64 = beat.iter().map(|value| (value - level).powi(2)).sum();
    product / energy.sqrt()
}

/// One for each of the complexes.
pub fn shapes(beats: &Beats, rate_hz: f64) -> Vec<Shape> {
    let reach = (MODEL_REACH_S * rate_hz).round() as usize;
    let window = |time_s: f64| {
        let at = (time_s * rate_hz).round() as usize;
        beats.wave.get(at.checked_sub(reach)?..=at + reach)
    };
    let prominences: Vec<f64> = beats
        .complexes
        .iter()
        .map(|complex| complex.prominence)
        .collect();
    let usual_prominence = median(&prominences);
    let prominent: Vec<&[f64]> = beats
        .complexes
        .iter()
        .filter(|complex| {
            complex.prominence >= CROWDED_PROMINENCE.max(LEAST_PROMINENCE.min(usual_prominence))
        })
        .filter_map(|complex| window(complex.time_s))
        .collect();
    let chosen: Vec<(&[f64], f64)> = some(&prominent, MODEL_BEATS)
        .map(|&beat| (beat, mean(beat)))
        .collect();
    let usual = |at: usize| {
        let values: Vec<f64> = chosen
            .iter()
            .map(|(beat, level)| beat[at] - level)
            .collect();
        median(&values)
    };
    let mut model: Vec<f64> = (0..=2 * reach).map(usual).collect();
    let level = mean(&model);
    let length = model
        .iter()
        .map(|value| (value - level).powi(2))
        .sum::<f64>()
        .sqrt();
    model
        .iter_mut()
        .for_each(|value| *value = (*value - level) / length);
    if model[2 * reach] - model[0] > MOST_REMAINING * (model[reach] - model[0]) {
        return vec![Shape::Unclear; beats.complexes.len()];
    }

    let mut shapes = Vec::new();
    for complex in &beats.complexes {
        // A beat at the very end of the signal cannot be compared.
        let likeness = window(complex.time_s).map_or(LEAST_LIKENESS, |beat| likeness(beat, &model));
        let is_prominent = complex.prominence >= LEAST_PROMINENCE
            || complex.prominence >= CROWDED_PROMINENCE && likeness >= CLOSE_LIKENESS;
        shapes.push(match (is_prominent, likeness >= LEAST_LIKENESS) {
            (true, true) => Shape::Usual,
            (true, false) => Shape::Odd,
            (false, _) => Shape::Unclear,
        });
    }
    shapes
}

/// For some of the beats, whether a pacemaker's spike leads it in the unfiltered `ecg`.
pub fn spikes(ecg: &[f64], beats: &Beats, rate_hz: f64) -> Vec<bool> {
    let near = ((SPIKE_REACH_S * rate_hz).round() as usize).max(1);
    let far = 3 * near;
    let height = |at: usize, reach: usize| ecg[at] - (ecg[at - reach] + ecg[at + reach]) / 2.0;
    let mut spikes = Vec::new();
    for complex in some(&beats.complexes, MODEL_BEATS) {
        let peak = (complex.time_s * rate_hz).round() as usize;
        let first = peak.saturating_sub((SPIKE_LEAD_S * rate_hz) as usize);
        if first < far || peak + 2 * far >= ecg.len() {
            continue;
        }
        let searched = first..peak + far;
        let sharpness = |at: usize| height(at, near).abs();
        let Some(top) = largest(searched.clone(), sharpness) else {
            continue;
        };
        // Muscle, mains and a brain stimulator are sharp all along, and a pacemaker only once for each chamber.
        let sharp: Vec<usize> = searched
            .filter(|&at| sharpness(at) > sharpness(top) / SPIKE_RATIO)
            .collect();
        let places = sharp.chunk_by(|a, b| b - a <= far).count();
        let is_brief = sharp.len() <= PACED_CHAMBERS * (2 * far + 1);
        spikes.push(
            height(top, near) / height(top, far) > SPIKE_FALL
                && sharpness(top) > SPIKE_SHARE * beats.wave[peak]
                && places <= PACED_CHAMBERS
                && is_brief,
        );
    }
    spikes
}
