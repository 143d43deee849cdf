//! Which stimuli of which file make up each run, and which side they were given to.

use rolandic_common::{Progress, Result};
use rolandic_recording::{Layout, Recording};

use super::SepSettings;
use crate::epochs::guessed_trigger;
use crate::naming::{SIDES, for_each_run, word_in};
use crate::outcome::Findings;

/// The stimuli to one side in one file.
pub struct Run {
    pub file: usize,
    pub side: Option<String>,
    /// Empty for a file that is already an average.
    pub onsets_s: Vec<f64>,
}

/// Fills in the guessed `trigger` and `sides`.
pub fn plan(
    files: &[&Recording],
    settings: &mut SepSettings,
    findings: &mut Findings,
) -> Result<Vec<Run>> {
    let by_marker = [
        ("right", settings.right_trigger.clone()),
        ("left", settings.left_trigger.clone()),
    ];
    let by_marker: Vec<_> = by_marker
        .into_iter()
        .filter(|(_, labels)| !labels.is_empty())
        .collect();
    if settings.sides.is_empty() && by_marker.is_empty() {
        settings.sides = files
            .iter()
            .map(|file| word_in(file.name(), SIDES).map(str::to_owned))
            .collect::<Option<_>>()
            .unwrap_or_default();
    }
    let sides = for_each_run("sides", &settings.sides, files.len())?;
    let mut runs = Vec::new();
    for (file, recording) in files.iter().enumerate() {
        let side = sides[file].clone();
        let events = recording.events(Progress::silent())?;
        let onsets_s = |labels: &[String]| {
            events
                .onsets_s(labels)
                .map_err(|error| error.about(recording.name()))
        };
        if recording.layout() != Layout::Raw {
            runs.push(Run {
                file,
                side,
                onsets_s: Vec::new(),
            });
        } else if by_marker.is_empty() {
            if settings.trigger.is_empty() {
                settings.trigger = guessed_trigger(recording, findings)?;
            }
            runs.push(Run {
                file,
                side,
                onsets_s: onsets_s(&settings.trigger)?,
            });
        } else {
            for (side, labels) in &by_marker {
                runs.push(Run {
                    file,
                    side: Some((*side).into()),
                    onsets_s: onsets_s(labels)?,
                });
            }
        }
    }
    Ok(runs)
}
