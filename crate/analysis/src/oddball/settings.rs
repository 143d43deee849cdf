//! The settings and presets of `oddball`.

use rolandic_common::settings::{
    Control, Declared, Field, Gesture, Interval, Pairs, Scope, Settings,
};
use rolandic_common::{Error, Result, choices, settings};

use crate::Preset;

choices! {
    /// Which of a split P300's two peaks is measured.
    pub enum Split {
        Taller = "taller",
        Later = "later",
    }
}

fn time(label: &'static str) -> Field {
    Field::new(label).within(-5000.0, 5000.0, "ms")
}

settings! {
    pub struct OddballSettings {
        /// The markers of the rare tone. When empty, all three roles are guessed from their names and from how they interleave.
        target: Vec<String> = "", Field::new("Targets").control(Control::Events).main();
        /// The markers of the frequent tone. When empty, those among which the targets come.
        standard: Vec<String> = "", Field::new("Standards").control(Control::Events).main();
        /// The markers of a button press. With them, only answered targets are averaged.
        response: Vec<String> = "", Field::new("Presses").control(Control::Events).main();
        /// The channel that is shown and leads the result. When empty, the one nearest to Pz.
        channel: String = "", Field::new("Channel").control(Control::Channel).main();
        /// The condition of each file. Files with the same one are pooled, and two conditions are compared.
        conditions: Vec<String> = "", Field::new("Condition").one_of(&["off", "on", "before", "after"]).control(Control::EachRun).main();
        /// The channels whose mean becomes the reference, or the word average. When empty, as recorded.
        reference: Vec<String> = "", Field::new("Reference").main().scope(Scope::Setup);
        /// Removes eye movements by regression on the EOG channels.
        ocular: bool = "on", Field::new("Correct for eye movements").main();
        /// An epoch is dropped when any EEG channel goes beyond this, after the correction.
        reject_uv: Option<f64> = "100", Field::new("Reject beyond ±").within(1.0, 1e7, "µV").main();
        /// Which of a split P300's two peaks is measured. The later one is usually the parietal P3b.
        split: Split = "taller", Field::new("Of a split P300, the");
        /// The channels that record the eyes. When empty, those of the kind EOG.
        eog: Vec<String> = "", Field::new("Eye channels").control(Control::Channels);
        /// The markers of a button's release, if presses have no duration of their own.
        release: Vec<String> = "", Field::new("Releases").control(Control::Events);
        /// Butterworth, order 4.
        band_hz: Option<Interval> = "0.3,30", Field::new("Band").within(0.01, 1000.0, "Hz");
        /// Filters forward only, which delays the peaks. Otherwise both ways.
        causal: bool = "off", Field::new("Causal filter");
        /// The time around each stimulus. What lies before 0 is the baseline.
        epoch_ms: Interval = "-200,800", time("Epoch");
        /// Where P200 is looked for.
        p200_ms: Interval = "140,250", time("P200 search");
        /// Where P300 is looked for, and its mean amplitude is taken.
        p300_ms: Interval = "250,550", time("P300 search");
        /// The search for a late P300 goes on until here, while the mean amplitude keeps its window. It is off unless given when the P300 search has another end than 550 ms.
        p300_latest_ms: Option<f64> = "700", time("P300 search, at the latest");
        /// When a press answers a stimulus, provided that it comes before the next one.
        answer_ms: Interval = "100,1500", time("A press answers");
        /// How much later than its marker a tone is heard. Latencies and reaction times count from the tone.
        delay_ms: f64 = "0", Field::new("Delay of the sound").within(-1000.0, 1000.0, "ms").scope(Scope::Setup);
        /// Peaks placed by hand, in ms, as in p300@Pz:340, or p300@Pz@on:340 with conditions.
        cursors: Pairs = "", Field::new("Moved cursors").set_by(Gesture::Cursors);
        /// Starts the random numbers behind the test and the intervals.
        seed: u32 = "1", Field::new("Seed");
    }
}

impl OddballSettings {
    pub(super) fn checked(given: &Settings) -> Result<Self> {
        let mut settings = Self::read(given)?;
        if !settings.epoch_ms.covers(&settings.p300_ms) {
            let problem = format!(
                "reaches outside the epoch of {} ms. Change it, or epoch_ms.",
                settings.epoch_ms
            );
            return Err(Error::setting("p300_ms", problem));
        }
        // Whoever moves the end of the search means it to end there.
        let usual_end_ms = Self::read(&Settings::new())?.p300_ms.end;
        if settings.p300_ms.end != usual_end_ms && !given.contains_key("p300_latest_ms") {
            settings.p300_latest_ms = None;
        }
        Ok(settings)
    }

    /// Where the P300 is tested, and its peak is sought.
    pub(super) fn p300_search_ms(&self) -> Interval {
        let latest_ms = self.p300_latest_ms.unwrap_or(self.p300_ms.end);
        Interval::new(
            self.p300_ms.start,
            latest_ms.min(self.epoch_ms.end).max(self.p300_ms.end),
        )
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
            ("split", "later"),
            ("p300_latest_ms", "off"),
        ],
    },
];
