//! Each test, from the rows that it is given to its measures.

use rolandic_common::text::{counted, listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_signal::distributions::wilson_interval;
use rolandic_signal::intervals::{self, RESAMPLES, middle_95};
use rolandic_signal::moments::{Moments, median, quantile};
use rolandic_signal::normality;
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;
use rolandic_signal::ranks::{self, Tested};
use rolandic_signal::roc::Roc;

use super::StatsSettings;
use super::rows::{Rows, same};
use crate::Qualifiers;
use crate::outcome::Findings;

const MOST_GROUPS: usize = 40;
const MOST_CUT_OFFS: usize = 2000;

/// A name, and its values.
type Group = (String, Vec<f64>);

pub struct Test<'a> {
    pub settings: &'a StatsSettings,
    pub of: &'a Qualifiers,
    pub findings: &'a mut Findings,
}

fn enough((name, values): &Group, least: usize) -> Result<()> {
    if values.len() >= least {
        return Ok(());
    }
    let (name, count) = (quoted(name), counted(values.len(), "value"));
    let message = format!(
        "{name} has {count}, and this test needs at least {least}. Add cases, or leave it out with where."
    );
    Err(Error::new(Code::SmallGroup, message))
}

impl Test<'_> {
    pub fn run(&mut self, rows: &Rows) -> Result<()> {
        match self.settings.test.as_str() {
            "mann-whitney" => self.mann_whitney(rows),
            "kruskal-wallis" => self.kruskal_wallis(rows),
            "wilcoxon" => self.wilcoxon(rows),
            "kendall" => self.kendall(rows),
            "roc" => self.roc(rows),
            _ => self.normality(rows),
        }
    }

    /// The complete rows. Every test takes them as independent, which rows of one patient are not.
    fn cases<'a>(&mut self, rows: &Rows<'a>, columns: &[usize]) -> Result<Rows<'a>> {
        let rows = rows.complete(columns, self.of, self.findings);
        if !self.settings.subject.is_empty() {
            let subjects = rows.by(rows.table.require(&self.settings.subject)?);
            let repeated = subjects
                .iter()
                .filter(|(_, own)| own.kept.len() > 1)
                .count();
            if repeated > 0 {
                let message = format!(
                    "Of {}, {repeated} {} several rows. The test takes rows as independent, so its p-value can be too small.",
                    counted(subjects.len(), "patient"),
                    if repeated == 1 { "has" } else { "have" }
                );
                self.findings
                    .warn_of(self.of, Code::SharedSubjects, message);
            }
        }
        Ok(rows)
    }

    fn levels<'a>(
        &self,
        rows: &Rows<'a>,
        column: usize,
        most: usize,
    ) -> Result<Vec<(String, Rows<'a>)>> {
        let levels = rows.by(column);
        if (2..=most).contains(&levels.len()) {
            return Ok(levels);
        }
        let wanted = if most == 2 {
            "two. Choose them with where, or take kruskal-wallis".into()
        } else {
            format!("2 to {most}")
        };
        let (title, found) = (
            quoted(&self.settings.group),
            listed(levels.iter().map(|(name, _)| name)),
        );
        let count = counted(levels.len(), "group");
        Err(Error::new(
            Code::WrongGroups,
            format!("The column {title} has {count} ({found}), and this test needs {wanted}."),
        ))
    }

    fn groups(&mut self, rows: &Rows, most: usize) -> Result<Vec<Group>> {
        let (value, group) = (
            rows.column("value", &self.settings.value)?,
            rows.column("group", &self.settings.group)?,
        );
        let rows = self.cases(rows, &[value, group])?;
        self.levels(&rows, group, most)?
            .into_iter()
            .map(|(name, rows)| Ok((name, rows.numbers(value)?)))
            .collect()
    }

    fn columns(&mut self, rows: &Rows) -> Result<[Group; 2]> {
        let (value, other) = (
            rows.column("value", &self.settings.value)?,
            rows.column("other", &self.settings.other)?,
        );
        if value == other {
            return Err(Error::setting(
                "other",
                "is the same column as value. Choose another.",
            ));
        }
        let rows = self.cases(rows, &[value, other])?;
        let [first, second] = [value, other]
            .map(|column| Ok((rows.table.titles[column].clone(), rows.numbers(column)?)));
        Ok([first?, second?])
    }

    /// Pairs that stand in rows of their own, matched by their patient. The later occasion comes first.
    fn matched(&mut self, rows: &Rows) -> Result<[Group; 2]> {
        let StatsSettings {
            value,
            group,
            subject,
            ..
        } = self.settings;
        let [value, group, subject] = [
            rows.column("value", value)?,
            rows.column("group", group)?,
            rows.column("subject", subject)?,
        ];
        let rows = rows.complete(&[value, group, subject], self.of, self.findings);
        let levels = self.levels(&rows, group, 2)?;
        let (mut pairs, mut unpaired) = (
            [1, 0].map(|at| (levels[at].0.clone(), Vec::new())),
            Vec::new(),
        );
        for (patient, own) in rows.by(subject) {
            let occasions = own.by(group);
            if occasions.len() < own.kept.len() {
                let message = format!(
                    "{} has several rows for one occasion. Keep one with where, or part them with by.",
                    quoted(&patient)
                );
                return Err(Error::new(Code::WrongGroups, message));
            }
            if occasions.len() < 2 {
                unpaired.push(patient);
                continue;
            }
            for (name, row) in occasions {
                pairs[usize::from(same(&name, &levels[0].0))]
                    .1
                    .extend(row.numbers(value)?);
            }
        }
        if !unpaired.is_empty() {
            self.findings.warn_of(
                self.of,
                Code::MissingValues,
                format!(
                    "Left out for having one occasion only: {}.",
                    listed(unpaired)
                ),
            );
        }
        Ok(pairs)
    }

    fn describe(&mut self, groups: &[Group], least: usize) -> Result<()> {
        groups.iter().try_for_each(|group| enough(group, least))?;
        for (name, values) in groups {
            let (of, moments) = (self.of.condition(name), Moments::of(values));
            self.findings.measure("count", &of, values.len() as f64, "");
            self.findings.estimate(
                "median",
                &of,
                median(values),
                Some((quantile(values, 0.25), quantile(values, 0.75))),
                "",
            );
            self.findings.measure("mean", &of, moments.mean, "");
            self.findings
                .measure("sd", &of, moments.sample_variance().sqrt(), "");
            let numbers: Vec<f64> = (1..=values.len()).map(|number| number as f64).collect();
            self.findings
                .curve("values", &of, (&numbers, ""), (values, ""));
        }
        Ok(())
    }

    fn report(&mut self, tested: Tested, statistic: &str, approximation: &str) -> Result<()> {
        if !tested.p_value.is_finite() {
            return Err(Error::new(
                Code::NoVariation,
                "The values do not vary, so there is nothing to rank. Check the columns.",
            ));
        }
        self.findings
            .labelled("statistic", self.of, tested.statistic, "", statistic);
        self.findings.labelled(
            "p_value",
            self.of,
            tested.p_value,
            "",
            if tested.is_exact {
                "exact"
            } else {
                approximation
            },
        );
        Ok(())
    }

    fn effect(&mut self, name: &str, (value, interval): (f64, Option<(f64, f64)>), label: String) {
        self.findings.estimate(name, self.of, value, interval, "");
        if let Some(row) = self
            .findings
            .measures
            .last_mut()
            .filter(|row| row.name == name)
        {
            row.label = Some(label);
        }
    }

    fn mann_whitney(&mut self, rows: &Rows) -> Result<()> {
        let groups = self.groups(rows, 2)?;
        self.describe(&groups, 2)?;
        let (first, second) = (&groups[0].1, &groups[1].1);
        self.report(
            ranks::mann_whitney(first, second),
            "U",
            "normal approximation",
        )?;
        self.effect(
            "shift",
            ranks::shift(first, second),
            format!("{} minus {}", groups[0].0, groups[1].0),
        );
        let (area, interval) = Roc::new(first, second).area();
        let biserial = (
            2.0 * area - 1.0,
            interval.map(|(low, high)| (2.0 * low - 1.0, 2.0 * high - 1.0)),
        );
        self.effect("effect_size", biserial, "rank-biserial correlation".into());
        Ok(())
    }

    fn kruskal_wallis(&mut self, rows: &Rows) -> Result<()> {
        let groups = self.groups(rows, MOST_GROUPS)?;
        self.describe(&groups, 2)?;
        let values: Vec<Vec<f64>> = groups.into_iter().map(|(_, values)| values).collect();
        let (tested, total) = (
            ranks::kruskal_wallis(&values),
            values.iter().map(Vec::len).sum::<usize>() as f64,
        );
        self.report(tested, "H", "chi-squared approximation")?;
        let mut random = Random::new(self.settings.seed);
        let resampled = (0..RESAMPLES).map(|_| {
            let draw = |group: &Vec<f64>| {
                group
                    .iter()
                    .map(|_| group[random.below(group.len())])
                    .collect()
            };
            ranks::kruskal_wallis(&values.iter().map(draw).collect::<Vec<_>>()).statistic
                / (total - 1.0)
        });
        let interval = middle_95(&resampled.collect::<Vec<_>>());
        self.effect(
            "effect_size",
            (tested.statistic / (total - 1.0), interval),
            "epsilon squared".into(),
        );
        Ok(())
    }

    fn wilcoxon(&mut self, rows: &Rows) -> Result<()> {
        let is_long = self.settings.other.is_empty() && !self.settings.group.is_empty();
        let pairs = if is_long {
            self.matched(rows)?
        } else {
            self.columns(rows)?
        };
        self.describe(&pairs, 2)?;
        let differences: Vec<f64> = pairs[0]
            .1
            .iter()
            .zip(&pairs[1].1)
            .map(|(a, b)| ranks::tidy(a - b))
            .collect();
        self.report(ranks::wilcoxon(&differences), "W", "normal approximation")?;
        let zeros = differences
            .iter()
            .filter(|&&difference| difference == 0.0)
            .count();
        self.findings
            .measure("equal_pairs", self.of, zeros as f64, "");
        self.effect(
            "shift",
            ranks::paired_shift(&differences),
            format!("{} minus {}", pairs[0].0, pairs[1].0),
        );
        let resampled = intervals::statistic(
            &differences,
            ranks::signed_rank_biserial,
            &mut Random::new(self.settings.seed),
        );
        let interval = middle_95(&resampled).filter(|(low, high)| low < high);
        self.effect(
            "effect_size",
            (ranks::signed_rank_biserial(&differences), interval),
            "rank-biserial correlation".into(),
        );
        Ok(())
    }

    fn kendall(&mut self, rows: &Rows) -> Result<()> {
        let pairs = self.columns(rows)?;
        self.describe(&pairs, 3)?;
        let tested = ranks::kendall(&pairs[0].1, &pairs[1].1);
        self.report(tested, "tau-b", "normal approximation")?;
        self.effect(
            "effect_size",
            (
                tested.statistic,
                ranks::kendall_interval(tested.statistic, pairs[0].1.len()),
            ),
            "tau-b".into(),
        );
        Ok(())
    }

    /// Of each group by itself, if there are groups.
    fn normality(&mut self, rows: &Rows) -> Result<()> {
        let is_grouped = !self.settings.group.is_empty();
        let groups = if is_grouped {
            self.groups(rows, MOST_GROUPS)?
        } else {
            let value = rows.column("value", &self.settings.value)?;
            vec![(
                rows.table.titles[value].clone(),
                self.cases(rows, &[value])?.numbers(value)?,
            )]
        };
        self.describe(&groups, 4)?;
        for (name, values) in &groups {
            let of = if is_grouped {
                self.of.condition(name)
            } else {
                self.of.clone()
            };
            if values.iter().all(|&value| value == values[0]) {
                return Err(Error::new(
                    Code::NoVariation,
                    format!(
                        "The values of {} do not vary. Check the columns.",
                        quoted(name)
                    ),
                ));
            }
            let distance = normality::distance(values);
            let corrected = normality::lilliefors_p(
                distance,
                values.len(),
                &mut Random::new(self.settings.seed),
            );
            self.findings.labelled("statistic", &of, distance, "", "D");
            self.findings.labelled(
                "p_value",
                &of,
                normality::plain_p(distance, values.len()),
                "",
                "mean and SD taken as known",
            );
            self.findings.labelled(
                "p_lilliefors",
                &of,
                corrected,
                "",
                format!("{} simulated samples", normality::DRAWS),
            );
        }
        Ok(())
    }

    fn roc(&mut self, rows: &Rows) -> Result<()> {
        let mut others = self.groups(rows, MOST_GROUPS)?;
        let Some(at) = others
            .iter()
            .position(|(name, _)| same(name, &self.settings.positive))
        else {
            let names = listed(others.iter().map(|(name, _)| name));
            return Err(Error::setting(
                "positive",
                format!("has to name the group that is to be detected: one of {names}."),
            ));
        };
        let positive = others.remove(at);
        let rest = if let [(name, _)] = &others[..] {
            name.clone()
        } else {
            format!("not {}", positive.0)
        };
        let groups = [
            positive,
            (
                rest,
                others.into_iter().flat_map(|(_, values)| values).collect(),
            ),
        ];
        self.describe(&groups, 2)?;
        self.report(
            ranks::mann_whitney(&groups[0].1, &groups[1].1),
            "U",
            "normal approximation",
        )?;
        let sign = if self.settings.direction == "lower" {
            -1.0
        } else {
            1.0
        };
        let [positive, negative] =
            groups.map(|(_, values)| values.iter().map(|value| sign * value).collect::<Vec<_>>());
        let roc = Roc::new(&positive, &negative);
        let (area, interval) = roc.area();
        self.findings.estimate("auc", self.of, area, interval, "");
        if area < 0.5 {
            let message = format!(
                "The positive group's values are not the {} ones. Change direction if you expected that.",
                self.settings.direction
            );
            self.findings.warn_of(self.of, Code::ReversedRoc, message);
        }
        let shares = |cut_off: f64| {
            let (found, cleared) = roc.correct(cut_off);
            [
                (found as f64, positive.len() as f64),
                (cleared as f64, negative.len() as f64),
            ]
        };
        let cut_offs = roc.cut_offs();
        let best = largest(0..cut_offs.len(), |at| {
            shares(cut_offs[at])
                .iter()
                .map(|(correct, all)| correct / all)
                .sum()
        });
        let chosen = self
            .settings
            .cut_off
            .map_or(cut_offs[best.unwrap_or(0)], |cut_off| sign * cut_off);
        if self.settings.cut_off.is_none() {
            let message = "The cut-off is the best one for these very cases, so it will do less well on new ones.";
            self.findings.warn(Code::ChosenCutOff, message);
        }
        self.findings
            .measure("cut_off", self.of, sign * chosen + 0.0, "");
        let each = cut_offs
            .iter()
            .step_by(cut_offs.len().div_ceil(MOST_CUT_OFFS));
        for (of, cut_off) in [(self.of.clone(), chosen)]
            .into_iter()
            .chain(each.map(|&at| (self.of.at(sign * at + 0.0), at)))
        {
            for (name, (correct, all)) in ["sensitivity", "specificity"]
                .into_iter()
                .zip(shares(cut_off))
            {
                self.findings.estimate(
                    name,
                    &of,
                    correct / all,
                    Some(wilson_interval(correct, all)),
                    "",
                );
            }
        }
        Ok(())
    }
}
