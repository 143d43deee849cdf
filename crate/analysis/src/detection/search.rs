//! The search for a stimulator's true rate.

use rolandic_common::{Error, Progress, Result};
use rolandic_recording::Recording;
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::fourier::Transform;
use rolandic_signal::moments::{mean, moving_mean};
use rolandic_signal::peaks::largest;

use super::DetectionSettings;
use crate::signals::Signal;

/// Candidates for each 1/T Hz, in a recording of T seconds.
const STEPS: f64 = 16.0;
const MOST_SAMPLES: f64 = 4e6;
const MOST_HARMONICS: u32 = 4;

/// The best of the candidate rates, and how many there were. Dividing α by that number holds however the best is chosen.
pub fn search(
    recording: &Recording,
    channels: &[usize],
    stated_hz: f64,
    settings: &DetectionSettings,
    progress: Progress,
) -> Result<(f64, usize)> {
    let clock = &recording.channels()[channels[0]].clock;
    let (rate_hz, seconds) = (clock.rate_hz, clock.end_s());
    if seconds * rate_hz > MOST_SAMPLES {
        return Err(Error::over_limit(
            "The search takes at most 4 million samples of each lead. Convert a shorter part of the recording.",
        ));
    }
    let reach_hz = stated_hz * settings.search_percent / 100.0;
    let steps = (reach_hz * seconds * STEPS) as i32;
    let candidates_hz: Vec<f64> = (-steps..=steps)
        .map(|step| stated_hz + f64::from(step) / (seconds * STEPS))
        .collect();
    let is_clear = |harmonic: &f64| {
        let meets = |mains_hz: f64| {
            (harmonic * stated_hz - mains_hz * (harmonic * stated_hz / mains_hz).round().max(1.0))
                .abs()
                < harmonic * reach_hz + 0.3
        };
        harmonic * (stated_hz + reach_hz) < HIGHEST_EDGE * rate_hz
            && (settings.mains == "off" || !(meets(50.0) || meets(60.0)))
    };
    let harmonics: Vec<f64> = (1..=MOST_HARMONICS)
        .map(f64::from)
        .filter(is_clear)
        .collect();

    let length = ((3.0 * seconds * rate_hz) as usize).next_power_of_two();
    let (mut transform, mut scores, bin_hz) = (
        Transform::new(length),
        vec![0.0; candidates_hz.len()],
        rate_hz / length as f64,
    );
    for (done, &channel) in channels.iter().enumerate() {
        progress.report(done as u64, channels.len() as u64)?;
        let mut samples = vec![0.0; (seconds * rate_hz) as usize + 2];
        for stretch in Signal::read(recording, &[channel], None)?.stretches {
            let level = mean(&stretch.rows[0]);
            samples
                .iter_mut()
                .skip((stretch.start_s * rate_hz).round() as usize)
                .zip(&stretch.rows[0])
                .for_each(|(slot, value)| *slot = value - level);
        }
        let highest =
            ((f64::from(MOST_HARMONICS) * (stated_hz + reach_hz) + 2.0) / bin_hz) as usize;
        let power: Vec<f64> = transform
            .of(samples)
            .iter()
            .take(highest)
            .map(|bin| bin.norm_sqr())
            .collect();
        let around = moving_mean(&power, (0.25f64.max(10.0 / seconds) / bin_hz) as usize);
        for (score, hz) in scores.iter_mut().zip(&candidates_hz) {
            let height = |harmonic: &f64| {
                let (bin, share) = (
                    (harmonic * hz / bin_hz) as usize,
                    (harmonic * hz / bin_hz).fract(),
                );
                (power[bin] * (1.0 - share) + power[bin + 1] * share) / around[bin]
            };
            *score = f64::max(*score, harmonics.iter().map(height).sum());
        }
    }
    let best = largest(0..scores.len(), |at| scores[at]).filter(|&at| scores[at] > 0.0);
    Ok((
        best.map_or(stated_hz, |at| candidates_hz[at]),
        candidates_hz.len(),
    ))
}
