//! The SEP screen.

mod cards;
mod consistency;
mod field;
mod table;
mod waves;

use rolandic_analysis::sep::{Peak, SepResult, Side, SideResult};
use rolandic_common::Result;

use crate::Presentation;
use crate::plot::Ink;

pub fn compose(result: &SepResult) -> Result<Presentation> {
    let mut figures = waves::derivations(result);
    let figures_before_panels = Some(figures.len());
    for side in &result.sides {
        figures.extend(field::butterfly_and_map(result, side));
    }
    figures.extend(consistency::figures(result));
    for side in &result.sides {
        figures.extend(field::maps_over_time(result, side));
    }
    figures.extend(field::sources(result));
    Ok(Presentation {
        cards: cards::cards(result),
        figures,
        panels: table::peaks(result).into_iter().collect(),
        figures_before_panels,
        unused_settings: result.unused_settings.clone(),
        ..Presentation::default()
    })
}

/// "N13–N20".
fn between(from: Peak, to: Peak) -> String {
    format!("{}–{}", from.title(), to.title())
}

/// Right and left keep one colour each.
fn ink(side: &SideResult) -> Ink {
    Ink::Series(usize::from(side.side == Some(Side::Left)))
}
