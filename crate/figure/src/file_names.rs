//! Calling files by their names. Results count them, and say "run 2" or "file 2".

use rolandic_analysis::Measure;

use crate::Presentation;

const NOUNS: [&str; 4] = ["run ", "Run ", "file ", "File "];

/// The index of the file that `text` begins by counting, and the text after that.
fn counted_file(text: &str) -> Option<(usize, &str)> {
    let rest = NOUNS.iter().find_map(|noun| text.strip_prefix(noun))?;
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let number: usize = rest[..rest.len() - after.len()].parse().ok()?;

    // Neither "run 2b" nor "run 2.5 s" counts a file.
    let goes_on = after.strip_prefix('.').unwrap_or(after);
    if goes_on.starts_with(char::is_alphanumeric) {
        return None;
    }
    Some((number.checked_sub(1)?, after))
}

fn with_names(text: &str, names: &[String]) -> String {
    let mut named = String::new();
    let mut rest = text;
    while let Some(next) = rest.chars().next() {
        let begins_word = !named.ends_with(char::is_alphanumeric);
        match counted_file(rest) {
            Some((index, after)) if begins_word && index < names.len() => {
                named += &names[index];
                rest = after;
            }
            _ => {
                named.push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
    }
    named
}

/// Whether the user has a condition or a channel that is called like a counted file. Its name has to stay.
fn is_ambiguous(measures: &[Measure], names: &[String]) -> bool {
    let mut labels = measures
        .iter()
        .flat_map(|measure| measure.of.condition.iter().chain(&measure.of.channel));
    labels.any(|label| with_names(label, names) != *label)
}

pub(crate) fn call_files_by_name(presentation: &mut Presentation, measures: &[Measure]) {
    let names = presentation.preparation.files.clone();
    if is_ambiguous(measures, &names) {
        return;
    }
    let change = |text: &mut String| *text = with_names(text, &names);

    change(&mut presentation.lead);
    for card in &mut presentation.cards {
        change(&mut card.label);
        change(&mut card.note);
    }
    for figure in &mut presentation.figures {
        figure.reword(&change);
    }
    for panel in &mut presentation.panels {
        change(&mut panel.title);
        panel.titles.iter_mut().for_each(change);
        let cells = panel.rows.iter_mut().flat_map(|row| &mut row.cells);
        cells.for_each(change);
    }
    for group in &mut presentation.measures {
        for row in &mut group.rows {
            change(&mut row.of);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_counted_file_gets_its_name() {
        let names = ["run 2".to_owned(), "après".to_owned()];
        assert_eq!(
            with_names(
                "Run 1, left, file 2. Rerun 1, run 3, run 1.5 s, run 2.edf",
                &names
            ),
            "run 2, left, après. Rerun 1, run 3, run 1.5 s, run 2.edf"
        );
    }
}
