//! What the command line says of a report for the chart.

use std::time::{SystemTime, UNIX_EPOCH};

use clap::Args;
use rolandic_analysis::Analysed;
use rolandic_common::Result;
use rolandic_figure::Presentation;
use rolandic_figure::report::{self, Letterhead, Visit, VisitSection};
use rolandic_recording::{Day, Patient, Recording};

#[derive(Args)]
pub struct ChartOptions {
    /// Add the methods, and all figures and measures, to the report
    #[arg(long, requires = "report")]
    full: bool,
    /// Your own words for the report
    #[arg(
        long,
        value_name = "TEXT",
        default_value = "",
        hide_default_value = true
    )]
    pub conclusion: String,
    /// Who signs the report
    #[arg(long, value_name = "NAME", conflicts_with = "each")]
    examiner: Option<String>,
    /// The patient's name, in place of the file's
    #[arg(long, value_name = "NAME", conflicts_with = "each")]
    patient: Option<String>,
    /// The patient's ID, in place of the file's
    #[arg(long, value_name = "ID", conflicts_with = "each")]
    patient_id: Option<String>,
    /// The patient's date of birth, in place of the file's
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = day, conflicts_with = "each")]
    born: Option<Day>,
    /// The day of the recording, in place of the file's
    #[arg(long, value_name = "YYYY-MM-DD", value_parser = day, conflicts_with = "each")]
    recorded: Option<Day>,
    /// Leave the patient's name, ID and dates off the report; a run may still go by its file's name
    #[arg(long)]
    hide_patient: bool,
}

fn day(text: &str) -> std::result::Result<Day, &'static str> {
    Day::parse(text).ok_or("it has to be a day such as 1951-05-02")
}

/// The standard library knows no time zone.
fn today() -> String {
    let since = SystemTime::now().duration_since(UNIX_EPOCH);
    let day = since.map(|since| Day::of(since.as_secs() as i64));
    day.map(|day| format!("{} (UTC)", day.words()))
        .unwrap_or_default()
}

impl ChartOptions {
    pub fn corrects_a_date(&self) -> bool {
        self.born.is_some() || self.recorded.is_some()
    }

    pub fn patient_of(&self, recording: &Recording) -> Patient {
        let in_file = recording.patient();
        Patient {
            name: self.patient.clone().unwrap_or(in_file.name),
            id: self.patient_id.clone().unwrap_or(in_file.id),
            birth: self.born.map_or(in_file.birth, Day::iso),
            recorded: self.recorded.map_or(in_file.recorded, Day::iso),
            ..in_file
        }
    }

    pub fn report(
        &self,
        analysed: &Analysed,
        patients: Vec<Patient>,
        letterhead: &Letterhead,
    ) -> Result<String> {
        let section = VisitSection {
            outcome: analysed.outcome.clone(),
            presentation: Presentation::of(analysed)?,
            patients,
            conclusion: self.conclusion.clone(),
            simulated: false,
            source: String::new(),
            negative_up: true,
            cursor: None,
        };
        report::of_visit(&Visit {
            letterhead: letterhead.clone(),
            examiner: self.examiner.clone().unwrap_or_default(),
            made: today(),
            hides_patient: self.hide_patient,
            full: self.full,
            sections: vec![section],
            ..Visit::default()
        })
    }
}
