//! The derivations that a laboratory would read, found from the names of the electrodes.

use rolandic_common::labels::{Labels, bare};

use super::electrodes::{
    FRONT_OF_NECK, ILIAC_CREST, KNEE, STERNUM, Site, electrodes_in, side_of, site,
};
use super::settings::Montage;
use super::{Nerve, SepSettings, Side};
use crate::pipeline::Leads;

/// An evoked-potential machine stores a few derivations ready made; a longer list of them is an EEG montage.
const MOST_READY_MADE: usize = 8;

const FRONT: &[&str] = &["Fz", "Fpz'", "Fpz", "AFz"];
const LEFT_HAND_AREA: &[&str] = &["C3'", "CP3", "C3"];
const RIGHT_HAND_AREA: &[&str] = &["C4'", "CP4", "C4"];

/// The rows of an active electrode and of its reference. Without one, it is read against the recording's.
pub type Pair = (usize, Option<usize>);

fn both(active: Option<usize>, reference: Option<usize>) -> Option<Pair> {
    Some((active?, Some(reference?))).filter(|_| active != reference)
}

struct Electrodes<'a> {
    leads: &'a Leads,
    labels: Labels,
    side: Option<Side>,
}

/// From the periphery to the cortex. Where the stimulated side is not known, both sides' are given.
pub fn usual(leads: &Leads, settings: &SepSettings, side: Option<Side>) -> Vec<Pair> {
    let electrodes = Electrodes {
        leads,
        labels: leads.labels(),
        side,
    };
    let is_ready_made = |&row: &usize| electrodes_in(leads.name(row)).is_some();
    let mut pairs: Vec<Pair> = leads
        .rows()
        .filter(is_ready_made)
        .map(|row| (row, None))
        .collect();
    if pairs.len() > MOST_READY_MADE {
        pairs.clear();
    }
    pairs.extend(match settings.nerve {
        Nerve::Median => electrodes.of_arm(settings.montage),
        Nerve::Tibial => electrodes.of_leg(),
    });
    pairs
}

impl Electrodes<'_> {
    fn first(&self, names: &[&str]) -> Option<usize> {
        names
            .iter()
            .find_map(|name| self.labels.find(name).ok().flatten())
    }

    fn at(&self, wanted: Site) -> Vec<usize> {
        let is_there = |&row: &usize| {
            let channel = &self.leads.channels[row];
            electrodes_in(&channel.name).is_none() && site(&channel.name, channel.kind) == wanted
        };
        self.leads.rows().filter(is_there).collect()
    }

    fn is_on_other_side(&self, row: usize) -> bool {
        let name = self.leads.name(row);
        let sides = self.side.zip(side_of(name));
        ["epc", "erbc"].contains(&bare(name).as_str()) || sides.is_some_and(|(a, b)| a != b)
    }

    /// Over the hand area on the side of the stimulus, and on the opposite side.
    fn hemispheres(&self) -> (Option<usize>, Option<usize>) {
        let (same, opposite) = match self.side {
            Some(Side::Right) => (RIGHT_HAND_AREA, LEFT_HAND_AREA),
            Some(Side::Left) => (LEFT_HAND_AREA, RIGHT_HAND_AREA),
            None => (&[][..], &[][..]),
        };
        (
            self.first(&["CPi", "Ci"]).or(self.first(same)),
            self.first(&["CPc", "Cc"]).or(self.first(opposite)),
        )
    }

    /// The electrode over the cervical spine, and the one on the front of the neck.
    fn neck(&self) -> (Option<usize>, Option<usize>) {
        let plain_neck = self.first(&["Neck"]);
        let mut spine = self
            .at(Site::Neck)
            .into_iter()
            .find(|&row| Some(row) != plain_neck);
        // 't Hart calls the sixth vertebra C6. On a cap with that electrode, C5 would be there too.
        if spine.is_none() && plain_neck.is_some() && self.first(&["C5"]).is_none() {
            spine = self.first(&["C6"]);
        }
        match spine {
            Some(_) => (spine, self.first(FRONT_OF_NECK).or(plain_neck)),
            None => (plain_neck, self.first(FRONT_OF_NECK)),
        }
    }

    fn of_arm(&self, montage: Montage) -> Vec<Pair> {
        let front = self.first(FRONT);
        let (same, opposite) = self.hemispheres();
        let (spine, throat) = self.neck();
        let (far_erb, near_erb): (Vec<usize>, Vec<usize>) = self
            .at(Site::Erb)
            .into_iter()
            .partition(|&row| self.is_on_other_side(row));
        let far_erb = far_erb.first().copied();
        let reference = |clinical: Option<usize>, paper: Option<usize>| match montage {
            Montage::Clinical => clinical.or(paper),
            Montage::Hart2003 => paper.or(clinical),
        };

        let mut pairs = Vec::new();
        for erb in near_erb {
            pairs.push((erb, reference(far_erb.or(front), self.first(STERNUM))));
        }
        pairs.extend(spine.map(|spine| (spine, reference(front, throat))));
        pairs.extend(both(same, far_erb));
        let cortices = match opposite {
            Some(_) => vec![opposite],
            None if self.side.is_some() => Vec::new(),
            None => vec![self.first(LEFT_HAND_AREA), self.first(RIGHT_HAND_AREA)],
        };
        for cortex in cortices {
            pairs.extend(both(cortex, reference(front.or(same), self.first(&["Cz"]))));
        }
        pairs
    }

    fn of_leg(&self) -> Vec<Pair> {
        let front = self.first(FRONT);
        let (same, opposite) = self.hemispheres();
        let mut pairs = Vec::new();
        for fossa in self.at(Site::Popliteal) {
            if !self.is_on_other_side(fossa) {
                pairs.push((fossa, self.first(KNEE)));
            }
        }
        pairs.extend(
            self.at(Site::Lumbar)
                .first()
                .map(|&spine| (spine, self.first(ILIAC_CREST))),
        );
        pairs.extend(both(front, self.neck().0));
        pairs.extend(both(self.first(&["Cz'", "CPz", "Cz"]), front));
        // The leg's cortex lies in the fissure and faces across it, so P37 shows on the side of the stimulus.
        pairs.extend(both(same, opposite));
        pairs.extend(both(opposite, front));
        pairs
    }
}
