//! Lessons. Each makes a recording from two sliders, and compares what a real analysis finds in it with the truth.
//!
//! Internal to Rolandic; its interface changes without notice.

mod detection;
mod discharges;
mod oddball;
mod sep;
mod sines;
mod tremor;
mod trials;

use rolandic_analysis::Analysed;
use rolandic_common::text::{quoted, unit_symbol};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Recording;
use serde::Serialize;
use ts_rs::TS;

pub const LESSONS: &[Lesson] = &[
    sep::AVERAGING,
    sep::NOISE_PEAK,
    tremor::ALIASING,
    oddball::FILTERS,
    tremor::HARMONICS,
    tremor::ENTROPY,
    detection::COHERENCE,
    oddball::P300,
    discharges::SOURCES,
];

#[derive(Clone, Copy, Serialize, TS)]
#[ts(rename = "LessonSlider")]
pub struct Slider {
    pub label: &'static str,
    pub unit: &'static str,
    pub range: [f64; 2],
    pub step: f64,
    pub start: f64,
}

const fn slider(
    label: &'static str,
    unit: &'static str,
    range: [f64; 2],
    step: f64,
    start: f64,
) -> Slider {
    Slider {
        label,
        unit,
        range,
        step,
        start,
    }
}

pub struct Setup {
    pub recording: Recording,
    pub settings: Vec<(&'static str, String)>,
}

impl Setup {
    fn new(recording: Recording, settings: &[(&'static str, &str)]) -> Self {
        Self {
            recording,
            settings: settings
                .iter()
                .map(|&(key, value)| (key, value.into()))
                .collect(),
        }
    }
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Comparison {
    pub label: &'static str,
    pub unit: String,
    pub truth: f64,
    /// None if the analysis gives none.
    pub estimate: Option<f64>,
}

fn comparison(label: &'static str, unit: &str, truth: f64, estimate: Option<f64>) -> Comparison {
    Comparison {
        label,
        unit: unit_symbol(unit),
        truth,
        estimate,
    }
}

#[derive(Clone, Copy, Serialize, TS)]
pub struct Lesson {
    /// It stands in links, so it does not change.
    pub id: &'static str,
    pub title: &'static str,
    pub text: &'static str,
    /// What to try.
    pub task: &'static str,
    /// The analysis, and how the titles of the figures that are shown begin.
    pub kind: &'static str,
    pub figures: &'static [&'static str],
    pub sliders: [Slider; 2],
    #[serde(skip)]
    make: fn([f64; 2]) -> Setup,
    #[serde(skip)]
    compare: fn([f64; 2], &Analysed) -> Vec<Comparison>,
}

pub fn find(id: &str) -> Result<&'static Lesson> {
    LESSONS
        .iter()
        .find(|lesson| lesson.id == id)
        .ok_or_else(|| Error::new(Code::Usage, format!("There is no lesson {}.", quoted(id))))
}

impl Lesson {
    fn held(&self, values: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|at| {
            values[at]
                .max(self.sliders[at].range[0])
                .min(self.sliders[at].range[1])
        })
    }

    pub fn set_up(&self, values: [f64; 2]) -> Setup {
        (self.make)(self.held(values))
    }

    pub fn compared(&self, values: [f64; 2], analysed: &Analysed) -> Vec<Comparison> {
        (self.compare)(self.held(values), analysed)
    }
}
