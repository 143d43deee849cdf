//! The `rolandic` program.

mod analyze;
mod chart;
mod convert;
mod disk;
mod output;
mod profile;
mod table;
mod threads;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use indicatif::{ProgressBar, ProgressStyle};
use rolandic_analysis::check_read_settings;
use rolandic_common::settings::Settings;
use rolandic_common::text::quoted;
use rolandic_common::{Code, Error, Progress, Result};
use serde::Serialize;

use crate::analyze::Analyze;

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
    Analyze(Box<Analyze>),
    /// Write a recording as .edf, .bdf, .vhdr, .csv or .avr; the settings channels and range_s choose a part
    Convert {
        #[arg(value_name = "IN")]
        input: PathBuf,
        #[arg(value_name = "OUT")]
        output: PathBuf,
        /// Leave out names, identifiers and dates, and list the free text that remains
        #[arg(long)]
        anonymize: bool,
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
            let malformed = || {
                Error::new(
                    Code::BadSetting,
                    format!("--set takes KEY=VALUE, but got {}.", quoted(assignment)),
                )
            };
            let (key, value) = assignment.split_once('=').ok_or_else(malformed)?;
            settings.insert(key.trim().into(), value.into());
        }
        Ok(settings)
    }

    fn show<T: Serialize>(
        &self,
        answer: &T,
        as_table: impl Fn(&T) -> Result<String>,
    ) -> Result<Answer> {
        Ok(Answer {
            output: if self.json {
                json(answer)
            } else {
                as_table(answer)?
            },
            failures: Vec::new(),
        })
    }
}

fn json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results hold only what JSON can") + "\n"
}

/// What is printed, and the failures that a batch went on after.
struct Answer {
    output: String,
    failures: Vec<Error>,
}

fn execute(command: Command, progress: Progress) -> Result<Answer> {
    match command {
        Command::Info {
            file,
            stats,
            common,
        } => {
            let settings = common.over(Settings::new())?;
            check_read_settings(&settings)?;
            common.show(
                &disk::recording(&file, &settings, progress)?.info(stats, progress)?,
                |info| Ok(table::info(info)),
            )
        }
        Command::Analyze(analyze) => analyze.run(progress),
        Command::Convert {
            input,
            output,
            anonymize,
            common,
        } => {
            let settings = common.over(
                anonymize
                    .then(|| ("anonymize".into(), true.into()))
                    .into_iter()
                    .collect(),
            )?;
            common.show(
                &convert::run(&input, &output, &settings, progress)?,
                |converted| Ok(table::converted(converted)),
            )
        }
    }
}

/// Draws only on a terminal, and only for work that takes a while.
fn with_progress_bar<T>(work: impl FnOnce(Progress) -> T) -> T {
    let bar = ProgressBar::new(1000).with_style(
        ProgressStyle::with_template("{wide_bar} {percent}%").expect("the template is fixed"),
    );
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
        Err(usage) if wants_json && usage.use_stderr() => {
            Err(Error::new(Code::Usage, usage.to_string().trim()))
        }
        Err(usage) => usage.exit(),
    };
    let (output, failures) = match result {
        Ok(Answer { output, failures }) => (output, failures),
        Err(error) if wants_json => (json(&serde_json::json!({ "error": error })), vec![error]),
        Err(error) => (String::new(), vec![error]),
    };
    failures
        .iter()
        .filter(|_| !wants_json)
        .for_each(|error| eprintln!("rolandic: {}", table::printable(&error.message)));
    let status = if failures.is_empty() {
        ExitCode::SUCCESS
    } else {
        ExitCode::FAILURE
    };
    match std::io::stdout().write_all(output.as_bytes()) {
        Err(problem) if problem.kind() != std::io::ErrorKind::BrokenPipe => {
            eprintln!("rolandic: The result could not be written ({problem}).");
            ExitCode::FAILURE
        }
        _ => status,
    }
}
