//! What every analysis declares about itself, and the one way in which all are run.

use rolandic_common::settings::{Declared, Field, FileName, Scope, Settings, Value, check_keys};
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning};
use rolandic_recording::{Events, File, Folder, ReadSettings, Recording};
use serde::Serialize;
use ts_rs::TS;

use crate::ANALYSES;
use crate::given::{self, Given};
use crate::limits::{self, LimitSettings, OUTSIDE};
use crate::log::Log;
use crate::pipeline::{PrepareSettings, Prepared};
use crate::sheet::Sheet;
use crate::{Analysed, AnalysisResult, Input, Outcome, Preparation};

/// The shares of the progress bar at which the recordings have been looked at, and analysed. The rest is hashing.
const LOOKED: f64 = 0.2;
const ANALYSED: f64 = 0.85;

/// Named values that replace the declared defaults.
#[derive(Clone, Copy, Debug, Serialize, TS)]
pub struct Preset {
    pub name: &'static str,
    pub label: &'static str,
    pub values: &'static [(&'static str, &'static str)],
}

/// What an analysis is given.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    /// At least one.
    pub runs: &'a [&'a Recording],
    /// The user's, over the preset's.
    pub settings: &'a Settings,
    /// For the files that settings name.
    pub folder: &'a dyn Folder,
    pub progress: Progress<'a>,
}

impl Job<'_> {
    /// The file that a setting names, which is then among the outcome's inputs.
    pub fn file(&self, name: &FileName, log: &mut Log) -> Result<Option<File>> {
        let Some(path) = &name.0 else { return Ok(None) };
        let file = self.folder.named(path)?;
        log.files.push(file.clone());
        Ok(Some(file))
    }
}

/// How an analysis follows a recording that is being made.
#[derive(Clone, Copy, Debug, Serialize, TS)]
pub struct Live {
    pub label: &'static str,
    /// Whether it takes all that was recorded so far, and not only the last 30 s.
    pub takes_all: bool,
}

/// What an analysis makes of its files.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Takes {
    /// The runs of one examination.
    Runs,
    /// A recording for each patient, or a table.
    Patients,
    Table,
}

pub struct Analysis {
    pub takes: Takes,
    pub kind: &'static str,
    pub title: &'static str,
    pub citation: &'static str,
    /// The default first.
    pub presets: &'static [Preset],
    pub live: Option<Live>,
    pub(crate) fields: fn() -> Vec<Field>,
    /// A measure's name in clinical words.
    pub(crate) label: fn(&str) -> String,
    /// Nothing if the recording suits the analysis, and otherwise what it lacks.
    pub(crate) obstacle: fn(&Recording, &Events) -> Option<&'static str>,
    pub(crate) run: fn(Job, &mut Log) -> Result<AnalysisResult>,
}

pub fn find(kind: &str) -> Result<&'static Analysis> {
    ANALYSES
        .iter()
        .copied()
        .find(|analysis| analysis.kind == kind)
        .ok_or_else(|| {
            let kinds = listed(ANALYSES.iter().map(|analysis| analysis.kind));
            Error::new(
                Code::UnknownAnalysis,
                format!(
                    "There is no analysis {}. The analyses are {kinds}.",
                    quoted(kind)
                ),
            )
        })
}

fn keys(fields: Vec<Field>) -> impl Iterator<Item = &'static str> {
    fields.into_iter().map(|field| field.key)
}

/// Refuses any key that is not a reader's.
pub fn check_read_settings(given: &Settings) -> Result<()> {
    check_keys(given, &keys(ReadSettings::fields()).collect::<Vec<_>>())
}

impl Analysis {
    fn all_fields(&self) -> Vec<Field> {
        [(self.fields)(), LimitSettings::fields()].concat()
    }

    pub fn label_of(&self, measure: &str) -> String {
        measure.strip_suffix(OUTSIDE).map_or_else(
            || (self.label)(measure),
            |name| format!("{}, outside the limits (1 is yes)", (self.label)(name)),
        )
    }

    /// The preset's name, and `given` laid over its values. Refuses a key that neither the analysis nor a reader has.
    pub fn resolve(&self, given: &Settings) -> Result<(&'static str, Settings)> {
        let known: Vec<_> = ["preset"]
            .into_iter()
            .chain(keys(self.all_fields()))
            .chain(keys(ReadSettings::fields()))
            .collect();
        check_keys(given, &known)?;
        let names: Vec<_> = self.presets.iter().map(|preset| preset.name).collect();
        let name: String = Field::new("")
            .one_of(&names)
            .declared::<String>("preset", names[0], "")
            .read(given)?;
        let preset = self
            .presets
            .iter()
            .find(|preset| preset.name == name)
            .unwrap_or(&self.presets[0]);
        let mut settings: Settings = preset
            .values
            .iter()
            .map(|&(key, value)| (key.to_owned(), value.into()))
            .collect();
        settings.extend(
            given
                .clone()
                .into_iter()
                .filter(|(_, value)| !value.is_null()),
        );
        Ok((preset.name, settings))
    }

    /// The settings of a stored outcome, for running again or on other files. Its decisions hold for its own `inputs`.
    pub fn settings_of(&self, mut stored: Settings, inputs: &[Input]) -> Result<Settings> {
        given::tie_to_inputs(&mut stored, &self.all_fields(), inputs)?;
        Ok(stored)
    }

    /// Lays a preset over stored settings. It replaces the method of an earlier preset, and otherwise only the values
    /// that it names. Channels, markers and decisions stay.
    pub fn with_preset(&self, mut stored: Settings, name: &str) -> Settings {
        if stored.contains_key("preset") {
            for field in self
                .all_fields()
                .iter()
                .filter(|field| field.scope == Scope::Method)
            {
                stored.shift_remove(field.key);
            }
        }
        let preset = self
            .presets
            .iter()
            .find(|preset| preset.name.eq_ignore_ascii_case(name));
        for (key, _) in preset.map_or(&[][..], |preset| preset.values) {
            stored.shift_remove(*key);
        }
        stored.insert("preset".into(), name.into());
        stored
    }

    /// Analyses the runs of one examination. They must have been opened with the reader settings in `given`.
    pub fn analyze(
        &self,
        runs: &[&Recording],
        given: &Settings,
        folder: &dyn Folder,
        progress: Progress,
    ) -> Result<Analysed> {
        let Some(first) = runs.first() else {
            return Err(Error::new(
                Code::MissingFile,
                "No recording was given. Give at least one.",
            ));
        };
        let (preset, settings) = self.resolve(given)?;
        self.look_at(runs, progress.between(0.0, LOOKED))?;

        let mut log = Log::default();
        log.settings.insert("preset".into(), Value::from(preset));
        let fields = self.all_fields();
        let all = Given {
            runs: runs.to_vec(),
            places: (0..runs.len()).collect(),
            settings,
        };
        let Given {
            runs,
            places,
            settings,
        } = all.sort_out(
            self.takes,
            &fields,
            folder,
            &mut log,
            progress.between(LOOKED, LOOKED),
        )?;
        let job = Job {
            runs: &runs,
            settings: &settings,
            folder,
            progress: progress.between(LOOKED, ANALYSED),
        };
        let result = (self.run)(job, &mut log)?;
        let (mut measures, series) = Sheet::of(result.public(), &mut log);

        let limits = limits::check(job, &measures, &mut log)?;
        measures.extend(limits.iter().map(|check| check.public()));
        log.used(first.settings());
        log.warnings.extend(self.of_reading(&runs)?);
        given::tie(&mut log.settings, &fields, &runs)?;
        let mut preparation = log.account.finish();
        preparation
            .items
            .iter_mut()
            .for_each(|item| item.run = places[item.run]);

        let files: Vec<&File> = runs
            .iter()
            .flat_map(|run| run.files())
            .chain(&log.files)
            .collect();
        let outcome = Outcome {
            schema: 1,
            version: env!("CARGO_PKG_VERSION").into(),
            analysis: self.kind.into(),
            inputs: inputs(&files, progress.between(ANALYSED, 1.0))?,
            summary: result.public().summary(),
            methods: log.steps.join(" "),
            settings: log.settings,
            measures,
            series,
            warnings: log.warnings,
        };
        Ok(Analysed {
            result,
            preparation,
            limits,
            outcome,
        })
    }

    /// A table may be taken as a table, and has no signals then.
    fn with_signals<'a>(&self, runs: &[&'a Recording]) -> Vec<&'a Recording> {
        let is_table = |run: &Recording| {
            self.takes == Takes::Table
                || self.takes == Takes::Patients && run.is_table()
                || self.kind == crate::hrv::ANALYSIS.kind && crate::hrv::holds_intervals(run)
        };
        runs.iter().copied().filter(|run| !is_table(run)).collect()
    }

    /// The passes over whole files that every analysis needs.
    fn look_at(&self, runs: &[&Recording], progress: Progress) -> Result<()> {
        for (index, run) in self.with_signals(runs).into_iter().enumerate() {
            let progress = progress.part(index, runs.len());
            run.check_signals()?;
            Prepared::look_at(run, progress.between(0.0, 0.9))?;
            run.events(progress.between(0.9, 1.0))?;
        }
        progress.report(1, 1)
    }

    /// The warnings of the readers.
    fn of_reading(&self, runs: &[&Recording]) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        for run in self.with_signals(runs) {
            let events = run.events(Progress::silent())?;
            for warning in run.warnings().iter().chain(&events.warnings).cloned() {
                warnings.push(if runs.len() > 1 {
                    warning.about(run.name())
                } else {
                    warning
                });
            }
        }
        Ok(warnings)
    }
}

/// What any analysis would leave out of a recording, with the marks that `given` holds.
pub fn prepare(recording: &Recording, given: &Settings, progress: Progress) -> Result<Preparation> {
    Prepared::look_at(recording, progress)?;
    let mut log = Log::default();
    let job = Job {
        runs: &[recording],
        settings: given,
        folder: &Vec::new(),
        progress,
    };
    let prepared = Prepared::new(job, &mut log)?;
    prepared.runs[0].tell_all(&mut log)?;
    prepared.expect_polarity(&mut log);
    Ok(log.account.finish())
}

/// The settings that [`prepare`] takes.
pub fn prepare_fields() -> Vec<Field> {
    PrepareSettings::fields()
}

/// Each file once.
fn inputs(files: &[&File], progress: Progress) -> Result<Vec<Input>> {
    let mut inputs: Vec<Input> = Vec::new();
    for (index, file) in files.iter().enumerate() {
        let sha256 = file.sha256(progress.part(index, files.len()))?.to_owned();
        if !inputs
            .iter()
            .any(|input| input.name == file.name() && input.sha256 == sha256)
        {
            inputs.push(Input {
                name: file.name().into(),
                size: file.size(),
                sha256,
            });
        }
    }
    Ok(inputs)
}

/// What the page needs to build an analysis's form.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Description {
    pub takes: Takes,
    pub kind: &'static str,
    pub title: &'static str,
    pub citation: &'static str,
    pub presets: Vec<Preset>,
    pub live: Option<Live>,
    pub fields: Vec<Field>,
}

pub fn describe_all() -> Vec<Description> {
    let describe = |analysis: &&Analysis| Description {
        takes: analysis.takes,
        kind: analysis.kind,
        title: analysis.title,
        citation: analysis.citation,
        presets: analysis.presets.to_vec(),
        live: analysis.live,
        fields: analysis.all_fields(),
    };
    ANALYSES.iter().map(describe).collect()
}

/// Whether an analysis suits a recording.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Offer {
    pub kind: &'static str,
    /// What the recording lacks for it, if anything.
    pub obstacle: Option<&'static str>,
}

pub fn offers(recording: &Recording, events: &Events) -> Vec<Offer> {
    ANALYSES
        .iter()
        .map(|analysis| Offer {
            kind: analysis.kind,
            obstacle: (analysis.obstacle)(recording, events),
        })
        .collect()
}
