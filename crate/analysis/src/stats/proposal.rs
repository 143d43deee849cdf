//! The comparison that a study's table opens on: its leading measure, between groups that are large enough to test.

use rolandic_common::text::{counted, listed};
use rolandic_common::{Code, Error, Result};

use super::doubts::column_of_doubts;
use super::key_columns::key_columns;
use super::rows::{Level, Rows, same};
use super::settings::MOST_GUESSED_GROUPS;
use super::{StatsSettings, Test};
use crate::log::Log;

/// The columns by which a study tells its examinations apart, in the order in which they are tried.
const GROUPINGS: [&str; 4] = ["group", "treatment", "condition", "side"];
/// In a group, for any test of groups.
const FEWEST_VALUES: usize = 2;

/// The rows whose value in `column` a test would take.
fn firm<'a>(rows: &Rows<'a>, column: usize, settings: &StatsSettings) -> Rows<'a> {
    let table = rows.table;
    let doubts = column_of_doubts(table, &table.titles[column]).filter(|_| !settings.doubtful);
    let is_doubtful = |row: usize| doubts.is_some_and(|doubts| table.text(row, doubts).is_some());
    let mut firm = rows.clone();
    firm.kept
        .retain(|&row| table.text(row, column).is_some() && !is_doubtful(row));
    firm
}

fn large_groups<'a>(rows: &Rows<'a>, column: usize) -> Vec<Level<'a>> {
    let mut levels = rows.by(column);
    levels.retain(|level| level.rows.kept.len() >= FEWEST_VALUES);
    levels
}

/// Whether the two groups are two occasions on which the same patients were seen, each once.
fn is_paired(rows: &Rows, group: usize, subject: usize) -> bool {
    let mut pairs = 0;
    for patient in rows.by(subject) {
        let occasions = patient.rows.by(group);
        if occasions.iter().any(|level| level.rows.kept.len() > 1) {
            return false;
        }
        pairs += usize::from(occasions.len() == 2);
    }
    rows.by(group).len() == 2 && pairs >= FEWEST_VALUES
}

fn too_few(title: &str, count: usize) -> Error {
    let message = format!(
        "Too few examinations share a key measure to compare it. The fullest, {title}, has {} that can be tested, and it takes {}. Add examinations that were recorded alike, or choose another \"Value\".",
        counted(count, "value"),
        2 * FEWEST_VALUES
    );
    Error::new(Code::SmallGroup, message)
}

/// Fills in what is open of the value, the groups and the test. Any table but a study's or a batch's is left alone.
pub(super) fn propose(
    rows: &mut Rows,
    settings: &mut StatsSettings,
    is_group_open: bool,
    log: &mut Log,
) -> Result<()> {
    let table = rows.table;
    let keys = key_columns(&table.titles);
    if keys.is_empty() || settings.test != Test::Auto || !settings.other.is_empty() {
        return Ok(());
    }

    // 1. The first value for which some column gives groups to compare. Failing that, the one that most rows have.
    let values: Vec<usize> = if settings.value.is_empty() {
        keys.iter().map(|key| key.column).collect()
    } else {
        vec![table.require(&settings.value)?]
    };
    let groupings: Vec<usize> = if is_group_open {
        let place = |title: &&str| table.titles.iter().position(|own| own == title);
        GROUPINGS.iter().filter_map(place).collect()
    } else {
        Vec::from_iter(table.find(&settings.group)?)
    };
    let grouping_of = |value: usize| {
        let firm = firm(rows, value, settings);
        let works =
            |&group: &usize| (2..=MOST_GUESSED_GROUPS).contains(&large_groups(&firm, group).len());
        groupings.iter().copied().find(works)
    };
    let compared = values.iter().find(|&&value| grouping_of(value).is_some());
    let fullest = values
        .iter()
        .rev()
        .max_by_key(|&&value| firm(rows, value, settings).kept.len());
    let Some(&value) = compared.or(fullest) else {
        return Ok(());
    };
    let group = grouping_of(value);
    if settings.value.is_empty() {
        let count = firm(rows, value, settings).kept.len();
        if group.is_none() && count < 2 * FEWEST_VALUES {
            return Err(too_few(&table.titles[value], count));
        }
        settings.value.clone_from(&table.titles[value]);
        log.warn(
            Code::GuessedColumns,
            "This comparison is a proposal. Choose the \"Value\" and the \"Groups\" of your own question.",
        );
    }
    let Some(group) = group else {
        return Ok(());
    };
    settings.group.clone_from(&table.titles[group]);

    // 2. A group without enough values would stop the test of all the others.
    let large = large_groups(&firm(rows, value, settings), group);
    let names: Vec<&str> = large.iter().map(|level| level.name.as_str()).collect();
    let mut small: Vec<String> = rows.by(group).into_iter().map(|level| level.name).collect();
    small.retain(|name| !names.iter().any(|large| same(large, name)));
    if !small.is_empty() {
        let condition = format!("{}!={}", settings.group, small.join("|"));
        rows.keep(std::slice::from_ref(&condition), log)?;
        settings.r#where.push(condition);
        let message = format!(
            "Left out for having fewer than {FEWEST_VALUES} values that can be tested: {}.",
            listed(small)
        );
        log.warn(Code::SmallGroup, message);
    }

    // 3. The same patients on two occasions are compared with themselves.
    let subject = table.titles.iter().position(|title| title == "subject");
    if subject.is_some_and(|subject| is_paired(&firm(rows, value, settings), group, subject)) {
        settings.test = Test::Wilcoxon;
    }
    Ok(())
}
