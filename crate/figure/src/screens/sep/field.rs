//! The field over the scalp, and its source.

use rolandic_analysis::sep::{Nerve, SepResult, SideResult, Trust};
use rolandic_common::text::amount;

use crate::plot::{Axis, Body, Field, Figure, ScalpMaps, Width};
use crate::screens::{sources, titled};

const MAPS: u32 = 12;
const MAP_STEP_MS: f64 = 2.0;

/// Just before the cortical response usually begins.
fn first_map_ms(nerve: Nerve) -> f64 {
    match nerve {
        Nerve::Median => 16.0,
        Nerve::Tibial => 30.0,
    }
}

fn maps(field: Field, times_ms: Vec<f64>) -> Body {
    Body::Maps(ScalpMaps::new(
        field,
        times_ms,
        Axis::latency(),
        Axis::potential(),
    ))
}

/// The map follows the pointer in the butterfly plot.
pub fn butterfly_and_map(result: &SepResult, side: &SideResult) -> Vec<Figure> {
    if side.averages.len() < 2 {
        return Vec::new();
    }
    let chart = sources::butterfly(&side.averages, Axis::latency(), super::ink(side));
    let butterfly = Figure::new(
        titled("Butterfly plot", &side.of),
        Width::TwoThirds,
        Body::Chart(chart),
    )
    .caption(format!(
        "All {} scalp channels. Point at a time to map it, and click to keep it.",
        side.averages.len()
    ))
    .moving_cursor();

    let time_ms = match side.peak(result.nerve.main_positivity()) {
        Some(found) => found.latency_ms,
        None => first_map_ms(result.nerve) + 10.0,
    };
    let body = match Field::new(&result.cap, &side.averages, true) {
        Ok(field) => maps(field, vec![time_ms]),
        Err(notice) => Body::Notice(notice),
    };
    let map = Figure::new(titled("Scalp map", &side.of), Width::Third, body)
        .caption("From above, against the average reference.");
    vec![butterfly, map]
}

pub fn maps_over_time(result: &SepResult, side: &SideResult) -> Option<Figure> {
    // The maps follow a delayed response.
    let late = side
        .peak(result.nerve.cortical_pair().0)
        .filter(|found| found.is_late());
    let start_ms = late.map_or(first_map_ms(result.nerve), |found| {
        found.latency_ms.floor() - 2.0 * MAP_STEP_MS
    });
    let times_ms: Vec<f64> = (0..MAPS)
        .map(|step| start_ms + MAP_STEP_MS * f64::from(step))
        .filter(|&time_ms| result.epoch_ms.holds(time_ms))
        .collect();
    if side.averages.len() < 2 || times_ms.len() < 2 {
        return None;
    }
    let field = Field::new(&result.cap, &side.averages, true).ok()?;
    let title = titled("Scalp maps over time", &side.of);
    Some(Figure::new(title, Width::Full, maps(field, times_ms)))
}

fn source(side: &SideResult) -> Option<Figure> {
    let found = side.source.as_ref()?;
    let source = found.fit.source.present()?;
    let label = side.of.condition.as_deref().unwrap_or("Source");
    let figure = sources::slices(
        titled(&format!("Source of {}", found.peak.title()), &side.of),
        vec![sources::spot(label, source, super::ink(side))],
    );
    let unchecked = match found.trust {
        Trust::Clear => "",
        _ => " It is unknown whether the map exceeds its noise.",
    };
    Some(figure.caption(format!(
        "{}. Residual variance {}.{unchecked}",
        sources::regions(&source.place),
        amount(found.fit.residual_percent()?, "%")
    )))
}

pub fn sources(result: &SepResult) -> Vec<Figure> {
    let mut figures: Vec<Figure> = result.sides.iter().filter_map(source).collect();
    if let Some(first) = figures.first_mut() {
        first.caption += &format!(" {}", sources::CAVEAT);
    }
    let compared = result
        .comparison
        .as_ref()
        .and_then(|both| both.sources.as_ref());
    if let (Some(second), Some(compared)) = (figures.get_mut(1), compared) {
        second.caption += &format!(
            " With one hemisphere mirrored, the two sources lie {} and {} apart, and the right's moment is {} times the left's.",
            amount(compared.distance_mm, "mm"),
            amount(compared.angle_deg, "deg"),
            amount(compared.moment_ratio, "")
        );
    }
    figures
}
