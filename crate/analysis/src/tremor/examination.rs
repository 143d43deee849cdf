//! The table of an examination: a row for each limb in each file or marked span.
//!
//! A cell holds the user's correction, or else what the settings state, or else what names suggest.

use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::{counted, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Events;

use super::TremorSettings;
use super::roles::{self, Wiring};
use super::row::{Cell, Row, Side};
use super::settings::Open;
use super::vocabulary::{HAND, condition_in, occasions_in};
use crate::log::Log;
use crate::naming::for_each_run;
use crate::pipeline::Run;

/// The Record screen labels each step of a protocol with this and the condition.
const CONDITION_EVENT: &str = "Condition/";
/// In the setting `sides`.
const UNKNOWN: &str = "unknown";

pub struct Examination {
    /// By file, then by span, then by limb.
    pub rows: Vec<Row>,
    /// The names of each file's channels.
    pub channels: Vec<Vec<String>>,
    /// Whether the settings name channels for right and left.
    pub has_given_roles: bool,
}

/// A file with its events.
pub type File<'a> = (&'a Run<'a>, &'a Events);

impl Examination {
    /// What was guessed is written into `settings`, as far as they then give the same table.
    pub(super) fn new(
        runs: &[Run],
        events: &[&Events],
        settings: &mut TremorSettings,
        log: &mut Log,
    ) -> Result<Self> {
        roles::check(runs, settings)?;
        let has_given_roles = roles::are_given(settings);
        let rows = rows(runs, events, settings, log)?;
        if !rows.iter().any(Row::has_channels) {
            let message = "No channel is named as a motion sensor or a muscle. Give them their roles in the setting right, the setting left, right_emg or left_emg.";
            return Err(Error::new(Code::NoChannels, message));
        }
        warn_of_guesses(&rows, runs, log);

        for fill in [fill_roles, fill_labels] {
            let mut filled = settings.clone();
            fill(&rows, runs.len(), &mut filled);
            let again = roles::check(runs, &filled)
                .and_then(|()| self::rows(runs, events, &filled, &mut Log::default()));
            if again.is_ok_and(|again| {
                again.len() == rows.len() && again.iter().zip(&rows).all(|(a, b)| a.is_like(b))
            }) {
                *settings = filled;
            }
        }
        let names = |run: &Run| {
            run.channels()
                .iter()
                .map(|channel| channel.name.clone())
                .collect()
        };
        Ok(Self {
            rows,
            channels: runs.iter().map(names).collect(),
            has_given_roles,
        })
    }
}

fn rows(
    runs: &[Run],
    events: &[&Events],
    settings: &TremorSettings,
    log: &mut Log,
) -> Result<Vec<Row>> {
    let texts = |values: &[Open<String>]| -> Vec<String> {
        values.iter().map(|value| value.0.clone()).collect()
    };
    let sides = for_each_run("sides", &settings.sides, runs.len())?;
    let conditions = for_each_run("conditions", &texts(&settings.conditions), runs.len())?;
    let occasions = for_each_run("occasions", &texts(&settings.occasions), runs.len())?;
    let treatments = for_each_run("treatment", &settings.treatment, runs.len())?;
    for_each_run(
        "examination",
        &vec![String::new(); settings.examination.len()],
        runs.len(),
    )?;
    let names: Vec<&str> = runs.iter().map(Run::name).collect();
    let named_occasions = occasions_in(&names).unwrap_or_default();

    let mut rows = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let corrections = settings
            .examination
            .get(index)
            .or(settings.examination.first())
            .cloned()
            .unwrap_or_default();
        let mut limbs = limbs_of(run, runs, settings, sides[index].as_deref(), log)?;
        // A file without any channel still gets a row, in which to choose some.
        limbs.resize(
            limbs.len().max(corrections.limbs()).max(1),
            Wiring::default(),
        );
        let occasion = Cell::stated(occasions[index].as_deref())
            .or(Cell::stated(treatments[index].as_deref()))
            .or(Cell::suggested(
                named_occasions.get(index).map(String::as_str),
            ));
        for (marked_s, condition) in
            spans_of((run, events[index]), conditions[index].as_deref(), settings)
        {
            for (limb, wiring) in limbs.iter().enumerate() {
                let side = wiring.side.map(Side::word);
                let mut row = Row {
                    run: index,
                    limb,
                    marked_s,
                    site: Cell::suggested(wiring.site.or(Some(HAND))),
                    side: if wiring.side_is_stated {
                        Cell::stated(side)
                    } else {
                        Cell::suggested(side)
                    },
                    condition: condition.clone(),
                    occasion: occasion.clone(),
                    sensor: wiring.sensor.clone(),
                    muscles: wiring.muscles.clone(),
                };
                row.correct(&corrections);
                row.check()?;
                rows.push(row);
            }
        }
    }
    Ok(rows)
}

/// `side` is the file's in the setting `sides`.
fn limbs_of(
    run: &Run,
    runs: &[Run],
    settings: &TremorSettings,
    side: Option<&str>,
    log: &mut Log,
) -> Result<Vec<Wiring>> {
    let mut limbs = roles::given(run, settings)?;
    if limbs.is_empty() {
        if roles::are_given(settings) {
            let message = format!(
                "{} has none of the named channels, so its own were guessed.",
                run.name()
            );
            log.warn(Code::GuessedChannels, message);
        }
        limbs = roles::guess(run, log);
    }
    let is_named = |side: &Side| {
        runs.iter()
            .any(|run| roles::side_of_file(run) == Some(*side))
    };
    if let [only] = &mut limbs[..] {
        if let Some(side) = side.and_then(Side::of_word) {
            only.side = Some(side);
            only.side_is_stated = true;
        } else if only.side_is_stated && Side::ALL.iter().all(is_named) {
            // One sensor went from hand to hand, and its role only says which channels it has.
            only.side = roles::side_of_file(run);
            only.side_is_stated = false;
        }
    }
    if side == Some(UNKNOWN) {
        for limb in limbs
            .iter_mut()
            .filter(|limb| limb.side == Some(Side::Right) || !limb.side_is_stated)
        {
            limb.side = None;
        }
    }
    Ok(limbs)
}

/// The marked spans of a file with their conditions, or else the whole file with its own.
fn spans_of(
    (run, events): File,
    condition: Option<&str>,
    settings: &TremorSettings,
) -> Vec<(Option<Interval>, Cell)> {
    let mut spans = Vec::new();
    for Open(named) in &settings.condition_spans_s {
        let here = Span::of_run(&[named.span], run.index);
        spans.extend(
            here.into_iter()
                .map(|span| (Some(span), Cell::stated(Some(&named.name)))),
        );
    }
    if spans.is_empty() && condition.is_none() {
        for event in events.list.iter().filter(|event| event.duration_s > 0.0) {
            let span = Interval::new(event.onset_s, event.onset_s + event.duration_s);
            let name = event.label.strip_prefix(CONDITION_EVENT);
            spans.extend(name.map(|name| (Some(span), Cell::stated(Some(name)))));
        }
    }
    if spans.is_empty() {
        spans.push((
            None,
            Cell::stated(condition).or(Cell::suggested(condition_in(run.name()).as_deref())),
        ));
    }
    spans
}

fn warn_of_guesses(rows: &[Row], runs: &[Run], log: &mut Log) {
    let files = runs.len();
    let files_with = |holds: &dyn Fn(&Row) -> bool| -> Vec<String> {
        let has = |run: &usize| rows.iter().any(|row| row.run == *run && holds(row));
        (0..files)
            .filter(has)
            .map(|run| runs[run].name().to_owned())
            .collect()
    };
    let sideless = files_with(&|row| row.has_channels() && row.lacks_side());
    if !sideless.is_empty() {
        let which = if files > 1 {
            format!(" for {}", listed(&sideless))
        } else {
            String::new()
        };
        let message = format!(
            "The side is not stated{which}. Choose it in the table Examination. Until then, the measures are filed under right."
        );
        log.warn(Code::GuessedSide, message);
    }
    let empty = files_with(&|row| row.limb == 0 && !row.has_channels());
    if !empty.is_empty() {
        let message = format!(
            "No sensor or muscle is chosen in {}. Choose them in the table Examination.",
            listed(&empty)
        );
        log.warn(Code::NoChannels, message);
    }
    let suggested = files_with(&|row| {
        [&row.side, &row.condition, &row.occasion]
            .iter()
            .any(|cell| cell.is_suggested)
    });
    if files > 1 && !suggested.is_empty() {
        let message = format!(
            "The side, condition or occasion of {} was read from names. Check the table Examination before you trust a comparison.",
            counted(suggested.len(), "file")
        );
        log.warn(Code::UnconfirmedExamination, message);
    }
}

/// The first file's channels as the roles, with the sides that these would hide.
fn fill_roles(rows: &[Row], files: usize, settings: &mut TremorSettings) {
    if roles::are_given(settings) || !settings.examination.is_empty() {
        return;
    }
    for row in rows.iter().filter(|row| row.run == 0) {
        if row.known_side() == Some(Side::Left) {
            settings.left.clone_from(&row.sensor);
            settings.left_emg.clone_from(&row.muscles);
        } else {
            settings.right.clone_from(&row.sensor);
            settings.right_emg.clone_from(&row.muscles);
        }
    }
    if settings.sides.is_empty() && rows.iter().any(|row| row.side.text.is_none()) {
        let side = |run: usize| rows.iter().find(|row| row.run == run)?.side.text.clone();
        settings.sides = (0..files)
            .map(|run| side(run).unwrap_or(UNKNOWN.into()))
            .collect();
    }
}

/// The suggested conditions and treatments, if they tell every file from every other. Stated alike, files are pooled.
fn fill_labels(rows: &[Row], files: usize, settings: &mut TremorSettings) {
    let firsts: Vec<&Row> = (0..files)
        .filter_map(|run| rows.iter().find(|row| row.run == run))
        .collect();
    let label = |row: &Row| (row.condition.text.clone(), row.occasion.text.clone());
    let are_distinct = (0..files).all(|run| {
        firsts[..run]
            .iter()
            .all(|other| label(other) != label(firsts[run]))
    });
    if files == 1 || !are_distinct {
        return;
    }
    let suggested = |cell: &Cell| cell.text.clone().filter(|_| cell.is_suggested);
    let conditions: Option<Vec<String>> =
        firsts.iter().map(|row| suggested(&row.condition)).collect();
    if let Some(conditions) = conditions {
        settings.conditions = conditions.into_iter().map(Open).collect();
    }
    let occasions: Option<Vec<String>> =
        firsts.iter().map(|row| suggested(&row.occasion)).collect();
    if let Some(treatment) =
        occasions.filter(|all| all.iter().all(|one| one == "before" || one == "after"))
    {
        settings.treatment = treatment;
    }
}
