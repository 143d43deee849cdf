//! WitMotion accelerometers with the standard 11-byte protocol.

use rolandic_common::settings::{Declared, Field};
use rolandic_common::text::capitalised;
use rolandic_common::{Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use crate::framing::Framer;
use crate::recorder::{Step, channel};
use crate::{Model, Piece, Recorder};

settings! {
    struct WitSettings {
        /// The hand that wears it.
        hand: String = "right", Field::new("Hand").one_of(&["right", "left"]);
        /// 9600 baud carries no more than 50 Hz.
        rate_hz: String = "100", Field::new("Rate, in Hz").one_of(&["50", "100", "200"]);
        /// 115200 for a BWT901, and 9600 for a bare module.
        baud: u32 = "115200", Field::new("Baud rate").within(4800.0, 921_600.0, "");
    }
}

pub const MODEL: Model = Model {
    kind: "witmotion",
    title: "WitMotion accelerometer",
    suits: "3 axes at up to 200 Hz, for tremor. It has no counter, so a packet that is lost whole shows only as a low rate.",
    fields: WitSettings::fields,
    make: |settings| {
        Ok(Box::new(Wit {
            settings: WitSettings::read(settings)?,
            framer: Framer::new(11, 1, 1),
            lost: None,
        }))
    },
};

struct Wit {
    settings: WitSettings,
    framer: Framer,
    /// Since the last acceleration; None before the first.
    lost: Option<u32>,
}

impl Recorder for Wit {
    fn baud(&self) -> u32 {
        self.settings.baud
    }

    /// Unlocks it, and asks for acceleration alone, at the rate, behind a low-pass below half of that. Nothing is saved.
    fn converse(&mut self, round: usize, _: &str) -> Result<Option<Vec<Step>>> {
        let (rate, low_pass) = match self.settings.rate_hz.as_str() {
            "50" => (8, 4),
            "100" => (9, 3),
            _ => (11, 2),
        };
        let writes = [
            [0x69, 0x88, 0xb5],
            [0x02, 2, 0],
            [0x1f, low_pass, 0],
            [0x03, rate, 0],
        ];
        Ok((round == 0).then(|| {
            writes
                .map(|write| Step::new([&[0xff, 0xaa], &write[..]].concat(), 0.1))
                .into()
        }))
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        let sum = |packet: &[u8]| {
            packet[..10]
                .iter()
                .fold(0, |sum: u8, &byte| sum.wrapping_add(byte))
        };
        let is_sound = |packet: &[u8]| {
            (packet[0] == 0x55 && packet[1] >> 4 == 5 && sum(packet) == packet[10]).then_some(0)
        };
        self.framer.feed(bytes, is_sound, |packet, lost| {
            self.lost = self.lost.map(|before| before + lost);
            if packet[1] == 0x51 {
                pieces.extend(
                    self.lost
                        .replace(0)
                        .filter(|&lost| lost > 0)
                        .map(Piece::Lost),
                );
                pieces.push(Piece::Frame(
                    [2, 4, 6]
                        .map(|at| i16::from_le_bytes([packet[at], packet[at + 1]]).into())
                        .into(),
                ));
            }
        });
    }

    fn rate_hz(&self) -> f64 {
        self.settings.rate_hz.parse().unwrap_or(f64::NAN)
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let name = |axis| format!("{} acc {axis}", capitalised(&self.settings.hand));
        ["X", "Y", "Z"]
            .map(|axis| {
                channel(
                    name(axis),
                    Kind::Motion,
                    (16.0 / 32768.0, "g"),
                    0.0,
                    (-32768.0, 32767.0),
                )
            })
            .into()
    }
}
