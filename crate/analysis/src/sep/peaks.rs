//! The named peaks of one derivation, and whether they stand clear of the noise.

use rolandic_common::text::significant;
use rolandic_common::{Code, Result};
use rolandic_signal::moments::{Moments, rms};
use rolandic_signal::peaks::tallest_peak;

use super::derivations::Derivation;
use super::{Noise, Peak, PeakReading, Reading, SepSettings};
use crate::log::Log;
use crate::pipeline::Average;
use crate::{Curve, Finding, Qualifiers, cursors};

/// A peak is certain from this many times the residual noise. The largest wave of noise in a search window is
/// commonly twice its RMS.
const CLEARANCE: f64 = 3.0;

/// The widest pair among N channels of pure noise reaches about 2·√(ln N) times its own RMS, so a peak by which
/// a derivation was chosen has to clear more.
fn clearance(peak: Peak, derivation: &Derivation) -> f64 {
    let channels = if peak.sign() > 0.0 {
        derivation.largest_of as f64
    } else {
        1.0
    };
    CLEARANCE.max(1.5 + 2.0 * channels.ln().sqrt())
}

/// The RMS of the ± average. A stored average has none, and offers its time before the stimulus instead.
fn noise(wave: &Curve, halves: Option<&[Curve; 2]>) -> Option<Noise> {
    if let Some([odd, even]) = halves {
        let pairs = odd.y.iter().zip(&even.y);
        let plus_minus: Vec<f64> = pairs.map(|(odd, even)| (odd - even) / 2.0).collect();
        return Some(Noise::Residual {
            rms_uv: rms(&plus_minus),
        });
    }
    let before = &wave.y[..wave.x.partition_point(|&time_ms| time_ms < -1.0)];
    (before.len() >= 8).then(|| Noise::Baseline {
        rms_uv: Moments::of(before).sample_variance().sqrt(),
    })
}

/// Measures the peaks that belong to the derivation's level.
pub fn read(
    derivation: &Derivation,
    average: &Average,
    settings: &SepSettings,
    side: &Qualifiers,
    log: &mut Log,
) -> Result<Option<Reading>> {
    let of = side.channel(&derivation.name);
    let times_ms = &average.times_ms;
    let curve = |waves| Some(Curve::new(times_ms, &derivation.wave(waves)?));
    let Some(wave) = curve(&average.waves) else {
        let message = "One of its channels kept no trial, so no peak was measured.";
        log.warn_of(&of, Code::NoPeak, message);
        return Ok(None);
    };
    let halves = average.halves.as_ref();
    let halves = halves.and_then(|[odd, even]| Some([curve(odd)?, curve(even)?]));
    let noise = noise(&wave, halves.as_ref());
    if noise.is_none() {
        let message = "There are no single trials and too few samples before the stimulus, so it is unknown whether the peaks clear the noise.";
        log.warn_of(&of, Code::UnknownNoise, message);
    }

    let mut peaks = Vec::new();
    for &peak in settings.nerve.peaks() {
        if peak.level() != derivation.level {
            continue;
        }
        let window_ms = settings.search_ms(peak);
        let placed = cursors::placed(peak.word(), &of, &settings.cursors, times_ms)?;
        let tallest = tallest_peak(&wave.y, peak.sign(), |at| window_ms.reaches(times_ms[at]));
        let Some(at) = placed.or(tallest) else {
            let message = format!(
                "There is no {} from {window_ms} ms. If it lies elsewhere, change {peak}_ms.",
                peak.title()
            );
            log.warn_of(&of, Code::NoPeak, message);
            continue;
        };
        let clear = match noise.map(Noise::rms_uv) {
            None => Finding::Undecided("the noise is unknown".into()),
            Some(rms_uv) if peak.sign() * wave.y[at] > clearance(peak, derivation) * rms_uv => {
                Finding::Present(())
            }
            Some(rms_uv) => {
                let message = format!(
                    "{} ({} µV) does not stand clear of the noise ({} µV), and may be noise itself.",
                    peak.title(),
                    significant(wave.y[at], 2),
                    significant(rms_uv, 2)
                );
                log.warn_of(&of, Code::UncertainPeak, message);
                Finding::Absent(())
            }
        };
        peaks.push(PeakReading {
            peak,
            latency_ms: times_ms[at],
            amplitude_uv: wave.y[at],
            window_ms,
            clear,
        });
    }
    Ok(Some(Reading {
        derivation: derivation.name.clone(),
        level: derivation.level,
        peak_to_peak_uv: peak_to_peak_uv(&peaks, &of, log),
        of,
        wave,
        halves,
        noise,
        peaks,
    }))
}

fn peak_to_peak_uv(peaks: &[PeakReading], of: &Qualifiers, log: &mut Log) -> Option<f64> {
    let [first, second] = peaks else {
        return None;
    };
    if second.latency_ms <= first.latency_ms {
        let message = format!(
            "{} does not come after {}, so there is no amplitude between them. Move a cursor.",
            second.peak.title(),
            first.peak.title()
        );
        log.warn_of(of, Code::PeaksOutOfOrder, message);
        return None;
    }
    Some(second.peak.sign() * (second.amplitude_uv - first.amplitude_uv))
}
