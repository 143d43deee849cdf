//! The tremor screen's figures.

use rolandic_analysis::tremor::{HIGH_HZ, LOW_HZ};
use rolandic_analysis::{Qualifiers, Series};
use rolandic_common::text::capitalised;
use rolandic_signal::moments::extent;

use super::tremor::Screen;
use super::{against_at, step, titled};
use crate::plot::{Axis, Body, Chart, Figure, Image, Ink, Layer, Line, Marker, Width};

fn figure(title: &str, of: &Qualifiers, width: Width, chart: Chart) -> Figure {
    Figure::new(titled(title, of), width, Body::Chart(chart)).height(240.0)
}

fn time() -> Axis {
    Axis::new("Time", "s")
}

fn frequency() -> Axis {
    Axis::new("Frequency", "Hz")
}

pub fn all(screen: &Screen) -> Vec<Figure> {
    let mut figures = Vec::new();
    let sensors: Vec<Qualifiers> = screen
        .outcome
        .measures_named("duration")
        .map(|row| row.of.clone())
        .collect();
    if let [_] = screen.parts[..] {
        figures.extend(sensors.iter().flat_map(|of| traces(screen, of)));
        figures.extend(spectra(screen, &sensors));
        figures.extend(sensors.iter().filter_map(|of| spectrogram(screen, of)));
        figures.extend(regularity(screen, &sensors));
    } else {
        figures.extend(spectra(screen, &sensors));
        figures.extend(regularity(screen, &sensors));
        figures.extend(sensors.iter().flat_map(|of| {
            traces(screen, of)
                .into_iter()
                .take(1)
                .chain(spectrogram(screen, of))
        }));
    }
    for (part, side) in screen
        .parts
        .iter()
        .flat_map(|part| screen.sides.iter().map(move |side| (part, side)))
    {
        let shown = if screen.parts.len() > 1 {
            2
        } else {
            usize::MAX
        };
        figures.extend(muscles(screen, part, side).into_iter().take(shown));
    }
    for (name, title) in [
        ("left_right_correlation", "Correlation of the hands"),
        ("eeg_coherence", "Coherence of EEG and sensor"),
    ] {
        let curves: Vec<&Series> = screen.outcome.curves_named(name).collect();
        let (x, y) = if name == "eeg_coherence" {
            (frequency(), "Coherence")
        } else {
            (Axis::new("Lag of the left hand", "s"), "Correlation")
        };
        figures.extend(
            overlaid(&curves, x, Axis::new(y, ""))
                .map(|chart| figure(title, Qualifiers::NONE, Width::Half, chart)),
        );
    }
    figures
}

/// One line for each of `curves`; none if there are none.
fn overlaid(curves: &[&Series], x: Axis, y: Axis) -> Option<Chart> {
    let mut chart = Chart::new(x, y);
    for (index, curve) in curves.iter().enumerate() {
        let line = Line::legacy(curve, capitalised(&curve.of.words()), Ink::Series(index));
        chart.line(Line {
            in_legend: curves.len() > 1,
            dashed: index >= 4,
            ..line
        });
    }
    (!curves.is_empty()).then_some(chart)
}

fn traces(screen: &Screen, of: &Qualifiers) -> Vec<Figure> {
    let one = |name: &str, title: &str, width: Width| {
        let trace = screen.outcome.curve(name, of)?;
        let mut chart = Chart::new(time(), Axis::new("Main direction", &trace.unit));
        let proposed = screen
            .outcome
            .measures_named("proposed_artefact")
            .filter(|row| {
                name == "trace"
                    && Qualifiers {
                        at: None,
                        ..row.of.clone()
                    } == *of
            });
        chart.layers.extend(proposed.filter_map(|row| {
            Some(Layer::Band {
                from: row.of.at?,
                to: row.of.at? + row.value,
            })
        }));
        let line = Line::legacy(trace, "Sensor", Ink::Series(0))
            .unlisted()
            .broken();
        chart.line(if name == "trace" {
            line.thin(0.9)
        } else {
            line
        });
        Some(figure(title, of, width, chart).height(200.0))
    };
    [
        one("trace", "Trace", Width::Half),
        one("trace_detail", "Two seconds", Width::Half),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn spectra(screen: &Screen, sensors: &[Qualifiers]) -> Option<Figure> {
    let curves: Vec<&Series> = sensors
        .iter()
        .filter_map(|of| screen.outcome.curve("spectrum", of))
        .collect();
    let tops: Vec<f64> = curves
        .iter()
        .map(|curve| extent(curve.y.iter().copied()).1)
        .collect();
    let (least, most) = extent(tops.iter().copied());
    // A small spectrum beside a large one shows only on a log scale.
    let in_decibels = most > 10.0 * least;
    let height = |density: f64| {
        if in_decibels {
            10.0 * density.log10()
        } else {
            density
        }
    };
    let scaled: Vec<Series> = curves
        .iter()
        .map(|&curve| Series {
            y: curve.y.iter().map(|&y| height(y)).collect(),
            ..curve.clone()
        })
        .collect();
    let unit = if curves.iter().all(|curve| curve.unit == curves[0].unit) {
        &curves.first()?.unit
    } else {
        ""
    };
    let y = if in_decibels {
        Axis::new("Power density", format!("dB {unit}").trim())
    } else {
        Axis::new("Power density", unit).from(0.0)
    };
    let mut chart = overlaid(&scaled.iter().collect::<Vec<_>>(), frequency(), y)?;
    chart.layers.insert(
        0,
        Layer::Band {
            from: LOW_HZ,
            to: HIGH_HZ,
        },
    );
    for (index, curve) in scaled.iter().enumerate() {
        let top = curve
            .x
            .iter()
            .position(|&hz| Some(hz) == screen.outcome.value("frequency_spectrum", &curve.of));
        let marker = top.zip(screen.peak_label(&curve.of)).map(|(top, label)| {
            Marker::new(label, (curve.x[top], curve.y[top]), Ink::Series(index))
        });
        chart.layers.extend(marker.map(Layer::Marker));
    }
    let width = if sensors.len() == 1 {
        Width::Half
    } else {
        Width::Full
    };
    Some(
        figure("Spectrum", Qualifiers::NONE, width, chart)
            .caption("Along the main direction. Tremor is sought in the shaded band."),
    )
}

fn spectrogram(screen: &Screen, of: &Qualifiers) -> Option<Figure> {
    let columns: Vec<&Series> = screen
        .outcome
        .curves_named("spectrogram")
        .filter(|column| {
            Qualifiers {
                at: None,
                ..column.of.clone()
            } == *of
        })
        .collect();
    let (first, top) = (
        columns.first()?,
        extent(columns.iter().flat_map(|column| column.y.iter().copied())).1,
    );
    let x: Vec<f64> = columns.iter().filter_map(|column| column.of.at).collect();
    let width = x
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .reduce(f64::min)
        .unwrap_or(0.5);
    let values = columns
        .iter()
        .map(|column| {
            column
                .y
                .iter()
                .map(|density| 10.0 * (density / top).max(1e-12).log10())
                .collect()
        })
        .collect();
    let mut chart = Chart::new(time(), frequency());
    let quantity = Axis::new("Power", "dB").from(-40.0).to(0.0);
    chart.layers.push(Layer::Image(Image {
        x,
        y: first.x.clone(),
        cell: (width, step(first)),
        values,
        quantity,
    }));
    Some(
        figure("Spectrogram", of, Width::Half, chart).height(if screen.parts.len() > 1 {
            200.0
        } else {
            240.0
        }),
    )
}

fn regularity(screen: &Screen, sensors: &[Qualifiers]) -> Vec<Figure> {
    let curves: Vec<&Series> = sensors
        .iter()
        .filter_map(|of| screen.outcome.curve("autocorrelation", of))
        .collect();
    let autocorrelation = overlaid(&curves, Axis::new("Lag", "s"), Axis::new("Correlation", ""))
        .map(|mut chart| {
            chart.layers.insert(
                0,
                Layer::Band {
                    from: 1.0 / HIGH_HZ,
                    to: 1.0 / LOW_HZ,
                },
            );
            figure("Autocorrelation", Qualifiers::NONE, Width::Half, chart)
                .caption("The first tall peak in the shaded lags is the period.")
        });
    let entropies: Vec<Series> = sensors
        .iter()
        .filter_map(|of| against_at(screen.outcome, "multiscale_entropy", of))
        .collect();
    let entropy = overlaid(
        &entropies.iter().collect::<Vec<_>>(),
        Axis::new("Scale", "samples"),
        Axis::new("Sample entropy", "").from(0.0),
    )
    .map(|chart| {
        figure("Entropy by scale", Qualifiers::NONE, Width::Half, chart)
            .caption("Lower is more regular. It compares only recordings of one rate.")
    });
    autocorrelation.into_iter().chain(entropy).collect()
}

fn muscles(screen: &Screen, part: &Qualifiers, side: &str) -> Vec<Figure> {
    let (outcome, of) = (screen.outcome, &part.channel(side));
    let muscles: Vec<Qualifiers> = screen
        .muscles(side)
        .iter()
        .map(|name| part.channel(name))
        .collect();
    let curves = |name: &str| {
        muscles
            .iter()
            .filter_map(|of| outcome.curve(name, of))
            .collect::<Vec<_>>()
    };
    let mut figures = Vec::new();
    for (index, detail) in curves("emg_detail").into_iter().enumerate() {
        let (start, end) = extent(detail.x.iter().copied());
        let mut chart = Chart::new(time(), Axis::new("EMG", &detail.unit));
        let bursts = outcome
            .curve("bursts", &detail.of)
            .into_iter()
            .flat_map(|bursts| bursts.x.iter().zip(&bursts.y));
        let bands = bursts
            .filter(|(onset_s, _)| (start - 1.0..end).contains(*onset_s))
            .map(|(&from, ms)| Layer::Band {
                from,
                to: from + ms / 1000.0,
            });
        chart.layers.extend(bands);
        chart.line(
            Line::legacy(detail, "EMG", Ink::Series(index))
                .thin(1.0)
                .unlisted(),
        );
        figures.push(figure("EMG and its bursts", &detail.of, Width::Full, chart).height(150.0));
    }
    let relative = |curve: &Series| Series {
        y: curve
            .y
            .iter()
            .map(|y| y / extent(curve.y.iter().copied()).1)
            .collect(),
        ..curve.clone()
    };
    let spectra: Vec<Series> = curves("emg_spectrum").into_iter().map(relative).collect();
    let mut coherence = overlaid(
        &curves("emg_coherence"),
        frequency(),
        Axis::new("Coherence", "").from(0.0).to(1.0),
    );
    if let Some((chart, y)) = coherence.as_mut().zip(
        muscles
            .iter()
            .find_map(|of| outcome.value("emg_coherence_limit", of)),
    ) {
        chart.layers.push(Layer::Level {
            y,
            label: "95% limit".into(),
        });
    }
    let charts = [
        (
            "Spectrum of the rectified EMG",
            overlaid(
                &spectra.iter().collect::<Vec<_>>(),
                frequency(),
                Axis::new("Share of the peak", "").from(0.0),
            ),
        ),
        ("Coherence with the sensor", coherence),
        (
            "Correlation with the sensor",
            overlaid(
                &curves("emg_correlation"),
                Axis::new("Lag of the sensor", "s"),
                Axis::new("Correlation", ""),
            ),
        ),
        (
            "Median frequency of the EMG",
            overlaid(&curves("emg_median_frequency"), time(), frequency()),
        ),
    ];
    figures.extend(
        charts
            .into_iter()
            .filter_map(|(title, chart)| Some(figure(title, of, Width::Half, chart?))),
    );
    figures
}
