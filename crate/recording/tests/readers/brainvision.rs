use rolandic_recording::Layout;

use crate::{Files, events, interleaved, joined, open, refusal, samples, truth, warnings};

const MARKERS: &str = "[Marker Infos]\nMk1=Stimulus,S  1,16,1,0\n";

fn files(common: &str, rest: &str, data: Vec<u8>, markers: &str) -> Files {
    let header = format!(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=test.eeg\n{common}\n\
         NumberOfChannels=2\nSamplingInterval=100000\n[Channel Infos]\nCh1=Cz,,,µV\nCh2=Pz,,1000,nV\n{rest}\n"
    );
    vec![
        ("test.vhdr", header.into()),
        ("test.eeg", data),
        ("test.vmrk", markers.into()),
    ]
}

pub fn binary(common: &str, markers: &str) -> Files {
    let data = interleaved()
        .into_iter()
        .flat_map(|value| (value as i16).to_le_bytes())
        .collect();
    files(common, "[Binary Infos]\nBinaryFormat=INT_16", data, markers)
}

pub fn multiplexed() -> Files {
    binary("MarkerFile=test.vmrk", MARKERS)
}

pub fn vectorized() -> Files {
    let data = [truth(0), truth(1)]
        .concat()
        .into_iter()
        .flat_map(|value| (value as f32).to_le_bytes())
        .collect();
    files(
        "DataOrientation=VECTORIZED\nDataPoints=40",
        "[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32",
        data,
        "",
    )
}

pub fn text_by_time() -> Files {
    let rows: String = interleaved()
        .chunks(2)
        .map(|row| joined(row, ",") + "\r\n")
        .collect();
    files(
        "DataFormat=ASCII\nDataPoints=40",
        "[ASCII Infos]\nSkipLines=1",
        format!("Cz,Pz\r\n{rows}").into(),
        "",
    )
}

pub fn text_by_channel() -> Files {
    let rows = format!(
        "Cz {},0\nPz {},0\n",
        joined(&truth(0), ",0 "),
        joined(&truth(1), ",0 ")
    );
    let common = "DataFormat=ASCII\nDataOrientation=VECTORIZED\nDataPoints=40";
    files(
        common,
        "[ASCII Infos]\nDecimalSymbol=,\nSkipColumns=1",
        rows.into(),
        "",
    )
}

#[test]
fn positions_count_from_one_and_no_identification_line_is_needed() {
    assert_eq!(events(&open(&multiplexed())), [(1.5, "Stimulus/S  1")]);
}

#[test]
fn a_header_that_names_no_marker_file_has_no_events_and_no_warning() {
    let recording = open(&binary("", MARKERS));
    assert!(events(&recording).is_empty() && warnings(&recording).is_empty());
}

#[test]
fn extra_fields_and_one_odd_line_do_not_lose_the_markers() {
    let markers = "[Marker Infos]\nMk1=Comment,a\\1b,6,1,0,20200101,extra\nMk2=nonsense\nMk3=Response,R1,11,1,0";
    let recording = open(&binary("MarkerFile=test.vmrk", markers));
    assert_eq!(
        events(&recording),
        [(0.5, "Comment/a,b"), (1.0, "Response/R1")]
    );
    assert_eq!(warnings(&recording), ["damaged_events"]);
}

#[test]
fn nothing_depends_on_the_comment() {
    let mut files = multiplexed();
    files[0]
        .1
        .extend(b"[Comment]\n\nImpedance = high\n[Common Infos]\nDataType=FREQUENCYDOMAIN\n");
    assert_eq!(samples(&open(&files), 0), truth(0));
}

#[test]
fn a_renamed_set_is_found_by_its_stem_and_a_missing_data_file_is_named() {
    let mut files = multiplexed();
    (files[0].0, files[1].0, files[2].0) = ("new.vhdr", "new.eeg", "NEW.VMRK");
    let recording = open(&files);
    assert_eq!(
        (events(&recording).len(), warnings(&recording)[0].as_str()),
        (1, "renamed_file")
    );
    files.remove(1);
    assert!(
        refusal(&files)
            .message
            .contains("\"test.eeg\", which is missing")
    );
}

#[test]
fn trials_are_segments_and_an_average_knows_its_stimulus() {
    let trials = open(&binary(
        "SegmentationType=MARKERBASED\nSegmentDataPoints=10",
        "",
    ));
    assert_eq!(trials.channels()[0].clock.segments.len(), 4);
    let common = "MarkerFile=test.vmrk\nAveraged=YES\nAveragedSegments=12";
    let average = open(&binary(common, "[Marker Infos]\nMk1=Time 0,,3,1,0"));
    assert_eq!(
        average.layout(),
        Layout::Average {
            first_ms: Some(-200.0),
            trials: Some(12)
        }
    );
}
