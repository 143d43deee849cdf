//! A Cyton with firmware 3.

use std::f64::consts::TAU;

use super::Firmware;
use super::body::{Body, FLASH};

/// How far back on the head each input sits, with OpenBCI's usual places.
const BACK: [f64; 16] = [
    0.0, 0.0, 0.6, 0.6, 0.8, 0.8, 1.0, 1.0, 0.2, 0.2, 0.3, 0.3, 0.5, 0.5, 1.0, 1.0,
];
/// The packets from one flash to the next. Its pulse lasts for one, and an odd number puts it in each half of a Daisy's pair in turn.
const FLASH_EVERY: u64 = 113;

struct Cyton {
    has_daisy: bool,
    uses_daisy: bool,
    is_streaming: bool,
    is_digital: bool,
    gains: [f64; 16],
    /// Whether the reference, SRB2, is on its positive pin.
    is_referential: [bool; 16],
    is_tested: [bool; 16],
    before_uv: [f64; 16],
}

pub(super) fn firmware(has_daisy: bool) -> Box<dyn Firmware> {
    let (gains, is_tested, before_uv) = ([24.0; 16], [false; 16], [0.0; 16]);
    Box::new(Cyton {
        has_daisy,
        uses_daisy: has_daisy,
        is_streaming: false,
        is_digital: false,
        gains,
        is_referential: [true; 16],
        is_tested,
        before_uv,
    })
}

impl Firmware for Cyton {
    fn obey(&mut self, heard: &[u8], reply: &mut Vec<u8>) -> Option<usize> {
        let length = [(b'x', 9), (b'z', 5), (b'/', 2), (b'~', 2), (b'`', 2)]
            .iter()
            .find(|(first, _)| heard.first() == Some(first));
        let command = heard.get(..length.map_or(1, |found| found.1))?;
        let input = command
            .get(1)
            .and_then(|letter| b"12345678QWERTYUI".iter().position(|own| own == letter));
        let answer = match (command, input) {
            (b"b" | b"s", _) => {
                self.is_streaming = command == b"b";
                return Some(1);
            }
            (b"v", _) => {
                self.gains = [24.0; 16];
                self.is_referential = [true; 16];
                self.is_tested = [false; 16];
                self.uses_daisy = self.has_daisy;
                let daisy = if self.has_daisy {
                    "On Daisy ADS1299 Device ID: 0x3E\n"
                } else {
                    ""
                };
                format!(
                    "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{daisy}LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n"
                )
            }
            (b"d", _) => {
                self.gains = [24.0; 16];
                self.is_referential = [true; 16];
                "updating channel settings to default".into()
            }
            (b"C", _) => if self.has_daisy {
                "16"
            } else {
                "no daisy to attach!8"
            }
            .into(),
            (b"c", _) if self.uses_daisy => {
                self.uses_daisy = false;
                "daisy removed".into()
            }
            (b">", _) => "Time stamp OFF".into(),
            ([b'/', mode], _) => {
                self.is_digital = *mode == b'3';
                format!(
                    "Success: {}",
                    if self.is_digital {
                        "digital"
                    } else {
                        "default"
                    }
                )
            }
            ([b'x', _, _, gain @ b'0'..=b'6', .., srb2, _, b'X'], Some(input)) => {
                self.is_referential[input] = *srb2 == b'1';
                self.gains[input] = [1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 24.0][usize::from(gain - b'0')];
                format!("Success: Channel set for {}", input + 1)
            }
            ([b'z', _, positive, negative, b'Z'], Some(input)) => {
                self.is_tested[input] = [positive, negative].contains(&&b'1');
                format!("Success: Lead off set for {}", input + 1)
            }
            ([b'x' | b'z', ..], _) => "Failure: Err: bad command".into(),
            _ => return Some(command.len()),
        };
        reply.extend(
            format!("{answer}$$$")
                .bytes()
                .filter(|_| !self.is_streaming),
        );
        Some(command.len())
    }

    fn rate_hz(&self) -> Option<f64> {
        self.is_streaming.then_some(250.0)
    }

    fn packet(&mut self, index: u64, body: &mut Body) -> Vec<u8> {
        let since_flash = (index + FLASH_EVERY / 2) % FLASH_EVERY;
        if self.is_digital && since_flash == 0 {
            body.stimulate(body.time_s, FLASH);
        }
        let now_uv: [f64; 16] = std::array::from_fn(|input| {
            let ohms = if self.is_tested[input] {
                2200.0 + 4000.0 + 1000.0 * input as f64
            } else {
                0.0
            };
            // The converter gives its positive pin less its negative one, and a scalp electrode is on the negative.
            let sign = if self.is_referential[input] {
                -1.0
            } else {
                1.0
            };
            sign * body.eeg_uv(input, BACK[input])
                + 0.006 * ohms * (TAU * 31.25 * body.time_s).sin()
        });
        let before_uv = std::mem::replace(&mut self.before_uv, now_uv);
        let mut packet = vec![0xa0, index as u8];
        let first = if self.uses_daisy && index.is_multiple_of(2) {
            8
        } else {
            0
        };
        for input in first..first + 8 {
            let uv = if self.uses_daisy {
                now_uv[input].midpoint(before_uv[input])
            } else {
                now_uv[input]
            };
            packet.extend(
                &((uv * self.gains[input] * 8_388_607.0 / 4.5e6).round() as i32).to_be_bytes()[1..],
            );
        }
        if self.is_digital {
            packet.extend([u8::from(since_flash == 0), 0, 0, 0, 0, 0, 0xc1]);
        } else {
            let tilt: [i16; 3] = if index.is_multiple_of(10) {
                [16, -16, 8000]
            } else {
                [0; 3]
            };
            packet.extend(tilt.into_iter().flat_map(i16::to_be_bytes).chain([0xc0]));
        }
        packet
    }
}
