//! CED Spike2: `.smr` (SON32) and `.smrx` (SON64). Both are read into [`Slot`]s, from which the recording is made.

mod son32;
mod son64;

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::text::{decode, listed};
use rolandic_common::{Code, Error, Result, Warning};

use super::samples::{Encoding, Wanted};
use super::{Contents, Context, Decoder, Format};
use crate::{Channel, Clock, Events, File, Segment, limits};

pub(super) const FORMAT: Format = Format {
    name: "Spike2",
    recognises,
    read,
};

fn recognises(start: &[u8]) -> bool {
    start.get(2..12) == Some(b"(C) CED 87") || start.starts_with(b"S64")
}

const WAVEFORM: u8 = 1;
const LEVEL: u8 = 4;
const MARKER: u8 = 5;
const WAVE_MARK: u8 = 6;
const TEXT_MARK: u8 = 8;
const REAL_WAVE: u8 = 9;

/// Samples that lie together in the file and follow one another in time.
#[derive(Clone, Copy, Debug)]
struct Run {
    tick: i64,
    position: u64,
    samples: u64,
}

/// A channel as the file describes it.
#[derive(Default)]
struct Slot {
    number: usize,
    kind: u8,
    title: String,
    unit: String,
    /// Ticks between samples.
    interval: i64,
    scale: f64,
    offset: f64,
    /// For a level: whether it is high now.
    high: bool,
    runs: Vec<Run>,
    /// Whether some of its blocks could not be read.
    broken: bool,
}

struct Found {
    tick_s: f64,
    slots: Vec<Slot>,
    events: Events,
}

impl Slot {
    fn encoding(&self) -> Option<Encoding> {
        [(WAVEFORM, Encoding::I16), (REAL_WAVE, Encoding::F32)]
            .iter()
            .find(|(kind, _)| *kind == self.kind)
            .map(|found| found.1)
    }

    fn name(&self) -> String {
        if self.title.is_empty() {
            format!("Ch{}", self.number)
        } else {
            self.title.clone()
        }
    }

    /// The label of the next item, which has this first code and these attached bytes.
    fn label(&mut self, code: u8, attached: &[u8]) -> String {
        let detail = match self.kind {
            LEVEL => {
                self.high = !self.high;
                if self.high { "high" } else { "low" }.into()
            }
            MARKER if code.is_ascii_graphic() && self.title.eq_ignore_ascii_case("keyboard") => {
                char::from(code).into()
            }
            WAVE_MARK => format!("unit {code}"),
            TEXT_MARK => {
                decode(attached.split(|&byte| byte == 0).next().unwrap_or_default()).into_owned()
            }
            MARKER.. => code.to_string(),
            _ => return self.name(),
        };
        format!("{}/{detail}", self.name())
    }

    /// The first tick and the runs of each stretch between pauses.
    fn segments(&self) -> Vec<(i64, &[Run])> {
        let follows = |before: &Run, next: &Run| {
            (next.tick as f64 - before.tick as f64 - before.samples as f64 * self.interval as f64)
                .abs()
                < self.interval as f64 / 2.0
        };
        self.runs
            .chunk_by(follows)
            .map(|runs| (runs[0].tick, runs))
            .collect()
    }
}

fn length(runs: &[Run]) -> u64 {
    runs.iter().map(|run| run.samples).sum()
}

/// One converter takes the channels in turn, so those of one rate start a fraction of a sample apart and may end one
/// sample apart. They share a clock all the same, or they could not be combined.
fn in_step(slot: &Slot, other: &Slot) -> bool {
    let (own, others) = (slot.segments(), other.segments());
    let near = |a: (i64, &[Run]), b: (i64, &[Run])| {
        a.0.abs_diff(b.0) < slot.interval as u64 && length(a.1).abs_diff(length(b.1)) <= 1
    };
    slot.interval == other.interval
        && own.len() == others.len()
        && own.iter().zip(&others).all(|(&a, &b)| near(a, b))
}

fn shared_clock(slots: &[&Slot], tick_s: f64) -> Result<Clock> {
    // A tick is a decimal fraction of a second, so the division leaves noise in the last digits.
    let rate_hz = limits::check_rate(1.0 / (slots[0].interval as f64 * tick_s))?;
    let rate_hz = if (rate_hz - rate_hz.round()).abs() < 1e-9 * rate_hz {
        rate_hz.round()
    } else {
        rate_hz
    };
    let all: Vec<_> = slots.iter().map(|slot| slot.segments()).collect();
    let mut clock = Clock {
        rate_hz,
        segments: Vec::new(),
    };
    for index in 0..all[0].len() {
        let start_s = all
            .iter()
            .map(|segments| segments[index].0)
            .min()
            .unwrap_or(0) as f64
            * tick_s;
        if (start_s - clock.end_s()) * rate_hz < -1.5 {
            let message = format!(
                "The blocks of {} overlap in time. Repair the file with CED's SonFix.",
                slots[0].name()
            );
            return Err(Error::damaged(message));
        }
        let samples = all
            .iter()
            .map(|segments| length(segments[index].1))
            .max()
            .unwrap_or(0);
        clock.segments.push(Segment {
            start_s,
            first: clock.samples(),
            samples,
        });
    }
    Ok(clock)
}

struct Waves {
    file: File,
    /// For each channel, its runs with the stored index of their first samples.
    channels: Vec<(Encoding, Vec<(u64, Run)>)>,
}

fn read(file: &File, context: &Context) -> Result<Contents> {
    let wide = file.start(3)? == b"S64";
    let Found {
        tick_s,
        slots,
        events,
    } = if wide {
        son64::read(file, context.progress)
    } else {
        son32::read(file, context.progress)
    }?;
    let broken = listed(slots.iter().filter(|slot| slot.broken).map(Slot::name));
    let message = format!("The file is cut off or damaged in {broken}. What is whole was read.");
    let warnings =
        Vec::from_iter((!broken.is_empty()).then(|| Warning::new(Code::CutOff, message)));

    let waves: Vec<&Slot> = slots
        .iter()
        .filter(|slot| slot.encoding().is_some() && !slot.runs.is_empty())
        .collect();
    limits::check_channels(waves.len())?;
    let mut groups: Vec<Vec<&Slot>> = Vec::new();
    let mut group_of = Vec::new();
    for &slot in &waves {
        let index = groups
            .iter()
            .position(|group| group.iter().all(|other| in_step(slot, other)))
            .unwrap_or(groups.len());
        groups.resize(groups.len().max(index + 1), Vec::new());
        groups[index].push(slot);
        group_of.push(index);
    }
    let clocks = groups
        .iter()
        .map(|group| shared_clock(group, tick_s).map(Rc::new))
        .collect::<Result<Vec<_>>>()?;
    let (mut channels, mut decoder) = (
        Vec::new(),
        Waves {
            file: file.clone(),
            channels: Vec::new(),
        },
    );
    for (slot, clock) in waves
        .into_iter()
        .zip(group_of.into_iter().map(|index| &clocks[index]))
    {
        let (gain, offset) = if slot.kind == WAVEFORM {
            (slot.scale / 6553.6, slot.offset)
        } else {
            (1.0, 0.0)
        };
        let unfilled = clock.samples() - length(&slot.runs);
        channels.push(Channel {
            unfilled,
            ..Channel::new(&slot.name(), &slot.unit, gain, offset, clock.clone())
        });
        let placed =
            slot.segments()
                .into_iter()
                .zip(&clock.segments)
                .flat_map(|((_, runs), segment)| {
                    runs.iter().scan(segment.first, |next, &run| {
                        Some((std::mem::replace(next, *next + run.samples), run))
                    })
                });
        decoder
            .channels
            .extend(slot.encoding().map(|encoding| (encoding, placed.collect())));
    }
    Ok(Contents {
        events,
        warnings,
        ..Contents::new(
            if wide { "Spike2 smrx" } else { "Spike2 smr" },
            file,
            channels,
            decoder,
        )
    })
}

impl Decoder for Waves {
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let read = |wanted: &Wanted| {
            let (encoding, runs) = &self.channels[wanted.channel];
            let runs = runs
                [runs.partition_point(|(first, run)| first + run.samples <= range.start)..]
                .iter();
            let pieces = runs
                .take_while(|(first, _)| *first < range.end)
                .map(|&(first, run)| {
                    let (start, end) = (range.start.max(first), range.end.min(first + run.samples));
                    let byte = |index: u64| run.position + (index - first) * encoding.bytes();
                    (byte(start)..byte(end), start - range.start)
                });
            let mut row = Vec::with_capacity((range.end - range.start) as usize);
            self.file.read_pieces(pieces, |bytes, at| {
                row.resize(at as usize, f64::NAN);
                wanted.decode(*encoding, bytes, 1, &mut row);
                Ok(())
            })?;
            row.resize((range.end - range.start) as usize, f64::NAN);
            Ok(row)
        };
        channels.iter().map(read).collect()
    }
}

fn check_tick(tick_s: f64) -> Result<f64> {
    let unusable = || {
        Error::damaged("Its header gives no usable clock tick. Repair the file with CED's SonFix.")
    };
    Some(tick_s)
        .filter(|tick_s| (1e-15..1e3).contains(tick_s))
        .ok_or_else(unusable)
}
