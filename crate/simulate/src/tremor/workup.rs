//! Limbs whose tremor changes as a work-up goes on.

use std::f64::consts::{SQRT_2, TAU};

use rolandic_recording::{Event, Recording, Waveform};
use rolandic_signal::moments::running_sums;
use rolandic_signal::random::Random;

use super::EMG_RATE_HZ;
use crate::noise;

pub const RATE_HZ: f64 = 100.0;
/// The frequency and the size wander no faster than this.
const WANDER_CORNER_HZ: f64 = 0.3;
/// The SD of the size, as a share of it.
const WAXING: f64 = 0.1;
/// Each axis with its share of the movement, and of gravity.
const AXES: [(&str, f64, f64); 3] = [("X", 0.36, 0.1), ("Y", -0.48, 0.3), ("Z", 0.8, 0.95)];
const NOISE_MILLI_G: f64 = 0.5;
/// A burst fills this share of a cycle.
const BURST_SHARE: f64 = 0.35;
const RESTING_UV: f64 = 10.0;
const TONIC_UV: f64 = 60.0;
const BURST_UV: f64 = 120.0;

/// What a limb does at one time.
#[derive(Clone, Copy, Debug)]
pub struct Moment {
    pub hz: f64,
    /// The RMS of the fundamental.
    pub milli_g: f64,
    /// Whether its muscles are steadily tense.
    pub is_tense: bool,
}

impl Moment {
    pub const STILL: Self = Self::shaking(5.0, 0.0);

    pub const fn shaking(hz: f64, milli_g: f64) -> Self {
        Self {
            hz,
            milli_g,
            is_tense: false,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Limb {
    /// It begins the name of each channel.
    pub name: &'static str,
    /// The SD with which the frequency wanders.
    pub wander_hz: f64,
    /// The second harmonic's amplitude, as a share of the fundamental's.
    pub harmonic: f64,
    /// Each with the share of a cycle by which its bursts come early.
    pub muscles: &'static [(&'static str, f64)],
    /// Limbs with the same clock keep in step while they have the same frequency.
    pub clock: u32,
}

impl Limb {
    pub const RIGHT: Self = Self {
        name: "Right",
        wander_hz: 0.1,
        harmonic: 0.1,
        muscles: &[],
        clock: 1,
    };
    pub const LEFT: Self = Self {
        name: "Left",
        ..Self::RIGHT
    };
    pub const ALTERNATING: &[(&str, f64)] = &[("flexor", 0.0), ("extensor", 0.5)];
    pub const SYNCHRONOUS: &[(&str, f64)] = &[("flexor", 0.0), ("extensor", 0.0)];

    /// The three axes, and then the muscles. `course` takes the time in seconds.
    pub fn waveforms(
        &self,
        seconds: f64,
        seed: u32,
        course: impl Fn(f64) -> Moment,
    ) -> Vec<Waveform> {
        let random = &mut Random::new(seed);
        let count = (seconds * RATE_HZ) as usize;
        let moments: Vec<Moment> = (0..count).map(|at| course(at as f64 / RATE_HZ)).collect();
        let wander = noise::slow(
            WANDER_CORNER_HZ,
            RATE_HZ,
            count,
            &mut Random::new(!self.clock),
        );
        let waxing = noise::slow(WANDER_CORNER_HZ, RATE_HZ, count, random);
        let steps: Vec<f64> = (0..count)
            .map(|at| (moments[at].hz + self.wander_hz * wander[at]) / RATE_HZ)
            .collect();
        let cycles = running_sums(&steps);

        let movement = |at: usize| {
            let turn = TAU * cycles[at];
            let wave = turn.sin() + self.harmonic * (2.0 * turn + 0.6).sin();
            SQRT_2 * moments[at].milli_g * (1.0 + WAXING * waxing[at]) * wave
        };
        let motion: Vec<f64> = (0..count).map(movement).collect();
        let mut waveforms = Vec::new();
        for (axis, weight, gravity) in AXES {
            let in_g =
                |value: &f64| gravity + (weight * value + NOISE_MILLI_G * random.normal()) / 1000.0;
            let values = motion.iter().map(in_g).collect();
            waveforms.push(Waveform::new(
                format!("{} acc {axis}", self.name),
                "g",
                RATE_HZ,
                values,
            ));
        }

        let finer = (EMG_RATE_HZ / RATE_HZ) as usize;
        for (muscle, shift) in self.muscles {
            let mut values = noise::band(40.0, 300.0, EMG_RATE_HZ, 1.0, count * finer, random);
            for (index, value) in values.iter_mut().enumerate() {
                let at = index / finer;
                let cycle = cycles[at] + steps[at] * (index % finer) as f64 / finer as f64;
                *value *= match moments[at] {
                    Moment { is_tense: true, .. } => TONIC_UV,
                    Moment { milli_g, .. }
                        if milli_g > 0.0 && (cycle + shift).fract() < BURST_SHARE =>
                    {
                        BURST_UV
                    }
                    _ => RESTING_UV,
                };
            }
            waveforms.push(Waveform::new(
                format!("{} {muscle}", self.name),
                "uV",
                EMG_RATE_HZ,
                values,
            ));
        }
        waveforms
    }
}

/// The events of a guided protocol whose steps follow one another, each for `step_s`.
pub fn steps(conditions: &[&str], step_s: f64) -> Vec<Event> {
    let event = |(index, name): (usize, &&str)| Event {
        onset_s: index as f64 * step_s,
        duration_s: step_s,
        label: format!("Condition/{name}"),
    };
    conditions.iter().enumerate().map(event).collect()
}

pub(crate) fn holmes() -> Vec<Recording> {
    let hand = Limb {
        harmonic: 1.2,
        wander_hz: 0.05,
        muscles: Limb::ALTERNATING,
        ..Limb::RIGHT
    };
    let course = |time_s: f64| Moment::shaking(2.7, 25.0 * (time_s / 25.0).floor().exp2());
    let events = steps(&["rest", "posture", "intention"], 25.0);
    vec![Recording::in_memory(
        "simulated-holmes-tremor",
        hand.waveforms(75.0, 11, course),
        events,
    )]
}

pub(crate) fn orthostatic() -> Vec<Recording> {
    let leg = |name, seed| {
        let leg = Limb {
            name,
            muscles: &[("EMG", 0.0)],
            ..Limb::RIGHT
        };
        leg.waveforms(40.0, seed, |_| Moment::shaking(16.0, 30.0))
    };
    let waveforms = [leg("Right leg", 12), leg("Left leg", 13)].concat();
    vec![Recording::in_memory(
        "simulated-orthostatic-standing",
        waveforms,
        Vec::new(),
    )]
}

pub(crate) fn reemergent() -> Vec<Recording> {
    let hand = Limb {
        harmonic: 0.3,
        muscles: Limb::ALTERNATING,
        ..Limb::RIGHT
    };
    let course = |time_s: f64| match time_s {
        30.0..38.0 => Moment::STILL,
        _ => Moment::shaking(5.0, 120.0),
    };
    let events = steps(&["rest", "posture"], 30.0);
    vec![Recording::in_memory(
        "simulated-re-emergent-tremor",
        hand.waveforms(60.0, 14, course),
        events,
    )]
}

pub(crate) fn functional() -> Vec<Recording> {
    let cues_s = [94.0, 99.5, 104.0, 110.0, 115.5];
    let is_after_cue = |time_s: f64, from_s: f64, to_s: f64| {
        cues_s
            .iter()
            .any(|cue_s| (from_s..to_s).contains(&(time_s - cue_s)))
    };
    let right = |time_s: f64| match time_s {
        ..3.6 => Moment::STILL,
        3.6..4.0 => Moment {
            is_tense: true,
            ..Moment::STILL
        },
        30.0..60.0 => Moment::shaking(3.0, 60.0),
        60.0..90.0 => Moment::shaking(6.0, 30.0),
        _ if is_after_cue(time_s, 0.1, 1.2) => Moment::shaking(6.0, 20.0),
        _ => Moment::shaking(6.0, 100.0),
    };
    let left = |time_s: f64| match time_s {
        30.0..60.0 => Moment::shaking(3.0, 200.0),
        _ if is_after_cue(time_s, 0.2, 0.7) => Moment::shaking(2.0, 400.0),
        _ => Moment::STILL,
    };
    let hand = Limb {
        muscles: Limb::SYNCHRONOUS,
        ..Limb::RIGHT
    };
    let waveforms = [
        hand.waveforms(120.0, 15, right),
        Limb::LEFT.waveforms(120.0, 16, left),
    ]
    .concat();
    let mut events = steps(
        &["posture", "tapping-3hz", "distraction", "ballistic"],
        30.0,
    );
    events.extend(cues_s.map(|cue_s| Event::at(cue_s, "Cue/ballistic")));
    vec![Recording::in_memory(
        "simulated-functional-tremor",
        waveforms,
        events,
    )]
}
