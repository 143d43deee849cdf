//! A channel's name, unit and kind.

use std::rc::Rc;

use rolandic_common::labels;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::Clock;

/// Words in the names of what a recorder says about itself: counters, clocks, contact quality and its battery.
/// Exporters often give such a channel the unit of the EEG.
const BOOKKEEPING: [&str; 22] = [
    "counter",
    "packet",
    "packets",
    "package",
    "seq",
    "nseq",
    "sequence",
    "time",
    "timestamp",
    "timestamps",
    "clock",
    "cq",
    "rawcq",
    "eq",
    "hsi",
    "quality",
    "impedance",
    "interpolated",
    "battery",
    "batterypercent",
    "rssi",
    "fwbuffersize",
];
/// Whole names, without spaces, of what numbers the samples. As a word, "index" may be a finger.
pub(crate) const ROW_NUMBERS: [&str; 15] = [
    "index",
    "sample",
    "sampleindex",
    "samplenumber",
    "samplecount",
    "samplecounter",
    "counter",
    "packet",
    "packetcounter",
    "packetnumber",
    "packetid",
    "packagenum",
    "seq",
    "nseq",
    "sequence",
];
/// The micro sign in other code pages, as it reads in Windows-1252 and in lower case: Shift-JIS, GBK, EUC-KR,
/// DOS, and UTF-8 that was encoded twice. Last come the signs themselves, and the one for a lost character.
const MICRO_SIGNS: [&str; 9] = ["ƒê", "¦ì", "¥ì", "æ", "âµ", "î¼", "µ", "μ", "\u{fffd}"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, TS)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Eeg,
    Eog,
    Emg,
    Ecg,
    /// Erb's point, the neck and the spine.
    Peripheral,
    Motion,
    Trigger,
    Other,
}

impl Kind {
    pub const NAMES: [(&str, Self); 8] = [
        ("eeg", Self::Eeg),
        ("eog", Self::Eog),
        ("emg", Self::Emg),
        ("ecg", Self::Ecg),
        ("peripheral", Self::Peripheral),
        ("motion", Self::Motion),
        ("trigger", Self::Trigger),
        ("other", Self::Other),
    ];

    pub fn name(self) -> &'static str {
        Self::NAMES
            .iter()
            .find(|(_, kind)| *kind == self)
            .map_or("other", |(name, _)| name)
    }

    /// From a channel's type as EEGLAB and BIDS write it.
    pub(crate) fn of_type(word: &str) -> Option<Self> {
        Some(match word.to_lowercase().as_str() {
            "eeg" | "ecog" | "seeg" => Self::Eeg,
            "eog" | "heog" | "veog" => Self::Eog,
            "emg" => Self::Emg,
            "ecg" | "ekg" => Self::Ecg,
            "accel" | "angaccel" | "gyro" => Self::Motion,
            "trig" | "stim" => Self::Trigger,
            "misc" | "resp" | "gsr" | "temp" | "ppg" | "audio" | "pupil" | "eyegaze" | "ref"
            | "sysclock" | "latency" | "adc" | "dac" | "magn" | "other" => Self::Other,
            _ => return None,
        })
    }

    /// Whether it is a potential recorded from the body.
    pub fn is_biopotential(self) -> bool {
        !matches!(self, Self::Motion | Self::Trigger | Self::Other)
    }

    /// A voltage is EEG unless its name says otherwise.
    pub fn guess(name: &str, unit: &str) -> Self {
        let name = name.to_lowercase();
        let tokens: Vec<&str> = name.split(|c: char| !c.is_alphanumeric()).collect();
        let words: Vec<&str> = name.split(|c: char| !c.is_alphabetic()).collect();
        let has = |wanted: &[&str]| {
            tokens
                .iter()
                .chain(&words)
                .any(|word| wanted.contains(word))
        };
        let contains = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let begins = |starts: &[&str]| {
            words
                .iter()
                .any(|word| starts.iter().any(|start| word.starts_with(start)))
        };
        let spinal = |token: &&str| {
            let level = |rest: &str| rest.parse::<u8>().is_ok();
            let vertebra = token
                .strip_suffix("sp")
                .or(token.strip_suffix('s'))
                .and_then(|token| token.strip_prefix(['c', 't', 'l']));
            vertebra.is_some_and(level)
                || ["cv", "sc", "th"]
                    .iter()
                    .any(|start| token.strip_prefix(start).is_some_and(level))
        };
        if has(&BOOKKEEPING) || ROW_NUMBERS.contains(&tokens.concat().as_str()) {
            Self::Other
        } else if contains(&["trig"])
            || has(&[
                "status", "marker", "markers", "event", "events", "stim", "sti", "ttl",
            ])
        {
            Self::Trigger
        } else if contains(&["eog"]) || has(&["loc", "roc"]) {
            Self::Eog
        } else if contains(&["ecg", "ekg"]) {
            Self::Ecg
        } else if contains(&["emg"])
            || has(&[
                "chin", "flex", "flexor", "ext", "extensor", "fcr", "fcu", "ecr", "ecu", "edc",
                "apb", "fdi",
            ])
        {
            Self::Emg
        } else if begins(&["accel", "gyr"])
            || has(&["acc", "accx", "accy", "accz"])
            || is_motion_unit(unit)
        {
            Self::Motion
        } else if begins(&["erb"])
            || has(&[
                "epi", "epc", "epl", "epr", "neck", "spine", "cervical", "lumbar",
            ])
            || tokens.iter().any(spinal)
        {
            Self::Peripheral
        } else if name.contains('$')
            || begins(&["resp", "photic", "pleth"])
            || has(&["sao2", "spo2", "temp", "dc", "gsr", "eda", "ergo", "aux"])
        {
            Self::Other
        } else if unit == "uV" || (unit.is_empty() && name.starts_with("eeg")) {
            Self::Eeg
        } else {
            Self::Other
        }
    }
}

fn is_motion_unit(unit: &str) -> bool {
    [
        "g", "mg", "milli-g", "m/s/s", "m/s2", "m/s^2", "m/s²", "rad/s", "deg/s", "°/s",
    ]
    .contains(&labels::plain(unit).as_str())
}

/// The microvolts in one `unit`, if it is a voltage. No recording is in megavolts, so case does not matter.
pub(crate) fn microvolts_in(unit: &str) -> Option<f64> {
    let mut unit = labels::plain(unit);
    for sign in MICRO_SIGNS {
        unit = unit.replace(sign, "u");
    }
    // Japanese programs may write the V at full width, which Shift-JIS has as these two bytes.
    let unit = unit.replace("‚u", "v").replace('ｖ', "v");
    let prefix = ["volts", "volt", "v"]
        .iter()
        .find_map(|volt| unit.strip_suffix(volt))?;
    match prefix {
        "" => Some(1e6),
        "m" | "milli" => Some(1e3),
        "u" | "micro" => Some(1.0),
        "n" | "nano" => Some(1e-3),
        _ => None,
    }
}

#[derive(Clone, Debug)]
pub struct Channel {
    /// Unique within its recording.
    pub name: String,
    pub kind: Kind,
    /// `uV` for every voltage; otherwise as the file has it, which may be nothing.
    pub unit: String,
    pub clock: Rc<Clock>,
    /// Right, front and up, if the files give it. The unit and the origin are theirs.
    pub position: Option<[f64; 3]>,
    /// Whether a table beside the recording calls it bad.
    pub marked_bad: bool,
    /// What it was recorded against, in the header's words. Often nothing.
    pub(crate) reference: String,
    /// The sensor and the recorder's filters, in the words of an EDF header.
    pub(crate) transducer: String,
    pub(crate) prefilter: String,
    /// How many of the clock's samples the file lacks for this channel, at the ends of segments. They read as NaN.
    pub(crate) unfilled: u64,
    /// Turns a stored number into `unit`: `stored · gain + offset`.
    pub(crate) gain: f64,
    pub(crate) offset: f64,
}

impl Channel {
    /// A channel whose stored numbers, times `gain` plus `offset`, are in `unit`.
    pub(crate) fn new(name: &str, unit: &str, gain: f64, offset: f64, clock: Rc<Clock>) -> Self {
        let (unit, factor) =
            microvolts_in(unit).map_or((unit.trim(), 1.0), |factor| ("uV", factor));
        let (name, kind) = (name.trim().to_owned(), Kind::guess(name, unit));
        let (gain, offset) = (gain * factor, offset * factor);
        Self {
            name,
            kind,
            unit: unit.to_owned(),
            clock,
            position: None,
            marked_bad: false,
            reference: String::new(),
            transducer: String::new(),
            prefilter: String::new(),
            unfilled: 0,
            gain,
            offset,
        }
    }

    pub fn rate_hz(&self) -> f64 {
        self.clock.rate_hz
    }

    pub fn shares_clock(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.clock, &other.clock) || self.clock == other.clock
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_voltage_is_eeg_unless_its_name_says_otherwise() {
        let expected: [(Kind, &[&str]); 8] = [
            (
                Kind::Eeg,
                &[
                    "EEG C5-Ref",
                    "L5A",
                    "MiPa",
                    "LLOc",
                    "LDCe",
                    "T10",
                    "E12",
                    "C3'",
                    "CPi",
                ],
            ),
            (Kind::Eog, &["HEOG", "EOG VEOG_I", "LOC-A2"]),
            (Kind::Ecg, &["EKG", "ECG ECG1"]),
            (Kind::Emg, &["EMG1", "Flex"]),
            (Kind::Peripheral, &["Erb L", "EPi", "Cv6", "C5S", "T12S"]),
            (Kind::Motion, &["ACC X", "acc1", "Acc index", "Accel"]),
            (Kind::Trigger, &["Status", "DIG DTRIG", "STI 014"]),
            (
                Kind::Other,
                &[
                    "COUNTER",
                    "Sample Index",
                    "TIME_STAMP_ms",
                    "CQ_AF3",
                    "RAW_CQ",
                    "ECG quality",
                    "SaO2 X9",
                    "POL DC01",
                    "POL $A1",
                ],
            ),
        ];
        for (kind, names) in expected {
            names
                .iter()
                .for_each(|name| assert_eq!(Kind::guess(name, "uV"), kind, "{name}"));
        }
        assert_eq!(Kind::guess("CP6", "µS"), Kind::Other);
    }

    #[test]
    fn every_spelling_of_a_voltage_is_converted() {
        let factors = [" Volt", "mV", "µV", "μV", "UV", "ÂµV", "nV", "µS", ""].map(microvolts_in);
        assert_eq!(
            factors,
            [
                Some(1e6),
                Some(1e3),
                Some(1.0),
                Some(1.0),
                Some(1.0),
                Some(1.0),
                Some(1e-3),
                None,
                None
            ]
        );
    }
}
