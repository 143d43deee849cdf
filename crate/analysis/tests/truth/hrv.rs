//! `hrv`, on hearts whose intervals are known.

use std::f64::consts::TAU;

use rolandic_analysis::Outcome;
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Progress};
use rolandic_recording::{Event, File, Recording, Waveform};
use rolandic_signal::moments::rms;
use rolandic_signal::random::Random;
use rolandic_simulate::heart::{self, Beat, Heart};
use rolandic_simulate::noise;

use crate::{ALL, analyze, near, refusal, sample, value};

const SECONDS: f64 = 300.0;
const RATE_HZ: f64 = 250.0;

fn ecg(beats: &[Beat]) -> Waveform {
    heart::ecg(beats, SECONDS, RATE_HZ, 3)
}

fn of(ecg: Waveform, settings: &[(&str, &str)]) -> Outcome {
    analyze(
        "hrv",
        &[Recording::in_memory("heart", vec![ecg], Vec::new())],
        settings,
    )
}

fn intervals_ms(beats: &[Beat]) -> Vec<f64> {
    beats
        .windows(2)
        .map(|pair| 1000.0 * (pair[1].time_s - pair[0].time_s))
        .collect()
}

fn rmssd_ms(beats: &[Beat]) -> f64 {
    rms(&intervals_ms(beats)
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect::<Vec<_>>())
}

fn table(text: String) -> [Recording; 1] {
    let file = File::new("intervals.csv", text.into_bytes());
    [
        Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent())
            .expect("a table opens"),
    ]
}

#[track_caller]
fn expect_powers(outcome: &Outcome, heart: Heart) {
    near(value(outcome, "lf_power", ALL) / heart.lf_ms2, 1.0, 0.1);
    near(value(outcome, "hf_power", ALL) / heart.hf_ms2, 1.0, 0.1);
}

#[track_caller]
fn expect_no_variability(outcome: &Outcome) {
    for name in [
        "sdnn", "rmssd", "pnn50", "sd1", "lf_power", "hf_power", "ei_ratio",
    ] {
        assert_eq!(
            outcome.value(name, ALL),
            None,
            "{name}: {}",
            outcome.summary
        );
    }
}

#[test]
fn lf_and_hf_are_recovered_within_a_tenth_also_with_premature_beats() {
    let hearts = [
        (850.0, 800.0, 450.0),
        (620.0, 60.0, 25.0),
        (1000.0, 1500.0, 3000.0),
    ];
    for (mean_ms, lf_ms2, hf_ms2) in hearts {
        let heart = Heart {
            mean_ms,
            lf_ms2,
            hf_ms2,
        };
        let mut beats = heart.beats(SECONDS);
        let true_rmssd_ms = rmssd_ms(&beats);
        let clean = of(ecg(&beats), &[]);
        expect_powers(&clean, heart);
        assert_eq!(value(&clean, "beats", ALL), beats.len() as f64);
        assert_eq!(value(&clean, "excluded_share", ALL), 0.0);
        assert!(clean.warnings.is_empty(), "{:?}", clean.warnings);

        for (nth, index) in (23..beats.len() - 5).step_by(47).enumerate() {
            heart::make_premature(&mut beats, index, [0.3, 0.18][nth % 2], nth % 3 == 0);
        }
        let disturbed = of(ecg(&beats), &[]);
        expect_powers(&disturbed, heart);
        near(value(&disturbed, "rmssd", ALL) / true_rmssd_ms, 1.0, 0.1);
    }
}

#[test]
fn the_sample_gives_its_rest_and_its_three_ratios() {
    let outcome = analyze("hrv", &sample("Heart rate and its reflexes"), &[]);
    expect_powers(&outcome, Heart::HEALTHY);
    near(value(&outcome, "analysed_time", ALL), 300.0, 2.0);
    near(value(&outcome, "ei_ratio", ALL), 960.0 / 740.0, 0.015);
    near(
        value(&outcome, "deep_breathing_range", ALL),
        60_000.0 / 740.0 - 60_000.0 / 960.0,
        0.7,
    );
    near(value(&outcome, "valsalva_ratio", ALL), 1.6, 0.01);
    near(value(&outcome, "ratio_30_15", ALL), 1.3, 0.01);
}

#[test]
fn a_test_that_runs_past_the_recording_gives_no_ratio() {
    let spans = [(
        "condition_spans_s",
        "valsalva:275:290,standing:280:300,deep-breathing:285:345",
    )];
    let outcome = of(ecg(&Heart::HEALTHY.beats(SECONDS)), &spans);
    for name in ["valsalva_ratio", "ratio_30_15", "ei_ratio"] {
        assert_eq!(outcome.value(name, ALL), None, "{name}");
    }
    let reasons = outcome
        .warnings
        .iter()
        .filter(|warning| warning.code == Code::Undetermined);
    assert_eq!(reasons.count(), 3);
    near(value(&outcome, "analysed_time", ALL), 275.0, 2.0);
}

#[test]
fn a_long_ecg_is_read_in_parts_without_losing_or_doubling_a_beat() {
    let beats = Heart::HEALTHY.beats(3000.0);
    let outcome = of(heart::ecg(&beats, 3000.0, 128.0, 4), &[]);
    assert_eq!(value(&outcome, "beats", ALL), beats.len() as f64);
    let found = outcome.curve("normal_intervals", ALL).unwrap();
    assert_eq!(found.y.len(), beats.len() - 1);
    for (found_ms, true_ms) in found.y.iter().zip(intervals_ms(&beats)) {
        near(*found_ms, true_ms, 3.0);
    }
}

#[test]
fn an_inverted_ecg_is_named_and_measures_the_same() {
    let upright = ecg(&Heart::HEALTHY.beats(SECONDS));
    let mut inverted = upright.clone();
    inverted
        .values
        .iter_mut()
        .for_each(|value| *value = -*value);
    let outcome = of(inverted, &[]);
    assert!(outcome.warns(Code::InvertedEcg));
    assert_eq!(outcome.measures, of(upright, &[]).measures);
}

#[test]
fn a_noisy_stretch_is_left_out_and_noise_or_tremor_alone_has_no_heart_rate() {
    let beats = Heart::HEALTHY.beats(SECONDS);
    let mut noisy = ecg(&beats);
    let random = &mut Random::new(5);
    noise::add(
        &mut noisy.values[25_000..],
        1.0,
        &noise::band(3.0, 40.0, RATE_HZ, 700.0, 5000, random),
    );
    let outcome = of(noisy, &[]);
    assert!(outcome.warns(Code::NoisyEcg));
    near(value(&outcome, "rmssd", ALL) / rmssd_ms(&beats), 1.0, 0.1);

    let noise = noise::band(1.0, 30.0, RATE_HZ, 100.0, 20_000, random);
    let tremor = (0..20_000)
        .map(|at| 400.0 * (TAU * 4.5 * f64::from(at) / RATE_HZ).sin() + 20.0 * random.normal());
    for values in [noise, tremor.collect()] {
        let outcome = of(Waveform::new("ECG", "uV", RATE_HZ, values), &[]);
        assert!(
            outcome.measures.is_empty() && outcome.warns(Code::NoisyEcg),
            "{}",
            outcome.summary
        );
    }
}

#[test]
fn fibrillation_gives_a_heart_rate_and_no_variability() {
    for seed in 1..=5 {
        let beats = heart::fibrillation(SECONDS, seed);
        let outcome = of(
            ecg(&beats),
            &[("condition_spans_s", "deep-breathing:100:160")],
        );
        assert!(outcome.warns(Code::IrregularRhythm));
        assert_eq!(value(&outcome, "irregular_rhythm", ALL), 1.0);
        expect_no_variability(&outcome);
        near(
            value(&outcome, "heart_rate", ALL),
            60.0 * beats.len() as f64 / SECONDS,
            2.0,
        );
    }
}

#[test]
fn a_tachycardia_and_a_bradycardia_keep_all_their_beats() {
    for mean_ms in [370.0, 1700.0] {
        let heart = Heart {
            mean_ms,
            lf_ms2: 50.0,
            hf_ms2: 10.0,
        };
        let beats = heart.beats(SECONDS);
        let outcome = of(ecg(&beats), &[]);
        assert_eq!(value(&outcome, "beats", ALL), beats.len() as f64);
        near(value(&outcome, "sdnn", ALL), 60f64.sqrt(), 0.5);
    }
}

#[test]
fn bigeminy_is_no_fibrillation_but_has_too_few_normal_intervals() {
    let mut beats = Heart::HEALTHY.beats(SECONDS);
    for index in (1..beats.len()).step_by(2) {
        heart::make_premature(&mut beats, index, 0.3, false);
    }
    let outcome = of(ecg(&beats), &[]);
    assert_eq!(value(&outcome, "irregular_rhythm", ALL), 0.0);
    assert!(outcome.warns(Code::ExcludedIntervals));
    expect_no_variability(&outcome);
}

#[test]
fn pacing_is_told_by_spikes_or_by_a_fixed_rate_and_a_rigid_heart_is_still_measured() {
    let beats = Heart::HEALTHY.beats(SECONDS);
    let mut tracking = heart::ecg(&beats, SECONDS, 500.0, 6);
    for beat in &beats {
        tracking.values[((beat.time_s - 0.05) * 500.0) as usize] += 1500.0;
    }
    let fixed = ecg(&heart::beats(SECONDS, |_| 857.0));
    for (paced, reason) in [(tracking.clone(), "spikes"), (fixed, "as even as")] {
        let outcome = of(paced, &[]);
        assert!(
            outcome.warns(Code::PacedRhythm) && outcome.summary.contains(reason),
            "{}",
            outcome.summary
        );
        near(value(&outcome, "heart_rate", ALL), 70.3, 0.6);
        expect_no_variability(&outcome);
    }
    assert!(
        of(tracking, &[("rhythm", "sinus")])
            .value("sdnn", ALL)
            .is_some()
    );

    // Severe autonomic neuropathy, under a brain stimulator's pulses.
    let rigid = Heart {
        mean_ms: 700.0,
        lf_ms2: 8.0,
        hf_ms2: 4.0,
    };
    let mut stimulated = heart::ecg(&rigid.beats(SECONDS), SECONDS, 1000.0, 7);
    stimulated
        .values
        .iter_mut()
        .step_by(8)
        .for_each(|value| *value += 600.0);
    near(value(&of(stimulated, &[]), "sdnn", ALL), 12f64.sqrt(), 0.4);
}

#[test]
fn a_click_removes_or_adds_a_beat_and_a_second_one_undoes_it() {
    let beats = Heart::HEALTHY.beats(SECONDS);
    let ecg = ecg(&beats);
    let untouched = of(ecg.clone(), &[]);
    let click = format!("{:.2}", beats[100].time_s + 0.04);
    let removed = of(ecg.clone(), &[("corrected_beats_s", &click)]);
    assert_eq!(value(&removed, "beats", ALL), beats.len() as f64 - 1.0);
    assert_eq!(removed.curve("excluded_intervals", ALL).unwrap().y.len(), 1);

    let restored = of(
        ecg,
        &[("corrected_beats_s", &format!("{click},{click},999"))],
    );
    near(
        value(&restored, "rmssd", ALL),
        value(&untouched, "rmssd", ALL),
        1e-3,
    );
    assert!(restored.warns(Code::UnusedSetting));
}

#[test]
fn a_low_rate_is_doubted_or_refused_and_a_short_ecg_has_no_spectrum() {
    let beats = Heart::HEALTHY.beats(40.0);
    let coarse = of(heart::ecg(&beats, 40.0, 64.0, 8), &[]);
    assert!(coarse.warns(Code::LowRate) && coarse.warns(Code::TooShort));
    assert!(coarse.measure("rmssd", ALL).unwrap().doubt.is_some());
    assert_eq!(coarse.value("hf_power", ALL), None);

    let slow = Recording::in_memory("slow", vec![heart::ecg(&beats, 40.0, 32.0, 8)], Vec::new());
    assert_eq!(refusal("hrv", &[slow], &[]), "rate_too_low");
}

#[test]
fn markers_and_tables_give_what_the_ecg_gives() {
    let beats = Heart::HEALTHY.beats(SECONDS);
    let markers = beats
        .iter()
        .map(|beat| Event::at(beat.time_s, "R"))
        .collect();
    let scalp = Waveform::new("Cz", "uV", 10.0, Random::new(1).normals(3000));
    let rows = |row: fn(usize, f64) -> String| -> String {
        intervals_ms(&beats)
            .into_iter()
            .enumerate()
            .map(|(nth, ms)| row(nth, ms))
            .collect()
    };
    let sources = [
        [Recording::in_memory("marked", vec![scalp], markers)],
        table(rows(|_, ms| format!("{ms:.1}\n"))),
        table(rows(|_, ms| format!("{ms:.1},\n"))),
        table("IBI\n".to_owned() + &rows(|_, ms| format!("{ms:.1} ms\n"))),
        table(
            "Beat;R-R interval (s)\n".to_owned()
                + &rows(|nth, ms| format!("{nth};{:.4}\n", ms / 1000.0).replace('.', ",")),
        ),
        table(
            "time (s),RR_ms\n".to_owned()
                + &rows(|nth, ms| format!("{:.2},{ms:.1}\n", 0.85 * nth as f64)),
        ),
    ];
    for runs in &sources {
        let outcome = analyze("hrv", runs, &[]);
        expect_powers(&outcome, Heart::HEALTHY);
        near(value(&outcome, "rmssd", ALL), rmssd_ms(&beats), 0.05);
    }
    assert_eq!(
        refusal(
            "hrv",
            &table(rows(|nth, _| format!("{}\n", 300 + nth))),
            &[]
        ),
        "ambiguous_table"
    );
    assert_eq!(
        refusal("hrv", &table("RR\n14\n16\n15\n14\n".into()), &[]),
        "ambiguous_table"
    );
    assert_eq!(
        refusal("hrv", &table("RR\n800\n810\n8o5\n790\n800\n".into()), &[]),
        "not_a_number"
    );
}
