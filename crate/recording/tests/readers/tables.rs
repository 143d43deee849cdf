use rolandic_common::Code;
use rolandic_recording::table::Table;
use rolandic_recording::{File, Kind, ReadSettings, Recording};

use crate::{Files, events, names, open, open_with, samples, truth, warnings};

fn file(text: impl Into<Vec<u8>>) -> Files {
    vec![("test.csv", text.into())]
}

/// Forty rows under `titles`, each made from its number and the two true values.
fn table(titles: &str, row: impl Fn(usize, f64, f64) -> String) -> String {
    let rows = truth(0)
        .into_iter()
        .zip(truth(1))
        .enumerate()
        .map(|(at, (a, b))| row(at, a, b) + "\n");
    [titles.to_owned()].into_iter().chain(rows).collect()
}

fn clean_text() -> String {
    table("time_s,Cz (µV),Pz (µV)\n", |at, a, b| {
        format!("{:.1},{a:.2},{b:.2}", at as f64 / 10.0)
    })
}

pub fn clean() -> Files {
    file(clean_text())
}

fn question(text: &str) -> rolandic_common::Error {
    open(&file(text))
        .check_signals()
        .expect_err("it has to ask")
}

fn rate(recording: &Recording) -> f64 {
    recording.channels()[0].rate_hz()
}

#[test]
fn every_way_of_saving_a_table_gives_the_clean_files_samples() {
    let text = clean_text();
    let german = text.replace(',', ";").replace('.', ",");
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    let ways: [Vec<u8>; 13] = [
        format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\r\r\n").into(),
        utf16(&format!("\u{feff}{}", german.replace(';', "\t"))),
        text.chars().map(|c| c as u8).collect(),
        german.clone().into(),
        format!("sep=;\n{}", german.replace('-', "−")).into(),
        text.replace(',', "   ").into(),
        text.lines()
            .map(|line| format!("\"{}\",\n", line.replace(',', "\", \"")))
            .collect::<String>()
            .into(),
        format!("Tremor of the right hand,,\nExported,2020,\n,,\n{text},,\n\n").into(),
        text.replacen("time_s,Cz (µV),Pz (µV)", "TIME,Cz,Pz\n[s],[uV],[uV]", 1)
            .into(),
        format!("# Written by a script\n# {text}").into(),
        table("Clock;Cz [uV];Pz [uV]\n", |at, a, b| {
            let (day, time) = if at < 20 {
                ("31", "23:59:5")
            } else {
                ("01", "00:00:0")
            };
            format!(
                "{day}.12.2020 {time}{},{};{a};{b}",
                (8 + at / 10) % 10,
                at % 10
            )
        })
        .into(),
    ];
    for (index, bytes) in ways.into_iter().enumerate() {
        let recording = open(&file(bytes));
        recording
            .check_signals()
            .unwrap_or_else(|error| panic!("way {index}: {error}"));
        assert_eq!(
            (names(&recording), rate(&recording), warnings(&recording)),
            (vec!["Cz", "Pz"], 10.0, vec![]),
            "way {index}"
        );
        assert_eq!(
            (
                samples(&recording, 1),
                recording.channels()[1].unit.as_str()
            ),
            (truth(1), "uV"),
            "way {index}"
        );
    }
}

#[test]
fn a_rate_that_is_stated_nowhere_is_asked_for() {
    for text in [
        table("x,y\n", |_, a, b| format!("{a},{b}")),
        table("", |at, a, _| format!("{at} {a}")),
    ] {
        assert!(
            question(&text).code == Code::RateNeeded && question(&text).message.contains("rate_hz")
        );
        assert_eq!(
            samples(
                &open_with(&file(text.clone()), &[("rate_hz", "200")]).unwrap(),
                0
            ),
            truth(0)
        );
        assert_eq!(
            rate(&open(&file(format!("# Sampling rate: 2 kHz\n{text}")))),
            2000.0
        );
    }
}

#[test]
fn what_can_be_read_in_two_ways_names_its_setting() {
    let cases = [
        (
            table("time,x\n", |at, a, _| format!("{at},{a}")),
            "time_unit",
        ),
        (
            table("", |at, _, _| format!("{},{}", at + 1, 11 + at)),
            "separator",
        ),
        (
            table("t\tx\n", |at, _, _| format!("{at}\t{},250", at + 1)),
            "decimal",
        ),
    ];
    for (text, setting) in cases {
        assert!(
            question(&text).code == Code::AmbiguousTable
                && question(&text).message.contains(setting),
            "{setting}"
        );
    }
}

#[test]
fn times_are_read_in_seconds_milliseconds_and_nanoseconds() {
    for (title, step, assumed) in [
        ("time", 0.02, false),
        ("t_ms", 20.0, false),
        ("time", 20.0, true),
        ("", 2e7, true),
    ] {
        let titles = if title.is_empty() {
            String::new()
        } else {
            format!("{title},x\n")
        };
        let recording = open(&file(table(&titles, |at, a, _| {
            format!("{},{a}", at as f64 * step)
        })));
        assert_eq!(
            (rate(&recording), warnings(&recording).len()),
            (50.0, usize::from(assumed)),
            "{title} {step}"
        );
    }
}

#[test]
fn lost_rows_are_resampled_and_a_pause_is_a_gap() {
    let wave = |time_s: f64| (2.0 * std::f64::consts::PI * 5.0 * time_s).sin();
    let times = (0..400)
        .filter(|at| at % 17 != 9)
        .map(|at| f64::from(at + 300 * (at / 200)) / 100.0);
    let rows: String = times
        .map(|time_s| format!("{time_s},{}\n", wave(time_s)))
        .collect();
    let recording = open(&file(format!("time,x\n{rows}")));
    assert_eq!(
        (rate(&recording), warnings(&recording)),
        (100.0, vec!["resampled".into(), "gaps".into()])
    );
    let errors = samples(&recording, 0)
        .into_iter()
        .enumerate()
        .map(|(at, value)| value - wave(at as f64 / 100.0));
    assert_eq!(errors.filter(|error| error.abs() < 0.02).count(), 400);
}

#[test]
fn stamps_that_step_back_leave_the_rows_in_their_order() {
    let recording = open(&file(table("time,x\n", |at, a, _| {
        format!("{},{a}", at as f64 * 0.004 + [0.0, 0.009][at / 4 % 2])
    })));
    assert_eq!(
        (samples(&recording, 0), warnings(&recording)),
        (truth(0), vec!["jittered_time".into()])
    );
}

#[test]
fn markers_are_events_and_bad_cells_are_missing() {
    let recording = open(&file(table("time,x,Marker,Event\n", |at, a, _| match at {
        5 => "0.10,,2,".into(),
        9 => "0.18,oops,0,Arms out".into(),
        _ => format!("{},{a},0,", at as f64 / 50.0),
    })));
    assert_eq!(
        (events(&recording), recording.of_kind(Kind::Motion)),
        (vec![(0.1, "Marker/2"), (0.18, "Arms out")], vec![0])
    );
    assert!(
        samples(&recording, 0)[5].is_nan()
            && recording.warnings()[0]
                .message
                .contains("\"oops\" in line 11")
    );
}

#[test]
fn a_table_of_text_finds_its_titles_and_names_a_cell_that_is_no_number() {
    let text = "Results;;\r\n\r\nSubject;Shift Hz;Note\r\n;[Hz];\r\nA;1,5;\"two\nlines\"\r\nB;n/a\r\nC;?!;\r\n";
    let table = Table::read(
        &File::new("t.csv", text.as_bytes().to_vec()),
        &ReadSettings::default(),
    )
    .unwrap();
    let shift = table.require("shift_hz").unwrap();
    assert_eq!(
        [table.number(0, shift), table.number(1, shift)],
        [Ok(Some(1.5)), Ok(None)]
    );
    assert!(
        table
            .number(2, shift)
            .unwrap_err()
            .message
            .starts_with("Line 8 of t.csv has \"?!\"")
    );
}

#[test]
fn a_spike2_title_that_names_too_few_columns_is_warned_about() {
    let rows: String = (0..40)
        .map(|at| format!("{}\t{}\t{}\n", f64::from(at) / 10.0, at % 7, at % 5))
        .collect();
    let recording = open(&vec![("test.txt", format!("\"Time\"\n{rows}").into())]);
    assert_eq!(names(&recording), ["column 2", "column 3"]);
    assert!(warnings(&recording).contains(&"unnamed_channels".into()));
}
