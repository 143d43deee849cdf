//! Named settings. One declaration gives the typed struct, its parser, its JSON and the page's form.

mod choices;
mod values;

use serde::Serialize;
use ts_rs::TS;

use crate::text::{brief, quoted};
use crate::{Code, Error, Result};

pub use serde_json::Value;
pub use values::{FileName, Interval, NamedSpan, Pairs, SettingValue, Span, items};

/// Settings by key: text as the command line gives it, or the JSON of a stored outcome.
pub type Settings = serde_json::Map<String, Value>;

/// The control that edits a setting.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Control {
    Number,
    /// A number that is also moved along its range.
    Slider,
    Switch,
    Choice,
    Interval,
    Text,
    Events,
    Channel,
    Channels,
    /// A list with one value for each run.
    EachRun,
    File,
    /// A column of the table.
    Column,
    /// None: the page sets it from decisions taken elsewhere.
    Hidden,
}

/// What a setting is about, which decides where it may be carried.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Scope {
    /// How to compute. A preset replaces it.
    Method,
    /// How the laboratory records, such as its channels and markers. It holds for the next patient too.
    Setup,
    /// What someone decided about these very files, such as a side, a span or a cursor. It holds for no others.
    Decision,
}

/// What the user does on the page to fill a setting, in place of typing it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Gesture {
    /// Marks on the traces.
    BadChannels,
    BadSpans,
    Conditions,
    /// Overruling what the preparation left out.
    KeptChannels,
    KeptSpans,
    /// None: the page holds the marks themselves, and switches their file off.
    MarksFile,
    /// None: only an outcome holds it.
    Never,
    /// Dragging a peak in a figure.
    Cursors,
    /// Working on each patient's own screen of this analysis.
    PatientScreens(&'static str),
}

/// How a setting is presented, and which values it allows.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Field {
    pub key: &'static str,
    pub label: &'static str,
    pub help: String,
    pub unit: &'static str,
    /// As the command line would give it.
    pub default: &'static str,
    /// Absent until the declaration or the value's type supplies it.
    pub control: Option<Control>,
    pub choices: Vec<&'static str>,
    /// Bounds on each number in the value, both included.
    pub range: Option<(f64, f64)>,
    /// Whether `off` is a value.
    pub optional: bool,
    /// Whether the page shows it at once, and not behind "More".
    pub main: bool,
    pub scope: Scope,
    pub gesture: Option<Gesture>,
    /// For a switch: whether the files are of different people when it is on.
    #[serde(skip)]
    pub parts_subjects: bool,
    /// The value that it starts with while a recording is being made, if not its default.
    pub live: Option<&'static str>,
}

impl Field {
    pub fn new(label: &'static str) -> Self {
        Self {
            key: "",
            label,
            help: String::new(),
            unit: "",
            default: "",
            control: None,
            choices: Vec::new(),
            range: None,
            optional: false,
            main: false,
            scope: Scope::Method,
            gesture: None,
            parts_subjects: false,
            live: None,
        }
    }

    #[must_use]
    pub fn within(self, least: f64, most: f64, unit: &'static str) -> Self {
        Self {
            range: Some((least, most)),
            unit,
            ..self
        }
    }

    #[must_use]
    pub fn one_of(self, choices: &[&'static str]) -> Self {
        Self {
            choices: choices.to_vec(),
            control: Some(Control::Choice),
            ..self
        }
    }

    #[must_use]
    pub fn control(self, control: Control) -> Self {
        Self {
            control: Some(control),
            ..self
        }
    }

    #[must_use]
    pub fn main(self) -> Self {
        Self { main: true, ..self }
    }

    #[must_use]
    pub fn scope(self, scope: Scope) -> Self {
        Self { scope, ..self }
    }

    #[must_use]
    pub fn set_by(self, gesture: Gesture) -> Self {
        Self {
            gesture: Some(gesture),
            scope: Scope::Decision,
            ..self
        }
    }

    #[must_use]
    pub fn parting_subjects(self) -> Self {
        Self {
            parts_subjects: true,
            ..self
        }
    }

    #[must_use]
    pub fn while_live(self, value: &'static str) -> Self {
        Self {
            live: Some(value),
            ..self
        }
    }

    /// Completes a declaration with what its name, comment and type say.
    #[must_use]
    pub fn declared<T: SettingValue>(
        self,
        key: &'static str,
        default: &'static str,
        help: &str,
    ) -> Self {
        let control = self.control.unwrap_or(T::CONTROL);
        let scope = match (self.scope, control) {
            (Scope::Method, Control::EachRun) => Scope::Decision,
            (
                Scope::Method,
                Control::Events
                | Control::Channel
                | Control::Channels
                | Control::Column
                | Control::File,
            ) => Scope::Setup,
            (stated, _) => stated,
        };
        let mut choices = self.choices.clone();
        if choices.is_empty() && !T::CHOICES.is_empty() {
            choices.extend(T::CHOICES);
            choices.extend(T::OPTIONAL.then_some("off"));
        }
        Self {
            key,
            default,
            help: help.trim().into(),
            control: Some(control),
            scope,
            choices,
            optional: T::OPTIONAL,
            ..self
        }
    }

    /// Parses the value given for this field, or else its default.
    pub fn read<T: SettingValue>(&self, given: &Settings) -> Result<T> {
        let default = Value::from(self.default);
        let value = given
            .get(self.key)
            .filter(|value| !value.is_null())
            .unwrap_or(&default);
        T::parse(value, self).map_err(|wanted| {
            let found = value
                .as_str()
                .map_or_else(|| value.to_string(), str::to_owned);
            let or_off = if self.optional { ", or off" } else { "" };
            Error::setting(
                self.key,
                format!("is {}, but has to be {wanted}{or_off}.", quoted(&found)),
            )
        })
    }

    fn allows(&self, number: f64) -> bool {
        self.range
            .is_none_or(|(least, most)| (least..=most).contains(&number))
    }

    fn bounds(&self) -> String {
        let words =
            |(least, most)| format!(" from {} to {} {}", brief(least), brief(most), self.unit);
        self.range
            .map(words)
            .unwrap_or_default()
            .trim_end()
            .to_owned()
    }
}

/// A struct declared with [`settings!`](crate::settings!).
pub trait Declared: Sized {
    fn fields() -> Vec<Field>;
    /// Reads this struct's keys from `given`, and leaves other keys alone.
    fn read(given: &Settings) -> Result<Self>;
    /// Every value, in a form that [`read`](Self::read) takes back unchanged.
    fn to_settings(&self) -> Settings;
}

/// Refuses a key that is not among `known`, listing those that are.
pub fn check_keys(given: &Settings, known: &[&str]) -> Result<()> {
    match given.keys().find(|key| !known.contains(&key.as_str())) {
        None => Ok(()),
        Some(key) => {
            let message = format!(
                "There is no setting {}. The settings are {}.",
                quoted(key),
                known.join(", ")
            );
            Err(Error::new(Code::UnknownSetting, message))
        }
    }
}

/// A setting whose key is one of Rust's own words is declared as a raw identifier.
pub fn key(identifier: &'static str) -> &'static str {
    identifier.trim_start_matches("r#")
}

/// Declares settings as `key: Type = "default", Field::new("Label")…;`. The doc comment is the help that users see.
#[macro_export]
macro_rules! settings {
    ($(#[$meta:meta])* $vis:vis struct $name:ident {
        $($(#[doc = $help:literal])+ $key:ident: $type:ty = $default:literal, $field:expr;)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug)]
        $vis struct $name {
            $($(#[doc = $help])+ pub $key: $type,)+
        }

        impl $crate::settings::Declared for $name {
            fn fields() -> Vec<$crate::settings::Field> {
                vec![$($field.declared::<$type>($crate::settings::key(stringify!($key)), $default, concat!($($help),+))),+]
            }

            fn read(given: &$crate::settings::Settings) -> $crate::Result<Self> {
                Ok(Self { $($key: $field.declared::<$type>($crate::settings::key(stringify!($key)), $default, "").read(given)?,)+ })
            }

            fn to_settings(&self) -> $crate::settings::Settings {
                use $crate::settings::SettingValue;
                [$(($crate::settings::key(stringify!($key)).to_owned(), self.$key.to_value())),+].into_iter().collect()
            }
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    settings! {
        struct Example {
            /// A step that can be switched off.
            corner_hz: Option<f64> = "20", Field::new("Corner").within(1.0, 100.0, "Hz");
            /// Two numbers.
            window_ms: Interval = "-10,90", Field::new("Window");
            /// Labels.
            trigger: Vec<String> = "", Field::new("Trigger");
            /// Stretches of time.
            spans_s: Vec<Span> = "", Field::new("Spans");
            /// Names with values.
            kinds: Pairs = "", Field::new("Kinds");
            /// A count.
            bins: u32 = "30", Field::new("Bins");
        }
    }

    fn read(given: Value) -> Result<Example> {
        Example::read(given.as_object().unwrap())
    }

    #[test]
    fn command_line_text_and_json_give_the_same_settings_and_round_trip() {
        let typed = json!({"corner_hz": "OFF", "window_ms": "12,60", "trigger": "11, 21", "spans_s": "1:2.5,4:5:2",
            "kinds": "lle:eog", "bins": "20"});
        let stored = json!({"corner_hz": "off", "window_ms": [12.0, 60.0], "trigger": ["11", "21"],
            "spans_s": [[1.0, 2.5], [4.0, 5.0, 2]], "kinds": {"lle": "eog"}, "bins": 20});
        assert_eq!(Value::from(read(typed).unwrap().to_settings()), stored);
        assert_eq!(
            Value::from(read(stored.clone()).unwrap().to_settings()),
            stored
        );
    }

    #[test]
    fn a_bad_value_is_named_with_the_allowed_ones() {
        let message = read(json!({"corner_hz": 500})).unwrap_err().message;
        assert_eq!(
            message,
            "The setting corner_hz is \"500\", but has to be a number from 1 to 100 Hz, or off."
        );
        for bad in [
            json!({"window_ms": "60,12"}),
            json!({"bins": 2.5}),
            json!({"corner_hz": "NaN"}),
        ] {
            assert_eq!(read(bad).unwrap_err().code, Code::BadSetting);
        }
    }

    #[test]
    fn a_misspelt_key_lists_the_right_ones() {
        let error =
            check_keys(json!({"bin": 3}).as_object().unwrap(), &["bins", "trigger"]).unwrap_err();
        assert_eq!(
            error.message,
            "There is no setting \"bin\". The settings are bins, trigger."
        );
    }
}
