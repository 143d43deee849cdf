//! Text as files hold it and as messages show it.

use std::borrow::Cow;

/// Decodes by the byte-order mark if there is one, else as UTF-8, else as Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if let Some((encoding, mark)) = encoding_rs::Encoding::for_bom(bytes) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0;
    }
    if let Some(encoding) = utf16_of(bytes) {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(text),
        Err(_) => {
            encoding_rs::WINDOWS_1252
                .decode_without_bom_handling(bytes)
                .0
        }
    }
}

/// Which UTF-16 the text is in, if any. Without a byte-order mark, Latin text shows by a zero in every other byte.
pub fn utf16_of(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    if let Some((encoding, mark)) = encoding_rs::Encoding::for_bom(bytes) {
        return (mark == 2).then_some(encoding);
    }
    let pairs = || bytes.get(..16).map(|start| start.chunks_exact(2));
    if pairs()?.all(|pair| pair[0] != 0 && pair[1] == 0) {
        return Some(encoding_rs::UTF_16LE);
    }
    pairs()?
        .all(|pair| pair[0] == 0 && pair[1] != 0)
        .then_some(encoding_rs::UTF_16BE)
}

/// The lines that hold something, trimmed and numbered from 1, whichever way they end.
pub fn filled_lines(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    let end = if text.contains('\n') { '\n' } else { '\r' };
    // Old DOS programs close a file with Ctrl-Z.
    let lines = text
        .split(end)
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}'));
    (1..).zip(lines).filter(|(_, line)| !line.is_empty())
}

/// A finite number, with a point or a comma as its decimal mark. Not for text where commas group thousands.
pub fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    let value = text
        .parse()
        .or_else(|_| text.replace(',', ".").replace('\u{2212}', "-").parse());
    value.ok().filter(|value: &f64| value.is_finite())
}

/// `value` to `digits` significant digits, keeping every digit before the point.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !(1e-5..1e12).contains(&value.abs()) {
        return format!("{value:.*e}", digits - 1);
    }
    // Rounding may carry into a new digit, as from 9.999 to 10.0.
    let carried = value.abs() / (1.0 - 0.5 * 10f64.powi(-(digits as i32)));
    let decimals = (digits as i32 - 1 - carried.log10().floor() as i32).max(0) as usize;
    format!("{value:.decimals$}")
}

/// `value` for a message: six significant digits at most, and no trailing zeros.
pub fn brief(value: f64) -> String {
    let text = significant(value, 6);
    if text.contains('.') && !text.contains('e') {
        text.trim_end_matches('0').trim_end_matches('.').into()
    } else {
        text
    }
}

/// For a reader: short times to a tenth of a millisecond and long ones to a whole one, counts whole, and the rest to three digits.
pub fn rounded(value: f64, unit: &str) -> String {
    let text = match unit {
        "ms" if value.abs() >= 99.95 => format!("{value:.0}"),
        // Adding zero turns −0.0 into 0.0.
        "ms" => format!("{:.1}", (value * 10.0).round() / 10.0 + 0.0),
        _ if value.abs() >= 1e6 => format!("{value:.2e}"),
        "" if value.fract() == 0.0 => brief(value),
        _ => significant(value, 3),
    };
    text.replace('-', "−")
}

/// The rounded value with its unit, for a sentence.
pub fn amount(value: f64, unit: &str) -> String {
    format!("{} {}", rounded(value, unit), unit_symbol(unit))
        .trim_end()
        .to_owned()
}

/// Up to twelve of `items` for a message, and how many more there are.
pub fn listed<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items
        .by_ref()
        .take(12)
        .map(|item| item.as_ref().to_owned())
        .collect();
    match items.count() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The start of `text` in quotes, safe to show in a message.
pub fn quoted(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(40)
        .map(|c| if c.is_control() { '·' } else { c })
        .collect();
    format!(
        "\"{shown}{}\"",
        if text.chars().nth(40).is_some() {
            "…"
        } else {
            ""
        }
    )
}

/// A spreadsheet runs a cell of CSV that begins like a formula, so such text gets a leading apostrophe.
pub fn inert(cell: String) -> String {
    let is_formula =
        cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if is_formula && !cell.parse::<f64>().is_ok_and(f64::is_finite) {
        format!("'{cell}")
    } else {
        cell
    }
}

/// `count` and its noun: "1 trial", "2 trials".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn capitalised(text: &str) -> String {
    text.chars()
        .take(1)
        .flat_map(char::to_uppercase)
        .chain(text.chars().skip(1))
        .collect()
}

/// A unit as people write it, from the ASCII form that results carry.
pub fn unit_symbol(unit: &str) -> String {
    unit.replace("uV", "µV").replace("^2", "²")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_micro_sign_survives_every_encoding() {
        let utf16: Vec<u8> = "Unit of Fp1: µV"
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect();
        let marked = [&[0xff, 0xfe], &utf16[..]].concat();
        for bytes in [
            &b"Unit of Fp1: \xb5V"[..],
            "\u{feff}Unit of Fp1: µV".as_bytes(),
            &utf16,
            &marked,
        ] {
            assert_eq!(decode(bytes), "Unit of Fp1: µV");
        }
    }

    #[test]
    fn numbers_are_finite_or_refused() {
        assert_eq!(number(" −1,5 "), Some(-1.5));
        assert_eq!(
            [number("NaN"), number("inf"), number(""), number("1,2,3")],
            [None; 4]
        );
    }

    #[test]
    fn a_reader_gets_no_digit_that_says_nothing() {
        let shown = [(19.54, "ms"), (384.2, "ms"), (9.9996, "s"), (9.994, "s")];
        assert_eq!(
            shown.map(|(value, unit)| rounded(value, unit)),
            ["19.5", "384", "10.0", "9.99"]
        );
    }

    #[test]
    fn rounding_never_drops_whole_digits() {
        assert_eq!(
            [
                significant(20444.3, 3),
                significant(0.009038, 3),
                brief(12.80)
            ],
            ["20444", "0.00904", "12.8"]
        );
    }
}
