//! One connection to a recorder, from the first command to the last sample.

use std::collections::VecDeque;

use rolandic_common::settings::Settings;
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_recording::take::{self, Stream, Timing};
use serde::Serialize;
use ts_rs::TS;

use crate::quality::{Quality, judge};
use crate::recorder::{Step, stranger};
use crate::timeline::{Entry, Timeline};
use crate::{Piece, Recorder};

/// Long enough for a board that restarts when its port is opened.
const PATIENCE_S: f64 = 5.0;
const LONGEST_REPLY: usize = 1 << 20;

#[derive(Clone, Debug, Default, Serialize, TS)]
#[ts(rename = "LinkStatus")]
pub struct Status {
    /// Known once samples come.
    pub stream: Option<Stream>,
    pub quality: Vec<Quality>,
    pub lost: f64,
    pub gaps: u32,
    /// Since the last sample.
    pub silent_s: f64,
    /// How far the recorder's count has fallen behind the computer's clock.
    pub drift_s: f64,
    pub warnings: Vec<Warning>,
}

/// The commands that are still to be sent.
#[derive(Default)]
struct Talk {
    round: usize,
    steps: VecDeque<Step>,
    reply: Vec<u8>,
    /// What ends the present wait early, and from where in the reply it is sought.
    until: Option<(&'static str, usize)>,
    wait_until_s: f64,
}

pub struct Link {
    recorder: Box<dyn Recorder>,
    title: &'static str,
    simulated: bool,
    talk: Option<Talk>,
    /// When the talk ended, and the first bytes after it.
    listening: (f64, Vec<u8>),
    running: Option<(Stream, Timeline)>,
    /// The frames of the last second.
    recent: VecDeque<Vec<f32>>,
}

impl Link {
    pub fn new(kind: &str, settings: &Settings, simulated: bool) -> Result<Self> {
        let (recorder, title) = crate::make(kind, settings)?;
        Ok(Self {
            recorder,
            title,
            simulated,
            talk: Some(Talk::default()),
            listening: (0.0, Vec::new()),
            running: None,
            recent: VecDeque::new(),
        })
    }

    pub fn recorder(&self) -> &dyn Recorder {
        &*self.recorder
    }

    /// Takes the bytes that have come, which may be none, and gives those to send. After an error the link is spent.
    pub fn exchange(&mut self, bytes: &[u8], now_s: f64) -> Result<Vec<u8>> {
        let Some(talk) = &mut self.talk else {
            return self.listen(bytes, now_s).map(|()| Vec::new());
        };
        talk.reply
            .extend(bytes.iter().take(LONGEST_REPLY - talk.reply.len()));
        let mut outgoing = Vec::new();
        loop {
            let is_answered = talk.until.is_some_and(|(end, from)| {
                String::from_utf8_lossy(&talk.reply[from..]).contains(end)
            });
            if now_s < talk.wait_until_s && !is_answered {
                return Ok(outgoing);
            }
            if let Some(step) = talk.steps.pop_front() {
                (talk.until, talk.wait_until_s) = (
                    step.until.map(|end| (end, talk.reply.len())),
                    now_s + step.wait_s,
                );
                outgoing.extend(step.send);
            } else if let Some(steps) = self
                .recorder
                .converse(talk.round, &String::from_utf8_lossy(&talk.reply))?
            {
                *talk = Talk {
                    round: talk.round + 1,
                    steps: steps.into(),
                    ..Talk::default()
                };
            } else {
                (self.talk, self.listening.0) = (None, now_s);
                return Ok(outgoing);
            }
        }
    }

    fn listen(&mut self, bytes: &[u8], now_s: f64) -> Result<()> {
        let mut pieces = Vec::new();
        self.recorder.decode(bytes, &mut pieces);
        if bytes.is_empty()
            && self
                .running
                .as_ref()
                .is_some_and(|(_, timeline)| now_s - timeline.last_arrival_s > 0.1)
        {
            self.recorder.pause(&mut pieces);
        }
        if self.running.is_none() && pieces.is_empty() {
            let (since_s, heard) = &mut self.listening;
            heard.extend(bytes.iter().take(64 - heard.len()));
            return if now_s - *since_s > PATIENCE_S {
                Err(stranger(self.title, &String::from_utf8_lossy(heard)))
            } else {
                Ok(())
            };
        }
        let (stream, timeline) = self.running.get_or_insert_with(|| {
            let (rate_hz, channels) = (self.recorder.rate_hz(), self.recorder.channels());
            let stream = Stream {
                recorder: self.title.into(),
                simulated: self.simulated,
                rate_hz,
                channels,
            };
            (stream, Timeline::new(rate_hz, self.recorder.counts_to()))
        });
        self.recent.extend(pieces.iter().filter_map(|piece| {
            if let Piece::Frame(values) = piece {
                Some(values.clone())
            } else {
                None
            }
        }));
        self.recent.drain(
            ..self
                .recent
                .len()
                .saturating_sub(stream.rate_hz.ceil() as usize),
        );
        timeline.add(pieces, now_s);
        if now_s - timeline.last_arrival_s > PATIENCE_S {
            return Err(Error::new(
                Code::SilentDevice,
                format!(
                    "The {} has stopped sending. Check its cable and its battery.",
                    self.title
                ),
            ));
        }
        self.wrong_rate(5.0, 0.15)
            .map_or(Ok(()), |message| Err(Error::new(Code::WrongRate, message)))
    }

    /// Says so if, after `least_s`, the samples come faster or slower than they should by more than `share`.
    fn wrong_rate(&self, least_s: f64, share: f64) -> Option<String> {
        let (stream, timeline) = self.running.as_ref()?;
        let passed_s = timeline.last_arrival_s - timeline.anchor_s?;
        // The drift is that of the promptest arrivals, so bursts do not count as a wrong rate.
        (passed_s > least_s && timeline.drift_s().abs() > share * passed_s).then(|| {
            let (found, stated) = (significant(stream.rate_hz * timeline.counted_s() / passed_s, 3), brief(stream.rate_hz));
            format!(
                "The {} sends about {found} samples a second, not {stated}, so every frequency and latency is off by as much. Correct the rate; some sensors take a new one only after it is saved with their maker's program.",
                self.title
            )
        })
    }

    /// The port says that it dropped bytes.
    pub fn overrun(&mut self, now_s: f64) {
        if let Some((_, timeline)) = &mut self.running {
            timeline.add(
                Vec::from_iter((self.recorder.counts_to() == 1).then_some(Piece::Lost(1))),
                now_s,
            );
            timeline.doubt(now_s);
        }
    }

    /// The blocks of a take that began at `zero_s`, for what has come since the last call. `is_last` holds nothing back.
    pub fn drain(&mut self, number: u8, zero_s: f64, is_last: bool) -> Vec<u8> {
        let Some((stream, timeline)) = &mut self.running else {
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
        let Some((stream, timeline)) = &self.running else {
            return Status::default();
        };
        let quality = stream.channels.iter().enumerate().map(|(index, channel)| {
            let stored: Vec<f64> = self
                .recent
                .iter()
                .map(|frame| frame[index].into())
                .collect();
            judge(&stored, channel, stream.rate_hz, self.recorder.impedance())
        });
        let mut warnings = Vec::from_iter(
            self.wrong_rate(30.0, 0.01)
                .map(|message| Warning::new(Code::WrongRate, message)),
        );
        if stream
            .channels
            .iter()
            .any(|channel| channel.kind.is_biopotential() && channel.unit.is_empty())
        {
            let message = format!(
                "The {} is not calibrated: an amplitude that is shown in µV is in steps of its converter.",
                self.title
            );
            warnings.push(Warning::new(Code::Uncalibrated, message));
        }
        if self.recorder.impedance().is_some() {
            warnings.push(Warning::new(
                Code::ImpedanceTest,
                "The electrodes were being tested, so the signals hold the test current.",
            ));
        }
        Status {
            stream: Some(stream.clone()),
            quality: quality.collect(),
            lost: timeline.lost as f64,
            gaps: timeline.gaps,
            silent_s: now_s - timeline.last_arrival_s,
            drift_s: timeline.drift_s(),
            warnings,
        }
    }
}
