//! The dipole of a cortical peak on each side, and the two hemispheres compared.

use rolandic_head::dipole::Dipole;
use rolandic_head::shells::dot;
use rolandic_signal::clusters::distance;
use rolandic_signal::peaks::largest;

use super::average::Average;
use super::peaks::Reading;
use super::{Examination, cortical_pair};
use crate::Qualifiers;
use crate::outcome::Findings;
use crate::sources::{FEWEST_ELECTRODES, Localiser};

impl Examination<'_> {
    /// None, silently, for a peak that is uncertain and for a montage too small to expect a source from.
    pub(super) fn source(
        &self,
        average: &Average,
        readings: &[Reading],
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> Option<Dipole> {
        let (first, second) = cortical_pair(&self.settings.nerve);
        let peak = match self.settings.dipole.as_deref()? {
            "auto" if first == "n20" => second,
            "auto" => first,
            peak => peak,
        };
        let value = |quantity: &str, at: usize| {
            findings.value(&format!("{peak}_{quantity}"), &readings[at].of)
        };
        let clear = (0..readings.len())
            .filter(|&at| value("latency", at).is_some() && value("uncertain", at) != Some(1.0));
        let at_ms = value("latency", largest(clear, |at| readings[at].size_uv)?)?;
        let rows: Vec<usize> = self
            .scalp
            .iter()
            .copied()
            .filter(|&row| average.trials[row] > 0.0)
            .collect();
        (rows.len() >= FEWEST_ELECTRODES).then_some(())?;
        let localiser = Localiser::new(&self.selection, &rows, findings).ok()?;
        let at = largest(0..average.times_ms.len(), |at| {
            -(average.times_ms[at] - at_ms).abs()
        })?;
        findings.labelled("dipole_latency", of, at_ms, "ms", peak.to_uppercase());
        let map: Vec<f64> = rows.iter().map(|&row| average.waves[(row, at)]).collect();
        localiser.locate_or_warn(&map, &self.anatomy, of, findings)
    }
}

/// Between the sources of the right and the left stimulus, with one hemisphere mirrored onto the other.
pub(super) fn compare(right: &Dipole, left: &Dipole, findings: &mut Findings) {
    let mirrored = |[x, y, z]: [f64; 3]| [-x, y, z];
    let [a, b] = [right, left].map(|dipole| dot(dipole.moment_nam, dipole.moment_nam).sqrt());
    let cosine = dot(mirrored(right.moment_nam), left.moment_nam) / a / b;
    findings.measure(
        "dipole_distance",
        Qualifiers::NONE,
        distance(mirrored(right.position_mm), left.position_mm),
        "mm",
    );
    findings.measure(
        "dipole_angle",
        Qualifiers::NONE,
        cosine.clamp(-1.0, 1.0).acos().to_degrees(),
        "deg",
    );
    findings.measure("moment_ratio", Qualifiers::NONE, a / b, "");
}
