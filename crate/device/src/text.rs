//! Lines of numbers, as any Arduino prints them: `512,498,730` or `x:512,y:498`.

use rolandic_common::settings::{Declared, Field};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::Kind;
use rolandic_recording::take::StreamChannel;

use crate::recorder::Step;
use crate::{Model, Piece, Recorder};

const LONGEST_LINE: usize = 1024;
/// So many lines in a row have to agree on their columns.
const WITNESSES: usize = 3;
/// A counter that jumps further has started again.
const LONGEST_JUMP: f64 = 10_000.0;

settings! {
    struct TextSettings {
        /// The lines that your program prints each second. The text does not say.
        rate_hz: Option<f64> = "off", Field::new("Rate").within(1.0, 1e5, "Hz");
        /// As in your program's Serial.begin.
        baud: u32 = "115200", Field::new("Baud rate").within(2400.0, 3e6, "");
        /// What the numbers measure.
        signal: String = "motion", Field::new("Signal").one_of(&["motion", "emg", "eeg", "ecg", "other"]);
        /// Such as g, m/s^2, mV or uV.
        unit: String = "", Field::new("Unit");
        /// Each number is multiplied by this, to give the unit.
        scale: f64 = "1", Field::new("Scale");
        /// The column, counted from 1, that goes up by one with each line. It shows lost lines.
        counter: Option<u32> = "off", Field::new("Counter in column").within(1.0, 64.0, "");
    }
}

pub const MODEL: Model = Model {
    kind: "text",
    title: "Lines of text (Arduino)",
    suits: "Whatever your board measures, with one line of numbers for each sample. At 115200 baud, three short numbers fit about 800 times a second. You give the rate and the scale.",
    unsupported: "",
    fields: TextSettings::fields,
    make: |settings| {
        let settings = TextSettings::read(settings)?;
        let rate_hz = settings.rate_hz.ok_or_else(|| {
            Error::new(
                Code::RateNeeded,
                "Lines of text do not say how often they come. Give the rate.",
            )
        })?;
        Ok(Box::new(Text {
            settings,
            rate_hz,
            line: None,
            names: None,
            first: Vec::new(),
            spoilt: 0,
            count: None,
        }))
    },
};

/// The names, which may be empty, and the numbers.
type Line = (Vec<String>, Vec<f64>);

struct Text {
    settings: TextSettings,
    rate_hz: f64,
    /// None until the first line has ended, since its start may be missing.
    line: Option<Vec<u8>>,
    names: Option<Vec<String>>,
    first: Vec<Line>,
    spoilt: u32,
    count: Option<f64>,
}

fn parse(line: &[u8]) -> Option<Line> {
    let text = std::str::from_utf8(line)
        .ok()
        .filter(|text| text.len() < LONGEST_LINE)?
        .replace(": ", ":");
    let cells = text
        .split([',', ';', '\t', ' ', '\r'])
        .filter(|cell| !cell.is_empty())
        .map(|cell| {
            let (name, number) = cell.split_once(':').unwrap_or(("", cell));
            Some((
                name.to_owned(),
                number
                    .parse()
                    .ok()
                    .filter(|value: &f64| value.abs() < 1e30)?,
            ))
        });
    cells.collect()
}

impl Text {
    fn counter(&self) -> Option<usize> {
        self.settings.counter.map(|column| column as usize - 1)
    }

    fn take(&mut self, mut values: Vec<f64>, pieces: &mut Vec<Piece>) {
        let count = self.counter().map(|column| values.remove(column));
        let jump = count
            .zip(std::mem::replace(&mut self.count, count))
            .map(|(now, before)| now - before);
        let counted = jump
            .filter(|jump| (1.0..LONGEST_JUMP).contains(jump))
            .map(|jump| jump as u32 - 1);
        let lost = counted.unwrap_or(self.spoilt);
        pieces.extend((lost > 0).then_some(Piece::Lost(lost)));
        pieces.push(Piece::Frame(
            values.into_iter().map(|value| value as f32).collect(),
        ));
        self.spoilt = 0;
    }

    fn end_line(&mut self, line: &[u8], pieces: &mut Vec<Piece>) {
        let least = self.counter().map_or(1, |column| (column + 1).max(2));
        match (parse(line), &self.names) {
            (Some((names, _)), _) if names.is_empty() => {}
            (Some((names, values)), Some(known)) if names == *known => self.take(values, pieces),
            (_, Some(_)) => self.spoilt += 1,
            (line, None) => {
                let line = line.filter(|line| line.0.len() >= least);
                self.first
                    .retain(|other| line.as_ref().is_some_and(|line| line.0 == other.0));
                self.first.extend(line);
                if self.first.len() == WITNESSES {
                    self.names = Some(self.first[0].0.clone());
                    std::mem::take(&mut self.first)
                        .into_iter()
                        .for_each(|(_, values)| self.take(values, pieces));
                }
            }
        }
    }
}

impl Recorder for Text {
    fn baud(&self) -> u32 {
        self.settings.baud
    }

    fn converse(&mut self, _: usize, _: &str) -> Result<Option<Vec<Step>>> {
        Ok(None)
    }

    fn decode(&mut self, bytes: &[u8], pieces: &mut Vec<Piece>) {
        for &byte in bytes {
            if byte == b'\n' {
                self.line
                    .replace(Vec::new())
                    .into_iter()
                    .for_each(|line| self.end_line(&line, pieces));
            } else if let Some(line) = self.line.as_mut().filter(|line| line.len() < LONGEST_LINE) {
                line.push(byte);
            }
        }
    }

    fn rate_hz(&self) -> f64 {
        self.rate_hz
    }

    fn channels(&self) -> Vec<StreamChannel> {
        let kind = Kind::NAMES
            .iter()
            .find(|(name, _)| *name == self.settings.signal)
            .map_or(Kind::Other, |found| found.1);
        let names = self
            .names
            .iter()
            .flatten()
            .enumerate()
            .filter(|(column, _)| Some(*column) != self.counter());
        let each = names.zip(1..).map(|((_, name), number)| StreamChannel {
            name: if name.is_empty() {
                format!("Ch{number}")
            } else {
                name.clone()
            },
            kind,
            unit: self.settings.unit.clone(),
            gain: self.settings.scale,
            offset: 0.0,
            rails: None,
        });
        each.collect()
    }
}
