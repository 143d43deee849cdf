//! Which markers are targets, standards and presses.

use rolandic_common::labels::Labels;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Events;

use super::OddballSettings;
use super::markers::{FEWEST_EVENTS, Named, Sequence};
use crate::log::Log;
use crate::pipeline::Run;

/// The count of a rare marker, as a share of the standard's. What is more frequent is another standard.
const RARE: std::ops::RangeInclusive<f64> = 0.05..=0.6;
/// A marker that is named as the target can be up to this many times as frequent as the standard.
const MOST_NAMED_TARGETS: usize = 2;

#[derive(Debug, Default, PartialEq)]
pub struct Roles {
    pub target: Vec<String>,
    pub standard: Vec<String>,
    pub response: Vec<String>,
    /// Those that do not come among the standards.
    pub other_blocks: Vec<String>,
    /// Whether another label could as well be the target.
    pub doubtful: bool,
}

/// What speaks for a target, the weakest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    OneOfSeveralRare,
    OnlyRare,
    Answered,
    Name,
}

/// Frequent markers, with the rare ones that come among them.
struct Task {
    standards: Vec<usize>,
    targets: Vec<usize>,
    evidence: Evidence,
}

fn those(markers: &[usize], is_wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    markers
        .iter()
        .copied()
        .filter(|&marker| is_wanted(marker))
        .collect()
}

/// The targets of a `standard`, from the stimuli that come `among` it.
fn targets_of(
    sequence: &Sequence,
    standard: usize,
    among: &[usize],
    followers: &[usize],
) -> Option<(Vec<usize>, Evidence)> {
    let markers = &sequence.markers;
    let most = markers[standard].count();
    for name in [Named::Target, Named::Deviant] {
        let named = those(among, |at| {
            markers[at].named == name && markers[at].count() <= MOST_NAMED_TARGETS * most
        });
        if !named.is_empty() {
            return Some((named, Evidence::Name));
        }
    }
    let others = those(among, |at| {
        markers[at].named != Named::Standard && markers[at].count() >= FEWEST_EVENTS
    });
    let answered = those(&others, |at| {
        markers[at].count() < most
            && followers
                .iter()
                .any(|&follower| sequence.answers(follower, at))
    });
    if !answered.is_empty() {
        return Some((answered, Evidence::Answered));
    }
    let rare = those(&others, |at| {
        RARE.contains(&(markers[at].count() as f64 / most as f64))
    });
    let unnamed = those(&rare, |at| markers[at].named != Named::Distractor);
    let rarest = *unnamed.last().or(rare.last())?;
    let evidence = if unnamed.len() == 1 {
        Evidence::OnlyRare
    } else {
        Evidence::OneOfSeveralRare
    };
    Some((vec![rarest], evidence))
}

/// Tries each marker as a standard: first those that are named so, and then the most frequent.
fn tasks(sequence: &Sequence, followers: &[usize]) -> Vec<Task> {
    let markers = &sequence.markers;
    let mut stimuli: Vec<usize> = sequence
        .all()
        .filter(|at| !followers.contains(at))
        .collect();
    let mut candidates = those(&stimuli, |at| {
        matches!(markers[at].named, Named::Standard | Named::Nothing)
            && markers[at].count() >= FEWEST_EVENTS
    });
    candidates.sort_by_key(|&at| markers[at].named != Named::Standard);

    let mut tasks = Vec::new();
    let mut placed = Vec::new();
    for standard in candidates {
        if placed.contains(&standard) {
            continue;
        }
        let is_named = markers[standard].named == Named::Standard;
        let among = those(&stimuli, |at| {
            at != standard && markers[at].interleaves_with(&markers[standard])
        });
        if !is_named && sequence.is_in_every_trial(standard, &among) {
            stimuli.retain(|&at| at != standard);
            continue;
        }
        let Some((targets, evidence)) = targets_of(sequence, standard, &among, followers) else {
            continue;
        };
        let is_alike = |at: usize| {
            let is_frequent =
                markers[at].count() as f64 > RARE.end() * markers[standard].count() as f64;
            markers[at].named == markers[standard].named && (is_named || is_frequent)
        };
        let mut standards = vec![standard];
        standards.extend(those(&among, |at| is_alike(at) && !targets.contains(&at)));
        placed.extend(among);
        tasks.push(Task {
            standards,
            targets,
            evidence,
        });
    }
    tasks
}

/// The best attested task. Blocks with other codes join it if they share its target, or are as well attested by names
/// or presses. The flag says whether the target is a toss-up.
fn pooled(sequence: &Sequence, mut tasks: Vec<Task>) -> Option<(Task, bool)> {
    tasks.sort_by_key(|task| {
        (
            task.evidence.max(Evidence::OnlyRare),
            sequence.total(&task.standards),
        )
    });
    let mut best = tasks.pop()?;
    let is_attested = best.evidence >= Evidence::Answered;
    let mut doubtful = best.evidence == Evidence::OneOfSeveralRare;
    for task in tasks {
        if task.targets == best.targets || is_attested && task.evidence == best.evidence {
            best.standards.extend(task.standards);
            best.targets.extend(task.targets);
        } else {
            doubtful |= !is_attested;
        }
    }
    Some((best, doubtful))
}

pub fn guess(events: &Events) -> Roles {
    roles_in(&Sequence::new(events, Named::by))
}

fn roles_in(sequence: &Sequence) -> Roles {
    let markers = &sequence.markers;
    let labels = |is_wanted: &dyn Fn(usize) -> bool| -> Vec<String> {
        let wanted = sequence.all().filter(|&at| is_wanted(at));
        wanted.map(|at| markers[at].label.to_owned()).collect()
    };
    let followers: Vec<usize> = sequence
        .all()
        .filter(|&at| sequence.is_follower(at))
        .collect();
    let Some((task, doubtful)) = pooled(sequence, tasks(sequence, &followers)) else {
        // Targets without standards can still be averaged.
        return Roles {
            target: labels(&|at| {
                matches!(markers[at].named, Named::Target | Named::Deviant)
                    && markers[at].count() >= FEWEST_EVENTS
            }),
            response: labels(&|at| markers[at].named == Named::Press),
            ..Roles::default()
        };
    };
    let is_in_task = |at: usize| {
        let mut standards = task.standards.iter();
        standards
            .any(|&standard| at == standard || markers[at].interleaves_with(&markers[standard]))
    };
    Roles {
        target: labels(&|at| task.targets.contains(&at)),
        standard: labels(&|at| task.standards.contains(&at) && !task.targets.contains(&at)),
        response: labels(&|at| {
            followers.contains(&at) && !markers[at].is_punctual() && is_in_task(at)
        }),
        other_blocks: labels(&|at| markers[at].count() >= FEWEST_EVENTS && !is_in_task(at)),
        doubtful,
    }
}

/// The standards among which the targets of `settings` come.
fn standards_for(events: &Events, settings: &OddballSettings) -> Vec<String> {
    let counts = events.counts();
    let labels = Labels::events(counts.iter().map(|(label, _)| label));
    let mut given = Vec::new();
    for (names, named) in [
        (&settings.target, Named::Target),
        (&settings.response, Named::Press),
        (&settings.release, Named::Release),
    ] {
        let found = names.iter().filter_map(|name| labels.find(name).ok()?);
        given.extend(found.map(|index| (counts[index].0, named)));
    }
    let name = |label: &str| match (
        given.iter().find(|(own, _)| *own == label),
        Named::by(label),
    ) {
        (Some(&(_, named)), _) => named,
        (None, Named::Target | Named::Deviant) => Named::Distractor,
        (None, named) => named,
    };
    let roles = roles_in(&Sequence::new(events, name));
    if roles
        .target
        .iter()
        .all(|label| name(label) == Named::Target)
    {
        return roles.standard;
    }
    Vec::new()
}

/// Guesses the roles that `settings` leave open. Presses are guessed only with the targets, so that they can be cleared.
pub fn fill_in(runs: &[Run], settings: &mut OddballSettings, log: &mut Log) -> Result<()> {
    let mut events = Events::default();
    for run in runs {
        events.list.extend_from_slice(&run.stimuli().list);
    }
    if !settings.target.is_empty() {
        if settings.standard.is_empty() {
            settings.standard = standards_for(&events, settings);
        }
        return Ok(());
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
    if !roles.other_blocks.is_empty() && settings.standard.is_empty() {
        let names = listed(roles.other_blocks.iter().map(|label| quoted(label)));
        log.warn(
            Code::OtherBlock,
            format!("Left out, for not coming among the standards: {names}."),
        );
    }
    let labels = events.counts().into_iter().map(|(label, _)| label);
    let releases = labels.filter(|label| Named::by(label) == Named::Release);
    settings.target = roles.target;
    for (given, guessed) in [
        (&mut settings.standard, roles.standard),
        (&mut settings.response, roles.response),
        (&mut settings.release, releases.map(str::to_owned).collect()),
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
        format!("Choose the Targets from {labels}.")
    };
    Error::new(
        Code::NoTargets,
        format!("No marker is rare among frequent ones. {remedy}"),
    )
}
