//! The result of any analysis. Its JSON is public.

use rolandic_common::settings::Settings;
use rolandic_common::{Code, Warning};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Outcome {
    /// The version of this layout.
    pub schema: u32,
    /// The version of Rolandic that computed it.
    pub version: String,
    pub analysis: String,
    pub inputs: Vec<Input>,
    /// The sentence that leads the screen. The first release stored neither this nor the methods.
    #[serde(default)]
    pub summary: String,
    /// The steps that were taken, as a paragraph.
    #[serde(default)]
    pub methods: String,
    /// All of them, as used. With the same inputs they give this outcome again.
    pub settings: Settings,
    pub measures: Vec<Measure>,
    /// The curves behind the figures; only when they are asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[ts(as = "Option<Vec<Series>>", optional)]
    pub series: Vec<Series>,
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Input {
    pub name: String,
    /// In bytes.
    #[ts(type = "number")]
    pub size: u64,
    pub sha256: String,
}

/// What a measure or a series is of. A row without `run`, `condition` and `component` is the overall one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, TS)]
#[ts(optional_fields)]
pub struct Qualifiers {
    /// A channel, a derivation or a sensor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
    /// A frequency, a scale or a time.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<f64>,
    /// Counted from 1, in the order of the files.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub run: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub condition: Option<String>,
    /// Counted from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub component: Option<u32>,
}

impl Qualifiers {
    pub const NONE: &Self = &Self {
        channel: None,
        at: None,
        run: None,
        condition: None,
        component: None,
    };

    #[must_use]
    pub fn channel(&self, channel: &str) -> Self {
        Self {
            channel: Some(channel.into()),
            ..self.clone()
        }
    }

    #[must_use]
    pub fn at(&self, at: f64) -> Self {
        Self {
            at: Some(at),
            ..self.clone()
        }
    }

    /// For the run at `index`, counted from 0.
    #[must_use]
    pub fn run(&self, index: usize) -> Self {
        Self {
            run: Some(index as u32 + 1),
            ..self.clone()
        }
    }

    #[must_use]
    pub fn condition(&self, condition: &str) -> Self {
        Self {
            condition: Some(condition.into()),
            ..self.clone()
        }
    }

    /// For the component at `index`, counted from 0.
    #[must_use]
    pub fn component(&self, index: usize) -> Self {
        Self {
            component: Some(index as u32 + 1),
            ..self.clone()
        }
    }

    /// The same run, condition and component, for no channel or place in particular.
    #[must_use]
    pub fn whole(&self) -> Self {
        Self {
            channel: None,
            at: None,
            ..self.clone()
        }
    }

    /// "left, run 2, Cz", or nothing.
    pub fn words(&self) -> String {
        self.words_among(&[])
    }

    /// The same, with a run called by its name among `files`.
    pub fn words_among(&self, files: &[String]) -> String {
        let file = self
            .run
            .and_then(|run| files.get((run as usize).checked_sub(1)?));
        let numbered =
            |noun: &str, number: Option<u32>| number.map(|number| format!("{noun} {number}"));
        let parts = [
            self.condition.clone(),
            file.cloned().or_else(|| numbered("run", self.run)),
            numbered("component", self.component),
            self.channel.clone(),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }
}

/// One number. No two share a name and qualifiers, and one that cannot be determined is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Measure {
    pub name: String,
    #[serde(flatten)]
    pub of: Qualifiers,
    pub value: f64,
    /// The lower end of an interval around the value.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub low: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub high: Option<f64>,
    pub unit: String,
    /// The name that the number belongs to, such as a region of the brain.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub label: Option<String>,
    /// Why the number may mean nothing, as the latency of a peak that may be noise.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub doubt: Option<String>,
}

/// A curve, with one `y` for each `x`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
pub struct Series {
    pub name: String,
    #[serde(flatten)]
    pub of: Qualifiers,
    pub x_unit: String,
    pub unit: String,
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

const AXES: [&str; 3] = ["x", "y", "z"];

/// Look-ups by public name, as a script would make them. They serve the tests; analyses and screens have the result.
impl Outcome {
    /// The three measures `name_x`, `name_y` and `name_z`.
    pub fn point(&self, name: &str, of: &Qualifiers) -> Option<[f64; 3]> {
        let [x, y, z] = AXES.map(|axis| self.value(&format!("{name}_{axis}"), of));
        Some([x?, y?, z?])
    }

    pub fn measure(&self, name: &str, of: &Qualifiers) -> Option<&Measure> {
        self.measures
            .iter()
            .find(|measure| measure.name == name && measure.of == *of)
    }

    pub fn value(&self, name: &str, of: &Qualifiers) -> Option<f64> {
        self.measure(name, of).map(|measure| measure.value)
    }

    pub fn measures_named(&self, name: &str) -> impl Iterator<Item = &Measure> {
        self.measures
            .iter()
            .filter(move |measure| measure.name == name)
    }

    pub fn curve(&self, name: &str, of: &Qualifiers) -> Option<&Series> {
        self.series
            .iter()
            .find(|series| series.name == name && series.of == *of)
    }

    pub fn curves_named(&self, name: &str) -> impl Iterator<Item = &Series> {
        self.series.iter().filter(move |series| series.name == name)
    }

    pub fn warns(&self, code: Code) -> bool {
        self.warnings.iter().any(|warning| warning.code == code)
    }
}
