//! When a channel's samples were taken.

use std::ops::Range;

use rolandic_common::settings::Interval;

/// Samples taken without a break. Nothing is filtered or cut into epochs across two segments, even where they touch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Segment {
    /// The time of the first sample, from the start of the recording.
    pub start_s: f64,
    /// Where the first sample stands among the channel's stored samples, which leave the gaps out.
    pub first: u64,
    pub samples: u64,
}

impl Segment {
    pub fn stored(&self) -> Range<u64> {
        self.first..self.first + self.samples
    }
}

/// A rate and the segments, in order of time. Channels with equal clocks can be read and combined together.
#[derive(Clone, Debug, PartialEq)]
pub struct Clock {
    pub rate_hz: f64,
    pub segments: Vec<Segment>,
}

impl Clock {
    /// `samples` end to end from time 0, with a new segment at each of `breaks`.
    pub fn unpaused(rate_hz: f64, samples: u64, breaks: impl IntoIterator<Item = u64>) -> Self {
        let mut edges: Vec<u64> = breaks
            .into_iter()
            .filter(|&at| at < samples)
            .chain([0, samples])
            .collect();
        edges.sort_unstable();
        edges.dedup();
        let segment = |edge: &[u64]| Segment {
            start_s: edge[0] as f64 / rate_hz,
            first: edge[0],
            samples: edge[1] - edge[0],
        };
        Self {
            rate_hz,
            segments: edges.windows(2).map(segment).collect(),
        }
    }

    /// Appends a segment at `start_s`, or straight after the last one if that ends later.
    pub(crate) fn extend(&mut self, start_s: f64, samples: u64) {
        self.segments.push(Segment {
            start_s: start_s.max(self.end_s()),
            first: self.samples(),
            samples,
        });
    }

    /// The true time of what a file dates by its stored samples alone, as if there were no gaps.
    pub(crate) fn with_gaps_s(&self, stored_s: f64) -> f64 {
        let begun = self
            .segments
            .partition_point(|segment| segment.first as f64 / self.rate_hz <= stored_s);
        self.segments[..begun].last().map_or(stored_s, |segment| {
            segment.start_s + stored_s - segment.first as f64 / self.rate_hz
        })
    }

    pub fn samples(&self) -> u64 {
        self.segments
            .last()
            .map_or(0, |segment| segment.stored().end)
    }

    /// The time of the stored sample `index` of `segment`.
    pub fn time_s(&self, segment: &Segment, index: u64) -> f64 {
        segment.start_s + (index - segment.first) as f64 / self.rate_hz
    }

    /// One sample interval after the last sample of `segment`.
    pub fn end_of_s(&self, segment: &Segment) -> f64 {
        self.time_s(segment, segment.stored().end)
    }

    pub fn end_s(&self) -> f64 {
        self.segments
            .last()
            .map_or(0.0, |segment| self.end_of_s(segment))
    }

    /// The stored sample nearest to `time_s` and its segment; none in a gap or outside the recording.
    pub fn nearest(&self, time_s: f64) -> Option<(&Segment, u64)> {
        let begun = self
            .segments
            .partition_point(|segment| (time_s - segment.start_s) * self.rate_hz > -0.5);
        let segment = self.segments[..begun].last()?;
        let offset = ((time_s - segment.start_s) * self.rate_hz).round() as u64;
        (offset < segment.samples).then(|| (segment, segment.first + offset))
    }

    /// The stored samples with `start ≤ t < end`, segment by segment.
    pub fn within(&self, span_s: Interval) -> impl Iterator<Item = (&Segment, Range<u64>)> {
        let over = self
            .segments
            .partition_point(|segment| self.end_of_s(segment) <= span_s.start);
        let segments = self.segments[over..]
            .iter()
            .take_while(move |segment| segment.start_s < span_s.end);
        let pieces = segments.map(move |segment| {
            let index =
                |time_s: f64| ((time_s - segment.start_s) * self.rate_hz - 1e-6).ceil() as u64;
            let [start, end] = [span_s.start, span_s.end]
                .map(|time_s| segment.first + index(time_s).min(segment.samples));
            (segment, start..end)
        });
        pieces.filter(|(_, range)| !range.is_empty())
    }

    /// From the first to the last of the stored samples [`within`](Self::within) the span.
    pub fn stored_in(&self, span_s: Interval) -> Range<u64> {
        let pieces = self.within(span_s).map(|(_, samples)| samples);
        pieces
            .reduce(|all, next| all.start..next.end)
            .unwrap_or(0..0)
    }

    /// From the end of each segment to the start of the next. Segments that touch give a gap of no length.
    pub fn gaps(&self) -> impl Iterator<Item = (f64, f64)> {
        self.segments.windows(2).map(|pair| {
            (
                self.end_of_s(&pair[0]).min(pair[1].start_s),
                pair[1].start_s,
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn paused() -> Clock {
        let segments = vec![
            Segment {
                start_s: 0.0,
                first: 0,
                samples: 10,
            },
            Segment {
                start_s: 3.0,
                first: 10,
                samples: 10,
            },
        ];
        Clock {
            rate_hz: 10.0,
            segments,
        }
    }

    #[test]
    fn a_time_falls_on_the_nearest_sample_and_never_in_a_gap() {
        let found = [-0.2, 0.26, 0.96, 2.0, 2.96, 3.9, 4.0]
            .map(|time_s| paused().nearest(time_s).map(|(_, index)| index));
        assert_eq!(found, [None, Some(3), None, None, Some(10), Some(19), None]);
    }

    #[test]
    fn a_span_holds_its_start_and_not_its_end() {
        let ranges: Vec<_> = paused()
            .within(Interval::new(0.7, 3.3))
            .map(|(_, range)| range)
            .collect();
        assert_eq!(ranges, [7..10, 10..13]);
    }
}
