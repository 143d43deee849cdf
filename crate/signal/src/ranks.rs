//! Rank tests, with two-sided p-values: exact for small samples, and otherwise approximate.

mod effects;

pub use self::effects::{
    Shift, epsilon_squared, kendall_interval, paired_shift, shift, signed_rank_biserial,
};
use crate::distributions::{chi_squared_tail, normal_tail};

/// The size of a sample without ties, up to which a p-value is exact.
const MOST_EXACT: usize = 50;
/// The same with ties, in values of both groups together or in pairs that differ.
const MOST_EXACT_TIED: usize = 30;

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

/// The number of subsets of `items` with each sum.
fn subset_counts(items: impl Iterator<Item = usize> + Clone) -> Vec<f64> {
    let mut counts = vec![0.0; items.clone().sum::<usize>() + 1];
    counts[0] = 1.0;
    for item in items {
        for sum in (item..counts.len()).rev() {
            counts[sum] += counts[sum - item];
        }
    }
    counts
}

/// Mid-ranks are halves, so twice each is a whole number.
fn doubled_ranks(values: &[f64]) -> Vec<usize> {
    let doubled = |rank: f64| (2.0 * rank) as usize;
    ranks(values).into_iter().map(doubled).collect()
}

/// Over every way to deal the mid-ranks into two groups. With ties the two tails differ, and the smaller is doubled.
fn permuted_rank_sum_p(first: &[f64], second: &[f64]) -> f64 {
    let ranks = doubled_ranks(&[first, second].concat());
    let total: usize = ranks.iter().sum();
    let mut by_size = vec![vec![0.0; total + 1]; first.len() + 1];
    by_size[0][0] = 1.0;
    for &rank in &ranks {
        for size in (1..=first.len()).rev() {
            for sum in rank..=total {
                by_size[size][sum] += by_size[size - 1][sum - rank];
            }
        }
    }
    let counts = &by_size[first.len()];
    let found: usize = ranks[..first.len()].iter().sum();
    let below: f64 = counts[..=found].iter().sum();
    let above: f64 = counts[found..].iter().sum();
    (2.0 * below.min(above) / counts.iter().sum::<f64>()).min(1.0)
}

/// The statistic is the smaller U. The approximation corrects for ties and for continuity.
pub fn mann_whitney(first: &[f64], second: &[f64]) -> Tested {
    let m = first.len() as f64;
    let n = second.len() as f64;
    let order = sorted(second);
    let u: f64 = first.iter().map(|&value| placement(&order, value)).sum();
    let statistic = u.min(m * n - u);
    let all = [first, second].concat();
    let ties = cubic_ties(&all);
    let varies = all.iter().any(|&value| value != all[0]);

    let exact = if ties == 0.0 && first.len().max(second.len()) <= MOST_EXACT {
        Some(exact_p(&u_counts(first.len(), second.len()), statistic))
    } else if varies && all.len() <= MOST_EXACT_TIED {
        Some(permuted_rank_sum_p(first, second))
    } else {
        None
    };
    let variance = m * n / 12.0 * (m + n + 1.0 - ties / ((m + n) * (m + n - 1.0)));
    let approximate = if varies {
        normal_p(m * n / 2.0 - statistic - 0.5, variance)
    } else {
        f64::NAN
    };
    Tested {
        statistic,
        p_value: exact.unwrap_or(approximate),
        is_exact: exact.is_some(),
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

/// The ranks of the sizes of [`tidy`] differences, without the zeros.
struct SignedRanks {
    sizes: Vec<f64>,
    /// The sums of the ranks of the positive and of the negative differences.
    rises: f64,
    falls: f64,
    /// Of either sum, if the signs are chance.
    variance: f64,
}

impl SignedRanks {
    fn of(differences: &[f64]) -> Self {
        let changes = || differences.iter().filter(|&&difference| difference != 0.0);
        let sizes: Vec<f64> = changes().map(|change| change.abs()).collect();
        let mut rises = 0.0;
        let mut falls = 0.0;
        let mut variance = 0.0;
        for (&change, rank) in changes().zip(ranks(&sizes)) {
            if change > 0.0 {
                rises += rank;
            } else {
                falls += rank;
            }
            variance += rank * rank / 4.0;
        }
        Self {
            sizes,
            rises,
            falls,
            variance,
        }
    }
}

/// Of [`tidy`] differences. Zeros are dropped, and the statistic is the smaller rank sum.
pub fn wilcoxon(differences: &[f64]) -> Tested {
    let signed = SignedRanks::of(differences);
    let statistic = signed.rises.min(signed.falls);
    let most_exact = if cubic_ties(&signed.sizes) == 0.0 {
        MOST_EXACT
    } else {
        MOST_EXACT_TIED
    };
    let is_exact = (1..=most_exact).contains(&signed.sizes.len());
    let p_value = if is_exact {
        let counts = subset_counts(doubled_ranks(&signed.sizes).into_iter());
        exact_p(&counts, 2.0 * statistic)
    } else {
        normal_p((signed.rises - signed.falls).abs() / 2.0, signed.variance)
    };
    Tested {
        statistic,
        p_value,
        is_exact,
    }
}

/// The sign of `a − b`.
fn order_of(a: f64, b: f64) -> i32 {
    i32::from(a > b) - i32::from(a < b)
}

/// The number of orders of `count` items with each number of inversions.
fn inversion_counts(count: usize) -> Vec<f64> {
    let mut counts = vec![1.0];
    for size in 2..=count {
        let mut next = vec![0.0; counts.len() + size - 1];
        for (before, ways) in counts.iter().enumerate() {
            for total in &mut next[before..before + size] {
                *total += ways;
            }
        }
        counts = next;
    }
    counts
}

/// The statistic is tau-b. The time grows with the square of the length.
pub fn kendall(x: &[f64], y: &[f64]) -> Tested {
    // The pairs that agree in their order, less those that disagree.
    let mut score = 0.0;
    for at in 0..x.len() {
        let earlier = x[..at].iter().zip(y);
        let agreements = earlier.map(|(&a, &b)| order_of(x[at], a) * order_of(y[at], b));
        score += f64::from(agreements.sum::<i32>());
    }

    // Pairs are counted in both orders.
    let n = x.len() as f64;
    let all = n * (n - 1.0);
    let of_both = |term: fn(f64) -> f64| (over_ties(x, term), over_ties(y, term));
    let tied = of_both(|t| t * (t - 1.0));
    let is_exact = tied == (0.0, 0.0) && x.len() <= MOST_EXACT;
    let p_value = if is_exact {
        exact_p(&inversion_counts(x.len()), (all / 2.0 - score.abs()) / 2.0)
    } else if tied.0 == all || tied.1 == all {
        f64::NAN
    } else {
        let spread = of_both(|t| t * (t - 1.0) * (2.0 * t + 5.0));
        let triples = of_both(|t| t * (t - 1.0) * (t - 2.0));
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
