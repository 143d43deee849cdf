//! Finds dates in free text, in figures or with the month's name.

use std::ops::Range;

use super::{Token, is_among};
use crate::calendar;

/// In English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
const MONTHS: &str = "january february march april may june july august september october november december \
    januar februar marz maerz mai juni juli oktober dezember \
    janvier fevrier mars avril juin juillet aout septembre octobre novembre decembre \
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre \
    gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre \
    januari februari maart mei augustus \
    janeiro fevereiro marco maio junho julho setembro outubro novembro dezembro";
/// These mean other things too, such as SEP, so they count only between a day and a year.
const SHORT_MONTHS: &str = "jan feb mar apr jun jul aug sep sept oct nov dec mrz okt dez janv fev fevr avr juil \
    ene abr ago dic gen mag giu lug set ott mrt out i ii iii iv v vi vii viii ix x xi xii";
/// Words that may stand between a date's parts.
const FILLERS: &str = "st nd rd th of de del er 年 月 日 년 월 일";
/// Numbers before one of these are settings.
const UNITS: &str = "hz ma ms s mv uv db mg min";

fn is_within(token: &Token, most: i64) -> bool {
    token.text.len() <= 2
        && token
            .number()
            .is_some_and(|number| (1..=most).contains(&number))
}

fn is_full_year(token: &Token) -> bool {
    token.text.len() == 4
        && token
            .number()
            .is_some_and(|year| (1900..2100).contains(&year))
}

fn is_year(token: &Token) -> bool {
    is_full_year(token) || (token.text.len() == 2 && token.number().is_some())
}

fn is_in_figures([first, second, third]: [&Token; 3]) -> bool {
    let day_and_month = |day: &Token, month: &Token| is_within(day, 31) && is_within(month, 12);
    let year_last =
        is_year(third) && (day_and_month(first, second) || day_and_month(second, first));
    let year_first = is_year(first) && day_and_month(third, second);
    // Mixed signs, as in 0.5-10, make a range. Spaces alone make a date only with the year in full.
    let sign = second.before.trim();
    let is_parted = sign == third.before.trim()
        && (["/", ".", "-", "_"].contains(&sign)
            || sign.is_empty() && (is_full_year(first) || is_full_year(third)));
    is_parted && (year_last || year_first)
}

/// How many of `parts` make a date from the first on.
fn date_length(parts: &[&Token]) -> Option<usize> {
    let is_day = |token: &Token| is_within(token, 31);
    let is_month = |token: &Token| is_among(MONTHS, &token.text);
    let is_short_month = |token: &Token| is_among(SHORT_MONTHS, &token.text);
    if let [first, second, third, rest @ ..] = parts {
        let has_unit = rest.first().is_some_and(|next| is_among(UNITS, &next.text));
        // 10 x 20 is a product, so a month of one letter needs the year in full.
        let has_year =
            |year: &Token| is_full_year(year) || (is_year(year) && second.text.len() > 2);
        let month_second = (is_month(second) || is_short_month(second))
            && (is_day(first) && has_year(third) || is_full_year(first) && is_day(third));
        let month_first = is_day(second)
            && (is_month(first) && is_year(third) || is_short_month(first) && is_full_year(third));
        if !has_unit && (is_in_figures([first, second, third]) || month_second || month_first) {
            return Some(3);
        }
    }
    let [first, second, ..] = parts else {
        return None;
    };
    let is_named =
        is_month(first) || is_short_month(first) && first.text.len() > 2 && first.text != "sep";
    let is_date = is_day(first) && is_month(second)
        || is_month(first) && is_day(second)
        || is_named && is_full_year(second);
    is_date.then_some(2)
}

/// The time of day that follows a date in ISO 8601, as in `T09:30:00`: the end of its last figure.
fn end_of_time(after: &[&Token]) -> Option<usize> {
    let [mark, hour, rest @ ..] = after else {
        return None;
    };
    if mark.text != "t" || !mark.before.is_empty() || hour.number().is_none() {
        return None;
    }
    let is_part =
        |part: &&&Token| part.number().is_some() && [":", "."].contains(&part.before.as_str());
    Some(
        rest.iter()
            .take_while(is_part)
            .last()
            .unwrap_or(hour)
            .span
            .end,
    )
}

/// The bytes that each date covers.
pub fn find(tokens: &[Token]) -> Vec<Range<usize>> {
    let parts: Vec<&Token> = tokens
        .iter()
        .filter(|token| !is_among(FILLERS, &token.text))
        .collect();
    let mut found = Vec::new();
    let mut at = 0;
    while at < parts.len() {
        let Some(length) = date_length(&parts[at..]) else {
            at += 1;
            continue;
        };
        let end = end_of_time(&parts[at + length..]).unwrap_or(parts[at + length - 1].span.end);
        found.push(parts[at].span.start..end);
        at += length;
    }
    found
}

/// Whether eight digits are a date, with the year first or last.
pub fn is_compact(digits: &str) -> bool {
    let part = |range: Range<usize>| digits.get(range)?.parse().ok();
    let orders = [[0..4, 4..6, 6..8], [4..8, 2..4, 0..2], [4..8, 0..2, 2..4]];
    digits.len() == 8
        && orders.into_iter().any(|order| {
            let [year, month, day] = order.map(part);
            calendar::seconds([year, month, day, Some(0), Some(0), Some(0)]).is_some()
        })
}

/// The ways to write a day in six digits.
pub fn in_six_digits([year, month, day]: [i64; 3]) -> [String; 3] {
    let year = year % 100;
    [[day, month, year], [month, day, year], [year, month, day]]
        .map(|[first, second, third]| format!("{first:02}{second:02}{third:02}"))
}
