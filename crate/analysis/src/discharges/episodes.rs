//! From single pages to episodes, with the user's decisions on them.

use rolandic_common::settings::Interval;
use rolandic_signal::moments::median;

use super::pattern::{FAST_HZ, PAGE_S, Reading, Waves};

/// A page counts for what it scores above this, which is usual for an ill EEG without discharges.
const USUAL_SCORE: f64 = 2.0;
/// What pages in a row have to count for together: three that just pass, two good ones, or one beyond doubt. One
/// page alone in a longer recording is often a false one.
const ENOUGH_EVIDENCE: f64 = 1.1;
/// Rhythmic delta, and the rate of a seizure, have to show on this many pages in a row.
const PAGES_IN_A_ROW: usize = 2;
/// A pause of up to a page does not end an episode.
const LONGEST_PAUSE_S: f64 = PAGE_S;
/// Two pages have found the same wave when its times differ by less.
const SAME_WAVE_S: f64 = 0.2;
/// In the bipolar montage, generalised discharges of the labelled clips stayed within 0.1, and lateralised ones lay beyond 0.2.
const LATERALISED: f64 = 0.15;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    /// Discharges above 2.5 Hz.
    Fast,
    Periodic,
    RhythmicDelta,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Spread {
    Right,
    Left,
    Generalised,
}

impl Spread {
    pub fn of(laterality: f64) -> Self {
        if laterality > LATERALISED {
            Self::Right
        } else if laterality < -LATERALISED {
            Self::Left
        } else {
            Self::Generalised
        }
    }

    pub fn is_lateralised(self) -> bool {
        self != Self::Generalised
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Found,
    /// Too brief or too weak to count. It is listed so that the user can look.
    Doubtful,
    Added,
    Rejected,
}

#[derive(Clone, Debug)]
pub struct Episode {
    /// Counted from 0.
    pub run: usize,
    pub span_s: Interval,
    pub pattern: Pattern,
    pub standing: Standing,
    /// Of each discharge. Rhythmic delta has none.
    pub times_s: Vec<f64>,
    /// Each page's middle in s, with its waves.
    pub pages: Vec<(f64, Waves)>,
}

pub fn middle_s(span_s: Interval) -> f64 {
    span_s.start.midpoint(span_s.end)
}

/// The median over pages; none if no page has the measure.
pub fn typical<'a>(
    waves: impl Iterator<Item = &'a Waves>,
    measure: impl Fn(&Waves) -> Option<f64>,
) -> Option<f64> {
    let values: Vec<f64> = waves.filter_map(measure).collect();
    (!values.is_empty()).then(|| median(&values))
}

impl Episode {
    pub fn counts(&self) -> bool {
        matches!(self.standing, Standing::Found | Standing::Added)
    }

    pub fn duration_s(&self) -> f64 {
        self.span_s.end - self.span_s.start
    }

    pub fn waves(&self) -> impl Iterator<Item = &Waves> + Clone {
        self.pages.iter().map(|(_, waves)| waves)
    }

    pub fn rate_hz(&self) -> f64 {
        typical(self.waves(), |waves| Some(waves.rate_hz)).unwrap_or(f64::NAN)
    }

    pub fn laterality(&self) -> Option<f64> {
        typical(self.waves(), |waves| waves.shape.laterality)
    }

    pub fn spread(&self) -> Option<Spread> {
        self.laterality().map(Spread::of)
    }
}

/// A page that shows a pattern.
#[derive(Clone, Copy)]
struct Shown<'a> {
    span_s: Interval,
    waves: &'a Waves,
    score: f64,
}

impl Shown<'_> {
    fn is_fast(&self) -> bool {
        self.waves.rate_hz > FAST_HZ
    }
}

/// Whether no page was passed over between the two.
fn is_next(before: &Shown, after: &Shown) -> bool {
    after.span_s.start < middle_s(before.span_s).midpoint(before.span_s.end)
}

fn is_same_episode(before: &Shown, after: &Shown) -> bool {
    let spreads = [before, after].map(|page| page.waves.shape.laterality.map(Spread::of));
    let changes_side =
        spreads.contains(&Some(Spread::Right)) && spreads.contains(&Some(Spread::Left));
    after.span_s.start - before.span_s.end < LONGEST_PAUSE_S && !changes_side
}

/// Each wave once: where two pages overlap, each gives the half that is nearer to its middle.
fn joined_times_s(pages: &[Shown]) -> Vec<f64> {
    let mut times_s: Vec<f64> = Vec::new();
    for (index, page) in pages.iter().enumerate() {
        let border_s = |other: &Shown| middle_s(page.span_s).midpoint(middle_s(other.span_s));
        let from_s = pages[..index].last().map_or(f64::MIN, border_s);
        let to_s = pages.get(index + 1).map_or(f64::MAX, border_s);
        for &time_s in &page.waves.times_s {
            let is_new = times_s
                .last()
                .is_none_or(|last_s| time_s - last_s > SAME_WAVE_S);
            if is_new && time_s > from_s - SAME_WAVE_S && time_s < to_s {
                times_s.push(time_s);
            }
        }
    }
    times_s
}

/// The episodes of one run.
pub struct Sorting<'a> {
    pub run: usize,
    pub readings: &'a [Reading],
    /// The pages of all runs together.
    pub all_pages: usize,
    pub added_s: Vec<Interval>,
    pub rejected_s: Vec<Interval>,
}

impl Sorting<'_> {
    /// In order of time.
    pub fn episodes(&self) -> Vec<Episode> {
        let mut episodes = self.discharges();
        episodes.extend(self.delta(&episodes));
        for episode in &mut episodes {
            let is_rejected = self
                .rejected_s
                .iter()
                .any(|span_s| span_s.reaches(middle_s(episode.span_s)));
            if is_rejected {
                episode.standing = Standing::Rejected;
            }
        }
        let added: Vec<Episode> = self
            .added_s
            .iter()
            .filter_map(|&span_s| self.added(span_s))
            .collect();
        episodes.retain(|found| {
            !added
                .iter()
                .any(|own| own.span_s.reaches(middle_s(found.span_s)))
        });
        episodes.extend(added);
        episodes.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
        episodes
    }

    /// In a short clip, that is all the evidence there can be.
    fn is_most_of_recording(&self, pages: &[Shown]) -> bool {
        2 * pages.len() >= self.all_pages
    }

    /// It runs from half a cycle before the first wave to half a cycle after the last, within `bounds_s`.
    fn episode(
        &self,
        pages: &[Shown],
        pattern: Pattern,
        standing: Standing,
        bounds_s: Interval,
    ) -> Option<Episode> {
        let (first, last) = (pages.first()?, pages.last()?);
        let mut times_s = joined_times_s(pages);
        times_s.retain(|&time_s| bounds_s.holds(time_s));
        let start_s = times_s.first()? - 0.5 / first.waves.rate_hz;
        let end_s = times_s.last()? + 0.5 / last.waves.rate_hz;
        if pattern == Pattern::RhythmicDelta {
            times_s.clear();
        }
        Some(Episode {
            run: self.run,
            span_s: Interval::new(
                start_s.max(first.span_s.start).max(bounds_s.start),
                end_s.min(last.span_s.end).min(bounds_s.end),
            ),
            pattern,
            standing,
            times_s,
            pages: pages
                .iter()
                .map(|page| (middle_s(page.span_s), page.waves.clone()))
                .collect(),
        })
    }

    fn discharges(&self) -> Vec<Episode> {
        let shown: Vec<Shown> = self
            .readings
            .iter()
            .filter_map(|reading| {
                Some(Shown {
                    span_s: reading.span_s,
                    waves: reading.sharp.as_ref()?,
                    score: reading.score?,
                })
            })
            .collect();
        let is_convincing = |in_a_row: &[Shown]| {
            let evidence: f64 = in_a_row.iter().map(|page| page.score - USUAL_SCORE).sum();
            evidence >= ENOUGH_EVIDENCE || self.is_most_of_recording(in_a_row)
        };
        let mut episodes: Vec<Episode> = Vec::new();
        for group in shown.chunk_by(is_same_episode) {
            let standing = if group.chunk_by(is_next).any(is_convincing) {
                Standing::Found
            } else {
                Standing::Doubtful
            };
            for (pattern, pages) in by_rate(group) {
                // Pages overlap, and episodes must not.
                let free_s = Interval::new(
                    episodes.last().map_or(f64::MIN, |last| last.span_s.end),
                    f64::MAX,
                );
                episodes.extend(self.episode(&pages, pattern, standing, free_s));
            }
        }
        episodes
    }

    /// Only where no discharges count: their slow waves are rhythmic too.
    fn delta(&self, discharges: &[Episode]) -> Vec<Episode> {
        let is_free = |reading: &&Reading| {
            let mut counted = discharges.iter().filter(|episode| episode.counts());
            !counted.any(|episode| episode.span_s.overlaps(&reading.span_s))
        };
        let shown: Vec<Shown> = self
            .readings
            .iter()
            .filter(|reading| reading.delta.is_some())
            .filter(is_free)
            .filter_map(|reading| {
                Some(Shown {
                    span_s: reading.span_s,
                    waves: reading.delta.as_ref()?,
                    score: 0.0,
                })
            })
            .collect();
        let is_convincing = |in_a_row: &[Shown]| {
            in_a_row.len() >= PAGES_IN_A_ROW || self.is_most_of_recording(in_a_row)
        };
        let anywhere_s = Interval::new(f64::MIN, f64::MAX);
        shown
            .chunk_by(is_same_episode)
            .filter(|group| group.chunk_by(is_next).any(is_convincing))
            .filter_map(|group| {
                self.episode(group, Pattern::RhythmicDelta, Standing::Found, anywhere_s)
            })
            .collect()
    }

    /// The sharp waves in a span that the user calls discharges, whatever they score. None if it has no page with any.
    fn added(&self, span_s: Interval) -> Option<Episode> {
        let is_within =
            |page_s: Interval| span_s.reaches(middle_s(page_s)) || page_s.reaches(middle_s(span_s));
        let pages: Vec<Shown> = self
            .readings
            .iter()
            .filter(|reading| is_within(reading.span_s))
            .filter_map(|reading| {
                Some(Shown {
                    span_s: reading.span_s,
                    waves: reading.sharp.as_ref()?,
                    score: 0.0,
                })
            })
            .collect();
        let mut episode = self.episode(&pages, Pattern::Periodic, Standing::Added, span_s)?;
        if episode.rate_hz() > FAST_HZ {
            episode.pattern = Pattern::Fast;
        }
        Some(episode)
    }
}

/// Parts the pages of an episode where the rate passes that of a seizure. One page alone does not part them.
fn by_rate<'a>(group: &[Shown<'a>]) -> Vec<(Pattern, Vec<Shown<'a>>)> {
    let runs: Vec<&[Shown]> = group.chunk_by(|a, b| a.is_fast() == b.is_fast()).collect();
    let lasts = |pages: &[Shown]| pages.len() >= PAGES_IN_A_ROW.min(group.len());
    let pattern_of = |pages: &[Shown]| {
        if pages[0].is_fast() {
            Pattern::Fast
        } else {
            Pattern::Periodic
        }
    };
    let mut pattern = runs
        .iter()
        .find(|pages| lasts(pages))
        .map_or(Pattern::Periodic, |pages| pattern_of(pages));
    let mut parts: Vec<(Pattern, Vec<Shown>)> = Vec::new();
    for pages in runs {
        if lasts(pages) {
            pattern = pattern_of(pages);
        }
        match parts.last_mut() {
            Some((last, joined)) if *last == pattern => joined.extend(pages),
            _ => parts.push((pattern, pages.to_vec())),
        }
    }
    parts
}
