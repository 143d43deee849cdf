//! Which stimuli of which files belong to each side.

use rolandic_common::Result;
use rolandic_recording::Layout;

use super::{Nerve, SepSettings, Side};
use crate::log::Log;
use crate::naming::{SIDES, Vocabulary, for_each_run, word_in};
use crate::pipeline::Run;

/// The stimuli to one side in one file.
pub struct Series {
    pub file: usize,
    pub side: Option<Side>,
    /// Empty for a file that is already an average.
    pub onsets_s: Vec<f64>,
}

/// The nerve that the names of the files or their markers give, if they give one.
pub fn named_nerve(runs: &[Run]) -> Option<Nerve> {
    const NERVES: Vocabulary = &[
        ("median", &["median", "medianus"]),
        ("tibial", &["tibial", "tibialis"]),
    ];
    let mut names = Vec::new();
    for run in runs {
        names.push(run.name());
        names.extend(run.stimuli().counts().into_iter().map(|(label, _)| label));
    }
    word_in(&names.join(" "), NERVES).and_then(Nerve::of_word)
}

/// Fills in the guessed `trigger` and `sides`.
pub fn plan(runs: &[Run], settings: &mut SepSettings, log: &mut Log) -> Result<Vec<Series>> {
    let mut by_marker = vec![
        (Side::Right, settings.right_trigger.clone()),
        (Side::Left, settings.left_trigger.clone()),
    ];
    by_marker.retain(|(_, labels)| !labels.is_empty());
    if settings.sides.is_empty() && by_marker.is_empty() {
        let named = runs
            .iter()
            .map(|run| word_in(run.name(), SIDES).map(str::to_owned));
        settings.sides = named.collect::<Option<_>>().unwrap_or_default();
    }
    let sides = for_each_run("sides", &settings.sides, runs.len())?;

    let mut planned = Vec::new();
    for run in runs {
        let mut add = |side: Option<Side>, onsets_s: Vec<f64>| {
            planned.push(Series {
                file: run.index,
                side,
                onsets_s,
            });
        };
        let side = sides[run.index].as_deref().and_then(Side::of_word);
        if run.layout() != Layout::Raw {
            add(side, Vec::new());
        } else if by_marker.is_empty() {
            if settings.trigger.is_empty() {
                settings.trigger = run.guessed_trigger(log)?;
            }
            add(side, run.onsets_s(&settings.trigger)?);
        } else {
            for (side, labels) in &by_marker {
                add(Some(*side), run.onsets_s(labels)?);
            }
        }
    }
    Ok(planned)
}
