//! Letters without their accents, for comparing names and for headers that hold only ASCII.

/// The letters from U+00C0 to U+017F without their marks. A dot stands for a sign, or for one in [`DIGRAPHS`].
const PLAIN_LETTERS: &[u8; 192] = b"\
    AAAAAA.CEEEEIIIIDNOOOOO.OUUUUY..aaaaaa.ceeeeiiiidnooooo.ouuuuy.y\
    AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIi..JjKkkLlLlLlL\
    lLlNnNnNnnNnOoOoOo..RrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
const DIGRAPHS: [(char, &str); 13] = [
    ('Æ', "AE"),
    ('æ', "ae"),
    ('Œ', "OE"),
    ('œ', "oe"),
    ('ß', "ss"),
    ('Þ', "Th"),
    ('þ', "th"),
    ('Ĳ', "IJ"),
    ('ĳ', "ij"),
    ('Ș', "S"),
    ('ș', "s"),
    ('Ț', "T"),
    ('ț', "t"),
];

/// An accent that is stored after its letter, as macOS does.
pub fn is_accent(c: char) -> bool {
    ('\u{300}'..='\u{36f}').contains(&c)
}

/// `Kovács` as `Kovacs`. Letters of other scripts stay.
pub fn unaccented(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    for c in text.chars().filter(|&c| !is_accent(c)) {
        let letter = (c as usize)
            .checked_sub(0xc0)
            .and_then(|index| PLAIN_LETTERS.get(index));
        match (DIGRAPHS.iter().find(|(own, _)| *own == c), letter) {
            (Some((_, letters)), _) => plain.push_str(letters),
            (_, Some(&letter)) if letter != b'.' => plain.push(letter.into()),
            _ => plain.push(c),
        }
    }
    plain
}

/// The runs of letters and digits, in lower case and without accents.
pub fn words(text: &str) -> Vec<String> {
    let plain = unaccented(text).to_lowercase();
    let words = plain.split(|c: char| !c.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(String::from)
        .collect()
}
