//! Backyard Brains SpikerBoxes with a serial port.

use rolandic_common::settings::{Declared, Field};
use rolandic_common::text::quoted;
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use crate::recorder::{Step, channel, stranger};
use crate::{Model, Piece, Recorder};

const MESSAGE_START: &[u8] = &[0xff, 0xff, 0x01, 0x01, 0x80, 0xff];
const MESSAGE_END: &[u8] = &[0xff, 0xff, 0x01, 0x01, 0x81, 0xff];
const LONGEST_MESSAGE: usize = 256;
/// So many frames in a row have to agree on the number of channels.
const WITNESSES: usize = 4;

/// Each product's name for itself, its rate and its bits.
const PRODUCTS: &[(&str, f64, u32)] = &[
    ("HUMANSB", 5000.0, 14),
    ("MSBPCDC", 10_000.0, 10),
    ("NSBPCDC", 10_000.0, 10),
    ("NRNSBPRO", 10_000.0, 14),
    ("UNIBOX", 42_661.5, 14),
    ("HBLEOSB", 10_000.0, 10),
    ("HHIBOX", 10_000.0, 10),
    ("MUSCLESS", 10_000.0, 10),
];

settings! {
    struct SpikerSettings {
        /// What the electrodes are on.
        signal: String = "emg", Field::new("Signal").one_of(&["emg", "eeg", "ecg"]);
        /// The box does not know its own scale. When off, amplitudes are steps of its converter.
        step_uv: Option<f64> = "off", Field::new("One step is").within(1e-4, 1e5, "µV");
        /// When off, the product's usual rate.
        rate_hz: Option<f64> = "off", Field::new("Rate").within(100.0, 1e5, "Hz");
        /// 500000 for the Human-Human Interface, and 230400 for some shields.
        baud: u32 = "222222", Field::new("Baud rate").within(9600.0, 3e6, "");
    }
}

pub const MODEL: Model = Model {
    kind: "spikerbox",
    title: "Backyard Brains SpikerBox",
    suits: "1 to 6 channels at up to 10 kHz or more, for EMG and short latencies. Its amplitudes are not calibrated, and it has no counter, so a frame that is lost whole cannot be seen.",
    fields: SpikerSettings::fields,
    make: |settings| {
        let settings = SpikerSettings::read(settings)?;
        Ok(Box::new(SpikerBox {
            settings,
            product: ("", f64::NAN, 14),
            held: Vec::new(),
            frames: Frames::default(),
        }))
    },
};

/// Cuts samples at the bytes whose top bit is set.
#[derive(Default)]
struct Frames {
    /// Of a frame, in bytes, once it is known.
    length: Option<usize>,
    current: Vec<u8>,
    first: Vec<Vec<u8>>,
    /// The bytes of frames of the wrong length since the last sound one.
    spoilt: usize,
    events: Vec<String>,
}

impl Frames {
    fn push(&mut self, byte: u8, top: f32, pieces: &mut Vec<Piece>) {
        if byte >= 0x80 || self.current.len() >= 64 {
            let frame = std::mem::take(&mut self.current);
            self.close(frame, top, pieces);
        }
        self.current.push(byte);
    }

    fn close(&mut self, frame: Vec<u8>, top: f32, pieces: &mut Vec<Piece>) {
        let values = |frame: &[u8]| {
            frame
                .chunks_exact(2)
                .map(|pair| f32::from(pair[0] & 0x7f) * 128.0 + f32::from(pair[1]))
                .collect::<Vec<_>>()
        };
        let is_sound = frame.len().is_multiple_of(2)
            && frame.first().is_some_and(|&byte| byte >= 0x80)
            && values(&frame).iter().all(|&value| value <= top);
        match self.length {
            Some(length) if is_sound && frame.len() == length => {
                pieces.extend((self.spoilt > 0).then(|| {
                    Piece::Lost(std::mem::take(&mut self.spoilt).div_ceil(length) as u32)
                }));
                pieces.push(Piece::Frame(values(&frame)));
                pieces.extend(self.events.drain(..).map(Piece::Event));
            }
            Some(_) if frame.is_empty() => pieces.extend(self.events.drain(..).map(Piece::Event)),
            Some(_) => self.spoilt += frame.len(),
            None => {
                self.first
                    .retain(|other| is_sound && other.len() == frame.len());
                self.first
                    .extend((is_sound && frame.len() <= 12).then_some(frame));
                if self.first.len() == WITNESSES {
                    self.length = Some(self.first[0].len());
                    pieces.extend(
                        self.first
                            .drain(..)
                            .map(|frame| Piece::Frame(values(&frame))),
                    );
                }
            }
        }
    }
}

struct SpikerBox {
    settings: SpikerSettings,
    product: (&'static str, f64, u32),
    /// Bytes that are, or may yet turn out to be, a message.
    held: Vec<u8>,
    frames: Frames,
}

impl SpikerBox {
    fn inputs(&self) -> usize {
        self.frames.length.unwrap_or(2) / 2
    }

    fn steps(&self) -> f64 {
        f64::from(1 << self.product.2)
    }
}

impl Recorder for SpikerBox {
    fn baud(&self) -> u32 {
        self.settings.baud
    }

    fn converse(&mut self, round: usize, reply: &str) -> Result<Option<Vec<Step>>> {
        let name = reply
            .split_once("HWT:")
            .and_then(|(_, rest)| rest.split_once(';'))
            .map(|(name, _)| name.trim());
        Ok(match (round, name) {
            (0, _) => Some(vec![Step::new("b:;\n", 0.5)]),
            // A shield restarts when its port is opened.
            (1, None) => Some(vec![Step::new([], 2.0), Step::new("b:;\n", 0.5)]),
            (1 | 2, Some(name)) => {
                let unknown = || {
                    Error::new(
                        Code::WrongDevice,
                        format!(
                            "This SpikerBox calls itself {}, which Rolandic does not know.",
                            quoted(name)
                        ),
                    )
                };
                self.product = *PRODUCTS
                    .iter()
                    .find(|product| product.0 == name)
                    .ok_or_else(unknown)?;
                Some(vec![Step::new(
                    if name.contains("SBP") {
                        "start:;\n"
                    } else {
                        ""
                    },
                    0.0,
                )])
            }
            (_, None) if self.product.0.is_empty() => return Err(stranger("SpikerBox", reply)),
            _ => None,
        })
    }

    fn farewell(&self) -> &'static [u8] {
        if self.product.0.contains("SBP") {
            b"h:;\n"
        } else {
            b""
        }
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        let top = self.steps() as f32 - 1.0;
        for &byte in bytes {
            self.held.push(byte);
            if let Some(rest) = self
                .held
                .strip_prefix(MESSAGE_START)
                .filter(|rest| rest.len() < LONGEST_MESSAGE)
            {
                if let Some(text) = rest.strip_suffix(MESSAGE_END).map(String::from_utf8_lossy) {
                    self.frames
                        .events
                        .extend(text.split(';').filter_map(|part| {
                            Some(format!("Event {}", part.trim().strip_prefix("EVNT:")?))
                        }));
                    self.held.clear();
                }
                continue;
            }
            while !MESSAGE_START.starts_with(&self.held) {
                self.frames.push(self.held.remove(0), top, pieces);
            }
        }
    }

    fn pause(&mut self, pieces: &mut Vec<Piece>) {
        if Some(self.frames.current.len()) == self.frames.length {
            let frame = std::mem::take(&mut self.frames.current);
            self.frames.close(frame, self.steps() as f32 - 1.0, pieces);
        }
    }

    fn rate_hz(&self) -> f64 {
        let shared = if self.product.0 == "MUSCLESS" {
            self.inputs() as f64
        } else {
            1.0
        };
        self.settings.rate_hz.unwrap_or(self.product.1 / shared)
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let kind = Kind::NAMES
            .iter()
            .find(|(name, _)| *name == self.settings.signal)
            .map_or(Kind::Other, |found| found.1);
        let (scale, steps) = (
            self.settings
                .step_uv
                .map_or((1.0, ""), |step_uv| (step_uv, "uV")),
            self.steps(),
        );
        let name = |number| format!("{} {number}", self.settings.signal.to_uppercase());
        (1..=self.inputs())
            .map(|number| channel(name(number), kind, scale, steps / 2.0, (0.0, steps - 1.0)))
            .collect()
    }
}
