//! The samples that open on `hrv`.

use super::Sample;
use crate::heart;

pub const SAMPLES: &[Sample] = &[Sample {
    title: "Heart rate and its reflexes",
    about: "Five minutes of rest, deep breathing, a Valsalva manoeuvre, and standing up.",
    truth: "LF 800 ms² and HF 450 ms², with three premature beats; ratios of 1.30 in deep breathing, 1.60 for the Valsalva manoeuvre and 1.30 on standing.",
    kind: "hrv",
    settings: &[],
    make: heart::autonomic_tests,
}];
