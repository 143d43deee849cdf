//! The slow numerical steps, as tasks. [`run`] gives them by themselves, for the benchmark.

use ndarray::Array2;
use rolandic_common::{Progress, Result};
use rolandic_head::dipole::Fitter;
use rolandic_recording::Recording;
use rolandic_signal::entropy::Entropies;
use rolandic_signal::ica::{Decomposition, Options, infomax};
use rolandic_signal::moments::Moments;
use serde::{Deserialize, Serialize};

use crate::pipeline::tasks::Task;

const SECONDS_A_MATCHED_SAMPLE: f64 = 3e-7;
/// For each sample and each weight.
const SECONDS_AN_UNMIXED_PRODUCT: f64 = 4e-8;

#[derive(Serialize, Deserialize)]
pub(crate) struct CountMatches {
    pub stretches: Vec<Vec<f64>>,
    pub radius: f64,
}

impl Task for CountMatches {
    const NAME: &'static str = "count matches";
    type Answer = Entropies;

    fn work_s(&self) -> f64 {
        SECONDS_A_MATCHED_SAMPLE * self.stretches.iter().map(Vec::len).sum::<usize>() as f64
    }

    fn run(&self, _: Option<&Recording>, _: Progress) -> Result<Entropies> {
        let stretches: Vec<&[f64]> = self.stretches.iter().map(Vec::as_slice).collect();
        Ok(Entropies::of(&stretches, self.radius))
    }
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Unmix {
    /// Channels by samples, with no mean.
    pub data: Array2<f64>,
    /// With the task's own seed.
    pub options: Options,
}

impl Task for Unmix {
    const NAME: &'static str = "unmix";
    /// None if the data are flat.
    type Answer = Option<Decomposition>;

    fn work_s(&self) -> f64 {
        let components = self.options.most_components.min(self.data.nrows()) as f64;
        SECONDS_AN_UNMIXED_PRODUCT * components * components * self.data.ncols() as f64
    }

    fn run(&self, _: Option<&Recording>, progress: Progress) -> Result<Self::Answer> {
        let goes_on = |share: f64| progress.report((100.0 * share) as u64, 100).is_ok();
        let solution = infomax(&self.data, self.options, goes_on);
        progress.report(1, 1)?;
        Ok(solution)
    }
}

/// `values` are rows of equal length, and `size` is the count of channels.
///
/// - `entropy` gives the approximate entropy.
/// - `ica` gives the map of each component in turn, or nothing if it does not converge.
/// - `dipoles` takes the electrodes' directions and then the maps, and gives each dipole's position.
pub fn run(kernel: &str, values: &[f64], size: usize) -> Vec<f64> {
    match kernel {
        "entropy" => {
            let radius = 0.2 * Moments::of(values).population_sd();
            Vec::from_iter(Entropies::of(&[values], radius).approximate)
        }
        "ica" => {
            let data = Array2::from_shape_vec((size, values.len() / size), values.to_vec())
                .unwrap_or_default();
            let options = Options {
                most_components: size,
                extended: false,
                tolerance: 1e-7,
                most_iterations: 1000,
                seed: 1,
            };
            let found = infomax(&data, options, |_| true).filter(|found| found.converged);
            found
                .map(|found| found.mixing.t().iter().copied().collect())
                .unwrap_or_default()
        }
        _ => {
            let (directions, maps) = values.split_at(3 * size);
            let fitter = Fitter::new(directions.as_chunks().0.to_vec());
            maps.chunks(size)
                .filter_map(|map| fitter.fit(map))
                .flat_map(|dipole| dipole.position_mm)
                .collect()
        }
    }
}
