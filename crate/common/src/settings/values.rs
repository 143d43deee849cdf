//! The types that a setting can have, each read from JSON or from command-line text.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Control, Field};

/// On failure, what the value has to be: "a number from 1 to 100 Hz".
type Parsed<T> = Result<T, String>;

pub trait SettingValue: Sized {
    const CONTROL: Control;
    const OPTIONAL: bool = false;
    /// The words that it can be, if it is one of a few.
    const CHOICES: &[&str] = &[];
    fn parse(value: &Value, field: &Field) -> Parsed<Self>;
    fn to_value(&self) -> Value;
}

/// A stretch with `start < end`, in the unit that its setting's name ends with.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    pub start: f64,
    pub end: f64,
}

impl Interval {
    /// Times come from sums and divisions; one that misses an edge by less than this lies on it.
    const SLACK: f64 = 1e-7;

    pub const fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// The rule of a window: `start ≤ t < end`.
    pub fn holds(&self, time: f64) -> bool {
        time >= self.start - Self::SLACK && time < self.end - Self::SLACK
    }

    /// The rule of a peak search: both ends count.
    pub fn reaches(&self, time: f64) -> bool {
        time >= self.start - Self::SLACK && time <= self.end + Self::SLACK
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.reaches(other.start) && self.reaches(other.end)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.start < other.end && other.start < self.end
    }
}

impl std::fmt::Display for Interval {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{} to {}",
            crate::text::brief(self.start),
            crate::text::brief(self.end)
        )
    }
}

/// A stretch of one run (counted from 1) or of every run, written `start:end` or `start:end:run`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub time: Interval,
    pub run: Option<u32>,
}

impl Span {
    /// The stretches among `spans` that apply to the run at `index`, counted from 0.
    pub fn of_run(spans: &[Self], index: usize) -> Vec<Interval> {
        spans
            .iter()
            .filter(|span| span.run.is_none_or(|run| run as usize == index + 1))
            .map(|span| span.time)
            .collect()
    }
}

/// A [`Span`] after a name, as in `rest:0:30`.
#[derive(Clone, Debug, PartialEq)]
pub struct NamedSpan {
    pub name: String,
    pub span: Span,
}

/// Names with values, written `lle:eog,rle:eog` or as a JSON object.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Pairs(pub Vec<(String, String)>);

/// The name of a file that comes with the recording, or none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FileName(pub Option<String>);

/// The items of a JSON array, or of text with `separators` between them.
pub fn items(value: &Value, separators: &[char]) -> Vec<Value> {
    match value {
        Value::Array(items) => items.clone(),
        Value::String(text) => text
            .split(separators)
            .map(str::trim)
            .filter(|item| !item.is_empty())
            .map(Value::from)
            .collect(),
        other => vec![other.clone()],
    }
}

fn is_word(value: &Value, words: &[&str]) -> bool {
    value.as_str().is_some_and(|text| {
        words
            .iter()
            .any(|word| text.trim().eq_ignore_ascii_case(word))
    })
}

impl SettingValue for f64 {
    const CONTROL: Control = Control::Number;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let number = value
            .as_f64()
            .or_else(|| value.as_str()?.trim().replace('−', "-").parse().ok());
        number
            .filter(|&n| n.is_finite() && field.allows(n))
            .ok_or_else(|| format!("a number{}", field.bounds()))
    }

    fn to_value(&self) -> Value {
        json!(self)
    }
}

impl SettingValue for u32 {
    const CONTROL: Control = Control::Number;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let whole = f64::parse(value, field)
            .ok()
            .filter(|&n| f64::from(n as u32) == n);
        whole
            .map(|n| n as u32)
            .ok_or_else(|| format!("a whole number{}", field.bounds()))
    }

    fn to_value(&self) -> Value {
        json!(self)
    }
}

impl SettingValue for bool {
    const CONTROL: Control = Control::Switch;

    fn parse(value: &Value, _: &Field) -> Parsed<Self> {
        let on = is_word(value, &["on", "true", "yes"]).then_some(true);
        let off = is_word(value, &["off", "false", "no"]).then_some(false);
        value
            .as_bool()
            .or(on)
            .or(off)
            .ok_or_else(|| "on or off".into())
    }

    fn to_value(&self) -> Value {
        json!(if *self { "on" } else { "off" })
    }
}

impl SettingValue for String {
    const CONTROL: Control = Control::Text;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let text = match value {
            Value::String(text) => text.clone(),
            Value::Number(number) => number.to_string(),
            _ => return Err("text".into()),
        };
        if field.choices.is_empty() {
            return Ok(text);
        }
        let choice = field
            .choices
            .iter()
            .find(|choice| choice.eq_ignore_ascii_case(text.trim()));
        choice
            .map(|&choice| choice.to_owned())
            .ok_or_else(|| format!("one of {}", field.choices.join(", ")))
    }

    fn to_value(&self) -> Value {
        json!(self)
    }
}

impl SettingValue for Interval {
    const CONTROL: Control = Control::Interval;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let numbers: Parsed<Vec<f64>> = items(value, &[',', ':'])
            .iter()
            .map(|item| f64::parse(item, field))
            .collect();
        match numbers.as_deref() {
            Ok(&[start, end]) if start < end => Ok(Self { start, end }),
            _ => Err(format!("a start and a later end{}", field.bounds())),
        }
    }

    fn to_value(&self) -> Value {
        json!([self.start, self.end])
    }
}

impl SettingValue for Span {
    const CONTROL: Control = Control::Text;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let mut parts = items(value, &[':']);
        let run = if parts.len() == 3 { parts.pop() } else { None };
        let run = run
            .map(|run| u32::parse(&run, &Field::new("").within(1.0, 1e6, "")))
            .transpose();
        let span = Interval::parse(&Value::Array(parts), field)
            .and_then(|time| Ok(Self { time, run: run? }));
        span.map_err(|_| "start:end or start:end:run, as in 2:3.5,".into())
    }

    fn to_value(&self) -> Value {
        let Interval { start, end } = self.time;
        self.run
            .map_or(json!([start, end]), |run| json!([start, end, run]))
    }
}

impl SettingValue for NamedSpan {
    const CONTROL: Control = Control::Text;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let parts = items(value, &[':']);
        let (name, times) = parts.split_first().ok_or("name:start:end")?;
        let span = Span::parse(&times.into(), field)
            .map_err(|_| "name:start:end or name:start:end:run")?;
        Ok(Self {
            name: String::parse(name, field)?,
            span,
        })
    }

    fn to_value(&self) -> Value {
        [json!(self.name)]
            .into_iter()
            .chain(items(&self.span.to_value(), &[]))
            .collect()
    }
}

impl<T: SettingValue> SettingValue for Option<T> {
    const CONTROL: Control = T::CONTROL;
    const OPTIONAL: bool = true;
    const CHOICES: &[&str] = T::CHOICES;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        if *value == Value::Bool(false) || is_word(value, &["off"]) {
            Ok(None)
        } else {
            T::parse(value, field).map(Some)
        }
    }

    fn to_value(&self) -> Value {
        self.as_ref().map_or(json!("off"), T::to_value)
    }
}

impl<T: SettingValue> SettingValue for Vec<T> {
    const CONTROL: Control = Control::Text;
    const CHOICES: &[&str] = T::CHOICES;

    fn parse(value: &Value, field: &Field) -> Parsed<Self> {
        let parse = |item| {
            T::parse(item, field).map_err(|wanted| format!("a list with {wanted} in each place"))
        };
        items(value, &[',']).iter().map(parse).collect()
    }

    fn to_value(&self) -> Value {
        self.iter().map(T::to_value).collect()
    }
}

impl SettingValue for Pairs {
    const CONTROL: Control = Control::Text;

    fn parse(value: &Value, _: &Field) -> Parsed<Self> {
        let pair = |name: &str, value: &str| (name.trim().to_owned(), value.trim().to_owned());
        let pairs: Option<Vec<_>> = match value {
            Value::Object(map) => map
                .iter()
                .map(|(name, value)| Some(pair(name, value.as_str()?)))
                .collect(),
            _ => items(value, &[','])
                .iter()
                .map(|item| {
                    item.as_str()?
                        .rsplit_once(':')
                        .map(|(name, value)| pair(name, value))
                })
                .collect(),
        };
        pairs.map(Self).ok_or_else(|| "a list of name:value".into())
    }

    fn to_value(&self) -> Value {
        Value::Object(
            self.0
                .iter()
                .map(|(name, value)| (name.clone(), json!(value)))
                .collect(),
        )
    }
}

impl SettingValue for FileName {
    const CONTROL: Control = Control::File;

    fn parse(value: &Value, _: &Field) -> Parsed<Self> {
        let name = value.as_str().ok_or("a file")?;
        Ok(Self((!name.is_empty()).then(|| name.to_owned())))
    }

    fn to_value(&self) -> Value {
        json!(self.0.as_deref().unwrap_or(""))
    }
}

/// Another analysis's settings, as a JSON object.
impl SettingValue for super::Settings {
    const CONTROL: Control = Control::Hidden;

    fn parse(value: &Value, _: &Field) -> Parsed<Self> {
        value
            .as_object()
            .cloned()
            .ok_or_else(|| "a JSON object of settings".into())
    }

    fn to_value(&self) -> Value {
        self.clone().into()
    }
}
