//! Rank tests, with two-sided p-values: exact for samples of up to 50 without ties, and otherwise approximate.

use crate::distributions::{Z_95, chi_squared_tail, normal_tail};

const MOST_EXACT: usize = 50;

#[derive(Clone, Copy, Debug)]
pub struct Tested {
    pub statistic: f64,
    /// NaN if all values are tied.
    pub p_value: f64,
    pub is_exact: bool,
}

/// Differences that are equal to nine decimals are ties.
pub fn tidy(difference: f64) -> f64 {
    if difference.abs() < 1e6 {
        (difference * 1e9).round() / 1e9 + 0.0
    } else {
        difference
    }
}

pub(crate) fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_by(f64::total_cmp);
    values
}

/// How many of `sorted` lie below `value`, with half of those that equal it.
pub(crate) fn placement(sorted: &[f64], value: f64) -> f64 {
    (sorted.partition_point(|&other| other < value)
        + sorted.partition_point(|&other| other <= value)) as f64
        / 2.0
}

/// From 1; equal values share their mean rank.
fn ranks(values: &[f64]) -> Vec<f64> {
    let order = sorted(values);
    values
        .iter()
        .map(|&value| placement(&order, value) + 0.5)
        .collect()
}

/// The sum of `term` over the sizes of the groups of equal values.
fn over_ties(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    sorted(values)
        .chunk_by(|a, b| a == b)
        .map(|tied| term(tied.len() as f64))
        .sum()
}

fn cubic_ties(values: &[f64]) -> f64 {
    over_ties(values, |size| size.powi(3) - size)
}

/// Twice the share of `counts` at or below `statistic`, for a symmetric distribution.
fn exact_p(counts: &[f64], statistic: f64) -> f64 {
    (2.0 * counts[..=statistic as usize].iter().sum::<f64>() / counts.iter().sum::<f64>()).min(1.0)
}

fn normal_p(distance: f64, variance: f64) -> f64 {
    if variance > 1e-9 {
        (2.0 * normal_tail(distance / variance.sqrt())).min(1.0)
    } else {
        f64::NAN
    }
}

/// The number of orders of two samples that give each U. It only adds, so the far tails keep their digits.
fn u_counts(first: usize, second: usize) -> Vec<f64> {
    let mut by_first = vec![vec![0.0; first * second + 1]; first + 1];
    by_first.iter_mut().for_each(|counts| counts[0] = 1.0);
    for taken in 1..=second {
        for size in 1..=first {
            for u in taken..=size * taken {
                by_first[size][u] += by_first[size - 1][u - taken];
            }
        }
    }
    by_first.swap_remove(first)
}

/// The number of subsets of 1 to `count` with each sum.
fn rank_sum_counts(count: usize) -> Vec<f64> {
    let mut counts = vec![0.0; count * (count + 1) / 2 + 1];
    counts[0] = 1.0;
    for rank in 1..=count {
        (rank..counts.len())
            .rev()
            .for_each(|sum| counts[sum] += counts[sum - rank]);
    }
    counts
}

/// The statistic is the smaller U. The approximation corrects for ties and for continuity.
pub fn mann_whitney(first: &[f64], second: &[f64]) -> Tested {
    let (m, n, order) = (first.len() as f64, second.len() as f64, sorted(second));
    let u: f64 = first.iter().map(|&value| placement(&order, value)).sum();
    let (statistic, ties) = (u.min(m * n - u), cubic_ties(&[first, second].concat()));
    let is_exact = ties == 0.0 && first.len().max(second.len()) <= MOST_EXACT;
    let p_value = if is_exact {
        exact_p(&u_counts(first.len(), second.len()), statistic)
    } else {
        normal_p(
            m * n / 2.0 - statistic - 0.5,
            m * n / 12.0 * (m + n + 1.0 - ties / ((m + n) * (m + n - 1.0))),
        )
    };
    Tested {
        statistic,
        p_value,
        is_exact,
    }
}

/// H, corrected for ties, against chi-squared.
pub fn kruskal_wallis(groups: &[Vec<f64>]) -> Tested {
    let all = groups.concat();
    let (n, order) = (all.len() as f64, sorted(&all));
    let between = groups.iter().map(|group| {
        let excess: f64 = group
            .iter()
            .map(|&value| placement(&order, value) - n / 2.0)
            .sum();
        excess * excess / group.len() as f64
    });
    let statistic =
        12.0 * between.sum::<f64>() / (n * (n + 1.0)) / (1.0 - cubic_ties(&all) / (n.powi(3) - n));
    Tested {
        statistic,
        p_value: chi_squared_tail(statistic, groups.len() as f64 - 1.0),
        is_exact: false,
    }
}

/// The rank sums of the rises and of the falls among [`tidy`] differences, and their sizes without the zeros.
fn signed_ranks(differences: &[f64]) -> (f64, f64, Vec<f64>) {
    let changes = || differences.iter().filter(|&&difference| difference != 0.0);
    let sizes: Vec<f64> = changes().map(|difference| difference.abs()).collect();
    let rises: f64 = changes()
        .zip(ranks(&sizes))
        .filter(|(change, _)| **change > 0.0)
        .map(|(_, rank)| rank)
        .sum();
    (
        rises + 0.0,
        sizes.len() as f64 * (sizes.len() as f64 + 1.0) / 2.0 - rises,
        sizes,
    )
}

/// Of [`tidy`] differences. Zeros are dropped, and the statistic is the smaller rank sum.
pub fn wilcoxon(differences: &[f64]) -> Tested {
    let (rises, falls, sizes) = signed_ranks(differences);
    let (statistic, n, ties) = (rises.min(falls), sizes.len() as f64, cubic_ties(&sizes));
    let is_exact = ties == 0.0 && (1..=MOST_EXACT).contains(&sizes.len());
    let p_value = if is_exact {
        exact_p(&rank_sum_counts(sizes.len()), statistic)
    } else {
        normal_p(
            n * (n + 1.0) / 4.0 - statistic,
            n * (n + 1.0) * (2.0 * n + 1.0) / 24.0 - ties / 48.0,
        )
    };
    Tested {
        statistic,
        p_value,
        is_exact,
    }
}

/// The matched-pairs rank-biserial correlation: 1 if all differences are positive, and −1 if all are negative.
pub fn signed_rank_biserial(differences: &[f64]) -> f64 {
    let (rises, falls, _) = signed_ranks(differences);
    (rises - falls) / (rises + falls)
}

/// The statistic is tau-b. The time grows with the square of the length.
pub fn kendall(x: &[f64], y: &[f64]) -> Tested {
    let sign = |a: f64, b: f64| i64::from(a > b) - i64::from(a < b);
    let agreement = |at: usize| {
        x[..at]
            .iter()
            .zip(y)
            .map(|(&a, &b)| sign(x[at], a) * sign(y[at], b))
            .sum::<i64>()
    };
    let (score, n) = (
        (0..x.len()).map(agreement).sum::<i64>() as f64,
        x.len() as f64,
    );
    let both = |term: fn(f64) -> f64| (over_ties(x, term), over_ties(y, term));
    let (all, tied) = (n * (n - 1.0), both(|t| t * (t - 1.0)));
    let is_exact = tied == (0.0, 0.0) && x.len() <= MOST_EXACT;
    let p_value = if is_exact {
        let inversions = (2..=x.len()).fold(vec![1.0], |counts: Vec<f64>, size| {
            let ways = |total: usize| {
                counts
                    .iter()
                    .take(total + 1)
                    .skip((total + 1).saturating_sub(size))
                    .sum()
            };
            (0..counts.len() + size - 1).map(ways).collect()
        });
        exact_p(&inversions, (all / 2.0 - score.abs()) / 2.0)
    } else {
        let (spread, triples) = (
            both(|t| t * (t - 1.0) * (2.0 * t + 5.0)),
            both(|t| t * (t - 1.0) * (t - 2.0)),
        );
        let variance = (all * (2.0 * n + 5.0) - spread.0 - spread.1) / 18.0
            + tied.0 * tied.1 / (2.0 * all)
            + triples.0 * triples.1 / (9.0 * all * (n - 2.0));
        normal_p(score.abs(), variance)
    };
    Tested {
        statistic: 2.0 * score / ((all - tied.0) * (all - tied.1)).sqrt(),
        p_value,
        is_exact,
    }
}

/// The 95% interval of tau from `count` pairs (Fieller, Hartley and Pearson 1957).
pub fn kendall_interval(tau: f64, count: usize) -> Option<(f64, f64)> {
    let reach = Z_95 * (0.437 / (count as f64 - 4.0)).sqrt();
    (count > 4 && tau.abs() < 1.0)
        .then(|| ((tau.atanh() - reach).tanh(), (tau.atanh() + reach).tanh()))
}

/// Holm's step-down correction, in the order of `p_values`.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let order = sorted(p_values);
    let up_to = |p: f64| {
        let steps = order.iter().take_while(|&&other| other <= p).enumerate();
        steps
            .map(|(step, other)| other * (order.len() - step) as f64)
            .fold(0.0, f64::max)
            .min(1.0)
    };
    p_values.iter().map(|&p| up_to(p)).collect()
}

/// A median of many pairwise values, with its 95% interval where the sample is large enough to have one.
pub type Shift = (f64, Option<(f64, f64)>);

/// Hodges and Lehmann's estimate from `total` pairwise values, of which `up_to` counts those at or below a bound.
/// `null` is the exact distribution of the test's statistic; without it, `variance` gives the interval.
fn pairwise_median(
    total: usize,
    up_to: impl Fn(f64) -> usize,
    null: Option<Vec<f64>>,
    variance: f64,
) -> Shift {
    // Floats are in the order of these integers, so 64 halvings find a value exactly, and no list of pairs is made.
    let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let nth = |rank: usize| {
        let (mut low, mut high) = (flip(f64::MIN.to_bits() as i64), f64::MAX.to_bits() as i64);
        while low + 1 < high {
            let middle = low.midpoint(high);
            *(if up_to(f64::from_bits(flip(middle) as u64)) >= rank {
                &mut high
            } else {
                &mut low
            }) = middle;
        }
        f64::from_bits(flip(high) as u64) + 0.0
    };
    let rank = null.map_or(
        (total as f64 / 2.0 + 0.5 - Z_95 * variance.sqrt()) as usize,
        |counts| {
            (0..total / 2)
                .take_while(|&statistic| exact_p(&counts, statistic as f64) <= 0.05)
                .count()
        },
    );
    (
        nth(total.div_ceil(2)).midpoint(nth(total / 2 + 1)),
        (rank > 0).then(|| (nth(rank), nth(total + 1 - rank))),
    )
}

/// The median of all differences `first − second`. Their number has to fit a `usize`.
pub fn shift(first: &[f64], second: &[f64]) -> Shift {
    let (m, n, order) = (first.len(), second.len(), sorted(second));
    let up_to = |bound: f64| {
        first
            .iter()
            .map(|a| n - order.partition_point(|b| a - b > bound))
            .sum()
    };
    let null = (m.max(n) <= MOST_EXACT).then(|| u_counts(m, n));
    pairwise_median(
        m * n,
        up_to,
        null,
        (m * n) as f64 * (m + n + 1) as f64 / 12.0,
    )
}

/// The median of the means of every two differences.
pub fn paired_shift(differences: &[f64]) -> Shift {
    let (n, order) = (differences.len(), sorted(differences));
    let up_to = |bound: f64| {
        (0..n)
            .map(|at| order[at..].partition_point(|b| order[at].midpoint(*b) <= bound))
            .sum()
    };
    let (total, null) = (
        n * (n + 1) / 2,
        (n <= MOST_EXACT).then(|| rank_sum_counts(n)),
    );
    pairwise_median(total, up_to, null, total as f64 * (2 * n + 1) as f64 / 12.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Hollander and Wolfe's examples, with the results that R's wilcox.test gives for them.
    #[test]
    fn the_textbook_examples_are_reproduced() {
        let term = [0.80, 0.83, 1.89, 1.04, 1.45, 1.38, 1.91, 1.64, 0.73, 1.46];
        let early = [1.15, 0.88, 0.90, 0.74, 1.21];
        let (tested, (estimate, interval)) = (mann_whitney(&term, &early), shift(&term, &early));
        assert!(
            tested.is_exact && tested.statistic == 15.0 && (tested.p_value - 0.2544).abs() < 1e-4
        );
        assert_eq!(
            [estimate, interval.unwrap().0, interval.unwrap().1].map(tidy),
            [0.305, -0.15, 0.76]
        );

        let changes = [0.952, -0.147, 1.022, 0.43, 0.62, 0.59, 0.49, -0.08, 0.01];
        let (tested, (estimate, interval)) = (wilcoxon(&changes), paired_shift(&changes));
        assert!(tested.statistic == 5.0 && (tested.p_value - 0.03906).abs() < 1e-5);
        assert_eq!(
            [estimate, interval.unwrap().0, interval.unwrap().1].map(tidy),
            [0.46, 0.01, 0.786]
        );
    }

    #[test]
    fn holm_never_lets_a_larger_p_overtake_a_smaller_one() {
        assert_eq!(
            holm(&[0.04, 0.01, 0.03, 0.5])
                .into_iter()
                .map(tidy)
                .collect::<Vec<_>>(),
            [0.09, 0.04, 0.09, 0.5]
        );
    }
}
