//! Where the epochs lie, which frequencies are tested, and what is taken out first.

use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::{brief, counted};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Clock, Recording};
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::moments::{median, quantile};

use super::DetectionSettings;
use super::basis::{Shape, locked_lines};
use super::transform::{Transform, View};
use crate::Qualifiers;
use crate::epochs::{Epochs, guessed_trigger};
use crate::outcome::Findings;

/// Below this, the EEG's rhythms make neighbouring epochs alike.
const RHYTHMS_HZ: f64 = 15.0;
const BLOCK_S: f64 = 2.0;
const MOST_BINS: usize = 400;

pub struct Run<'a> {
    pub recording: &'a Recording,
    pub channels: &'a [usize],
    pub epochs: Epochs,
    pub starts_s: Vec<f64>,
}

pub struct Plan<'a> {
    pub runs: Vec<Run<'a>>,
    pub shape: Shape,
    /// The rate of a steady-state response, whose phase counts from the start of the recording.
    pub steady_hz: Option<f64>,
    pub frequencies_hz: Vec<f64>,
    /// The mains' fundamentals that are locked to the stimulus itself.
    pub suspects_hz: Vec<f64>,
    /// The mains' multiples that are locked to the epochs.
    pub lines_hz: Vec<f64>,
    /// Its probes are each suspect, and the frequencies on either side of it.
    pub transform: Transform,
    /// For each frequency, the epochs that the verdict sums into one.
    pub blocks: Vec<u32>,
}

fn back_to_back(clock: &Clock, length: usize) -> Vec<f64> {
    let starts = clock.segments.iter().flat_map(|segment| {
        (0..segment.samples / length as u64)
            .map(move |index| clock.time_s(segment, segment.first + index * length as u64))
    });
    starts.collect()
}

/// Fills in the guessed `trigger` and `epoch_ms`.
pub fn complete(
    recording: &Recording,
    settings: &mut DetectionSettings,
    findings: &mut Findings,
) -> Result<()> {
    if settings.stimulus_hz.is_some() {
        settings.epoch_ms.get_or_insert(1000.0);
        return Ok(());
    }
    let events = recording.events(Progress::silent())?;
    if settings.search_rate || (events.list.is_empty() && settings.trigger.is_empty()) {
        let problem = if settings.search_rate {
            "A search needs the stated rate."
        } else {
            "The recording has no stimulus markers."
        };
        return Err(Error::new(
            Code::NoTrigger,
            format!(
                "{problem} For a steady-state response, give the stimulator's rate in stimulus_hz."
            ),
        ));
    }
    if settings.trigger.is_empty() {
        settings.trigger = guessed_trigger(recording, findings)?;
    }
    let steps: Vec<f64> = events
        .onsets_s(&settings.trigger)?
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .collect();
    let step_s = if steps.is_empty() {
        0.5
    } else {
        quantile(&steps, 0.1)
    };
    settings
        .epoch_ms
        .get_or_insert((1000.0 * step_s + 1e-6).floor().clamp(10.0, 500.0));
    Ok(())
}

impl<'a> Plan<'a> {
    /// `files` holds each recording with its number and its leads.
    pub fn new(
        files: &[(usize, &'a Recording, &'a [usize])],
        steady_hz: Option<f64>,
        settings: &DetectionSettings,
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> Result<Self> {
        let rate_hz = files[0].1.channels()[files[0].2[0]].rate_hz();
        let length = (settings.epoch_ms.unwrap_or_default() * rate_hz / 1000.0).round() as usize;
        let (blank_ms, ramp_ms) = if steady_hz.is_some() {
            (0.0, 0.0)
        } else {
            (settings.blank_ms, settings.ramp_ms)
        };
        let too_short = || {
            Error::setting(
                "epoch_ms",
                format!(
                    "gives {}, which leaves nothing between the tapered edges. Lengthen it.",
                    counted(length, "sample")
                ),
            )
        };
        let shape = Shape::new(length, blank_ms, ramp_ms, rate_hz).ok_or_else(too_short)?;
        let mut runs = Vec::new();
        for &(index, recording, channels) in files {
            let clock = &recording.channels()[channels[0]].clock;
            let onsets_s = match steady_hz {
                Some(_) => back_to_back(clock, length),
                None => recording
                    .events(Progress::silent())?
                    .onsets_s(&settings.trigger)
                    .map_err(|error| error.about(recording.name()))?,
            };
            if onsets_s.is_empty() {
                return Err(Error::new(
                    Code::NoEpochs,
                    format!(
                        "{} is shorter than one epoch. Shorten epoch_ms.",
                        recording.name()
                    ),
                ));
            }
            let bad_s: Vec<Interval> = Span::of_run(&settings.bad_spans_s, index);
            let epochs = Epochs::new(clock, &onsets_s, 0..length as i64, &bad_s);
            epochs.account(of, findings)?;
            runs.push(Run {
                recording,
                channels,
                starts_s: epochs.onsets_s(clock),
                epochs,
            });
        }

        let (step_hz, top_hz) = (
            steady_hz.unwrap_or(rate_hz / length as f64),
            settings.top_hz.min(HIGHEST_EDGE * rate_hz),
        );
        let count = ((top_hz / step_hz + 1e-9) as usize)
            .max(usize::from(step_hz <= HIGHEST_EDGE * rate_hz));
        if count == 0 {
            return Err(Error::new(
                Code::RateTooLow,
                format!(
                    "At {} Hz the recording cannot hold {} Hz. Record at a higher rate.",
                    brief(rate_hz),
                    brief(step_hz)
                ),
            ));
        }
        if count > MOST_BINS || count * length > 4_000_000 {
            return Err(Error::over_limit(format!(
                "There would be {count} frequencies to test, over {length} samples. Shorten epoch_ms, or lower top_hz."
            )));
        }
        let frequencies_hz: Vec<f64> = (1..=count).map(|bin| bin as f64 * step_hz).collect();

        let starts_s = &runs[0].starts_s;
        let steps: Vec<f64> = starts_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let overlap_ms =
            1000.0 * ((length - 2 * shape.blank) as f64 / rate_hz - quantile(&steps, 0.1));
        let overlaps = overlap_ms > 500.0 / rate_hz;
        if overlaps {
            let message = format!(
                "Neighbouring epochs share {} ms beyond their zeroed edges, so they are not independent and the critical value is too low. The verdict allows for it. Shorten epoch_ms.",
                brief(overlap_ms.round())
            );
            findings.warn_of(of, Code::OverlappingEpochs, message);
        }
        let block = (BLOCK_S.max(if overlaps {
            8.0 * length as f64 / rate_hz
        } else {
            0.0
        }) / median(&steps))
        .round()
        .max(1.0) as u32;
        let blocks = frequencies_hz
            .iter()
            .map(|&hz| {
                if overlaps || hz < RHYTHMS_HZ {
                    block
                } else {
                    1
                }
            })
            .collect();

        let mains_hz = [50.0, 60.0]
            .into_iter()
            .filter(|hz: &f64| settings.mains == "both" || settings.mains == hz.to_string());
        let highest_hz = (0.5 * rate_hz).min(top_hz + 120.0);
        let (mut lines_hz, mut suspects_hz) = (Vec::new(), Vec::new());
        for mains_hz in mains_hz {
            let multiples = (1..)
                .map(|multiple| f64::from(multiple) * mains_hz)
                .take_while(|&hz| hz < highest_hz);
            let locked = if steady_hz.is_some() {
                multiples.collect()
            } else {
                locked_lines(mains_hz, starts_s, highest_hz)
            };
            let is_harmonic =
                steady_hz.is_none_or(|hz| (mains_hz - hz * (mains_hz / hz).round()).abs() < 0.3);
            suspects_hz.extend((locked.contains(&mains_hz) && is_harmonic).then_some(mains_hz));
            lines_hz.extend(locked);
        }
        let beside_hz = 2.0 * rate_hz / length as f64;
        let probes_hz: Vec<f64> = suspects_hz
            .iter()
            .flat_map(|hz| [*hz, hz - beside_hz, hz + beside_hz])
            .collect();
        let transform = Transform::new(&shape, &frequencies_hz, &probes_hz, &lines_hz);
        Ok(Self {
            runs,
            shape,
            steady_hz,
            frequencies_hz,
            suspects_hz,
            lines_hz,
            transform,
            blocks,
        })
    }

    /// Where a view's frequencies lie among an epoch's coefficients.
    pub fn place(&self, view: View) -> std::ops::Range<usize> {
        view as usize * self.frequencies_hz.len()..(view as usize + 1) * self.frequencies_hz.len()
    }

    /// The bins that the verdict tests.
    pub fn tested(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.frequencies_hz.len())
            .filter(|&bin| self.transform.usable[View::Guarded as usize][bin])
    }
}
