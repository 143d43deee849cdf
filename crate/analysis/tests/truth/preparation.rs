//! What is done to every recording before it is analysed.

use rolandic_analysis::Outcome;
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Progress};
use rolandic_recording::{Event, File, Kind, Recording, Waveform};
use rolandic_signal::moments::{Moments, extent, moving_mean};
use rolandic_signal::random::Random;

use crate::{ALL, analyze, attempt, near, sample, value};

/// A recording that can be spoiled.
#[derive(Clone)]
struct Draft {
    waveforms: Vec<Waveform>,
    events: Vec<Event>,
    /// The channels of the kind that the analysis takes.
    inputs: Vec<usize>,
}

impl Draft {
    fn of(title: &str, kind: Kind) -> Self {
        let recording = sample(title).remove(0);
        let waveform = |(index, channel): (usize, &rolandic_recording::Channel)| {
            let values = recording
                .read(&[index], 0..channel.clock.samples())
                .expect("it is in memory")
                .concat();
            Waveform::new(&channel.name, &channel.unit, channel.rate_hz(), values)
        };
        Self {
            waveforms: recording
                .channels()
                .iter()
                .enumerate()
                .map(waveform)
                .collect(),
            events: recording
                .events(Progress::silent())
                .expect("it is in memory")
                .list
                .clone(),
            inputs: recording.of_kind(kind),
        }
    }

    fn median() -> Self {
        Self::of("Median SEP of both hands", Kind::Eeg)
    }

    fn named(&self, name: &str) -> Recording {
        Recording::in_memory(name, self.waveforms.clone(), self.events.clone())
    }

    fn runs(&self) -> [Recording; 1] {
        [self.named("draft")]
    }

    fn row(&mut self, name: &str) -> &mut Vec<f64> {
        &mut self
            .waveforms
            .iter_mut()
            .find(|waveform| waveform.name == name)
            .expect("the channel exists")
            .values
    }

    /// One more input, on the clock of the first.
    fn add(&mut self, name: &str, at: impl Fn(f64) -> f64) {
        let first = &self.waveforms[self.inputs[0]];
        let values = (0..first.values.len())
            .map(|index| at(index as f64 / first.rate_hz))
            .collect();
        self.waveforms
            .push(Waveform::new(name, "uV", first.rate_hz, values));
    }
}

fn ecg_uv(time_s: f64) -> f64 {
    -1000.0 * (-0.5 * ((time_s % 0.83 - 0.4) / 0.012).powi(2)).exp() + 5.0 * (37.0 * time_s).sin()
}

/// Slow noise, `times` as large as the signal that it is added to.
fn add_noise(values: &mut [f64], times: f64, random: &mut Random) {
    let noise = moving_mean(&random.normals(values.len()), values.len() / 4000);
    let factor = times * Moments::of(values).population_sd() / Moments::of(&noise).population_sd();
    values
        .iter_mut()
        .zip(noise)
        .for_each(|(value, noise)| *value += factor * noise);
}

fn names(outcome: &Outcome, code: Code, word: &str) -> bool {
    outcome
        .warnings
        .iter()
        .any(|warning| warning.code == code && warning.message.contains(word))
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Spoil {
    Dead,
    Empty,
    Noisy,
    Railed,
    Dropout,
    SpareInput,
    Naming,
}

/// Gives the word by which a warning has to name the cause, if one is due.
fn spoil(draft: &mut Draft, spoil: Spoil, victim: usize, random: &mut Random) -> Option<String> {
    let name = draft.waveforms[victim].name.clone();
    let values = &mut draft.waveforms[victim].values;
    match spoil {
        Spoil::Dead => values.fill(3.0),
        Spoil::Empty => values.fill(f64::NAN),
        Spoil::Noisy => add_noise(values, 15.0, random),
        Spoil::Railed => {
            let start = values.len() / 10;
            let rail = 2.0 * extent(values.iter().copied()).1;
            values[start..].fill(rail);
        }
        Spoil::Dropout => {
            let share = 0.3 + 0.1 * random.normal().abs().min(3.0);
            for waveform in &mut draft.waveforms {
                let length = waveform.values.len() as f64;
                waveform.values[(share * length) as usize..((share + 0.15) * length) as usize]
                    .fill(0.0);
            }
            return Some("dropout".into());
        }
        Spoil::SpareInput => {
            draft.add("POL X1", ecg_uv);
            return None;
        }
        Spoil::Naming => {
            let forms = ["{}-A1", "EEG {}-G2", "EEG_{}", "EEG {}-REF"];
            let form = forms[(random.normal().abs() * 1e4) as usize % forms.len()];
            for &index in &draft.inputs {
                draft.waveforms[index].name = form.replace("{}", &draft.waveforms[index].name);
            }
            return None;
        }
    }
    Some(name)
}

/// An analysis, and the measures that make up its conclusion, each with how far it may move.
struct Case {
    kind: &'static str,
    sample: &'static str,
    settings: &'static [(&'static str, &'static str)],
    conclusion: &'static [(&'static str, f64)],
    /// How the channel that carries the conclusion is found among the rows.
    channel: &'static str,
}

const CASES: [Case; 6] = [
    Case {
        kind: "sep",
        sample: "Median SEP of both hands",
        settings: &[("sides", "right"), ("bootstrap", "off")],
        conclusion: &[
            ("n20_latency", 1.0),
            ("n20_uncertain", 0.0),
            ("n20_p30_amplitude", 0.6),
        ],
        channel: "C3'",
    },
    Case {
        kind: "detection",
        sample: "Tibial SEP",
        settings: &[],
        conclusion: &[("response_detected", 0.0)],
        channel: "",
    },
    Case {
        kind: "oddball",
        sample: "Oddball task, stimulator",
        settings: &[],
        conclusion: &[("p300_latency", 30.0), ("p300_mean_amplitude", 1.5)],
        channel: "Pz",
    },
    Case {
        kind: "discharges",
        sample: "Periodic discharges",
        settings: &[],
        conclusion: &[("periodic", 0.0)],
        channel: "",
    },
    Case {
        kind: "dipole",
        sample: "Median SEP of both hands",
        settings: &[
            ("at_ms", "28"),
            ("epoch_ms", "-10,60"),
            ("band_hz", "20,500"),
        ],
        conclusion: &[("dipole_x", 10.0), ("dipole_y", 10.0), ("dipole_z", 10.0)],
        channel: "",
    },
    Case {
        kind: "tremor",
        sample: "Parkinsonian rest tremor",
        settings: &[("scales", "off")],
        conclusion: &[("frequency", 0.2)],
        channel: "right",
    },
];

/// Spoils each way twice, with a seeded choice of the channel and the time.
fn survives(case: &Case) {
    let is_eeg = case.kind != "tremor";
    let clean = Draft::of(case.sample, if is_eeg { Kind::Eeg } else { Kind::Motion });
    let read = |outcome: &Outcome, name: &str| {
        let mut rows = outcome.measures_named(name);
        rows.find(|row| {
            row.of
                .channel
                .as_deref()
                .unwrap_or("")
                .contains(case.channel)
        })
        .map(|row| row.value)
    };
    let before = analyze(case.kind, &clean.runs(), case.settings);
    let ours = [
        Code::FlatChannel,
        Code::NoisyChannel,
        Code::UnusableChannel,
        Code::UnusableSpans,
        Code::NotScalp,
    ];
    assert!(
        !ours.into_iter().any(|code| before.warns(code)),
        "{:?}",
        before.warnings
    );

    // Without one of these, the conclusion is rightly another.
    let needed = ["C3'", "C4'", "Fz", "Cz", "Pz"];
    let victims: Vec<usize> = clean
        .inputs
        .iter()
        .copied()
        .filter(|&index| !needed.contains(&clean.waveforms[index].name.as_str()))
        .collect();
    let mut spoils = vec![
        Spoil::Dead,
        Spoil::Empty,
        Spoil::Railed,
        Spoil::Dropout,
        Spoil::SpareInput,
    ];
    if is_eeg {
        // A sensor has no neighbours to be judged by, and no electrode's name.
        spoils.extend([Spoil::Noisy, Spoil::Naming]);
    }
    let mut random = Random::new(7);
    for &kind in spoils.iter().chain(&spoils) {
        let mut draft = clean.clone();
        let victim = victims[(random.normal().abs() * 1e4) as usize % victims.len()];
        let cause = spoil(&mut draft, kind, victim, &mut random);
        let after = analyze(case.kind, &draft.runs(), case.settings);
        let context = format!(
            "{kind:?} in {}: {:#?}",
            draft.waveforms[victim].name, after.warnings
        );
        if let Some(cause) = cause {
            assert!(
                ours.into_iter().any(|code| names(&after, code, &cause)),
                "{context}"
            );
        }
        for &(name, tolerance) in case.conclusion {
            let moved = read(&before, name)
                .zip(read(&after, name))
                .map(|(before, after)| (before - after).abs());
            assert!(
                moved.is_some_and(|moved| moved <= tolerance),
                "{name} moved by {moved:?} after {context}"
            );
        }
    }
}

#[test]
fn sep_survives_a_spoiled_recording() {
    survives(&CASES[0]);
}

#[test]
fn detection_survives_a_spoiled_recording() {
    survives(&CASES[1]);
}

#[test]
fn oddball_survives_a_spoiled_recording() {
    survives(&CASES[2]);
}

#[test]
fn discharges_survive_a_spoiled_recording() {
    survives(&CASES[3]);
}

#[test]
fn dipole_survives_a_spoiled_recording() {
    survives(&CASES[4]);
}

#[test]
fn tremor_survives_a_spoiled_recording() {
    survives(&CASES[5]);
}

fn line(draft: &Draft, settings: &[(&str, &str)]) -> String {
    let settings: Settings = settings
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect();
    rolandic_analysis::prepare(&draft.named("draft"), &settings, Progress::silent())
        .expect("it can be read")
        .line
}

#[test]
fn a_large_wave_with_a_field_is_no_noise_and_a_suppressed_eeg_is_not_dead() {
    let mut focal = Draft::median();
    let mut wave = focal.row("F3").clone();
    add_noise(&mut wave, 20.0, &mut Random::new(1));
    for (name, share) in [("O2", 1.0), ("P4", 0.2), ("O1", 0.2)] {
        focal
            .row(name)
            .iter_mut()
            .zip(&wave)
            .for_each(|(value, wave)| *value += share * wave);
    }
    assert_eq!(line(&focal, &[]), "24 channels used, and nothing left out.");

    let mut suppressed = Draft::median();
    suppressed
        .waveforms
        .iter_mut()
        .flat_map(|waveform| &mut waveform.values)
        .for_each(|value| *value *= 0.02);
    assert_eq!(
        line(&suppressed, &[]),
        "24 channels used, and nothing left out."
    );

    let mut one_dead = Draft::median();
    one_dead
        .row("O2")
        .iter_mut()
        .for_each(|value| *value *= 0.02);
    assert_eq!(
        line(&one_dead, &[]),
        "23 channels used. Left out: O2 (nearly dead)."
    );
    assert_eq!(
        line(&one_dead, &[("kept_channels", "O2")]),
        "24 channels used, and nothing left out."
    );
}

#[test]
fn a_channel_that_swings_against_its_rails_is_left_out() {
    let mut draft = Draft::median();
    draft
        .row("O2")
        .iter_mut()
        .for_each(|value| *value = (4.0 * *value).clamp(-15.0, 15.0));
    assert!(
        line(&draft, &[]).contains("O2 (railed)"),
        "{}",
        line(&draft, &[])
    );
}

#[test]
fn a_quiet_sensor_on_a_coarse_converter_has_no_dropouts() {
    let mut random = Random::new(1);
    let slow = moving_mean(&random.normals(6000), 150);
    let waveforms = vec![Waveform::new(
        "Acc x",
        "mg",
        100.0,
        slow.iter()
            .map(|value| 4.0 * (8.0 * value).round())
            .collect(),
    )];
    let draft = Draft {
        waveforms,
        events: Vec::new(),
        inputs: vec![0],
    };
    assert_eq!(line(&draft, &[]), "1 channel used, and nothing left out.");
}

#[test]
fn an_ecg_and_a_counter_are_known_by_their_samples_even_where_nothing_has_a_name() {
    let mut draft = Draft::median();
    draft.waveforms.truncate(8);
    for (index, waveform) in draft.waveforms.iter_mut().enumerate() {
        waveform.name = format!("Input {index}");
    }
    draft.add("Input 8", ecg_uv);
    draft.add("Input 9", |time_s| (time_s * 2000.0).round() % 256.0);
    assert_eq!(
        line(&draft, &[]),
        "8 channels used. Left out: Input 8 (an ECG), Input 9 (a counter)."
    );
}

#[test]
fn spare_inputs_among_electrodes_are_named_and_can_be_kept() {
    let mut draft = Draft::median();
    for name in ["EEG 26-REF", "A2-A1"] {
        draft.add(name, |time_s| 20.0 * (60.0 * time_s).sin());
    }
    let outcome = analyze("detection", &draft.runs(), &[]);
    assert!(names(&outcome, Code::NotScalp, "EEG 26-REF, A2-A1"));
    assert_eq!(outcome.value("epochs", &ALL.channel("A2-A1")), None);
    let kept = analyze("detection", &draft.runs(), &[("kept_channels", "A2-A1")]);
    assert!(kept.value("epochs", &ALL.channel("A2-A1")).is_some());
}

#[test]
fn a_reference_that_the_names_tell_is_a_channel_of_zeros() {
    let clean = Draft::median();
    let mut draft = clean.clone();
    let reference = draft.row("Fz").clone();
    draft.waveforms.retain(|waveform| waveform.name != "Fz");
    for waveform in &mut draft.waveforms[..clean.inputs.len() - 1] {
        waveform.name = format!("EEG {}-Fz", waveform.name);
        waveform
            .values
            .iter_mut()
            .zip(&reference)
            .for_each(|(value, level)| *value -= level);
    }
    let read = |kind: &str, draft: &Draft, name: &str, settings: &[(&str, &str)]| {
        let outcome = analyze(kind, &draft.runs(), settings);
        outcome
            .measures_named(name)
            .next()
            .map(|row| row.value)
            .expect("it is measured")
    };
    for (case, name) in [(&CASES[0], "n20_p30_amplitude"), (&CASES[4], "dipole_x")] {
        near(
            read(case.kind, &draft, name, case.settings),
            read(case.kind, &clean, name, case.settings),
            0.05,
        );
    }
}

#[test]
fn nothing_from_a_bad_mark_or_across_a_join_reaches_a_kept_sample() {
    let settings = [("scales", "off")];
    let clean = Draft::of("Essential tremor", Kind::Motion);
    let power = |draft: &Draft| {
        let outcome = analyze("tremor", &draft.runs(), &settings);
        outcome
            .measures_named("total_power")
            .next()
            .map(|row| row.value)
            .expect("it is measured")
    };
    let sensor = clean.inputs[0];
    let at = (20.0 * clean.waveforms[sensor].rate_hz) as usize;
    let size = 500.0 * Moments::of(&clean.waveforms[sensor].values).population_sd();

    let mut knocked = clean.clone();
    knocked.waveforms[sensor].values[at + 5] += 10.0 * size;
    assert!(power(&knocked) > 2.0 * power(&clean));
    knocked.events.push(Event {
        onset_s: 20.0,
        duration_s: 0.5,
        label: "BAD_knock".into(),
    });
    near(power(&knocked) / power(&clean), 1.0, 0.1);

    let mut joined = clean.clone();
    joined.waveforms[sensor].values[at..]
        .iter_mut()
        .for_each(|value| *value += size);
    assert!(power(&joined) > 2.0 * power(&clean));
    joined.events.push(Event::at(20.0, "boundary"));
    near(power(&joined) / power(&clean), 1.0, 0.1);
}

#[test]
fn a_dropout_can_be_kept() {
    let mut draft = Draft::median();
    draft.row("O2")[20_000..24_000].fill(0.0);
    assert_eq!(
        line(&draft, &[]),
        "24 channels used. Left out: 2.0 s in 1 span (a dropout or railing)."
    );
    assert_eq!(
        line(&draft, &[("kept_spans_s", "10:12")]),
        "24 channels used, and nothing left out."
    );
}

#[test]
fn the_same_recording_under_two_names_counts_once_and_later_runs_keep_their_settings() {
    let draft = Draft::median();
    let left = sample("Median SEP of both hands").remove(2);
    let runs = [draft.named("a"), draft.named("copy"), left];
    let outcome = analyze(
        "sep",
        &runs,
        &[
            ("sides", "right,right,left"),
            ("bad_spans_s", "0:10:3"),
            ("bootstrap", "off"),
        ],
    );
    assert!(names(
        &outcome,
        Code::RepeatedRecording,
        "copy holds the same recording as a"
    ));
    assert_eq!(value(&outcome, "stimuli", &ALL.condition("right")), 250.0);
    assert_eq!(value(&outcome, "stimuli", &ALL.condition("left")), 205.0);
}

#[test]
fn an_outcomes_decisions_hold_for_its_own_files_alone() {
    let open = |index: usize| {
        let (name, bytes) = rolandic_simulate::as_edf(&sample("Median SEP of both hands")[index])
            .expect("it can be written");
        Recording::open(
            &File::new(&name, bytes),
            &Vec::new(),
            &Settings::new(),
            Progress::silent(),
        )
        .expect("it can be read")
    };
    let first = analyze(
        "dipole",
        &[open(0)],
        &[("bad_spans_s", "0:10"), ("epoch_ms", "-10,60")],
    );
    let with = |settings: &Settings, index: usize| {
        let analysis = rolandic_analysis::find("dipole").expect("it exists");
        analysis
            .analyze(&[&open(index)], settings, &Vec::new(), Progress::silent())
            .expect("it runs")
            .outcome
    };
    assert_eq!(value(&with(&first.settings, 0), "trials", ALL), 205.0);

    let other = with(&first.settings, 1);
    assert_eq!(value(&other, "trials", ALL), 250.0);
    assert_eq!(other.settings["epoch_ms"], first.settings["epoch_ms"]);
    assert!(names(&other, Code::ForeignDecisions, "Bad spans"));

    let mut changed = first.settings.clone();
    changed.insert("bad_spans_s".into(), "0:20".into());
    assert_eq!(value(&with(&changed, 1), "trials", ALL), 158.0);
}

#[test]
fn marks_beside_a_recording_apply_to_it_and_to_no_other() {
    let marks = |text: &str| vec![File::new("draft.marks.json", text.as_bytes().to_vec())];
    let own = r#"{"rolandic_marks": 1, "recording": "draft", "bad_channels": ["O2"], "bad_spans": [{"start_s": 0, "end_s": 10}]}"#;
    let run = |settings: &[(&str, &str)], text: &str| {
        attempt(
            "dipole",
            &Draft::median().runs(),
            &[&[("epoch_ms", "-10,60")], settings].concat(),
            marks(text),
        )
    };
    let marked = run(&[], own).unwrap();
    assert_eq!(value(&marked, "trials", ALL), 205.0);
    assert!(marked.methods.contains("marked as bad: O2"));
    assert_eq!(
        value(&run(&[("marks", "off")], own).unwrap(), "trials", ALL),
        250.0
    );

    let foreign = run(
        &[("marks", "draft.marks.json")],
        &own.replace("\"draft\"", "\"other.edf\""),
    )
    .unwrap();
    assert_eq!(value(&foreign, "trials", ALL), 250.0);
    assert!(names(&foreign, Code::ForeignDecisions, "other.edf"));
    assert_eq!(run(&[], "{").unwrap_err().code, Code::DamagedFile);
}
