//! Microelectrodes on their way down through the subthalamic nucleus.

use std::f64::consts::TAU;

use rolandic_recording::{Event, Recording, Waveform};
use rolandic_signal::random::Random;

pub const RATE_HZ: f64 = 20_000.0;
/// The first second of a site has the noise of the move.
pub const SITE_S: f64 = 3.0;
const MOVE_S: f64 = 0.6;
/// The nigra begins here, below the target.
const NIGRA_MM: f64 = 5.0;

/// What lies around the tip.
#[derive(Clone, Copy, Debug)]
pub struct Tissue {
    /// The cells that are too far away to tell apart, against white matter.
    pub background: f64,
    pub spikes_per_s: f64,
    /// The rhythm in which its cells fire.
    pub rhythm_hz: Option<f64>,
}

impl Tissue {
    pub const QUIET: Self = Self {
        background: 1.0,
        spikes_per_s: 3.0,
        rhythm_hz: None,
    };
    pub const NUCLEUS: Self = Self {
        background: 2.3,
        spikes_per_s: 40.0,
        rhythm_hz: Some(20.0),
    };
    pub const NIGRA: Self = Self {
        background: 1.6,
        spikes_per_s: 70.0,
        rhythm_hz: None,
    };

    /// One site, for an electrode that has a background of this size in white matter.
    pub fn signal(&self, quiet_uv: f64, random: &mut Random) -> Vec<f64> {
        let size_uv = quiet_uv * self.background * (1.0 + 0.06 * random.normal());
        let count = (SITE_S * RATE_HZ) as usize;
        let drive = |at: usize| {
            self.rhythm_hz
                .map_or(0.0, |hz| (TAU * hz * at as f64 / RATE_HZ).sin())
        };
        let mut values = vec![0.0; count];
        let mut ready = 0;
        for at in 0..count {
            let drive = drive(at);
            let shaking = if (at as f64) < MOVE_S * RATE_HZ {
                4.0 * quiet_uv
            } else {
                0.0
            };
            // White noise has about twice the power of the part that the band-pass keeps.
            values[at] += 1.46 * (size_uv * (1.0 + 0.2 * drive) + shaking) * random.normal();
            if at >= ready && random.uniform() < self.spikes_per_s * (1.0 + 0.8 * drive) / RATE_HZ {
                ready = at + (0.002 * RATE_HZ) as usize;
                for (since, value) in values[at..].iter_mut().take(ready - at).enumerate() {
                    *value += 8.0 * size_uv * spike(1000.0 * since as f64 / RATE_HZ);
                }
            }
        }
        values
    }
}

/// A trough, and a lower and wider peak.
fn spike(time_ms: f64) -> f64 {
    let bell =
        |centre_ms: f64, width_ms: f64| (-0.5 * ((time_ms - centre_ms) / width_ms).powi(2)).exp();
    0.45 * bell(0.9, 0.22) - bell(0.5, 0.1)
}

#[derive(Clone, Copy, Debug)]
pub struct Track {
    pub name: &'static str,
    pub quiet_uv: f64,
    /// From where to where it runs through the nucleus, in mm from the target.
    pub nucleus_mm: Option<(f64, f64)>,
    pub meets_nigra: bool,
}

impl Track {
    pub fn tissue(&self, depth_mm: f64) -> Tissue {
        if self
            .nucleus_mm
            .is_some_and(|(entry_mm, exit_mm)| (entry_mm..=exit_mm).contains(&depth_mm))
        {
            return Tissue::NUCLEUS;
        }
        if self.meets_nigra && depth_mm >= NIGRA_MM {
            return Tissue::NIGRA;
        }
        Tissue::QUIET
    }

    pub fn waveform(&self, depths_mm: &[f64], random: &mut Random) -> Waveform {
        let sites = depths_mm
            .iter()
            .flat_map(|&depth_mm| self.tissue(depth_mm).signal(self.quiet_uv, random));
        Waveform::new(self.name, "uV", RATE_HZ, sites.collect())
    }
}

const fn track(
    name: &'static str,
    quiet_uv: f64,
    nucleus_mm: Option<(f64, f64)>,
    meets_nigra: bool,
) -> Track {
    Track {
        name,
        quiet_uv,
        nucleus_mm,
        meets_nigra,
    }
}

pub const TRACKS: [Track; 5] = [
    track("Central", 8.0, Some((-2.4, 3.2)), true),
    track("Anterior", 9.5, Some((-1.3, 1.4)), false),
    track("Posterior", 7.0, None, false),
    track("Medial", 8.5, Some((-0.2, 2.3)), true),
    track("Lateral", 10.0, None, false),
];

/// In one file, with a marker at each move.
pub fn descent(tracks: &[Track], depths_mm: &[f64], seed: u32) -> Recording {
    let random = &mut Random::new(seed);
    let waveforms = tracks
        .iter()
        .map(|track| track.waveform(depths_mm, random))
        .collect();
    let marker = |(site, depth_mm): (u32, &f64)| {
        Event::at(SITE_S * f64::from(site), format!("Depth {depth_mm:+} mm"))
    };
    Recording::in_memory(
        "simulated-microelectrodes",
        waveforms,
        (0..).zip(depths_mm).map(marker).collect(),
    )
}

pub(crate) fn five_tracks() -> Vec<Recording> {
    let depths_mm: Vec<f64> = (-8..=6).map(f64::from).collect();
    vec![descent(&TRACKS, &depths_mm, 1)]
}
