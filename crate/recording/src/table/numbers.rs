//! Numbers and clock times in a table's cells.

/// The mark before a number's fraction. The other one may then group thousands.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Decimal {
    Point,
    Comma,
    /// Both occur as decimal marks, or neither has been seen.
    Either,
}

pub fn is_missing(cell: &str) -> bool {
    [
        "", "nan", "na", "n/a", "#n/a", "null", "none", "-", "–", "—", ".", "?",
    ]
    .iter()
    .any(|word| cell.eq_ignore_ascii_case(word))
}

/// Whether `digits` is a whole number whose thousands are parted by `mark`.
fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+', '−']).split(mark);
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let leads = |first: &str| {
        (1..=3).contains(&first.len()) && !first.starts_with('0') && all_digits(first)
    };
    digits.contains(mark)
        && groups.next().is_some_and(leads)
        && groups.all(|group| group.len() == 3 && all_digits(group))
}

impl Decimal {
    pub fn parse(self, cell: &str) -> Option<f64> {
        let plain = cell
            .parse()
            .ok()
            .filter(|_| self != Self::Comma || !is_grouped(cell, '.'));
        plain
            .or_else(|| self.parse_spelt(cell))
            .filter(|value: &f64| value.is_finite())
    }

    fn parse_spelt(self, cell: &str) -> Option<f64> {
        if !cell.ends_with(|c: char| c.is_ascii_digit()) {
            return None;
        }
        let text = cell.replace('−', "-");
        let only_groups = |mark: char| {
            is_grouped(&text, mark)
                && (text.matches(mark).count() > 1
                    || matches!((self, mark), (Self::Point, ',') | (Self::Comma, '.')))
        };
        let at = text
            .rfind(['.', ','])
            .filter(|_| !only_groups('.') && !only_groups(','))
            .unwrap_or(text.len());
        let (whole, fraction) = (&text[..at], text.get(at + 1..).unwrap_or(""));
        let mark = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’']
            .into_iter()
            .find(|&mark| is_grouped(whole, mark));
        let whole = mark.map_or(whole.to_owned(), |mark| whole.replace(mark, ""));
        if fraction.is_empty() {
            whole.parse().ok()
        } else {
            format!("{whole}.{fraction}").parse().ok()
        }
    }

    /// The mark that this cell proves, if it is a number that can be read in one way only.
    pub(super) fn proven_by(cell: &str) -> Option<Self> {
        let value = Self::Point
            .parse(cell)
            .filter(|value| Self::Comma.parse(cell) == Some(*value));
        let last = cell.rfind(['.', ',']).filter(|_| value.is_some())?;
        let mark = &cell[last..=last];
        Some(if (mark == ".") == (cell.matches(mark).count() == 1) {
            Self::Point
        } else {
            Self::Comma
        })
    }
}

/// A time of day, with or without a date.
#[derive(Clone, Debug, PartialEq)]
pub struct ClockTime {
    /// Only compared, never read, so that the order of day and month does not matter.
    pub date: String,
    pub seconds: f64,
    /// After how many seconds the clock starts again.
    pub period_s: f64,
}

/// Reads `12:33:05.090`, `12:33:05:090`, `1:02:03 PM` and `33:05.1`, with any date before or after.
pub fn clock_time(cell: &str) -> Option<ClockTime> {
    let is_part = |c: char| c.is_ascii_digit() || matches!(c, ':' | '.' | ',');
    let colon = cell.find(':')?;
    let start = cell[..colon]
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .len();
    let end = cell[colon..]
        .find(|c| !is_part(c))
        .map_or(cell.len(), |length| colon + length);
    let parts = cell[start..end]
        .trim_end_matches(',')
        .split(':')
        .map(|part| Some((Decimal::Either.parse(part)?, part)));
    let after = cell[end..].to_lowercase().replace('.', "");
    let half = ["am", "pm"]
        .iter()
        .position(|word| after.trim_start().starts_with(word));
    let hours = |hours: f64| half.map_or(hours, |half| hours % 12.0 + 12.0 * half as f64) * 3600.0;
    let (seconds, period_s) = match parts.collect::<Option<Vec<_>>>()?[..] {
        [(m, _), (s, text)] if text.contains(['.', ',']) => (60.0 * m + s, 3600.0),
        [(h, _), (m, _)] => (hours(h) + 60.0 * m, 86_400.0),
        [(h, _), (m, _), (s, _)] => (hours(h) + 60.0 * m + s, 86_400.0),
        [(h, _), (m, _), (s, _), (ms, _)] => (hours(h) + 60.0 * m + s + ms / 1000.0, 86_400.0),
        _ => return None,
    };
    let date = cell[..start].trim();
    (date.is_empty() || date.contains(|c: char| c.is_ascii_digit())).then(|| ClockTime {
        date: date.to_owned(),
        seconds,
        period_s,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_mark_groups_thousands_only_where_the_other_is_the_decimal_one() {
        let read = |cell: &str| {
            [Decimal::Point, Decimal::Comma, Decimal::Either].map(|decimal| decimal.parse(cell))
        };
        assert_eq!(read("1,234"), [Some(1234.0), Some(1.234), Some(1.234)]);
        assert_eq!(read("1.234"), [Some(1.234), Some(1234.0), Some(1.234)]);
        for cell in [
            "−1234,5",
            "-1,234.5",
            "-1.234,5",
            "-1\u{a0}234,5",
            "-1'234.5",
            "-1,2345E3",
        ] {
            assert_eq!(read(cell), [Some(-1234.5); 3], "{cell}");
        }
        ["1,", "1,2,3", "1.2.2020", "inf", "5 2", "12%"]
            .into_iter()
            .for_each(|cell| assert_eq!(read(cell), [None; 3]));
    }

    #[test]
    fn clock_times_are_read_however_they_are_spelt() {
        let cells = [
            "13:02:03.5",
            "13:02:03:500",
            "2/1/2020 1:02:03,5 PM",
            "2020-01-02T13:02:03.500+02:00",
        ];
        cells
            .into_iter()
            .for_each(|cell| assert_eq!(clock_time(cell).unwrap().seconds, 46_923.5, "{cell}"));
        assert_eq!(clock_time("02:03.5").unwrap().seconds, 123.5);
        assert_eq!([clock_time("Note: 3"), clock_time("3.5")], [None, None]);
    }
}
