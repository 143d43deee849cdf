//! Four signals side by side, so that one vector instruction takes a step in each. The compiler does not reliably find
//! that by itself.

pub use wide::f64x4 as Lanes;

pub const LANES: usize = 4;

/// Fills `samples` from one to four equally long `rows`. Spare lanes repeat the last row.
pub fn interleave(rows: &[Vec<f64>], samples: &mut Vec<Lanes>) {
    let [a, b, c, d] = std::array::from_fn(|lane| &rows[lane.min(rows.len() - 1)]);
    let together = a.iter().zip(b).zip(c).zip(d);
    samples.clear();
    samples.extend(together.map(|(((&a, &b), &c), &d)| Lanes::new([a, b, c, d])));
}

/// Undoes [`interleave`].
pub fn separate(samples: &[Lanes], rows: &mut [Vec<f64>]) {
    if let [a, b, c, d] = rows {
        for ((((a, b), c), d), sample) in a.iter_mut().zip(b).zip(c).zip(d).zip(samples) {
            [*a, *b, *c, *d] = sample.to_array();
        }
        return;
    }
    for (lane, row) in rows.iter_mut().enumerate() {
        for (value, sample) in row.iter_mut().zip(samples) {
            *value = sample.as_array()[lane];
        }
    }
}

/// The lowest and the highest value of each lane. `samples` must hold some, and no NaN.
#[inline]
pub fn extremes(samples: &[Lanes]) -> (Lanes, Lanes) {
    let widen = |(low, high): (Lanes, Lanes), &sample: &Lanes| {
        (low.fast_min(sample), high.fast_max(sample))
    };
    samples.iter().fold((samples[0], samples[0]), widen)
}
