//! The sample that opens on `trends`.

use super::Sample;
use crate::background;

pub const SAMPLES: &[Sample] = &[Sample {
    title: "A background that changes",
    about: "Twelve minutes at a glance: awake, one side weaker, then burst suppression.",
    truth: "a posterior rhythm of 9.5 Hz for 8 minutes; half the voltage on the right from minute 4 to 8; then suppression for 6 s of every 10.",
    kind: "trends",
    settings: &[],
    make: background::changing,
}];
