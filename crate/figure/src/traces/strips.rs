//! The trends, as the strips under the traces take them.

use rolandic_analysis::discharges::{DischargeResult, Spread};
use rolandic_analysis::trends::{self, Column, Region};
use rolandic_common::settings::Settings;
use rolandic_common::text::capitalised;
use rolandic_common::{Progress, Result};
use rolandic_recording::Recording;
use serde::Serialize;
use ts_rs::TS;

/// One step of the trends.
#[derive(Clone, Debug, Serialize, TS)]
pub struct TrendColumn {
    pub left: HemisphereTrend,
    pub right: HemisphereTrend,
    /// (right − left)/(right + left); none where both sides are silent.
    pub asymmetry: Option<f64>,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct HemisphereTrend {
    /// The density at 0.5, 1, … 25 Hz, in whole dB above 1 µV²/Hz.
    pub decibels: Vec<i8>,
    /// The margins of the amplitude-integrated EEG.
    pub lower_uv: f64,
    pub upper_uv: f64,
    pub suppressed_percent: f64,
}

fn hemisphere(column: &Column, region: Region) -> Option<HemisphereTrend> {
    let background = column.background(region)?;
    let margins = column.margins(region)?;
    Some(HemisphereTrend {
        decibels: background
            .decibels()
            .map(|level| level.round() as i8)
            .collect(),
        lower_uv: margins.lower_uv,
        upper_uv: margins.upper_uv,
        suppressed_percent: background.suppressed_percent,
    })
}

/// One for each step of the `range_s` in `settings`; none where nothing could be used.
pub fn strips(
    recording: &Recording,
    settings: &Settings,
    progress: Progress,
) -> Result<Vec<Option<TrendColumn>>> {
    let steps = trends::piece(recording, settings, progress)?;
    let column = |column: Column| {
        Some(TrendColumn {
            left: hemisphere(&column, Region::Left)?,
            right: hemisphere(&column, Region::Right)?,
            asymmetry: column.asymmetry(),
        })
    };
    Ok(Column::all(&steps, 1).map(column).collect())
}

/// An episode on the timeline of the discharges.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StripEpisode {
    pub start_s: f64,
    pub end_s: f64,
    pub label: String,
    /// −1 on the left of the head, 1 on the right, and otherwise 0.
    pub side: i8,
}

/// The timeline of one recording.
#[derive(Clone, Debug, Serialize, TS)]
pub struct StripTimeline {
    pub episodes: Vec<StripEpisode>,
    /// Whether an empty timeline means that there is no periodic pattern.
    pub is_decided: bool,
}

impl StripTimeline {
    pub fn of(result: &DischargeResult) -> Self {
        let counted = result.course.episodes.iter().filter(|one| one.counts());
        let episodes = counted.map(|episode| StripEpisode {
            start_s: episode.span_s.start,
            end_s: episode.span_s.end,
            label: capitalised(&episode.words()),
            side: match episode.spread() {
                Some(Spread::Left) => -1,
                Some(Spread::Right) => 1,
                _ => 0,
            },
        });
        Self {
            episodes: episodes.collect(),
            is_decided: result.is_periodic() == Some(false),
        }
    }
}
