//! The SEP screen.

mod cards;
mod consistency;
mod field;
mod waves;

use rolandic_analysis::sep::{SepResult, Side, SideResult};
use rolandic_common::Result;

use crate::Presentation;
use crate::plot::Ink;

pub fn compose(result: &SepResult) -> Result<Presentation> {
    let mut figures = waves::derivations(result);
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
        ..Presentation::default()
    })
}

/// Right and left keep one colour each.
fn ink(side: &SideResult) -> Ink {
    Ink::Series(usize::from(side.side == Some(Side::Left)))
}
