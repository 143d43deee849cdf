//! Finding a channel or an event by the label that a person would type.

use unicode_normalization::UnicodeNormalization;

use crate::text::{listed, quoted};
use crate::{Code, Error, Result};

/// Words that EDF+ and exporters put before a channel's own name.
const TYPE_PREFIXES: [&str; 12] = [
    "eeg", "eog", "emg", "ecg", "ekg", "pol", "dig", "erg", "meg", "ep", "resp", "temp",
];

/// Endings that name a recording's common reference. An ear is not among them: C3-A2 and C4-A1 share none.
const REFERENCE_SUFFIXES: [&str; 7] = ["-ref", "-le", "-ar", "-avg", "-av", "-g1", "-g2"];

const EARS: [&str; 8] = ["a1", "a2", "m1", "m2", "a1a2", "a1+a2", "m1m2", "m1+m2"];

/// Fewer channels that end alike may do so by chance.
const FEWEST_SHARING: usize = 3;

/// The 10-20 electrodes that the 10-10 system renamed.
const RENAMED: [(&str, &str); 4] = [("t3", "t7"), ("t4", "t8"), ("t5", "p7"), ("t6", "p8")];

/// Lower case, without white space, with one kind of prime, and with accents in one Unicode form.
pub fn plain(label: &str) -> String {
    let prime = |c| {
        if matches!(c, '′' | '’' | '´' | '`') {
            '\''
        } else {
            c
        }
    };
    let letters = label
        .chars()
        .filter(|c| !c.is_whitespace())
        .map(prime)
        .flat_map(char::to_lowercase);
    if label.is_ascii() {
        letters.collect()
    } else {
        letters.nfc().collect()
    }
}

/// A channel's label without its type, its reference or padding dots: `EEG C3-Ref` gives `c3`.
pub fn bare(label: &str) -> String {
    let label = label.trim();
    let name = match label.split_once([' ', '_', ':', '.']) {
        Some((prefix, name)) if TYPE_PREFIXES.contains(&prefix.to_lowercase().as_str()) => {
            plain(name)
        }
        _ => plain(label),
    };
    let name = REFERENCE_SUFFIXES
        .iter()
        .find_map(|suffix| name.strip_suffix(suffix))
        .unwrap_or(&name);
    name.trim_end_matches('.').to_owned()
}

/// Today's name for one of the temporal electrodes that were renamed.
fn renamed(name: &str) -> String {
    let new = RENAMED
        .iter()
        .find(|(old, _)| *old == name)
        .map(|(_, new)| *new);
    new.unwrap_or(name).to_owned()
}

/// A typed name keeps its reference, or C3-A2 would find C3.
fn typed_electrode(label: &str) -> String {
    renamed(&bare(label))
}

/// An ear or a mastoid, or both linked.
pub fn is_ear(label: &str) -> bool {
    EARS.contains(&bare(label).as_str())
}

/// As [`bare`], also without an ear as its reference, and by today's names: `T3-A1` gives `t7`.
pub fn electrode(label: &str) -> String {
    let name = bare(label);
    match name.rsplit_once('-') {
        Some((active, reference)) if is_ear(reference) => renamed(active),
        _ => renamed(&name),
    }
}

/// The ending that most of `labels` share after a hyphen, in lower case: `cpz` for Fp1-CPz, Fp2-CPz and so on.
pub fn common_reference<T: AsRef<str>>(labels: &[T]) -> Option<String> {
    let ending = |label: &T| Some(bare(label.as_ref()).rsplit_once('-')?.1.to_owned());
    let mut endings: Vec<String> = labels.iter().filter_map(ending).collect();
    endings.sort_unstable();
    let most = endings
        .chunk_by(|a, b| a == b)
        .max_by_key(|same| same.len())?;
    (most.len() >= FEWEST_SHARING && 2 * most.len() > labels.len()).then(|| most[0].clone())
}

/// An event's label without its type: `Stimulus/S  1` gives `s1`.
fn description(label: &str) -> String {
    plain(label.split_once('/').map_or(label, |(_, rest)| rest))
}

/// Labels to search, each kept in every form that can match, from the strictest to the loosest.
pub struct Labels {
    noun: &'static str,
    labels: Vec<String>,
    forms: Vec<(Form, Vec<String>)>,
}

/// How a stored label, and then a typed one, are reduced before they are compared.
type Form = (fn(&str) -> String, fn(&str) -> String);

impl Labels {
    pub fn channels<T: AsRef<str>>(labels: impl IntoIterator<Item = T>) -> Self {
        let mut channels = Self::new(
            "channel",
            labels,
            &[(plain, plain), (bare, bare), (electrode, typed_electrode)],
        );
        if let Some(reference) = common_reference(&channels.labels) {
            let ending = format!("-{reference}");
            let active = |label: &String| renamed(bare(label).trim_end_matches(&ending));
            let reduced = channels.labels.iter().map(active).collect();
            channels.forms.push(((electrode, typed_electrode), reduced));
        }
        channels
    }

    /// Each label must be given once.
    pub fn events<T: AsRef<str>>(labels: impl IntoIterator<Item = T>) -> Self {
        Self::new("event", labels, &[(plain, plain), (description, plain)])
    }

    fn new<T: AsRef<str>>(
        noun: &'static str,
        labels: impl IntoIterator<Item = T>,
        forms: &[Form],
    ) -> Self {
        let labels: Vec<String> = labels
            .into_iter()
            .map(|label| label.as_ref().to_owned())
            .collect();
        let forms = forms
            .iter()
            .map(|&form| (form, labels.iter().map(|label| form.0(label)).collect()))
            .collect();
        Self {
            noun,
            labels,
            forms,
        }
    }

    /// The index of the label that `wanted` names, if any. The strictest match wins, and a tie is an error.
    pub fn find(&self, wanted: &str) -> Result<Option<usize>> {
        if let Some(exact) = self.labels.iter().position(|label| label == wanted) {
            return Ok(Some(exact));
        }
        for ((_, reduce), reduced) in &self.forms {
            let key = reduce(wanted);
            let found: Vec<usize> = (0..reduced.len())
                .filter(|&index| reduced[index] == key)
                .collect();
            match found[..] {
                [] => {}
                [only] => return Ok(Some(only)),
                _ => {
                    let choices = listed(found.iter().map(|&index| quoted(&self.labels[index])));
                    let message = format!(
                        "{} fits more than one {}: {choices}. Give one in full.",
                        quoted(wanted),
                        self.noun
                    );
                    return Err(Error::new(Code::AmbiguousLabel, message));
                }
            }
        }
        Ok(None)
    }

    /// As [`find`](Self::find), for a channel that has to exist.
    pub fn require(&self, wanted: &str) -> Result<usize> {
        self.find(wanted)?.ok_or_else(|| self.unknown(wanted))
    }

    pub fn unknown(&self, wanted: &str) -> Error {
        let message = format!(
            "There is no channel {}. The channels are {}.",
            quoted(wanted),
            listed(&self.labels)
        );
        Error::new(Code::UnknownChannel, message)
    }

    /// The active channel and the reference of a derivation such as `C3'-Fz`, whose names may hold hyphens
    /// themselves. A channel's own name is a derivation against the recording's reference.
    pub fn derivation(&self, wanted: &str) -> Result<(usize, Option<usize>)> {
        if let Some(channel) = self.find(wanted)? {
            return Ok((channel, None));
        }
        let mut missing = wanted;
        for (at, dash) in wanted.match_indices(['-', '−', '–']) {
            let (active, reference) = (wanted[..at].trim(), wanted[at + dash.len()..].trim());
            match (self.find(active)?, self.find(reference)?) {
                (Some(active), Some(reference)) => return Ok((active, Some(reference))),
                (Some(_), None) => missing = reference,
                (None, Some(_)) => missing = active,
                (None, None) => {}
            }
        }
        Err(self.unknown(missing))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_match_without_case_space_type_or_reference() {
        let channels = Labels::channels(["EEG C3-Ref", "EEG T3-Ref", "Fc5.", "C3′"]);
        let found = ["c3", "T7", "FC5", "C3'", "C4"].map(|name| channels.find(name).unwrap());
        assert_eq!(found, [Some(0), Some(1), Some(2), Some(3), None]);
        assert_eq!(
            Labels::events(["Stimulus/S 11", "Stimulus/S  1"])
                .find("S1")
                .unwrap(),
            Some(1)
        );
    }

    #[test]
    fn an_electrode_is_found_against_any_common_reference_and_a_typed_reference_has_to_fit() {
        for form in ["{}-A1", "EEG {}-G2", "EEG_{}", "EEG.{}", "EEG {}-CPz"] {
            let channels =
                Labels::channels(["C3", "Fz", "T3"].map(|name| form.replace("{}", name)));
            assert_eq!(
                channels.derivation("C3-Fz").unwrap(),
                (0, Some(1)),
                "{form}"
            );
            assert_eq!(channels.find("T7").unwrap(), Some(2), "{form}");
        }
        assert_eq!(
            Labels::channels(["C3", "A2"]).derivation("C3-A2").unwrap(),
            (0, Some(1))
        );
        assert_eq!(
            Labels::channels(["Fp1-F7", "F7-T3", "T3-T5"])
                .find("Fp1")
                .unwrap(),
            None
        );
    }

    #[test]
    fn an_exact_match_wins_and_a_tie_is_an_error() {
        assert_eq!(Labels::channels(["T3", "T7"]).find("t7").unwrap(), Some(1));
        let events = Labels::events(["Stimulus/1", "Response/1"]);
        assert_eq!(events.find("1").unwrap_err().code, Code::AmbiguousLabel);
        assert_eq!(events.find("response/1").unwrap(), Some(1));
    }

    #[test]
    fn a_derivation_is_split_where_both_sides_are_channels() {
        let channels = Labels::channels(["EEG C3-Ref", "EEG Fz-Ref", "Fp1-F7"]);
        assert_eq!(
            channels.derivation("EEG C3-Ref-EEG Fz-Ref").unwrap(),
            (0, Some(1))
        );
        assert_eq!(channels.derivation("c3 - fz").unwrap(), (0, Some(1)));
        assert_eq!(channels.derivation("Fp1-F7").unwrap(), (2, None));
        assert!(
            channels
                .derivation("C3-Pz")
                .unwrap_err()
                .message
                .starts_with("There is no channel \"Pz\"")
        );
    }
}
