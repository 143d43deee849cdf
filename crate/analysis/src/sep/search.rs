//! Finding peaks in a wave. The wave is turned so that the peak that is sought, or the first of two, is a trough.

use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::peaks::largest;

/// A peak is the extreme within this time on either side, which a ripple on a flank is not.
const APEX_MS: f64 = 2.0;
/// A peak's flanks are followed this far, about the width of N20.
pub const FLANK_MS: f64 = 8.0;
/// Later waves of a healthy SEP (N35 with P45) can be larger than the first, and must not read as a delay. So an
/// earlier clear wave is the response if it has this share of the largest one's size. The ripples that precede N20 in
/// a real average of 6,000 trials have a tenth.
const EARLIER_SHARE: f64 = 1.0 / 3.0;

/// A lone peak, or a complex of two.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate {
    pub first: usize,
    pub second: Option<usize>,
    /// From peak to peak, or the smaller flank of a lone peak.
    pub size_uv: f64,
}

/// Where peaks are sought, in samples.
pub struct Search {
    first: Range<usize>,
    second: Option<Second>,
    apex: usize,
    flank: usize,
}

struct Second {
    samples: Range<usize>,
    /// The furthest that it may lie from the first.
    most_gap: usize,
}

fn samples_in(times_ms: &[f64], window_ms: Interval) -> Range<usize> {
    let start =
        times_ms.partition_point(|&time| time < window_ms.start && !window_ms.reaches(time));
    let count = times_ms[start..].partition_point(|&time| window_ms.reaches(time));
    start..start + count
}

fn samples_for(times_ms: &[f64], span_ms: f64) -> usize {
    ((span_ms / (times_ms[1] - times_ms[0])).round() as usize).max(1)
}

impl Search {
    pub fn for_peak(times_ms: &[f64], window_ms: Interval) -> Self {
        Self {
            first: samples_in(times_ms, window_ms),
            second: None,
            apex: samples_for(times_ms, APEX_MS),
            flank: samples_for(times_ms, FLANK_MS),
        }
    }

    /// Adds the opposite peak that follows the first.
    pub fn followed_by(self, times_ms: &[f64], window_ms: Interval, most_gap_ms: f64) -> Self {
        let second = Second {
            samples: samples_in(times_ms, window_ms),
            most_gap: samples_for(times_ms, most_gap_ms),
        };
        Self {
            second: Some(second),
            ..self
        }
    }

    /// All the samples that a peak may lie on.
    pub fn samples(&self) -> Range<usize> {
        let end = self.second.as_ref().map_or(0, |second| second.samples.end);
        self.first.start..end.max(self.first.end)
    }

    pub fn allows(&self, candidate: &Candidate) -> bool {
        self.first.contains(&candidate.first)
    }

    /// Whether `sign · wave` peaks at `at`. An end of the wave never does.
    fn is_apex(&self, wave: &[f64], at: usize, sign: f64) -> bool {
        if at == 0 || at + 1 >= wave.len() {
            return false;
        }
        let top = sign * wave[at];
        let before = &wave[at.saturating_sub(self.apex)..at];
        let after = &wave[at + 1..wave.len().min(at + 1 + self.apex)];
        before.iter().rev().all(|value| sign * value < top)
            && after.iter().all(|value| sign * value <= top)
    }

    /// How far `sign · wave` falls from `at`, before it and after it, until it rises above it.
    pub fn flanks_uv(&self, wave: &[f64], at: usize, sign: f64) -> [f64; 2] {
        let deepest = |values: &mut dyn Iterator<Item = &f64>| {
            let falls = values
                .take(self.flank)
                .map(|value| sign * (wave[at] - value));
            falls.take_while(|&fall| fall >= 0.0).fold(0.0, f64::max)
        };
        [
            deepest(&mut wave[..at].iter().rev()),
            deepest(&mut wave[at + 1..].iter()),
        ]
    }

    /// The tallest crest after the trough `first`, before the wave sinks below that trough. One that comes before its
    /// window counts only if the window has none.
    pub fn crest_after(&self, wave: &[f64], first: usize) -> Option<usize> {
        let second = self.second.as_ref()?;
        let end = second.samples.end.min(first + second.most_gap + 1);
        let crests = (first + 1..end)
            .take_while(|&at| wave[at] >= wave[first])
            .filter(|&at| self.is_apex(wave, at, 1.0));
        let (within, early): (Vec<usize>, Vec<usize>) =
            crests.partition(|at| second.samples.contains(at));
        largest(within, |at| wave[at]).or(largest(early, |at| wave[at]))
    }

    /// What lies at these samples, whether or not they are peaks.
    pub fn measured(&self, wave: &[f64], first: usize, second: Option<usize>) -> Candidate {
        let size_uv = match second {
            Some(second) => wave[second] - wave[first],
            None => {
                let [before, after] = self.flanks_uv(wave, first, -1.0);
                before.min(after)
            }
        };
        Candidate {
            first,
            second,
            size_uv,
        }
    }

    /// In order of time.
    pub fn candidates(&self, wave: &[f64]) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        for first in self
            .first
            .clone()
            .filter(|&at| self.is_apex(wave, at, -1.0))
        {
            let second = self.crest_after(wave, first);
            if second.is_some() == self.second.is_some() {
                candidates.push(self.measured(wave, first, second));
            }
        }
        candidates
    }

    pub fn largest_uv(&self, wave: &[f64]) -> f64 {
        let sizes = self.candidates(wave).into_iter().map(|found| found.size_uv);
        sizes.fold(0.0, f64::max)
    }

    /// The response: the largest candidate beyond `limit_uv`, or an earlier one beyond it that is not much smaller.
    pub fn response(&self, wave: &[f64], limit_uv: f64) -> Option<Candidate> {
        let mut clear = self.candidates(wave);
        clear.retain(|found| found.size_uv > limit_uv);
        let mut chosen = clear[largest(0..clear.len(), |index| clear[index].size_uv)?];
        let least_uv = EARLIER_SHARE * chosen.size_uv;
        loop {
            clear.retain(|found| {
                found.second.unwrap_or(found.first) < chosen.first && found.size_uv >= least_uv
            });
            match largest(0..clear.len(), |index| clear[index].size_uv) {
                Some(index) => chosen = clear[index],
                None => return Some(chosen),
            }
        }
    }
}
