//! Which of the inputs that pass for EEG are on the scalp, and against what.

use rolandic_common::Result;
use rolandic_common::labels::{self, Labels};
use rolandic_head::electrodes;
use rolandic_recording::{Kind, Recording};
use rolandic_signal::beats::find_beats;
use rolandic_signal::moments::{extent, median};

use super::Verdict;
use super::windows::Windows;
use crate::preparation::ChannelFault;

/// Up to this many channels may be the ready-made derivations of an evoked-potential machine. More are a montage.
const MOST_DERIVATIONS: usize = 8;
/// Electrodes are compared with one another from this many on. Inputs without names may be muscles or sensors, and
/// are taken for a cap only when there are as many as a cap has.
const FEWEST_NAMED: usize = 6;
const FEWEST_UNNAMED: usize = 17;
/// A counter takes the same step in nearly every sample, within the rounding of its file.
const COUNTER_SHARE: f64 = 0.9;
const COUNTER_ROUNDING: f64 = 0.25;
/// How much of a channel is searched for heartbeats.
const ECG_S: f64 = 12.0;
/// From 40 to 150 beats a minute. Faster trains are more often a stimulator's.
const BEAT_INTERVALS_S: std::ops::RangeInclusive<f64> = 0.4..=1.5;
/// The peak of a QRS complex is this wide at half its height. A stimulus artefact is narrower, and a discharge wider.
const QRS_WIDTHS_S: std::ops::RangeInclusive<f64> = 0.008..=0.05;
/// An ECG spans at least this, and an input without a name among others has to span this many times what they do.
const LEAST_ECG_UV: f64 = 200.0;
const LEAST_ECG_RATIO: f64 = 4.0;

fn is_electrode(recording: &Recording, index: usize) -> bool {
    let channel = &recording.channels()[index];
    channel.position.is_some() || electrodes::is_named(&channel.name)
}

pub(super) fn most_are_electrodes(recording: &Recording, indices: &[usize]) -> bool {
    2 * indices
        .iter()
        .filter(|&&index| is_electrode(recording, index))
        .count()
        > indices.len()
}

pub(super) fn is_a_cap(recording: &Recording, indices: &[usize]) -> bool {
    indices.len()
        >= if most_are_electrodes(recording, indices) {
            FEWEST_NAMED
        } else {
            FEWEST_UNNAMED
        }
}

/// The EEG channels, less those whose kind the user has stated.
fn guessed_eeg(recording: &Recording) -> Vec<usize> {
    let labels = recording.labels();
    let stated: Vec<usize> = recording
        .settings()
        .kinds
        .0
        .iter()
        .filter_map(|(name, _)| labels.find(name).ok()?)
        .collect();
    let mut eeg = recording.of_kind(Kind::Eeg);
    eeg.retain(|index| !stated.contains(index));
    eeg
}

fn eeg_names(recording: &Recording) -> Vec<&str> {
    let eeg = recording
        .channels()
        .iter()
        .filter(|channel| channel.kind == Kind::Eeg);
    eeg.map(|channel| channel.name.as_str()).collect()
}

/// Where most channels are electrodes: those that are none, and derivations that stray among a referential montage.
pub(super) fn spare_by_name(recording: &Recording) -> Vec<usize> {
    if !most_are_electrodes(recording, &recording.of_kind(Kind::Eeg)) {
        return Vec::new();
    }
    let names = eeg_names(recording);
    let is_referential =
        names.len() > MOST_DERIVATIONS && !electrodes::is_bipolar(names.iter().copied());
    let common = labels::common_reference(&names);
    let is_stray = |name: &str| match electrodes::pair(name) {
        Some((active, reference)) if labels::is_ear(&active) && labels::is_ear(&reference) => true,
        Some((_, reference)) => is_referential && common.as_ref() != Some(&reference),
        None => false,
    };
    let mut spare = guessed_eeg(recording);
    spare.retain(|&index| {
        !is_electrode(recording, index) || is_stray(&recording.channels()[index].name)
    });
    spare
}

/// The electrode that all were recorded against, if the header or the names tell it and it has no channel. Ears are
/// often linked without saying so, and do not count.
pub fn implied_reference(recording: &Recording) -> Option<String> {
    let names = eeg_names(recording);
    let in_names = || {
        let common = labels::common_reference(&names).filter(|_| names.len() > MOST_DERIVATIONS)?;
        let mut endings = names
            .iter()
            .filter_map(|name| Some(name.rsplit_once('-')?.1.trim()));
        endings
            .find(|ending| labels::plain(ending) == common)
            .map(str::to_owned)
    };
    let reference = recording.reference().map(str::to_owned).or_else(in_names)?;
    let is_new = matches!(Labels::channels(&names).find(&reference), Ok(None));
    let is_scalp = electrodes::standard(&reference).is_some() && !labels::is_ear(&reference);
    (is_new && is_scalp && !names.is_empty()).then_some(reference)
}

/// The channels of `group` without an electrode's name whose samples show them to be something else.
pub(super) fn by_signal(
    recording: &Recording,
    group: &[usize],
    windows: &Windows,
    verdicts: &[Verdict],
) -> Result<Vec<(usize, ChannelFault)>> {
    let guessed = guessed_eeg(recording);
    let eeg: Vec<usize> = (0..group.len())
        .filter(|&row| guessed.contains(&group[row]))
        .collect();
    let unnamed: Vec<usize> = eeg
        .iter()
        .copied()
        .filter(|&row| !is_electrode(recording, group[row]))
        .collect();
    if unnamed.is_empty() {
        return Ok(Vec::new());
    }
    let span_uv = |row: usize| {
        let spans = windows
            .all_live(row)
            .map(|values| extent(values.iter().copied()))
            .map(|(low, high)| high - low);
        median(&spans.collect::<Vec<_>>())
    };
    let spans_uv: Vec<f64> = (0..group.len()).map(span_uv).collect();
    let known_uv = eeg
        .iter()
        .map(|&row| spans_uv[row])
        .filter(|span| span.is_finite());
    let usual_uv = median(&known_uv.collect::<Vec<_>>());
    let mut found = Vec::new();
    for row in unnamed {
        let index = group[row];
        let stands_out =
            verdicts[index].not_scalp.is_some() || spans_uv[row] > LEAST_ECG_RATIO * usual_uv;
        if is_counter(windows, row) {
            found.push((index, ChannelFault::Counter));
        } else if stands_out && spans_uv[row] >= LEAST_ECG_UV && is_ecg(recording, index)? {
            found.push((index, ChannelFault::Ecg));
        }
    }
    Ok(found)
}

fn is_counter(windows: &Windows, row: usize) -> bool {
    let Some(first) = windows.all_live(row).next() else {
        return false;
    };
    let step = median(
        &first
            .windows(2)
            .map(|pair| pair[1] - pair[0])
            .collect::<Vec<_>>(),
    );
    let steps = windows.differences(row);
    let same = steps
        .iter()
        .filter(|other| (*other - step).abs() < COUNTER_ROUNDING * step.abs());
    same.count() as f64 >= COUNTER_SHARE * steps.len() as f64
}

/// Whether the middle of the channel has narrow peaks at a heart's rate, which an average around them keeps.
fn is_ecg(recording: &Recording, index: usize) -> Result<bool> {
    let clock = &recording.channels()[index].clock;
    let length = ((ECG_S * clock.rate_hz) as u64).min(clock.samples());
    let start = (clock.samples() - length) / 2;
    let values = recording.read(&[index], start..start + length)?.concat();
    let beats_s = find_beats(&values, clock.rate_hz);
    let intervals_s: Vec<f64> = beats_s.windows(2).map(|pair| pair[1] - pair[0]).collect();
    if intervals_s.len() < 4 || !BEAT_INTERVALS_S.contains(&median(&intervals_s)) {
        return Ok(false);
    }
    // The median beat, over twice the widest peak on either side.
    let reach = (2.0 * QRS_WIDTHS_S.end() * clock.rate_hz) as usize;
    let first_of = |beat_s: &f64| ((beat_s * clock.rate_hz).round() as usize).checked_sub(reach);
    let beats: Vec<&[f64]> = beats_s
        .iter()
        .filter_map(first_of)
        .filter_map(|first| values.get(first..=first + 2 * reach))
        .collect();
    let level = |beat: &[f64]| (beat[0] + beat[2 * reach]) / 2.0;
    let at = |at: usize| {
        median(
            &beats
                .iter()
                .map(|beat| beat[at] - level(beat))
                .collect::<Vec<_>>(),
        )
    };
    let usual: Vec<f64> = (0..=2 * reach).map(at).collect();
    let peak_uv = usual[reach];
    let width_s =
        usual.iter().filter(|&value| value / peak_uv > 0.5).count() as f64 / clock.rate_hz;
    // Peaks of noise are narrow too, but do not tower over what lies between them.
    let middle = median(&values);
    let between_uv = median(
        &values
            .iter()
            .map(|value| (value - middle).abs())
            .collect::<Vec<_>>(),
    );
    Ok(QRS_WIDTHS_S.contains(&width_s)
        && peak_uv.abs() > (LEAST_ECG_UV / 2.0).max(LEAST_ECG_RATIO * between_uv))
}
