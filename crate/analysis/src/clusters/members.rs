//! The dipoles that are clustered: the sources of each patient's discharges, or the rows of a table.

use rolandic_common::settings::Settings;
use rolandic_common::{Code, Error, Result};
use rolandic_head::Point;
use rolandic_head::spaces::talairach_to_mni;
use rolandic_recording::Recording;
use rolandic_recording::table::Table;

use crate::catalogue::Job;
use crate::outcome::Findings;
use crate::{Qualifiers, discharges};

pub struct Member {
    /// The patient as the condition, and the component.
    pub of: Qualifiers,
    pub mni_mm: Point,
    pub residual_variance: Option<f64>,
    /// By electrode; empty for a row of a table.
    pub map: Vec<(String, f64)>,
}

pub fn of_table(recording: &Recording, space: &str) -> Result<Vec<Member>> {
    let table = Table::read(&recording.files()[0], recording.settings())?;
    let first_of = |titles: &[&str]| {
        titles
            .iter()
            .find_map(|title| table.find(title).transpose())
            .transpose()
    };
    let stated = ["mni", "talairach"].into_iter().find(|own| {
        ["auto", own].contains(&space) && matches!(table.find(&format!("{own}_x")), Ok(Some(_)))
    });
    if stated.is_none() && space == "auto" {
        let message = format!(
            "{} needs the columns mni_x, mni_y and mni_z, or talairach_x and so on. For plain x, y and z, set space.",
            table.name
        );
        return Err(Error::new(Code::UnknownColumn, message));
    }
    let [x, y, z] = ["x", "y", "z"]
        .map(|axis| table.require(&stated.map_or(axis.into(), |space| format!("{space}_{axis}"))));
    let axes = [x?, y?, z?];
    let (patient, component) = (first_of(&["patient", "subject"])?, table.find("component")?);
    let residual = first_of(&["residual_variance_percent", "residual_variance"])?;
    let mut members: Vec<Member> = Vec::new();
    for row in 0..table.rows.len() {
        let number =
            |column: Option<usize>| column.map_or(Ok(None), |column| table.number(row, column));
        let [x, y, z] = axes.map(|column| number(Some(column)));
        let point = x?
            .zip(y?)
            .zip(z?)
            .map(|((x, y), z)| [x, y, z])
            .filter(|point| point.iter().all(|part| part.abs() < 130.0));
        let line = table.rows[row].0;
        let fault = |problem: &str| {
            Error::damaged(format!(
                "Line {line} of {} {problem}. Correct or remove it.",
                table.name
            ))
        };
        let point = point.ok_or_else(|| fault("has no position in millimetres within a head"))?;
        let condition = patient
            .and_then(|column| table.text(row, column))
            .map(|name| format!("patient {name}"));
        let of = Qualifiers {
            condition,
            component: Some(number(component)?.map_or(row as u32 + 1, |number| number as u32)),
            ..Qualifiers::default()
        };
        if members.iter().any(|member| member.of == of) {
            return Err(fault("repeats a patient's component"));
        }
        let mni_mm = if stated.unwrap_or(space) == "talairach" {
            talairach_to_mni().apply(point)
        } else {
            point
        };
        members.push(Member {
            of,
            mni_mm,
            residual_variance: number(residual)?,
            map: Vec::new(),
        });
    }
    Ok(members)
}

/// Runs `discharges` on each recording, with its own `decisions` over the common settings. A patient whose analysis
/// fails is named and left out.
pub fn of_recordings(
    job: Job,
    decisions: &[Settings],
    findings: &mut Findings,
) -> Result<Vec<Member>> {
    let mut members = Vec::new();
    for (index, recording) in job.runs.iter().enumerate() {
        let is_unique = job
            .runs
            .iter()
            .filter(|other| other.name() == recording.name())
            .count()
            == 1;
        let patient = Qualifiers::NONE.condition(&if is_unique {
            recording.name().into()
        } else {
            format!("{} #{}", recording.name(), index + 1)
        });
        let mut own = Findings::default();
        let mut given = decisions.get(index).cloned().unwrap_or_default();
        let common = job.settings.iter().filter(|(key, _)| {
            super::COMMON.contains(&key.as_str()) && !given.contains_key("preset")
        });
        given = common
            .map(|(key, value)| (key.clone(), value.clone()))
            .chain(given.clone())
            .collect();
        let settings = discharges::ANALYSIS.resolve(&given)?.1;
        match discharges::run(
            Job {
                runs: &[recording],
                settings: &settings,
                progress: job.progress.part(index, job.runs.len()),
                ..job
            },
            &mut own,
        ) {
            Err(error) if error.code == Code::Cancelled => return Err(error),
            Err(error) => own.warnings.push(error.into()),
            Ok(()) => {}
        }
        own.warnings
            .iter()
            .for_each(|warning| findings.warn_of(&patient, warning.code, &warning.message));
        for taken in own
            .measures
            .iter()
            .filter(|row| row.name == "selected" && row.value == 1.0)
        {
            let [Some(x), Some(y), Some(z)] =
                ["mni_x", "mni_y", "mni_z"].map(|name| own.value(name, &taken.of))
            else {
                continue;
            };
            let map = own
                .series
                .iter()
                .filter(|series| series.name == "component_map" && series.of.whole() == taken.of);
            members.push(Member {
                of: Qualifiers {
                    component: taken.of.component,
                    ..patient.clone()
                },
                mni_mm: [x, y, z],
                residual_variance: own.value("residual_variance", &taken.of),
                map: map
                    .filter_map(|series| Some((series.of.channel.clone()?, *series.y.first()?)))
                    .collect(),
            });
        }
        if findings.series.is_empty() {
            findings.series.extend(
                own.series
                    .into_iter()
                    .filter(|series| series.name == "electrode_position"),
            );
        }
    }
    Ok(members)
}
