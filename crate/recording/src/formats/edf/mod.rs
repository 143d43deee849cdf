//! EDF and BDF, plain and plus (Kemp and others 1992; Kemp and Olivan 2003).

mod annotations;
mod header;
mod timeline;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use rolandic_common::text::{counted, listed, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning};

pub use self::annotations::Annotations;
use self::header::{Header, Signal};
use self::timeline::Timeline;
use super::samples::{Encoding, Wanted, empty_rows};
use super::{Contents, Context, Decoder, Format};
use crate::{Channel, Clock, File, Kind, Segment, limits};

pub(super) const FORMAT: Format = Format {
    name: "EDF, BDF",
    recognises,
    read,
};

fn recognises(start: &[u8]) -> bool {
    // A table can begin with a zero and spaces too, but has line ends.
    let version = start.starts_with(b"0       ")
        || start.starts_with(b"0\0\0\0\0\0\0\0") && start.get(252).is_some_and(|&byte| byte != 0);
    start.starts_with(b"\xffBIOSEMI")
        || header::has_consistent_size(start)
        || version && !start.iter().take(256).skip(168).any(|&byte| byte == b'\n')
}

struct Edf {
    file: File,
    header: Header,
    records: u64,
    origin_s: f64,
    /// The signal behind each channel.
    ordinary: Vec<usize>,
}

fn read(file: &File, _: &Context) -> Result<Contents> {
    let mut warnings = Vec::new();
    let header = Header::read(file, &mut warnings)?;
    let holds_samples =
        |signal: &Signal| !signal.holds_annotations() && signal.samples_per_record > 0;
    let mut ordinary: Vec<usize> = (0..header.signals.len())
        .filter(|&index| holds_samples(&header.signals[index]))
        .collect();
    limits::check_channels(ordinary.len())?;
    let mut edf = Edf {
        file: file.clone(),
        header,
        records: 0,
        origin_s: 0.0,
        ordinary: Vec::new(),
    };
    if edf.header.record_s == 0.0 && !ordinary.is_empty() {
        if edf.annotation_signals().next().is_none() {
            return Err(Error::damaged(
                "Its data records last 0 s, so it has no sampling rate. Export it again.",
            ));
        }
        ordinary.clear();
        warnings.push(Warning::new(
            Code::NoRate,
            "The data records last 0 s, so the signals have no rate. Only the events were read.",
        ));
    }
    edf.ordinary = ordinary;
    edf.records = edf.count_records(&mut warnings)?;
    let mut timeline = edf.timeline()?;
    edf.origin_s = timeline.origin_s;
    warnings.extend(timeline.warning.take());
    let channels = edf.channels(&timeline, &mut warnings)?;
    let format = match (edf.header.encoding, edf.header.plus) {
        (Encoding::I24, true) => "BDF+",
        (Encoding::I24, false) => "BDF",
        (_, true) => "EDF+",
        (_, false) => "EDF",
    };
    let mut identity = edf.header.identity.clone();
    identity.start_after_s += edf.origin_s;
    Ok(Contents {
        warnings,
        identity,
        ..Contents::new(format, file, channels, edf)
    })
}

impl Edf {
    fn annotation_signals(&self) -> impl Iterator<Item = &Signal> {
        self.header
            .signals
            .iter()
            .filter(|signal| signal.holds_annotations())
    }

    /// Where `samples` of `signal` lie in `record`.
    fn bytes_of(&self, record: u64, signal: &Signal, samples: Range<u64>) -> Range<u64> {
        let start = self.header.bytes + record * self.header.record_bytes + signal.offset_bytes;
        let width = self.header.encoding.bytes();
        start + samples.start * width..start + samples.end * width
    }

    fn stamp_s(&self, record: u64) -> Result<Option<f64>> {
        let Some(signal) = self.annotation_signals().next() else {
            return Ok(None);
        };
        Ok(annotations::record_start_s(&self.file.read(
            self.bytes_of(record, signal, 0..signal.samples_per_record.min(64)),
        )?))
    }

    /// The file's size decides, since a recorder that stops abruptly leaves a stale count.
    fn count_records(&self, warnings: &mut Vec<Warning>) -> Result<u64> {
        let Header {
            bytes,
            record_bytes,
            declared_records,
            ..
        } = self.header;
        let data_bytes = self.file.size() - bytes;
        let mut records = data_bytes.checked_div(record_bytes).unwrap_or(0);
        if records == 0 {
            return Err(Error::damaged(
                "It has a header but no whole data record. Copy or export it again.",
            ));
        }
        if let Some(declared) =
            declared_records.filter(|&declared| (1..records).contains(&declared))
            && self.stamp_s(declared - 1)?.is_some()
            && self.stamp_s(records - 1)?.is_none()
        {
            records = declared;
        }
        let spare = data_bytes - records * record_bytes;
        let found = counted(records as usize, "whole data record");
        let (code, message) = match declared_records {
            Some(declared) if declared > records => (
                Code::CutOff,
                format!("The file is cut off: it holds {found} of {declared}. Those were read."),
            ),
            Some(declared) if declared < records => (
                Code::SurplusData,
                format!(
                    "The header counts {declared} data records, but the file holds {found}. All were read; check the end of the traces."
                ),
            ),
            Some(_) if spare > 0 => (
                Code::SurplusData,
                format!(
                    "The last {spare} bytes of the file belong to no data record, and were left out."
                ),
            ),
            Some(_) => return Ok(records),
            None => (
                Code::UnfinishedFile,
                format!(
                    "The header does not count the data records, as when a recording was not closed. The file holds {found}."
                ),
            ),
        };
        warnings.push(Warning::new(code, message));
        Ok(records)
    }

    fn timeline(&self) -> Result<Timeline> {
        let Some(most) = self
            .ordinary
            .iter()
            .map(|&index| self.header.signals[index].samples_per_record)
            .max()
        else {
            return Ok(Timeline::unbroken(0.0, None));
        };
        if self.annotation_signals().next().is_none() && !self.header.discontinuous {
            return Ok(Timeline::unbroken(0.0, None));
        }
        let half_sample_s = 0.5 * self.header.record_s / most as f64;
        Timeline::find(
            self.records,
            self.header.record_s,
            half_sample_s,
            |record| self.stamp_s(record),
        )
    }

    fn clock(&self, timeline: &Timeline, samples_per_record: u64) -> Result<Clock> {
        let ends = timeline
            .runs
            .iter()
            .skip(1)
            .map(|run| run.first_record)
            .chain([self.records]);
        let segments = timeline.runs.iter().zip(ends).map(|(run, end)| Segment {
            start_s: run.start_s,
            first: run.first_record * samples_per_record,
            samples: (end - run.first_record) * samples_per_record,
        });
        Ok(Clock {
            rate_hz: limits::check_rate(samples_per_record as f64 / self.header.record_s)?,
            segments: segments.collect(),
        })
    }

    fn channels(&self, timeline: &Timeline, warnings: &mut Vec<Warning>) -> Result<Vec<Channel>> {
        let mut clocks: HashMap<u64, Rc<Clock>> = HashMap::new();
        let (mut channels, mut unusable) = (Vec::new(), Vec::new());
        for signal in self
            .ordinary
            .iter()
            .map(|&index| &self.header.signals[index])
        {
            let clock = match clocks.get(&signal.samples_per_record) {
                Some(clock) => clock.clone(),
                None => Rc::new(self.clock(timeline, signal.samples_per_record)?),
            };
            clocks.insert(signal.samples_per_record, clock.clone());
            let channel = match signal.calibration {
                // BioSemi's Status word is bits, whatever calibration the header gives it.
                _ if signal.label.eq_ignore_ascii_case("status") => {
                    Channel::new(&signal.label, "", 1.0, 0.0, clock)
                }
                Some((gain, offset)) => {
                    Channel::new(&signal.label, &signal.unit, gain, offset, clock)
                }
                None => {
                    unusable.push(quoted(&signal.label));
                    Channel {
                        kind: Kind::Other,
                        ..Channel::new(&signal.label, "", 1.0, 0.0, clock)
                    }
                }
            };
            channels.push(Channel {
                transducer: signal.transducer.clone(),
                prefilter: signal.prefilter.clone(),
                ..channel
            });
        }
        if !unusable.is_empty() {
            let message = format!(
                "The header gives no scale for {}. Such a channel is shown as raw counts and is not analysed.",
                listed(unusable)
            );
            warnings.push(Warning::new(Code::UnusableChannel, message));
        }
        Ok(channels)
    }
}

impl Decoder for Edf {
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let mut rows = empty_rows(channels, &range);
        let mut wanted: Vec<(usize, &Signal)> = channels
            .iter()
            .map(|wanted| &self.header.signals[self.ordinary[wanted.channel]])
            .enumerate()
            .collect();
        wanted.sort_by_key(|(_, signal)| signal.offset_bytes);
        let Some(length) = wanted.first().map(|(_, signal)| signal.samples_per_record) else {
            return Ok(rows);
        };
        let pieces = (range.start / length..range.end.div_ceil(length)).flat_map(|record| {
            let samples = range.start.saturating_sub(record * length)
                ..(range.end - record * length).min(length);
            wanted
                .iter()
                .map(move |&(row, signal)| (self.bytes_of(record, signal, samples.clone()), row))
        });
        self.file.read_pieces(pieces, |bytes, row| {
            channels[row].decode(self.header.encoding, bytes, 1, &mut rows[row]);
            Ok(())
        })?;
        Ok(rows)
    }

    fn place(&self, channel: usize, samples: Range<u64>) -> Option<(&File, Range<u64>)> {
        let length = self.header.signals[self.ordinary[channel]].samples_per_record;
        let start_of = |record: u64| self.header.bytes + record * self.header.record_bytes;
        let bytes = start_of(samples.start / length)..start_of(samples.end.div_ceil(length));
        Some((&self.file, bytes))
    }

    fn annotations(
        &self,
        among: Option<(usize, Range<u64>)>,
        progress: Progress,
    ) -> Result<Option<Annotations>> {
        let signals: Vec<&Signal> = self.annotation_signals().collect();
        if signals.is_empty() {
            return Ok(None);
        }
        let records = among.map_or(0..self.records, |(channel, samples)| {
            let length = self.header.signals[self.ordinary[channel]].samples_per_record;
            samples.start.div_ceil(length)..samples.end.div_ceil(length)
        });
        let pieces = records.flat_map(|record| {
            signals.iter().map(move |signal| {
                (
                    self.bytes_of(record, signal, 0..signal.samples_per_record),
                    record,
                )
            })
        });
        let mut annotations = Annotations::default();
        self.file.read_pieces(pieces, |bytes, record| {
            if record % 256 == 0 {
                progress.report(record, self.records)?;
            }
            annotations.read(bytes, self.origin_s)
        })?;
        Ok(Some(annotations))
    }
}
