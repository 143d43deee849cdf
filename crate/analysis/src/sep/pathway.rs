//! The nerves, the levels of their pathway, and the peaks that each level gives.

use rolandic_common::choices;

choices! {
    pub enum Nerve { Median = "median", Tibial = "tibial" }
}

choices! {
    /// The side that was stimulated.
    pub enum Side { Right = "right", Left = "left" }
}

/// The level of the pathway that a derivation looks at, from the periphery to the cortex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Popliteal,
    Erb,
    Lumbar,
    Neck,
    /// From the scalp to a reference off the head, which picks up the brainstem's far field.
    Subcortical,
    Cortical,
    /// The hemisphere opposite a stimulated leg, which sees the far side of its source.
    Opposite,
}

choices! {
    /// For each nerve, in the order of the pathway.
    pub enum Peak {
        N9 = "n9", N13 = "n13", P14 = "p14", N20 = "n20", P30 = "p30",
        N8 = "n8", N22 = "n22", P31 = "p31", P37 = "p37", N45 = "n45", N37 = "n37",
    }
}

/// The conduction times that laboratories report.
pub const INTERVALS: &[(Peak, Peak)] = &[
    (Peak::N9, Peak::N13),
    (Peak::N13, Peak::N20),
    (Peak::P14, Peak::N20),
    (Peak::N9, Peak::N20),
    (Peak::N8, Peak::N22),
    (Peak::N22, Peak::P31),
    (Peak::P31, Peak::P37),
    (Peak::N22, Peak::P37),
];

impl Nerve {
    pub fn peaks(self) -> &'static [Peak] {
        match self {
            Self::Median => &[Peak::N9, Peak::N13, Peak::P14, Peak::N20, Peak::P30],
            Self::Tibial => &[
                Peak::N8,
                Peak::N22,
                Peak::P31,
                Peak::P37,
                Peak::N45,
                Peak::N37,
            ],
        }
    }

    /// The two peaks of the cortical complex, between which the amplitude is measured.
    pub fn cortical_pair(self) -> (Peak, Peak) {
        match self {
            Self::Median => (Peak::N20, Peak::P30),
            Self::Tibial => (Peak::P37, Peak::N45),
        }
    }

    /// Where the central conduction time begins: the best peak first.
    pub fn central_starts(self) -> [Peak; 2] {
        match self {
            Self::Median => [Peak::N13, Peak::P14],
            Self::Tibial => [Peak::N22, Peak::P31],
        }
    }

    /// The positive one of the two, whose field is the strongest.
    pub fn main_positivity(self) -> Peak {
        match self {
            Self::Median => Peak::P30,
            Self::Tibial => Peak::P37,
        }
    }
}

impl Peak {
    /// As a clinician writes it: N20.
    pub fn title(self) -> String {
        self.word().to_uppercase()
    }

    /// −1 for a negative peak, and 1 for a positive one.
    pub fn sign(self) -> f64 {
        if self.word().starts_with('n') {
            -1.0
        } else {
            1.0
        }
    }

    pub fn level(self) -> Level {
        match self {
            Self::N8 => Level::Popliteal,
            Self::N9 => Level::Erb,
            Self::N37 => Level::Opposite,
            Self::N13 => Level::Neck,
            Self::N22 => Level::Lumbar,
            Self::P14 | Self::P31 => Level::Subcortical,
            Self::N20 | Self::P30 | Self::P37 | Self::N45 => Level::Cortical,
        }
    }
}
