//! Which stimuli were answered, and how fast.

use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Clock, Recording};
use rolandic_signal::distributions::wilson_interval;
use rolandic_signal::moments::{median, quantile};

use super::OddballSettings;
use crate::Qualifiers;
use crate::outcome::Findings;

#[derive(Clone, Copy, Debug)]
pub struct Stimulus {
    pub onset_s: f64,
    pub is_target: bool,
    pub reaction_ms: Option<f64>,
    /// How long the button was held.
    pub held_ms: Option<f64>,
}

/// The targets and standards of one file, in order of time. A label has to occur in one of the `files`.
pub fn stimuli(
    files: &[&Recording],
    file: usize,
    clock: &Clock,
    settings: &OddballSettings,
) -> Result<Vec<Stimulus>> {
    let events = files[file].events(Progress::silent())?;
    let on_sample = |onset_s: f64| {
        clock
            .nearest(onset_s)
            .map_or(onset_s, |(segment, index)| clock.time_s(segment, index))
    };
    let onsets = |labels: &[String], delay_ms: f64| -> Result<Vec<f64>> {
        let mut onsets = Vec::new();
        for label in labels.chunks(1) {
            let is_elsewhere = || {
                files.iter().any(|other| {
                    other
                        .events(Progress::silent())
                        .is_ok_and(|events| events.onsets_s(label).is_ok())
                })
            };
            onsets.extend(events.onsets_s(label).or_else(|error| {
                if is_elsewhere() {
                    Ok(Vec::new())
                } else {
                    Err(error.about(files[file].name()))
                }
            })?);
        }
        onsets.sort_by(f64::total_cmp);
        onsets.dedup();
        Ok(onsets
            .into_iter()
            .map(|onset_s| onset_s + delay_ms / 1000.0)
            .collect())
    };
    let (targets, standards) = (
        onsets(&settings.target, settings.delay_ms)?,
        onsets(&settings.standard, settings.delay_ms)?,
    );
    if targets.iter().any(|onset_s| {
        standards
            .binary_search_by(|other| other.total_cmp(onset_s))
            .is_ok()
    }) {
        return Err(Error::setting(
            "standard",
            "names a marker that is a target too. Give each marker one role.",
        ));
    }
    let (presses, releases) = (
        onsets(&settings.response, 0.0)?,
        onsets(&settings.release, 0.0)?,
    );
    let roles = targets
        .iter()
        .map(|&onset_s| (on_sample(onset_s), true))
        .chain(standards.iter().map(|&onset_s| (on_sample(onset_s), false)));
    let mut all: Vec<(f64, bool)> = roles.collect();
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let stimulus = |(index, &(onset_s, is_target)): (usize, &(f64, bool))| {
        let after_ms = |press_s: f64| 1000.0 * (on_sample(press_s) - onset_s);
        let first =
            presses.partition_point(|&press_s| after_ms(press_s) < settings.answer_ms.start - 1e-6);
        let in_time = |press_s: &f64| {
            settings.answer_ms.holds(after_ms(*press_s))
                && all
                    .get(index + 1)
                    .is_none_or(|next| on_sample(*press_s) < next.0)
        };
        let press_s = presses.get(first).copied().filter(in_time);
        let held_s = |press_s: f64| {
            let own = events.list[events.list.partition_point(|event| event.onset_s < press_s)..]
                .iter()
                .take_while(|event| event.onset_s == press_s);
            let released =
                releases.get(releases.partition_point(|&release_s| release_s <= press_s));
            let released = released.filter(|release_s| {
                presses
                    .get(first + 1)
                    .is_none_or(|next_s| *release_s <= next_s)
            });
            released.map(|release_s| release_s - press_s).or(own
                .map(|event| event.duration_s)
                .find(|&duration_s| duration_s > 0.0))
        };
        Stimulus {
            onset_s,
            is_target,
            reaction_ms: press_s.map(after_ms),
            held_ms: press_s.and_then(held_s).map(|seconds| 1000.0 * seconds),
        }
    };
    Ok(all.iter().enumerate().map(stimulus).collect())
}

pub fn reaction_times_ms(stimuli: &[Stimulus]) -> Vec<f64> {
    stimuli
        .iter()
        .filter(|stimulus| stimulus.is_target)
        .filter_map(|stimulus| stimulus.reaction_ms)
        .collect()
}

pub fn measure(stimuli: &[Stimulus], has_presses: bool, of: &Qualifiers, findings: &mut Findings) {
    for (is_target, count_name, share_name) in [
        (true, "targets", "valid_responses"),
        (false, "standards", "false_responses"),
    ] {
        let own = || {
            stimuli
                .iter()
                .filter(|stimulus| stimulus.is_target == is_target)
        };
        let (count, answered) = (
            own().count() as f64,
            own()
                .filter(|stimulus| stimulus.reaction_ms.is_some())
                .count() as f64,
        );
        findings.measure(count_name, of, count, "");
        if has_presses && count > 0.0 {
            let (low, high) = wilson_interval(answered, count);
            findings.estimate(
                share_name,
                of,
                100.0 * answered / count,
                Some((100.0 * low, 100.0 * high)),
                "%",
            );
        }
    }
    let times_ms = reaction_times_ms(stimuli);
    if times_ms.is_empty() {
        return;
    }
    let held_ms: Vec<f64> = stimuli
        .iter()
        .filter(|stimulus| stimulus.is_target)
        .filter_map(|stimulus| stimulus.held_ms)
        .collect();
    findings.curve(
        "reaction_times",
        of,
        (
            &(1..=times_ms.len())
                .map(|number| number as f64)
                .collect::<Vec<_>>(),
            "",
        ),
        (&times_ms, "ms"),
    );
    for (name, values) in [("reaction_time", &times_ms), ("press_duration", &held_ms)] {
        if values.is_empty() {
            findings.warn(
                Code::NoPressDuration,
                "The presses have no duration, so that is left out. If releases are marked, name them in release.",
            );
        } else {
            findings.estimate(
                name,
                of,
                median(values),
                Some((quantile(values, 0.25), quantile(values, 0.75))),
                "ms",
            );
        }
    }
}
