//! The figures of the motion sensors.

use rolandic_analysis::Qualifiers;
use rolandic_analysis::tremor::{HIGH_HZ, LOW_HZ, Limb, TremorResult, density_unit};
use rolandic_common::text::amount;
use rolandic_signal::moments::extent;

use super::Sensed;
use super::charts::{figure, frequency, highest, overlaid, rescaled, time};
use crate::plot::{Axis, Chart, Figure, Image, Ink, Layer, Line, Marker, Width};

pub const TRACE_HEIGHT: f64 = 200.0;
/// A spectrum that is this many times lower than another shows only on a log scale.
const WIDEST_LINEAR: f64 = 10.0;
const SPECTROGRAM_DB: f64 = 40.0;
/// Of a spectrogram's only column.
const LONE_COLUMN_S: f64 = 0.5;

fn decibels(ratio: f64) -> f64 {
    10.0 * ratio.log10()
}

pub fn trace((limb, sensor): Sensed) -> Figure {
    let mut chart = Chart::new(time(), Axis::new("Main direction", &sensor.unit));
    for proposal in &sensor.proposals {
        chart.layers.push(Layer::Band {
            from: proposal.on_trace_s.start,
            to: proposal.on_trace_s.end,
        });
    }
    chart.line(
        Line::of(&sensor.trace.whole, "Sensor", Ink::Series(0))
            .unlisted()
            .broken()
            .thin(0.9),
    );
    figure("Trace", &limb.of, Width::Half, chart).height(TRACE_HEIGHT)
}

pub fn close_up((limb, sensor): Sensed) -> Figure {
    let mut chart = Chart::new(time(), Axis::new("Main direction", &sensor.unit));
    chart.line(
        Line::of(&sensor.trace.detail, "Sensor", Ink::Series(0))
            .unlisted()
            .broken(),
    );
    figure("Two seconds", &limb.of, Width::Half, chart).height(TRACE_HEIGHT)
}

pub fn spectra(sensed: &[Sensed]) -> Option<Figure> {
    let spectra: Vec<_> = sensed
        .iter()
        .filter_map(|(limb, sensor)| Some((limb, sensor, sensor.spectral.as_ref()?)))
        .collect();
    let first_unit = &spectra.first()?.1.unit;
    let is_one_unit = spectra
        .iter()
        .all(|(_, sensor, _)| sensor.unit == *first_unit);
    let unit = if is_one_unit {
        density_unit(first_unit)
    } else {
        String::new()
    };
    let (least, most) = extent(
        spectra
            .iter()
            .map(|(_, _, spectral)| highest(&spectral.curve)),
    );
    let in_decibels = most > WIDEST_LINEAR * least;
    let y = if in_decibels {
        Axis::new("Power density", format!("dB {unit}").trim())
    } else {
        Axis::new("Power density", &unit).from(0.0)
    };
    let height = |density: f64| {
        if in_decibels {
            decibels(density)
        } else {
            density
        }
    };
    let curves: Vec<_> = spectra
        .iter()
        .map(|(_, _, spectral)| rescaled(&spectral.curve, height))
        .collect();
    let mut chart = overlaid(
        spectra.iter().map(|(limb, ..)| &limb.of).zip(&curves),
        frequency(),
        y,
    )?;
    chart.layers.insert(
        0,
        Layer::Band {
            from: LOW_HZ,
            to: HIGH_HZ,
        },
    );
    for (index, ((_, _, spectral), curve)) in spectra.iter().zip(&curves).enumerate() {
        let top = curve.x.iter().position(|&hz| hz == spectral.peak_hz);
        if spectral.dominates
            && let Some(top) = top
        {
            let marker = Marker::new(
                amount(spectral.peak_hz, "Hz"),
                (curve.x[top], curve.y[top]),
                Ink::Series(index),
            );
            chart.layers.push(Layer::Marker(marker));
        }
    }
    let width = if sensed.len() == 1 {
        Width::Half
    } else {
        Width::Full
    };
    Some(
        figure("Spectrum", Qualifiers::NONE, width, chart)
            .caption("Along the main direction. Tremor is sought in the shaded band."),
    )
}

pub fn spectrogram((limb, sensor): Sensed) -> Option<Figure> {
    let times_s = &sensor.spectrogram.times_s;
    let columns = &sensor.spectrogram.columns;
    let first = columns.first()?;
    let top = columns.iter().map(highest).fold(0.0, f64::max);
    let steps_s = times_s.windows(2).map(|pair| pair[1] - pair[0]);
    let relative = |density: f64| decibels((density / top).max(1e-12));
    let mut chart = Chart::new(time(), frequency());
    chart.layers.push(Layer::Image(Image {
        x: times_s.clone(),
        y: first.x.clone(),
        cell: (
            steps_s.reduce(f64::min).unwrap_or(LONE_COLUMN_S),
            first.step(),
        ),
        values: columns
            .iter()
            .map(|column| rescaled(column, relative).y)
            .collect(),
        quantity: Axis::new("Power", "dB").from(-SPECTROGRAM_DB).to(0.0),
    }));
    Some(figure("Spectrogram", &limb.of, Width::Half, chart))
}

pub fn regularity(sensed: &[Sensed]) -> Vec<Figure> {
    let mut figures = Vec::new();
    let curves = sensed
        .iter()
        .map(|(limb, sensor)| (&limb.of, &sensor.autocorrelation));
    if let Some(mut chart) = overlaid(curves, Axis::new("Lag", "s"), Axis::new("Correlation", "")) {
        chart.layers.insert(
            0,
            Layer::Band {
                from: 1.0 / HIGH_HZ,
                to: 1.0 / LOW_HZ,
            },
        );
        let caption = "The first tall peak in the shaded lags is the period.";
        figures
            .push(figure("Autocorrelation", Qualifiers::NONE, Width::Half, chart).caption(caption));
    }
    let curves = sensed
        .iter()
        .filter_map(|(limb, sensor)| Some((&limb.of, &sensor.entropy.as_ref()?.by_scale)));
    if let Some(chart) = overlaid(
        curves,
        Axis::new("Scale", "samples"),
        Axis::new("Sample entropy", "").from(0.0),
    ) {
        let caption = "Lower is more regular. It compares only recordings of one rate.";
        figures.push(
            figure("Entropy by scale", Qualifiers::NONE, Width::Half, chart).caption(caption),
        );
    }
    figures
}

pub fn both_sides(result: &TremorResult) -> Option<Figure> {
    let curves = result
        .parts
        .iter()
        .filter_map(|part| Some((&part.of, &part.both_sides.as_ref()?.correlation.curve)));
    let chart = overlaid(
        curves,
        Axis::new("Lag of the left hand", "s"),
        Axis::new("Correlation", ""),
    )?;
    Some(figure(
        "Correlation of the hands",
        Qualifiers::NONE,
        Width::Half,
        chart,
    ))
}

pub fn eeg(limbs: &[&Limb]) -> Option<Figure> {
    let curves = limbs
        .iter()
        .flat_map(|limb| &limb.eeg)
        .map(|(of, coherence)| (of, &coherence.curve));
    let chart = overlaid(curves, frequency(), Axis::new("Coherence", ""))?;
    Some(figure(
        "Coherence of EEG and sensor",
        Qualifiers::NONE,
        Width::Half,
        chart,
    ))
}
