//! The writers. Each streams its files in pieces, and says what its format could not hold.

mod edf;

use rolandic_common::settings::{Control, Field, Interval};
use rolandic_common::text::{brief, quoted};
use rolandic_common::{Error, Progress, Result, Warning, settings};

use crate::{Channel, Event, Recording};

settings! {
    pub struct WriteSettings {
        /// The channels to write. When empty, all.
        channels: Vec<String> = "", Field::new("Channels").control(Control::Channels);
        /// The part to write. Times in the new file count from its first sample.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s");
    }
}

/// Takes the name of a file and its next bytes.
pub type Sink<'a> = &'a mut dyn FnMut(&str, &[u8]) -> Result<()>;

/// What is to be written.
struct Export<'a> {
    recording: &'a Recording,
    name: &'a str,
    channels: Vec<usize>,
    /// Where any of the channels has samples, in the recording's own time. Spans may touch.
    spans_s: Vec<Interval>,
    /// In the recording's own time.
    events: Vec<Event>,
    warnings: Vec<Warning>,
    progress: Progress<'a>,
}

impl Export<'_> {
    fn channel(&self, row: usize) -> &Channel {
        &self.recording.channels()[self.channels[row]]
    }

    fn lost(&mut self, message: impl Into<String>) {
        self.warnings.push(Warning::new("not_kept", message));
    }

    /// For each channel, `count(channel)` samples from the one nearest to `start_s`. NaN where it has none before `end_s`.
    fn read(&self, start_s: f64, end_s: f64, count: impl Fn(&Channel) -> usize) -> Result<Vec<Vec<f64>>> {
        let mut rows = vec![Vec::new(); self.recording.channels().len()];
        for group in self.recording.by_clock(self.channels.iter().copied()) {
            let channel = &self.recording.channels()[group[0]];
            let (count, half_s) = (count(channel), 0.499 / channel.rate_hz());
            group.iter().for_each(|&index| rows[index] = vec![f64::NAN; count]);
            let end_s = end_s.min(start_s + count as f64 / channel.rate_hz());
            for (segment, samples) in channel.clock.within(Interval::new(start_s - half_s, end_s - half_s)) {
                let first = ((channel.clock.time_s(segment, samples.start) - start_s + half_s) * channel.rate_hz()
                    + 1e-6) as usize;
                for (&index, values) in group.iter().zip(self.recording.read(&group, samples)?) {
                    rows[index].iter_mut().skip(first).zip(values).for_each(|(slot, value)| *slot = value);
                }
            }
        }
        Ok(self.channels.iter().map(|&index| std::mem::take(&mut rows[index])).collect())
    }
}

fn spans_s(recording: &Recording, channels: &[usize], range_s: Interval) -> Vec<Interval> {
    let clocks =
        recording.by_clock(channels.iter().copied()).into_iter().map(|group| &recording.channels()[group[0]].clock);
    let pieces = clocks.flat_map(|clock| {
        clock.within(range_s).map(|(segment, samples)| {
            Interval::new(clock.time_s(segment, samples.start), clock.time_s(segment, samples.end))
        })
    });
    let mut spans: Vec<Interval> = pieces.collect();
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans.dedup_by(|next, last| {
        let overlaps = next.start < last.end - 1e-9;
        last.end = if overlaps { last.end.max(next.end) } else { last.end };
        overlaps
    });
    spans
}

/// Writes `recording` in the format that the ending of `name` says.
pub fn write(
    recording: &Recording,
    name: &str,
    settings: &WriteSettings,
    progress: Progress,
    sink: Sink,
) -> Result<Vec<Warning>> {
    recording.check_signals()?;
    let labels = recording.labels();
    let named = settings.channels.iter().map(|name| labels.require(name)).collect::<Result<Vec<_>>>()?;
    let channels: Vec<usize> =
        (0..recording.channels().len()).filter(|index| named.is_empty() || named.contains(index)).collect();
    let range_s = settings.range_s.unwrap_or(Interval::new(-1e15, 1e15));
    let spans_s = spans_s(recording, &channels, range_s);
    if spans_s.is_empty() {
        let message = format!(
            "There is no sample to write: the recording has {} s of signals. Check range_s.",
            brief(recording.duration_s())
        );
        return Err(Error::new("no_channels", message));
    }
    let events = recording.events(progress.between(0.0, 0.1))?.list.iter().filter(|event| range_s.holds(event.onset_s));
    let progress = progress.between(0.1, 1.0);
    let mut export = Export {
        recording,
        name,
        channels,
        spans_s,
        events: events.cloned().collect(),
        warnings: Vec::new(),
        progress,
    };
    match name.rsplit_once('.').map_or("", |(_, ending)| ending).to_lowercase().as_str() {
        "edf" => edf::write(&mut export, 2, sink)?,
        "bdf" => edf::write(&mut export, 3, sink)?,
        _ => return Err(Error::unsupported(format!("{} has to end in .edf or .bdf.", quoted(name)))),
    }
    Ok(export.warnings)
}
