//! Products of a few rows of samples, in f32. A general matrix product would spend as long rearranging so small a block
//! as multiplying it. Each tile of sums here fits the vector registers.

use std::array::from_fn;

use ndarray::Array2;

/// Few enough samples for the cache, and for sums in f32 to stay exact to 10⁻⁷.
pub const BLOCK: usize = 256;
/// The number of rows has to be a multiple of this.
pub const TILE: usize = 4;

pub type Row = [f32; BLOCK];
type Lanes = [f32; 4];

#[inline(always)]
fn add_product(sums: &mut Lanes, a: Lanes, b: Lanes) {
    *sums = from_fn(|lane| sums[lane] + a[lane] * b[lane]);
}

#[inline(always)]
fn lanes(row: &Row, at: usize) -> Lanes {
    row.as_chunks().0[at]
}

/// A square matrix as [`moved`] takes it: for each tile of its rows, column by column.
pub fn tiled(matrix: &Array2<f64>) -> Vec<[Lanes; TILE]> {
    let size = matrix.nrows().next_multiple_of(TILE);
    let entry = |row: usize, column: usize| {
        [matrix.get((row, column)).map_or(0.0, |&value| value as f32); 4]
    };
    (0..size)
        .step_by(TILE)
        .flat_map(|first| (0..size).map(move |column| from_fn(|row| entry(first + row, column))))
        .collect()
}

/// Writes `rows` + `step`·`rows` to `result`.
pub fn moved(step: &[[Lanes; TILE]], rows: &[Row], result: &mut [Row]) {
    for ((step, own), result) in step
        .chunks(rows.len())
        .zip(rows.as_chunks::<TILE>().0)
        .zip(result.as_chunks_mut::<TILE>().0)
    {
        for at in (0..BLOCK / 8).map(|pair| 2 * pair) {
            let mut sums = [[[0.0; 4]; 2]; TILE];
            for (weights, row) in step.iter().zip(rows) {
                let (first, second) = (lanes(row, at), lanes(row, at + 1));
                for (sums, &weight) in sums.iter_mut().zip(weights) {
                    add_product(&mut sums[0], weight, first);
                    add_product(&mut sums[1], weight, second);
                }
            }
            for (row, half) in (0..2 * TILE).map(|place| (place / 2, place % 2)) {
                result[row].as_chunks_mut::<4>().0[at + half] =
                    from_fn(|lane| lanes(&own[row], at + half)[lane] + sums[row][half][lane]);
            }
        }
    }
}

#[inline(never)]
fn tile_of_products(a: &[Row; 2], b: &[Row; TILE]) -> [[Lanes; 2]; TILE] {
    let mut sums = [[[0.0; 4]; 2]; TILE];
    for at in 0..BLOCK / 4 {
        let (first, second) = (lanes(&a[0], at), lanes(&a[1], at));
        for (sums, row) in sums.iter_mut().zip(b) {
            add_product(&mut sums[0], lanes(row, at), first);
            add_product(&mut sums[1], lanes(row, at), second);
        }
    }
    sums
}

/// Adds `a`·`b`ᵀ to `total`, as far as that reaches.
pub fn add_products(a: &[Row], b: &[Row], total: &mut Array2<f64>) {
    for (row, a) in (0..).step_by(2).zip(a.as_chunks().0) {
        for (column, b) in (0..).step_by(TILE).zip(b.as_chunks().0) {
            for (place, [w, x, y, z]) in tile_of_products(a, b).as_flattened().iter().enumerate() {
                if let Some(sum) = total.get_mut((row + place % 2, column + place / 2)) {
                    *sum += f64::from((w + x) + (y + z));
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn both_products_equal_the_plain_ones() {
        let mut random = Random::new(1);
        let rows: Vec<Row> = (0..8)
            .map(|_| from_fn(|_| random.normal() as f32))
            .collect();
        let plain =
            |rows: &[Row]| Array2::from_shape_fn((7, BLOCK), |(row, at)| f64::from(rows[row][at]));
        let (step, mut result, mut total) = (
            Array2::from_shape_simple_fn((7, 7), || random.normal()),
            rows.clone(),
            Array2::ones((7, 7)),
        );
        moved(&tiled(&step), &rows, &mut result);
        assert!(
            (plain(&rows) + step.dot(&plain(&rows)) - plain(&result))
                .iter()
                .all(|error| error.abs() < 1e-5)
        );
        add_products(&result, &rows, &mut total);
        assert!(
            (plain(&result).dot(&plain(&rows).t()) + 1.0 - total)
                .iter()
                .all(|error| error.abs() < 1e-3)
        );
    }
}
