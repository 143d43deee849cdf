//! How the files and their marked spans fall into the parts that are analysed and compared.

use rolandic_common::Result;
use rolandic_common::settings::{Interval, Span};

use super::TremorSettings;
use crate::Qualifiers;
use crate::naming::{Vocabulary, for_each_run, word_in, words};
use crate::pipeline::Run;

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

/// Everything that was recorded under one condition.
pub struct PartPlan {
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
fn guess(files: &[Run], settings: &mut TremorSettings) {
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

pub fn plan(files: &[Run], settings: &mut TremorSettings) -> Result<Vec<PartPlan>> {
    if settings.conditions.is_empty() && settings.treatment.is_empty() {
        guess(files, settings);
    }
    let conditions = for_each_run("conditions", &settings.conditions, files.len())?;
    let treatments = for_each_run("treatment", &settings.treatment, files.len())?;
    let mut parts: Vec<PartPlan> = Vec::new();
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
                None => parts.push(PartPlan {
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
