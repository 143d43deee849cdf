//! k-means of points in space, and how well a partition repeats.

use ndarray::{Array2, Axis};

use crate::components::eigen;
use crate::moments::Moments;
use crate::peaks::largest;
use crate::random::Random;

type Point = [f64; 3];

pub fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2) + (a[2] - b[2]).powi(2)).sqrt()
}

pub fn nearest(centres: &[Point], point: Point) -> usize {
    largest(0..centres.len(), |index| -distance(centres[index], point)).unwrap_or(0)
}

fn to_nearest(centres: &[Point], point: Point) -> f64 {
    distance(centres[nearest(centres, point)], point)
}

/// Lloyd's iterations from the start of k-means++ (Arthur and Vassilvitskii 2007).
fn once(points: &[Point], k: usize, random: &mut Random) -> Vec<Point> {
    let mut centres = vec![points[random.below(points.len())]];
    while centres.len() < k {
        let weights: Vec<f64> = points
            .iter()
            .map(|&point| to_nearest(&centres, point).powi(2))
            .collect();
        let mut rest = random.uniform() * weights.iter().sum::<f64>();
        let drawn = weights.iter().position(|weight| {
            rest -= weight;
            rest < 0.0
        });
        let Some(drawn) = drawn else { break };
        centres.push(points[drawn]);
    }
    for _ in 0..100 {
        let mut sums = vec![([0.0; 3], 0.0); centres.len()];
        for point in points {
            let (sum, count) = &mut sums[nearest(&centres, *point)];
            (*sum, *count) = (
                std::array::from_fn(|axis| sum[axis] + point[axis]),
                *count + 1.0,
            );
        }
        let filled = sums.into_iter().filter(|(_, count)| *count > 0.0);
        let moved: Vec<Point> = filled
            .map(|(sum, count)| sum.map(|sum| sum / count))
            .collect();
        if std::mem::replace(&mut centres, moved) == centres {
            break;
        }
    }
    centres
}

/// The centres with the least squared distance among `starts` tries; fewer than `k` if there are fewer distinct points.
pub fn k_means(points: &[Point], k: usize, starts: usize, random: &mut Random) -> Vec<Point> {
    let cost = |centres: &[Point]| {
        points
            .iter()
            .map(|&point| to_nearest(centres, point).powi(2))
            .sum::<f64>()
    };
    let tries = (0..starts)
        .map(|_| once(points, k, random))
        .map(|centres| (cost(&centres), centres));
    tries
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
        .unwrap_or_default()
}

/// Whether each point's distance to its centre is more than `limit_sd` above the mean of those distances.
pub fn outliers(points: &[Point], centres: &[Point], limit_sd: f64) -> Vec<bool> {
    let distances: Vec<f64> = points
        .iter()
        .map(|&point| to_nearest(centres, point))
        .collect();
    let moments = Moments::of(&distances);
    distances
        .iter()
        .map(|distance| {
            *distance > moments.mean + limit_sd * moments.sample_variance().sqrt() + 1e-9
        })
        .collect()
}

/// 1 for equal partitions, and about 0 for unrelated ones (Hubert and Arabie 1985).
fn adjusted_rand(a: &[usize], b: &[usize]) -> f64 {
    let pairs = || (0..a.len()).flat_map(|i| (0..i).map(move |j| (a[i] == a[j], b[i] == b[j])));
    let count = |wanted: fn(&(bool, bool)) -> bool| pairs().filter(wanted).count() as f64;
    let (first, second) = (count(|pair| pair.0), count(|pair| pair.1));
    let by_chance = first * second / count(|_| true);
    (count(|pair| pair.0 && pair.1) - by_chance) / ((first + second) / 2.0 - by_chance)
}

/// The mean agreement of the partition by `centres` with those found anew from 40 draws of four fifths of the points.
pub fn stability(points: &[Point], centres: &[Point], random: &mut Random) -> f64 {
    const DRAWS: usize = 40;
    let partition = |centres: &[Point]| {
        points
            .iter()
            .map(|&point| nearest(centres, point))
            .collect::<Vec<_>>()
    };
    let (whole, mut shuffled) = (partition(centres), points.to_vec());
    let agreement = |_| {
        random.shuffle(&mut shuffled);
        adjusted_rand(
            &whole,
            &partition(&k_means(
                &shuffled[..4 * points.len() / 5],
                centres.len(),
                8,
                random,
            )),
        )
    };
    (0..DRAWS).map(agreement).sum::<f64>() / DRAWS as f64
}

/// The logarithm of the share of the points' variance that is left within k clusters, for each of `ks`.
fn left_within(points: &[Point], ks: &[usize], random: &mut Random) -> Vec<f64> {
    // Few starts do, since the scatters are treated alike.
    const STARTS: usize = 4;
    let mut squares = |k: usize| -> f64 {
        let centres = k_means(points, k, STARTS, random);
        points
            .iter()
            .map(|&point| to_nearest(&centres, point).powi(2))
            .sum()
    };
    let all = squares(1);
    ks.iter()
        .map(|&k| (squares(k) / all).max(f64::EPSILON).ln())
        .collect()
}

/// The SDs of the points along their principal axes.
fn principal_sds(points: &[Point]) -> Point {
    let mut centred = Array2::from(points.to_vec());
    centred -= &(centred.sum_axis(Axis(0)) / points.len() as f64);
    let (squares, _) = eigen(&centred.t().dot(&centred));
    std::array::from_fn(|axis| (squares[axis].max(0.0) / points.len() as f64).sqrt())
}

fn uniform_in_ellipsoid(radii: Point, random: &mut Random) -> Point {
    loop {
        let point = [(); 3].map(|()| 2.0 * random.uniform() - 1.0);
        if distance(point, [0.0; 3]) <= 1.0 {
            return std::array::from_fn(|axis| point[axis] * radii[axis]);
        }
    }
}

/// For each of `ks`, the chance that a uniform scatter falls into clusters as tight as these points do, for any of `ks`.
/// The scatters fill an ellipsoid of the points' own proportions, as in the gap statistic (Tibshirani and others 2001).
pub fn chance_of_scatter(points: &[Point], ks: &[usize], random: &mut Random) -> Vec<f64> {
    const SCATTERS: usize = 99;
    // More points take long, and only make slight unevenness count.
    const MOST_POINTS: usize = 120;
    let mut points = points.to_vec();
    random.shuffle(&mut points);
    points.truncate(MOST_POINTS);
    let radii = principal_sds(&points);
    let mut sets = vec![left_within(&points, ks, random)];
    for _ in 0..SCATTERS {
        let scatter: Vec<Point> = points
            .iter()
            .map(|_| uniform_in_ellipsoid(radii, random))
            .collect();
        sets.push(left_within(&scatter, ks, random));
    }

    // Each k has its own scale, so tightness is counted in SDs of that k.
    let scales: Vec<Moments> = (0..ks.len())
        .map(|index| Moments::of(&sets.iter().map(|set| set[index]).collect::<Vec<_>>()))
        .collect();
    let tightness = |set: &Vec<f64>| -> Vec<f64> {
        let scaled = set.iter().zip(&scales);
        scaled
            .map(|(left, scale)| (scale.mean - left) / scale.population_sd().max(f64::EPSILON))
            .collect()
    };
    let tightest: Vec<f64> = sets[1..]
        .iter()
        .map(|set| tightness(set).into_iter().fold(f64::MIN, f64::max))
        .collect();
    let chance = |own: f64| {
        let as_tight = tightest.iter().filter(|&&other| other >= own).count();
        (as_tight + 1) as f64 / (SCATTERS + 1) as f64
    };
    tightness(&sets[0]).into_iter().map(chance).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn three_clouds_are_found_and_are_more_stable_than_five() {
        let (truth, mut random) = (
            [[0.0; 3], [50.0, 0.0, 0.0], [0.0, 50.0, 0.0]],
            Random::new(1),
        );
        let mut points: Vec<Point> = (0..45)
            .map(|at| truth[at % 3].map(|x| x + 3.0 * random.normal()))
            .collect();
        let [three, five] = [3, 5].map(|k| k_means(&points, k, 20, &mut random));
        assert!(truth.iter().all(|&centre| to_nearest(&three, centre) < 3.0));
        assert!(
            stability(&points, &three, &mut random) > 0.99
                && stability(&points, &five, &mut random) < 0.9
        );
        points.push([0.0, 0.0, 25.0]);
        assert_eq!(
            outliers(&points, &three, 2.5).iter().position(|&far| far),
            Some(45)
        );
    }

    /// The example in scikit-learn's manual.
    #[test]
    fn the_adjusted_rand_index_has_its_published_value() {
        assert!((adjusted_rand(&[0, 0, 1, 2], &[0, 0, 1, 1]) - 0.5714).abs() < 1e-4);
    }
}
