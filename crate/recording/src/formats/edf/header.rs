//! The fixed-width header of EDF and BDF.

use rolandic_common::text::{decode, number, quoted};
use rolandic_common::{Code, Error, Result, Warning};

use crate::formats::samples::Encoding;
use crate::{File, Identity, calendar};

pub struct Signal {
    pub label: String,
    pub unit: String,
    pub transducer: String,
    pub prefilter: String,
    /// Gain and offset; none if the limits in the header give no scale.
    pub calibration: Option<(f64, f64)>,
    pub samples_per_record: u64,
    /// Where its samples begin within a data record.
    pub offset_bytes: u64,
}

impl Signal {
    pub fn holds_annotations(&self) -> bool {
        ["EDF Annotations", "BDF Annotations"]
            .iter()
            .any(|label| self.label.eq_ignore_ascii_case(label))
    }
}

pub struct Header {
    pub encoding: Encoding,
    /// Whether the file says that it is EDF+ or BDF+, and that it is discontinuous.
    pub plus: bool,
    pub discontinuous: bool,
    pub bytes: u64,
    /// None while recording, and after a recorder crashed.
    pub declared_records: Option<u64>,
    pub record_s: f64,
    pub record_bytes: u64,
    pub signals: Vec<Signal>,
    pub identity: Identity,
}

/// Fields are cut by position first and decoded afterwards, so that a stray byte moves nothing.
fn text(field: &[u8]) -> String {
    decode(field)
        .trim_matches(|c: char| c.is_whitespace() || c == '\0')
        .to_owned()
}

fn whole(field: &[u8]) -> Option<u64> {
    number(&text(field))
        .filter(|value| (0.0..1e9).contains(value) && value.fract() == 0.0)
        .map(|value| value as u64)
}

fn bad_field(name: &str, field: &[u8]) -> Error {
    Error::damaged(format!(
        "Its header gives the {name} as {}. Export the recording again.",
        quoted(&text(field))
    ))
}

/// Whether the header's size is that of its number of signals, which tells EDF whatever its version field holds.
pub fn has_consistent_size(start: &[u8]) -> bool {
    let Some(fixed) = start
        .get(..256)
        .filter(|fixed| !fixed[168..].contains(&b'\n'))
    else {
        return false;
    };
    let signals = whole(&fixed[252..256]).filter(|&signals| signals > 0);
    signals.is_some_and(|signals| whole(&fixed[184..192]) == Some(256 * (signals + 1)))
}

impl Header {
    pub fn read(file: &File, warnings: &mut Vec<Warning>) -> Result<Self> {
        let need = |bytes: u64| {
            let message = || {
                format!(
                    "It is cut off at byte {}, inside its header of {bytes} bytes. Copy it again.",
                    file.size()
                )
            };
            if file.size() < bytes {
                Err(Error::damaged(message()))
            } else {
                file.read(0..bytes)
            }
        };
        let fixed = need(256)?;
        let count = whole(&fixed[252..256]).filter(|count| (1..=9999).contains(count));
        let count = count.ok_or_else(|| bad_field("number of signals", &fixed[252..256]))?;
        let bytes = 256 * (count + 1);
        let all = need(bytes)?;
        let has_version = fixed[0] == 0xff || text(&fixed[..8]) == "0";
        let says_24_bits = fixed[1..8] == *b"BIOSEMI"
            || fixed[192..].starts_with(b"24BIT")
            || fixed[192..].starts_with(b"BDF+");
        let encoding = if fixed[0] == 0xff || (!has_version && says_24_bits) {
            Encoding::I24
        } else {
            Encoding::I16
        };
        let record_s = number(&text(&fixed[244..252])).filter(|seconds| *seconds >= 0.0);
        let record_s =
            record_s.ok_or_else(|| bad_field("duration of a data record", &fixed[244..252]))?;

        let mut slip = |name: &str, field: &[u8]| {
            let message = format!(
                "The header gives the {name} as {}, which is not valid. The signals do not depend on it.",
                quoted(&text(field))
            );
            warnings.push(Warning::new(Code::HeaderSlip, message));
        };
        if !has_version {
            slip("version", &fixed[..8]);
        }
        for (name, field) in [
            ("start date", &fixed[168..176]),
            ("start time", &fixed[176..184]),
        ] {
            if field[2] != b'.' || field[5] != b'.' {
                slip(name, field);
            }
        }
        if whole(&fixed[184..192]) != Some(bytes) {
            slip("size of the header", &fixed[184..192]);
        }

        let mut record_bytes = 0;
        let signal = |index: usize| {
            let field = |before: usize, width: usize| {
                &all[256 + before * count as usize + index * width..][..width]
            };
            let label = text(field(0, 16));
            let samples_per_record = whole(field(216, 8)).ok_or_else(|| {
                bad_field(
                    &format!("number of samples of {}", quoted(&label)),
                    field(216, 8),
                )
            })?;
            let offset_bytes = record_bytes;
            record_bytes += samples_per_record * encoding.bytes();
            let calibration =
                calibration([104, 112, 120, 128].map(|before| number(&text(field(before, 8)))));
            Ok(Signal {
                label,
                unit: text(field(96, 8)),
                transducer: text(field(16, 80)),
                prefilter: text(field(136, 80)),
                calibration,
                samples_per_record,
                offset_bytes,
            })
        };
        let signals = (0..count as usize).map(signal).collect::<Result<_>>()?;
        // Writers mix the two families of flags, so only the magic byte tells the width of a sample.
        let (plus, discontinuous) = (&fixed[193..196] == b"DF+", &fixed[193..197] == b"DF+D");
        let declared_records = whole(&fixed[236..244]);
        Ok(Self {
            encoding,
            plus,
            discontinuous,
            bytes,
            declared_records,
            record_s,
            record_bytes,
            signals,
            identity: identity(&fixed, plus),
        })
    }
}

/// As EDF+ writes it. Files that do not call themselves EDF+ often follow it here.
fn is_birth(field: &str) -> bool {
    field == "X" || field.split('-').count() == 3
}

fn identity(fixed: &[u8], plus: bool) -> Identity {
    let [day, month, year, hour, minute, second] =
        [168, 171, 174, 176, 179, 182].map(|at| whole(&fixed[at..at + 2]).map(|part| part as i64));
    let start_s = calendar::seconds([
        year.map(calendar::of_two_digits),
        month,
        day,
        hour,
        minute,
        second,
    ]);
    let mut identity = Identity {
        start_s,
        ..Identity::default()
    };
    let recording = text(&fixed[88..168]);
    let mut fields = recording.splitn(6, ' ').map(String::from);
    if fields.next().is_some_and(|first| first == "Startdate") {
        if fields.next().is_some_and(|date| date == "X") {
            identity.start_s = None;
            identity.start_after_s = start_s.map_or(0, |start_s| start_s.rem_euclid(86_400)) as f64;
        }
        identity.investigation = fields.next().unwrap_or_default();
        identity.technician = fields.next().unwrap_or_default();
        identity.equipment = fields.next().unwrap_or_default();
        identity.remarks = fields.next().unwrap_or_default();
    } else if recording != "X" {
        identity.remarks = recording.clone();
    }
    let patient = text(&fixed[8..88]);
    match patient.splitn(4, ' ').collect::<Vec<_>>()[..] {
        [code, sex, birth, name] if plus || ["F", "M", "X"].contains(&sex) && is_birth(birth) => {
            identity.code = code.into();
            identity.sex = sex.into();
            identity.birth = birth.into();
            identity.name = name.into();
        }
        _ => identity.name = patient.clone(),
    }
    identity
}

/// From the physical minimum and maximum, then the digital ones. Reversed physical limits invert the signal.
fn calibration([low, high, digital_low, digital_high]: [Option<f64>; 4]) -> Option<(f64, f64)> {
    let gain = (high? - low?) / (digital_high? - digital_low?);
    let offset = low? - gain * digital_low?;
    (gain.is_normal() && offset.is_finite()).then_some((gain, offset))
}
