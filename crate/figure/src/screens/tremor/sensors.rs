//! The figures of the motion sensors over time.

use rolandic_analysis::Curve;
use rolandic_analysis::tremor::{FrequencyMethod, Sensor, TremorResult};
use rolandic_common::text::amount;

use super::Shown;
use super::charts::{
    LOW_HEIGHT, decibels, figure, frequency, highest, in_turn, of_limbs, overlaid, point_at,
    rescaled, time,
};
use crate::plot::{Axis, Chart, Figure, Image, Ink, Layer, Line, Marker, Width};

const SPECTROGRAM_DB: f64 = 40.0;
/// Of a spectrogram's only column.
const LONE_COLUMN_S: f64 = 0.5;
/// The room beyond the largest sample.
const MARGIN: f64 = 1.05;

/// An axis that holds the `curve` of each limb that is in the same part as `one`, and has its unit.
fn shared_axis(
    one: &Shown,
    sensor: &Sensor,
    shown: &[Shown],
    curve: fn(&Sensor) -> &Curve,
) -> Axis {
    let together = shown
        .iter()
        .filter(|other| other.part.of == one.part.of)
        .filter_map(Shown::sensor);
    let values = together
        .filter(|other| other.unit == sensor.unit)
        .flat_map(|other| &curve(other).y);
    let reach = MARGIN * values.fold(0.0, |most: f64, value| most.max(value.abs()));
    Axis::new("Main direction", &sensor.unit)
        .from(-reach)
        .to(reach)
}

pub fn traces(shown: &[Shown]) -> Vec<Figure> {
    let trace = |one: &Shown| {
        let sensor = one.sensor()?;
        let mut chart = Chart::new(
            time(),
            shared_axis(one, sensor, shown, |sensor| &sensor.trace.whole),
        );
        for episode in sensor.tremor().iter().flat_map(|tremor| &tremor.episodes) {
            chart.layers.push(Layer::Band {
                from: episode.span_s.start,
                to: episode.span_s.end,
            });
        }
        chart.line(
            Line::of(&sensor.trace.whole, "Sensor", one.ink)
                .unlisted()
                .broken()
                .thin(0.9),
        );
        for proposal in &sensor.proposals {
            let middle_s = (proposal.on_trace_s.start + proposal.on_trace_s.end) / 2.0;
            let marker = Marker::new("Artefact?", (middle_s, 0.0), Ink::Text);
            chart.layers.push(Layer::Marker(Marker {
                doubtful: true,
                ..marker
            }));
        }
        let caption = if sensor.tremor().is_some() {
            "Episodes of tremor are shaded."
        } else {
            ""
        };
        Some(
            figure("Trace", &one.name, Width::Half, chart)
                .height(LOW_HEIGHT)
                .caption(caption),
        )
    };
    shown.iter().filter_map(trace).collect()
}

pub fn close_ups(shown: &[Shown]) -> Vec<Figure> {
    let close_up = |one: &Shown| {
        let sensor = one.sensor()?;
        let mut chart = Chart::new(
            time(),
            shared_axis(one, sensor, shown, |sensor| &sensor.trace.detail),
        );
        chart.line(
            Line::of(&sensor.trace.detail, "Sensor", one.ink)
                .unlisted()
                .broken(),
        );
        let caption = if sensor.tremor().is_some() {
            "Where the tremor is strongest."
        } else {
            ""
        };
        Some(
            figure("Two seconds", &one.name, Width::Half, chart)
                .height(LOW_HEIGHT)
                .caption(caption),
        )
    };
    shown.iter().filter_map(close_up).collect()
}

pub fn spectrogram(one: &Shown) -> Option<Figure> {
    let spectrogram = &one.sensor()?.spectrogram;
    let first = spectrogram.columns.first()?;
    let top = spectrogram
        .columns
        .iter()
        .map(highest)
        .fold(f64::MIN_POSITIVE, f64::max);
    let steps_s = spectrogram.times_s.windows(2).map(|pair| pair[1] - pair[0]);
    let relative = |column: &Curve| rescaled(column, |density| decibels(density / top)).y;
    let mut chart = Chart::new(time(), frequency());
    chart.layers.push(Layer::Image(Image {
        x: spectrogram.times_s.clone(),
        y: first.x.clone(),
        cell: (
            steps_s.reduce(f64::min).unwrap_or(LONE_COLUMN_S),
            first.step(),
        ),
        values: spectrogram.columns.iter().map(relative).collect(),
        quantity: Axis::new("Power", "dB").from(-SPECTROGRAM_DB).to(0.0),
    }));
    Some(figure("Spectrogram", &one.name, Width::Half, chart))
}

fn autocorrelation(result: &TremorResult, shown: &[Shown]) -> Option<Figure> {
    let curves = of_limbs(shown, |one| Some(one.sensor()?.autocorrelation.clone()));
    let mut chart = overlaid(&curves, Axis::new("Lag", "s"), Axis::new("Correlation", ""))?;
    chart.layers.insert(
        0,
        Layer::Band {
            from: 1.0 / result.power_hz.end,
            to: 1.0 / result.power_hz.start,
        },
    );
    for (sensor, named) in shown.iter().filter_map(Shown::sensor).zip(&curves) {
        let is_marked =
            sensor.method == FrequencyMethod::Autocorrelation && sensor.tremor().is_some();
        if is_marked
            && let Some(hz) = sensor.autocorrelation_hz
            && let Some(point) = point_at(&named.curve, 1.0 / hz)
        {
            chart.layers.push(Layer::Marker(Marker::new(
                amount(hz, "Hz"),
                point,
                named.ink,
            )));
        }
    }
    Some(
        figure("Autocorrelation", "", Width::Half, chart)
            .caption("The first tall peak in the shaded lags is the period."),
    )
}

fn entropy(shown: &[Shown]) -> Option<Figure> {
    let curves = of_limbs(shown, |one| {
        Some(one.sensor()?.entropy.as_ref()?.by_scale.clone())
    });
    let chart = overlaid(
        &curves,
        Axis::new("Scale", "samples"),
        Axis::new("Sample entropy", "").from(0.0),
    )?;
    Some(
        figure("Entropy by scale", "", Width::Half, chart)
            .caption("Lower is more regular. It compares only recordings of one rate."),
    )
}

pub fn regularity(result: &TremorResult, shown: &[Shown]) -> Vec<Figure> {
    autocorrelation(result, shown)
        .into_iter()
        .chain(entropy(shown))
        .collect()
}

pub fn both_sides(result: &TremorResult) -> Option<Figure> {
    let curves = result.parts.iter().filter_map(|part| {
        let correlation = part.both_sides.as_ref()?.correlation.as_ref()?;
        Some((part.situation.title(), correlation.curve.clone()))
    });
    let chart = overlaid(
        &in_turn(curves),
        Axis::new("Lag of the left", "s"),
        Axis::new("Correlation", ""),
    )?;
    Some(figure(
        "Correlation of right and left",
        "",
        Width::Half,
        chart,
    ))
}

pub fn eeg(shown: &[Shown]) -> Option<Figure> {
    let curves = shown
        .iter()
        .flat_map(|one| &one.limb.eeg)
        .map(|(of, coherence)| (of.words(), coherence.curve.clone()));
    let chart = overlaid(&in_turn(curves), frequency(), Axis::new("Coherence", ""))?;
    Some(figure(
        "Coherence of EEG and sensor",
        "",
        Width::Half,
        chart,
    ))
}
