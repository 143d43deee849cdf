//! From the files of one part to the filtered signals of a sensor, a muscle or an EEG channel.

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Events};
use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use rolandic_signal::moments::extent;
use rolandic_signal::resample::at_times;

use super::{THESIS_HZ, TremorSettings, calibration};
use crate::Qualifiers;
use crate::cleaning::THESIS_EEG_HZ;
use crate::log::Log;
use crate::pipeline::{Filtering, Run, StretchPlan, Stretches};

/// How much is read on either side of a span, for the filters to settle in.
const RUN_UP_S: f64 = 15.0;
/// A sensor's level is the mean of this much on either side (Kovács 2008).
pub const LEVEL_REACH_S: f64 = 1.0;
/// Surface EMG begins at about this frequency, and less than as much again above its lower edge holds too little of it.
const LEAST_EMG_HZ: f64 = 20.0;
const SHORTEST_S: f64 = 1.0;
/// Rates that differ by less than this share are one rate.
const SAME_RATE: f64 = 1e-3;
/// A phone's true rate can miss its nominal one by this share.
const JITTER: f64 = 0.02;
/// Clipping is told from this share of the samples on.
const CLIPPED_SHARE: f64 = 0.001;
/// The samples at an end of the range are compared with those within this share of the range from it.
const NEAR_END: f64 = 0.03;
const FEWEST_CLIPPED: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Sensor,
    Muscle,
    Eeg,
}

/// Channels of one file, over a span or all of it.
pub struct Source<'a> {
    pub run: usize,
    /// The file with which the signal's time begins.
    pub first_run: usize,
    pub span_s: Option<Interval>,
    pub names: &'a [String],
}

/// Where several files are pooled, their times follow one another.
pub struct Signal {
    pub stretches: Stretches,
    pub unit: String,
    /// Of the rows, as the first file has them.
    pub names: Vec<String>,
    /// The size of gravity in the unit of a three-axis sensor, if it shows.
    pub gravity: Option<f64>,
}

pub struct Reader<'a> {
    pub runs: &'a [Run<'a>],
    pub events: &'a [&'a Events],
    pub settings: &'a TremorSettings,
    /// The band of the thesis's measures.
    pub power_hz: Interval,
    /// Why the first signal that was too slow or too short was left out.
    pub first_failure: Option<Error>,
}

impl Reader<'_> {
    /// None, with a warning about `of`, for a signal that cannot be analysed. The others then go on.
    pub fn read(
        &mut self,
        role: Role,
        sources: &[Source],
        of: &Qualifiers,
        log: &mut Log,
    ) -> Result<Option<Signal>> {
        match self.pooled(role, sources, of, log) {
            Err(error) if [Code::RateTooLow, Code::TooShort].contains(&error.code) => {
                log.warn_of(of, error.code, &error.message);
                self.first_failure.get_or_insert(error);
                Ok(None)
            }
            other => other,
        }
    }

    /// Where the file `run` begins, in a signal whose first file is `first`.
    pub fn offset_s(&self, first: usize, run: usize) -> f64 {
        self.runs[first..run].iter().map(Run::duration_s).sum()
    }

    fn pooled(
        &self,
        role: Role,
        sources: &[Source],
        of: &Qualifiers,
        log: &mut Log,
    ) -> Result<Option<Signal>> {
        let mut pooled: Option<Signal> = None;
        for (source, channels) in sources.iter().zip(self.usable_in_all(sources, log)?) {
            if channels.is_empty() {
                return Ok(None);
            }
            let mut signal = self.one(role, source, channels, of, log)?;
            let offset_s = self.offset_s(source.first_run, source.run);
            for stretch in &mut signal.stretches.list {
                stretch.start_s += offset_s;
            }
            match &mut pooled {
                Some(pooled) => pooled.append(signal, &self.runs[source.run])?,
                None => pooled = Some(signal),
            }
        }
        if let Some(signal) = &pooled
            && signal.stretches.duration_s() < SHORTEST_S
        {
            let message = format!(
                "Less than a second of {} is left after the first {} s, the gaps and the bad spans.",
                signal.names.join(", "),
                brief(self.settings.skip_s)
            );
            return Err(Error::new(Code::TooShort, message));
        }
        Ok(pooled)
    }

    /// The channels of each source. An axis that one source lacks is left out of all, or their powers would differ.
    fn usable_in_all(&self, sources: &[Source], log: &mut Log) -> Result<Vec<Vec<usize>>> {
        let mut named = Vec::new();
        let mut lacking = Vec::new();
        for source in sources {
            let run = &self.runs[source.run];
            let labels = run.labels();
            let channels: Result<Vec<usize>> = source
                .names
                .iter()
                .map(|name| labels.require(name))
                .collect();
            let channels = channels.map_err(|error| error.about(run.name()))?;
            let usable = run.usable(&channels, log)?;
            lacking.extend((0..channels.len()).filter(|&axis| !usable.contains(&channels[axis])));
            named.push(channels);
        }
        let kept = |channels: Vec<usize>| {
            let axes = (0..channels.len()).filter(|axis| !lacking.contains(axis));
            axes.map(|axis| channels[axis]).collect()
        };
        Ok(named.into_iter().map(kept).collect())
    }

    fn one(
        &self,
        role: Role,
        source: &Source,
        channels: Vec<usize>,
        of: &Qualifiers,
        log: &mut Log,
    ) -> Result<Signal> {
        let run = &self.runs[source.run];
        let axes: Vec<&Channel> = channels
            .iter()
            .map(|&index| &run.channels()[index])
            .collect();
        check_one_sensor(&axes)?;
        self.check_rate(role, axes[0])?;

        let band = |band_hz| Filtering::Band {
            band_hz,
            causal: self.settings.causal,
        };
        let (subject, filtering, local_mean_s) = match role {
            Role::Sensor => (
                "The sensor's signal",
                band(self.settings.band_hz),
                Some(LEVEL_REACH_S),
            ),
            Role::Muscle => ("The EMG", band(self.settings.emg_band_hz), None),
            Role::Eeg => ("The EEG", Filtering::ThesisEeg, None),
        };
        let plan = StretchPlan {
            channels,
            span_s: source.span_s,
            run_up_s: RUN_UP_S,
            local_mean_s,
            filtering,
            skip_s: self.settings.skip_s,
            ..StretchPlan::default()
        };
        let (mut stretches, recorded) = Stretches::with_recorded(run, &plan, subject, log)?;
        let mut gravity = None;
        if role == Role::Sensor {
            gravity = calibration::gravity(&recorded);
            if let Some(rate_hz) = self.settings.resample_hz {
                stretches = resampled(stretches, rate_hz, log)?;
            }
        }
        for (row, axis) in axes.iter().enumerate() {
            if let Some(share) = clipped_share(&recorded, row) {
                let message = format!(
                    "{} is clipped in {}% of its samples. Its size is then too small, and it gains harmonics.",
                    axis.name,
                    significant(100.0 * share, 2)
                );
                log.warn_of(&of.whole(), Code::Clipping, message);
            }
        }
        Ok(Signal {
            stretches,
            unit: axes[0].unit.clone(),
            gravity,
            names: axes.iter().map(|axis| axis.name.clone()).collect(),
        })
    }

    fn check_rate(&self, role: Role, channel: &Channel) -> Result<()> {
        let (what, edge_hz) = match role {
            Role::Sensor => ("The sensor", THESIS_HZ.end),
            Role::Muscle => (
                &*channel.name,
                self.settings.emg_band_hz.start.max(LEAST_EMG_HZ) + LEAST_EMG_HZ,
            ),
            Role::Eeg => (&*channel.name, THESIS_EEG_HZ.end),
        };
        if HIGHEST_EDGE * channel.rate_hz() >= edge_hz {
            return Ok(());
        }
        let message = format!(
            "{what} is sampled at {} Hz, and needs at least {} Hz. Record at a higher rate.",
            brief(channel.rate_hz()),
            brief((edge_hz / HIGHEST_EDGE).ceil())
        );
        Err(Error::new(Code::RateTooLow, message))
    }
}

impl Signal {
    /// Adds what was read of the file `run`.
    fn append(&mut self, next: Self, run: &Run) -> Result<()> {
        let rate_hz = next.stretches.rate_hz;
        let rates_differ = (self.stretches.rate_hz / rate_hz - 1.0).abs() > SAME_RATE;
        if rates_differ || self.unit != next.unit || self.names.len() != next.names.len() {
            let message = format!(
                "{} has {} at {} Hz in another unit or rate than the file before it, so the two cannot be pooled. Give them different conditions.",
                run.name(),
                next.names[0],
                brief(rate_hz)
            );
            return Err(Error::new(Code::RunsDiffer, message));
        }
        self.stretches.list.extend(next.stretches.list);
        self.stretches
            .list
            .sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(())
    }
}

/// Samples cannot be made up, so a slower signal is refused.
fn resampled(signal: Stretches, rate_hz: f64, log: &mut Log) -> Result<Stretches> {
    let ratio = signal.rate_hz / rate_hz;
    if (ratio - 1.0).abs() <= SAME_RATE {
        return Ok(signal);
    }
    if ratio < 1.0 - JITTER {
        let problem = format!(
            "is above the sensor's rate of {} Hz. Choose the lowest rate among the files.",
            brief(signal.rate_hz)
        );
        return Err(Error::setting("resample_hz", problem));
    }
    let edge_hz = HIGHEST_EDGE * rate_hz;
    let low_pass = Filter::butterworth(Pass::Low, 4, edge_hz, signal.rate_hz);
    let padding = signal.rate_hz as usize;
    let mut slower = signal.changed(|row| low_pass.zero_phase(row, padding));
    for row in slower.list.iter_mut().flat_map(|stretch| &mut stretch.rows) {
        let places: Vec<f64> = (0..row.len()).map(|at| at as f64).collect();
        let count = ((row.len() - 1) as f64 / ratio) as usize + 1;
        *row = at_times(&places, row, (0..count).map(|at| at as f64 * ratio));
    }
    slower.rate_hz = rate_hz;
    log.did(format!(
        "The sensor's signal was low-passed at {} Hz and resampled to {} Hz.",
        brief(edge_hz),
        brief(rate_hz)
    ));
    Ok(slower)
}

fn check_one_sensor(axes: &[&Channel]) -> Result<()> {
    let first = axes[0];
    let Some(odd) = axes
        .iter()
        .find(|axis| !axis.shares_clock(first) || axis.unit != first.unit)
    else {
        return Ok(());
    };
    let message = format!(
        "{} and {} differ in rate or unit, so they are not axes of one sensor.",
        first.name, odd.name
    );
    Err(Error::new(Code::MixedRates, message))
}

/// The share of a row's samples that sit at its very ends, if they pile up there as no free signal does.
fn clipped_share(recorded: &Stretches, row: usize) -> Option<f64> {
    let values = || recorded.row(row).into_iter().flatten().copied();
    let (low, high) = extent(values());
    let mut clipped = 0;
    for end in [low, high] {
        let within = |share: f64| {
            values()
                .filter(|value| (value - end).abs() <= share * (high - low))
                .count()
        };
        let at_end = within(0.0);
        let beside = within(NEAR_END) - at_end;
        // A coarse converter leaves nothing just inside the end, and piles up at every level.
        if beside > 0 && at_end >= FEWEST_CLIPPED.max(beside) {
            clipped += at_end;
        }
    }
    let share = clipped as f64 / (recorded.duration_s() * recorded.rate_hz);
    (share > CLIPPED_SHARE).then_some(share)
}
