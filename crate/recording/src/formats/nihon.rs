//! Nihon Kohden's `.EEG`, with names from its `.21E` and events from its `.LOG`.
//!
//! The maker publishes no layout. This one is what EDFbrowser and MNE-Python agree on.

use std::rc::Rc;

use rolandic_common::text::decode;
use rolandic_common::{Code, Error, Result, Warning};

use super::fields::Fields;
use super::ini::Ini;
use super::samples::{Encoding, Matrix};
use super::{Contents, Context, Format};
use crate::{Channel, Clock, Events, File, Identity, Kind, calendar, limits};

pub(super) const FORMAT: Format = Format {
    name: "Nihon Kohden",
    recognises,
    read,
};

/// The first electrode codes, where no `.21E` renames them.
const USUAL: &str =
    "Fp1 Fp2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 Fz Cz Pz E PG1 PG2 A1 A2 T1 T2";
/// A log's blocks from this one on hold the rest of each text and the fractions of its time.
const FINE_BLOCKS: usize = 22;

/// Its log and its patient's file begin alike, and have no block of waveforms.
fn recognises(start: &[u8]) -> bool {
    ["EEG-1", "EEG-2", "QI-403A", "DAE-2100"]
        .iter()
        .any(|maker| start.starts_with(maker.as_bytes()))
        && start.get(0x17fe) == Some(&1)
}

/// The addresses in a list of 20-byte entries that follows its count at `at`.
fn addresses(file: &File, at: u64) -> Result<Vec<u64>> {
    let count = u64::from(file.read(at..at + 1)?[0]);
    Ok(file
        .read(at + 1..at + 1 + 20 * count)?
        .chunks(20)
        .map(|entry| entry.u32(0).into())
        .collect())
}

fn channel(code: usize, names: &Ini, clock: &Rc<Clock>) -> Channel {
    let key = format!("{code:04}");
    let named = ["REFERENCE", "ELECTRODE"]
        .iter()
        .find_map(|section| names.get(section, &key))
        .or(USUAL.split(' ').nth(code));
    let name = named.map_or(format!("Input {code}"), String::from);
    let step = |low: f64, high: f64, unit| {
        Channel::new(&name, unit, (high - low) / 65_535.0, low, clock.clone())
    };
    match code {
        42..=73 => Channel {
            kind: Kind::Other,
            ..step(-12_002.9, 12_002.56, "mV")
        },
        // These two only say which reference is switched in, by levels of about 12 V. They stay in volts.
        76 | 77 => Channel {
            kind: Kind::Other,
            unit: "V".into(),
            ..step(-12.0029, 12.002_56, "")
        },
        _ => {
            let channel = step(-3200.0, 3199.902, "uV");
            // A spare input may carry anything.
            let is_spare = name == "E"
                || name
                    .strip_prefix('X')
                    .is_some_and(|number| number.parse::<u8>().is_ok());
            Channel {
                kind: if is_spare { Kind::Other } else { channel.kind },
                ..channel
            }
        }
    }
}

fn read_log(log: &File, clock: &Clock, events: &mut Events) -> Result<()> {
    let entries = |block: usize| -> Result<Vec<u8>> {
        let at = 0x92 + 20 * block as u64;
        let start = u64::from(log.read(at..at + 4)?.u32(0));
        let count = if start == 0 {
            0
        } else {
            u64::from(log.read(start + 0x12..start + 0x13)?[0])
        };
        log.read(start + 0x14..start + 0x14 + 45 * count)
    };
    let number = |digits: &[u8]| {
        decode(digits)
            .parse::<u32>()
            .map(f64::from)
            .map_err(|_| Error::damaged("A time in it cannot be read."))
    };
    let blocks = usize::from(log.read(0x91..0x92)?[0]);
    for block in 0..blocks {
        let coarse = entries(block)?;
        let fine = (blocks < FINE_BLOCKS)
            .then(|| entries(block + FINE_BLOCKS).ok())
            .flatten()
            .filter(|fine| fine.len() == coarse.len());
        for (index, entry) in coarse.chunks(45).enumerate() {
            let more = fine.as_ref().map(|fine| &fine[45 * index..][..45]);
            let fraction_s = more
                .and_then(|more| number(&more[24..30]).ok())
                .unwrap_or(0.0)
                / 1e6;
            let stored_s = 3600.0 * number(&entry[20..22])?
                + 60.0 * number(&entry[22..24])?
                + number(&entry[24..26])?
                + fraction_s;
            let text: Vec<u8> = entry[..20]
                .iter()
                .chain(more.map_or(&[][..], |more| &more[..20]))
                .copied()
                .filter(|&byte| byte != 0)
                .collect();
            events.push(
                clock.with_gaps_s(stored_s),
                0.0,
                decode(&text).trim().into(),
            )?;
        }
    }
    Ok(())
}

fn read(file: &File, Context { folder, .. }: &Context) -> Result<Contents> {
    let mut starts = Vec::new();
    addresses(file, 0x91)?
        .into_iter()
        .try_for_each(|control| addresses(file, control + 17).map(|more| starts.extend(more)))?;
    let (mut blocks, mut warnings, mut first, mut end) =
        (Vec::<Matrix>::new(), Vec::new(), None, 0);
    let mut clock = Clock {
        rate_hz: 0.0,
        segments: Vec::new(),
    };
    for start in starts {
        let head = file.read(start..start + 0x27)?;
        let (rate_hz, inputs) = (
            limits::check_rate((head.u16(0x1a) & 0x3fff).into())?,
            u64::from(head[0x26]),
        );
        let codes: Vec<u8> = file
            .read(start + 0x27..start + 0x27 + 10 * inputs)?
            .into_iter()
            .step_by(10)
            .collect();
        let [year, month, day, hour, minute, second] = head
            .bytes_at::<6>(0x14)
            .map(|digits| Some(i64::from(digits / 16 * 10 + digits % 16)));
        let start_s = calendar::seconds([
            year.map(calendar::of_two_digits),
            month,
            day,
            hour,
            minute,
            second,
        ]);
        let (first_codes, first_hz, first_s) =
            first.get_or_insert((codes.clone(), rate_hz, start_s));
        if (&*first_codes, *first_hz) != (&codes, rate_hz) {
            return Err(Error::unsupported(
                "Its channels or its rate change in the middle. Export each part as EDF from the program that recorded it.",
            ));
        }
        let declared = u64::from(head.u32(0x1c)) * rate_hz as u64 / 10;
        // One more column holds the marks.
        let block = Matrix::to_end(
            file,
            Encoding::U16,
            start + 0x27 + 10 * inputs,
            codes.len() + 1,
            declared,
        );
        if block.samples < declared {
            warnings.push(Warning::new(
                Code::CutOff,
                format!(
                    "The file is cut off: a block holds {} of {declared} samples. Those were read.",
                    block.samples
                ),
            ));
        }
        end = end.max(block.start + 2 * block.samples * block.columns as u64);
        if block.samples > 0 {
            clock.rate_hz = rate_hz;
            clock.extend(
                start_s
                    .zip(*first_s)
                    .map_or(0.0, |(start_s, first_s)| (start_s - first_s) as f64),
                block.samples,
            );
            blocks.push(block);
        }
    }
    // Newer machines leave a stub here, and put the recording behind it in a layout that is not known.
    if file.size() - end.min(file.size()) > 64 << 10 {
        return Err(Error::unsupported(
            "It is in Nihon Kohden's newer layout, or holds more than its blocks. Export it as EDF from the program that recorded it.",
        ));
    }
    let (codes, _, start_s) = first
        .filter(|first| !blocks.is_empty() && !first.0.is_empty())
        .ok_or_else(|| Error::damaged("It holds no samples. Copy it again."))?;

    let [names, log] =
        ["21E", "LOG"].map(|ending| folder.companion(&format!("{}.{ending}", file.stem())));
    for (_, ending, effect) in [
        (
            &names,
            "21E",
            "the channels have their usual names, which may be wrong",
        ),
        (&log, "LOG", "there are no events"),
    ]
    .into_iter()
    .filter(|part| part.0.is_none())
    {
        warnings.push(Warning::new(
            Code::MissingFile,
            format!(
                "{}.{ending} is missing, so {effect}. Open the files together.",
                file.stem()
            ),
        ));
    }
    let (text, mut events) = (
        names
            .as_ref()
            .map(File::text)
            .transpose()?
            .unwrap_or_default(),
        Events::default(),
    );
    if let Some(Err(error)) = log.as_ref().map(|log| read_log(log, &clock, &mut events)) {
        events.warnings.push(Warning::new(
            Code::DamagedEvents,
            format!("The log was read only in part. {}", error.message),
        ));
    }
    let (clock, ini) = (Rc::new(clock), Ini::parse(&text));
    let channels = codes
        .iter()
        .map(|&code| channel(code.into(), &ini, &clock))
        .collect();
    let (files, identity) = (
        [Some(file.clone()), names, log]
            .into_iter()
            .flatten()
            .collect(),
        Identity {
            start_s,
            ..Identity::default()
        },
    );
    Ok(Contents {
        files,
        events,
        warnings,
        identity,
        ..Contents::new("Nihon Kohden", file, channels, blocks)
    })
}
