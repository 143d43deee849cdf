//! Scalp EEG from dipoles in the four-shell head.

use std::f64::consts::TAU;

use rolandic_head::shells::Shells;
use rolandic_head::{Point, electrodes};
use rolandic_recording::{Event, Recording, Waveform};
use rolandic_signal::moments::rms;
use rolandic_signal::random::Random;

use crate::noise;

pub const TEN_TWENTY: &[&str] = &[
    "Fp1", "Fp2", "F7", "F3", "Fz", "F4", "F8", "T7", "C3", "Cz", "C4", "T8", "P7", "P3", "Pz",
    "P4", "P8", "O1", "O2",
];

/// A wave made of bells, each with its latency and SD in ms and its height.
pub type Bells<'a> = &'a [(f64, f64, f64)];

pub fn bells(parts: Bells, time_ms: f64) -> f64 {
    parts
        .iter()
        .map(|(latency, width, height)| {
            height * (-0.5 * ((time_ms - latency) / width).powi(2)).exp()
        })
        .sum()
}

/// A recording that is being built up.
pub struct Eeg {
    pub rate_hz: f64,
    pub names: Vec<String>,
    /// Of the scalp channels, which come first.
    pub directions: Vec<Point>,
    pub shells: Shells,
    /// In µV.
    pub rows: Vec<Vec<f64>>,
    pub events: Vec<Event>,
    pub random: Random,
}

impl Eeg {
    /// Silence on the 10-05 electrodes `scalp` and on `others`.
    pub fn new(scalp: &[&str], others: &[&str], rate_hz: f64, seconds: f64, seed: u32) -> Self {
        let directions =
            electrodes::directions(&scalp.iter().map(|&name| (name, None)).collect::<Vec<_>>());
        let names: Vec<String> = scalp
            .iter()
            .chain(others)
            .map(|&name| name.to_owned())
            .collect();
        Self {
            rate_hz,
            directions: directions
                .into_iter()
                .map(|direction| direction.expect("the names are of the 10-05 system"))
                .collect(),
            shells: Shells::default(),
            rows: vec![vec![0.0; (seconds * rate_hz) as usize]; names.len()],
            names,
            events: Vec::new(),
            random: Random::new(seed),
        }
    }

    fn row(&self, name: &str) -> usize {
        self.names
            .iter()
            .position(|own| own == name)
            .expect("the channel exists")
    }

    /// A weight for each channel, which is 0 for those that are not named.
    pub fn weights(&self, named: &[(&str, f64)]) -> Vec<f64> {
        self.names
            .iter()
            .map(|own| {
                named
                    .iter()
                    .find(|(name, _)| name == own)
                    .map_or(0.0, |found| found.1)
            })
            .collect()
    }

    /// A dipole's map, scaled to 1 in the derivation of `active` against `reference`, or against none.
    pub fn map(
        &self,
        position_mm: Point,
        moment: Point,
        active: &str,
        reference: Option<&str>,
    ) -> Vec<f64> {
        let map = self
            .shells
            .potentials(position_mm, moment, &self.directions);
        let size = map[self.row(active)] - reference.map_or(0.0, |name| map[self.row(name)]);
        map.iter().map(|value| value / size).collect()
    }

    pub fn add(&mut self, weights: &[f64], start: usize, values: &[f64]) {
        for (row, &weight) in self
            .rows
            .iter_mut()
            .zip(weights)
            .filter(|(_, weight)| **weight != 0.0)
        {
            noise::add(row.get_mut(start..).unwrap_or_default(), weight, values);
        }
    }

    /// Adds the wave `parts` from the sample nearest to `onset_s`.
    pub fn evoke(&mut self, weights: &[f64], onset_s: f64, parts: Bells) {
        let end_ms = parts
            .iter()
            .map(|(latency, width, _)| latency + 5.0 * width)
            .fold(0.0, f64::max);
        let wave: Vec<f64> = (0..=(end_ms * self.rate_hz / 1000.0) as u32)
            .map(|at| bells(parts, f64::from(at) * 1000.0 / self.rate_hz))
            .collect();
        self.add(weights, (onset_s * self.rate_hz).round() as usize, &wave);
    }

    /// Marks an event on the sample nearest to `onset_s`.
    pub fn mark(&mut self, onset_s: f64, label: &str) {
        self.events.push(Event::at(
            (onset_s * self.rate_hz).round() / self.rate_hz,
            label,
        ));
    }

    /// Slow activity from `sources` dipoles at random, an occipital alpha rhythm, and each amplifier's own noise.
    pub fn background(&mut self, sources: usize, slow_uv: f64, alpha_uv: f64, white_uv: f64) {
        let count = self.rows[0].len();
        let unit = |map: Vec<f64>| {
            map.iter()
                .map(|value| value / rms(&map))
                .collect::<Vec<_>>()
        };
        for _ in 0..sources {
            let position =
                [0.0, 0.0, 15.0].map(|middle| middle + 64.0 * (self.random.uniform() - 0.5));
            let map = unit(self.shells.potentials(
                position,
                [(); 3].map(|()| self.random.normal()),
                &self.directions,
            ));
            let values = noise::band(
                0.5,
                6.0,
                self.rate_hz,
                slow_uv / (sources as f64).sqrt(),
                count,
                &mut self.random,
            );
            self.add(&map, 0, &values);
        }
        let alpha = noise::band(9.25, 10.75, self.rate_hz, alpha_uv, count, &mut self.random);
        self.add(
            &unit(
                self.shells
                    .potentials([0.0, -48.0, 10.0], [0.0, -1.0, 0.4], &self.directions),
            ),
            0,
            &alpha,
        );
        self.rows
            .iter_mut()
            .flatten()
            .for_each(|value| *value += white_uv * self.random.normal());
    }

    /// Mains of a different size in each channel, up to `size_uv`, with a third harmonic.
    pub fn mains(&mut self, hz: f64, size_uv: f64) {
        let start = TAU * self.random.uniform();
        let turn = |at: usize| start + TAU * hz * at as f64 / self.rate_hz;
        let third = if 6.0 * hz < self.rate_hz { 0.2 } else { 0.0 };
        let wave: Vec<f64> = (0..self.rows[0].len())
            .map(|at| turn(at).sin() + third * (3.0 * turn(at)).sin())
            .collect();
        let weights: Vec<f64> = (0..self.rows.len())
            .map(|_| size_uv * (0.2 + 0.8 * self.random.uniform()))
            .collect();
        self.add(&weights, 0, &wave);
    }

    /// How a blink spreads: 1 at the forehead, falling fast towards the back, and reversed below the eye in `VEOG`.
    pub fn blink_weights(&self) -> Vec<f64> {
        let scalp = self
            .directions
            .iter()
            .map(|direction| (2.2 * (direction[1] - 0.95)).exp());
        scalp
            .chain(
                self.weights(&[("VEOG", 1.8)])
                    .into_iter()
                    .skip(self.directions.len()),
            )
            .collect()
    }

    pub fn recording(self, name: &str) -> Recording {
        let waveforms = self
            .names
            .into_iter()
            .zip(self.rows)
            .map(|(name, row)| Waveform::new(name, "uV", self.rate_hz, row));
        Recording::in_memory(name, waveforms.collect(), self.events)
    }
}
