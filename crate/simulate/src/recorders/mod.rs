//! Simulated recorders. Each takes its real commands and sends its real bytes, and shares no code with the decoders.

mod body;
mod cyton;
mod others;

use rolandic_common::text::quoted;
use rolandic_common::{Code, Error, Result};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use self::body::Body;
pub use self::body::TREMOR_HZ;

/// The port keeps this much for a host that does not read.
const BUFFERED_S: f64 = 30.0;

trait Firmware {
    /// Acts on the command at the start of `heard`, and gives its length. None if it is not whole yet.
    fn obey(&mut self, heard: &[u8], reply: &mut Vec<u8>) -> Option<usize>;
    /// Its packets a second, while it streams.
    fn rate_hz(&self) -> Option<f64>;
    /// `index` counts from the start of streaming.
    fn packet(&mut self, index: u64, body: &mut Body) -> Vec<u8>;
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    /// Ten packets are not sent.
    Loss,
    /// Three packets each lose a byte. A line of text loses a separator, since a lost digit cannot be noticed.
    Corruption,
    /// Nothing is sent for three seconds.
    Silence,
    /// From now on its bytes are those of a wrong baud rate.
    WrongBaud,
}

#[derive(Clone, Copy, Serialize, TS)]
pub struct Simulation {
    pub kind: &'static str,
    pub truth: &'static str,
    /// The recorder's settings that suit it.
    pub settings: &'static [(&'static str, &'static str)],
    #[serde(skip)]
    make: fn() -> Box<dyn Firmware>,
}

const CYTON: Simulation = Simulation {
    kind: "cyton",
    truth: "alpha at 10.3 Hz, electrodes of 4 kΩ and up, and a P300 at 340 ms after a target tone. With triggers, a flash on D11 gives a wave at 100 ms.",
    settings: &[],
    make: || cyton::firmware(false),
};

pub const SIMULATIONS: &[Simulation] = &[
    CYTON,
    Simulation {
        kind: "cyton-daisy",
        make: || cyton::firmware(true),
        ..CYTON
    },
    Simulation {
        kind: "bitalino",
        truth: "a tremor of 5.2 Hz on A5 and A6, and two muscles that fire in turn on the other inputs.",
        settings: &[("calibration", "400,600")],
        make: || Box::<others::Bitalino>::default(),
    },
    Simulation {
        kind: "spikerbox",
        truth: "4.7 stimuli a second, with an N20 at 20 ms and a P30 at 29 ms on the first channel.",
        settings: &[("signal", "eeg"), ("step_uv", "0.25")],
        make: || Box::<others::SpikerBox>::default(),
    },
    Simulation {
        kind: "witmotion",
        truth: "a tremor of 5.2 Hz.",
        settings: &[],
        make: || {
            Box::new(others::Wit {
                rate_hz: 10.0,
                content: 0x1e,
                is_unlocked: false,
            })
        },
    },
    Simulation {
        kind: "text",
        truth: "a tremor of 5.2 Hz.",
        settings: &[("rate_hz", "200"), ("unit", "g")],
        make: || Box::new(others::Text),
    },
];

pub struct Simulator {
    firmware: Box<dyn Firmware>,
    body: Body,
    heard: Vec<u8>,
    /// Its rate, the time of its first packet, and the packets since.
    streaming: Option<(f64, f64, u64)>,
    /// With the number of packets that it still spoils.
    fault: Option<(Fault, u64)>,
}

impl Simulator {
    pub fn new(kind: &str) -> Result<Self> {
        let unknown = || {
            Error::new(
                Code::Usage,
                format!("There is no simulator {}.", quoted(kind)),
            )
        };
        let simulation = SIMULATIONS
            .iter()
            .find(|simulation| simulation.kind == kind)
            .ok_or_else(unknown)?;
        Ok(Self {
            firmware: (simulation.make)(),
            body: Body::new(),
            heard: Vec::new(),
            streaming: None,
            fault: None,
        })
    }

    pub fn suffer(&mut self, fault: Fault) {
        let packets = match fault {
            Fault::Loss => 10,
            Fault::Corruption => 3,
            Fault::Silence => (3.0 * self.firmware.rate_hz().unwrap_or_default()) as u64,
            Fault::WrongBaud => u64::MAX,
        };
        self.fault = Some((fault, packets));
    }

    /// The person hears a tone.
    pub fn sound(&mut self, onset_s: f64, is_target: bool) {
        self.body
            .stimulate(onset_s, if is_target { body::TARGET } else { body::SOUND });
    }

    /// Takes the host's bytes, and gives all that it has sent by `now_s`.
    pub fn exchange(&mut self, bytes: &[u8], now_s: f64) -> Vec<u8> {
        let mut sent = Vec::new();
        // What a recorder sends while the computer sleeps is lost.
        if let Some((rate_hz, start_s, index)) = &mut self.streaming {
            let oldest = (now_s - BUFFERED_S - *start_s) * *rate_hz;
            *index = (*index).max(oldest as u64);
        }
        while let Some((rate_hz, start_s, index)) = &mut self.streaming
            && *start_s + *index as f64 / *rate_hz <= now_s
        {
            self.body.time_s = *start_s + *index as f64 / *rate_hz;
            let mut packet = self.firmware.packet(*index, &mut self.body);
            *index += 1;
            self.fault = self
                .fault
                .and_then(|(fault, left)| Some((fault, left.checked_sub(1)?)));
            match self.fault {
                Some((Fault::Loss | Fault::Silence, _)) => packet.clear(),
                Some((Fault::Corruption, _)) => {
                    let separator = packet
                        .iter()
                        .position(|&byte| byte == b',')
                        .filter(|_| packet.is_ascii());
                    packet.remove(separator.unwrap_or(packet.len() / 2));
                }
                _ => {}
            }
            sent.extend(packet);
        }
        self.heard.extend(bytes);
        while let Some(length) = self.firmware.obey(&self.heard, &mut sent) {
            self.heard.drain(..length);
            self.streaming = self
                .streaming
                .filter(|(rate_hz, ..)| Some(*rate_hz) == self.firmware.rate_hz());
        }
        self.streaming = self
            .streaming
            .or(self.firmware.rate_hz().map(|rate_hz| (rate_hz, now_s, 0)));
        if let Some((Fault::WrongBaud, _)) = self.fault {
            sent.iter_mut().for_each(|byte| *byte = *byte >> 3 | 0xe0);
        }
        sent
    }
}
