//! Which marker is the stimulus.

use rolandic_common::text::quoted;
use rolandic_common::{Code, Result};
use rolandic_recording::{Events, Layout, Recording};

use super::Run;
use crate::log::Log;

/// An analysis of trials is offered from this many markers on.
const FEWEST_TRIALS: usize = 20;
/// Another marker is a rival of the guessed one when it has at least this share of its count.
const RIVAL_SHARE: f64 = 0.2;

/// The label that most likely marks the stimulus, with its count: the most frequent one, preferring those typed as
/// stimuli.
fn guess_trigger(events: &Events) -> Option<(String, usize)> {
    let begins = |label: &str, start: &str| label.to_lowercase().starts_with(start);
    let stimuli = events.stimuli();
    let mut counts = stimuli.counts();
    counts.retain(|(label, _)| !begins(label, "new segment") && !begins(label, "syncstatus"));
    let typed = |start: &str| counts.iter().find(|(label, _)| begins(label, start));
    // In a file cut into trials, every trial has a "Time 0", and so has a stimulus there.
    let (label, count) = typed("threshold/")
        .or(typed("time 0"))
        .or(typed("stim"))
        .or(counts.first())?;
    Some(((*label).to_owned(), *count))
}

/// Whether the recording is an average, or has the markers to make one.
pub fn has_trials(recording: &Recording, events: &Events) -> bool {
    recording.layout() != Layout::Raw
        || guess_trigger(events).is_some_and(|(_, count)| count >= FEWEST_TRIALS)
}

impl Run<'_> {
    /// The guessed stimulus, with a warning if another label is nearly as likely.
    pub fn guessed_trigger(&self, log: &mut Log) -> Result<Vec<String>> {
        let events = self.stimuli();
        let (label, count) =
            guess_trigger(events).ok_or_else(|| events.absent(None).about(self.name()))?;
        let is_rival = |&(other, times): &(&str, usize)| {
            other != label && times as f64 >= RIVAL_SHARE * count as f64
        };
        if label != "Time 0" && events.counts().iter().any(is_rival) {
            let message = format!(
                "Several markers are frequent, and {} was taken as the stimulus. Check that it is.",
                quoted(&label)
            );
            log.warn(Code::GuessedTrigger, message);
        }
        Ok(vec![label])
    }

    /// The rising onsets of the stimuli that carry any of `labels`. A label that does not occur is an error.
    pub fn onsets_s(&self, labels: &[String]) -> Result<Vec<f64>> {
        self.stimuli()
            .onsets_s(labels)
            .map_err(|error| error.about(self.name()))
    }
}
