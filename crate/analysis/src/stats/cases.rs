//! From the rows of a table to the groups or pairs that a test compares.

use rolandic_common::text::{counted, listed, quoted};
use rolandic_common::{Code, Error, Result};

use super::rows::{Level, Rows, names, same};
use super::{Group, StatsSettings, Test};
use crate::Qualifiers;
use crate::log::Log;

const MOST_GROUPS: usize = 40;

pub struct Cases<'a> {
    pub settings: &'a StatsSettings,
    pub of: &'a Qualifiers,
    pub log: &'a mut Log,
}

/// The fewest values in a group that give a test anything to say.
fn fewest_values(test: Test) -> usize {
    match test {
        Test::Normality => 4,
        Test::Kendall => 3,
        _ => 2,
    }
}

impl Cases<'_> {
    pub fn groups_to_test(&mut self, rows: &Rows) -> Result<Vec<Group>> {
        let mut of_numbers = Vec::new();
        for title in [&self.settings.value, &self.settings.other] {
            of_numbers.extend(rows.table.find(title).ok().flatten());
        }
        let rows = &rows.taking_numbers_from(&of_numbers);
        let groups = match self.settings.test {
            _ if self.settings.takes_two_columns() => self.two_columns(rows)?,
            Test::Wilcoxon => self.two_occasions(rows)?,
            Test::MannWhitney => self.groups(rows, 2)?,
            Test::Roc => self.positive_and_rest(rows)?,
            Test::Normality if self.settings.group.is_empty() => self.one_column(rows)?,
            _ => self.groups(rows, MOST_GROUPS)?,
        };
        let fewest = fewest_values(self.settings.test);
        if let Some(small) = groups.iter().find(|group| group.values.len() < fewest) {
            let message = format!(
                "{} has {}, and this test needs at least {fewest}. Add cases, or leave it out under \"Only rows where\".",
                quoted(&small.name),
                counted(small.values.len(), "value")
            );
            return Err(Error::new(Code::SmallGroup, message));
        }
        Ok(groups)
    }

    /// The complete rows. Every test takes them as independent, which rows of one patient are not.
    fn independent<'a>(&mut self, rows: &Rows<'a>, columns: &[usize]) -> Result<Rows<'a>> {
        let rows = rows.complete(columns, self.of, self.log);
        if self.settings.subject.is_empty() {
            return Ok(rows);
        }
        let subjects = rows.by(rows.table.require(&self.settings.subject)?);
        let repeated = subjects
            .iter()
            .filter(|subject| subject.rows.kept.len() > 1)
            .count();
        if repeated > 0 {
            let message = format!(
                "Of {}, {repeated} {} several rows. The test takes rows as independent, so its p-value can be too small.",
                counted(subjects.len(), "patient"),
                if repeated == 1 { "has" } else { "have" }
            );
            self.log.warn_of(self.of, Code::SharedSubjects, message);
        }
        Ok(rows)
    }

    fn levels<'a>(&self, rows: &Rows<'a>, column: usize, most: usize) -> Result<Vec<Level<'a>>> {
        let levels = rows.by(column);
        if (2..=most).contains(&levels.len()) {
            return Ok(levels);
        }
        let wanted = if most == 2 {
            "two. Choose them under \"Only rows where\", or take the Kruskal-Wallis test".into()
        } else {
            format!("2 to {most}")
        };
        let message = format!(
            "The column {} has {} ({}), and this test needs {wanted}.",
            quoted(&self.settings.group),
            counted(levels.len(), "group"),
            names(&levels)
        );
        Err(Error::new(Code::WrongGroups, message))
    }

    fn one_column(&mut self, rows: &Rows) -> Result<Vec<Group>> {
        let value = rows.column("value", &self.settings.value)?;
        let values = self.independent(rows, &[value])?.numbers(value)?;
        Ok(vec![Group::new(&rows.table.titles[value], values)])
    }

    fn groups(&mut self, rows: &Rows, most: usize) -> Result<Vec<Group>> {
        let value = rows.column("value", &self.settings.value)?;
        let group = rows.column("group", &self.settings.group)?;
        let rows = self.independent(rows, &[value, group])?;
        self.levels(&rows, group, most)?
            .iter()
            .map(|level| Ok(Group::new(&level.name, level.rows.numbers(value)?)))
            .collect()
    }

    fn positive_and_rest(&mut self, rows: &Rows) -> Result<Vec<Group>> {
        let mut others = self.groups(rows, MOST_GROUPS)?;
        let is_positive = |group: &Group| same(&group.name, &self.settings.positive);
        let Some(at) = others.iter().position(is_positive) else {
            let names = listed(others.iter().map(|group| &group.name));
            return Err(Error::setting(
                "positive",
                format!("has to name the group that is to be detected: one of {names}."),
            ));
        };
        let positive = others.remove(at);
        let name = match &others[..] {
            [only] => only.name.clone(),
            _ => format!("not {}", positive.name),
        };
        let rest = others.into_iter().flat_map(|group| group.values).collect();
        Ok(vec![positive, Group::new(&name, rest)])
    }

    fn two_columns(&mut self, rows: &Rows) -> Result<Vec<Group>> {
        let value = rows.column("value", &self.settings.value)?;
        let other = rows.column("other", &self.settings.other)?;
        if value == other {
            return Err(Error::setting(
                "other",
                "is the same column as the setting value. Choose another.",
            ));
        }
        let rows = self.independent(rows, &[value, other])?;
        let titles = &rows.table.titles;
        Ok(vec![
            Group::new(&titles[value], rows.numbers(value)?),
            Group::new(&titles[other], rows.numbers(other)?),
        ])
    }

    /// Pairs that stand in rows of their own, matched by their patient. The later occasion comes first.
    fn two_occasions(&mut self, rows: &Rows) -> Result<Vec<Group>> {
        let value = rows.column("value", &self.settings.value)?;
        let group = rows.column("group", &self.settings.group)?;
        let subject = rows.column("subject", &self.settings.subject)?;
        let rows = rows.complete(&[value, group, subject], self.of, self.log);
        let levels = self.levels(&rows, group, 2)?;

        let mut earlier = Vec::new();
        let mut later = Vec::new();
        let mut unpaired = Vec::new();
        for patient in rows.by(subject) {
            let occasions = patient.rows.by(group);
            if occasions.len() < patient.rows.kept.len() {
                let message = format!(
                    "{} has several rows for one occasion. Keep one under \"Only rows where\", or part them under \"For each\".",
                    quoted(&patient.name)
                );
                return Err(Error::new(Code::WrongGroups, message));
            }
            if occasions.len() < 2 {
                unpaired.push(patient.name);
                continue;
            }
            for occasion in occasions {
                let values = occasion.rows.numbers(value)?;
                if same(&occasion.name, &levels[0].name) {
                    earlier.extend(values);
                } else {
                    later.extend(values);
                }
            }
        }
        if !unpaired.is_empty() {
            let patients = listed(unpaired);
            let message = format!("Left out for having one occasion only: {patients}.");
            self.log.warn_of(self.of, Code::MissingValues, message);
        }
        Ok(vec![
            Group::new(&levels[1].name, later),
            Group::new(&levels[0].name, earlier),
        ])
    }
}
