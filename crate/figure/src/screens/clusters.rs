//! The screen of the clusters across patients.

use rolandic_analysis::clusters::{Cluster, ClusterResult};
use rolandic_common::Result;
use rolandic_common::text::{amount, capitalised, counted};

use super::sources::{place_cells, slices};
use crate::panel::{Action, Panel};
use crate::plot::{Axis, Body, Chart, Field, Figure, Gallery, Ink, Layer, Line, Spot, Tile, Width};
use crate::{Card, Presentation};

pub fn compose(result: &ClusterResult) -> Result<Presentation> {
    let mut figures = Vec::new();
    figures.extend(stability(result));
    figures.extend(
        result
            .clusters
            .iter()
            .map(|cluster| members(result, cluster)),
    );
    figures.extend(mean_maps(result));
    let mut panels = vec![centroids(result), without_pattern(result), dipoles(result)];
    panels.retain(|panel| !panel.rows.is_empty());
    Ok(Presentation {
        cards: cards(result),
        figures,
        panels,
        ..Presentation::default()
    })
}

fn cards(result: &ClusterResult) -> Vec<Card> {
    let mut cards = vec![Card::new("Dipoles", result.dipoles.len() as f64, "")];
    if let Some(patients) = result.patients {
        cards.push(Card::new("Patients", patients as f64, ""));
    }
    cards.push(Card::new("Outliers", result.outliers() as f64, ""));
    for (label, summary, unit) in [
        ("Components a patient", result.components_per_patient, ""),
        ("Mean residual variance", result.residual_percent, "%"),
    ] {
        if let Some(summary) = summary {
            let note = format!("SD {:.1} over the patients", summary.sd);
            cards.push(Card::new(label, summary.mean, unit).of(&note));
        }
    }
    cards
}

fn stability(result: &ClusterResult) -> Option<Figure> {
    let most_k = result.stability.x.last()?;
    let mut chart = Chart::new(
        Axis::new("Number of clusters", "")
            .from(1.5)
            .to(most_k + 0.5),
        Axis::new("Agreement", "").from(0.0).to(1.05),
    );
    let bars = Line::of(&result.stability, "Stability", Ink::Series(0));
    chart
        .layers
        .push(Layer::Bars(bars.thin(0.6).unlisted(), 0.8));
    let caption = "How well the clusters repeat when a fifth of the dipoles is left out; 1 is exactly. Click a bar to take its k.";
    let figure = Figure::new("Stability", Width::Half, Body::Chart(chart));
    Some(figure.height(205.0).caption(caption).picking_whole("k"))
}

fn members(result: &ClusterResult, cluster: &Cluster) -> Figure {
    let mut spots = vec![Spot {
        label: format!("cluster {}", cluster.number),
        mni_mm: cluster.centroid.mni_mm,
        direction: None,
        radius_mm: Some(cluster.spread_mm),
        ink: Ink::Series(1),
    }];
    for dipole in &result.dipoles {
        if dipole.cluster == Some(cluster.number) {
            spots.push(Spot {
                label: dipole.member.of().words(),
                mni_mm: dipole.place.mni_mm,
                direction: None,
                radius_mm: None,
                ink: Ink::Series(0),
            });
        }
    }
    let mut whose = counted(cluster.dipoles, "dipole");
    if let Some(patients) = cluster.patients {
        whose += &format!(" of {}", counted(patients, "patient"));
    }
    let title = format!("Cluster {}: {}", cluster.number, cluster.centroid.region());
    slices(title, spots).caption(format!(
        "{whose}, projected onto the slices through their centroid."
    ))
}

fn mean_maps(result: &ClusterResult) -> Option<Figure> {
    let tile = |cluster: &Cluster| {
        Some(Tile {
            title: format!("Cluster {}", cluster.number),
            is_muted: false,
            map: Some(Field::new(&result.cap, &cluster.map, true).ok()?),
            curves: Vec::new(),
        })
    };
    let tiles: Vec<Tile> = result.clusters.iter().filter_map(tile).collect();
    if tiles.is_empty() {
        return None;
    }
    let gallery = Gallery { tiles, columns: 7 };
    let height = gallery.height();
    let figure = Figure::new("Mean maps", Width::Full, Body::Gallery(gallery));
    Some(
        figure
            .height(height)
            .caption("Each member's map counts alike."),
    )
}

fn centroids(result: &ClusterResult) -> Panel {
    let titles = ["Cluster", "Dipoles", "Spread", "MNI", "Talairach", "Labels"];
    let mut panel = Panel::new("Centroids", titles).leading();
    for cluster in &result.clusters {
        let cells = [
            cluster.number.to_string(),
            cluster.dipoles.to_string(),
            amount(cluster.spread_mm, "mm"),
        ];
        panel.row(
            cells.into_iter().chain(place_cells(&cluster.centroid)),
            Vec::new(),
        );
    }
    panel
}

fn without_pattern(result: &ClusterResult) -> Panel {
    let mut panel = Panel::new(
        "Patients without a periodic pattern",
        ["Recording", "Status"],
    )
    .leading();
    for patient in &result.without_pattern {
        // The button turns this patient round, and leaves the others as they are.
        let added: Vec<u32> = result
            .without_pattern
            .iter()
            .filter(|other| other.is_added != (other.number == patient.number))
            .map(|other| other.number)
            .collect();
        let (status, label) = if patient.is_added {
            ("Added", "Leave out")
        } else {
            ("Left out", "Add")
        };
        panel.row(
            [patient.name.clone(), status.into()],
            vec![Action::set(label, "added_patients", added)],
        );
    }
    panel
}

fn dipoles(result: &ClusterResult) -> Panel {
    let mut panel = Panel::new("Dipoles", ["Of", "Cluster", "MNI", "Talairach", "Labels"]);
    for dipole in &result.dipoles {
        let cells = [
            capitalised(&dipole.member.of().words()),
            dipole
                .cluster
                .map_or("Outlier".into(), |number| number.to_string()),
        ];
        panel.row(
            cells.into_iter().chain(place_cells(&dipole.place)),
            Vec::new(),
        );
    }
    panel
}
