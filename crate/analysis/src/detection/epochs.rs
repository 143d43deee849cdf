//! Where the epochs lie, and the one pass that hands them out with their Fourier coefficients.

use rolandic_common::text::{brief, counted, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::Clock;
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::quantile;

use super::DetectionSettings;
use super::basis::Shape;
use super::design::Design;
use super::montage::{Lead, Montage};
use crate::Qualifiers;
use crate::log::Log;
use crate::pipeline::{Rejection, Run, Trial, TrialPlan, Trials};

/// An epoch of a steady state, where none is stated. It puts whole rates on a bin.
const STEADY_EPOCH_MS: f64 = 1000.0;
/// The bounds of an epoch that is taken from the time between stimuli.
const SHORTEST_GUESS_MS: f64 = 10.0;
const LONGEST_GUESS_MS: f64 = 500.0;
/// The time between stimuli is this quantile of their intervals: a short one, but no stray double marker.
const SHORT_INTERVALS: f64 = 0.1;
/// The samples of an epoch, in one channel and in all. Several copies of them are held.
const MOST_SAMPLES: f64 = 5e5;
const MOST_IN_ALL_LEADS: f64 = 1e7;

/// The epochs of one person's runs.
pub struct Epochs<'a> {
    runs: Vec<RunEpochs<'a>>,
    pub shape: Shape,
}

struct RunEpochs<'a> {
    trials: Trials<'a>,
    starts_s: Vec<f64>,
    duration_s: f64,
}

/// When an epoch ends. Runs follow one another without a pause.
#[derive(Clone, Copy)]
pub struct Ending {
    pub since_first_stimulus_s: f64,
    pub in_recording_s: f64,
}

/// An epoch of one lead that passed the rejection.
pub struct Kept<'a> {
    /// Less its level, and not tapered.
    pub samples: &'a [f64],
    pub coefficients: &'a [Complex64],
}

pub fn intervals_s(onsets_s: &[f64]) -> Vec<f64> {
    onsets_s.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The time from one stimulus to the next; none for a single stimulus.
pub fn short_interval_s(onsets_s: &[f64]) -> Option<f64> {
    (onsets_s.len() > 1).then(|| quantile(&intervals_s(onsets_s), SHORT_INTERVALS))
}

/// Fills in `trigger` and `epoch_ms`.
pub fn fill_in_guesses(run: &Run, settings: &mut DetectionSettings, log: &mut Log) -> Result<()> {
    if settings.stimulus_hz.is_some() {
        settings.epoch_ms.get_or_insert(STEADY_EPOCH_MS);
        return Ok(());
    }
    let needs_rate = |problem: &str| {
        let advice = "For a steady-state response, give the stimulator's rate in stimulus_hz.";
        Err(Error::new(Code::NoTrigger, format!("{problem} {advice}")))
    };
    if settings.search_rate {
        return needs_rate("A search needs the stated rate.");
    }
    if settings.trigger.is_empty() {
        if run.stimuli().list.is_empty() {
            return needs_rate("The recording has no stimulus markers.");
        }
        settings.trigger = run.guessed_trigger(log)?;
    }
    let interval_s = short_interval_s(&run.onsets_s(&settings.trigger)?);
    // An interval of 200 ms may be stored as 199.9999999.
    let interval_ms = interval_s.map_or(LONGEST_GUESS_MS, |seconds| {
        (1000.0 * seconds + 1e-6).floor()
    });
    let guess_ms = interval_ms.clamp(SHORTEST_GUESS_MS, LONGEST_GUESS_MS);
    settings.epoch_ms.get_or_insert(guess_ms);
    Ok(())
}

fn back_to_back(clock: &Clock, length: u64) -> Vec<f64> {
    let mut starts_s = Vec::new();
    for segment in &clock.segments {
        for index in 0..segment.samples / length {
            starts_s.push(clock.time_s(segment, segment.first + index * length));
        }
    }
    starts_s
}

/// A steady state has no artefact at the edges of its epochs, and so no taper.
fn shape(montage: &Montage, settings: &DetectionSettings) -> Result<Shape> {
    let rate_hz = montage.channels.rate_hz();
    let samples = (settings.epoch_ms.unwrap_or_default() * rate_hz / 1000.0).round();
    let leads = montage.leads.len().max(montage.channels.rows().len());
    if samples > MOST_SAMPLES || samples * leads as f64 > MOST_IN_ALL_LEADS {
        return Err(Error::over_limit(format!(
            "An epoch would have {samples} samples in {}. Shorten epoch_ms, or name fewer channels.",
            counted(leads, "lead")
        )));
    }
    let length = samples as usize;
    let shape = match settings.stimulus_hz {
        Some(_) => Shape::new(length, 0.0, 0.0, rate_hz),
        None => Shape::new(length, settings.blank_ms, settings.ramp_ms, rate_hz),
    };
    shape.ok_or_else(|| {
        let problem = format!(
            "gives {}, which leaves nothing between the tapered edges. Lengthen it, or shorten blank_ms and ramp_ms.",
            counted(length, "sample")
        );
        Error::setting("epoch_ms", problem)
    })
}

fn onsets_s(
    run: &Run,
    clock: &Clock,
    shape: &Shape,
    settings: &DetectionSettings,
) -> Result<Vec<f64>> {
    if settings.stimulus_hz.is_none() {
        return run.onsets_s(&settings.trigger);
    }
    let onsets_s = back_to_back(clock, shape.length() as u64);
    if onsets_s.is_empty() {
        let message = format!(
            "{} is shorter than one epoch. Shorten epoch_ms.",
            run.name()
        );
        return Err(Error::new(Code::NoEpochs, message));
    }
    Ok(onsets_s)
}

/// The rows that are read for `leads`: their active channels in their order, and then their references.
fn rows_of(leads: &[&Lead]) -> Vec<usize> {
    let active = leads.iter().map(|lead| lead.active);
    active
        .chain(leads.iter().filter_map(|lead| lead.reference))
        .collect()
}

/// Fills `samples` and `kept` with the epoch of each of `leads`, from a trial of [`rows_of`] them.
fn derive(leads: &[&Lead], trial: &Trial, samples: &mut Vec<f64>, kept: &mut Vec<bool>) {
    let length = trial.samples.len() / trial.kept.len();
    trial.samples[..leads.len() * length].clone_into(samples);
    trial.kept[..leads.len()].clone_into(kept);
    let subtract = |from: &mut [f64], wave: &[f64]| {
        from.iter_mut()
            .zip(wave)
            .for_each(|(value, other)| *value -= other);
    };
    let mut reference = leads.len();
    for (place, epoch) in samples.chunks_mut(length).enumerate() {
        if leads[place].reference.is_some() {
            subtract(epoch, &trial.samples[reference * length..]);
            kept[place] &= trial.kept[reference];
            reference += 1;
        }
        if let Some(artefact_uv) = &leads[place].artefact_uv {
            subtract(epoch, artefact_uv);
        }
    }
}

impl<'a> Epochs<'a> {
    pub fn new(
        runs: &'a [Run<'a>],
        montage: &Montage,
        settings: &DetectionSettings,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Result<Self> {
        let shape = shape(montage, settings)?;
        log.did(match settings.stimulus_hz {
            Some(hz) => format!(
                "The stimulus was steady, at a stated {} Hz, and epochs followed one another without a gap.",
                brief(hz)
            ),
            None => format!("Epochs began at the markers {}.", listed(&settings.trigger)),
        });
        let rejection = settings
            .reject_sd
            .map_or(Rejection::None, |sd| Rejection::Excursions {
                sd,
                quiet_s: settings.reference_s,
                weights: shape.taper.clone(),
            });
        let mut of_runs = Vec::new();
        for (run, channels) in runs.iter().zip(&montage.channels.indices) {
            let plan = TrialPlan {
                channels: channels.clone(),
                onsets_s: onsets_s(run, &run.channels()[channels[0]].clock, &shape, settings)?,
                epoch: 0..shape.length() as i64,
                // An offset would leak through the taper into every bin, and pass for a response.
                baseline: Some(shape.middle.start as i64..shape.middle.end as i64),
                rejection: rejection.clone(),
                ..TrialPlan::default()
            };
            let trials = Trials::new(run, plan, of, log)?;
            of_runs.push(RunEpochs {
                starts_s: trials.zeros_s(),
                trials,
                duration_s: run.duration_s(),
            });
        }
        if let Some(words) = shape.taper_words() {
            log.did(words);
        }
        Ok(Self {
            runs: of_runs,
            shape,
        })
    }

    /// Those of the first run, which stands for all in the choice of the test.
    pub fn starts_s(&self) -> &[f64] {
        &self.runs[0].starts_s
    }

    /// Before any is rejected.
    pub fn count(&self) -> usize {
        self.runs.iter().map(|run| run.starts_s.len()).sum()
    }

    /// The run in which a time of [`Ending::in_recording_s`] lies, and the time in it.
    pub fn place(&self, mut time_s: f64) -> (usize, f64) {
        let mut index = 0;
        while index + 1 < self.runs.len() && time_s > self.runs[index].duration_s {
            time_s -= self.runs[index].duration_s;
            index += 1;
        }
        (index, time_s)
    }

    /// Hands `visit` each epoch in order of time: for each of `leads` its samples and coefficients, unless it is rejected.
    pub fn each(
        &self,
        leads: &[&Lead],
        design: &Design,
        progress: Progress,
        mut visit: impl FnMut(Ending, &[Option<Kept>]),
    ) -> Result<()> {
        let length = self.shape.length();
        let count = design.transform.count();
        let rows = rows_of(leads);
        let are_as_recorded = leads
            .iter()
            .all(|lead| lead.reference.is_none() && lead.artefact_uv.is_none());
        let mut derived = Vec::new();
        let mut derived_kept = Vec::new();
        let mut coefficients = vec![Complex64::ZERO; leads.len() * count];
        let mut stimulated_s = 0.0;
        let mut recorded_s = 0.0;
        for (index, run) in self.runs.iter().enumerate() {
            let end_s = |number: usize| run.starts_s[number] + length as f64 / self.shape.rate_hz;
            run.trials
                .by_trial(&rows, progress.part(index, self.runs.len()), |trial| {
                    let (samples, kept) = if are_as_recorded {
                        (trial.samples, trial.kept)
                    } else {
                        derive(leads, &trial, &mut derived, &mut derived_kept);
                        (&derived[..], &derived_kept[..])
                    };
                    design.transform.apply(samples, &mut coefficients);
                    design.refer_to_stimulus(run.starts_s[trial.number], &mut coefficients);
                    let of_lead = |place: usize| {
                        kept[place].then(|| Kept {
                            samples: &samples[place * length..][..length],
                            coefficients: &coefficients[place * count..][..count],
                        })
                    };
                    let ending = Ending {
                        since_first_stimulus_s: stimulated_s + end_s(trial.number)
                            - run.starts_s[0],
                        in_recording_s: recorded_s + end_s(trial.number),
                    };
                    visit(ending, &(0..leads.len()).map(of_lead).collect::<Vec<_>>());
                })?;
            stimulated_s += end_s(run.starts_s.len() - 1) - run.starts_s[0];
            recorded_s += run.duration_s;
        }
        Ok(())
    }
}
