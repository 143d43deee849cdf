//! The screen of `tremor`.

mod cards;
mod charts;
mod muscles;
mod sensors;
mod tables;

use rolandic_analysis::tremor::{Limb, Sensor, TremorResult};
use rolandic_common::Result;

use crate::Presentation;
use crate::plot::Figure;

/// A limb that has a sensor.
type Sensed<'a> = (&'a Limb, &'a Sensor);

pub fn compose(result: &TremorResult) -> Result<Presentation> {
    let limbs: Vec<&Limb> = result.parts.iter().flat_map(|part| &part.limbs).collect();
    let sensed: Vec<Sensed> = limbs
        .iter()
        .filter_map(|&limb| Some((limb, limb.sensor.as_ref()?)))
        .collect();
    let (proposals, on_traces) = tables::proposals(&sensed);
    let mut panels = vec![tables::side_by_side(result), proposals];
    panels.retain(|panel| !panel.rows.is_empty());
    Ok(Presentation {
        cards: cards::all(result),
        figures: figures(result, &limbs, &sensed),
        panels,
        on_traces,
        ..Presentation::default()
    })
}

fn figures(result: &TremorResult, limbs: &[&Limb], sensed: &[Sensed]) -> Vec<Figure> {
    let is_single = result.parts.len() == 1;
    let mut figures = Vec::new();
    if is_single {
        for &one in sensed {
            figures.extend([sensors::trace(one), sensors::close_up(one)]);
        }
        figures.extend(sensors::spectra(sensed));
        figures.extend(sensed.iter().filter_map(|&one| sensors::spectrogram(one)));
        figures.extend(sensors::regularity(sensed));
    } else {
        figures.extend(sensors::spectra(sensed));
        figures.extend(sensors::regularity(sensed));
        for &one in sensed {
            figures.push(sensors::trace(one));
            figures.extend(
                sensors::spectrogram(one).map(|figure| figure.height(sensors::TRACE_HEIGHT)),
            );
        }
    }
    for limb in limbs {
        figures.extend(limb.muscles.iter().enumerate().map(muscles::bursts));
        if is_single {
            figures.extend(muscles::details(limb));
        }
    }
    figures.extend(sensors::both_sides(result));
    figures.extend(sensors::eeg(limbs));
    figures
}
