//! Which markers are targets, standards and presses.

use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Event, Events};
use rolandic_signal::moments::quantile;

use super::OddballSettings;
use crate::log::Log;
use crate::naming::{Vocabulary, word_in};
use crate::pipeline::Run;

const WORDS: Vocabulary = &[
    ("target", &["target", "oddball", "deviant", "rare"]),
    ("response", &["response", "press", "button", "rt"]),
    (
        "other",
        &["release", "segment", "boundary", "time", "nontarget"],
    ),
];
/// A label that comes less often is a note.
const FEWEST: usize = 5;

#[derive(Debug, Default, PartialEq)]
pub struct Roles {
    pub target: Vec<String>,
    pub standard: Vec<String>,
    pub response: Vec<String>,
    pub release: Vec<String>,
    /// Whether another label could as well be the target.
    pub doubtful: bool,
}

/// For each of `labels`, how many of its events have an event `press` next, from 0.1 to 1.5 s later.
fn followed(list: &[&Event], labels: &[(&str, usize)], press: &str) -> Vec<usize> {
    let mut counts = vec![0; labels.len()];
    for pair in list.windows(2).filter(|pair| {
        pair[1].label == press && (0.1..=1.5).contains(&(pair[1].onset_s - pair[0].onset_s))
    }) {
        labels
            .iter()
            .zip(&mut counts)
            .for_each(|((label, _), count)| {
                *count += usize::from(*label == pair[0].label && *label != press)
            });
    }
    counts
}

pub fn guess(events: &Events) -> Roles {
    let mut labels = events.counts();
    let release = labels
        .iter()
        .filter(|(label, _)| label.to_lowercase().contains("release"))
        .map(|(label, _)| label.to_string())
        .collect();
    labels.retain(|&(label, count)| count >= FEWEST && word_in(label, WORDS) != Some("other"));
    labels.truncate(40);
    let list: Vec<&Event> = events
        .list
        .iter()
        .filter(|event| labels.iter().any(|(label, _)| *label == event.label))
        .collect();
    let answered = |press: &str| -> Vec<usize> {
        let counts = followed(&list, &labels, press);
        (0..labels.len())
            .filter(|&at| 2 * counts[at] >= labels[at].1)
            .collect()
    };
    // A press follows the rare labels, and little else. A stimulus follows every label alike.
    let is_press = |&(press, presses): &(&str, usize)| {
        let (counts, targets) = (followed(&list, &labels, press), answered(press));
        let [explained, rare] = [
            targets.iter().map(|&at| counts[at]).sum::<usize>(),
            targets.iter().map(|&at| labels[at].1).sum(),
        ];
        word_in(press, WORDS) == Some("response")
            || (10 * explained >= 7 * presses && 10 * rare <= 4 * (list.len() - presses))
    };
    // No hand is as punctual as the marker of the next stimulus, or of a feedback.
    let is_punctual = |label: &str| {
        let pairs = list.windows(2).filter(|pair| pair[1].label == label);
        let delays_s: Vec<f64> = pairs
            .map(|pair| pair[1].onset_s - pair[0].onset_s)
            .collect();
        word_in(label, WORDS) != Some("response")
            && quantile(&delays_s, 0.75) - quantile(&delays_s, 0.25) < 0.005
    };
    let followers: Vec<&str> = labels
        .iter()
        .filter(|label| is_press(label))
        .map(|(label, _)| *label)
        .collect();
    let response: Vec<String> = followers
        .iter()
        .filter(|label| !is_punctual(label))
        .map(|&label| label.into())
        .collect();
    let stimuli: Vec<usize> = (0..labels.len())
        .filter(|&at| !followers.contains(&labels[at].0))
        .collect();
    let Some(most) = stimuli.first().map(|&at| labels[at].1) else {
        return Roles::default();
    };

    let mut targets: Vec<usize> = stimuli
        .iter()
        .copied()
        .filter(|&at| word_in(labels[at].0, WORDS) == Some("target"))
        .collect();
    if targets.is_empty() {
        targets = stimuli
            .iter()
            .copied()
            .filter(|at| followers.iter().any(|press| answered(press).contains(at)))
            .collect();
    }
    let rare: Vec<usize> = stimuli
        .iter()
        .copied()
        .filter(|&at| (most / 20..=3 * most / 5).contains(&labels[at].1))
        .collect();
    let doubtful = targets.is_empty() && rare.len() > 1;
    if targets.is_empty() {
        targets.extend(rare.last());
    }
    let names = |indices: Vec<usize>| {
        indices
            .into_iter()
            .map(|at| labels[at].0.to_owned())
            .collect()
    };
    let standards = stimuli
        .into_iter()
        .filter(|at| !targets.contains(at) && 5 * labels[*at].1 > 3 * most)
        .collect();
    Roles {
        target: names(targets),
        standard: names(standards),
        response,
        release,
        doubtful,
    }
}

/// Guesses the roles that `settings` leave open.
pub fn fill_in(runs: &[Run], settings: &mut OddballSettings, log: &mut Log) -> Result<()> {
    if !settings.target.is_empty() {
        return Ok(());
    }
    let mut events = Events::default();
    for run in runs {
        events.list.extend_from_slice(&run.stimuli().list);
    }
    let roles = guess(&events);
    if roles.target.is_empty() {
        return Err(no_targets(&events));
    }
    if roles.doubtful {
        let message = format!(
            "Several markers are rare, and {} was taken as the target. Check that it is.",
            quoted(&roles.target[0])
        );
        log.warn(Code::GuessedEvents, message);
    }
    settings.target = roles.target;
    for (given, guessed) in [
        (&mut settings.standard, roles.standard),
        (&mut settings.response, roles.response),
        (&mut settings.release, roles.release),
    ] {
        if given.is_empty() {
            *given = guessed;
        }
    }
    Ok(())
}

fn no_targets(events: &Events) -> Error {
    let counts = events.counts();
    let labels = listed(
        counts
            .iter()
            .map(|(label, count)| format!("{} ({count}×)", quoted(label))),
    );
    let remedy = if labels.is_empty() {
        "The recording has no events.".into()
    } else {
        format!("Name the targets in target, from {labels}.")
    };
    Error::new(
        Code::NoTargets,
        format!("No marker is rare among frequent ones. {remedy}"),
    )
}
