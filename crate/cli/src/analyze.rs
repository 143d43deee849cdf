//! `rolandic analyze`: one examination, or a batch of them.

use std::path::{Path, PathBuf};

use clap::Args;
use rolandic_analysis::export::{self, Case};
use rolandic_analysis::{Analysed, Analysis, Input, Outcome};
use rolandic_common::settings::{Settings, Value};
use rolandic_common::{Code, Error, Progress, Result, Warning};
use rolandic_figure::Presentation;
use rolandic_figure::report::{self, Chapter, Cover, Digest, Entry};
use rolandic_recording::Patient;
use serde_json::json;

use crate::chart::ChartOptions;
use crate::disk::{self, Beside};
use crate::output::Outputs;
use crate::profile::{LimitsTable, Profile, WithLimits};
use crate::{Answer, Common, table, threads};

#[derive(Args)]
pub struct Analyze {
    /// sep, detection, tremor, oddball, discharges, dipole, clusters, stats, hrv, eyes, microelectrode or trends
    kind: String,
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A named set of settings [default: clinical]
    #[arg(long, value_name = "NAME")]
    preset: Option<String>,
    /// A JSON object of settings, or an earlier outcome to run again
    #[arg(long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// The laboratory's profile, as the page saves it: its letterhead, limits and protocols
    #[arg(long, value_name = "FILE")]
    profile: Option<PathBuf>,
    /// Start from the settings that the profile keeps under this name
    #[arg(long, value_name = "NAME", requires = "profile")]
    protocol: Option<String>,
    /// Add the curves behind the figures to the JSON
    #[arg(long)]
    series: bool,
    /// Take each file as an examination of its own, and write one table as CSV
    #[arg(long)]
    each: bool,
    /// Write the measures to a .csv or .xlsx file
    #[arg(long, value_name = "FILE")]
    table: Option<PathBuf>,
    /// Give the table a row for each examination, and a column for each measure
    #[arg(long)]
    wide: bool,
    /// Write a report for the chart as one HTML file
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,
    #[command(flatten)]
    chart: ChartOptions,
    #[command(flatten)]
    common: Common,
}

/// A file of settings, or an earlier outcome.
fn stored_settings(analysis: &Analysis, path: &Path) -> Result<Settings> {
    let malformed = |problem| {
        Error::new(
            Code::BadSetting,
            format!(
                "{} is not a JSON object of settings: {problem}.",
                path.display()
            ),
        )
    };
    let mut stored: Settings =
        serde_json::from_str(&disk::open(path)?.text()?).map_err(malformed)?;
    let Some(Value::Object(of_outcome)) = stored.remove("settings") else {
        return Ok(stored);
    };
    let inputs: Vec<Input> =
        serde_json::from_value(stored.remove("inputs").unwrap_or(json!([]))).map_err(malformed)?;
    if inputs.is_empty() {
        return Ok(of_outcome);
    }
    analysis.settings_of(of_outcome, &inputs)
}

/// What is done to each examination.
struct Plan<'a> {
    analysis: &'a Analysis,
    settings: Settings,
    /// The profile's, unless the settings name another table.
    limits: Option<&'a LimitsTable>,
    chart: &'a ChartOptions,
}

impl Plan<'_> {
    /// `entry` picks a recording within a zip or a folder. Each run's patient comes with the result.
    fn examine(
        &self,
        files: &[PathBuf],
        entry: Option<&str>,
        progress: Progress,
    ) -> Result<(Analysed, Vec<Patient>)> {
        let mut settings = self.settings.clone();
        if let Some(entry) = entry {
            settings.insert("entry".into(), entry.into());
        }
        let runs = files
            .iter()
            .map(|path| threads::recording(path, &settings, progress))
            .collect::<Result<Vec<_>>>()?;
        let patients: Vec<Patient> = runs.iter().map(|run| self.chart.patient_of(run)).collect();
        if self.chart.corrects_a_date() && settings.contains_key("limits") {
            let patient = Patient::common(&patients.iter().collect::<Vec<_>>());
            let age = patient.and_then(|patient| patient.age());
            settings
                .entry("age")
                .or_insert(age.map_or("off".into(), Value::from));
        }
        let folder = WithLimits {
            beside: Beside(&files[0]),
            table: self.limits,
        };
        let runs: Vec<_> = runs.iter().collect();
        let analysed = self.analysis.analyze(&runs, &settings, &folder, progress)?;
        Ok((analysed, patients))
    }
}

/// A table is passed on to others, and folders are often named after patients. A zip's own name is a file's.
fn without_folders(file: &Path) -> String {
    let zip = file.ancestors().skip(1).find(|above| above.is_file());
    let names = zip.into_iter().chain([file]).filter_map(Path::file_name);
    let names: Vec<_> = names.map(|name| name.to_string_lossy()).collect();
    names.join("/")
}

/// Files of one name from different folders are numbered in the order in which they were given.
fn number_namesakes(cases: &mut [Case]) {
    let mut counts = std::collections::HashMap::new();
    for (_, name) in cases.iter_mut().filter_map(|case| case.facts.first_mut()) {
        let count = counts.entry(name.clone()).or_insert(0);
        *count += 1;
        if *count > 1 {
            *name = format!("{name} #{count}");
        }
    }
}

fn case(file: &Path, outcome: std::result::Result<&Outcome, &Error>) -> Case {
    let codes = |outcome: &Outcome| {
        outcome
            .warnings
            .iter()
            .map(|warning| warning.code.name())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let facts = [
        ("file", without_folders(file)),
        (
            "error",
            outcome
                .err()
                .map(|error| {
                    error
                        .message
                        .replace(&file.display().to_string(), &without_folders(file))
                })
                .unwrap_or_default(),
        ),
        ("warnings", outcome.map(codes).unwrap_or_default()),
    ];
    let results = outcome
        .iter()
        .map(|outcome| (outcome.analysis.clone(), outcome.measures.clone()))
        .collect();
    Case {
        facts: facts.map(|(title, cell)| (title.into(), cell)).into(),
        results,
    }
}

/// A recording that was given by several of its files gets one row. A copy keeps its row, with a warning.
fn each_once(
    paths: Vec<PathBuf>,
    results: Vec<Result<Digest>>,
) -> (Vec<PathBuf>, Vec<Result<Digest>>) {
    let samples = |digest: &Digest| {
        digest
            .outcome
            .inputs
            .iter()
            .max_by_key(|input| input.size)
            .cloned()
    };
    let mut seen: Vec<(PathBuf, Input, Option<Value>)> = Vec::new();
    let mut kept = Vec::new();
    for (path, mut result) in paths.into_iter().zip(results) {
        if let Ok(digest) = &mut result
            && let Some(own) = samples(digest)
        {
            let entry = digest.outcome.settings.get("entry").cloned();
            let twin = seen
                .iter()
                .find(|(_, input, other)| input.sha256 == own.sha256 && *other == entry);
            match twin {
                Some((first, input, _))
                    if input.name == own.name && first.file_name() != path.file_name() =>
                {
                    continue;
                }
                Some((_, input, _)) => {
                    let message = format!(
                        "This is the same recording as {}, earlier in the batch.",
                        input.name
                    );
                    digest
                        .outcome
                        .warnings
                        .push(Warning::new(Code::RepeatedRecording, message));
                }
                None => seen.push((path.clone(), own, entry)),
            }
        }
        kept.push((path, result));
    }
    kept.into_iter().unzip()
}

impl Analyze {
    /// A protocol comes first, then the file of settings, the preset, and each `--set`.
    fn plan<'a>(&'a self, profile: &'a Profile) -> Result<Plan<'a>> {
        let analysis = rolandic_analysis::find(&self.kind)?;
        let mut settings = Settings::new();
        if let Some(name) = &self.protocol {
            settings = profile.protocol(analysis.kind, name)?.clone();
        }
        if let Some(path) = &self.settings {
            settings.extend(stored_settings(analysis, path)?);
        }
        if let Some(preset) = &self.preset {
            settings = analysis.with_preset(settings, preset);
        }
        // An outcome that was made without limits, or with the profile's, takes the profile's as they are now.
        let mut limits = profile.limits(analysis.kind);
        let stored = settings.get("limits").and_then(Value::as_str);
        if let Some(table) = limits
            && stored.is_none_or(|name| name.is_empty() || name == table.name)
        {
            settings.shift_remove("limits");
        }
        let mut settings = self.common.over(settings)?;
        if settings.contains_key("limits") {
            limits = None;
        }
        if let Some(table) = limits {
            settings.insert("limits".into(), table.name.clone().into());
        }
        analysis.resolve(&settings)?;
        Ok(Plan {
            analysis,
            settings,
            limits,
            chart: &self.chart,
        })
    }

    pub fn run(&self, progress: Progress) -> Result<Answer> {
        let profile = match &self.profile {
            Some(path) => Profile::read(path)?,
            None => Profile::default(),
        };
        let plan = self.plan(&profile)?;
        if self.each {
            return self.batch(&plan, progress);
        }
        let (analysed, patients) = plan.examine(&self.files, None, progress)?;
        self.write(&[case(&self.files[0], Ok(&analysed.outcome))], || {
            self.chart.report(&analysed, patients, &profile.letterhead)
        })?;
        let mut outcome = analysed.outcome;
        if !self.series {
            outcome.series.clear();
        }
        self.common.show(&outcome, table::outcome)
    }

    /// One bad file is reported, and the others go on.
    fn batch(&self, plan: &Plan, progress: Progress) -> Result<Answer> {
        let within = |file| {
            disk::entries(file).map_or(vec![(file, None)], |entries| {
                entries
                    .into_iter()
                    .map(|entry| (file, Some(entry)))
                    .collect()
            })
        };
        let all: Vec<(&Path, Option<String>)> = self
            .files
            .iter()
            .map(PathBuf::as_path)
            .flat_map(within)
            .collect();
        let paths: Vec<PathBuf> = all
            .iter()
            .map(|(file, entry)| entry.as_ref().map_or(file.into(), |entry| file.join(entry)))
            .collect();
        let results = threads::on_each(&all, progress, |(file, entry), (): &mut ()| {
            let (mut analysed, _) =
                plan.examine(&[file.into()], entry.as_deref(), Progress::silent())?;
            let presentation = Presentation::of(&analysed)?;
            let series = std::mem::take(&mut analysed.outcome.series);
            let mut digest = Digest::of(analysed.outcome, &presentation);
            if self.series {
                digest.outcome.series = series;
            }
            Ok(digest)
        })?;
        let (paths, results) = each_once(paths, results);
        let each = || paths.iter().zip(results.iter().map(Result::as_ref));
        let mut cases: Vec<Case> = each()
            .map(|(file, result)| case(file, result.map(|finding| &finding.outcome)))
            .collect();
        number_namesakes(&mut cases);
        self.write(&cases, || {
            let entry = |(file, result): (&PathBuf, std::result::Result<&Digest, &Error>)| Entry {
                title: file.display().to_string(),
                cover: Cover {
                    facts: result
                        .err()
                        .map(|error| ("Failed".into(), error.message.clone()))
                        .into_iter()
                        .collect(),
                    simulated: result.is_ok_and(|finding| report::is_simulated(&finding.outcome)),
                    ..Cover::default()
                },
                findings: result.into_iter().cloned().collect(),
            };
            let chapter = Chapter {
                title: "Files".into(),
                entries: each().map(entry).collect(),
                ..Chapter::default()
            };
            let cover = Cover {
                conclusion: self.chart.conclusion.clone(),
                ..Cover::default()
            };
            let title = format!("{} batch", plan.analysis.title);
            report::of_study(&title, &cover, &[chapter])
        })?;
        let examinations = each().map(|(file, result)| match result {
            Ok(finding) => {
                json!({ "file": file.display().to_string(), "outcome": finding.outcome })
            }
            Err(error) => json!({ "file": file.display().to_string(), "error": error }),
        });
        let answer = self.common.show(
            &json!({ "schema": 1, "examinations": examinations.collect::<Vec<_>>() }),
            |_| {
                Ok(if self.table.is_some() {
                    String::new()
                } else {
                    export::csv(export::case_rows(&cases, self.wide))
                })
            },
        )?;
        Ok(Answer {
            failures: results.into_iter().filter_map(Result::err).collect(),
            ..answer
        })
    }

    fn write(&self, cases: &[Case], report: impl FnOnce() -> Result<String>) -> Result<()> {
        let mut outputs = Outputs::new();
        if let Some(path) = &self.table {
            let rows = export::case_rows(cases, self.wide);
            let is_xlsx = path
                .extension()
                .is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx"));
            // Excel reads CSV as UTF-8 only after a byte-order mark.
            outputs.append(
                path,
                &if is_xlsx {
                    export::xlsx(&rows)?
                } else {
                    format!("\u{feff}{}", export::csv(rows)).into()
                },
            )?;
        }
        if let Some(path) = &self.report {
            outputs.append(path, report()?.as_bytes())?;
        }
        outputs.finish()
    }
}
