//! The derivations, with their peaks.

use rolandic_analysis::cursor_key;
use rolandic_analysis::sep::{Reading, SepResult};
use rolandic_common::text::rounded;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Marker, Width};
use crate::screens::titled;

/// One chart for each derivation, with the two sides next to each other.
pub fn derivations(result: &SepResult) -> Vec<Figure> {
    let counts = result.sides.iter().map(|side| side.readings.len());
    let height = if counts.clone().sum::<usize>() > 2 {
        220.0
    } else {
        260.0
    };
    let mut figures = Vec::new();
    for row in 0..counts.max().unwrap_or(0) {
        for side in &result.sides {
            let Some(reading) = side.readings.get(row) else {
                continue;
            };
            let body = Body::Chart(chart(reading, super::ink(side)));
            let figure = Figure::new(titled("Derivation", &reading.of), Width::Half, body);
            figures.push(figure.height(height).moving_cursor());
        }
    }
    if let Some(first) = figures.first_mut() {
        first.caption = "Shading is where peaks are sought. Drag a peak to move it; a hollow one does not clear the noise.".into();
    }
    figures
}

fn chart(reading: &Reading, ink: Ink) -> Chart {
    let mut chart = Chart::new(Axis::latency(), Axis::potential());
    for found in &reading.peaks {
        chart.layers.push(Layer::Band {
            from: found.window_ms.start,
            to: found.window_ms.end,
        });
    }
    if let Some([odd, even]) = &reading.halves {
        chart.line(Line::of(odd, "Odd trials", Ink::Muted).thin(0.7));
        chart.line(Line::of(even, "Even trials", Ink::Series(2)).thin(0.7));
    }
    chart.line(Line {
        in_legend: reading.halves.is_some(),
        ..Line::of(&reading.wave, "Average", ink)
    });
    for found in &reading.peaks {
        let mark = if found.is_uncertain() { "?" } else { "" };
        let latency = rounded(found.latency_ms, "ms");
        chart.layers.push(Layer::Marker(Marker {
            label: format!("{}{mark} {latency} ms", found.peak.title()),
            at: (found.latency_ms, found.amplitude_uv),
            ink,
            doubtful: found.is_uncertain(),
            side: found.peak.sign(),
            cursor: Some((
                cursor_key(found.peak.word(), &reading.of),
                reading.wave.step(),
            )),
        }));
    }
    chart
}
