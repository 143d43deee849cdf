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
fn telling_words(field: &str) -> Vec<String> {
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
    /// Of time 0, in seconds since 1970.
    pub start_s: Option<i64>,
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

    /// `text` with an X for each word of the name or the code, each date, and each number of six digits or more.
    pub(crate) fn scrub(&self, text: &str) -> String {
        let own = format!("{} {} {}", self.code, self.name, self.birth).to_lowercase();
        // A short number or an initial is more likely a marker's code or a channel's name.
        let is_own = |word: &str| {
            word.chars().count() >= 3
                && own
                    .split(|c: char| !c.is_alphanumeric())
                    .any(|known| known == word.to_lowercase())
        };
        let is_date = |token: &str| {
            let parts: Vec<&str> = token
                .split(['.', '-', '/'])
                .filter(|part| !part.is_empty())
                .collect();
            let is_number =
                |part: &&str| part.len() <= 4 && part.bytes().all(|byte| byte.is_ascii_digit());
            parts
                .windows(3)
                .any(|three| is_number(&three[0]) && is_number(&three[2]) && three[1].len() <= 3)
        };
        let words = |token: &str| -> String {
            let pieces = token
                .split_inclusive(|c: char| !c.is_alphanumeric())
                .map(|piece| {
                    let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
                    let is_long_number = word
                        .split(|c: char| !c.is_ascii_digit())
                        .any(|digits| digits.len() >= 6);
                    if is_own(word) || is_long_number {
                        piece.replacen(word, "X", 1)
                    } else {
                        piece.to_owned()
                    }
                });
            pieces.collect()
        };
        let tokens = text.split(' ').map(|token| {
            if is_date(token.trim_matches(|c: char| !c.is_alphanumeric())) {
                "X".into()
            } else {
                words(token)
            }
        });
        tokens.collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_dates_and_long_numbers_go_and_markers_stay() {
        let identity = Identity {
            name: "Quokka_Zed".into(),
            code: "MCH-77".into(),
            ..Identity::default()
        };
        let scrubbed = [
            "Mr QUOKKA, born (2.5.1951), no. 12345678",
            "Stimulus/S  77",
            "Status/65482",
            "EEG Fp1-Ref",
        ]
        .map(|text| identity.scrub(text));
        assert_eq!(
            scrubbed,
            [
                "Mr X, born X no. X",
                "Stimulus/S  77",
                "Status/65482",
                "EEG Fp1-Ref"
            ]
        );
    }
}
