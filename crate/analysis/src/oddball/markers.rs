//! The markers of a recording in their order: what their names say, which are presses, and which come among which.

use std::collections::HashMap;

use rolandic_recording::Events;
use rolandic_signal::moments::{median, quantile};

use crate::naming::words;

/// A label that comes less often is a note, unless it is named as a stimulus.
pub const FEWEST_EVENTS: usize = 5;
/// Only the most frequent labels are looked at.
const MOST_LABELS: usize = 40;
/// When a press can follow its stimulus, in seconds (Kovács 2008).
const ANSWER_S: std::ops::RangeInclusive<f64> = 0.1..=1.5;
/// A marker is answered when presses follow at least this share of it.
const ANSWERED_SHARE: f64 = 0.5;
/// At least this share of a button's presses follow the markers that it answers.
const EXPLAINED_SHARE: f64 = 0.7;
/// Those markers are at most this share of all others. What follows every marker alike is another stimulus.
const RARE_SHARE: f64 = 0.4;
/// No hand keeps the middle half of its delays within this many seconds, as the marker of a feedback does.
const PUNCTUAL_S: f64 = 0.005;
/// An event is among another marker's when that has one on each side of it, within this many of its usual gaps.
const NEAR_GAPS: f64 = 4.0;
/// A marker interleaves with another when this share of it is among the other's events. It is under a half, since
/// one target can serve two blocks that have a standard each.
const AMONG_SHARE: f64 = 0.4;
/// Standards come in runs. A marker that follows itself less often than this, and yet is this share of all that come
/// among it, marks a part of every trial, such as a fixation cross.
const SELDOM_REPEATED: f64 = 0.05;
const EVERY_TRIAL_SHARE: f64 = 0.3;

/// What a marker's name says that it is.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Named {
    Standard,
    Target,
    /// Rare, and the target unless another one is named so.
    Deviant,
    /// Rare, and not to be attended to.
    Distractor,
    Press,
    Release,
    /// A recorder's own bookkeeping.
    Note,
    Nothing,
}

impl Named {
    pub fn by(label: &str) -> Self {
        let words = words(label);
        let has = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
        let stimulus =
            if has(&["standard", "frequent", "nontarget"]) || has(&["non"]) && has(&["target"]) {
                Self::Standard
            } else if has(&["novel", "distractor", "distracter"]) {
                Self::Distractor
            } else if has(&["target"]) {
                Self::Target
            } else if has(&["oddball", "deviant", "rare", "infrequent"]) {
                Self::Deviant
            } else {
                Self::Nothing
            };
        if label.to_lowercase().contains("release") {
            return Self::Release;
        }
        // "Oddball with response" is a stimulus. "Target response" can be either, and its timing has to tell.
        let says_press = has(&["response", "press", "button", "rt"]) && !has(&["with"]);
        match stimulus {
            Self::Nothing if says_press => Self::Press,
            Self::Nothing if has(&["segment", "boundary", "time"]) => Self::Note,
            _ if says_press => Self::Nothing,
            stimulus => stimulus,
        }
    }

    pub fn is_stimulus(self) -> bool {
        matches!(
            self,
            Self::Standard | Self::Target | Self::Deviant | Self::Distractor
        )
    }
}

pub struct Marker<'a> {
    pub label: &'a str,
    pub named: Named,
    /// Where its events stand in the sequence, rising.
    places: Vec<usize>,
    /// For each of its events, the time since the event before it.
    delays_s: Vec<f64>,
    /// For each marker, how often this one comes next, at a time when a press could.
    follows: Vec<usize>,
}

/// A marker is given by its index in `markers`.
pub struct Sequence<'a> {
    /// The most frequent first.
    pub markers: Vec<Marker<'a>>,
    order: Vec<usize>,
}

impl Marker<'_> {
    pub fn count(&self) -> usize {
        self.places.len()
    }

    pub fn is_punctual(&self) -> bool {
        self.named != Named::Press
            && quantile(&self.delays_s, 0.75) - quantile(&self.delays_s, 0.25) < PUNCTUAL_S
    }

    pub fn interleaves_with(&self, other: &Self) -> bool {
        let gaps: Vec<f64> = other
            .places
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) as f64)
            .collect();
        let reach = (NEAR_GAPS * median(&gaps)) as usize;
        let is_among = |&&place: &&usize| {
            let next = other.places.partition_point(|&own| own < place);
            (1..other.count()).contains(&next)
                && place - other.places[next - 1] <= reach
                && other.places[next] - place <= reach
        };
        self.places.iter().filter(is_among).count() as f64 >= AMONG_SHARE * self.count() as f64
    }
}

impl<'a> Sequence<'a> {
    pub fn new(events: &'a Events, name: impl Fn(&str) -> Named) -> Self {
        let mut markers = Vec::new();
        for (label, count) in events.counts() {
            let named = name(label);
            let is_candidate = count >= FEWEST_EVENTS || named.is_stimulus();
            if is_candidate && !matches!(named, Named::Release | Named::Note) {
                markers.push(Marker {
                    label,
                    named,
                    places: Vec::new(),
                    delays_s: Vec::new(),
                    follows: vec![0; MOST_LABELS],
                });
            }
            if markers.len() == MOST_LABELS {
                break;
            }
        }

        let indices: HashMap<&str, usize> =
            markers.iter().map(|marker| marker.label).zip(0..).collect();
        let mut order: Vec<usize> = Vec::new();
        let mut last_s = 0.0;
        for event in &events.list {
            let Some(&index) = indices.get(event.label.as_str()) else {
                continue;
            };
            let marker = &mut markers[index];
            if let Some(&last) = order.last() {
                let delay_s = event.onset_s - last_s;
                marker.delays_s.push(delay_s);
                marker.follows[last] += usize::from(last != index && ANSWER_S.contains(&delay_s));
            }
            marker.places.push(order.len());
            order.push(index);
            last_s = event.onset_s;
        }
        Self { markers, order }
    }

    pub fn all(&self) -> std::ops::Range<usize> {
        0..self.markers.len()
    }

    pub fn total(&self, markers: &[usize]) -> usize {
        markers
            .iter()
            .map(|&marker| self.markers[marker].count())
            .sum()
    }

    pub fn answers(&self, follower: usize, marker: usize) -> bool {
        self.markers[follower].follows[marker] as f64
            >= ANSWERED_SHARE * self.markers[marker].count() as f64
    }

    /// Whether it is a press or a feedback: it follows the rare markers, and little else.
    pub fn is_follower(&self, index: usize) -> bool {
        let marker = &self.markers[index];
        if marker.named != Named::Nothing {
            return marker.named == Named::Press;
        }
        let answered: Vec<usize> = self
            .all()
            .filter(|&other| self.answers(index, other))
            .collect();
        let explained: usize = answered.iter().map(|&other| marker.follows[other]).sum();
        let others = self.order.len() - marker.count();
        explained as f64 >= EXPLAINED_SHARE * marker.count() as f64
            && self.total(&answered) as f64 <= RARE_SHARE * others as f64
    }

    /// Whether a marker comes once in every trial of the stimuli `among`.
    pub fn is_in_every_trial(&self, index: usize, among: &[usize]) -> bool {
        let is_own = |other: &usize| *other == index || among.contains(other);
        let order: Vec<usize> = self.order.iter().copied().filter(is_own).collect();
        let repeats = order
            .windows(2)
            .filter(|pair| *pair == [index, index])
            .count();
        let count = self.markers[index].count() as f64;
        (repeats as f64) < SELDOM_REPEATED * count
            && count >= EVERY_TRIAL_SHARE * order.len() as f64
    }
}
