//! `microelectrode`, on tracks whose anatomy is known.

use rolandic_analysis::{Outcome, Qualifiers};
use rolandic_common::Code;
use rolandic_recording::{Recording, Waveform};
use rolandic_signal::random::Random;
use rolandic_simulate::microelectrode::{RATE_HZ, TRACKS, Tissue, Track, descent};

use crate::{ALL, analyze, near, refusal, sample, value};

const KIND: &str = "microelectrode";
const CENTRAL: Track = TRACKS[0];

fn central() -> Qualifiers {
    ALL.channel(CENTRAL.name)
}

fn depths_mm(from_mm: i32, to_mm: i32) -> Vec<f64> {
    (from_mm..=to_mm).map(f64::from).collect()
}

fn borders(outcome: &Outcome, track: &str) -> Option<(f64, f64)> {
    let of = ALL.channel(track);
    outcome
        .value("entry_depth", &of)
        .zip(outcome.value("exit_depth", &of))
}

fn file(name: &str, values: Vec<f64>) -> Recording {
    Recording::in_memory(
        name,
        vec![Waveform::new(CENTRAL.name, "uV", RATE_HZ, values)],
        Vec::new(),
    )
}

/// One for each depth.
fn files(name: impl Fn(f64) -> String) -> Vec<Recording> {
    let random = &mut Random::new(2);
    let site = |depth_mm: f64| {
        file(
            &name(depth_mm),
            CENTRAL.waveform(&[depth_mm], random).values,
        )
    };
    depths_mm(-8, 4).into_iter().map(site).collect()
}

#[test]
fn the_borders_lie_within_one_step_and_a_track_that_misses_has_none() {
    let outcome = analyze(KIND, &sample("Five microelectrodes"), &[]);
    for track in TRACKS {
        let found = borders(&outcome, track.name);
        assert_eq!(
            found.is_some(),
            track.nucleus_mm.is_some(),
            "{}",
            track.name
        );
        assert_eq!(
            value(&outcome, "nucleus_found", &ALL.channel(track.name)),
            f64::from(found.is_some())
        );
        if let Some((found_mm, true_mm)) = found.zip(track.nucleus_mm) {
            near(found_mm.0, true_mm.0, 1.0);
            near(found_mm.1, true_mm.1, 1.0);
        }
    }
    let within = central().at(0.0);
    assert!(
        value(&outcome, "beta_share", &within)
            > 2.0 * value(&outcome, "beta_share", &central().at(-6.0))
    );
    near(
        value(&outcome, "spike_rate", &within),
        Tissue::NUCLEUS.spikes_per_s,
        10.0,
    );
}

#[test]
fn the_nigra_one_loud_cell_and_a_start_within_the_nucleus_give_no_borders() {
    let cases = [
        (None, true, -6),
        (Some((0.0, 0.0)), false, -6),
        (Some((-3.0, 3.0)), false, -2),
    ];
    for (nucleus_mm, meets_nigra, from_mm) in cases {
        let track = Track {
            nucleus_mm,
            meets_nigra,
            ..CENTRAL
        };
        let outcome = analyze(KIND, &[descent(&[track], &depths_mm(from_mm, 7), 3)], &[]);
        assert_eq!(
            outcome.value("nucleus_found", &central()),
            None,
            "{}",
            outcome.summary
        );
        assert_eq!(borders(&outcome, track.name), None);
    }
}

#[test]
fn depths_come_from_file_names_in_any_order_and_with_either_sign() {
    let mut runs = files(|depth_mm| format!("patient7_left_{depth_mm}mm.edf"));
    runs.reverse();
    assert_eq!(
        borders(&analyze(KIND, &runs, &[]), CENTRAL.name),
        Some((-2.0, 3.0))
    );

    let from_below = files(|depth_mm| format!("LT1D{:.3}F0001.edf", -depth_mm));
    let unturned = analyze(KIND, &from_below, &[]);
    assert!(
        unturned
            .warnings
            .iter()
            .any(|warning| warning.message.contains("Above the target is"))
    );
    let turned = analyze(KIND, &from_below, &[("above_target", "positive")]);
    assert_eq!(borders(&turned, CENTRAL.name), Some((-2.0, 3.0)));
}

#[test]
fn a_site_without_a_depth_is_named_and_measured_and_can_be_given_one() {
    let runs = files(|depth_mm| {
        if depth_mm == 3.0 {
            "last but one.edf".into()
        } else {
            format!("{depth_mm} mm.edf")
        }
    });
    let outcome = analyze(KIND, &runs, &[]);
    assert!(outcome.warns(Code::MissingDepth));
    assert!(value(&outcome, "rms", &central().run(11)) > 2.0 * CENTRAL.quiet_uv);
    assert_eq!(outcome.value("nrms", &central().run(11)), None);
    assert_eq!(borders(&outcome, CENTRAL.name), Some((-2.0, 2.0)));

    let given = analyze(
        KIND,
        &runs,
        &[("depths_mm", "-8,-7,-6,-5,-4,-3,-2,-1,0,1,2,3,4")],
    );
    assert!(given.warnings.is_empty(), "{:?}", given.warnings);
    assert_eq!(borders(&given, CENTRAL.name), Some((-2.0, 3.0)));
    assert!(
        analyze(
            KIND,
            &runs,
            &[("depths_mm", "-8,-7,-6,-5,-4,-3,-2,-1,0,1,2,2,4")]
        )
        .warns(Code::RepeatedDepth)
    );
    assert_eq!(
        refusal(KIND, &runs, &[("depths_mm", "-8,-7")]),
        "bad_setting"
    );
}

#[test]
fn marked_spans_are_sites_and_the_borders_can_be_moved_or_removed() {
    let runs = [descent(&[CENTRAL], &depths_mm(-8, 4), 4)];
    let with =
        |cursors: &str| borders(&analyze(KIND, &runs, &[("cursors", cursors)]), CENTRAL.name);
    assert_eq!(with("entry@Central:-3.2"), Some((-3.0, 3.0)));
    assert_eq!(with("entry@Central:none"), None);

    let marked = analyze(
        KIND,
        &runs,
        &[("condition_spans_s", "-8:0:3,0 mm:24:27,site:30:33")],
    );
    assert_eq!(value(&marked, "sites", ALL), 3.0);
    assert!(
        value(&marked, "rms", &central().at(0.0))
            > 2.0 * value(&marked, "rms", &central().at(-8.0))
    );
    assert!(marked.warns(Code::MissingDepth));
}

#[test]
fn the_move_an_artefact_and_clipping_stay_out_of_the_measures() {
    let clean = Tissue::QUIET.signal(10.0, &mut Random::new(5));
    let mut spoilt = clean.clone();
    spoilt[30_500..33_000]
        .iter_mut()
        .for_each(|value| *value *= 8.0);
    spoilt[46_000..46_040].fill(2000.0);
    let [clean, spoilt] =
        [clean, spoilt].map(|values| analyze(KIND, &[file("-5 mm.edf", values)], &[]));
    let site = central().at(-5.0);
    assert!(spoilt.warns(Code::Clipping) && spoilt.warns(Code::PossibleArtefacts));
    assert_eq!(
        [&clean, &spoilt].map(|outcome| value(outcome, "analysed_time", &site)),
        [2.0, 1.5]
    );
    near(value(&clean, "noise", &site), 10.0, 1.5);
    near(
        value(&spoilt, "rms", &site) / value(&clean, "rms", &site),
        1.0,
        0.03,
    );
}

#[test]
fn tremor_cells_show_in_the_tremor_band() {
    let tissue = Tissue {
        rhythm_hz: Some(5.0),
        ..Tissue::NUCLEUS
    };
    let outcome = analyze(
        KIND,
        &[file("0 mm.edf", tissue.signal(10.0, &mut Random::new(6)))],
        &[],
    );
    let [tremor, beta] =
        ["tremor_share", "beta_share"].map(|name| value(&outcome, name, &central().at(0.0)));
    // Noise alone gives 5% and 18%.
    assert!(tremor > 25.0 && beta < 18.0, "{tremor} and {beta}");
}

#[test]
fn a_low_rate_gives_no_spike_rate_and_an_eeg_s_is_refused() {
    let at = |rate_hz: f64| {
        let waveform = Waveform::new(CENTRAL.name, "uV", rate_hz, Random::new(7).normals(20_000));
        [Recording::in_memory("site", vec![waveform], Vec::new())]
    };
    let outcome = analyze(KIND, &at(6000.0), &[]);
    assert!(outcome.warns(Code::LowRate) && outcome.value("rms", &central()).is_some());
    assert_eq!(outcome.value("spike_rate", &central()), None);
    assert_eq!(refusal(KIND, &at(500.0), &[]), "rate_too_low");
}
