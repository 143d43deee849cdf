//! How many stimuli were answered, and how fast.

use rolandic_common::Code;
use rolandic_signal::distributions::wilson_interval;
use rolandic_signal::moments::{median, quantile};

use super::stimuli::Stimulus;
use super::{Answers, Performance, Role};
use crate::Estimate;
use crate::log::Log;

fn of_role(stimuli: &[Stimulus], role: Role) -> impl Iterator<Item = &Stimulus> {
    stimuli.iter().filter(move |stimulus| stimulus.role == role)
}

pub fn press_durations_ms(stimuli: &[Stimulus]) -> Vec<f64> {
    of_role(stimuli, Role::Target)
        .filter_map(|target| target.held_ms)
        .collect()
}

fn answers(stimuli: &[Stimulus], role: Role, has_presses: bool) -> Answers {
    let count = of_role(stimuli, role).count();
    let answered = of_role(stimuli, role)
        .filter(|stimulus| stimulus.reaction_ms.is_some())
        .count();
    let percent = (has_presses && count > 0).then(|| {
        let (low, high) = wilson_interval(answered as f64, count as f64);
        Estimate::new(
            100.0 * answered as f64 / count as f64,
            Some((100.0 * low, 100.0 * high)),
        )
    });
    Answers {
        stimuli: count,
        answered,
        percent,
    }
}

fn median_and_quartiles(values: &[f64]) -> Option<Estimate> {
    if values.is_empty() {
        return None;
    }
    let quartiles = (quantile(values, 0.25), quantile(values, 0.75));
    Some(Estimate::new(median(values), Some(quartiles)))
}

pub fn performance(stimuli: &[Stimulus], has_presses: bool, log: &mut Log) -> Performance {
    let reaction_times_ms: Vec<f64> = of_role(stimuli, Role::Target)
        .filter_map(|target| target.reaction_ms)
        .collect();
    let durations_ms = press_durations_ms(stimuli);
    if !reaction_times_ms.is_empty() && durations_ms.is_empty() {
        let message = "The presses have no duration, so that is left out. If releases are marked, choose them under Releases.";
        log.warn(Code::NoPressDuration, message);
    }
    Performance {
        targets: answers(stimuli, Role::Target, has_presses),
        standards: answers(stimuli, Role::Standard, has_presses),
        reaction_ms: median_and_quartiles(&reaction_times_ms),
        press_duration_ms: median_and_quartiles(&durations_ms),
        reaction_times_ms,
    }
}
