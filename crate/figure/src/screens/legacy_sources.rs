//! The words and figures for a fitted dipole, which several screens share; and the screen of `dipole` itself.

use rolandic_analysis::{Outcome, Qualifiers, Series};

use super::channels;
use crate::plot::{
    Axis, Body, Chart, Electrodes, Field, Figure, Ink, Line, Slices, Spot, Width, coordinates,
};

pub const CAVEAT: &str = "The circle is the uncertainty, and the tail the direction of the current. A wide sheet of cortex looks like one deep source, and the anatomy is a template's.";

/// The nearest label, with its distance if it lies beyond the cube of 7 mm.
pub fn region(outcome: &Outcome, of: &Qualifiers) -> String {
    match outcome
        .measure("atlas_distance", &of.at(1.0))
        .and_then(|row| Some((row.label.clone()?, row.value)))
    {
        Some((label, distance_mm)) if distance_mm > 5.2 => {
            format!("{label}, {distance_mm:.0} mm away")
        }
        Some((label, _)) => label,
        None => "No label within 20 mm".into(),
    }
}

/// All the labels around a place, and its Brodmann area.
pub fn regions(outcome: &Outcome, of: &Qualifiers) -> String {
    let others = (2..).map_while(|rank| {
        outcome
            .measure("atlas_distance", &of.at(f64::from(rank)))?
            .label
            .clone()
    });
    let area = outcome
        .value("brodmann_area", of)
        .map(|area| format!("BA {area}"));
    [region(outcome, of)]
        .into_iter()
        .chain(others)
        .chain(area)
        .collect::<Vec<_>>()
        .join("; ")
}

/// The cells under the titles MNI, Talairach and Labels.
pub fn place_cells(outcome: &Outcome, of: &Qualifiers) -> [String; 3] {
    let [mni, talairach] = ["mni", "talairach"].map(|space| {
        outcome
            .point(space, of)
            .map(coordinates)
            .unwrap_or_default()
    });
    let labels = if mni.is_empty() {
        String::new()
    } else {
        regions(outcome, of)
    };
    [mni, talairach, labels]
}

/// None for a fit that was not accepted.
pub fn spot(outcome: &Outcome, of: &Qualifiers, ink: Ink) -> Option<Spot> {
    Some(Spot {
        label: Some(of.words())
            .filter(|words| !words.is_empty())
            .unwrap_or("Source".into()),
        mni_mm: outcome.point("mni", of)?,
        direction: outcome
            .curve("mni_direction", of)
            .and_then(|series| series.y.clone().try_into().ok()),
        radius_mm: outcome.value("dipole_uncertainty", of),
        ink,
    })
}

pub fn slices(title: String, spots: Vec<Spot>) -> Figure {
    Figure::new(title, Width::Half, Body::Slices(Slices(spots))).height(205.0)
}

pub fn butterfly(waves: &[&Series], axis: Axis, ink: Ink) -> Chart {
    let mut chart = Chart::new(axis, Axis::potential());
    let opacity = (3.5 / (waves.len() as f64).sqrt()).clamp(0.2, 0.8);
    for wave in waves {
        chart.line(
            Line::legacy(wave, wave.of.channel.clone().unwrap_or_default(), ink)
                .thin(opacity)
                .unlisted(),
        );
    }
    chart
}

pub fn electrodes(outcome: &Outcome, width: Width) -> Option<Figure> {
    let field = Field::new(
        &crate::legacy::cap(outcome),
        &crate::legacy::curves(&channels(outcome, "average", Qualifiers::NONE)),
        true,
    )
    .ok()?;
    let figure = Figure::new("Electrodes", width, Body::Electrodes(Electrodes(field)));
    Some(
        figure
            .height(320.0)
            .caption("From above, nose up. Check that each lies where it was on the head."),
    )
}
