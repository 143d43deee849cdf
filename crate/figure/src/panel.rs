//! Tables beside the figures, and the decisions that a person can take in them.

use rolandic_common::settings::{Settings, Value};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
pub struct Panel {
    pub title: String,
    pub hint: String,
    pub titles: Vec<String>,
    pub rows: Vec<PanelRow>,
    /// Whether it comes before the figures.
    pub leads: bool,
    /// Whether the report for the chart has it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(skip)]
    pub is_essential: bool,
    /// What a reader of the printed table has to know. The hint is for the screen alone.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    #[ts(skip)]
    pub note: String,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(skip)]
    pub limits: Vec<CellLimit>,
    /// Whether it is the table of all the laboratory's limits.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[ts(skip)]
    pub is_of_limits: bool,
}

/// The laboratory's limits for the number in a cell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CellLimit {
    pub row: usize,
    pub column: usize,
    /// Such as "up to 22". Empty where another cell says it.
    pub range: String,
    pub is_outside: bool,
    /// Its row in the table of all limits.
    pub check: Option<usize>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, TS)]
pub struct PanelRow {
    pub cells: Vec<String>,
    pub actions: Vec<Action>,
    /// For the cells that the user can change.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<CellEditor>>", optional)]
    pub editors: Vec<CellEditor>,
}

/// A place in a setting that holds, for each run, lists of names by key.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct CellPlace {
    pub setting: String,
    /// Counted from 0.
    pub run: usize,
    pub key: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum CellKind {
    /// One of the options, or none.
    Choice,
    /// One of the options, any other name, or none.
    Name,
    /// Any of the options, in the order of their choosing.
    Several,
}

/// The control that stands in a cell on the page. A report has the cell's text.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct CellEditor {
    pub column: usize,
    pub kind: CellKind,
    pub place: CellPlace,
    pub options: Vec<String>,
    pub chosen: Vec<String>,
    /// Whether what is chosen is a guess.
    pub is_suggested: bool,
}

/// A stretch of one run, counted from 0, that is shown on its traces.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct TraceSpan {
    pub run: usize,
    pub start_s: f64,
    pub end_s: f64,
    pub label: String,
}

/// A stretch of one channel, to be listened to. The run and the channel are counted from 0.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Sound {
    pub run: usize,
    pub channel: usize,
    pub start_s: f64,
    pub end_s: f64,
    pub band_hz: (f64, f64),
    /// The share of the speakers' full scale for each unit of the channel.
    pub gain: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Act {
    /// Changes these settings.
    Set(Settings),
    /// Writes these names at this place.
    Enter(CellPlace, Vec<String>),
    MarkBad(TraceSpan),
    /// Goes to the traces.
    Show(TraceSpan),
    Play(Sound),
    /// Saves a text file, whose name is that of the run with this ending.
    Download {
        run: usize,
        ending: String,
        text: String,
    },
}

/// A button.
#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Action {
    pub label: String,
    pub act: Act,
}

impl Action {
    pub fn new(label: impl Into<String>, act: Act) -> Self {
        Self {
            label: label.into(),
            act,
        }
    }

    pub fn set(label: impl Into<String>, key: &str, value: impl Into<Value>) -> Self {
        Self::new(
            label,
            Act::Set([(key.to_owned(), value.into())].into_iter().collect()),
        )
    }
}

impl Panel {
    pub fn new<T: ToString>(title: &str, titles: impl IntoIterator<Item = T>) -> Self {
        Self {
            title: title.into(),
            titles: titles.into_iter().map(|title| title.to_string()).collect(),
            ..Self::default()
        }
    }

    #[must_use]
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self {
            hint: hint.into(),
            ..self
        }
    }

    /// A hint that holds on paper too.
    #[must_use]
    pub fn note(self, note: impl Into<String>) -> Self {
        let note = note.into();
        Self {
            hint: note.clone(),
            note,
            ..self
        }
    }

    #[must_use]
    pub fn leading(self) -> Self {
        Self {
            leads: true,
            ..self
        }
    }

    /// Puts it into the report for the chart. Of a screen that marks neither a table nor a figure, that report has the
    /// leading tables and the first figures.
    #[must_use]
    pub fn essential(self) -> Self {
        Self {
            is_essential: true,
            ..self
        }
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = String>, actions: Vec<Action>) {
        self.rows.push(PanelRow {
            cells: cells.into_iter().collect(),
            actions,
            editors: Vec::new(),
        });
    }
}
