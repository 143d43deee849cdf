//! The Cyton's packets of 33 bytes, and the joining of the board's half with the Daisy's.

use crate::Piece;
use crate::framing::Framer;

const PACKET_BYTES: usize = 33;
const START: u8 = 0xa0;
/// The last byte says what the six auxiliary bytes hold.
const ENDS_WITH_TILT: u8 = 0xc0;
const ENDS_WITH_PINS: u8 = 0xc1;
const LAST_END: u8 = 0xc6;
/// The pins of digital mode, by their place among the auxiliary bytes.
const PINS: [(usize, &str); 5] = [(0, "D11"), (1, "D12"), (2, "D13"), (3, "D17"), (5, "D18")];

/// What a frame is made of.
#[derive(Clone, Copy)]
pub struct Layout {
    pub has_daisy: bool,
    pub has_tilt: bool,
    /// Whether each count's sign is turned.
    pub is_turned: bool,
}

pub struct Packets {
    framer: Framer,
    joiner: Joiner,
}

impl Packets {
    pub fn new(layout: Layout) -> Self {
        Self {
            framer: Framer::new(PACKET_BYTES, 256, 1),
            joiner: Joiner {
                layout,
                daisy_half: None,
                since_frame: None,
                tilt: [0.0; 3],
                pins: None,
                edges: Vec::new(),
            },
        }
    }

    pub fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        let counter = |packet: &[u8]| {
            let is_framed = packet[0] == START && (ENDS_WITH_TILT..=LAST_END).contains(&packet[32]);
            is_framed.then_some(packet[1].into())
        };
        self.framer.feed(bytes, counter, |packet, lost| {
            self.joiner.take(packet, lost, pieces)
        });
    }
}

struct Joiner {
    layout: Layout,
    /// The Daisy's half of a frame, while it waits for the board's.
    daisy_half: Option<[f32; 8]>,
    /// The packets since the last whole frame, lost ones included. None before the first frame.
    since_frame: Option<u32>,
    tilt: [f32; 3],
    /// As the last packet had them.
    pins: Option<[u8; 6]>,
    /// The pins that rose within the frame that is being joined.
    edges: Vec<&'static str>,
}

impl Joiner {
    fn take(&mut self, packet: &[u8], lost: u32, pieces: &mut Vec<Piece>) {
        if lost > 0 {
            // An edge within a gap has no known time, and half a frame is of no use.
            self.pins = None;
            self.edges.clear();
            self.daisy_half = None;
        }
        self.since_frame = self.since_frame.map(|packets| packets + lost + 1);
        self.read_auxiliary(packet);

        let counts = self.counts(packet);
        let counter = packet[1];
        let mut frame = Vec::from(counts);
        if self.layout.has_daisy {
            if counter.is_multiple_of(2) {
                // The first packet after a start holds nothing of the Daisy's.
                if counter > 0 || self.since_frame.is_some() {
                    self.daisy_half = Some(counts);
                }
                return;
            }
            let Some(half) = self.daisy_half.take() else {
                self.edges.clear();
                return;
            };
            frame.extend(half);
        }
        if self.layout.has_tilt {
            frame.extend(self.tilt);
        }

        let packets_a_frame = if self.layout.has_daisy { 2 } else { 1 };
        let frames = self.since_frame.replace(0).unwrap_or(0) / packets_a_frame;
        if frames > 1 {
            pieces.push(Piece::Lost(frames - 1));
        }
        pieces.extend(self.edges.drain(..).map(|pin| Piece::Event(pin.into())));
        pieces.push(Piece::Frame(frame));
    }

    fn counts(&self, packet: &[u8]) -> [f32; 8] {
        let sign = if self.layout.is_turned { -1 } else { 1 };
        std::array::from_fn(|input| {
            let at = 2 + 3 * input;
            let count = i32::from_be_bytes([packet[at], packet[at + 1], packet[at + 2], 0]) >> 8;
            (sign * count) as f32
        })
    }

    /// The firmware reads the pins for every packet, so with a Daisy a short pulse can be in either half alone.
    fn read_auxiliary(&mut self, packet: &[u8]) {
        let bytes: [u8; 6] = std::array::from_fn(|at| packet[26 + at]);
        match packet[32] {
            // Six zeros mean that there is no new value.
            ENDS_WITH_TILT if bytes != [0; 6] => {
                self.tilt = std::array::from_fn(|axis| {
                    i16::from_be_bytes([bytes[2 * axis], bytes[2 * axis + 1]]).into()
                });
            }
            ENDS_WITH_PINS => {
                let before = self.pins.replace(bytes).unwrap_or(bytes);
                let risen = PINS.iter().filter(|(at, _)| bytes[*at] > before[*at]);
                self.edges.extend(risen.map(|(_, pin)| *pin));
            }
            _ => {}
        }
    }
}
