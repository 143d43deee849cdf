//! What is written is read back.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rolandic_common::settings::{Declared, Settings};
use rolandic_common::{Progress, Result};
use rolandic_recording::take::{self, Stream, StreamChannel, Timing};
use rolandic_recording::write::{WriteSettings, write};
use rolandic_recording::{Kind, Recording};

use crate::edf::Edf;
use crate::{Files, besa, events, open, samples, truth};

/// The files, the main one first, and the warnings' messages.
pub fn written(
    recording: &Recording,
    name: &'static str,
    settings: &[(&str, &str)],
) -> Result<(Files, String)> {
    let settings: Settings = settings
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect();
    let mut files: Files = [name, "out.eeg", "out.vmrk"]
        .map(|name| (name, Vec::new()))
        .into();
    let mut sink = |name: &str, bytes: &[u8]| {
        files
            .iter_mut()
            .filter(|file| file.0 == name)
            .for_each(|file| file.1.extend(bytes));
        Ok(())
    };
    let warnings = write(
        recording,
        name,
        &WriteSettings::read(&settings)?,
        Progress::silent(),
        &mut sink,
    )?;
    Ok((
        files,
        warnings
            .into_iter()
            .map(|warning| warning.message)
            .collect(),
    ))
}

/// Cz and Pz, in stretches that begin at these times.
pub fn take_of(rate_hz: f64, stretches: &[(f64, Vec<[f32; 2]>)], marks: &[(f64, &str)]) -> Files {
    let channel = |name: &str| StreamChannel {
        name: name.into(),
        kind: Kind::Eeg,
        unit: "uV".into(),
        gain: 1.0,
        offset: 0.0,
        rails: None,
    };
    let stream = Stream {
        recorder: String::new(),
        simulated: false,
        rate_hz,
        channels: ["Cz", "Pz"].map(channel).into(),
    };
    let blocks = stretches
        .iter()
        .map(|(start_s, frames)| take::samples_block(0, *start_s, frames.as_flattened()));
    let marks = marks
        .iter()
        .map(|&(onset_s, label)| take::event_block(Timing::Computer, onset_s, 0.0, label));
    vec![(
        "test.take",
        [take::SIGNATURE.into(), take::stream_block(0, &stream)]
            .into_iter()
            .chain(marks)
            .chain(blocks)
            .flatten()
            .collect(),
    )]
}

pub fn take() -> Files {
    take_of(
        10.0,
        &[(
            0.0,
            truth(0)
                .into_iter()
                .zip(truth(1))
                .map(|(cz, pz)| [cz as f32, pz as f32])
                .collect(),
        )],
        &[(1.5, "Go")],
    )
}

#[test]
fn a_take_of_format_1_still_opens() {
    let recording = open(&vec![(
        "test.take",
        include_bytes!("../../../../tests/stored/recording-1.take").into(),
    )]);
    assert_eq!(
        (samples(&recording, 1), events(&recording)),
        (truth(1), vec![(1.5, "Go")])
    );
}

#[test]
fn a_range_of_one_channel_counts_its_events_from_its_own_start() {
    for name in ["out.edf", "out.bdf", "out.vhdr", "out.csv"] {
        let part = open(
            &written(
                &open(&take()),
                name,
                &[("channels", "Pz"), ("range_s", "1,3")],
            )
            .unwrap()
            .0,
        );
        assert_eq!(
            (part.channels().len(), samples(&part, 0), events(&part)[0].0),
            (1, truth(1)[10..30].to_vec(), 0.5),
            "{name}"
        );
    }
}

#[test]
fn an_average_keeps_its_stimulus_or_says_that_it_cannot() {
    let average = open(&besa::avr());
    for name in ["out.avr", "out.vhdr"] {
        let again = open(&written(&average, name, &[]).unwrap().0);
        assert_eq!(
            (again.layout(), samples(&again, 0)),
            (average.layout(), samples(&average, 0)),
            "{name}"
        );
    }
    assert!(
        written(&average, "out.edf", &[])
            .unwrap()
            .1
            .contains("where its stimulus lies")
    );
    assert!(
        written(&open(&take()), "out.avr", &[])
            .unwrap()
            .1
            .contains("no place for the 1 event")
    );
}

#[test]
fn the_patient_is_kept_unless_it_is_anonymized_and_then_also_leaves_the_labels() {
    let mut files = Edf::plus(
        "EDF+C",
        [
            b"+0\x14\x14",
            b"+1\x14\x14\0+1.5\x14Zed blinks\x14",
            b"+2\x14\x14",
            b"+3\x14\x14",
        ],
    )
    .files();
    files[0].1[8..38].copy_from_slice(b"MCH-7 F 02-MAY-1951 Quokka_Zed");
    let text = |files: &Files| {
        files
            .iter()
            .map(|file| String::from_utf8_lossy(&file.1))
            .collect::<String>()
    };
    let kept = text(
        &written(&open(&files), "out.edf", &[("range_s", "2,4")])
            .unwrap()
            .0,
    );
    assert!(kept.contains("MCH-7 F 02-MAY-1951 Quokka_Zed") && kept.contains("01.02.2010.00.02"));
    for name in ["out.edf", "out.vhdr", "out.csv"] {
        let (files, warnings) = written(&open(&files), name, &[("anonymize", "on")]).unwrap();
        assert!(
            ["MCH", "1951", "Quokka", "Zed", "2020", "01.02.20"]
                .iter()
                .all(|part| !text(&files).contains(part)),
            "{name}"
        );
        assert!(warnings.contains("Events: \"X blinks\""));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn samples_gaps_and_events_survive_a_round_trip(
        name in prop::sample::select(&["out.edf", "out.bdf", "out.vhdr", "out.csv"][..]),
        rate_hz in prop::sample::select(&[100.0, 250.0, 256.0, 1000.0][..]),
        stretches in prop::collection::vec(prop::collection::vec(prop::array::uniform2(-500f32..500.0), 40..300), 1..4),
        label in "[A-Za-z][a-zäπ ,;\"=]{0,12}[a-z]{3}",
    ) {
        let stretches: Vec<_> = (0..).map(|index| 10.0 * f64::from(index)).zip(stretches).collect();
        let onset_s = stretches[stretches.len() - 1].0 + 16.0 / rate_hz;
        let recording = open(&take_of(rate_hz, &stretches, &[(onset_s, &label)]));
        let (files, warnings) = written(&recording, name, &[]).unwrap();
        let again = open(&files);
        let (clock, step) = (&again.channels()[1].clock, if name == "out.edf" { 1000.0 / 65_535.0 } else { 1e-4 });
        prop_assert_eq!(clock.segments.len(), stretches.len());
        prop_assert!((clock.rate_hz / rate_hz - 1.0).abs() < 1e-6 || warnings.contains("states the rate"));
        for (segment, (start_s, frames)) in clock.segments.iter().zip(&stretches) {
            let found = again.read(&[1], segment.stored()).unwrap().remove(0);
            prop_assert!(found.len() == frames.len() || found.len() > frames.len() && warnings.contains("last value is repeated"));
            prop_assert!(found.iter().zip(frames).all(|(found, frame)| (found - f64::from(frame[1])).abs() <= step));
            prop_assert!((segment.start_s - start_s).abs() < 1e-3 || warnings.contains("end to end"));
        }
        let (found_s, _) = events(&again).into_iter().find(|(_, found)| found.ends_with(&label)).unwrap();
        prop_assert_eq!(clock.nearest(found_s).map(|(segment, at)| at - segment.first), Some(16));
    }
}
