//! The search for a stimulator's true rate.

use rolandic_common::text::brief;
use rolandic_common::{Error, Progress, Result};
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::fourier::Transform;
use rolandic_signal::moments::{mean, moving_mean};
use rolandic_signal::peaks::largest;

use super::mains::STRAY_HZ;
use super::montage::{Lead, Montage};
use super::{DetectionSettings, Mains};
use crate::log::Log;
use crate::pipeline::{Run, StretchPlan, Stretches};

/// Candidates for each 1/T Hz, in a recording of T seconds.
const STEPS: f64 = 16.0;
const MOST_SAMPLES: f64 = 4e6;
const MOST_CANDIDATES: f64 = 2e6;
const MOST_HARMONICS: u32 = 4;
/// The transform is padded to this many times the recording, so that a line between its bins can be interpolated.
const PADDING: f64 = 3.0;
/// A line is held against the spectrum this far to either side: in Hz, or in steps of 1/T Hz if that is more.
const AROUND_HZ: f64 = 0.25;
const AROUND_STEPS: f64 = 10.0;
/// The spectrum is kept this far beyond the highest harmonic, for that comparison.
const MARGIN_HZ: f64 = 2.0;

#[derive(Clone, Copy)]
pub struct SteadyRate {
    pub hz: f64,
    /// The number of candidates. Dividing α by it holds however the best is chosen.
    pub tried: usize,
}

/// The low harmonics that the recording can hold, and that meet no mains anywhere in the search.
fn clear_harmonics(stated_hz: f64, reach_hz: f64, rate_hz: f64, mains: Mains) -> Vec<f64> {
    let is_clear = |harmonic: &f64| {
        let hz = harmonic * stated_hz;
        let meets = |mains_hz: &f64| {
            let nearest_hz = mains_hz * (hz / mains_hz).round().max(1.0);
            (hz - nearest_hz).abs() < harmonic * reach_hz + STRAY_HZ
        };
        let meets_mains = mains != Mains::Off && Mains::Both.frequencies_hz().iter().any(meets);
        harmonic * (stated_hz + reach_hz) < HIGHEST_EDGE * rate_hz && !meets_mains
    };
    (1..=MOST_HARMONICS)
        .map(f64::from)
        .filter(is_clear)
        .collect()
}

/// One lead from time 0 on, each stretch less its mean, with zeros where it has no samples.
fn whole_lead(run: &Run, montage: &Montage, lead: &Lead, length: usize) -> Result<Vec<f64>> {
    let rows = [Some(lead.active), lead.reference].into_iter().flatten();
    let plan = StretchPlan {
        channels: rows.map(|row| montage.channels.indices[0][row]).collect(),
        ..StretchPlan::default()
    };
    let stretches = Stretches::as_recorded(run, &plan)?;
    let mut samples = vec![0.0; length];
    for stretch in &stretches.list {
        let first = (stretch.start_s * stretches.rate_hz).round() as usize;
        for (row, sign) in stretch.rows.iter().zip([1.0, -1.0]) {
            let level = mean(row);
            for (slot, value) in samples.iter_mut().skip(first).zip(row) {
                *slot += sign * (value - level);
            }
        }
    }
    Ok(samples)
}

/// None unless the stimulus is steady. The best candidate is the one whose harmonics stand highest in any lead.
pub fn steady_rate(
    run: &Run,
    montage: &Montage,
    settings: &DetectionSettings,
    log: &mut Log,
    progress: Progress,
) -> Result<Option<SteadyRate>> {
    let Some(stated_hz) = settings.stimulus_hz else {
        return Ok(None);
    };
    if !settings.search_rate {
        return Ok(Some(SteadyRate {
            hz: stated_hz,
            tried: 1,
        }));
    }
    let clock = &montage.channels.channels[0].clock;
    let seconds = clock.end_s();
    let samples = seconds * clock.rate_hz;
    if samples > MOST_SAMPLES {
        return Err(Error::over_limit(
            "The search takes at most 4 million samples of each lead. Convert a shorter part of the recording.",
        ));
    }
    let reach_hz = stated_hz * settings.search_percent / 100.0;
    if 2.0 * reach_hz * seconds * STEPS > MOST_CANDIDATES {
        return Err(Error::over_limit(
            "The search would try over 2 million rates. Lower search_percent, or check stimulus_hz.",
        ));
    }
    let steps = (reach_hz * seconds * STEPS) as i32;
    let candidate = |step: i32| stated_hz + f64::from(step) / (seconds * STEPS);
    let candidates_hz: Vec<f64> = (-steps..=steps).map(candidate).collect();
    let harmonics = clear_harmonics(stated_hz, reach_hz, clock.rate_hz, settings.mains);

    let length = ((PADDING * samples) as usize).next_power_of_two();
    let bin_hz = clock.rate_hz / length as f64;
    let highest_hz = f64::from(MOST_HARMONICS) * (stated_hz + reach_hz) + MARGIN_HZ;
    let mut transform = Transform::new(length);
    let mut scores = vec![0.0; candidates_hz.len()];
    for (done, lead) in montage.leads.iter().enumerate() {
        progress.report(done as u64, montage.leads.len() as u64)?;
        let bins = transform.of(whole_lead(run, montage, lead, samples as usize + 2)?);
        let bins = bins.iter().take((highest_hz / bin_hz) as usize);
        let power: Vec<f64> = bins.map(|bin| bin.norm_sqr()).collect();
        let around = moving_mean(
            &power,
            (AROUND_HZ.max(AROUND_STEPS / seconds) / bin_hz) as usize,
        );
        let height = |hz: f64| {
            let bin = (hz / bin_hz) as usize;
            let share = (hz / bin_hz).fract();
            (power[bin] * (1.0 - share) + power[bin + 1] * share) / around[bin]
        };
        for (score, hz) in scores.iter_mut().zip(&candidates_hz) {
            *score = f64::max(
                *score,
                harmonics.iter().map(|harmonic| height(harmonic * hz)).sum(),
            );
        }
    }
    log.did(format!(
        "The stimulator's true rate was sought within {}% of the stated one, and the thresholds were corrected for that search.",
        brief(settings.search_percent)
    ));
    let best = largest(0..scores.len(), |at| scores[at]).filter(|&at| scores[at] > 0.0);
    Ok(Some(SteadyRate {
        hz: best.map_or(stated_hz, |at| candidates_hz[at]),
        tried: candidates_hz.len(),
    }))
}
