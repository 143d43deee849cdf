//! OpenBCI Cyton, alone or with a Daisy.

mod impedance;
mod packets;

use rolandic_common::settings::{Declared, Field, Settings};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use self::packets::{Layout, Packets};
use crate::quality::Quality;
use crate::recorder::{Step, channel, stranger};
use crate::{Model, Piece, Recorder};

const GAINS: &[&str] = &["1", "2", "4", "6", "8", "12", "24"];
/// The places that OpenBCI's own cap gives the inputs.
const SITES: [&str; 16] = [
    "Fp1", "Fp2", "C3", "C4", "P7", "P8", "O1", "O2", "F7", "F8", "F3", "F4", "T7", "T8", "P3",
    "P4",
];
/// What commands call the inputs.
const LETTERS: &[u8] = b"12345678QWERTYUI";
/// At a gain of 1, the largest count stands for the converter's reference voltage.
const FULL_SCALE: f64 = 8_388_607.0;
const REFERENCE_UV: f64 = 4.5e6;
const TILT_STEP_G: f64 = 0.000125;
/// After a stop, the radio needs this long to deliver the packets that are under way.
const DRAIN_S: f64 = 0.3;

settings! {
    struct CytonSettings {
        /// Referential, as for EEG: the electrodes on the lower (N) pins and the reference on SRB2. Bipolar, as for EMG: each upper pin less its lower pin.
        inputs: String = "referential", Field::new("Inputs").one_of(&["referential", "bipolar"]);
        /// A gain of 24 has a range of ±187 mV.
        gain: String = "24", Field::new("Gain").one_of(GAINS);
        /// Triggers are rising edges on the pins D11, D12, D13, D17 and D18, and have to last over 4 ms.
        extras: String = "none", Field::new("Also record").one_of(&["none", "triggers", "tilt"]);
        /// Sends 6 nA through one electrode after another, before the traces begin.
        impedance: bool = "off", Field::new("Measure the impedances first");
    }
}

pub const MODEL: Model = Model {
    kind: "cyton",
    title: "OpenBCI Cyton",
    suits: "8 channels at 250 Hz, for EEG, the P300 and visual responses. It is too slow for an SEP or for diagnostic EMG, and its own accelerometer is too slow for tremor.",
    unsupported: "the Ganglion, and the WiFi shield.",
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

/// The radio carries 250 packets a second, and a frame with a Daisy takes two.
fn frames_hz(has_daisy: bool) -> f64 {
    if has_daisy { 125.0 } else { 250.0 }
}

struct Cyton {
    settings: CytonSettings,
    layout: Layout,
    /// Firmware 3 has board modes, and confirms each command.
    confirms: bool,
    packets: Packets,
    /// Of the inputs that the latest test has come to.
    impedances: Vec<Quality>,
    is_testing: bool,
}

impl Cyton {
    fn boxed(settings: &Settings, has_daisy: bool) -> Result<Box<dyn Recorder>> {
        let settings = CytonSettings::read(settings)?;
        let layout = Layout {
            has_daisy,
            has_tilt: settings.extras == "tilt",
            // SRB2 joins the reference to the converter's positive inputs, so a count is reference less electrode.
            is_turned: settings.inputs == "referential",
        };
        Ok(Box::new(Self {
            settings,
            layout,
            confirms: false,
            packets: Packets::new(layout),
            impedances: Vec::new(),
            is_testing: false,
        }))
    }

    fn inputs(&self) -> usize {
        if self.layout.has_daisy { 16 } else { 8 }
    }

    fn is_bipolar(&self) -> bool {
        self.settings.inputs == "bipolar"
    }

    fn command(&self, text: impl Into<Vec<u8>>) -> Step {
        Step::new(text, if self.confirms { 1.5 } else { 0.1 }).until("$$$")
    }

    /// Switches an input's test current off, and gives it the user's gain and wiring.
    fn set_for_recording(&self, input: usize) -> [Step; 2] {
        let letter = char::from(LETTERS[input]);
        let gain = GAINS.iter().position(|gain| *gain == self.settings.gain);
        // The digits say whether it is in the bias loop, on SRB2, and on SRB1.
        let wiring = if self.is_bipolar() { "000" } else { "110" };
        [
            self.command(format!("z{letter}00Z")),
            self.command(format!("x{letter}0{}0{wiring}X", gain.unwrap_or(0))),
        ]
    }

    /// As OpenBCI's program does it: off the shared reference, and at a gain of 1, since a higher one would clip.
    fn set_for_test(&self, input: usize) -> [Step; 2] {
        let letter = char::from(LETTERS[input]);
        [
            self.command(format!("x{letter}000100X")),
            self.command(format!("z{letter}01Z")),
        ]
    }

    /// Packets show neither the gain nor the test current, so a command that was not taken would go unseen.
    fn check_confirmed(&self, reply: &str, inputs: usize) -> Result<()> {
        let is_confirmed = |words: &&str| reply.matches(words).count() >= inputs;
        if !self.confirms || ["Channel set", "Lead off set"].iter().all(is_confirmed) {
            return Ok(());
        }
        Err(Error::new(
            Code::WrongDevice,
            "The Cyton did not confirm its gain and its test current. Move the dongle closer, and connect again.",
        ))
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
        if self.layout.has_daisy && !found_daisy {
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

        let mut steps = Vec::new();
        if found_daisy {
            steps.push(self.command(if self.layout.has_daisy { "C" } else { "c" }));
        }
        if self.confirms {
            // A reset leaves the board's mode and its time stamps as they were.
            steps.push(self.command(if has_triggers { "/3" } else { "/0" }));
            steps.push(self.command(">"));
        }
        steps.extend((0..self.inputs()).flat_map(|input| self.set_for_recording(input)));
        Ok(steps)
    }
}

impl Recorder for Cyton {
    fn baud(&self) -> u32 {
        115_200
    }

    fn converse(&mut self, round: usize, reply: &str) -> Result<Option<Vec<Step>>> {
        Ok(Some(match round {
            0 => vec![Step::new("s", DRAIN_S)],
            1 => vec![Step::new("v", 3.0).until("$$$")],
            2 => self.configure(reply)?,
            3 => {
                self.check_confirmed(reply, self.inputs())?;
                vec![Step::new("b", 0.0)]
            }
            _ => return Ok(None),
        }))
    }

    fn farewell(&self) -> &'static [u8] {
        // A reset switches the test current off.
        if self.is_testing { b"sv" } else { b"s" }
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        self.packets.decode(bytes, pieces);
    }

    fn rate_hz(&self) -> f64 {
        frames_hz(self.layout.has_daisy)
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let step_uv = REFERENCE_UV / self.settings.gain.parse().unwrap_or(f64::NAN) / FULL_SCALE;
        let rails = (-FULL_SCALE, FULL_SCALE);
        let mut channels = Vec::new();
        for (input, site) in SITES[..self.inputs()].iter().enumerate() {
            let (name, kind) = if self.is_bipolar() {
                (format!("EMG {}", input + 1), Kind::Emg)
            } else {
                (site.to_string(), Kind::Eeg)
            };
            channels.push(channel(name, kind, (step_uv, "uV"), 0.0, rails));
        }
        if self.layout.has_tilt {
            let rails = (i16::MIN.into(), i16::MAX.into());
            for name in ["Tilt X", "Tilt Y", "Tilt Z"] {
                channels.push(channel(name, Kind::Other, (TILT_STEP_G, "g"), 0.0, rails));
            }
        }
        channels
    }

    fn counts_to(&self) -> u32 {
        if self.layout.has_daisy { 128 } else { 256 }
    }

    fn impedances(&self) -> Option<&[Quality]> {
        Some(&self.impedances)
    }

    fn is_tested_first(&self) -> bool {
        self.settings.impedance
    }

    /// One input at a time, as OpenBCI's program does, since all the currents return through the one bias electrode.
    /// Each input takes three rounds: stop, switch over, listen. The board confirms commands only while it is stopped.
    fn test_electrodes(&mut self, round: usize, reply: &[u8]) -> Result<Option<Vec<Step>>> {
        let input = round / 3;
        if input > self.inputs() {
            self.is_testing = false;
            // The board's counter has begun again.
            self.packets = Packets::new(self.layout);
            return Ok(None);
        }
        self.is_testing = true;
        let previous = input.checked_sub(1);
        let is_last = input == self.inputs();
        let mut steps = Vec::new();
        match round % 3 {
            0 => {
                match previous {
                    None => self.impedances.clear(),
                    Some(tested) => {
                        let found = impedance::measure(reply, tested, self.layout.has_daisy);
                        self.impedances.push(found);
                    }
                }
                steps.push(Step::new("s", DRAIN_S));
            }
            1 => {
                if let Some(tested) = previous {
                    steps.extend(self.set_for_recording(tested));
                }
                if !is_last {
                    steps.extend(self.set_for_test(input));
                }
            }
            _ => {
                let switched = usize::from(previous.is_some()) + usize::from(!is_last);
                self.check_confirmed(&String::from_utf8_lossy(reply), switched)?;
                let listen_s = if is_last { 0.0 } else { impedance::LISTEN_S };
                steps.push(Step::new("b", listen_s));
            }
        }
        Ok(Some(steps))
    }
}
