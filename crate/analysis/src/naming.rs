//! What the names of files and channels say about sides and conditions.

use rolandic_common::text::counted;
use rolandic_common::{Error, Result};

/// Each meaning, with the words that give it.
pub type Vocabulary = &'static [(&'static str, &'static [&'static str])];

pub const SIDES: Vocabulary = &[("right", &["right"]), ("left", &["left"])];

/// The words and numbers of `name` in lower case. A capital after a small letter begins a word.
pub fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let joined = |a: &char, b: &char| {
        a.is_numeric() && b.is_numeric()
            || a.is_alphabetic() && b.is_alphabetic() && !(a.is_lowercase() && b.is_uppercase())
    };
    let words = characters
        .chunk_by(joined)
        .filter(|word| word[0].is_alphanumeric());
    words
        .map(|word| String::from_iter(word).to_lowercase())
        .collect()
}

/// The one meaning that the words of `name` have, if they have just one.
pub fn word_in(name: &str, vocabulary: Vocabulary) -> Option<&'static str> {
    let words = words(name);
    let mut found = vocabulary
        .iter()
        .filter(|(_, given)| words.iter().any(|word| given.contains(&word.as_str())));
    found
        .next()
        .filter(|_| found.next().is_none())
        .map(|(meaning, _)| *meaning)
}

/// A setting's value for each of `runs` files, from one for each, one for all, or none.
pub fn for_each_run(key: &str, values: &[String], runs: usize) -> Result<Vec<Option<String>>> {
    if ![0, 1, runs].contains(&values.len()) {
        let (values, files) = (counted(values.len(), "value"), counted(runs, "file"));
        return Err(Error::setting(
            key,
            format!("has {values} for {files}. Give one for each file, or one for all."),
        ));
    }
    Ok((0..runs)
        .map(|run| values.get(run).or(values.first()).cloned())
        .collect())
}

/// A measure's name as words: `interval_variation` gives "Interval variation".
pub fn spelt(name: &str) -> String {
    rolandic_common::text::capitalised(&name.replace('_', " "))
}
