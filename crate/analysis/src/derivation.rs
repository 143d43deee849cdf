//! One channel of a run, or the difference of two, as a continuous signal.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Channel;
use serde::{Deserialize, Serialize};

use crate::log::Log;
use crate::pipeline::{Run, StretchPlan, Stretches};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Derivation {
    pub name: String,
    /// The active one, and perhaps its reference.
    channels: Vec<usize>,
}

impl Derivation {
    pub fn new(run: &Run, active: usize, reference: Option<usize>) -> Self {
        let channels: Vec<usize> = [active].into_iter().chain(reference).collect();
        let names: Vec<&str> = channels
            .iter()
            .map(|&index| run.channels()[index].name.as_str())
            .collect();
        Self {
            name: names.join("-"),
            channels,
        }
    }

    /// From a channel's name, or one such as `ROC-LOC`.
    pub fn named(run: &Run, name: &str) -> Result<Self> {
        let (active, reference) = run.labels().derivation(name)?;
        Ok(Self::new(run, active, reference))
    }

    pub fn active<'a>(&self, run: &'a Run) -> &'a Channel {
        &run.channels()[self.channels[0]]
    }

    pub fn is_difference(&self) -> bool {
        self.channels.len() > 1
    }

    /// If it is not, the log is told why.
    pub fn is_usable(&self, run: &Run, log: &mut Log) -> Result<bool> {
        let is_apart = |&index: &usize| !run.channels()[index].shares_clock(self.active(run));
        if self.channels.iter().any(is_apart) {
            let message = format!(
                "The two channels of {} are not sampled together.",
                self.name
            );
            return Err(Error::new(Code::MixedRates, message));
        }
        Ok(run.usable(&self.channels, log)? == self.channels)
    }

    /// For a task: one of its channels, and the stored samples in `span_s`.
    pub fn reads(&self, run: &Run, span_s: Interval) -> (usize, Range<u64>) {
        run.reads(&self.channels, span_s)
    }

    /// Unfiltered, with one row.
    pub fn read(&self, run: &Run, span_s: Interval) -> Result<Stretches> {
        let plan = StretchPlan {
            channels: self.channels.clone(),
            span_s: Some(span_s),
            ..StretchPlan::default()
        };
        let mut stretches = Stretches::as_recorded(run, &plan)?;
        for stretch in &mut stretches.list {
            for reference in stretch.rows.split_off(1) {
                let values = stretch.rows[0].iter_mut();
                values
                    .zip(reference)
                    .for_each(|(value, other)| *value -= other);
            }
        }
        Ok(stretches)
    }
}
