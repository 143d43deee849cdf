use rolandic_analysis::{Outcome, Qualifiers};
use rolandic_common::Code;
use rolandic_recording::File;
use rolandic_simulate::eeg::{Eeg, TEN_TWENTY};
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
    let outcome = analyze("sep", &sample("Tibial"), &[("nerve", "tibial")]);
    for (peak, derivation, truth) in [
        ("n22", "T12S", 22.0),
        ("p31", "Fz-Cv5", 31.0),
        ("p37", "Cz-Fz", 39.0),
        ("n45", "Cz-Fz", 48.0),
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

#[test]
fn the_interval_of_p4_covers_what_repeated_examinations_give() {
    let scalp = [TEN_TWENTY, &["C3'"]].concat();
    for (noise_uv, preset) in [
        (0.5, "hart-2003-after-stimulus"),
        (2.0, "clinical"),
        (5.0, "hart-2003-after-stimulus"),
    ] {
        let p4 = |seed: u32| {
            analyze(
                "sep",
                &[dense(&scalp, noise_uv, seed).recording("test")],
                &[("preset", preset)],
            )
            .measure("p4", ALL)
            .cloned()
        };
        let rows: Vec<_> = (0..40).filter_map(p4).collect();
        let typical =
            rolandic_signal::moments::median(&rows.iter().map(|row| row.value).collect::<Vec<_>>());
        let covered = rows
            .iter()
            .filter(|row| row.low <= Some(typical) && Some(typical) <= row.high)
            .count();
        assert!(
            rows.len() == 40 && covered >= 35,
            "{covered} of {} at {noise_uv} µV",
            rows.len()
        );
        let widths: Vec<f64> = rows
            .iter()
            .filter_map(|row| Some((row.high? / row.low?).ln()))
            .collect();
        let (low, high) = rolandic_signal::moments::extent(rows.iter().map(|row| row.value.ln()));
        assert!(
            rolandic_signal::moments::median(&widths) < 2.0 * (high - low),
            "the intervals are needlessly wide"
        );
    }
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
