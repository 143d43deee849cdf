//! `eyes`, on eyes whose movements are known.

use rolandic_analysis::Outcome;
use rolandic_common::{Code, Progress};
use rolandic_recording::{Recording, Waveform};
use rolandic_signal::random::Random;
use rolandic_simulate::eyes::{Examination, Eyes, HORIZONTAL_UV_PER_DEGREE};
use rolandic_simulate::noise;

use crate::{ALL, analyze, near, refusal, sample, value};

/// The median of the simulated steps.
const STEP_DEG: f64 = 15.0;

fn of(recording: Recording, settings: &[(&str, &str)]) -> Outcome {
    analyze("eyes", &[recording], settings)
}

/// The same recording after `change` has had its channels, with or without its markers.
fn changed(
    recording: &Recording,
    keeps_markers: bool,
    change: impl FnOnce(&mut Vec<Waveform>),
) -> Recording {
    let waveform = |index: usize| {
        let channel = &recording.channels()[index];
        let values = recording
            .read(&[index], 0..channel.clock.samples())
            .expect("it is in memory")
            .concat();
        Waveform::new(&channel.name, &channel.unit, channel.rate_hz(), values)
    };
    let mut waveforms = (0..recording.channels().len()).map(waveform).collect();
    change(&mut waveforms);
    let mut events = recording
        .events(Progress::silent())
        .expect("it is in memory")
        .list
        .clone();
    events.retain(|_| keeps_markers);
    Recording::in_memory("changed", waveforms, events)
}

#[track_caller]
fn expect_saccades(outcome: &Outcome, eyes: Eyes) {
    assert_eq!(miss(outcome, eyes), None);
}

/// What was found, unless latency, peak velocity and gain are all near their truths.
fn miss(outcome: &Outcome, eyes: Eyes) -> Option<String> {
    let found = ["saccade_latency", "saccade_peak_velocity", "saccade_gain"]
        .map(|name| value(outcome, name, ALL));
    let [latency_ms, peak_velocity, gain] = found;
    let is_near = (latency_ms - eyes.latency_ms).abs() <= 10.0
        && (peak_velocity / eyes.peak_velocity(eyes.gain * STEP_DEG) - 1.0).abs() <= 0.1
        && (gain - eyes.gain).abs() <= 0.05;
    (!is_near).then(|| format!("{found:?} in {} for {eyes:?}", outcome.inputs[0].name))
}

#[test]
fn latency_peak_velocity_and_gain_are_recovered_for_quick_and_slow_saccades_of_several_shapes() {
    let mut misses = Vec::new();
    for plateau in [520.0, 200.0, 90.0, 50.0] {
        for (seed, powers) in (1..).zip([(1.0, 1.0), (1.5, 2.0), (2.0, 2.0), (1.2, 2.4)]) {
            let eyes = Eyes {
                plateau,
                powers,
                rate_hz: [250.0, 500.0][seed as usize % 2],
                ..Eyes::HEALTHY
            };
            let examination = Examination::new(eyes).calibration().steps();
            misses.extend(miss(
                &of(examination.as_tracker("tracker", 0.05, seed), &[]),
                eyes,
            ));
            misses.extend(miss(&of(examination.as_eog("eog", None, seed), &[]), eyes));
        }
    }
    assert!(misses.is_empty(), "{misses:#?}");
}

#[test]
fn pursuit_gain_is_recovered_between_the_catch_up_saccades() {
    for pursuit_gain in [1.0, 0.85, 0.6, 0.3] {
        let eyes = Eyes {
            pursuit_gain,
            ..Eyes::HEALTHY
        };
        let examination = Examination::new(eyes).calibration().pursuit();
        for recording in [
            examination.as_tracker("tracker", 0.05, 1),
            examination.as_eog("eog", None, 2),
        ] {
            let outcome = of(recording, &[]);
            for direction in [ALL.clone(), ALL.condition("left"), ALL.condition("right")] {
                near(
                    value(&outcome, "pursuit_gain", &direction),
                    pursuit_gain,
                    0.05,
                );
            }
            assert_eq!(value(&outcome, "nystagmus", ALL), 0.0);
        }
    }
}

#[test]
fn the_samples_give_their_truths() {
    let healthy = analyze("eyes", &sample("Eye movements"), &[]);
    expect_saccades(&healthy, Eyes::HEALTHY);
    let counts = [
        "antisaccade_errors",
        "square_wave_jerks",
        "blinks",
        "nystagmus",
        "ac_coupled",
    ];
    assert_eq!(
        counts.map(|name| value(&healthy, name, ALL)),
        [20.0, 3.0, 5.0, 0.0, 0.0]
    );
    near(
        value(&healthy, "main_sequence_velocity", ALL) / Eyes::HEALTHY.plateau,
        1.0,
        0.1,
    );
    assert!(healthy.warnings.is_empty(), "{:?}", healthy.warnings);

    let slow = analyze("eyes", &sample("Slow saccades"), &[]);
    expect_saccades(&slow, Eyes::SLOW);
    near(
        value(&slow, "pursuit_gain", ALL),
        Eyes::SLOW.pursuit_gain,
        0.05,
    );
    assert_eq!(value(&slow, "nystagmus", ALL), 1.0);
    near(
        value(&slow, "slow_phase_velocity", &ALL.condition("right")),
        6.0,
        0.6,
    );
}

#[test]
fn without_a_calibration_there_are_only_times_and_counts() {
    let eog = || {
        Examination::new(Eyes::HEALTHY)
            .steps()
            .pursuit()
            .as_eog("eog", None, 3)
    };
    let outcome = of(eog(), &[]);
    assert!(outcome.warns(Code::Uncalibrated));
    near(value(&outcome, "saccade_latency", ALL), 200.0, 10.0);
    assert_eq!(value(&outcome, "blinks", ALL), 2.0);
    assert!(
        outcome
            .measures
            .iter()
            .all(|row| !row.unit.contains("deg") && !row.name.contains("gain"))
    );

    let stated = HORIZONTAL_UV_PER_DEGREE.to_string();
    expect_saccades(
        &of(eog(), &[("horizontal_per_degree", &stated)]),
        Eyes::HEALTHY,
    );
    assert!(
        of(eog(), &[("horizontal_per_degree", &format!("-{stated}"))])
            .warns(Code::InvertedPolarity)
    );
}

#[test]
fn ac_coupling_is_named_and_costs_pursuit_and_nystagmus_but_not_the_saccades() {
    let examination = Examination::new(Eyes::HEALTHY)
        .calibration()
        .steps()
        .pursuit()
        .nystagmus(12.0);
    for time_constant_s in [0.5, 1.6] {
        let outcome = of(examination.as_eog("eog", Some(time_constant_s), 4), &[]);
        assert!(outcome.warns(Code::AcCoupled));
        assert_eq!(outcome.value("pursuit_gain", ALL), None);
        assert_eq!(outcome.value("nystagmus", ALL), None);
        near(value(&outcome, "saccade_latency", ALL), 200.0, 10.0);
        assert!(
            outcome
                .measure("saccade_peak_velocity", ALL)
                .unwrap()
                .doubt
                .is_some()
        );
    }
    let direct = of(examination.as_eog("eog", None, 4), &[]);
    assert!(!direct.warns(Code::AcCoupled));
    assert_eq!(value(&direct, "nystagmus", ALL), 1.0);
    near(value(&direct, "slow_phase_velocity", ALL), 12.0, 1.2);
}

#[test]
fn lost_gaze_is_named_and_makes_no_saccades() {
    let whole = Examination::new(Eyes::HEALTHY)
        .steps()
        .as_tracker("tracker", 0.03, 5);
    for lost in [f64::NAN, 0.0] {
        // For 0.4 s of each hold, when the eye is still.
        let holed = changed(&whole, true, |waveforms| {
            for waveform in waveforms {
                for hold in waveform.values.chunks_exact_mut(1000) {
                    hold[600..800].fill(lost);
                }
            }
        });
        let outcome = of(holed, &[]);
        assert!(outcome.warns(Code::LostGaze));
        expect_saccades(&outcome, Eyes::HEALTHY);
        assert_eq!(
            value(&outcome, "saccades", ALL),
            value(&of(changed(&whole, true, |_| ()), &[]), "saccades", ALL)
        );
    }
}

#[test]
fn a_clipped_eog_is_named_and_unnamed_channels_are_told_apart_by_their_blinks() {
    let eog = Examination::new(Eyes::HEALTHY)
        .calibration()
        .steps()
        .as_eog("eog", None, 9);
    let random = &mut Random::new(9);
    let clipped = changed(&eog, true, |waveforms| {
        for value in &mut waveforms[0].values {
            *value = value.min(290.0 + 0.2 * random.uniform());
        }
    });
    assert!(of(clipped, &[]).warns(Code::Clipping));

    let unnamed = changed(&eog, true, |waveforms| {
        waveforms.reverse();
        waveforms[0].name = "EOG1".into();
        waveforms[1].name = "EOG2".into();
    });
    let outcome = of(unnamed, &[]);
    assert!(outcome.warns(Code::GuessedChannel));
    expect_saccades(&outcome, Eyes::HEALTHY);
    assert!(outcome.measure("blinks", ALL).unwrap().doubt.is_some());
}

#[test]
fn a_low_rate_gives_no_peak_velocity_and_a_far_lower_one_is_refused() {
    let at = |rate_hz: f64| {
        let eyes = Eyes {
            rate_hz,
            ..Eyes::HEALTHY
        };
        Examination::new(eyes)
            .steps()
            .as_tracker("tracker", 0.05, 6)
    };
    let outcome = of(at(60.0), &[]);
    assert!(outcome.warns(Code::LowRate));
    assert_eq!(outcome.value("saccade_peak_velocity", ALL), None);
    near(value(&outcome, "saccade_gain", ALL), 0.92, 0.05);
    near(
        value(&outcome, "saccade_latency", ALL),
        200.0,
        1000.0 / 60.0,
    );
    assert_eq!(refusal("eyes", &[at(15.0)], &[]), "rate_too_low");
}

#[test]
fn a_channel_gives_the_target_as_markers_do() {
    let marked = Examination::new(Eyes::HEALTHY)
        .steps()
        .as_tracker("tracker", 0.05, 7);
    let events = marked.events(Progress::silent()).unwrap().list.clone();
    let with_channel = changed(&marked, false, |waveforms| {
        let mut values = vec![0.0; waveforms[0].values.len()];
        for event in &events {
            if let Some(place) = event.label.strip_prefix("Target/x=") {
                values[(event.onset_s * 500.0) as usize..]
                    .fill(place.split(' ').next().unwrap().parse().unwrap());
            }
        }
        waveforms.push(Waveform::new("Target x", "deg", 500.0, values));
    });
    assert_eq!(of(with_channel, &[]).measures, of(marked, &[]).measures);
}

#[test]
fn eeg_and_bursts_of_muscle_are_no_eye_movements() {
    let random = &mut Random::new(8);
    let mut channel = |name: &str| {
        let mut values = noise::band(0.5, 12.0, 250.0, 12.0, 30_000, random);
        for start in (1000..29_000).step_by(2000) {
            noise::add(
                &mut values[start..],
                1.0,
                &noise::band(20.0, 100.0, 250.0, 60.0, 150, random),
            );
        }
        Waveform::new(name, "uV", 250.0, values)
    };
    let outcome = of(
        Recording::in_memory("still", vec![channel("HEOG"), channel("VEOG")], Vec::new()),
        &[],
    );
    assert_eq!(
        ["saccades", "blinks", "nystagmus"].map(|name| value(&outcome, name, ALL)),
        [0.0; 3]
    );
}
