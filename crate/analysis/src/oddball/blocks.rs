//! Targets and standards can be compared only where they alternate. Elsewhere, attention and drift differ too.

use rolandic_common::Code;
use rolandic_common::text::{brief, counted};
use rolandic_signal::moments::median;

use super::Role;
use super::stimuli::Stimulus;
use crate::Qualifiers;
use crate::log::Log;

/// A pause between blocks lasts at least this many of the usual intervals between stimuli.
const PAUSE_INTERVALS: f64 = 5.0;
/// A block of one role belongs to something else if it is this long, and the task would give it this seldom.
const FEWEST_IN_BLOCK: usize = 10;
const UNLIKELY: f64 = 0.01;
/// Roles are interleaved when they change at least this share as often as they would in a random order.
const LEAST_CHANGES: f64 = 0.25;

fn targets(stimuli: &[Stimulus]) -> usize {
    stimuli
        .iter()
        .filter(|stimulus| stimulus.role == Role::Target)
        .count()
}

fn is_mixed(block: &[Stimulus]) -> bool {
    (1..block.len()).contains(&targets(block))
}

/// The stimuli of a run, less the blocks between pauses that use a marker of the task for something else.
pub fn of_task(stimuli: &[Stimulus], of: &Qualifiers, log: &mut Log) -> Vec<Stimulus> {
    let intervals_s: Vec<f64> = stimuli
        .windows(2)
        .map(|pair| pair[1].onset_s - pair[0].onset_s)
        .collect();
    let pause_s = PAUSE_INTERVALS * median(&intervals_s);
    let blocks: Vec<&[Stimulus]> = stimuli
        .chunk_by(|a, b| b.onset_s - a.onset_s < pause_s)
        .collect();
    let mixed: Vec<Stimulus> = blocks
        .iter()
        .filter(|block| is_mixed(block))
        .flat_map(|block| block.to_vec())
        .collect();
    if mixed.is_empty() {
        return stimuli.to_vec();
    }
    let target_share = targets(&mixed) as f64 / mixed.len() as f64;

    let mut kept = Vec::new();
    for block in blocks {
        let (noun, share) = match block[0].role {
            Role::Target => ("target", target_share),
            Role::Standard => ("standard", 1.0 - target_share),
        };
        if is_mixed(block)
            || block.len() < FEWEST_IN_BLOCK
            || share.powf(block.len() as f64) >= UNLIKELY
        {
            kept.extend(block);
            continue;
        }
        let what = format!(
            "{} from {} to {} s",
            counted(block.len(), noun),
            brief(block[0].onset_s.floor()),
            brief(block[block.len() - 1].onset_s.ceil())
        );
        log.warn_of(
            of,
            Code::OtherBlock,
            format!("Left out, for coming in a block of their own: {what}."),
        );
        log.did("Blocks that held only targets or only standards were left out.");
    }
    kept
}

pub fn are_interleaved(stimuli: &[Stimulus]) -> bool {
    let changes = stimuli
        .windows(2)
        .filter(|pair| pair[0].role != pair[1].role)
        .count();
    let count = stimuli.len() as f64;
    let targets = targets(stimuli) as f64;
    // The mean of Wald and Wolfowitz's runs test.
    let by_chance = 2.0 * targets * (count - targets) / count;
    changes as f64 >= LEAST_CHANGES * by_chance
}
