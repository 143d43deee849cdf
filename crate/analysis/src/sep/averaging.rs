//! From the stimuli of one run to their average, and what would make it mislead.

use std::rc::Rc;

use rolandic_common::settings::Interval;
use rolandic_common::text::listed;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::Layout;

use super::Examination;
use super::runs::Series;
use crate::Qualifiers;
use crate::log::Log;
use crate::pipeline::{
    Average, Blanking, Filtering, Rejection, TrialGroups, TrialPlan, Trials, lags,
};

/// Fewer trials than this are named in a warning. Guidelines ask for several hundred (ACNS guideline 9D).
const FEW_TRIALS: f64 = 50.0;

/// The average of one run.
pub struct Averaged {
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
        let stimuli_s = in_file.flat_map(|other| other.onsets_s.clone()).collect();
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
        let trials = Trials::new(&self.runs[series.file], plan, of, log)?;
        let groups = trials.groups(progress)?;
        Ok(Averaged {
            average: groups.average(trials.times_ms()),
            groups: Some(groups),
            stimuli: Some(trials.count()),
        })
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
        Ok(Averaged {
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
