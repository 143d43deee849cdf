//! Comparisons between parts: each occasion against the first, and a loaded posture against the free one.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_common::text::brief;

use super::blocks::Reading;
use super::parts::{Site, Situation};
use super::vocabulary::{self, POSTURE};
use super::windows::Windows;
use super::{Limb, Muscle, Part, Sensor, TremorSettings};
use crate::log::Log;
use crate::{Estimate, Finding, Qualifiers};

/// Entropy and peak count compare only between rates, and blocks, that differ by less than this share.
const ALIKE_RATES: f64 = 0.02;
const ALIKE_BLOCKS: f64 = 0.3;
/// The peak of a tremor is followed within this of its frequency, so that it is never swapped for a harmonic.
const OWN_PEAK_HZ: f64 = 1.5;

/// Of one limb under one condition, from its first occasion to a later one.
pub struct Change {
    pub of: Qualifiers,
    pub site: Site,
    pub earlier: Situation,
    pub later: Situation,
    /// Otherwise they are two files of which nothing is said, and neither is known to be the earlier.
    pub is_of_occasions: bool,
    /// Earlier over later.
    pub power_ratio: Option<f64>,
    pub frequency_shift_hz: Option<Estimate>,
    pub both_tremble: bool,
    pub entropy_change: Option<f64>,
    pub peak_count_change: Option<f64>,
    pub rates_differ: bool,
    pub muscles: Vec<MuscleChange>,
}

pub struct MuscleChange {
    pub of: Qualifiers,
    pub name: String,
    pub rms_percent: f64,
}

/// A mechanical resonance falls when mass is added, and a central rhythm stays.
pub struct LoadEffect {
    pub of: Qualifiers,
    pub site: Site,
    pub loaded: Situation,
    pub shift_hz: Option<Estimate>,
    pub has_peaks: bool,
    /// Whether the peak falls by more than the limit.
    pub moves: Finding,
    pub emg_shifts_hz: Vec<(Qualifiers, Estimate)>,
}

/// Whether sizes can be compared at all. Says so if they cannot.
pub fn are_alike(first: &Sensor, second: &Sensor, of: &Qualifiers, log: &mut Log) -> bool {
    let are_alike = first.unit == second.unit && first.axes == second.axes;
    if !are_alike {
        let message = "The two sensors differ in unit or in their number of axes, so their powers are not compared.";
        log.warn_of(of, Code::NotComparable, message);
    }
    are_alike
}

/// The total powers, if they can be compared.
pub fn powers(
    first: &Sensor,
    second: &Sensor,
    of: &Qualifiers,
    log: &mut Log,
) -> Option<(f64, f64)> {
    if !are_alike(first, second, of, log) {
        return None;
    }
    Some((
        first.spectral.as_ref()?.total_power,
        second.spectral.as_ref()?.total_power,
    ))
}

fn rates_differ(before: &Sensor, after: &Sensor, of: &Qualifiers, log: &mut Log) -> bool {
    let differ = |a: f64, b: f64, share: f64| (a / b).ln().abs() > share;
    if differ(before.motion.rate_hz, after.motion.rate_hz, ALIKE_RATES) {
        let message = format!(
            "The recordings are sampled at {} and {} Hz. Entropy and peak count depend on the rate, so their changes may be due to that alone. Resample the sensor to the lower one.",
            brief(before.motion.rate_hz.round()),
            brief(after.motion.rate_hz.round())
        );
        log.warn_of(of, Code::RatesDiffer, message);
        return true;
    }
    let spectra = before.spectral.as_ref().zip(after.spectral.as_ref());
    let blocks_differ = spectra.is_some_and(|(a, b)| differ(a.block_s, b.block_s, ALIKE_BLOCKS));
    if blocks_differ {
        let message = "One recording is so short that its spectrum has shorter blocks. The change in peak count may be due to that alone.";
        log.warn_of(of, Code::RatesDiffer, message);
    }
    blocks_differ
}

/// Later less earlier. It has an interval only between two tremors.
fn frequency_shift_hz(before: &Sensor, after: &Sensor) -> Option<Estimate> {
    let reading = |sensor: &Sensor| {
        let spread = sensor
            .tremor()
            .filter(|_| !sensor.methods_disagree())
            .and_then(|tremor| tremor.frequency.spread);
        Some(Reading {
            value: sensor.frequency_hz()?,
            spread,
        })
    };
    Some(reading(after)?.less(reading(before)?))
}

/// The muscles that both limbs have, by name.
fn shared_muscles<'a>(
    first: &'a Limb,
    second: &'a Limb,
) -> impl Iterator<Item = (&'a Muscle, &'a Muscle)> {
    let earlier = |later: &'a Muscle| {
        first
            .muscles
            .iter()
            .find(|muscle| muscle.name == later.name)
    };
    second
        .muscles
        .iter()
        .filter_map(move |later| Some((earlier(later)?, later)))
}

/// One limb in two parts.
struct Pair<'a> {
    parts: [&'a Part; 2],
    limbs: [&'a Limb; 2],
}

impl Pair<'_> {
    fn change(&self, whole: &Qualifiers, log: &mut Log) -> Change {
        let [earlier, later] = self.limbs;
        let of = whole.channel(&later.site.channel);
        let muscle_change = |(before, after): (&Muscle, &Muscle)| MuscleChange {
            of: Qualifiers {
                channel: after.of.channel.clone(),
                ..whole.clone()
            },
            name: after.name.clone(),
            rms_percent: 100.0 * (after.rms / before.rms - 1.0),
        };
        let mut change = Change {
            of: of.clone(),
            site: later.site.clone(),
            earlier: self.parts[0].situation.clone(),
            later: self.parts[1].situation.clone(),
            is_of_occasions: self.parts[1].situation.occasion.is_some(),
            power_ratio: None,
            frequency_shift_hz: None,
            both_tremble: earlier.tremor().is_some() && later.tremor().is_some(),
            entropy_change: None,
            peak_count_change: None,
            rates_differ: false,
            muscles: Vec::new(),
        };
        if change.is_of_occasions {
            change.muscles = shared_muscles(earlier, later)
                .filter(|(a, b)| a.unit == b.unit)
                .map(muscle_change)
                .collect();
        }
        if let Some((before, after)) = earlier.sensor.as_ref().zip(later.sensor.as_ref()) {
            let difference =
                |measure: fn(&Sensor) -> Option<f64>| Some(measure(after)? - measure(before)?);
            change.power_ratio =
                powers(before, after, &of, log).map(|(before, after)| before / after);
            change.frequency_shift_hz = frequency_shift_hz(before, after);
            change.entropy_change = difference(Sensor::approximate_entropy);
            change.peak_count_change =
                difference(|sensor| Some(sensor.spectral.as_ref()?.peak_count as f64));
            change.rates_differ = rates_differ(before, after, &of, log);
        }
        change
    }
}

/// Whether `later` is held against `first`: the same condition on another occasion, or two files that are alike.
fn follows(first: &Situation, later: &Situation) -> bool {
    let are_occasions = first.occasion.is_some()
        && later.occasion.is_some()
        && first.run.is_none()
        && later.run.is_none();
    let are_files = first.occasion.is_none()
        && later.occasion.is_none()
        && first.run.is_some()
        && later.run.is_some();
    first.condition == later.condition && (are_occasions || are_files)
}

/// `parts` are in the order of their occasions.
pub fn changes(parts: &[Part], log: &mut Log) -> Vec<Change> {
    let mut pairs = Vec::new();
    for (index, part) in parts.iter().enumerate() {
        for limb in part.limbs.iter().filter(|limb| !limb.is_mover) {
            let mut firsts = parts[..index]
                .iter()
                .filter(|first| follows(&first.situation, &part.situation));
            let found = firsts.find_map(|first| Some((first, first.limb(&limb.site)?)));
            pairs.extend(found.map(|(first, earlier)| Pair {
                parts: [first, part],
                limbs: [earlier, limb],
            }));
        }
    }
    // A change is named by no more than it takes to tell it from the others.
    let is_only = pairs
        .iter()
        .all(|pair| pair.parts[1].of == pairs[0].parts[1].of);
    let is_one_occasion = pairs.iter().all(|pair| {
        let occasion = &pair.parts[1].situation.occasion;
        occasion.is_some() && *occasion == pairs[0].parts[1].situation.occasion
    });
    let mut changes = Vec::new();
    for pair in &pairs {
        let later = pair.parts[1];
        let whole = if is_only {
            Qualifiers::default()
        } else if is_one_occasion {
            Qualifiers {
                condition: later.situation.condition.clone(),
                ..Qualifiers::default()
            }
        } else {
            later.of.clone()
        };
        changes.push(pair.change(&whole, log));
    }
    if changes.iter().any(|change| {
        change
            .frequency_shift_hz
            .is_some_and(|shift| shift.interval.is_some())
    }) {
        log.did("The interval of a shift in frequency is from leaving out one block of each recording at a time.");
    }
    changes
}

/// The smoothed peak near `rhythm_hz`, or else the highest in `band_hz`, and whether it is a clear one.
fn peak(windows: &Windows, rhythm_hz: Option<f64>, band_hz: Interval) -> Option<(Reading, bool)> {
    let Some(hz) = rhythm_hz else {
        return windows.smoothed_peak(band_hz);
    };
    let reach_hz = OWN_PEAK_HZ.min(hz / 3.0);
    let (reading, _) = windows.smoothed_peak(Interval::new(hz - reach_hz, hz + reach_hz))?;
    Some((reading, true))
}

fn moves_with_load(shift_hz: Option<Estimate>, has_peaks: bool, limit_hz: f64) -> Finding {
    if shift_hz.is_some() && !has_peaks {
        return Finding::Undecided("there is no clear peak both with and without the load".into());
    }
    match shift_hz.and_then(|shift| shift.interval) {
        None => Finding::Undecided("a recording is too short".into()),
        Some((_, high)) if high < -limit_hz => Finding::Present(()),
        Some((low, _)) if low > -limit_hz => Finding::Absent(()),
        Some(_) => Finding::Undecided(format!(
            "the interval of its shift holds the limit of {} Hz",
            brief(limit_hz)
        )),
    }
}

fn load_effect(pair: &Pair, power_hz: Interval, settings: &TremorSettings) -> LoadEffect {
    let [free, loaded] = pair.limbs;
    let of_sensor = |limb: &Limb| {
        peak(
            &limb.sensor.as_ref()?.windows,
            limb.tremor().map(|tremor| tremor.frequency_hz),
            power_hz,
        )
    };
    let peaks = of_sensor(free).zip(of_sensor(loaded));
    let has_peaks = peaks.is_some_and(|(free, loaded)| free.1 && loaded.1);
    let mut shift_hz = peaks.map(|(free, loaded)| loaded.0.less(free.0));
    if !has_peaks {
        shift_hz = shift_hz.map(|shift| shift.value.into());
    }
    let of_muscle = |muscle: &Muscle| {
        let hz = muscle.burst_hz()?;
        Some(peak(&Windows::of(&muscle.rectified), Some(hz), power_hz)?.0)
    };
    let emg_shift = |(free, loaded): (&Muscle, &Muscle)| {
        Some((loaded.of.clone(), of_muscle(loaded)?.less(of_muscle(free)?)))
    };
    LoadEffect {
        of: loaded.of.clone(),
        site: loaded.site.clone(),
        loaded: pair.parts[1].situation.clone(),
        shift_hz,
        has_peaks,
        moves: moves_with_load(shift_hz, has_peaks, settings.load_shift_hz),
        emg_shifts_hz: shared_muscles(free, loaded).filter_map(emg_shift).collect(),
    }
}

pub fn loads(
    parts: &[Part],
    power_hz: Interval,
    settings: &TremorSettings,
    log: &mut Log,
) -> Vec<LoadEffect> {
    let mut effects = Vec::new();
    for loaded in parts
        .iter()
        .filter(|part| part.situation.condition_is(vocabulary::is_loaded))
    {
        let is_free = |part: &&Part| {
            part.situation.condition.as_deref() == Some(POSTURE)
                && part.situation.occasion == loaded.situation.occasion
        };
        for limb in &loaded.limbs {
            let Some((free, unloaded)) = parts
                .iter()
                .filter(is_free)
                .find_map(|free| Some((free, free.limb(&limb.site)?)))
            else {
                continue;
            };
            log.did("The shift under load is that of the smoothed spectrum's peak, with an interval from leaving out one block of each recording at a time.");
            let effect = load_effect(
                &Pair {
                    parts: [free, loaded],
                    limbs: [unloaded, limb],
                },
                power_hz,
                settings,
            );
            if limb.sensor.is_some()
                && let Finding::Undecided(reason) = &effect.moves
            {
                log.warn_of(
                    &effect.of,
                    Code::NoVerdict,
                    format!("It is undecided whether the peak moves under load, because {reason}."),
                );
            }
            effects.push(effect);
        }
    }
    effects
}
