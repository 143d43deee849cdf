//! Writes EDF+ and BDF+.

mod header;

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, listed, significant};
use rolandic_common::{Error, Result};
use rolandic_signal::moments::extent;

use self::header::{fit_names, header};
use super::{Export, Extra, Sink, events};
use crate::Channel;

/// The specification's limit for a data record, which some older programs insist on.
pub(super) const LARGEST_RECORD_BYTES: usize = 61_440;
/// Room for a record's own time stamp.
const STAMP_BYTES: usize = 24;

/// `value` in a header's eight characters, rounded by `round`.
fn fitted(value: f64, round: fn(f64) -> f64) -> Option<(String, f64)> {
    let texts = (0..=6).rev().map(|decimals| {
        (round(value * 10f64.powi(decimals)) / 10f64.powi(decimals) + 0.0).to_string()
    });
    let text = texts.into_iter().find(|text| text.len() <= 8)?;
    Some((text.clone(), text.parse().ok()?))
}

/// How time is cut into data records.
struct Records {
    /// The true length of one, and what the header says.
    length_s: f64,
    stated: (String, f64),
    /// Each stretch without a gap, with its number of records.
    spans: Vec<(Interval, u64)>,
    /// The header's start time is in whole seconds, and the first record begins this much later.
    first_s: f64,
    /// The bytes of a sample.
    width: usize,
}

impl Records {
    /// A record has to hold a whole number of samples of every channel. Best is one whose length the header can state
    /// exactly, that leaves no record part-filled, that stays within the size limit, and that is near a second.
    fn choose(export: &Export, width: usize, annotation_bytes: usize) -> Result<Self> {
        let rates_hz: Vec<f64> = (0..export.channels.len())
            .map(|row| export.channel(row).rate_hz())
            .collect();
        let slowest_hz = extent(rates_hz.iter().copied()).0;
        let is_whole = |count: f64| (count - count.round()).abs() < 1e-6;
        let candidate = |samples: u32| {
            let length_s = f64::from(samples) / slowest_hz;
            let stated = fitted(length_s, f64::round)
                .filter(|_| rates_hz.iter().all(|rate_hz| is_whole(rate_hz * length_s)))?;
            let mut spans: Vec<(Interval, u64)> = Vec::new();
            for &next in &export.spans_s {
                // A span that begins within the last record of the one before has to join it.
                let joined = spans.pop_if(|(last, count)| {
                    next.start < last.start + *count as f64 * length_s + 0.25 / slowest_hz
                });
                let span =
                    Interval::new(joined.map_or(next.start, |(last, _)| last.start), next.end);
                spans.push((
                    span,
                    ((span.end - span.start) / length_s - 1e-6).ceil() as u64,
                ));
            }
            let spare_s: f64 = spans
                .iter()
                .map(|(span, count)| *count as f64 * length_s - (span.end - span.start))
                .sum();
            let inexact = ((stated.1 / length_s - 1.0).abs() * 1e12).max(1.0).log10();
            let bytes = (rates_hz.iter().sum::<f64>() * length_s).round() as usize * width;
            let is_large = bytes + annotation_bytes > export.largest_record_bytes;
            // On this scale 1 is a record that is e times shorter or longer than a second.
            let padding = if spare_s * slowest_hz > 0.01 {
                7.0 + spare_s.min(3.0)
            } else {
                0.0
            };
            let excess = if is_large { 12.0 } else { 0.0 };
            let cost = padding + excess + 3.0 * inexact + length_s.ln().abs();
            Some((
                cost,
                Self {
                    length_s,
                    stated,
                    spans,
                    first_s: export.identity.start_after_s.rem_euclid(1.0),
                    width,
                },
            ))
        };
        let tried = (1..=(10.0 * slowest_hz)
            .clamp(100.0, 2e7 / export.spans_s.len() as f64 + 100.0)
            .min(1e5) as u32)
            .filter_map(candidate);
        let unfit = || {
            Error::unsupported(
                "The channels' rates share no data record of EDF. Write those of each rate to a file of their own.",
            )
        };
        Ok(tried
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .ok_or_else(unfit)?
            .1)
    }

    /// The size of the annotations depends on that of the records, so a choice that they overfill is made again.
    fn fitting(export: &Export, width: usize) -> Result<Self> {
        let records = Self::choose(export, width, STAMP_BYTES)?;
        let annotation_bytes = records.annotation_samples(export) * width;
        let samples = (0..export.channels.len()).map(|row| records.samples(export.channel(row)));
        if samples.sum::<usize>() * width + annotation_bytes <= export.largest_record_bytes {
            return Ok(records);
        }
        Self::choose(
            export,
            width,
            annotation_bytes.min(LARGEST_RECORD_BYTES / 2) + STAMP_BYTES,
        )
    }

    fn annotation_samples(&self, export: &Export) -> usize {
        let lengths = annotations(export, self).map(|list| list.len().div_ceil(self.width));
        lengths.max().unwrap_or(0)
    }

    fn samples(&self, channel: &Channel) -> usize {
        (channel.rate_hz() * self.length_s).round() as usize
    }

    fn count(&self) -> u64 {
        self.spans.iter().map(|(_, count)| count).sum()
    }

    /// A time of the recording in the new file, which runs by the stated length.
    fn stamp_s(&self, time_s: f64) -> f64 {
        let since_s = (time_s - self.spans[0].0.start) * self.stated.1 / self.length_s;
        ((self.first_s + since_s) * 1e9).round() / 1e9 + 0.0
    }

    /// Passes over the samples in blocks. `visit` gets the start of each record, and the values of its channels.
    fn each(
        &self,
        export: &Export,
        pass: usize,
        mut visit: impl FnMut(f64, &[&[f64]]) -> Result<()>,
    ) -> Result<()> {
        let samples: Vec<usize> = (0..export.channels.len())
            .map(|row| self.samples(export.channel(row)))
            .collect();
        let (at_once, mut done) = (((1 << 20) / samples.iter().sum::<usize>()).max(1), 0);
        for &(span, count) in &self.spans {
            for first in (0..count).step_by(at_once) {
                export
                    .progress
                    .part(pass, 2)
                    .report(done + first, self.count())?;
                let (records, start_s) = (at_once.min((count - first) as usize), |record: u64| {
                    span.start + record as f64 * self.length_s
                });
                let mut rows = export.read(start_s(first), span.end, |channel| {
                    records * self.samples(channel)
                })?;
                if self.width == 2 {
                    narrow_status(export, &mut rows);
                }
                for record in 0..records {
                    let values: Vec<&[f64]> = rows
                        .iter()
                        .zip(&samples)
                        .map(|(row, &length)| &row[record * length..][..length])
                        .collect();
                    visit(start_s(first + record as u64), &values)?;
                }
            }
            done += count;
        }
        Ok(())
    }
}

/// A Status word is read as raw bits, and scaling would garble them. EDF has room for the 16 that hold the codes.
fn narrow_status(export: &Export, rows: &mut [Vec<f64>]) {
    for (name, values) in export.names.iter().zip(rows) {
        if name.eq_ignore_ascii_case("status") {
            for value in values.iter_mut().filter(|value| !value.is_nan()) {
                *value = f64::from(*value as i64 as i16);
            }
        }
    }
}

/// A channel's physical limits as the header has them, and the digital ones that they map to.
struct Scale {
    physical: [(String, f64); 2],
    digital: [f64; 2],
}

impl Scale {
    /// Whole numbers that fit are stored as they are, which keeps trigger codes exact.
    fn new((low, high): (f64, f64), is_whole: bool, width: usize) -> Option<Self> {
        let reach = f64::from(1 << (8 * width - 1));
        let (low, high) = if low < high {
            (low, high)
        } else if low == high {
            (low - 1.0, low + 1.0)
        } else {
            (-1.0, 1.0)
        };
        let digital = match is_whole && high - low < 2.0 * reach {
            true if low >= -reach && high < reach => [low, high],
            true => [-reach, high - low - reach],
            false => [-reach, reach - 1.0],
        };
        Some(Self {
            physical: [fitted(low, f64::floor)?, fitted(high, f64::ceil)?],
            digital,
        })
    }

    fn step(&self) -> f64 {
        (self.physical[1].1 - self.physical[0].1) / (self.digital[1] - self.digital[0])
    }
}

/// Each record's annotations: its own start, and the events up to the next record.
fn annotations<'a>(export: &'a Export, records: &'a Records) -> impl Iterator<Item = Vec<u8>> + 'a {
    let starts = records.spans.iter().flat_map(|(span, count)| {
        (0..*count).map(|record| span.start + record as f64 * records.length_s)
    });
    let (mut starts, mut events) = (starts.peekable(), export.events.iter().peekable());
    std::iter::from_fn(move || {
        let mut list = format!("{:+}\x14\x14\0", records.stamp_s(starts.next()?));
        while let Some(event) =
            events.next_if(|event| starts.peek().is_none_or(|&next_s| event.onset_s < next_s))
        {
            let duration = if event.duration_s > 0.0 {
                format!("\x15{}", (event.duration_s * 1e9).round() / 1e9)
            } else {
                String::new()
            };
            list += &format!(
                "{:+}{duration}\x14{}\x14\0",
                records.stamp_s(event.onset_s),
                export.label_in_full(event).replace(char::is_control, " ")
            );
        }
        Some(list.into_bytes())
    })
}

/// `width` is the bytes of a sample: 2 for EDF and 3 for BDF.
pub fn write(export: &mut Export, width: usize, sink: Sink) -> Result<()> {
    fit_names(export);
    let mut records = Records::fitting(export, width)?;
    if records.spans.len() < export.spans_s.len() {
        let begins_run = |start_s: &f64| {
            let found = records
                .spans
                .binary_search_by(|(span, _)| span.start.total_cmp(start_s));
            found.is_ok()
        };
        let mut joins_s: Vec<f64> = export.spans_s.iter().map(|span| span.start).collect();
        joins_s.retain(|start_s| !begins_run(start_s));
        let rate_hz = export.channel(0).rate_hz();
        events::add_joins(&mut export.events, &joins_s, rate_hz);
        records = Records::fitting(export, width)?;
    }
    if records.count() > 99_999_999 {
        return Err(Error::over_limit(
            "It would take more data records than EDF can count. Write a shorter part.",
        ));
    }
    let mut seen = vec![(extent([]), true, 0); export.channels.len()];
    records.each(export, 0, |_, rows| {
        for (((low, high), is_whole, missing), values) in seen.iter_mut().zip(rows) {
            let (least, most) = extent(values.iter().copied());
            (*low, *high) = (low.min(least), high.max(most));
            *is_whole = *is_whole
                && values
                    .iter()
                    .all(|value| value.is_nan() || value.fract() == 0.0);
            *missing += values.iter().filter(|value| value.is_nan()).count();
        }
        Ok(())
    })?;
    let scale = |(row, &(limits, is_whole, _)): (usize, &((f64, f64), bool, usize))| {
        let message = || {
            format!(
                "{} reaches {}, more than a header's eight digits hold. Leave it out, or write BrainVision.",
                export.channel(row).name,
                brief(limits.1.max(-limits.0))
            )
        };
        Scale::new(limits, is_whole, width).ok_or_else(|| Error::over_limit(message()))
    };
    let scales = seen
        .iter()
        .enumerate()
        .map(scale)
        .collect::<Result<Vec<_>>>()?;
    report(
        export,
        &records,
        &scales,
        &seen.iter().map(|seen| seen.2).collect::<Vec<_>>(),
    );

    export.report(&[Extra::Patient, Extra::Date, Extra::Equipment]);
    let annotation_samples = records.annotation_samples(export);
    let mut bytes = header(export, &records, &scales, annotation_samples);
    let (mut lists, mut held) = (annotations(export, &records), vec![0.0; scales.len()]);
    records.each(export, 1, |_, rows| {
        for ((values, scale), held) in rows.iter().zip(&scales).zip(&mut held) {
            let per_unit = 1.0 / scale.step();
            for &value in *values {
                *held = if value.is_nan() { *held } else { value };
                let count = (scale.digital[0] + (*held - scale.physical[0].1) * per_unit)
                    .round()
                    .clamp(scale.digital[0], scale.digital[1]);
                bytes.extend_from_slice(&(count as i32).to_le_bytes()[..width]);
            }
        }
        bytes.extend(
            lists
                .next()
                .into_iter()
                .flatten()
                .chain(std::iter::repeat(0))
                .take(annotation_samples * width),
        );
        if bytes.len() >= 1 << 20 {
            sink(export.name, &std::mem::take(&mut bytes))
        } else {
            Ok(())
        }
    })?;
    sink(export.name, &bytes)
}

fn report(export: &mut Export, records: &Records, scales: &[Scale], missing: &[usize]) {
    let rows = || 0..scales.len();
    let filled = listed(
        rows()
            .filter(|&row| missing[row] > 0)
            .map(|row| format!("{} ({})", export.channel(row).name, missing[row])),
    );
    let is_coarse = |&row: &usize| export.channel(row).unit == "uV" && scales[row].step() > 1.0;
    let coarse = listed(rows().filter(is_coarse).map(|row| {
        format!(
            "{} ({} µV)",
            export.channel(row).name,
            significant(scales[row].step(), 2)
        )
    }));
    if !filled.is_empty() {
        export.lost(format!(
            "EDF has whole records and no missing values, so the last value is repeated in some samples of {filled}."
        ));
    }
    if !coarse.is_empty() {
        export.lost(format!(
            "The range is so wide that a step is coarse in {coarse}. BrainVision keeps more."
        ));
    }
    if records.spans.len() < export.spans_s.len() {
        export.lost("Segments that touch, or nearly so, are joined, with an annotation at each join. BrainVision keeps them apart.");
    }
    if (records.stated.1 / records.length_s - 1.0).abs() > 1e-6 {
        export.lost(format!(
            "The header states the rate to {} parts in a million.",
            significant((records.stated.1 / records.length_s - 1.0).abs() * 1e6, 1)
        ));
    }
}
