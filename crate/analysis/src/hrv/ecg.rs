//! Which signal is the ECG, and the user's corrections to its beats.

use std::rc::Rc;

use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Channel, Kind};
use rolandic_signal::beats::{LOWEST_RATE_HZ, TIMING_BAND_HZ, peak_s};
use rolandic_signal::filter::{Filter, HIGHEST_EDGE};

use super::Beat;
use super::beats::{self, Found, SAME_BEAT_S, with_margins};
use super::shape::Shape;
use super::source::beat_labels;
use crate::derivation::Derivation;
use crate::log::Log;
use crate::pipeline::{Run, Stretches};
use crate::{Curve, naming};

/// Several ECG channels are compared over this long.
const TRIAL_S: f64 = 60.0;
/// The names of the standard leads, as words.
const LEADS: [&str; 7] = ["ii", "mlii", "iii", "avf", "avl", "avr", "lead"];
const SHOWN_POINTS: usize = 3000;

/// The signal that holds the ECG.
#[derive(Clone, Debug, PartialEq)]
pub struct Lead(pub Derivation);

/// What a click on the ECG did.
#[derive(Clone, Copy, Debug)]
pub struct Correction {
    /// As the setting has it.
    pub clicked_s: f64,
    pub is_added: bool,
}

/// The ECG channels, or else those that are named like a lead.
pub fn candidates(channels: &[Channel]) -> Vec<usize> {
    let those = |test: fn(&Channel) -> bool| -> Vec<usize> {
        (0..channels.len())
            .filter(|&index| test(&channels[index]))
            .collect()
    };
    let known = those(|channel| channel.kind == Kind::Ecg);
    if !known.is_empty() {
        return known;
    }
    those(|channel| {
        naming::words(&channel.name)
            .iter()
            .any(|word| LEADS.contains(&word.as_str()))
    })
}

impl Lead {
    /// The one that is `wanted`, or else the best candidate. None if there is no candidate.
    pub fn choose(run: &Run, wanted: &str, log: &mut Log) -> Result<Option<Self>> {
        let all = run.channels();
        let single = |index: usize| Self(Derivation::new(run, index, None));
        let lead = if wanted.is_empty() {
            let mut indices = candidates(all);
            if indices.is_empty() && all.len() == 1 && beat_labels(run.stimuli()).is_empty() {
                indices.push(0);
            }
            let mut best: Option<(usize, usize)> = None;
            for &index in indices.iter().filter(|_| indices.len() > 1) {
                let clear = single(index).clear_beats(run)?;
                if best.is_none_or(|(_, most)| clear > most) {
                    best = Some((index, clear));
                }
            }
            let Some(index) = best.map(|(index, _)| index).or(indices.first().copied()) else {
                return Ok(None);
            };
            if all[index].kind != Kind::Ecg {
                let message = format!(
                    "No channel is called ECG, so {} was taken for it.",
                    all[index].name
                );
                log.warn(Code::GuessedChannel, message);
            }
            single(index)
        } else {
            Self(Derivation::named(run, wanted)?)
        };
        lead.check(run, log)?;
        Ok(Some(lead))
    }

    fn check(&self, run: &Run, log: &mut Log) -> Result<()> {
        let first = self.0.active(run);
        if first.rate_hz() < LOWEST_RATE_HZ {
            let message = format!(
                "{} is sampled at {} Hz. Finding heartbeats takes {LOWEST_RATE_HZ} Hz, and their variability is best recorded at 250 Hz or more.",
                self.0.name,
                brief(first.rate_hz())
            );
            return Err(Error::new(Code::RateTooLow, message));
        }
        if !self.0.is_usable(run, log)? {
            let message = format!(
                "{} is flat, lost or marked as bad. Choose another \"ECG channel\", or keep this one on the traces.",
                self.0.name
            );
            return Err(Error::new(Code::NoChannels, message));
        }
        Ok(())
    }

    /// How many beats of the usual shape the middle of the run has. One that the user marked as bad has none.
    fn clear_beats(&self, run: &Run) -> Result<usize> {
        if !self.0.is_usable(run, &mut Log::default())? {
            return Ok(0);
        }
        let start_s = ((run.duration_s() - TRIAL_S) / 2.0).max(0.0);
        let trial_s = Interval::new(start_s, start_s + TRIAL_S);
        let found = beats::beats(run, &self.0, trial_s, Progress::silent())?;
        Ok(found
            .beats
            .iter()
            .filter(|beat| beat.shape == Shape::Usual)
            .count())
    }

    /// It is kept with the run, so that a correction does not read the ECG again.
    pub fn beats(&self, run: &Run, range_s: Interval, progress: Progress) -> Result<Rc<Found>> {
        let length_s = range_s.end - range_s.start;
        run.reused((self.clone(), range_s), 3 * length_s as usize, || {
            beats::beats(run, &self.0, range_s, progress)
        })
    }

    /// The band on which beats are timed, as it was recorded.
    fn wave(&self, run: &Run, span_s: Interval) -> Result<Stretches> {
        let stretches = self.0.read(run, with_margins(span_s))?;
        let rate_hz = stretches.rate_hz;
        let (low_hz, high_hz) = TIMING_BAND_HZ;
        let filter = Filter::band_pass(2, low_hz, high_hz.min(HIGHEST_EDGE * rate_hz), rate_hz);
        Ok(stretches.changed(|values| filter.zero_phase(values, rate_hz as usize)))
    }

    /// Over the run's seconds.
    pub fn shown(&self, run: &Run, span_s: Interval) -> Result<Curve> {
        Ok(self
            .wave(run, span_s)?
            .within(span_s)
            .outline(0, SHOWN_POINTS))
    }

    /// Removes the beat at `time_s`, or adds one on the nearest peak. Gives whether one was added, and none where there
    /// is no usable ECG.
    pub fn correct(&self, run: &Run, found: &mut Found, time_s: f64) -> Result<Option<bool>> {
        let beats = &mut found.beats;
        let next = beats.partition_point(|beat| beat.time_s < time_s - SAME_BEAT_S);
        if beats
            .get(next)
            .is_some_and(|beat| beat.time_s <= time_s + SAME_BEAT_S)
        {
            let removed = beats.remove(next);
            if let Some(after) = beats.get_mut(next) {
                after.follows &= removed.follows;
            }
            return Ok(Some(false));
        }

        let sign = if found.is_inverted == Some(true) {
            -1.0
        } else {
            1.0
        };
        let waves = self.wave(run, Interval::new(time_s, time_s))?;
        for stretch in &waves.list {
            let held_s = Interval::new(stretch.start_s, waves.end_of_s(stretch));
            if !held_s.holds(time_s) {
                continue;
            }
            let wave: Vec<f64> = stretch.rows[0].iter().map(|value| sign * value).collect();
            let at = ((time_s - stretch.start_s) * waves.rate_hz).round() as usize;
            let added = Beat {
                time_s: peak_s(&wave, at, waves.rate_hz)
                    .map_or(time_s, |peak_s| stretch.start_s + peak_s),
                shape: Shape::Usual,
                follows: beats[..next]
                    .last()
                    .is_some_and(|before| held_s.holds(before.time_s)),
            };
            if let Some(after) = beats.get_mut(next) {
                after.follows = held_s.holds(after.time_s);
            }
            beats.insert(next, added);
            return Ok(Some(true));
        }
        Ok(None)
    }
}
