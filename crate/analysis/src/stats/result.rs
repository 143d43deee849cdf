//! What a test finds.

use rolandic_signal::moments::{Moments, median, quantile};
use rolandic_signal::normality;

use super::{Doubtful, StatsSettings};
use crate::{Estimate, Qualifiers};

pub struct StatsResult {
    /// The question, with its guesses filled in.
    pub settings: StatsSettings,
    /// One for the table, or one for each value of the column that divides it.
    pub parts: Vec<Part>,
    pub doubtful: Doubtful,
}

impl StatsResult {
    /// The answer, if only one test was asked for.
    pub fn overall(&self) -> Option<(&Answer, &TestResult)> {
        let answer = self.parts.first()?.answer.as_ref()?;
        let test = answer.tests.first()?;
        (test.of == *Qualifiers::NONE).then_some((answer, test))
    }
}

pub struct Part {
    pub of: Qualifiers,
    /// Of pairs, the second is subtracted from the first. For ROC, the positive group is the first.
    pub groups: Vec<Group>,
    /// None where the values do not vary.
    pub answer: Option<Answer>,
}

/// A group, an occasion or a column.
pub struct Group {
    pub name: String,
    /// In the order of the rows, or of the pairs.
    pub values: Vec<f64>,
    pub median: f64,
    pub quartiles: (f64, f64),
    pub mean: f64,
    pub sd: f64,
}

impl Group {
    pub(super) fn new(name: &str, values: Vec<f64>) -> Self {
        let moments = Moments::of(&values);
        Self {
            name: name.into(),
            median: median(&values),
            quartiles: (quantile(&values, 0.25), quantile(&values, 0.75)),
            mean: moments.mean,
            sd: moments.sample_variance().sqrt(),
            values,
        }
    }
}

#[derive(Default)]
pub struct Answer {
    /// One, but normality is tested in each group by itself.
    pub tests: Vec<TestResult>,
    /// Hodges and Lehmann's estimate, in the unit of the values.
    pub shift: Option<Effect>,
    pub effect_size: Option<Effect>,
    /// The pairs without a difference, which Wilcoxon's test drops.
    pub equal_pairs: Option<usize>,
    pub roc: Option<RocCurve>,
}

pub struct TestResult {
    pub of: Qualifiers,
    /// The statistic's symbol, such as U.
    pub symbol: &'static str,
    pub statistic: f64,
    /// Two-sided.
    pub p_value: f64,
    pub method: PMethod,
    pub p_lilliefors: Option<f64>,
    pub p_holm: Option<f64>,
}

impl TestResult {
    /// The p-value to read, before any correction for repeats.
    pub fn leading_p(&self) -> f64 {
        self.p_lilliefors.unwrap_or(self.p_value)
    }
}

/// How a p-value was found.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PMethod {
    Exact,
    Normal,
    ChiSquared,
    /// Kolmogorov's, which overlooks that the normal curve was fitted to these very values.
    KnownMoments,
    Lilliefors,
}

impl PMethod {
    pub fn words(self) -> String {
        match self {
            Self::Exact => "exact".into(),
            Self::Normal => "normal approximation".into(),
            Self::ChiSquared => "chi-squared approximation".into(),
            Self::KnownMoments => "mean and SD taken as known".into(),
            Self::Lilliefors => format!("{} simulated samples", normality::DRAWS),
        }
    }
}

pub struct Effect {
    /// With its 95% interval.
    pub estimate: Estimate,
    /// What it is, such as "tau-b" or "after minus before".
    pub meaning: String,
}

pub struct RocCurve {
    pub area: Estimate,
    /// The user's, or else the best.
    pub chosen: CutOff,
    /// From the one that calls every case positive.
    pub cut_offs: Vec<CutOff>,
}

pub struct CutOff {
    pub value: f64,
    pub sensitivity: Estimate,
    pub specificity: Estimate,
}
