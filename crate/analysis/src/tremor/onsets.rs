//! How a tremor begins and stops: the pause of a re-emergent tremor, coactivation, and the fall after a quick movement.

use rolandic_common::settings::Interval;
use rolandic_signal::distributions::student_quantile;
use rolandic_signal::filter::{Filter, HIGHEST_EDGE};
use rolandic_signal::moments::{Moments, mean, median, moving_mean};

use super::blocks::percent_change;
use super::verdict::Tremor;
use crate::Estimate;
use crate::pipeline::{Stretches, ranges_where};

/// The band that follows a tremor's size within a cycle or two, in multiples of its frequency.
const ENVELOPE_BAND: Interval = Interval::new(0.6, 1.6);
/// A tremor is on once it has stayed above this share of its usual size for this many cycles.
const ON_SHARE: f64 = 0.5;
const ON_CYCLES: f64 = 3.0;
/// What has died down this soon after a posture's start is the rest tremor, or the lifting of the arm.
const LIFTING_S: f64 = 2.0;
/// A posture's signal may begin this much later than its skipped start.
const SLACK_S: f64 = 0.1;
/// An onset follows this long without tremor. The first half of it gives the muscles' resting level.
const QUIET_S: f64 = 2.0;
/// The rectified EMG is smoothed over this on either side,
const EMG_REACH_S: f64 = 0.025;
/// and a muscle is active at this many times its resting level.
const ACTIVE_RATIO: f64 = 2.0;
/// Tonic activity begins earlier than a tremor's own first burst can, and ends no earlier before the onset than this.
const BURST_S: f64 = 0.15;
/// The tremor's size before a cue, and after it: from a reaction time on, for as long as a pause lasts.
const BEFORE_CUE_S: Interval = Interval::new(-1.5, -0.1);
const AFTER_CUE_S: Interval = Interval::new(0.3, 0.9);
const FEWEST_CUES: usize = 3;

/// The RMS of a rhythm over each cycle.
pub struct Envelope {
    sizes: Stretches,
    hz: f64,
}

fn values_within(signal: &Stretches, span_s: Interval) -> Vec<f64> {
    signal.within(span_s).row(0).concat()
}

/// None unless the signal has all of the span.
fn whole_within(signal: &Stretches, span_s: Interval) -> Option<Vec<f64>> {
    let values = values_within(signal, span_s);
    (values.len() as f64 + 1.0 >= (span_s.end - span_s.start) * signal.rate_hz).then_some(values)
}

impl Envelope {
    pub fn of(motion: &Stretches, hz: f64) -> Self {
        let rate_hz = motion.rate_hz;
        let high_hz = (ENVELOPE_BAND.end * hz).min(HIGHEST_EDGE * rate_hz);
        let filter = Filter::band_pass(2, ENVELOPE_BAND.start * hz, high_hz, rate_hz);
        let half_cycle = (rate_hz / hz / 2.0).round() as usize;
        let sizes = motion.clone().changed(|row| {
            filter.zero_phase_mirrored(row, rate_hz as usize);
            let squares: Vec<f64> = row.iter().map(|value| value * value).collect();
            for (size, square) in row.iter_mut().zip(moving_mean(&squares, half_cycle)) {
                *size = square.max(0.0).sqrt();
            }
        });
        Self { sizes, hz }
    }

    /// The spans in which `tremor` is on.
    pub fn spells(&self, tremor: &Tremor) -> Vec<Interval> {
        let during = tremor
            .episodes
            .iter()
            .flat_map(|episode| values_within(&self.sizes, episode.span_s));
        let level = ON_SHARE * median(&during.collect::<Vec<_>>());
        let mut spells = Vec::new();
        for stretch in &self.sizes.list {
            let time_s = |at: usize| stretch.start_s + at as f64 / self.sizes.rate_hz;
            let above = ranges_where(stretch.len(), |at| stretch.rows[0][at] > level);
            spells.extend(
                above
                    .into_iter()
                    .map(|range| Interval::new(time_s(range.start), time_s(range.end))),
            );
        }
        spells.retain(|spell| spell.end - spell.start >= ON_CYCLES / self.hz);
        spells
    }

    /// The fall in size after `cues_s`, in percent. None if no cue has signal around it.
    pub fn fall_after(&self, cues_s: &[f64]) -> Option<Estimate> {
        let log_ratio = |&cue_s: &f64| {
            let size = |span_s: Interval| {
                Some(mean(&whole_within(
                    &self.sizes,
                    Interval::new(cue_s + span_s.start, cue_s + span_s.end),
                )?))
            };
            Some((size(AFTER_CUE_S)? / size(BEFORE_CUE_S)?).ln())
        };
        let ratios: Vec<f64> = cues_s.iter().filter_map(log_ratio).collect();
        if ratios.is_empty() {
            return None;
        }
        let moments = Moments::of(&ratios);
        let count = ratios.len() as f64;
        let mut interval = None;
        if ratios.len() >= FEWEST_CUES {
            let reach =
                student_quantile(0.975, count - 1.0) * (moments.sample_variance() / count).sqrt();
            interval = Some((moments.mean - reach, moments.mean + reach));
        }
        let rise = percent_change(Estimate::new(moments.mean, interval));
        Some(Estimate::new(
            -rise.value,
            rise.interval.map(|(low, high)| (-high, -low)),
        ))
    }
}

/// From the start of each of `postures_s` until the tremor is on; the median if there are several. A posture whose
/// start is cut off by more than `skip_s`, or that is broken before the tremor comes, does not count.
pub fn pause_s(
    motion: &Stretches,
    spells: &[Interval],
    postures_s: &[Interval],
    skip_s: f64,
) -> Option<f64> {
    let of_posture = |posture: &Interval| {
        let stretch = motion
            .list
            .iter()
            .find(|stretch| motion.end_of_s(stretch) > posture.start + SLACK_S)?;
        let first = spells
            .iter()
            .find(|spell| spell.end > posture.start + LIFTING_S)?;
        let is_seen = stretch.start_s <= posture.start + skip_s + SLACK_S
            && first.start < motion.end_of_s(stretch).min(posture.end);
        let was_on = first.start <= stretch.start_s + SLACK_S;
        is_seen.then(|| {
            if was_on {
                0.0
            } else {
                (first.start - posture.start).max(0.0)
            }
        })
    };
    let pauses_s: Vec<f64> = postures_s.iter().filter_map(of_posture).collect();
    (!pauses_s.is_empty()).then(|| median(&pauses_s))
}

/// The longest time without tremor between two `spells` of one posture, once the arm is lifted.
pub fn longest_lapse_s(spells: &[Interval], postures_s: &[Interval]) -> f64 {
    let is_held = |lapse: &Interval| {
        postures_s
            .iter()
            .any(|posture| posture.covers(lapse) && lapse.start > posture.start + LIFTING_S)
    };
    let lapses = spells
        .windows(2)
        .map(|pair| Interval::new(pair[0].end, pair[1].start));
    lapses
        .filter(is_held)
        .map(|lapse| lapse.end - lapse.start)
        .fold(0.0, f64::max)
}

/// For how long both muscles are steadily active before the tremor sets in; the median over its onsets. `pair` holds
/// their rectified EMG. None if the recording holds no onset.
pub fn coactivation_lead_ms(pair: &Stretches, spells: &[Interval]) -> Option<f64> {
    let mut leads_ms = Vec::new();
    for (index, spell) in spells.iter().enumerate() {
        if index == 0 || spells[index - 1].end <= spell.start - QUIET_S {
            leads_ms.extend(lead_s(pair, spell.start).map(|lead_s| 1000.0 * lead_s));
        }
    }
    (!leads_ms.is_empty()).then(|| median(&leads_ms))
}

fn lead_s(pair: &Stretches, onset_s: f64) -> Option<f64> {
    let before = pair.within(Interval::new(onset_s - QUIET_S, onset_s));
    let [stretch] = &before.list[..] else {
        return None;
    };
    if before.duration_s() < QUIET_S - SLACK_S {
        return None;
    }
    let count = stretch.len();
    let reach = (EMG_REACH_S * pair.rate_hz).round() as usize;
    let activity = |row: &Vec<f64>| -> Vec<bool> {
        let smooth = moving_mean(row, reach);
        let resting = median(&smooth[..count / 2]);
        smooth
            .iter()
            .map(|level| *level > ACTIVE_RATIO * resting)
            .collect()
    };
    let active: Vec<Vec<bool>> = stretch.rows.iter().map(activity).collect();
    let before_onset_s = |at: usize| (count - at) as f64 / pair.rate_hz;
    let together = ranges_where(count, |at| active.iter().all(|muscle| muscle[at]));
    let tonic = together.iter().find(|range| {
        before_onset_s(range.end) <= BURST_S && range.len() as f64 / pair.rate_hz > BURST_S
    });
    Some(tonic.map_or(0.0, |range| before_onset_s(range.start)))
}
