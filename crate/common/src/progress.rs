//! Progress reports and cancellation for long work.

use crate::{Code, Error, Result};

/// A share of a job's progress bar. The listener hears fractions of the whole job, and returns false to stop it.
#[derive(Clone, Copy)]
pub struct Progress<'a> {
    listener: &'a dyn Fn(f64) -> bool,
    start: f64,
    width: f64,
}

impl<'a> Progress<'a> {
    pub fn new(listener: &'a dyn Fn(f64) -> bool) -> Self {
        Self {
            listener,
            start: 0.0,
            width: 1.0,
        }
    }

    pub fn silent() -> Self {
        Self::new(&|_| true)
    }

    /// The stretch of this share between two fractions of it.
    #[must_use]
    pub fn between(self, from: f64, to: f64) -> Self {
        Self {
            start: self.start + from * self.width,
            width: (to - from) * self.width,
            ..self
        }
    }

    /// One of `count` equal parts of this share.
    #[must_use]
    pub fn part(self, index: usize, count: usize) -> Self {
        self.between(
            index as f64 / count as f64,
            (index + 1) as f64 / count as f64,
        )
    }

    /// The fractions of the whole job between which it lies.
    pub fn share(self) -> std::ops::Range<f64> {
        self.start..self.start + self.width
    }

    /// Says that `done` of `total` steps are over; fails if the work is to stop.
    pub fn report(self, done: u64, total: u64) -> Result<()> {
        let fraction = self.start + self.width * done as f64 / total.max(1) as f64;
        if (self.listener)(fraction) {
            Ok(())
        } else {
            Err(Error::new(Code::Cancelled, "The work was stopped."))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_reports_its_place_in_the_whole_job_and_can_be_stopped() {
        let second_half = Progress::new(&|fraction| fraction < 0.75).part(1, 2);
        assert!(second_half.report(49, 100).is_ok());
        assert_eq!(
            second_half.report(50, 100).unwrap_err().code,
            Code::Cancelled
        );
    }
}
