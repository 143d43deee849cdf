//! From a run to its average: blanking, filtering, epochs, rejection and the baseline.

use std::ops::Range;
use std::rc::Rc;

use ndarray::{Array2, Array3, Axis, s};
use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Clock, Recording};
use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};

use super::SepSettings;
use crate::Qualifiers;
use crate::channels::check_edge;
use crate::epochs::{Epochs, SETTLED, lags};
use crate::outcome::Findings;

/// Trials are dealt in turn into at most this many sums, so that memory does not grow with their number. It is even,
/// which keeps odd and even trials apart, and large enough to resample.
const MOST_PILES: usize = 200;
const PILE_VALUES: usize = 16 << 20;

/// SciPy's padding for the paper's filter. It matters only within a few ms of a segment's end.
const PADDING: usize = 6;

/// The trials that each channel kept, summed in piles.
pub struct Piles {
    /// Channel, pile, sample.
    pub sums: Array3<f64>,
    /// Channel, pile.
    pub counts: Array2<f64>,
}

/// Channels by samples, in µV. A channel that kept no trial is NaN.
#[derive(Clone)]
pub struct Average {
    pub times_ms: Vec<f64>,
    pub waves: Array2<f64>,
    /// For each channel; 1 where a file does not say how many it averaged.
    pub trials: Vec<f64>,
    pub trials_known: bool,
    /// The averages of the odd and of the even trials.
    pub halves: Option<[Array2<f64>; 2]>,
}

pub fn subtract_baseline(waves: &mut Array2<f64>, times_ms: &[f64], baseline_ms: Option<Interval>) {
    let samples: Vec<usize> = (0..times_ms.len())
        .filter(|&at| baseline_ms.is_some_and(|baseline| baseline.holds(times_ms[at])))
        .collect();
    if let Some(levels) = waves.select(Axis(1), &samples).mean_axis(Axis(1)) {
        *waves -= &levels.insert_axis(Axis(1));
    }
}

fn filter(settings: &SepSettings, rate_hz: f64) -> Result<Filter> {
    let mut filter = Filter::default();
    if let Some(edge_hz) = settings.high_pass_hz {
        filter = Filter::butterworth_pair(
            Pass::High,
            1,
            check_edge("high_pass_hz", edge_hz, rate_hz)?,
            rate_hz,
        );
    }
    if let Some(edge_hz) = settings.low_pass_hz {
        if settings
            .high_pass_hz
            .is_some_and(|lower_hz| lower_hz >= edge_hz)
        {
            return Err(Error::setting(
                "low_pass_hz",
                "is not above high_pass_hz, so nothing would pass. Raise it.",
            ));
        }
        filter = filter.then(Filter::butterworth_pair(
            Pass::Low,
            2,
            edge_hz.min(HIGHEST_EDGE * rate_hz),
            rate_hz,
        ));
    }
    Ok(filter)
}

/// Draws a straight line over `lags` around each of the stored samples `stimuli`, in a stretch that starts at `first`.
fn blank(stretch: &mut [f64], first: u64, stimuli: &[u64], lags: &Range<i64>) {
    let edges = |zero: u64| {
        (
            zero as i64 + lags.start - 1 - first as i64,
            zero as i64 + lags.end - first as i64,
        )
    };
    for &zero in &stimuli[stimuli.partition_point(|&zero| edges(zero).0 < 0)..] {
        let (before, after) = edges(zero);
        let Some([start, inside @ .., end]) = stretch.get_mut(before as usize..=after as usize)
        else {
            return;
        };
        let slope = (*end - *start) / (after - before) as f64;
        (1..)
            .zip(inside)
            .for_each(|(step, sample)| *sample = *start + f64::from(step) * slope);
    }
}

/// The single trials of one run.
pub struct Trials<'a> {
    pub recording: &'a Recording,
    pub channels: &'a [usize],
    pub onsets_s: &'a [f64],
    /// Every stimulus in the file, since one to the other side leaves an artefact too.
    pub stimuli_s: Vec<f64>,
    pub bad_s: Vec<Interval>,
}

impl Trials<'_> {
    pub fn average(
        &self,
        settings: &SepSettings,
        of: &Qualifiers,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<(Average, Rc<Piles>)> {
        let clock: &Clock = &self.recording.channels()[self.channels[0]].clock;
        let filter = filter(settings, clock.rate_hz)?;
        let epochs = Epochs::new(
            clock,
            self.onsets_s,
            lags(settings.epoch_ms, clock.rate_hz),
            &self.bad_s,
        );
        epochs.account(of, findings)?;
        let values = self.channels.len() as u64 * (epochs.lags.end - epochs.lags.start) as u64;
        if values > PILE_VALUES as u64 / 2 {
            return Err(Error::over_limit(
                "The average would not fit in memory. Shorten epoch_ms, or mark channels as bad.",
            ));
        }
        let times_ms = epochs.times_ms();
        let piles = (MOST_PILES.min(PILE_VALUES / values as usize) & !1).min(epochs.list.len());

        let mut stimuli: Vec<u64> = self
            .stimuli_s
            .iter()
            .filter_map(|&onset_s| Some(clock.nearest(onset_s)?.1))
            .collect();
        stimuli.sort_unstable();
        let blanked = settings
            .blank_ms
            .map(|blank_ms| lags(blank_ms, clock.rate_hz));
        let prepare = |rows: &mut [Vec<f64>], first: u64| {
            blanked.iter().for_each(|lags| {
                rows.iter_mut()
                    .for_each(|row| blank(row, first, &stimuli, lags))
            });
            filter.zero_phase_rows(rows, PADDING);
        };
        let margin =
            filter.settling_samples(SETTLED) + blanked.clone().map_or(0, |lags| lags.count() + 1);
        let limit_uv = settings.reject_uv.unwrap_or(f64::INFINITY);
        let zeros: Vec<u64> = epochs.list.iter().map(|epoch| epoch.zero).collect();
        let inputs = format!(
            "{:?}",
            (
                self.channels,
                zeros,
                &epochs.lags,
                &filter,
                &stimuli,
                &blanked,
                limit_uv
            )
        );
        let piled = self.recording.reused(inputs, values as usize * piles, || {
            let (rows, length) = (self.channels.len(), times_ms.len());
            let (mut sums, mut counts) = (
                vec![0.0; rows * piles * length],
                Array2::zeros((rows, piles)),
            );
            epochs.read(
                self.recording,
                self.channels,
                margin,
                prepare,
                progress,
                |number, row, trial| {
                    // Without an early way out, the check runs in vector instructions.
                    if trial.iter().fold(true, |is_within, value| {
                        is_within & (value.abs() <= limit_uv)
                    }) {
                        sums[(row * piles + number % piles) * length..]
                            .iter_mut()
                            .zip(trial)
                            .for_each(|(sum, value)| *sum += value);
                        counts[(row, number % piles)] += 1.0;
                    }
                },
            )?;
            Ok(Piles {
                sums: Array3::from_shape_vec((rows, piles, length), sums).expect("the sizes agree"),
                counts,
            })
        })?;
        let Piles { sums, counts } = &*piled;

        let mean_of = |first: usize, step: isize| {
            let trials = counts.slice(s![.., first..;step]).sum_axis(Axis(1));
            let mut waves = sums.slice(s![.., first..;step, ..]).sum_axis(Axis(1))
                / trials.insert_axis(Axis(1));
            subtract_baseline(&mut waves, &times_ms, settings.baseline_ms);
            waves
        };
        let (waves, halves) = (
            mean_of(0, 1),
            (piles > 1).then(|| [mean_of(0, 2), mean_of(1, 2)]),
        );
        let trials = counts.sum_axis(Axis(1)).to_vec();
        findings.measure("stimuli", of, epochs.list.len() as f64, "");
        Ok((
            Average {
                times_ms,
                waves,
                trials,
                trials_known: true,
                halves,
            },
            piled,
        ))
    }
}

impl Average {
    /// The part of a stored average that lies in the epoch. It gets the baseline, and no other step.
    pub fn stored(
        recording: &Recording,
        channels: &[usize],
        first_ms: f64,
        trials: Option<u32>,
        settings: &SepSettings,
    ) -> Result<Self> {
        let clock = &recording.channels()[channels[0]].clock;
        let Interval { start, end } = settings.epoch_ms;
        let samples = clock
            .within(Interval::new(
                (start - first_ms) / 1000.0,
                (end - first_ms) / 1000.0,
            ))
            .next();
        let Some((_, samples)) = samples.filter(|(_, samples)| samples.end - samples.start >= 3)
        else {
            let (span, rate) = (
                Interval::new(first_ms, first_ms + 1000.0 * clock.end_s()),
                brief(clock.rate_hz),
            );
            let message = format!(
                "The average runs from {span} ms at {rate} Hz, which leaves fewer than three samples in the epoch of {} ms. Change epoch_ms.",
                settings.epoch_ms
            );
            return Err(Error::new(Code::NoEpochs, message));
        };
        let times_ms: Vec<f64> = samples
            .clone()
            .map(|at| first_ms + at as f64 * 1000.0 / clock.rate_hz)
            .collect();
        let rows = recording.read(channels, samples)?;
        let mut waves =
            Array2::from_shape_fn((rows.len(), times_ms.len()), |(row, at)| rows[row][at]);
        subtract_baseline(&mut waves, &times_ms, settings.baseline_ms);
        let count = |row: &Vec<f64>| {
            if row.iter().any(|value| value.is_nan()) {
                0.0
            } else {
                trials.unwrap_or(1).into()
            }
        };
        Ok(Self {
            times_ms,
            waves,
            trials: rows.iter().map(count).collect(),
            trials_known: trials.is_some(),
            halves: None,
        })
    }

    /// The average of all the runs' trials together, or of the runs alike where one does not count its trials.
    pub fn pooled(runs: &[&Self]) -> Result<Self> {
        let first = runs[0];
        let same_times = |run: &&Self| {
            run.times_ms.len() == first.times_ms.len()
                && (run.times_ms[0] - first.times_ms[0]).abs()
                    < 0.1 * (first.times_ms[1] - first.times_ms[0])
        };
        if !runs.iter().all(same_times) {
            return Err(Error::new(
                Code::RunsDiffer,
                "The runs' averages do not cover the same times. Analyse them one by one.",
            ));
        }
        let trials_known = runs.iter().all(|run| run.trials_known);
        let weight = |run: &Self, row: usize| {
            if trials_known {
                run.trials[row]
            } else {
                run.trials[row].min(1.0)
            }
        };
        let trials: Vec<f64> = (0..first.trials.len())
            .map(|row| runs.iter().map(|run| weight(run, row)).sum())
            .collect();
        let mean = |waves: Vec<&Array2<f64>>| {
            Array2::from_shape_fn(first.waves.dim(), |(row, at)| {
                let kept = runs
                    .iter()
                    .zip(&waves)
                    .filter(|(run, _)| run.trials[row] > 0.0);
                kept.map(|(run, waves)| weight(run, row) * waves[(row, at)])
                    .sum::<f64>()
                    / trials[row]
            })
        };
        let half = |index: usize| {
            runs.iter()
                .map(|run| Some(&run.halves.as_ref()?[index]))
                .collect::<Option<_>>()
                .map(mean)
        };
        let (waves, halves) = (
            mean(runs.iter().map(|run| &run.waves).collect()),
            half(0).zip(half(1)).map(Into::into),
        );
        Ok(Self {
            times_ms: first.times_ms.clone(),
            waves,
            trials,
            trials_known,
            halves,
        })
    }
}
