//! What a file says about its own signal, its reference and its patient, and what a new file keeps of that.

use rolandic_common::Progress;
use rolandic_recording::{Kind, Recording};

use crate::edf::{Edf, UNBROKEN};
use crate::writers::{take_of, written};
use crate::{Files, brainvision, eeglab, events, open, open_with, samples, truth};

/// The start, the end and the channel of each.
fn bad(recording: &Recording) -> Vec<(f64, f64, Option<usize>)> {
    let marks = recording
        .bad_marks(Progress::silent())
        .expect("the events are there");
    let rounded = |time_s: f64| (time_s * 1e6).round() / 1e6;
    marks
        .iter()
        .map(|mark| {
            (
                rounded(mark.span_s.start),
                rounded(mark.span_s.end),
                mark.channel,
            )
        })
        .collect()
}

fn converted(recording: &Recording, name: &'static str, settings: &[(&str, &str)]) -> Recording {
    open(
        &written(recording, name, settings)
            .expect("it can be written")
            .0,
    )
}

fn annotated() -> Files {
    let lists: [&[u8]; 4] = [
        b"+0\x14\x14\0+0.5\x151\x14BAD_blink\x14",
        b"+1\x14\x14\0+1\x14bad\x14\0+1.5\x14Go\x14",
        b"+2\x14\x14\0+2\x14EDGE boundary\x14",
        b"+3\x14\x14\0+3\x150.5\x14bad@@Pz\x14\0+3.5\x14-99\x14",
    ];
    Edf::plus("EDF+C", lists).files()
}

pub fn of_patient(patient: &str) -> Files {
    let mut files = Edf::plus("EDF+C", UNBROKEN).files();
    files[0].1[8..8 + patient.len()].copy_from_slice(patient.as_bytes());
    files
}

#[test]
fn annotations_give_bad_marks_and_joins_also_to_a_blind_reader() {
    for blind in ["off", "on"] {
        let recording = open_with(&annotated(), &[("blind", blind)]).unwrap();
        assert_eq!(bad(&recording), [(0.5, 1.5, None), (3.0, 3.5, Some(1))]);
        assert_eq!(recording.joins_s(Progress::silent()).unwrap(), [2.0, 3.5]);
    }
    let stimuli = open(&annotated())
        .events(Progress::silent())
        .unwrap()
        .stimuli();
    assert_eq!(stimuli.counts(), [("Go", 1), ("bad", 1)]);
}

#[test]
fn a_bad_interval_keeps_its_channel_in_every_format_and_in_a_part() {
    let markers = "[Marker Infos]\nMk1=Bad Interval,Userdefined,6,10,2\nMk2=Stimulus,S  1,16,1,0\n\
        Mk3=Comment,restless,17,1,0\nMk4=SyncStatus,Sync On,18,1,0\nMk5=New Segment,,21,1,0\nMk6=Bad Interval,,31,5,0\n";
    let recording = open(&brainvision::binary("MarkerFile=test.vmrk", markers));
    assert_eq!(bad(&recording), [(0.5, 1.5, Some(1)), (3.0, 3.5, None)]);
    assert!(recording.joins_s(Progress::silent()).unwrap().is_empty());
    let stimuli = recording.events(Progress::silent()).unwrap().stimuli();
    assert_eq!(stimuli.counts(), [("Stimulus/S  1", 1)]);
    for name in ["out.edf", "out.vhdr"] {
        assert_eq!(
            bad(&converted(&recording, name, &[])),
            bad(&recording),
            "{name}"
        );
        let part = converted(&recording, name, &[("channels", "Pz"), ("range_s", "1,3")]);
        assert_eq!(bad(&part), [(0.0, 0.5, Some(0))], "{name}");
        let other = converted(&recording, name, &[("channels", "Cz")]);
        assert_eq!(bad(&other), [(3.0, 3.5, None)], "{name}");
    }
}

#[test]
fn rejected_epochs_their_joins_and_the_reference_reach_a_new_file() {
    let recording = open(&eeglab::epoched(&[("a", 3.0, 1.0)], [0, 1, 0, 0]));
    assert_eq!(bad(&recording), [(1.0, 2.0, None)]);
    let edf = converted(&recording, "out.edf", &[]);
    assert_eq!(bad(&edf), bad(&recording));
    assert_eq!(edf.joins_s(Progress::silent()).unwrap(), [1.0, 2.0, 3.0]);
    let brainvision = converted(&recording, "out.vhdr", &[]);
    assert_eq!(bad(&brainvision), bad(&recording));
    assert_eq!(brainvision.reference(), Some("FCz"));
}

fn in_bids(tables: &[(&'static str, &str)]) -> Recording {
    let mut files = vec![("sub-1_task-a_eeg.edf", annotated().remove(0).1)];
    files.extend(tables.iter().map(|&(name, text)| (name, text.into())));
    open(&files)
}

#[test]
fn a_bids_table_of_titles_alone_leaves_the_markers() {
    let recording = in_bids(&[("sub-1_task-a_events.tsv", "onset\tduration\ttrial_type\n")]);
    assert_eq!(events(&recording), events(&open(&annotated())));
}

#[test]
fn a_bids_event_is_chosen_by_its_type_or_its_value_and_the_files_bad_marks_stay() {
    let table = "onset\tduration\ttrial_type\tvalue\n0.2\t0\tstandard\t1\n1.7\t0\ttarget\t21\n2.2\t0\ttarget\t22\n2.5\t0.2\tartifact\tn/a\n";
    let recording = in_bids(&[("task-a_events.tsv", table)]);
    let stimuli = recording.events(Progress::silent()).unwrap().stimuli();
    assert_eq!(stimuli.counts(), [("target", 2), ("standard", 1)]);
    assert_eq!(stimuli.onsets_s(&["target".into()]).unwrap(), [1.7, 2.2]);
    assert_eq!(stimuli.onsets_s(&["22".into()]).unwrap(), [2.2]);
    assert_eq!(
        bad(&recording),
        [(0.5, 1.5, None), (2.5, 2.7, None), (3.0, 3.5, Some(1))]
    );
}

#[test]
fn bids_names_the_reference_and_its_channel_is_no_eeg() {
    let recording = in_bids(&[
        ("task-a_eeg.json", r#"{"EEGReference": "placed on Cz"}"#),
        ("sub-1_task-a_eeg.json", r#"{"SamplingFrequency": 10}"#),
        ("channels.tsv", "name\ttype\nCz\tREF\nPz\tEEG\n"),
    ]);
    assert_eq!(recording.reference(), Some("Cz"));
    assert_eq!(recording.of_kind(Kind::Eeg), [1]);
}

#[test]
fn an_inverted_channel_has_the_other_sign_however_often_it_is_named() {
    let recording = open_with(&annotated(), &[("invert", "Pz,pz")]).unwrap();
    let upside_down: Vec<f64> = truth(1).iter().map(|value| -value).collect();
    assert_eq!(samples(&recording, 0), truth(0));
    assert_eq!(samples(&recording, 1), upside_down);
}

#[test]
fn only_headers_that_name_two_people_differ() {
    let first = open(&of_patient("P-100 F 02-MAY-1951 Kovacs_Jose"));
    let is_other = |patient: &str| first.names_another_person_than(&open(&of_patient(patient)));
    for same in [
        "X X X X",
        "",
        "0 X X Anonymous",
        "p100 X X JOSÉ KOVÁCS",
        "P-7 F 02-MAY-1951 Kovacs_Jose",
    ] {
        assert!(!is_other(same), "{same}");
    }
    for other in [
        "P-200 X X X",
        "X X X Kovacs_Anna",
        "X F 02-MAY-1984 Kovacs_Jose",
    ] {
        assert!(is_other(other), "{other}");
    }
}

#[test]
fn a_part_of_an_edf_keeps_the_equipment_and_starts_on_its_sample() {
    let mut files = of_patient("X X X X");
    let recording_field = b"Startdate 01-FEB-2020 E17 NN Amplifier_3";
    files[0].1[88..88 + recording_field.len()].copy_from_slice(recording_field);
    // The first of three signals: its transducer, and its prefilter.
    files[0].1[256 + 3 * 16..][..8].copy_from_slice(b"AgCl cup");
    files[0].1[256 + 3 * 136..][..8].copy_from_slice(b"HP:0.1Hz");
    let part = written(&open(&files), "out.edf", &[("range_s", "1.3,3.3")])
        .unwrap()
        .0;
    let text = String::from_utf8_lossy(&part[0].1);
    for kept in [
        "E17 NN Amplifier_3",
        "AgCl cup",
        "HP:0.1Hz",
        "10.00.01",
        "+0.3\x14\x14",
    ] {
        assert!(text.contains(kept), "{kept}");
    }
    assert_eq!(events(&open(&part)), [(0.2, "Go")]);
    let second = written(&open(&part), "out.vhdr", &[("range_s", "0.8,2")])
        .unwrap()
        .0;
    assert!(String::from_utf8_lossy(&second[2].1).contains("20200201100002100000"));
}

#[test]
fn a_fast_recording_gets_records_within_the_limit_and_no_padding() {
    let frames = (0..40_000).map(|at| [(at % 97) as f32, 0.0]).collect();
    let recording = open(&take_of(20_000.0, &[(0.0, frames)], &[(1.5, "Go")]));
    for name in ["out.edf", "out.bdf"] {
        let files = written(&recording, name, &[]).unwrap().0;
        let records: usize = String::from_utf8_lossy(&files[0].1[236..244])
            .trim()
            .parse()
            .unwrap();
        assert!((files[0].1.len() - 4 * 256) / records <= 61_440, "{name}");
        assert_eq!(samples(&open(&files), 0), samples(&recording, 0));
    }
}
