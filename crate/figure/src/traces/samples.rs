//! The samples of the traces, as the montage and the filters leave them.

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use rolandic_common::settings::Interval;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Place, Recording};

use super::tiles::Signal;
use super::{PageRequest, Reference, Trace, Viewer};

/// The most samples of one trace that a measurement takes in.
const MEASURED_SAMPLES: f64 = 2e6;

/// Samples of one trace without a break.
pub(super) struct Stretch<'a> {
    pub trace: usize,
    pub start_s: f64,
    pub rate_hz: f64,
    pub begins_segment: bool,
    pub values: &'a [f32],
}

/// The samples of one trace between two times. A NaN stands at each gap, and for each missing value.
#[derive(Clone, Default)]
pub(super) struct Samples {
    pub rate_hz: f64,
    pub times_s: Vec<f64>,
    pub values: Vec<f64>,
}

impl Samples {
    pub fn unbroken_parts(&self) -> impl Iterator<Item = &[f64]> + Clone {
        self.values.split(|value| value.is_nan())
    }
}

/// A trace as one signal less the mean of others.
struct Derivation {
    trace: usize,
    active: Signal,
    less: Vec<Signal>,
}

impl Derivation {
    /// `first_of_clock` is the first channel that shares the trace's clock.
    fn new(request: &PageRequest, trace: usize, first_of_clock: usize) -> Self {
        let Trace {
            channel, reference, ..
        } = &request.traces[trace];
        let named = reference.channels().iter();
        let is_good = |channel: &&usize| !request.bad.contains(channel);
        let signal = |channel: &usize| Signal::Channel(*channel);
        let less = match reference {
            Reference::Average => vec![Signal::Average(first_of_clock)],
            _ if named.clone().any(|channel| is_good(&channel)) => {
                named.filter(is_good).map(signal).collect()
            }
            // A trace whose whole reference is bad is still drawn, faintly.
            _ => named.map(signal).collect(),
        };
        Self {
            trace,
            active: Signal::Channel(*channel),
            less,
        }
    }

    fn values(
        &self,
        tiles: &HashMap<Signal, Rc<[f32]>>,
        part: Range<usize>,
        values: &mut Vec<f32>,
    ) {
        values.clear();
        values.extend_from_slice(&tiles[&self.active][part.clone()]);
        let share = 1.0 / self.less.len() as f32;
        for signal in &self.less {
            for (value, reference) in values.iter_mut().zip(&tiles[signal][part.clone()]) {
                *value -= share * reference;
            }
        }
    }
}

fn check_traces(recording: &Recording, traces: &[Trace]) -> Result<()> {
    let channels = recording.channels();
    let is_sound = |trace: &Trace| {
        channels.get(trace.channel).is_some_and(|own| {
            let mut others = trace.reference.channels().iter();
            others.all(|&other| {
                channels
                    .get(other)
                    .is_some_and(|other| own.shares_clock(other))
            })
        })
    };
    if traces.iter().all(is_sound) {
        return Ok(());
    }
    Err(Error::new(
        Code::UnknownChannel,
        "The montage belongs to another recording. Choose it again.",
    ))
}

impl Viewer {
    /// The bytes that a page will read for its first trace, which a host can fetch in one go. None if they are few.
    pub fn unread(&mut self, recording: &Recording, request: &PageRequest) -> Option<Place> {
        let channel = request.traces.first()?.channel;
        let clock = &recording.channels().get(channel)?.clock;
        let reach_s = 1.0 / clock.rate_hz;
        let span_s = Interval::new(request.start_s - reach_s, request.end_s + reach_s);
        let (segment, samples) = clock.within(span_s).next()?;
        self.tiles.configure(request.filters_of(0), &request.bad);
        let lacking = self.tiles.lacking(recording, channel, segment, &samples)?;
        recording.place(channel, lacking)
    }

    /// Hands `visit` the samples of every trace in the request's time, widened by `extra` samples. Those of one trace
    /// come in order of time.
    pub(super) fn each_stretch(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
        extra: f64,
        mut visit: impl FnMut(Stretch),
    ) -> Result<()> {
        check_traces(recording, &request.traces)?;
        for group in recording.by_clock(0..recording.channels().len()) {
            let mut waiting: Vec<usize> = (0..request.traces.len())
                .filter(|&trace| group.contains(&request.traces[trace].channel))
                .collect();
            // The traces that share a clock and filters are read together.
            while let Some(&first) = waiting.first() {
                let filters = request.filters_of(first);
                let alike = waiting.extract_if(.., |trace| request.filters_of(*trace) == filters);
                let derivations: Vec<Derivation> = alike
                    .map(|trace| Derivation::new(request, trace, group[0]))
                    .collect();
                self.tiles.configure(filters, &request.bad);
                let reach_s = extra / recording.channels()[group[0]].rate_hz();
                let span_s = Interval::new(request.start_s - reach_s, request.end_s + reach_s);
                self.read(recording, group[0], span_s, &derivations, &mut visit)?;
            }
        }
        Ok(())
    }

    /// `derivations` have the clock of `channel`.
    fn read(
        &mut self,
        recording: &Recording,
        channel: usize,
        span_s: Interval,
        derivations: &[Derivation],
        visit: &mut impl FnMut(Stretch),
    ) -> Result<()> {
        let clock = &recording.channels()[channel].clock;
        let signals: Vec<Signal> = derivations
            .iter()
            .flat_map(|derivation| derivation.less.iter().chain([&derivation.active]))
            .copied()
            .collect();
        let mut values = Vec::new();
        for (segment, samples) in clock.within(span_s) {
            for tile in self
                .tiles
                .covering(recording, clock.rate_hz, segment, &samples)
            {
                let tiles = self.tiles.fetch(recording, &signals, segment, &tile)?;
                let start = samples.start.max(tile.start);
                let end = samples.end.min(tile.end);
                let part = (start - tile.start) as usize..(end - tile.start) as usize;
                for derivation in derivations {
                    derivation.values(&tiles, part.clone(), &mut values);
                    visit(Stretch {
                        trace: derivation.trace,
                        start_s: clock.time_s(segment, start),
                        rate_hz: clock.rate_hz,
                        begins_segment: start == segment.first,
                        values: &values,
                    });
                }
            }
        }
        Ok(())
    }

    /// For each trace, from the sample nearest to the request's start to the one nearest to its end.
    pub(super) fn samples(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
    ) -> Result<Vec<Samples>> {
        let mut all = vec![Samples::default(); request.traces.len()];
        self.each_stretch(recording, request, 0.5, |stretch| {
            let samples = &mut all[stretch.trace];
            samples.rate_hz = stretch.rate_hz;
            if stretch.begins_segment && !samples.values.is_empty() {
                samples.times_s.push(stretch.start_s);
                samples.values.push(f64::NAN);
            }
            for (at, &value) in stretch.values.iter().enumerate() {
                samples
                    .times_s
                    .push(stretch.start_s + at as f64 / stretch.rate_hz);
                samples.values.push(f64::from(value));
            }
        })?;
        Ok(all)
    }

    /// Those of the request's first trace. None if it has no trace, or is too long to be held.
    pub(super) fn selected(
        &mut self,
        recording: &Recording,
        request: &PageRequest,
    ) -> Result<Option<Samples>> {
        check_traces(recording, &request.traces)?;
        let is_too_long = |trace: &Trace| {
            let rate_hz = recording.channels()[trace.channel].rate_hz();
            (request.end_s - request.start_s) * rate_hz > MEASURED_SAMPLES
        };
        if request.traces.iter().any(is_too_long) {
            return Ok(None);
        }
        Ok(self.samples(recording, request)?.into_iter().next())
    }
}
