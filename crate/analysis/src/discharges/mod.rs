//! Periodic discharges, from one marked wave to its sources (Jung and others 2007).

mod artefacts;
mod components;
mod rhythm;
mod search;
mod settings;

use rolandic_common::settings::{Declared, Field, Interval, Span};
use rolandic_common::{Code, Error, Result};
use rolandic_head::electrodes;
use rolandic_recording::{Kind, Layout};

use self::components::Head;
use self::search::{Eeg, Match, Place};
pub use self::settings::DischargeSettings;
pub(crate) use self::settings::PRESETS;
use crate::catalogue::Job;
use crate::channels::Selection;
use crate::cleaning::Cleaning;
use crate::outcome::Findings;
use crate::signals::{Signal, Stretch};
use crate::sources::{self, Anatomy, Localiser, SourceSettings, check_referential, sound_channels};
use crate::{Analysis, Qualifiers, Takes};

/// The stretch of EEG around the marked discharge that the screen shows.
const SHOWN_S: f64 = 20.0;
const FEWEST_CHANNELS: usize = 4;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "discharges",
    title: "Discharges",
    citation: "Jung K-Y and others (2007). Source localization of periodic sharp wave complexes using independent component analysis in sporadic Creutzfeldt-Jakob disease. Brain Research 1143, 228–237.",
    presets: PRESETS,
    fields,
    label,
    obstacle: |recording, _| {
        let suits = recording.of_kind(Kind::Eeg).len() >= sources::FEWEST_ELECTRODES
            && recording.layout() == Layout::Raw;
        (!suits).then_some("It needs continuous EEG from at least 12 scalp channels.")
    },
    live: None,
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Discharges),
};

pub type DischargeResult = crate::legacy::Legacy;

fn fields() -> Vec<Field> {
    [DischargeSettings::fields(), SourceSettings::fields()].concat()
}

/// The EEG, and the rows of the selection that it holds.
fn prepare(
    job: Job,
    selection: &Selection,
    settings: &DischargeSettings,
    findings: &mut Findings,
) -> Result<(Eeg, Vec<usize>)> {
    let all: Vec<usize> = (0..selection.channels.len()).collect();
    check_referential(selection, &all)?;
    let read = job
        .runs
        .iter()
        .zip(&selection.indices)
        .map(|(run, channels)| Signal::read(run, channels, settings.range_s));
    let signals = read.collect::<Result<Vec<_>>>()?;
    let names: Vec<&str> = all.iter().map(|&row| selection.name(row)).collect();
    let waves: Vec<_> = all
        .iter()
        .map(|&row| signals.iter().flat_map(|signal| signal.row(row)).collect())
        .collect();
    let rows = sound_channels(&names, &waves, findings);
    if rows.len() < FEWEST_CHANNELS {
        let message = format!(
            "Matching needs at least {FEWEST_CHANNELS} scalp channels with a signal, and there are {}.",
            rows.len()
        );
        return Err(Error::new(Code::TooFewChannels, message));
    }
    let too_high = || {
        Error::setting(
            "band_hz",
            "lies above what this sampling rate carries. Lower it.",
        )
    };
    let cleaning =
        Cleaning::band_pass(settings.band_hz, false, selection.rate_hz()).ok_or_else(too_high)?;
    let mut stretches = Vec::new();
    for (run, mut signal) in signals.into_iter().enumerate() {
        for stretch in &mut signal.stretches {
            stretch.rows = rows
                .iter()
                .map(|&row| std::mem::take(&mut stretch.rows[row]))
                .collect();
            cleaning.apply_to_rows(&mut stretch.rows);
            for at in 0..stretch.len() {
                let level = stretch.rows.iter().map(|row| row[at]).sum::<f64>() / rows.len() as f64;
                stretch.rows.iter_mut().for_each(|row| row[at] -= level);
            }
        }
        let kept = signal.cut(None, 0.0, &Span::of_run(&settings.bad_spans_s, run));
        stretches.extend(kept.stretches.into_iter().map(|stretch| (run, stretch)));
    }
    Ok((Eeg::new(selection.rate_hz(), stretches)?, rows))
}

/// The curves of the search: the EEG around the marked discharge, and the correlation along each run.
fn add_curves(
    eeg: &Eeg,
    marked: Place,
    scores: Vec<Vec<f64>>,
    names: &[&str],
    findings: &mut Findings,
) {
    let signal = |stretch: Stretch| Signal {
        rate_hz: eeg.rate_hz,
        stretches: vec![stretch],
    };
    let stretch = &eeg.stretches[marked.stretch].1;
    let length = ((SHOWN_S * eeg.rate_hz) as usize).min(stretch.len());
    let first = marked
        .first
        .saturating_sub(length / 2)
        .min(stretch.len() - length);
    let rows = stretch
        .rows
        .iter()
        .map(|row| row[first..first + length].to_vec())
        .collect();
    let shown = signal(Stretch {
        start_s: stretch.start_s + first as f64 / eeg.rate_hz,
        rows,
    });
    for (row, name) in names.iter().enumerate() {
        let (times_s, values) = shown.outline(row, 2400);
        findings.curve(
            "eeg",
            &Qualifiers::NONE.channel(name),
            (&times_s, "s"),
            (&values, "uV"),
        );
    }
    for (index, scores) in scores.into_iter().enumerate() {
        let place = Place {
            stretch: index,
            first: 0,
        };
        let (times_s, values) = signal(Stretch {
            start_s: eeg.time_s(place),
            rows: vec![scores],
        })
        .outline(0, 3000 / eeg.stretches.len() + 20);
        findings.curve(
            "correlation",
            &Qualifiers::NONE.run(eeg.run(place)).at(index as f64),
            (&times_s, "s"),
            (&values, ""),
        );
    }
}

pub(crate) fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut settings = DischargeSettings::read(job.settings)?;
    let selection = Selection::new(
        job.runs,
        |_, channel| channel.kind == Kind::Eeg,
        &settings.bad_channels,
        findings,
    )?;
    selection.expect_microvolts(findings);
    let (eeg, rows) = prepare(job, &selection, &settings, findings)?;
    let names: Vec<&str> = rows.iter().map(|&row| selection.name(row)).collect();
    let directions = electrodes::directions(
        &rows
            .iter()
            .map(|&row| (selection.name(row), selection.channels[row].position))
            .collect::<Vec<_>>(),
    );

    let run = settings.template_run as usize - 1;
    let marked = match (settings.template_s, settings.near_s.take()) {
        (Some(time_s), _) => eeg.place(run, time_s)?,
        (None, Some(time_s)) => eeg.snapped(eeg.place(run, time_s)?),
        (None, None) => {
            findings.warn(
                Code::ProposedTemplate,
                "The marked discharge is a proposal: the large wave that recurs most. Check it, or mark another.",
            );
            eeg.propose(
                settings.periodic_threshold,
                |map| !artefacts::is_ocular(map, &directions),
                job.progress.between(0.0, 0.3),
            )?
        }
    };
    (settings.template_s, settings.template_run) = (
        Some((eeg.time_s(marked) * 1e6).round() / 1e6),
        eeg.run(marked) as u32 + 1,
    );
    let (scores, mut tops) = eeg.search(marked);
    add_curves(&eeg, marked, scores, &names, findings);
    let is_within = |found: &Match, span: &Interval| span.reaches(eeg.time_s(found.place));
    tops.retain(|found| {
        !Span::of_run(&settings.removed_s, eeg.run(found.place))
            .iter()
            .any(|span| is_within(found, span))
    });
    let in_time = |threshold: f64| {
        let mut found: Vec<Match> = tops
            .iter()
            .copied()
            .filter(|found| found.score > threshold)
            .collect();
        found.sort_by_key(|found| (found.place.stretch, found.place.first));
        found
    };
    let matches = in_time(settings.threshold);
    findings.measure("matches", Qualifiers::NONE, matches.len() as f64, "");
    for run in 0..job.runs.len() {
        let of_run = matches.iter().filter(|found| eeg.run(found.place) == run);
        let (times_s, scores): (Vec<f64>, Vec<f64>) = of_run
            .map(|found| (eeg.time_s(found.place), found.score))
            .unzip();
        findings.curve(
            "match",
            &Qualifiers::NONE.run(run),
            (&times_s, "s"),
            (&scores, ""),
        );
    }
    rhythm::measure(
        &eeg,
        &in_time(settings.periodic_threshold.min(settings.threshold)),
        findings,
    );

    let best = &tops[..matches.len().min(settings.most_matches as usize)];
    for (name, wave) in names.iter().zip(eeg.average(best).rows()) {
        findings.curve(
            "average",
            &Qualifiers::NONE.channel(name),
            (&eeg.times_ms(), "ms"),
            (&wave.to_vec(), "uV"),
        );
    }
    findings.used(&settings);
    let anatomy = Anatomy::new(job, findings)?;
    match components::decompose(
        job.runs[0],
        &eeg,
        best,
        &settings,
        findings,
        job.progress.between(0.3, 1.0),
    ) {
        Ok(decomposed) => {
            let signature = decomposed.signature();
            if !["", &signature].contains(&settings.decided_on.as_str())
                && settings.exclude.len() + settings.include.len() > 0
            {
                findings.warn(Code::StaleDecisions, "The components have changed since some were excluded or kept by hand, so those decisions were dropped.");
                (settings.exclude, settings.include) = Default::default();
            }
            settings.decided_on = signature;
            let localiser = Localiser::new(&selection, &rows, findings)
                .map_err(|error| findings.warnings.push(error.into()))
                .ok();
            decomposed.choose(
                &eeg,
                &Head {
                    names: &names,
                    directions: &directions,
                    localiser,
                    anatomy: &anatomy,
                },
                &settings,
                findings,
            )?;
        }
        Err(error) if error.code == Code::Cancelled => return Err(error),
        Err(error) => findings.warnings.push(error.into()),
    }
    selection.add_positions(findings);
    findings.used(&settings);
    Ok(())
}

fn label(name: &str) -> String {
    let fixed = match name {
        "longest_run" => "Longest steady run, in cycles",
        "periodic" => "Periodic (1 is yes)",
        "paper_periodic" => "Periodic by the paper's terms (1 is yes)",
        "interval" => "Interval, with quartiles",
        "periodic_share" => "Share of the time that is periodic",
        "pvaf" => "Variance accounted for",
        "joint_pvaf" => "Variance accounted for together",
        "summed_pvaf" => "Sum of the sources' shares",
        "artefact" => "Looks like an artefact",
        "selected" => "Taken as a source (1 is yes)",
        _ => return sources::label(name).unwrap_or_else(|| crate::naming::spelt(name)),
    };
    fixed.into()
}
