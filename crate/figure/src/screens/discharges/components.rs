//! The components of the discharge, and their dipoles.

use rolandic_analysis::ChannelCurve;
use rolandic_analysis::discharges::{Component, DischargeResult, Envelope, Status};
use rolandic_common::text::{amount, brief, significant};
use rolandic_signal::moments::extent;

use super::action;
use super::waves::stacked;
use crate::panel::{Action, Panel};
use crate::plot::{Axis, Body, Chart, Field, Figure, Gallery, Ink, Line, Tile, Width};
use crate::screens::sources::{CAVEAT, place_cells, slices, spot};

/// There are four colours for series.
const MOST_ENVELOPES: usize = 4;
const MOST_ACTIVATIONS: usize = 6;
const MOST_TILES: usize = 36;
/// The floor of a spectrum, in µV²/Hz.
const LEAST_POWER: f64 = 1e-4;

fn residual(component: &Component) -> String {
    let percent = component
        .fit
        .as_ref()
        .and_then(|fit| fit.residual_percent());
    percent
        .map(|percent| amount(percent, "%"))
        .unwrap_or_default()
}

/// None where the marked wave belongs to no pattern: a picture of the brain would say more than is known.
pub fn dipoles(result: &DischargeResult) -> Vec<Figure> {
    let mut figures = Vec::new();
    if result.doubt().is_some() {
        return figures;
    }
    for component in result.sources() {
        let Some(source) = component.source() else {
            continue;
        };
        let number = component.number;
        let mut caption = format!(
            "{} of the variance. Residual variance {}, uncertainty {}.",
            amount(component.pvaf_percent, "%"),
            residual(component),
            amount(source.uncertainty_mm, "mm")
        );
        if figures.is_empty() {
            caption += &format!(" {CAVEAT}");
        }
        let title = format!(
            "Component {number}: {}",
            source.place.locality(source.uncertainty_mm).words()
        );
        let spots = vec![spot(format!("component {number}"), source, Ink::Series(1))];
        figures.push(slices(title, spots).caption(caption));
    }
    figures
}

fn outline(chart: &mut Chart, envelope: &Envelope, label: &str, ink: Ink) {
    chart.line(Line::of(&envelope.high, label, ink));
    chart.line(Line::of(&envelope.low, label, ink).unlisted());
}

pub fn envelopes(result: &DischargeResult) -> Option<Figure> {
    let decomposition = result.decomposition.as_ref()?;
    let mut chart = Chart::new(Axis::new("Time", "ms"), Axis::potential());
    outline(&mut chart, &decomposition.envelope, "Data", Ink::Text);
    for (index, component) in decomposition.sources().take(MOST_ENVELOPES).enumerate() {
        let label = format!("Component {}", component.number);
        outline(&mut chart, &component.envelope, &label, Ink::Series(index));
    }
    let caption = "The largest and the smallest channel of the average discharge, and of the part that each leading source has in it.";
    Some(Figure::new("Envelopes", Width::Half, Body::Chart(chart)).caption(caption))
}

pub fn activations(result: &DischargeResult) -> Option<Figure> {
    let components = &result.decomposition.as_ref()?.components;
    let curve = |component: &Component| ChannelCurve {
        channel: component.number.to_string(),
        curve: component.activation.clone(),
    };
    let curves: Vec<ChannelCurve> = components
        .iter()
        .take(MOST_ACTIVATIONS)
        .map(curve)
        .collect();
    let (chart, row_uv) = stacked(&curves, None, Axis::new("Time in the joined waves", "s"));
    let caption = format!(
        "The leading components in the best waves, half a second each. Each is shown in its largest channel, negative up, {} µV between rows.",
        brief(row_uv)
    );
    Some(Figure::new("Activations", Width::Half, Body::Chart(chart)).caption(caption))
}

fn tile(component: &Component, field: Option<&Field>) -> Tile {
    let is_muted = !component.is_source();
    let ink = if is_muted { Ink::Muted } else { Ink::Series(0) };
    let (low, high) = extent(component.average.y.iter().copied());
    let size = format!("{} µV", significant(high - low, 2));
    let mut curves = vec![Line::of(&component.average, size, ink)];
    if let Some(spectrum) = &component.spectrum {
        let label = format!("To {:.0} Hz", spectrum.x.last().unwrap_or(&0.0));
        let decibels = spectrum
            .y
            .iter()
            .map(|power| 10.0 * power.max(LEAST_POWER).log10());
        curves.push(Line::new(
            label,
            spectrum.x.clone(),
            decibels.collect(),
            ink,
        ));
    }
    let state = match &component.status {
        Status::Source => "source".into(),
        Status::NotNeeded => "not needed".into(),
        Status::Artefact(artefact) => format!("excluded: {}", artefact.name()),
        Status::ExcludedByUser | Status::Misfit(_) => "excluded".into(),
    };
    Tile {
        title: format!(
            "{}. {}, {state}",
            component.number,
            amount(component.pvaf_percent, "%")
        ),
        is_muted,
        map: field.and_then(|field| field.with_values(&component.map)),
        curves,
    }
}

pub fn gallery(result: &DischargeResult) -> Option<Figure> {
    let components = &result.decomposition.as_ref()?.components;
    let field = Field::new(&result.cap, &components.first()?.map, true).ok();
    let shown = components.iter().take(MOST_TILES);
    let gallery = Gallery {
        tiles: shown
            .map(|component| tile(component, field.as_ref()))
            .collect(),
        columns: 3,
    };
    let caption = "Each with its share of the variance, its map, its average over ±250 ms in its largest channel, and its spectrum in dB.";
    let height = gallery.height();
    let figure = Figure::new("Components", Width::Full, Body::Gallery(gallery));
    Some(figure.height(height).caption(caption))
}

/// None for a component whose dipole failed, which no decision mends.
fn decision(result: &DischargeResult, component: &Component) -> Option<Action> {
    let number = component.number;
    match component.status {
        Status::Misfit(_) => None,
        Status::Artefact(_) | Status::ExcludedByUser => {
            Some(action("Keep", &result.settings, |settings| {
                settings.exclude.retain(|&other| other != number);
                settings.include.push(number);
            }))
        }
        Status::Source | Status::NotNeeded => {
            Some(action("Exclude", &result.settings, |settings| {
                settings.include.retain(|&other| other != number);
                settings.exclude.push(number);
            }))
        }
    }
}

pub fn decisions(result: &DischargeResult) -> Panel {
    let titles = [
        "No.",
        "Variance",
        "Residual",
        "Status",
        "MNI",
        "Talairach",
        "Labels",
    ];
    let hint = "A component is numbered by its share of the variance within 100 ms of the discharges. One whose dipole failed has no place.";
    let mut panel = Panel::new("Components and their sources", titles).hint(hint);
    for component in result
        .decomposition
        .iter()
        .flat_map(|found| &found.components)
    {
        let state = match component.status.exclusion() {
            Some(reason) => format!("Excluded: {reason}"),
            None if component.is_source() => "Source".into(),
            None => "Not needed".into(),
        };
        let cells = [
            component.number.to_string(),
            amount(component.pvaf_percent, "%"),
            residual(component),
            state,
        ];
        let place = component.source().map(|source| place_cells(&source.place));
        panel.row(
            cells.into_iter().chain(place.unwrap_or_default()),
            decision(result, component).into_iter().collect(),
        );
    }
    panel
}
