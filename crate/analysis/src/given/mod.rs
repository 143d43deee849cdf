//! Making one examination of the files and settings that were given: each recording once, with its own marks, and
//! without another patient's decisions.

mod decisions;
mod marks;
mod repeats;

use rolandic_common::settings::{Field, Settings};
use rolandic_common::{Code, Progress, Result};
use rolandic_recording::{Folder, Recording};

pub(crate) use self::decisions::{tie, tie_to_inputs};
use crate::Takes;
use crate::log::Log;

pub(crate) struct Given<'a> {
    pub runs: Vec<&'a Recording>,
    /// For each of them, its place among the recordings that were given.
    pub places: Vec<usize>,
    pub settings: Settings,
}

impl<'a> Given<'a> {
    /// `fields` are the analysis's.
    pub fn sort_out(
        mut self,
        takes: Takes,
        fields: &[Field],
        folder: &dyn Folder,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        // A table of heartbeat intervals has no signals, and can still have marks and decisions.
        let has_no_signals = self.runs.iter().any(|run| run.check_signals().is_err());
        if takes == Takes::Table || takes == Takes::Patients && has_no_signals {
            return Ok(self);
        }
        decisions::drop_foreign(&mut self, fields, log, progress)?;
        repeats::drop_repeats(&mut self, fields, log)?;
        log.account.files = self.short_names();
        if takes == Takes::Runs {
            marks::add(&mut self, fields, folder, log)?;
            self.check_patients(fields, log)?;
        }
        Ok(self)
    }

    /// The files' names without their endings. Those that would be alike get their numbers too.
    fn short_names(&self) -> Vec<String> {
        let stem = |run: &&'a Recording| -> &'a str {
            let name = run.name();
            name.rsplit_once('.').map_or(name, |(stem, _)| stem)
        };
        let stems: Vec<&str> = self.runs.iter().map(stem).collect();
        let mut names = Vec::new();
        for (index, &stem) in stems.iter().enumerate() {
            if stems.iter().filter(|&&other| other == stem).count() > 1 {
                names.push(format!("{stem} ({})", index + 1));
            } else {
                names.push(stem.to_owned());
            }
        }
        names
    }

    fn check_patients(&self, fields: &[Field], log: &mut Log) -> Result<()> {
        for field in fields.iter().filter(|field| field.parts_subjects) {
            if field.read::<bool>(&self.settings)? {
                return Ok(());
            }
        }
        for (index, run) in self.runs.iter().enumerate() {
            if let Some(other) = self.runs[..index]
                .iter()
                .find(|other| run.names_another_person_than(other))
            {
                let message = format!(
                    "The headers of {} and {} name different people, and the two were analysed as one examination. Check that they belong together.",
                    other.name(),
                    run.name()
                );
                log.warn(Code::DifferentPatients, message);
                break;
            }
        }
        Ok(())
    }
}
