//! The second condition minus the first, with 95% intervals over the trials.

use rolandic_signal::intervals::{middle_95, newcombe_interval, statistic, welch_interval};
use rolandic_signal::moments::median;
use rolandic_signal::random::Random;

use super::measure::{Measured, Spread};
use super::peaks::Resampled;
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

fn of_peaks(peaks: [&Option<Peak>; 2], resampled: [&Resampled; 2]) -> Option<PeakChange> {
    let [Some(first), Some(second)] = peaks else {
        return None;
    };
    let latency = between(&resampled[0].latencies_ms, &resampled[1].latencies_ms);
    let amplitude = between(&resampled[0].amplitudes_uv, &resampled[1].amplitudes_uv);
    Some(PeakChange {
        latency_ms: change(first.latency_ms.value, second.latency_ms.value, latency),
        amplitude_uv: change(
            first.amplitude_uv.value,
            second.amplitude_uv.value,
            amplitude,
        ),
    })
}

fn of_channel(waves: [&ChannelWaves; 2], spreads: [&Spread; 2]) -> ChannelChanges {
    let [first, second] = spreads.map(|spread| spread.window_means);
    ChannelChanges {
        channel: waves[0].channel.clone(),
        p200: of_peaks(waves.map(|own| &own.p200), spreads.map(|own| &own.p200)),
        p300: of_peaks(waves.map(|own| &own.p300), spreads.map(|own| &own.p300)),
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
                [&first.spreads[index], &second.spreads[index]],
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
