//! BrainVision's data file: binary or text, by time point (multiplexed) or by channel (vectorized).

use rolandic_common::text::{counted, number, quoted};
use rolandic_common::{Code, Error, Result, Warning};

use super::COMMON;
use crate::File;
use crate::formats::Decoder;
use crate::formats::ini::{Ini, bad_value};
use crate::formats::samples::{Encoding, InMemory, Matrix};

const BINARY: &str = "Binary Infos";
const ASCII: &str = "ASCII Infos";

/// The whole channels and samples that the file holds.
pub struct Data {
    pub decoder: Box<dyn Decoder>,
    pub channels: usize,
    pub samples: u64,
    pub warning: Option<Warning>,
}

/// What the header announces.
#[derive(Clone, Copy)]
struct Shape {
    vectorized: bool,
    /// May exceed the channels by one that the header does not describe.
    columns: usize,
    /// 0 if it is not stated.
    samples: u64,
}

pub fn open(file: &File, header: &Ini, channels: usize, columns: usize) -> Result<Data> {
    let choice = |key: &str, usual: &str, other: &str| match header.get(COMMON, key) {
        Some(value) if value.eq_ignore_ascii_case(other) => Ok(true),
        Some(value) if !value.eq_ignore_ascii_case(usual) => Err(bad_value(key, Some(value))),
        _ => Ok(false),
    };
    let vectorized = choice("DataOrientation", "MULTIPLEXED", "VECTORIZED")?;
    let shape = Shape {
        vectorized,
        columns,
        samples: header.count(COMMON, "DataPoints")?,
    };
    let mut data = if choice("DataFormat", "BINARY", "ASCII")? {
        open_text(file, header, shape)
    } else {
        open_binary(file, header, shape)
    }?;
    data.channels = data.channels.min(channels);
    if data.channels == 0 || data.samples == 0 {
        return Err(Error::damaged(format!(
            "Its data file {} holds no whole row of samples. Copy it again.",
            file.name()
        )));
    }
    let kept = format!(
        "{} of {}",
        counted(data.channels, "channel"),
        counted(data.samples as usize, "sample")
    );
    if data.channels < channels || data.samples < shape.samples {
        data.warning = Some(Warning::new(
            Code::CutOff,
            format!(
                "{} holds less than its header announces. What is whole was read: {kept}.",
                file.name()
            ),
        ));
    } else if shape.samples > 0 && data.samples > shape.samples {
        data.warning = Some(Warning::new(
            Code::SurplusData,
            format!(
                "{} holds more than its header announces. All was read: {kept}.",
                file.name()
            ),
        ));
    }
    Ok(data)
}

fn ends_inside_a_row(file: &File) -> Warning {
    Warning::new(
        Code::CutOff,
        format!(
            "{} ends inside a time point, which was left out.",
            file.name()
        ),
    )
}

fn open_binary(file: &File, header: &Ini, mut shape: Shape) -> Result<Data> {
    let name = header.get(BINARY, "BinaryFormat");
    let encoding = match (
        name.map(str::to_uppercase).as_deref(),
        header.is(BINARY, "UseBigEndianOrder", "YES"),
    ) {
        (Some("INT_16"), false) => Encoding::I16,
        (Some("INT_16"), true) => Encoding::I16BigEndian,
        (Some("UINT_16"), false) => Encoding::U16,
        (Some("UINT_16"), true) => Encoding::U16BigEndian,
        (Some("INT_32"), false) => Encoding::I32,
        (Some("INT_32"), true) => Encoding::I32BigEndian,
        // The byte order applies to integers only.
        (Some("IEEE_FLOAT_32"), _) => Encoding::F32,
        _ => return Err(bad_value("BinaryFormat", name)),
    };
    for key in ["ChannelOffset", "SegmentHeaderSize"] {
        if header.count(BINARY, key)? > 0 {
            return Err(Error::unsupported(format!(
                "Its header sets {key}, which is not read. Export it again from Analyzer."
            )));
        }
    }
    let start = header.count(BINARY, "DataOffset")?;
    let bytes = file
        .size()
        .saturating_sub(start + header.count(BINARY, "TrailerSize")?);
    let row_bytes = encoding.bytes() * shape.columns as u64;
    let (mut channels, mut warning) = (shape.columns, None);
    if shape.vectorized && shape.samples > 0 && bytes <= shape.samples.saturating_mul(row_bytes) {
        channels = (bytes / encoding.bytes() / shape.samples) as usize;
    } else if shape.vectorized && (shape.samples > 0 || !bytes.is_multiple_of(row_bytes)) {
        let message = format!(
            "The size of {} does not fit its header, so it is unknown where each channel begins. Copy it again.",
            file.name()
        );
        return Err(Error::damaged(message));
    } else {
        shape.samples = bytes / row_bytes;
        warning = (!bytes.is_multiple_of(row_bytes)).then(|| ends_inside_a_row(file));
    }
    Ok(Data {
        decoder: Box::new(Matrix {
            file: file.clone(),
            encoding,
            start,
            vectorized: shape.vectorized,
            columns: shape.columns,
            samples: shape.samples,
        }),
        channels,
        samples: shape.samples,
        warning,
    })
}

fn open_text(file: &File, header: &Ini, shape: Shape) -> Result<Data> {
    let text = file.text()?;
    let decimal_comma = header.is(ASCII, "DecimalSymbol", ",");
    let separates = |c: char| c.is_whitespace() || c == ';' || (c == ',' && !decimal_comma);
    let (skip_lines, skip_columns) = (
        header.count(ASCII, "SkipLines")? as usize,
        header.count(ASCII, "SkipColumns")? as usize,
    );
    let lines = (1..)
        .zip(text.lines())
        .skip(skip_lines)
        .filter(|(_, line)| !line.trim().is_empty());
    let mut lines = lines.peekable();
    let mut length = if shape.vectorized {
        shape.samples as usize
    } else {
        shape.columns
    };
    let (mut values, mut warning) = (Vec::new(), None);
    while let Some((line_number, line)) = lines.next() {
        let words: Vec<&str> = line
            .split(separates)
            .filter(|word| !word.is_empty())
            .skip(skip_columns)
            .collect();
        if length == 0 {
            length = words.len().max(1);
        }
        // A name in a skipped column may hold spaces, so a row is counted from its end.
        let spare = words.len().saturating_sub(length);
        let named = skip_columns > 0 && words[..spare].iter().all(|word| number(word).is_none());
        let words = &words[if named { spare } else { 0 }..];
        let row: Vec<f64> = words
            .iter()
            .map_while(|word| number(word).or(word.eq_ignore_ascii_case("nan").then_some(f64::NAN)))
            .collect();
        if row.len() == length && words.len() == length {
            values.extend(row);
        } else if lines.peek().is_none() && words.len() <= length {
            warning = Some(ends_inside_a_row(file));
        } else {
            let found = words
                .get(row.len())
                .map_or(counted(words.len(), "value"), |word| quoted(word));
            let message = format!(
                "Line {line_number} of {} has {found} where {length} numbers belong. Check DecimalSymbol, SkipLines and SkipColumns in the header.",
                file.name()
            );
            return Err(Error::damaged(message));
        }
    }
    let rows = if shape.vectorized {
        InMemory::by_channel(&values, length.max(1))
    } else {
        InMemory::by_time(&values, length)
    };
    if rows.0.len() > shape.columns {
        return Err(Error::damaged(format!(
            "{} has {} rows for {} channels. Check SkipLines in the header.",
            file.name(),
            rows.0.len(),
            shape.columns
        )));
    }
    Ok(Data {
        channels: rows.0.len(),
        samples: rows.samples(),
        decoder: Box::new(rows),
        warning,
    })
}
