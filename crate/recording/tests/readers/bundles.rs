//! Zips, workbooks, and the tables that lie beside a recording.

use std::io::Write;

use rolandic_common::Code;
use rolandic_recording::Kind;
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::edf::{Edf, UNBROKEN};
use crate::{
    Files, brainvision, events, names, open, open_with, refusal, samples, tables, truth, warnings,
};

fn zip(files: &[(&str, Vec<u8>)]) -> Files {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive
            .start_file(name, zip::write::SimpleFileOptions::default())
            .expect("the name is fine");
        archive.write_all(bytes).expect("memory takes it");
    }
    vec![(
        "test.zip",
        archive.finish().expect("memory takes it").into_inner(),
    )]
}

pub fn zipped() -> Files {
    zip(&brainvision::multiplexed())
}

/// A title, an empty row, and the table from the second column on, with clock times.
pub fn workbook(sheets: usize) -> Files {
    let (mut book, clock) = (
        Workbook::new(),
        Format::new().set_num_format("hh:mm:ss.000"),
    );
    let mut fill = |name: String| -> Result<(), rust_xlsxwriter::XlsxError> {
        let sheet = book
            .add_worksheet()
            .set_name(name)?
            .write(0, 0, "A title")?
            .write_row(2, 0, ["Time", "Cz (uV)", "Pz (uV)"])?;
        for (row, (cz, pz)) in (0..).zip(truth(0).into_iter().zip(truth(1))) {
            let time =
                ExcelDateTime::from_hms_milli(10, 0, (row / 10) as u8, (row % 10 * 100) as u16)?;
            sheet
                .write_datetime_with_format(3 + row, 0, time, &clock)?
                .write_row(3 + row, 1, [cz, pz])?;
        }
        Ok(())
    };
    (1..=sheets).for_each(|number| fill(format!("Run {number}")).expect("the cells fit"));
    vec![("test.xlsx", book.save_to_buffer().expect("memory takes it"))]
}

#[test]
fn a_workbook_says_which_sheet_was_read() {
    assert_eq!(warnings(&open(&workbook(2))), ["other_sheets"]);
    assert_eq!(
        samples(&open_with(&workbook(2), &[("sheet", "run 2")]).unwrap(), 1),
        truth(1)
    );
    assert!(
        open_with(&workbook(2), &[("sheet", "3")])
            .err()
            .unwrap()
            .message
            .contains("Run 1, Run 2")
    );
}

#[test]
fn a_zip_of_several_recordings_asks_which_and_a_phones_zip_gives_its_accelerometer() {
    let table = tables::clean().remove(0).1;
    let two = zip(&[
        ("a/x.csv", table.clone()),
        ("b/x.csv", table.clone()),
        ("__MACOSX/a/._x.csv", table.clone()),
    ]);
    assert!(refusal(&two).message.contains("a/x.csv, b/x.csv. Name one"));
    assert_eq!(
        names(&open_with(&two, &[("entry", "b/")]).unwrap()),
        ["Cz", "Pz"]
    );
    let phone = open(&zip(&[
        ("Gyroscope.csv", table.clone()),
        ("Accelerometer.csv", table),
    ]));
    assert_eq!(
        (phone.name(), warnings(&phone)),
        ("Accelerometer.csv", vec!["other_entries".into()])
    );
}

#[test]
fn a_zip_that_claims_too_much_is_refused_before_anything_is_unpacked() {
    let mut files = zip(&[("a.csv", vec![b'1'; 99]), ("b.csv", vec![b'1'; 99])]);
    let listed: Vec<usize> = (0..files[0].1.len())
        .filter(|&at| files[0].1[at..].starts_with(b"PK\x01\x02"))
        .collect();
    listed.into_iter().for_each(|at| files[0].1[at + 27] = 0xf0);
    assert_eq!(refusal(&files).code, Code::OverLimit);
}

#[test]
fn a_size_that_the_packed_bytes_cannot_give_is_refused_and_the_best_compression_is_not() {
    let mut files = zip(&[
        ("a.csv", tables::clean().remove(0).1),
        ("zeros.bin", vec![0; 20 << 20]),
    ]);
    assert_eq!(names(&open(&files)), ["Cz", "Pz"]);
    let listed = files[0]
        .1
        .windows(4)
        .position(|bytes| bytes == b"PK\x01\x02")
        .unwrap();
    files[0].1[listed + 27] = 0x60;
    assert!(
        refusal(&files)
            .message
            .contains("more bytes than the archive can hold")
    );
}

#[test]
fn phyphoxs_pauses_become_gaps() {
    let rows: String = (0..40)
        .map(|at| format!("{},{at}\n", f64::from(at) / 10.0))
        .collect();
    let pauses = "\"event\",\"experiment time\",\"system time\"\n\"START\",0E0,1.7E9\n\"PAUSE\",2E0,1.700000002E9\n\"START\",2E0,1.70000001E9\n";
    let recording = open(&zip(&[
        (
            "Raw Data.csv",
            format!("\"Time (s)\",\"X (m/s^2)\"\n{rows}").into(),
        ),
        ("meta/time.csv", pauses.into()),
    ]));
    assert_eq!(
        recording.channels()[0].clock.gaps().collect::<Vec<_>>(),
        [(2.0, 10.0)]
    );
}

#[test]
fn bids_tables_give_events_kinds_and_positions_and_another_runs_are_left_alone() {
    let recording = open(&vec![
        ("sub-1_task-a_run-1_eeg.edf", Edf::plus("EDF+C", UNBROKEN).files().remove(0).1),
        (
            "sub-1_task-a_run-1_events.tsv",
            "\u{feff}onset\tduration\ttrial_type\tvalue\n1.5\tn/a\tstimulus\t11\n2\t0\tstimulus\t12\n".into(),
        ),
        ("sub-1_task-a_run-2_events.tsv", "onset\tduration\n3\t0\n".into()),
        ("sub-1_task-a_channels.tsv", "name\ttype\tstatus\nCz\tEOG\tgood\nPz\tEEG\tbad\n".into()),
        ("sub-1_space-CapTrak_electrodes.tsv", "name\tx\ty\tz\nCz\t0\t0\t0.09\nPz\t0\t-0.06\t0.06\n".into()),
    ]);
    assert_eq!(
        (events(&recording), warnings(&recording)),
        (
            vec![(1.5, "stimulus/11"), (2.0, "stimulus/12")],
            vec!["bad_channels".into()]
        )
    );
    let channels: Vec<_> = recording
        .channels()
        .iter()
        .map(|channel| (channel.kind, channel.position.is_some()))
        .collect();
    assert_eq!(channels, [(Kind::Eog, true), (Kind::Eeg, true)]);
    assert!(recording.channels()[1].marked_bad);
}
