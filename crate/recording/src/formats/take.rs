//! Reads [takes](crate::take).

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use rolandic_common::text::counted;
use rolandic_common::{Code, Error, Result, Warning};

use super::samples::{Encoding, Wanted, empty_rows};
use super::{Contents, Context, Decoder, Format};
use crate::calendar::MONTHS;
use crate::take::{
    CAUTION, PATIENT, Patient, SAMPLES, SIGNATURE, SIGNATURE_1, STREAM, Stream, Timing,
};
use crate::{Channel, Clock, Event, Events, File, Identity, Kind, Segment, limits};

pub(super) const FORMAT: Format = Format {
    name: "its own recordings",
    recognises: |start| start.starts_with(b"Rolandic take "),
    read,
};

/// A trigger counts for a tone from this long before the computer's time for it, to this long after.
const TRIGGER_S: (f64, f64) = (0.1, 0.4);

/// About the year 5000. A later start is damage.
const LATEST_START_S: i64 = 100_000_000_000;

/// The blocks of one stream.
#[derive(Default)]
struct Track {
    stream: Option<Stream>,
    segments: Vec<Segment>,
    /// Each block's stored samples, and where they begin in the file.
    blocks: Vec<(Range<u64>, u64)>,
}

impl Track {
    fn width(&self) -> usize {
        self.stream
            .as_ref()
            .map_or(0, |stream| stream.channels.len())
    }

    fn describe(&mut self, json: &[u8]) -> Option<()> {
        let stream: Stream = serde_json::from_slice(json).ok()?;
        let is_same = |old: &Stream| {
            (old.rate_hz, old.channels.len()) == (stream.rate_hz, stream.channels.len())
        };
        (self.stream.as_ref().is_none_or(is_same) && !stream.channels.is_empty())
            .then(|| self.stream = Some(stream))
    }

    fn add(&mut self, start_s: f64, bytes: Range<u64>) -> Option<()> {
        let (rate_hz, frame) = (self.stream.as_ref()?.rate_hz, 4 * self.width() as u64);
        let (first, samples) = (
            self.blocks.last().map_or(0, |block| block.0.end),
            (bytes.end - bytes.start) / frame,
        );
        if samples == 0 || samples * frame != bytes.end - bytes.start {
            return None;
        }
        let end_s = self
            .segments
            .last()
            .map_or(0.0, |last| last.start_s + last.samples as f64 / rate_hz);
        match self.segments.last_mut() {
            Some(last) if (start_s - end_s).abs() * rate_hz < 0.25 => last.samples += samples,
            _ => self.segments.push(Segment {
                start_s: start_s.max(end_s),
                first,
                samples,
            }),
        }
        self.blocks.push((first..first + samples, bytes.start));
        Some(())
    }
}

struct Blocks {
    file: File,
    tracks: Vec<Track>,
    /// Each channel's track, and its place there.
    places: Vec<(usize, usize)>,
}

impl Decoder for Blocks {
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let mut rows = empty_rows(channels, &range);
        for (index, track) in self.tracks.iter().enumerate() {
            let is_in_track = |wanted: &Wanted| self.places[wanted.channel].0 == index;
            if !channels.iter().any(is_in_track) {
                continue;
            }
            let blocks = &track.blocks[track
                .blocks
                .partition_point(|block| block.0.end <= range.start)..];
            let pieces = blocks
                .iter()
                .take_while(|block| block.0.start < range.end)
                .map(|(samples, start)| {
                    let byte =
                        |sample: u64| start + (sample - samples.start) * 4 * track.width() as u64;
                    (
                        byte(range.start.max(samples.start))..byte(range.end.min(samples.end)),
                        (),
                    )
                });
            self.file
                .read_pieces(pieces.filter(|piece| !piece.0.is_empty()), |bytes, ()| {
                    for (wanted, row) in channels.iter().zip(&mut rows) {
                        if is_in_track(wanted) {
                            let own = &bytes[4 * self.places[wanted.channel].1..];
                            wanted.decode(Encoding::F32, own, track.width(), row);
                        }
                    }
                    Ok(())
                })?;
        }
        Ok(rows)
    }
}

fn time_in(bytes: &[u8], at: usize) -> Option<f64> {
    Some(f64::from_le_bytes(bytes.get(at..at + 8)?.try_into().ok()?))
        .filter(|time_s| time_s.abs() < 1e8)
}

fn event_in(content: &[u8]) -> Option<Event> {
    let (onset_s, duration_s) = (time_in(content, 0)?, time_in(content, 8)?.max(0.0));
    Some(Event {
        onset_s,
        duration_s,
        label: String::from_utf8_lossy(&content[16..]).into(),
    })
}

/// Gives each tone the time of its trigger, which it replaces. A tone without one has no known time, and is left out.
fn timed(mut events: Vec<(u8, Event)>, warnings: &mut Vec<Warning>) -> Vec<Event> {
    events.sort_by(|a, b| a.1.onset_s.total_cmp(&b.1.onset_s));
    let [mut own, triggers, tones] = [Timing::Computer, Timing::Recorder, Timing::AwaitsTrigger]
        .map(|timing| {
            events
                .iter()
                .filter(|(kind, _)| *kind == timing as u8)
                .map(|(_, event)| event.clone())
                .collect::<Vec<_>>()
        });
    let (mut triggers, mut untimed) = (triggers.into_iter().peekable(), 0);
    for tone in tones {
        own.extend(std::iter::from_fn(|| {
            triggers.next_if(|trigger| trigger.onset_s < tone.onset_s - TRIGGER_S.0)
        }));
        match triggers.next_if(|trigger| trigger.onset_s <= tone.onset_s + TRIGGER_S.1) {
            Some(trigger) => own.push(Event {
                onset_s: trigger.onset_s,
                ..tone
            }),
            None => untimed += 1,
        }
    }
    if untimed > 0 {
        let message = format!(
            "Left out, for want of a trigger from the recorder: {}. Check the trigger's cable.",
            counted(untimed, "tone")
        );
        warnings.push(Warning::new(Code::MissingTriggers, message));
    }
    own.into_iter().chain(triggers).collect()
}

/// 1951-05-02 as 02-MAY-1951.
fn birth_of(date: &str) -> Option<String> {
    let (year, rest) = date.split_once('-')?;
    let (month, day) = rest.split_once('-')?;
    let month = MONTHS.get(month.parse::<usize>().ok()?.checked_sub(1)?)?;
    Some(format!("{day}-{month}-{year}"))
}

fn identity_of(patient: Patient) -> Identity {
    Identity {
        name: patient.name,
        code: patient.code,
        birth: birth_of(&patient.birth).unwrap_or_default(),
        start_s: patient
            .start_s
            .filter(|start_s| (0..LATEST_START_S).contains(start_s)),
        ..Identity::default()
    }
}

/// Whether a stream of format 1 is a real Cyton's referential EEG. The take does not hold the wiring, but bipolar
/// inputs begin as EMG. The simulator of that format sent its EEG upright.
fn is_upside_down_in_format_1(stream: &Stream) -> bool {
    let mut channels = stream.channels.iter();
    stream.recorder.starts_with("OpenBCI Cyton")
        && !stream.simulated
        && channels.any(|channel| channel.unit == "uV" && channel.kind != Kind::Emg)
}

fn read(file: &File, context: &Context) -> Result<Contents> {
    let signature = file.start(SIGNATURE.len() as u64)?;
    if signature != SIGNATURE && signature != SIGNATURE_1 {
        return Err(Error::unsupported(
            "It was recorded by a newer Rolandic. Open it there.",
        ));
    }
    let (mut window, mut at) = (file.window(), SIGNATURE.len() as u64);
    let (mut tracks, mut cautions, mut events) =
        (BTreeMap::<u8, Track>::new(), BTreeMap::new(), Vec::new());
    let mut patient = Patient::default();
    while let Some(&[kind, number, 0, 0, a, b, c, d]) = window.get(at, 8)? {
        context.progress.report(at, file.size())?;
        let (start, length) = (at + 8, u64::from(u32::from_le_bytes([a, b, c, d])));
        let is_whole = start + length <= file.size();
        let Some(content) = window
            .get(start, length.min(if kind == SAMPLES { 8 } else { 1 << 20 }))?
            .filter(|_| is_whole)
        else {
            break;
        };
        let taken = match kind {
            STREAM => tracks.entry(number).or_default().describe(content),
            SAMPLES => time_in(content, 0).and_then(|start_s| {
                tracks
                    .get_mut(&number)?
                    .add(start_s, start + 8..start + length)
            }),
            CAUTION => String::from_utf8_lossy(content)
                .split_once(' ')
                .map(|(code, message)| {
                    cautions.insert(
                        (number, code.to_owned()),
                        Warning::new(Code::named(code), message),
                    );
                }),
            PATIENT => serde_json::from_slice(content)
                .ok()
                .map(|found| patient = found),
            _ => event_in(content).map(|event| events.push((kind, event))),
        };
        if taken.is_none() {
            break;
        }
        limits::check_events(events.len())?;
        at = start + length;
    }
    let mut warnings: Vec<Warning> = cautions.into_values().collect();
    if at < file.size() {
        let message = format!(
            "The recording is cut off or damaged from byte {at} of {}. What comes before is read.",
            file.size()
        );
        warnings.push(Warning::new(Code::CutOff, message));
    }
    let tracks: Vec<Track> = tracks
        .into_values()
        .filter(|track| !track.blocks.is_empty())
        .collect();
    let (mut channels, mut places) = (Vec::new(), Vec::new());
    for (index, (track, stream)) in tracks
        .iter()
        .filter_map(|track| Some((track, track.stream.as_ref()?)))
        .enumerate()
    {
        let clock = Rc::new(Clock {
            rate_hz: limits::check_rate(stream.rate_hz)?,
            segments: track.segments.clone(),
        });
        for (place, own) in stream.channels.iter().enumerate() {
            channels.push(Channel {
                kind: own.kind,
                ..Channel::new(&own.name, &own.unit, own.gain, own.offset, clock.clone())
            });
            places.push((index, place));
        }
        if stream.simulated {
            warnings.push(Warning::new(
                Code::Simulated,
                format!(
                    "Simulated data, from the simulator of the {}.",
                    stream.recorder
                ),
            ));
        }
    }
    if limits::check_channels(channels.len())? == 0 {
        return Err(Error::new(
            Code::NoChannels,
            "The recording ended before its first sample.",
        ));
    }
    let events = Events {
        list: timed(events, &mut warnings),
        ..Events::default()
    };
    let mut streams = tracks.iter().filter_map(|track| track.stream.as_ref());
    let may_be_inverted = signature == SIGNATURE_1 && streams.any(is_upside_down_in_format_1);
    Ok(Contents {
        events,
        warnings,
        identity: identity_of(patient),
        may_be_inverted,
        ..Contents::new(
            "Rolandic take",
            file,
            channels,
            Blocks {
                file: file.clone(),
                tracks,
                places,
            },
        )
    })
}
