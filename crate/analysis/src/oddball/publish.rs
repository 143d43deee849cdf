//! The sentence and the public names of `oddball`.

use rolandic_common::text::{amount, capitalised};

use super::{
    Averages, Change, ChannelWaves, Comparison, Condition, Detail, OddballResult, Part, Peak,
    Performance, Role,
};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers};

/// Why a measure is passed over by limits and statistics.
const NO_P300: &str = "no P300 was found";
const UNDECIDED: &str = "the P300 is undecided";
const UNCERTAIN: &str = "uncertain peak";

impl Publish for OddballResult {
    fn summary(&self) -> String {
        let sentences = self
            .conditions
            .iter()
            .map(|condition| self.sentence(condition));
        sentences.collect::<Vec<_>>().join(" ")
    }

    fn publish(&self, sheet: &mut Sheet) {
        for condition in &self.conditions {
            performance(&condition.performance, &condition.of, sheet);
            rejections(condition, sheet);
            verdict(
                condition,
                &condition.of.channel(&self.leading_channel),
                sheet,
            );
            if let Some(own) = &condition.averages {
                averages(own, condition, sheet);
            }
        }
        if let Some(comparison) = &self.comparison {
            differences(comparison, sheet);
        }
        sheet.cap(&self.cap);
    }
}

impl OddballResult {
    fn sentence(&self, condition: &Condition) -> String {
        let channel = &self.leading_channel;
        let peak = condition.leading().and_then(|waves| waves.p300.as_ref());
        let mut sentence = match (&condition.p300, peak) {
            (Finding::Present(_), Some(peak)) => format!(
                "P300 at {} and {} in {channel}",
                amount(peak.latency_ms.value, "ms"),
                amount(peak.amplitude_uv, "uV")
            ),
            (Finding::Present(found), None) => format!(
                "targets exceed standards by {} in {channel}, but their average has no peak to read as the P300",
                amount(found.difference_uv, "uV")
            ),
            (Finding::Absent(none), _) => format!(
                "no P300 was found in {channel} from {} ms, where targets {} above the standards would probably have shown",
                self.search_ms,
                amount(none.detectable_uv, "uV")
            ),
            (Finding::Undecided(reason), _) => {
                format!("the P300 in {channel} is undecided, because {reason}")
            }
        };
        if let Some(name) = &condition.of.condition {
            sentence = format!("{name}: {sentence}");
        }
        if let Some(reaction) = condition.performance.reaction_ms {
            sentence += &format!("; reaction time {}", amount(reaction.value, "ms"));
        }
        capitalised(&sentence) + "."
    }
}

fn performance(performance: &Performance, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.count("targets", of, performance.targets.stimuli);
    sheet.optional("valid_responses", of, performance.targets.percent, "%");
    sheet.count("standards", of, performance.standards.stimuli);
    sheet.optional("false_responses", of, performance.standards.percent, "%");
    sheet.optional("reaction_time", of, performance.reaction_ms, "ms");
    sheet.optional("press_duration", of, performance.press_duration_ms, "ms");
    if !performance.reaction_times_ms.is_empty() {
        let numbers = (1..).map(f64::from);
        let curve: Curve = numbers
            .zip(performance.reaction_times_ms.iter().copied())
            .collect();
        sheet.curve("reaction_times", of, &curve, Units { x: "", y: "ms" });
    }
}

fn rejections(condition: &Condition, sheet: &mut Sheet) {
    for trial in &condition.rejected {
        let name = match trial.role {
            Role::Target => "rejected_target",
            Role::Standard => "rejected_standard",
        };
        let mut of = condition.of.channel(&trial.channel).at(trial.onset_s);
        if let Some(run) = trial.run {
            of = of.run(run);
        }
        sheet.optional(name, &of, trial.reached_uv, "uV");
    }
    sheet.count(
        "rejected_targets",
        &condition.of,
        condition.rejected_count(Role::Target),
    );
    sheet.count(
        "rejected_standards",
        &condition.of,
        condition.rejected_count(Role::Standard),
    );
}

fn verdict(condition: &Condition, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.finding("p300_detected", &condition.of, &condition.p300);
    sheet.optional("p300_p", of, condition.p_value, "");
    if let Finding::Absent(none) = &condition.p300 {
        sheet.measure("p300_detectable_amplitude", of, none.detectable_uv, "uV");
    }
}

fn averages(averages: &Averages, whole: &Condition, sheet: &mut Sheet) {
    let condition = &whole.of;
    let p300_doubt = match whole.p300 {
        Finding::Present(_) => None,
        Finding::Absent(_) => Some(NO_P300),
        Finding::Undecided(_) => Some(UNDECIDED),
    };
    for waves in &averages.channels {
        let of = condition.channel(&waves.channel);
        sheet.count("trials", &of, averages.trials);
        channel(waves, p300_doubt, &of, sheet);
    }
    detail(
        &averages.detail,
        &condition.channel(&averages.leading().channel),
        sheet,
    );
    sheet.channel_curves("uncorrected", condition, &averages.uncorrected, Units::WAVE);
}

fn channel(waves: &ChannelWaves, p300_doubt: Option<&str>, of: &Qualifiers, sheet: &mut Sheet) {
    for (name, found, doubt) in [
        ("p200", &waves.p200, None),
        ("p300", &waves.p300, p300_doubt),
    ] {
        let Some(found) = found else { continue };
        let doubt = doubt.or((!found.is_clear).then_some(UNCERTAIN));
        sheet.doubting(doubt, |sheet| peak(name, found, of, sheet));
        sheet.flag(&format!("{name}_uncertain"), of, !found.is_clear);
    }
    if let Some(window) = &waves.window {
        sheet.measure("p300_mean_amplitude", of, window.mean_uv, "uV");
        sheet.measure("p300_measurement_error", of, window.error_uv, "uV");
        sheet.doubting(p300_doubt, |sheet| {
            sheet.optional("p300_area_latency", of, window.area_latency_ms, "ms");
        });
        sheet.optional("p300_effect", of, window.effect_uv, "uV");
    }
    sheet.curve("target", of, &waves.target, Units::WAVE);
    if let Some(standard) = &waves.standard {
        sheet.curve("standard", of, standard, Units::WAVE);
    }
}

fn peak(name: &str, peak: &Peak, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure(&format!("{name}_latency"), of, peak.latency_ms, "ms");
    sheet.measure(&format!("{name}_amplitude"), of, peak.amplitude_uv, "uV");
    if let Some(other) = peak.alternative {
        sheet.measure(
            &format!("{name}_latency_alternative"),
            of,
            other.latency_ms,
            "ms",
        );
        sheet.measure(
            &format!("{name}_amplitude_alternative"),
            of,
            other.amplitude_uv,
            "uV",
        );
    }
}

fn detail(detail: &Detail, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.curve("target_error", of, &detail.target_error, Units::WAVE);
    if let Some(errors) = &detail.standard_error {
        sheet.curve("standard_error", of, errors, Units::WAVE);
    }
    for trial in &detail.single_trials {
        sheet.curve("trial", &of.at(trial.rank as f64), &trial.wave, Units::WAVE);
    }
    sheet.curve(
        "trial_reaction",
        of,
        &detail.presses,
        Units { x: "ms", y: "" },
    );
    for (part, wave) in &detail.repeats {
        let of = match *part {
            Part::Run(run) => of.run(run),
            Part::FirstHalf => of.at(1.0),
            Part::SecondHalf => of.at(2.0),
        };
        sheet.curve("repeat", &of, wave, Units::WAVE);
    }
}

fn difference(name: &str, of: &Qualifiers, change: Option<Change>, unit: &str, sheet: &mut Sheet) {
    let estimate = change.map(|change| change.difference);
    sheet.optional(&format!("{name}_difference"), of, estimate, unit);
}

fn differences(comparison: &Comparison, sheet: &mut Sheet) {
    let all = Qualifiers::NONE;
    for changes in &comparison.channels {
        let of = all.channel(&changes.channel);
        for (name, peak) in [("p200", changes.p200), ("p300", changes.p300)] {
            let Some(peak) = peak else { continue };
            sheet.doubting((!peak.is_clear).then_some(UNCERTAIN), |sheet| {
                difference(
                    &format!("{name}_latency"),
                    &of,
                    Some(peak.latency_ms),
                    "ms",
                    sheet,
                );
                difference(
                    &format!("{name}_amplitude"),
                    &of,
                    Some(peak.amplitude_uv),
                    "uV",
                    sheet,
                );
            });
        }
        difference("p300_mean_amplitude", &of, changes.mean_uv, "uV", sheet);
    }
    difference("reaction_time", all, comparison.reaction_ms, "ms", sheet);
    difference(
        "press_duration",
        all,
        comparison.press_duration_ms,
        "ms",
        sheet,
    );
    difference("valid_responses", all, comparison.valid_percent, "%", sheet);
    difference("false_responses", all, comparison.false_percent, "%", sheet);
}

pub fn label(name: &str) -> String {
    match name {
        "trials" => "Targets averaged".into(),
        "p300_detected" => "P300 found (1 is yes)".into(),
        "p300_p" => "P300, p of targets against standards".into(),
        "p300_detectable_amplitude" => "P300 that would have been found".into(),
        "p300_effect" => "P300 mean amplitude, target − standard".into(),
        "p300_area_latency" => "P300 50% area latency".into(),
        "reaction_time" => "Reaction time, median and quartiles".into(),
        "press_duration" => "Press duration, median and quartiles".into(),
        _ => {
            let name = name.replace("_alternative", ", other peak");
            crate::naming::spelt(&name.replace("uncertain", "uncertain (1 is yes)"))
        }
    }
}
