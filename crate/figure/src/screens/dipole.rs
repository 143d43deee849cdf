//! The screen of `dipole`.

use rolandic_analysis::dipole::{DipoleResult, NoiseFrom};
use rolandic_analysis::source::{MirroredPair, PairedSource, Source};
use rolandic_common::Result;
use rolandic_common::text::amount;

use super::sources;
use crate::plot::{
    Axis, Body, Chart, Field, Figure, Ink, Layer, Line, Marker, ScalpMaps, Spot, Width, coordinates,
};
use crate::{Card, Presentation};

pub fn compose(result: &DipoleResult) -> Result<Presentation> {
    let mut figures = vec![average(result).essential(), fitted_map(result).essential()];
    figures.extend(
        result
            .fit
            .source
            .present()
            .map(slices)
            .map(Figure::essential),
    );
    figures.extend(
        result
            .mirrored_pair
            .present()
            .map(slices_of_pair)
            .map(Figure::essential),
    );
    figures.extend(sources::electrodes(
        &result.cap,
        &result.averages,
        Width::Third,
    ));
    // Without a source, the curve that says why takes the place of the slices.
    if result.fit.source.is_present() || result.mirrored_pair.is_present() {
        figures.push(against_noise(result));
    } else {
        figures.insert(2, against_noise(result).essential());
    }
    let unused: &[&str] = match result.trials {
        Some(_) => &[],
        None => &["trigger", "epoch_ms", "band_hz", "reject_uv", "seed"],
    };
    Ok(Presentation {
        cards: cards(result),
        figures,
        unused_settings: unused.iter().map(|&key| key.into()).collect(),
        ..Presentation::default()
    })
}

fn cards(result: &DipoleResult) -> Vec<Card> {
    let fit = &result.fit;
    let mut cards = vec![Card::new("Time", result.latency_ms, "ms")];
    let noise = result.noise().map_or("noise unknown".into(), |noise| {
        format!("noise reaches {}", amount(noise.limit_uv, "uV"))
    });
    cards.push(Card::new("Field", result.field_uv, "uV").of(&noise));

    let doubted = |card: Card| match result.doubt() {
        Some(doubt) => card.doubted(doubt, true),
        None => card,
    };
    if let Some(percent) = fit.residual_percent() {
        cards.push(doubted(Card::new("Residual variance", percent, "%")));
    }
    if let Some(moment_nam) = fit.moment_nam() {
        let card = doubted(Card::new("Moment", moment_nam, "nAm"));
        cards.push(card.doubted("poor fit", !fit.source.is_present()));
    }
    if let Some(source) = fit.source.present() {
        let part = format!("{} from noise and skull", amount(source.scatter_mm, "mm"));
        cards.push(Card::new("Uncertainty", source.uncertainty_mm, "mm").of(&part));
    }
    if let Some(pair) = result.mirrored_pair.present() {
        cards.push(Card::new(
            "Residual of the pair",
            pair.residual_percent,
            "%",
        ));
    }
    cards
}

fn against_noise(result: &DipoleResult) -> Figure {
    let mut chart = Chart::new(Axis::latency(), Axis::new("Field", "uV").from(0.0));
    chart.line(Line::of(&result.fields, "The average", Ink::Series(0)));
    if let Some(limits) = &result.limits {
        chart.line(Line::of(limits, "What noise reaches", Ink::Muted).dashed());
    }
    let chosen = (result.latency_ms, result.field_uv);
    chart
        .layers
        .push(Layer::Marker(Marker::new("", chosen, Ink::Series(1))));
    let limit = match result.noise().map(|noise| noise.from) {
        Some(NoiseFrom::Trials) => "A map above the dashed line is more than the trials' noise.",
        Some(NoiseFrom::Baseline) => "A map above the dashed line stands clear of the baseline.",
        None => "The noise of this average is unknown.",
    };
    Figure::new("Strength of the map", Width::TwoThirds, Body::Chart(chart))
        .caption(format!(
            "The SD over the electrodes. {limit} Click a time to fit its map."
        ))
        .picking("at_ms", &[])
}

fn slices_of_pair(pair: &MirroredPair) -> Figure {
    let spot = |label: &str, source: &PairedSource, ink: Ink| Spot {
        label: label.into(),
        mni_mm: source.place.mni_mm,
        direction: Some(source.direction),
        radius_mm: None,
        ink,
    };
    let spots = vec![
        spot("Right", &pair.right, Ink::Series(0)),
        spot("Left", &pair.left, Ink::Series(1)),
    ];
    let mut figure = sources::slices("The mirrored pair", spots).height(300.0);
    figure.width = Width::TwoThirds;
    figure.caption(format!(
        "MNI {} and {}. The places were forced to mirror each other, and are less certain than that of one source.",
        coordinates(pair.right.place.mni_mm),
        coordinates(pair.left.place.mni_mm)
    ))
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
