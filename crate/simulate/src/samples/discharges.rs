//! The samples that open on `discharges`.

use super::Sample;
use crate::discharges;

pub const SAMPLES: &[Sample] = &[Sample {
    title: "Periodic discharges",
    about: "Three sources that fire together, with blinks and mains.",
    truth: "every 1.1 s, from (30, 32, 24), (−34, −20, 30) and (4, −8, 6) mm in the sphere, through other conductivities than are fitted.",
    kind: "discharges",
    settings: &[("preset", "jung-2007"), ("threshold", "0.75")],
    make: discharges::three_sources,
}];
