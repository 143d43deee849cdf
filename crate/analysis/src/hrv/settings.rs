//! The settings and presets of `hrv`.

use rolandic_common::settings::{Control, Field, Interval, NamedSpan, Scope};
use rolandic_common::{choices, settings};

use crate::tremor::Open;
use crate::{Preset, marked};

choices! {
    pub enum RhythmChoice {
        Automatic = "automatic",
        Sinus = "sinus",
        Fibrillation = "fibrillation",
        Paced = "paced",
    }
}

settings! {
    pub struct HrvSettings {
        /// A channel, or a derivation such as ECG1-ECG2. When empty, the ECG channel with the clearest beats.
        ecg: String = "", Field::new("ECG channel").control(Control::Channel).main();
        /// What you read in the ECG. Variability is only measured in sinus rhythm.
        rhythm: RhythmChoice = "automatic", Field::new("Rhythm").scope(Scope::Decision).main();
        /// Where the ten seconds of ECG on the screen begin. When off, at the first interval that was left out.
        shown_s: Option<f64> = "off", Field::new("Show the ECG from").within(-1e9, 1e9, "s").scope(Scope::Decision).main();
        /// The part that is analysed. When off, all.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s").scope(Scope::Decision);
        /// Takes the beats from these markers, and not from an ECG.
        beat_marker: Vec<String> = "", Field::new("Beat markers").control(Control::Events);
        /// For a table: the title of its column of intervals. When empty, one that is called RR, NN or IBI, or the only one.
        interval_column: String = "", Field::new("Column of intervals").control(Control::Column);
        /// Times in the ECG, in seconds. Each in turn removes the beat that lies there, or adds one if there is none.
        corrected_beats_s: Vec<f64> = "", Field::new("Corrected beats").control(Control::Hidden).scope(Scope::Decision);
        /// The bedside tests and other conditions, in seconds, as in deep-breathing:300:360,valsalva:420:435.
        condition_spans_s: Vec<Open<NamedSpan>> = "", marked::field(&["rest", "deep-breathing", "standing", "valsalva"]);
        /// A normal interval lies within these.
        normal_ms: Interval = "300,2000", Field::new("Normal intervals").within(200.0, 5000.0, "ms");
        /// A normal interval lies this near to the median of the eleven around it.
        deviation_percent: f64 = "20", Field::new("Largest deviation").within(5.0, 100.0, "%");
        /// A beat that comes this much too early is premature, and both of its intervals are left out.
        premature_percent: Option<f64> = "13", Field::new("Premature from").within(5.0, 60.0, "%");
    }
}

pub const PRESETS: &[Preset] = &[Preset {
    name: "clinical",
    label: "Clinical",
    values: &[],
}];
