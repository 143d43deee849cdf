//! The dipoles that are clustered: the sources of each patient's discharges, or the rows of a table.

use rolandic_common::settings::Settings;
use rolandic_common::{Code, Error, Result};
use rolandic_head::Point;
use rolandic_head::spaces::talairach_to_mni;
use rolandic_recording::Recording;
use rolandic_recording::table::Table;

use super::settings::{COMMON, ClusterSettings, Space};
use crate::catalogue::Job;
use crate::discharges::{self, Component, DischargeResult};
use crate::log::Log;
use crate::{Cap, ChannelCurve, Qualifiers};

/// No coordinate within a head is larger.
const HEAD_REACH_MM: f64 = 130.0;

pub struct Member {
    pub patient: Option<String>,
    /// Counted from 1.
    pub component: u32,
    pub mni_mm: Point,
    pub residual_percent: Option<f64>,
    /// One value for each electrode; empty for a row of a table.
    pub map: Vec<ChannelCurve>,
}

impl Member {
    /// The patient as the condition, and the component.
    pub fn of(&self) -> Qualifiers {
        Qualifiers {
            condition: self.patient.clone(),
            component: Some(self.component),
            ..Qualifiers::default()
        }
    }
}

/// The space of a table's positions, and the columns of their x, y and z.
fn position_columns(table: &Table, wanted: Space) -> Result<(Space, [usize; 3])> {
    let stated = [Space::Mni, Space::Talairach].into_iter().find(|&space| {
        let is_allowed = wanted == Space::Auto || wanted == space;
        is_allowed && matches!(table.find(&format!("{space}_x")), Ok(Some(_)))
    });
    if stated.is_none() && wanted == Space::Auto {
        let message = format!(
            "{} needs the columns mni_x, mni_y and mni_z, or talairach_x and so on. For plain x, y and z, set space.",
            table.name
        );
        return Err(Error::new(Code::UnknownColumn, message));
    }
    let prefix = stated.map(|space| format!("{space}_")).unwrap_or_default();
    let [x, y, z] = ["x", "y", "z"].map(|axis| table.require(&format!("{prefix}{axis}")));
    Ok((stated.unwrap_or(wanted), [x?, y?, z?]))
}

fn first_column(table: &Table, titles: &[&str]) -> Result<Option<usize>> {
    for title in titles {
        if let Some(column) = table.find(title)? {
            return Ok(Some(column));
        }
    }
    Ok(None)
}

pub fn of_table(recording: &Recording, space: Space) -> Result<Vec<Member>> {
    let table = Table::read(&recording.files()[0], recording.settings())?;
    let (space, axes) = position_columns(&table, space)?;
    let patient = first_column(&table, &["patient", "subject"])?;
    let component = table.find("component")?;
    let residual = first_column(&table, &["residual_variance_percent", "residual_variance"])?;
    let mut members: Vec<Member> = Vec::new();
    for (row, (line, _)) in table.rows.iter().enumerate() {
        let number =
            |column: Option<usize>| column.map_or(Ok(None), |column| table.number(row, column));
        let fault = |problem: &str| {
            let name = &table.name;
            Error::damaged(format!(
                "Line {line} of {name} {problem}. Correct or remove it."
            ))
        };
        let mut point = [0.0; 3];
        for (part, column) in point.iter_mut().zip(axes) {
            *part = number(Some(column))?
                .filter(|mm| mm.abs() < HEAD_REACH_MM)
                .ok_or_else(|| fault("has no position in millimetres within a head"))?;
        }
        if space == Space::Talairach {
            point = talairach_to_mni().apply(point);
        }
        let member = Member {
            patient: patient
                .and_then(|column| table.text(row, column))
                .map(|name| format!("patient {name}")),
            component: number(component)?.map_or(row as u32 + 1, |number| number as u32),
            mni_mm: point,
            residual_percent: number(residual)?,
            map: Vec::new(),
        };
        let is_same =
            |other: &Member| other.patient == member.patient && other.component == member.component;
        if members.iter().any(is_same) {
            return Err(fault("repeats a patient's component"));
        }
        members.push(member);
    }
    Ok(members)
}

/// The file's name, and its number if another has the same name.
fn patient_name(runs: &[&Recording], index: usize) -> String {
    let name = runs[index].name();
    if runs.iter().filter(|other| other.name() == name).count() == 1 {
        return name.into();
    }
    format!("{name} #{}", index + 1)
}

/// Runs `discharges` on one recording, with its own decisions over the common settings. Its warnings are passed on,
/// and so is its failure.
fn analyse_patient(
    job: Job,
    index: usize,
    settings: &ClusterSettings,
    log: &mut Log,
) -> Result<Option<DischargeResult>> {
    let decisions = settings.decisions.get(index).cloned().unwrap_or_default();
    let mut given = Settings::new();
    if !decisions.contains_key("preset") {
        given.clone_from(job.settings);
        given.retain(|key, _| COMMON.contains(&key.as_str()));
    }
    given.extend(decisions);
    let (_, resolved) = discharges::ANALYSIS.resolve(&given)?;
    let own_job = Job {
        runs: &job.runs[index..=index],
        settings: &resolved,
        progress: job.progress.part(index, job.runs.len()),
        ..job
    };
    let mut own_log = Log::default();
    let result = discharges::or_warn(discharges::run(own_job, &mut own_log), &mut own_log)?;
    let of = Qualifiers::NONE.condition(&patient_name(job.runs, index));
    // Clusters take every source, whether or not the patient's own sentence names one.
    own_log
        .warnings
        .retain(|warning| warning.code != Code::NoSource);
    for warning in own_log.warnings {
        log.warn_of(&of, warning.code, warning.message);
    }
    Ok(result)
}

/// A patient who has no periodic pattern.
pub struct WithoutPattern {
    /// The place among the files, counted from 1.
    pub number: u32,
    pub name: String,
    pub is_added: bool,
}

#[derive(Default)]
pub struct Gathered {
    pub members: Vec<Member>,
    pub without_pattern: Vec<WithoutPattern>,
    /// The first patient's.
    pub cap: Cap,
}

fn members_of(result: &DischargeResult, name: &str) -> Vec<Member> {
    let member = |component: &Component| {
        Some(Member {
            patient: Some(name.into()),
            component: component.number,
            mni_mm: component.source()?.place.mni_mm,
            residual_percent: component.fit.as_ref()?.residual_percent(),
            map: component.map.clone(),
        })
    };
    result.sources().filter_map(member).collect()
}

/// The sources of each patient who has a periodic pattern or was added. Any other is named and left out.
pub fn of_recordings(job: Job, settings: &ClusterSettings, log: &mut Log) -> Result<Gathered> {
    let numbers = 1..=job.runs.len() as u32;
    if let Some(number) = settings
        .added_patients
        .iter()
        .find(|number| !numbers.contains(number))
    {
        let problem = format!(
            "names patient {number}, but they run from 1 to {}.",
            job.runs.len()
        );
        return Err(Error::setting("added_patients", problem));
    }
    let mut gathered = Gathered::default();
    for (index, number) in numbers.enumerate() {
        let Some(result) = analyse_patient(job, index, settings, log)? else {
            continue;
        };
        let name = patient_name(job.runs, index);
        if result.is_periodic() != Some(true) || result.doubt().is_some() {
            let is_added = settings.added_patients.contains(&number);
            let message = if is_added {
                "It shows no periodic pattern, and counts only because it was added."
            } else {
                "It was left out, for showing no periodic pattern. \"Patients added without a pattern\" takes it all the same."
            };
            log.warn_of(&Qualifiers::NONE.condition(&name), Code::NoPattern, message);
            let name = name.clone();
            gathered.without_pattern.push(WithoutPattern {
                number,
                name,
                is_added,
            });
            if !is_added {
                continue;
            }
        }
        gathered.members.extend(members_of(&result, &name));
        if gathered.cap.0.is_empty() {
            gathered.cap = result.cap;
        }
    }
    log.did("The sources of each patient's periodic discharges were taken from the analysis of discharges.");
    Ok(gathered)
}
