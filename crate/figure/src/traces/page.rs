//! One page of traces, reduced to a lowest and a highest value for each column of pixels.

use rolandic_common::Result;
use rolandic_recording::Recording;
use rolandic_signal::moments::{extent, median, quantile};
use rolandic_signal::spectrum::dominant_frequency;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::samples::Stretch;
use super::tiles::Tiles;
use super::{Filters, Trace};

/// The most samples in which the strongest rhythm is sought.
const RHYTHM_SAMPLES: usize = 1 << 18;

#[derive(Clone, Debug, Deserialize, TS)]
pub struct PageRequest {
    pub start_s: f64,
    pub end_s: f64,
    pub columns: u32,
    pub traces: Vec<Trace>,
    pub filters: Filters,
    /// For each trace, the filters that it has in place of those.
    pub own_filters: Vec<Option<Filters>>,
    /// The channels that stay out of the average reference.
    pub bad: Vec<usize>,
}

impl PageRequest {
    pub(super) fn filters_of(&self, trace: usize) -> Filters {
        let own = self.own_filters.get(trace).copied().flatten();
        own.unwrap_or(self.filters)
    }
}

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct TraceLine {
    /// The value to draw on the trace's own line: the median, or zero after a high-pass.
    pub level: f64,
    /// The distance from `level` that 95% of the points keep within.
    pub spread: f64,
    /// The largest distance from `level`.
    pub reach: f64,
    /// Where its points end among the page's.
    pub end: usize,
}

#[derive(Clone, Debug, Default, Serialize, TS)]
pub struct Page {
    pub lines: Vec<TraceLine>,
    /// Seconds from the page's start, then a value, for each point of one trace after another. A NaN lifts the pen.
    #[serde(skip)]
    pub points: Vec<f32>,
    /// Each with the indices of the traces that it interrupts.
    pub gaps: Vec<(f64, f64, Vec<usize>)>,
    pub notes: Vec<String>,
}

/// Between two times on one trace, from the samples themselves.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Measurement {
    /// The times of the first and the last sample, and their values.
    pub from: (f64, f64),
    pub to: (f64, f64),
    pub peak_to_peak: f64,
    /// Of the strongest rhythm, if it repeats and no gap lies between.
    pub frequency_hz: Option<f64>,
}

/// Keeps the filtered samples of one recording from page to page.
#[derive(Default)]
pub struct Viewer {
    pub(super) tiles: Tiles,
}

impl Viewer {
    pub fn page(&mut self, recording: &Recording, request: &PageRequest) -> Result<Page> {
        let column_s = (request.end_s - request.start_s) / f64::from(request.columns.max(1));
        let mut lines: Vec<Vec<f32>> = vec![Vec::new(); request.traces.len()];
        self.each_stretch(recording, request, 1.0, |stretch| {
            stretch.reduce(request.start_s, column_s, &mut lines[stretch.trace])
        })?;

        let mut page = Page::default();
        page.points.reserve(lines.iter().map(Vec::len).sum());
        for (index, points) in lines.into_iter().enumerate() {
            let channel = &recording.channels()[request.traces[index].channel];
            let values = points
                .chunks_exact(2)
                .map(|point| f64::from(point[1]))
                .filter(|value| !value.is_nan());
            // A few hundred points tell the level and the spread well enough. An odd step meets both lows and highs.
            let some: Vec<f64> = values.clone().step_by((points.len() / 600) | 1).collect();
            let (cleaning, notes) = request
                .filters_of(index)
                .design(channel.kind, channel.rate_hz());
            let is_centred = some.is_empty() || cleaning.filter.gain(0.0, channel.rate_hz()) < 0.5;
            let level = if is_centred { 0.0 } else { median(&some) };
            let spread = quantile(
                &some
                    .iter()
                    .map(|value| (value - level).abs())
                    .collect::<Vec<_>>(),
                0.95,
            )
            .max(0.0);
            let (lowest, highest) = extent(values);
            let reach = (level - lowest).max(highest - level).max(0.0);
            page.points.extend(points);
            page.lines.push(TraceLine {
                level,
                spread,
                reach,
                end: page.points.len(),
            });
            page.notes.extend(notes);
        }
        page.notes.sort();
        page.notes.dedup();
        for group in recording.by_clock(request.traces.iter().map(|trace| trace.channel)) {
            let traces: Vec<usize> = (0..request.traces.len())
                .filter(|&index| group.contains(&request.traces[index].channel))
                .collect();
            let gaps = recording.channels()[group[0]]
                .clock
                .gaps()
                .filter(|(start, end)| *end >= request.start_s && *start <= request.end_s);
            page.gaps.extend(
                gaps.take(request.columns as usize)
                    .map(|(start, end)| (start, end, traces.clone())),
            );
        }
        Ok(page)
    }

    /// Measures the request's first trace from the sample nearest its start to the one nearest its end.
    pub fn measure(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
    ) -> Result<Option<Measurement>> {
        let Some(samples) = self.selected(recording, request)? else {
            return Ok(None);
        };
        let present = (0..samples.values.len()).filter(|&at| !samples.values[at].is_nan());
        let (Some(first), Some(last)) = (present.clone().next(), present.clone().next_back())
        else {
            return Ok(None);
        };
        let (low, high) = extent(samples.values.iter().copied());
        let is_unbroken = present.count() == samples.values.len();
        let frequency_hz = (is_unbroken && samples.values.len() <= RHYTHM_SAMPLES)
            .then(|| dominant_frequency(&samples.values, samples.rate_hz))
            .flatten();
        Ok(Some(Measurement {
            from: (samples.times_s[first], samples.values[first]),
            to: (samples.times_s[last], samples.values[last]),
            peak_to_peak: high - low,
            frequency_hz,
        }))
    }
}

/// The places of the first lowest and the first highest value, the earlier one first. The last, if all are NaN.
fn extremes_in_order(column: &[f32]) -> [usize; 2] {
    let (mut low, mut high) = (0, 0);
    for (at, &value) in column.iter().enumerate() {
        if value < column[low] || column[low].is_nan() {
            low = at;
        }
        if value > column[high] || column[high].is_nan() {
            high = at;
        }
    }
    [low.min(high), low.max(high)]
}

impl Stretch<'_> {
    /// Appends every sample, or each column's extremes in the order in which they come, so that no spike is lost.
    fn reduce(&self, page_start_s: f64, column_s: f64, points: &mut Vec<f32>) {
        let time = |at: f64| (self.start_s - page_start_s + at / self.rate_hz) as f32;
        if self.begins_segment {
            points.extend([time(0.0), f32::NAN]);
        }
        let per_column = column_s * self.rate_hz;
        if per_column <= 2.0 {
            return points.extend(
                (0..)
                    .zip(self.values)
                    .flat_map(|(at, &value)| [time(f64::from(at)), value]),
            );
        }
        // Columns are counted from the recording's start, so that their contents stay put while scrolling.
        let (mut start, mut edge) = (
            0,
            ((self.start_s / column_s).floor() * column_s - self.start_s) * self.rate_hz,
        );
        while start < self.values.len() {
            edge += per_column;
            let column = &self.values
                [start..((edge - 1e-6).ceil() as usize).clamp(start + 1, self.values.len())];
            for at in extremes_in_order(column) {
                points.extend([time((start + at) as f64), column[at]]);
            }
            start += column.len();
        }
    }
}
