//! Follows one lead's response in a moving window, against a baseline. It takes one epoch at a time.

use std::collections::VecDeque;

use rolandic_common::Code;
use rolandic_common::text::{brief, significant};
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::{extent, mean};
use rolandic_signal::peaks::{largest, refine};
use rolandic_signal::resample::cubic_spline;

use super::DetectionSettings;
use super::sums::Sums;
use crate::Qualifiers;
use crate::outcome::Findings;

/// The baseline's best so many bins are followed.
const BINS: usize = 3;
/// The mean of M·MSC over three bins of noise exceeds this in 1% of windows.
const PRESENT: f64 = 2.8;
/// A window has to expect this much of it, or chance alone would raise alerts.
const STRONG: f64 = 10.0;
/// Readings in one window's length. An alert begins, and ends, after `STEADY` in a row.
const READINGS: usize = 8;
const STEADY: usize = 3;
const FINER: usize = 8;

struct Baseline {
    bins: Vec<usize>,
    msc: f64,
    /// Interpolated, with the places that the response lies in.
    wave: Vec<f64>,
    response: std::ops::Range<usize>,
    peak: usize,
}

struct Reading {
    time_s: f64,
    msc: f64,
    present: bool,
    /// As a share of the baseline's.
    size: f64,
    delay_ms: Option<f64>,
}

pub struct Monitor<'a> {
    settings: &'a DetectionSettings,
    step_ms: f64,
    /// Turns a sum of epochs into the wave that is measured.
    finish: &'a dyn Fn(&[f64]) -> Vec<f64>,
    window: VecDeque<(Vec<f64>, Vec<Complex64>)>,
    baseline: Option<Baseline>,
    seen: usize,
    readings: Vec<Reading>,
}

impl<'a> Monitor<'a> {
    pub fn new(
        settings: &'a DetectionSettings,
        rate_hz: f64,
        finish: &'a dyn Fn(&[f64]) -> Vec<f64>,
    ) -> Self {
        let step_ms = 1000.0 / rate_hz / FINER as f64;
        Self {
            settings,
            step_ms,
            finish,
            window: VecDeque::new(),
            baseline: None,
            seen: 0,
            readings: Vec::new(),
        }
    }

    fn msc(&self, bin: usize) -> f64 {
        let mut sums = Sums::default();
        self.window
            .iter()
            .for_each(|(_, coefficients)| sums.add(coefficients[bin]));
        sums.msc()
    }

    fn wave(&self) -> Vec<f64> {
        let count = self.window.len() as f64;
        let average: Vec<f64> = (0..self.window[0].0.len())
            .map(|at| {
                self.window
                    .iter()
                    .map(|(samples, _)| samples[at])
                    .sum::<f64>()
                    / count
            })
            .collect();
        cubic_spline(&(self.finish)(&average), FINER)
    }

    pub fn add(&mut self, time_s: f64, samples: &[f64], coefficients: Vec<Complex64>) {
        let (length, bins) = (self.settings.window_epochs as usize, coefficients.len());
        self.window.push_back((samples.to_vec(), coefficients));
        self.seen += 1;
        if self.seen == self.settings.baseline_epochs as usize {
            let (mut order, wave): (Vec<usize>, _) = ((0..bins).collect(), self.wave());
            let msc: Vec<f64> = order.iter().map(|&bin| self.msc(bin)).collect();
            order.sort_by(|&a, &b| msc[b].total_cmp(&msc[a]));
            order.truncate(BINS);
            let [start, end] = [
                self.settings.response_ms.start,
                self.settings.response_ms.end,
            ]
            .map(|ms| ((ms / self.step_ms) as usize).min(wave.len()));
            let peak = largest(start..end, |at| wave[at].abs());
            let msc = mean(&order.iter().map(|&bin| msc[bin]).collect::<Vec<_>>());
            self.baseline = peak.map(|peak| Baseline {
                bins: order,
                msc,
                wave,
                response: start..end,
                peak,
            });
        }
        if self.seen >= self.settings.baseline_epochs as usize {
            self.window
                .drain(..self.window.len().saturating_sub(length));
        }
        if self.window.len() == length && self.seen.is_multiple_of(length.div_ceil(READINGS)) {
            self.readings.extend(
                self.baseline
                    .as_ref()
                    .map(|baseline| self.reading(baseline, time_s)),
            );
        }
    }

    /// The baseline's wave is slid along the window's. Its best fit gives the delay and the size, which noise does not
    /// inflate as it does a size from peak to peak.
    fn reading(&self, baseline: &Baseline, time_s: f64) -> Reading {
        let msc = mean(
            &baseline
                .bins
                .iter()
                .map(|&bin| self.msc(bin))
                .collect::<Vec<_>>(),
        );
        let (present, wave) = (msc * self.window.len() as f64 > PRESENT, self.wave());
        let template = &baseline.wave[baseline.response.clone()];
        let level = mean(template);
        let energy: f64 = template.iter().map(|value| (value - level).powi(2)).sum();
        let (early, late) = (
            (baseline.peak / 8).min(baseline.response.start),
            baseline.peak * 3 / 10,
        );
        let fit = |shift: usize| {
            template
                .iter()
                .zip(wave.iter().skip(baseline.response.start + shift - early))
                .map(|(own, value)| (own - level) * value)
                .sum::<f64>()
                / energy
        };
        let fits: Vec<f64> = (0..=early + late).map(fit).collect();
        let best = largest(0..fits.len(), |at| fits[at])
            .filter(|&at| present && at > 0 && at + 1 < fits.len());
        Reading {
            time_s,
            msc,
            present,
            size: fits[best.unwrap_or(early)],
            delay_ms: best.map(|at| (refine(&fits, at) - early as f64) * self.step_ms),
        }
    }

    pub fn report(&self, of: &Qualifiers, findings: &mut Findings) {
        let settings = self.settings;
        let Some(baseline) = self.baseline.as_ref().filter(|_| !self.readings.is_empty()) else {
            let message = format!(
                "There is nothing to monitor as yet: {} epochs are there, and the baseline takes {}. response_ms also has to lie within the epoch.",
                self.seen, settings.baseline_epochs
            );
            return findings.warn_of(of, Code::NoBaseline, message);
        };
        if baseline.msc * f64::from(settings.window_epochs.min(settings.baseline_epochs)) < STRONG {
            let message = format!(
                "The baseline's response (MSC {}) is too weak to follow in windows of {} epochs, so nothing is monitored. Lengthen window_epochs and baseline_epochs.",
                significant(baseline.msc, 2),
                settings.window_epochs
            );
            return findings.warn_of(of, Code::NoBaseline, message);
        }
        let (low, high) = extent(baseline.wave[baseline.response.clone()].iter().copied());
        let latency_ms = baseline.peak as f64 * self.step_ms;
        findings.measure("baseline_msc", of, baseline.msc, "");
        findings.measure("baseline_amplitude", of, high - low, "uV");
        findings.measure("baseline_latency", of, latency_ms, "ms");
        findings.measure(
            "monitor_msc_limit",
            of,
            PRESENT / f64::from(settings.window_epochs),
            "",
        );
        let along =
            |value: &dyn Fn(&Reading) -> f64| self.readings.iter().map(value).collect::<Vec<_>>();
        let times_s = along(&|reading| reading.time_s);
        findings.curve(
            "monitor_msc",
            of,
            (&times_s, "s"),
            (&along(&|reading| reading.msc), ""),
        );
        findings.curve(
            "monitor_amplitude",
            of,
            (&times_s, "s"),
            (&along(&|reading| reading.size * (high - low)), "uV"),
        );
        findings.curve(
            "monitor_latency",
            of,
            (&times_s, "s"),
            (
                &along(&|reading| latency_ms + reading.delay_ms.unwrap_or(f64::NAN)),
                "ms",
            ),
        );

        let is_small = |reading: &Reading| {
            settings
                .alert_amplitude
                .is_some_and(|percent| reading.size < 1.0 - percent / 100.0)
        };
        let is_late = |reading: &Reading| {
            settings
                .alert_latency
                .zip(reading.delay_ms)
                .is_some_and(|(percent, delay_ms)| delay_ms > percent / 100.0 * latency_ms)
        };
        self.alert(
            "alert_lost",
            "The response is lost",
            &|reading| settings.alert_lost && !reading.present,
            of,
            findings,
        );
        self.alert(
            "alert_amplitude",
            "The amplitude is down",
            &is_small,
            of,
            findings,
        );
        self.alert("alert_latency", "The latency is up", &is_late, of, findings);
    }

    /// Adds a row `name` for each time that it holds: how long, at when it began.
    fn alert(
        &self,
        name: &str,
        words: &str,
        holds: &dyn Fn(&Reading) -> bool,
        of: &Qualifiers,
        findings: &mut Findings,
    ) {
        let mut episodes: Vec<(f64, Option<f64>)> = Vec::new();
        for run in self
            .readings
            .chunk_by(|a, b| holds(a) == holds(b))
            .filter(|run| run.len() >= STEADY)
        {
            match (holds(&run[0]), episodes.last_mut()) {
                (false, Some((_, end @ None))) => *end = Some(run[0].time_s),
                (true, None | Some((_, Some(_)))) => episodes.push((run[0].time_s, None)),
                _ => {}
            }
        }
        for (start_s, end_s) in episodes {
            findings.measure(
                name,
                &of.at(start_s),
                end_s.unwrap_or(self.readings[self.readings.len() - 1].time_s) - start_s,
                "s",
            );
            let until = end_s.map_or("and still at the end".into(), |end_s| {
                format!("to {} s", brief(end_s.round()))
            });
            findings.warn_of(
                of,
                Code::Alert,
                format!("{words} from {} s {until}.", brief(start_s.round())),
            );
        }
    }
}
