//! Suppression and asymmetry, judged minute by minute so that a change in one part of a long recording is not averaged
//! away.

use rolandic_common::text::brief;
use rolandic_signal::moments::median;
use rolandic_signal::peaks::largest;

use super::background::{BIN_HZ, BINS, Background, Band, Column, Step, total_power};
use super::chains::{Link, Region};
use crate::Finding;

const MINUTE_S: f64 = 60.0;
/// A shorter piece of EEG is not judged.
const SHORTEST_S: f64 = 16.0;
/// From these shares of suppression the ACNS calls an EEG nearly continuous, and discontinuous (Hirsch and others 2021).
/// The first is applied to the whole recording, and the second to each minute.
pub const LEAST_SUPPRESSED_PERCENT: f64 = 1.0;
const DISCONTINUOUS_PERCENT: f64 = 10.0;
/// The index at which one side has twice the power of the other.
const LEAST_ASYMMETRY: f64 = 1.0 / 3.0;
/// Without any one of its electrodes, that side still has 1.5 times the power of the other.
const LEAST_WITHOUT_ONE: f64 = 0.2;
/// The RMS from 1 to 30 Hz that no derivation of a scalp EEG keeps up for a minute.
const LARGEST_EEG_UV: f64 = 500.0;
/// The ACNS calls an asymmetry consistent when it holds for this share of the time.
const CONSISTENT_SHARE: f64 = 0.8;
/// Chewing or a loose electrode makes a minute uneven now and then. An asymmetry counts when it takes this share of
/// the recording, or this many minutes in a row.
const LEAST_ASYMMETRIC_PERCENT: f64 = 20.0;
const LEAST_MINUTES_IN_A_ROW: usize = 5;
/// A peak in the beta band is a machine's when it has this many times the density 2 Hz to either side, as no rhythm of
/// the brain has. It matters from this share of a hemisphere's power.
const LINE_PROMINENCE: f64 = 20.0;
const LINE_SHARE: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub struct Suppression {
    /// Of the minute and the hemisphere that have most.
    pub highest_percent: f64,
    /// Where that minute begins. The run is counted from 0.
    pub run: usize,
    pub start_s: f64,
}

/// The minutes in which one side has at least twice the power of the other.
#[derive(Clone, Copy, Debug)]
pub struct Asymmetry {
    /// The side with more.
    pub stronger: Region,
    /// Of the time that was judged.
    pub share_percent: f64,
    /// Their median (right − left)/(right + left).
    pub index: f64,
}

struct Minute<'a> {
    run: usize,
    steps: &'a [Step],
    read_s: f64,
}

/// Those with enough EEG to be judged.
fn minutes(runs: &[Vec<Step>], step_s: f64) -> Vec<Minute<'_>> {
    let together = (MINUTE_S / step_s).ceil() as usize;
    let mut minutes = Vec::new();
    for (run, steps) in runs.iter().enumerate() {
        for steps in steps.chunks(together) {
            let read_s = Background::of(steps, Region::Both).map_or(0.0, |both| both.read_s);
            if read_s >= SHORTEST_S {
                minutes.push(Minute { run, steps, read_s });
            }
        }
    }
    minutes
}

fn too_short<P>() -> Finding<P> {
    Finding::Undecided(format!("no minute has {SHORTEST_S} s of usable EEG"))
}

pub(super) fn suppression(runs: &[Vec<Step>], step_s: f64) -> Finding<Suppression> {
    let minutes = minutes(runs, step_s);
    let percent_in = |steps: &mut dyn Iterator<Item = &Step>, side: Region| {
        Background::of(steps, side).map_or(0.0, |side| side.suppressed_percent)
    };
    let sides = [Region::Left, Region::Right];
    let of_minute = |minute: &Minute| {
        let [left, right] = sides.map(|side| percent_in(&mut minute.steps.iter(), side));
        left.max(right)
    };
    let percents: Vec<f64> = minutes.iter().map(of_minute).collect();
    let Some(highest) = largest(0..minutes.len(), |index| percents[index]) else {
        return too_short();
    };
    let [left, right] = sides.map(|side| percent_in(&mut runs.iter().flatten(), side));
    if left.max(right) < LEAST_SUPPRESSED_PERCENT && percents[highest] < DISCONTINUOUS_PERCENT {
        return Finding::Absent(());
    }
    Finding::Present(Suppression {
        highest_percent: percents[highest],
        run: minutes[highest].run,
        start_s: minutes[highest].steps[0].span_s.start,
    })
}

/// The median index of a minute's steps, if it is large and they agree on its side.
fn consistent_index(minute: &Minute) -> Option<f64> {
    let indices: Vec<f64> = Column::all(minute.steps, 1)
        .filter_map(|column| column.asymmetry())
        .collect();
    let usual = median(&indices);
    let agreeing = indices.iter().filter(|&&index| index * usual > 0.0).count();
    let is_consistent = agreeing as f64 >= CONSISTENT_SHARE * indices.len() as f64;
    (usual.abs() >= LEAST_ASYMMETRY && is_consistent).then_some(usual)
}

/// The electrode without which a minute's asymmetry, whose side is `sign`, would be gone.
fn lone_electrode(minute: &Minute, sign: f64, links: &[Link]) -> Option<&'static str> {
    let stronger = if sign > 0.0 {
        Region::Right
    } else {
        Region::Left
    };
    let own: Vec<usize> = (0..links.len())
        .filter(|&link| stronger.holds(links[link].chain))
        .collect();
    let index_without = |electrode: &str| {
        let of_step = |step: &Step| {
            let mut more = 0.0;
            let mut less = 0.0;
            for &link in &own {
                if !links[link].electrodes.contains(&electrode) {
                    more += f64::from(step.link_powers[link]);
                    less += f64::from(step.link_powers[links[link].mirror]);
                }
            }
            (more - less) / (more + less)
        };
        let indices = minute.steps.iter().map(of_step);
        median(
            &indices
                .filter(|index| index.is_finite())
                .collect::<Vec<_>>(),
        )
    };
    let electrodes = own.iter().flat_map(|&link| links[link].electrodes);
    electrodes
        .map(|electrode| (index_without(electrode), electrode))
        .filter(|(index, _)| *index < LEAST_WITHOUT_ONE)
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, electrode)| electrode)
}

/// The first derivation that is too large in this minute to be EEG.
fn outsized(minute: &Minute, links: &[Link]) -> Option<String> {
    let sum = |link: usize| -> f64 {
        let each = minute.steps.iter().map(|step| step.link_powers[link]);
        each.map(f64::from).sum()
    };
    // A block begins each second.
    let link = (0..links.len()).find(|&link| sum(link) / minute.read_s > LARGEST_EEG_UV.powi(2))?;
    Some(links[link].name())
}

/// From the index of each minute that has one: the sides that are the stronger for long enough, the longer first.
fn lasting(minutes: &[Minute], indices: &[Option<f64>]) -> Vec<Asymmetry> {
    let judged_s: f64 = minutes.iter().map(|minute| minute.read_s).sum();
    let mut found = Vec::new();
    for (stronger, sign) in [(Region::Left, -1.0), (Region::Right, 1.0)] {
        let mut own = Vec::new();
        let mut own_s = 0.0;
        let mut in_a_row = 0;
        let mut most_in_a_row = 0;
        for (minute, index) in minutes.iter().zip(indices) {
            match index {
                Some(index) if index * sign > 0.0 => {
                    own.push(*index);
                    own_s += minute.read_s;
                    in_a_row += 1;
                    most_in_a_row = most_in_a_row.max(in_a_row);
                }
                _ => in_a_row = 0,
            }
        }
        let share_percent = 100.0 * own_s / judged_s;
        if share_percent >= LEAST_ASYMMETRIC_PERCENT || most_in_a_row >= LEAST_MINUTES_IN_A_ROW {
            found.push(Asymmetry {
                stronger,
                share_percent,
                index: median(&own),
            });
        }
    }
    found.sort_by(|a, b| b.share_percent.total_cmp(&a.share_percent));
    found
}

pub(super) fn asymmetry(
    runs: &[Vec<Step>],
    step_s: f64,
    links: &[Link],
) -> Finding<Vec<Asymmetry>> {
    let minutes = minutes(runs, step_s);
    if minutes.is_empty() {
        return too_short();
    }
    let mut indices: Vec<Option<f64>> = minutes.iter().map(consistent_index).collect();
    if lasting(&minutes, &indices).is_empty() {
        return Finding::Absent(());
    }

    // A poor electrode looks like a small focus, and only the traces tell them apart.
    let mut doubt = None;
    for (minute, own) in minutes.iter().zip(&mut indices) {
        let Some(index) = *own else { continue };
        let why = if let Some(name) = outsized(minute, links) {
            format!("{name} is far too large for an EEG; mark its poor electrode as bad")
        } else if let Some(electrode) = lone_electrode(minute, index, links) {
            format!(
                "the sides differ only through a single electrode ({electrode}), which may be a focus or an artefact"
            )
        } else {
            continue;
        };
        *own = None;
        doubt.get_or_insert(why);
    }
    let found = lasting(&minutes, &indices);
    match doubt {
        Some(why) if found.is_empty() => Finding::Undecided(why),
        _ => Finding::Present(found),
    }
}

/// The frequency of a machine's line that holds much of a hemisphere's power, such as a harmonic of the mains that the
/// sampling has folded down.
pub(super) fn interference_hz(side: &Background) -> Option<f64> {
    /// In bins: the reach of a line under a Hann window, and the distance of its flanks.
    const WIDTH: usize = 2;
    const FLANK: usize = 4;
    let density = &side.density;
    let beta = (Band::Beta.hz().start / BIN_HZ) as usize..BINS - FLANK;
    let top = largest(beta, |bin| density[bin])?;
    let power = BIN_HZ * density[top - WIDTH..=top + WIDTH].iter().sum::<f64>();
    let is_narrow = density[top] > LINE_PROMINENCE * density[top - FLANK].max(density[top + FLANK]);
    (is_narrow && power > LINE_SHARE * total_power(density)).then_some(top as f64 * BIN_HZ)
}

/// They follow "because".
pub(super) fn interference_words(hz: f64) -> String {
    format!(
        "a narrow line at {} Hz, as from a machine, holds much of the power",
        brief(hz)
    )
}
