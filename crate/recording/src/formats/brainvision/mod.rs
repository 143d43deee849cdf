//! BrainVision: a header (`.vhdr`, or V-Amp's `.ahdr`) that names a data file and a marker file.

mod data;
mod markers;

use std::rc::Rc;

use rolandic_common::text::{decode, number, quoted};
use rolandic_common::{Code, Error, Result, Warning};

use self::markers::Markers;
use super::ini::{Ini, bad_value, fields};
use super::{Contents, Context, Format, renamed_companion};
use crate::file::base_name;
use crate::positions::from_angles;
use crate::{Channel, Clock, File, Folder, Identity, Layout, limits};

pub(super) const FORMAT: Format = Format {
    name: "BrainVision",
    recognises,
    read,
};

const COMMON: &str = "Common Infos";

fn recognises(start: &[u8]) -> bool {
    let text = decode(start).to_lowercase();
    let first_line = text.trim_start().lines().next().unwrap_or("");
    first_line.starts_with("brain") && first_line.contains("header file")
        || text.contains("[common infos]") && text.contains("numberofchannels")
}

/// The header that belongs to a data or marker file, for a user who picked one of those.
pub(super) fn header_beside(file: &File, folder: &dyn Folder) -> Option<File> {
    let is_part = ["eeg", "dat", "seg", "avg", "vmrk", "amrk"].contains(&file.extension().as_str());
    ["vhdr", "ahdr"]
        .iter()
        .filter(|_| is_part)
        .find_map(|ending| folder.companion(&format!("{}.{ending}", file.stem())))
}

fn read(file: &File, &Context { folder, .. }: &Context) -> Result<Contents> {
    let text = file.text()?;
    // The comment is free text, and nothing may depend on it.
    let header = Ini::parse(text.split("\n[Comment]").next().unwrap_or(&text));
    if let Some(kind) = header
        .get(COMMON, "DataType")
        .filter(|kind| !kind.eq_ignore_ascii_case("TIMEDOMAIN"))
    {
        return Err(Error::unsupported(format!(
            "It holds {} data, not signals in time. Export the step before that transform.",
            quoted(kind)
        )));
    }
    let required = |key: &str| header.get(COMMON, key).ok_or_else(|| bad_value(key, None));
    let count = limits::check_channels(
        header
            .count(COMMON, "NumberOfChannels")?
            .min(u32::MAX.into()) as usize,
    )?;
    if count == 0 {
        return Err(bad_value(
            "NumberOfChannels",
            header.get(COMMON, "NumberOfChannels"),
        ));
    }
    let interval = required("SamplingInterval")?;
    let rate_hz = limits::check_rate(
        1e6 / number(interval).ok_or_else(|| bad_value("SamplingInterval", Some(interval)))?,
    )?;

    let mut warnings = Vec::new();
    let data_name = required("DataFile")?;
    let data_file = renamed_companion(file, data_name, folder, &mut warnings).ok_or_else(|| {
        let message = format!("This header holds no samples: they are in {}, which is missing. Open the header, data and marker files together.", quoted(base_name(data_name)));
        Error::new(Code::MissingFile, message)
    })?;
    // V-Amp stores one more column than it declares.
    let hidden = usize::from(
        text.trim_start()
            .lines()
            .next()
            .is_some_and(|line| line.contains("V-Amp")),
    );
    let data = data::open(&data_file, &header, count, count + hidden)?;
    warnings.extend(data.warning);

    let mut files = vec![file.clone(), data_file];
    let mut markers = Markers::default();
    if let Some(name) = header.get(COMMON, "MarkerFile") {
        if let Some(marker_file) = renamed_companion(file, name, folder, &mut warnings) {
            markers = markers::read(&marker_file.text()?, rate_hz, data.samples)?;
            files.push(marker_file);
        } else {
            let message = format!(
                "The marker file {} is missing, so there are no markers. Open it together with the header.",
                quoted(base_name(name))
            );
            warnings.push(Warning::new(Code::MissingFile, message));
        }
    }

    let trial = header.count(COMMON, "SegmentDataPoints")?;
    if trial > 0 && !header.is(COMMON, "SegmentationType", "NOTSEGMENTED") {
        if data.samples / trial > limits::EVENTS as u64 {
            return Err(Error::over_limit(
                "It has more segments than the limit of 5 million. Export fewer.",
            ));
        }
        markers
            .breaks
            .extend((0..=data.samples / trial).map(|index| index * trial));
    }
    let clock = Rc::new(Clock::unpaused(rate_hz, data.samples, markers.breaks));
    let layout = if header.is(COMMON, "Averaged", "YES") && clock.segments.len() == 1 {
        let trials = u32::try_from(header.count(COMMON, "AveragedSegments")?)
            .ok()
            .filter(|&trials| trials > 0);
        Layout::Average {
            first_ms: markers
                .time_zero
                .map(|sample| 0.0 - sample as f64 * 1000.0 / rate_hz),
            trials,
        }
    } else {
        Layout::Raw
    };
    let channels = (1..=data.channels)
        .map(|number| channel(&header, number, clock.clone()))
        .collect::<Result<_>>()?;
    Ok(Contents {
        identity: Identity {
            start_s: markers.start_s,
            start_after_s: markers.start_fraction_s,
            ..Identity::default()
        },
        files,
        layout,
        events: markers.events,
        bad_marks: markers.bad_marks,
        warnings,
        ..Contents::boxed("BrainVision", file, channels, data.decoder)
    })
}

/// From `Ch1=name,reference,resolution,unit`, where a blank resolution is 1 and a blank unit is µV.
fn channel(header: &Ini, index: usize, clock: Rc<Clock>) -> Result<Channel> {
    let key = format!("Ch{index}");
    let line = header
        .get("Channel Infos", &key)
        .ok_or_else(|| bad_value(&key, None))?;
    let entry = fields(line);
    let field = |at: usize| {
        entry
            .get(at)
            .map(|field| field.trim())
            .filter(|field| !field.is_empty())
    };
    let resolution = field(2)
        .map_or(Some(1.0), number)
        .ok_or_else(|| bad_value(&key, Some(line)))?;
    let coordinates = header
        .get("Coordinates", &key)
        .map(|line| line.split(',').filter_map(number).collect::<Vec<_>>());
    let position = match coordinates.as_deref() {
        // A radius of 0 means that there is no position; any other is measured or 1.
        Some(&[radius, theta, phi]) if radius > 0.0 => Some(from_angles(theta, phi)),
        _ => None,
    };
    Ok(Channel {
        position,
        reference: field(1).unwrap_or_default().into(),
        ..Channel::new(
            field(0).unwrap_or(""),
            field(3).map_or("uV", |unit| if unit == "n/a" { "" } else { unit }),
            resolution,
            0.0,
            clock,
        )
    })
}
