//! The sentence and the public names of `dipole`.

use rolandic_common::text::amount;

use super::{DipoleResult, MapNoise};
use crate::sheet::{Publish, Sheet, Units};
use crate::source::{MirroredPair, Place};
use crate::{Finding, Qualifiers, source};

impl DipoleResult {
    /// None where it is unknown.
    pub fn noise(&self) -> Option<&MapNoise> {
        match &self.above_noise {
            Finding::Present(noise) | Finding::Absent(noise) => Some(noise),
            Finding::Undecided(_) => None,
        }
    }

    /// Why the best single dipole may mean nothing, however well it fits.
    pub fn doubt(&self) -> Option<&'static str> {
        match self.above_noise {
            Finding::Absent(_) => Some("may be noise"),
            _ if self.mirrored_pair.is_present() => Some("two sources fit better"),
            _ => None,
        }
    }
}

/// Without its distance, which is small beside the uncertainty.
fn nearest_region(place: &Place) -> &str {
    place
        .labels
        .first()
        .map_or("far from any labelled region", |label| &label.name)
}

impl Publish for DipoleResult {
    fn summary(&self) -> String {
        let time = amount(self.latency_ms, "ms");
        if let Finding::Absent(noise) = &self.above_noise {
            return format!(
                "The map at {time} does not exceed its noise, so no source is given. Its field is {}; one over {} would have been seen.",
                amount(self.field_uv, "uV"),
                amount(noise.limit_uv, "uV")
            );
        }
        let found = match (self.mirrored_pair.present(), &self.fit.source) {
            (Some(pair), _) => format!(
                "Two mirrored sources explain the map at {time} clearly better than one. They lie near these: {} and {}.",
                nearest_region(&pair.right.place),
                nearest_region(&pair.left.place)
            ),
            (None, Finding::Present(source)) => format!(
                "The map at {time} fits one source: {}, give or take {:.0} mm.",
                nearest_region(&source.place),
                source.uncertainty_mm
            ),
            (None, Finding::Absent(_)) => {
                return format!("No single dipole within the brain explains the map at {time}.");
            }
            (None, Finding::Undecided(why)) => {
                return format!("No source is given for the map at {time}, because {why}.");
            }
        };
        if self.noise().is_none() {
            return format!(
                "{found} The noise of this average is unknown, so that cannot be checked."
            );
        }
        found
    }

    fn publish(&self, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        sheet.optional("trials", all, self.trials, "");
        sheet.measure("latency", all, self.latency_ms, "ms");
        sheet.measure("field_strength", all, self.field_uv, "uV");
        sheet.finding("map_exceeds_noise", all, &self.above_noise);
        if let Some(noise) = self.noise() {
            sheet.measure("field_noise", all, noise.usual_uv, "uV");
            sheet.measure("field_limit", all, noise.limit_uv, "uV");
        }
        sheet.doubting(self.doubt(), |sheet| self.fit.publish(all, sheet));
        sheet.finding("mirrored_pair", all, &self.mirrored_pair);
        if let Some(pair) = self.mirrored_pair.present() {
            publish_pair(pair, sheet);
        }
        sheet.curve("field_strength", all, &self.fields, Units::WAVE);
        if let Some(limits) = &self.limits {
            sheet.curve("field_limit", all, limits, Units::WAVE);
        }
        sheet.channel_curves("average", all, &self.averages, Units::WAVE);
        sheet.cap(&self.cap);
    }
}

fn publish_pair(pair: &MirroredPair, sheet: &mut Sheet) {
    let all = Qualifiers::NONE;
    sheet.measure("pair_residual_variance", all, pair.residual_percent, "%");
    for (side, source) in [("right", &pair.right), ("left", &pair.left)] {
        let of = all.condition(side);
        sheet.point("pair_mni", &of, source.place.mni_mm, "mm");
        sheet.labelled(
            "pair_moment",
            &of,
            source.moment_nam,
            "nAm",
            &source.place.region(),
        );
    }
}

pub fn label(name: &str) -> String {
    match name {
        "latency" => "Time of the map".into(),
        "trials" => "Trials averaged".into(),
        "field_strength" => "Strength of the map (SD over the electrodes)".into(),
        "field_noise" => "Usual strength of its noise".into(),
        "field_limit" => "Strength that it has to exceed".into(),
        "map_exceeds_noise" => "The map exceeds its noise (1 is yes)".into(),
        "mirrored_pair" => "A mirrored pair fits clearly better (1 is yes)".into(),
        "pair_residual_variance" => "Residual variance of the pair".into(),
        "pair_moment" => "Moments of the pair".into(),
        "pair_mni_x" => "The pair's MNI x (right)".into(),
        "pair_mni_y" => "The pair's MNI y (front)".into(),
        "pair_mni_z" => "The pair's MNI z (up)".into(),
        _ => source::label(name).unwrap_or_else(|| crate::naming::spelt(name)),
    }
}
