//! The logs of wireless headsets, which count their packets and lose some.

use rolandic_recording::{Kind, Recording};

use crate::{events, names, open, open_with, samples, warnings};

const START_S: f64 = 1.7e9;

fn opened(text: String) -> Recording {
    open(&vec![("log.csv", text.into())])
}

/// A sample's value is its number, so each shows where it belongs. Rows arrive in bursts of 25.
fn cyton(kept: impl Iterator<Item = u32>) -> String {
    let row = |at: u32| {
        let arrival_s = START_S + f64::from(at.next_multiple_of(25)) / 250.0;
        format!(
            "{}, {at}, {}, {arrival_s:.3}\n",
            at % 256,
            u8::from(at == 1500)
        )
    };
    let head = "%OpenBCI Raw EXG Data\n%Sample Rate = 250 Hz\n%Board = OpenBCI_GUI$BoardCytonSerial\n\
        Sample Index, EXG Channel 0, Marker Channel, Timestamp\n";
    head.to_owned() + &kept.map(row).collect::<String>()
}

/// Asserts that each sample of the first channel stands at the time of its number, and gives the number of segments.
fn segments_in_place(recording: &Recording, rate_hz: f64) -> usize {
    let clock = &recording.channels()[0].clock;
    let values = samples(recording, 0);
    assert_eq!(clock.rate_hz, rate_hz);
    for segment in &clock.segments {
        for index in segment.stored() {
            let number = clock.time_s(segment, index) * rate_hz;
            assert!(
                (values[index as usize] - number).abs() < 1e-6,
                "sample {index}"
            );
        }
    }
    clock.segments.len()
}

#[test]
fn short_losses_are_interpolated_and_long_ones_are_gaps() {
    let is_lost = |at: &u32| matches!(at, 100..=103 | 250..=260 | 600..=700);
    let recording = opened(cyton((0..2000).filter(|at| !is_lost(at))));
    assert_eq!(segments_in_place(&recording, 250.0), 2);
    assert_eq!(events(&recording), [(6.0, "Marker Channel/1")]);
    assert_eq!(warnings(&recording), ["lost_samples", "gaps"]);
    assert!(recording.may_be_inverted());
}

#[test]
fn a_loss_of_whole_cycles_of_the_counter_shows_in_the_times() {
    for lost in [256, 520] {
        let recording = opened(cyton((0..600).chain(600 + lost..2000)));
        assert_eq!(segments_in_place(&recording, 250.0), 2);
    }
}

#[test]
fn a_whole_log_gets_no_warning_for_a_damaged_count_or_a_stall() {
    let damaged = cyton(0..2000).replace("\n44, 300,", "\n200, 300,");
    // The rows of two seconds all arrive at their end.
    let late = |line: &str| match line.rsplit_once(", 170000000") {
        Some((row, time)) if ("3".."5").contains(&time) => format!("{row}, 1700000005.000\n"),
        _ => format!("{line}\n"),
    };
    let recording = opened(damaged.lines().map(late).collect());
    assert_eq!(segments_in_place(&recording, 250.0), 1);
    assert!(warnings(&recording).is_empty());
}

#[test]
fn a_table_with_a_counter_keeps_time_with_or_without_its_stamps() {
    let kept = (0..1000).filter(|at| at % 50 != 7);
    let rows: String = kept
        .map(|at| format!("{},{},{at}\n", f64::from(at) / 100.0, at % 128))
        .collect();
    let files = vec![("log.csv", format!("time (s),packet,x\n{rows}").into())];
    for settings in [&[][..], &[("rate_hz", "100")]] {
        let recording = open_with(&files, settings).unwrap();
        assert_eq!(segments_in_place(&recording, 100.0), 1);
        assert_eq!(warnings(&recording), ["lost_samples"]);
    }
}

#[test]
fn numbers_that_start_again_with_each_trial_lose_nothing() {
    let numbers = [70, 90, 55, 83].into_iter().flat_map(|length| 1..=length);
    let rows: String = numbers
        .zip(0..)
        .map(|(number, at)| format!("{number},{at}\n"))
        .collect();
    let recording = opened(format!("# Sample rate = 100 Hz\nsample,x\n{rows}"));
    assert_eq!(segments_in_place(&recording, 100.0), 1);
}

#[test]
fn a_ganglions_brainflow_log_has_two_samples_for_each_count() {
    let row = |at: u32| {
        let mut cells = [0.0; 15];
        cells[0] = f64::from(at / 2 % 100);
        cells[1] = f64::from(at);
        cells[13] = START_S + f64::from(at.next_multiple_of(6)) / 200.0;
        cells[14] = if at == 900 { 7.0 } else { 0.0 };
        cells.map(|cell| format!("{cell:.6}")).join("\t") + "\n"
    };
    let recording = opened(
        (0..1000)
            .filter(|at| !(400..404).contains(at))
            .map(row)
            .collect(),
    );
    assert_eq!(recording.format(), "BrainFlow");
    assert_eq!(segments_in_place(&recording, 200.0), 1);
    assert_eq!(recording.of_kind(Kind::Eeg), [0, 1, 2, 3]);
    assert_eq!(events(&recording), [(4.5, "Marker/7")]);
    assert!(!recording.may_be_inverted());
}

#[test]
fn emotivs_first_line_gives_the_rate_and_in_older_files_the_names() {
    let head = "title:rest, start timestamp:1700000000.0, headset type:EPOCX, sampling rate:eeg_128;mot_32, samples:300\n\
        Timestamp,EEG.Counter,EEG.AF3,EEG.O1,EEG.RawCq,MarkerIndex,MarkerValueInt,CQ.AF3,MOT.AccX\n";
    let row = |at: u32| {
        let marker = if at == 64 { "1,22" } else { "," };
        let motion = if at.is_multiple_of(4) { "0.98" } else { "" };
        let time_s = START_S + f64::from(at) / 128.05;
        format!(
            "{time_s:.6},{},{at},4200.5,500,{marker},4,{motion}\n",
            at % 128
        )
    };
    let rows: String = (0..300).map(row).collect();
    let new = opened(format!("{head}{rows}"));
    let saved_anew = opened(format!(
        "sep=,\n{}-,-,-,-,-,-,-,-,-\n{rows}",
        head.replace("EEG.", "eeg.")
    ));
    let head = "title:rest, recorded:21.11.17 16.17.43, sampling:128, subject:7, \
        labels:COUNTER AF3 O1 RAW_CQ MARKER CQ_AF3, chan:6, units:emotiv\n";
    let row = |at: u32| {
        format!(
            "{}, {at}, 4200.5, 500, {}, 4\n",
            at % 129,
            if at == 64 { 22 } else { 0 }
        )
    };
    let old = opened(head.to_owned() + &(0..300).map(row).collect::<String>());
    for (recording, marker) in [
        (new, "MarkerValueInt/22"),
        (saved_anew, "MarkerValueInt/22"),
        (old, "MARKER/22"),
    ] {
        assert_eq!(segments_in_place(&recording, 128.0), 1);
        assert_eq!(names(&recording)[..2], ["AF3", "O1"]);
        assert_eq!(recording.of_kind(Kind::Eeg), [0, 1]);
        assert_eq!(events(&recording), [(0.5, marker)]);
    }
}
