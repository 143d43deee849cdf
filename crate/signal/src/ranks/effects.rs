//! The sizes of what the rank tests find, with 95% intervals.

use super::{
    MOST_EXACT, SignedRanks, cubic_ties, exact_p, order_of, sorted, subset_counts, u_counts,
};
use crate::distributions::{Z_95, noncentral_chi_squared_share, wilson_interval};
use crate::moments::Moments;

/// The share that a 95% interval misses.
const MISSED: f64 = 0.05;
/// Without ties, the variance of atanh(tau) is this over the number of pairs less four (Fieller, Hartley and Pearson 1957).
const FIELLER_VARIANCE: f64 = 0.437;
/// They find an end of an interval within 0 to 1 to nine decimals.
const HALVINGS: usize = 30;

/// An estimate, with its 95% interval where the sample is large enough to have one.
pub type Shift = (f64, Option<(f64, f64)>);

/// The pairwise value of this `rank`, counted from 1. `up_to` counts those at or below a bound.
fn nth(rank: usize, up_to: &impl Fn(f64) -> usize) -> f64 {
    // Floats are in the order of these integers, so 64 halvings find a value exactly, and no list of pairs is made.
    let flip = |bits: i64| if bits < 0 { bits ^ i64::MAX } else { bits };
    let float = |place: i64| f64::from_bits(flip(place) as u64);
    let mut low = flip(f64::MIN.to_bits() as i64);
    let mut high = f64::MAX.to_bits() as i64;
    while low + 1 < high {
        let middle = low.midpoint(high);
        if up_to(float(middle)) >= rank {
            high = middle;
        } else {
            low = middle;
        }
    }
    float(high) + 0.0
}

/// Hodges and Lehmann's estimate from `total` pairwise values. `null` is the exact distribution of the test's statistic;
/// without it, `variance` gives the interval. Both are those without ties, with which the interval holds at least 95%.
fn pairwise_median(
    total: usize,
    up_to: impl Fn(f64) -> usize,
    null: Option<Vec<f64>>,
    variance: f64,
) -> Shift {
    let outermost = match null {
        Some(counts) => (0..total / 2)
            .take_while(|&statistic| exact_p(&counts, statistic as f64) <= MISSED)
            .count(),
        None => (total as f64 / 2.0 + 0.5 - Z_95 * variance.sqrt()) as usize,
    };
    let nth = |rank: usize| nth(rank, &up_to);
    let median = nth(total.div_ceil(2)).midpoint(nth(total / 2 + 1));
    let interval = (outermost > 0).then(|| (nth(outermost), nth(total + 1 - outermost)));
    (median, interval)
}

/// The median of all differences `first − second`. Their number has to fit a `usize`.
pub fn shift(first: &[f64], second: &[f64]) -> Shift {
    let m = first.len();
    let n = second.len();
    let order = sorted(second);
    let up_to = |bound: f64| {
        first
            .iter()
            .map(|a| n - order.partition_point(|b| a - b > bound))
            .sum()
    };
    let null = (m.max(n) <= MOST_EXACT).then(|| u_counts(m, n));
    let variance = (m * n) as f64 * (m + n + 1) as f64 / 12.0;
    pairwise_median(m * n, up_to, null, variance)
}

/// The median of the means of every two differences.
pub fn paired_shift(differences: &[f64]) -> Shift {
    let n = differences.len();
    let order = sorted(differences);
    let up_to = |bound: f64| {
        (0..n)
            .map(|at| order[at..].partition_point(|b| order[at].midpoint(*b) <= bound))
            .sum()
    };
    let total = n * (n + 1) / 2;
    let null = (n <= MOST_EXACT).then(|| subset_counts(1..=n));
    pairwise_median(total, up_to, null, total as f64 * (2 * n + 1) as f64 / 12.0)
}

/// The matched-pairs rank-biserial correlation: 1 if all differences are positive, and −1 if all are negative.
///
/// The rises' share of the ranks is like a share of successes, so the interval is Wilson's, for the number of trials that
/// has the same variance when the signs are chance.
pub fn signed_rank_biserial(differences: &[f64]) -> Shift {
    let signed = SignedRanks::of(differences);
    let total = signed.rises + signed.falls;
    let share = signed.rises / total;
    let trials = total * total / (4.0 * signed.variance);
    let (low, high) = wilson_interval(share * trials, trials);
    let biserial = |share: f64| 2.0 * share - 1.0;
    let interval = (biserial(low.min(share)), biserial(high.max(share)));
    (biserial(share), Some(interval))
}

/// The share of the ranks' variance that lies between the groups, from Kruskal and Wallis's `h` over `count` values.
///
/// H is taken as non-central chi-squared. Its noise shrinks with 1 − ε², as that of a correlation does. The interval holds
/// each ε² from which √H would stray as far one time in twenty or more (Kent and Hainsworth 1995). It therefore holds the
/// estimate, and holds 0 just when the test's p is at least 0.05.
pub fn epsilon_squared(h: f64, count: usize, groups: usize) -> Shift {
    let most_h = count as f64 - 1.0;
    let estimate = (h / most_h).min(1.0);
    let is_plausible = |truth: f64| {
        let root = |share: f64| (share * most_h).sqrt() / (1.0 - truth);
        let centre = root(truth);
        let strayed = (root(estimate) - centre).abs();
        let below = |root: f64| {
            noncentral_chi_squared_share(root * root, groups as f64 - 1.0, centre * centre)
        };
        below(centre + strayed) - below((centre - strayed).max(0.0)) <= 1.0 - MISSED
    };
    let last_plausible = |mut beyond: f64| {
        let mut within = estimate;
        for _ in 0..HALVINGS {
            let middle = within.midpoint(beyond);
            if is_plausible(middle) {
                within = middle;
            } else {
                beyond = middle;
            }
        }
        within
    };
    let low = if is_plausible(0.0) {
        0.0
    } else {
        last_plausible(0.0)
    };
    // Groups that do not vary within leave no noise to judge by.
    let interval = (estimate < 1.0 - 1e-9).then(|| (low, last_plausible(1.0)));
    (estimate, interval)
}

/// The variance of tau-b, from leaving out each pair in turn.
fn jackknife_variance(x: &[f64], y: &[f64]) -> f64 {
    // For each pair, against all others: the agreements less the disagreements, and those that differ in x and in y.
    let own = |at: usize| {
        let mut sums = [0; 3];
        for (&a, &b) in x.iter().zip(y) {
            let in_x = order_of(x[at], a);
            let in_y = order_of(y[at], b);
            sums[0] += in_x * in_y;
            sums[1] += in_x.abs();
            sums[2] += in_y.abs();
        }
        sums.map(f64::from)
    };
    let each: Vec<[f64; 3]> = (0..x.len()).map(own).collect();
    let totals = [0, 1, 2].map(|part| each.iter().map(|sums| sums[part]).sum::<f64>() / 2.0);
    let without = |sums: &[f64; 3]| {
        let [score, in_x, in_y] = [0, 1, 2].map(|part| totals[part] - sums[part]);
        score / (in_x * in_y).sqrt()
    };
    let taus: Vec<f64> = each.iter().map(without).collect();
    Moments::of(&taus).population_sd().powi(2) * (x.len() as f64 - 1.0)
}

/// The interval of tau-b, on the scale of its atanh. Ties widen the scatter, so with them the jackknife's variance is
/// taken where it is larger than Fieller's. There is none where a column varies in one pair alone.
pub fn kendall_interval(x: &[f64], y: &[f64], tau: f64) -> Option<(f64, f64)> {
    if x.len() <= 4 || tau.abs() >= 1.0 {
        return None;
    }
    let mut variance = FIELLER_VARIANCE / (x.len() as f64 - 4.0);
    if cubic_ties(x) + cubic_ties(y) > 0.0 {
        let jackknifed = jackknife_variance(x, y) / (1.0 - tau * tau).powi(2);
        if !jackknifed.is_finite() {
            return None;
        }
        variance = variance.max(jackknifed);
    }
    let reach = Z_95 * variance.sqrt();
    Some(((tau.atanh() - reach).tanh(), (tau.atanh() + reach).tanh()))
}
