//! What holds for every reader.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rolandic_common::{Progress, Result};

use crate::edf::{Edf, UNBROKEN};
use crate::{
    Files, besa, brainvision, bundles, eeglab, hospital, names, open, open_with, samples, spike2,
    tables, truth, warnings, writers,
};

fn examples() -> Vec<Files> {
    vec![
        Edf::new(2).files(),
        Edf::new(3).files(),
        Edf::plus("EDF+C", UNBROKEN).files(),
        brainvision::multiplexed(),
        brainvision::vectorized(),
        brainvision::text_by_time(),
        brainvision::text_by_channel(),
        besa::avr(),
        besa::mul(),
        eeglab::with_fdt(),
        eeglab::compressed(),
        spike2::smr(3),
        spike2::smr(9),
        tables::clean(),
        hospital::persyst(),
        hospital::eeprobe(),
        hospital::msr(false),
        hospital::msr(true),
        hospital::nihon([0, 2]),
        bundles::zipped(),
        bundles::workbook(1),
        eeglab::hdf5(),
        spike2::smrx(),
        writers::take(),
    ]
}

fn read_through(files: &Files) -> Result<rolandic_recording::Info> {
    open_with(files, &[])?.info(true, Progress::silent())
}

#[test]
fn every_format_gives_the_same_recording_whatever_its_file_is_called() {
    for mut files in examples() {
        let format = files[0].0;
        files[0].0 = "test.bin";
        let recording = open(&files);
        assert_eq!(
            (names(&recording), warnings(&recording)),
            (vec!["Cz", "Pz"], Vec::new()),
            "{format}"
        );
        for (index, channel) in recording.channels().iter().enumerate() {
            assert!(
                (channel.rate_hz() - 10.0).abs() < 1e-9 && channel.unit == "uV",
                "{format}"
            );
            let errors = samples(&recording, index)
                .into_iter()
                .zip(truth(index))
                .map(|(got, wanted)| got - wanted);
            // Nihon Kohden has one fixed step, of 0.1 µV.
            let step = if format == "test.eeg" { 0.05 } else { 1e-5 };
            assert_eq!(
                errors.filter(|error| error.abs() < step).count(),
                40,
                "{format}"
            );
            assert_eq!(
                recording.read(&[index], 7..33).unwrap()[0],
                samples(&recording, index)[7..33],
                "{format}"
            );
        }
    }
}

/// Nothing in a multiplexed BrainVision file, a take or a table says how long it should be.
#[test]
fn a_cut_that_loses_samples_is_an_error_or_a_warning() {
    for whole in examples() {
        let data = whole
            .iter()
            .position(|(name, _)| name.ends_with(".eeg") || name.ends_with(".fdt"))
            .unwrap_or(0);
        let is_counted = whole != brainvision::multiplexed()
            && !["test.csv", "test.take", "test.lay"].contains(&whole[0].0);
        for (file, length) in
            (0..whole.len()).flat_map(|file| (0..whole[file].1.len()).map(move |at| (file, at)))
        {
            let mut files = whole.clone();
            files[file].1.truncate(length);
            if let Ok(info) = read_through(&files) {
                let kept: u64 = info.channels.iter().map(|channel| channel.samples).sum();
                let is_silent = kept < 80 && info.warnings.is_empty();
                assert!(
                    !(is_silent && is_counted && file == data),
                    "{} cut at {length}",
                    whole[file].0
                );
            }
        }
    }
}

/// Writes each example as the first input of its target in `fuzz/`.
#[test]
#[ignore = "scripts/fuzz.js runs it"]
fn seed_the_fuzzer() {
    for (number, files) in examples().into_iter().enumerate() {
        let folder = std::path::Path::new(&std::env::var("FUZZ_CORPUS").unwrap())
            .join(&files[0].0["test.".len()..]);
        std::fs::create_dir_all(&folder).unwrap();
        let parts: Vec<Vec<u8>> = files.into_iter().map(|(_, bytes)| bytes).collect();
        std::fs::write(
            folder.join(number.to_string()),
            parts.join(&b"\n--next file--\n"[..]),
        )
        .unwrap();
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 20_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn changed_bytes_give_an_error_or_finite_numbers(
        mut files in prop::sample::select(examples()),
        changes in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, u8)>(), 1..5),
    ) {
        for (file, place, byte) in changes {
            let bytes = &mut file.get_mut(&mut files).1;
            if !bytes.is_empty() {
                // Half the changes are digits and signs, which get past more checks.
                *place.get_mut(bytes) = if byte % 2 == 0 { b"0123456789-.e"[usize::from(byte) % 13] } else { byte };
            }
        }
        match read_through(&files) {
            Ok(info) => prop_assert!(info.duration_s.is_finite() && info.channels.iter().flat_map(|c| c.sd).all(f64::is_finite)),
            Err(error) => prop_assert!(error.message.ends_with('.'), "{}", error.message),
        }
    }
}
