//! The paper's result over subjects: for each lead and frequency, the share whose MSC passes its critical value.

use std::collections::BTreeMap;

use rolandic_common::labels::electrode;
use rolandic_signal::moments::mean;

use super::{Examination, Group, GroupLead, LeadResult};
use crate::Cap;
use crate::log::Log;

/// One lead of each subject who has it.
fn over_subjects(leads: &[&LeadResult]) -> GroupLead {
    // Searched rates differ a little from subject to subject, and their harmonics belong together all the same.
    let mut by_multiple: BTreeMap<u32, (f64, Vec<f64>)> = BTreeMap::new();
    for lead in leads {
        for (&hz, &msc) in lead.msc.x.iter().zip(&lead.msc.y) {
            let multiple = (hz / lead.step_hz).round() as u32;
            let (_, passes) = by_multiple.entry(multiple).or_insert((hz, Vec::new()));
            passes.push(f64::from(msc > lead.critical_value));
        }
    }
    let shares = by_multiple
        .values()
        .map(|(hz, passes)| (*hz, 100.0 * mean(passes)));
    GroupLead {
        name: leads[0].name.clone(),
        detected_percent: shares.collect(),
    }
}

pub fn of(subjects: Vec<Examination>, log: &mut Log) -> Group {
    log.did("Each file was taken as another subject.");
    let mut by_electrode: Vec<(String, Vec<&LeadResult>)> = Vec::new();
    let mut cap = Cap::default();
    for subject in &subjects {
        for lead in &subject.leads {
            let key = electrode(&lead.name);
            if let Some((_, leads)) = by_electrode.iter_mut().find(|(other, _)| *other == key) {
                leads.push(lead);
                continue;
            }
            by_electrode.push((key, vec![lead]));
            let direction = subject.cap.direction(&lead.name);
            cap.0
                .extend(direction.map(|direction| (lead.name.clone(), direction)));
        }
    }
    let verdicts = subjects
        .iter()
        .filter_map(|subject| subject.response.decided());
    Group {
        response_percent: 100.0 * mean(&verdicts.map(f64::from).collect::<Vec<_>>()),
        leads: by_electrode
            .iter()
            .map(|(_, leads)| over_subjects(leads))
            .collect(),
        cap,
        subjects,
    }
}
