//! The samples that open on `tremor`.

use super::Sample;
use crate::tremor;

pub const SAMPLES: &[Sample] = &[
    Sample {
        title: "Parkinsonian rest tremor",
        about: "Both hands at rest, with flexor and extensor firing in turn.",
        truth: "4.8 Hz on the right and a weaker 5.1 Hz on the left, alternating bursts of 75 ms, and a knock at 41 s.",
        kind: "tremor",
        settings: &[],
        make: tremor::parkinsonian,
    },
    Sample {
        title: "Essential tremor",
        about: "One hand held out, with flexor and extensor firing together.",
        truth: "6.8 Hz, with synchronous bursts of 60 ms.",
        kind: "tremor",
        settings: &[],
        make: tremor::essential,
    },
    Sample {
        title: "Physiological tremor under load",
        about: "The hand free, and then with 500 g and 1,000 g on it.",
        truth: "a resonance at 8.5, 6.3 and 5.2 Hz, and no bursts.",
        kind: "tremor",
        settings: &[],
        make: tremor::physiological,
    },
    Sample {
        title: "Tremor before and after surgery",
        about: "One patient's hand at rest, twice.",
        truth: "4.8 Hz and 150 milli-g before, and 7.0 Hz and 3 milli-g after.",
        kind: "tremor",
        settings: &[],
        make: tremor::surgery,
    },
];
