//! The tables beside the figures.

use rolandic_analysis::oddball::{Change, Condition, OddballResult, Role, Split};
use rolandic_common::text::{amount, capitalised};

use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::presentation::interval;
use crate::screens::titled;

fn role_name(role: Role) -> &'static str {
    match role {
        Role::Target => "Target",
        Role::Standard => "Standard",
    }
}

fn add_change(panel: &mut Panel, label: &str, change: Option<Change>, unit: &str) {
    let Some(change) = change else { return };
    let ends = change.difference.interval;
    let cells = [
        label.into(),
        amount(change.first, unit),
        amount(change.second, unit),
        amount(change.difference.value, unit),
        ends.map(|ends| interval(ends, unit)).unwrap_or_default(),
    ];
    panel.row(cells, Vec::new());
}

pub fn differences(result: &OddballResult) -> Panel {
    let (Some(comparison), [first, second]) = (&result.comparison, &result.conditions[..]) else {
        return Panel::default();
    };
    let first = first.of.words();
    let second = second.of.words();
    let titles = [
        format!("Measure, in {}", result.leading_channel),
        capitalised(&first),
        capitalised(&second),
        capitalised(&format!("{second} − {first}")),
        "95% interval".into(),
    ];
    let mut panel = Panel::new("The two conditions", titles).leading().note(
        "The intervals are over this person's trials, and say nothing of another day or person. A peak is compared only if it is clear in both.",
    );
    let mut channels = comparison.channels.iter();
    if let Some(changes) = channels.find(|own| own.channel == result.leading_channel) {
        for (name, peak) in [("P200", changes.p200), ("P300", changes.p300)] {
            let Some(peak) = peak.filter(|peak| peak.is_clear) else {
                continue;
            };
            add_change(
                &mut panel,
                &format!("{name} latency"),
                Some(peak.latency_ms),
                "ms",
            );
            add_change(
                &mut panel,
                &format!("{name} amplitude"),
                Some(peak.amplitude_uv),
                "uV",
            );
        }
        add_change(&mut panel, "P300 mean amplitude", changes.mean_uv, "uV");
    }
    add_change(&mut panel, "Reaction time", comparison.reaction_ms, "ms");
    add_change(
        &mut panel,
        "Press duration",
        comparison.press_duration_ms,
        "ms",
    );
    add_change(&mut panel, "Valid responses", comparison.valid_percent, "%");
    add_change(&mut panel, "False responses", comparison.false_percent, "%");
    panel
}

pub fn split(result: &OddballResult) -> Panel {
    let mut panel = Panel::new("The P300 is split", ["Of", "Measured", "The other peak"]).leading();
    for condition in &result.conditions {
        let peak = condition.leading().and_then(|waves| waves.p300.as_ref());
        let Some(peak) = peak.filter(|peak| peak.is_clear) else {
            continue;
        };
        let Some(other) = peak.alternative else {
            continue;
        };

        // A choice is offered if it would measure the other peak.
        let choice = match result.split {
            Split::Later if other.amplitude_uv > peak.amplitude_uv => Some(Split::Taller),
            Split::Taller if other.latency_ms > peak.latency_ms.value => Some(Split::Later),
            _ => None,
        };
        let action = choice
            .map(|choice| Action::set(format!("Measure the {choice}"), "split", choice.word()));
        let cells = [
            condition.of.channel(&result.leading_channel).words(),
            amount(peak.latency_ms.value, "ms"),
            amount(other.latency_ms, "ms"),
        ];
        panel.row(cells, Vec::from_iter(action));
    }
    panel
}

pub fn roles(result: &OddballResult) -> Panel {
    let mut panel = Panel::new(
        "What was averaged",
        ["Role", "Markers", "Occur", "Answered", "Rejected"],
    );
    for condition in &result.conditions {
        let performance = &condition.performance;
        for (role, labels, answers) in [
            (Role::Target, &result.target_labels, &performance.targets),
            (
                Role::Standard,
                &result.standard_labels,
                &performance.standards,
            ),
        ] {
            let cells = [
                titled(role_name(role), &condition.of),
                labels.join(", "),
                answers.stimuli.to_string(),
                answers
                    .percent
                    .map_or("–".into(), |percent| amount(percent.value, "%")),
                condition.rejected_count(role).to_string(),
            ];
            panel.row(cells, Vec::new());
        }
    }
    panel
}

/// The rejected trials, the targets first, and where they lie on the traces.
pub fn rejected(conditions: &[Condition]) -> (Panel, Vec<TraceSpan>) {
    let mut trials = Vec::new();
    for condition in conditions {
        trials.extend(
            condition
                .rejected
                .iter()
                .map(|trial| (&condition.of, trial)),
        );
    }
    trials.sort_by_key(|(_, trial)| trial.role == Role::Standard);

    let mut panel = Panel::new(
        "Rejected trials",
        ["Trial", "At", "Worst channel", "Reached"],
    );
    let mut spans = Vec::new();
    for (of, trial) in trials {
        let span = TraceSpan {
            run: trial.run.unwrap_or(0),
            start_s: trial.epoch_s.start,
            end_s: trial.epoch_s.end,
            label: "Rejected".into(),
        };
        let cells = [
            titled(
                role_name(trial.role),
                &trial.run.map_or(of.clone(), |run| of.run(run)),
            ),
            format!("{:.1} s", trial.onset_s),
            trial.channel.clone(),
            trial
                .reached_uv
                .map_or("Missing samples".into(), |reached_uv| {
                    amount(reached_uv, "uV")
                }),
        ];
        panel.row(cells, vec![Action::new("Show", Act::Show(span.clone()))]);
        spans.push(span);
    }
    (panel, spans)
}
