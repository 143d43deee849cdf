//! Finds the packets that a log has lost, from the counter that its recorder sends with each.

use std::collections::HashMap;

/// The counts after which recorders start again, besides the powers of two: OpenBCI's Ganglion, Emotiv's EPOC, and
/// those that count the samples of a second.
const USUAL_CYCLES: [i64; 9] = [100, 101, 125, 129, 200, 201, 250, 500, 1000];
/// A counter that starts again this often at one count has shown its cycle.
const WRAPS_TO_TRUST: usize = 3;
/// A count this few steps behind is a packet that came late, and not a whole cycle lost.
const LATE_STEPS: i64 = 3;
/// In a shorter cycle that cannot be told.
const LONG_CYCLE: i64 = 100;

pub struct Counter {
    /// For each row, the samples that were lost just before it.
    pub lost: Vec<u64>,
    /// The samples after which it starts again, if it does.
    pub cycle_samples: Option<u64>,
}

fn most_frequent(values: impl Iterator<Item = i64>) -> Option<(i64, usize)> {
    let mut counts: HashMap<i64, usize> = HashMap::new();
    for value in values {
        *counts.entry(value).or_default() += 1;
    }
    counts
        .into_iter()
        .max_by_key(|&(value, count)| (count, -value))
}

/// None for a column that does not count.
pub fn read(values: &[f64]) -> Option<Counter> {
    let mut counts = whole_numbers(values)?;
    // Some recorders send several samples under one count.
    let lengths = counts.chunk_by(|a, b| a == b).map(|run| run.len() as i64);
    let (rows_per_packet, packets) = most_frequent(lengths)?;
    if rows_per_packet == 2 {
        close_ganglion_jump(&mut counts);
    }
    let steps = counts.windows(2).map(|pair| pair[1] - pair[0]);
    let (step, regular) = most_frequent(steps.filter(|&step| step > 0))?;
    if 2 * regular < packets {
        return None;
    }
    mend_misread_counts(&mut counts, step);
    let cycle = cycle_of(&counts, step);
    let mut lost = vec![0; counts.len()];
    // The first row is often a placeholder of zeros, so counting begins at the second.
    let mut latest = counts[1];
    for (row, &count) in counts.iter().enumerate().skip(2) {
        let advance = match cycle {
            Some(cycle) => (count - latest).rem_euclid(cycle),
            None => count - latest,
        };
        let is_late = |cycle: i64| cycle >= LONG_CYCLE && advance >= cycle - LATE_STEPS * step;
        if cycle.is_some_and(is_late) {
            continue;
        }
        lost[row] = ((advance / step - 1).max(0) as u64).saturating_mul(rows_per_packet as u64);
        latest = count;
    }
    Some(Counter {
        lost,
        cycle_samples: cycle
            .map(|cycle| ((cycle / step) as u64).saturating_mul(rows_per_packet as u64)),
    })
}

/// An empty cell repeats the count before it.
fn whole_numbers(values: &[f64]) -> Option<Vec<i64>> {
    let mut counts: Vec<i64> = Vec::with_capacity(values.len());
    for &value in values {
        if value.is_nan() {
            counts.push(counts.last().copied().unwrap_or(0));
        } else if value.fract() == 0.0 && value.abs() < 1e12 {
            counts.push(value as i64);
        } else {
            return None;
        }
    }
    Some(counts)
}

/// The Ganglion numbers its packets 0 and then 101 to 200, unless its accelerometer is on.
fn close_ganglion_jump(counts: &mut [i64]) {
    if counts.iter().all(|count| matches!(count, 0 | 101..=200)) {
        for count in counts.iter_mut().filter(|count| **count > 0) {
            *count -= 100;
        }
    }
}

/// A wrong count between two right ones is a damaged byte, or the EPOC's battery level.
fn mend_misread_counts(counts: &mut [i64], step: i64) {
    for row in 2..counts.len() {
        let before = counts[row - 2];
        if counts[row] == before + 2 * step {
            counts[row - 1] = before + step;
        }
    }
}

/// None if it never starts again, or does so at will, as the number of a sample within its trial does.
fn cycle_of(counts: &[i64], step: i64) -> Option<i64> {
    let counts = &counts[1..];
    let falls = counts.windows(2).map(|pair| pair[0] - pair[1]);
    let wraps: Vec<i64> = falls.filter(|&fall| fall > LATE_STEPS * step).collect();
    let (fall, agreeing) = most_frequent(wraps.iter().copied())?;
    let span = counts.iter().max()? - counts.iter().min()? + step;
    let is_usual = |cycle: i64| (cycle as u64).is_power_of_two() || USUAL_CYCLES.contains(&cycle);
    if is_usual(span) {
        return Some(span);
    }
    (agreeing >= WRAPS_TO_TRUST && 2 * agreeing > wraps.len()).then_some(fall + step)
}
