//! The settings of `stats`, and the guesses for those that are left open.

use rolandic_common::settings::{Control, Field};
use rolandic_common::{Code, Result, choices, settings};

use super::doubts::holds_doubts;
use super::rows::Rows;
use crate::log::Log;

/// A column of words with more values than this names cases rather than groups.
pub(super) const MOST_GUESSED_GROUPS: usize = 6;

choices! {
    pub enum Test {
        /// Becomes one of the others, by the columns that were chosen.
        Auto = "auto",
        MannWhitney = "mann-whitney",
        KruskalWallis = "kruskal-wallis",
        Wilcoxon = "wilcoxon",
        Kendall = "kendall",
        Normality = "normality",
        Roc = "roc",
    }
}

choices! {
    pub enum Direction { Higher = "higher", Lower = "lower" }
}

impl Test {
    pub fn name(self) -> &'static str {
        match self {
            Self::MannWhitney => "Mann-Whitney test",
            Self::KruskalWallis => "Kruskal-Wallis test",
            Self::Wilcoxon => "Wilcoxon signed-rank test",
            Self::Kendall => "Kendall's correlation",
            Self::Roc => "ROC analysis",
            Self::Normality | Self::Auto => "Kolmogorov-Smirnov test of normality",
        }
    }
}

fn column(label: &'static str) -> Field {
    Field::new(label).control(Control::Column).main()
}

settings! {
    pub struct StatsSettings {
        /// Two groups, several groups, pairs, a correlation, normality, or how well a value tells two groups apart.
        test: Test = "auto", Field::new("Test").main();
        /// The column of numbers that is tested.
        value: String = "", column("Value");
        /// The column that names the groups. For pairs in rows of their own, it names the two occasions.
        group: String = "", column("Groups");
        /// The second column of numbers, for pairs and for a correlation.
        other: String = "", column("Second value");
        /// The group that the value should detect.
        positive: String = "", Field::new("Positive group").main();
        /// Which values speak for the positive group.
        direction: Direction = "higher", Field::new("Its values are").main();
        /// A value at or beyond this counts as positive. When off, the one with the best sum of sensitivity and specificity.
        cut_off: Option<f64> = "off", Field::new("Cut-off").main();
        /// Conditions that a row has to meet, as in effective=yes, group!=control, group=PD|ET or age>=50.
        r#where: Vec<String> = "", Field::new("Only rows where").main();
        /// Repeats the test for each value of this column, such as each channel, with Holm's correction.
        by: String = "", column("For each");
        /// The column that names the patient. When empty, one called subject or patient.
        subject: String = "", Field::new("Patients").control(Control::Column);
        /// Takes in values that their analysis marked as doubtful, such as the frequency of a hand without tremor.
        doubtful: bool = "off", Field::new("Include doubtful values").main();
        /// Starts the random numbers of Lilliefors' test.
        seed: u32 = "1", Field::new("Seed");
    }
}

impl StatsSettings {
    /// Whether the test sets two columns against each other, and not the groups of one column.
    pub fn takes_two_columns(&self) -> bool {
        match self.test {
            Test::Kendall => true,
            Test::Wilcoxon => !self.other.is_empty() || self.group.is_empty(),
            _ => false,
        }
    }

    /// With nothing chosen, the last column of numbers is compared between the first few groups that the table has.
    pub(super) fn guess(&mut self, rows: &Rows, log: &mut Log) -> Result<()> {
        let table = rows.table;
        let title = |column: Option<usize>| {
            column.map_or_else(String::new, |column| table.titles[column].clone())
        };
        if self.subject.is_empty() {
            let found = ["subject", "patient"]
                .iter()
                .find_map(|title| table.find(title).ok().flatten());
            self.subject = title(found);
        }
        if self.test != Test::Auto {
            return Ok(());
        }

        if self.value.is_empty() {
            let mut columns = 0..table.titles.len();
            self.value = title(columns.clone().rfind(|&column| rows.is_numeric(column)));
            if self.group.is_empty() {
                self.group = title(columns.find(|&column| names_groups(rows, column)));
            }
            log.warn(
                Code::GuessedColumns,
                "No value was chosen, so the columns are a guess. Choose those of your question.",
            );
        }
        let groups = if self.group.is_empty() {
            0
        } else {
            rows.by(table.require(&self.group)?).len()
        };
        self.test = match groups {
            0 if self.other.is_empty() => Test::Normality,
            0 => Test::Kendall,
            1 | 2 => Test::MannWhitney,
            _ => Test::KruskalWallis,
        };
        Ok(())
    }
}

fn names_groups(rows: &Rows, column: usize) -> bool {
    let groups = rows.by(column);
    !rows.is_numeric(column)
        && !holds_doubts(rows.table, column)
        && (2..=MOST_GUESSED_GROUPS).contains(&groups.len())
        && groups.iter().all(|group| group.rows.kept.len() > 1)
}
