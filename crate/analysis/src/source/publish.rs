//! The public names of a fitted source.

use rolandic_common::text::capitalised;

use super::{Place, SourceFit};
use crate::Qualifiers;
use crate::sheet::Sheet;

impl Place {
    /// The labels are ranked by `at`.
    pub(crate) fn publish(&self, of: &Qualifiers, sheet: &mut Sheet) {
        sheet.point("mni", of, self.mni_mm, "mm");
        sheet.point("talairach", of, self.talairach_mm, "mm");
        for (rank, label) in (1..).zip(&self.labels) {
            sheet.labelled(
                "atlas_distance",
                &of.at(f64::from(rank)),
                label.distance_mm,
                "mm",
                &label.name,
            );
        }
        sheet.optional("brodmann_area", of, self.brodmann_area.map(f64::from), "");
    }
}

impl SourceFit {
    pub(crate) fn publish(&self, of: &Qualifiers, sheet: &mut Sheet) {
        sheet.optional("residual_variance", of, self.residual_percent(), "%");
        if let Some(dipole) = self.dipole.filter(|dipole| dipole.is_inside) {
            sheet.point("dipole", of, dipole.position_mm, "mm");
            sheet.point("moment", of, dipole.moment_nam, "nAm");
        }
        sheet.optional("moment", of, self.moment_nam(), "nAm");
        if let Some(source) = self.source.present() {
            sheet.measure("dipole_uncertainty", of, source.uncertainty_mm, "mm");
            sheet.measure("dipole_scatter", of, source.scatter_mm, "mm");
            source.place.publish(of, sheet);
            sheet.direction("mni_direction", of, source.direction);
        }
    }
}

/// The words for these measures; none for any other.
pub fn label(name: &str) -> Option<String> {
    let fixed = match name {
        "residual_variance" => "Residual variance",
        "moment" => "Dipole moment",
        "dipole_uncertainty" => "Uncertainty of the position",
        "dipole_scatter" => "Uncertainty from noise and the skull alone",
        "atlas_distance" => "Atlas labels, by distance",
        "brodmann_area" => "Brodmann area",
        _ => return coordinate_label(name),
    };
    Some(fixed.into())
}

fn coordinate_label(name: &str) -> Option<String> {
    let (quantity, axis) = name.rsplit_once('_')?;
    let way = match axis {
        "x" => "right",
        "y" => "front",
        "z" => "up",
        _ => return None,
    };
    Some(format!(
        "{} {axis} ({way})",
        capitalised(&quantity.replace("mni", "MNI"))
    ))
}
