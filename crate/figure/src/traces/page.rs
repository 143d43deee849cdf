//! One page of traces, reduced to a lowest and a highest value for each column of pixels.

use rolandic_common::settings::Interval;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Recording;
use rolandic_signal::moments::{extent, median, quantile};
use rolandic_signal::spectrum::dominant_frequency;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::tiles::{Signal, Tiles};
use super::{Filters, Reference, Trace};

/// The most samples of one trace that a measurement takes in.
const MEASURED_SAMPLES: f64 = 2e6;

#[derive(Clone, Debug, Deserialize, TS)]
pub struct PageRequest {
    pub start_s: f64,
    pub end_s: f64,
    pub columns: u32,
    pub traces: Vec<Trace>,
    pub filters: Filters,
    /// The channels that stay out of the average reference.
    pub bad: Vec<usize>,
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
    tiles: Tiles,
}

/// Samples of one trace without a break.
struct Stretch<'a> {
    trace: usize,
    start_s: f64,
    rate_hz: f64,
    begins_segment: bool,
    values: &'a [f32],
}

impl Viewer {
    /// Hands `visit` the samples of every trace in `span_s`, widened by `extra` samples, in order of time.
    fn each_stretch(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
        extra: f64,
        mut visit: impl FnMut(Stretch),
    ) -> Result<()> {
        let (channels, traces) = (recording.channels(), &request.traces);
        let is_sound = |trace: &Trace| match trace.reference {
            Reference::Channel(other) => channels
                .get(other)
                .zip(channels.get(trace.channel))
                .is_some_and(|(a, b)| a.shares_clock(b)),
            _ => trace.channel < channels.len(),
        };
        if !traces.iter().all(is_sound) {
            return Err(Error::new(
                Code::UnknownChannel,
                "The montage belongs to another recording. Choose it again.",
            ));
        }
        self.tiles.configure(request.filters, &request.bad);
        let mut difference = Vec::new();
        for group in recording.by_clock(0..channels.len()) {
            let shown: Vec<usize> = (0..traces.len())
                .filter(|&index| group.contains(&traces[index].channel))
                .collect();
            let reference = |trace: &Trace| match trace.reference {
                Reference::Recorded => None,
                Reference::Average => Some(Signal::Average(group[0])),
                Reference::Channel(other) => Some(Signal::Channel(other)),
            };
            let signals = shown.iter().flat_map(|&index| {
                [
                    Some(Signal::Channel(traces[index].channel)),
                    reference(&traces[index]),
                ]
            });
            let signals: Vec<Signal> = signals.flatten().collect();
            let clock = &channels[group[0]].clock;
            let span_s = Interval::new(
                request.start_s - extra / clock.rate_hz,
                request.end_s + extra / clock.rate_hz,
            );
            for (segment, samples) in clock.within(span_s).filter(|_| !shown.is_empty()) {
                for tile in self
                    .tiles
                    .covering(recording, clock.rate_hz, segment, &samples)
                {
                    let tiles = self.tiles.fetch(recording, &signals, segment, &tile)?;
                    let (start, end) = (samples.start.max(tile.start), samples.end.min(tile.end));
                    let part = |signal: Signal| {
                        &tiles[&signal][(start - tile.start) as usize..(end - tile.start) as usize]
                    };
                    for &trace in &shown {
                        let mut values = part(Signal::Channel(traces[trace].channel));
                        if let Some(other) = reference(&traces[trace]) {
                            difference.clear();
                            difference.extend(
                                values
                                    .iter()
                                    .zip(part(other))
                                    .map(|(active, reference)| active - reference),
                            );
                            values = &difference;
                        }
                        visit(Stretch {
                            trace,
                            start_s: clock.time_s(segment, start),
                            rate_hz: clock.rate_hz,
                            begins_segment: start == segment.first,
                            values,
                        });
                    }
                }
            }
        }
        Ok(())
    }

    pub fn page(&mut self, recording: &Recording, request: &PageRequest) -> Result<Page> {
        let column_s = (request.end_s - request.start_s) / f64::from(request.columns.max(1));
        let mut lines: Vec<Vec<f32>> = vec![Vec::new(); request.traces.len()];
        self.each_stretch(recording, request, 1.0, |stretch| {
            stretch.reduce(request.start_s, column_s, &mut lines[stretch.trace])
        })?;

        let mut page = Page::default();
        for (trace, points) in request.traces.iter().zip(lines) {
            let channel = &recording.channels()[trace.channel];
            let values = points
                .chunks_exact(2)
                .map(|point| f64::from(point[1]))
                .filter(|value| !value.is_nan());
            // A few hundred points tell the level and the spread well enough. An odd step meets both lows and highs.
            let some: Vec<f64> = values.clone().step_by((points.len() / 600) | 1).collect();
            let (cleaning, notes) = request.filters.design(channel.kind, channel.rate_hz());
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
            let reach = values
                .map(|value| (value - level).abs())
                .fold(0.0, f64::max);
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
        let Some(channel) = request
            .traces
            .first()
            .and_then(|trace| recording.channels().get(trace.channel))
        else {
            return Ok(None);
        };
        if (request.end_s - request.start_s) * channel.rate_hz() > MEASURED_SAMPLES {
            return Ok(None);
        }
        let (mut times_s, mut values, mut unbroken) = (Vec::new(), Vec::new(), true);
        self.each_stretch(recording, request, 0.5, |stretch| {
            for (at, &value) in stretch
                .values
                .iter()
                .enumerate()
                .filter(|_| stretch.trace == 0)
            {
                unbroken &=
                    !value.is_nan() && (at > 0 || !stretch.begins_segment || values.is_empty());
                if !value.is_nan() {
                    times_s.push(stretch.start_s + at as f64 / stretch.rate_hz);
                    values.push(f64::from(value));
                }
            }
        })?;
        let Some(last) = values.len().checked_sub(1) else {
            return Ok(None);
        };
        let (low, high) = extent(values.iter().copied());
        let frequency_hz = (unbroken && values.len() <= 1 << 18)
            .then(|| dominant_frequency(&values, channel.rate_hz()))
            .flatten();
        Ok(Some(Measurement {
            from: (times_s[0], values[0]),
            to: (times_s[last], values[last]),
            peak_to_peak: high - low,
            frequency_hz,
        }))
    }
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
            let (mut low, mut high) = (0, 0);
            for (at, &value) in column.iter().enumerate() {
                if value < column[low] || column[low].is_nan() {
                    low = at;
                }
                if value > column[high] || column[high].is_nan() {
                    high = at;
                }
            }
            points.extend(
                [low.min(high), low.max(high)]
                    .into_iter()
                    .flat_map(|at| [time((start + at) as f64), column[at]]),
            );
            start += column.len();
        }
    }
}
