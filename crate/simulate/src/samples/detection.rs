//! The samples that open on `detection`.

use super::Sample;
use crate::evoked;

pub const SAMPLES: &[Sample] = &[Sample {
    title: "Monitoring an operation",
    about: "Ten minutes of tibial stimuli, in which the response is lost and returns.",
    truth: "the response slows by 6 ms from 180 s, fades from 230 s, is gone from 270 to 380 s, and is back by 430 s.",
    kind: "detection",
    settings: &[("monitor", "on")],
    make: evoked::operation,
}];
