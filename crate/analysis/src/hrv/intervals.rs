//! Which intervals run from one normal beat to the next.

use rolandic_signal::moments::median;

use super::{Beat, HrvSettings, Shape};

/// An interval is held against the median of this many on either side, and itself.
const NEIGHBOURS: usize = 5;
/// After a premature beat the next interval is at least this many times as long.
const REBOUND: f64 = 1.1;
/// An interval that is this many times as long as both of its neighbours has lost a beat.
const MISSED_RATIO: f64 = 1.6;

/// Why an interval is not normal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// One of its beats does not stand out from the noise.
    Noise,
    /// One of its beats is unlike the others.
    OddBeat,
    OutOfRange,
    /// It ends or begins with a premature beat.
    Premature,
    /// It lies in a stretch that is irregular without a pattern.
    Irregular,
    /// It lies far from its neighbours, which a bedside test may well bring about.
    Deviant,
}

#[derive(Clone, Copy, Debug)]
pub struct RrInterval {
    /// The time of the beat that ends it.
    pub end_s: f64,
    pub ms: f64,
    /// Whether it begins where the one before it ends.
    pub adjoins: bool,
    pub fault: Option<Fault>,
}

impl RrInterval {
    pub fn start_s(&self) -> f64 {
        self.end_s - self.ms / 1000.0
    }

    pub fn is_normal(&self) -> bool {
        self.fault.is_none()
    }

    /// Whether it is the time between two heartbeats, of whatever origin.
    pub fn is_real(&self) -> bool {
        self.fault != Some(Fault::Noise)
    }
}

pub fn between(beats: &[Beat], settings: &HrvSettings) -> Vec<RrInterval> {
    let mut intervals = Vec::new();
    for pair in beats.windows(2).filter(|pair| pair[1].follows) {
        let ms = 1000.0 * (pair[1].time_s - pair[0].time_s);
        let has = |shape: Shape| pair.iter().any(|beat| beat.shape == shape);
        let fault = if has(Shape::Unclear) {
            Some(Fault::Noise)
        } else if has(Shape::Odd) {
            Some(Fault::OddBeat)
        } else if !settings.normal_ms.reaches(ms) {
            Some(Fault::OutOfRange)
        } else {
            None
        };
        intervals.push(RrInterval {
            end_s: pair[1].time_s,
            ms,
            adjoins: pair[0].follows,
            fault,
        });
    }
    for chain in intervals.chunk_by_mut(|_, next| next.adjoins) {
        judge(chain, settings);
    }
    intervals
}

/// Breathing shortens the intervals too, but after a premature beat they are back, or longer, in one step.
fn is_premature(ms: &[f64], at: usize, expected_ms: f64, early_share: f64) -> bool {
    let Some(&next_ms) = ms.get(at + 1) else {
        return false;
    };
    let rebound_ms = next_ms - ms[at];
    let further_ms = ms.get(at + 2).map_or(0.0, |later_ms| later_ms - next_ms);
    if ms[at] <= (1.0 - early_share) * expected_ms {
        return next_ms >= REBOUND * ms[at] && further_ms < rebound_ms / 2.0;
    }
    // While a breath lengthens the intervals, only the pause after it shows how early it came.
    let is_early = ms[at] <= (1.0 - early_share) * (ms[at] + next_ms) / 2.0;
    is_early && ms[at] <= (1.0 - early_share / 2.0) * expected_ms && further_ms < -rebound_ms / 4.0
}

/// `chain` has no break.
fn judge(chain: &mut [RrInterval], settings: &HrvSettings) {
    let ms: Vec<f64> = chain.iter().map(|interval| interval.ms).collect();
    for at in 0..ms.len() {
        let usual_ms =
            median(&ms[at.saturating_sub(NEIGHBOURS)..ms.len().min(at + NEIGHBOURS + 1)]);
        let before = chain[..at].last().copied();
        // On the crest of a breath, a premature beat is early only against the one before it.
        let expected_ms = before
            .filter(RrInterval::is_normal)
            .map_or(usual_ms, |before| before.ms.max(usual_ms));
        let is_early = |percent: f64| is_premature(&ms, at, expected_ms, percent / 100.0);
        let beside_ms = before.map(|before| before.ms).zip(ms.get(at + 1));

        if settings.premature_percent.is_some_and(is_early) {
            for interval in &mut chain[at..at + 2] {
                interval.fault.get_or_insert(Fault::Premature);
            }
        } else if beside_ms
            .is_some_and(|(before_ms, &next_ms)| ms[at] > MISSED_RATIO * before_ms.max(next_ms))
        {
            chain[at].fault.get_or_insert(Fault::OutOfRange);
        } else if 100.0 * (ms[at] / usual_ms - 1.0).abs() > settings.deviation_percent {
            chain[at].fault.get_or_insert(Fault::Deviant);
        }
    }
}
