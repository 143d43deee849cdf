//! Whose recording it is, and when it was made. No result holds this.

use std::collections::BTreeSet;

use crate::spelling;

/// What recorders and anonymisers write for a name or a code that they do not have.
const PLACEHOLDERS: [&str; 17] = [
    "anonymous",
    "anonymized",
    "anonymised",
    "anon",
    "unknown",
    "none",
    "no",
    "noname",
    "name",
    "na",
    "nn",
    "patient",
    "subject",
    "id",
    "firstname",
    "lastname",
    "removed",
];

/// The words of a name or a code that tell something, as [`spelling::words`] has them.
pub(crate) fn telling_words(field: &str) -> Vec<String> {
    // EDF+ lets fields such as hand=1 follow the name.
    let parts = field.split(' ').filter(|part| !part.contains('='));
    let is_blank = |word: &str| word.chars().all(|c| c == 'x') || word.chars().all(|c| c == '0');
    let mut words: Vec<String> = parts.flat_map(spelling::words).collect();
    words.retain(|word| !is_blank(word) && !PLACEHOLDERS.contains(&word.as_str()));
    if words == ["n", "a"] {
        words.clear();
    }
    words
}

/// Whether two fields say the same, in any order and with or without a middle name. None if either says nothing.
fn agree(first: &str, second: &str) -> Option<bool> {
    let first = telling_words(first);
    let second = telling_words(second);
    if first.is_empty() || second.is_empty() {
        return None;
    }
    let [one, other] = [&first, &second].map(BTreeSet::from_iter);
    Some(first.concat() == second.concat() || one.is_subset(&other) || other.is_subset(&one))
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Identity {
    pub code: String,
    pub sex: String,
    /// As in 02-MAY-1951.
    pub birth: String,
    pub name: String,
    /// In seconds since 1970.
    pub start_s: Option<i64>,
    /// How long after `start_s` time 0 lies, or after midnight where the date is not known.
    pub start_after_s: f64,
    /// The hospital's code for the investigation, and who made it.
    pub investigation: String,
    pub technician: String,
    pub equipment: String,
    /// What else an EDF header says about the recording.
    pub remarks: String,
}

impl Identity {
    pub(crate) fn names_someone(&self) -> bool {
        !telling_words(&self.name).is_empty() || !telling_words(&self.code).is_empty()
    }

    pub(crate) fn is_another_person_than(&self, other: &Self) -> bool {
        if !self.names_someone() || !other.names_someone() {
            return false;
        }
        let same_name = agree(&self.name, &other.name);
        // Formats spell a date in their own ways, but all have the year in full.
        let year = |birth: &str| {
            spelling::words(birth)
                .into_iter()
                .find(|word| word.len() == 4)
        };
        let same_birth = match (year(&self.birth), year(&other.birth)) {
            (Some(one), Some(another)) => Some(one == another),
            _ => None,
        };
        if same_name == Some(false) || same_birth == Some(false) {
            return true;
        }
        // Some laboratories number the recording and not the patient, so a name and a birth outweigh the code.
        let is_same_person = same_name == Some(true) && same_birth == Some(true);
        !is_same_person && agree(&self.code, &other.code) == Some(false)
    }

    /// The words of the name that tell something, in lower case and without accents.
    pub(crate) fn name_words(&self) -> Vec<String> {
        telling_words(&self.name)
    }

    /// The start of a part that begins at `time_s` of the recording.
    pub(crate) fn starting_at(&self, time_s: f64) -> Self {
        // EDF+ readers keep time in steps of 100 ns.
        let after_s = ((self.start_after_s + time_s) * 1e7).round() / 1e7;
        let whole_s = if self.start_s.is_some() {
            after_s.floor()
        } else {
            0.0
        };
        Self {
            start_s: self.start_s.map(|start_s| start_s + whole_s as i64),
            start_after_s: after_s - whole_s,
            ..self.clone()
        }
    }
}
