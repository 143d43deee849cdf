//! The settings and presets of `eyes`.

use rolandic_common::settings::{Control, Field, Interval, NamedSpan, Scope};
use rolandic_common::{choices, settings};

use crate::tremor::Open;
use crate::{Preset, marked};

choices! {
    pub enum Amplifier {
        Automatic = "automatic",
        Direct = "dc",
        Alternating = "ac",
    }
}

choices! {
    /// What a marked span is for.
    pub enum Task {
        Calibration = "calibration",
        Fixation = "fixation",
        Saccades = "saccades",
        Antisaccades = "antisaccades",
        Pursuit = "pursuit",
    }
}

fn channel(label: &'static str) -> Field {
    Field::new(label).control(Control::Channel)
}

/// Each patient's EOG has its own size.
fn calibration(label: &'static str) -> Field {
    Field::new(label)
        .within(-1e9, 1e9, "")
        .scope(Scope::Decision)
}

settings! {
    pub struct EyeSettings {
        /// A channel, or a derivation such as ROC-LOC. When both directions are empty, they are found by their names.
        horizontal: String = "", channel("Horizontal").main();
        /// A channel or a derivation. Blinks are sought in it.
        vertical: String = "", channel("Vertical").main();
        /// Where the ten seconds on the screen begin. When off, at the first saccade that is measured.
        shown_s: Option<f64> = "off", Field::new("Show the gaze from").within(-1e9, 1e9, "s").scope(Scope::Decision).main();
        /// The µV, or other units of the channel, for each degree to the right. When off, from the span marked as calibration.
        horizontal_per_degree: Option<f64> = "off", calibration("Horizontal µV for each degree");
        /// The same for each degree upwards.
        vertical_per_degree: Option<f64> = "off", calibration("Vertical µV for each degree");
        /// Whether the EOG was recorded without a high-pass filter (DC). When automatic, judged by how a held gaze drifts.
        amplifier: Amplifier = "automatic", Field::new("Amplifier").scope(Scope::Setup);
        /// A channel with the target's position in degrees. When empty, one that is called so, or the Record screen's markers.
        target_horizontal: String = "", channel("Target, horizontal");
        /// The same for its vertical position.
        target_vertical: String = "", channel("Target, vertical");
        /// The tasks, in seconds, as in calibration:0:20,antisaccades:60:100.
        condition_spans_s: Vec<Open<NamedSpan>> = "", marked::field(&["calibration", "fixation", "antisaccades"]);
        /// The part that is analysed. When off, all.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s").scope(Scope::Decision);
        /// A saccade passes this speed, and six times the noise. It lasts while above two thirds of it.
        saccade_speed: f64 = "30", Field::new("Saccades from").within(5.0, 300.0, "°/s");
        /// A smaller movement is not counted as a saccade.
        least_amplitude: f64 = "1", Field::new("Smallest saccade").within(0.5, 20.0, "°");
        /// A saccade that begins within this time of the target's step answers it.
        latency_ms: Interval = "80,800", Field::new("Latencies").within(0.0, 5000.0, "ms");
    }
}

pub const PRESETS: &[Preset] = &[Preset {
    name: "clinical",
    label: "Clinical",
    values: &[],
}];
