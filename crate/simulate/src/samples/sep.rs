//! The samples that open on `sep`.

use super::Sample;
use crate::evoked;

pub const SAMPLES: &[Sample] = &[
    Sample {
        title: "Median SEP of both hands",
        about: "Two runs of single trials for each hand, from Erb's point to the cortex.",
        truth: "N9 at 10 ms and N13 at 13 ms; N20 at 19.5 ms on the right, and 3 ms later and 40% smaller on the left.",
        kind: "sep",
        settings: &[],
        make: evoked::two_hands,
    },
    Sample {
        title: "Tibial SEP",
        about: "500 stimuli to the right ankle. Try Detection on it too.",
        truth: "N22 at 22 ms, P31 at 31 ms, P37 at 39 ms and N45 at 48 ms.",
        kind: "sep",
        settings: &[("nerve", "tibial")],
        make: evoked::tibial_study,
    },
];
