//! Comparisons between parts: before and after a treatment, and with and without a load.

use rolandic_common::Code;
use rolandic_common::text::brief;

use super::sensor::{Sensor, smoothed_peak_hz};
use super::{Analysed, Hand, TremorSettings};
use crate::Qualifiers;
use crate::outcome::Findings;

fn hands<'a>(
    first: &'a Analysed,
    second: &'a Analysed,
) -> impl Iterator<Item = (&'a Hand, &'a Hand)> {
    first.hands.iter().zip(&second.hands)
}

/// Whether sizes can be compared at all. Says so if they cannot.
pub fn alike(first: &Sensor, second: &Sensor, of: &Qualifiers, findings: &mut Findings) -> bool {
    let alike = (&first.unit, first.axes) == (&second.unit, second.axes);
    if !alike {
        findings.warn_of(
            of,
            Code::NotComparable,
            "The two sensors differ in unit or in their number of axes, so their powers are not compared.",
        );
    }
    alike
}

fn treatment(before: &Analysed, after: &Analysed, pair: &Qualifiers, findings: &mut Findings) {
    for (earlier, later) in hands(before, after) {
        let Some((first, second)) = earlier.sensor.as_ref().zip(later.sensor.as_ref()) else {
            continue;
        };
        let of = &pair.channel(earlier.side);
        let both = |findings: &Findings, name: &str| {
            findings
                .value(name, &before.part.of.channel(earlier.side))
                .zip(findings.value(name, &after.part.of.channel(earlier.side)))
        };
        if let Some((before, after)) =
            both(findings, "total_power").filter(|_| alike(first, second, of, findings))
        {
            findings.measure("tremor_reduction", of, before / after, "");
        }
        for (name, change, unit) in [
            ("frequency", "frequency_shift", "Hz"),
            ("approximate_entropy", "entropy_change", ""),
            ("peak_count", "peak_count_change", ""),
        ] {
            if let Some((before, after)) = both(findings, name) {
                findings.measure(change, of, after - before, unit);
            }
        }
        let rates_hz = [first, second].map(|sensor| sensor.motion.rate_hz);
        if (rates_hz[0] / rates_hz[1] - 1.0).abs() > 0.02 {
            let [first, second] = rates_hz.map(|hz| brief(hz.round()));
            let message = format!(
                "The recordings are sampled at {first} and {second} Hz. Entropy and peak count depend on the rate and the block length, so their changes may be due to that alone."
            );
            findings.warn_of(of, Code::RatesDiffer, message);
        }
    }
}

/// A mechanical resonance falls when mass is added, and a central rhythm stays.
fn loading(free: &Analysed, loaded: &Analysed, settings: &TremorSettings, findings: &mut Findings) {
    let shift = |free: Option<f64>, loaded: Option<f64>| Some(loaded? - free?);
    for (without, with) in hands(free, loaded) {
        let of = &loaded.part.of.channel(with.side);
        let peak_hz = |hand: &Hand| smoothed_peak_hz(hand.sensor.as_ref()?.spectrum.as_ref()?);
        if let Some(shift_hz) = shift(peak_hz(without), peak_hz(with)) {
            findings.measure("load_shift", of, shift_hz, "Hz");
            findings.measure(
                "peak_moves_with_load",
                of,
                f64::from(shift_hz < -settings.load_shift_hz),
                "",
            );
        }
        for muscle in &with.muscles {
            let peak_hz = |analysed: &Analysed, hand: &Hand| {
                findings.value("burst_duration", &analysed.part.of.channel(&muscle.name))?;
                smoothed_peak_hz(
                    hand.muscles
                        .iter()
                        .find(|other| other.name == muscle.name)?
                        .spectrum
                        .as_ref()?,
                )
            };
            if let Some(shift_hz) = shift(peak_hz(free, without), peak_hz(loaded, with)) {
                findings.measure("emg_load_shift", &of.channel(&muscle.name), shift_hz, "Hz");
            }
        }
    }
}

pub fn parts(parts: &[Analysed], settings: &TremorSettings, findings: &mut Findings) {
    let is = |label: &Option<String>, wanted: &str| label.as_deref() == Some(wanted);
    let mut treated = Vec::new();
    for (index, second) in parts.iter().enumerate() {
        for first in parts {
            let (a, b) = (&first.part, &second.part);
            if is(&a.treatment, "before") && is(&b.treatment, "after") && a.condition == b.condition
            {
                treated.push((
                    first,
                    second,
                    Qualifiers {
                        condition: b.condition.clone(),
                        ..Qualifiers::default()
                    },
                ));
            }
            if is(&a.condition, "posture")
                && b.condition
                    .as_ref()
                    .is_some_and(|name| name.starts_with("posture-"))
                && a.treatment == b.treatment
            {
                loading(first, second, settings, findings);
            }
        }
        // Files that nothing is said of are each compared with the first.
        if index > 0 && parts[0].part.of.run.is_some() && second.part.of.run.is_some() {
            treated.push((&parts[0], second, second.part.of.clone()));
        }
    }
    for (before, after, of) in &treated {
        treatment(
            before,
            after,
            if treated.len() == 1 {
                Qualifiers::NONE
            } else {
                of
            },
            findings,
        );
    }
}
