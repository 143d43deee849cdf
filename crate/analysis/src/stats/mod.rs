//! The papers' statistics, on any table.

mod procedures;
mod rows;

use rolandic_common::settings::{Control, Declared, Field};
use rolandic_common::text::counted;
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::table::Table;
use rolandic_signal::ranks::holm;

use self::procedures::Test;
use self::rows::Rows;
use crate::catalogue::Job;
use crate::outcome::Findings;
use crate::{Analysis, Preset, Qualifiers, Takes, naming};

fn column(label: &'static str) -> Field {
    Field::new(label).control(Control::Column).main()
}

settings! {
    pub struct StatsSettings {
        /// Two groups, several groups, pairs, a correlation, normality, or how well a value tells two groups apart.
        test: String = "auto", Field::new("Test").one_of(&["auto", "mann-whitney", "kruskal-wallis", "wilcoxon", "kendall", "normality", "roc"]).main();
        /// The column of numbers that is tested.
        value: String = "", column("Value");
        /// The column that names the groups. For pairs in rows of their own, it names the two occasions.
        group: String = "", column("Groups");
        /// The second column of numbers, for pairs and for a correlation.
        other: String = "", column("Second value");
        /// The group that the value should detect.
        positive: String = "", Field::new("Positive group").main();
        /// Which values speak for the positive group.
        direction: String = "higher", Field::new("Its values are").one_of(&["higher", "lower"]).main();
        /// A value at or beyond this counts as positive. When off, the one with the best sum of sensitivity and specificity.
        cut_off: Option<f64> = "off", Field::new("Cut-off").main();
        /// Conditions that a row has to meet, as in effective=yes, group!=control, group=PD|ET or age>=50.
        r#where: Vec<String> = "", Field::new("Only rows where").main();
        /// Repeats the test for each value of this column, such as each channel, with Holm's correction.
        by: String = "", column("For each");
        /// The column that names the patient. When empty, one called subject or patient.
        subject: String = "", Field::new("Patients").control(Control::Column);
        /// Starts the random numbers of the bootstrap and of Lilliefors' test.
        seed: u32 = "1", Field::new("Seed");
    }
}

/// Kendall's test compares every two rows, and so does a shift's count.
const MOST_ROWS: usize = 50_000;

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
    label: |name| match name {
        "p_value" => "p, two-sided".into(),
        "p_holm" => "p, with Holm's correction".into(),
        "p_lilliefors" => "p, with Lilliefors' correction".into(),
        "median" => "Median, with the quartiles".into(),
        "shift" => "Shift (Hodges-Lehmann), with its 95% interval".into(),
        "effect_size" => "Effect size, with its 95% interval".into(),
        "auc" => "Area under the ROC curve".into(),
        "sd" => "SD".into(),
        _ => naming::spelt(name).replace("Cut off", "Cut-off"),
    },
    obstacle: |recording, _| {
        let is_of_cases = recording.is_table() && recording.check_signals().is_err();
        (!is_of_cases).then_some("It needs a table with a row for each patient or examination.")
    },
    live: None,
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Stats),
};

pub type StatsResult = crate::legacy::Legacy;

/// With nothing chosen, the last column of numbers is compared between the first few groups that the table has.
fn guess(settings: &mut StatsSettings, rows: &Rows, findings: &mut Findings) -> Result<()> {
    let table = rows.table;
    if settings.subject.is_empty() {
        let found = ["subject", "patient"]
            .iter()
            .find_map(|title| table.find(title).ok().flatten());
        settings.subject = found
            .map(|column| table.titles[column].clone())
            .unwrap_or_default();
    }
    let title = |column: Option<usize>| {
        column
            .map(|column| table.titles[column].clone())
            .unwrap_or_default()
    };
    if settings.test == "auto" && settings.value.is_empty() {
        settings.value = title((0..table.titles.len()).rfind(|&column| rows.is_numeric(column)));
        if settings.group.is_empty() {
            let has_groups = |&column: &usize| {
                let groups = rows.by(column);
                !rows.is_numeric(column)
                    && (2..=6).contains(&groups.len())
                    && groups.iter().all(|group| group.1.kept.len() > 1)
            };
            settings.group = title((0..table.titles.len()).find(has_groups));
        }
        findings.warn(
            Code::GuessedColumns,
            "No value was chosen, so the columns are a guess. Choose those of your question.",
        );
    }
    if settings.test == "auto" {
        let groups = if settings.group.is_empty() {
            0
        } else {
            rows.by(table.require(&settings.group)?).len()
        };
        settings.test = match groups {
            0 if settings.other.is_empty() => "normality",
            0 => "kendall",
            1 | 2 => "mann-whitney",
            _ => "kruskal-wallis",
        }
        .into();
    }
    Ok(())
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut settings = StatsSettings::read(job.settings)?;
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
    let table = Table::read(&recording.files()[0], recording.settings())?;
    findings.warnings.extend(
        recording
            .warnings()
            .iter()
            .filter(|warning| matches!(warning.code, Code::OtherEntries | Code::OtherSheets))
            .cloned(),
    );
    let mut rows = Rows::all(&table);
    settings
        .r#where
        .iter()
        .try_for_each(|condition| rows.keep(condition))?;
    guess(&mut settings, &rows, findings)?;
    let parts = match settings.by.as_str() {
        "" => vec![(Qualifiers::default(), rows)],
        by => {
            let by = table.require(by)?;
            let parts = rows
                .complete(&[by], Qualifiers::NONE, findings)
                .by(by)
                .into_iter();
            parts
                .map(|(name, rows)| (Qualifiers::NONE.channel(&name), rows))
                .collect()
        }
    };
    let mut failures = Vec::new();
    for (index, (of, rows)) in parts.iter().enumerate() {
        job.progress.report(index as u64, parts.len() as u64)?;
        if rows.kept.len() > MOST_ROWS {
            let rows = counted(rows.kept.len(), "row");
            return Err(Error::over_limit(format!(
                "A test takes at most 50,000 rows, and this has {rows}. Use where or by."
            )));
        }
        failures.extend(
            Test {
                settings: &settings,
                of,
                findings,
            }
            .run(rows)
            .err()
            .map(|error| (of, error)),
        );
    }
    if failures.len() == parts.len() {
        let none = || {
            Error::new(
                Code::SmallGroup,
                "No row is left to test. Check where and by.",
            )
        };
        return Err(failures
            .into_iter()
            .next()
            .map_or_else(none, |(_, error)| error));
    }
    failures
        .into_iter()
        .for_each(|(of, error)| findings.warn_of(of, error.code, error.message));
    if !settings.by.is_empty() {
        let name = if settings.test == "normality" {
            "p_lilliefors"
        } else {
            "p_value"
        };
        let tested = findings.measures.iter().filter(|row| row.name == name);
        let (places, p_values): (Vec<_>, Vec<_>) =
            tested.map(|row| (row.of.clone(), row.value)).unzip();
        places
            .iter()
            .zip(holm(&p_values))
            .for_each(|(of, p)| findings.measure("p_holm", of, p, ""));
    }
    findings.used(&settings);
    Ok(())
}
