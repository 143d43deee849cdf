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
    Sample {
        title: "Delayed SEP",
        about: "Two runs of the right hand, with slow conduction between the neck and the cortex.",
        truth: "N9 at 10 ms and N13 at 13 ms, which is on time; N20 at 28.5 ms, which is 9 ms late.",
        kind: "sep",
        settings: &[],
        make: evoked::delayed,
    },
    Sample {
        title: "Absent cortical SEP",
        about: "Two runs of the right hand. The stimulus reaches the neck and the brainstem, and not the cortex.",
        truth: "N9 at 10 ms, N13 at 13 ms and P14 at 14.5 ms; no N20 and no P30.",
        kind: "sep",
        settings: &[],
        make: evoked::absent,
    },
];
