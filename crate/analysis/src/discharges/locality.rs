//! Naming a place no finer than its uncertainty allows.

use rolandic_head::atlas::{AAL, lobe};

use crate::source::Place;

/// The shares of the grey matter within a place's uncertainty that a gyrus, or one or two lobes, have to hold to be named.
const GYRUS_SHARE: f64 = 0.95;
const LOBE_SHARE: f64 = 0.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Hemisphere {
    Right,
    Left,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Extent {
    /// With its side.
    Gyrus(String),
    /// One or two, the likelier first.
    Lobes(Vec<&'static str>),
    /// Below the cortex, in the cerebellum, or among many lobes.
    Deep,
}

/// A place, named no finer than its uncertainty allows.
#[derive(Clone, Debug, PartialEq)]
pub struct Locality {
    /// None near the midline.
    pub hemisphere: Option<Hemisphere>,
    pub extent: Extent,
}

impl Locality {
    /// "right frontal lobe".
    pub fn words(&self) -> String {
        let side = self.hemisphere.map(|side| match side {
            Hemisphere::Right => "right",
            Hemisphere::Left => "left",
        });
        match (&self.extent, side) {
            (Extent::Gyrus(name), _) => name
                .replacen("Right", "right", 1)
                .replacen("Left", "left", 1),
            (Extent::Lobes(lobes), Some(side)) => format!("{side} {} lobe", lobes.join(" or ")),
            (Extent::Lobes(lobes), None) => {
                format!("{} lobe, near the midline", lobes.join(" or "))
            }
            (Extent::Deep, Some(side)) => format!("deep on the {side}"),
            (Extent::Deep, None) => "deep, near the midline".into(),
        }
    }
}

/// `shares` are those of the built-in atlas's labels, the largest first.
fn extent_of(shares: &[(u32, f64)]) -> Extent {
    if let Some(&(label, share)) = shares.first()
        && share >= GYRUS_SHARE
        && lobe(&AAL.name(label)).is_some()
    {
        return Extent::Gyrus(AAL.name(label));
    }
    let mut lobes: Vec<(&'static str, f64)> = Vec::new();
    for &(label, share) in shares {
        let Some(name) = lobe(&AAL.name(label)) else {
            continue;
        };
        match lobes.iter_mut().find(|(known, _)| *known == name) {
            Some((_, sum)) => *sum += share,
            None => lobes.push((name, share)),
        }
    }
    lobes.sort_by(|a, b| b.1.total_cmp(&a.1));
    for count in 1..=lobes.len().min(2) {
        if lobes[..count].iter().map(|(_, share)| share).sum::<f64>() >= LOBE_SHARE {
            return Extent::Lobes(lobes[..count].iter().map(|(name, _)| *name).collect());
        }
    }
    Extent::Deep
}

impl Place {
    /// By the built-in atlas, whose labels are known to belong to lobes.
    pub fn locality(&self, uncertainty_mm: f64) -> Locality {
        let [x, ..] = self.mni_mm;
        let side = if x > 0.0 {
            Hemisphere::Right
        } else {
            Hemisphere::Left
        };
        Locality {
            // Five sixths of a ball lie beyond a plane at half its radius.
            hemisphere: (x.abs() >= uncertainty_mm / 2.0).then_some(side),
            extent: extent_of(&AAL.shares_in_ball(self.mni_mm, uncertainty_mm)),
        }
    }
}
