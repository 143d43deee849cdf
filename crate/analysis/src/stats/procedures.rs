//! Each test, from its groups to its answer.

use rolandic_common::text::{brief, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_signal::distributions::exact_share_interval;
use rolandic_signal::normality;
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;
use rolandic_signal::ranks::{self, Shift, Tested};
use rolandic_signal::roc::Roc;

use super::{
    Answer, CutOff, Direction, Effect, Group, PMethod, RocCurve, StatsSettings, Test, TestResult,
};
use crate::log::Log;
use crate::{Estimate, Qualifiers};

pub const MOST_CUT_OFFS: usize = 2000;
/// The area under the curve of a value that tells nothing.
const CHANCE_AREA: f64 = 0.5;
const RANK_BISERIAL: &str = "rank-biserial correlation";

struct Procedure<'a> {
    settings: &'a StatsSettings,
    of: &'a Qualifiers,
    log: &'a mut Log,
}

/// `groups` are those that [`Cases`](super::cases::Cases) gives for the test.
pub fn test(
    groups: &[Group],
    settings: &StatsSettings,
    of: &Qualifiers,
    log: &mut Log,
) -> Result<Answer> {
    log.did(format!("{}.", super::publish::question(settings)));
    let mut procedure = Procedure { settings, of, log };
    match settings.test {
        Test::MannWhitney => procedure.mann_whitney(&groups[0], &groups[1]),
        Test::KruskalWallis => procedure.kruskal_wallis(groups),
        Test::Wilcoxon => procedure.wilcoxon(&groups[0], &groups[1]),
        Test::Kendall => procedure.kendall(&groups[0], &groups[1]),
        Test::Roc => procedure.roc(&groups[0], &groups[1]),
        Test::Normality | Test::Auto => procedure.normality(groups),
    }
}

fn effect(meaning: &str, (value, interval): Shift) -> Option<Effect> {
    Some(Effect {
        estimate: Estimate::new(value, interval),
        meaning: meaning.into(),
    })
}

fn shift(first: &Group, second: &Group, shift: Shift) -> Option<Effect> {
    effect(&format!("{} minus {}", first.name, second.name), shift)
}

fn share(correct: usize, all: usize) -> Estimate {
    Estimate::from(correct as f64 / all as f64)
}

fn share_with_interval(correct: usize, all: usize) -> Estimate {
    let interval = exact_share_interval(correct, all);
    Estimate::new(share(correct, all).value, Some(interval))
}

impl Procedure<'_> {
    fn ranked(
        &mut self,
        tested: Tested,
        symbol: &'static str,
        approximation: PMethod,
    ) -> Result<TestResult> {
        if !tested.p_value.is_finite() {
            return Err(Error::new(
                Code::NoVariation,
                "The values do not vary, so there is nothing to rank. Check the columns.",
            ));
        }
        let method = if tested.is_exact {
            self.log.did("An exact two-sided p-value was computed.");
            PMethod::Exact
        } else {
            let words = approximation.words();
            self.log
                .did(format!("A two-sided p-value was taken from the {words}."));
            approximation
        };
        Ok(TestResult {
            of: self.of.clone(),
            symbol,
            statistic: tested.statistic,
            p_value: tested.p_value,
            method,
            p_lilliefors: None,
            p_holm: None,
        })
    }

    fn mann_whitney(&mut self, first: &Group, second: &Group) -> Result<Answer> {
        let tested = ranks::mann_whitney(&first.values, &second.values);
        let test = self.ranked(tested, "U", PMethod::Normal)?;

        let area = Roc::new(&first.values, &second.values).area();
        let biserial = |area: f64| 2.0 * area - 1.0;
        let interval = (biserial(area.interval.0), biserial(area.interval.1));
        self.log.did(format!(
            "The shift is Hodges and Lehmann's, and the effect size the rank-biserial correlation with {}'s 95% interval.",
            area.author
        ));
        Ok(Answer {
            tests: vec![test],
            shift: shift(first, second, ranks::shift(&first.values, &second.values)),
            effect_size: effect(RANK_BISERIAL, (biserial(area.value), Some(interval))),
            ..Answer::default()
        })
    }

    fn kruskal_wallis(&mut self, groups: &[Group]) -> Result<Answer> {
        let values: Vec<Vec<f64>> = groups.iter().map(|group| group.values.clone()).collect();
        let tested = ranks::kruskal_wallis(&values);
        let test = self.ranked(tested, "H", PMethod::ChiSquared)?;

        let count = values.iter().map(Vec::len).sum();
        let epsilon_squared = ranks::epsilon_squared(tested.statistic, count, groups.len());
        self.log.did(
            "The effect size is epsilon squared, with a 95% interval from the non-central chi-squared distribution.",
        );
        Ok(Answer {
            tests: vec![test],
            effect_size: effect("epsilon squared", epsilon_squared),
            ..Answer::default()
        })
    }

    fn wilcoxon(&mut self, first: &Group, second: &Group) -> Result<Answer> {
        let pairs = first.values.iter().zip(&second.values);
        let differences: Vec<f64> = pairs.map(|(a, b)| ranks::tidy(a - b)).collect();
        let test = self.ranked(ranks::wilcoxon(&differences), "W", PMethod::Normal)?;
        let equal_pairs = differences.iter().filter(|&&change| change == 0.0).count();
        if equal_pairs > 0 {
            self.log
                .did("Pairs without a difference were left out of the test.");
        }

        self.log.did(
            "The shift is Hodges and Lehmann's, and the effect size the rank-biserial correlation with a 95% score interval.",
        );
        Ok(Answer {
            tests: vec![test],
            shift: shift(first, second, ranks::paired_shift(&differences)),
            effect_size: effect(RANK_BISERIAL, ranks::signed_rank_biserial(&differences)),
            equal_pairs: Some(equal_pairs),
            ..Answer::default()
        })
    }

    fn kendall(&mut self, first: &Group, second: &Group) -> Result<Answer> {
        let tested = ranks::kendall(&first.values, &second.values);
        let test = self.ranked(tested, "tau-b", PMethod::Normal)?;
        let interval = ranks::kendall_interval(&first.values, &second.values, tested.statistic);
        if interval.is_some() {
            self.log.did(
                "The 95% interval of tau-b is Fieller's, or the jackknife's where ties make that wider.",
            );
        }
        Ok(Answer {
            tests: vec![test],
            effect_size: effect("tau-b", (tested.statistic, interval)),
            ..Answer::default()
        })
    }

    /// Of each group by itself.
    fn normality(&mut self, groups: &[Group]) -> Result<Answer> {
        let mut tests = Vec::new();
        for Group { name, values, .. } in groups {
            if values.iter().all(|&value| value == values[0]) {
                let name = quoted(name);
                let message = format!("The values of {name} do not vary. Check the columns.");
                return Err(Error::new(Code::NoVariation, message));
            }
            let of = if self.settings.group.is_empty() {
                self.of.clone()
            } else {
                self.of.condition(name)
            };
            let distance = normality::distance(values);
            let mut random = Random::new(self.settings.seed);
            tests.push(TestResult {
                of,
                symbol: "D",
                statistic: distance,
                p_value: normality::plain_p(distance, values.len()),
                method: PMethod::KnownMoments,
                p_lilliefors: Some(normality::lilliefors_p(distance, values.len(), &mut random)),
                p_holm: None,
            });
        }
        self.log.did(format!(
            "Lilliefors' correction for the fitted mean and SD was taken from {}.",
            PMethod::Lilliefors.words()
        ));
        Ok(Answer {
            tests,
            ..Answer::default()
        })
    }

    fn roc(&mut self, positive: &Group, negative: &Group) -> Result<Answer> {
        let tested = ranks::mann_whitney(&positive.values, &negative.values);
        let test = self.ranked(tested, "U", PMethod::Normal)?;

        // The curve takes high values as positive, so lower ones are turned over and back. Adding zero turns −0 into 0.
        let direction = self.settings.direction;
        let turned = |value: f64| match direction {
            Direction::Higher => value + 0.0,
            Direction::Lower => -value + 0.0,
        };
        let all_turned =
            |group: &Group| -> Vec<f64> { group.values.iter().copied().map(turned).collect() };
        let roc = Roc::new(&all_turned(positive), &all_turned(negative));
        let area = roc.area();
        self.log.did(format!(
            "The positive group was {}, with {direction} values. The 95% interval of the area is {}'s, and those of the shares are Clopper and Pearson's.",
            positive.name, area.author
        ));
        if area.value < CHANCE_AREA {
            let message = format!(
                "The positive group's values are not the {direction} ones. Change \"Its values are\" if you expected that."
            );
            self.log.warn_of(self.of, Code::ReversedRoc, message);
        }

        let shares = |value: f64, share: fn(usize, usize) -> Estimate| {
            let (found, cleared) = roc.correct(turned(value));
            CutOff {
                value,
                sensitivity: share(found, positive.values.len()),
                specificity: share(cleared, negative.values.len()),
            }
        };
        let cut_off = |value: f64| shares(value, share_with_interval);
        let values: Vec<f64> = roc.cut_offs().into_iter().map(turned).collect();
        let chosen = match self.settings.cut_off {
            Some(value) => {
                self.log
                    .did(format!("The cut-off was set to {}.", brief(value)));
                cut_off(value)
            }
            // Shares at a cut-off that was chosen for being the best are too high, and no interval would hold the truth.
            None => self.best_cut_off(&values, |value| shares(value, share)),
        };
        let listed = values.iter().step_by(values.len().div_ceil(MOST_CUT_OFFS));
        Ok(Answer {
            tests: vec![test],
            roc: Some(RocCurve {
                area: Estimate::new(area.value, Some(area.interval)),
                chosen,
                cut_offs: listed.copied().map(cut_off).collect(),
            }),
            ..Answer::default()
        })
    }

    fn best_cut_off(&mut self, values: &[f64], cut_off: impl Fn(f64) -> CutOff) -> CutOff {
        self.log
            .did("The cut-off is the value with the largest sum of sensitivity and specificity.");
        self.log.warn(
            Code::ChosenCutOff,
            "The cut-off is the best one for these very cases, so it will do less well on new ones, and its shares have no interval.",
        );
        let best = largest(0..values.len(), |at| {
            let tried = cut_off(values[at]);
            tried.sensitivity.value + tried.specificity.value
        });
        cut_off(values[best.unwrap_or(0)])
    }
}
