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
    Sample {
        title: "Holmes tremor",
        about: "A slow, large tremor of one hand at rest, held out, and reaching.",
        truth: "2.7 Hz with a taller second harmonic, of 25, 50 and 100 milli-g.",
        kind: "tremor",
        settings: &[],
        make: tremor::workup::holmes,
    },
    Sample {
        title: "Orthostatic tremor",
        about: "Both legs while standing, each with a sensor and a muscle.",
        truth: "16 Hz, from one clock for both legs.",
        kind: "tremor",
        settings: &[],
        make: tremor::workup::orthostatic,
    },
    Sample {
        title: "Re-emergent tremor",
        about: "One hand at rest, and then held out.",
        truth: "5.0 Hz, which stops when the hand is lifted and is back after 8 s.",
        kind: "tremor",
        settings: &[],
        make: tremor::workup::reemergent,
    },
    Sample {
        title: "Functional tremor",
        about: "The right hand held out, while the left taps, the patient counts, and the left moves on cue.",
        truth: "6 Hz after 400 ms of coactivation. It follows the taps at 3 Hz, falls to 30% of its size under distraction, and to 20% after each cue.",
        kind: "tremor",
        settings: &[],
        make: tremor::workup::functional,
    },
];
