use rolandic_analysis::{Outcome, Qualifiers};
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Progress};
use rolandic_recording::{File, Recording};
use rolandic_signal::random::Random;
use rolandic_simulate::eeg::{Bells, Eeg, bells};
use rolandic_simulate::evoked::{median, median_cap};

use crate::{ALL, analyze, attempt, near, sample, value};

fn at(outcome: &Outcome, peak: &str, side: &Qualifiers, derivation: &str) -> f64 {
    value(
        outcome,
        &format!("{peak}_latency"),
        &side.channel(derivation),
    )
}

#[test]
fn both_hands_give_their_peaks_from_erbs_point_to_the_cortex() {
    let outcome = analyze("sep", &sample("both hands"), &[]);
    let (right, left) = (&ALL.condition("right"), &ALL.condition("left"));
    for (peak, derivation, truth) in [
        ("n9", "Erb R-Erb L", 10.0),
        ("n13", "Cv5-Fz", 13.0),
        ("p14", "C4'-Erb L", 14.5),
        ("n20", "C3'-Fz", 19.5),
        ("p30", "C3'-Fz", 28.0),
    ] {
        near(at(&outcome, peak, right, derivation), truth, 0.5);
    }
    near(value(&outcome, "n13_n20_interval", left), 9.5, 0.5);
    near(value(&outcome, "n20_latency_difference", ALL), -3.0, 0.5);
    near(
        value(&outcome, "n20_p30_amplitude_ratio", ALL),
        1.0 / 0.6,
        0.2,
    );
    near(
        value(&outcome, "p4", right),
        (value(&outcome, "p4", &right.run(0)) + value(&outcome, "p4", &right.run(1))) / 2.0,
        1e-9,
    );
    assert!(!outcome.warns(Code::UncertainPeak) && value(&outcome, "paper_protocol", ALL) == 0.0);
}

#[test]
fn the_tibial_peaks_are_found() {
    // The file's name chooses the nerve.
    let outcome = analyze("sep", &sample("Tibial"), &[]);
    for (peak, derivation, truth) in [
        ("n22", "T12S", 22.0),
        ("p31", "Fz-Cv5", 31.0),
        ("p37", "Cz-Fz", 39.0),
        ("n45", "Cz-Fz", 48.0),
        ("p37", "C4-C3", 39.0),
    ] {
        near(at(&outcome, peak, ALL, derivation), truth, 1.0);
    }
}

#[test]
fn peaks_of_noise_alone_are_marked_uncertain() {
    let flags = (0..10).flat_map(|seed| {
        let mut eeg = median_cap(seed);
        median(&mut eeg, "right", 0.0, 0.0);
        let measures = analyze("sep", &[eeg.recording("right")], &[("bootstrap", "off")]).measures;
        measures
            .into_iter()
            .filter(|row| ["n20_uncertain", "p30_uncertain"].contains(&row.name.as_str()))
            .map(|row| row.value)
    });
    assert!(flags.sum::<f64>() >= 18.0);
}

fn dense(scalp: &[&str], noise_uv: f64, seed: u32) -> Eeg {
    let mut eeg = Eeg::new(scalp, &[], 1000.0, 54.0, seed);
    eeg.background(6, 4.0 * noise_uv, noise_uv, noise_uv);
    median(&mut eeg, "right", 0.0, 1.0);
    eeg
}

/// The percentage of `count` examinations whose interval of p4 holds the median of them all.
fn p4_coverage(noise_uv: f64, preset: &str, count: u32) -> f64 {
    let scalp = ["F3", "Fz", "F4", "C3'", "Cz", "C4", "P3", "P4"];
    let mut rows = Vec::new();
    for seed in 0..count {
        let runs = [dense(&scalp, noise_uv, 2 * seed).recording("right")];
        rows.extend(
            analyze("sep", &runs, &[("preset", preset)])
                .measure("p4", ALL)
                .cloned(),
        );
    }
    let values: Vec<f64> = rows.iter().map(|row| row.value).collect();
    let truth = Some(rolandic_signal::moments::median(&values));
    let covering = rows
        .iter()
        .filter(|row| row.low <= truth && truth <= row.high);
    100.0 * covering.count() as f64 / rows.len() as f64
}

#[test]
fn the_interval_of_p4_holds_what_repeated_examinations_give() {
    let percent = p4_coverage(2.0, "clinical", 150);
    assert!((92.0..=98.0).contains(&percent), "{percent}");
}

#[test]
#[ignore = "takes minutes"]
fn coverage_of_p4() {
    let mut all = Vec::new();
    for (noise_uv, preset) in [
        (0.5, "hart-2003-after-stimulus"),
        (5.0, "clinical"),
        (2.0, "hart-2003"),
    ] {
        let percent = p4_coverage(noise_uv, preset, 300);
        println!("p4 with {preset} and {noise_uv} µV of noise: {percent:.1}%");
        all.push(percent);
    }
    assert!(all.iter().all(|percent| (92.0..=98.0).contains(percent)));
}

#[test]
fn the_papers_protocol_is_recognised_only_with_its_cap_and_settings() {
    let rows = [
        "AF", "AFF", "F", "FFC", "FC", "FCC", "C", "CCP", "CP", "CPP", "P", "PPO", "PO", "POO",
        "AFp",
    ];
    let names: Vec<String> = rows
        .iter()
        .flat_map(|row| ["1", "2", "3", "4", "5", "6", "z"].map(|place| format!("{row}{place}")))
        .chain(["C3'".into()])
        .collect();
    let runs = [dense(
        &names.iter().map(String::as_str).collect::<Vec<_>>(),
        1.0,
        1,
    )
    .recording("test")];
    let follows = |preset: &str| {
        value(
            &analyze("sep", &runs, &[("preset", preset)]),
            "paper_protocol",
            ALL,
        )
    };
    assert_eq!(
        ["hart-2003", "clinical", "hart-2003-18-40"].map(follows),
        [1.0, 0.0, 0.0]
    );
}

#[test]
fn a_mask_and_a_table_of_limits_are_applied() {
    let runs = &sample("both hands")[2..3];
    let with = |key: &str, text: &str| {
        attempt(
            "sep",
            runs,
            &[(key, "table.csv")],
            vec![File::new("table.csv", text.as_bytes().to_vec())],
        )
    };
    assert_eq!(
        value(
            &with("mask", "Channel;Use\nFp1;0\nFp2;0\n").unwrap(),
            "scalp_channels",
            ALL
        ),
        19.0
    );
    assert_eq!(
        value(
            &with("mask", "Use,Channel,Note\n0,Fp1,loose\n1,Fp2,\n").unwrap(),
            "scalp_channels",
            ALL
        ),
        20.0
    );
    assert!(
        with("mask", "Channel,Use\nFp1,n/a\nFp2,0\n")
            .unwrap_err()
            .message
            .contains("Line 2")
    );
    let outcome = with(
        "limits",
        "Measure;Low;High;Unit\nn20_latency;;21,5;ms\nn9_latency;8;11;ms\nn99_latency;1;2\n",
    )
    .unwrap();
    let outside: Vec<f64> = ["n20", "n9"]
        .iter()
        .flat_map(|peak| {
            outcome
                .measures
                .iter()
                .find(|row| row.name == format!("{peak}_latency_outside_limits"))
        })
        .map(|row| row.value)
        .collect();
    assert!(
        outside == [1.0, 0.0]
            && outcome.warns(Code::OutsideLimits)
            && outcome.warns(Code::UnusedLimits)
    );
    assert!(
        with(
            "limits",
            "measure,low,high,unit\nn20_latency,0.017,0.022,s\n"
        )
        .unwrap_err()
        .message
        .contains("limits in s")
    );
}

const NORMAL: Bells = &[(20.0, 1.5, -2.0), (29.0, 2.5, 3.0)];

/// 200 stimuli. Each of `waves` is a channel, a delay in ms and a response.
fn stimulated(channels: &[&str], waves: &[(&str, f64, Bells)], stimulus_hz: f64, seed: u32) -> Eeg {
    let mut eeg = Eeg::new(
        &[],
        channels,
        2000.0,
        (200.0 / stimulus_hz).ceil() + 2.0,
        seed,
    );
    for channel in channels {
        let noise = rolandic_simulate::noise::band(
            5.0,
            300.0,
            2000.0,
            3.0,
            eeg.rows[0].len(),
            &mut eeg.random,
        );
        eeg.add(&eeg.weights(&[(channel, 1.0)]), 0, &noise);
    }
    for onset_s in (0..200).map(|trial| 1.0 + f64::from(trial) / stimulus_hz) {
        eeg.mark(onset_s, "Stimulus");
        for &(channel, delay_ms, wave) in waves {
            eeg.evoke(
                &eeg.weights(&[(channel, 1.0)]),
                onset_s + delay_ms / 1000.0,
                wave,
            );
        }
    }
    eeg
}

fn cortex(wave: Bells, delay_ms: f64, seed: u32) -> [Recording; 1] {
    [stimulated(&["C3'-Fz"], &[("C3'-Fz", delay_ms, wave)], 4.7, seed).recording("test")]
}

fn is_clear(outcome: &Outcome, peak: &str) -> bool {
    outcome
        .measures_named(&format!("{peak}_uncertain"))
        .any(|row| row.value == 0.0)
}

#[test]
fn a_delayed_n20_is_read_and_called_late() {
    for delay_ms in [0.0, 4.0, 8.0, 14.0, 22.0] {
        let outcome = analyze("sep", &cortex(NORMAL, delay_ms, 1), &[]);
        near(at(&outcome, "n20", ALL, "C3'-Fz"), 20.0 + delay_ms, 1.0);
        assert!(is_clear(&outcome, "n20"));
        assert_eq!(outcome.summary.contains("later than"), delay_ms > 6.0);
    }
    let outcome = analyze("sep", &sample("Delayed SEP"), &[]);
    near(value(&outcome, "n13_n20_interval", ALL), 15.5, 1.0);
}

#[test]
fn a_larger_later_wave_is_no_delay() {
    let wave = &[
        (20.0, 1.5, -1.5),
        (26.0, 2.0, 1.5),
        (35.0, 2.5, -3.0),
        (45.0, 3.0, 3.0),
    ];
    let outcome = analyze("sep", &cortex(wave, 0.0, 2), &[]);
    near(at(&outcome, "n20", ALL, "C3'-Fz"), 20.0, 1.0);
}

#[test]
fn a_response_outside_the_search_leaves_n20_undecided() {
    for (delay_ms, preset) in [(9.0, "hart-2003"), (32.0, "clinical"), (-5.0, "clinical")] {
        let outcome = analyze("sep", &cortex(NORMAL, delay_ms, 3), &[("preset", preset)]);
        assert!(outcome.warns(Code::OutsideWindow) && !is_clear(&outcome, "n20"));
        assert!(
            outcome.summary.starts_with("N20 is undecided"),
            "{}",
            outcome.summary
        );
    }
}

#[test]
fn a_derivation_the_other_way_round_gives_the_same_peaks() {
    let runs = [stimulated(&["C3'", "Fz"], &[("C3'", 0.0, NORMAL)], 4.7, 4).recording("test")];
    let outcome = analyze("sep", &runs, &[("derivations", "Fz-C3'")]);
    near(at(&outcome, "n20", ALL, "Fz-C3'"), 20.0, 1.0);
    near(
        value(&outcome, "n20_p30_amplitude", &ALL.channel("Fz-C3'")),
        5.0,
        1.0,
    );
}

#[test]
fn an_absent_response_says_what_is_there_and_what_would_have_been_seen() {
    let summary = analyze("sep", &sample("Absent cortical"), &[]).summary;
    assert!(
        summary.starts_with("No clear N20") && summary.contains("would have been seen"),
        "{summary}"
    );
    assert!(
        summary.contains("N9 at 10") && summary.contains("N13 at 13"),
        "{summary}"
    );
}

#[test]
fn a_response_of_the_detectable_size_is_mostly_seen_and_noise_rarely() {
    let detectable =
        |outcome: &Outcome| value(outcome, "detectable_amplitude", &ALL.channel("C3'-Fz"));
    let unfiltered = [("high_pass_hz", "off")];
    let mut false_peaks = 0;
    let mut seen = 0;
    for seed in 0..40 {
        let silent = analyze("sep", &cortex(&[], 0.0, seed), &unfiltered);
        false_peaks += u32::from(is_clear(&silent, "n20"));
        let mut eeg = stimulated(&["C3'-Fz"], &[], 4.7, 100 + seed);
        for trial in 0..200 {
            eeg.evoke(
                &[detectable(&silent) / 5.0],
                1.0 + f64::from(trial) / 4.7,
                NORMAL,
            );
        }
        seen += u32::from(is_clear(
            &analyze("sep", &[eeg.recording("test")], &unfiltered),
            "n20",
        ));
    }
    assert!(
        false_peaks <= 4 && seen >= 28,
        "{false_peaks} false and {seen} seen of 40"
    );
}

#[test]
fn locked_mains_is_removed_and_the_response_keeps_its_size() {
    let examined = |wave: Bells, mains_uv: f64, settings: &[(&str, &str)]| {
        let mut eeg = stimulated(&["C3'-Fz"], &[("C3'-Fz", 0.0, wave)], 5.0, 5);
        let mains =
            |at: usize| mains_uv * (std::f64::consts::TAU * 50.0 * at as f64 / 2000.0 + 1.0).sin();
        eeg.add(
            &[1.0],
            0,
            &(0..eeg.rows[0].len()).map(mains).collect::<Vec<_>>(),
        );
        analyze("sep", &[eeg.recording("test")], settings)
    };
    let size = |outcome: &Outcome| value(outcome, "n20_p30_amplitude", &ALL.channel("C3'-Fz"));
    let untouched = examined(NORMAL, 0.0, &[("remove_mains", "off")]);
    let cleaned = examined(NORMAL, 10.0, &[]);
    near(size(&cleaned), size(&untouched), 0.4);
    assert!(
        cleaned.warns(Code::MainsLocked) && !examined(NORMAL, 0.0, &[]).warns(Code::MainsLocked)
    );
    for preset in ["clinical", "hart-2003"] {
        let outcome = examined(&[], 10.0, &[("preset", preset)]);
        assert!(
            outcome.warns(Code::MainsLocked) && !is_clear(&outcome, "n20"),
            "{preset}"
        );
    }
}

/// A stored average of C3'-Fz, with `before_ms` before the stimulus.
fn stored(wave: Bells, before_ms: u32, seed: u32) -> Recording {
    let count = 2 * (before_ms as usize + 90);
    let noise =
        rolandic_simulate::noise::band(5.0, 300.0, 2000.0, 0.2, 4000, &mut Random::new(seed));
    let value =
        |at: usize| (noise[at] + bells(wave, at as f64 / 2.0 - f64::from(before_ms))).to_string();
    let values: Vec<String> = (0..count).map(value).collect();
    let text = format!(
        "Npts= {count} TSB= -{before_ms} DI= 0.5 SB= 1 SC= 200 Nchan= 1\nC3'-Fz\n{}\n",
        values.join(" ")
    );
    let file = File::new("test.avr", text.into_bytes());
    Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent())
        .expect("the average opens")
}

#[test]
fn a_stored_average_is_checked_only_with_a_long_baseline_or_a_second_run() {
    let short = analyze("sep", &[stored(NORMAL, 10, 1)], &[]);
    near(at(&short, "n20", ALL, "C3'-Fz"), 20.0, 1.0);
    assert!(
        short.summary.contains("cannot be checked")
            && short.measures_named("n20_uncertain").count() == 0
    );
    for wave in [NORMAL, &[]] {
        let long = analyze("sep", &[stored(wave, 50, 1)], &[]);
        let twice = analyze("sep", &[stored(wave, 10, 1), stored(wave, 10, 2)], &[]);
        for outcome in [long, twice] {
            assert!(
                is_clear(&outcome, "n20") != wave.is_empty() && !outcome.warns(Code::UnknownNoise)
            );
        }
    }
}

#[test]
fn the_papers_preset_prefers_its_derivations() {
    let channels = ["Erb", "Sternum", "C6", "Neck", "C3'", "Cz", "Fz"];
    let waves: &[(&str, f64, Bells)] = &[
        ("Erb", 0.0, &[(10.0, 0.7, -4.0)]),
        ("C6", 0.0, &[(13.0, 0.9, -3.0)]),
        ("C3'", 0.0, NORMAL),
    ];
    let runs = [stimulated(&channels, waves, 4.7, 6).recording("right")];
    let outcome = analyze("sep", &runs, &[("preset", "hart-2003")]);
    near(at(&outcome, "n9", ALL, "Erb-Sternum"), 10.0, 0.5);
    near(at(&outcome, "n13", ALL, "C6-Neck"), 13.0, 0.5);
    near(at(&outcome, "n20", ALL, "C3'-Cz"), 20.0, 1.0);
}

#[test]
fn a_tibial_study_has_the_knee_and_the_opposite_hemisphere() {
    let waves: &[(&str, f64, Bells)] = &[
        ("PF", 0.0, &[(8.5, 0.7, -4.0)]),
        ("Cz'", 12.0, &[(39.0, 2.5, 3.0), (48.0, 3.0, -3.0)]),
        ("C4'", 12.0, &[(39.0, 2.5, -3.0)]),
    ];
    let runs =
        [stimulated(&["PF", "Cz'", "C3'", "C4'", "Fz"], waves, 4.7, 7).recording("tibial left")];
    let outcome = analyze("sep", &runs, &[]);
    near(at(&outcome, "n8", ALL, "PF"), 8.5, 0.5);
    near(at(&outcome, "n37", ALL, "C4'-Fz"), 51.0, 1.5);
    near(at(&outcome, "p37", ALL, "Cz'-Fz"), 51.0, 1.5);
    near(at(&outcome, "p37", ALL, "C3'-C4'"), 51.0, 1.5);
}

#[test]
fn settings_that_are_too_large_together_are_refused_by_name() {
    let settings = [
        ("epoch_ms", "-900,900"),
        ("window_ms", "-900,900"),
        ("interpolation", "50"),
        ("bootstrap", "10000"),
    ];
    let error = attempt("sep", &cortex(NORMAL, 0.0, 8), &settings, Vec::new()).unwrap_err();
    assert!(error.code == Code::OverLimit && error.message.contains("Interpolation"));
}

fn limited(wave: Bells, table: &str, patient: &[(&str, &str)]) -> (Option<f64>, Outcome) {
    let channels = ["EEG C3'-Ref", "EEG Fz-Ref"];
    let runs = [stimulated(&channels, &[(channels[0], 0.0, wave)], 4.7, 9).recording("test")];
    let settings = [patient, &[("limits", "limits.csv")]].concat();
    let files = vec![File::new("limits.csv", table.as_bytes().to_vec())];
    let outcome = attempt("sep", &runs, &settings, files).expect("the table is read");
    let high = outcome
        .measures_named("n20_latency_outside_limits")
        .find_map(|row| row.high);
    (high, outcome)
}

#[test]
fn the_most_specific_limits_hold_wherever_they_stand() {
    let table = "measure,channel,age,sex,height_cm,low,high
n20_latency,,,,,,30
n20_latency,,18-99,,,,25
n20_latency,,70–79,,,,24
n20_latency,,70-79,f,160-169,,23
n20_latency,C3'-Fz,80+,,,,22
n20_latency,C4'-Fz,80+,,,,21
";
    let high = |age: &str, sex: &str| {
        limited(
            NORMAL,
            table,
            &[("age", age), ("sex", sex), ("height_cm", "169.4")],
        )
        .0
    };
    let found = [
        high("10", "male"),
        high("40", "male"),
        high("79.9", "male"),
        high("70", "female"),
        high("80", "female"),
    ];
    assert_eq!(found, [30.0, 25.0, 24.0, 23.0, 22.0].map(Some));
}

#[test]
fn limits_are_not_guessed_and_not_applied_to_noise() {
    let by_age = "measure,age,low,high\nn20_latency,20-29,,21\nn20_latency,25-39,,22\n";
    for (wave, age, code) in [
        (NORMAL, "off", Code::AmbiguousLimits),
        (NORMAL, "27", Code::AmbiguousLimits),
        (NORMAL, "60", Code::LimitsNotApplied),
        (&[], "22", Code::LimitsNotApplied),
    ] {
        let (high, outcome) = limited(wave, by_age, &[("age", age)]);
        assert!(
            high.is_none() && outcome.warns(code),
            "{age}: {:?}",
            outcome.warnings
        );
    }
}
