//! Whose recording it is, and when it was made. Only the writers use this; no result holds it.

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Identity {
    pub code: String,
    pub sex: String,
    /// As in 02-MAY-1951.
    pub birth: String,
    pub name: String,
    /// Of time 0, in seconds since 1970.
    pub start_s: Option<i64>,
}

impl Identity {
    /// `text` with an X for each word of the name or the code, each date, and each number of six digits or more.
    pub(crate) fn scrub(&self, text: &str) -> String {
        let own = format!("{} {} {}", self.code, self.name, self.birth).to_lowercase();
        // A short number or an initial is more likely a marker's code or a channel's name.
        let is_own = |word: &str| {
            word.chars().count() >= 3
                && own
                    .split(|c: char| !c.is_alphanumeric())
                    .any(|known| known == word.to_lowercase())
        };
        let is_date = |token: &str| {
            let parts: Vec<&str> = token
                .split(['.', '-', '/'])
                .filter(|part| !part.is_empty())
                .collect();
            let is_number =
                |part: &&str| part.len() <= 4 && part.bytes().all(|byte| byte.is_ascii_digit());
            parts
                .windows(3)
                .any(|three| is_number(&three[0]) && is_number(&three[2]) && three[1].len() <= 3)
        };
        let words = |token: &str| -> String {
            let pieces = token
                .split_inclusive(|c: char| !c.is_alphanumeric())
                .map(|piece| {
                    let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric());
                    let is_long_number = word
                        .split(|c: char| !c.is_ascii_digit())
                        .any(|digits| digits.len() >= 6);
                    if is_own(word) || is_long_number {
                        piece.replacen(word, "X", 1)
                    } else {
                        piece.to_owned()
                    }
                });
            pieces.collect()
        };
        let tokens = text.split(' ').map(|token| {
            if is_date(token.trim_matches(|c: char| !c.is_alphanumeric())) {
                "X".into()
            } else {
                words(token)
            }
        });
        tokens.collect::<Vec<_>>().join(" ")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_dates_and_long_numbers_go_and_markers_stay() {
        let identity = Identity {
            name: "Quokka_Zed".into(),
            code: "MCH-77".into(),
            ..Identity::default()
        };
        let scrubbed = [
            "Mr QUOKKA, born (2.5.1951), no. 12345678",
            "Stimulus/S  77",
            "Status/65482",
            "EEG Fp1-Ref",
        ]
        .map(|text| identity.scrub(text));
        assert_eq!(
            scrubbed,
            [
                "Mr X, born X no. X",
                "Stimulus/S  77",
                "Status/65482",
                "EEG Fp1-Ref"
            ]
        );
    }
}
