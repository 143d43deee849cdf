//! Whether the sentence may name a source. A dipole can be fitted to anything, so most of this is reasons not to.

use rolandic_common::Result;

use super::components::Decomposition;
use super::course::Course;
use super::episodes::{Pattern, Spread};
use super::locality::{Extent, Hemisphere, Locality};
use super::matching::Matching;
use super::rhythm::CYCLES;
use crate::Finding;

/// A component that accounts for less does not stand for the discharge.
const LEAST_PVAF_PERCENT: f64 = 20.0;

pub struct NamedSource {
    /// Counted from 1.
    pub component: u32,
    pub locality: Locality,
}

/// An absence has its reason, in words that follow "because". `repeats` tells whether a component comes again when the
/// discharges are resampled. It is slow, and is asked last.
pub fn name_source(
    course: &Course,
    matching: &Matching,
    decomposition: &Decomposition,
    repeats: impl FnOnce(u32) -> Result<bool>,
) -> Result<Finding<NamedSource, String>> {
    let because = |why: &str| Ok(Finding::Absent(why.into()));
    if !course.periodic.is_present() {
        return because("there is no periodic pattern");
    }
    let episode = course.episode_at(matching.run, matching.marked_s);
    let Some(episode) =
        episode.filter(|one| matching.is_discharge && one.pattern == Pattern::Periodic)
    else {
        return because("the marked wave is none of the periodic discharges");
    };
    let side = match episode.spread() {
        Some(Spread::Right) => Hemisphere::Right,
        Some(Spread::Left) => Hemisphere::Left,
        Some(Spread::Generalised) => return because("the discharges are generalised"),
        None => return because("the side of the discharges is unknown"),
    };
    if matching.averaged < CYCLES {
        return because("there are too few like discharges");
    }
    let leading = decomposition
        .sources()
        .next()
        .filter(|one| one.pvaf_percent >= LEAST_PVAF_PERCENT);
    let Some((component, source)) = leading.and_then(|one| Some((one, one.source()?))) else {
        return because("no one dipole explains a large part of them");
    };
    let locality = source.place.locality(source.uncertainty_mm);
    if locality.extent == Extent::Deep {
        return because("the dipole lies deep, as that of a wide sheet of cortex does");
    }
    if locality.hemisphere != Some(side) {
        return because("the dipole does not lie on the side of the discharges");
    }
    if !repeats(component.number)? {
        return because("the leading component changes with the discharges that are taken");
    }
    Ok(Finding::Present(NamedSource {
        component: component.number,
        locality,
    }))
}
