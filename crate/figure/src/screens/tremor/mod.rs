//! The screen of `tremor`.

mod cards;
mod charts;
mod examination;
mod muscles;
mod sensors;
mod side_by_side;
mod spectra;
mod tables;

use rolandic_analysis::tremor::{Examination, Limb, Part, Row, Sensor, TremorResult};
use rolandic_common::Result;

use crate::Presentation;
use crate::plot::{Figure, Ink};

/// With more than this many limbs in all parts, each gets its trace and nothing else.
const MOST_IN_FULL: usize = 6;

/// One limb in one part.
struct Shown<'a> {
    part: &'a Part,
    limb: &'a Limb,
    /// What tells it from the others: "rest, left hand", or nothing.
    name: String,
    /// That of its side.
    ink: Ink,
}

impl Shown<'_> {
    fn sensor(&self) -> Option<&Sensor> {
        self.limb.sensor.as_ref()
    }
}

fn shown(result: &TremorResult) -> Vec<Shown<'_>> {
    let sites = result.sites();
    let mut all = Vec::new();
    for part in &result.parts {
        for limb in &part.limbs {
            let mut words = Vec::new();
            if result.parts.len() > 1 {
                words.push(part.situation.title());
            }
            if sites.len() > 1 || !limb.site.lacks_side {
                words.push(limb.site.title.clone());
            }
            words.retain(|word| !word.is_empty());
            all.push(Shown {
                part,
                limb,
                name: words.join(", "),
                ink: charts::ink_of(&limb.site, &sites),
            });
        }
    }
    all
}

pub fn compose(result: &TremorResult) -> Result<Presentation> {
    let shown = shown(result);
    let (proposals, on_traces) = tables::proposals(&shown);
    let mut panels = vec![
        examination::table(&result.examination),
        tables::summary(result).essential(),
        tables::changes(result).essential(),
        tables::signs(result, &shown).essential(),
        proposals,
        tables::calibrations(&shown),
        side_by_side::table(result),
        tables::episodes(&shown),
        tables::axes(&shown),
    ];
    panels.retain(|panel| !panel.rows.is_empty());
    Ok(Presentation {
        cards: cards::all(result, &shown),
        figures: figures(result, &shown),
        panels,
        on_traces,
        unused_settings: misleading_roles(&result.examination),
        ..Presentation::default()
    })
}

/// Guessed roles cannot say that files differ in their side, or that it is not stated. The table stands in for them.
fn misleading_roles(examination: &Examination) -> Vec<String> {
    let is_plain = examination.channels.len() == 1 && !examination.rows.iter().any(Row::lacks_side);
    if is_plain || examination.has_given_roles {
        return Vec::new();
    }
    ["right", "left", "right_emg", "left_emg"]
        .map(String::from)
        .into()
}

fn figures(result: &TremorResult, shown: &[Shown]) -> Vec<Figure> {
    let is_single = result.parts.len() == 1;
    let is_in_full = shown.len() <= MOST_IN_FULL;
    let mut figures = Vec::new();
    let spectra = spectra::all(result, shown)
        .into_iter()
        .map(Figure::essential);
    let traces = sensors::traces(shown).into_iter();
    if is_single {
        figures.extend(traces.map(Figure::essential));
        figures.extend(sensors::close_ups(shown));
        figures.extend(spectra);
    } else if is_in_full {
        figures.extend(spectra);
        figures.extend(traces.map(Figure::essential));
    } else {
        figures.extend(spectra);
        figures.extend(traces);
    }
    if is_in_full {
        figures.extend(shown.iter().filter_map(sensors::spectrogram));
        figures.extend(sensors::regularity(result, shown));
        for one in shown {
            for mut strip in muscles::strips(one) {
                strip.is_essential = is_single || one.sensor().is_none();
                figures.push(strip);
            }
            if is_single {
                figures.extend(muscles::details(one));
            }
        }
        figures.extend(sensors::both_sides(result));
    }
    figures.extend(sensors::eeg(shown));
    figures
}
