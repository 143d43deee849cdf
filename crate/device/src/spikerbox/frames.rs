//! A SpikerBox's frames: two bytes for each channel, with seven bits in each.

use crate::Piece;

/// So many frames in a row have to agree on the number of channels.
const WITNESSES: usize = 4;

/// Cuts samples at the bytes whose top bit is set.
#[derive(Default)]
pub struct Frames {
    /// Of a frame, in bytes, once it is known.
    pub length: Option<usize>,
    current: Vec<u8>,
    first: Vec<Vec<u8>>,
    /// The bytes of frames of the wrong length since the last sound one.
    spoilt: usize,
    /// They belong after the frame that is being read.
    pub events: Vec<String>,
}

impl Frames {
    /// `top` is the largest value that the converter has.
    pub fn push(&mut self, byte: u8, top: f32, pieces: &mut Vec<Piece>) {
        if byte >= 0x80 || self.current.len() >= 64 {
            let frame = std::mem::take(&mut self.current);
            self.close(frame, top, pieces);
        }
        self.current.push(byte);
    }

    /// Only the next frame's start shows that a frame has ended. In a pause, its length has to do.
    pub fn pause(&mut self, top: f32, pieces: &mut Vec<Piece>) {
        if Some(self.current.len()) == self.length {
            let frame = std::mem::take(&mut self.current);
            self.close(frame, top, pieces);
        }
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
