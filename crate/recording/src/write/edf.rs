//! Writes EDF+ and BDF+.

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, listed, significant};
use rolandic_common::{Error, Result};
use rolandic_signal::moments::extent;

use super::{Export, Sink};
use crate::calendar::{self, MONTHS};
use crate::{Channel, Identity};

/// `value` in a header's eight characters, rounded by `round`.
fn fitted(value: f64, round: fn(f64) -> f64) -> Option<(String, f64)> {
    let texts = (0..=6).rev().map(|decimals| {
        (round(value * 10f64.powi(decimals)) / 10f64.powi(decimals) + 0.0).to_string()
    });
    let text = texts.into_iter().find(|text| text.len() <= 8)?;
    Some((text.clone(), text.parse().ok()?))
}

/// A header holds printable ASCII alone.
pub fn ascii(text: &str, width: usize) -> String {
    let text = text
        .replace(['µ', 'μ'], "u")
        .replace('²', "2")
        .replace('°', "deg")
        .replace('′', "'");
    text.chars()
        .map(|c| {
            if c.is_ascii_graphic() || c == ' ' {
                c
            } else {
                '_'
            }
        })
        .take(width)
        .collect()
}

/// How time is cut into data records.
struct Records {
    /// The true length of one, and what the header says.
    length_s: f64,
    stated: (String, f64),
    /// Each stretch without a gap, with its number of records.
    spans: Vec<(Interval, u64)>,
}

impl Records {
    /// A record has to hold a whole number of samples of every channel. Best is one whose length the header can state
    /// exactly, that leaves no record part-filled, and that is near a second.
    fn choose(export: &Export) -> Result<Self> {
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
            let cost = if spare_s * slowest_hz > 0.01 {
                7.0 + spare_s.min(3.0)
            } else {
                0.0
            } + 3.0 * inexact
                + length_s.ln().abs();
            Some((
                cost,
                Self {
                    length_s,
                    stated,
                    spans,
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

    fn samples(&self, channel: &Channel) -> usize {
        (channel.rate_hz() * self.length_s).round() as usize
    }

    fn count(&self) -> u64 {
        self.spans.iter().map(|(_, count)| count).sum()
    }

    /// A time of the recording in the new file, which begins at 0 and runs by the stated length.
    fn stamp_s(&self, time_s: f64) -> f64 {
        ((time_s - self.spans[0].0.start) * self.stated.1 / self.length_s * 1e9).round() / 1e9 + 0.0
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
                let rows = export.read(start_s(first), span.end, |channel| {
                    records * self.samples(channel)
                })?;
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
                event.label.replace(char::is_control, " ")
            );
        }
        Some(list.into_bytes())
    })
}

/// The header's patient, recording, date and time, in the form that EDF+ demands. X stands for what is not known.
fn identity(
    Identity {
        code,
        sex,
        birth,
        name,
        start_s,
    }: &Identity,
) -> [String; 4] {
    let field = |text: &str, width: usize| {
        Some(ascii(text.trim(), width).replace(' ', "_"))
            .filter(|text| !text.is_empty())
            .unwrap_or("X".into())
    };
    let is_date = matches!(birth.split('-').collect::<Vec<_>>()[..], [day, month, year] if day.len() == 2 && MONTHS.contains(&month) && year.len() == 4);
    let (sex, birth) = (
        if ["F", "M"].contains(&sex.as_str()) {
            sex
        } else {
            "X"
        },
        if is_date { birth } else { "X" },
    );
    let patient = format!("{} {sex} {birth} {}", field(code, 24), field(name, 40));
    match start_s
        .map(calendar::parts)
        .filter(|parts| (1985..2085).contains(&parts[0]))
    {
        Some([year, month, day, hour, minute, second]) => [
            patient,
            format!(
                "Startdate {day:02}-{}-{year} X X X",
                MONTHS[month as usize - 1]
            ),
            format!("{day:02}.{month:02}.{:02}", year % 100),
            format!("{hour:02}.{minute:02}.{second:02}"),
        ],
        None => [
            patient,
            "Startdate X X X X".into(),
            "01.01.85".into(),
            "00.00.00".into(),
        ],
    }
}

fn header(
    export: &mut Export,
    records: &Records,
    scales: &[Scale],
    width: usize,
    annotation_samples: usize,
) -> Vec<u8> {
    let family = if width == 3 { "BDF" } else { "EDF" };
    let mut signals: Vec<[String; 10]> = Vec::new();
    let mut renamed = Vec::new();
    for (
        row,
        Scale {
            physical: [low, high],
            digital,
        },
    ) in scales.iter().enumerate()
    {
        let channel = export.channel(row);
        let name = &export.names[row];
        let (mut label, unit) = (ascii(name, 16), ascii(&channel.unit, 8));
        if name.len() > 16 {
            // The end of a long name is what tells its axis.
            let full = ascii(name, usize::MAX);
            label = format!(
                "{} {}",
                full[..full.len().min(9)].trim(),
                full[full.len().saturating_sub(6)..].trim()
            );
        }
        renamed.extend((label != *name).then(|| format!("{name} to {label}")));
        let [least, most] = digital.map(|limit| limit.to_string());
        let (samples, blank) = (records.samples(channel).to_string(), String::new);
        signals.push([
            label,
            blank(),
            unit,
            low.0.clone(),
            high.0.clone(),
            least,
            most,
            blank(),
            samples,
            blank(),
        ]);
    }
    if !renamed.is_empty() {
        export.lost(format!(
            "A label has 16 ASCII characters, which changes {}.",
            listed(renamed)
        ));
    }
    let reach = 1 << (8 * width - 1);
    let (label, least, most) = (
        format!("{family} Annotations"),
        (-reach).to_string(),
        (reach - 1i32).to_string(),
    );
    signals.push(
        [
            &label,
            "",
            "",
            "-1",
            "1",
            &least,
            &most,
            "",
            &annotation_samples.to_string(),
            "",
        ]
        .map(String::from),
    );

    let flag = format!(
        "{family}+{}",
        if records.spans.len() > 1 { 'D' } else { 'C' }
    );
    let [size, count, total] = [
        256 * (signals.len() as u64 + 1),
        records.count(),
        signals.len() as u64,
    ]
    .map(|number| number.to_string());
    let [patient, recording, date, time] = identity(&export.identity);
    let fixed = [
        &patient,
        &recording,
        &date,
        &time,
        &size,
        &flag,
        &count,
        &records.stated.0,
        &total,
    ];
    let mut bytes = if width == 3 {
        b"\xffBIOSEMI".to_vec()
    } else {
        b"0       ".to_vec()
    };
    let mut put =
        |field: &str, width: usize| bytes.extend(format!("{:width$}", ascii(field, width)).bytes());
    fixed
        .iter()
        .zip([80, 80, 8, 8, 8, 44, 8, 8, 4])
        .for_each(|(field, width)| put(field, width));
    for (index, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
        signals.iter().for_each(|fields| put(&fields[index], width));
    }
    bytes
}

/// `width` is the bytes of a sample: 2 for EDF and 3 for BDF.
pub fn write(export: &mut Export, width: usize, sink: Sink) -> Result<()> {
    let records = Records::choose(export)?;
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

    export.report(&["patient", "date"]);
    let annotation_samples = annotations(export, &records)
        .map(|list| list.len().div_ceil(width))
        .max()
        .unwrap_or(0);
    let mut bytes = header(export, &records, &scales, width, annotation_samples);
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
        export.lost("Segments that touch, or nearly so, are joined. BrainVision keeps them apart.");
    }
    if (records.stated.1 / records.length_s - 1.0).abs() > 1e-6 {
        export.lost(format!(
            "The header states the rate to {} parts in a million.",
            significant((records.stated.1 / records.length_s - 1.0).abs() * 1e6, 1)
        ));
    }
}
