//! The times between peaks, and the differences between the sides.

use rolandic_common::Code;

use super::pathway::INTERVALS;
use super::{Comparison, Conduction, Derived, Level, Peak, SideResult, Trust, source};

use crate::log::Log;

pub fn intervals(side: &SideResult, log: &mut Log) -> Vec<Conduction> {
    let mut intervals = Vec::new();
    for &(from, to) in INTERVALS {
        let (Some(earlier), Some(later)) = (side.peak(from), side.peak(to)) else {
            continue;
        };
        let time_ms = later.latency().less(earlier.latency());
        if time_ms.value > 0.0 {
            intervals.push(Conduction { from, to, time_ms });
        } else if time_ms.trust != Trust::Noise {
            let message = format!(
                "{} does not come after {}, so there is no interval between them. Move a cursor.",
                to.title(),
                from.title()
            );
            log.warn_of(&side.of, Code::PeaksOutOfOrder, message);
        }
    }
    intervals
}

pub fn compare(right: &SideResult, left: &SideResult) -> Comparison {
    let latency = |&peak: &Peak| {
        Some((
            peak,
            right.peak(peak)?.latency().less(left.peak(peak)?.latency()),
        ))
    };
    let interval = |on_right: &Conduction| {
        let on_left = left.interval(on_right.from, on_right.to)?;
        Some(Conduction {
            time_ms: on_right.time_ms.less(on_left.time_ms),
            ..*on_right
        })
    };
    let both_p4 = right.parameters.p4.zip(left.parameters.p4);
    Comparison {
        latencies_ms: Peak::ALL.iter().filter_map(latency).collect(),
        intervals: right.intervals.iter().filter_map(interval).collect(),
        amplitude_ratio: amplitude_ratio(right, left),
        p4_difference: both_p4.map(|(right, left)| right.value - left.value),
        sources: source::compare(right, left),
    }
}

/// Only between derivations of one kind: one across the head is up to twice as large as one to the forehead.
fn amplitude_ratio(right: &SideResult, left: &SideResult) -> Option<Derived> {
    let right = right.leading(Level::Cortical)?;
    let left = left.leading(Level::Cortical)?;
    if right.is_across != left.is_across {
        return None;
    }
    Some(Derived {
        value: right.peak_to_peak_uv? / left.peak_to_peak_uv?,
        trust: right.trust().max(left.trust()),
    })
}
