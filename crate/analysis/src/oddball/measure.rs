//! From the trials of one condition to its result.

use ndarray::Array2;
use rolandic_common::{Code, Result};
use rolandic_signal::intervals::{RESAMPLES, weights};
use rolandic_signal::moments::Moments;
use rolandic_signal::random::Random;

use super::montage::Montage;
use super::peaks::{Resampled, Search};
use super::pool::Pool;
use super::waves::average;
use super::{Averages, ChannelWaves, Condition, OddballSettings, Role, behaviour, detail};
use crate::Finding;
use crate::cursors::placed;
use crate::log::Log;

/// Resampling says little of fewer targets.
const FEWEST_TO_RESAMPLE: usize = 8;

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
    /// One for each channel of its averages.
    pub spreads: Vec<Spread>,
    pub press_durations_ms: Vec<f64>,
}

/// How one channel's measures vary over the trials.
pub struct Spread {
    pub window_means: Moments,
    pub p200: Resampled,
    pub p300: Resampled,
}

impl Measurer<'_> {
    pub fn condition(&self, pool: &Pool, random: &mut Random, log: &mut Log) -> Result<Measured> {
        let has_presses = !self.settings.response.is_empty();
        let performance = behaviour::performance(&pool.stimuli, has_presses, log);
        let rejected = pool.rejected(self.montage, self.settings.epoch_ms);
        pool.account(&rejected, self.montage, self.settings.reject_uv, log);
        let mut measured = Measured {
            condition: Condition {
                of: pool.of.clone(),
                p300: Finding::Undecided("no target is left to average".into()),
                performance,
                rejected,
                averages: None,
            },
            spreads: Vec::new(),
            press_durations_ms: behaviour::press_durations_ms(&pool.stimuli),
        };
        if !pool.has_targets() {
            return Ok(measured);
        }

        let trials = pool.kept(Role::Target).count();
        let resamples = if trials >= FEWEST_TO_RESAMPLE {
            RESAMPLES
        } else {
            0
        };
        let draws = weights(trials, resamples, random) / trials as f64;
        let mut channels = Vec::new();
        for &row in &self.montage.eeg {
            let (channel, spread) = self.channel(pool, row, &draws, log)?;
            channels.push(channel);
            measured.spreads.push(spread);
        }
        self.tell(resamples, log);

        let averages = Averages {
            trials,
            channels,
            leading_index: self.montage.eeg.partition_point(|&row| row < self.leading),
            detail: detail::of_channel(pool, self.leading),
            uncorrected: detail::uncorrected(pool, self.montage, self.leading),
        };
        measured.condition.p300 = self.judge(pool, averages.leading(), log);
        measured.condition.averages = Some(averages);
        Ok(measured)
    }

    fn tell(&self, resamples: usize, log: &mut Log) {
        log.did(format!(
            "In the targets' average, P200 was sought from {} ms and P300 from {} ms.",
            self.settings.p200_ms, self.settings.p300_ms
        ));
        if resamples > 0 {
            log.did(format!(
                "The peaks' intervals are from {resamples} resamples of the targets."
            ));
        }
    }

    /// `draws` holds, for each resample, the weight of each target.
    fn channel(
        &self,
        pool: &Pool,
        row: usize,
        draws: &Array2<f64>,
        log: &mut Log,
    ) -> Result<(ChannelWaves, Spread)> {
        let settings = self.settings;
        let channel = self.montage.leads.name(row);
        let of = pool.of.channel(channel);
        let waves = pool.waves(row);
        let resamples = draws.dot(&waves.targets);
        let mut peak = |name: &str, window_ms, split| -> Result<_> {
            let by_hand = placed(name, &of, &settings.cursors, waves.times_ms)?;
            let title = name.to_uppercase();
            if let Some(at) = by_hand {
                let time = rolandic_common::text::amount(waves.times_ms[at], "ms");
                log.did(format!(
                    "{title} ({}) was placed by hand at {time}.",
                    of.words()
                ));
            }
            let found = Search {
                window_ms,
                split,
                by_hand,
            }
            .measure(&waves, &resamples);
            if found.is_none() {
                let message = format!(
                    "There is no {title} from {window_ms} ms. If it lies elsewhere, change {name}_ms."
                );
                log.warn_of(&of, Code::NoPeak, message);
            }
            Ok(found.unzip())
        };
        let (p200, p200_resampled) = peak("p200", settings.p200_ms, None)?;
        let (p300, p300_resampled) = peak("p300", settings.p300_ms, Some(settings.split))?;
        let measures = ChannelWaves {
            channel: channel.into(),
            target: waves.curve(&average(&waves.targets)),
            standard: waves
                .has_standards()
                .then(|| waves.curve(&average(&waves.standards))),
            p200,
            p300,
            window: waves.window_measures(settings.p300_ms),
        };
        let spread = Spread {
            window_means: waves.window_means(&waves.targets, settings.p300_ms),
            p200: p200_resampled.unwrap_or_default(),
            p300: p300_resampled.unwrap_or_default(),
        };
        Ok((measures, spread))
    }

    fn judge(&self, pool: &Pool, leading: &ChannelWaves, log: &mut Log) -> Finding {
        let of = pool.of.channel(&leading.channel);
        let Some(peak) = &leading.p300 else {
            return Finding::Absent(());
        };
        if !peak.is_clear {
            let message = "The P300 is under three standard errors, and may be noise. More trials would tell.";
            log.warn_of(&of, Code::UncertainPeak, message);
            return Finding::Absent(());
        }
        if peak.alternative.is_some() {
            let message = format!(
                "The P300 has two peaks, and the {} one was measured. The setting split chooses.",
                self.settings.split
            );
            log.warn_of(&of, Code::SplitP300, message);
        }
        Finding::Present(())
    }
}
