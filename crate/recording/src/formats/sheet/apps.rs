//! What the tables of known apps and recorders leave unsaid: units, kinds and how to take their times.

use serde_json::Value;

use super::heading::{Heading, Role};
use crate::{File, Kind};

pub const MIND_MONITOR: &str = "Mind Monitor";

/// Completes the heading, and gives the name of the program that wrote the table, if it is known.
pub fn describe(heading: &mut Heading, text: &str, file: &File) -> Option<&'static str> {
    let titles = heading.titles.join(",").to_lowercase();
    // The first start that a column's name has decides.
    let mut by_name = |rules: &[(&str, Kind, &str)]| {
        for column in &mut heading.columns {
            if let Some(&(_, kind, unit)) = rules
                .iter()
                .find(|(start, ..)| column.name.to_lowercase().starts_with(start))
            {
                column.is(kind, unit);
            }
        }
    };
    if text.starts_with("%OpenBCI") || text.starts_with("%OBCI") {
        by_name(&[("exg", Kind::Eeg, "uV"), ("accel", Kind::Motion, "g")]);
        openbci(heading, text);
        Some("OpenBCI")
    } else if text.starts_with("# OpenSignals") {
        opensignals(heading, text).map(|()| "OpenSignals")
    } else if titles.contains("raw_tp9") {
        by_name(&[
            ("raw_", Kind::Eeg, "uV"),
            ("aux_", Kind::Other, "uV"),
            ("acc", Kind::Motion, "g"),
            ("gyro", Kind::Motion, "deg/s"),
            ("", Kind::Other, ""),
        ]);
        heading
            .columns
            .iter_mut()
            .for_each(|column| column.name = column.name.trim_start_matches("RAW_").into());
        heading.arrival_times = true;
        Some(MIND_MONITOR)
    } else if titles.starts_with("timestamps,tp9,af7,af8,tp10") {
        // Its spare input takes a fifth electrode.
        by_name(&[
            ("tp", Kind::Eeg, "uV"),
            ("af", Kind::Eeg, "uV"),
            ("right aux", Kind::Eeg, "uV"),
        ]);
        heading.columns[0].unit = "s".into();
        heading.arrival_times = true;
        Some("muse-lsl")
    } else if titles.starts_with("time,seconds_elapsed,") {
        // Only the file's name tells the sensor.
        let name = file.name().to_lowercase();
        let units = [
            ("uncalibrated", ""),
            ("gyro", "rad/s"),
            ("accel", "m/s^2"),
            ("gravity", "m/s^2"),
        ];
        match units.iter().find(|(word, _)| name.contains(word)) {
            Some(&(_, unit)) => by_name(&["x", "y", "z"].map(|axis| (axis, Kind::Motion, unit))),
            None if name.contains("magnet") => by_name(&[("", Kind::Other, "")]),
            None => {}
        }
        Some("Sensor Logger")
    } else if titles.starts_with("time,")
        && (titles.contains(",gfx") || titles.contains(",atotal") || titles.contains(",wx"))
    {
        let totals = [
            ("gft", Kind::Other, "g"),
            ("tgf", Kind::Other, "g"),
            ("at", Kind::Other, "m/s^2"),
        ];
        by_name(&totals);
        for column in heading
            .columns
            .iter_mut()
            .filter(|column| column.name.ends_with(['x', 'y', 'z']))
        {
            let units = [("gF", "g"), ("a", "m/s^2"), ("w", "rad/s")];
            units
                .iter()
                .filter(|(start, _)| *start == &column.name[..column.name.len() - 1])
                .for_each(|(_, unit)| column.unit = (*unit).into());
        }
        heading.columns[0].unit = "s".into();
        Some("Physics Toolbox")
    } else if text.starts_with("\"Time (s)\"") {
        // The length of the vector doubles a tremor's frequency, so it is no axis.
        by_name(&[("absolute", Kind::Other, "")]);
        Some("phyphox")
    } else if text.starts_with("\"Time\"")
        && heading
            .titles
            .split_first()
            .is_some_and(|(_, rest)| rest.iter().all(|title| is_numbered(title)))
    {
        heading.columns[0].unit = "s".into();
        Some("Spike2 text")
    } else {
        None
    }
}

/// Spike2 puts a channel's number, such as `60`, `37a` or `v6`, before its title.
fn is_numbered(title: &str) -> bool {
    title
        .trim_start_matches(['v', 'm'])
        .starts_with(|c: char| c.is_ascii_digit())
}

/// Whether OpenBCI's header names a Cyton, or no board at all, as the Cyton's oldest files do.
fn is_of_cyton(text: &str) -> bool {
    let mut header = text.lines().take_while(|line| line.starts_with('%'));
    let board = header.find(|line| line.starts_with("%Board"));
    board.is_none_or(|line| line.contains("Cyton"))
}

/// Older files have no titles: a counter, the EEG, three axes, and perhaps times.
fn openbci(heading: &mut Heading, text: &str) {
    heading.arrival_times = true;
    heading.may_be_inverted = is_of_cyton(text);
    if !heading.titles.is_empty() {
        return;
    }
    heading.columns[0].role = Role::Counter;
    let stated = text
        .split_once("Number of channels =")
        .and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
    let signals = heading
        .columns
        .iter()
        .filter(|column| column.role == Role::Signal)
        .count();
    let count = stated
        .or([16, 8, 4].into_iter().find(|&count| count <= signals))
        .unwrap_or(signals);
    for (index, column) in heading.columns.iter_mut().skip(1).enumerate() {
        match index.checked_sub(count) {
            None => column.is(Kind::Eeg, "uV"),
            // The axes are zero between their updates, and so no sampled signal.
            Some(_) => column.is(Kind::Other, ""),
        }
    }
}

/// The second line is JSON, with an entry for each device. BITalino's counts become volts where it names the sensor.
fn opensignals(heading: &mut Heading, text: &str) -> Option<()> {
    let devices: serde_json::Map<String, Value> =
        serde_json::from_str(text.lines().nth(1)?.strip_prefix('#')?).ok()?;
    let mut devices: Vec<&Value> = devices.values().collect();
    devices.sort_by_key(|device| device["position"].as_i64());
    let mut columns = heading.columns.iter_mut();
    for device in devices {
        let (names, sensors) = (device["column"].as_array()?, device["sensor"].as_array()?);
        for (index, (name, column)) in names.iter().zip(&mut columns).enumerate() {
            column.name = name.as_str()?.into();
            column.role = if column.name == "nSeq" {
                Role::Counter
            } else {
                Role::Signal
            };
            column.kind = Some(Kind::Other);
            let sensor = (index + sensors.len())
                .checked_sub(names.len())
                .and_then(|at| sensors[at].as_str())
                .unwrap_or("");
            let gains = [
                ("EMG", Kind::Emg, 1009.0),
                ("ECG", Kind::Ecg, 1100.0),
                ("EEG", Kind::Eeg, 40_000.0),
            ];
            if let Some(&(_, kind, gain)) =
                gains.iter().find(|(start, ..)| sensor.starts_with(start))
            {
                column.kind = Some(kind);
                if let Some(bits) = device["resolution"][index].as_f64().filter(|_| {
                    device["device"]
                        .as_str()
                        .is_some_and(|name| name.starts_with("bitalino"))
                }) {
                    (column.unit, column.gain, column.offset) =
                        ("V".into(), 3.3 / gain / bits.exp2(), -1.65 / gain);
                }
            } else if sensor.starts_with("ACC") || sensor.starts_with("XYZ") {
                column.kind = Some(Kind::Motion);
            }
        }
    }
    Some(())
}
