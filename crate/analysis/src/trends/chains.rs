//! The derivations of the longitudinal bipolar montage, and the regions that they make up.

use rolandic_common::labels::electrode;
use rolandic_head::electrodes;
use serde::{Deserialize, Serialize};

/// ACNS guideline 3, from the front to the back. Each site stands with its mirror image on the right.
const TEMPORAL: [[&str; 2]; 5] = [
    ["Fp1", "Fp2"],
    ["F7", "F8"],
    ["T7", "T8"],
    ["P7", "P8"],
    ["O1", "O2"],
];
const PARASAGITTAL: [[&str; 2]; 5] = [
    ["Fp1", "Fp2"],
    ["F3", "F4"],
    ["C3", "C4"],
    ["P3", "P4"],
    ["O1", "O2"],
];
const MIDLINE: [[&str; 1]; 3] = [["Fz"], ["Cz"], ["Pz"]];
/// Those of the whole montage.
pub(super) const MOST_LINKS: usize = 18;

/// A set of derivations whose values are pooled.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Region {
    /// Both hemispheres, without the midline.
    Both,
    Left,
    Right,
    LeftTemporal,
    RightTemporal,
    LeftParasagittal,
    RightParasagittal,
    Midline,
}

impl Region {
    pub const ALL: [Self; 8] = [
        Self::Both,
        Self::Left,
        Self::Right,
        Self::LeftTemporal,
        Self::RightTemporal,
        Self::LeftParasagittal,
        Self::RightParasagittal,
        Self::Midline,
    ];

    pub fn words(self) -> &'static str {
        match self {
            Self::Both => "both sides",
            Self::Left => "left",
            Self::Right => "right",
            Self::LeftTemporal => "left temporal",
            Self::RightTemporal => "right temporal",
            Self::LeftParasagittal => "left parasagittal",
            Self::RightParasagittal => "right parasagittal",
            Self::Midline => "midline",
        }
    }

    /// Whether the derivations of `chain` are among its own.
    pub(super) fn holds(self, chain: Self) -> bool {
        match self {
            Self::Both => chain != Self::Midline,
            Self::Left => matches!(chain, Self::LeftTemporal | Self::LeftParasagittal),
            Self::Right => matches!(chain, Self::RightTemporal | Self::RightParasagittal),
            _ => self == chain,
        }
    }
}

/// One derivation of a chain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Link {
    /// The front one first. A task needs no names.
    #[serde(skip)]
    pub electrodes: [&'static str; 2],
    pub chain: Region,
    /// Places among the channels. The second is subtracted, unless the recording is bipolar itself.
    pub row: usize,
    pub less: Option<usize>,
    /// The place among the links of its mirror image. On the midline that is its own.
    pub mirror: usize,
    /// The places of its two electrodes along the chain, from 0 at the front.
    pub sites: (usize, usize),
}

impl Link {
    pub fn name(&self) -> String {
        self.electrodes.join("-")
    }

    /// Whether it ends at O1 or O2.
    pub fn is_occipital(&self) -> bool {
        self.chain != Region::Midline && self.sites.1 == TEMPORAL.len() - 1
    }

    /// Whether it lies wholly in front of the central line, or ends on it.
    pub fn is_frontal(&self) -> bool {
        self.chain != Region::Midline && self.sites.1 <= TEMPORAL.len() / 2
    }

    pub fn skips_an_electrode(&self) -> bool {
        self.sites.1 - self.sites.0 > 1
    }
}

/// Finds derivations among channels, by their names.
struct Channels {
    /// Each channel's electrode, or in a bipolar recording its two.
    sites: Vec<(String, Option<String>)>,
}

impl Channels {
    fn new(names: &[&str]) -> Self {
        let is_bipolar = electrodes::is_bipolar(names.iter().copied());
        let sites = |name: &&str| match electrodes::pair(name) {
            Some((active, passive)) if is_bipolar => {
                (electrode(&active), Some(electrode(&passive)))
            }
            // The second electrode is the reference of all, as in Fp1-CPz.
            Some((active, _)) => (electrode(&active), None),
            None => (electrode(name), None),
        };
        Self {
            sites: names.iter().map(sites).collect(),
        }
    }

    /// The row of `front`, and that of `back` unless one channel holds their difference.
    fn derivation(&self, front: &str, back: &str) -> Option<(usize, Option<usize>)> {
        let find = |active: &str, passive: Option<&str>| {
            let wanted = (electrode(active), passive.map(electrode));
            self.sites.iter().position(|sites| *sites == wanted)
        };
        match find(front, Some(back)).or(find(back, Some(front))) {
            Some(row) => Some((row, None)),
            None => Some((find(front, None)?, Some(find(back, None)?))),
        }
    }

    /// Adds a chain and its mirror image. Both pass over a site that either lacks, so that the sides stay comparable.
    fn add_chains<const SIDES: usize>(
        &self,
        sites: &[[&'static str; SIDES]],
        chains: [Region; SIDES],
        links: &mut Vec<Link>,
    ) {
        let on_each_side = |front: usize, back: usize| -> Option<Vec<_>> {
            (0..SIDES)
                .map(|side| self.derivation(sites[front][side], sites[back][side]))
                .collect()
        };
        let mut front = 0;
        while front < sites.len() {
            let next =
                (front + 1..sites.len()).find_map(|back| Some((back, on_each_side(front, back)?)));
            let Some((back, derivations)) = next else {
                front += 1;
                continue;
            };
            let first = links.len();
            for (side, (row, less)) in derivations.into_iter().enumerate() {
                links.push(Link {
                    electrodes: [sites[front][side], sites[back][side]],
                    chain: chains[side],
                    row,
                    less,
                    mirror: first + SIDES - 1 - side,
                    sites: (front, back),
                });
            }
            front = back;
        }
    }
}

/// The derivations that channels of these `names` give. Empty if none lies on a hemisphere.
pub(super) fn links(names: &[&str]) -> Vec<Link> {
    let channels = Channels::new(names);
    let mut links = Vec::new();
    let temporal = [Region::LeftTemporal, Region::RightTemporal];
    channels.add_chains(&TEMPORAL, temporal, &mut links);
    // From Fp1 straight to O1 is neither chain.
    links.retain(|link| link.sites != (0, TEMPORAL.len() - 1));
    let parasagittal = [Region::LeftParasagittal, Region::RightParasagittal];
    channels.add_chains(&PARASAGITTAL, parasagittal, &mut links);
    links.retain(|link| link.sites != (0, PARASAGITTAL.len() - 1));
    if !links.is_empty() {
        channels.add_chains(&MIDLINE, [Region::Midline], &mut links);
    }
    links
}
