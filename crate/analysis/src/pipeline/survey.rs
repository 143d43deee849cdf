//! Finding the channels that carry no signal of their own.

use rolandic_common::Result;

use super::Run;

/// A file of a few maps has no course in time that could show a channel to be flat.
const FEWEST_SAMPLES: u64 = 8;
/// Read at a time. A live channel shows itself in the first block, and is not read further.
const BLOCK_SAMPLES: u64 = 2048;
/// Two channels are one when they never differ by this, in their unit.
const SAME: f64 = 1e-6;

/// Those of `channels`, which share a clock, that hold one value or none.
pub(super) fn flat(run: &Run, channels: &[usize]) -> Result<Vec<usize>> {
    let samples = run.channels()[channels[0]].clock.samples();
    if samples < FEWEST_SAMPLES {
        return Ok(Vec::new());
    }
    let mut suspects: Vec<(usize, Option<f64>)> =
        channels.iter().map(|&index| (index, None)).collect();
    for start in (0..samples).step_by(BLOCK_SAMPLES as usize) {
        if suspects.is_empty() {
            break;
        }
        let indices: Vec<usize> = suspects.iter().map(|(index, _)| *index).collect();
        let mut rows = run
            .read(&indices, start..samples.min(start + BLOCK_SAMPLES))?
            .into_iter();
        suspects.retain_mut(|(_, level)| {
            let mut values = rows
                .next()
                .into_iter()
                .flatten()
                .filter(|value| !value.is_nan());
            values.all(|value| value == *level.get_or_insert(value))
        });
    }
    Ok(suspects.into_iter().map(|(index, _)| index).collect())
}

/// Each of `channels`, which share a clock, that repeats an earlier one, and that one. Both are places in `channels`.
pub(super) fn repeats(run: &Run, channels: &[usize]) -> Result<Vec<(usize, usize)>> {
    let samples = run.channels()[channels[0]].clock.samples();
    if samples < FEWEST_SAMPLES {
        return Ok(Vec::new());
    }
    let mut pairs: Vec<(usize, usize)> = (0..channels.len())
        .flat_map(|later| (0..later).map(move |earlier| (later, earlier)))
        .collect();
    for start in (0..samples).step_by(BLOCK_SAMPLES as usize) {
        if pairs.is_empty() {
            break;
        }
        let rows = run.read(channels, start..samples.min(start + BLOCK_SAMPLES))?;
        let differ = |(a, b): (&f64, &f64)| (a - b).abs() >= SAME;
        pairs.retain(|&(later, earlier)| !rows[later].iter().zip(&rows[earlier]).any(differ));
    }
    pairs.dedup_by_key(|(later, _)| *later);
    Ok(pairs)
}
