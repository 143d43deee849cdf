//! Persyst: a `.lay` of keys and values, which names a `.dat` of samples.

use std::rc::Rc;

use rolandic_common::text::{counted, decode, filled_lines, number, quoted};
use rolandic_common::{Code, Error, Result, Warning};

use super::ini::{Ini, bad_value};
use super::samples::{Encoding, Matrix};
use super::{Contents, Context, Format, renamed_companion};
use crate::{Channel, Clock, Events, File, Identity, calendar, limits};

pub(super) const FORMAT: Format = Format {
    name: "Persyst",
    recognises,
    read,
};

const INFO: &str = "FileInfo";
/// Its time stamps come from another clock than its samples, so a smaller difference is no gap.
const SLACK_S: f64 = 0.5;

fn recognises(start: &[u8]) -> bool {
    decode(start)
        .lines()
        .any(|line| line.trim().eq_ignore_ascii_case("[FileInfo]"))
}

/// `[SampleTimes]` gives the time of day of some samples.
fn clock(layout: &Ini, rate_hz: f64, samples: u64) -> Clock {
    let stamps = layout.section("SampleTimes").filter_map(|(sample, time)| {
        Some((
            sample.parse::<u64>().ok()?,
            number(time).filter(|time_s| time_s.abs() < 1e9)?,
        ))
    });
    let stamps: Vec<(u64, f64)> = stamps.filter(|stamp| stamp.0 < samples).collect();
    let (mut clock, mut pause_s) = (
        Clock {
            rate_hz,
            segments: Vec::new(),
        },
        0.0,
    );
    for pair in stamps.windows(2).filter(|pair| pair[1].0 > pair[0].0) {
        let late_s =
            (pair[1].1 - pair[0].1).rem_euclid(86_400.0) - (pair[1].0 - pair[0].0) as f64 / rate_hz;
        if late_s > SLACK_S && pair[1].0 > clock.samples() {
            clock.extend(
                clock.end_s() + std::mem::replace(&mut pause_s, late_s),
                pair[1].0 - clock.samples(),
            );
        }
    }
    clock.extend(clock.end_s() + pause_s, samples - clock.samples());
    clock
}

fn identity(layout: &Ini) -> Identity {
    let patient = |key: &str| layout.get("Patient", key).unwrap_or_default().to_owned();
    let start = format!("{} {}", patient("TestDate"), patient("TestTime"));
    let mut parts = start
        .split(['.', ':', ' ', '-'])
        .map(|part| part.parse().ok());
    let (code, name) = (
        ["ID", "MedicalRecordN"].map(patient),
        ["FullName", "First", "Last"].map(patient),
    );
    let start_s = calendar::seconds(std::array::from_fn(|_| parts.next().flatten()));
    Identity {
        code: code.join(" "),
        name: name.join(" "),
        sex: patient("Sex"),
        birth: patient("BirthDate"),
        start_s,
        ..Identity::default()
    }
}

fn read(file: &File, &Context { folder, .. }: &Context) -> Result<Contents> {
    let text = file.text()?;
    let layout = Ini::parse(&text);
    let value = |key: &str| {
        layout
            .get(INFO, key)
            .and_then(number)
            .filter(|value| *value != 0.0)
            .ok_or_else(|| bad_value(key, layout.get(INFO, key)))
    };
    let encoding = match (
        layout
            .get(INFO, "FileType")
            .unwrap_or_default()
            .to_lowercase()
            .as_str(),
        layout.get(INFO, "DataType"),
    ) {
        ("interleaved", Some("0")) => Encoding::I16,
        ("interleaved", Some("7")) => Encoding::I32,
        ("interleaved", found) => return Err(bad_value("DataType", found)),
        (other, _) => {
            return Err(Error::unsupported(format!(
                "This layout is for a file of the type {}. Open that file itself, or export it as EDF.",
                quoted(other)
            )));
        }
    };
    let (rate_hz, gain) = (
        limits::check_rate(value("SamplingRate")?)?,
        value("Calibration")?,
    );
    let count = limits::check_channels(value("WaveformCount")?.max(1.0) as usize)?;
    let (mut warnings, name) = (
        Vec::new(),
        layout
            .get(INFO, "File")
            .ok_or_else(|| bad_value("File", None))?,
    );
    let missing = || {
        Error::new(
            Code::MissingFile,
            "This layout holds no samples: they are in a .dat file, which is missing. Open the two together.",
        )
    };
    let data = renamed_companion(file, name, folder, &mut warnings).ok_or_else(missing)?;
    let matrix = Matrix::to_end(
        &data,
        encoding,
        layout.count(INFO, "HeaderLength")?,
        count,
        u64::MAX,
    );
    if matrix.samples == 0 {
        return Err(Error::damaged(format!(
            "{} holds no whole sample. Copy it again.",
            data.name()
        )));
    }
    if matrix.start + matrix.samples * count as u64 * encoding.bytes() < data.size() {
        warnings.push(Warning::new(
            Code::CutOff,
            format!(
                "{} ends inside a time point, so it may be cut off.",
                data.name()
            ),
        ));
    }
    let clock = Rc::new(clock(&layout, rate_hz, matrix.samples));
    let name = |input: usize| {
        layout
            .section("ChannelMap")
            .find(|(_, own)| own.parse() == Ok(input))
            .map_or("", |(name, _)| name)
    };
    if (1..=count).any(|input| name(input).is_empty()) {
        warnings.push(Warning::new(
            Code::UnnamedChannels,
            "The layout does not name every channel, so some are numbered.",
        ));
    }
    let channels = (1..=count)
        .map(|input| Channel::new(name(input), "uV", gain, 0.0, clock.clone()))
        .collect();

    // A comment is its onset, its duration, two numbers, and a text that may hold commas.
    let comments = filled_lines(&text)
        .skip_while(|(_, line)| !line.eq_ignore_ascii_case("[Comments]"))
        .skip(1)
        .take_while(|(_, line)| !line.starts_with('['));
    let (mut events, mut broken) = (Events::default(), 0);
    for (_, line) in comments {
        let fields: Vec<&str> = line.splitn(5, ',').collect();
        let time_s =
            |at: usize| number(fields.get(at)?).filter(|time_s| (0.0..1e9).contains(time_s));
        match (time_s(0), time_s(1), fields.get(4)) {
            (Some(onset_s), Some(duration_s), Some(label)) => {
                events.push(clock.with_gaps_s(onset_s), duration_s, label.trim().into())?
            }
            _ => broken += 1,
        }
    }
    events.warnings.extend((broken > 0).then(|| {
        Warning::new(
            Code::DamagedEvents,
            format!(
                "Left out, for having no readable time: {}.",
                counted(broken, "comment")
            ),
        )
    }));
    Ok(Contents {
        files: vec![file.clone(), data],
        events,
        warnings,
        identity: identity(&layout),
        ..Contents::new("Persyst", file, channels, matrix)
    })
}
