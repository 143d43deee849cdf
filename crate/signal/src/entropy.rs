//! Approximate entropy (Pincus 1991) and sample entropy (Richman and Moorman 2000), exact, with m = 2.
//!
//! Both count, for each run of two and of three samples, the runs that lie within `r` of it in every place. In ranks
//! that is a count of points in a box. A sweep handles the first coordinate, a wavelet tree the second and a counting
//! tree the third, in N·log²N steps.

use std::hint::select_unpredictable;
use std::ops::Range;

use serde::{Deserialize, Serialize};

/// A wavelet node of this many points is counted directly, which vector instructions do faster than descending.
const LEAF: usize = 128;
/// The place of a point that is in no box.
const NOWHERE: u32 = u32::MAX;

/// The children of a node of [`Members`].
const FAN: usize = 16;

/// For each child of a node, a mask of the children after it.
static LATER: [[u32; FAN]; FAN] = {
    let (mut masks, mut at) = ([[0; FAN]; FAN], 0);
    while at < FAN * FAN {
        masks[at / FAN][at % FAN] = if at % FAN > at / FAN { u32::MAX } else { 0 };
        at += 1;
    }
    masks
};

/// A set of places that counts its members in a range: a bit for each place, under a wide tree of the words. Each child
/// holds the members in the children before it, so a change is a few vector additions and a count has no branch.
struct Members {
    words: Vec<u64>,
    levels: Vec<Vec<[u32; FAN]>>,
}

impl Members {
    /// A range has to lie in the first half of an aligned block of twice `block` places, so the tree needs no larger nodes.
    fn new(places: usize, block: usize) -> Self {
        let (words, depth) = (places / 64 + 1, (block / 64).ilog(FAN) + 1);
        Self {
            words: vec![0; words],
            levels: (1..=depth)
                .map(|level| vec![[0; FAN]; words / FAN.pow(level) + 1])
                .collect(),
        }
    }

    fn toggle(&mut self, place: u32, change: u32) {
        let mut at = place as usize / 64;
        self.words[at] ^= 1 << (place % 64);
        for level in &mut self.levels {
            let node = &mut level[at / FAN];
            *node = std::array::from_fn(|child| {
                node[child].wrapping_add(change & LATER[at % FAN][child])
            });
            at /= FAN;
        }
    }

    #[inline(always)]
    fn count(&self, [start, end]: [u32; 2]) -> u32 {
        let below = |place: u32| {
            let mut at = place as usize / 64;
            let mut count = (self.words[at] & ((1 << (place % 64)) - 1)).count_ones();
            for level in &self.levels {
                (count, at) = (count + level.as_flattened()[at], at / FAN);
            }
            count
        };
        below(end) - below(start)
    }

    /// Calls `ask` for each rank, while the set holds the places of just the ranks that are near it.
    fn sweep(mut self, places: &[u32], near: &[[u32; 2]], mut ask: impl FnMut(usize, &Self)) {
        // Whether a rank has a place cannot be predicted, so those that have are gathered first, without a branch.
        let (mut placed, mut before) = (vec![0; places.len() + 1], vec![0u32; places.len() + 1]);
        for (rank, &place) in places.iter().enumerate() {
            (placed[before[rank] as usize], before[rank + 1]) =
                (place, before[rank] + u32::from(place != NOWHERE));
        }
        let [mut left, mut entered] = [0, 0];
        for (rank, &[start, end]) in near.iter().enumerate() {
            let [start, end] = [
                before[start as usize] as usize,
                before[end as usize] as usize,
            ];
            placed[entered..end]
                .iter()
                .for_each(|&place| self.toggle(place, 1));
            placed[left..start]
                .iter()
                .for_each(|&place| self.toggle(place, u32::MAX));
            [left, entered] = [start, end];
            ask(rank, &self);
        }
    }
}

/// The work of a count can be shared by two, each taking some levels of the wavelet tree. Their counts add up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Share {
    All,
    /// The runs of two, and the upper levels.
    Coarse,
    /// The lower levels, and the leaves.
    Fine,
}

/// For each sample, in the order of their values: how many runs of two and of three match the one that it begins.
/// A run matches itself, so 0 means that the stretch ends too soon.
#[derive(Serialize, Deserialize)]
pub struct Matches {
    twos: Vec<u32>,
    threes: Vec<u32>,
    /// The matching pairs among the runs of two that end a stretch, each with itself included.
    among_last: u64,
}

impl Matches {
    /// No run crosses from one of `stretches` to the next.
    pub fn count(stretches: &[&[f64]], r: f64, share: Share) -> Self {
        let values = stretches.concat();
        let total = values.len();
        let mut sorted: Vec<(f64, u32)> = values.iter().copied().zip(0..).collect();
        sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut rank = vec![0; total];
        (0..)
            .zip(&sorted)
            .for_each(|(place, &(_, index))| rank[index as usize] = place);
        let mut ends = [0, 0];
        let near_to = |&(value, _): &(f64, u32)| {
            ends[0] += sorted[ends[0]..]
                .iter()
                .take_while(|other| value - other.0 > r)
                .count();
            ends[1] += sorted[ends[1]..]
                .iter()
                .take_while(|other| other.0 - value <= r)
                .count();
            ends.map(|end| end as u32)
        };
        let near: Vec<[u32; 2]> = sorted.iter().map(near_to).collect();

        // Wrapping round makes each coordinate a permutation. The runs that do not exist are kept out of the counts.
        let room: Vec<u8> = stretches
            .iter()
            .flat_map(|stretch| (1..=stretch.len()).rev().map(|left| left.min(3) as u8))
            .collect();
        let later = |by: usize| {
            sorted
                .iter()
                .map(|&(_, index)| rank[(index as usize + by) % total])
                .collect::<Vec<u32>>()
        };
        let exists = |length: u8| {
            sorted
                .iter()
                .map(|&(_, index)| room[index as usize] >= length)
                .collect::<Vec<bool>>()
        };
        let second = later(1);
        let threes = count_in_boxes(&second, &later(2), &exists(3), &near, share);
        if share == Share::Fine {
            return Self {
                twos: Vec::new(),
                threes,
                among_last: 0,
            };
        }

        let has_two = exists(2);
        let places: Vec<u32> = second
            .iter()
            .zip(&has_two)
            .map(|(&y, &exists)| if exists { y } else { NOWHERE })
            .collect();
        let mut twos = vec![0; total];
        Members::new(total, total.next_power_of_two().max(64)).sweep(
            &places,
            &near,
            |x, members| {
                twos[x] = if has_two[x] {
                    members.count(near[second[x] as usize])
                } else {
                    0
                };
            },
        );

        let last: Vec<&[f64; 2]> = stretches
            .iter()
            .filter_map(|stretch| stretch.last_chunk())
            .collect();
        let alike = |a: &[f64; 2]| {
            last.iter()
                .filter(|b| (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) <= r)
                .count() as u64
        };
        let among_last = last.iter().map(|run| alike(run)).sum();
        Self {
            twos,
            threes,
            among_last,
        }
    }

    /// Completes the coarse share with the fine one.
    pub fn add(&mut self, fine: &Self) {
        for (count, more) in self.threes.iter_mut().zip(&fine.threes) {
            *count = count.wrapping_add(*more);
        }
    }

    /// None without a run of three.
    pub fn approximate_entropy(&self) -> Option<f64> {
        let phi = |counts: &[u32]| {
            let logs: Vec<f64> = counts
                .iter()
                .filter(|&&count| count > 0)
                .map(|&count| f64::from(count).ln())
                .collect();
            crate::moments::mean(&logs) - (logs.len() as f64).ln()
        };
        Some(phi(&self.twos) - phi(&self.threes)).filter(|entropy| entropy.is_finite())
    }

    /// None if no two runs of three match.
    pub fn sample_entropy(&self) -> Option<f64> {
        let [mut twos, mut threes, mut with_last] = [0, 0, 0];
        for (&two, &three) in self.twos.iter().zip(&self.threes) {
            if three > 0 {
                twos += u64::from(two) - 1;
                threes += u64::from(three) - 1;
            } else {
                with_last += u64::from(two);
            }
        }
        // Only runs of two that go on to a third sample count here.
        (threes > 0).then(|| ((twos + self.among_last - with_last) as f64 / threes as f64).ln())
    }
}

/// For each point (x, `y[x]`, `z[x]`) that exists, the number of existing points that are `near` it in all three.
fn count_in_boxes(
    y: &[u32],
    z: &[u32],
    exists: &[bool],
    near: &[[u32; 2]],
    share: Share,
) -> Vec<u32> {
    let total = y.len();
    // The y of every point: by node of the tree, and within a node by z. A node starts at its lowest y.
    let mut order = vec![0; total];
    y.iter().zip(z).for_each(|(&y, &z)| order[z as usize] = y);
    // A box is the points below its upper y, less those below its lower y. Each bound descends the tree with the
    // places in its node that lie in the box's z.
    let bounds: Vec<[u32; 2]> = y.iter().map(|&y| near[y as usize]).collect();
    let mut ranges: Vec<[[u32; 2]; 2]> = z.iter().map(|&z| [near[z as usize]; 2]).collect();
    let mut counts = vec![0u32; total];
    let (mut lower_before, mut next, mut place_of, mut places) = (
        vec![0u32; total + 1],
        order.clone(),
        order.clone(),
        order.clone(),
    );
    let mut half = (total + 1).next_power_of_two() / 2;
    // The fine share has to descend through the upper levels too, so it takes fewer.
    let levels = (half / LEAF).checked_ilog2().map_or(0, |above| above + 1);
    let first_coarse = LEAF << (2 * levels / 5);
    let lowest = if share == Share::Coarse {
        first_coarse
    } else {
        LEAF
    };
    while half >= lowest {
        let bit = half as u32;
        for (at, &y) in order.iter().enumerate() {
            lower_before[at + 1] = lower_before[at] + u32::from(y & bit == 0);
        }
        // Every earlier node is full, so just half its points are lower ones.
        let descend = |node: u32, at: u32, upper: bool| {
            let lower = lower_before[at as usize] - node / 2;
            select_unpredictable(upper, (at + bit).wrapping_sub(lower), node + lower)
        };
        let node_of = |y: u32| y & !(2 * bit - 1);
        for (at, &y) in (0..).zip(&order) {
            let place = descend(node_of(y), at, y & bit != 0);
            next[place as usize] = y;
            place_of[y as usize] = select_unpredictable(y & bit == 0, place, NOWHERE);
        }
        if share == Share::Fine && half >= first_coarse {
            for (ranges, bounds) in ranges.iter_mut().zip(&bounds) {
                for (range, &bound) in ranges.iter_mut().zip(bounds) {
                    let (node, upper) = (node_of(bound), bound & bit != 0);
                    *range = [
                        descend(node, range[0], upper),
                        descend(node, range[1], upper),
                    ];
                }
            }
            std::mem::swap(&mut order, &mut next);
            half /= 2;
            continue;
        }
        (0..total).for_each(|x| {
            places[x] = if exists[x] {
                place_of[y[x] as usize]
            } else {
                NOWHERE
            }
        });
        Members::new(total, half).sweep(&places, near, |x, members| {
            // Until the two bounds part, what lies below them cancels.
            let parted = (bounds[x][0] ^ bounds[x][1]) >= bit;
            for (side, sign) in [(0, u32::MAX), (1, 1)] {
                let (bound, range) = (bounds[x][side], ranges[x][side]);
                let (node, upper) = (node_of(bound), bound & bit != 0);
                let lower = [
                    descend(node, range[0], false),
                    descend(node, range[1], false),
                ];
                if parted {
                    counts[x] = counts[x]
                        .wrapping_add((members.count(lower) * u32::from(upper)).wrapping_mul(sign));
                }
                ranges[x][side] = [
                    descend(node, range[0], upper),
                    descend(node, range[1], upper),
                ];
            }
        });
        std::mem::swap(&mut order, &mut next);
        half /= 2;
    }

    if share == Share::Coarse {
        let kept = |(count, &exists): (u32, &bool)| if exists { count } else { 0 };
        return counts.into_iter().zip(exists).map(kept).collect();
    }
    let (mut x_of, mut z_of) = (next, place_of);
    for x in 0..total {
        (x_of[y[x] as usize], z_of[y[x] as usize]) =
            (if exists[x] { x as u32 } else { NOWHERE }, z[x]);
    }
    let finish = |x: usize| {
        let ([x_start, x_end], [z_start, z_end]) = (near[x], near[z[x] as usize]);
        let inside = |(x, z): (&u32, &u32)| {
            u32::from(
                (x.wrapping_sub(x_start) < x_end - x_start)
                    & (z.wrapping_sub(z_start) < z_end - z_start),
            )
        };
        let among = |ys: Range<usize>| {
            x_of[ys.clone()]
                .iter()
                .zip(&z_of[ys])
                .map(inside)
                .sum::<u32>()
        };
        let [lower, upper] =
            bounds[x].map(|bound| among(bound as usize & !(LEAF - 1)..bound as usize));
        counts[x].wrapping_add(upper).wrapping_sub(lower)
    };
    (0..total)
        .map(|x| if exists[x] { finish(x) } else { 0 })
        .collect()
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
            let matches = Matches::count(&stretches, r, Share::All);
            let mut shared = Matches::count(&stretches, r, Share::Coarse);
            shared.add(&Matches::count(&stretches, r, Share::Fine));
            prop_assert_eq!(shared.approximate_entropy(), matches.approximate_entropy());
            prop_assert_eq!(shared.sample_entropy(), matches.sample_entropy());
            for (fast, plain) in [matches.approximate_entropy(), matches.sample_entropy()].into_iter().zip(plain(&stretches, r)) {
                prop_assert_eq!(fast.is_some(), plain.is_some());
                prop_assert!(fast.zip(plain).is_none_or(|(fast, plain)| (fast - plain).abs() < 1e-12));
            }
        }
    }
}
