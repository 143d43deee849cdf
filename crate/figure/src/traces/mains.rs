//! Noticing mains that is strong enough to hide the traces.

use rolandic_common::Result;
use rolandic_recording::Recording;
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::spectrum::Welch;

use super::samples::Samples;
use super::{PageRequest, Viewer};

const MAINS_HZ: [f64; 2] = [50.0, 60.0];
/// This much of the start of a page is looked at.
const LOOKED_AT_S: f64 = 4.0;
/// The line is what lies this near to the mains, and its flanks are as wide again on either side.
const LINE_HZ: f64 = 2.0;
/// A line has this many times the power of both flanks together, which muscle has not.
const LEAST_PROMINENCE: f64 = 5.0;
/// With this share of a trace's power, mains has a third of its height and visibly thickens it.
const LEAST_SHARE: f64 = 0.1;
/// Of the traces. Mains in fewer is a poor electrode, which the reader should see.
const LEAST_TRACES: f64 = 0.25;

fn has_mains(samples: &Samples, hz: f64) -> bool {
    if hz > HIGHEST_EDGE * samples.rate_hz {
        return false;
    }
    let Some(spectrum) = Welch::near(1.0, samples.rate_hz).spectrum(samples.unbroken_parts())
    else {
        return false;
    };
    let line = spectrum.power(hz - LINE_HZ, hz + LINE_HZ);
    let flanks = spectrum.power(hz - 2.0 * LINE_HZ, hz + 2.0 * LINE_HZ) - line;
    line > LEAST_PROMINENCE * flanks && line > LEAST_SHARE * spectrum.power(0.0, samples.rate_hz)
}

impl Viewer {
    /// The frequency of the mains, if it is strong in the potentials of this page as they are shown.
    pub fn mains(&mut self, recording: &Recording, request: &PageRequest) -> Result<Option<f64>> {
        let start = PageRequest {
            end_s: request.end_s.min(request.start_s + LOOKED_AT_S),
            ..request.clone()
        };
        let all = self.samples(recording, &start)?;
        let potentials: Vec<&Samples> = (all.iter().zip(&request.traces))
            .filter(|(_, trace)| recording.channels()[trace.channel].kind.is_biopotential())
            .map(|(samples, _)| samples)
            .collect();
        Ok(MAINS_HZ.into_iter().find(|&hz| {
            let count = potentials.iter().filter(|own| has_mains(own, hz)).count();
            count > 0 && count as f64 >= LEAST_TRACES * potentials.len() as f64
        }))
    }
}
