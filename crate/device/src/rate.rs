//! Measures the rate of a recorder that does not say it, by the computer's clock.

use rolandic_common::{Code, Error, Result};

use crate::Piece;

/// One measurement takes this long. The promptest arrivals are steady to a millisecond or two, which is under 0.1% of it.
const WINDOW_S: f64 = 3.0;
/// A measurement this near to one of the model's rates is that rate. The nearest two, 10,000 and 10,050 Hz, are 0.5% apart.
const SURE_SHARE: f64 = 0.0015;
/// Otherwise two measurements in a row have to agree to this share.
const STEADY_SHARE: f64 = 0.003;
const MOST_WINDOWS: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rate {
    /// One that the recorder is known to have.
    Known(f64),
    /// It is steady, and none of the model's.
    Measured(f64),
}

impl Rate {
    pub fn hz(self) -> f64 {
        let (Self::Known(hz) | Self::Measured(hz)) = self;
        hz
    }
}

/// By this time, so many frames had come.
#[derive(Clone, Copy)]
struct Arrival {
    frames: f64,
    time_s: f64,
}

impl Arrival {
    fn period_s(self, later: Self) -> f64 {
        (later.time_s - self.time_s) / (later.frames - self.frames)
    }
}

#[derive(Default)]
pub struct RateMeter {
    frames: f64,
    /// Bytes can be late, and never early. So the true clock is a line that touches the arrivals from below, and
    /// only the corners of their lower hull are kept.
    hull: Vec<Arrival>,
    /// One for each window so far.
    measured_hz: Vec<f64>,
}

impl RateMeter {
    /// Gives the rate once it is sure. `usual_hz` are those that the model can have.
    pub fn add(&mut self, pieces: &[Piece], now_s: f64, usual_hz: &[f64]) -> Result<Option<Rate>> {
        let Some(hz) = self.measure(pieces, now_s) else {
            return Ok(None);
        };
        let usual_near = |hz: f64, share: f64| {
            let near = usual_hz
                .iter()
                .filter(|usual| (hz / *usual - 1.0).abs() < share);
            near.copied()
                .min_by(|a, b| (a - hz).abs().total_cmp(&(b - hz).abs()))
                .map(Rate::Known)
        };
        if let Some(rate) = usual_near(hz, SURE_SHARE) {
            return Ok(Some(rate));
        }
        if let Some(&before_hz) = self.measured_hz.last()
            && (hz / before_hz - 1.0).abs() < STEADY_SHARE
        {
            let mean_hz = hz.midpoint(before_hz);
            let unusual = Rate::Measured((10.0 * mean_hz).round() / 10.0);
            return Ok(Some(usual_near(mean_hz, STEADY_SHARE).unwrap_or(unusual)));
        }
        self.measured_hz.push(hz);
        if self.measured_hz.len() < MOST_WINDOWS {
            return Ok(None);
        }
        Err(Error::new(
            Code::WrongRate,
            "The samples come too unevenly to measure their rate. Close other programs and connect again, or enter it under \"Rate\".",
        ))
    }

    /// The rate over a window, when one ends.
    fn measure(&mut self, pieces: &[Piece], now_s: f64) -> Option<f64> {
        let frames: u32 = pieces.iter().map(Piece::frames).sum();
        if frames == 0 {
            return None;
        }
        self.frames += f64::from(frames);
        let last = Arrival {
            frames: self.frames,
            time_s: now_s,
        };
        while let [.., a, b] = self.hull[..]
            && a.period_s(b) >= a.period_s(last)
        {
            self.hull.pop();
        }
        self.hull.push(last);
        let first = self.hull[0];
        if now_s - first.time_s < WINDOW_S {
            return None;
        }
        // Of all lines below the arrivals, the hull's edge at their middle is the nearest to them on average.
        let hull = std::mem::take(&mut self.hull);
        let middle = first.frames.midpoint(last.frames);
        let edge = hull.windows(2).find(|edge| edge[1].frames >= middle)?;
        Some(1.0 / edge[0].period_s(edge[1]))
    }
}
