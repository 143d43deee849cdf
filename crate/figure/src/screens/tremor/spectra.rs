//! The spectra of all sensors, on one scale.

use rolandic_analysis::Curve;
use rolandic_analysis::tremor::{FrequencyMethod, Sensor, TremorResult, density_unit};
use rolandic_common::text::amount;
use rolandic_signal::moments::extent;

use super::Shown;
use super::charts::{
    Named, decibels, figure, frequency, highest, of_limbs, overlaid, point_at, rescaled,
};
use crate::plot::{Axis, Chart, Figure, Layer, Marker, Width};
use crate::screens::distinct;

/// A spectrum that is this many times lower than another shows only on a log scale.
const WIDEST_LINEAR: f64 = 10.0;
/// Room for a peak's label, as a share of the scale, and what is shown below the lowest peak.
const HEADROOM: f64 = 0.15;
const FLOOR_DB: f64 = 25.0;
/// One limb's spectra are overlaid as long as each has a colour.
const MOST_OVERLAID: usize = 4;

/// The spectrum that goes with the sensor's frequency.
fn curve_of(sensor: &Sensor) -> Option<&Curve> {
    let curve = match (sensor.method, &sensor.spectral, sensor.tremor()) {
        (FrequencyMethod::Autocorrelation, Some(spectral), _) => &spectral.curve,
        (_, _, Some(tremor)) => &tremor.spectrum,
        _ => &sensor.windows_spectrum,
    };
    (!curve.x.is_empty()).then_some(curve)
}

/// The frequency that is marked in it.
fn marked_hz(sensor: &Sensor) -> Option<f64> {
    let tremor = sensor.tremor()?;
    match (sensor.method, &sensor.spectral) {
        (FrequencyMethod::Autocorrelation, Some(spectral)) => Some(spectral.peak_hz),
        _ => Some(tremor.frequency_hz),
    }
}

/// The vertical axis that all spectra share.
struct Scale {
    axis: Axis,
    is_in_decibels: bool,
}

impl Scale {
    fn of(sensors: &[&Sensor]) -> Self {
        let units = distinct(sensors.iter().map(|sensor| density_unit(&sensor.unit)));
        let unit = if units.len() == 1 { &units[0] } else { "" };
        let (least, most) = extent(
            sensors
                .iter()
                .filter_map(|sensor| curve_of(sensor))
                .map(highest),
        );
        if most <= WIDEST_LINEAR * least {
            return Self {
                axis: Axis::new("Power density", unit)
                    .from(0.0)
                    .to((1.0 + HEADROOM) * most),
                is_in_decibels: false,
            };
        }
        let low = decibels(least) - FLOOR_DB;
        let high = decibels(most) + HEADROOM * (decibels(most) - low);
        Self {
            axis: Axis::new("Power", format!("dB {unit}").trim())
                .from(low)
                .to(high),
            is_in_decibels: true,
        }
    }

    fn chart(&self, limbs: &[&Shown]) -> Option<Chart> {
        let floor = self.axis.low.unwrap_or(0.0);
        let height = |density: f64| {
            if self.is_in_decibels {
                decibels(density).max(floor)
            } else {
                density
            }
        };
        let curves: Vec<Named> = of_limbs(limbs.iter().copied(), |one| {
            Some(rescaled(curve_of(one.sensor()?)?, height))
        });
        let mut chart = overlaid(&curves, frequency(), self.axis.clone())?;
        for (one, named) in limbs.iter().zip(&curves) {
            if let Some(hz) = one.sensor().and_then(marked_hz)
                && let Some(point) = point_at(&named.curve, hz)
            {
                chart.layers.push(Layer::Marker(Marker::new(
                    amount(hz, "Hz"),
                    point,
                    named.ink,
                )));
            }
        }
        Some(chart)
    }
}

pub fn all(result: &TremorResult, shown: &[Shown]) -> Vec<Figure> {
    let limbs: Vec<&Shown> = shown
        .iter()
        .filter(|one| one.sensor().and_then(curve_of).is_some())
        .collect();
    let sensors: Vec<&Sensor> = limbs.iter().filter_map(|one| one.sensor()).collect();
    let Some(first) = sensors.first() else {
        return Vec::new();
    };
    let scale = Scale::of(&sensors);
    let caption = match first.method {
        FrequencyMethod::Episodes => {
            "Summed over the axes, and of a tremor only while it lasts. Its fundamental is marked."
                .into()
        }
        FrequencyMethod::Autocorrelation => format!(
            "Along the main direction. A tremor's highest bin from {} Hz is marked.",
            result.power_hz
        ),
    };

    if result.parts.len() == 1 || result.sites().len() == 1 && limbs.len() <= MOST_OVERLAID {
        let width = if limbs.len() == 1 {
            Width::Half
        } else {
            Width::Full
        };
        return scale
            .chart(&limbs)
            .map(|chart| figure("Spectrum", "", width, chart).caption(caption))
            .into_iter()
            .collect();
    }
    let width = if result.parts.len().is_multiple_of(3) || result.parts.len() > MOST_OVERLAID {
        Width::Third
    } else {
        Width::Half
    };
    let mut figures = Vec::new();
    for part in &result.parts {
        let own: Vec<&Shown> = limbs
            .iter()
            .copied()
            .filter(|one| one.part.of == part.of)
            .collect();
        let subject = if let [only] = own[..] {
            only.name.clone()
        } else {
            part.situation.title()
        };
        let caption = if figures.is_empty() {
            "All spectra have one scale."
        } else {
            ""
        };
        figures.extend(
            scale
                .chart(&own)
                .map(|chart| figure("Spectrum", &subject, width, chart).caption(caption)),
        );
    }
    figures
}
