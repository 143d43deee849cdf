//! How the files and their marked spans fall into the parts that are analysed and compared.

use rolandic_common::settings::{Interval, Span};
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Recording;

use super::TremorSettings;
use crate::Qualifiers;
use crate::cleaning::Cleaning;
use crate::naming::{Vocabulary, for_each_run, word_in, words};
use crate::signals::Signal;

const TASKS: Vocabulary = &[
    ("rest", &["rest", "resting"]),
    ("posture", &["posture", "postural"]),
    ("kinetic", &["kinetic"]),
    ("intention", &["intention"]),
];
const TREATMENTS: Vocabulary = &[
    ("before", &["before", "pre", "preop", "baseline"]),
    ("after", &["after", "post", "postop"]),
];

/// How much is read on either side of a span, for the filters to settle in.
const RUN_UP_S: f64 = 15.0;

/// Everything that was recorded under one condition.
pub struct Part {
    pub of: Qualifiers,
    pub condition: Option<String>,
    pub treatment: Option<String>,
    /// Each a file, and the span of it if not the whole.
    pub sources: Vec<(usize, Option<Interval>)>,
}

fn condition_in(name: &str) -> Option<String> {
    let loads = ["500", "1000"].map(|grams| {
        words(name)
            .windows(2)
            .any(|pair| pair == [grams, "g"])
            .then(|| format!("posture-{grams}g"))
    });
    loads
        .into_iter()
        .flatten()
        .next()
        .or(word_in(name, TASKS).map(str::to_owned))
}

/// Names count only where they tell every file from every other. Two files called "rest" are more often two
/// examinations to compare than halves of one.
fn guess(files: &[&Recording], settings: &mut TremorSettings) {
    let conditions: Vec<String> = files
        .iter()
        .map(|file| condition_in(file.name()))
        .collect::<Option<_>>()
        .unwrap_or_default();
    let treatment = files
        .iter()
        .map(|file| word_in(file.name(), TREATMENTS).map(str::to_owned));
    let treatment: Vec<String> = treatment.collect::<Option<_>>().unwrap_or_default();
    let label = |file: usize| (conditions.get(file), treatment.get(file));
    if files.len() > 1
        && (0..files.len()).all(|file| (0..file).all(|other| label(file) != label(other)))
    {
        (settings.conditions, settings.treatment) = (conditions, treatment);
    }
}

pub fn plan(files: &[&Recording], settings: &mut TremorSettings) -> Result<Vec<Part>> {
    if settings.conditions.is_empty() && settings.treatment.is_empty() {
        guess(files, settings);
    }
    let conditions = for_each_run("conditions", &settings.conditions, files.len())?;
    let treatments = for_each_run("treatment", &settings.treatment, files.len())?;
    let mut parts: Vec<Part> = Vec::new();
    for (file, treatment) in treatments.into_iter().enumerate() {
        let marked = settings.condition_spans_s.iter().flat_map(|named| {
            Span::of_run(&[named.span], file)
                .into_iter()
                .map(|span| (Some(named.name.clone()), Some(span)))
        });
        let mut spans: Vec<_> = marked.collect();
        if spans.is_empty() {
            spans.push((conditions[file].clone(), settings.range_s));
        }
        for (condition, span) in spans {
            let label = [&condition, &treatment]
                .into_iter()
                .flatten()
                .cloned()
                .collect::<Vec<_>>()
                .join(", ");
            let of = if label.is_empty() {
                Qualifiers::NONE.run(file)
            } else {
                Qualifiers::NONE.condition(&label)
            };
            match parts.iter_mut().find(|part| part.of == of) {
                Some(part) => part.sources.push((file, span)),
                None => parts.push(Part {
                    of,
                    condition,
                    treatment: treatment.clone(),
                    sources: vec![(file, span)],
                }),
            }
        }
    }
    parts.sort_by_key(|part| part.treatment.as_deref() == Some("after"));
    if let [only] = &mut parts[..] {
        only.of = Qualifiers::default();
    }
    Ok(parts)
}

/// A signal of one part, and what was seen of it before filtering.
pub struct Loaded {
    pub signal: Signal,
    pub unit: String,
    /// For each channel.
    pub flat: Vec<bool>,
    pub clipped: Vec<Option<f64>>,
}

impl Part {
    /// Reads and cleans the channels `names`. Where several files are pooled, their times follow one another.
    pub fn load(
        &self,
        files: &[&Recording],
        names: &[String],
        settings: &TremorSettings,
        cleaning: impl Fn(f64) -> Result<Cleaning>,
        first_step: impl Fn(&mut [f64], f64),
    ) -> Result<Loaded> {
        let mut loaded: Option<Loaded> = None;
        for &(file, span_s) in &self.sources {
            let (recording, labels) = (files[file], files[file].labels());
            let indices = names
                .iter()
                .map(|name| labels.require(name))
                .collect::<Result<Vec<_>>>()
                .map_err(|error| error.about(recording.name()))?;
            let lead = &recording.channels()[indices[0]];
            if let Some(odd) = indices
                .iter()
                .map(|&index| &recording.channels()[index])
                .find(|c| !c.shares_clock(lead) || c.unit != lead.unit)
            {
                let message = format!(
                    "{} and {} differ in rate or unit, so they are not axes of one sensor.",
                    lead.name, odd.name
                );
                return Err(Error::new(Code::MixedRates, message));
            }
            let (rate_hz, cleaning) = (lead.rate_hz(), cleaning(lead.rate_hz())?);
            let bad_s = Span::of_run(&settings.bad_spans_s, file);
            let raw = Signal::read(
                recording,
                &indices,
                span_s.map(|span| Interval::new(span.start - RUN_UP_S, span.end + RUN_UP_S)),
            )?;
            let used = raw.clone().cut(span_s, settings.skip_s, &bad_s);
            let is_flat = |row: usize| {
                used.moments(row).population_sd() <= 1e-12 * used.moments(row).mean.abs()
            };
            let (flat, clipped): (Vec<_>, Vec<_>) = (0..names.len())
                .map(|row| (is_flat(row), used.clipped_share(row)))
                .unzip();
            let clean = |row: &mut [f64]| {
                first_step(row, rate_hz);
                cleaning.apply(row);
            };
            let mut signal = raw.changed(clean).cut(span_s, settings.skip_s, &bad_s);
            let earlier_s: f64 = files[self.sources[0].0..file]
                .iter()
                .map(|file| file.duration_s())
                .sum();
            signal
                .stretches
                .iter_mut()
                .for_each(|stretch| stretch.start_s += earlier_s);
            let Some(pooled) = &mut loaded else {
                loaded = Some(Loaded {
                    signal,
                    unit: lead.unit.clone(),
                    flat,
                    clipped,
                });
                continue;
            };
            if (pooled.signal.rate_hz / rate_hz - 1.0).abs() > 1e-3 || pooled.unit != lead.unit {
                let message = format!(
                    "{} has {} at {} Hz in another unit or rate than the file before it, so the two cannot be pooled. Give them different conditions.",
                    recording.name(),
                    lead.name,
                    brief(rate_hz)
                );
                return Err(Error::new(Code::RunsDiffer, message));
            }
            pooled.signal.stretches.extend(signal.stretches);
            pooled
                .signal
                .stretches
                .sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
            pooled
                .flat
                .iter_mut()
                .zip(flat)
                .for_each(|(any, flat)| *any |= flat);
            pooled
                .clipped
                .iter_mut()
                .zip(clipped)
                .for_each(|(any, clipped)| *any = any.or(clipped));
        }
        let too_short = || {
            let message = format!(
                "Less than a second of {} is left after the first {} s, the gaps and the bad spans.",
                names.join(", "),
                brief(settings.skip_s)
            );
            Error::new(Code::TooShort, message)
        };
        loaded
            .filter(|loaded| loaded.signal.duration_s() >= 1.0)
            .ok_or_else(too_short)
    }
}
