//! The usual names of sites, conditions and occasions, and what the name of a file suggests of them.

use crate::naming::{Vocabulary, word_in, words};

pub const HAND: &str = "hand";
pub const SITES: &[&str] = &[HAND, "leg", "head", "chin", "trunk"];
/// The sites that have no side.
pub const MIDLINE: &[&str] = &["head", "chin", "trunk"];

pub const REST: &str = "rest";
pub const POSTURE: &str = "posture";
pub const DISTRACTION: &str = "distraction";
pub const BALLISTIC: &str = "ballistic";
pub const CONDITIONS: &[&str] = &[
    REST,
    POSTURE,
    "posture-500g",
    "posture-1000g",
    "kinetic",
    "intention",
    "tapping-1hz",
    "tapping-3hz",
    "tapping-5hz",
    DISTRACTION,
    BALLISTIC,
];
pub const OCCASIONS: &[&str] = &[
    "before",
    "after",
    "baseline",
    "day 2",
    "month 3",
    "stimulator off",
    "stimulator on",
];

const SITE_WORDS: Vocabulary = &[
    (HAND, &["hand", "wrist", "finger", "arm", "forearm"]),
    (
        "leg",
        &[
            "leg",
            "foot",
            "ankle",
            "thigh",
            "tibialis",
            "gastrocnemius",
            "soleus",
            "quadriceps",
        ],
    ),
    ("head", &["head", "neck"]),
    ("chin", &["chin", "jaw"]),
    ("trunk", &["trunk"]),
];
const TASK_WORDS: Vocabulary = &[
    (DISTRACTION, &["distraction", "counting", "arithmetic"]),
    (BALLISTIC, &["ballistic"]),
    ("tapping", &["tapping"]),
];
const STATE_WORDS: Vocabulary = &[
    (REST, &["rest", "resting"]),
    (POSTURE, &["posture", "postural"]),
    ("kinetic", &["kinetic"]),
    ("intention", &["intention"]),
    ("standing", &["standing"]),
];
const TREATMENT_WORDS: Vocabulary = &[
    ("before", &["before", "pre", "preop", "baseline"]),
    ("after", &["after", "post", "postop"]),
];
const THERAPY_WORDS: Vocabulary = &[
    ("stimulator", &["stim", "stimulator", "stimulation", "dbs"]),
    ("medication", &["med", "meds", "medication", "levodopa"]),
];
const SWITCH_WORDS: Vocabulary = &[("off", &["off"]), ("on", &["on"])];
const DAYS_IN: [(&str, u32); 4] = [("day", 1), ("week", 7), ("month", 30), ("year", 365)];

pub fn site_in(name: &str) -> Option<&'static str> {
    word_in(name, SITE_WORDS)
}

/// The number that comes just before `unit`.
fn number_before(name: &str, unit: &str) -> Option<u32> {
    words(name)
        .windows(2)
        .filter(|pair| pair[1] == unit)
        .find_map(|pair| pair[0].parse().ok())
}

pub fn condition_in(name: &str) -> Option<String> {
    // Lighter than this, a number before "g" is more likely an accelerometer's range.
    const LIGHTEST_LOAD_G: u32 = 100;
    if let Some(grams) = number_before(name, "g").filter(|&grams| grams >= LIGHTEST_LOAD_G) {
        return Some(format!("{POSTURE}-{grams}g"));
    }
    match (word_in(name, TASK_WORDS), number_before(name, "hz")) {
        (Some("tapping"), Some(rate_hz)) => Some(format!("tapping-{rate_hz}hz")),
        (task, _) => task.or(word_in(name, STATE_WORDS)).map(str::to_owned),
    }
}

pub fn is_loaded(condition: &str) -> bool {
    condition.starts_with("posture-")
}

pub fn is_tapping(condition: &str) -> bool {
    condition.starts_with("tapping")
}

/// Whether the other hand has something to do.
pub fn has_mover(condition: &str) -> bool {
    is_tapping(condition) || condition == BALLISTIC
}

pub fn is_task(condition: &str) -> bool {
    has_mover(condition) || condition == DISTRACTION
}

/// "day 2" or "month 3", with the days since the treatment.
fn date_in(name: &str) -> Option<(String, u32)> {
    words(name).windows(2).find_map(|pair| {
        let (unit, days) = DAYS_IN.iter().find(|(unit, _)| *unit == pair[0])?;
        let count: u32 = pair[1].parse().ok()?;
        Some((format!("{unit} {count}"), count.saturating_mul(*days)))
    })
}

fn occasion_in(name: &str) -> Option<String> {
    if let Some((date, _)) = date_in(name) {
        return Some(date);
    }
    if let Some((therapy, switch)) = word_in(name, THERAPY_WORDS).zip(word_in(name, SWITCH_WORDS)) {
        return Some(format!("{therapy} {switch}"));
    }
    if words(name).iter().any(|word| word == "baseline") {
        return Some("baseline".into());
    }
    word_in(name, TREATMENT_WORDS).map(str::to_owned)
}

/// The occasion of each file. Names count only where each has one and they are not all the same.
pub fn occasions_in(names: &[&str]) -> Option<Vec<String>> {
    let distinct = |labels: &[String]| {
        labels
            .iter()
            .collect::<std::collections::BTreeSet<_>>()
            .len()
    };
    let finer: Vec<String> = names
        .iter()
        .map(|name| occasion_in(name))
        .collect::<Option<_>>()?;
    let treatment = |name: &&str| word_in(name, TREATMENT_WORDS).map(str::to_owned);
    let plain: Option<Vec<String>> = names.iter().map(treatment).collect();
    let labels = plain
        .filter(|plain| distinct(plain) == distinct(&finer))
        .unwrap_or(finer);
    (distinct(&labels) > 1).then_some(labels)
}

/// Sorts occasions: what is untreated, then dates, and then all others alike.
pub fn rank_of(occasion: &str) -> u32 {
    let is_untreated = word_in(occasion, TREATMENT_WORDS) == Some("before")
        || word_in(occasion, SWITCH_WORDS) == Some("off");
    match date_in(occasion) {
        Some((_, days)) => days,
        None if is_untreated => 0,
        None => u32::MAX,
    }
}
