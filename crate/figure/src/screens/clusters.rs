//! The screen of the clusters across patients.

use rolandic_analysis::Qualifiers;
use rolandic_common::Result;
use rolandic_common::text::{brief, capitalised, counted};

use super::legacy_sources::{place_cells, region, slices, spot};
use super::{against_at, cards, channels};
use crate::Presentation;
use crate::legacy::amount;
use crate::panel::Panel;
use crate::plot::{Axis, Body, Chart, Field, Figure, Gallery, Ink, Layer, Line, Spot, Tile, Width};

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let all = Qualifiers::NONE;
    let count = |name: &str, of: &Qualifiers| outcome.value(name, of).unwrap_or(0.0) as usize;
    let mut key_numbers = cards(
        outcome,
        &[
            ("Dipoles", "dipoles"),
            ("Patients", "patients"),
            ("Outliers", "outliers"),
        ],
    );
    for (label, name) in [
        ("Components a patient", "components_per_patient"),
        ("Mean residual variance", "mean_residual_variance"),
    ] {
        let sd = outcome
            .value(&format!("{name}_sd"), all)
            .unwrap_or_default();
        key_numbers.extend(
            cards(outcome, &[(label, name)])
                .into_iter()
                .map(|card| crate::Card {
                    note: format!("SD {sd:.1} over the patients"),
                    ..card
                }),
        );
    }
    let mut figures = Vec::new();
    if let Some(stability) = against_at(outcome, "stability", all) {
        let mut chart = Chart::new(
            Axis::new("Number of clusters", "")
                .from(1.5)
                .to(stability.x.len() as f64 + 1.5),
            Axis::new("Agreement", "").from(0.0).to(1.05),
        );
        chart.layers.push(Layer::Bars(
            Line::legacy(&stability, "Stability", Ink::Series(0))
                .thin(0.6)
                .unlisted(),
            0.8,
        ));
        let caption = "How well the clusters repeat when a fifth of the dipoles is left out; 1 is exactly. Click a bar to take its k.";
        figures.push(
            Figure::new("Stability", Width::Half, Body::Chart(chart))
                .height(205.0)
                .caption(caption)
                .picking_whole("k"),
        );
    }
    let mut centroids = Panel::new(
        "Centroids",
        ["Cluster", "Dipoles", "Spread", "MNI", "Talairach", "Labels"],
    )
    .leading();
    let mut tiles = Vec::new();
    for (number, spread) in (1..).zip(outcome.measures_named("spread")) {
        let (of, name) = (&spread.of, capitalised(&spread.of.words()));
        let centre = spot(outcome, of, Ink::Series(1)).map(|centre| Spot {
            radius_mm: Some(spread.value),
            ..centre
        });
        let members = outcome
            .measures_named("cluster")
            .filter(|row| row.value == f64::from(number));
        let spots = centre
            .into_iter()
            .chain(members.filter_map(|row| spot(outcome, &row.of, Ink::Series(0))));
        let patients = outcome
            .value("patients", of)
            .map(|patients| format!(" of {}", counted(patients as usize, "patient")));
        let caption = format!(
            "{}{}, projected onto the slices through their centroid.",
            counted(count("dipoles", of), "dipole"),
            patients.unwrap_or_default()
        );
        figures.push(
            slices(format!("{name}: {}", region(outcome, of)), spots.collect()).caption(caption),
        );
        centroids.row(
            [
                number.to_string(),
                count("dipoles", of).to_string(),
                amount(spread),
            ]
            .into_iter()
            .chain(place_cells(outcome, of)),
            Vec::new(),
        );
        let map = Field::new(
            &crate::legacy::cap(outcome),
            &crate::legacy::curves(&channels(outcome, "cluster_map", of)),
            true,
        )
        .ok();
        tiles.extend(map.map(|map| Tile {
            title: name,
            is_muted: false,
            map: Some(map),
            curves: Vec::new(),
        }));
    }
    if !tiles.is_empty() {
        let gallery = Gallery { tiles, columns: 7 };
        let height = gallery.height();
        figures.push(
            Figure::new("Mean maps", Width::Full, Body::Gallery(gallery))
                .height(height)
                .caption("Each member's map counts alike."),
        );
    }
    let mut dipoles = Panel::new("Dipoles", ["Of", "Cluster", "MNI", "Talairach", "Labels"]);
    for row in outcome.measures_named("cluster") {
        let cluster = if row.value == 0.0 {
            "Outlier".into()
        } else {
            brief(row.value)
        };
        dipoles.row(
            [capitalised(&row.of.words()), cluster]
                .into_iter()
                .chain(place_cells(outcome, &row.of)),
            Vec::new(),
        );
    }
    let lead = format!(
        "{} in {}.",
        counted(count("dipoles", all), "dipole"),
        counted(count("clusters", all), "cluster")
    );
    Ok(Presentation {
        lead,
        cards: key_numbers,
        figures,
        panels: vec![centroids, dipoles],
        ..Presentation::default()
    })
}
