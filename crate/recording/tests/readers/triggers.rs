//! Codes on a trigger channel, as a parallel port and a response box put them there.

use rolandic_common::Progress;
use rolandic_recording::Recording;

use crate::edf::Edf;
use crate::writers::written;
use crate::{events, open, warnings};

/// 400 samples at 100 Hz. Each change is a sample and the word from there on.
fn words(changes: &[(usize, i32)]) -> Vec<i32> {
    let mut words = vec![0; 400];
    for &(sample, word) in changes {
        words[sample..].fill(word);
    }
    words
}

fn status(changes: &[(usize, i32)]) -> Recording {
    open(&Edf::with_status(&words(changes)).files())
}

fn onsets_s(recording: &Recording, label: &str) -> Vec<f64> {
    let events = recording
        .events(Progress::silent())
        .expect("the events are there");
    events.onsets_s(&[label.into()]).expect("the label occurs")
}

#[test]
fn a_code_whose_bits_rise_and_fall_a_sample_apart_is_one_event() {
    let changes = [
        (50, 1),
        (51, 3),
        (56, 2),
        (57, 0),
        (100, 1),
        (101, 0),
        (200, 4),
        (205, 6),
        (210, 0),
    ];
    let expected = [
        (0.5, "Status/3"),
        (1.0, "Status/1"),
        (2.0, "Status/4"),
        (2.05, "Status/6"),
    ];
    assert_eq!(events(&status(&changes)), expected);
    let rows = words(&changes).into_iter().enumerate();
    let table: String = rows
        .map(|(at, word)| format!("{},{at},{word}\n", at as f64 / 100.0))
        .collect();
    let table = open(&vec![(
        "test.csv",
        format!("time (s),Cz,Status\n{table}").into(),
    )]);
    assert_eq!(events(&table), expected);
}

#[test]
fn a_button_over_a_stimulus_makes_no_new_stimulus_and_hides_none() {
    for button in [256, 128] {
        let recording = status(&[
            (20, 2),
            (30, 2 + button),
            (35, 2),
            (50, 0),
            (100, 2),
            (110, 2 + button),
            (120, button),
            (130, 0),
            (200, button),
            (210, 2 + button),
            (220, 2),
            (230, 0),
        ]);
        assert_eq!(onsets_s(&recording, "2"), [0.2, 1.0, 2.1]);
        assert_eq!(onsets_s(&recording, &button.to_string()), [0.3, 1.1, 2.0]);
        assert_eq!(events(&recording).len(), 6);
        assert_eq!(
            onsets_s(&recording, &(2 + button).to_string()),
            [0.3, 1.1, 2.1]
        );
    }
}

#[test]
fn codes_that_follow_one_another_without_a_rest_all_count() {
    let recording = status(&[(50, 1), (100, 3), (150, 1), (200, 2), (250, 3), (300, 2)]);
    assert_eq!(onsets_s(&recording, "1"), [0.5, 1.5]);
    assert_eq!(onsets_s(&recording, "3"), [1.0, 2.5]);
}

#[test]
fn biosemis_pauses_are_joins_and_codes_and_pauses_survive_in_edf() {
    let recording = status(&[
        (0, 0x11_0000),
        (50, 0x10_0000),
        (80, 0x10_9c40),
        (85, 0x10_0000),
        (200, 0x11_0000),
        (300, 0x10_0000),
    ]);
    assert_eq!(events(&recording), [(0.8, "Status/40000")]);
    assert_eq!(recording.joins_s(Progress::silent()).unwrap(), [2.0]);
    let again = open(&written(&recording, "out.edf", &[]).unwrap().0);
    assert_eq!(events(&again), [(0.8, "Status/40000"), (2.0, "boundary")]);
}

#[test]
fn an_open_input_that_drifts_gives_no_events() {
    let voltage = |at: i32| 930 + (10.0 * (f64::from(at) / 50.0).sin()).round() as i32;
    let words: Vec<i32> = (0..4000).map(voltage).collect();
    let recording = open(&Edf::with_status(&words).files());
    assert!(events(&recording).is_empty());
    assert_eq!(warnings(&recording), ["analogue_trigger"]);
}
