//! What anonymizing takes out of labels, and what it leaves.

use crate::marks::of_patient;
use crate::writers::written;
use crate::{events, names, open};

const PATIENT: &str = "EEG-2024-17 M 02-MAY-1951 Li_Kovacs_Jose_Mueller";

/// The label as an anonymized file has it. It comes from a BIDS table, which takes any text.
fn scrubbed(labels: &[&str]) -> Vec<String> {
    let rows = labels
        .iter()
        .zip(1..)
        .map(|(label, at)| format!("{}\t{label}\n", f64::from(at) / 10.0));
    let table = format!("onset\ttrial_type\n{}", rows.collect::<String>());
    let files = vec![
        ("sub-1_eeg.edf", of_patient(PATIENT).remove(0).1),
        ("sub-1_events.tsv", table.into()),
    ];
    let new = written(&open(&files), "out.edf", &[("anonymize", "on")]).expect("it can be written");
    events(&open(&new.0))
        .iter()
        .map(|&(_, label)| label.into())
        .collect()
}

#[test]
fn a_name_goes_whatever_its_accents_spacing_or_length() {
    let labels = [
        ("Mr Li", "Mr X"),
        ("Kovács José", "X"),
        ("Kova\u{301}cs moves", "X moves"),
        ("JoseKovacs", "X"),
        ("kovacsjose", "X"),
        ("Kovacs2", "X2"),
        ("JKOVACS", "X"),
        ("Frau Müller", "Frau X"),
        ("K o v a c s", "X"),
        ("no. EEG 2024/17", "no. X"),
        ("MRN 12345678", "MRN X"),
    ];
    for (label, left) in labels {
        assert_eq!(scrubbed(&[label]), [left], "{label}");
    }
}

#[test]
fn a_date_goes_in_any_spelling() {
    let dates = [
        "02/05/1951",
        "2.5.51",
        "2024-03-14T09:30:00",
        "14 March 2024",
        "March 14th, 2024",
        "14MAR24",
        "14. März 2024",
        "14 de marzo de 2024",
        "14.III.2024",
        "May 1951",
        "20240314",
        "020551",
        "1951",
    ];
    for date in dates {
        assert_eq!(scrubbed(&[&format!("on:{date}")]), ["on:X"], "{date}");
    }
    assert_eq!(scrubbed(&["2024年3月14日"]), ["X日"]);
}

#[test]
fn what_identifies_nobody_stays() {
    let labels = [
        "100001",
        "100002",
        "Status/1048577",
        "Stimulus/S 17",
        "Stim 0.5-1.0 mA",
        "EEG starts",
        "Lights off",
        "SEP 2000",
        "photic 10/12/15 Hz",
        "gain 0.1234567",
        "10 x 20",
        "1951",
    ];
    assert_eq!(scrubbed(&labels), labels);
}

#[test]
fn labels_that_differed_still_do() {
    assert_eq!(scrubbed(&["Li", "Jose", "Li"]), ["X", "X #2", "X"]);
}

#[test]
fn a_channel_keeps_its_name_unless_that_is_the_patients() {
    for (name, left) in [
        ("EEG Fp1-LE", "EEG Fp1-LE"),
        ("PO3", "PO3"),
        ("EMG Quokka", "EMG X"),
    ] {
        let mut files = of_patient("EEG-2024-17 X X Le_Po_Quokka");
        files[0].1[256..256 + name.len()].copy_from_slice(name.as_bytes());
        let new = written(&open(&files), "out.edf", &[("anonymize", "on")])
            .unwrap()
            .0;
        assert_eq!(names(&open(&new))[0], left);
    }
}
