//! One connection to a recorder, from the first command to the last sample.

use std::collections::VecDeque;

use rolandic_common::settings::Settings;
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_recording::take::{self, Stream, Timing};
use serde::Serialize;
use ts_rs::TS;

use crate::quality::{Quality, judge};
use crate::rate::{Rate, RateMeter};
use crate::recorder::stranger;
use crate::talk::{Purpose, Talk};
use crate::timeline::{Entry, Timeline};
use crate::{Piece, Recorder};

/// Long enough for a board that restarts when its port is opened.
const PATIENCE_S: f64 = 5.0;
/// After this long without a byte, a decoder gives up the frame that it holds back.
const PAUSE_S: f64 = 0.1;
/// So many bytes of a stranger are quoted.
const QUOTED_BYTES: usize = 64;

/// How far the rate may be off the computer's clock, once it has been watched for so long.
struct RateLimit {
    watched_s: f64,
    share: f64,
}

const RATE_WARNS: RateLimit = RateLimit {
    watched_s: 30.0,
    share: 0.01,
};
const RATE_STOPS: RateLimit = RateLimit {
    watched_s: 5.0,
    share: 0.15,
};

#[derive(Clone, Debug, Default, Serialize, TS)]
#[ts(rename = "LinkStatus")]
pub struct Status {
    /// Known while samples come.
    pub stream: Option<Stream>,
    pub quality: Vec<Quality>,
    /// Of the inputs that the latest test has come to. None if the recorder cannot measure them.
    pub impedances: Option<Vec<Quality>>,
    /// While the test current is on, the link gives no samples.
    pub is_testing: bool,
    pub is_measuring_rate: bool,
    pub lost: f64,
    pub gaps: u32,
    /// Since the last sample.
    pub silent_s: f64,
    /// How far the recorder's count has fallen behind the computer's clock.
    pub drift_s: f64,
    pub warnings: Vec<Warning>,
}

enum Phase {
    Talking(Talk),
    Starting(Start),
    Running(Run),
}

/// From the end of a talk until the stream and its rate are known.
#[derive(Default)]
struct Start {
    /// Of the talk's end, and then of the latest frame.
    last_s: f64,
    first_bytes: Vec<u8>,
    meter: RateMeter,
    /// What has come, each with its time.
    arrivals: Vec<(Vec<Piece>, f64)>,
}

struct Run {
    stream: Stream,
    timeline: Timeline,
    /// The frames of the last second.
    recent: VecDeque<Vec<f32>>,
}

impl Run {
    fn add(&mut self, pieces: Vec<Piece>, now_s: f64) {
        let frames = pieces.iter().filter_map(Piece::frame);
        self.recent.extend(frames.map(Vec::from));
        let second = self.stream.rate_hz.ceil() as usize;
        self.recent
            .drain(..self.recent.len().saturating_sub(second));
        self.timeline.add(pieces, now_s);
    }

    /// Says so if the samples come faster or slower than they should.
    fn wrong_rate(&self, limit: &RateLimit) -> Option<String> {
        let passed_s = self.timeline.last_arrival_s - self.timeline.anchor_s?;
        // The drift is that of the promptest arrivals, so bursts do not count as a wrong rate.
        if passed_s <= limit.watched_s || self.timeline.drift_s().abs() <= limit.share * passed_s {
            return None;
        }
        let found_hz = self.stream.rate_hz * self.timeline.counted_s() / passed_s;
        Some(format!(
            "The {} sends about {} samples a second, not {}, so every frequency and latency is off by as much. Correct the rate; some sensors take a new one only after it is saved with their maker's program.",
            self.stream.recorder,
            significant(found_hz, 3),
            brief(self.stream.rate_hz),
        ))
    }
}

pub struct Link {
    recorder: Box<dyn Recorder>,
    title: &'static str,
    simulated: bool,
    phase: Phase,
    /// Once it is known.
    rate: Option<Rate>,
    is_tested_first: bool,
}

impl Link {
    pub fn new(kind: &str, settings: &Settings, simulated: bool) -> Result<Self> {
        let (recorder, title) = crate::make(kind, settings)?;
        Ok(Self {
            is_tested_first: recorder.is_tested_first(),
            recorder,
            title,
            simulated,
            phase: Phase::Talking(Talk::new(Purpose::Greeting)),
            rate: None,
        })
    }

    /// This link takes the place of one that was lost. It keeps that one's rate, and spends no time on tests.
    pub fn resume(&mut self, rate_hz: f64) {
        self.rate = Some(Rate::Known(rate_hz));
        self.is_tested_first = false;
    }

    pub fn recorder(&self) -> &dyn Recorder {
        &*self.recorder
    }

    /// Measures the impedances, and then streams again. Samples that were not drained are dropped.
    pub fn test_electrodes(&mut self) {
        if matches!(self.phase, Phase::Running(_)) && self.recorder.impedances().is_some() {
            self.phase = Phase::Talking(Talk::new(Purpose::ElectrodeTest));
        }
    }

    /// Takes the bytes that have come, which may be none, and gives those to send. After an error the link is spent.
    pub fn exchange(&mut self, bytes: &[u8], now_s: f64) -> Result<Vec<u8>> {
        let mut outgoing = Vec::new();
        let Phase::Talking(talk) = &mut self.phase else {
            self.listen(bytes, now_s)?;
            return Ok(outgoing);
        };
        talk.hear(bytes);
        if talk.go_on(&mut *self.recorder, now_s, &mut outgoing)? {
            self.phase = if std::mem::take(&mut self.is_tested_first) {
                Phase::Talking(Talk::new(Purpose::ElectrodeTest))
            } else {
                Phase::Starting(Start {
                    last_s: now_s,
                    ..Start::default()
                })
            };
        }
        Ok(outgoing)
    }

    fn listen(&mut self, bytes: &[u8], now_s: f64) -> Result<()> {
        let mut pieces = Vec::new();
        self.recorder.decode(bytes, &mut pieces);
        let Phase::Running(run) = &mut self.phase else {
            return self.start(bytes, pieces, now_s);
        };
        if bytes.is_empty() && now_s - run.timeline.last_arrival_s > PAUSE_S {
            self.recorder.pause(&mut pieces);
        }
        run.add(pieces, now_s);
        if now_s - run.timeline.last_arrival_s > PATIENCE_S {
            return Err(fallen_silent(self.title));
        }
        match run.wrong_rate(&RATE_STOPS) {
            Some(message) => Err(Error::new(Code::WrongRate, message)),
            None => Ok(()),
        }
    }

    /// Keeps what comes until the rate is known, and then begins the run with it.
    fn start(&mut self, bytes: &[u8], pieces: Vec<Piece>, now_s: f64) -> Result<()> {
        let Phase::Starting(start) = &mut self.phase else {
            return Ok(());
        };
        if pieces.is_empty() {
            let room = QUOTED_BYTES - start.first_bytes.len();
            start.first_bytes.extend(bytes.iter().take(room));
            if now_s - start.last_s <= PATIENCE_S {
                return Ok(());
            }
            return Err(if start.arrivals.is_empty() {
                stranger(self.title, &String::from_utf8_lossy(&start.first_bytes))
            } else {
                fallen_silent(self.title)
            });
        }
        if self.rate.is_none() {
            self.rate = match self.recorder.possible_rates_hz() {
                Some(usual_hz) => start.meter.add(&pieces, now_s, &usual_hz)?,
                None => Some(Rate::Known(self.recorder.rate_hz())),
            };
        }
        start.last_s = now_s;
        start.arrivals.push((pieces, now_s));
        let Some(rate_hz) = self.rate.map(Rate::hz) else {
            return Ok(());
        };
        let mut run = Run {
            stream: Stream {
                recorder: self.title.into(),
                simulated: self.simulated,
                rate_hz,
                channels: self.recorder.channels(),
            },
            timeline: Timeline::new(rate_hz, self.recorder.counts_to()),
            recent: VecDeque::new(),
        };
        for (pieces, time_s) in start.arrivals.drain(..) {
            run.add(pieces, time_s);
        }
        self.phase = Phase::Running(run);
        Ok(())
    }

    /// The port says that it dropped bytes.
    pub fn overrun(&mut self, now_s: f64) {
        let Phase::Running(run) = &mut self.phase else {
            return;
        };
        // Without a counter nothing else will show the loss.
        if self.recorder.counts_to() == 1 {
            run.timeline.add(vec![Piece::Lost(1)], now_s);
        }
        run.timeline.doubt(now_s);
    }

    /// The blocks of a take that began at `zero_s`, for what has come since the last call. `is_last` holds nothing back.
    pub fn drain(&mut self, number: u8, zero_s: f64, is_last: bool) -> Vec<u8> {
        let Phase::Running(Run {
            stream, timeline, ..
        }) = &mut self.phase
        else {
            return Vec::new();
        };
        if is_last {
            timeline.release();
        }
        let origin_s = timeline.anchor_s.unwrap_or_default() - zero_s;
        let time_s = |frame: u64| origin_s + frame as f64 / stream.rate_hz;
        let begins = (-origin_s * stream.rate_hz).ceil() as u64;
        let blocks = timeline.take().into_iter().filter_map(|entry| match entry {
            Entry::Event(frame, label) => (frame >= begins)
                .then(|| take::event_block(Timing::Recorder, time_s(frame), 0.0, &label)),
            Entry::Frames(first, values) => {
                let kept =
                    values.get(begins.saturating_sub(first) as usize * stream.channels.len()..)?;
                (!kept.is_empty())
                    .then(|| take::samples_block(number, time_s(first.max(begins)), kept))
            }
        });
        blocks.flatten().collect()
    }

    pub fn status(&self, now_s: f64) -> Status {
        let mut status = Status {
            impedances: self.recorder.impedances().map(Vec::from),
            ..Status::default()
        };
        match &self.phase {
            Phase::Talking(talk) => status.is_testing = talk.purpose == Purpose::ElectrodeTest,
            Phase::Starting(start) => status.is_measuring_rate = !start.arrivals.is_empty(),
            Phase::Running(run) => {
                for (index, channel) in run.stream.channels.iter().enumerate() {
                    let stored = run.recent.iter().map(|frame| frame[index].into());
                    let stored: Vec<f64> = stored.collect();
                    let quality = judge(&stored, channel, run.stream.rate_hz);
                    status.quality.push(quality);
                }
                status.stream = Some(run.stream.clone());
                status.lost = run.timeline.lost as f64;
                status.gaps = run.timeline.gaps;
                status.silent_s = now_s - run.timeline.last_arrival_s;
                status.drift_s = run.timeline.drift_s();
                status.warnings = self.warnings(run);
            }
        }
        status
    }

    fn warnings(&self, run: &Run) -> Vec<Warning> {
        let mut warnings = self.recorder.warnings();
        if let Some(message) = run.wrong_rate(&RATE_WARNS) {
            warnings.push(Warning::new(Code::WrongRate, message));
        } else if let Some(Rate::Measured(hz)) = self.rate {
            let message = format!(
                "The {} sends {} samples a second by the computer's clock, which is no rate of its model. That rate is used. If samples are being lost on the way instead, short latencies are off.",
                self.title,
                significant(hz, 4),
            );
            warnings.push(Warning::new(Code::WrongRate, message));
        }
        let mut channels = run.stream.channels.iter();
        if channels.any(|channel| channel.kind.is_biopotential() && channel.unit.is_empty()) {
            let message = format!(
                "The {} is not calibrated: an amplitude that is shown in µV is in steps of its converter.",
                self.title
            );
            warnings.push(Warning::new(Code::Uncalibrated, message));
        }
        warnings
    }
}

fn fallen_silent(title: &str) -> Error {
    let message = format!("The {title} has stopped sending. Check its cable and its battery.");
    Error::new(Code::SilentDevice, message)
}
