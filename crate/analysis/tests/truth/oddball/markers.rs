//! Guessing the roles of the markers.

use rolandic_analysis::Outcome;
use rolandic_common::Code;
use rolandic_signal::random::Random;
use rolandic_simulate::eeg::Eeg;

use super::of;

/// Each label as often as it says, in a random order.
fn shuffled(counts: &[(&'static str, usize)]) -> Vec<&'static str> {
    let mut labels: Vec<&str> = counts
        .iter()
        .flat_map(|&(label, count)| vec![label; count])
        .collect();
    Random::new(1).shuffle(&mut labels);
    labels
}

/// Of noise with a marker about every half second.
fn analysed(labels: &[&str], settings: &[(&str, &str)]) -> Outcome {
    let mut eeg = Eeg::new(&[], &["Pz"], 100.0, 0.5 * labels.len() as f64 + 4.0, 1);
    eeg.rows[0] = eeg.random.normals(eeg.rows[0].len());
    for (place, label) in labels.iter().enumerate() {
        let jitter_s = 0.1 * eeg.random.uniform();
        eeg.mark(1.0 + 0.5 * place as f64 + jitter_s, label);
    }
    of(eeg, settings)
}

/// The targets, standards and presses, as in `2 | 1,3 | 9`.
fn roles(outcome: &Outcome) -> String {
    let joined = |key: &str| {
        let labels = outcome.settings[key]
            .as_array()
            .expect("it is a list")
            .iter();
        let mut labels: Vec<&str> = labels
            .map(|label| label.as_str().expect("it is text"))
            .collect();
        labels.sort_unstable();
        labels.join(",")
    };
    ["target", "standard", "response"].map(joined).join(" | ")
}

#[test]
fn markers_of_rest_and_practice_are_neither_however_many_they_are() {
    let task = shuffled(&[("80", 100), ("70", 25)]);
    let labels = [
        ["3", "4"].repeat(150),
        vec!["180"; 10],
        task.clone(),
        ["3", "4"].repeat(20),
        task,
    ]
    .concat();
    let outcome = analysed(&labels, &[]);
    assert_eq!(roles(&outcome), "70 | 80 | ");
    assert!(outcome.warns(Code::OtherBlock) && !outcome.warns(Code::GuessedEvents));
}

#[test]
fn a_marker_of_every_trial_is_no_standard() {
    let stimuli = shuffled(&[("1", 80), ("2", 20)]);
    let labels: Vec<&str> = stimuli
        .into_iter()
        .flat_map(|label| ["cross", label])
        .collect();
    assert_eq!(roles(&analysed(&labels, &[])), "2 | 1 | ");
}

#[test]
fn names_tell_a_target_from_a_novel_sound_and_from_a_non_target() {
    let labels = shuffled(&[("NonTarget", 100), ("Target", 20), ("Novel", 15)]);
    assert_eq!(roles(&analysed(&labels, &[])), "Target | NonTarget | ");
}

#[test]
fn targets_that_are_marked_apart_for_being_missed_are_targets_too() {
    let stimuli = shuffled(&[
        ("standard", 100),
        ("oddball_with_response", 20),
        ("oddball", 2),
        ("noise", 20),
    ]);
    let mut labels = Vec::new();
    for label in stimuli {
        labels.push(label);
        if label.ends_with("response") {
            labels.push("response");
        }
    }
    assert_eq!(
        roles(&analysed(&labels, &[])),
        "oddball,oddball_with_response | standard | response"
    );
}

#[test]
fn the_presses_of_another_task_do_not_leave_the_targets_unanswered() {
    let labels = [
        ["go", "Response"].repeat(30),
        shuffled(&[("1", 80), ("2", 20)]),
    ]
    .concat();
    assert_eq!(roles(&analysed(&labels, &[])), "2 | 1 | ");
}

#[test]
fn of_two_rare_numbers_the_target_is_a_stated_guess_and_a_chosen_one_gets_its_standards() {
    let labels = shuffled(&[("1", 100), ("2", 20), ("3", 15)]);
    assert!(analysed(&labels, &[]).warns(Code::GuessedEvents));
    assert_eq!(roles(&analysed(&labels, &[("target", "2")])), "2 | 1 | ");
}
