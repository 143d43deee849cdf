//! The measures of one muscle's surface EMG.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_signal::filter::Filter;
use rolandic_signal::moments::{Moments, line_fit, mean, median};
use rolandic_signal::peaks::local_maxima;
use rolandic_signal::spectrum::{Spectrum, Welch};

use super::{HIGH_HZ, LOW_HZ, TremorSettings, add_spectrum, add_trace};
use crate::Qualifiers;
use crate::outcome::Findings;
use crate::signals::Signal;

/// What later steps need of a muscle.
pub struct Muscle {
    pub name: String,
    pub rectified: Signal,
    pub spectrum: Option<Spectrum>,
}

/// The median frequency, and its slope over windows of 2 s. It falls as a muscle tires.
fn add_median_frequency(emg: &Signal, of: &Qualifiers, findings: &mut Findings) {
    let (welch, window) = (Welch::near(0.25, emg.rate_hz), (2.0 * emg.rate_hz) as usize);
    findings.measure(
        "emg_median_frequency",
        of,
        welch
            .spectrum(emg.row(0))
            .map_or(f64::NAN, |spectrum| spectrum.median_hz()),
        "Hz",
    );
    let windows = emg.stretches.iter().flat_map(|stretch| {
        (0..)
            .zip(stretch.rows[0].chunks_exact(window))
            .map(|(index, values)| (stretch.start_s + 2.0 * f64::from(index) + 1.0, values))
    });
    let course = windows
        .filter_map(|(time_s, values)| Some((time_s, welch.spectrum([values])?.median_hz())));
    let (times_s, medians): (Vec<f64>, Vec<f64>) = course.filter(|(_, hz)| hz.is_finite()).unzip();
    findings.curve(
        "emg_median_frequency",
        of,
        (&times_s, "s"),
        (&medians, "Hz"),
    );
    if times_s.len() < 5 {
        return findings.warn_of(
            of,
            Code::TooShort,
            "The drift of the median frequency needs 10 s, and is left out.",
        );
    }
    let fit = line_fit(
        times_s
            .iter()
            .map(|time_s| time_s / 60.0)
            .zip(medians.iter().copied()),
    );
    let reach = rolandic_signal::distributions::student_quantile(0.975, times_s.len() as f64 - 2.0)
        * fit.error;
    findings.estimate(
        "emg_median_frequency_drift",
        of,
        fit.slope,
        Some((fit.slope - reach, fit.slope + reach)),
        "Hz/min",
    );
}

/// The stretch of `squares` that is likeliest to have the variance `on` amid the variance `off`, if it is far
/// likelier than no burst at all.
fn burst_in(squares: &[f64], on: f64, off: f64) -> Option<std::ops::Range<usize>> {
    let (weight, cost) = ((1.0 / off - 1.0 / on) / 2.0, (on / off).ln() / 2.0);
    let (mut best, mut start, mut sum) = ((0.0, 0..0), 0, 0.0);
    for (at, square) in squares.iter().enumerate() {
        if sum <= 0.0 {
            (start, sum) = (at, 0.0);
        }
        sum += weight * square - cost;
        if sum > best.0 {
            best = (sum, start..at + 1);
        }
    }
    (best.0 > 0.05 * squares.len() as f64 * (weight * on - cost)).then_some(best.1)
}

/// Each cycle's burst. The rhythm of the rectified signal parts the cycles; the activity at its crests and troughs
/// gives the two variances. None if these hardly differ.
fn bursts(rectified: &Signal, tremor_hz: f64) -> Option<Vec<Interval>> {
    let rate_hz = rectified.rate_hz;
    let filter = Filter::band_pass(2, 0.7 * tremor_hz, 1.4 * tremor_hz, rate_hz);
    let rhythm = rectified
        .clone()
        .changed(|row| filter.zero_phase_mirrored(row, rate_hz as usize));
    let squares = rectified
        .clone()
        .changed(|row| row.iter_mut().for_each(|value| *value *= *value));
    let reach = (0.07 * rate_hz / tremor_hz).ceil() as usize;
    let turns = |sign: f64| -> Vec<Vec<usize>> {
        rhythm
            .row(0)
            .iter()
            .map(|values| {
                local_maxima(&values.iter().map(|value| sign * value).collect::<Vec<_>>())
            })
            .collect()
    };
    let (crests, troughs) = (turns(1.0), turns(-1.0));
    let variance = |turns: &[Vec<usize>]| {
        let around = squares
            .row(0)
            .into_iter()
            .zip(turns)
            .flat_map(|(values, turns)| {
                turns.iter().map(move |at| {
                    mean(&values[at.saturating_sub(reach)..values.len().min(at + reach + 1)])
                })
            });
        median(&around.collect::<Vec<_>>())
    };
    let (on, off) = (variance(&crests), variance(&troughs));
    // What is under a quarter of a burst's size counts as silence, or the filter's ringing would lengthen it.
    let off = Some(off.max(on / 16.0)).filter(|&off| on > 2.0 * off)?;
    let cycles = squares
        .stretches
        .iter()
        .zip(&troughs)
        .flat_map(|(stretch, troughs)| troughs.windows(2).map(move |ends| (stretch, ends)));
    let burst = |(stretch, ends): (&crate::signals::Stretch, &[usize])| {
        let samples = burst_in(&stretch.rows[0][ends[0]..ends[1]], on, off)?;
        let time_s = |at: usize| stretch.start_s + (ends[0] + at) as f64 / rate_hz;
        Some(Interval::new(time_s(samples.start), time_s(samples.end)))
    };
    Some(cycles.filter_map(burst).collect())
}

impl Muscle {
    pub fn measure(
        emg: Signal,
        name: &str,
        unit: &str,
        settings: &TremorSettings,
        part: &Qualifiers,
        findings: &mut Findings,
    ) -> Self {
        let (of, moments) = (&part.channel(name), emg.moments(0));
        findings.measure(
            "emg_rms",
            of,
            moments.mean.hypot(moments.population_sd()),
            unit,
        );
        add_median_frequency(&emg, of, findings);
        add_trace("emg", &emg, unit, of, findings);
        let rectified = emg.changed(|row| row.iter_mut().for_each(|value| *value = value.abs()));
        let spectrum = Welch::near(settings.block_s, rectified.rate_hz).spectrum(rectified.row(0));
        match &spectrum {
            Some(spectrum) => {
                add_spectrum("emg_spectrum", spectrum, unit, of, findings);
                add_bursts(&rectified, spectrum, of, findings);
            }
            None => findings.warn_of(of, Code::TooShort, "No unbroken stretch holds a block of the spectrum, so the tremor's frequency and bursts are left out. Lower block_s."),
        }
        Self {
            name: name.into(),
            rectified,
            spectrum,
        }
    }
}

fn add_bursts(rectified: &Signal, spectrum: &Spectrum, of: &Qualifiers, findings: &mut Findings) {
    let Some(peak_hz) = spectrum
        .highest(LOW_HZ, HIGH_HZ)
        .map(|top| spectrum.hz(top))
    else {
        return;
    };
    findings.measure("emg_frequency", of, peak_hz, "Hz");
    let stands_out = mean(&spectrum.density[spectrum.bins(peak_hz - 0.75, peak_hz + 0.75)])
        > 3.0 * median(&spectrum.density[spectrum.bins(LOW_HZ, HIGH_HZ)]);
    // Short bursts have a harmonic that is as tall as their own rhythm.
    let slower = spectrum
        .highest(peak_hz / 2.0 - 0.25, peak_hz / 2.0 + 0.25)
        .map(|bin| spectrum.hz(bin))
        .filter(|&hz| hz >= LOW_HZ);
    let near = |hz: f64| spectrum.power(hz - 0.75, hz + 0.75);
    let tremor_hz = slower
        .filter(|&hz| near(hz) > 0.7 * near(peak_hz))
        .unwrap_or(peak_hz);
    let bursts = stands_out
        .then(|| bursts(rectified, tremor_hz))
        .flatten()
        .filter(|bursts| bursts.len() >= 10);
    findings.measure("emg_bursts", of, f64::from(bursts.is_some()), "");
    let Some(bursts) = bursts else {
        return findings.warn_of(
            of,
            Code::NoBursts,
            "The muscle shows no rhythmic bursts, so its frequency says little and there is no burst duration.",
        );
    };
    let (onsets_s, durations_ms): (Vec<f64>, Vec<f64>) = bursts
        .iter()
        .map(|burst| (burst.start, 1000.0 * (burst.end - burst.start)))
        .unzip();
    let moments = Moments::of(&durations_ms);
    findings.measure("burst_count", of, bursts.len() as f64, "");
    findings.measure("burst_duration", of, moments.mean, "ms");
    findings.measure(
        "burst_duration_sd",
        of,
        moments.sample_variance().sqrt(),
        "ms",
    );
    findings.curve("bursts", of, (&onsets_s, "s"), (&durations_ms, "ms"));
}
