//! What is done to an epoch before its transform: the taper, and the curves that are fitted and subtracted.

use std::f64::consts::{PI, TAU};

use ndarray::{Array1, s};
use rolandic_signal::fourier::Complex64;

/// What is fitted to an epoch and subtracted, besides its level.
#[derive(Clone, Debug, Default)]
pub struct Removed {
    pub trend: bool,
    pub lines_hz: Vec<f64>,
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub rate_hz: f64,
    pub taper: Vec<f64>,
    /// The samples at each end that are zeroed or on the ramp, and those that are zeroed.
    pub edge: usize,
    pub blank: usize,
}

impl Shape {
    /// None if the edges leave no middle.
    pub fn new(length: usize, blank_ms: f64, ramp_ms: f64, rate_hz: f64) -> Option<Self> {
        let [blank, ramp] = [blank_ms, ramp_ms].map(|ms| (ms * rate_hz / 1000.0).round() as usize);
        let weight = |at: usize| {
            let step = (at.min(length - 1 - at) + 1)
                .saturating_sub(blank)
                .min(ramp + 1);
            0.5 - 0.5 * (PI * step as f64 / (ramp + 1) as f64).cos()
        };
        (length >= 2 * (blank + ramp) + 4).then(|| Self {
            rate_hz,
            taper: (0..length).map(weight).collect(),
            edge: blank + ramp,
            blank,
        })
    }

    pub fn middle(&self) -> std::ops::Range<usize> {
        self.edge..self.taper.len() - self.edge
    }

    /// Curves over the whole epoch that are orthonormal over its middle, to which they are fitted.
    /// The level comes first and the trend last.
    pub fn nuisances(&self, removed: &Removed) -> Vec<Array1<f64>> {
        let length = self.taper.len();
        let curve = |shape: &dyn Fn(f64) -> f64| {
            Array1::from_shape_fn(length, |at| {
                shape((at as f64 - length as f64 / 2.0) / self.rate_hz)
            })
        };
        let mut curves = vec![curve(&|_| 1.0)];
        for &hz in &removed.lines_hz {
            // The mains strays from its nominal frequency, which a slope in the fundamental's size takes up.
            for (turn, power) in [(0.0, 0), (0.25, 0), (0.0, 1), (0.25, 1)]
                .into_iter()
                .filter(|&(_, power)| power == 0 || hz < 70.0)
            {
                curves.push(curve(&|time_s| {
                    time_s.powi(power) * (TAU * (hz * time_s + turn)).cos()
                }));
            }
        }
        curves.extend(removed.trend.then(|| curve(&|time_s| time_s)));
        let inner = |a: &Array1<f64>, b: &Array1<f64>| {
            a.slice(s![self.middle()]).dot(&b.slice(s![self.middle()]))
        };
        let mut kept: Vec<Array1<f64>> = Vec::new();
        for mut curve in curves {
            let size = inner(&curve, &curve);
            for earlier in &kept {
                curve -= &(inner(&curve, earlier) * earlier);
            }
            let left = inner(&curve, &curve);
            kept.extend((left > 1e-10 * size).then(|| curve / left.sqrt()));
        }
        kept
    }

    /// `samples` less what `removed` names, without a taper.
    pub fn cleaner(&self, removed: &Removed) -> impl Fn(&[f64]) -> Vec<f64> + use<> {
        let (curves, middle) = (self.nuisances(removed), self.middle());
        move |samples| {
            let mut wave = Array1::from(samples.to_vec());
            for curve in &curves {
                wave -= &(wave
                    .slice(s![middle.clone()])
                    .dot(&curve.slice(s![middle.clone()]))
                    * curve);
            }
            wave.to_vec()
        }
    }
}

/// The multiples of `mains_hz` whose phase returns, or nearly so, from each of `starts_s` to the next. Averaging does
/// not weaken these.
pub fn locked_lines(mains_hz: f64, starts_s: &[f64], highest_hz: f64) -> Vec<f64> {
    let steps: Vec<f64> = starts_s
        .windows(2)
        .take(2000)
        .map(|pair| pair[1] - pair[0])
        .collect();
    let usual_s = rolandic_signal::moments::median(&steps);
    let is_locked = |multiple: &f64| {
        let turn: Complex64 = steps
            .iter()
            .map(|step_s| Complex64::cis(TAU * multiple * mains_hz * step_s))
            .sum();
        turn.norm() > 0.6 * steps.len() as f64
            && turn.arg().abs() / (TAU * usual_s) < 0.3 * multiple
    };
    (1..)
        .map(f64::from)
        .take_while(|multiple| multiple * mains_hz < highest_hz)
        .filter(is_locked)
        .map(|multiple| multiple * mains_hz)
        .collect()
}
