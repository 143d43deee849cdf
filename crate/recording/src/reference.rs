//! The electrode that a recording was made against, from the free text of headers and sidecars.

use rolandic_common::labels;

use crate::{Channel, Kind};

/// What programs write where there is no single electrode, or they do not know it.
const NO_ELECTRODE: [&str; 18] = [
    "common",
    "average",
    "averef",
    "avg",
    "av",
    "car",
    "ref",
    "reference",
    "na",
    "none",
    "unknown",
    "other",
    "cms",
    "linked",
    "mastoids",
    "ears",
    "earlobes",
    "bipolar",
];
/// Words that make a text describe something else than the electrode that it names.
const RELATIVE: [&str; 8] = [
    "between",
    "and",
    "near",
    "anterior",
    "posterior",
    "adjacent",
    "left",
    "right",
];

/// Letters and then a number or a z, as in FCz, TP9, M1 and E129.
fn looks_like_electrode(word: &str) -> bool {
    let word = word.to_lowercase();
    let site = word
        .strip_suffix('z')
        .unwrap_or(word.trim_end_matches(|c: char| c.is_ascii_digit()));
    site != word && (1..=3).contains(&site.len()) && site.chars().all(|c| c.is_ascii_alphabetic())
}

/// `Cz` from "Cz" and from "placed on Cz", and nothing from "average" or "between Cz and CPz".
pub(crate) fn electrode_in(text: &str) -> Option<String> {
    let words: Vec<&str> = text
        .split(|c: char| !c.is_alphanumeric() && c != '\'')
        .filter(|word| !word.is_empty())
        .collect();
    let is_among = |list: &[&str], word: &str| list.contains(&labels::plain(word).as_str());
    if let [only] = words[..] {
        let is_name = only.starts_with(char::is_alphabetic) && !is_among(&NO_ELECTRODE, only);
        return is_name.then(|| only.into());
    }
    let is_indirect = |word: &&str| {
        is_among(&RELATIVE, word) || is_among(&["average", "linked", "cms", "mean"], word)
    };
    if words.iter().any(is_indirect) {
        return None;
    }
    let mut electrodes = words.into_iter().filter(|word| looks_like_electrode(word));
    match (electrodes.next(), electrodes.next()) {
        (Some(only), None) => Some(only.into()),
        _ => None,
    }
}

/// The electrode that all EEG channels name. The reference's own channel need name none.
pub(crate) fn shared_by(channels: &[Channel]) -> Option<String> {
    let eeg = || channels.iter().filter(|channel| channel.kind == Kind::Eeg);
    let named = &eeg()
        .find(|channel| !channel.reference.is_empty())?
        .reference;
    let agrees = |channel: &Channel| {
        channel.reference.eq_ignore_ascii_case(named) || channel.name.eq_ignore_ascii_case(named)
    };
    if !eeg().all(agrees) {
        return None;
    }
    electrode_in(named)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_single_electrode_is_a_reference() {
        for text in ["FCz", "placed on FCz", "Single electrode (FCz)"] {
            assert_eq!(electrode_in(text).as_deref(), Some("FCz"), "{text}");
        }
        let others = [
            "",
            "n/a",
            "common",
            "average",
            "CMS/DRL",
            "TP9 TP10",
            "between Cz and CPz",
            "CMS, near POz",
            "left mastoid",
        ];
        for text in others {
            assert_eq!(electrode_in(text), None, "{text}");
        }
    }
}
