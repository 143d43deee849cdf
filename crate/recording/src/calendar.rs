//! Dates and times of day as seconds since 1970, in whichever time zone a file meant.

pub const MONTHS: [&str; 12] = [
    "JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC",
];

fn days_before(year: i64, month: i64) -> i64 {
    // Counted from March, a leap day comes last.
    let (year, month) = if month > 2 {
        (year, month - 3)
    } else {
        (year - 1, month + 9)
    };
    365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 - 719_468
}

/// From the year, month, day, hour, minute and second, if all are there and make sense.
pub fn seconds(parts: [Option<i64>; 6]) -> Option<i64> {
    let [year, month, day, hour, minute, second] = parts;
    let within = |part: Option<i64>, least: i64, most: i64| {
        part.filter(|part| (least..=most).contains(part))
    };
    let days =
        days_before(within(year, 1900, 2200)?, within(month, 1, 12)?) + within(day, 1, 31)? - 1;
    Some(
        86_400 * days
            + 3600 * within(hour, 0, 23)?
            + 60 * within(minute, 0, 59)?
            + within(second, 0, 59)?,
    )
}

pub fn parts(seconds: i64) -> [i64; 6] {
    let (days, time) = (seconds.div_euclid(86_400), seconds.rem_euclid(86_400));
    let months = (0..=(1972 + days / 365) * 12)
        .rev()
        .map(|months| (months / 12, months % 12 + 1));
    let (year, month) = { months }
        .find(|&(year, month)| days_before(year, month) <= days)
        .unwrap_or((0, 1));
    [
        year,
        month,
        days - days_before(year, month) + 1,
        time / 3600,
        time / 60 % 60,
        time % 60,
    ]
}

/// As EDF and Nihon Kohden count them.
pub fn of_two_digits(year: i64) -> i64 {
    year + if year < 85 { 2000 } else { 1900 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_leap_day_has_its_unix_time_and_comes_back() {
        let date = [2024, 2, 29, 23, 59, 58];
        assert_eq!(
            (seconds(date.map(Some)), parts(1_709_251_198)),
            (Some(1_709_251_198), date)
        );
        assert_eq!(parts(1_709_251_200), [2024, 3, 1, 0, 0, 0]);
    }
}
