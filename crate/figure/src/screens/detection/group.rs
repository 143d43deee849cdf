//! Detection over a group of subjects.

use rolandic_analysis::detection::{Group, GroupLead};
use rolandic_analysis::{Finding, Qualifiers};
use rolandic_common::text::{amount, capitalised};

use super::{bars, frequency_axis, hertz, level};
use crate::panel::Panel;
use crate::plot::{Axis, Figure, HeadArray, Width};
use crate::{Card, Presentation};

pub fn compose(group: &Group) -> Presentation {
    Presentation {
        cards: best_rate(group).into_iter().collect(),
        figures: vec![shares(group)],
        panels: vec![subjects(group)],
        ..Presentation::default()
    }
}

fn best_rate(group: &Group) -> Option<Card> {
    let points = group.leads.iter().flat_map(|lead| {
        let curve = &lead.detected_percent;
        curve
            .x
            .iter()
            .zip(&curve.y)
            .map(move |(&hz, &percent)| (lead, hz, percent))
    });
    let (lead, hz, percent) = points.max_by(|a, b| a.2.total_cmp(&b.2))?;
    Some(Card::new("Best detection rate", percent, "%").of(&format!(
        "{} at {}",
        lead.name,
        hertz(hz)
    )))
}

fn shares(group: &Group) -> Figure {
    let chart = |lead: &GroupLead| {
        let layers = vec![
            bars(&lead.detected_percent, "detected"),
            level(Group::GOOD_PERCENT, ""),
        ];
        (lead.name.clone(), layers)
    };
    let percent = Axis::new("Subjects", "%").from(0.0).to(100.0);
    let array = HeadArray::new(
        &group.cap,
        group.leads.iter().map(chart).collect(),
        frequency_axis(),
        percent,
    );
    Figure::array(
        "Subjects detected, by lead and frequency",
        Width::Full,
        array,
    )
    .caption(format!(
        "The share above the critical value; chance alone gives α. The dashed line is {}%.",
        Group::GOOD_PERCENT
    ))
}

fn subjects(group: &Group) -> Panel {
    let mut panel = Panel::new("Subjects", ["Run", "Verdict", "Detail", "Best lead"]);
    for (index, subject) in group.subjects.iter().enumerate() {
        let (verdict, detail) = match &subject.response {
            Finding::Present(detected) => (
                "Response",
                format!("After {}", amount(detected.after_s, "s")),
            ),
            Finding::Absent(absence) => {
                let size = amount(absence.detectable.amplitude_uv, "uV");
                (
                    "No response",
                    format!("{size} would have been found 8 times in 10"),
                )
            }
            Finding::Undecided(reason) => ("Undecided", capitalised(reason)),
        };
        let best = subject.ranked().first().map(|lead| lead.name.clone());
        let run = Qualifiers::NONE.run(index).words();
        panel.row(
            [run, verdict.into(), detail, best.unwrap_or_default()],
            Vec::new(),
        );
    }
    panel
}
