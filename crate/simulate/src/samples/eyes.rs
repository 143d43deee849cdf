//! The samples that open on `eyes`.

use super::Sample;
use crate::eyes;

pub const SAMPLES: &[Sample] = &[
    Sample {
        title: "Eye movements",
        about: "The EOG during calibration, steps, pursuit, antisaccades and fixation.",
        truth: "a latency of 200 ms, a gain of 0.92 and 427°/s at 13.8°; pursuit at 0.90; 2 errors in 10 antisaccades; 3 square-wave jerks and 5 blinks.",
        kind: "eyes",
        settings: &[],
        make: eyes::healthy,
    },
    Sample {
        title: "Slow saccades and nystagmus",
        about: "An eye tracker during steps, pursuit and fixation.",
        truth: "a latency of 320 ms, a gain of 0.95 and 82°/s at 14.3°; pursuit at 0.60; nystagmus to the right, with a slow phase of 6°/s.",
        kind: "eyes",
        settings: &[],
        make: eyes::slow,
    },
];
