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

choices! {
    pub enum Montage { Clinical = "clinical", Hart2003 = "hart-2003" }
}

settings! {
    pub struct SepSettings {
        /// The stimulated nerve. It decides which peaks are looked for. Unless it is given, a file or marker that says "tibial" chooses it.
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
        /// How far beyond its usual window a delayed response is sought.
        late_ms: f64 = "20", Field::new("Seek a delay of up to").within(0.0, 100.0, "ms").main();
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
        /// Where the stimuli keep their phase to mains, it is fitted before each stimulus and subtracted.
        remove_mains: bool = "on", Field::new("Remove locked mains");
        /// The references that are preferred when derivations are found: Fz and the other Erb's point, or the paper's Cz, neck and sternum.
        montage: Montage = "clinical", Field::new("Preferred references");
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
        /// Where the tibial N8 is looked for, behind the knee.
        n8_ms: Interval = "6,13", time("N8 search");
        /// Where the tibial N22 is looked for, over the lower spine.
        n22_ms: Interval = "18,28", time("N22 search");
        /// Where the tibial P31 is looked for, from the scalp to the neck.
        p31_ms: Interval = "27,36", time("P31 search");
        /// Where the tibial P37 is looked for, on the scalp.
        p37_ms: Interval = "33,48", time("P37 search");
        /// Where the tibial N45 is looked for, on the scalp.
        n45_ms: Interval = "41,58", time("N45 search");
        /// Where the tibial N37 is looked for, over the hemisphere opposite the leg.
        n37_ms: Interval = "33,48", time("N37 search");
        /// The peak whose source is fitted, given 12 scalp channels with positions. Auto is P30, or the tibial P37.
        dipole: Option<DipolePeak> = "auto", Field::new("Dipole of");
        /// Peaks placed by hand, in ms, as in n20@C3'-Fz:19.5, or n20@C3'-Fz@right:19.5 when both sides are there.
        cursors: Pairs = "", Field::new("Moved cursors").set_by(Gesture::Cursors);
        /// The number of resamples of the trials behind the 95% interval of p4.
        bootstrap: Option<u32> = "200", Field::new("Bootstrap resamples").within(40.0, 10_000.0, "").while_live("off");
        /// Starts the random numbers behind the noise's limit and the bootstrap.
        seed: u32 = "1", Field::new("Seed");
    }
}

const FOR_TRIALS: &[&str] = &[
    "trigger",
    "right_trigger",
    "left_trigger",
    "high_pass_hz",
    "low_pass_hz",
    "reject_uv",
    "blank_ms",
    "remove_mains",
    "bad_spans_s",
    "bootstrap",
    "seed",
];

/// In one epoch: four seconds at 25 kHz.
const MOST_SAMPLES: f64 = 100_000.0;
/// In one table of the consistency, of which the bootstrap holds about eight: 500 MB in all.
const MOST_VALUES: f64 = 8e6;

impl SepSettings {
    /// Where a peak usually lies.
    pub(super) fn search_ms(&self, peak: Peak) -> Interval {
        match peak {
            Peak::N9 => self.n9_ms,
            Peak::N13 => self.n13_ms,
            Peak::P14 => self.p14_ms,
            Peak::N20 => self.n20_ms,
            Peak::P30 => self.p30_ms,
            Peak::N8 => self.n8_ms,
            Peak::N37 => self.n37_ms,
            Peak::N22 => self.n22_ms,
            Peak::P31 => self.p31_ms,
            Peak::P37 => self.p37_ms,
            Peak::N45 => self.n45_ms,
        }
    }

    /// The keys that have no bearing on this nerve, or on files that are all stored averages.
    pub(super) fn unused(&self, has_trials: bool) -> Vec<String> {
        let others = Peak::ALL
            .iter()
            .filter(|peak| !self.nerve.peaks().contains(peak));
        let mut keys: Vec<String> = others.map(|peak| format!("{peak}_ms")).collect();
        if !has_trials {
            keys.extend(FOR_TRIALS.iter().map(|&key| key.to_owned()));
        }
        keys
    }

    /// Refuses values that are each allowed, and together would not fit in memory.
    pub(super) fn check_size(&self, channels: usize, rate_hz: f64, has_trials: bool) -> Result<()> {
        let samples = |span_ms: f64| span_ms * rate_hz / 1000.0;
        let in_epoch = samples(self.epoch_ms.end - self.epoch_ms.start);
        let finer = f64::from(self.interpolation);
        let in_window = finer * in_epoch.min(samples(self.window_ms.end - self.window_ms.start));
        let mut rows = channels as f64;
        if has_trials && let Some(resamples) = self.bootstrap {
            // The bootstrap holds its resamples, and 200 groups of trials.
            rows = rows.max(f64::from(resamples.max(200)));
        }
        if in_epoch > MOST_SAMPLES {
            return Err(Error::over_limit(format!(
                "The epoch holds {in_epoch:.0} samples, and at most {MOST_SAMPLES} can be searched. Shorten \"Epoch\" (epoch_ms)."
            )));
        }
        if rows * in_window > MOST_VALUES {
            return Err(Error::over_limit(format!(
                "Consistency over {in_window:.0} samples would not fit in memory. Shorten \"Consistency window\" (window_ms), or lower \"Interpolation\" (interpolation) or \"Bootstrap resamples\" (bootstrap)."
            )));
        }
        Ok(())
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

/// The paper's filter, derivations and windows, and no other step.
macro_rules! hart {
    ($($extra:expr),*) => {
        &[("high_pass_hz", "20"), ("low_pass_hz", "off"), ("blank_ms", "off"), ("late_ms", "0"), ("remove_mains", "off"), ("montage", "hart-2003"), $($extra),*]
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
