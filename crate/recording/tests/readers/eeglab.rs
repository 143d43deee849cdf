use std::io::Write;

use crate::{Files, events, interleaved, open, refusal, samples, truth, warnings};

fn element(kind: u32, content: &[u8]) -> Vec<u8> {
    let padding = vec![0; content.len().next_multiple_of(8) - content.len()];
    [
        &kind.to_le_bytes()[..],
        &(content.len() as u32).to_le_bytes(),
        content,
        &padding,
    ]
    .concat()
}

/// An array without its name: a class, its two dimensions and its content.
type Array = (u8, [i32; 2], Vec<u8>);

fn named(name: &str, (class, dimensions, content): &Array) -> Vec<u8> {
    let head = [
        element(6, &[*class, 0, 0, 0, 0, 0, 0, 0]),
        element(5, &dimensions.map(i32::to_le_bytes).concat()),
        element(1, name.as_bytes()),
    ];
    element(14, &[&head.concat()[..], content].concat())
}

fn number(value: f64) -> Array {
    (6, [1, 1], element(9, &value.to_le_bytes()))
}

fn text(text: &str) -> Array {
    (
        4,
        [1, text.len() as i32],
        element(
            4,
            &text
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        ),
    )
}

fn records(records: &[Vec<(&str, Array)>]) -> Array {
    let names: String = records[0]
        .iter()
        .map(|(name, _)| format!("{name:\0<16}"))
        .collect();
    let values = records
        .iter()
        .flatten()
        .flat_map(|(_, value)| named("", value));
    (
        2,
        [1, records.len() as i32],
        [
            element(5, &16i32.to_le_bytes()),
            element(1, names.as_bytes()),
            values.collect(),
        ]
        .concat(),
    )
}

fn floats() -> Vec<u8> {
    interleaved()
        .into_iter()
        .flat_map(|value| (value as f32).to_le_bytes())
        .collect()
}

fn fields(data: Array, trials: f64, event: (&str, f64)) -> Vec<(&'static str, Array)> {
    let place = |label: &str, x: f64| {
        vec![
            ("labels", text(label)),
            ("X", number(x)),
            ("Y", number(0.5)),
            ("Z", number(1.0)),
        ]
    };
    vec![
        ("setname", text("x")),
        ("nbchan", number(2.0)),
        ("pnts", number(40.0 / trials)),
        ("trials", number(trials)),
        ("srate", number(10.0)),
        ("chanlocs", records(&[place("Cz", 0.0), place("Pz", -0.7)])),
        (
            "event",
            records(&[vec![("type", text(event.0)), ("latency", number(event.1))]]),
        ),
        ("data", data),
    ]
}

fn file(variables: Vec<u8>) -> Vec<u8> {
    [
        format!("{:124}\0\x01IM", "MATLAB 5.0 MAT-file").into_bytes(),
        variables,
    ]
    .concat()
}

/// The layout before 2021, with a file of samples.
pub fn with_fdt() -> Files {
    vec![
        (
            "test.set",
            file(named(
                "EEG",
                &records(&[fields(text("test.fdt"), 1.0, ("Go", 16.0))]),
            )),
        ),
        ("test.fdt", floats()),
    ]
}

fn flat(trials: f64, event: (&str, f64)) -> Files {
    let compressed = |(name, value): (&str, Array)| {
        let mut packer =
            flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::default());
        packer
            .write_all(&named(name, &value))
            .expect("memory takes it");
        let packed = packer.finish().expect("memory takes it");
        [
            &15u32.to_le_bytes()[..],
            &(packed.len() as u32).to_le_bytes(),
            &packed,
        ]
        .concat()
    };
    vec![(
        "test.set",
        file(
            fields((7, [2, 40], element(7, &floats())), trials, event)
                .into_iter()
                .flat_map(compressed)
                .collect(),
        ),
    )]
}

pub fn compressed() -> Files {
    flat(1.0, ("Go", 16.0))
}

#[test]
fn both_layouts_give_events_from_one_and_positions_with_the_nose_in_front() {
    for files in [with_fdt(), compressed()] {
        let recording = open(&files);
        assert_eq!(
            (events(&recording), recording.channels()[1].position),
            (vec![(1.5, "Go")], Some([-0.5, -0.7, 1.0]))
        );
    }
}

#[test]
fn epochs_and_boundaries_part_the_segments() {
    let firsts = |files: Files| {
        open(&files).channels()[0]
            .clock
            .segments
            .iter()
            .map(|segment| segment.first)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        [
            firsts(flat(2.0, ("Go", 3.0))),
            firsts(flat(1.0, ("boundary", 12.5)))
        ],
        [[0, 20], [0, 12]]
    );
}

#[test]
fn a_renamed_pair_opens_only_if_the_size_fits() {
    let mut files = with_fdt();
    (files[0].0, files[1].0) = ("new.set", "new.fdt");
    assert_eq!(
        (samples(&open(&files), 1), warnings(&open(&files))),
        (truth(1), vec!["renamed_file".into()])
    );
    files[1].1.truncate(80);
    assert!(refusal(&files).message.contains("belongs to another set"));
}

/// MATLAB 7.3.
pub fn hdf5() -> Files {
    #[derive(serde::Serialize)]
    struct Set {
        nbchan: f64,
        pnts: f64,
        trials: f64,
        srate: f64,
        xmin: f64,
        data: &'static str,
        chanlocs: Labels,
    }
    #[derive(serde::Serialize)]
    struct Labels {
        labels: Vec<&'static str>,
    }
    let set = Set {
        nbchan: 2.0,
        pnts: 40.0,
        trials: 1.0,
        srate: 10.0,
        xmin: 0.0,
        data: "test.fdt",
        chanlocs: Labels {
            labels: vec!["Cz", "Pz"],
        },
    };
    vec![
        (
            "test.set",
            hdf5_pure::mat::to_bytes(&set).expect("it holds only numbers and texts"),
        ),
        ("test.fdt", floats()),
    ]
}

/// Four epochs of 1 s with time 0 at 0.2 s. Each event has its type, its latency and its number before the cutting.
pub fn epoched(marks: &[(&str, f64, f64)], rejected: [u8; 4]) -> Files {
    let event = |&(kind, latency, original): &(&str, f64, f64)| {
        vec![
            ("type", text(kind)),
            ("latency", number(latency)),
            ("urevent", number(original)),
        ]
    };
    let mut set = fields((7, [2, 40], element(7, &floats())), 4.0, ("", 0.0));
    set.retain(|(name, _)| *name != "event");
    set.extend([
        ("xmin", number(-0.2)),
        ("ref", text("FCz")),
        (
            "event",
            records(&marks.iter().map(event).collect::<Vec<_>>()),
        ),
        (
            "reject",
            records(&[vec![("rejthresh", (9, [1, 4], element(2, &rejected)))]]),
        ),
    ]);
    vec![("test.set", file(named("EEG", &records(&[set]))))]
}

#[test]
fn an_event_in_overlapping_epochs_counts_where_it_is_time_zero() {
    let marks = [
        ("a", 3.0, 1.0),
        ("press", 7.0, 2.0),
        ("b", 9.0, 3.0),
        ("press", 11.0, 2.0),
        ("b", 13.0, 3.0),
        ("a", 19.0, 4.0),
        ("a", 23.0, 4.0),
    ];
    let recording = open(&epoched(&marks, [0; 4]));
    assert_eq!(
        events(&recording),
        [(0.2, "a"), (0.6, "press"), (1.2, "b"), (2.2, "a")]
    );
    assert_eq!(recording.reference(), Some("FCz"));
}
