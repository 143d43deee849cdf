//! The settings and presets of `dipole`.

use rolandic_common::settings;
use rolandic_common::settings::{Control, Field, Interval};

use crate::Preset;

settings! {
    pub struct DipoleSettings {
        /// The time of the map. When off, where the field is strongest between 5 ms and the next stimulus, among the times at which it exceeds the noise.
        at_ms: Option<f64> = "off", Field::new("Time").within(-1e6, 1e6, "ms").main();
        /// For single trials: the markers to average around. When empty, the most frequent one.
        trigger: Vec<String> = "", Field::new("Marker").control(Control::Events).main();
        /// For single trials: the time around each marker that is averaged.
        epoch_ms: Interval = "-100,500", Field::new("Epoch of single trials").within(-5000.0, 5000.0, "ms");
        /// For single trials: a band-pass of order 4 and zero phase.
        band_hz: Option<Interval> = "off", Field::new("Band-pass of single trials").within(0.05, 1e5, "Hz");
        /// A trial that goes this far from its baseline drops out of that channel alone, unless most trials do.
        reject_uv: Option<f64> = "100", Field::new("Reject beyond ±").within(0.1, 1e7, "µV");
        /// Starts the random numbers by which the trials' noise is judged.
        seed: u32 = "1", Field::new("Seed");
    }
}

pub const PRESETS: &[Preset] = &[
    Preset {
        name: "clinical",
        label: "Clinical",
        values: &[],
    },
    Preset {
        name: "jung-2007",
        label: "Jung 2007",
        values: &[],
    },
];
