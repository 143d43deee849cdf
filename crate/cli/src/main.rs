//! The `rolandic` program.

mod disk;
mod table;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};
use rolandic_analysis::check_read_settings;
use rolandic_common::settings::{Settings, Value};
use rolandic_common::text::quoted;
use rolandic_common::{Error, Progress, Result};
use rolandic_recording::Recording;
use serde::Serialize;

use crate::disk::Beside;

/// Clinical neurophysiology analyses of EEG, EMG and accelerometer recordings. Not a medical device.
#[derive(Parser)]
#[command(name = "rolandic", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// List a recording's channels and events
    Info {
        file: PathBuf,
        /// Add each channel's mean and SD, which reads every sample
        #[arg(long)]
        stats: bool,
        #[command(flatten)]
        common: Common,
    },
    /// Run an analysis; several files are runs of one examination
    Analyze {
        /// The analysis
        kind: String,
        #[arg(required = true, value_name = "FILE")]
        files: Vec<PathBuf>,
        /// A named set of settings [default: clinical]
        #[arg(long, value_name = "NAME")]
        preset: Option<String>,
        /// A JSON object of settings, or an earlier outcome to run again
        #[arg(long, value_name = "FILE")]
        settings: Option<PathBuf>,
        /// Add the curves behind the figures to the JSON
        #[arg(long)]
        series: bool,
        #[command(flatten)]
        common: Common,
    },
}

#[derive(Args)]
struct Common {
    /// Change a setting; a list is comma-separated, and "off" switches a step off
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Write JSON, errors included, to standard output
    #[arg(long)]
    json: bool,
}

impl Common {
    /// `settings` with each `--set` laid over it.
    fn over(&self, mut settings: Settings) -> Result<Settings> {
        for assignment in &self.set {
            let malformed =
                || Error::new("bad_setting", format!("--set takes KEY=VALUE, but got {}.", quoted(assignment)));
            let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
            settings.insert(key.trim().into(), value.into());
        }
        Ok(settings)
    }

    fn show<T: Serialize>(&self, answer: &T, as_table: impl Fn(&T) -> Result<String>) -> Result<String> {
        if self.json { Ok(json(answer)) } else { as_table(answer) }
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results hold only what JSON can") + "\n"
}

fn stored_settings(path: &Path) -> Result<Settings> {
    let malformed = |problem: String| {
        Error::new("bad_setting", format!("{} is not a JSON object of settings: {problem}.", path.display()))
    };
    let mut stored: Settings =
        serde_json::from_str(&disk::open(path)?.text()?).map_err(|problem| malformed(problem.to_string()))?;
    Ok(if let Some(Value::Object(of_outcome)) = stored.get_mut("settings") {
        std::mem::take(of_outcome)
    } else {
        stored
    })
}

fn open(path: &Path, settings: &Settings, progress: Progress) -> Result<Recording> {
    Recording::open(&disk::open(path)?, &Beside(path), settings, progress)
}

fn execute(command: Command, progress: Progress) -> Result<String> {
    match command {
        Command::Info { file, stats, common } => {
            let settings = common.over(Settings::new())?;
            check_read_settings(&settings)?;
            common.show(&open(&file, &settings, progress)?.info(stats, progress)?, |info| Ok(table::info(info)))
        }
        Command::Analyze { kind, files, preset, settings, series, common } => {
            let analysis = rolandic_analysis::find(&kind)?;
            let mut settings = settings.as_deref().map(stored_settings).transpose()?.unwrap_or_default();
            settings.extend(preset.map(|name| ("preset".to_owned(), name.into())));
            let settings = common.over(settings)?;
            analysis.resolve(&settings)?;
            let runs = files.iter().map(|path| open(path, &settings, progress)).collect::<Result<Vec<_>>>()?;
            let mut outcome =
                analysis.analyze(&runs.iter().collect::<Vec<_>>(), &settings, &Beside(&files[0]), progress)?;
            if !series {
                outcome.series.clear();
            }
            common.show(&outcome, table::outcome)
        }
    }
}

/// Draws only on a terminal, and only for work that takes a while.
fn with_progress_bar<T>(work: impl FnOnce(Progress) -> T) -> T {
    let bar = ProgressBar::new(1000)
        .with_style(ProgressStyle::with_template("{wide_bar} {percent}%").expect("the template is fixed"));
    let listener = |fraction: f64| {
        if bar.elapsed().as_millis() > 300 {
            bar.set_position((fraction * 1000.0) as u64);
        }
        true
    };
    let result = work(Progress::new(&listener));
    bar.finish_and_clear();
    result
}

fn main() -> ExitCode {
    let wants_json = std::env::args_os().any(|argument| argument == "--json");
    let result = match Arguments::try_parse() {
        Ok(arguments) => with_progress_bar(|progress| execute(arguments.command, progress)),
        Err(usage) if wants_json && usage.use_stderr() => Err(Error::new("usage", usage.to_string().trim())),
        Err(usage) => usage.exit(),
    };
    let (output, status) = match result {
        Ok(output) => (output, ExitCode::SUCCESS),
        Err(error) if wants_json => (json(&serde_json::json!({ "error": error })), ExitCode::FAILURE),
        Err(error) => {
            eprintln!("rolandic: {}", table::printable(&error.message));
            return ExitCode::FAILURE;
        }
    };
    match std::io::stdout().write_all(output.as_bytes()) {
        Err(problem) if problem.kind() != std::io::ErrorKind::BrokenPipe => {
            eprintln!("rolandic: The result could not be written ({problem}).");
            ExitCode::FAILURE
        }
        _ => status,
    }
}
