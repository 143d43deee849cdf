//! A closer look at the traces: the spectrum of a selection, and the voltage map at the cursor.

use rolandic_analysis::trends::Band;
use rolandic_analysis::{Cap, ChannelCurve, Curve};
use rolandic_common::Result;
use rolandic_common::labels::is_ear;
use rolandic_common::text::{amount, capitalised};
use rolandic_recording::{Channel, Kind, Recording};
use rolandic_signal::moments::{Moments, extent, mean};
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::{ShortSpectra, Spectrum};

use super::montage::{directions, is_bipolar, short};
use super::samples::Samples;
use super::{PageRequest, Reference, Trace, Viewer};
use crate::plot::{Axis, Body, Chart, Field, Figure, Ink, Line, ScalpMaps, Width};
use crate::{Card, Presentation};

/// As in the trends. A shorter selection is one block.
const BLOCK_S: f64 = 2.0;
const FEWEST_SAMPLES: usize = 8;
/// The axis holds this share of the power, and at least the bands of the EEG.
const SHOWN_SHARE: f64 = 0.98;
const SHOWN_HZ: f64 = 30.0;
const SPECTRUM_HEIGHT: f64 = 140.0;
const MAP_HEIGHT: f64 = 170.0;

/// A figure that only says why there is nothing to draw.
fn notice(title: &str, text: impl Into<String>) -> Presentation {
    Presentation {
        figures: vec![Figure::new(title, Width::Full, Body::Notice(text.into()))],
        ..Presentation::default()
    }
}

/// Welch's method with blocks of `length` that overlap by half, below half the rate.
fn welch(samples: &Samples, length: usize) -> Spectrum {
    let blocks = samples
        .unbroken_parts()
        .flat_map(|part| part.windows(length).step_by(length / 2));
    // Zeros after a short block give a smooth curve.
    let finer = (BLOCK_S * samples.rate_hz / length as f64).round().max(1.0) as usize;
    let mut spectrum = ShortSpectra::new(length, finer, samples.rate_hz)
        .sum(blocks.clone(), 0.499 * samples.rate_hz);
    let count = blocks.count() as f64;
    spectrum.density.iter_mut().for_each(|sum| *sum /= count);
    spectrum
}

fn spectrum_chart(spectrum: &Spectrum, channel: &Channel, trace: &Trace) -> Chart {
    let total: f64 = spectrum.density[1..].iter().sum();
    let mut below = 0.0;
    let holding_most = spectrum.density[1..].iter().take_while(|&&density| {
        below += density;
        below < SHOWN_SHARE * total
    });
    let highest_hz = (1.2 * spectrum.hz(holding_most.count() + 1)).max(SHOWN_HZ);
    let curve: Curve = spectrum
        .bins(spectrum.step_hz, highest_hz)
        .map(|bin| (spectrum.hz(bin), spectrum.density[bin]))
        .collect();
    let density = Axis::new("Density", &format!("{}^2/Hz", channel.unit));
    let mut chart = Chart::new(Axis::new("Frequency", "Hz").from(0.0), density.from(0.0));
    chart.line(Line::of(&curve, &trace.label, Ink::Text).unlisted());
    chart
}

fn band_cards(spectrum: &Spectrum) -> Vec<Card> {
    let power = |band: Band| {
        // Half a bin off each edge leaves the lower one in the band, and the upper one out.
        let hz = band.hz();
        spectrum.power(
            hz.start - spectrum.step_hz / 2.0,
            hz.end - spectrum.step_hz / 2.0,
        )
    };
    let card = |band: Band| Card::new(capitalised(band.word()), power(band), "uV^2");
    Band::ALL.map(card).into()
}

impl Viewer {
    /// Of the request's first trace, as it is shown.
    pub fn spectrum(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
    ) -> Result<Presentation> {
        const TITLE: &str = "Spectrum";
        let Some(samples) = self.selected(recording, request)? else {
            return Ok(notice(TITLE, "The selection is too long. Select less."));
        };
        let longest = samples
            .unbroken_parts()
            .map(<[f64]>::len)
            .max()
            .unwrap_or(0);
        if longest < FEWEST_SAMPLES {
            let text = format!("A spectrum needs {FEWEST_SAMPLES} samples in a row. Select more.");
            return Ok(notice(TITLE, text));
        }
        let block = ((BLOCK_S * samples.rate_hz).round() as usize).max(FEWEST_SAMPLES);
        let spectrum = welch(&samples, longest.min(block));

        let trace = &request.traces[0];
        let channel = &recording.channels()[trace.channel];
        let present: Vec<f64> = samples.unbroken_parts().flatten().copied().collect();
        let (low, high) = extent(present.iter().copied());
        let mut cards = vec![
            Card::new("Peak to peak", high - low, &channel.unit),
            Card::new("RMS", Moments::of(&present).population_sd(), &channel.unit),
        ];
        if high > low
            && let Some(top) = spectrum.highest(spectrum.step_hz, samples.rate_hz)
        {
            cards.push(Card::new("Highest at", spectrum.hz(top), "Hz"));
        }
        let is_eeg = channel.kind == Kind::Eeg && channel.unit == "uV";
        if is_eeg && longest >= block && samples.rate_hz > 2.0 * SHOWN_HZ {
            cards.extend(band_cards(&spectrum));
        }
        let chart = spectrum_chart(&spectrum, channel, trace);
        let figure = Figure::new(TITLE, Width::Full, Body::Chart(chart));
        let length = amount(request.end_s - request.start_s, "s");
        let caption = format!("{length} of {}, with the filters in view.", trace.label);
        Ok(Presentation {
            cards,
            figures: vec![figure.height(SPECTRUM_HEIGHT).caption(caption)],
            ..Presentation::default()
        })
    }

    /// Of the scalp electrodes but `left_out`, at the request's end and with its filters, whatever its traces are.
    pub fn map(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
        left_out: &[usize],
    ) -> Result<Presentation> {
        const TITLE: &str = "Voltage map";
        if is_bipolar(recording) {
            let text =
                "A map needs electrodes against one reference, and this recording is bipolar.";
            return Ok(notice(TITLE, text));
        }
        let channels = recording.channels();
        let directions = directions(recording);
        let is_mapped = |&index: &usize| {
            let Channel { name, unit, .. } = &channels[index];
            unit == "uV" && !is_ear(name) && !left_out.contains(&index)
        };
        let as_recorded = |channel: usize| Trace {
            label: short(&channels[channel].name).into(),
            channel,
            reference: Reference::Recorded,
            side: 0,
            group: 0,
        };
        let eeg = recording.of_kind(Kind::Eeg).into_iter();
        let instant = PageRequest {
            start_s: request.end_s,
            traces: eeg.filter(is_mapped).map(as_recorded).collect(),
            own_filters: Vec::new(),
            ..request.clone()
        };
        let mut cap = Cap::default();
        let mut curves = Vec::new();
        let mut values_uv = Vec::new();
        let all = self.samples(recording, &instant)?;
        for (trace, samples) in instant.traces.iter().zip(&all) {
            let Some(&value) = samples.values.first().filter(|value| !value.is_nan()) else {
                continue;
            };
            curves.push(ChannelCurve::new(&trace.label, &[0.0], &[value]));
            if let Some(direction) = directions[trace.channel] {
                cap.0.push((trace.label.clone(), direction));
                values_uv.push(value);
            }
        }
        if curves.is_empty() && !all.is_empty() {
            return Ok(notice(TITLE, "Nothing was recorded at the cursor."));
        }
        let field = match Field::new(&cap, &curves, true) {
            Ok(field) => field,
            Err(why) => return Ok(notice(TITLE, why)),
        };

        let level_uv = mean(&values_uv);
        let extreme = |(label, sign): (&str, f64)| {
            let top = largest(0..values_uv.len(), |index| sign * values_uv[index])?;
            Some(Card::new(label, values_uv[top] - level_uv, "uV").of(&cap.0[top].0))
        };
        let extremes = [("Most negative", -1.0), ("Most positive", 1.0)];
        let unlabelled = Axis::categories(vec![String::new()]);
        let map = ScalpMaps::new(field, vec![0.0], unlabelled, Axis::potential()).fixed();
        let caption = format!(
            "{} electrodes against their average, with the filters in view.",
            cap.0.len()
        );
        let figure = Figure::new(TITLE, Width::Full, Body::Maps(map));
        Ok(Presentation {
            cards: extremes.into_iter().filter_map(extreme).collect(),
            figures: vec![figure.height(MAP_HEIGHT).caption(caption)],
            ..Presentation::default()
        })
    }
}
