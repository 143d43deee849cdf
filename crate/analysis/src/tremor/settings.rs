//! The settings and presets of `tremor`.

use rolandic_common::settings;
use rolandic_common::settings::{Control, Field, Gesture, Interval, NamedSpan, Scope};

use crate::Preset;

const CONDITIONS: &[&str] = &[
    "rest",
    "posture",
    "posture-500g",
    "posture-1000g",
    "kinetic",
    "intention",
];

fn channels(label: &'static str) -> Field {
    Field::new(label).control(Control::Channels)
}

settings! {
    pub struct TremorSettings {
        /// The one to three axes of the sensor on the right hand. When no channel has a role, all are guessed.
        right: Vec<String> = "", channels("Right hand").main();
        /// The one to three axes of the sensor on the left hand.
        left: Vec<String> = "", channels("Left hand").main();
        /// The right arm's flexor, and then its extensor.
        right_emg: Vec<String> = "", channels("Right EMG").main();
        /// The left arm's flexor, and then its extensor.
        left_emg: Vec<String> = "", channels("Left EMG").main();
        /// What the patient did in each file. Files with the same condition are pooled.
        conditions: Vec<String> = "", Field::new("Condition").one_of(CONDITIONS).control(Control::EachRun).main();
        /// Whether each file is from before or after a treatment.
        treatment: Vec<String> = "", Field::new("Treatment").one_of(&["before", "after"]).control(Control::EachRun).main();
        /// Conditions within a file, in seconds, as in rest:0:30,posture:40:70. The rest of that file is left out.
        condition_spans_s: Vec<NamedSpan> = "", Field::new("Marked conditions").one_of(CONDITIONS).control(Control::Text).set_by(Gesture::Conditions);
        /// The sensor's band: Butterworth, order 4.
        band_hz: Interval = "0.7,35", Field::new("Sensor band").within(0.05, 1000.0, "Hz");
        /// The band of the EMG: Butterworth, order 4.
        emg_band_hz: Interval = "20,350", Field::new("EMG band").within(0.05, 10_000.0, "Hz");
        /// Filters forward only, which delays the signals. Otherwise both ways.
        causal: bool = "off", Field::new("Causal filters");
        /// Left out at the start and after each gap, while the filters settle.
        skip_s: f64 = "1", Field::new("Skip at the start").within(0.0, 600.0, "s");
        /// The spectrum's blocks hold the power of two of samples that is nearest to this.
        block_s: f64 = "8.192", Field::new("Spectrum block").within(1.0, 120.0, "s");
        /// For a sensor whose file does not give an acceleration: the milli-g in one of its units.
        calibration: Option<f64> = "off", Field::new("Calibration").within(1e-12, 1e12, "milli-g").scope(Scope::Setup);
        /// Multiscale entropy is found at the scales from 1 to this. Off also leaves out approximate entropy.
        scales: Option<u32> = "20", Field::new("Entropy scales").within(1.0, 100.0, "");
        /// The power that time_above_normal counts from, for one axis. The default is the thesis's, and no norm.
        one_axis_limit: Option<f64> = "0.18", Field::new("Power limit, one axis").within(0.0, 1e12, "milli-g²");
        /// The same for two or three axes.
        three_axes_limit: Option<f64> = "5", Field::new("Power limit, three axes").within(0.0, 1e12, "milli-g²");
        /// A peak counts as moved by a load when it falls by more than this.
        load_shift_hz: f64 = "1", Field::new("Shift under load").within(0.0, 10.0, "Hz");
        /// EEG channels, which get the thesis's filter and whose coherence with each sensor is found.
        eeg: Vec<String> = "", channels("EEG");
        /// The part of each file that is analysed.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s").scope(Scope::Setup);
    }
}

pub const PRESETS: &[Preset] = &[
    Preset {
        name: "clinical",
        label: "Clinical",
        values: &[],
    },
    Preset {
        name: "kovacs-2008",
        label: "Kovács 2008",
        values: &[("causal", "on"), ("skip_s", "3"), ("emg_band_hz", "50,350")],
    },
    Preset {
        name: "kovacs-2008-wide-emg",
        label: "Kovács 2008, EMG 0.7 to 250 Hz",
        values: &[
            ("causal", "on"),
            ("skip_s", "3"),
            ("emg_band_hz", "0.7,250"),
        ],
    },
];
