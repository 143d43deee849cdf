//! The settings and presets of `sep`.

use rolandic_common::settings::{Control, Field, FileName, Gesture, Interval, Pairs, Scope};
use rolandic_common::{Error, Result, choices, settings};

use super::{Nerve, Peak};
use crate::Preset;

fn time(label: &'static str) -> Field {
    Field::new(label).within(-2000.0, 2000.0, "ms")
}

choices! {
    pub enum DipolePeak { Auto = "auto", N20 = "n20", P30 = "p30", P37 = "p37", N45 = "n45" }
}

settings! {
    pub struct SepSettings {
        /// The stimulated nerve. It decides which peaks are looked for.
        nerve: Nerve = "median", Field::new("Nerve").main().scope(Scope::Setup);
        /// The markers of the stimulus. When empty, the most frequent one.
        trigger: Vec<String> = "", Field::new("Stimulus marker").control(Control::Events).main();
        /// The stimulated side of each file, as in right,right,left,left. When empty, taken from the files' names.
        sides: Vec<String> = "", Field::new("Stimulated side").one_of(&["right", "left"]).control(Control::EachRun).main();
        /// The derivations in which peaks are measured, as in C3'-Fz. When empty, found from the channels' names.
        derivations: Vec<String> = "", Field::new("Derivations").main().scope(Scope::Setup);
        /// Zero phase, 12 dB an octave, and 3 dB down at this frequency.
        high_pass_hz: Option<f64> = "30", Field::new("High-pass").within(0.1, 1000.0, "Hz").main();
        /// Zero phase, 24 dB an octave, and 3 dB down at this frequency or at 0.45 of the rate.
        low_pass_hz: Option<f64> = "3000", Field::new("Low-pass").within(10.0, 1e5, "Hz").main();
        /// A trial that goes beyond this drops out of that channel alone.
        reject_uv: Option<f64> = "100", Field::new("Reject beyond ±").within(0.1, 1e7, "µV").main();
        /// The time over which consistency is measured.
        window_ms: Interval = "-10,90", time("Consistency window").main();
        /// The number of bins in the histogram of variances.
        bins: u32 = "30", Field::new("Histogram bins").within(5.0, 500.0, "");
        /// Multiplies the samples in the consistency window by a cubic spline, to allow more bins.
        interpolation: u32 = "1", Field::new("Interpolation").within(1.0, 50.0, "×");
        /// The scalp channels over which the variance is taken. When empty, all EEG channels.
        channels: Vec<String> = "", Field::new("Scalp channels").control(Control::Channels);
        /// A file with 1 or 0 for each channel: in the recording's order, or beside the channels' names.
        mask: FileName = "", Field::new("Channel mask");
        /// For a file in which both sides are stimulated: the markers of the right.
        right_trigger: Vec<String> = "", Field::new("Markers of the right side").control(Control::Events);
        /// For a file in which both sides are stimulated: the markers of the left.
        left_trigger: Vec<String> = "", Field::new("Markers of the left side").control(Control::Events);
        /// The stimulus artefact: a straight line replaces this time before filtering.
        blank_ms: Option<Interval> = "-1,4", time("Blank the stimulus");
        /// The time around each stimulus that is averaged.
        epoch_ms: Interval = "-10,90", time("Epoch");
        /// The time whose mean is subtracted.
        baseline_ms: Option<Interval> = "-10,0", time("Baseline");
        /// Where N9 is looked for, at Erb's point.
        n9_ms: Interval = "8,13", time("N9 search");
        /// Where N13 is looked for, at the neck.
        n13_ms: Interval = "11,17", time("N13 search");
        /// Where P14 is looked for, from the scalp to a reference off the head.
        p14_ms: Interval = "12,18", time("P14 search");
        /// Where N20 is looked for, on the scalp.
        n20_ms: Interval = "17,26", time("N20 search");
        /// Where P30 is looked for, on the scalp.
        p30_ms: Interval = "24,36", time("P30 search");
        /// Where the tibial N22 is looked for, over the lower spine.
        n22_ms: Interval = "18,28", time("N22 search");
        /// Where the tibial P31 is looked for, from the scalp to the neck.
        p31_ms: Interval = "27,36", time("P31 search");
        /// Where the tibial P37 is looked for, on the scalp.
        p37_ms: Interval = "33,48", time("P37 search");
        /// Where the tibial N45 is looked for, on the scalp.
        n45_ms: Interval = "41,58", time("N45 search");
        /// The peak whose source is fitted, given 12 scalp channels with positions. Auto is P30, or the tibial P37.
        dipole: Option<DipolePeak> = "auto", Field::new("Dipole of");
        /// Peaks placed by hand, in ms, as in n20@C3'-Fz:19.5, or n20@C3'-Fz@right:19.5 when both sides are there.
        cursors: Pairs = "", Field::new("Moved cursors").set_by(Gesture::Cursors);
        /// The number of resamples of the trials behind the 95% interval of p4.
        bootstrap: Option<u32> = "200", Field::new("Bootstrap resamples").within(40.0, 10_000.0, "").while_live("off");
        /// Starts the bootstrap's random numbers.
        seed: u32 = "1", Field::new("Seed");
    }
}

impl SepSettings {
    /// Where a peak usually lies.
    pub(super) fn search_ms(&self, peak: Peak) -> Interval {
        match peak {
            Peak::N9 => self.n9_ms,
            Peak::N13 => self.n13_ms,
            Peak::P14 => self.p14_ms,
            Peak::N20 => self.n20_ms,
            Peak::P30 => self.p30_ms,
            Peak::N22 => self.n22_ms,
            Peak::P31 => self.p31_ms,
            Peak::P37 => self.p37_ms,
            Peak::N45 => self.n45_ms,
        }
    }

    /// Refuses values that contradict one another.
    pub(super) fn check(&self) -> Result<()> {
        let windows = [
            ("window_ms", Some(self.window_ms)),
            ("baseline_ms", self.baseline_ms),
        ];
        for (key, window_ms) in windows {
            if let Some(window_ms) = window_ms
                && !self.epoch_ms.overlaps(&window_ms)
            {
                let problem = format!(
                    "runs from {window_ms} ms, outside the epoch of {} ms. Change it, or epoch_ms.",
                    self.epoch_ms
                );
                return Err(Error::setting(key, problem));
            }
        }
        if let (Some(lower_hz), Some(upper_hz)) = (self.high_pass_hz, self.low_pass_hz)
            && lower_hz >= upper_hz
        {
            let problem = "is not above high_pass_hz, so nothing would pass. Raise it.";
            return Err(Error::setting("low_pass_hz", problem));
        }
        Ok(())
    }
}

/// The paper's filter, and no blanking.
macro_rules! hart {
    ($($extra:expr),*) => {
        &[("high_pass_hz", "20"), ("low_pass_hz", "off"), ("blank_ms", "off"), $($extra),*]
    };
}

/// After the paper's own protocol come the three refinements that it proposes.
pub const PRESETS: &[Preset] = &[
    Preset {
        name: "clinical",
        label: "Clinical",
        values: &[],
    },
    Preset {
        name: "hart-2003",
        label: "'t Hart 2003",
        values: hart!(),
    },
    Preset {
        name: "hart-2003-after-stimulus",
        label: "'t Hart 2003, after the stimulus",
        values: hart!(("window_ms", "5,90")),
    },
    Preset {
        name: "hart-2003-18-40",
        label: "'t Hart 2003, 18 to 40 ms",
        values: hart!(("window_ms", "18,40")),
    },
    Preset {
        name: "hart-2003-interpolated",
        label: "'t Hart 2003, interpolated",
        values: hart!(("interpolation", "10"), ("bins", "100")),
    },
];
