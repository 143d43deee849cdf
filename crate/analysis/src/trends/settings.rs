//! The settings of `trends`.

use rolandic_common::settings;
use rolandic_common::settings::{Field, Interval, Scope};

use crate::Preset;

settings! {
    pub struct TrendSettings {
        /// The time from one value of a trend to the next. A recording of more than 25,000 steps gets longer ones.
        step_s: u32 = "4", Field::new("Step").within(2.0, 600.0, "s").main();
        /// The EEG counts as suppressed while it stays under this from peak to peak.
        suppression_uv: f64 = "10", Field::new("Suppression under").within(1.0, 100.0, "µV").main();
        /// A shorter quiet stretch is no suppression.
        suppression_s: f64 = "0.5", Field::new("Shortest suppression").within(0.2, 2.0, "s");
        /// The part of the recording that is analysed, in seconds.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s").main().scope(Scope::Decision);
    }
}

pub const PRESETS: &[Preset] = &[Preset {
    name: "clinical",
    label: "Clinical",
    values: &[],
}];
