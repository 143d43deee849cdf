//! The measures of one muscle's surface EMG.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_signal::correlation::serial_slope_reach;
use rolandic_signal::moments::{line_fit, mean, median};
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::bursts::Bursts;
use super::coupling::{Coherence, Correlation};
use super::reading::{Reader, Signal};
use super::sensor::Sensor;
use super::spectral::welch_for;
use super::views::{Trace, shown};

use crate::log::Log;
use crate::pipeline::Stretches;
use crate::{Curve, Estimate, Qualifiers};

/// The median frequency is found from blocks of about this length, in windows of the next.
const MEDIAN_BLOCK_S: f64 = 0.25;
const MEDIAN_WINDOW_S: f64 = 2.0;
const FEWEST_WINDOWS: usize = 5;
/// A rhythm's power is taken within this distance of it.
const PEAK_REACH_HZ: f64 = 0.75;
/// It stands this many times above the band's median.
const LEAST_PROMINENCE: f64 = 3.0;
/// Short bursts have a harmonic that is as tall as their own rhythm. The rhythm is at half the peak's frequency, give or
/// take the first, if it has the second's share of the peak's power.
const HALF_REACH_HZ: f64 = 0.25;
const HALF_SHARE: f64 = 0.7;

pub struct Muscle {
    pub name: String,
    pub of: Qualifiers,
    pub unit: String,
    pub rms: f64,
    pub trace: Trace,
    pub median_hz: Option<f64>,
    /// The median frequency over seconds. It falls as a muscle tires.
    pub median_course: Curve,
    pub drift_hz_per_min: Option<Estimate>,
    /// None if no stretch holds a block of the spectrum.
    pub rhythm: Option<MuscleRhythm>,
    /// With the limb's sensor.
    pub correlation: Option<Correlation>,
    pub coherence: Option<Coherence>,
    pub(super) rectified: Stretches,
}

/// Of the rectified EMG.
pub struct MuscleRhythm {
    /// The density over Hz.
    pub curve: Curve,
    pub peak_hz: f64,
    /// The rate of the bursts. The peak can be its harmonic.
    pub fundamental_hz: f64,
    pub bursts: Option<Bursts>,
}

impl Muscle {
    pub(super) fn measure(
        signal: Signal,
        sensor: Option<&Sensor>,
        reader: &Reader,
        of: Qualifiers,
        log: &mut Log,
    ) -> Self {
        let name = signal.names[0].clone();
        let emg = signal.stretches;
        let moments = emg.moments(0);
        let trace = Trace::of(
            &emg,
            sensor
                .and_then(Sensor::tremor)
                .map(|tremor| tremor.strongest_s),
        );

        let welch = Welch::near(MEDIAN_BLOCK_S, emg.rate_hz);
        let median_hz = welch
            .spectrum(emg.row(0))
            .map(|spectrum| spectrum.median_hz());
        let median_course = median_course(&emg, &welch);
        let drift_hz_per_min = drift_hz_per_min(&median_course);
        if drift_hz_per_min.is_none() {
            log.warn_of(
                &of,
                Code::TooShort,
                "The drift of the median frequency needs 10 s, and is left out.",
            );
        } else {
            log.did("The drift of the EMG's median frequency is its slope over windows of 2 s, with an interval that allows for serial correlation.");
        }

        let rectified = emg.changed(|row| row.iter_mut().for_each(|value| *value = value.abs()));
        let rhythm = MuscleRhythm::of(&rectified, reader, &of, log);
        let mut correlation = None;
        let mut coherence = None;
        if let Some(sensor) = sensor {
            let pair = rectified.beside(&sensor.motion);
            correlation = Some(Correlation::of(&pair));
            coherence = Coherence::of(&pair, sensor.coupling_hz(), &of, log);
        }
        Self {
            name,
            of,
            unit: signal.unit,
            rms: moments.mean.hypot(moments.population_sd()),
            trace,
            median_hz,
            median_course,
            drift_hz_per_min,
            rhythm,
            correlation,
            coherence,
            rectified,
        }
    }

    /// The rate of its bursts, if it has any.
    pub fn burst_hz(&self) -> Option<f64> {
        self.bursts()?;
        Some(self.rhythm.as_ref()?.fundamental_hz)
    }

    pub fn bursts(&self) -> Option<&Bursts> {
        self.rhythm.as_ref()?.bursts.as_ref()
    }
}

fn median_course(emg: &Stretches, welch: &Welch) -> Curve {
    let length = (MEDIAN_WINDOW_S * emg.rate_hz) as usize;
    let mut points = Vec::new();
    for stretch in &emg.list {
        for (index, values) in stretch.rows[0].chunks_exact(length).enumerate() {
            let middle_s = stretch.start_s + MEDIAN_WINDOW_S * (index as f64 + 0.5);
            points.extend(
                welch
                    .spectrum([values])
                    .map(|spectrum| (middle_s, spectrum.median_hz())),
            );
        }
    }
    points.into_iter().collect()
}

fn drift_hz_per_min(course: &Curve) -> Option<Estimate> {
    if course.x.len() < FEWEST_WINDOWS {
        return None;
    }
    let minutes: Vec<f64> = course.x.iter().map(|time_s| time_s / 60.0).collect();
    let fit = line_fit(minutes.iter().copied().zip(course.y.iter().copied()));
    let reach = serial_slope_reach(&minutes, &course.y);
    Some(Estimate::new(
        fit.slope,
        Some((fit.slope - reach, fit.slope + reach)),
    ))
}

impl MuscleRhythm {
    fn of(rectified: &Stretches, reader: &Reader, of: &Qualifiers, log: &mut Log) -> Option<Self> {
        let welch = welch_for(rectified, reader.settings.block_s);
        let Some(spectrum) = welch.spectrum(rectified.row(0)) else {
            let message = "No unbroken stretch holds a block of the spectrum, so the tremor's frequency and bursts are left out. Shorten the Spectrum block, or record for longer.";
            log.warn_of(of, Code::TooShort, message);
            return None;
        };
        log.did("The EMG was rectified for its rhythm, and a burst is the part of a cycle that is likeliest to have the variance of the crests.");
        let tremor_hz = reader.settings.tremor_hz;
        let peak_hz = peak_hz(&spectrum, reader.power_hz, tremor_hz)?;
        let fundamental_hz = fundamental_hz(&spectrum, peak_hz, tremor_hz.start);
        let near_peak =
            &spectrum.density[spectrum.bins(peak_hz - PEAK_REACH_HZ, peak_hz + PEAK_REACH_HZ)];
        let band = &spectrum.density[spectrum.bins(reader.power_hz.start, reader.power_hz.end)];
        let mut bursts = None;
        if mean(near_peak) > LEAST_PROMINENCE * median(band) {
            bursts = Bursts::find(rectified, fundamental_hz);
        }
        if bursts.is_none() {
            let message = "The muscle shows no rhythmic bursts, so its frequency says little and there is no burst duration.";
            log.warn_of(of, Code::NoBursts, message);
        }
        Some(Self {
            curve: shown(&spectrum),
            peak_hz,
            fundamental_hz,
            bursts,
        })
    }
}

/// The highest bin in the band of the power, unless the wider band of tremor has a higher one that is a true peak.
fn peak_hz(spectrum: &Spectrum, power_hz: Interval, tremor_hz: Interval) -> Option<f64> {
    let around = |hz: f64| spectrum.power(hz - PEAK_REACH_HZ / 2.0, hz + PEAK_REACH_HZ / 2.0);
    let stands_out = |&top: &usize| {
        let hz = spectrum.hz(top);
        let beside = around(hz - 1.5 * PEAK_REACH_HZ).max(around(hz + 1.5 * PEAK_REACH_HZ));
        around(hz) > LEAST_PROMINENCE * beside
    };
    let widest = spectrum
        .highest(tremor_hz.start, tremor_hz.end)
        .filter(stands_out);
    Some(spectrum.hz(widest.or(spectrum.highest(power_hz.start, power_hz.end))?))
}

fn fundamental_hz(spectrum: &Spectrum, peak_hz: f64, lowest_hz: f64) -> f64 {
    let near = |hz: f64| spectrum.power(hz - PEAK_REACH_HZ, hz + PEAK_REACH_HZ);
    let half = spectrum.highest(peak_hz / 2.0 - HALF_REACH_HZ, peak_hz / 2.0 + HALF_REACH_HZ);
    half.map(|bin| spectrum.hz(bin))
        .filter(|&hz| hz >= lowest_hz && near(hz) > HALF_SHARE * near(peak_hz))
        .unwrap_or(peak_hz)
}
