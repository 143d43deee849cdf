//! OpenBCI Cyton, alone or with a Daisy.

use rolandic_common::settings::{Declared, Field, Settings};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use crate::framing::Framer;
use crate::recorder::{Impedance, Step, channel, stranger};
use crate::{Model, Piece, Recorder};

const GAINS: &[&str] = &["1", "2", "4", "6", "8", "12", "24"];
/// The places that OpenBCI's own cap gives the inputs.
const SITES: [&str; 16] = [
    "Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3",
    "P4",
];
const LETTERS: &[u8] = b"12345678QWERTYUI";
/// The pins of digital mode, by their place among the auxiliary bytes.
const PINS: [(usize, &str); 5] = [(0, "D11"), (1, "D12"), (2, "D13"), (3, "D17"), (5, "D18")];
const FULL_SCALE: f64 = 8_388_607.0;

settings! {
    struct CytonSettings {
        /// Against the shared reference SRB2, as for EEG; or each input between its two pins, as for EMG.
        inputs: String = "referential", Field::new("Inputs").one_of(&["referential", "bipolar"]);
        /// A gain of 24 has a range of ±187 mV.
        gain: String = "24", Field::new("Gain").one_of(GAINS);
        /// Triggers are rising edges on the pins D11, D12, D13, D17 and D18, and have to last over 4 ms.
        extras: String = "none", Field::new("Also record").one_of(&["none", "triggers", "tilt"]);
        /// Sends 6 nA through each electrode. The traces then show that current, and no EEG.
        impedance: bool = "off", Field::new("Measure the impedances");
    }
}

pub const MODEL: Model = Model {
    kind: "cyton",
    title: "OpenBCI Cyton",
    suits: "8 channels at 250 Hz, for EEG, the P300 and visual responses. It is too slow for an SEP or for diagnostic EMG, and its own accelerometer is too slow for tremor.",
    fields: CytonSettings::fields,
    make: |settings| Cyton::boxed(settings, false),
};

pub const DAISY: Model = Model {
    kind: "cyton-daisy",
    title: "OpenBCI Cyton with Daisy",
    suits: "16 channels at 125 Hz, for EEG below about 50 Hz. It is too slow for an SEP or for EMG. Channels 9 to 16 are 4 ms older than the rest.",
    make: |settings| Cyton::boxed(settings, true),
    ..MODEL
};

struct Cyton {
    settings: CytonSettings,
    has_daisy: bool,
    /// Firmware 3 has board modes, and confirms each command.
    confirms: bool,
    framer: Framer,
    /// The Daisy's half of a frame, while it waits for the board's.
    half: Option<[f32; 8]>,
    /// The packets since the last whole frame, lost ones included. None before the first frame.
    packets: Option<u32>,
    tilt: [f32; 3],
    pins: Option<[u8; 6]>,
}

impl Cyton {
    fn boxed(settings: &Settings, has_daisy: bool) -> Result<Box<dyn Recorder>> {
        let (settings, framer) = (CytonSettings::read(settings)?, Framer::new(33, 256, 1));
        Ok(Box::new(Self {
            settings,
            has_daisy,
            confirms: false,
            framer,
            half: None,
            packets: None,
            tilt: [0.0; 3],
            pins: None,
        }))
    }

    fn inputs(&self) -> usize {
        if self.has_daisy { 16 } else { 8 }
    }

    /// The test current would drive a higher gain to its rail.
    fn gain(&self) -> &str {
        if self.settings.impedance {
            GAINS[0]
        } else {
            &self.settings.gain
        }
    }

    fn configure(&mut self, banner: &str) -> Result<Vec<Step>> {
        if banner.contains("Failure") {
            return Err(Error::new(
                Code::SilentDevice,
                "The dongle answers, but the board does not. Set the board's switch to PC, and check its battery.",
            ));
        }
        if !banner.contains("OpenBCI") {
            return Err(stranger("Cyton", banner));
        }
        self.confirms = banner.contains("Firmware: v3");
        let found_daisy = banner.contains("On Daisy");
        if self.has_daisy && !found_daisy {
            return Err(Error::new(
                Code::WrongDevice,
                "This Cyton has no Daisy. Choose the Cyton alone, or seat the Daisy again.",
            ));
        }
        let has_triggers = self.settings.extras == "triggers";
        if has_triggers && !self.confirms {
            return Err(Error::new(
                Code::WrongDevice,
                "Triggers need firmware 3 on the Cyton. Update it, or record without them.",
            ));
        }
        let mut commands: Vec<Vec<u8>> =
            Vec::from_iter(found_daisy.then(|| if self.has_daisy { "C" } else { "c" }.into()));
        commands.extend(
            [if has_triggers { "/3" } else { "/0" }, ">"]
                .into_iter()
                .filter(|_| self.confirms)
                .map(Vec::from),
        );
        let gain = GAINS
            .iter()
            .position(|gain| *gain == self.gain())
            .unwrap_or(0);
        let wiring = if self.settings.impedance {
            "100"
        } else if self.settings.inputs == "bipolar" {
            "000"
        } else {
            "110"
        };
        for letter in LETTERS[..self.inputs()]
            .iter()
            .map(|&letter| char::from(letter))
        {
            commands.push(format!("x{letter}0{gain}0{wiring}X").into());
            commands.push(format!("z{letter}0{}Z", u8::from(self.settings.impedance)).into());
        }
        Ok(commands
            .into_iter()
            .map(|command| Step::new(command, if self.confirms { 1.5 } else { 0.1 }).until("$$$"))
            .collect())
    }
}

impl Recorder for Cyton {
    fn baud(&self) -> u32 {
        115_200
    }

    fn converse(&mut self, round: usize, reply: &str) -> Result<Option<Vec<Step>>> {
        Ok(Some(match round {
            0 => vec![Step::new("s", 0.3)],
            1 => vec![Step::new("v", 3.0).until("$$$")],
            2 => self.configure(reply)?,
            // Packets do not carry the gain, so a setting that was not taken would go unseen.
            3 if self.confirms && reply.matches("Channel set").count() < self.inputs() => {
                return Err(Error::new(
                    Code::WrongDevice,
                    "The Cyton did not confirm its gain. Move the dongle closer, and connect again.",
                ));
            }
            3 => vec![Step::new("b", 0.0)],
            _ => return Ok(None),
        }))
    }

    fn farewell(&self) -> &'static [u8] {
        b"s"
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        let counter = |packet: &[u8]| {
            (packet[0] == 0xa0 && (0xc0..=0xc6).contains(&packet[32])).then_some(packet[1].into())
        };
        self.framer.feed(bytes, counter, |packet, lost| {
            let counts: [f32; 8] = std::array::from_fn(|input| {
                let at = 2 + 3 * input;
                (i32::from_be_bytes([packet[at], packet[at + 1], packet[at + 2], 0]) >> 8) as f32
            });
            let aux: [u8; 6] = std::array::from_fn(|at| packet[26 + at]);
            // Six zeros mean that there is no new value.
            if packet[32] == 0xc0 && aux != [0; 6] {
                self.tilt = std::array::from_fn(|axis| {
                    i16::from_be_bytes([aux[2 * axis], aux[2 * axis + 1]]).into()
                });
            }
            let (was_going, half) = (
                self.packets.is_some(),
                self.half.take().filter(|_| lost == 0),
            );
            self.packets = self.packets.map(|packets| packets + lost + 1);
            // The first packet after a start holds nothing of the Daisy's.
            if self.has_daisy && packet[1].is_multiple_of(2) {
                self.half = Some(counts).filter(|_| was_going || packet[1] > 0);
            }
            if self.has_daisy && (self.half.is_some() || half.is_none()) {
                return;
            }
            let frames = self
                .packets
                .replace(0)
                .map_or(1, |packets| packets >> u8::from(self.has_daisy));
            pieces.extend((frames > 1).then(|| Piece::Lost(frames - 1)));
            if packet[32] == 0xc1 {
                // An edge within a gap has no known time.
                let before = self
                    .pins
                    .replace(aux)
                    .filter(|_| frames == 1)
                    .unwrap_or(aux);
                pieces.extend(
                    PINS.iter()
                        .filter(|(at, _)| aux[*at] > before[*at])
                        .map(|(_, pin)| Piece::Event((*pin).into())),
                );
            }
            let tilt = self
                .tilt
                .into_iter()
                .filter(|_| self.settings.extras == "tilt");
            pieces.push(Piece::Frame(
                counts
                    .into_iter()
                    .chain(half.into_iter().flatten())
                    .chain(tilt)
                    .collect(),
            ));
        });
    }

    fn rate_hz(&self) -> f64 {
        2000.0 / self.inputs() as f64
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let step_uv = 4.5e6 / self.gain().parse().unwrap_or(f64::NAN) / FULL_SCALE;
        let inputs = SITES[..self.inputs()]
            .iter()
            .zip(1..)
            .map(|(&site, number)| {
                let (name, kind) = if self.settings.inputs == "bipolar" {
                    (format!("EMG {number}"), Kind::Emg)
                } else {
                    (site.into(), Kind::Eeg)
                };
                channel(
                    name,
                    kind,
                    (step_uv, "uV"),
                    0.0,
                    (-FULL_SCALE - 1.0, FULL_SCALE),
                )
            });
        let tilt = ["X", "Y", "Z"].map(|axis| {
            channel(
                format!("Tilt {axis}"),
                Kind::Other,
                (0.000125, "g"),
                0.0,
                (-32768.0, 32767.0),
            )
        });
        inputs
            .chain(tilt.into_iter().filter(|_| self.settings.extras == "tilt"))
            .collect()
    }

    fn counts_to(&self) -> u32 {
        if self.has_daisy { 128 } else { 256 }
    }

    fn impedance(&self) -> Option<Impedance> {
        fn ohms(rms_uv: f64) -> f64 {
            (std::f64::consts::SQRT_2 * rms_uv / 0.006 - 2200.0).max(0.0)
        }
        // With a Daisy each value is the mean of two samples, which takes this much off the test current.
        let of_daisy = |rms_uv| ohms(rms_uv / (std::f64::consts::PI / 8.0).cos());
        self.settings
            .impedance
            .then_some((31.25, if self.has_daisy { of_daisy } else { ohms }))
    }
}
