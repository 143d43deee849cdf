//! The dipole of a cortical peak on each side, and the two hemispheres compared.

use rolandic_head::Point;
use rolandic_head::shells::dot;
use rolandic_signal::clusters::distance;
use rolandic_signal::peaks::largest;

use super::{Examination, Peak, PeakSource, SideResult, SourceComparison, Trust};
use crate::log::Log;
use crate::pipeline::Average;
use crate::source::{FEWEST_ELECTRODES, Localiser};

impl Examination<'_> {
    /// None, silently, for a peak that is uncertain and for a montage too small to expect a source from.
    pub(super) fn source(
        &self,
        average: &Average,
        side: &SideResult,
        log: &mut Log,
    ) -> Option<PeakSource> {
        let chosen = Peak::of_word(self.settings.dipole?.word());
        let peak = chosen.unwrap_or(self.settings.nerve.main_positivity());
        let found = side.peak(peak)?;
        let rows = self.scalp_with_trials(average);
        if found.trust() > Trust::Unchecked || rows.len() < FEWEST_ELECTRODES {
            return None;
        }
        let localiser = Localiser::new(&self.leads, &rows, log).ok()?;
        let times_ms = &average.times_ms;
        let at = largest(0..times_ms.len(), |at| {
            -(times_ms[at] - found.latency_ms).abs()
        })?;
        let map_uv: Vec<f64> = rows.iter().map(|&row| average.waves[(row, at)]).collect();
        let fit = localiser.fit(&map_uv, &self.anatomy, log);
        fit.warn_if_none(&side.of, log);
        Some(PeakSource {
            peak,
            latency_ms: found.latency_ms,
            trust: found.trust(),
            fit,
        })
    }
}

pub(super) fn compare(right: &SideResult, left: &SideResult) -> Option<SourceComparison> {
    let trust = right
        .source
        .as_ref()?
        .trust
        .max(left.source.as_ref()?.trust);
    let right = right.source.as_ref()?.fit.source.present()?.dipole;
    let left = left.source.as_ref()?.fit.source.present()?.dipole;
    let mirrored = |[x, y, z]: Point| [-x, y, z];
    let right_nam = dot(right.moment_nam, right.moment_nam).sqrt();
    let left_nam = dot(left.moment_nam, left.moment_nam).sqrt();
    let cosine = dot(mirrored(right.moment_nam), left.moment_nam) / right_nam / left_nam;
    Some(SourceComparison {
        distance_mm: distance(mirrored(right.position_mm), left.position_mm),
        angle_deg: cosine.clamp(-1.0, 1.0).acos().to_degrees(),
        moment_ratio: right_nam / left_nam,
        trust,
    })
}
