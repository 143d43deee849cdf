//! WitMotion accelerometers with the standard 11-byte protocol.

use rolandic_common::settings::{Declared, Field};
use rolandic_common::text::capitalised;
use rolandic_common::{Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use crate::framing::Framer;
use crate::recorder::{Step, channel};
use crate::{Model, Piece, Recorder};

const PACKET_BYTES: usize = 11;
/// The low half of a packet's second byte is its type. Higher ones than these answer a command, outside any cycle.
const MEASURED_TYPES: usize = 11;
const ACCELERATION: usize = 1;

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
    unsupported: "the JY61 family, which takes other commands, and the models for Modbus and for Bluetooth 5.",
    fields: WitSettings::fields,
    make: |settings| {
        Ok(Box::new(Wit {
            settings: WitSettings::read(settings)?,
            framer: Framer::new(PACKET_BYTES, 1, 1),
            cycles: Cycles::default(),
        }))
    },
};

struct Wit {
    settings: WitSettings,
    framer: Framer,
    cycles: Cycles,
}

/// For each sample the sensor sends a cycle of packets, one of each type that is switched on. A sensor that has not
/// taken the command for acceleration alone also sends angles and more, and the loss of those is no loss of a sample.
#[derive(Default)]
struct Cycles {
    has_begun: bool,
    /// Since the last acceleration: the sound packets of each type, and the damaged ones.
    sound: [u32; MEASURED_TYPES],
    damaged: u32,
    /// The packets in the last cycle that came whole.
    length: u32,
}

impl Cycles {
    /// At an acceleration: how many are missing since the one before.
    fn close(&mut self) -> u32 {
        let sound = std::mem::take(&mut self.sound);
        let damaged = std::mem::take(&mut self.damaged);
        if !std::mem::replace(&mut self.has_begun, true) {
            return 0;
        }
        let types = sound.iter().filter(|count| **count > 0).count() as u32;
        let length = self.length.max(types);
        if damaged == 0 {
            self.length = types;
        }
        // The packets fill a number of cycles, and a type that comes again shows another cycle too.
        let packets = sound.iter().sum::<u32>() + damaged;
        let filled = (packets + (length - 1) / 2) / length;
        sound.into_iter().fold(filled, u32::max) - 1
    }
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
        self.framer.feed(bytes, is_sound, |packet, damaged| {
            let kind = usize::from(packet[1] & 0x0f);
            self.cycles.damaged += damaged;
            if let Some(count) = self.cycles.sound.get_mut(kind) {
                *count += 1;
            }
            if kind != ACCELERATION {
                return;
            }
            let lost = self.cycles.close();
            if lost > 0 {
                pieces.push(Piece::Lost(lost));
            }
            let axes = [2, 4, 6].map(|at| i16::from_le_bytes([packet[at], packet[at + 1]]).into());
            pieces.push(Piece::Frame(axes.into()));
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
