//! The second condition minus the first, with 95% intervals over the trials.

use rolandic_signal::distributions::Z_95;
use rolandic_signal::intervals::{middle_95, newcombe_interval, statistic, welch_interval};
use rolandic_signal::moments::{Moments, median};
use rolandic_signal::random::Random;

use super::measure::Measured;
use super::{Answers, Change, ChannelChanges, ChannelWaves, Comparison, Peak, PeakChange};
use crate::Estimate;

fn change(first: f64, second: f64, interval: Option<(f64, f64)>) -> Change {
    Change {
        first,
        second,
        difference: Estimate::new(second - first, interval),
    }
}

/// The interval of a difference, from a value in each resample of each condition.
fn between(first: &[f64], second: &[f64]) -> Option<(f64, f64)> {
    let differences: Vec<f64> = second
        .iter()
        .zip(first)
        .map(|(second, first)| second - first)
        .collect();
    middle_95(&differences)
}

fn of_medians(first: &[f64], second: &[f64], random: &mut Random) -> Option<Change> {
    let first_resampled = statistic(first, median, random);
    let second_resampled = statistic(second, median, random);
    if first.is_empty() || second.is_empty() {
        return None;
    }
    Some(change(
        median(first),
        median(second),
        between(&first_resampled, &second_resampled),
    ))
}

fn of_shares(first: &Answers, second: &Answers) -> Option<Change> {
    let counts = |answers: &Answers| (answers.answered as f64, answers.stimuli as f64);
    let (low, high) = newcombe_interval(counts(second), counts(first));
    Some(change(
        first.percent?.value,
        second.percent?.value,
        Some((100.0 * low, 100.0 * high)),
    ))
}

fn of_peaks(peaks: [&Option<Peak>; 2]) -> Option<PeakChange> {
    let [Some(first), Some(second)] = peaks else {
        return None;
    };
    let shift_ms = second.latency_ms.value - first.latency_ms.value;
    let errors_ms = first.latency_error_ms.zip(second.latency_error_ms);
    let reach_ms = errors_ms.map(|(first, second)| Z_95 * first.hypot(second));
    // Equal latencies round to the same sample, so their rounding errors are not independent. The interval is taken
    // between the samples, and reaches at least to the value.
    let refined_ms = second.refined_ms - first.refined_ms;
    let interval = reach_ms.map(|reach_ms| {
        (
            shift_ms.min(refined_ms - reach_ms),
            shift_ms.max(refined_ms + reach_ms),
        )
    });
    Some(PeakChange {
        is_clear: first.is_clear && second.is_clear,
        latency_ms: change(first.latency_ms.value, second.latency_ms.value, interval),
        amplitude_uv: change(first.amplitude_uv, second.amplitude_uv, None),
    })
}

fn of_channel(waves: [&ChannelWaves; 2], window_means: [Moments; 2]) -> ChannelChanges {
    let [first, second] = window_means;
    ChannelChanges {
        channel: waves[0].channel.clone(),
        p200: of_peaks(waves.map(|own| &own.p200)),
        p300: of_peaks(waves.map(|own| &own.p300)),
        mean_uv: (first.count > 0 && second.count > 0)
            .then(|| change(first.mean, second.mean, welch_interval(second, first))),
    }
}

pub fn compare(first: &Measured, second: &Measured, random: &mut Random) -> Comparison {
    let mut channels = Vec::new();
    if let (Some(earlier), Some(later)) = (&first.condition.averages, &second.condition.averages) {
        for index in 0..earlier.channels.len() {
            let waves = [&earlier.channels[index], &later.channels[index]];
            channels.push(of_channel(
                waves,
                [first.window_means[index], second.window_means[index]],
            ));
        }
    }
    let earlier = &first.condition.performance;
    let later = &second.condition.performance;
    Comparison {
        channels,
        reaction_ms: of_medians(&earlier.reaction_times_ms, &later.reaction_times_ms, random),
        press_duration_ms: of_medians(
            &first.press_durations_ms,
            &second.press_durations_ms,
            random,
        ),
        valid_percent: of_shares(&earlier.targets, &later.targets),
        false_percent: of_shares(&earlier.standards, &later.standards),
    }
}
