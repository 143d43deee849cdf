//! Independent components of the joined matches, ranked by the variance that they account for.

use ndarray::{Array1, Array2, Axis, concatenate};
use rolandic_common::text::{counted, significant};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_signal::ica::Options;
use rolandic_signal::random::Random;

use super::search::{Eeg, Match};
use super::settings::{DischargeSettings, IcaOn};
use crate::kernels::Unmix;
use crate::log::Log;
use crate::pipeline::Run;

const FEWEST_MATCHES: usize = 5;
/// ICA needs about this many samples for each weight, and wants the second number.
const LEAST_SAMPLES_A_WEIGHT: f64 = 2.0;
const WANTED_SAMPLES_A_WEIGHT: usize = 5;
/// Of the gradient, at which ICA has converged.
const TOLERANCE: f64 = 1e-7;

/// A component is stable when most resamplings of the waves give its map again, with this correlation.
const RESAMPLINGS: usize = 5;
const AGREEING: usize = 4;
const SAME_MAP: f64 = 0.9;
/// The large components settle long before the small ones.
const RESAMPLING_TOLERANCE: f64 = 1e-3;

pub struct Unmixed {
    /// For each channel, the µV for one unit of activity.
    pub map: Array1<f64>,
    /// Matches by samples.
    pub activity: Array2<f64>,
    /// The same within 100 ms of each match's middle, joined.
    core: Array1<f64>,
}

pub struct Unmixing {
    /// From the largest PVAF down.
    pub components: Vec<Unmixed>,
    /// The data within 100 ms of the matches' middles.
    core: Array2<f64>,
    /// Channels by samples, for each match.
    windows: Vec<Array2<f64>>,
    options: Options,
}

fn joined(parts: &[Array2<f64>]) -> Array2<f64> {
    let views: Vec<_> = parts.iter().map(|part| part.view()).collect();
    concatenate(Axis(1), &views).unwrap_or_default()
}

/// What ICA learns from, each channel less its mean.
fn training_data(eeg: &Eeg, windows: &[Array2<f64>], on: IcaOn) -> Array2<f64> {
    let data = match on {
        IcaOn::Matches => joined(windows),
        IcaOn::Recording => {
            let whole = eeg.stretches.iter().map(|stretch| {
                let shape = (stretch.rows.len(), stretch.len());
                Array2::from_shape_fn(shape, |(row, at)| stretch.rows[row][at])
            });
            joined(&whole.collect::<Vec<_>>())
        }
    };
    centred(data)
}

fn centred(data: Array2<f64>) -> Array2<f64> {
    let levels = data.sum_axis(Axis(1)) / data.ncols() as f64;
    data - levels.insert_axis(Axis(1))
}

fn check_count(matches: usize, on: IcaOn) -> Result<()> {
    let needed = match on {
        IcaOn::Matches => FEWEST_MATCHES,
        IcaOn::Recording => 1,
    };
    if matches >= needed {
        return Ok(());
    }
    let message = format!(
        "ICA needs at least {FEWEST_MATCHES} matches, and there are {matches}. Lower the threshold, or mark a clearer discharge."
    );
    Err(Error::new(Code::TooFewMatches, message))
}

fn warn_if_few(samples: usize, count: usize, rank: usize, log: &mut Log) {
    if samples >= WANTED_SAMPLES_A_WEIGHT * count * count {
        return;
    }
    let mut message = format!(
        "{samples} samples are few for {count} components, which may change with the matches."
    );
    if count < rank {
        message += &format!(" The rank of {rank} was reduced for that reason.");
    }
    log.warn(Code::FewMatches, message);
}

/// Of all values. That of ndarray needs a fused multiplication for each, which wasm has to emulate.
fn variance(values: &Array2<f64>) -> f64 {
    let mean = values.mean().unwrap_or(f64::NAN);
    values.fold(0.0, |sum, value| sum + (value - mean).powi(2)) / values.len() as f64
}

impl Unmixing {
    /// `run` keeps the solution, so that a decision on a component does not repeat it.
    pub fn new(
        run: &Run,
        eeg: &Eeg,
        matches: &[Match],
        settings: &DischargeSettings,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        check_count(matches.len(), settings.ica_on)?;
        let windows: Vec<_> = matches
            .iter()
            .map(|found| eeg.samples(found.window))
            .collect();
        let data = training_data(eeg, &windows, settings.ica_on);
        let supported = (data.ncols() as f64 / LEAST_SAMPLES_A_WEIGHT).sqrt() as usize;
        let options = Options {
            most_components: settings
                .components
                .map_or(supported, |count| count as usize),
            extended: settings.extended,
            tolerance: TOLERANCE,
            most_iterations: settings.max_iterations as usize,
            seed: settings.seed,
        };
        let bits: Vec<u64> = data.iter().map(|value| value.to_bits()).collect();
        let key = (format!("{options:?} {}", data.nrows()), bits);
        let solution = run.reused(key, 2 * data.nrows().pow(2), || {
            let task = Unmix {
                data: data.clone(),
                options,
            };
            let solution = run.crew().answers(&[task], progress)?.remove(0);
            let message = "The matches hold no signal to decompose.";
            solution.ok_or_else(|| Error::new(Code::FlatChannel, message))
        })?;
        if !solution.converged {
            let message = format!(
                "ICA did not converge in {}, so no component is given. Raise \"Most steps of ICA\", ask for fewer components, or try another seed.",
                counted(solution.iterations, "step")
            );
            return Err(Error::new(Code::NoConvergence, message));
        }
        let count = solution.unmixing.nrows();
        warn_if_few(data.ncols(), count, solution.rank, log);
        log.did(format!(
            "{} ICA parted {} into {}.",
            if settings.extended {
                "Extended Infomax"
            } else {
                "Infomax"
            },
            match settings.ica_on {
                IcaOn::Matches => format!("the best {}, joined,", counted(matches.len(), "wave")),
                IcaOn::Recording => "the continuous EEG".into(),
            },
            counted(count, "component")
        ));
        Ok(Self::ranked(
            eeg,
            &windows,
            &solution.mixing,
            &solution.unmixing,
            options,
        ))
    }

    fn ranked(
        eeg: &Eeg,
        windows: &[Array2<f64>],
        mixing: &Array2<f64>,
        unmixing: &Array2<f64>,
        options: Options,
    ) -> Self {
        let middle = eeg.core();
        let cores: Vec<_> = windows
            .iter()
            .map(|window| window.select(Axis(1), &middle))
            .collect();
        let mut ranked = Self {
            components: Vec::new(),
            core: joined(&cores),
            windows: windows.to_vec(),
            options,
        };
        let activities = unmixing.dot(&joined(windows));
        let core_activities = unmixing.dot(&ranked.core);
        let mut components = Vec::new();
        for index in 0..unmixing.nrows() {
            let component = Unmixed {
                map: mixing.column(index).to_owned(),
                activity: Array2::from_shape_fn((windows.len(), eeg.length), |(row, at)| {
                    activities[(index, row * eeg.length + at)]
                }),
                core: core_activities.row(index).to_owned(),
            };
            components.push((ranked.pvaf([&component]), component));
        }
        components.sort_by(|a, b| b.0.total_cmp(&a.0));
        ranked.components = components
            .into_iter()
            .map(|(_, component)| component)
            .collect();
        ranked
    }

    /// The percentage of the variance near the discharges that `components` account for together.
    pub fn pvaf<'a>(&self, components: impl IntoIterator<Item = &'a Unmixed>) -> f64 {
        let mut rest = self.core.clone();
        for component in components {
            for (mut row, weight) in rest.rows_mut().into_iter().zip(&component.map) {
                row.scaled_add(-weight, &component.core);
            }
        }
        100.0 * (1.0 - variance(&rest) / variance(&self.core))
    }

    /// Of the matches, as channels by samples.
    pub fn average(&self) -> Array2<f64> {
        let sum = self
            .windows
            .iter()
            .cloned()
            .reduce(|sum, window| sum + window);
        sum.unwrap_or_default() / self.windows.len() as f64
    }

    /// The maps that ICA finds in each resampling of the matches, as columns.
    fn resampled_maps(&self, run: &Run, progress: Progress) -> Result<Vec<Array2<f64>>> {
        let mut random = Random::new(self.options.seed);
        let mut tasks = Vec::new();
        for _ in 0..RESAMPLINGS {
            let drawn: Vec<Array2<f64>> = (0..self.windows.len())
                .map(|_| self.windows[random.below(self.windows.len())].clone())
                .collect();
            tasks.push(Unmix {
                data: centred(joined(&drawn)),
                options: Options {
                    tolerance: RESAMPLING_TOLERANCE,
                    ..self.options
                },
            });
        }
        let solutions = run.crew().answers(&tasks, progress)?.into_iter().flatten();
        Ok(solutions.map(|solution| solution.mixing).collect())
    }

    /// Whether the component at `index` comes again when the matches are drawn anew, with replacement.
    pub fn repeats(
        &self,
        index: usize,
        run: &Run,
        log: &mut Log,
        progress: Progress,
    ) -> Result<bool> {
        let own = &self.components[index].map;
        let bits: Vec<u64> = self.core.iter().map(|value| value.to_bits()).collect();
        let values = bits.len() + RESAMPLINGS * own.len().pow(2);
        let key = (format!("resampled {:?}", self.options), bits);
        let resampled = run.reused(key, values, || self.resampled_maps(run, progress))?;
        log.did(format!("ICA was repeated on {RESAMPLINGS} resamplings of the waves, to see whether the leading component is stable."));
        let has_it = |maps: &&Array2<f64>| {
            let mut columns = maps.columns().into_iter();
            columns
                .any(|map| map.dot(own).abs() >= SAME_MAP * (map.dot(&map) * own.dot(own)).sqrt())
        };
        Ok(resampled.iter().filter(has_it).count() >= AGREEING)
    }

    /// Tells this decomposition from any other, so that a decision on component 3 is not applied to a new third.
    pub fn signature(&self) -> String {
        let leading = self.components.iter().take(3);
        let shares: Vec<String> = leading
            .map(|component| significant(self.pvaf([component]), 4))
            .collect();
        shares.join(" ")
    }
}
