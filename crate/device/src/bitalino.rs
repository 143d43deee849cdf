//! BITalino (r)evolution.

use rolandic_common::settings::{Declared, Field, Interval};
use rolandic_common::{Error, Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use crate::framing::Framer;
use crate::recorder::{Step, channel, stranger};
use crate::{Model, Piece, Recorder};

/// The bytes of a frame with 1 to 6 channels.
const LENGTHS: [usize; 6] = [3, 4, 6, 7, 8, 8];

fn input(label: &'static str) -> Field {
    Field::new(label).one_of(&["none", "emg", "eeg", "ecg", "accelerometer", "raw"])
}

settings! {
    struct BitalinoSettings {
        /// The sensor on this input. The board cannot tell.
        a1: String = "emg", input("A1");
        /// The sensor on this input.
        a2: String = "emg", input("A2");
        /// The sensor on this input.
        a3: String = "none", input("A3");
        /// The sensor on this input.
        a4: String = "none", input("A4");
        /// The sensor on this input. A fifth and a sixth channel have only 6 bits.
        a5: String = "accelerometer", input("A5");
        /// The sensor on this input.
        a6: String = "none", input("A6");
        /// EMG needs 1000 Hz.
        rate_hz: String = "1000", Field::new("Rate, in Hz").one_of(&["1000", "100"]);
        /// The accelerometer's readings at −1 g and at +1 g, out of 1023. When off, it has no unit.
        calibration: Option<Interval> = "off", Field::new("Accelerometer at ∓1 g").within(0.0, 1023.0, "");
        /// Data sheets give 40000 or 41782.
        eeg_gain: f64 = "40000", Field::new("Gain of the EEG sensor").within(100.0, 1e6, "");
    }
}

pub const MODEL: Model = Model {
    kind: "bitalino",
    title: "BITalino",
    suits: "Up to 6 channels at 1,000 Hz and 10 bits, for surface EMG and tremor. Amplitudes are nominal, and a strong contraction or a blink clips. It is too coarse for an SEP.",
    unsupported: "boards with only Bluetooth Low Energy, which give no serial port.",
    fields: BitalinoSettings::fields,
    make: |settings| {
        let settings = BitalinoSettings::read(settings)?;
        let all = [
            &settings.a1,
            &settings.a2,
            &settings.a3,
            &settings.a4,
            &settings.a5,
            &settings.a6,
        ];
        let sensors: Vec<(usize, String)> = all
            .into_iter()
            .cloned()
            .enumerate()
            .filter(|(_, sensor)| sensor != "none")
            .collect();
        let last = sensors
            .len()
            .checked_sub(1)
            .ok_or_else(|| Error::setting("a1", "is none, as are all others. Choose a sensor."))?;
        // One window in 16 passes the check by chance, so it takes four frames in a row to be sure.
        Ok(Box::new(Bitalino {
            framer: Framer::new(LENGTHS[last], 16, 3),
            settings,
            sensors,
            pins: None,
        }))
    },
};

struct Bitalino {
    settings: BitalinoSettings,
    /// Each input that is on, counted from 0, with its sensor.
    sensors: Vec<(usize, String)>,
    framer: Framer,
    pins: Option<u64>,
}

fn bits(place: usize) -> u32 {
    if place < 4 { 10 } else { 6 }
}

/// The frame's sequence number, if its CRC holds.
fn sequence(frame: &[u8]) -> Option<u32> {
    let (&last, others) = frame.split_last()?;
    let all = others
        .iter()
        .copied()
        .chain([last & 0xf0])
        .flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1));
    let remainder = all.fold(0, |remainder: u8, bit| {
        (2 * remainder + bit) ^ if remainder >= 8 { 0x13 } else { 0 }
    });
    (remainder == last & 0x0f).then_some(u32::from(last >> 4))
}

impl Recorder for Bitalino {
    fn baud(&self) -> u32 {
        115_200
    }

    fn converse(&mut self, round: usize, reply: &str) -> Result<Option<Vec<Step>>> {
        let mask: u8 = self.sensors.iter().map(|(input, _)| 1 << input).sum();
        Ok(Some(match round {
            0 => vec![Step::new([0xff], 0.3)],
            1 => vec![Step::new([0x07], 2.0).until("BITalino"), Step::new([], 0.1)],
            2 if !reply.contains("BITalino") => return Err(stranger("BITalino", reply)),
            2 => vec![
                Step::new([if self.rate_hz() > 100.0 { 0xc3 } else { 0x83 }], 0.1),
                Step::new([mask << 2 | 1], 0.0),
            ],
            _ => return Ok(None),
        }))
    }

    fn farewell(&self) -> &'static [u8] {
        &[0xff]
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        self.framer.feed(bytes, sequence, |frame, lost| {
            let mut rest = frame
                .iter()
                .fold(0, |whole: u64, &byte| whole >> 8 | u64::from(byte) << 56)
                << 8;
            let mut take = |bits: u32| {
                let field = rest >> (64 - bits);
                rest <<= bits;
                field
            };
            let pins = take(4);
            pieces.extend((lost > 0).then_some(Piece::Lost(lost)));
            let before = self
                .pins
                .replace(pins)
                .filter(|_| lost == 0)
                .unwrap_or(pins);
            for (bit, name) in [(8, "I1"), (4, "I2")]
                .into_iter()
                .filter(|(bit, _)| (pins ^ before) & bit != 0)
            {
                pieces.push(Piece::Event(format!(
                    "{name} {}",
                    if pins & bit == 0 { "low" } else { "high" }
                )));
            }
            pieces.push(Piece::Frame(
                (0..self.sensors.len())
                    .map(|place| take(bits(place)) as f32)
                    .collect(),
            ));
        });
    }

    fn rate_hz(&self) -> f64 {
        if self.settings.rate_hz == "100" {
            100.0
        } else {
            1000.0
        }
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let each = self
            .sensors
            .iter()
            .enumerate()
            .map(|(place, (input, sensor))| {
                let steps = f64::from(1 << bits(place));
                let voltage = |title, kind, gain: f64| {
                    (title, kind, (3.3e6 / gain / steps, "uV"), steps / 2.0)
                };
                let (title, kind, scale, zero) = match (sensor.as_str(), self.settings.calibration)
                {
                    ("emg", _) => voltage("EMG", Kind::Emg, 1009.0),
                    ("eeg", _) => voltage("EEG", Kind::Eeg, self.settings.eeg_gain),
                    ("ecg", _) => voltage("ECG", Kind::Ecg, 1100.0),
                    ("accelerometer", Some(Interval { start, end })) => (
                        "Acc",
                        Kind::Motion,
                        (2048.0 / (end - start) / steps, "g"),
                        start.midpoint(end) * steps / 1024.0,
                    ),
                    ("accelerometer", None) => ("Acc", Kind::Motion, (1.0, ""), 0.0),
                    _ => ("Raw", Kind::Other, (1.0, ""), 0.0),
                };
                channel(
                    format!("{title} A{}", input + 1),
                    kind,
                    scale,
                    zero,
                    (0.0, steps - 1.0),
                )
            });
        each.collect()
    }

    fn counts_to(&self) -> u32 {
        16
    }
}
