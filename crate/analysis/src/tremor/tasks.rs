//! What tapping, distraction and quick movements of the other hand do to a tremor (Schwingenschuh and others 2016).

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_signal::correlation;
use rolandic_signal::moments::{extent, mean, moving_mean};
use rolandic_signal::peaks::{largest, local_maxima, refine};

use super::blocks::percent_change;
use super::coupling::Locking;
use super::limb::{Limb, Part};
use super::onsets::Envelope;
use super::parts::{Site, Situation};
use super::vocabulary::{self, BALLISTIC, HAND, POSTURE, REST};
use super::{TremorSettings, compare};
use crate::log::Log;
use crate::pipeline::Stretches;
use crate::{Estimate, Finding, Qualifiers};

/// The rates at which a hand can be asked to tap.
const TAPPING_HZ: Interval = Interval::new(0.6, 8.0);
/// A movement repeats if its autocorrelation reaches the first. Sharp taps ring, and only their size repeats: then the
/// second is asked of that, smoothed over the third.
const REPEATING: f64 = 0.6;
const REPEATING_SIZE: f64 = 0.3;
const TAP_REACH_S: f64 = 0.04;
/// The period is the first maximum with this share of the tallest.
const NEARLY_TALLEST: f64 = 0.8;
/// Where both hands tremble, the one that moves gains this many times more power than the other.
const MOVER_GAIN: f64 = 2.0;
const MOVEMENT_HZ: Interval = Interval::new(0.7, 20.0);

/// Of one limb during a task, against the posture.
pub struct TaskEffect {
    pub of: Qualifiers,
    pub situation: Situation,
    pub site: Site,
    /// The other hand's.
    pub tapping_rate_hz: Option<f64>,
    /// With the tapping hand, at its rate.
    pub tapping: Option<Locking>,
    /// None unless there is a tremor in both.
    pub frequency_change_hz: Option<Estimate>,
    pub power_change_percent: Option<Estimate>,
    /// The fall in amplitude after the cues.
    pub ballistic_pause_percent: Option<Estimate>,
}

/// The part that a task is held against: the posture of its occasion, or else the rest.
fn baseline_of<'a>(task: &Part, parts: &'a [Part]) -> Option<&'a Part> {
    [POSTURE, REST].into_iter().find_map(|name| {
        let is_it = |part: &&Part| {
            part.situation.condition.as_deref() == Some(name)
                && part.situation.occasion == task.situation.occasion
        };
        parts.iter().rfind(is_it)
    })
}

fn trembled(limb: &Limb, baseline: Option<&Part>) -> bool {
    baseline
        .and_then(|part| part.limb(&limb.site)?.tremor())
        .is_some()
}

/// The places among the limbs of those that do the task, or may.
fn movers(task: &Part, baseline: Option<&Part>) -> Vec<usize> {
    let is_sensed_hand =
        |&at: &usize| task.limbs[at].sensor.is_some() && task.limbs[at].site.organ == HAND;
    let hands: Vec<usize> = (0..task.limbs.len()).filter(is_sensed_hand).collect();
    // With one sensor and nothing to compare, it is on the hand that is examined.
    if baseline.is_none() && hands.len() == 1 {
        return Vec::new();
    }
    let mut still = hands.clone();
    still.retain(|&at| !trembled(&task.limbs[at], baseline));
    if !still.is_empty() || hands.len() < 2 {
        return still;
    }
    let log_gain = |at: usize| {
        let log_power =
            |limb: &Limb| Some(limb.sensor.as_ref()?.windows.log_power(MOVEMENT_HZ).value);
        let limb = &task.limbs[at];
        Some(log_power(limb)? - log_power(baseline?.limb(&limb.site)?)?)
    };
    let gain = |at: usize| log_gain(at).unwrap_or(0.0);
    let stands_out = |&most: &usize| {
        hands
            .iter()
            .all(|&other| other == most || gain(most) - gain(other) > MOVER_GAIN.ln())
    };
    largest(hands.iter().copied(), gain)
        .filter(stands_out)
        .map_or(hands.clone(), |most| vec![most])
}

/// Marks the hands that tap or move on cue, whose rhythm is then no tremor.
pub fn mark_movers(parts: &mut [Part], log: &mut Log) {
    for index in 0..parts.len() {
        if !parts[index].situation.condition_is(vocabulary::has_mover) {
            continue;
        }
        let movers = movers(&parts[index], baseline_of(&parts[index], parts));
        let part = &mut parts[index];
        if movers.len() > 1 {
            let message = "It cannot be told which hand did the task. Record a posture first, and examine one hand at a time.";
            log.warn_of(&part.of, Code::NoVerdict, message);
        }
        for at in movers {
            let limb = &mut part.limbs[at];
            limb.is_mover = true;
            limb.coactivation_lead_ms = None;
            if let Some(sensor) = &mut limb.sensor {
                sensor.verdict =
                    Finding::Undecided("this hand may be the one that does the task".into());
            }
        }
    }
}

/// The frequency and the height of the autocorrelation's first tall maximum among the rates of tapping.
fn repetition(signal: &Stretches) -> Option<(f64, f64)> {
    let pairs: Vec<_> = signal
        .row(0)
        .into_iter()
        .map(|values| (values, values))
        .collect();
    let reach = (signal.rate_hz / TAPPING_HZ.start).ceil() as usize + 1;
    let values = &correlation::normalised(&pairs, reach, 1)[reach..];
    let mut maxima = local_maxima(values);
    maxima.retain(|&lag| TAPPING_HZ.reaches(signal.rate_hz / lag as f64));
    let tallest = extent(maxima.iter().map(|&lag| values[lag])).1;
    let lag = maxima
        .into_iter()
        .find(|&lag| values[lag] >= NEARLY_TALLEST * tallest)?;
    Some((signal.rate_hz / refine(values, lag), values[lag]))
}

/// The rate of tapping, and the signal that swings at it.
fn taps(motion: &Stretches) -> Option<(f64, Stretches)> {
    if let Some((hz, _)) = repetition(motion).filter(|(_, height)| *height >= REPEATING) {
        return Some((hz, motion.clone()));
    }
    let reach = (TAP_REACH_S * motion.rate_hz).round() as usize;
    let sizes = motion.clone().changed(|row| {
        let smooth = moving_mean(
            &row.iter().map(|value| value.abs()).collect::<Vec<_>>(),
            reach,
        );
        let level = mean(&smooth);
        row.iter_mut()
            .zip(smooth)
            .for_each(|(value, size)| *value = size - level);
    });
    let (hz, _) = repetition(&sizes).filter(|(_, height)| *height >= REPEATING_SIZE)?;
    Some((hz, sizes))
}

fn effect(
    limb: &Limb,
    task: &Part,
    baseline: Option<&Part>,
    settings: &TremorSettings,
    log: &mut Log,
) -> Option<TaskEffect> {
    let sensor = limb.sensor.as_ref()?;
    let before = baseline.and_then(|part| part.limb(&limb.site)?.sensor.as_ref());
    // A task can show something only about a tremor that is there without it.
    let tremor = before.unwrap_or(sensor).tremor()?;
    let mut effect = TaskEffect {
        of: limb.of.clone(),
        situation: task.situation.clone(),
        site: limb.site.clone(),
        tapping_rate_hz: None,
        tapping: None,
        frequency_change_hz: None,
        power_change_percent: None,
        ballistic_pause_percent: None,
    };
    match before {
        Some(before) => {
            log.did("A task is held against the posture, with intervals from leaving out one block of each recording at a time.");
            effect.frequency_change_hz = sensor
                .tremor()
                .map(|during| during.frequency.less(tremor.frequency));
            if !sensor.windows.list.is_empty() && compare::are_alike(before, sensor, &limb.of, log)
            {
                let [earlier, later] =
                    [before, sensor].map(|sensor| sensor.windows.log_power(settings.tremor_hz));
                effect.power_change_percent = Some(percent_change(later.less(earlier)));
            }
        }
        None => log.warn_of(
            &limb.of,
            Code::NotComparable,
            "There is no posture or rest to hold the task against.",
        ),
    }

    if task.situation.condition_is(vocabulary::is_tapping) {
        let tapper = task
            .limbs
            .iter()
            .find(|other| other.is_mover && other.sources == limb.sources);
        match tapper.and_then(|tapper| taps(&tapper.sensor.as_ref()?.motion)) {
            Some((hz, taps)) => {
                log.did("The rate of tapping is by autocorrelation, and the tremor's coherence with it is over disjoint blocks of 2 s.");
                effect.tapping_rate_hz = Some(hz);
                effect.tapping = Locking::of(&sensor.motion.beside(&taps), hz);
            }
            None => log.warn_of(&limb.of, Code::NoPeriod, "No sensor on the other hand shows regular taps, so their rate and coherence are left out."),
        }
    }
    if task.situation.condition.as_deref() == Some(BALLISTIC) {
        effect.ballistic_pause_percent =
            Envelope::of(&sensor.motion, tremor.frequency_hz).fall_after(&limb.cues_s);
        match effect.ballistic_pause_percent {
            Some(_) => log.did("The fall after a quick movement sets the tremor's envelope from 0.3 to 0.9 s after each cue against that before it."),
            None => log.warn_of(&limb.of, Code::NoTrigger, "No cue for a quick movement is marked. Choose its marker as the Ballistic cue."),
        }
    }
    Some(effect)
}

pub fn effects(parts: &[Part], settings: &TremorSettings, log: &mut Log) -> Vec<TaskEffect> {
    let mut effects = Vec::new();
    for task in parts.iter().filter(|part| part.is_task()) {
        let baseline = baseline_of(task, parts);
        for limb in task.limbs.iter().filter(|limb| !limb.is_mover) {
            effects.extend(effect(limb, task, baseline, settings, log));
        }
    }
    effects
}
