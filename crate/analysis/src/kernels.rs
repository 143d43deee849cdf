//! The slow numerical steps, as tasks. [`run`] gives them by themselves, for the benchmark.

use ndarray::Array2;
use rolandic_common::{Progress, Result};
use rolandic_head::dipole::Fitter;
use rolandic_recording::{Pool, Recording};
use rolandic_signal::entropy::{Matches, Share};
use rolandic_signal::ica::{Decomposition, Options, infomax};
use rolandic_signal::moments::Moments;
use serde::{Deserialize, Serialize};

use crate::pipeline::tasks::{Crew, Task};

/// From this many samples on, their matches are counted in two halves. Each repeats a fifth of the other's work.
const HALVED_FROM: usize = 80_000;
const SECONDS_A_MATCHED_SAMPLE: f64 = 1.2e-6;
/// For each sample and each weight.
const SECONDS_AN_UNMIXED_PRODUCT: f64 = 4e-8;

#[derive(Serialize, Deserialize)]
pub(crate) struct CountMatches {
    stretches: Vec<Vec<f64>>,
    radius: f64,
    share: Share,
}

impl Task for CountMatches {
    const NAME: &'static str = "count matches";
    type Answer = Matches;

    fn work_s(&self) -> f64 {
        SECONDS_A_MATCHED_SAMPLE * self.stretches.iter().map(Vec::len).sum::<usize>() as f64
    }

    fn run(&self, _: Option<&Recording>, _: Progress) -> Result<Matches> {
        let stretches: Vec<&[f64]> = self.stretches.iter().map(Vec::as_slice).collect();
        Ok(Matches::count(&stretches, self.radius, self.share))
    }
}

/// The matches in each of `signals`, which come as their stretches.
pub(crate) fn count_matches(
    signals: Vec<Vec<Vec<f64>>>,
    radius: f64,
    crew: Crew,
    progress: Progress,
) -> Result<Vec<Matches>> {
    let mut tasks = Vec::new();
    for stretches in signals {
        let task = |stretches, share| CountMatches {
            stretches,
            radius,
            share,
        };
        if stretches.iter().map(Vec::len).sum::<usize>() < HALVED_FROM {
            tasks.push(task(stretches, Share::All));
        } else {
            tasks.push(task(stretches.clone(), Share::Coarse));
            tasks.push(task(stretches, Share::Fine));
        }
    }
    let mut all: Vec<Matches> = Vec::new();
    for (task, matches) in tasks.iter().zip(crew.answers(&tasks, progress)?) {
        match all.last_mut() {
            Some(coarse) if task.share == Share::Fine => coarse.add(&matches),
            _ => all.push(matches),
        }
    }
    Ok(all)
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
pub fn run(kernel: &str, values: &[f64], size: usize, pool: Option<&dyn Pool>) -> Result<Vec<f64>> {
    Ok(match kernel {
        "entropy" => {
            let radius = 0.2 * Moments::of(values).population_sd();
            let crew = Crew {
                pool,
                recording: None,
            };
            let signals = vec![vec![values.to_vec()]];
            let matches = count_matches(signals, radius, crew, Progress::silent())?;
            matches[0].approximate_entropy().into_iter().collect()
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
    })
}
