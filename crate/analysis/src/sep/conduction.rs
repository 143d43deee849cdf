//! The times between peaks, and the differences between the sides.

use rolandic_common::Code;

use super::pathway::INTERVALS;
use super::{Comparison, Conduction, Level, Peak, SideResult, source};
use crate::Estimate;
use crate::log::Log;

pub fn intervals(side: &SideResult, log: &mut Log) -> Vec<Conduction> {
    let mut intervals = Vec::new();
    for &(from, to) in INTERVALS {
        let (Some(earlier), Some(later)) = (side.peak(from), side.peak(to)) else {
            continue;
        };
        let time_ms = later.latency_ms - earlier.latency_ms;
        if time_ms > 0.0 {
            intervals.push(Conduction { from, to, time_ms });
        } else {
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

pub fn compare(
    right: &SideResult,
    left: &SideResult,
    p4_difference: Option<Estimate>,
) -> Comparison {
    let latency = |&peak: &Peak| {
        let difference_ms = right.peak(peak)?.latency_ms - left.peak(peak)?.latency_ms;
        Some((peak, difference_ms))
    };
    let interval = |on_right: &Conduction| {
        Some(Conduction {
            time_ms: on_right.time_ms - left.interval(on_right.from, on_right.to)?.time_ms,
            ..*on_right
        })
    };
    let amplitude_uv = |side: &SideResult| side.leading(Level::Cortical)?.peak_to_peak_uv;
    let amplitudes_uv = amplitude_uv(right).zip(amplitude_uv(left));
    Comparison {
        latencies_ms: Peak::ALL.iter().filter_map(latency).collect(),
        intervals: right.intervals.iter().filter_map(interval).collect(),
        amplitude_ratio: amplitudes_uv.map(|(right_uv, left_uv)| right_uv / left_uv),
        p4_difference,
        sources: source::compare(right, left),
    }
}
