//! Somatosensory evoked potentials: the clinical peaks, and the consistency of 't Hart (2003).

mod average;
mod consistency;
mod derivations;
mod peaks;
mod runs;
mod scalp;
mod settings;
mod source;

use std::rc::Rc;

use rolandic_common::labels::plain;
use rolandic_common::settings::{Declared, Interval, Span};
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::moments::{extent, mean};

use self::average::{Average, Piles, Trials};
use self::consistency::PARAMETERS;
use self::derivations::{Derivation, Level};
use self::peaks::Reading;
pub use self::peaks::{INTERVALS, PEAKS, Peak, cortical_pair};
use self::runs::Run;
pub use self::settings::SepSettings;
use crate::catalogue::Job;
use crate::channels::Selection;
use crate::epochs::guess_trigger;
use crate::outcome::Findings;
use crate::sources::{self, Anatomy, SourceSettings};
use crate::{Analysis, Qualifiers};
use rolandic_signal::random::Random;

pub const ANALYSIS: Analysis = Analysis {
    takes: crate::Takes::Runs,
    kind: "sep",
    title: "SEP",
    citation: "'t Hart M (2003). Consistency of SEP. Research report, University of Groningen.",
    presets: settings::PRESETS,
    fields: || [SepSettings::fields(), SourceSettings::fields()].concat(),
    label,
    obstacle,
    live: Some(crate::Live {
        label: "SEP, the growing average",
        takes_all: true,
    }),
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Sep),
};

pub type SepResult = crate::legacy::Legacy;

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    let fast = |channel: &rolandic_recording::Channel| {
        matches!(channel.kind, Kind::Eeg | Kind::Peripheral) && channel.rate_hz() >= 500.0
    };
    if !recording.channels().iter().any(fast) {
        return Some("It needs EEG sampled at 500 Hz or more.");
    }
    let has_trials = recording.layout() != Layout::Raw
        || guess_trigger(events).is_some_and(|(_, count)| count >= 20);
    (!has_trials).then_some("It needs an average, or at least 20 stimulus markers.")
}

/// What all the steps of one examination share.
struct Examination<'a> {
    files: &'a [&'a Recording],
    runs: Vec<Run>,
    selection: Selection,
    /// The rows of `selection` over which consistency is measured.
    scalp: Vec<usize>,
    settings: SepSettings,
    anatomy: Anatomy,
}

/// What one side gave.
struct Side {
    of: Qualifiers,
    readings: Vec<Reading>,
    /// The bootstrap's values of p4, averaged over the runs.
    resampled: Vec<f64>,
    source: Option<rolandic_head::dipole::Dipole>,
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut examination = Examination::new(job, findings)?;
    let mut names: Vec<Option<&str>> = examination
        .runs
        .iter()
        .map(|run| run.side.as_deref())
        .collect();
    names.sort_unstable_by(|a, b| b.cmp(a));
    names.dedup();
    let mut rng = Random::new(examination.settings.seed);
    let mut sides = Vec::new();
    for (index, &name) in names.iter().enumerate() {
        let of = name
            .filter(|_| names.len() > 1)
            .map_or(Qualifiers::default(), |side| {
                Qualifiers::NONE.condition(side)
            });
        sides.push(examination.side(
            name,
            of,
            &mut rng,
            findings,
            job.progress.part(index, names.len()),
        )?);
    }
    if let [right, left] = &sides[..] {
        peaks::compare_sides(
            &right.readings,
            &left.readings,
            &examination.settings.nerve,
            findings,
        );
        right
            .source
            .iter()
            .zip(&left.source)
            .for_each(|(right, left)| source::compare(right, left, findings));
        if let Some((right_p4, left_p4)) = findings
            .value("p4", &right.of)
            .zip(findings.value("p4", &left.of))
        {
            let differences: Vec<f64> = right
                .resampled
                .iter()
                .zip(&left.resampled)
                .map(|(right, left)| right - left)
                .collect();
            findings.estimate(
                "p4_difference",
                Qualifiers::NONE,
                right_p4 - left_p4,
                consistency::interval(right_p4 - left_p4, &differences),
                PARAMETERS[3].1,
            );
        }
    } else if examination.settings.derivations.is_empty() {
        examination.settings.derivations = sides[0]
            .readings
            .iter()
            .filter_map(|reading| reading.of.channel.clone())
            .collect();
    }
    examination.check_cursors(&sides, findings);
    findings.measure(
        "paper_protocol",
        Qualifiers::NONE,
        f64::from(examination.follows_the_paper()),
        "",
    );
    examination.selection.add_positions(findings);
    findings.used(&examination.settings);
    Ok(())
}

impl<'a> Examination<'a> {
    fn new(job: Job<'a>, findings: &mut Findings) -> Result<Self> {
        let mut settings = SepSettings::read(job.settings)?;
        for (key, window) in [
            ("window_ms", Some(settings.window_ms)),
            ("baseline_ms", settings.baseline_ms),
        ] {
            if let Some(window) = window.filter(|window| !settings.epoch_ms.overlaps(window)) {
                return Err(Error::setting(
                    key,
                    format!(
                        "runs from {window} ms, outside the epoch of {} ms. Change it, or epoch_ms.",
                        settings.epoch_ms
                    ),
                ));
            }
        }
        let mask = settings
            .mask
            .0
            .as_ref()
            .map(|path| job.folder.named(path))
            .transpose()?;
        let is_scalp = scalp::chosen(job.runs[0], &settings.channels, mask.as_ref())?;
        findings.files.extend(mask);
        let labels = job.runs[0].labels();
        let derived = settings
            .derivations
            .iter()
            .map(|name| labels.derivation(name))
            .collect::<Result<Vec<_>>>()?;
        let is_derived = |index: usize| {
            derived
                .iter()
                .any(|&(active, reference)| active == index || reference == Some(index))
        };
        let wanted = |index: usize, channel: &rolandic_recording::Channel| {
            is_scalp[index]
                || is_derived(index)
                || matches!(channel.kind, Kind::Eeg | Kind::Peripheral)
        };
        let selection = Selection::new(job.runs, wanted, &settings.bad_channels, findings)?;
        selection.expect_microvolts(findings);
        let scalp = (0..selection.channels.len())
            .filter(|&row| is_scalp[selection.indices[0][row]])
            .collect();
        if selection.rate_hz() < 999.0 {
            let [rate, step] = [selection.rate_hz(), 1000.0 / selection.rate_hz()].map(brief);
            findings.warn(Code::LowRate, format!("At {rate} Hz the samples are {step} ms apart, which is coarse for an SEP. Latencies are no finer than that."));
        }
        let runs = runs::plan(job.runs, &mut settings, findings)?;
        Ok(Self {
            files: job.runs,
            runs,
            selection,
            scalp,
            settings,
            anatomy: Anatomy::new(job, findings)?,
        })
    }

    /// Consistency is fitted run by run and then averaged, as in the paper. Peaks are read on all trials together.
    fn side(
        &self,
        name: Option<&str>,
        of: Qualifiers,
        rng: &mut Random,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<Side> {
        let runs: Vec<&Run> = self
            .runs
            .iter()
            .filter(|run| run.side.as_deref() == name)
            .collect();
        let of_run = |run: &Run| {
            if runs.len() > 1 {
                of.run(run.file)
            } else {
                of.clone()
            }
        };
        let (mut averages, mut resampled) = (Vec::new(), Vec::new());
        for (index, run) in runs.iter().enumerate() {
            let progress = progress.part(index, runs.len());
            let averaged = self.average(run, &of_run(run), findings, progress.between(0.0, 0.8));
            let (average, piles) =
                averaged.map_err(|error| error.about(self.files[run.file].name()))?;
            let trials = (&average, piles.as_deref());
            resampled.push(consistency::measure(
                trials,
                &self.scalp,
                &self.settings,
                rng,
                &of_run(run),
                findings,
                progress.between(0.8, 1.0),
            )?);
            averages.push(average);
        }
        let draws = 0..resampled.iter().map(Vec::len).min().unwrap_or(0);
        let resampled: Vec<f64> = draws
            .map(|draw| mean(&resampled.iter().map(|run| run[draw]).collect::<Vec<_>>()))
            .collect();
        for (name, unit) in PARAMETERS.into_iter().filter(|_| runs.len() > 1) {
            if let Some(values) = runs
                .iter()
                .map(|run| findings.value(name, &of_run(run)))
                .collect::<Option<Vec<_>>>()
            {
                findings.estimate(
                    name,
                    &of,
                    mean(&values),
                    consistency::interval(mean(&values), &resampled).filter(|_| name == "p4"),
                    unit,
                );
            }
        }

        let average = Average::pooled(&averages.iter().collect::<Vec<_>>())?;
        let mut readings = Vec::new();
        for derivation in self.derivations(&average, name, findings)? {
            readings.extend(peaks::read(
                &derivation,
                &average,
                &self.settings,
                &of,
                findings,
            )?);
        }
        peaks::add_intervals(&readings, &of, findings);
        for (row, wave) in average.waves.rows().into_iter().enumerate() {
            let of = of.channel(self.selection.name(row));
            if average.trials_known {
                findings.measure("trials", &of, average.trials[row], "");
            }
            if average.trials[row] > 0.0 && self.scalp.contains(&row) {
                findings.curve(
                    "average",
                    &of,
                    (&average.times_ms, "ms"),
                    (&wave.to_vec(), "uV"),
                );
            }
        }
        let source = self.source(&average, &readings, &of, findings);
        Ok(Side {
            of,
            readings,
            resampled,
            source,
        })
    }

    fn average(
        &self,
        run: &Run,
        of: &Qualifiers,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<(Average, Option<Rc<Piles>>)> {
        let (recording, channels) = (self.files[run.file], &self.selection.indices[run.file]);
        let (average, piles) = match recording.layout() {
            Layout::Average { first_ms, trials } => {
                let unplaced = || {
                    Error::new(
                        Code::NoTrigger,
                        "The average has no \"Time 0\" marker, so the stimulus cannot be placed. Open it with its marker file.",
                    )
                };
                (
                    Average::stored(
                        recording,
                        channels,
                        first_ms.ok_or_else(unplaced)?,
                        trials,
                        &self.settings,
                    )?,
                    None,
                )
            }
            Layout::Raw => {
                let stimuli_s = self
                    .runs
                    .iter()
                    .filter(|other| other.file == run.file)
                    .flat_map(|run| run.onsets_s.clone())
                    .collect();
                let bad_s = Span::of_run(&self.settings.bad_spans_s, run.file);
                let trials = Trials {
                    recording,
                    channels,
                    onsets_s: &run.onsets_s,
                    stimuli_s,
                    bad_s,
                };
                let (average, piles) = trials.average(&self.settings, of, findings, progress)?;
                (average, Some(piles))
            }
        };
        self.check_average(&average, of, findings)?;
        Ok((average, piles))
    }

    /// Names what would make this average mislead.
    fn check_average(
        &self,
        average: &Average,
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> Result<()> {
        let most = extent(average.trials.iter().copied()).1;
        if most == 0.0 {
            return Err(Error::new(
                Code::AllRejected,
                "Every trial was rejected in every channel. Raise reject_uv or switch it off, and check the recording's units.",
            ));
        }
        let mut name = |code: Code, applies: &dyn Fn(usize) -> bool, message: &str| {
            let names = listed(
                (0..average.trials.len())
                    .filter(|&row| applies(row))
                    .map(|row| self.selection.name(row)),
            );
            if !names.is_empty() {
                findings.warn_of(of, code, format!("{message}: {names}."));
            }
        };
        name(
            Code::ChannelRejected,
            &|row| average.trials[row] == 0.0,
            "Left out, for keeping no trial",
        );
        name(
            Code::FewTrials,
            &|row| (1.0..most / 2.0).contains(&average.trials[row]),
            "Noisier than the rest, with under half their trials",
        );
        let is_flat = |row: usize| {
            average
                .waves
                .row(row)
                .iter()
                .all(|value| (value - average.waves[(row, 0)]).abs() < 1e-6)
        };
        name(
            Code::FlatChannel,
            &is_flat,
            "Flat, and counted as such unless marked bad",
        );
        if average.trials_known && most < 50.0 {
            findings.warn_of(
                of,
                Code::TooFewEpochs,
                format!("The average has at most {most} trials, and an SEP usually takes several hundred."),
            );
        }
        let (times_ms, settings) = (&average.times_ms, &self.settings);
        let step_ms = times_ms[1] - times_ms[0];
        let covered = Interval::new(
            times_ms[0] - step_ms,
            times_ms[times_ms.len() - 1] + step_ms,
        );
        if !covered.covers(&settings.window_ms) {
            let held = Interval::new(times_ms[0], covered.end);
            findings.warn_of(
                of,
                Code::ShortWindow,
                format!(
                    "The average runs from {held} ms, which is less than the consistency window of {} ms.",
                    settings.window_ms
                ),
            );
        }
        if settings
            .baseline_ms
            .is_some_and(|baseline| !times_ms.iter().any(|&time_ms| baseline.holds(time_ms)))
        {
            findings.warn_of(
                of,
                Code::NoBaseline,
                "No sample lies in the baseline, so none was subtracted.",
            );
        }
        Ok(())
    }

    fn derivations(
        &self,
        average: &Average,
        side: Option<&str>,
        findings: &mut Findings,
    ) -> Result<Vec<Derivation>> {
        let Self {
            selection,
            settings,
            ..
        } = self;
        let strongest = derivations::strongest(selection, average, &self.scalp, settings);
        let mut derivations: Vec<Derivation> = Vec::new();
        for name in &settings.derivations {
            match Derivation::named(selection, name) {
                Ok(derivation)
                    if derivations
                        .iter()
                        .any(|known| known.name == derivation.name) => {}
                Ok(derivation) => derivations.push(derivation),
                Err(_) => findings.warn(
                    Code::NoPeak,
                    format!(
                        "{name} uses a channel that was left out, so no peak was measured in it."
                    ),
                ),
            }
        }
        if settings.derivations.is_empty() {
            derivations = derivations::usual(selection, &settings.nerve, side);
            if !derivations
                .iter()
                .any(|found| found.level == Level::Cortical && found.wave(&average.waves).is_some())
            {
                derivations.extend(strongest.clone());
            }
        }
        // The largest is judged as such however it was chosen, so that naming it changes no result.
        let judged = |found: Derivation| {
            strongest
                .clone()
                .filter(|largest| largest.name == found.name)
                .unwrap_or(found)
        };
        Ok(derivations.into_iter().map(judged).collect())
    }

    fn check_cursors(&self, sides: &[Side], findings: &mut Findings) {
        let readings = || sides.iter().flat_map(|side| &side.readings);
        let is_used = |key: &str| {
            readings().any(|reading| {
                PEAKS
                    .iter()
                    .any(|peak| plain(&crate::cursor_key(peak.name, &reading.of)) == plain(key))
            })
        };
        let unused = listed(
            self.settings
                .cursors
                .0
                .iter()
                .map(|(key, _)| key)
                .filter(|key| !is_used(key)),
        );
        if !unused.is_empty() {
            findings.warn(
                Code::UnusedCursor,
                format!("These cursors belong to no peak of the present derivations: {unused}."),
            );
        }
    }

    /// p4 scales with the amplitude, the number of samples and the bin width, so the paper's cut-offs mean nothing
    /// under any other protocol. A stored average's filter is unknown, so it never matches.
    fn follows_the_paper(&self) -> bool {
        let settings = &self.settings;
        let filter = (
            settings.high_pass_hz,
            settings.low_pass_hz,
            settings.blank_ms,
        ) == (Some(20.0), None, None);
        let window = Interval::new(-10.0, 90.0);
        let histogram = (settings.window_ms, settings.bins, settings.interpolation)
            == (window, 30, 1)
            && settings.epoch_ms.covers(&window);
        let cap = (100..=140).contains(&self.scalp.len())
            && (self.selection.rate_hz() - 1000.0).abs() < 1.0;
        let baseline = settings.baseline_ms == Some(Interval::new(-10.0, 0.0));
        filter
            && histogram
            && cap
            && baseline
            && settings.nerve == "median"
            && self.files.iter().all(|file| file.layout() == Layout::Raw)
    }
}

fn label(name: &str) -> String {
    if let Some(label) = sources::label(name) {
        return label;
    }
    if let Some(base) = name.strip_suffix("_alternative") {
        return format!("{}, second fit", label(base));
    }
    if let Some(base) = name.strip_suffix("_difference") {
        return format!("{}, right − left", label(base));
    }
    let fixed = match name {
        "p1" => "p1, Gaussian height",
        "p2" => "p2, Gaussian width",
        "p3" => "p3, Gaussian centre",
        "p4" => "p4, alpha slope",
        "p5" => "p5, alpha peak",
        "gaussian_r_squared" => "Gaussian R²",
        "alpha_r_squared" => "Alpha R²",
        "trials" => "Trials averaged",
        "dipole_distance" => "Distance between the sources, mirrored",
        "dipole_angle" => "Angle between the sources, mirrored",
        "paper_protocol" => "Follows the paper's protocol (1 is yes)",
        _ => {
            let (peaks, rest): (Vec<&str>, Vec<&str>) = name
                .split('_')
                .partition(|word| PEAKS.iter().any(|peak| peak.name == *word));
            let rest = rest
                .join(" ")
                .replace("uncertain", "uncertain (1 is yes)")
                .replace(" ratio", ", right / left");
            return rolandic_common::text::capitalised(
                format!("{} {rest}", peaks.join("–").to_uppercase()).trim(),
            );
        }
    };
    fixed.into()
}
