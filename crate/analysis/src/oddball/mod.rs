//! The oddball task: P200, P300 and performance (Kovács 2008).

mod behaviour;
mod condition;
mod roles;
mod settings;
mod trials;
mod waves;

use rolandic_common::settings::Declared;
use rolandic_common::text::{capitalised, listed, quoted};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::intervals::{self, middle_95, newcombe_interval, welch_interval};
use rolandic_signal::moments::{mean, median};
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;

use self::condition::Condition;
pub use self::settings::OddballSettings;
use self::trials::{Rows, Trials};
use self::waves::{Spread, average};
use crate::catalogue::Job;
use crate::channels::Selection;
use crate::naming::{Vocabulary, for_each_run, word_in};
use crate::outcome::Findings;
use crate::{Analysis, Qualifiers};

pub const ANALYSIS: Analysis = Analysis {
    takes: crate::Takes::Runs,
    kind: "oddball",
    title: "Oddball",
    citation: crate::tremor::THESIS,
    presets: settings::PRESETS,
    fields: OddballSettings::fields,
    label,
    obstacle,
    live: Some(crate::Live {
        label: "Oddball, the growing average",
        takes_all: true,
    }),
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Oddball),
};

pub type OddballResult = crate::legacy::Legacy;

const CONDITIONS: Vocabulary = &[
    ("off", &["off"]),
    ("on", &["on"]),
    ("before", &["before", "pre"]),
    ("after", &["after", "post"]),
];
/// Where the P300 is largest, the best first. MiPa and MiCe are the Kutas laboratory's names.
const PARIETAL: [&str; 8] = ["Pz", "MiPa", "CPz", "POz", "Cz", "MiCe", "P3", "P4"];

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if recording.layout() != Layout::Raw || recording.of_kind(Kind::Eeg).is_empty() {
        return Some("It needs EEG that is not averaged.");
    }
    roles::guess(events)
        .target
        .is_empty()
        .then_some("It needs a rare marker among frequent ones.")
}

struct Examination<'a> {
    files: &'a [&'a Recording],
    selection: Selection,
    rows: Rows,
    settings: OddballSettings,
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut examination = Examination::new(job, findings)?;
    let conditions = examination.conditions(findings, job.progress)?;
    let main = examination.main_channel(&conditions, findings)?;
    let mut random = Random::new(examination.settings.seed);
    let mut spreads = Vec::new();
    for condition in &conditions {
        behaviour::measure(
            &condition.stimuli,
            !examination.settings.response.is_empty(),
            &condition.of,
            findings,
        );
        condition.account(&examination, findings);
        spreads.push(if condition.has_targets() {
            condition.measure(&examination, main, &mut random, findings)?
        } else {
            Vec::new()
        });
    }
    if let [first, second] = &conditions[..] {
        examination.compare(
            [first, second],
            [&spreads[0], &spreads[1]],
            &mut random,
            findings,
        );
    }
    examination.selection.add_positions(findings);
    findings.used(&examination.settings);
    Ok(())
}

fn guess_roles(
    files: &[&Recording],
    settings: &mut OddballSettings,
    findings: &mut Findings,
) -> Result<()> {
    let mut events = Events::default();
    for file in files {
        events
            .list
            .extend_from_slice(&file.events(Progress::silent())?.list);
    }
    let roles = roles::guess(&events);
    if !settings.target.is_empty() {
        return Ok(());
    }
    if roles.target.is_empty() {
        let labels = listed(
            events
                .counts()
                .iter()
                .map(|(label, count)| format!("{} ({count}×)", quoted(label))),
        );
        let remedy = if labels.is_empty() {
            "The recording has no events.".into()
        } else {
            format!("Name the targets in target, from {labels}.")
        };
        return Err(Error::new(
            Code::NoTargets,
            format!("No marker is rare among frequent ones. {remedy}"),
        ));
    }
    if roles.doubtful {
        findings.warn(
            Code::GuessedEvents,
            format!(
                "Several markers are rare, and {} was taken as the target. Check that it is.",
                quoted(&roles.target[0])
            ),
        );
    }
    settings.target = roles.target;
    for (given, guessed) in [
        (&mut settings.standard, roles.standard),
        (&mut settings.response, roles.response),
        (&mut settings.release, roles.release),
    ] {
        if given.is_empty() {
            *given = guessed;
        }
    }
    Ok(())
}

impl<'a> Examination<'a> {
    fn new(job: Job<'a>, findings: &mut Findings) -> Result<Self> {
        let mut settings = OddballSettings::read(job.settings)?;
        if let Some(average) = job.runs.iter().find(|run| run.layout() != Layout::Raw) {
            return Err(Error::new(
                Code::NoEpochs,
                format!(
                    "{} is an average, and this analysis needs the single trials.",
                    average.name()
                ),
            ));
        }
        if !settings.epoch_ms.covers(&settings.p300_ms) {
            return Err(Error::setting(
                "p300_ms",
                format!(
                    "reaches outside the epoch of {} ms. Change it, or epoch_ms.",
                    settings.epoch_ms
                ),
            ));
        }
        guess_roles(job.runs, &mut settings, findings)?;
        let labels = job.runs[0].labels();
        let eyes = settings
            .eog
            .iter()
            .map(|name| labels.require(name))
            .collect::<Result<Vec<_>>>()?;
        let wanted = |index: usize, channel: &rolandic_recording::Channel| {
            matches!(channel.kind, Kind::Eeg | Kind::Eog) || eyes.contains(&index)
        };
        let selection = Selection::new(job.runs, wanted, &settings.bad_channels, findings)?;
        selection.expect_microvolts(findings);
        let is_eye = |&row: &usize| {
            if eyes.is_empty() {
                selection.channels[row].kind == Kind::Eog
            } else {
                eyes.contains(&selection.indices[0][row])
            }
        };
        let eeg: Vec<usize> = selection
            .of_kind(Kind::Eeg)
            .into_iter()
            .filter(|row| !is_eye(row))
            .collect();
        let eog: Vec<usize> = (0..selection.channels.len())
            .filter(|row| settings.ocular && is_eye(row))
            .collect();
        if eeg.is_empty() {
            return Err(Error::new(
                Code::NoChannels,
                "The recording has no EEG channel. Correct the channels' kinds.",
            ));
        }
        if settings.ocular && eog.is_empty() {
            findings.warn(Code::NoEog, "There is no EOG channel, so eye movements are only rejected and not corrected. If a channel records the eyes, name it in eog.");
        }
        if settings.causal && settings.band_hz.is_some() {
            findings.warn(Code::CausalFilter, "The causal filter delays the peaks and changes their size. Compare only with results from the same filter.");
        }
        let reference = match &settings.reference[..] {
            [only] if only.eq_ignore_ascii_case("average") => eeg.clone(),
            names => names
                .iter()
                .map(|name| selection.labels().require(name))
                .collect::<Result<_>>()?,
        };
        Ok(Self {
            files: job.runs,
            selection,
            rows: Rows {
                eeg,
                eog,
                reference,
            },
            settings,
        })
    }

    /// In the order in which they first come.
    fn conditions(
        &mut self,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<Vec<Condition>> {
        if self.settings.conditions.is_empty() && self.files.len() > 1 {
            let named = self
                .files
                .iter()
                .map(|file| word_in(file.name(), CONDITIONS).map(str::to_owned));
            self.settings.conditions = named.collect::<Option<_>>().unwrap_or_default();
        }
        let names = for_each_run("conditions", &self.settings.conditions, self.files.len())?;
        let mut conditions: Vec<Condition> = Vec::new();
        for (file, (&recording, channels)) in
            self.files.iter().zip(&self.selection.indices).enumerate()
        {
            let of = Qualifiers {
                condition: names[file]
                    .clone()
                    .filter(|_| names.iter().any(|name| *name != names[0])),
                ..Qualifiers::default()
            };
            let of_run = if self.files.len() > 1 {
                of.run(file)
            } else {
                of.clone()
            };
            let index = conditions
                .iter()
                .position(|condition| condition.of == of)
                .unwrap_or(conditions.len());
            conditions.extend((index == conditions.len()).then(|| Condition {
                of,
                stimuli: Vec::new(),
                runs: Vec::new(),
            }));
            let stimuli = behaviour::stimuli(
                self.files,
                file,
                &recording.channels()[channels[0]].clock,
                &self.settings,
            )?;
            let mut averaged = stimuli.clone();
            averaged.retain(|stimulus| {
                !stimulus.is_target
                    || stimulus.reaction_ms.is_some()
                    || self.settings.response.is_empty()
            });
            conditions[index].stimuli.extend(&stimuli);
            if !stimuli.iter().any(|stimulus| stimulus.is_target) {
                findings.warn_of(
                    &of_run,
                    Code::NoTargets,
                    "None of the target markers occurs in this file.",
                );
            } else if !averaged.iter().any(|stimulus| stimulus.is_target) {
                findings.warn_of(&of_run, Code::NoAnsweredTargets, "No target was answered by a press, so there is no target average. To average them all, clear response.");
            }
            if !averaged.is_empty() {
                let trials = Trials::read(
                    (recording, file, channels),
                    &averaged,
                    &self.rows,
                    &self.settings,
                    &of_run,
                    findings,
                    progress.part(file, self.files.len()),
                )?;
                if conditions[index]
                    .runs
                    .first()
                    .is_some_and(|(_, first)| first.times_ms.len() != trials.times_ms.len())
                {
                    return Err(Error::new(
                        Code::RunsDiffer,
                        "The runs' rates give epochs of different lengths. Give them one rate_hz, or analyse them one by one.",
                    ));
                }
                conditions[index].runs.push((file, trials));
            }
        }
        Ok(conditions)
    }

    fn main_channel(&mut self, conditions: &[Condition], findings: &mut Findings) -> Result<usize> {
        let labels = self.selection.labels();
        let is_eeg = |row: &usize| self.rows.eeg.contains(row);
        let row = if self.settings.channel.is_empty() {
            let size = |row: usize| {
                let waves = conditions
                    .iter()
                    .find(|condition| condition.has_targets())
                    .map(|condition| condition.waves(row));
                let within = |waves: waves::Waves| {
                    let values = average(&waves.targets)
                        .into_iter()
                        .zip(waves.times_ms)
                        .filter(|(_, ms)| self.settings.p300_ms.reaches(**ms));
                    mean(&values.map(|(value, _)| value).collect::<Vec<_>>())
                };
                waves.map_or(0.0, within)
            };
            PARIETAL.iter().find_map(|name| labels.find(name).ok().flatten().filter(is_eeg)).unwrap_or_else(|| {
                let row = largest(self.rows.eeg.iter().copied(), size).unwrap_or(0);
                findings.warn(Code::GuessedChannel, format!("No channel is named as parietal, so {} leads, for being the most positive. That favours noise.", self.selection.name(row)));
                row
            })
        } else {
            Some(labels.require(&self.settings.channel)?)
                .filter(is_eeg)
                .ok_or_else(|| {
                    Error::setting("channel", "names an eye channel. Choose an EEG channel.")
                })?
        };
        self.settings.channel = self.selection.name(row).into();
        Ok(row)
    }

    /// The second condition minus the first, with 95% intervals.
    fn compare(
        &self,
        conditions: [&Condition; 2],
        spreads: [&[Spread]; 2],
        random: &mut Random,
        findings: &mut Findings,
    ) {
        let mut difference =
            |name: &str, channel: Option<&str>, interval: Option<(f64, f64)>, unit: &str| {
                let of = |condition: &Qualifiers| Qualifiers {
                    channel: channel.map(str::to_owned),
                    ..condition.clone()
                };
                if let [Some(first), Some(second)] =
                    conditions.map(|condition| findings.value(name, &of(&condition.of)))
                {
                    findings.estimate(
                        &format!("{name}_difference"),
                        &of(Qualifiers::NONE),
                        second - first,
                        interval,
                        unit,
                    );
                }
            };
        let between = |first: &[f64], second: &[f64]| {
            middle_95(
                &second
                    .iter()
                    .zip(first)
                    .map(|(second, first)| second - first)
                    .collect::<Vec<_>>(),
            )
        };
        for (&row, (first, second)) in self.rows.eeg.iter().zip(spreads[0].iter().zip(spreads[1])) {
            let channel = Some(self.selection.name(row));
            for (name, earlier) in &first.resampled {
                let later = second.resampled.iter().find(|(other, _)| other == name);
                difference(
                    name,
                    channel,
                    later.and_then(|(_, later)| between(earlier, later)),
                    if name.ends_with("latency") {
                        "ms"
                    } else {
                        "uV"
                    },
                );
            }
            difference(
                "p300_mean_amplitude",
                channel,
                welch_interval(second.window_means, first.window_means),
                "uV",
            );
        }
        let [first, second] = conditions.map(|condition| {
            intervals::statistic(
                &behaviour::reaction_times_ms(&condition.stimuli),
                median,
                random,
            )
        });
        difference("reaction_time", None, between(&first, &second), "ms");
        let [first, second] = conditions.map(|condition| {
            let held_ms: Vec<f64> = condition
                .stimuli
                .iter()
                .filter(|stimulus| stimulus.is_target)
                .filter_map(|stimulus| stimulus.held_ms)
                .collect();
            intervals::statistic(&held_ms, median, random)
        });
        difference("press_duration", None, between(&first, &second), "ms");
        for (name, is_target) in [("valid_responses", true), ("false_responses", false)] {
            let [first, second] = conditions.map(|condition| {
                let own = condition
                    .stimuli
                    .iter()
                    .filter(|stimulus| stimulus.is_target == is_target);
                (
                    own.clone()
                        .filter(|stimulus| stimulus.reaction_ms.is_some())
                        .count() as f64,
                    own.count() as f64,
                )
            });
            let (low, high) = newcombe_interval(second, first);
            difference(name, None, Some((100.0 * low, 100.0 * high)), "%");
        }
    }
}

fn label(name: &str) -> String {
    match name {
        "trials" => "Targets averaged".into(),
        "p300_effect" => "P300 mean amplitude, target − standard".into(),
        "p300_area_latency" => "P300 50% area latency".into(),
        "reaction_time" => "Reaction time, median and quartiles".into(),
        "press_duration" => "Press duration, median and quartiles".into(),
        _ => capitalised(
            &name
                .replace("_alternative", ", other peak")
                .replace("uncertain", "uncertain (1 is yes)")
                .replace('_', " "),
        ),
    }
}
