//! Spans in which a sensor may have been moved or knocked.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_common::text::counted;
use rolandic_signal::filter::{Filter, Pass};
use rolandic_signal::moments::{quantile, rms};

use super::reading::Reader;
use crate::Qualifiers;
use crate::log::Log;
use crate::pipeline::{Stretches, ranges_where};

/// The signal is judged in steps of this length.
const STEP_S: f64 = 0.5;
/// Voluntary movement lies below this, and tremor above.
const SLOW_HZ: f64 = 2.0;
/// A movement is this many times the upper quartile of the slow waves,
const MOVEMENT_RATIO: f64 = 6.0;
/// and at least this share of the largest sample, or it would not matter.
const MOVEMENT_SHARE: f64 = 0.2;
/// A knock is this many times the usual largest sample, both of the recording and of the steps around it.
const KNOCK_RATIO: f64 = 4.0;
const AROUND_STEPS: usize = 6;

/// A suspect span. It counts until the user accepts it.
pub struct Proposal {
    /// The file, counted from 0, and the span in its own time.
    pub run: usize,
    pub span_s: Interval,
    /// What the measure is of.
    pub of: Qualifiers,
    /// The same span on the sensor's trace, where pooled files follow one another.
    pub on_trace_s: Interval,
}

/// `first_run` is the file with which `axes` begin.
pub(super) fn propose(
    axes: &Stretches,
    reader: &Reader,
    first_run: usize,
    of: &Qualifiers,
    log: &mut Log,
) -> Vec<Proposal> {
    let mut proposals = Vec::new();
    for on_trace_s in suspect_spans(axes) {
        let has_begun = |&run: &usize| reader.offset_s(first_run, run) <= on_trace_s.start;
        let run = (first_run..reader.runs.len())
            .rfind(has_begun)
            .unwrap_or(first_run);
        let offset_s = reader.offset_s(first_run, run);
        proposals.push(Proposal {
            run,
            span_s: Interval::new(on_trace_s.start - offset_s, on_trace_s.end - offset_s),
            of: if reader.runs.len() > 1 {
                of.run(run)
            } else {
                of.clone()
            },
            on_trace_s,
        });
    }
    if !proposals.is_empty() {
        let message = format!(
            "Movement or a knock is suspected in {}. A span counts until it is accepted as a bad span.",
            counted(proposals.len(), "span")
        );
        log.warn_of(of, Code::PossibleArtefacts, message);
    }
    proposals
}

/// For each stretch, the `size` of each of its steps over all axes.
fn sizes(signal: &Stretches, step: usize, size: fn(&[f64]) -> f64) -> Vec<Vec<f64>> {
    let mut all = Vec::new();
    for stretch in &signal.list {
        let of_step = |start: usize| {
            let end = stretch.len().min(start + step);
            let of_axes: Vec<f64> = stretch
                .rows
                .iter()
                .map(|row| size(&row[start..end]))
                .collect();
            rms(&of_axes)
        };
        all.push((0..stretch.len()).step_by(step).map(of_step).collect());
    }
    all
}

fn largest_sample(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// Where what is slower than a tremor, or the largest sample, stands far above the rest of the recording. Tremor that
/// merely waxes and wanes does neither.
fn suspect_spans(axes: &Stretches) -> Vec<Interval> {
    let step = (STEP_S * axes.rate_hz).round() as usize;
    let low_pass = Filter::butterworth(Pass::Low, 4, SLOW_HZ, axes.rate_hz);
    let slow = axes
        .clone()
        .changed(|row| low_pass.zero_phase_mirrored(row, 2 * step));
    let drifts = sizes(&slow, step, rms);
    let peaks = sizes(axes, step, largest_sample);
    let usual_drift = quantile(&drifts.concat(), 0.75);
    let usual_peak = quantile(&peaks.concat(), 0.9);

    let mut spans = Vec::new();
    for (stretch, (drifts, peaks)) in axes.list.iter().zip(drifts.iter().zip(&peaks)) {
        let count = drifts.len();
        let moves = |at: usize| {
            // At a stretch's ends, filters make slow waves of their own.
            let is_inside = at >= 1 && at + 3 < count;
            let limit =
                (MOVEMENT_RATIO * usual_drift).max(MOVEMENT_SHARE * usual_peak.max(peaks[at]));
            is_inside && drifts[at] > limit
        };
        let is_knocked = |at: usize| {
            let around = &peaks[at.saturating_sub(AROUND_STEPS)..count.min(at + AROUND_STEPS + 1)];
            peaks[at] > KNOCK_RATIO * usual_peak.max(quantile(around, 0.6))
        };
        let stands_out: Vec<bool> = (0..count).map(|at| moves(at) || is_knocked(at)).collect();
        let is_near =
            |at: usize| stands_out[at.saturating_sub(1)..count.min(at + 2)].contains(&true);
        let time_s =
            |at: usize| stretch.start_s + stretch.len().min(at * step) as f64 / axes.rate_hz;
        for steps in ranges_where(count, is_near) {
            spans.push(Interval::new(time_s(steps.start), time_s(steps.end)));
        }
    }
    spans
}
