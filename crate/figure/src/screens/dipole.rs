//! The screen of `dipole`.

use rolandic_analysis::dipole::DipoleResult;
use rolandic_analysis::source::Source;
use rolandic_common::Result;

use super::sources;
use crate::plot::{Axis, Body, Field, Figure, Ink, Layer, ScalpMaps, Width};
use crate::{Card, Presentation};

pub fn compose(result: &DipoleResult) -> Result<Presentation> {
    let mut figures = vec![average(result), fitted_map(result)];
    figures.extend(result.fit.source.present().map(slices));
    figures.extend(sources::electrodes(
        &result.cap,
        &result.averages,
        Width::Third,
    ));
    Ok(Presentation {
        cards: cards(result),
        figures,
        ..Presentation::default()
    })
}

fn cards(result: &DipoleResult) -> Vec<Card> {
    let fit = &result.fit;
    let mut cards = vec![Card::new("Time", result.latency_ms, "ms")];
    if let Some(percent) = fit.residual_percent() {
        cards.push(Card::new("Residual variance", percent, "%"));
    }
    if let Some(moment_nam) = fit.moment_nam() {
        cards.push(
            Card::new("Moment", moment_nam, "nAm").doubted("poor fit", !fit.source.is_present()),
        );
    }
    if let Some(source) = fit.source.present() {
        cards.push(Card::new("Uncertainty", source.uncertainty_mm, "mm"));
    }
    cards
}

fn average(result: &DipoleResult) -> Figure {
    let mut chart = sources::butterfly(&result.averages, Axis::latency(), Ink::Series(0));
    let values = result.averages.iter().flat_map(|wave| &wave.curve.y);
    let reach_uv = values.fold(0.0, |most: f64, value| most.max(value.abs()));
    chart.layers.push(Layer::Whisker {
        x: result.latency_ms,
        low: -reach_uv,
        high: reach_uv,
        ink: Ink::Series(1),
    });
    Figure::new("Average", Width::TwoThirds, Body::Chart(chart))
        .caption("Click a time to fit its map.")
        .picking("at_ms", &[])
}

fn fitted_map(result: &DipoleResult) -> Figure {
    let body = match Field::new(&result.cap, &result.averages, true) {
        Ok(field) => Body::Maps(
            ScalpMaps::new(
                field,
                vec![result.latency_ms],
                Axis::latency(),
                Axis::potential(),
            )
            .fixed(),
        ),
        Err(notice) => Body::Notice(notice),
    };
    Figure::new("The fitted map", Width::Third, body)
        .caption("From above, against the average reference.")
}

fn slices(source: &Source) -> Figure {
    let [mni, talairach, labels] = sources::place_cells(&source.place);
    let mut figure = sources::slices(
        "Source",
        vec![sources::spot("Source", source, Ink::Series(1))],
    )
    .height(300.0);
    figure.width = Width::TwoThirds;
    figure.caption(format!(
        "MNI {mni}; Talairach {talairach}. {labels}. {}",
        sources::CAVEAT
    ))
}
