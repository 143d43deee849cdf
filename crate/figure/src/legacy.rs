//! For screens whose analysis has no result type of its own yet.
#![allow(dead_code)]

use rolandic_analysis::{Cap, ChannelCurve, Estimate, Measure, Outcome, Series};

use crate::Card;

pub fn cap(outcome: &Outcome) -> Cap {
    let placed = |series: &Series| {
        Some((
            series.of.channel.clone()?,
            series.y.clone().try_into().ok()?,
        ))
    };
    Cap(outcome
        .curves_named("electrode_position")
        .filter_map(placed)
        .collect())
}

pub fn curves(series: &[&Series]) -> Vec<ChannelCurve> {
    series
        .iter()
        .map(|series| {
            ChannelCurve::new(
                series.of.channel.as_deref().unwrap_or(""),
                &series.x,
                &series.y,
            )
        })
        .collect()
}

pub fn amount(measure: &Measure) -> String {
    rolandic_common::text::amount(measure.value, &measure.unit)
}

pub fn interval(measure: &Measure) -> Option<String> {
    Some(crate::presentation::interval(
        measure.low.zip(measure.high)?,
        &measure.unit,
    ))
}

pub fn card(label: impl Into<String>, measure: &Measure) -> Card {
    Card::new(
        label,
        Estimate::new(measure.value, measure.low.zip(measure.high)),
        &measure.unit,
    )
    .of(&measure.of.words())
}
