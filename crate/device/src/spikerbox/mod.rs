//! Backyard Brains SpikerBoxes with a serial port.

mod frames;
mod products;

use rolandic_common::settings::{Declared, Field};
use rolandic_common::text::{counted, quoted};
use rolandic_common::{Code, Error, Result, Warning, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use self::frames::Frames;
use self::products::{Manner, PRODUCTS, Product};
use crate::recorder::{Step, channel, stranger};
use crate::{Model, Piece, Recorder};

const MESSAGE_START: &[u8] = &[0xff, 0xff, 0x01, 0x01, 0x80, 0xff];
const MESSAGE_END: &[u8] = &[0xff, 0xff, 0x01, 0x01, 0x81, 0xff];
const LONGEST_MESSAGE: usize = 256;
/// A command is answered, or has taken effect, within this time.
const ANSWER_S: f64 = 0.5;
/// A shield restarts when its port is opened.
const RESTART_S: f64 = 2.0;

fn model_field() -> Field {
    let mut choices = vec!["as it says"];
    choices.extend(PRODUCTS.iter().map(|product| product.title));
    Field::new("Model").one_of(&choices)
}

settings! {
    struct SpikerSettings {
        /// What the electrodes are on.
        signal: String = "emg", Field::new("Signal").one_of(&["emg", "eeg", "ecg"]);
        /// For a box that gives no name, or one that Rolandic does not know: the model that it is most like.
        model: String = "as it says", model_field();
        /// A shield's channels share its 10 kHz. The other models have a number of their own.
        channels: u32 = "1", Field::new("Channels of a shield").within(1.0, 6.0, "");
        /// The box does not know its own scale. When off, amplitudes are steps of its converter.
        step_uv: Option<f64> = "off", Field::new("One step is").within(1e-4, 1e5, "µV");
        /// When off, it is measured in the first seconds.
        rate_hz: Option<f64> = "off", Field::new("Rate").within(100.0, 1e5, "Hz");
        /// 500000 for the Human-Human Interface, and 230400 for some shields.
        baud: u32 = "222222", Field::new("Baud rate").within(9600.0, 3e6, "");
    }
}

pub const MODEL: Model = Model {
    kind: "spikerbox",
    title: "Backyard Brains SpikerBox",
    suits: "1 to 6 channels at up to 10 kHz or more, for EMG and short latencies. Its amplitudes are not calibrated, and it has no counter, so a frame that is lost whole cannot be seen.",
    unsupported: "the Pro models from before 2023, which have no serial port, and boxes with only an audio cable.",
    fields: SpikerSettings::fields,
    make: |settings| {
        Ok(Box::new(SpikerBox {
            settings: SpikerSettings::read(settings)?,
            product: None,
            assumed: None,
            held: Vec::new(),
            frames: Frames::default(),
        }))
    },
};

struct SpikerBox {
    settings: SpikerSettings,
    product: Option<&'static Product>,
    /// Says so if the product is the user's choice, and not the box's own word.
    assumed: Option<Warning>,
    /// Bytes that are, or may yet turn out to be, a message.
    held: Vec<u8>,
    frames: Frames,
}

/// What a box calls itself in `reply`.
fn name_in(reply: &str) -> Option<&str> {
    let (_, rest) = reply.split_once("HWT:")?;
    let (name, _) = rest.split_once(';')?;
    Some(name.trim())
}

impl SpikerBox {
    fn inputs(&self) -> usize {
        self.frames.length.unwrap_or(2) / 2
    }

    fn steps(&self) -> f64 {
        f64::from(1 << self.product.map_or(14, |product| product.bits))
    }

    fn manner(&self) -> Manner {
        self.product.map_or(Manner::Plain, |product| product.manner)
    }

    /// A name that Rolandic knows goes before the user's choice.
    fn identify(&mut self, reply: &str) -> Result<&'static Product> {
        let name = name_in(reply);
        if let Some(product) = PRODUCTS.iter().find(|product| Some(product.name) == name) {
            return Ok(product);
        }
        let said = match name {
            Some(name) => format!(
                "calls itself {}, which Rolandic does not know",
                quoted(name)
            ),
            None => "does not say its model".into(),
        };
        let model = &self.settings.model;
        if let Some(product) = PRODUCTS.iter().find(|product| product.title == model) {
            let message = format!("This SpikerBox {said}. It is read as a {model}, as was chosen.");
            self.assumed = Some(Warning::new(Code::UnknownModel, message));
            return Ok(product);
        }
        if name.is_some() {
            let message = format!(
                "This SpikerBox {said}. Under \"Model\", choose the one that it is most like."
            );
            return Err(Error::new(Code::UnknownModel, message));
        }
        let mut error = stranger("SpikerBox", reply);
        error.message += " An older shield does not say its model: choose it under \"Model\".";
        Err(error)
    }

    fn usual_rates_hz(&self) -> Vec<f64> {
        let is_shared = self.manner() == Manner::Shield;
        let sharers = if is_shared { self.inputs() } else { 1 };
        let rates_hz = self.product.iter().flat_map(|product| product.rates_hz);
        rates_hz.map(|hz| hz / sharers as f64).collect()
    }
}

impl Recorder for SpikerBox {
    fn baud(&self) -> u32 {
        self.settings.baud
    }

    fn converse(&mut self, round: usize, reply: &str) -> Result<Option<Vec<Step>>> {
        if self.product.is_some() {
            return Ok(None);
        }
        let ask_name = Step::new("b:;\n", ANSWER_S);
        if round == 0 {
            return Ok(Some(vec![ask_name]));
        }
        if round == 1 && name_in(reply).is_none() {
            return Ok(Some(vec![Step::new([], RESTART_S), ask_name]));
        }
        self.product = Some(self.identify(reply)?);
        Ok(Some(match self.manner() {
            Manner::Plain => Vec::new(),
            Manner::Pro => vec![Step::new("start:;\n", 0.0)],
            // The wait lets the frames of the earlier length pass.
            Manner::Shield => vec![Step::new(
                format!("c:{};\n", self.settings.channels),
                ANSWER_S,
            )],
        }))
    }

    fn farewell(&self) -> &'static [u8] {
        if self.manner() == Manner::Pro {
            b"h:;\n"
        } else {
            b""
        }
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        let top = self.steps() as f32 - 1.0;
        for &byte in bytes {
            self.held.push(byte);
            if let Some(rest) = self
                .held
                .strip_prefix(MESSAGE_START)
                .filter(|rest| rest.len() < LONGEST_MESSAGE)
            {
                if let Some(text) = rest.strip_suffix(MESSAGE_END).map(String::from_utf8_lossy) {
                    self.frames
                        .events
                        .extend(text.split(';').filter_map(|part| {
                            Some(format!("Event {}", part.trim().strip_prefix("EVNT:")?))
                        }));
                    self.held.clear();
                }
                continue;
            }
            while !MESSAGE_START.starts_with(&self.held) {
                self.frames.push(self.held.remove(0), top, pieces);
            }
        }
    }

    fn pause(&mut self, pieces: &mut Vec<Piece>) {
        self.frames.pause(self.steps() as f32 - 1.0, pieces);
    }

    fn rate_hz(&self) -> f64 {
        let usual_hz = self.usual_rates_hz().first().copied();
        self.settings.rate_hz.or(usual_hz).unwrap_or(f64::NAN)
    }

    fn possible_rates_hz(&self) -> Option<Vec<f64>> {
        match self.settings.rate_hz {
            Some(_) => None,
            None => Some(self.usual_rates_hz()),
        }
    }

    fn warnings(&self) -> Vec<Warning> {
        let mut warnings = Vec::from_iter(self.assumed.clone());
        let asked = self.settings.channels as usize;
        if self.manner() == Manner::Shield && self.inputs() != asked {
            let message = format!(
                "The shield was asked for {}, and sends {}. Its sketch may not allow another number.",
                counted(asked, "channel"),
                self.inputs()
            );
            warnings.push(Warning::new(Code::UnusedSetting, message));
        }
        warnings
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let kind = Kind::NAMES
            .iter()
            .find(|(name, _)| *name == self.settings.signal)
            .map_or(Kind::Other, |found| found.1);
        let (scale, steps) = (
            self.settings
                .step_uv
                .map_or((1.0, ""), |step_uv| (step_uv, "uV")),
            self.steps(),
        );
        let name = |number| format!("{} {number}", self.settings.signal.to_uppercase());
        (1..=self.inputs())
            .map(|number| channel(name(number), kind, scale, steps / 2.0, (0.0, steps - 1.0)))
            .collect()
    }
}
