//! The recorders whose firmware is short.

use super::Firmware;
use super::body::{Body, NERVE};

#[derive(Default)]
pub struct Bitalino {
    rate_code: u8,
    /// The inputs that are on, while it streams.
    mask: u8,
}

impl Firmware for Bitalino {
    fn obey(&mut self, heard: &[u8], reply: &mut Vec<u8>) -> Option<usize> {
        match (*heard.first()?, self.mask) {
            (0xff | 0x00, _) => self.mask = 0,
            (0x07, 0) => reply.extend(b"BITalino_v5.2\n"),
            (byte @ (0x03 | 0x43 | 0x83 | 0xc3), 0) => self.rate_code = byte >> 6,
            (byte, 0) if byte & 3 == 1 => self.mask = byte >> 2,
            _ => {}
        }
        Some(1)
    }

    fn rate_hz(&self) -> Option<f64> {
        (self.mask > 0).then(|| 10f64.powi(self.rate_code.into()))
    }

    fn packet(&mut self, index: u64, body: &mut Body) -> Vec<u8> {
        let (mut whole, mut used, axes) = ((index % 16) << 8, 12, body.acceleration_g());
        for (place, input) in (0..6)
            .filter(|input| self.mask >> input & 1 == 1)
            .enumerate()
        {
            let steps = if input < 4 {
                512.0 + body.emg_uv(input) * 1009.0 * 1024.0 / 3.3e6
            } else {
                500.0 + 100.0 * axes[input - 4]
            };
            let bits = if place < 4 { 10 } else { 6 };
            (whole, used) = (
                whole << bits | (steps.round().clamp(0.0, 1023.0) as u64) >> (10 - bits),
                used + bits,
            );
        }
        let length = usize::div_ceil(used, 8);
        let mut frame = (whole << (8 * length - used)).to_le_bytes()[..length].to_vec();
        let mut check = 0;
        for bit in 0..8 * length {
            check = check << 1 | frame[bit / 8] >> (7 - bit % 8) & 1;
            check ^= if check & 0x10 == 0 { 0 } else { 0x13 };
        }
        frame[length - 1] |= check;
        frame
    }
}

/// A Muscle SpikerBox Pro.
#[derive(Default)]
pub struct SpikerBox {
    is_streaming: bool,
}

fn message(text: &str) -> Vec<u8> {
    [
        &[0xff, 0xff, 1, 1, 0x80, 0xff],
        text.as_bytes(),
        &[0xff, 0xff, 1, 1, 0x81, 0xff],
    ]
    .concat()
}

impl Firmware for SpikerBox {
    fn obey(&mut self, heard: &[u8], reply: &mut Vec<u8>) -> Option<usize> {
        let end = heard.iter().position(|&byte| byte == b';')?;
        match heard[..end].trim_ascii() {
            b"b:" => reply.extend(message("HWT:MSBPCDC;")),
            b"start:" => self.is_streaming = true,
            b"h:" => self.is_streaming = false,
            _ => {}
        }
        Some(end + 1)
    }

    fn rate_hz(&self) -> Option<f64> {
        self.is_streaming.then_some(10_000.0)
    }

    fn packet(&mut self, index: u64, body: &mut Body) -> Vec<u8> {
        let is_stimulus = index % 2128 == 1000;
        if is_stimulus {
            body.stimulate(body.time_s, NERVE);
        }
        let [a, b] = [body.evoked_uv(), 0.0]
            .map(|uv| (512.0 + (uv + 8.0 * body.noise()) / 0.25).round() as u16);
        let frame = [0x80 | a >> 7, a & 0x7f, b >> 7, b & 0x7f].map(|part| part as u8);
        if is_stimulus {
            [&message("EVNT:1;")[..], &frame].concat()
        } else {
            frame.into()
        }
    }
}

pub struct Wit {
    pub rate_hz: f64,
    pub content: u8,
    pub is_unlocked: bool,
}

impl Firmware for Wit {
    fn obey(&mut self, heard: &[u8], _: &mut Vec<u8>) -> Option<usize> {
        match *heard.get(..5)? {
            [0xff, 0xaa, 0x69, 0x88, 0xb5] => self.is_unlocked = true,
            [0xff, 0xaa, 2, content, 0] if self.is_unlocked => self.content = content,
            [0xff, 0xaa, 3, code @ 6..=11, 0] if self.is_unlocked => {
                self.rate_hz = [10.0, 20.0, 50.0, 100.0, 125.0, 200.0][usize::from(code - 6)]
            }
            [0xff, 0xaa, ..] => {}
            _ => return Some(1),
        }
        Some(5)
    }

    fn rate_hz(&self) -> Option<f64> {
        Some(self.rate_hz)
    }

    fn packet(&mut self, _: u64, body: &mut Body) -> Vec<u8> {
        let [x, y, z] = body.acceleration_g().map(|g| (g * 2048.0).round() as i16);
        let packets = (0..8)
            .filter(|kind| self.content >> kind & 1 == 1)
            .flat_map(|kind| {
                let words = if kind == 1 { [x, y, z, 2500] } else { [0; 4] };
                let start: Vec<u8> = [0x55, 0x50 + kind]
                    .into_iter()
                    .chain(words.into_iter().flat_map(i16::to_le_bytes))
                    .collect();
                let sum = start.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8;
                start.into_iter().chain([sum])
            });
        packets.collect()
    }
}

pub struct Text;

impl Firmware for Text {
    fn obey(&mut self, heard: &[u8], _: &mut Vec<u8>) -> Option<usize> {
        (!heard.is_empty()).then_some(heard.len())
    }

    fn rate_hz(&self) -> Option<f64> {
        Some(200.0)
    }

    fn packet(&mut self, _: u64, body: &mut Body) -> Vec<u8> {
        let [x, y, z] = body.acceleration_g();
        format!("x:{x:+.3},y:{y:+.3},z:{z:+.3}\r\n").into()
    }
}
