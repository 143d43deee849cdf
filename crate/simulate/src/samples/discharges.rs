//! The samples that open on `discharges`.

use super::Sample;
use crate::discharges;

pub const SAMPLES: &[Sample] = &[
    Sample {
        title: "Periodic discharges",
        about: "Three sources that fire together, with blinks and mains.",
        truth: "every 1.1 s, from (30, 32, 24), (−34, −20, 30) and (4, −8, 6) mm in the sphere, through other conductivities than are fitted.",
        kind: "discharges",
        settings: &[("preset", "jung-2007"), ("threshold", "0.75")],
        make: discharges::three_sources,
    },
    Sample {
        title: "Lateralised discharges",
        about: "Uneven sharp waves over one temporal lobe, on a slow background.",
        truth: "1 Hz, from the left temporal lobe.",
        kind: "discharges",
        settings: &[],
        make: discharges::lateralised,
    },
    Sample {
        title: "Generalised discharges",
        about: "Sharp waves over both sides at once, which have no one source.",
        truth: "1.6 Hz, from both frontal lobes and the midline.",
        kind: "discharges",
        settings: &[],
        make: discharges::generalised,
    },
    Sample {
        title: "ECG artefact",
        about: "The heartbeat on the scalp, which looks periodic and is no discharge.",
        truth: "no discharges; 73 beats a minute.",
        kind: "discharges",
        settings: &[],
        make: discharges::heartbeat,
    },
    Sample {
        title: "A pattern that comes and goes",
        about: "Half an hour of intensive care, with a timeline of its episodes.",
        truth: "right frontal discharges at 0.9 Hz from minute 3 to 10, at 1.5 Hz from 18 to 22 and then at 3 Hz for 45 s; generalised delta from 13 to 15; left temporal discharges from 26 to 28.",
        kind: "discharges",
        settings: &[],
        make: discharges::coming_and_going,
    },
];
