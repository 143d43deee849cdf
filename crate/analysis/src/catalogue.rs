//! What every analysis declares about itself, and the one way in which all are run.

use rolandic_common::settings::{Declared, Field, Settings, Value, check_keys};
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Folder, ReadSettings, Recording};
use serde::Serialize;
use ts_rs::TS;

use crate::ANALYSES;
use crate::limits::{self, LimitSettings, OUTSIDE};
use crate::outcome::{Findings, Input, Outcome};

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
    pub(crate) fields: fn() -> Vec<Field>,
    /// A measure's name in clinical words.
    pub(crate) label: fn(&str) -> String,
    /// Nothing if the recording suits the analysis, and otherwise what it lacks.
    pub(crate) obstacle: fn(&Recording, &Events) -> Option<&'static str>,
    pub(crate) run: fn(Job, &mut Findings) -> Result<()>,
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

    /// Analyses the runs of one examination. They must have been opened with the reader settings in `given`.
    pub fn analyze(
        &self,
        runs: &[&Recording],
        given: &Settings,
        folder: &dyn Folder,
        progress: Progress,
    ) -> Result<Outcome> {
        let first = runs.first().ok_or_else(|| {
            Error::new(
                Code::MissingFile,
                "No recording was given. Give at least one.",
            )
        })?;
        let (preset, settings) = self.resolve(given)?;
        let mut warnings = Vec::new();
        for (index, run) in runs.iter().enumerate() {
            if self.takes == Takes::Table || self.takes == Takes::Patients && run.is_table() {
                continue;
            }
            run.check_signals()?;
            let of_events = &run
                .events(progress.between(0.0, 0.1).part(index, runs.len()))?
                .warnings;
            let named = |warning: &rolandic_common::Warning| {
                if runs.len() > 1 {
                    warning.clone().about(run.name())
                } else {
                    warning.clone()
                }
            };
            warnings.extend(run.warnings().iter().chain(of_events).map(named));
        }
        let mut findings = Findings::default();
        progress.report(1, 10)?;
        (self.run)(
            Job {
                runs,
                settings: &settings,
                folder,
                progress: progress.between(0.1, 0.85),
            },
            &mut findings,
        )?;
        let limits = LimitSettings::read(&settings)?;
        if let Some(file) = limits
            .limits
            .0
            .as_ref()
            .map(|path| folder.named(path))
            .transpose()?
        {
            limits::apply(&file, &mut findings)?;
            findings.files.push(file);
        }
        findings.settings.extend(limits.to_settings());
        findings.warnings.extend(warnings);

        let files: Vec<_> = runs
            .iter()
            .flat_map(|run| run.files())
            .chain(&findings.files)
            .collect();
        let mut inputs: Vec<Input> = Vec::new();
        for (index, file) in files.iter().enumerate() {
            let sha256 = file
                .sha256(progress.between(0.85, 1.0).part(index, files.len()))?
                .to_owned();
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
        let preset = ("preset".to_owned(), Value::from(preset));
        Ok(Outcome {
            schema: 1,
            version: env!("CARGO_PKG_VERSION").into(),
            analysis: self.kind.into(),
            inputs,
            settings: [preset]
                .into_iter()
                .chain(findings.settings)
                .chain(first.settings().to_settings())
                .collect(),
            measures: findings.measures,
            series: findings.series,
            warnings: findings.warnings,
        })
    }
}

/// What the page needs to build an analysis's form.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Description {
    pub takes: Takes,
    pub kind: &'static str,
    pub title: &'static str,
    pub citation: &'static str,
    pub presets: Vec<Preset>,
    pub fields: Vec<Field>,
}

pub fn describe_all() -> Vec<Description> {
    let describe = |analysis: &&Analysis| Description {
        takes: analysis.takes,
        kind: analysis.kind,
        title: analysis.title,
        citation: analysis.citation,
        presets: analysis.presets.to_vec(),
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
