//! The settings and presets of `detection`.

use rolandic_common::settings::{Control, Field, Interval, Scope};
use rolandic_common::{choices, settings};

use crate::Preset;

choices! {
    pub enum Mains {
        Both = "both",
        Fifty = "50",
        Sixty = "60",
        Off = "off",
    }
}

impl Mains {
    pub(super) fn frequencies_hz(self) -> &'static [f64] {
        match self {
            Self::Both => &[50.0, 60.0],
            Self::Fifty => &[50.0],
            Self::Sixty => &[60.0],
            Self::Off => &[],
        }
    }
}

settings! {
    pub struct DetectionSettings {
        /// The markers of the stimulus. When empty, the most frequent one.
        trigger: Vec<String> = "", Field::new("Stimulus marker").control(Control::Events).main();
        /// For a steady-state response without markers: the stimulator's rate. Epochs then follow one another, untapered.
        stimulus_hz: Option<f64> = "off", Field::new("Steady-state rate").within(0.1, 5000.0, "Hz").main().scope(Scope::Setup);
        /// Looks for the stimulator's true rate near the stated one, and raises the thresholds for having looked.
        search_rate: bool = "off", Field::new("Search for the true rate").main();
        /// The channels that are tested. When empty, and without derivations, all EEG channels.
        channels: Vec<String> = "", Field::new("Leads").control(Control::Channels).main();
        /// Differences of two channels that are tested as leads, as in Cz-Fz.
        derivations: Vec<String> = "", Field::new("Derivations").main().scope(Scope::Setup);
        /// When off, the time from one stimulus to the next up to 500 ms, or 1,000 ms for a steady-state response.
        epoch_ms: Option<f64> = "off", Field::new("Epoch").within(10.0, 60_000.0, "ms").main();
        /// The chance of a false alarm: for each bin in the critical value, and for the whole test in the verdict.
        alpha: f64 = "0.05", Field::new("Significance level").within(1e-9, 0.5, "").main();
        /// Follows one lead in a moving window, and raises alerts against a baseline.
        monitor: bool = "off", Field::new("Monitor over time").main();
        /// Takes each file as another subject, and gives the share in whom a response is detected.
        subjects: bool = "off", Field::new("Files are subjects").main().parting_subjects();
        /// The highest frequency that is tested.
        top_hz: f64 = "100", Field::new("Highest frequency").within(1.0, 10_000.0, "Hz");
        /// Zeroed at both ends of an epoch, against the stimulus artefact.
        blank_ms: f64 = "5", Field::new("Zeroed edges").within(0.0, 1000.0, "ms");
        /// A cosine ramp next to the zeroed edges.
        ramp_ms: f64 = "7", Field::new("Ramp").within(0.0, 1000.0, "ms");
        /// An epoch is rejected when over 5% of it in a row, or 10% in all, exceeds this many SD of the quiet stretch.
        reject_sd: Option<f64> = "3", Field::new("Reject beyond").within(0.5, 100.0, "SD");
        /// A quiet stretch of each file. When off, the quietest 20 s of its first ten minutes.
        reference_s: Option<Interval> = "off", Field::new("Quiet stretch").within(0.0, 1e9, "s").scope(Scope::Decision);
        /// Each lead uses its first so many epochs that are not rejected.
        most_epochs: Option<u32> = "off", Field::new("At most").within(2.0, 1e7, "epochs");
        /// With fewer epochs than this, finding no response is called too little data.
        least_epochs: u32 = "100", Field::new("Fewest for a no").within(20.0, 1e6, "epochs");
        /// The mains, which is removed wherever the epochs are locked to it. Naming one spares the bins near the other.
        mains: Mains = "both", Field::new("Mains, in Hz").scope(Scope::Setup);
        /// How far from the stated rate the search goes.
        search_percent: f64 = "2", Field::new("Search within ±").within(0.001, 10.0, "%");
        /// The lead that is monitored. When empty, the best one.
        monitor_channel: String = "", Field::new("Monitored lead").control(Control::Channel);
        /// The first so many epochs are what the later ones are compared with.
        baseline_epochs: u32 = "300", Field::new("Baseline").within(20.0, 1e5, "epochs");
        /// The length of the moving window.
        window_epochs: u32 = "100", Field::new("Moving window").within(10.0, 1e4, "epochs");
        /// Where the response lies after the stimulus: for monitoring, and for the size that would have been found.
        response_ms: Interval = "15,70", Field::new("Response").within(0.0, 60_000.0, "ms");
        /// An alert when the amplitude falls by more than this.
        alert_amplitude: Option<f64> = "50", Field::new("Alert: amplitude down").within(1.0, 100.0, "%");
        /// An alert when the latency rises by more than this.
        alert_latency: Option<f64> = "10", Field::new("Alert: latency up").within(1.0, 50.0, "%");
        /// An alert when the window shows no response.
        alert_lost: bool = "on", Field::new("Alert: response lost");
        /// For a recording that goes on and will be analysed again: its present end is then no test of its own.
        ongoing: bool = "off", Field::new("The recording goes on").while_live("on");
    }
}

pub const PRESETS: &[Preset] = &[
    Preset {
        name: "clinical",
        label: "Clinical",
        values: &[],
    },
    Preset {
        name: "melges-2008",
        label: "Melges 2008",
        values: &[
            ("epoch_ms", "208"),
            ("most_epochs", "500"),
            ("top_hz", "73"),
        ],
    },
    Preset {
        name: "steady-state",
        label: "Steady state",
        values: &[("reject_sd", "off"), ("least_epochs", "30")],
    },
];
