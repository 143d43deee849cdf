//! Takes a patient's name, code and dates out of free text, and leaves what identifies nobody.

mod dates;

use std::collections::BTreeSet;
use std::ops::Range;

use crate::calendar::{self, MONTHS};
use crate::{Identity, spelling};

/// A name of this many letters is sought inside other words too. A shorter one would be found in many.
const DISTINCTIVE_LETTERS: usize = 6;
/// A code, or a part of one, that is shorter than this could be any marker's.
const SHORTEST_CODE: usize = 4;
/// A number of this many digits in a note is taken for a patient's or a case's.
const LONG_NUMBER: usize = 6;
/// No name is spread over more tokens.
const MOST_TOKENS: usize = 12;
/// The laboratory's own words, which codes such as EEG-2024-17 contain and channels are named with.
const TECHNICAL: &str = "eeg eog ecg ekg emg sep ssep erp ref le ar av avg pol dc acc resp chin erb neck left right \
    flex ext loc roc status trigger stim test study sub pat rest task run";
/// A number after one of these is a marker's code.
const MARKER_WORDS: &str = "s r stim stimulus response trig trigger marker event status";

fn is_among(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// A run of letters or of digits. A capital after a small letter starts a new one.
struct Token {
    /// In bytes.
    span: Range<usize>,
    /// In lower case, without accents.
    text: String,
    /// What parts it from the one before.
    before: String,
}

impl Token {
    fn number(&self) -> Option<i64> {
        self.text.parse().ok()
    }

    fn is_digits(&self) -> bool {
        self.text.bytes().all(|byte| byte.is_ascii_digit())
    }
}

fn tokens(text: &str) -> Vec<Token> {
    let mut spans: Vec<Range<usize>> = Vec::new();
    let mut previous = ' ';
    for (at, c) in text.char_indices() {
        let end = at + c.len_utf8();
        let is_accent = spelling::is_accent(c);
        let continues = previous.is_alphanumeric()
            && (is_accent
                || c.is_alphanumeric()
                    && previous.is_ascii_digit() == c.is_ascii_digit()
                    && !(previous.is_lowercase() && c.is_uppercase()));
        match spans.last_mut() {
            Some(last) if continues => last.end = end,
            _ if c.is_alphanumeric() => spans.push(at..end),
            _ => {}
        }
        if !is_accent {
            previous = c;
        }
    }
    let mut passed = 0;
    let token = |span: Range<usize>| Token {
        text: spelling::unaccented(&text[span.clone()]).to_lowercase(),
        before: text[std::mem::replace(&mut passed, span.end)..span.start].into(),
        span,
    };
    spans.into_iter().map(token).collect()
}

/// One spelling for Müller, Mueller and Muller.
fn canonical(plain: &str) -> String {
    plain
        .replace("ae", "a")
        .replace("oe", "o")
        .replace("ue", "u")
}

fn joined(tokens: &[Token]) -> String {
    tokens.iter().map(|token| canonical(&token.text)).collect()
}

/// Knows what tells one patient.
pub struct Scrubber {
    /// The parts of the name and what they make together, and the code, all [`canonical`].
    own: BTreeSet<String>,
    birth_year: Option<String>,
}

impl Scrubber {
    pub fn new(identity: &Identity) -> Self {
        let mut own = BTreeSet::new();
        let words = identity.name_words();
        let mut parts: Vec<String> = words.iter().map(|word| canonical(word)).collect();
        // A header may hold the name without its spaces, as in JoseKovacs.
        let is_in_word = |token: &Token| words.iter().any(|word| word.contains(&token.text));
        let pieces = tokens(&identity.name).into_iter().filter(is_in_word);
        parts.extend(pieces.map(|token| canonical(&token.text)));
        let is_number = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
        parts.retain(|part| !is_number(part) || part.len() > SHORTEST_CODE);
        for first in &parts {
            own.extend(
                parts
                    .iter()
                    .filter(|second| *second != first)
                    .map(|second| format!("{first}{second}")),
            );
        }
        own.extend(parts);
        own.insert(canonical(&words.concat()));
        // An initial tells nobody, but one character of Chinese is a name.
        own.retain(|part| part.len() > 1 && !(is_number(part) && part.len() < SHORTEST_CODE));

        for code in identity.code.split_whitespace().map(tokens) {
            let whole = joined(&code);
            if whole.len() >= SHORTEST_CODE {
                own.insert(whole);
            }
            // Four digits are most often the year.
            let tells = |token: &&Token| {
                token.text.len() >= SHORTEST_CODE + usize::from(token.is_digits())
                    && !is_among(TECHNICAL, &token.text)
            };
            own.extend(
                code.iter()
                    .filter(tells)
                    .map(|token| canonical(&token.text)),
            );
        }

        let birth = tokens(&identity.birth);
        if let [day, month, year] = &birth[..]
            && let Some(month) = MONTHS
                .iter()
                .position(|known| known.eq_ignore_ascii_case(&month.text))
            && let (Some(day), Some(year)) = (day.number(), year.number())
        {
            own.extend(dates::in_six_digits([year, month as i64 + 1, day]));
        }
        if let Some([year, month, day, ..]) = identity.start_s.map(calendar::parts) {
            own.extend(dates::in_six_digits([year, month, day]));
        }
        let birth_year = birth
            .into_iter()
            .map(|token| token.text)
            .find(|text| text.len() == 4);
        Self { own, birth_year }
    }

    /// An event's label with an X for each name, code, date and long number. `recurs` if other events have it too.
    pub fn label(&self, text: &str, recurs: bool) -> String {
        let tokens = tokens(text);
        let mut spans = self.own_spans(text, &tokens);
        spans.extend(dates::find(&tokens));
        for (index, token) in tokens
            .iter()
            .enumerate()
            .filter(|(_, token)| token.is_digits())
        {
            let previous = index.checked_sub(1).map(|before| &tokens[before]);
            let is_last = index + 1 == tokens.len();
            let is_marker_code = match previous {
                Some(previous) => {
                    is_last && (is_among(MARKER_WORDS, &previous.text) || token.before == "/")
                }
                None => is_last && (recurs || token.text.len() <= LONG_NUMBER),
            };
            let is_fraction = token.before == "." && previous.is_some_and(Token::is_digits);
            let tells =
                token.text.len() >= LONG_NUMBER || Some(&token.text) == self.birth_year.as_ref();
            if (tells && !is_marker_code && !is_fraction)
                || (dates::is_compact(&token.text) && !recurs)
            {
                spans.push(token.span.clone());
            }
        }
        crossed_out(text, spans)
    }

    /// A channel's name, or a header's words on the equipment. There numbers and technical words are no patient's.
    pub fn technical(&self, text: &str) -> String {
        let tokens = tokens(text);
        let mut spans = self.own_spans(text, &tokens);
        spans.retain(|span| !is_among(TECHNICAL, &text[span.clone()].to_lowercase()));
        spans.extend(dates::find(&tokens));
        let compact = tokens.iter().filter(|token| dates::is_compact(&token.text));
        spans.extend(compact.map(|token| token.span.clone()));
        crossed_out(text, spans)
    }

    /// Where the name or the code stands, however it is spaced.
    fn own_spans(&self, text: &str, tokens: &[Token]) -> Vec<Range<usize>> {
        let mut spans = Vec::new();
        for (first, token) in tokens.iter().enumerate() {
            let mut spelled = String::new();
            for last in tokens[first..].iter().take(MOST_TOKENS) {
                spelled += &canonical(&last.text);
                let span = token.span.start..last.span.end;
                if self.own.contains(&spelled) && !is_in_electrode(text, &span) {
                    spans.push(span);
                }
            }
            let word = canonical(&token.text);
            // Scripts without spaces have their names inside longer runs of characters.
            let is_inside =
                |own: &String| own.len() >= DISTINCTIVE_LETTERS && word.contains(own.as_str());
            if self.own.iter().any(is_inside) {
                spans.push(token.span.clone());
            }
        }
        spans
    }
}

/// Whether the word around `span` is an electrode's name, as Oz is even for Dr Oz, and PO3 for Mrs Po.
fn is_in_electrode(text: &str, span: &Range<usize>) -> bool {
    let start = text[..span.start]
        .trim_end_matches(char::is_alphanumeric)
        .len();
    let end = text.len()
        - text[span.end..]
            .trim_start_matches(char::is_alphanumeric)
            .len();
    rolandic_head::electrodes::standard(&text[start..end]).is_some()
}

fn crossed_out(text: &str, mut spans: Vec<Range<usize>>) -> String {
    spans.sort_by_key(|span| span.start);
    let mut kept = String::new();
    let mut passed = 0;
    for span in spans {
        if span.start > passed || kept.is_empty() {
            kept += &text[passed..span.start];
            kept.push('X');
        }
        passed = passed.max(span.end);
    }
    kept + &text[passed..]
}
