//! Eyes that follow a target in a known way, as an EOG or a tracker records them.

use std::f64::consts::TAU;

use rolandic_recording::{Event, Recording, Waveform};
use rolandic_signal::moments::{extent, running_sums};
use rolandic_signal::random::Random;

use crate::noise;

pub const HORIZONTAL_UV_PER_DEGREE: f64 = 16.0;
/// Its electrodes are the other way round.
pub const VERTICAL_UV_PER_DEGREE: f64 = -12.0;
/// The points at which a saccade's course is tabled.
const COURSE_POINTS: usize = 1000;
/// From the end of a saccade to its correction.
const CORRECTION_S: f64 = 0.18;
const PURSUIT_DEG: f64 = 15.0;
const PURSUIT_HZ: f64 = 0.25;
/// Pursuit that lags by this much is made up for by a saccade.
const CATCH_UP_DEG: f64 = 2.5;

#[derive(Clone, Copy, Debug)]
pub struct Eyes {
    /// The middle of five latencies that lie 15 ms apart.
    pub latency_ms: f64,
    /// The peak velocity is `plateau · (1 − exp(−amplitude / constant))`.
    pub plateau: f64,
    pub constant_deg: f64,
    /// The velocity goes as tᵃ · (1 − t)ᵇ, with these two powers.
    pub powers: (f64, f64),
    pub gain: f64,
    pub pursuit_gain: f64,
    pub rate_hz: f64,
}

impl Eyes {
    pub const HEALTHY: Self = Self {
        latency_ms: 200.0,
        plateau: 520.0,
        constant_deg: 8.0,
        powers: (1.5, 2.0),
        gain: 0.92,
        pursuit_gain: 0.9,
        rate_hz: 500.0,
    };
    pub const SLOW: Self = Self {
        latency_ms: 320.0,
        plateau: 90.0,
        constant_deg: 6.0,
        gain: 0.95,
        pursuit_gain: 0.6,
        ..Self::HEALTHY
    };

    pub fn peak_velocity(&self, amplitude_deg: f64) -> f64 {
        self.plateau * (1.0 - (-amplitude_deg / self.constant_deg).exp())
    }
}

/// An examination that is built task by task.
pub struct Examination {
    eyes: Eyes,
    /// The share of its way that a saccade has gone, at even shares of its time.
    course: Vec<f64>,
    /// A saccade's peak velocity over its mean.
    peak_ratio: f64,
    /// The eye's movement in each sample, to the right and up.
    moves_deg: [Vec<f64>; 2],
    target_deg: [f64; 2],
    time_s: f64,
    steps: usize,
    events: Vec<Event>,
    blinks_s: Vec<f64>,
}

impl Examination {
    pub fn new(eyes: Eyes) -> Self {
        let speed = |at: usize| {
            let time = (at as f64 + 0.5) / COURSE_POINTS as f64;
            time.powf(eyes.powers.0) * (1.0 - time).powf(eyes.powers.1)
        };
        let speeds: Vec<f64> = (0..COURSE_POINTS).map(speed).collect();
        let sums = running_sums(&speeds);
        let total = sums[COURSE_POINTS];
        Self {
            eyes,
            course: sums.iter().map(|sum| sum / total).collect(),
            peak_ratio: extent(speeds).1 * COURSE_POINTS as f64 / total,
            moves_deg: [Vec::new(), Vec::new()],
            target_deg: [0.0; 2],
            time_s: 2.0,
            steps: 0,
            events: vec![Event::at(0.0, "Target/x=0 y=0")],
            blinks_s: Vec::new(),
        }
    }

    /// Adds the movement `at_time`, which is counted from `start_s` and is 0 there.
    fn add(&mut self, axis: usize, start_s: f64, length_s: f64, at_time: impl Fn(f64) -> f64) {
        let rate_hz = self.eyes.rate_hz;
        let first = (start_s * rate_hz) as usize + 1;
        let last = ((start_s + length_s) * rate_hz) as usize + 1;
        let moves_deg = &mut self.moves_deg[axis];
        moves_deg.resize(moves_deg.len().max(last + 1), 0.0);
        let position = |at: usize| at_time((at as f64 / rate_hz - start_s).clamp(0.0, length_s));
        for (at, move_deg) in (first..).zip(&mut moves_deg[first..=last]) {
            *move_deg += position(at) - position(at - 1);
        }
    }

    /// Gives the time of its end.
    fn saccade(&mut self, axis: usize, start_s: f64, shift_deg: f64) -> f64 {
        if shift_deg == 0.0 {
            return start_s;
        }
        let length_s = self.peak_ratio * shift_deg.abs() / self.eyes.peak_velocity(shift_deg.abs());
        let course = self.course.clone();
        self.add(axis, start_s, length_s, |time_s| {
            shift_deg * course[(time_s / length_s * COURSE_POINTS as f64).round() as usize]
        });
        start_s + length_s
    }

    /// Moves the target, and gives the time at which the eye starts and how far the target went.
    fn move_target(&mut self, axis: usize, to_deg: f64) -> (f64, f64) {
        let shift_deg = to_deg - self.target_deg[axis];
        self.target_deg[axis] = to_deg;
        let [x, y] = self.target_deg;
        self.events
            .push(Event::at(self.time_s, format!("Target/x={x} y={y}")));
        self.steps += 1;
        let latency_ms = self.eyes.latency_ms + 15.0 * ((2 * self.steps % 5) as f64 - 2.0);
        (self.time_s + latency_ms / 1000.0, shift_deg)
    }

    fn step(&mut self, axis: usize, to_deg: f64) {
        let (start_s, shift_deg) = self.move_target(axis, to_deg);
        let end_s = self.saccade(axis, start_s, self.eyes.gain * shift_deg);
        self.saccade(
            axis,
            end_s + CORRECTION_S,
            (1.0 - self.eyes.gain) * shift_deg,
        );
        self.time_s += 2.0;
    }

    /// Marks what `task` does, and leaves a pause with a blink after it.
    fn marked(mut self, name: &str, task: impl FnOnce(&mut Self)) -> Self {
        let onset_s = self.time_s - 0.5;
        task(&mut self);
        self.events.push(Event {
            onset_s,
            duration_s: self.time_s - onset_s,
            label: format!("Condition/{name}"),
        });
        self.blinks_s.push(self.time_s + 0.5);
        self.time_s += 2.0;
        self
    }

    pub fn calibration(self) -> Self {
        self.marked("calibration", |this| {
            for (axis, reach_deg) in [(0, 15.0), (1, 10.0)] {
                for side in [1.0, 0.0, -1.0, 0.0, 1.0, 0.0] {
                    this.step(axis, side * reach_deg);
                }
            }
        })
    }

    /// Twenty horizontal steps of 10°, 15° and 20°, whose median is 15° in either direction.
    pub fn steps(self) -> Self {
        self.marked("saccades", |this| {
            for to_deg in [
                15.0, -10.0, 20.0, -15.0, 10.0, -20.0, 15.0, -15.0, 10.0, -20.0,
            ] {
                this.step(0, to_deg);
                this.step(0, 0.0);
            }
        })
    }

    /// Ten trials. In the first `errors` of them the eye goes to the target before it goes the other way.
    pub fn antisaccades(self, errors: usize) -> Self {
        self.marked("antisaccades", |this| {
            for trial in 0..10 {
                let (start_s, shift_deg) =
                    this.move_target(0, if trial % 2 == 0 { 10.0 } else { -10.0 });
                if trial < errors {
                    let end_s = this.saccade(0, start_s, shift_deg);
                    this.saccade(0, end_s + CORRECTION_S, -2.0 * shift_deg);
                } else {
                    this.saccade(0, start_s + 0.08, -shift_deg);
                }
                this.time_s += 1.8;
                let (start_s, _) = this.move_target(0, 0.0);
                this.saccade(0, start_s, shift_deg);
                this.time_s += 1.4;
            }
        })
    }

    /// Five swings, with the saccades that make up for the eye's lag.
    pub fn pursuit(self) -> Self {
        self.marked("pursuit", |this| {
            let onset_s = this.time_s;
            let duration_s = 5.0 / PURSUIT_HZ;
            let target_deg = |time_s: f64| PURSUIT_DEG * (TAU * PURSUIT_HZ * time_s).sin();
            let gain = this.eyes.pursuit_gain;
            this.add(0, onset_s, duration_s, |time_s| gain * target_deg(time_s));
            let mut made_up_deg = 0.0;
            let mut time_s = 0.0;
            while time_s < duration_s {
                let lag_deg = (1.0 - gain) * target_deg(time_s) - made_up_deg;
                if lag_deg.abs() > CATCH_UP_DEG {
                    time_s = this.saccade(0, onset_s + time_s, lag_deg) - onset_s + CORRECTION_S;
                    made_up_deg += lag_deg;
                }
                time_s += 0.01;
            }
            this.saccade(0, onset_s + duration_s + CORRECTION_S, -made_up_deg);
            this.events.push(Event {
                onset_s,
                duration_s,
                label: format!("Pursuit/x={PURSUIT_DEG} y=0 hz={PURSUIT_HZ}"),
            });
            this.time_s += duration_s + 1.0;
        })
    }

    /// Twenty seconds with this many square-wave jerks of 2.5°.
    pub fn fixation(self, jerks: u32) -> Self {
        self.marked("fixation", |this| {
            for jerk in 0..jerks {
                let start_s = this.time_s + 20.0 * (f64::from(jerk) + 0.5) / f64::from(jerks);
                let end_s = this.saccade(0, start_s, 2.5);
                this.saccade(0, end_s + 0.2, -2.5);
            }
            this.time_s += 20.0;
        })
    }

    /// Thirty beats to the right, two a second, with a slow phase at this speed.
    pub fn nystagmus(self, speed: f64) -> Self {
        self.marked("fixation", |this| {
            this.add(0, this.time_s, 15.0, |time_s| -speed * time_s);
            for beat in 1..=30 {
                this.saccade(0, this.time_s + 0.5 * f64::from(beat) - 0.1, 0.5 * speed);
            }
            this.time_s += 15.5;
        })
    }

    /// In degrees.
    fn positions(&self) -> [Vec<f64>; 2] {
        self.moves_deg.clone().map(|mut moves_deg| {
            moves_deg.resize((self.time_s.ceil() * self.eyes.rate_hz) as usize, 0.0);
            running_sums(&moves_deg).split_off(1)
        })
    }

    fn recording(&self, name: &str, waveforms: [Waveform; 2]) -> Recording {
        let mut events = self.events.clone();
        events.sort_by(|a, b| a.onset_s.total_cmp(&b.onset_s));
        Recording::in_memory(name, waveforms.into(), events)
    }

    /// With an amplifier's noise, some EEG, a drift and the blinks. A time constant makes it AC-coupled.
    pub fn as_eog(&self, name: &str, time_constant_s: Option<f64>, seed: u32) -> Recording {
        let rate_hz = self.eyes.rate_hz;
        let random = &mut Random::new(seed);
        let [mut horizontal, mut vertical] = self.positions();
        for blink_s in &self.blinks_s {
            for (at, value) in vertical.iter_mut().enumerate() {
                *value += 18.0 * (-0.5 * ((at as f64 / rate_hz - blink_s) / 0.055).powi(2)).exp();
            }
        }
        let count = horizontal.len();
        for (values, gain) in [
            (&mut horizontal, HORIZONTAL_UV_PER_DEGREE),
            (&mut vertical, VERTICAL_UV_PER_DEGREE),
        ] {
            values
                .iter_mut()
                .for_each(|value| *value = gain * *value + 1.5 * random.normal());
            noise::add(
                values,
                2.0,
                &noise::band(1.0, 20.0, rate_hz, 1.0, count, random),
            );
            noise::add(values, 15.0, &noise::slow(0.03, rate_hz, count, random));
            if let Some(time_constant_s) = time_constant_s {
                let mut level = values[0];
                for value in values.iter_mut() {
                    level += (*value - level) / (time_constant_s * rate_hz);
                    *value -= level;
                }
            }
        }
        let waveforms = [("HEOG", horizontal), ("VEOG", vertical)];
        self.recording(
            name,
            waveforms.map(|(name, values)| Waveform::new(name, "uV", rate_hz, values)),
        )
    }

    /// In degrees, with this much white noise. It does not see the blinks.
    pub fn as_tracker(&self, name: &str, noise_deg: f64, seed: u32) -> Recording {
        let random = &mut Random::new(seed);
        let [x, y] = self.positions();
        let waveforms = [("Gaze x", x), ("Gaze y", y)].map(|(name, mut values)| {
            values
                .iter_mut()
                .for_each(|value| *value += noise_deg * random.normal());
            Waveform::new(name, "deg", self.eyes.rate_hz, values)
        });
        self.recording(name, waveforms)
    }
}

pub(crate) fn healthy() -> Vec<Recording> {
    let examination = Examination::new(Eyes::HEALTHY).calibration().steps();
    let examination = examination.pursuit().antisaccades(2).fixation(3);
    vec![examination.as_eog("simulated-eye-movements", None, 1)]
}

pub(crate) fn slow() -> Vec<Recording> {
    let examination = Examination::new(Eyes::SLOW)
        .steps()
        .pursuit()
        .nystagmus(6.0);
    vec![examination.as_tracker("simulated-slow-saccades", 0.05, 2)]
}
