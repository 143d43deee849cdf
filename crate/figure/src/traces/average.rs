//! The average of the traces around any event, with its noise. It names no peak and draws no conclusion.

use rolandic_common::settings::Interval;
use rolandic_common::text::{amount, counted};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Channel, Kind, Recording};
use rolandic_signal::moments::{extent, mean, rms};
use serde::Deserialize;
use ts_rs::TS;

use super::samples::Samples;
use super::{PageRequest, Trace, Viewer};
use crate::Presentation;
use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Width};

/// The noise is the spread between trials, which fewer than these do not tell.
const FEWEST_TRIALS: usize = 5;
const MOST_TRACES: usize = 40;
const MOST_SAMPLES: f64 = 50_000.0;
/// The band of noise reaches this many standard errors to either side of zero.
const NOISE_ERRORS: f64 = 2.0;

#[derive(Clone, Debug, Deserialize, TS)]
pub struct AverageRequest {
    /// The traces and their filters. Its times are not used.
    pub page: PageRequest,
    pub onsets_s: Vec<f64>,
    /// The epoch, from each onset.
    pub from_ms: f64,
    pub to_ms: f64,
    /// A trial is left out of an EEG trace in which it spans more than this from peak to peak.
    pub reject_uv: Option<f64>,
    /// Whether EMG is rectified first, as for averaging backward from a jerk.
    pub rectifies_emg: bool,
    /// The user's. Those of the file are added to them.
    pub bad_spans_s: Vec<(f64, f64)>,
}

/// The trials of one trace, summed.
struct Sums<'a> {
    trace: &'a Trace,
    channel: &'a Channel,
    /// From the sample nearest to an onset.
    lags: std::ops::Range<i64>,
    /// Of the odd and of the even trials.
    halves: [Vec<f64>; 2],
    squares: Vec<f64>,
    trials: usize,
}

impl<'a> Sums<'a> {
    fn new(trace: &'a Trace, channel: &'a Channel, request: &AverageRequest) -> Self {
        let lag = |ms: f64| (ms * channel.rate_hz() / 1000.0 - 1e-7).ceil() as i64;
        let lags = lag(request.from_ms)..lag(request.to_ms);
        let zeros = vec![0.0; lags.clone().count()];
        Self {
            trace,
            channel,
            lags,
            halves: [zeros.clone(), zeros.clone()],
            squares: zeros,
            trials: 0,
        }
    }

    /// Takes the trial out of `samples`, which reach a little past it, unless it is broken or too large.
    fn add(&mut self, samples: &Samples, onset_s: f64, request: &AverageRequest) {
        let Some(first_s) = samples.times_s.first() else {
            return;
        };
        let start = ((onset_s - first_s) * samples.rate_hz).round() as i64 + self.lags.start;
        let trial = usize::try_from(start)
            .ok()
            .and_then(|start| samples.values.get(start..start + self.squares.len()));
        let is_broken = samples.values.iter().any(|value| value.is_nan());
        let Some(mut trial) = trial.filter(|_| !is_broken).map(<[f64]>::to_vec) else {
            return;
        };
        let (low, high) = extent(trial.iter().copied());
        let is_large = request.reject_uv.is_some_and(|limit| high - low > limit);
        if self.channel.kind == Kind::Eeg && is_large {
            return;
        }
        if self.channel.kind == Kind::Emg && request.rectifies_emg {
            let level = mean(&trial);
            trial
                .iter_mut()
                .for_each(|value| *value = (*value - level).abs());
        }
        // The baseline is what lies before the event, or else the whole epoch.
        let before = self.lags.clone().filter(|&lag| lag < 0).count();
        let level = mean(if before > 0 { &trial[..before] } else { &trial });
        for (at, value) in trial.into_iter().enumerate() {
            self.halves[self.trials % 2][at] += value - level;
            self.squares[at] += (value - level).powi(2);
        }
        self.trials += 1;
    }

    fn average(&self) -> Vec<f64> {
        let pairs = self.halves[0].iter().zip(&self.halves[1]);
        pairs
            .map(|(odd, even)| (odd + even) / self.trials as f64)
            .collect()
    }

    /// Of the average, at each time.
    fn standard_errors(&self) -> Vec<f64> {
        let trials = self.trials as f64;
        let error = |(squares, average): (&f64, f64)| {
            ((squares / trials - average * average).max(0.0) / (trials - 1.0)).sqrt()
        };
        self.squares.iter().zip(self.average()).map(error).collect()
    }

    /// The largest size of the average or of its band of noise.
    fn reach(&self) -> f64 {
        let noise = self
            .standard_errors()
            .into_iter()
            .map(|error| NOISE_ERRORS * error);
        extent(self.average().into_iter().map(f64::abs).chain(noise)).1
    }

    fn is_eeg(&self) -> bool {
        self.channel.kind == Kind::Eeg && self.channel.unit == "uV"
    }

    fn figure(&self, eeg_reach_uv: f64) -> Figure {
        if self.trials < FEWEST_TRIALS {
            let text = format!(
                "{} could be used, and an average needs {FEWEST_TRIALS}.",
                counted(self.trials, "trial")
            );
            return Figure::new(&self.trace.label, Width::Third, Body::Notice(text));
        }
        let size = if self.is_eeg() {
            Axis::potential().from(-eeg_reach_uv).to(eeg_reach_uv)
        } else {
            Axis::new("Size", &self.channel.unit)
        };
        let mut chart = Chart::new(Axis::new("Time from the event", "ms"), size);
        let in_ms = |lag: i64| lag as f64 * 1000.0 / self.channel.rate_hz();
        let times_ms: Vec<f64> = self.lags.clone().map(in_ms).collect();
        let errors = self.standard_errors();
        let edge = |sign: f64| {
            errors
                .iter()
                .map(|error| sign * NOISE_ERRORS * error)
                .collect()
        };
        chart.layers.push(Layer::Ribbon {
            x: times_ms.clone(),
            low: edge(-1.0),
            high: edge(1.0),
            ink: Ink::Muted,
        });
        let halves = [
            ("Odd trials", self.trials.div_ceil(2)),
            ("Even trials", self.trials / 2),
        ];
        for (sums, (label, trials)) in self.halves.iter().zip(halves) {
            let half = sums.iter().map(|sum| sum / trials as f64).collect();
            chart.line(
                Line::new(label, times_ms.clone(), half, Ink::Muted)
                    .thin(0.6)
                    .unlisted(),
            );
        }
        chart.line(Line::new("Average", times_ms, self.average(), Ink::Text).unlisted());
        let caption = format!(
            "{}, noise {}",
            counted(self.trials, "trial"),
            amount(rms(&errors), &self.channel.unit)
        );
        Figure::new(&self.trace.label, Width::Third, Body::Chart(chart))
            .height(170.0)
            .caption(caption)
    }
}

fn check(recording: &Recording, request: &AverageRequest) -> Result<()> {
    let rates_hz = recording.channels().iter().map(Channel::rate_hz);
    let samples = (request.to_ms - request.from_ms) / 1000.0 * extent(rates_hz).1;
    if samples.is_nan() || samples < 3.0 {
        let message = "The epoch has to end at least three samples after its start.";
        return Err(Error::new(Code::BadSetting, message));
    }
    if samples > MOST_SAMPLES {
        return Err(Error::over_limit(format!(
            "The epoch holds more than {MOST_SAMPLES} samples. Shorten it."
        )));
    }
    if request.page.traces.len() > MOST_TRACES {
        return Err(Error::over_limit(format!(
            "At most {MOST_TRACES} traces are averaged. Switch some off under Channels."
        )));
    }
    Ok(())
}

impl Viewer {
    /// A figure for each trace of the request, as it is shown.
    pub fn average(
        &mut self,
        recording: &Recording,
        request: &AverageRequest,
        progress: Progress,
    ) -> Result<Presentation> {
        check(recording, request)?;
        let channels = recording.channels();
        let mut all: Vec<Sums> = (request.page.traces.iter())
            .filter_map(|trace| Some(Sums::new(trace, channels.get(trace.channel)?, request)))
            .collect();
        let file_marks = recording.bad_marks(Progress::silent())?;
        let joins_s = recording.joins_s(Progress::silent())?;
        // The sample nearest to an onset may lie half a sample to either side of it.
        let spare_s = 1.0 / extent(all.iter().map(|sums| sums.channel.rate_hz())).0;

        let mut page = request.page.clone();
        for (index, &onset_s) in request.onsets_s.iter().enumerate() {
            progress.report(index as u64, request.onsets_s.len() as u64)?;
            let epoch_s = Interval::new(
                onset_s + request.from_ms / 1000.0,
                onset_s + request.to_ms / 1000.0,
            );
            let is_marked =
                |&(start, end): &(f64, f64)| Interval::new(start, end).overlaps(&epoch_s);
            let is_joined = |&join_s: &f64| epoch_s.start < join_s && join_s < epoch_s.end;
            if request.bad_spans_s.iter().any(is_marked) || joins_s.iter().any(is_joined) {
                continue;
            }
            page.start_s = epoch_s.start - spare_s;
            page.end_s = epoch_s.end + spare_s;
            for (sums, samples) in all.iter_mut().zip(self.samples(recording, &page)?) {
                let is_used = |channel: usize| {
                    channel == sums.trace.channel
                        || sums.trace.reference.channels().contains(&channel)
                };
                let mut marks = file_marks.iter();
                if !marks
                    .any(|mark| mark.span_s.overlaps(&epoch_s) && mark.channel.is_none_or(is_used))
                {
                    sums.add(&samples, onset_s, request);
                }
            }
        }

        // The EEG shares one scale.
        let eeg = all
            .iter()
            .filter(|sums| sums.is_eeg() && sums.trials >= FEWEST_TRIALS);
        let eeg_reach_uv = 1.15 * extent(eeg.map(Sums::reach)).1;
        Ok(Presentation {
            figures: all.iter().map(|sums| sums.figure(eeg_reach_uv)).collect(),
            ..Presentation::default()
        })
    }
}
