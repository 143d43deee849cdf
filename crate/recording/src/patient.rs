//! Whose recording it is, as people read it. Reports show this, and no result holds it.

use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::calendar::{self, MONTHS};
use crate::identity::telling_words;
use crate::{Identity, Recording, spelling};

/// What anonymisers and unset clocks write for the day of a recording.
const NO_DATES: [&str; 2] = ["1970-01-01", "1985-01-01"];
/// A birth in this year or before is a placeholder.
const NO_BIRTH_YEAR: i64 = 1900;
const YEAR_S: f64 = 365.25 * 86_400.0;
const ADULT_YEARS: i64 = 18;
const OLDEST_YEARS: i64 = 130;

/// What is not known is empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, TS)]
#[serde(default)]
pub struct Patient {
    pub name: String,
    pub id: String,
    /// YYYY-MM-DD.
    pub birth: String,
    #[ts(type = "\"female\" | \"male\" | null")]
    pub sex: Option<String>,
    pub height_cm: Option<f64>,
    /// When the recording began, by the recorder's clock: YYYY-MM-DD HH:MM:SS, or as much of that as is known.
    pub recorded: String,
}

/// A day that the calendar has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Day {
    year: i64,
    month: i64,
    day: i64,
}

impl Day {
    /// Of a time in seconds since 1970.
    pub fn of(seconds: i64) -> Self {
        let [year, month, day, ..] = calendar::parts(seconds);
        Self { year, month, day }
    }

    /// From 1951-05-02 or 02-MAY-1951, whatever follows. 02/05/1951 could be either of two days, and is none.
    pub fn parse(text: &str) -> Option<Self> {
        let words = spelling::words(text);
        let [first, second, third, ..] = &words[..] else {
            return None;
        };
        let named = MONTHS
            .iter()
            .position(|month| month.eq_ignore_ascii_case(second));
        let (year, month, day) = match named {
            Some(index) => (third, index as i64 + 1, first),
            None => (first, second.parse().ok()?, third),
        };
        let found = Self {
            year: year.parse().ok()?,
            month,
            day: day.parse().ok()?,
        };
        (Self::of(found.seconds()?) == found).then_some(found)
    }

    fn seconds(self) -> Option<i64> {
        calendar::seconds([self.year, self.month, self.day, 0, 0, 0].map(Some))
    }

    pub fn iso(self) -> String {
        format!("{}-{:02}-{:02}", self.year, self.month, self.day)
    }

    /// "2 May 1951". No reader takes its day for its month.
    pub fn words(self) -> String {
        let (initial, rest) = MONTHS[self.month as usize - 1].split_at(1);
        format!(
            "{} {initial}{} {}",
            self.day,
            rest.to_lowercase(),
            self.year
        )
    }
}

/// Without the X and the fields such as hand=1 that EDF+ allows, and empty if it is only a placeholder.
fn stated(field: &str) -> String {
    if telling_words(field).is_empty() {
        return String::new();
    }
    let parts = field.split_whitespace();
    let parts = parts.filter(|&part| part != "X" && !part.contains('='));
    parts.collect::<Vec<_>>().join(" ")
}

/// Persyst has the name whole, and then its two parts again.
fn spoken_name(field: &str) -> String {
    let spaced = stated(field).replace('_', " ");
    let mut words: Vec<&str> = spaced.split_whitespace().collect();
    if let [whole @ .., first, last] = &words[..]
        && whole.len() >= 2
    {
        let known = spelling::words(&whole.join(" "));
        let again = spelling::words(&format!("{first} {last}"));
        if again.iter().all(|word| known.contains(word)) {
            words.truncate(words.len() - 2);
        }
    }
    words.join(" ")
}

fn start_of(identity: &Identity) -> Option<String> {
    let start_s = identity
        .start_s?
        .checked_add(identity.start_after_s.floor() as i64)?;
    // The calendar is searched month by month, which a damaged header must not prolong.
    let latest_s = calendar::seconds([2200, 1, 1, 0, 0, 0].map(Some))?;
    if !(0..latest_s).contains(&start_s) {
        return None;
    }
    let day = Day::of(start_s).iso();
    if NO_DATES.contains(&day.as_str()) {
        return None;
    }
    let [.., hour, minute, second] = calendar::parts(start_s);
    Some(format!("{day} {hour:02}:{minute:02}:{second:02}"))
}

impl Patient {
    fn of(identity: &Identity) -> Self {
        let birth = Day::parse(&identity.birth).filter(|day| day.year > NO_BIRTH_YEAR);
        let sex = match identity.sex.trim().to_lowercase().as_str() {
            "f" | "female" => Some("female".into()),
            "m" | "male" => Some("male".into()),
            _ => None,
        };
        Self {
            name: spoken_name(&identity.name),
            id: stated(&identity.code),
            birth: birth.map(Day::iso).unwrap_or_default(),
            sex,
            height_cm: None,
            recorded: start_of(identity).unwrap_or_default(),
        }
    }

    /// On the day of the recording: an adult's in completed years, and a child's to a hundredth.
    pub fn age(&self) -> Option<f64> {
        let birth = Day::parse(&self.birth)?;
        let day = Day::parse(&self.recorded)?;
        let is_before_birthday = (day.month, day.day) < (birth.month, birth.day);
        let last_birthday = Day {
            year: day.year - i64::from(is_before_birthday),
            ..birth
        };
        let years = last_birthday.year - birth.year;
        if !(0..=OLDEST_YEARS).contains(&years) {
            return None;
        }
        if years >= ADULT_YEARS {
            return Some(years as f64);
        }
        let since = (day.seconds()? - last_birthday.seconds()?) as f64 / YEAR_S;
        let hundredths = (100.0 * since).floor().min(99.0);
        Some((100.0 * years as f64 + hundredths) / 100.0)
    }

    pub fn is_another_than(&self, other: &Self) -> bool {
        let identity = |patient: &Self| Identity {
            name: patient.name.clone(),
            code: patient.id.clone(),
            birth: patient.birth.clone(),
            ..Identity::default()
        };
        identity(self).is_another_person_than(&identity(other))
    }

    /// What several recordings say together, with the time of the earliest. None if they name different people.
    pub fn common(patients: &[&Self]) -> Option<Self> {
        for (index, one) in patients.iter().enumerate() {
            let mut earlier = patients[..index].iter();
            if earlier.any(|other| one.is_another_than(other)) {
                return None;
            }
        }
        let stated = |text: fn(&Self) -> &String| {
            let texts = patients.iter().map(move |patient| text(patient).clone());
            texts.filter(|text| !text.is_empty())
        };
        Some(Self {
            name: stated(|one| &one.name).next().unwrap_or_default(),
            id: stated(|one| &one.id).next().unwrap_or_default(),
            birth: stated(|one| &one.birth).next().unwrap_or_default(),
            sex: patients.iter().find_map(|one| one.sex.clone()),
            height_cm: patients.iter().find_map(|one| one.height_cm),
            recorded: stated(|one| &one.recorded).min().unwrap_or_default(),
        })
    }
}

impl Recording {
    /// Nobody, for a blind reader.
    pub fn patient(&self) -> Patient {
        if self.settings().blind {
            return Patient::default();
        }
        Patient::of(self.identity())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header(code: &str, birth: &str, name: &str) -> Patient {
        Patient::of(&Identity {
            code: code.into(),
            birth: birth.into(),
            name: name.into(),
            ..Identity::default()
        })
    }

    #[test]
    fn a_header_is_read_as_people_write_it_and_a_placeholder_is_nobody() {
        let stated = header("A-17", "02-MAY-1951", "Test_Person hand=1");
        assert_eq!(
            [stated.id, stated.birth, stated.name],
            ["A-17", "1951-05-02", "Test Person"]
        );
        assert_eq!(
            header("", "", "Person, Test Test Person").name,
            "Person, Test"
        );
        assert_eq!(header("0", "01-JAN-1900", "No_Name"), Patient::default());
    }

    #[test]
    fn a_birth_that_is_cut_short_impossible_or_ambiguous_is_unknown() {
        for birth in ["19-NOV-199", "31-FEB-1980", "02/05/1951", "02/05/51", "X"] {
            assert_eq!(header("", birth, "").birth, "", "{birth}");
        }
    }

    #[test]
    fn age_turns_on_the_birthday() {
        let age = |birth: &str, recorded: &str| {
            let patient = Patient {
                birth: birth.into(),
                recorded: recorded.into(),
                ..Patient::default()
            };
            patient.age()
        };
        assert_eq!(age("1951-05-02", "2021-05-01 23:59:00"), Some(69.0));
        assert_eq!(age("1951-05-02", "2021-05-02 00:00:00"), Some(70.0));
        assert_eq!(age("2020-01-01", "2020-07-02"), Some(0.5));
        assert_eq!(age("2020-02-29", "2021-02-28"), Some(0.99));
        assert_eq!(age("2020-01-01", "2019-12-31"), None);
        assert_eq!(age("1951-05-02", ""), None);
    }
}
