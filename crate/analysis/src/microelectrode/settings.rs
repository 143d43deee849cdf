//! The settings and presets of `microelectrode`.

use rolandic_common::settings::{
    Control, Field, Gesture, Interval, NamedSpan, Pairs, Scope, SettingValue, Settings, Value,
};
use rolandic_common::text::{brief, number};
use rolandic_common::{choices, settings};

use super::depths::DEEPEST_MM;
use crate::tremor::Open;
use crate::{Preset, marked};

/// The key of a depth that holds for a whole file. That of a span is its start in seconds.
const WHOLE_FILE: &str = "file";

choices! {
    /// The sign of a depth in a name or marker.
    pub enum Sign {
        Negative = "negative",
        Positive = "positive",
    }
}

/// The depths that the user gave for the sites of one file, by the sites' keys. None stands for "not stated".
#[derive(Clone, Debug, Default)]
pub struct Depths(Vec<(String, Option<f64>)>);

/// What a site is called in the setting `depths_mm`. `start_s` is none for a whole file.
pub fn site_key(start_s: Option<f64>) -> String {
    start_s.map_or(WHOLE_FILE.into(), |start_s| format!("{start_s:.2}"))
}

impl Depths {
    pub fn of(&self, key: &str) -> Option<Option<f64>> {
        let found = self.0.iter().find(|(own, _)| own == key);
        found.map(|(_, depth_mm)| *depth_mm)
    }
}

fn cell(key: &str, value: &Value) -> Option<(String, Option<f64>)> {
    let key = match key.trim() {
        WHOLE_FILE => site_key(None),
        start => site_key(Some(number(start)?)),
    };
    let text = match value {
        Value::Array(items) if items.len() <= 1 => {
            items.first().map_or(Some(""), Value::as_str)?.into()
        }
        Value::String(text) => text.clone(),
        other => other.to_string(),
    };
    let text = text.trim().trim_end_matches("mm");
    if text.is_empty() {
        return Some((key, None));
    }
    let depth_mm = number(text).filter(|depth_mm| depth_mm.abs() <= DEEPEST_MM)?;
    Some((key, Some(depth_mm)))
}

impl SettingValue for Depths {
    const CONTROL: Control = Control::Text;

    fn parse(value: &Value, _: &Field) -> Result<Self, String> {
        let typed = |text: &str| {
            let (key, depth) = text.split_once('=').unwrap_or((WHOLE_FILE, text));
            cell(key, &depth.into())
        };
        let cells = match value {
            Value::Object(cells) => cells.iter().map(|(key, value)| cell(key, value)).collect(),
            Value::String(text) => text.split(';').map(typed).collect(),
            other => cell(WHOLE_FILE, other).map(|cell| vec![cell]),
        };
        let wanted = || format!("a depth of at most {} mm, such as -2.5,", brief(DEEPEST_MM));
        cells.map(Self).ok_or_else(wanted)
    }

    fn to_value(&self) -> Value {
        let cell = |(key, depth_mm): &(String, Option<f64>)| {
            (key.clone(), Vec::from_iter(depth_mm.map(brief)).into())
        };
        self.0.iter().map(cell).collect::<Settings>().into()
    }
}

settings! {
    pub struct MicroelectrodeSettings {
        /// Up to five channels. When empty, those with the highest sampling rate.
        tracks: Vec<String> = "", Field::new("Tracks").control(Control::Channels).main();
        /// The sign that names and markers give to a site above the target. Results always have it negative.
        above_target: Sign = "negative", Field::new("Above the target is").scope(Scope::Setup).main();
        /// The borders are those of the longest run of sites whose normalised RMS exceeds this.
        border_nrms: f64 = "1.5", Field::new("Border at a normalised RMS of").within(1.05, 10.0, "").main();
        /// For each file: its depth, or those of its sites by their starts in seconds, as in 0=-5;10=-4.
        depths_mm: Vec<Depths> = "", Field::new("Depths").control(Control::EachRun);
        /// The sites within a file, in seconds, each named by its depth, as in -5:0:10,-4:12:22.
        condition_spans_s: Vec<Open<NamedSpan>> = "", marked::field(&["site"]);
        /// Borders that were moved, as in entry@Central:-2,exit@Central:3. With entry@Central:none that track has none.
        cursors: Pairs = "", Field::new("Moved borders").control(Control::Hidden).set_by(Gesture::Cursors);
        /// Butterworth, order 4, both ways.
        band_hz: Interval = "300,5000", Field::new("Band-pass").within(50.0, 20_000.0, "Hz");
        /// Left out at the start of each site, while the tissue settles.
        settle_s: f64 = "1", Field::new("Skip after a move").within(0.0, 60.0, "s");
        /// A spike goes beyond this many times the noise.
        spike_threshold: f64 = "4", Field::new("Spike threshold").within(2.0, 20.0, "× noise");
    }
}

pub const PRESETS: &[Preset] = &[Preset {
    name: "clinical",
    label: "Clinical",
    values: &[],
}];
