//! What the figures of `tremor` share.

use rolandic_analysis::Curve;
use rolandic_analysis::tremor::{Side, Site};
use rolandic_common::text::capitalised;

use super::Shown;
use crate::plot::{Axis, Body, Chart, Figure, Ink, Line, Width};

const HEIGHT: f64 = 240.0;
pub const LOW_HEIGHT: f64 = 200.0;
/// After this many lines the colours repeat, and the lines are dashed.
const COLOURS: usize = 4;
/// The colours before this one are those of right and left.
const FIRST_FREE_COLOUR: usize = 2;

/// A curve in a chart that has several.
pub struct Named {
    pub name: String,
    pub curve: Curve,
    pub ink: Ink,
    pub is_dashed: bool,
}

/// The first limb on each side has that side's colour, and all others share the remaining two.
pub fn ink_of(site: &Site, sites: &[&Site]) -> Ink {
    let has_own = |site: &Site| {
        site.side.is_some() && sites.iter().find(|other| other.side == site.side) == Some(&site)
    };
    if has_own(site) {
        return Ink::Series(usize::from(site.side == Some(Side::Left)));
    }
    let before = sites
        .iter()
        .take_while(|other| **other != site)
        .filter(|other| !has_own(other))
        .count();
    Ink::Series(FIRST_FREE_COLOUR + before % (COLOURS - FIRST_FREE_COLOUR))
}

pub fn figure(title: &str, subject: &str, width: Width, chart: Chart) -> Figure {
    let title = if subject.is_empty() {
        title.into()
    } else {
        format!("{title}: {subject}")
    };
    Figure::new(title, width, Body::Chart(chart)).height(HEIGHT)
}

pub fn time() -> Axis {
    Axis::new("Time", "s")
}

pub fn frequency() -> Axis {
    Axis::new("Frequency", "Hz")
}

/// The curves in one colour after another.
pub fn in_turn(curves: impl IntoIterator<Item = (String, Curve)>) -> Vec<Named> {
    let named = |(index, (name, curve))| Named {
        name,
        curve,
        ink: Ink::Series(index),
        is_dashed: index >= COLOURS,
    };
    curves.into_iter().enumerate().map(named).collect()
}

/// The curves of `limbs` that have one. Different limbs have their own colours, and one limb has a colour for each part.
pub fn of_limbs<'a>(
    limbs: impl IntoIterator<Item = &'a Shown<'a>>,
    curve: impl Fn(&Shown) -> Option<Curve>,
) -> Vec<Named> {
    let found: Vec<(&Shown, Curve)> = limbs
        .into_iter()
        .filter_map(|one| Some((one, curve(one)?)))
        .collect();
    if found.len() > 1
        && found
            .iter()
            .all(|(one, _)| one.limb.site == found[0].0.limb.site)
    {
        return in_turn(
            found
                .into_iter()
                .map(|(one, curve)| (one.part.situation.title(), curve)),
        );
    }
    let is_one_part = found
        .iter()
        .all(|(one, _)| one.part.of == found[0].0.part.of);
    let mut named: Vec<Named> = Vec::new();
    for (one, curve) in found {
        let is_dashed = named.iter().any(|other| other.ink == one.ink);
        named.push(Named {
            name: if is_one_part {
                one.limb.site.title.clone()
            } else {
                one.name.clone()
            },
            curve,
            ink: one.ink,
            is_dashed,
        });
    }
    named
}

/// None of no curves.
pub fn overlaid(curves: &[Named], x: Axis, y: Axis) -> Option<Chart> {
    if curves.is_empty() {
        return None;
    }
    let mut chart = Chart::new(x, y);
    for named in curves {
        chart.line(Line {
            in_legend: curves.len() > 1,
            dashed: named.is_dashed,
            ..Line::of(&named.curve, capitalised(&named.name), named.ink)
        });
    }
    Some(chart)
}

/// The same curve, with `change` applied to each value.
pub fn rescaled(curve: &Curve, change: impl Fn(f64) -> f64) -> Curve {
    curve
        .x
        .iter()
        .zip(&curve.y)
        .map(|(&x, &y)| (x, change(y)))
        .collect()
}

pub fn highest(curve: &Curve) -> f64 {
    curve.y.iter().copied().fold(f64::NEG_INFINITY, f64::max)
}

/// The point at `x`, with the height of the nearest one.
pub fn point_at(curve: &Curve, x: f64) -> Option<(f64, f64)> {
    let nearest = rolandic_signal::peaks::largest(0..curve.x.len(), |at| -(curve.x[at] - x).abs())?;
    Some((x, curve.y[nearest]))
}

pub fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.max(f64::MIN_POSITIVE).log10()
}
