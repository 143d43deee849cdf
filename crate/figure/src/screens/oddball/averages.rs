//! The figures of the averages.

use rolandic_analysis::oddball::{ChannelWaves, Condition, Detail, OddballResult};
use rolandic_analysis::{Cap, ChannelCurve, Curve, Qualifiers, cursor_key};
use rolandic_common::text::{brief, capitalised};

use super::potentials;
use crate::plot::{
    Axis, Body, Chart, Field, Figure, HeadArray, Ink, Layer, Line, Marker, ScalpMaps, Width,
};
use crate::screens::titled;

const TARGET: Ink = Ink::Series(0);
const STANDARD: Ink = Ink::Muted;
const DIFFERENCE: Ink = Ink::Series(2);

/// An average, with its standard errors if they are known.
struct Banded<'a> {
    wave: &'a Curve,
    errors: Option<&'a Curve>,
    label: &'a str,
    ink: Ink,
}

/// Draws an average over its 95% band.
fn draw(
    chart: &mut Chart,
    Banded {
        wave,
        errors,
        label,
        ink,
    }: Banded,
    detail: &Detail,
) {
    if let Some(errors) = errors.filter(|errors| errors.x == wave.x) {
        let edge = |reach: f64| {
            let pairs = wave.y.iter().zip(&errors.y);
            pairs.map(|(value, error)| value + reach * error).collect()
        };
        let ribbon = Layer::Ribbon {
            x: wave.x.clone(),
            low: edge(-detail.band_errors),
            high: edge(detail.band_errors),
            ink,
        };
        chart.layers.insert(0, ribbon);
    }
    chart.line(Line::of(wave, label, ink));
}

fn mark_peaks(chart: &mut Chart, waves: &ChannelWaves, of: &Qualifiers) {
    for (name, peak) in [("P200", &waves.p200), ("P300", &waves.p300)] {
        let Some(peak) = peak else { continue };
        let latency_ms = peak.latency_ms.value;
        let query = if peak.is_clear { "" } else { "?" };
        let label = format!("{name}{query} {} ms", brief(latency_ms.round()));
        chart.layers.push(Layer::Marker(Marker {
            doubtful: !peak.is_clear,
            cursor: Some((cursor_key(&name.to_lowercase(), of), waves.target.step())),
            ..Marker::new(label, (latency_ms, peak.amplitude_uv), TARGET)
        }));
        if let Some(other) = peak.alternative {
            chart.layers.push(Layer::Marker(Marker {
                doubtful: true,
                ..Marker::new("or", (other.latency_ms, other.amplitude_uv), TARGET)
            }));
        }
    }
}

/// None unless there are several conditions, and each has targets.
pub fn overlay(result: &OddballResult) -> Option<Figure> {
    let mut chart = potentials();
    for (index, condition) in result.conditions.iter().enumerate() {
        let averages = condition.averages.as_ref()?;
        let label = capitalised(condition.of.condition.as_ref()?);
        let errors = Some(&averages.detail.target_error);
        let targets = Banded {
            wave: &averages.leading().target,
            errors,
            label: &label,
            ink: Ink::Series(index),
        };
        draw(&mut chart, targets, &averages.detail);
    }
    let title = format!("Targets in each condition: {}", result.leading_channel);
    Some(Figure::new(title, Width::Full, Body::Chart(chart)).moving_cursor())
}

pub fn waves(condition: &Condition, is_alone: bool) -> Option<Figure> {
    let averages = condition.averages.as_ref()?;
    let waves = averages.leading();
    let detail = &averages.detail;
    let of = condition.of.channel(&waves.channel);

    let mut chart = potentials();
    for (wave, errors, label, ink) in [
        (
            waves.standard.as_ref(),
            detail.standard_error.as_ref(),
            "Standard",
            STANDARD,
        ),
        (
            detail.difference.as_ref(),
            detail.difference_error.as_ref(),
            "Difference",
            DIFFERENCE,
        ),
        (
            Some(&waves.target),
            Some(&detail.target_error),
            "Target",
            TARGET,
        ),
    ] {
        if let Some(wave) = wave {
            draw(
                &mut chart,
                Banded {
                    wave,
                    errors,
                    label,
                    ink,
                },
                detail,
            );
        }
    }
    if let Some(found) = condition.p300.present() {
        chart.layers.insert(
            0,
            Layer::Band {
                from: found.span_ms.start,
                to: found.span_ms.end,
            },
        );
    }
    mark_peaks(&mut chart, waves, &of);

    let width = if is_alone {
        Width::TwoThirds
    } else {
        Width::Half
    };
    let figure = Figure::new(titled("Averages", &of), width, Body::Chart(chart))
        .height(320.0)
        .caption("Bands are 95% intervals, and the time of a P300 is shaded. Drag a peak to move it; a hollow one may be noise.")
        .moving_cursor();
    Some(figure)
}

pub fn maps(condition: &Condition, cap: &Cap, is_alone: bool) -> Option<Figure> {
    let averages = condition.averages.as_ref()?;
    let leading = averages.leading();
    let peaks = [&leading.p200, &leading.p300].into_iter().flatten();
    let times_ms: Vec<f64> = peaks
        .filter(|peak| peak.is_clear)
        .map(|peak| peak.latency_ms.value)
        .collect();
    if times_ms.is_empty() {
        return None;
    }
    let target = |waves: &ChannelWaves| ChannelCurve {
        channel: waves.channel.clone(),
        curve: waves.target.clone(),
    };
    let targets: Vec<ChannelCurve> = averages.channels.iter().map(target).collect();
    let body = match Field::new(cap, &targets, false) {
        Ok(field) => Body::Maps(ScalpMaps::new(
            field,
            times_ms,
            Axis::latency(),
            Axis::potential(),
        )),
        Err(notice) => Body::Notice(notice),
    };
    let title = titled("Maps at the peaks", &condition.of);
    Some(if is_alone {
        Figure::new(title, Width::Third, body).height(320.0)
    } else {
        Figure::new(title, Width::Half, body).height(220.0)
    })
}

/// The lines of the channel at `place`: targets and standards, or the targets of each condition.
fn channel_lines(conditions: &[Condition], place: usize) -> Vec<Layer> {
    let mut lines = Vec::new();
    for (index, condition) in conditions.iter().enumerate() {
        let Some(averages) = &condition.averages else {
            continue;
        };
        let waves = &averages.channels[place];
        if conditions.len() > 1 {
            let label = format!("Target, {}", condition.of.words());
            lines.push(Line::of(&waves.target, label, Ink::Series(index)));
            continue;
        }
        if let Some(standard) = &waves.standard {
            lines.push(Line::of(standard, "Standard", STANDARD));
        }
        lines.push(Line::of(&waves.target, "Target", TARGET));
    }
    lines
        .into_iter()
        .map(|line| Layer::Line(line.thin(1.0)))
        .collect()
}

pub fn array(result: &OddballResult) -> Option<Figure> {
    let averages = result
        .conditions
        .iter()
        .find_map(|own| own.averages.as_ref())?;
    if averages.channels.len() < 2 {
        return None;
    }
    let channels = averages.channels.iter().enumerate();
    let charts: Vec<_> = channels
        .map(|(place, waves)| {
            (
                waves.channel.clone(),
                channel_lines(&result.conditions, place),
            )
        })
        .collect();
    let array = HeadArray::new(&result.cap, charts, Axis::latency(), Axis::potential());
    Some(Figure::array("All channels", Width::Full, array))
}
