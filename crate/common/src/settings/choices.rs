//! Settings that are one of a few words.

/// Declares an enum as `Variant = "word"`, which a setting can have as its type.
#[macro_export]
macro_rules! choices {
    ($(#[$meta:meta])* $vis:vis enum $name:ident {
        $($(#[$about:meta])* $variant:ident = $word:literal),+ $(,)?
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $vis enum $name {
            $($(#[$about])* $variant,)+
        }

        impl $name {
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// As settings and the JSON spell it.
            pub fn word(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)+
                }
            }

            /// In any letter case.
            pub fn of_word(word: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|choice| choice.word().eq_ignore_ascii_case(word.trim()))
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.word())
            }
        }

        impl $crate::settings::SettingValue for $name {
            const CONTROL: $crate::settings::Control = $crate::settings::Control::Choice;
            const CHOICES: &[&str] = &[$($word),+];

            fn parse(value: &$crate::settings::Value, _: &$crate::settings::Field) -> std::result::Result<Self, String> {
                let word = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
                Self::of_word(&word).ok_or_else(|| format!("one of {}", Self::CHOICES.join(", ")))
            }

            fn to_value(&self) -> $crate::settings::Value {
                self.word().into()
            }
        }
    };
}
