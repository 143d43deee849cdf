//! What the user has put right in the examination's table.

use rolandic_common::choices;
use rolandic_common::settings::{Control, Field, SettingValue, Settings, Value};

/// More limbs than this in one file are a slip of the hand.
const MOST_LIMBS: usize = 16;
/// A cell belongs to the span that starts within this of its time.
const SAME_START_S: f64 = 0.006;
const WANTED: &str = "cells such as side=left;2.site=leg;sensor=x+y+z, of site, side, condition, occasion, sensor and muscles,";

choices! {
    pub enum Column {
        Site = "site",
        Side = "side",
        Condition = "condition",
        Occasion = "occasion",
        Sensor = "sensor",
        Muscles = "muscles",
    }
}

/// Where a correction applies in its file. It is written `side`, `2.side` or `2.side@30`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Place {
    pub column: Column,
    /// Counted from 0, and written from 1. None for every limb.
    pub limb: Option<usize>,
    /// The start of a marked span. None for the whole file.
    pub start_s: Option<f64>,
}

impl Place {
    pub fn key(&self) -> String {
        let limb = self
            .limb
            .map(|limb| format!("{}.", limb + 1))
            .unwrap_or_default();
        let start = self
            .start_s
            .map(|start_s| format!("@{start_s:.2}"))
            .unwrap_or_default();
        format!("{limb}{}{start}", self.column)
    }

    fn of_key(key: &str) -> Option<Self> {
        let (key, start_s) = match key.split_once('@') {
            Some((key, start)) => (key, Some(start.trim().parse().ok()?)),
            None => (key, None),
        };
        let Some((number, column)) = key.split_once('.') else {
            return Some(Self {
                column: Column::of_word(key)?,
                limb: None,
                start_s,
            });
        };
        let limb = number
            .trim()
            .parse::<usize>()
            .ok()?
            .checked_sub(1)
            .filter(|&limb| limb < MOST_LIMBS)?;
        Some(Self {
            column: Column::of_word(column)?,
            limb: Some(limb),
            start_s,
        })
    }

    fn covers(&self, cell: &Self) -> bool {
        let is_at = |start_s: f64| {
            cell.start_s
                .is_some_and(|other_s| (other_s - start_s).abs() < SAME_START_S)
        };
        self.column == cell.column
            && (self.limb.is_none() || self.limb == cell.limb)
            && self.start_s.is_none_or(is_at)
    }
}

/// Those of one file. A cell holds one word or several channels, and none for "not stated".
#[derive(Clone, Debug, Default)]
pub struct Corrections(Vec<(Place, Vec<String>)>);

impl Corrections {
    /// The narrowest one that covers `cell`.
    pub fn of(&self, cell: Place) -> Option<&[String]> {
        let covering = self.0.iter().filter(|(place, _)| place.covers(&cell));
        let narrowest =
            covering.max_by_key(|(place, _)| (place.start_s.is_some(), place.limb.is_some()));
        narrowest.map(|(_, names)| &names[..])
    }

    /// The number of limbs that they speak of.
    pub fn limbs(&self) -> usize {
        self.0
            .iter()
            .map(|(place, _)| place.limb.unwrap_or(0) + 1)
            .max()
            .unwrap_or(0)
    }
}

fn cell(key: &str, value: &Value) -> Option<(Place, Vec<String>)> {
    let place = Place::of_key(key)?;
    let holds_channels = [Column::Sensor, Column::Muscles].contains(&place.column);
    let names: Vec<&str> = match value {
        Value::Array(items) => items.iter().map(Value::as_str).collect::<Option<_>>()?,
        Value::String(text) if holds_channels => text.split('+').collect(),
        other => vec![other.as_str()?],
    };
    let filled = names
        .into_iter()
        .map(str::trim)
        .filter(|name| !name.is_empty());
    Some((place, filled.map(str::to_owned).collect()))
}

impl SettingValue for Corrections {
    const CONTROL: Control = Control::Text;

    fn parse(value: &Value, _: &Field) -> Result<Self, String> {
        let typed = |text: &str| {
            text.split_once('=')
                .and_then(|(key, names)| cell(key, &names.into()))
        };
        let cells = match value {
            Value::Object(cells) => cells.iter().map(|(key, value)| cell(key, value)).collect(),
            Value::String(text) => text
                .split(';')
                .filter(|text| !text.trim().is_empty())
                .map(typed)
                .collect(),
            _ => None,
        };
        cells.map(Self).ok_or_else(|| WANTED.into())
    }

    fn to_value(&self) -> Value {
        let cells = self
            .0
            .iter()
            .map(|(place, names)| (place.key(), names.clone().into()));
        cells.collect::<Settings>().into()
    }
}
