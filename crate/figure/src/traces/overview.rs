//! The strip that shows a whole recording at once.

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};
use rolandic_recording::{Kind, Recording};
use rolandic_signal::moments::{Moments, quantile, rms};

const MOST_CHANNELS: usize = 16;
/// A column of a long recording is judged by its first samples, so that the strip costs the same at any length.
const MOST_SAMPLES: u64 = 1024;

/// The signal's size in each of `columns` equal parts of the recording, from 0 to 1; none in a gap.
pub fn overview(
    recording: &Recording,
    columns: usize,
    progress: Progress,
) -> Result<Vec<Option<f64>>> {
    let mut channels = recording.of_kind(Kind::Eeg);
    if channels.is_empty() {
        channels.extend(0..recording.channels().len());
    }
    let Some(group) = recording.by_clock(channels).into_iter().next() else {
        return Ok(vec![None; columns]);
    };
    let channels: Vec<usize> = group
        .iter()
        .copied()
        .step_by(group.len().div_ceil(MOST_CHANNELS))
        .collect();
    let clock = &recording.channels()[channels[0]].clock;
    let column_s = recording.duration_s() / columns as f64;
    let mut sizes = Vec::new();
    for column in 0..columns {
        progress.report(column as u64, columns as u64)?;
        let middle_s = (column as f64 + 0.5) * column_s;
        let half_s = column_s.max(16.0 / clock.rate_hz) / 2.0;
        let samples = clock.nearest(middle_s).and_then(|_| {
            clock
                .within(Interval::new(middle_s - half_s, middle_s + half_s))
                .next()
        });
        let rows = samples.map(|(_, samples)| {
            recording.read(
                &channels,
                samples.start..samples.end.min(samples.start + MOST_SAMPLES),
            )
        });
        let spreads = |rows: Vec<Vec<f64>>| {
            rows.iter()
                .map(|row| Moments::of(row).population_sd())
                .filter(|sd| !sd.is_nan())
                .collect::<Vec<_>>()
        };
        sizes.push(rows.transpose()?.map(|rows| rms(&spreads(rows)).max(0.0)));
    }
    let full = (1.3 * quantile(&sizes.iter().flatten().copied().collect::<Vec<_>>(), 0.97))
        .max(f64::MIN_POSITIVE);
    Ok(sizes
        .into_iter()
        .map(|size| size.map(|size| (size / full).min(1.0)))
        .collect())
}
