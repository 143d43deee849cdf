//! One source for one map of an average.

use rolandic_common::settings::{Control, Declared, Field, Interval, Span};
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Result, settings};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::moments::{Moments, mean};
use rolandic_signal::peaks::largest;

use crate::catalogue::Job;
use crate::channels::Selection;
use crate::cleaning::Cleaning;
use crate::epochs::{Epochs, SETTLED, guess_trigger, guessed_trigger, lags};
use crate::outcome::Findings;
use crate::signals::Signal;
use crate::sources::{self, Anatomy, FEWEST_ELECTRODES, Localiser, SourceSettings, sound_channels};
use crate::{Analysis, Preset, Qualifiers, Takes};

settings! {
    pub struct DipoleSettings {
        /// The time of the map. When off, where the field is strongest from 5 ms on.
        at_ms: Option<f64> = "off", Field::new("Time").within(-1e6, 1e6, "ms").main();
        /// For single trials: the markers to average around. When empty, the most frequent one.
        trigger: Vec<String> = "", Field::new("Marker").control(Control::Events).main();
        /// For single trials: the time around each marker that is averaged.
        epoch_ms: Interval = "-100,500", Field::new("Epoch of single trials").within(-5000.0, 5000.0, "ms");
        /// For single trials: a band-pass of order 4 and zero phase.
        band_hz: Option<Interval> = "off", Field::new("Band-pass of single trials").within(0.05, 1e5, "Hz");
        /// Channels that are left out altogether.
        bad_channels: Vec<String> = "", Field::new("Bad channels").control(Control::Channels);
        /// Trials that touch these times, in seconds, are left out.
        bad_spans_s: Vec<Span> = "", Field::new("Bad spans");
    }
}

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "dipole",
    title: "Dipole",
    citation: crate::discharges::ANALYSIS.citation,
    presets: &[
        Preset {
            name: "clinical",
            label: "Clinical",
            values: &[],
        },
        Preset {
            name: "jung-2007",
            label: "Jung 2007",
            values: &[],
        },
    ],
    fields: || [DipoleSettings::fields(), SourceSettings::fields()].concat(),
    label: |name| {
        sources::label(name).unwrap_or_else(|| {
            if name == "latency" {
                "Time of the map"
            } else {
                "Trials averaged"
            }
            .into()
        })
    },
    obstacle,
    run,
};

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if recording.of_kind(Kind::Eeg).len() < FEWEST_ELECTRODES {
        return Some("It needs at least 12 scalp channels.");
    }
    let has_trials = recording.layout() != Layout::Raw
        || guess_trigger(events).is_some_and(|(_, count)| count >= 20);
    (!has_trials).then_some("It needs an average, or at least 20 markers.")
}

/// The times in ms, and each channel's average.
type Average = (Vec<f64>, Vec<Vec<f64>>);

fn stored(recording: &Recording, channels: &[usize], first_ms: f64) -> Result<Average> {
    let signal = Signal::read(recording, channels, None)?;
    let empty = || {
        Error::new(
            Code::NoEpochs,
            "The average has no time at which every channel has a value.",
        )
    };
    let stretch = signal.stretches.into_iter().next().ok_or_else(empty)?;
    let time_ms = |at: usize| first_ms + 1000.0 * (stretch.start_s + at as f64 / signal.rate_hz);
    Ok(((0..stretch.len()).map(time_ms).collect(), stretch.rows))
}

fn averaged(
    job: Job,
    selection: &Selection,
    settings: &mut DipoleSettings,
    findings: &mut Findings,
) -> Result<Average> {
    if settings.trigger.is_empty() {
        settings.trigger = guessed_trigger(job.runs[0], findings)?;
    }
    let too_high = || {
        Error::setting(
            "band_hz",
            "lies above what this sampling rate carries. Lower it.",
        )
    };
    let cleaning = settings.band_hz.map(|band_hz| {
        Cleaning::band_pass(band_hz, false, selection.rate_hz()).ok_or_else(too_high)
    });
    let (cleaning, lags) = (
        cleaning.transpose()?.unwrap_or_default(),
        lags(settings.epoch_ms, selection.rate_hz()),
    );
    let mut sums = vec![(0.0, vec![0.0; lags.clone().count()]); selection.channels.len()];
    let (mut times_ms, mut trials) = (Vec::new(), 0);
    for (index, (run, channels)) in job.runs.iter().zip(&selection.indices).enumerate() {
        let onsets_s = run.events(job.progress)?.onsets_s(&settings.trigger)?;
        let bad_s = Span::of_run(&settings.bad_spans_s, index);
        let epochs = Epochs::new(
            &run.channels()[channels[0]].clock,
            &onsets_s,
            lags.clone(),
            &bad_s,
        );
        epochs.account(Qualifiers::NONE, findings)?;
        let prepare = |rows: &mut [Vec<f64>], _| cleaning.apply_to_rows(rows);
        epochs.read(
            run,
            channels,
            cleaning.margin(SETTLED),
            prepare,
            job.progress.part(index, job.runs.len()),
            |_, row, trial| {
                if trial.iter().all(|value| !value.is_nan()) {
                    sums[row].0 += 1.0;
                    sums[row]
                        .1
                        .iter_mut()
                        .zip(trial)
                        .for_each(|(sum, value)| *sum += value);
                }
            },
        )?;
        (times_ms, trials) = (epochs.times_ms(), trials + epochs.list.len());
    }
    findings.measure("trials", Qualifiers::NONE, trials as f64, "");
    Ok((
        times_ms,
        sums.into_iter()
            .map(|(count, sums)| sums.iter().map(|sum| sum / count).collect())
            .collect(),
    ))
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut settings = DipoleSettings::read(job.settings)?;
    let selection = Selection::new(
        job.runs,
        |_, channel| channel.kind == Kind::Eeg,
        &settings.bad_channels,
        findings,
    )?;
    selection.expect_microvolts(findings);
    let (times_ms, mut waves) = match (job.runs[0].layout(), job.runs.len()) {
        (Layout::Average { first_ms, .. }, 1) => {
            stored(job.runs[0], &selection.indices[0], first_ms.unwrap_or(0.0))?
        }
        _ if job.runs.iter().all(|run| run.layout() == Layout::Raw) => {
            averaged(job, &selection, &mut settings, findings)?
        }
        _ => {
            return Err(Error::new(
                Code::RunsDiffer,
                "A dipole is fitted to one stored average at a time. Give one file.",
            ));
        }
    };
    let before = times_ms.partition_point(|&time_ms| time_ms < -1e-7);
    for wave in waves.iter_mut().filter(|_| before > 0) {
        let level = mean(&wave[..before]);
        wave.iter_mut().for_each(|value| *value -= level);
    }
    let names: Vec<&str> = (0..waves.len()).map(|row| selection.name(row)).collect();
    // A file of a few maps has no course in time that could show a channel to be flat.
    let rows = if times_ms.len() < 8 {
        (0..waves.len()).collect()
    } else {
        sound_channels(
            &names,
            &waves.iter().map(|wave| vec![&wave[..]]).collect::<Vec<_>>(),
            findings,
        )
    };
    let localiser = Localiser::new(&selection, &rows, findings)?;

    let map = |at: usize| rows.iter().map(|&row| waves[row][at]).collect::<Vec<_>>();
    let (last, half_ms) = (times_ms.len() - 1, 500.0 / selection.rate_hz());
    let held = Interval::new(times_ms[0], times_ms[last]);
    let at = match settings.at_ms {
        Some(at_ms) if at_ms < held.start - half_ms || at_ms > held.end + half_ms => {
            return Err(Error::setting(
                "at_ms",
                format!("is {}, but the average runs from {held} ms.", brief(at_ms)),
            ));
        }
        Some(at_ms) => largest(0..=last, |at| -(times_ms[at] - at_ms).abs()),
        None => largest(
            (0..=last).filter(|&at| times_ms[at] >= 5.0 || held.end < 5.0),
            |at| Moments::of(&map(at)).population_sd(),
        ),
    };
    let at = at.unwrap_or(0);
    settings.at_ms.get_or_insert(times_ms[at]);
    findings.used(&settings);
    findings.measure("latency", Qualifiers::NONE, times_ms[at], "ms");
    localiser.locate_or_warn(
        &map(at),
        &Anatomy::new(job, findings)?,
        Qualifiers::NONE,
        findings,
    );
    for &row in &rows {
        findings.curve(
            "average",
            &Qualifiers::NONE.channel(names[row]),
            (&times_ms, "ms"),
            (&waves[row], "uV"),
        );
    }
    selection.add_positions(findings);
    Ok(())
}
