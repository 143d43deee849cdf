//! From the trials of one condition to its result.

use ndarray::Array2;
use rolandic_common::settings::Interval;
use rolandic_common::text::{amount, brief};
use rolandic_common::{Code, Result};
use rolandic_signal::intervals::{RESAMPLES, weights};
use rolandic_signal::moments::Moments;
use rolandic_signal::random::Random;

use super::montage::Montage;
use super::peaks::{Search, Standing};
use super::pool::Pool;
use super::verdict::Judge;
use super::waves::{Waves, average};
use super::{
    Averages, ChannelWaves, Condition, OddballSettings, P300, Peak, Role, behaviour, detail,
};
use crate::cursors::placed;
use crate::log::Log;
use crate::{Finding, Qualifiers};

/// Resampling says little of fewer targets.
const FEWEST_TO_RESAMPLE: usize = 8;
/// One P300 peaks within this time in all channels. It is about the width of the wave.
const ACROSS_SCALP_MS: f64 = 100.0;

/// What all conditions are measured with.
pub struct Measurer<'a> {
    pub montage: &'a Montage,
    pub settings: &'a OddballSettings,
    /// The row of the leading channel.
    pub leading: usize,
}

/// A condition, with what comparing it to another needs.
pub struct Measured {
    pub condition: Condition,
    /// For each channel of its averages, of the targets' means in the P300's window.
    pub window_means: Vec<Moments>,
    pub press_durations_ms: Vec<f64>,
}

/// One channel of one condition.
struct Subject<'a> {
    of: Qualifiers,
    waves: Waves<'a>,
    /// For each resample, the weight of each target.
    draws: &'a Array2<f64>,
}

impl Measurer<'_> {
    pub fn condition(&self, pool: &Pool, random: &mut Random, log: &mut Log) -> Result<Measured> {
        let has_presses = !self.settings.response.is_empty();
        let performance = behaviour::performance(&pool.stimuli, has_presses, log);
        let rejected = pool.rejected(self.montage, self.settings.epoch_ms);
        pool.account(&rejected, self.montage, self.settings.reject_uv, log);

        let judge = Judge {
            pool,
            montage: self.montage,
            leading: self.leading,
            window_ms: self.settings.p300_search_ms(),
        };
        let verdict = judge.verdict(random, log);
        let mut condition = Condition {
            of: pool.of.clone(),
            p300: verdict.finding,
            p_value: verdict.p_value,
            performance,
            rejected,
            averages: None,
        };
        let mut window_means = Vec::new();
        if pool.has_targets() {
            let (averages, means) = self.averages(pool, condition.p300.present(), random, log)?;
            condition.averages = Some(averages);
            window_means = means;
            self.warn(&condition, log);
        }
        Ok(Measured {
            condition,
            window_means,
            press_durations_ms: behaviour::press_durations_ms(&pool.stimuli),
        })
    }

    fn averages(
        &self,
        pool: &Pool,
        found: Option<&P300>,
        random: &mut Random,
        log: &mut Log,
    ) -> Result<(Averages, Vec<Moments>)> {
        let settings = self.settings;
        log.did(format!(
            "In the targets' average, P200 was sought from {} ms and P300 from {} ms. Mean amplitudes are from {} ms.",
            settings.p200_ms,
            settings.p300_search_ms(),
            settings.p300_ms
        ));
        let trials = pool.kept(Role::Target).count();
        let resamples = if trials >= FEWEST_TO_RESAMPLE {
            RESAMPLES
        } else {
            0
        };
        let draws = weights(trials, resamples, random) / trials as f64;

        let mut channels = Vec::new();
        let mut window_means = Vec::new();
        for &row in &self.montage.eeg {
            let channel = self.montage.leads.name(row);
            let subject = Subject {
                of: pool.of.channel(channel),
                waves: pool.waves(row),
                draws: &draws,
            };
            let waves = &subject.waves;
            let p200 = Search {
                window_ms: settings.p200_ms,
                split: None,
                by_hand: None,
                standing: Standing::Open,
            };
            channels.push(ChannelWaves {
                channel: channel.into(),
                target: waves.curve(&average(&waves.targets)),
                standard: waves
                    .has_standards()
                    .then(|| waves.curve(&average(&waves.standards))),
                p200: self.peak("P200", p200, &subject, log)?,
                p300: self.peak("P300", self.p300_search(row, found), &subject, log)?,
                window: waves.window_measures(settings.p300_ms),
            });
            window_means.push(waves.window_means(&waves.targets, settings.p300_ms));
        }
        let averages = Averages {
            trials,
            channels,
            leading_index: self.montage.eeg.partition_point(|&row| row < self.leading),
            detail: detail::of_channel(pool, self.leading),
            uncorrected: detail::uncorrected(pool, self.montage, self.leading),
        };
        Ok((averages, window_means))
    }

    /// In the leading channel the peak has to lie where targets exceed standards, so that a wave which every tone
    /// evokes is not read as the P300. The others are searched late only if the P300 is late, since a frontal slow wave
    /// often follows a normal one.
    fn p300_search(&self, row: usize, found: Option<&P300>) -> Search {
        let whole_ms = self.settings.p300_search_ms();
        let (window_ms, standing) = match found {
            None => (whole_ms, Standing::Doubted),
            Some(P300 { span_ms, .. }) if row == self.leading => {
                let start_ms = span_ms.start.max(whole_ms.start);
                (
                    Interval::new(start_ms, span_ms.end.min(whole_ms.end)),
                    Standing::Proven,
                )
            }
            Some(P300 { at_ms, .. }) => {
                let end_ms =
                    (at_ms + ACROSS_SCALP_MS).clamp(self.settings.p300_ms.end, whole_ms.end);
                (Interval::new(whole_ms.start, end_ms), Standing::Open)
            }
        };
        Search {
            window_ms,
            split: Some(self.settings.split),
            by_hand: None,
            standing,
        }
    }

    fn peak(
        &self,
        name: &str,
        mut search: Search,
        subject: &Subject,
        log: &mut Log,
    ) -> Result<Option<Peak>> {
        let Subject { of, waves, draws } = subject;
        search.by_hand = placed(
            &name.to_lowercase(),
            of,
            &self.settings.cursors,
            waves.times_ms,
        )?;
        if let Some(at) = search.by_hand {
            let time = amount(waves.times_ms[at], "ms");
            log.did(format!(
                "{name} ({}) was placed by hand at {time}.",
                log.subject(of)
            ));
        }
        let Some(peak) = search.measure(waves, draws) else {
            let message = format!(
                "The targets' average has no peak from {} ms. If the {name} lies elsewhere, change the {name} search.",
                search.window_ms
            );
            log.warn_of(of, Code::NoPeak, message);
            return Ok(None);
        };
        if peak.latency_error_ms.is_some() {
            log.did(format!(
                "The intervals of latencies are from their standard error in {RESAMPLES} resamples of the targets."
            ));
        }
        Ok(Some(peak))
    }

    fn warn(&self, condition: &Condition, log: &mut Log) {
        let of = condition.of.channel(self.montage.leads.name(self.leading));
        if let Finding::Undecided(reason) = &condition.p300 {
            log.warn_of(
                &of,
                Code::NoVerdict,
                format!("The P300 is undecided, because {reason}."),
            );
        }
        let Some(peak) = condition.leading().and_then(|waves| waves.p300.as_ref()) else {
            return;
        };
        if !peak.is_clear {
            let message = "The peak that is marked as P300 may be none. Its values are left out of limits and statistics.";
            log.warn_of(&of, Code::UncertainPeak, message);
            return;
        }
        if peak.alternative.is_some() {
            let message = format!(
                "The P300 has two peaks, and the {} one was measured.",
                self.settings.split
            );
            log.warn_of(&of, Code::SplitP300, message);
        }
        if peak.latency_ms.value > self.settings.p300_ms.end {
            let message = format!(
                "The P300 peaks after {} ms, where the window of the mean amplitude ends. That mean misses much of it.",
                brief(self.settings.p300_ms.end)
            );
            log.warn_of(&of, Code::LateResponse, message);
        }
    }
}
