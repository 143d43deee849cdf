//! The writers. Each streams its files in pieces, and says what its format could not hold.

mod brainvision;
mod edf;
mod events;
mod private;
mod text;

use rolandic_common::settings::{Control, Declared, Field, Interval, Settings};
use rolandic_common::text::{brief, counted, listed, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning, settings};

pub use self::events::Annotation;
use self::events::Marker;
use crate::{Channel, Clock, Identity, Kind, Layout, Recording};

settings! {
    pub struct WriteSettings {
        /// The channels to write. When empty, all.
        channels: Vec<String> = "", Field::new("Channels").control(Control::Channels);
        /// The part to write. Times in the new file count from its first sample.
        range_s: Option<Interval> = "off", Field::new("Time range").within(0.0, 1e9, "s");
        /// Leaves out the patient's name, code and dates, also where labels repeat them.
        anonymize: bool = "off", Field::new("Anonymize");
    }
}

/// Takes the name of a file and its next bytes.
pub type Sink<'a> = &'a mut dyn FnMut(&str, &[u8]) -> Result<()>;

/// What a header says about a channel besides its name and its unit.
struct Notes {
    reference: String,
    transducer: String,
    prefilter: String,
}

/// What only some formats hold.
#[derive(Clone, Copy, PartialEq)]
enum Extra {
    Patient,
    Date,
    Average,
    Reference,
    Equipment,
}

/// What is to be written.
struct Export<'a> {
    recording: &'a Recording,
    name: &'a str,
    channels: Vec<usize>,
    /// Of those channels, as they are to be written.
    names: Vec<String>,
    notes: Vec<Notes>,
    /// With the date of the first sample that is written.
    identity: Identity,
    /// Where any of the channels has samples, in the recording's own time. Spans may touch.
    spans_s: Vec<Interval>,
    /// In the recording's own time.
    events: Vec<Marker>,
    /// For EDF and BDF.
    largest_record_bytes: usize,
    warnings: Vec<Warning>,
    progress: Progress<'a>,
}

impl Export<'_> {
    fn channel(&self, row: usize) -> &Channel {
        &self.recording.channels()[self.channels[row]]
    }

    /// For a format with one rate: the clock of what is written, in the recording's own time.
    fn one_clock(&self, format: &str) -> Result<Clock> {
        let groups = self.recording.by_clock(self.channels.iter().copied());
        if groups.len() > 1 {
            let each = groups
                .iter()
                .map(|group| &self.recording.channels()[group[0]])
                .map(|first| format!("{} at {} Hz", first.name, brief(first.rate_hz())));
            let message = format!(
                "{format} has one rate and one start for all channels, and these differ: {}. Write those of one kind with the setting channels, or write EDF.",
                listed(each)
            );
            return Err(Error::unsupported(message));
        }
        let mut clock = Clock {
            rate_hz: self.channel(0).rate_hz(),
            segments: Vec::new(),
        };
        self.spans_s.iter().for_each(|span| {
            clock.extend(
                span.start,
                ((span.end - span.start) * clock.rate_hz).round() as u64,
            )
        });
        Ok(clock)
    }

    /// Passes over the samples of [`one_clock`](Self::one_clock) in blocks, each with its time and its first sample.
    fn each_block(
        &self,
        clock: &Clock,
        mut visit: impl FnMut(f64, u64, Vec<Vec<f64>>) -> Result<()>,
    ) -> Result<()> {
        let step = ((1 << 19) / self.channels.len()).max(1);
        for segment in &clock.segments {
            for first in segment.stored().step_by(step) {
                self.progress.report(first, clock.samples())?;
                let (start_s, count) = (
                    clock.time_s(segment, first),
                    (segment.stored().end - first).min(step as u64),
                );
                visit(
                    start_s,
                    first,
                    self.read(start_s, clock.end_of_s(segment), |_| count as usize)?,
                )?;
            }
        }
        Ok(())
    }

    /// Each event with the stored sample that is nearest, or else the next one.
    fn on_samples(&mut self, clock: &Clock) -> Vec<(u64, Marker)> {
        let strays = self
            .events
            .iter()
            .filter(|event| clock.nearest(event.onset_s).is_none())
            .count();
        if strays > 0 {
            self.lost(format!(
                "Events can stand only on samples, so {} outside them moved to the next one.",
                counted(strays, "event")
            ));
        }
        let next = |time_s: f64| {
            clock
                .segments
                .iter()
                .find(|segment| segment.start_s > time_s)
                .map_or(clock.samples() - 1, |segment| segment.first)
        };
        let place = |event: &Marker| {
            clock
                .nearest(event.onset_s)
                .map_or_else(|| next(event.onset_s), |(_, sample)| sample)
        };
        self.events
            .iter()
            .map(|event| (place(event), event.clone()))
            .collect()
    }

    /// Reports what the recording has and the format, which `holds` only some extras, cannot keep.
    fn report(&mut self, holds: &[Extra]) {
        let any = |is_so: fn(&Channel) -> bool| {
            (0..self.channels.len()).any(|row| is_so(self.channel(row)))
        };
        let lacks = |extra: Extra| !holds.contains(&extra);
        let has_reference = self.notes.iter().any(|notes| !notes.reference.is_empty());
        let has_equipment = !["", "X"].contains(&self.identity.equipment.as_str())
            || self
                .notes
                .iter()
                .any(|notes| !notes.transducer.is_empty() || !notes.prefilter.is_empty());
        let is_average = self.recording.layout() != Layout::Raw;
        let parts = [
            (
                lacks(Extra::Patient) && self.identity.names_someone(),
                "the patient's name and code",
            ),
            (
                lacks(Extra::Date) && self.identity.start_s.is_some(),
                "the date",
            ),
            (
                lacks(Extra::Average) && is_average,
                "that it is an average, and where its stimulus lies",
            ),
            (
                lacks(Extra::Reference) && has_reference,
                "the name of the reference",
            ),
            (
                lacks(Extra::Equipment) && has_equipment,
                "the header's words on equipment, sensors and filters",
            ),
            (
                any(|channel| channel.position.is_some()),
                "the electrodes' positions",
            ),
            (
                any(|channel| channel.kind != Kind::guess(&channel.name, &channel.unit)),
                "the channels' kinds, where their names do not say them",
            ),
            (
                any(|channel| channel.marked_bad),
                "which channels are called bad",
            ),
            (
                self.recording.may_be_inverted() && self.recording.settings().invert.is_empty(),
                "that its recorder may have stored the EEG upside down",
            ),
        ];
        let lost: Vec<&str> = parts
            .iter()
            .filter(|part| part.0)
            .map(|part| part.1)
            .collect();
        if !lost.is_empty() {
            self.lost(format!("The new file does not keep: {}.", lost.join("; ")));
        }
    }

    /// For a format whose events belong to no channel: a mark of one channel names it, as MNE does.
    fn label_in_full(&self, event: &Marker) -> String {
        match event.row {
            Some(row) => format!(
                "{}{}{}",
                event.label,
                crate::marks::CHANNEL_SIGN,
                self.names[row]
            ),
            None => event.label.clone(),
        }
    }

    fn lost(&mut self, message: impl Into<String>) {
        self.warnings.push(Warning::new(Code::NotKept, message));
    }

    /// For each channel, `count(channel)` samples from the one nearest to `start_s`. NaN where it has none before `end_s`.
    fn read(
        &self,
        start_s: f64,
        end_s: f64,
        count: impl Fn(&Channel) -> usize,
    ) -> Result<Vec<Vec<f64>>> {
        let mut rows = vec![Vec::new(); self.recording.channels().len()];
        for group in self.recording.by_clock(self.channels.iter().copied()) {
            let channel = &self.recording.channels()[group[0]];
            let (count, half_s) = (count(channel), 0.499 / channel.rate_hz());
            group
                .iter()
                .for_each(|&index| rows[index] = vec![f64::NAN; count]);
            let end_s = end_s.min(start_s + count as f64 / channel.rate_hz());
            for (segment, samples) in channel
                .clock
                .within(Interval::new(start_s - half_s, end_s - half_s))
            {
                let first = ((channel.clock.time_s(segment, samples.start) - start_s + half_s)
                    * channel.rate_hz()
                    + 1e-6) as usize;
                for (&index, values) in group.iter().zip(self.recording.read(&group, samples)?) {
                    rows[index]
                        .iter_mut()
                        .skip(first)
                        .zip(values)
                        .for_each(|(slot, value)| *slot = value);
                }
            }
        }
        Ok(self
            .channels
            .iter()
            .map(|&index| std::mem::take(&mut rows[index]))
            .collect())
    }
}

fn spans_s(recording: &Recording, channels: &[usize], range_s: Interval) -> Vec<Interval> {
    let clocks = recording
        .by_clock(channels.iter().copied())
        .into_iter()
        .map(|group| &recording.channels()[group[0]].clock);
    let pieces = clocks.flat_map(|clock| {
        clock.within(range_s).map(|(segment, samples)| {
            Interval::new(
                clock.time_s(segment, samples.start),
                clock.time_s(segment, samples.end),
            )
        })
    });
    let mut spans: Vec<Interval> = pieces.collect();
    spans.sort_by(|a, b| a.start.total_cmp(&b.start));
    spans.dedup_by(|next, last| {
        let overlaps = next.start < last.end - 1e-9;
        last.end = if overlaps {
            last.end.max(next.end)
        } else {
            last.end
        };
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
    write_annotated(recording, &[], name, settings, progress, sink)
}

/// As [`write()`], with a reader's `annotations` among the events.
pub fn write_annotated(
    recording: &Recording,
    annotations: &[Annotation],
    name: &str,
    settings: &WriteSettings,
    progress: Progress,
    sink: Sink,
) -> Result<Vec<Warning>> {
    write_within(
        edf::LARGEST_RECORD_BYTES,
        recording,
        annotations,
        name,
        settings,
        progress,
        sink,
    )
}

/// A whole recording, in records of any size. Stored studies know a bundled sample by the hash of these very bytes.
pub fn write_sample(recording: &Recording, name: &str, sink: Sink) -> Result<Vec<Warning>> {
    let settings = WriteSettings::read(&Settings::new())?;
    write_within(
        usize::MAX,
        recording,
        &[],
        name,
        &settings,
        Progress::silent(),
        sink,
    )
}

fn write_within(
    largest_record_bytes: usize,
    recording: &Recording,
    annotations: &[Annotation],
    name: &str,
    settings: &WriteSettings,
    progress: Progress,
    sink: Sink,
) -> Result<Vec<Warning>> {
    recording.check_signals()?;
    let labels = recording.labels();
    let named = settings
        .channels
        .iter()
        .map(|name| labels.require(name))
        .collect::<Result<Vec<_>>>()?;
    let channels: Vec<usize> = (0..recording.channels().len())
        .filter(|index| named.is_empty() || named.contains(index))
        .collect();
    let range_s = settings.range_s.unwrap_or(Interval::new(-1e15, 1e15));
    let spans_s = spans_s(recording, &channels, range_s);
    if spans_s.is_empty() {
        let message = format!(
            "There is no sample to write: the recording has {} s of signals. Check range_s.",
            brief(recording.duration_s())
        );
        return Err(Error::new(Code::NoChannels, message));
    }
    let mut events = events::within(recording, &channels, range_s, progress.between(0.0, 0.1))?;
    let name_of = |&index: &usize| recording.channels()[index].name.as_str();
    let names: Vec<&str> = channels.iter().map(name_of).collect();
    events::annotate(&mut events, annotations, &names, range_s);
    let progress = progress.between(0.1, 1.0);
    let notes = |&index: &usize| {
        let channel = &recording.channels()[index];
        let common = recording.reference().filter(|_| channel.kind == Kind::Eeg);
        Notes {
            reference: common.unwrap_or(&channel.reference).into(),
            transducer: channel.transducer.clone(),
            prefilter: channel.prefilter.clone(),
        }
    };
    let mut export = Export {
        recording,
        name,
        names: names.into_iter().map(String::from).collect(),
        notes: channels.iter().map(notes).collect(),
        identity: recording.identity().starting_at(spans_s[0].start),
        channels,
        spans_s,
        events,
        largest_record_bytes,
        warnings: Vec::new(),
        progress,
    };
    if settings.anonymize {
        export.anonymize();
    }
    match name
        .rsplit_once('.')
        .map_or("", |(_, ending)| ending)
        .to_lowercase()
        .as_str()
    {
        "edf" => edf::write(&mut export, 2, sink)?,
        "bdf" => edf::write(&mut export, 3, sink)?,
        "vhdr" => brainvision::write(&mut export, sink)?,
        "csv" => text::csv(&mut export, sink)?,
        "avr" => text::avr(&mut export, sink)?,
        _ => {
            return Err(Error::unsupported(format!(
                "{} has to end in .edf, .bdf, .vhdr, .csv or .avr.",
                quoted(name)
            )));
        }
    }
    Ok(export.warnings)
}
