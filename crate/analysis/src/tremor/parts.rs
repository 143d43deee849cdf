//! How the rows of an examination fall into the parts that are analysed and compared.

use rolandic_common::Code;
use rolandic_common::settings::Interval;

use super::row::{Row, Side};
use super::vocabulary::{HAND, rank_of};
use crate::Qualifiers;
use crate::log::Log;

/// Where on the body.
#[derive(Clone, Debug, PartialEq)]
pub struct Site {
    /// Its name among the measures: `right`, or `right leg` where an examination has several sites.
    pub channel: String,
    /// "right hand", "head", or "hand (side not stated)".
    pub title: String,
    pub side: Option<Side>,
    /// Whether it should have a side, and has none.
    pub lacks_side: bool,
    /// "hand" or "leg".
    pub(super) organ: String,
}

impl Site {
    /// Hands come first, and the right before the left.
    pub(super) fn order(&self) -> (bool, bool) {
        (self.organ != HAND, self.side == Some(Side::Left))
    }
}

/// What the patient did, and when.
#[derive(Clone, Debug, PartialEq)]
pub struct Situation {
    pub condition: Option<String>,
    pub occasion: Option<String>,
    /// The file, counted from 0, if nothing else tells it from another.
    pub run: Option<usize>,
}

impl Situation {
    fn of(row: &Row) -> Self {
        Self {
            condition: row.condition.text.clone(),
            occasion: row.occasion.text.clone(),
            run: None,
        }
    }

    /// "rest, day 2", or nothing.
    fn label(&self) -> String {
        let words: Vec<&str> = self
            .condition
            .iter()
            .chain(&self.occasion)
            .map(String::as_str)
            .collect();
        words.join(", ")
    }

    /// "rest, day 2", "file 2", or nothing.
    pub fn title(&self) -> String {
        let mut words = vec![self.label()];
        words.extend(self.run.map(|run| format!("file {}", run + 1)));
        words.retain(|word| !word.is_empty());
        words.join(", ")
    }

    pub(super) fn condition_is(&self, holds: impl Fn(&str) -> bool) -> bool {
        self.condition.as_deref().is_some_and(holds)
    }
}

/// The rows of one limb in one part. They are pooled.
pub struct LimbPlan<'a> {
    pub site: Site,
    pub rows: Vec<&'a Row>,
}

pub struct PartPlan<'a> {
    pub of: Qualifiers,
    pub situation: Situation,
    pub limbs: Vec<LimbPlan<'a>>,
}

/// What is analysed of a row: its span within the time range. None for the whole file.
pub fn span_of(row: &Row, range_s: Option<Interval>) -> Option<Interval> {
    match row.marked_s.zip(range_s) {
        Some((span, range)) => Some(Interval::new(
            span.start.max(range.start),
            span.end.min(range.end),
        )),
        None => row.marked_s.or(range_s),
    }
}

fn site_of(row: &Row, has_several_sites: bool) -> Site {
    let side = row.known_side();
    let organ = row.site.text.clone().unwrap_or_else(|| "limb".into());
    let named = side.map_or(organ.clone(), |side| format!("{side} {organ}"));
    let is_plain = !has_several_sites || organ == HAND;
    Site {
        channel: if is_plain {
            side.unwrap_or(Side::Right).word().into()
        } else {
            named.clone()
        },
        title: if row.lacks_side() {
            format!("{named} (side not stated)")
        } else {
            named
        },
        side,
        lacks_side: row.lacks_side(),
        organ,
    }
}

/// The site of each row. Two that were recorded together at one site are told apart by a number.
fn sites(rows: &[&Row]) -> Vec<Site> {
    let has_several = rows.iter().any(|row| row.site.text != rows[0].site.text);
    let plain: Vec<Site> = rows.iter().map(|row| site_of(row, has_several)).collect();
    let mut sites = plain.clone();
    for (at, row) in rows.iter().enumerate() {
        let is_twin = |&other: &usize| {
            let is_together = rows[other].run == row.run
                && rows[other].marked_s == row.marked_s
                && rows[other].limb != row.limb;
            is_together && plain[other].channel == plain[at].channel
        };
        let twins = (0..at).filter(is_twin).count();
        if twins > 0 {
            sites[at].channel += &format!(" {}", twins + 1);
            sites[at].title += &format!(" {}", twins + 1);
        }
    }
    sites
}

/// Whether the row at `at` is set beside the others of its situation, file by file. Only what the settings call the same
/// is pooled: two files called "rest" are more often two examinations than halves of one.
fn stands_apart(at: usize, rows: &[&Row], sites: &[Site]) -> bool {
    let situation = Situation::of(rows[at]);
    let alike: Vec<usize> = (0..rows.len())
        .filter(|&other| Situation::of(rows[other]) == situation)
        .collect();
    if situation.label().is_empty() && alike.len() < rows.len() {
        return true;
    }
    let pools = |row: usize| rows[row].condition.pools() || rows[row].occasion.pools();
    let clash = |a: usize, b: usize| {
        let is_poolable = pools(a) && pools(b) && sites[a] == sites[b];
        rows[a].run != rows[b].run && sites[a].channel == sites[b].channel && !is_poolable
    };
    alike.iter().any(|&a| alike.iter().any(|&b| clash(a, b)))
}

pub fn plan<'a>(rows: &'a [Row], range_s: Option<Interval>, log: &mut Log) -> Vec<PartPlan<'a>> {
    let mut used = Vec::new();
    for row in rows.iter().filter(|row| row.has_channels()) {
        if span_of(row, range_s).is_none_or(|span| span.start < span.end) {
            used.push(row);
        } else {
            log.warn(
                Code::TooShort,
                "A marked condition lies outside the Time range, and is left out.",
            );
        }
    }
    let sites = sites(&used);

    let mut parts: Vec<PartPlan> = Vec::new();
    for (at, &row) in used.iter().enumerate() {
        let mut situation = Situation::of(row);
        let mut of = Qualifiers::NONE.condition(&situation.label());
        if stands_apart(at, &used, &sites) {
            situation.run = Some(row.run);
            of = of.run(row.run);
            let is_divided = used
                .iter()
                .any(|other| other.run == row.run && Situation::of(other) != Situation::of(row));
            of.condition = of.condition.filter(|label| is_divided && !label.is_empty());
        }
        let index = parts
            .iter()
            .position(|part| part.situation == situation)
            .unwrap_or(parts.len());
        if index == parts.len() {
            parts.push(PartPlan {
                of,
                situation,
                limbs: Vec::new(),
            });
        }
        let limbs = &mut parts[index].limbs;
        match limbs
            .iter_mut()
            .find(|limb| limb.site.channel == sites[at].channel)
        {
            Some(limb) => limb.rows.push(row),
            None => limbs.push(LimbPlan {
                site: sites[at].clone(),
                rows: vec![row],
            }),
        }
    }

    for part in &mut parts {
        part.limbs.sort_by_key(|limb| limb.site.order());
    }
    parts.sort_by_key(|part| part.situation.occasion.as_deref().map_or(0, rank_of));
    if let [only] = &mut parts[..] {
        only.of = Qualifiers::default();
    }
    parts
}
