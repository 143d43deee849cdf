//! The settings and presets of `tremor`.

use rolandic_common::settings::{
    Control, Field, Gesture, Interval, NamedSpan, Scope, SettingValue, Value,
};
use rolandic_common::{choices, settings};

use super::corrections::Corrections;
use super::vocabulary::{CONDITIONS, OCCASIONS};
use crate::Preset;

choices! {
    /// Which estimate is called the frequency.
    pub enum FrequencyMethod {
        /// The fundamental in the episodes of tremor.
        Episodes = "episodes",
        /// The period of the whole recording (Kovács 2008).
        Autocorrelation = "autocorrelation",
    }
}

/// A value that may be any name. Its field's choices are only offers.
#[derive(Clone, Debug)]
pub struct Open<T>(pub T);

impl<T: SettingValue> SettingValue for Open<T> {
    const CONTROL: Control = T::CONTROL;

    fn parse(value: &Value, field: &Field) -> Result<Self, String> {
        let any_name = || Field {
            choices: Vec::new(),
            ..field.clone()
        };
        // An offered name gets its usual spelling.
        T::parse(value, field)
            .or_else(|_| T::parse(value, &any_name()))
            .map(Self)
    }

    fn to_value(&self) -> Value {
        self.0.to_value()
    }
}

fn channels(label: &'static str) -> Field {
    Field::new(label).control(Control::Channels)
}

fn each_file(label: &'static str, choices: &[&'static str]) -> Field {
    Field::new(label).one_of(choices).control(Control::EachRun)
}

settings! {
    pub struct TremorSettings {
        /// The one to three axes of the sensor on the right. When no channel has a role, each file's are guessed.
        right: Vec<String> = "", channels("Right hand").main();
        /// The one to three axes of the sensor on the left.
        left: Vec<String> = "", channels("Left hand").main();
        /// The muscles on the right: a flexor, its extensor, and then any others.
        right_emg: Vec<String> = "", channels("Right EMG").main();
        /// The muscles on the left: a flexor, its extensor, and then any others.
        left_emg: Vec<String> = "", channels("Left EMG").main();
        /// The frequencies at which a rhythm counts as tremor.
        tremor_hz: Interval = "2,20", Field::new("Tremor band").within(1.5, 30.0, "Hz").main();
        /// The side of each file that holds one limb.
        sides: Vec<String> = "", each_file("Side", &["right", "left", "unknown"]);
        /// What the patient did in each file, by any name. Files with the same condition are pooled.
        conditions: Vec<Open<String>> = "", each_file("Condition", CONDITIONS);
        /// Whether each file is from before or after a treatment.
        treatment: Vec<String> = "", each_file("Treatment", &["before", "after"]);
        /// When each file was made, by any name, in place of before and after. Each occasion is compared with the first.
        occasions: Vec<Open<String>> = "", each_file("Occasion", OCCASIONS);
        /// For each file, the corrected cells of the examination's table, as in side=left;site=leg;sensor=x+y+z.
        examination: Vec<Corrections> = "", each_file("Examination", &[]);
        /// Conditions within a file, in seconds, as in rest:0:30,posture:40:70. The rest of that file is left out.
        condition_spans_s: Vec<Open<NamedSpan>> = "", Field::new("Marked conditions").one_of(CONDITIONS).control(Control::Text).set_by(Gesture::Conditions);
        /// The markers that ask for a quick movement of the other hand. When empty, those called Cue/ballistic.
        ballistic_cue: Vec<String> = "", Field::new("Ballistic cue").control(Control::Events);
        /// Whether the frequency is the fundamental in the episodes of tremor, or the thesis's, by autocorrelation.
        frequency_method: FrequencyMethod = "episodes", Field::new("Frequency by");
        /// The band of the thesis's measures. When off, 3 to 15 Hz, or all of the tremor band if a tremor lies outside that.
        power_hz: Option<Interval> = "off", Field::new("Band of the power").within(1.5, 30.0, "Hz");
        /// The sensor's band: Butterworth, order 4.
        band_hz: Interval = "0.7,35", Field::new("Sensor band").within(0.05, 1000.0, "Hz");
        /// The band of the EMG: Butterworth, order 4.
        emg_band_hz: Interval = "20,350", Field::new("EMG band").within(0.05, 10_000.0, "Hz");
        /// Filters forward only, which delays the signals. Otherwise both ways.
        causal: bool = "off", Field::new("Causal filters");
        /// Left out at the start and after each gap, while the filters settle.
        skip_s: f64 = "1", Field::new("Skip at the start").within(0.0, 600.0, "s");
        /// Brings every sensor down to this rate, so that the entropy of different recorders can be compared.
        resample_hz: Option<f64> = "off", Field::new("Resample the sensor to").within(40.0, 10_000.0, "Hz");
        /// The spectrum's blocks hold the power of two of samples that is nearest to this.
        block_s: f64 = "8.192", Field::new("Spectrum block").within(1.0, 120.0, "s");
        /// A peak of the autocorrelation has to be the highest point within this on either side.
        peak_reach_ms: Option<f64> = "off", Field::new("Reach of a peak").within(1.0, 500.0, "ms");
        /// For a sensor whose file does not give an acceleration: the milli-g in one of its units.
        calibration: Option<f64> = "off", Field::new("Calibration").within(1e-12, 1e12, "milli-g").scope(Scope::Setup);
        /// Multiscale entropy is found at the scales from 1 to this. Off also leaves out approximate entropy.
        scales: Option<u32> = "20", Field::new("Entropy scales").within(1.0, 100.0, "");
        /// The power that the time above the limit counts from, for one axis. The default is the thesis's, and no norm.
        one_axis_limit: Option<f64> = "0.18", Field::new("Power limit, one axis").within(0.0, 1e12, "milli-g²");
        /// The same for two or three axes together.
        three_axes_limit: Option<f64> = "5", Field::new("Power limit, three axes").within(0.0, 1e12, "milli-g²");
        /// The same for each of several axes by itself, in their order.
        axis_limits: Vec<f64> = "0.18,0.18,0.09", Field::new("Power limit, each axis").within(0.0, 1e12, "milli-g²");
        /// The windows whose power is held against those limits, to the nearest half second.
        power_window_s: f64 = "20", Field::new("Window of the power").within(2.0, 600.0, "s");
        /// From one such window to the next, to the nearest half second.
        power_step_s: f64 = "0.5", Field::new("Step of the power").within(0.5, 600.0, "s");
        /// A peak counts as moved by a load when it falls by more than this.
        load_shift_hz: f64 = "1", Field::new("Shift under load").within(0.0, 10.0, "Hz");
        /// EEG channels, which get the thesis's filter and whose coherence with each sensor is found.
        eeg: Vec<String> = "", channels("EEG");
        /// The part of each file that is analysed.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s").scope(Scope::Decision);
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
        values: &[
            ("causal", "on"),
            ("skip_s", "3"),
            ("tremor_hz", "3,15"),
            ("frequency_method", "autocorrelation"),
            ("emg_band_hz", "50,350"),
        ],
    },
    Preset {
        name: "kovacs-2008-wide-emg",
        label: "Kovács 2008, EMG 0.7 to 250 Hz",
        values: &[
            ("causal", "on"),
            ("skip_s", "3"),
            ("tremor_hz", "3,15"),
            ("frequency_method", "autocorrelation"),
            ("emg_band_hz", "0.7,250"),
        ],
    },
];
