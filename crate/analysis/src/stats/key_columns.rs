//! The columns of a study's or a batch's wide table that a reader looks at first.

use crate::export::DOUBT;

/// For each analysis, the most telling first. Any other is represented by its first few measures.
const KEY_MEASURES: &[(&str, &[&str])] = &[
    (
        "sep",
        &[
            "n20_latency",
            "p37_latency",
            "n13_n20_interval",
            "n22_p37_interval",
            "n20_p30_amplitude",
            "p37_n45_amplitude",
            "p4",
        ],
    ),
    ("tremor", &["frequency", "amplitude", "displacement"]),
    (
        "oddball",
        &["p300_latency", "p300_amplitude", "reaction_time"],
    ),
    ("detection", &["time_to_detection", "epochs_to_detection"]),
    (
        "trends",
        &[
            "alpha_delta_ratio",
            "suppression_ratio",
            "asymmetry",
            "posterior_rhythm",
        ],
    ),
    (
        "discharges",
        &["discharge_rate", "discharge_amplitude", "periodic_share"],
    ),
    ("dipole", &["latency", "moment", "residual_variance"]),
    ("hrv", &["rmssd", "sdnn", "heart_rate", "ei_ratio"]),
    ("eyes", &["saccade_latency", "saccade_gain", "pursuit_gain"]),
    ("microelectrode", &["entry_depth", "exit_depth"]),
];
const MEASURES_OF_ANY_OTHER: usize = 4;
/// Stands in a title where the name of an analysis would.
pub const SCALES: &str = "scales";
/// Begins the titles of what was judged blind.
const BLIND: &str = "blind_";

/// A column with a title such as `tremor.frequency right (Hz)`.
pub struct KeyColumn<'a> {
    pub column: usize,
    pub analysis: &'a str,
    pub is_blind: bool,
    pub measure: &'a str,
    /// What it is of, such as a side and a channel.
    pub of: Vec<&'a str>,
    pub unit: &'a str,
}

impl<'a> KeyColumn<'a> {
    fn of_title(column: usize, title: &'a str) -> Option<Self> {
        let (source, rest) = title.split_once('.')?;
        let analysis = source.strip_prefix(BLIND).unwrap_or(source);
        if analysis != SCALES && crate::find(analysis).is_err() {
            return None;
        }
        let with_unit = rest
            .strip_suffix(')')
            .and_then(|rest| rest.rsplit_once(" ("));
        let (rest, unit) = with_unit.unwrap_or((rest, ""));
        let mut words = rest.split(' ');
        Some(Self {
            column,
            analysis,
            is_blind: analysis != source,
            measure: words.next()?,
            of: words.collect(),
            unit,
        })
    }

    /// Runs, components and points of a curve are not the same thing from one patient to the next.
    fn is_comparable(&self) -> bool {
        !["run", "component", "at", DOUBT]
            .iter()
            .any(|word| self.of.contains(word))
    }

    /// The P300 is measured in every channel, and tested in the leading one alone.
    fn is_in_leading_channel(&self, all: &[Self]) -> bool {
        !self.measure.starts_with("p300_")
            || all
                .iter()
                .any(|other| other.measure == "p300_p" && other.of == self.of)
    }
}

/// The names of the key measures of `analysis`.
fn key_measures<'a>(analysis: &str, all: &[KeyColumn<'a>]) -> Vec<&'a str> {
    if let Some((_, names)) = KEY_MEASURES.iter().find(|(kind, _)| *kind == analysis) {
        return names.to_vec();
    }
    let mut names = Vec::new();
    for column in all.iter().filter(|column| column.analysis == analysis) {
        let has_room = analysis == SCALES || names.len() < MEASURES_OF_ANY_OTHER;
        if has_room && !names.contains(&column.measure) {
            names.push(column.measure);
        }
    }
    names
}

/// By analysis, with the rating scales last. Within a measure, the affected side leads. Empty for any other table.
pub fn key_columns(titles: &[String]) -> Vec<KeyColumn<'_>> {
    let comparable = || {
        let numbered = titles.iter().enumerate();
        numbered
            .filter_map(|(column, title)| KeyColumn::of_title(column, title))
            .filter(KeyColumn::is_comparable)
    };
    let all: Vec<KeyColumn> = comparable().collect();

    let mut ranked = Vec::new();
    for column in comparable().filter(|column| column.is_in_leading_channel(&all)) {
        let names = key_measures(column.analysis, &all);
        let Some(rank) = names.iter().position(|&name| name == column.measure) else {
            continue;
        };
        let analysis = all.iter().position(|own| own.analysis == column.analysis);
        let is_scale = column.analysis == SCALES;
        let is_other_side = !column.of.contains(&"affected");
        ranked.push(((is_scale, analysis, rank, is_other_side), column));
    }
    ranked.sort_by_key(|(order, _)| *order);
    ranked.into_iter().map(|(_, column)| column).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_affected_side_and_the_leading_channel_come_first() {
        let titles = [
            "subject",
            "scales.mmse",
            "tremor.duration right (s)",
            "tremor.amplitude right (mg)",
            "tremor.frequency right (Hz)",
            "tremor.frequency right run 2 (Hz)",
            "tremor.frequency affected (Hz)",
            "oddball.p300_latency Fp1 (ms)",
            "oddball.p300_latency Pz (ms)",
            "oddball.p300_p Pz",
            "tremor.frequency right (Hz) doubt",
            "dose.mg",
        ]
        .map(String::from);
        let columns: Vec<usize> = key_columns(&titles).iter().map(|key| key.column).collect();
        assert_eq!(columns, [6, 4, 3, 8, 1]);
    }
}
