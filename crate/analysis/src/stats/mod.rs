//! The papers' statistics, on any table.

mod cases;
mod doubts;
mod key_columns;
mod overview;
mod procedures;
mod proposal;
mod publish;
mod result;
mod rows;
mod settings;

use rolandic_common::settings::Declared;
use rolandic_common::text::{counted, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::table::Table;
use rolandic_signal::ranks::holm;

use self::cases::Cases;
pub use self::doubts::Doubtful;
pub use self::overview::{GroupOverview, overview};
pub use self::publish::p_text;
pub use self::result::{
    Answer, CutOff, Effect, Group, PMethod, Part, RocCurve, StatsResult, TestResult,
};
use self::rows::Rows;
pub use self::settings::{Direction, StatsSettings, Test};
use crate::catalogue::Job;
use crate::log::Log;
use crate::{Analysis, AnalysisResult, Preset, Qualifiers, Takes};

/// Kendall's test compares every two rows, and so does a shift's count.
const MOST_ROWS: usize = 50_000;
/// Enough for every channel of the largest recording.
const MOST_TESTS: usize = 2000;
/// In all ROC curves together. Each is two measures, which all have to fit in a browser's memory.
const MOST_CUT_OFFS_IN_ALL: usize = 50_000;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Table,
    kind: "stats",
    title: "Statistics",
    citation: "Hollander M, Wolfe DA, Chicken E (2014). Nonparametric Statistical Methods, 3rd edition. Wiley.",
    presets: &[Preset {
        name: "clinical",
        label: "Clinical",
        values: &[],
    }],
    fields: StatsSettings::fields,
    label: publish::label,
    obstacle: |recording, _| {
        let is_of_cases = recording.is_table() && recording.check_signals().is_err();
        (!is_of_cases).then_some("It needs a table with a row for each patient or examination.")
    },
    live: None,
    run: |job, log| Ok(AnalysisResult::Stats(Box::new(run(job, log)?))),
};

fn run(job: Job, log: &mut Log) -> Result<StatsResult> {
    let mut settings = StatsSettings::read(job.settings)?;
    let table = read_table(job, log)?;

    // 1. The rows that the question is about.
    let mut rows = Rows::all(&table);
    rows.keep(&settings.r#where, log)?;
    let is_group_open = !job.settings.contains_key("group");
    proposal::propose(&mut rows, &mut settings, is_group_open, log)?;
    if !settings.r#where.is_empty() {
        let conditions = listed(&settings.r#where);
        log.did(format!("Only rows with {conditions} were used."));
    }
    settings.guess(&rows, log)?;
    log.used(&settings);
    let doubtful = doubts::set_aside(&mut rows, &settings, log);

    // 2. The test, once or for each value of a column.
    let divided = divide(rows, &settings.by, log)?;
    check_size(&divided, &settings)?;
    let mut parts = test_each(job, &divided, &settings, log).map_err(|mut error| {
        // A failure shows no warnings, and this may be why too few values are left.
        if let Doubtful::LeftOut(_) = doubtful {
            error.message += &format!(" {}", doubtful.sentence().unwrap_or_default());
        }
        error
    })?;

    // 3. The correction for having repeated it.
    if !settings.by.is_empty() {
        correct_for_repeats(&mut parts);
        log.did(format!(
            "The test was repeated for each {}, with Holm's correction.",
            settings.by
        ));
    }
    Ok(StatsResult {
        settings,
        parts,
        doubtful,
    })
}

fn read_table(job: Job, log: &mut Log) -> Result<Table> {
    let [recording] = job.runs else {
        return Err(Error::new(
            Code::Usage,
            "Statistics take one table. Join the tables, or give one at a time.",
        ));
    };
    if !recording.is_table() {
        let message = "It is a recording, and statistics take a table. Make one from several recordings with a batch.";
        return Err(Error::new(Code::NotATable, message).about(recording.name()));
    }
    // The reader's other warnings are about the table as a signal.
    for warning in recording.warnings() {
        if matches!(warning.code, Code::OtherEntries | Code::OtherSheets) {
            log.warnings.push(warning.clone());
        }
    }
    Table::read(&recording.files()[0], recording.settings())
}

fn divide<'a>(rows: Rows<'a>, by: &str, log: &mut Log) -> Result<Vec<(Qualifiers, Rows<'a>)>> {
    if by.is_empty() {
        return Ok(vec![(Qualifiers::default(), rows)]);
    }
    let column = rows.table.require(by)?;
    let levels = rows.complete(&[column], Qualifiers::NONE, log).by(column);
    Ok(levels
        .into_iter()
        .map(|level| (Qualifiers::NONE.channel(&level.name), level.rows))
        .collect())
}

fn check_size(divided: &[(Qualifiers, Rows)], settings: &StatsSettings) -> Result<()> {
    let refuse = |problem: String| {
        Err(Error::over_limit(format!(
            "{problem} Choose fewer rows under \"Only rows where\", or another column under \"For each\"."
        )))
    };
    let mut tests = 0;
    let mut cut_offs = 0;
    for (_, rows) in divided {
        if rows.kept.len() > MOST_ROWS {
            let rows = counted(rows.kept.len(), "row");
            return refuse(format!(
                "A test takes at most 50,000 rows, and this has {rows}."
            ));
        }
        tests += match settings.test {
            Test::Normality if divided.len() > 1 && !settings.group.is_empty() => {
                rows.by(rows.table.require(&settings.group)?).len()
            }
            _ => 1,
        };
        cut_offs += rows.kept.len().min(procedures::MOST_CUT_OFFS);
    }
    if tests > MOST_TESTS {
        return refuse(format!(
            "At most 2,000 tests are made at once, and this asks for {tests}."
        ));
    }
    if settings.test == Test::Roc && cut_offs > MOST_CUT_OFFS_IN_ALL {
        return refuse(format!(
            "The ROC curves can have 50,000 points in all, and these would have up to {cut_offs}."
        ));
    }
    Ok(())
}

/// A part that cannot be tested becomes a warning, unless none can.
fn test_each(
    job: Job,
    divided: &[(Qualifiers, Rows)],
    settings: &StatsSettings,
    log: &mut Log,
) -> Result<Vec<Part>> {
    let mut parts = Vec::new();
    let mut failures = Vec::new();
    for (index, (of, rows)) in divided.iter().enumerate() {
        job.progress.report(index as u64, divided.len() as u64)?;
        let mut cases = Cases { settings, of, log };
        let groups = match cases.groups_to_test(rows) {
            Ok(groups) => groups,
            Err(error) => {
                failures.push((of, error));
                continue;
            }
        };
        let answer = match procedures::test(&groups, settings, of, log) {
            Ok(answer) => Some(answer),
            Err(error) => {
                failures.push((of, error));
                None
            }
        };
        parts.push(Part {
            of: of.clone(),
            groups,
            answer,
        });
    }

    if failures.len() == divided.len() {
        return Err(match failures.into_iter().next() {
            Some((_, error)) => error,
            None => Error::new(
                Code::SmallGroup,
                "No row is left to test. Check \"Only rows where\" and \"For each\".",
            ),
        });
    }
    for (of, error) in failures {
        log.warn_of(of, error.code, error.message);
    }
    Ok(parts)
}

fn correct_for_repeats(parts: &mut [Part]) {
    let tests: Vec<&mut TestResult> = parts
        .iter_mut()
        .filter_map(|part| part.answer.as_mut())
        .flat_map(|answer| &mut answer.tests)
        .collect();
    let p_values: Vec<f64> = tests.iter().map(|test| test.leading_p()).collect();
    for (test, corrected) in tests.into_iter().zip(holm(&p_values)) {
        test.p_holm = Some(corrected);
    }
}
