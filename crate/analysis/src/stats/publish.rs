//! The sentence and the public names of `stats`.

use rolandic_common::text::significant;

use super::{Answer, CutOff, Group, PMethod, StatsResult, StatsSettings, TestResult};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Estimate, Qualifiers, naming};

/// Below this, the digits of a p-value say more about the test's assumptions than about the data.
const SMALLEST_SHOWN_P: f64 = 1e-4;

pub fn p_text(p: f64) -> String {
    if p < SMALLEST_SHOWN_P {
        format!("< {SMALLEST_SHOWN_P}")
    } else {
        significant(p, 2)
    }
}

/// "Mann-Whitney test of p4 by group".
pub fn question(settings: &StatsSettings) -> String {
    let mut words = format!("{} of {}", settings.test.name(), settings.value);
    if settings.takes_two_columns() {
        words += &format!(" and {}", settings.other);
    } else if !settings.group.is_empty() {
        words += &format!(" by {}", settings.group);
    }
    if !settings.by.is_empty() {
        words += &format!(" for each {}", settings.by);
    }
    words
}

impl Publish for StatsResult {
    fn summary(&self) -> String {
        let question = question(&self.settings);
        let answer = match self.overall().map(|(_, test)| test.leading_p()) {
            Some(p) if p < SMALLEST_SHOWN_P => format!("{question}: p {}.", p_text(p)),
            Some(p) => format!("{question}: p = {}.", p_text(p)),
            None => format!("{question}."),
        };
        match self.doubtful.sentence() {
            Some(doubts) => format!("{answer} {doubts}"),
            None => answer,
        }
    }

    fn publish(&self, sheet: &mut Sheet) {
        for part in &self.parts {
            for group in &part.groups {
                publish_group(group, &part.of.condition(&group.name), sheet);
            }
            if let Some(answer) = &part.answer {
                publish_answer(answer, &part.of, sheet);
            }
        }
    }
}

fn publish_group(group: &Group, of: &Qualifiers, sheet: &mut Sheet) {
    let median = Estimate::new(group.median, Some(group.quartiles));
    sheet.count("count", of, group.values.len());
    sheet.measure("median", of, median, "");
    sheet.measure("mean", of, group.mean, "");
    sheet.measure("sd", of, group.sd, "");
    let numbered: Curve = (1..).map(f64::from).zip(group.values.clone()).collect();
    sheet.curve("values", of, &numbered, Units { x: "", y: "" });
}

fn publish_answer(answer: &Answer, of: &Qualifiers, sheet: &mut Sheet) {
    for test in &answer.tests {
        publish_test(test, sheet);
    }
    if let Some(count) = answer.equal_pairs {
        sheet.count("equal_pairs", of, count);
    }
    if let Some(shift) = &answer.shift {
        sheet.labelled("shift", of, shift.estimate, "", &shift.meaning);
    }
    if let Some(effect) = &answer.effect_size {
        sheet.labelled("effect_size", of, effect.estimate, "", &effect.meaning);
    }
    if let Some(roc) = &answer.roc {
        sheet.measure("auc", of, roc.area, "");
        sheet.measure("cut_off", of, roc.chosen.value, "");
        publish_shares(&roc.chosen, of, sheet);
        for cut_off in &roc.cut_offs {
            publish_shares(cut_off, &of.at(cut_off.value), sheet);
        }
    }
}

fn publish_test(test: &TestResult, sheet: &mut Sheet) {
    let of = &test.of;
    sheet.labelled("statistic", of, test.statistic, "", test.symbol);
    sheet.labelled("p_value", of, test.p_value, "", &test.method.words());
    if let Some(p) = test.p_lilliefors {
        sheet.labelled("p_lilliefors", of, p, "", &PMethod::Lilliefors.words());
    }
    sheet.optional("p_holm", of, test.p_holm, "");
}

fn publish_shares(cut_off: &CutOff, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure("sensitivity", of, cut_off.sensitivity, "");
    sheet.measure("specificity", of, cut_off.specificity, "");
}

pub fn label(name: &str) -> String {
    match name {
        "p_value" => "p, two-sided".into(),
        "p_holm" => "p, with Holm's correction".into(),
        "p_lilliefors" => "p, with Lilliefors' correction".into(),
        "median" => "Median, with the quartiles".into(),
        "shift" => "Shift (Hodges-Lehmann), with its 95% interval".into(),
        "effect_size" => "Effect size, with its 95% interval".into(),
        "auc" => "Area under the ROC curve".into(),
        "cut_off" => "Cut-off".into(),
        "sd" => "SD".into(),
        _ => naming::spelt(name),
    }
}
