//! The settings and presets of `discharges`.

use rolandic_common::settings::{Control, Field, Interval, Scope, Span};
use rolandic_common::{choices, settings};

use crate::Preset;

choices! {
    pub enum IcaOn { Matches = "matches", Recording = "recording" }
}

choices! {
    pub enum JudgeBy { Power = "power", Template = "template" }
}

settings! {
    pub struct DischargeSettings {
        /// The middle of one discharge. When off, one is proposed.
        template_s: Option<f64> = "off", Field::new("Marked discharge at").within(0.0, 1e9, "s").main().scope(Scope::Decision);
        /// In place of template_s: marks the largest negative wave within 100 ms of this time.
        near_s: Option<f64> = "off", Field::new("Discharge near").within(0.0, 1e9, "s").control(Control::Hidden).scope(Scope::Decision);
        /// In place of template_s: proposes a discharge from the episode that holds this time.
        episode_s: Option<f64> = "off", Field::new("Episode at").within(0.0, 1e9, "s").control(Control::Hidden).scope(Scope::Decision);
        /// The sharp waves within these times, in seconds, count as discharges, as in 120:180.
        added_s: Vec<Span> = "", Field::new("Added episodes").main().scope(Scope::Decision);
        /// Episodes whose middle lies within these times, in seconds, do not count.
        rejected_s: Vec<Span> = "", Field::new("Rejected episodes").scope(Scope::Decision);
        /// What the measures of periodicity come from: the peaks of power on each page, or the waves that match the template.
        judge_by: JudgeBy = "power", Field::new("Judge periodicity by");
        /// The correlation with the template above which a wave is a match.
        threshold: f64 = "0.75", Field::new("Threshold").within(0.3, 0.99, "").control(Control::Slider).main();
        /// For matching and sources: order 4, zero phase. The pattern is always read from 0.5 to 40 Hz.
        band_hz: Interval = "0.5,40", Field::new("Band-pass").within(0.05, 1e4, "Hz").main();
        /// The file that holds the marked discharge, counted from 1.
        template_run: u32 = "1", Field::new("Run of the marked discharge").within(1.0, 1e4, "").scope(Scope::Decision);
        /// The looser correlation at which a template's periodicity is judged and a wave is proposed, since a strict one misses discharges.
        periodic_threshold: f64 = "0.7", Field::new("Threshold for periodicity").within(0.3, 0.99, "");
        /// Matches within these times, in seconds, are removed.
        removed_s: Vec<Span> = "", Field::new("Removed matches").scope(Scope::Decision);
        /// The number of best matches that are joined for ICA.
        most_matches: u32 = "60", Field::new("Matches for ICA").within(5.0, 10_000.0, "");
        /// What ICA decomposes: the joined matches, or the whole recording.
        ica_on: IcaOn = "matches", Field::new("Decompose");
        /// Extended Infomax also separates sources with flat distributions, such as mains.
        extended: bool = "off", Field::new("Extended Infomax");
        /// Reduces the data to this many principal components first. When off, their rank.
        components: Option<u32> = "off", Field::new("Components").within(2.0, 256.0, "");
        /// ICA has failed if it needs more steps than this.
        max_iterations: u32 = "1000", Field::new("Most steps of ICA").within(1.0, 1e5, "");
        /// Components are taken until together they account for this share of the variance.
        target_pvaf: f64 = "80", Field::new("Variance to account for").within(1.0, 100.0, "%");
        /// The numbers of components that are excluded, whatever was proposed.
        exclude: Vec<u32> = "", Field::new("Excluded components").scope(Scope::Decision);
        /// The numbers of components that are kept, although they look like an artefact.
        include: Vec<u32> = "", Field::new("Kept components").scope(Scope::Decision);
        /// Ties exclude and include to the decomposition that they were decided on.
        decided_on: String = "", Field::new("Decided on").control(Control::Hidden).scope(Scope::Decision);
        /// The part of the recording that is analysed, in seconds.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s").scope(Scope::Decision);
        /// Starts the random numbers of ICA and of the clustering.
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
        values: &[
            ("threshold", "0.85"),
            ("band_hz", "0.5,70"),
            ("judge_by", "template"),
        ],
    },
];
