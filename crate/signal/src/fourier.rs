//! Real Fourier transforms of one length, with their buffers.

use std::cell::RefCell;
use std::sync::Arc;

pub use realfft::num_complex::Complex64;
use realfft::{RealFftPlanner, RealToComplex};

thread_local! {
    /// Keeps each length's tables, which take longer to make than a transform does.
    static PLANNER: RefCell<RealFftPlanner<f64>> = RefCell::new(RealFftPlanner::new());
}

pub struct Transform {
    plan: Arc<dyn RealToComplex<f64>>,
    input: Vec<f64>,
    bins: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Transform {
    pub fn new(length: usize) -> Self {
        let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_forward(length));
        Self {
            input: plan.make_input_vec(),
            bins: plan.make_output_vec(),
            scratch: plan.make_scratch_vec(),
            plan,
        }
    }

    /// The bins from 0 to half the rate, unscaled. `samples` are padded with zeros, or cut, to the length.
    pub fn of(&mut self, samples: impl IntoIterator<Item = f64>) -> &[Complex64] {
        let mut filled = 0;
        for (slot, sample) in self.input.iter_mut().zip(samples) {
            *slot = sample;
            filled += 1;
        }
        self.input[filled..].fill(0.0);
        self.plan
            .process_with_scratch(&mut self.input, &mut self.bins, &mut self.scratch)
            .expect("the plan made the buffers");
        &self.bins
    }
}

/// The `length` samples whose transform is `bins`, padded with zeros. `length` has to be even.
pub fn inverse(bins: &[Complex64], length: usize) -> Vec<f64> {
    let plan = PLANNER.with_borrow_mut(|planner| planner.plan_fft_inverse(length));
    let (mut input, mut samples) = (plan.make_input_vec(), plan.make_output_vec());
    input
        .iter_mut()
        .zip(bins)
        .for_each(|(slot, bin)| *slot = bin / length as f64);
    (input[0].im, input[length / 2].im) = (0.0, 0.0);
    plan.process(&mut input, &mut samples)
        .expect("the plan made the buffers");
    samples
}
