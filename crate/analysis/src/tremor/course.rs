//! A sensor's course over time: the spectrogram, the time above a limit, and what may be artefacts.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_signal::filter::{Filter, Pass};
use rolandic_signal::moments::{mean, quantile, rms};
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::{HIGH_HZ, LOW_HZ, MILLI_G, SHOWN_HZ, TremorSettings, add_spectrum};
use crate::Qualifiers;
use crate::outcome::Findings;
use crate::signals::{Signal, ranges_where};

/// Frames are four steps long.
const STEP_S: f64 = 0.5;
/// The thesis's window for power.
const WINDOW_STEPS: usize = 40;
const MOST_COLUMNS: usize = 240;

/// For each stretch, the time of the middle of each frame and its spectrum, summed over the axes.
fn frames(axes: &Signal) -> Vec<Vec<(f64, Spectrum)>> {
    let step = (STEP_S * axes.rate_hz).round() as usize;
    let welch = Welch::new(4 * step, step, axes.rate_hz);
    let of_stretch = |stretch: &crate::signals::Stretch| {
        let frame = |start: usize| {
            let mut spectrum = welch.spectrum(
                stretch
                    .rows
                    .iter()
                    .filter_map(|row| row.get(start..start + 4 * step)),
            )?;
            spectrum.density.truncate(spectrum.bins(0.0, SHOWN_HZ).end);
            spectrum.density = spectrum
                .density
                .iter()
                .map(|mean| mean * stretch.rows.len() as f64)
                .collect();
            Some((
                stretch.start_s + (start + 2 * step) as f64 / axes.rate_hz,
                spectrum,
            ))
        };
        (0..).step_by(step).map_while(frame).collect()
    };
    axes.stretches.iter().map(of_stretch).collect()
}

pub fn follow(
    axes: &Signal,
    unit: &str,
    settings: &TremorSettings,
    of: &Qualifiers,
    findings: &mut Findings,
) {
    let frames = frames(axes);
    let joined = frames
        .iter()
        .map(Vec::len)
        .sum::<usize>()
        .div_ceil(MOST_COLUMNS)
        .max(1);
    for column in frames.iter().flat_map(|frames| frames.chunks_exact(joined)) {
        let over = |value: &dyn Fn(&(f64, Spectrum)) -> f64| {
            column.iter().map(value).sum::<f64>() / joined as f64
        };
        let density = (0..column[0].1.density.len())
            .map(|bin| over(&|frame| frame.1.density[bin]))
            .collect();
        add_spectrum(
            "spectrogram",
            &Spectrum {
                density,
                ..column[0].1
            },
            unit,
            &of.at(over(&|frame| frame.0)),
            findings,
        );
    }

    let limit = if axes.stretches[0].rows.len() == 1 {
        settings.one_axis_limit
    } else {
        settings.three_axes_limit
    };
    let Some(limit) = limit.filter(|_| unit == MILLI_G) else {
        return;
    };
    let powers = frames.iter().map(|frames| {
        frames
            .iter()
            .map(|frame| frame.1.power(LOW_HZ, HIGH_HZ))
            .collect::<Vec<_>>()
    });
    let above: Vec<f64> = powers
        .flat_map(|powers| {
            powers
                .windows(WINDOW_STEPS - 3)
                .map(|window| f64::from(mean(window) > limit))
                .collect::<Vec<_>>()
        })
        .collect();
    if above.is_empty() {
        findings.warn_of(
            of,
            Code::TooShort,
            "No unbroken stretch lasts 20 s, so the time above the limit is left out.",
        );
    } else {
        findings.measure("time_above_normal", of, 100.0 * mean(&above), "%");
    }
}

/// Stretches in which the hand moves or is knocked: what is slower than a tremor, or the largest sample, stands far
/// above the rest of the recording. Tremor that merely waxes and wanes does neither.
pub fn proposed_artefacts(axes: &Signal) -> Vec<Interval> {
    let step = (STEP_S * axes.rate_hz).round() as usize;
    let slow = Filter::butterworth(Pass::Low, 4, 2.0, axes.rate_hz);
    let slow = axes
        .clone()
        .changed(|row| slow.zero_phase_mirrored(row, 2 * step));
    let per_step = |signal: &Signal, size: fn(&[f64]) -> f64| -> Vec<Vec<f64>> {
        let sizes = signal.stretches.iter().map(|stretch| {
            let of_step = |start: usize| {
                rms(&stretch
                    .rows
                    .iter()
                    .map(|row| size(&row[start..row.len().min(start + step)]))
                    .collect::<Vec<_>>())
            };
            (0..stretch.len()).step_by(step).map(of_step).collect()
        });
        sizes.collect()
    };
    let (drifts, peaks) = (
        per_step(&slow, rms),
        per_step(axes, |values| {
            values.iter().fold(0.0, |most, value| value.abs().max(most))
        }),
    );
    let [usual_drift, usual_peak] =
        [(&drifts, 0.75), (&peaks, 0.9)].map(|(sizes, share)| quantile(&sizes.concat(), share));
    let mut spans = Vec::new();
    for (stretch, (drifts, peaks)) in axes.stretches.iter().zip(drifts.iter().zip(&peaks)) {
        // At a stretch's ends, filters make slow waves of their own.
        let moves = |at: usize| {
            at >= 1
                && at + 3 < drifts.len()
                && drifts[at] > (6.0 * usual_drift).max(0.2 * usual_peak.max(peaks[at]))
        };
        let around =
            |at: usize| quantile(&peaks[at.saturating_sub(6)..peaks.len().min(at + 7)], 0.6);
        let stands_out = |at: usize| moves(at) || peaks[at] > 4.0 * usual_peak.max(around(at));
        let is_near = |at: usize| (at.saturating_sub(1)..drifts.len().min(at + 2)).any(stands_out);
        let time_s =
            |at: usize| stretch.start_s + stretch.len().min(at * step) as f64 / axes.rate_hz;
        spans.extend(
            ranges_where(drifts.len(), is_near)
                .into_iter()
                .map(|steps| Interval::new(time_s(steps.start), time_s(steps.end))),
        );
    }
    spans
}
