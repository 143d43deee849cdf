//! Comparisons between parts: before and after a treatment, and with and without a load.

use rolandic_common::Code;
use rolandic_common::text::brief;
use rolandic_signal::moments::moving_mean;
use rolandic_signal::spectrum::Spectrum;

use super::{HIGH_HZ, LOW_HZ, Limb, Muscle, Part, Sensor, TremorSettings};
use crate::Qualifiers;
use crate::log::Log;

/// Entropy compares only between rates that differ by less than this share.
const ALIKE_RATES: f64 = 0.02;
/// A spectrum is smoothed twice over this much on either side.
const SMOOTHING_HZ: f64 = 0.25;

/// Of one limb, from before a treatment to after it.
pub struct Change {
    pub of: Qualifiers,
    /// Before over after.
    pub power_ratio: Option<f64>,
    pub frequency_shift_hz: Option<f64>,
    pub both_dominate: bool,
    pub entropy_change: Option<f64>,
    pub peak_count_change: Option<f64>,
    pub rates_differ: bool,
}

/// A mechanical resonance falls when mass is added, and a central rhythm stays.
pub struct LoadEffect {
    pub of: Qualifiers,
    pub shift_hz: Option<f64>,
    pub moves: bool,
    pub emg_shifts_hz: Vec<(Qualifiers, f64)>,
}

/// The total powers, if they can be compared at all. Says so if they cannot.
pub fn powers(
    first: &Sensor,
    second: &Sensor,
    of: &Qualifiers,
    log: &mut Log,
) -> Option<(f64, f64)> {
    if first.unit != second.unit || first.axes != second.axes {
        let message = "The two sensors differ in unit or in their number of axes, so their powers are not compared.";
        log.warn_of(of, Code::NotComparable, message);
        return None;
    }
    Some((
        first.spectral.as_ref()?.total_power,
        second.spectral.as_ref()?.total_power,
    ))
}

/// The limbs that both parts have.
fn shared_limbs<'a>(
    first: &'a Part,
    second: &'a Part,
) -> impl Iterator<Item = (&'a Limb, &'a Limb)> {
    first
        .limbs
        .iter()
        .filter_map(|limb| Some((limb, second.limb(limb.side)?)))
}

fn change(before: &Sensor, after: &Sensor, of: Qualifiers, log: &mut Log) -> Change {
    let difference = |measure: fn(&Sensor) -> Option<f64>| Some(measure(after)? - measure(before)?);
    let rates_differ = (before.motion.rate_hz / after.motion.rate_hz - 1.0).abs() > ALIKE_RATES;
    if rates_differ {
        let message = format!(
            "The recordings are sampled at {} and {} Hz. Entropy and peak count depend on the rate and the block length, so their changes may be due to that alone.",
            brief(before.motion.rate_hz.round()),
            brief(after.motion.rate_hz.round())
        );
        log.warn_of(&of, Code::RatesDiffer, message);
    }
    Change {
        power_ratio: powers(before, after, &of, log).map(|(before, after)| before / after),
        frequency_shift_hz: difference(|sensor| sensor.autocorrelation_hz),
        both_dominate: before.dominates() == Some(true) && after.dominates() == Some(true),
        entropy_change: difference(Sensor::approximate_entropy),
        peak_count_change: difference(|sensor| Some(sensor.spectral.as_ref()?.peak_count as f64)),
        rates_differ,
        of,
    }
}

pub fn treatments(parts: &[Part], log: &mut Log) -> Vec<Change> {
    let mut pairs = Vec::new();
    for (index, after) in parts.iter().enumerate() {
        for before in parts {
            let is_treated = before.treatment.as_deref() == Some("before")
                && after.treatment.as_deref() == Some("after");
            if is_treated && before.condition == after.condition {
                pairs.push((
                    before,
                    after,
                    Qualifiers {
                        condition: after.condition.clone(),
                        ..Qualifiers::default()
                    },
                ));
            }
        }
        // Files that nothing is said of are each compared with the first.
        if index > 0 && parts[0].of.run.is_some() && after.of.run.is_some() {
            pairs.push((&parts[0], after, after.of.clone()));
        }
    }
    let mut changes = Vec::new();
    for (before, after, of) in &pairs {
        let of = if pairs.len() == 1 {
            Qualifiers::NONE
        } else {
            of
        };
        for (earlier, later) in shared_limbs(before, after) {
            if let Some((first, second)) = earlier.sensor.as_ref().zip(later.sensor.as_ref()) {
                changes.push(change(first, second, of.channel(earlier.side.word()), log));
            }
        }
    }
    changes
}

/// The peak of a spectrum smoothed over 1 Hz, which a broad and ragged one has in a steadier place than its top bin.
fn smoothed_peak_hz(spectrum: &Spectrum) -> Option<f64> {
    let reach = (SMOOTHING_HZ / spectrum.step_hz).round() as usize;
    let smooth = Spectrum {
        density: moving_mean(&moving_mean(&spectrum.density, reach), reach),
        ..*spectrum
    };
    Some(smooth.hz(smooth.highest(LOW_HZ, HIGH_HZ)?))
}

fn load_effect(free: &Limb, loaded: &Limb, settings: &TremorSettings) -> LoadEffect {
    let peak_hz =
        |limb: &Limb| smoothed_peak_hz(&limb.sensor.as_ref()?.spectral.as_ref()?.spectrum);
    let burst_hz = |muscle: &Muscle| {
        smoothed_peak_hz(
            &muscle
                .rhythm
                .as_ref()
                .filter(|rhythm| rhythm.bursts.is_some())?
                .spectrum,
        )
    };
    let emg_shift = |muscle: &Muscle| {
        let unloaded = free
            .muscles
            .iter()
            .find(|other| other.name == muscle.name)?;
        Some((muscle.of.clone(), burst_hz(muscle)? - burst_hz(unloaded)?))
    };
    let shift_hz = peak_hz(loaded)
        .zip(peak_hz(free))
        .map(|(loaded, free)| loaded - free);
    LoadEffect {
        of: loaded.of.clone(),
        shift_hz,
        moves: shift_hz.is_some_and(|hz| hz < -settings.load_shift_hz),
        emg_shifts_hz: loaded.muscles.iter().filter_map(emg_shift).collect(),
    }
}

pub fn loads(parts: &[Part], settings: &TremorSettings, log: &mut Log) -> Vec<LoadEffect> {
    let mut effects = Vec::new();
    for loaded in parts {
        let has_load = loaded
            .condition
            .as_ref()
            .is_some_and(|name| name.starts_with("posture-"));
        let is_free = |part: &&Part| {
            part.condition.as_deref() == Some("posture") && part.treatment == loaded.treatment
        };
        if has_load && let Some(free) = parts.iter().find(is_free) {
            log.did("The shift under load is that of the peak of the spectrum smoothed over 1 Hz.");
            effects.extend(
                shared_limbs(free, loaded)
                    .map(|(free, loaded)| load_effect(free, loaded, settings)),
            );
        }
    }
    effects
}
