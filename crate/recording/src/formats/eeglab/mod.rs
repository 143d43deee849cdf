//! EEGLAB: a MATLAB file, `.set`, whose samples are in it or in an `.fdt` file beside it.

mod events;
mod hdf5;
mod mat5;

use std::collections::HashMap;
use std::rc::Rc;

use rolandic_common::text::quoted;
use rolandic_common::{Code, Error, Result, Warning};

use self::events::Epochs;
use super::samples::{Encoding, Matrix};
use super::{Contents, Context, Format, renamed_companion};
use crate::{Channel, Clock, File, Kind, limits, reference};

pub(super) const FORMAT: Format = Format {
    name: "EEGLAB",
    recognises,
    read,
};

fn recognises(start: &[u8]) -> bool {
    start.starts_with(b"MATLAB ")
}

/// The only fields that are read, at any depth. The rest can be large and is passed over.
const WANTED: &[&str] = &[
    "EEG",
    "data",
    "nbchan",
    "pnts",
    "trials",
    "srate",
    "xmin",
    "chanlocs",
    "labels",
    "type",
    "X",
    "Y",
    "Z",
    "event",
    "latency",
    "duration",
    "chaninfo",
    "nosedir",
    "ref",
    "code",
    "channel",
    "urevent",
    "reject",
    "rejmanual",
    "rejthresh",
    "rejconst",
    "rejjp",
    "rejkurt",
    "rejfreq",
    "rejglobal",
];
const DEEPEST: usize = 4;

type Record = HashMap<&'static str, Value>;

/// A MATLAB value, as far as it is needed here.
enum Value {
    /// Column after column, where they lie in a file.
    Numbers {
        file: File,
        start: u64,
        count: u64,
        encoding: Encoding,
    },
    Number(f64),
    Text(String),
    Records(Vec<Record>),
    Other,
}

fn wanted(name: &str) -> Option<&'static str> {
    WANTED.iter().copied().find(|wanted| *wanted == name)
}

fn damaged() -> Error {
    Error::damaged(
        "Its MATLAB structure is cut off or damaged. Copy it again, or save it again from EEGLAB.",
    )
}

fn number(record: &Record, name: &str) -> Option<f64> {
    if let Some(Value::Number(value)) = record.get(name) {
        Some(*value).filter(|value| value.is_finite())
    } else {
        None
    }
}

/// A row of numbers, which may be one long.
fn numbers(record: &Record, name: &str) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    match record.get(name) {
        Some(Value::Number(value)) => values.push(*value),
        Some(Value::Numbers {
            file,
            start,
            count,
            encoding,
        }) => {
            limits::check_events(usize::try_from(*count).unwrap_or(usize::MAX))?;
            let bytes = file.read(*start..start + count * encoding.bytes())?;
            encoding.decode(&bytes, 1, &mut values);
        }
        _ => {}
    }
    Ok(values)
}

fn text<'a>(record: &'a Record, name: &str) -> Option<&'a str> {
    if let Some(Value::Text(text)) = record.get(name) {
        Some(text.trim())
    } else {
        None
    }
}

fn records<'a>(record: &'a Record, name: &str) -> &'a [Record] {
    if let Some(Value::Records(records)) = record.get(name) {
        records
    } else {
        &[]
    }
}

fn read(file: &File, context: &Context) -> Result<Contents> {
    let variables = if file.start(10)? == b"MATLAB 7.3" {
        hdf5::read(file)
    } else {
        mat5::read(file)
    }?;
    // Since 2021 the fields stand at the top, without a struct around them.
    let set = records(&variables, "EEG").first().unwrap_or(&variables);
    let foreign = || {
        Error::unsupported(
            "This MATLAB file is no EEGLAB data set. Save it from EEGLAB, or export it as EDF.",
        )
    };
    let rate_hz = limits::check_rate(number(set, "srate").ok_or_else(foreign)?)?;
    let count = |name: &str| {
        number(set, name)
            .filter(|count| (1.0..1e12).contains(count))
            .map(|count| count as u64)
            .ok_or_else(damaged)
    };
    let (columns, points, trials) = (
        count("nbchan")?,
        count("pnts")?,
        count("trials").unwrap_or(1),
    );
    let columns = limits::check_channels(columns.min(u32::MAX.into()) as usize)?;

    let (mut files, mut warnings) = (vec![file.clone()], Vec::new());
    let (data, start, stored, encoding) = match set.get("data").ok_or_else(foreign)? {
        Value::Numbers {
            file,
            start,
            count,
            encoding,
        } => (file.clone(), *start, *count, *encoding),
        Value::Text(name) if name.to_lowercase().ends_with(".fdt") => {
            let missing = || {
                Error::new(
                    Code::MissingFile,
                    format!(
                        "Its samples are in {}, which is missing. Open the two files together.",
                        quoted(name)
                    ),
                )
            };
            let data =
                renamed_companion(file, name, context.folder, &mut warnings).ok_or_else(missing)?;
            files.push(data.clone());
            (data.clone(), 0, data.size() / 4, Encoding::F32)
        }
        _ => {
            return Err(Error::unsupported(
                "Its samples are neither in it nor in an .fdt file. Save it again from EEGLAB.",
            ));
        }
    };
    let (announced, samples) = (points.saturating_mul(trials), stored / columns as u64);
    // A file of another size under a borrowed name is more likely another recording's than a cut one.
    if samples == 0 || samples > announced || (samples < announced && !warnings.is_empty()) {
        let message = format!(
            "{} holds {samples} samples for each channel where {announced} are announced, so it belongs to another set.",
            data.name()
        );
        return Err(Error::damaged(message));
    }
    if samples < announced {
        warnings.push(Warning::new(
            Code::CutOff,
            format!(
                "{} is cut off: {samples} of {announced} samples were read.",
                data.name()
            ),
        ));
    }
    if samples / points > limits::EVENTS as u64 {
        return Err(Error::over_limit(
            "It has more epochs than the limit of 5 million. Export fewer.",
        ));
    }

    let epochs = Epochs {
        rate_hz,
        points,
        count: samples / points,
    };
    let marked = events::read(set, &epochs)?;
    let clock = Rc::new(Clock::unpaused(rate_hz, samples, marked.breaks));
    let nose = records(set, "chaninfo")
        .first()
        .and_then(|info| text(info, "nosedir"))
        .unwrap_or("+X");
    let places = Some(records(set, "chanlocs")).filter(|places| places.len() == columns);
    let channels = (0..columns)
        .map(|index| {
            channel(
                places.map_or(&Record::new(), |places| &places[index]),
                nose,
                clock.clone(),
            )
        })
        .collect();
    let matrix = Matrix {
        file: data,
        encoding,
        start,
        vectorized: false,
        columns,
        samples,
    };
    Ok(Contents {
        files,
        events: marked.events,
        bad_marks: marked.bad_marks,
        reference: text(set, "ref").and_then(reference::electrode_in),
        warnings,
        ..Contents::new("EEGLAB", file, channels, matrix)
    })
}

fn channel(place: &Record, nose: &str, clock: Rc<Clock>) -> Channel {
    let channel = Channel::new(text(place, "labels").unwrap_or(""), "uV", 1.0, 0.0, clock);
    let turned = |((x, y), z): ((f64, f64), f64)| match nose {
        "+Y" => [x, y, z],
        "-X" => [y, -x, z],
        "-Y" => [-x, -y, z],
        _ => [-y, x, z],
    };
    let position = number(place, "X")
        .zip(number(place, "Y"))
        .zip(number(place, "Z"))
        .map(turned)
        .filter(|point| *point != [0.0; 3]);
    let kind = text(place, "type")
        .and_then(Kind::of_type)
        .filter(|&kind| kind != Kind::Eeg)
        .unwrap_or(channel.kind);
    Channel {
        position,
        kind,
        reference: text(place, "ref").unwrap_or_default().into(),
        ..channel
    }
}
