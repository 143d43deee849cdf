//! What the name of an electrode says about its place.

use rolandic_common::labels::{bare, is_ear, plain};
use rolandic_recording::Kind;

use super::Side;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Site {
    Scalp,
    Erb,
    Neck,
    Lumbar,
    Popliteal,
    /// Off the head and off the pathway: the sternum, the front of the neck, the iliac crest or the knee.
    Indifferent,
}

pub const STERNUM: &[&str] = &["sternum", "stern"];
pub const FRONT_OF_NECK: &[&str] = &["ac", "antneck", "anteriorneck"];
pub const ILIAC_CREST: &[&str] = &["ic", "icc", "iliac"];
pub const KNEE: &[&str] = &["pfp", "knee"];

pub fn site(name: &str, kind: Kind) -> Site {
    let name = bare(name);
    let active = name.split('-').next().unwrap_or_default();
    let indifferent = [STERNUM, FRONT_OF_NECK, ILIAC_CREST, KNEE].concat();
    if indifferent.contains(&active) {
        Site::Indifferent
    } else if active.contains("poplit") || ["pf", "pfd", "pfl", "pfr", "pop"].contains(&active) {
        Site::Popliteal
    } else if kind != Kind::Peripheral {
        Site::Scalp
    } else if name.contains("erb") || name.starts_with("ep") {
        Site::Erb
    } else if name.starts_with(['t', 'l']) || name.contains("lumb") {
        Site::Lumbar
    } else {
        Site::Neck
    }
}

/// The two electrodes of a channel that was recorded as a derivation. One against an ear is a plain electrode.
pub fn electrodes_in(name: &str) -> Option<(String, String)> {
    let name = bare(name);
    let (active, reference) = name.split_once('-')?;
    // In `Erb-L` and `Erb-right`, what follows the hyphen is a side.
    let is_side =
        side_of(reference).is_some() && !reference.contains("erb") && !reference.starts_with("ep");
    if is_side || is_ear(reference) {
        return None;
    }
    Some((active.to_owned(), reference.to_owned()))
}

/// The side that the name of an electrode off the head gives it: `Erb L`, `right Erb`, `EPr`, `PFl`.
pub fn side_of(name: &str) -> Option<Side> {
    let mut rest = plain(name).replace(['-', '_', '.'], "");
    for site in ["erb's", "erb", "ep", "popliteal", "pf"] {
        rest = rest.replacen(site, "", 1);
    }
    match rest.as_str() {
        "r" | "rt" | "right" | "2" => Some(Side::Right),
        "l" | "lt" | "left" | "1" => Some(Side::Left),
        _ => None,
    }
}

/// Where a scalp electrode lies, as far as the polarity of an SEP depends on it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    Frontal,
    Vertex,
    /// Central or parietal, on the side of the stimulus.
    SameSide,
    OppositeSide,
    /// Central or parietal and off the midline, where the stimulated side is not known.
    EitherSide,
    Other,
}

pub fn region(name: &str, stimulated: Option<Side>) -> Region {
    let name = bare(name);
    let electrode = name.split('-').next().unwrap_or_default();
    let hemisphere = match electrode.trim_end_matches('\'') {
        "fz" | "fpz" | "afz" | "f3" | "f4" => return Region::Frontal,
        "cz" | "cpz" | "pz" => return Region::Vertex,
        "ci" | "cpi" => return Region::SameSide,
        "cc" | "cpc" => return Region::OppositeSide,
        "c1" | "cp1" | "c3" | "cp3" | "p3" => Side::Left,
        "c2" | "cp2" | "c4" | "cp4" | "p4" => Side::Right,
        _ => return Region::Other,
    };
    match stimulated {
        Some(side) if side == hemisphere => Region::SameSide,
        Some(_) => Region::OppositeSide,
        None => Region::EitherSide,
    }
}
