//! The montages in which each electrode has a reference of its own: an ear, or its neighbours.

use rolandic_common::labels::{electrode, is_ear};
use rolandic_common::{Code, Error, Result};
use rolandic_signal::clusters::distance;

use super::{Builder, ON_MIDLINE, Reference, is_bipolar};

/// The order of a referential page (ACNS guideline 3). Other electrodes follow.
const REFERENTIAL: [&[&str]; 5] = [
    &["F7", "T7", "P7"],
    &["F8", "T8", "P8"],
    &["Fp1", "F3", "C3", "P3", "O1"],
    &["Fp2", "F4", "C4", "P4", "O2"],
    &["Fz", "Cz", "Pz"],
];
/// Hjorth's (1975) Laplacian takes the four nearest electrodes. At the rim of the cap, where the fourth lies more than
/// this many times as far as the nearest, it takes three.
const NEIGHBOURS: usize = 4;
const FURTHEST_NEIGHBOUR: f64 = 1.6;
/// With fewer electrodes, the nearest ones are no neighbours.
const FEWEST_FOR_LAPLACIAN: usize = 16;

impl Builder<'_> {
    /// The electrodes with a known place, less the ears, in the order of a referential page and each with its group.
    fn scalp(&self) -> Vec<(usize, usize)> {
        if is_bipolar(self.recording) {
            return Vec::new();
        }
        let mut placed = Vec::new();
        for (index, channel) in self.recording.channels().iter().enumerate() {
            if self.directions[index].is_none() || is_ear(&channel.name) {
                continue;
            }
            let own = electrode(&channel.name);
            let listed = REFERENTIAL.iter().enumerate().find_map(|(group, sites)| {
                Some((group, sites.iter().position(|site| electrode(site) == own)?))
            });
            placed.push((listed.unwrap_or((REFERENTIAL.len(), 0)), index));
        }
        placed.sort_unstable();
        let with_group = |((group, _), index)| (index, group);
        placed.into_iter().map(with_group).collect()
    }

    pub fn ears(&mut self) -> Result<()> {
        let labels = self.recording.labels();
        let find = |name: &str| labels.find(name).ok().flatten();
        let ears = find("A1").zip(find("A2")).or(find("M1").zip(find("M2")));
        let scalp = self.scalp();
        let Some((left, right)) = ears.filter(|_| !scalp.is_empty()) else {
            return Err(Error::new(
                Code::NoChannels,
                "This montage needs the channels A1 and A2, or M1 and M2, and scalp electrodes with 10-20 names.",
            ));
        };
        for (index, group) in scalp {
            let reference = match self.across(index) {
                across if across <= -ON_MIDLINE => Reference::Channel(left),
                across if across >= ON_MIDLINE => Reference::Channel(right),
                _ => Reference::Mean(vec![left, right]),
            };
            self.add(index, reference, group);
        }
        self.add_polygraphy(REFERENTIAL.len() + 1);
        Ok(())
    }

    pub fn laplacian(&mut self) -> Result<()> {
        let scalp = self.scalp();
        if scalp.len() < FEWEST_FOR_LAPLACIAN {
            let message = format!(
                "A Laplacian needs at least {FEWEST_FOR_LAPLACIAN} electrodes against one reference, with 10-20 names or positions. This recording has {}.",
                scalp.len()
            );
            return Err(Error::new(Code::NoChannels, message));
        }
        for &(index, group) in &scalp {
            let away = |&(other, _): &(usize, usize)| {
                let away = distance(self.directions[index]?, self.directions[other]?);
                (away > 0.0).then_some((away, other))
            };
            let mut near: Vec<(f64, usize)> = scalp.iter().filter_map(away).collect();
            near.sort_by(|a, b| a.0.total_cmp(&b.0));
            near.truncate(NEIGHBOURS);
            if near.len() == NEIGHBOURS && near[NEIGHBOURS - 1].0 > FURTHEST_NEIGHBOUR * near[0].0 {
                near.pop();
            }
            let neighbours = near.into_iter().map(|(_, other)| other).collect();
            self.add(index, Reference::Mean(neighbours), group);
        }
        self.add_polygraphy(REFERENTIAL.len() + 1);
        Ok(())
    }
}
