//! The averages of successive windows, of which a bounded number is kept however long the recording is.

use crate::Curve;
use crate::detection::WindowAverage;

/// More rows than this cannot be read in one figure.
const MOST_ROWS: usize = 24;

pub struct Waterfall {
    rows: Vec<WindowAverage>,
    /// One reading in so many becomes a row.
    stride: usize,
    readings: usize,
    /// The latest reading, unless it is a row.
    latest: Option<WindowAverage>,
}

impl Waterfall {
    /// With one row for every `stride` readings, to begin with.
    pub fn new(stride: usize) -> Self {
        Self {
            rows: Vec::new(),
            stride,
            readings: 0,
            latest: None,
        }
    }

    pub fn add(&mut self, time_s: f64, wave: Curve) {
        self.readings += 1;
        self.latest = Some(WindowAverage { time_s, wave });
        if self.readings.is_multiple_of(self.stride) {
            self.rows.extend(self.latest.take());
        }
        if self.rows.len() == MOST_ROWS {
            self.rows = self.rows.drain(..).skip(1).step_by(2).collect();
            self.stride *= 2;
        }
    }

    /// In order of time. The latest window is always among them.
    pub fn rows(&self) -> Vec<WindowAverage> {
        self.rows.iter().chain(&self.latest).cloned().collect()
    }
}
