//! Where a track enters and leaves the nucleus.

use std::ops::Range;

use rolandic_common::settings::Pairs;
use rolandic_common::text::{brief, number, quoted};
use rolandic_common::{Error, Result};
use rolandic_signal::moments::extent;
use rolandic_signal::peaks::largest;

use super::depths::depth_words;
use crate::pipeline::ranges_where;
use crate::{Curve, Finding, Qualifiers, cursor_key};

/// The first sites of a track, whose RMS the others are held against.
pub const BASELINE_SITES: usize = 5;
/// One large cell beside the tip raises the RMS too, but is lost within this distance.
const SHORTEST_MM: f64 = 1.0;
/// In the thesis's Figure 23 the nigra is met from 4 mm below the target. A run that begins deeper than this is more
/// likely the nigra than the nucleus.
const DEEPEST_ENTRY_MM: f64 = 3.0;
/// The value of a cursor by which the user says that a track has no borders.
pub const NO_BORDERS: &str = "none";

/// The first and the last site within the nucleus.
#[derive(Clone, Debug)]
pub struct Borders {
    pub entry_mm: f64,
    pub exit_mm: f64,
    /// Whether the track ends there, so that the nucleus may go on.
    pub ends_within: bool,
    pub is_by_hand: bool,
}

#[derive(Clone, Debug)]
pub enum NoBorders {
    /// No site exceeds the limit.
    Quiet {
        highest_nrms: f64,
    },
    ByHand,
}

/// The keys of a track's entry and exit in the setting `cursors`.
pub fn border_keys(track: &str) -> [String; 2] {
    ["entry", "exit"].map(|border| cursor_key(border, &Qualifiers::NONE.channel(track)))
}

/// `nrms` runs over depths in mm, from the top down.
pub fn propose(nrms: &Curve, limit: f64) -> Finding<Borders, NoBorders> {
    let depths_mm = &nrms.x;
    if depths_mm.len() <= BASELINE_SITES {
        return Finding::Undecided(format!(
            "it takes more than {BASELINE_SITES} usable sites with a depth"
        ));
    }
    let length_mm = |run: &Range<usize>| depths_mm[run.end - 1] - depths_mm[run.start];
    let raised = ranges_where(depths_mm.len(), |at| nrms.y[at] > limit);
    let long: Vec<&Range<usize>> = raised
        .iter()
        .filter(|run| length_mm(run) >= SHORTEST_MM - 1e-9)
        .collect();
    // Depths that are all positive are not counted from the target.
    let is_nigral =
        |run: &Range<usize>| depths_mm[0] < 0.0 && depths_mm[run.start] > DEEPEST_ENTRY_MM;
    let candidates = (0..long.len()).filter(|&at| !is_nigral(long[at]));
    if let Some(at) = largest(candidates, |at| length_mm(long[at])) {
        return Finding::Present(Borders {
            entry_mm: depths_mm[long[at].start],
            exit_mm: depths_mm[long[at].end - 1],
            ends_within: long[at].end == depths_mm.len(),
            is_by_hand: false,
        });
    }

    let (lowest_nrms, highest_nrms) = extent(nrms.y.iter().copied());
    if let Some(run) = long.first() {
        Finding::Undecided(format!(
            "its activity rises only at {}, where the nigra may lie",
            depth_words(depths_mm[run.start])
        ))
    } else if lowest_nrms < 1.0 / limit {
        Finding::Undecided(
            "its first sites are far more active than others, and may lie in the nucleus".into(),
        )
    } else if let Some(run) = raised.first() {
        Finding::Undecided(format!(
            "its activity is raised over less than {} mm, first at {}",
            brief(SHORTEST_MM),
            depth_words(depths_mm[run.start])
        ))
    } else {
        Finding::Absent(NoBorders::Quiet { highest_nrms })
    }
}

/// The proposal, after what the user has moved. A border lands on the nearest of `depths_mm`.
pub fn moved(
    proposed: Finding<Borders, NoBorders>,
    track: &str,
    depths_mm: &[f64],
    cursors: &Pairs,
) -> Result<Finding<Borders, NoBorders>> {
    let mut ends_mm = match proposed.present() {
        Some(borders) => [Some(borders.entry_mm), Some(borders.exit_mm)],
        None => [None; 2],
    };
    let mut is_moved = false;
    for (end_mm, key) in ends_mm.iter_mut().zip(border_keys(track)) {
        let Some((_, text)) = cursors.0.iter().find(|(own, _)| *own == key) else {
            continue;
        };
        if text.eq_ignore_ascii_case(NO_BORDERS) {
            return Ok(Finding::Absent(NoBorders::ByHand));
        }
        let problem = || {
            format!(
                "has {} for {key}, where a depth in mm belongs.",
                quoted(text)
            )
        };
        let wanted_mm = number(text).ok_or_else(|| Error::setting("cursors", problem()))?;
        let nearest = largest(0..depths_mm.len(), |at| -(depths_mm[at] - wanted_mm).abs());
        *end_mm = nearest.map(|at| depths_mm[at]);
        is_moved = true;
    }
    if !is_moved {
        return Ok(proposed);
    }
    let [Some(first_mm), Some(second_mm)] = ends_mm else {
        return Ok(Finding::Undecided("only one of its borders was set".into()));
    };
    let exit_mm = first_mm.max(second_mm);
    Ok(Finding::Present(Borders {
        entry_mm: first_mm.min(second_mm),
        exit_mm,
        ends_within: depths_mm.last() == Some(&exit_mm),
        is_by_hand: true,
    }))
}
