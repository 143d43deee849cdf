//! A filter on its way through a signal, or through several side by side.

use std::ops::{Add, Mul, Sub};

use super::{Filter, Section};
use crate::lanes::Lanes;

/// So many samples go through all sections before the next do, and stay in the processor's cache meanwhile.
const BLOCK: usize = 512;

/// One value, or one of each lane.
pub trait Sample:
    Copy + From<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
}

impl Sample for f64 {}
impl Sample for Lanes {}

/// One section in the transposed direct form, with the two values that it carries from sample to sample.
struct Stage<T> {
    section: Section,
    near: T,
    far: T,
}

impl<T: Sample> Stage<T> {
    /// The output is written out within the next state, so that the processor need not wait for it.
    fn run<'a>(&mut self, samples: impl Iterator<Item = &'a mut T>)
    where
        T: 'a,
    {
        let Section { b, a } = self.section;
        let direct = T::from(b[0]);
        let fed = [b[1] - a[0] * b[0], b[2] - a[1] * b[0]].map(T::from);
        let back = a.map(T::from);
        let (mut near, mut far) = (self.near, self.far);
        for sample in samples {
            let (input, state) = (*sample, near);
            near = (fed[0] * input + far) - back[0] * state;
            far = fed[1] * input - back[1] * state;
            *sample = direct * input + state;
        }
        (self.near, self.far) = (near, far);
    }
}

pub(super) struct Running<T>(Vec<Stage<T>>);

impl<T: Sample> Running<T> {
    /// As if the signal had always been `level`.
    pub fn settled(filter: &Filter, level: T) -> Self {
        let mut input = level;
        let mut stages = Vec::new();
        for &section in &filter.sections {
            let Section { b, a } = section;
            let output = input * T::from((b[0] + b[1] + b[2]) / (1.0 + a[0] + a[1]));
            stages.push(Stage {
                section,
                near: output - T::from(b[0]) * input,
                far: T::from(b[2]) * input - T::from(a[1]) * output,
            });
            input = output;
        }
        Self(stages)
    }

    pub fn forward(&mut self, samples: &mut [T]) {
        for block in samples.chunks_mut(BLOCK) {
            for stage in &mut self.0 {
                stage.run(block.iter_mut());
            }
        }
    }

    pub fn backward(&mut self, samples: &mut [T]) {
        for block in samples.rchunks_mut(BLOCK) {
            for stage in &mut self.0 {
                stage.run(block.iter_mut().rev());
            }
        }
    }
}
