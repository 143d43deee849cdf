//! The targets and standards of a run, each with the press that answers it.

use rolandic_common::{Error, Result};
use rolandic_recording::{Clock, Event};

use super::{OddballSettings, Role};
use crate::pipeline::Run;

/// Keeps a press at the very start of its window from being lost to rounding.
const ROUNDING_MS: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Stimulus {
    pub onset_s: f64,
    pub role: Role,
    pub reaction_ms: Option<f64>,
    /// How long the button was held.
    pub held_ms: Option<f64>,
}

/// The time of the nearest sample, where there is one.
fn on_sample(clock: &Clock, time_s: f64) -> f64 {
    clock
        .nearest(time_s)
        .map_or(time_s, |(segment, index)| clock.time_s(segment, index))
}

/// The rising onsets of `labels` in `run`. A label has to occur in one of the `runs`.
fn onsets_s(runs: &[Run], run: &Run, labels: &[String]) -> Result<Vec<f64>> {
    let mut onsets_s = Vec::new();
    for label in labels.chunks(1) {
        match run.onsets_s(label) {
            Ok(found) => onsets_s.extend(found),
            Err(_) if runs.iter().any(|other| other.onsets_s(label).is_ok()) => {}
            Err(error) => return Err(error),
        }
    }
    onsets_s.sort_by(f64::total_cmp);
    onsets_s.dedup();
    Ok(onsets_s)
}

/// In order of time.
pub fn of_run(
    runs: &[Run],
    run: &Run,
    clock: &Clock,
    settings: &OddballSettings,
) -> Result<Vec<Stimulus>> {
    let targets_s = onsets_s(runs, run, &settings.target)?;
    let standards_s = onsets_s(runs, run, &settings.standard)?;
    let is_standard = |onset_s: &f64| {
        standards_s
            .binary_search_by(|other| other.total_cmp(onset_s))
            .is_ok()
    };
    if targets_s.iter().any(is_standard) {
        let problem = "names a marker that is a target too. Give each marker one role.";
        return Err(Error::setting("standard", problem));
    }

    let mut stimuli = Vec::new();
    for (role, markers_s) in [(Role::Target, targets_s), (Role::Standard, standards_s)] {
        stimuli.extend(markers_s.into_iter().map(|marker_s| Stimulus {
            onset_s: on_sample(clock, marker_s + settings.delay_ms / 1000.0),
            role,
            reaction_ms: None,
            held_ms: None,
        }));
    }
    stimuli.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));

    let button = Button {
        presses_s: onsets_s(runs, run, &settings.response)?,
        releases_s: onsets_s(runs, run, &settings.release)?,
        events: &run.stimuli().list,
    };
    button.answer(&mut stimuli, clock, settings);
    Ok(stimuli)
}

struct Button<'a> {
    presses_s: Vec<f64>,
    releases_s: Vec<f64>,
    events: &'a [Event],
}

impl Button<'_> {
    /// Gives each stimulus the first press that comes in time, and before the next stimulus.
    fn answer(&self, stimuli: &mut [Stimulus], clock: &Clock, settings: &OddballSettings) {
        let mut next_s = f64::INFINITY;
        for stimulus in stimuli.iter_mut().rev() {
            let onset_s = stimulus.onset_s;
            let after_ms = |press_s: f64| 1000.0 * (on_sample(clock, press_s) - onset_s);
            let is_early =
                |&press_s: &f64| after_ms(press_s) < settings.answer_ms.start - ROUNDING_MS;
            let press = self.presses_s.partition_point(is_early);
            if let Some(&press_s) = self.presses_s.get(press)
                && settings.answer_ms.holds(after_ms(press_s))
                && on_sample(clock, press_s) < next_s
            {
                stimulus.reaction_ms = Some(after_ms(press_s));
                stimulus.held_ms = self.held_s(press).map(|held_s| 1000.0 * held_s);
            }
            next_s = onset_s;
        }
    }

    /// Until its release, or else for the duration of its own marker.
    fn held_s(&self, press: usize) -> Option<f64> {
        let press_s = self.presses_s[press];
        let next_press_s = self
            .presses_s
            .get(press + 1)
            .copied()
            .unwrap_or(f64::INFINITY);
        let release = self
            .releases_s
            .partition_point(|&release_s| release_s <= press_s);
        if let Some(&release_s) = self.releases_s.get(release)
            && release_s <= next_press_s
        {
            return Some(release_s - press_s);
        }
        let first = self.events.partition_point(|event| event.onset_s < press_s);
        let own = self.events[first..]
            .iter()
            .take_while(|event| event.onset_s == press_s);
        own.map(|event| event.duration_s)
            .find(|&duration_s| duration_s > 0.0)
    }
}
