//! From the stimuli of one run to their average, and what would make it mislead.

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::Layout;

use super::Examination;
use super::mains::{self, Parts, QUIET_MS};
use super::noise::ARTEFACT_MS;
use super::runs::Series;
use crate::Qualifiers;
use crate::log::Log;
use crate::pipeline::{
    Average, Blanking, Filtering, Rejection, TrialGroups, TrialPlan, Trials, lags,
};

/// Fewer trials than this are named in a warning. Guidelines ask for several hundred (ACNS guideline 9D).
const FEW_TRIALS: f64 = 50.0;

/// Of a stored average, so much before the stimulus shows its noise.
const LONGEST_BASELINE_MS: f64 = 200.0;
/// Mains is removed only if this share of the trials has the time before the stimulus that it takes.
const LEAST_WHOLE_SHARE: f64 = 0.9;

/// The average of one run.
pub struct Averaged {
    pub file: usize,
    /// What a stored average holds before the stimulus, within the epoch or not.
    pub before: Option<Average>,
    pub average: Average,
    /// None for a stored average, as is `stimuli`.
    pub groups: Option<Rc<TrialGroups>>,
    pub stimuli: Option<usize>,
}

impl Examination<'_> {
    pub(super) fn average(
        &self,
        series: &Series,
        of: &Qualifiers,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Averaged> {
        let averaged = match self.runs[series.file].layout() {
            Layout::Raw => self.of_trials(series, of, log, progress)?,
            Layout::Average { first_ms: None, .. } => {
                let message = "The average has no \"Time 0\" marker, so the stimulus cannot be placed. Open it with its marker file.";
                return Err(Error::new(Code::NoTrigger, message));
            }
            Layout::Average { .. } => self.stored(series, of, log)?,
        };
        averaged.average.account(&self.leads, of, log)?;
        self.warn_if_scant(&averaged.average, of, log);
        Ok(averaged)
    }

    fn of_trials(
        &self,
        series: &Series,
        of: &Qualifiers,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Averaged> {
        let settings = &self.settings;
        let rate_hz =
            self.runs[series.file].channels()[self.leads.indices[series.file][0]].rate_hz();
        let markers = [&settings.right_trigger[..], &settings.left_trigger].concat();
        log.did(format!(
            "The response to stimulation of the {} nerve was averaged around the markers {}.",
            settings.nerve,
            listed(if markers.is_empty() {
                &settings.trigger
            } else {
                &markers
            })
        ));
        // A stimulus to the other side leaves an artefact too.
        let in_file = self.series.iter().filter(|other| other.file == series.file);
        let stimuli_s: Vec<f64> = in_file.flat_map(|other| other.onsets_s.clone()).collect();
        let can_remove_mains = settings.remove_mains && mains::has_quiet_time(&stimuli_s);
        let plan = TrialPlan {
            channels: self.leads.indices[series.file].clone(),
            blanking: settings.blank_ms.map(|window_ms| Blanking {
                window_ms,
                stimuli_s,
            }),
            filtering: Filtering::Evoked {
                high_pass_hz: settings.high_pass_hz,
                low_pass_hz: settings.low_pass_hz,
            },
            onsets_s: series.onsets_s.clone(),
            epoch: lags(settings.epoch_ms, rate_hz),
            baseline: settings
                .baseline_ms
                .map(|window_ms| lags(window_ms, rate_hz)),
            rejection: settings
                .reject_uv
                .map_or(Rejection::None, |limit_uv| Rejection::Beyond { limit_uv }),
        };
        if can_remove_mains
            && let Some(averaged) = self.without_mains(series, &plan, of, log, progress)?
        {
            return Ok(averaged);
        }
        let trials = Trials::new(&self.runs[series.file], plan, of, log)?;
        let groups = trials.groups(progress)?;
        Ok(Averaged {
            file: series.file,
            before: None,
            average: groups.average(trials.times_ms()),
            groups: Some(groups),
            stimuli: Some(trials.count()),
        })
    }

    /// None if the stimuli are not locked to mains, or the file is cut into trials that are too short.
    fn without_mains(
        &self,
        series: &Series,
        plan: &TrialPlan,
        of: &Qualifiers,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Option<Averaged>> {
        let run = &self.runs[series.file];
        let plain = Trials::new(run, plan.clone(), of, &mut Log::default())?;
        let lines_hz = mains::locked_lines_hz(&plain.zeros_s(), plain.rate_hz());
        if lines_hz.is_empty() {
            return Ok(None);
        }
        let quiet = lags(QUIET_MS, plain.rate_hz());
        let longer = TrialPlan {
            epoch: quiet.start.min(plan.epoch.start)..quiet.end.max(plan.epoch.end),
            baseline: plan
                .baseline
                .as_ref()
                .map(|lags| lags.start.max(plan.epoch.start)..lags.end),
            ..plan.clone()
        };
        let whole = Trials::new(run, longer.clone(), of, &mut Log::default())
            .map_or(0, |trials| trials.count());
        if (whole as f64) < LEAST_WHOLE_SHARE * plain.count() as f64 {
            return Ok(None);
        }

        let places = |lags: &Range<i64>| {
            let place = |lag: i64| {
                (lag.clamp(longer.epoch.start, longer.epoch.end) - longer.epoch.start) as usize
            };
            place(lags.start)..place(lags.end.max(lags.start))
        };
        let parts = Parts {
            quiet: places(&quiet),
            epoch: places(&plan.epoch),
            baseline: longer.baseline.as_ref().map_or(0..0, places),
        };
        let trials = Trials::new(run, longer, of, log)?;
        let cleaned = mains::remove(
            &*trials.groups(progress)?,
            &trials.times_ms(),
            &parts,
            &lines_hz,
        );

        let named =
            |lines_hz: &[f64]| listed(lines_hz.iter().map(|hz| brief((hz / 10.0).round() * 10.0)));
        log.did(format!(
"The stimuli kept their phase to {} Hz, so such waves were fitted from {QUIET_MS} ms and subtracted, and the epochs were then cut to {} ms.",
named(&lines_hz), self.settings.epoch_ms));
        if !cleaned.found_hz.is_empty() {
            let message = format!(
                "Mains at {} Hz was locked to the stimulus, and was removed. A rate of stimulation such as 4.7 Hz avoids it.",
                named(&cleaned.found_hz)
            );
            log.warn_of(of, Code::MainsLocked, message);
        }
        Ok(Some(Averaged {
            file: series.file,
            before: None,
            average: cleaned.groups.average(plain.times_ms()),
            groups: Some(Rc::new(cleaned.groups)),
            stimuli: Some(trials.count()),
        }))
    }

    /// The part of a stored average that lies in the epoch. It gets the baseline, and no other step.
    fn stored(&self, series: &Series, of: &Qualifiers, log: &mut Log) -> Result<Averaged> {
        let run = &self.runs[series.file];
        let channels = &self.leads.indices[series.file];
        let mut average = Average::stored(run, channels, Some(self.settings.epoch_ms), log)?;
        if let Some(baseline_ms) = self.settings.baseline_ms
            && !average.subtract_baseline(baseline_ms, log)
        {
            let message = "No sample lies in the baseline, so none was subtracted.";
            log.warn_of(of, Code::NoBaseline, message);
        }
        let before_ms = Interval::new(-LONGEST_BASELINE_MS, ARTEFACT_MS.start);
        Ok(Averaged {
            file: series.file,
            before: Average::stored(run, channels, Some(before_ms), log).ok(),
            average,
            groups: None,
            stimuli: None,
        })
    }

    fn warn_if_scant(&self, average: &Average, of: &Qualifiers, log: &mut Log) {
        let most = average.most_trials();
        if average.trials_known && most < FEW_TRIALS {
            let message = format!(
                "The average has at most {most} trials, and an SEP usually takes several hundred."
            );
            log.warn_of(of, Code::TooFewEpochs, message);
        }
        let times_ms = &average.times_ms;
        let step_ms = times_ms[1] - times_ms[0];
        let held_ms = Interval::new(times_ms[0], times_ms[times_ms.len() - 1] + step_ms);
        let window_ms = self.settings.window_ms;
        if !Interval::new(held_ms.start - step_ms, held_ms.end).covers(&window_ms) {
            let message = format!(
                "The average runs from {held_ms} ms, which is less than the consistency window of {window_ms} ms."
            );
            log.warn_of(of, Code::ShortWindow, message);
        }
    }
}
