//! Infomax ICA (Bell and Sejnowski 1995; extended: Lee and others 1999), solved by Picard (Ablin and others 2018).

use std::collections::VecDeque;

use nalgebra::DMatrix;
use ndarray::{Array2, ArrayView2, Axis, s};
use serde::{Deserialize, Serialize};

use crate::components::eigen;
use crate::random::Random;
use crate::rows::{self, BLOCK, Row, TILE};

const LANES: usize = 8;
/// The number of past steps from which the curvature is estimated.
const MEMORY: usize = 60;
/// A flatter direction would give a step that overshoots.
const LEAST_CURVATURE: f64 = 0.05;
/// The first, rough steps take one sample in this many, if that leaves four for each unknown.
const STRIDE: usize = 7;
/// A direction with less than this share of the largest variance holds only rounding.
const RANK_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Options {
    pub most_components: usize,
    /// Also separates sources with flat distributions, such as mains.
    pub extended: bool,
    /// On the largest element of the relative gradient.
    pub tolerance: f64,
    pub most_iterations: usize,
    pub seed: u32,
}

#[derive(Serialize, Deserialize)]
pub struct Decomposition {
    /// Channels by components: each column is a map.
    pub mixing: Array2<f64>,
    /// Components by channels.
    pub unmixing: Array2<f64>,
    /// Of the data, which may be more than the number of components.
    pub rank: usize,
    pub iterations: usize,
    pub converged: bool,
}

fn dense(matrix: &Array2<f64>) -> DMatrix<f64> {
    DMatrix::from_fn(matrix.nrows(), matrix.ncols(), |row, column| {
        matrix[(row, column)]
    })
}

fn inverse(matrix: &Array2<f64>) -> Option<Array2<f64>> {
    dense(matrix)
        .try_inverse()
        .map(|inverse| Array2::from_shape_fn(matrix.dim(), |index| inverse[index]))
}

fn inner(a: &Array2<f64>, b: &Array2<f64>) -> f64 {
    (a * b).sum()
}

/// e^(−2·size) to the precision of f32, without a call or a branch, so that it runs in vector instructions.
#[inline(always)]
fn decay(size: f32) -> f32 {
    const SHIFT: f32 = 12_582_912.0;
    let power = -2.0 * std::f32::consts::LOG2_E * if size < 20.0 { size } else { 20.0 };
    let shifted = power + SHIFT;
    let x = (power - (shifted - SHIFT)) * std::f32::consts::LN_2;
    let series = 1.0
        + x * (1.0
            + x * (0.5
                + x * (1.0 / 6.0 + x * (1.0 / 24.0 + x * (1.0 / 120.0 + x * (1.0 / 720.0))))));
    series * f32::from_bits(shifted.to_bits().wrapping_add(127) << 23)
}

/// Writes the tanh of a block's `values` to `scores`, and gives the sum of ln(2·cosh).
fn tanh_and_cost(values: &Row, scores: &mut Row) -> f64 {
    // The compiler vectorises these two loops, and does not if they are one.
    let mut factors = [1f32; BLOCK];
    for ((value, score), factor) in values.iter().zip(scores).zip(&mut factors) {
        let small = decay(value.abs());
        (*score, *factor) = (
            ((1.0 - small) / (1.0 + small)).copysign(*value),
            1.0 + small,
        );
    }
    let (mut sums, mut products) = ([0f32; LANES], [1f32; LANES]);
    for (values, factors) in values
        .as_chunks::<LANES>()
        .0
        .iter()
        .zip(factors.as_chunks::<LANES>().0)
    {
        sums = std::array::from_fn(|lane| sums[lane] + values[lane].abs());
        products = std::array::from_fn(|lane| products[lane] * factors[lane]);
    }
    sums.map(f64::from).iter().sum::<f64>() + products.map(f64::from).iter().product::<f64>().ln()
}

/// The likelihood's value and slopes at one unmixing.
struct State {
    loss: f64,
    gradient: Array2<f64>,
    /// The mean of ψ′(yᵢ)·yⱼ², if it was asked for.
    curvature: Option<Array2<f64>>,
    /// For the extended model: 1 for each peaked source and −1 for each flat one, as this state suggests them.
    signs: Vec<f32>,
}

/// The sources at an unmixing near the present one, in blocks padded with zeros. Only the small remaining change is
/// applied in f32, which keeps the gradient exact far below the precision of f32 itself.
struct Sources {
    blocks: Vec<Vec<Row>>,
    count: usize,
}

impl Sources {
    fn new(unmixing: &Array2<f64>, data: ArrayView2<f64>) -> Self {
        let block = |part: ArrayView2<f64>| {
            let mut block = vec![[0.0; BLOCK]; unmixing.nrows().next_multiple_of(TILE)];
            for (row, values) in block.iter_mut().zip(unmixing.dot(&part).rows()) {
                row.iter_mut()
                    .zip(values)
                    .for_each(|(slot, &value)| *slot = value as f32);
            }
            block
        };
        Self {
            blocks: data.axis_chunks_iter(Axis(1), BLOCK).map(block).collect(),
            count: data.ncols(),
        }
    }

    /// The state after `change` is applied to the sources. `signs` is empty for plain Infomax.
    fn state(&self, change: &Array2<f64>, signs: &[f32], with_curvature: bool) -> State {
        let (size, count) = (change.nrows(), self.count as f64);
        let identity = Array2::<f64>::eye(size);
        let (step, mut loss) = (rows::tiled(&(change - &identity)), 0.0);
        let [mut values, mut scores, mut slopes] =
            [(); 3].map(|()| vec![[0.0; BLOCK]; size.next_multiple_of(TILE)]);
        let [mut gradient, mut curvature] = [(); 2].map(|()| Array2::<f64>::zeros((size, size)));
        let mut shapes = vec![[0.0; 3]; signs.len()];
        for block in &self.blocks {
            rows::moved(&step, block, &mut values);
            for (row, ((values, scores), slopes)) in values[..size]
                .iter()
                .zip(&mut scores)
                .zip(&mut slopes)
                .enumerate()
            {
                let cost = tanh_and_cost(values, scores);
                let Some(&sign) = signs.get(row) else {
                    loss += cost;
                    if with_curvature {
                        slopes
                            .iter_mut()
                            .zip(&*scores)
                            .for_each(|(slope, score)| *slope = 1.0 - score * score);
                    }
                    continue;
                };
                let mut sums = [0.0; 3];
                for ((value, score), slope) in values.iter().zip(scores).zip(slopes) {
                    sums = [
                        sums[0] + value * value,
                        sums[1] + *score * *score,
                        sums[2] + *score * value,
                    ];
                    (*slope, *score) =
                        (1.0 + sign * (1.0 - *score * *score), value + sign * *score);
                }
                loss += f64::from(sign) * cost + f64::from(sums[0]) / 2.0;
                shapes[row]
                    .iter_mut()
                    .zip(sums)
                    .for_each(|(total, sum)| *total += f64::from(sum) / count);
            }
            rows::add_products(&scores, &values, &mut gradient);
            if with_curvature {
                values
                    .as_flattened_mut()
                    .iter_mut()
                    .for_each(|value| *value *= *value);
                rows::add_products(&slopes, &values, &mut curvature);
            }
        }
        let sign = |[power, squared, crossed]: [f64; 3]| {
            ((1.0 - squared) * power - crossed).signum() as f32
        };
        State {
            loss: loss / count - dense(change).determinant().abs().ln(),
            gradient: gradient / count - identity,
            curvature: with_curvature.then(|| curvature / count),
            signs: shapes.into_iter().map(sign).collect(),
        }
    }
}

/// The step of L-BFGS, starting from the Hessian that independent sources would have, made positive.
fn direction(
    gradient: &Array2<f64>,
    curvature: &Array2<f64>,
    past: &VecDeque<[Array2<f64>; 2]>,
) -> Array2<f64> {
    let mut rest = gradient.clone();
    let mut shares = Vec::new();
    for [step, change] in past.iter().rev() {
        let share = inner(step, &rest) / inner(step, change);
        rest.scaled_add(-share, change);
        shares.push(share);
    }
    let mut solved = Array2::from_shape_fn(rest.dim(), |(i, j)| {
        let (own, other) = (curvature[(i, j)], curvature[(j, i)]);
        let lift = (LEAST_CURVATURE - (own + other - (own - other).hypot(2.0)) / 2.0).max(0.0);
        if i == j {
            rest[(i, i)] / (1.0 + own)
        } else {
            ((other + lift) * rest[(i, j)] - rest[(j, i)]) / ((own + lift) * (other + lift) - 1.0)
        }
    });
    for ([step, change], share) in past.iter().zip(shares.into_iter().rev()) {
        let back = inner(change, &solved) / inner(step, change);
        solved.scaled_add(share - back, step);
    }
    -solved
}

/// The unmixing of white `data` from the start `base`, the number of steps, and whether they reached the tolerance.
fn solve(
    data: ArrayView2<f64>,
    mut base: Array2<f64>,
    options: Options,
    mut go_on: impl FnMut(f64) -> bool,
) -> (Array2<f64>, usize, bool) {
    let size = data.nrows();
    let (mut sources, mut change, mut is_near) =
        (Sources::new(&base, data), Array2::eye(size), false);
    let mut signs = vec![1.0; if options.extended { size } else { 0 }];
    let mut state = sources.state(&change, &signs, true);
    let (mut curvature, mut past) = (Array2::zeros((size, size)), VecDeque::new());
    for iteration in 0..options.most_iterations {
        let steepest = state
            .gradient
            .iter()
            .fold(0.0, |most: f64, value| most.max(value.abs()));
        if steepest < options.tolerance
            || !go_on((steepest.ln() / options.tolerance.ln()).clamp(0.0, 1.0))
        {
            return (change.dot(&base), iteration, steepest < options.tolerance);
        }
        let rebases = !is_near && steepest < 1e-4;
        if rebases {
            base = change.dot(&base);
            (sources, change, is_near) = (Sources::new(&base, data), Array2::eye(size), true);
        }
        if rebases || state.signs != signs {
            past.retain(|_| state.signs == signs);
            signs.clone_from(&state.signs);
            state = sources.state(&change, &signs, true);
        }
        curvature = state.curvature.take().unwrap_or(curvature);
        let search = |direction: Array2<f64>| {
            (0..10).find_map(|halvings| {
                let step = &direction / f64::from(1 << halvings);
                let moved = &change + &step.dot(&change);
                let next = sources.state(&moved, &signs, steepest > 0.1 || iteration % 6 == 0);
                // A fall too small to show in the loss still shows in its slopes at both ends.
                let by_slopes =
                    (inner(&state.gradient, &step) + inner(&next.gradient, &step)) / 2.0;
                let rise = next.loss - state.loss;
                (if rise.abs() < 1e-6 {
                    by_slopes < 0.0
                } else {
                    rise < 0.0
                })
                .then_some((step, moved, next))
            })
        };
        let found = search(direction(&state.gradient, &curvature, &past)).or_else(|| {
            past.clear();
            search(-&state.gradient)
        });
        let Some((step, moved, next)) = found else {
            return (change.dot(&base), iteration, false);
        };
        let turn = &next.gradient - &state.gradient;
        if inner(&step, &turn) > 0.0 {
            past.push_back([step, turn]);
            past.drain(..past.len().saturating_sub(MEMORY));
        }
        (change, state) = (moved, next);
    }
    (change.dot(&base), options.most_iterations, false)
}

/// Decomposes `data`, channels by samples with no mean, at its rank. None if it is flat. `go_on` hears the share that
/// is done, and may stop the work.
pub fn infomax(
    data: &Array2<f64>,
    options: Options,
    mut go_on: impl FnMut(f64) -> bool,
) -> Option<Decomposition> {
    let (variances, axes) = eigen(&(data.dot(&data.t()) / data.ncols() as f64));
    let rank = variances
        .iter()
        .take_while(|&&variance| variance > RANK_TOLERANCE * variances[0])
        .count();
    let size = Some(rank.min(options.most_components)).filter(|&size| size > 0)?;
    let spread = Array2::from_shape_fn((size, 1), |(at, _)| variances[at].sqrt());
    let whitening = &axes.slice(s![..size, ..]) / &spread;
    let (white, mut random) = (whitening.dot(data), Random::new(options.seed));
    let noise = Array2::from_shape_simple_fn((size, size), || random.normal());
    let mut start = eigen(&(&noise + &noise.t())).1;
    if data.ncols() / STRIDE >= 4 * size * size {
        start = solve(
            white.slice(s![.., ..;STRIDE]),
            start,
            Options {
                tolerance: 0.01,
                ..options
            },
            |_| go_on(0.0),
        )
        .0;
    }
    let (rotation, iterations, converged) = solve(white.view(), start, options, go_on);
    let mixing = (&axes.slice(s![..size, ..]) * &spread)
        .t()
        .dot(&inverse(&rotation)?);
    Some(Decomposition {
        mixing,
        unmixing: rotation.dot(&whitening),
        rank,
        iterations,
        converged,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPTIONS: Options = Options {
        most_components: 99,
        extended: false,
        tolerance: 1e-7,
        most_iterations: 500,
        seed: 1,
    };

    /// Four sources in six channels, and how far the worst of them stays mixed with another.
    fn separate(flat_sources: usize, options: Options) -> (Array2<f64>, Decomposition, f64) {
        let mut random = Random::new(3);
        let sources = Array2::from_shape_fn((4, 5000), |(row, _)| {
            if row < flat_sources {
                3.5 * (random.uniform() - 0.5)
            } else {
                random.normal() * random.normal()
            }
        });
        let mixing = Array2::from_shape_simple_fn((6, 4), || random.normal());
        let data = mixing.dot(&sources);
        let found = infomax(&data, options, |_| true).unwrap();
        let impurity = |row: ndarray::ArrayView1<f64>| {
            1.0 - row.fold(0.0, |most: f64, x| most.max(x * x)) / row.dot(&row)
        };
        let worst = found
            .unmixing
            .dot(&mixing)
            .rows()
            .into_iter()
            .map(impurity)
            .fold(0.0, f64::max);
        (data, found, worst)
    }

    #[test]
    fn peaked_sources_are_separated_at_the_rank_and_a_plain_gradient_confirms_the_tolerance() {
        let (data, found, worst) = separate(0, OPTIONS);
        assert!(
            found.converged && found.rank == 4 && worst < 0.005,
            "{worst}"
        );
        let sources = found.unmixing.dot(&data);
        let gradient = sources.mapv(f64::tanh).dot(&sources.t()) / 5000.0 - Array2::<f64>::eye(4);
        assert!(
            gradient.iter().all(|value| value.abs() < 2e-7),
            "{gradient}"
        );
        assert!(
            (found.mixing.dot(&sources) - data)
                .iter()
                .all(|value| value.abs() < 1e-9)
        );
    }

    #[test]
    fn only_the_extended_model_separates_flat_sources() {
        let (_, found, worst) = separate(
            2,
            Options {
                extended: true,
                ..OPTIONS
            },
        );
        assert!(
            found.converged && worst < 0.005 && separate(2, OPTIONS).2 > 0.2,
            "{worst}"
        );
    }

    #[test]
    fn too_few_steps_are_reported() {
        assert!(
            !separate(
                0,
                Options {
                    most_iterations: 2,
                    ..OPTIONS
                }
            )
            .1
            .converged
        );
    }
}
