//! The settings and presets of `clusters`.

use rolandic_common::settings::{Control, Field, Gesture, Interval, Scope, Settings};
use rolandic_common::{choices, settings};

use crate::{Preset, discharges};

choices! {
    pub enum Space { Auto = "auto", Mni = "mni", Talairach = "talairach" }
}

settings! {
    pub struct ClusterSettings {
        /// The number of clusters. When off, the most stable one.
        k: Option<u32> = "off", Field::new("Clusters").within(1.0, 30.0, "").main();
        /// A dipole whose distance to its centroid is this far above the mean distance belongs to no cluster.
        outlier_sd: Option<f64> = "2.5", Field::new("Outliers beyond").within(0.5, 20.0, "SD").main();
        /// For recordings: those that count although they show no periodic pattern, by their place among the files.
        added_patients: Vec<u32> = "", Field::new("Patients added without a pattern").main().scope(Scope::Decision);
        /// For a table with plain x, y and z: their space.
        space: Space = "auto", Field::new("Space of the table");
        /// For recordings: the correlation above which a wave is a match.
        threshold: f64 = "0.75", Field::new("Threshold").within(0.3, 0.99, "");
        /// For recordings: order 4, zero phase.
        band_hz: Interval = "0.5,40", Field::new("Band-pass").within(0.05, 1e4, "Hz");
        /// For recordings: each one's own settings of discharges, such as its template_s, as a JSON list.
        decisions: Vec<Settings> = "", Field::new("Each patient's settings").control(Control::Hidden).set_by(Gesture::PatientScreens("discharges"));
        /// Starts the random numbers.
        seed: u32 = "1", Field::new("Seed");
    }
}

/// The settings that are passed on to each patient's analysis.
pub const COMMON: [&str; 4] = ["threshold", "band_hz", "seed", "max_residual"];

pub const PRESETS: &[Preset] = &[
    discharges::PRESETS[0],
    Preset {
        name: "jung-2007",
        label: "Jung 2007",
        values: &[("threshold", "0.85"), ("band_hz", "0.5,70"), ("k", "7")],
    },
];
