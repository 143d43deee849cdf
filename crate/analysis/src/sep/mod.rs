//! Somatosensory evoked potentials: the clinical peaks, and the consistency of 't Hart (2003).

mod averaging;
mod bootstrap;
mod conduction;
mod consistency;
mod derivations;
mod electrodes;
mod mains;
mod montage;
mod noise;
mod pathway;
mod peaks;
mod publish;
mod result;
mod runs;
mod scalp;
mod search;
mod settings;
mod source;
mod summary;

use rolandic_common::labels::plain;
use rolandic_common::settings::{Declared, Interval};
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Progress, Result};
use rolandic_recording::{Channel, Events, Kind, Layout, Recording};
use rolandic_signal::random::Random;

use self::averaging::Averaged;
use self::bootstrap::Resamples;
pub use self::consistency::{
    AlphaFit, Consistency, GaussianFit, PAPER_P4, PAPER_P4_DIFFERENCE, Parameters,
};
use self::electrodes::{Site, site};
pub use self::noise::ARTEFACT_MS;
pub use self::pathway::{INTERVALS, Level, Nerve, Peak, Side};
use self::peaks::Reader;
pub use self::publish::P4_UNIT;
pub use self::result::{
    Comparison, Conduction, Derived, Noise, PeakReading, PeakSource, Reading, RunResult, SepResult,
    SideResult, SourceComparison, Trust,
};
use self::runs::Series;
pub use self::settings::SepSettings;
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{Average, Leads, PrepareSettings, Prepared, Run, has_trials};
use crate::source::{Anatomy, SourceSettings};
use crate::{Analysis, AnalysisResult, ChannelCurve, Live, Qualifiers, Takes, cursor_key};

/// Below this rate the analysis is not offered: N20 is only a few ms wide.
const LOWEST_RATE_HZ: f64 = 500.0;
/// Below this rate, which is the paper's less the error of a clock, latencies are called coarse.
const COARSE_RATE_HZ: f64 = 999.0;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "sep",
    title: "SEP",
    citation: "'t Hart M (2003). Consistency of SEP. Research report, University of Groningen.",
    presets: settings::PRESETS,
    fields: || {
        [
            SepSettings::fields(),
            PrepareSettings::fields(),
            SourceSettings::fields(),
        ]
        .concat()
    },
    label: publish::label,
    obstacle,
    live: Some(Live {
        label: "SEP, the growing average",
        takes_all: true,
    }),
    run: |job, log| Ok(AnalysisResult::Sep(Box::new(run(job, log)?))),
};

fn can_carry_sep(channel: &Channel) -> bool {
    let is_on_body =
        channel.kind == Kind::Other && site(&channel.name, channel.kind) != Site::Scalp;
    is_on_body || matches!(channel.kind, Kind::Eeg | Kind::Peripheral)
}

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    let is_fast = |channel: &Channel| can_carry_sep(channel) && channel.rate_hz() >= LOWEST_RATE_HZ;
    if !recording.channels().iter().any(is_fast) {
        return Some("It needs EEG sampled at 500 Hz or more.");
    }
    if !has_trials(recording, events) {
        return Some("It needs an average, or at least 20 stimulus markers.");
    }
    None
}

/// What all the steps of one examination share.
struct Examination<'a> {
    runs: &'a [Run<'a>],
    series: Vec<Series>,
    leads: Leads,
    /// The rows of `leads` over which consistency is measured.
    scalp: Vec<usize>,
    settings: SepSettings,
    anatomy: Anatomy,
}

fn run(job: Job, log: &mut Log) -> Result<SepResult> {
    let settings = SepSettings::read(job.settings)?;
    settings.check()?;
    let prepared = Prepared::new(job, log)?;
    prepared.expect_polarity(log);
    let examination = Examination::new(job, &prepared.runs, settings, log)?;

    let leads = &examination.leads;
    examination.settings.check_size(
        leads.rows().len(),
        leads.rate_hz(),
        examination.has_trials(),
    )?;

    let stimulated = examination.sides();
    let mut random = Random::new(examination.settings.seed);
    let mut sides = Vec::new();
    for (index, &side) in stimulated.iter().enumerate() {
        let progress = job.progress.part(index, stimulated.len());
        sides.push(examination.side(side, &mut random, log, progress)?);
    }
    let comparison = match &sides[..] {
        [right, left] => Some(conduction::compare(right, left)),
        _ => None,
    };

    examination.account_for_cursors(&sides, log);
    examination.note_settings(&sides, log);
    Ok(SepResult {
        nerve: examination.settings.nerve,
        sides,
        comparison,
        follows_paper: examination.follows_paper(),
        epoch_ms: examination.settings.epoch_ms,
        cap: examination.leads.cap(),
        unused_settings: examination.settings.unused(examination.has_trials()),
    })
}

impl<'a> Examination<'a> {
    fn new(
        job: Job,
        runs: &'a [Run<'a>],
        mut settings: SepSettings,
        log: &mut Log,
    ) -> Result<Self> {
        if !job.settings.contains_key("nerve") {
            settings.nerve = runs::named_nerve(runs).unwrap_or(settings.nerve);
        }
        let mask = job.file(&settings.mask, log)?;
        let is_scalp = scalp::chosen(&runs[0], &settings.channels, mask.as_ref())?;
        let labels = runs[0].labels();
        let mut derived = Vec::new();
        for name in &settings.derivations {
            let (active, reference) = labels.derivation(name)?;
            derived.push(active);
            derived.extend(reference);
        }
        let is_wanted = |index: usize, channel: &Channel| {
            is_scalp[index] || derived.contains(&index) || can_carry_sep(channel)
        };
        let leads = Leads::with_reference(runs, is_wanted, log)?;
        leads.expect_microvolts(log);
        if leads.rate_hz() < COARSE_RATE_HZ {
            let message = format!(
                "At {} Hz the samples are {} ms apart, which is coarse for an SEP. Latencies are no finer than that.",
                brief(leads.rate_hz()),
                brief(1000.0 / leads.rate_hz())
            );
            log.warn(Code::LowRate, message);
        }
        let scalp = leads.rows().filter(|&row| is_scalp[leads.indices[0][row]]);
        Ok(Self {
            runs,
            series: runs::plan(runs, &mut settings, log)?,
            scalp: scalp.collect(),
            leads,
            settings,
            anatomy: Anatomy::new(job, log)?,
        })
    }

    fn has_trials(&self) -> bool {
        self.runs.iter().any(|run| run.layout() == Layout::Raw)
    }

    /// The right before the left.
    fn sides(&self) -> Vec<Option<Side>> {
        let mut sides: Vec<_> = self.series.iter().map(|series| series.side).collect();
        sides.sort_unstable_by_key(|side| (side.is_none(), *side));
        sides.dedup();
        sides
    }

    fn scalp_with_trials(&self, average: &Average) -> Vec<usize> {
        let rows = self.scalp.iter().copied();
        rows.filter(|&row| average.trials[row] > 0.0).collect()
    }

    /// Consistency is fitted run by run and then averaged, as in the paper. Peaks are read on all trials together.
    fn side(
        &self,
        side: Option<Side>,
        random: &mut Random,
        log: &mut Log,
        progress: Progress,
    ) -> Result<SideResult> {
        let of = match side {
            Some(side) if self.sides().len() > 1 => Qualifiers::NONE.condition(side.word()),
            _ => Qualifiers::default(),
        };
        let of_side: Vec<&Series> = self.series.iter().filter(|one| one.side == side).collect();

        // 1. Each run's average, and its consistency.
        let mut averaged: Vec<Averaged> = Vec::new();
        let mut runs = Vec::new();
        let mut resamples = Vec::new();
        for (index, series) in of_side.iter().enumerate() {
            let progress = progress.part(index, of_side.len());
            let of = match of_side.len() {
                1 => of.clone(),
                _ => of.run(series.file),
            };
            let run = self
                .average(series, &of, log, progress.between(0.0, 0.8))
                .map_err(|error| error.about(self.runs[series.file].name()))?;
            let (result, of_p4) =
                self.consistency(&run, of, random, log, progress.between(0.8, 1.0))?;
            averaged.push(run);
            runs.push(result);
            resamples.push(of_p4);
        }

        // 2. The mean of the runs' parameters.
        let resamples = Resamples::mean_of(&resamples);
        let fitted: Vec<_> = runs.iter().map(|run| run.consistency.as_ref()).collect();
        let mut parameters = Parameters::mean_of(&fitted);
        parameters.p4 = parameters.p4.map(|p4| resamples.around(p4.value));

        // 3. The peaks in each derivation.
        let averages: Vec<&Average> = averaged.iter().map(|run| &run.average).collect();
        let average = Average::pooled(&averages)?;
        let derivations = self.derivations(&average, side, log);
        let reader = Reader {
            runs: &averaged,
            pooled: &average,
            settings: &self.settings,
            side: &of,
        };
        let readings = reader.read_all(&derivations, log)?;

        // 4. The times between them, and the source of the cortical one.
        let mut result = SideResult {
            side,
            of,
            runs,
            parameters,
            readings,
            intervals: Vec::new(),
            trials: self.trials_by_channel(&average),
            averages: self.scalp_curves(&average),
            source: None,
        };
        result.intervals = conduction::intervals(&result, log);
        result.source = self.source(&average, &result, log);
        Ok(result)
    }

    fn consistency(
        &self,
        run: &Averaged,
        of: Qualifiers,
        random: &mut Random,
        log: &mut Log,
        progress: Progress,
    ) -> Result<(RunResult, Resamples)> {
        let scalp = self.scalp_with_trials(&run.average);
        let mut consistency = consistency::measure(&run.average, &scalp, &self.settings, &of, log);
        let mut resamples = Resamples::default();
        if let Some(fit) = consistency.as_mut().and_then(|found| found.alpha.as_mut()) {
            resamples = Resamples::draw(run, &scalp, &self.settings, random, log, progress)?;
            fit.p4 = resamples.around(fit.p4.value);
        }
        let result = RunResult {
            of,
            stimuli: run.stimuli,
            consistency,
        };
        Ok((result, resamples))
    }

    fn trials_by_channel(&self, average: &Average) -> Vec<(String, f64)> {
        if !average.trials_known {
            return Vec::new();
        }
        let named = |row: usize| (self.leads.name(row).to_owned(), average.trials[row]);
        average.rows().map(named).collect()
    }

    fn scalp_curves(&self, average: &Average) -> Vec<ChannelCurve> {
        let curve = |row: usize| {
            let wave = average.waves.row(row).to_vec();
            ChannelCurve::new(self.leads.name(row), &average.times_ms, &wave)
        };
        let rows = self.scalp_with_trials(average);
        rows.into_iter().map(curve).collect()
    }

    /// Tells the cursors that were used, and warns of the others.
    fn account_for_cursors(&self, sides: &[SideResult], log: &mut Log) {
        let mut keys = Vec::new();
        for reading in sides.iter().flat_map(|side| &side.readings) {
            let key = |found: &PeakReading| plain(&cursor_key(found.peak.word(), &reading.of));
            keys.extend(reading.peaks.iter().map(key));
        }
        let cursors = self.settings.cursors.0.iter();
        let (used, unused): (Vec<_>, Vec<_>) =
            cursors.partition(|(key, _)| keys.contains(&plain(key)));
        if !used.is_empty() {
            let placed = used.iter().map(|(key, time)| format!("{key} at {time} ms"));
            log.did(format!("Placed by hand: {}.", listed(placed)));
        }
        if !unused.is_empty() {
            let message = format!(
                "These cursors belong to no peak of the present derivations: {}.",
                listed(unused.iter().map(|(key, _)| key))
            );
            log.warn(Code::UnusedCursor, message);
        }
    }

    /// Two sides have derivations of their own, which one setting cannot hold.
    fn note_settings(&self, sides: &[SideResult], log: &mut Log) {
        let mut settings = self.settings.clone();
        if let [side] = sides
            && settings.derivations.is_empty()
        {
            let names = side.readings.iter().map(|one| one.derivation.clone());
            settings.derivations = names.collect();
        }
        log.used(&settings);
    }

    /// p4 scales with the amplitude, the number of samples and the bin width, so the paper's cut-offs mean nothing
    /// under any other protocol. A stored average's filter is unknown, so it never matches.
    fn follows_paper(&self) -> bool {
        let settings = &self.settings;
        let window_ms = Interval::new(-10.0, 90.0);
        let has_its_trials = self.runs.iter().all(|run| run.layout() == Layout::Raw)
            && settings.nerve == Nerve::Median
            && settings.high_pass_hz == Some(20.0)
            && settings.low_pass_hz.is_none()
            && settings.blank_ms.is_none()
            && !settings.remove_mains
            && settings.baseline_ms == Some(Interval::new(-10.0, 0.0))
            && settings.epoch_ms.covers(&window_ms);
        let has_its_histogram =
            settings.window_ms == window_ms && settings.bins == 30 && settings.interpolation == 1;
        // It had 128 channels at 1,000 Hz.
        let has_its_cap =
            (100..=140).contains(&self.scalp.len()) && (self.leads.rate_hz() - 1000.0).abs() < 1.0;
        has_its_trials && has_its_histogram && has_its_cap
    }
}
