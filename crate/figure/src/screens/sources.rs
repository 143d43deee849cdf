//! The words and figures for a fitted dipole, which several screens share.

use rolandic_analysis::source::{Place, Source};
use rolandic_analysis::{Cap, ChannelCurve};

use crate::plot::{
    Axis, Body, Chart, Electrodes, Field, Figure, Ink, Line, Slices, Spot, Width, coordinates,
};

pub const CAVEAT: &str = "The circle is the uncertainty, and the tail the direction of the current. A wide sheet of cortex looks like one deep source, and the anatomy is a template's.";

/// All the labels around a place, and its Brodmann area.
pub fn regions(place: &Place) -> String {
    let mut names = vec![place.region()];
    names.extend(place.labels.iter().skip(1).map(|label| label.name.clone()));
    names.extend(place.brodmann_area.map(|area| format!("BA {area}")));
    names.join("; ")
}

/// The cells under the titles MNI, Talairach and Labels.
pub fn place_cells(place: &Place) -> [String; 3] {
    [
        coordinates(place.mni_mm),
        coordinates(place.talairach_mm),
        regions(place),
    ]
}

pub fn spot(label: impl Into<String>, source: &Source, ink: Ink) -> Spot {
    Spot {
        label: label.into(),
        mni_mm: source.place.mni_mm,
        direction: Some(source.direction),
        radius_mm: Some(source.uncertainty_mm),
        ink,
    }
}

pub fn slices(title: impl Into<String>, spots: Vec<Spot>) -> Figure {
    Figure::new(title, Width::Half, Body::Slices(Slices(spots))).height(205.0)
}

/// The more channels there are, the fainter each is drawn.
pub fn butterfly(waves: &[ChannelCurve], axis: Axis, ink: Ink) -> Chart {
    let mut chart = Chart::new(axis, Axis::potential());
    let opacity = (3.5 / (waves.len() as f64).sqrt()).clamp(0.2, 0.8);
    for wave in waves {
        chart.line(
            Line::of(&wave.curve, &wave.channel, ink)
                .thin(opacity)
                .unlisted(),
        );
    }
    chart
}

/// None where too few of the channels have a place.
pub fn electrodes(cap: &Cap, waves: &[ChannelCurve], width: Width) -> Option<Figure> {
    let field = Field::new(cap, waves, true).ok()?;
    let figure = Figure::new("Electrodes", width, Body::Electrodes(Electrodes(field)));
    Some(
        figure
            .height(320.0)
            .caption("From above, nose up. Check that each lies where it was on the head."),
    )
}
