//! The header of a new EDF+ or BDF+ file.

use rolandic_common::text::listed;

use super::{Records, Scale};
use crate::calendar::{self, MONTHS};
use crate::write::Export;
use crate::{Identity, spelling};

/// Of the fields after the version, and of a signal's fields.
const FIXED_WIDTHS: [usize; 9] = [80, 80, 8, 8, 8, 44, 8, 8, 4];
const SIGNAL_WIDTHS: [usize; 10] = [16, 80, 8, 8, 8, 8, 8, 80, 8, 32];

/// A header holds printable ASCII alone.
fn ascii(text: &str, width: usize) -> String {
    let text = spelling::unaccented(text)
        .replace(['µ', 'μ'], "u")
        .replace('²', "2")
        .replace('°', "deg")
        .replace('′', "'");
    let printable = |c: char| {
        if c.is_ascii_graphic() || c == ' ' {
            c
        } else {
            '_'
        }
    };
    text.chars().map(printable).take(width).collect()
}

/// One of the parts that EDF+ divides a field into. X stands for what is not known.
fn subfield(text: &str) -> String {
    match text.trim() {
        "" => "X".into(),
        text => ascii(text, usize::MAX).replace(' ', "_"),
    }
}

fn patient(identity: &Identity) -> String {
    let is_date = matches!(
        identity.birth.split('-').collect::<Vec<_>>()[..],
        [day, month, year] if day.len() == 2 && MONTHS.contains(&month) && year.len() == 4
    );
    let birth = if is_date { &identity.birth } else { "X" };
    let is_sex = ["F", "M"].contains(&identity.sex.as_str());
    let sex = if is_sex { &identity.sex } else { "X" };
    // The name comes last, so a long code must leave it room.
    let code = ascii(&subfield(&identity.code), 40);
    format!("{code} {sex} {birth} {}", subfield(&identity.name))
}

/// The fields on the recording, its date and its time.
fn recording(identity: &Identity) -> [String; 3] {
    let start_s = identity.start_s.unwrap_or(0) + identity.start_after_s.floor() as i64;
    let [year, month, day, hour, minute, second] = calendar::parts(start_s);
    let (long_date, date) = if identity.start_s.is_some() && (1985..2085).contains(&year) {
        let name = MONTHS[month as usize - 1];
        (
            format!("{day:02}-{name}-{year}"),
            format!("{day:02}.{month:02}.{:02}", year % 100),
        )
    } else {
        ("X".into(), "01.01.85".into())
    };
    let [investigation, technician, equipment] = [
        &identity.investigation,
        &identity.technician,
        &identity.equipment,
    ]
    .map(|text| subfield(text));
    [
        format!(
            "Startdate {long_date} {investigation} {technician} {equipment} {}",
            identity.remarks
        ),
        date,
        format!("{hour:02}.{minute:02}.{second:02}"),
    ]
}

fn label(name: &str) -> String {
    let full = ascii(name, usize::MAX);
    if full.len() <= 16 {
        return full;
    }
    // The end of a long name is what tells its axis.
    format!("{} {}", full[..9].trim(), full[full.len() - 6..].trim())
}

/// Makes the channels' names fit, and says which changed. Bad marks name their channel, so this comes first.
pub(super) fn fit_names(export: &mut Export) {
    let changed = export.names.iter().filter(|name| label(name) != **name);
    let renamed = listed(changed.map(|name| format!("{name} to {}", label(name))));
    if !renamed.is_empty() {
        export.lost(format!(
            "A label has 16 ASCII characters, which changes {renamed}."
        ));
    }
    export.names = export.names.iter().map(|name| label(name)).collect();
}

fn signal(export: &Export, records: &Records, row: usize, scale: &Scale) -> [String; 10] {
    let channel = export.channel(row);
    let notes = &export.notes[row];
    [
        export.names[row].clone(),
        notes.transducer.clone(),
        channel.unit.clone(),
        scale.physical[0].0.clone(),
        scale.physical[1].0.clone(),
        scale.digital[0].to_string(),
        scale.digital[1].to_string(),
        notes.prefilter.clone(),
        records.samples(channel).to_string(),
        String::new(),
    ]
}

fn annotation_signal(family: &str, width: usize, samples: usize) -> [String; 10] {
    let reach: i32 = 1 << (8 * width - 1);
    [
        format!("{family} Annotations"),
        String::new(),
        String::new(),
        "-1".into(),
        "1".into(),
        (-reach).to_string(),
        (reach - 1).to_string(),
        String::new(),
        samples.to_string(),
        String::new(),
    ]
}

pub(super) fn header(
    export: &Export,
    records: &Records,
    scales: &[Scale],
    annotation_samples: usize,
) -> Vec<u8> {
    let (family, version) = match records.width {
        3 => ("BDF", b"\xffBIOSEMI"),
        _ => ("EDF", b"0       "),
    };
    let rows = scales.iter().enumerate();
    let mut signals: Vec<[String; 10]> = rows
        .map(|(row, scale)| signal(export, records, row, scale))
        .collect();
    signals.push(annotation_signal(family, records.width, annotation_samples));

    let [recording, date, time] = recording(&export.identity);
    let continuity = if records.spans.len() > 1 { 'D' } else { 'C' };
    let fixed = [
        patient(&export.identity),
        recording,
        date,
        time,
        (256 * (signals.len() + 1)).to_string(),
        format!("{family}+{continuity}"),
        records.count().to_string(),
        records.stated.0.clone(),
        signals.len().to_string(),
    ];
    let mut bytes = version.to_vec();
    let mut put =
        |field: &str, width: usize| bytes.extend(format!("{:width$}", ascii(field, width)).bytes());
    for (field, width) in fixed.iter().zip(FIXED_WIDTHS) {
        put(field, width);
    }
    for (index, width) in SIGNAL_WIDTHS.into_iter().enumerate() {
        for fields in &signals {
            put(&fields[index], width);
        }
    }
    bytes
}
