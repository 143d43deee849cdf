//! Approximate entropy (Pincus 1991) and sample entropy (Richman and Moorman 2000), exact, with m = 2.
//!
//! Both count, for each run of two and of three samples, the runs that lie within `r` of it in every place. In ranks
//! that is a count of points in a box, whose coordinates x, y and z are a run's three samples. The points are cut into
//! slabs along x. A table gives the count in a slab that a box goes right through, and the two slabs that hold its ends
//! are counted 64 points at a time. Slabs of about √N points make that N·√N steps, which are cheap enough to beat the
//! N·log²N of a range tree up to a million samples. There the slabs stop growing, and the time goes on with N².

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::moments::mean;

/// The points in a slab, for each of √N. This balances the slabs that a box goes through against the two at its ends.
const SLAB_BY_ROOT: usize = 4;
/// The table of a larger slab would pass 4 MB, and no longer fit the processor's cache.
const LARGEST_SLAB: usize = 4096;

/// 64 places of a set. A slice of them counts the members below any place in one step.
#[derive(Clone, Copy, Default)]
struct Word {
    members: u64,
    /// The members in the earlier words.
    before: u32,
}

/// The bits of a word that lie below `place`.
#[inline(always)]
fn bits_below(place: u32) -> u64 {
    (1 << (place % 64)) - 1
}

#[inline(always)]
fn members_below(set: &[Word], place: u32) -> u32 {
    let word = set[place as usize / 64];
    word.before + (word.members & bits_below(place)).count_ones()
}

/// The set of `places`, which lie below `total`.
fn set_of(places: impl Iterator<Item = u32>, total: usize) -> Vec<Word> {
    let mut set = vec![Word::default(); total / 64 + 1];
    for place in places {
        set[place as usize / 64].members |= 1 << (place % 64);
    }
    let mut before = 0;
    for word in &mut set {
        word.before = before;
        before += word.members.count_ones();
    }
    set
}

/// The run that one sample begins. Its x is its place among all points.
struct Point {
    /// The ranks of its second and third sample. None where the stretch ends too soon.
    y: Option<u32>,
    z: Option<u32>,
    /// Its box: the ranks that are near each of its samples. Empty for a sample that it lacks.
    near_x: Range<u32>,
    near_y: Range<u32>,
    near_z: Range<u32>,
}

/// For each of the rising `values`, the places of those within `r` of it.
fn neighbours(values: &[f64], r: f64) -> Vec<Range<u32>> {
    let mut start = 0;
    let mut end = 0;
    let mut all = Vec::with_capacity(values.len());
    for &value in values {
        while value - values[start] > r {
            start += 1;
        }
        while end < values.len() && values[end] - value <= r {
            end += 1;
        }
        all.push(start as u32..end as u32);
    }
    all
}

/// One for each sample, in the order of their values.
fn points(stretches: &[&[f64]], r: f64) -> Vec<Point> {
    let mut sorted: Vec<(f64, u32)> = stretches.concat().into_iter().zip(0..).collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let values: Vec<f64> = sorted.iter().map(|&(value, _)| value).collect();
    let near = neighbours(&values, r);

    let mut ranks = vec![0; sorted.len()];
    for (rank, &(_, sample)) in (0..).zip(&sorted) {
        ranks[sample as usize] = rank;
    }
    // For each rank, that of the next sample in its stretch.
    let mut next = vec![None; sorted.len()];
    let mut first = 0;
    for stretch in stretches {
        for pair in ranks[first..first + stretch.len()].windows(2) {
            next[pair[0] as usize] = Some(pair[1]);
        }
        first += stretch.len();
    }

    let near_to = |rank: Option<u32>| rank.map_or(0..0, |rank| near[rank as usize].clone());
    let point = |(&y, near_x): (&Option<u32>, &Range<u32>)| {
        let z = y.and_then(|y| next[y as usize]);
        Point {
            y,
            z,
            near_x: near_x.clone(),
            near_y: near_to(y),
            near_z: near_to(z),
        }
    };
    next.iter().zip(&near).map(point).collect()
}

/// Points that are neighbours in x. Within it, a point's column is its place in y and its row is its place in z.
struct Slab {
    ys: Vec<Word>,
    zs: Vec<Word>,
    /// For each point.
    columns: Vec<Option<u32>>,
    /// For each row and one more: the set of the columns in all earlier rows.
    table: Vec<Word>,
    /// The words in one such set.
    width: usize,
}

/// The columns and rows of a slab that a box holds.
struct Window {
    columns: Range<u32>,
    rows: Range<u32>,
}

impl Slab {
    fn new(points: &[Point], total: usize) -> Self {
        let ys = set_of(points.iter().filter_map(|point| point.y), total);
        let zs = set_of(points.iter().filter_map(|point| point.z), total);
        let column = |point: &Point| Some(members_below(&ys, point.y?));
        let columns: Vec<Option<u32>> = points.iter().map(column).collect();

        let mut by_row = vec![0; members_below(&zs, total as u32) as usize];
        for (point, &column) in points.iter().zip(&columns) {
            if let Some((z, column)) = point.z.zip(column) {
                by_row[members_below(&zs, z) as usize] = column as usize;
            }
        }
        let width = points.len() / 64 + 1;
        let mut table = Vec::with_capacity((by_row.len() + 1) * width);
        table.resize(width, Word::default());
        for column in by_row {
            let start = table.len();
            table.extend_from_within(start - width..);
            table[start + column / 64].members |= 1 << (column % 64);
            for later in &mut table[start + column / 64 + 1..] {
                later.before += 1;
            }
        }
        Self {
            ys,
            zs,
            columns,
            table,
            width,
        }
    }

    #[inline(always)]
    fn window(&self, point: &Point) -> Window {
        let own = |set: &[Word], near: &Range<u32>| {
            members_below(set, near.start)..members_below(set, near.end)
        };
        Window {
            columns: own(&self.ys, &point.near_y),
            rows: own(&self.zs, &point.near_z),
        }
    }

    #[inline(always)]
    fn before_row(&self, row: u32) -> &[Word] {
        &self.table[row as usize * self.width..][..self.width]
    }

    /// The runs of two and of three in a box that goes right through the slab.
    #[inline(always)]
    fn count_all(&self, Window { columns, rows }: Window) -> [u32; 2] {
        let in_columns =
            |set: &[Word]| members_below(set, columns.end) - members_below(set, columns.start);
        let threes =
            in_columns(self.before_row(rows.end)) - in_columns(self.before_row(rows.start));
        [columns.end - columns.start, threes]
    }

    /// Likewise for a box that reaches only the columns which are set in `reached`.
    #[inline(always)]
    fn count_among(&self, Window { columns, rows }: Window, reached: &[u64]) -> [u32; 2] {
        let above = self.before_row(rows.end);
        let below = self.before_row(rows.start);
        let count = |word: usize, mask: u64| {
            let twos = reached[word] & mask;
            let threes = twos & (above[word].members ^ below[word].members);
            [twos.count_ones(), threes.count_ones()]
        };
        let first = columns.start as usize / 64;
        let last = columns.end as usize / 64;
        let [mut twos, mut threes] = count(last, bits_below(columns.end));
        for word in first..last {
            let [more_twos, more_threes] = count(word, u64::MAX);
            twos += more_twos;
            threes += more_threes;
        }
        let [early_twos, early_threes] = count(first, bits_below(columns.start));
        [twos - early_twos, threes - early_threes]
    }

    /// Adds its points to the counts of all boxes. They are the points from `first` on.
    fn add_to(&self, counts: &mut [[u32; 2]], points: &[Point], first: usize) {
        let size = self.columns.len();
        let start = points.partition_point(|point| point.near_x.end as usize <= first);
        let end = points.partition_point(|point| (point.near_x.start as usize) < first + size);

        // Both ends of the boxes only rise, so each point comes into their reach once and leaves it once.
        let mut reached = vec![0u64; self.width];
        let mut held = 0..0;
        let own = |x: u32| (x as usize).saturating_sub(first).min(size);
        for (point, counts) in points[start..end].iter().zip(&mut counts[start..end]) {
            let reach = own(point.near_x.start)..own(point.near_x.end);
            if reach != held {
                for changed in [held.start..reach.start, held.end..reach.end] {
                    for &column in self.columns[changed].iter().flatten() {
                        reached[column as usize / 64] ^= 1 << (column % 64);
                    }
                }
                held = reach;
            }
            let [twos, threes] = if held.len() == size {
                self.count_all(self.window(point))
            } else {
                self.count_among(self.window(point), &reached)
            };
            counts[0] += twos;
            counts[1] += threes;
        }
    }
}

/// The two entropies of one signal.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Entropies {
    /// None without a run of three.
    pub approximate: Option<f64>,
    /// None if no two runs of three match.
    pub sample: Option<f64>,
}

impl Entropies {
    /// No run crosses from one of `stretches` to the next.
    pub fn of(stretches: &[&[f64]], r: f64) -> Self {
        // How many runs of two and of three match the one that each sample begins. A run matches itself, so 0 means
        // that the stretch ends too soon.
        let points = points(stretches, r);
        let mut counts = vec![[0; 2]; points.len()];
        let size = (SLAB_BY_ROOT * points.len().isqrt()).clamp(1, LARGEST_SLAB);
        for (index, own) in points.chunks(size).enumerate() {
            Slab::new(own, points.len()).add_to(&mut counts, &points, index * size);
        }
        Self {
            approximate: approximate_entropy(&counts),
            sample: sample_entropy(&counts, matches_among_last(stretches, r)),
        }
    }
}

/// The matching pairs among the runs of two that end a stretch, each with itself included.
fn matches_among_last(stretches: &[&[f64]], r: f64) -> u64 {
    let last: Vec<&[f64; 2]> = stretches
        .iter()
        .filter_map(|stretch| stretch.last_chunk())
        .collect();
    let alike = |a: &&[f64; 2]| {
        last.iter()
            .filter(|b| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= r)
            .count() as u64
    };
    last.iter().map(alike).sum()
}

fn approximate_entropy(counts: &[[u32; 2]]) -> Option<f64> {
    let phi = |length: usize| {
        let logs: Vec<f64> = counts
            .iter()
            .filter(|counts| counts[length] > 0)
            .map(|counts| f64::from(counts[length]).ln())
            .collect();
        mean(&logs) - (logs.len() as f64).ln()
    };
    Some(phi(0) - phi(1)).filter(|entropy| entropy.is_finite())
}

fn sample_entropy(counts: &[[u32; 2]], among_last: u64) -> Option<f64> {
    let [mut twos, mut threes, mut with_last] = [0, 0, 0];
    for &[two, three] in counts {
        if three > 0 {
            twos += u64::from(two) - 1;
            threes += u64::from(three) - 1;
        } else {
            with_last += u64::from(two);
        }
    }
    // Only runs of two that go on to a third sample count here.
    (threes > 0).then(|| ((twos + among_last - with_last) as f64 / threes as f64).ln())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Approximate and sample entropy, by comparing every run with every other.
    fn plain(stretches: &[&[f64]], r: f64) -> [Option<f64>; 2] {
        let counts = |length: usize, compared: usize| -> Vec<f64> {
            let runs: Vec<&[f64]> = stretches
                .iter()
                .flat_map(|stretch| stretch.windows(length))
                .collect();
            let alike = |a: &[f64], b: &[f64]| (0..compared).all(|at| (a[at] - b[at]).abs() <= r);
            runs.iter()
                .map(|a| runs.iter().filter(|b| alike(a, b)).count() as f64)
                .collect()
        };
        let phi = |counts: Vec<f64>| {
            counts
                .iter()
                .map(|count| (count / counts.len() as f64).ln())
                .sum::<f64>()
                / counts.len() as f64
        };
        let pairs = |counts: Vec<f64>| counts.iter().map(|count| count - 1.0).sum::<f64>();
        let entropies = [
            phi(counts(2, 2)) - phi(counts(3, 3)),
            (pairs(counts(3, 2)) / pairs(counts(3, 3))).ln(),
        ];
        entropies.map(|entropy| Some(entropy).filter(|entropy| entropy.is_finite()))
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 150, rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        /// Few levels make many ties, and distances of exactly r.
        #[test]
        fn the_fast_count_equals_the_plain_one(
            drawn in prop::collection::vec(0..100_000u32, 1100),
            length in prop_oneof![0..1100usize, prop::sample::select(vec![1, 2, 3, 127, 128, 256, 512, 1024])],
            levels in prop::sample::select(vec![1, 3, 12, 100_000]),
            reach in 0..5u32,
            stretch in prop::sample::select(vec![2, 7, 300, 2000]),
        ) {
            let values: Vec<f64> = drawn[..length].iter().map(|value| f64::from(value % levels) / 10.0).collect();
            let (stretches, r) = (values.chunks(stretch).collect::<Vec<_>>(), f64::from(reach * levels.div_ceil(12)) / 10.0);
            let found = Entropies::of(&stretches, r);
            for (fast, plain) in [found.approximate, found.sample].into_iter().zip(plain(&stretches, r)) {
                prop_assert_eq!(fast.is_some(), plain.is_some());
                prop_assert!(fast.zip(plain).is_none_or(|(fast, plain)| (fast - plain).abs() < 1e-12));
            }
        }
    }
}
