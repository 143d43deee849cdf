//! Filtered samples in tiles of fixed position, so that scrolling reuses them and a trace does not depend on where
//! the page begins.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;
use std::rc::Rc;

use rolandic_analysis::cleaning::{Cleaning, EMG_HZ, WIDE_EMG_HZ};
use rolandic_common::Result;
use rolandic_common::text::brief;
use rolandic_recording::{Kind, Recording, Segment};
use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use serde::Deserialize;
use ts_rs::TS;

const KEPT_VALUES: usize = 12 << 20;
const READ_VALUES: u64 = 2 << 20;
/// A transient this much smaller than its cause is not seen, even after a step of several millivolts.
const SETTLED: f64 = 1e-4;

/// The thesis's own filter for each kind of channel, with either of its two bands for EMG.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum FilterPreset {
    Kovacs,
    KovacsWideEmg,
}

/// A preset replaces the three others. These have zero phase, and are 3 dB down at their edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, TS)]
pub struct Filters {
    pub preset: Option<FilterPreset>,
    pub high_pass_hz: Option<f64>,
    pub low_pass_hz: Option<f64>,
    pub notch_hz: Option<f64>,
}

impl Filters {
    /// The filter for one kind and rate, and a note for each part that the rate cannot carry.
    pub fn design(&self, kind: Kind, rate_hz: f64) -> (Cleaning, Vec<String>) {
        // Codes and slow signals such as temperature mean nothing once filtered.
        if matches!(kind, Kind::Trigger | Kind::Other) {
            return Default::default();
        }
        if let Some(preset) = self.preset {
            let cleaning = Cleaning::of_thesis(
                kind,
                if preset == FilterPreset::Kovacs {
                    EMG_HZ
                } else {
                    WIDE_EMG_HZ
                },
                rate_hz,
            );
            let note = || {
                format!(
                    "The thesis's {} filter is not applied at {} Hz, which is too low a rate.",
                    kind.name(),
                    brief(rate_hz)
                )
            };
            let notes = Vec::from_iter(cleaning.is_none().then(note));
            return (cleaning.unwrap_or_default(), notes);
        }
        type Design = fn(f64, f64) -> Filter;
        let parts: [(&str, Option<f64>, Design); 3] = [
            ("high-pass", self.high_pass_hz, |hz, rate_hz| {
                Filter::butterworth_pair(Pass::High, 1, hz, rate_hz)
            }),
            ("low-pass", self.low_pass_hz, |hz, rate_hz| {
                Filter::butterworth_pair(Pass::Low, 2, hz, rate_hz)
            }),
            ("notch", self.notch_hz, |hz, rate_hz| {
                Filter::notch(hz, 2.0, rate_hz)
            }),
        ];
        let (mut filter, mut notes) = (Filter::default(), Vec::new());
        for (name, hz, design) in parts {
            match hz.filter(|&hz| hz > 0.0) {
                Some(hz) if hz <= HIGHEST_EDGE * rate_hz => {
                    filter = filter.then(design(hz, rate_hz))
                }
                Some(hz) => {
                    let [hz, rate, highest] = [hz, rate_hz, HIGHEST_EDGE * rate_hz].map(brief);
                    notes.push(format!("The {hz} Hz {name} is not applied to channels sampled at {rate} Hz. Choose {highest} Hz or less."));
                }
                None => {}
            }
        }
        (
            Cleaning {
                filter,
                ..Cleaning::default()
            },
            notes,
        )
    }

    /// The samples that are read on either side of a tile.
    fn margin(&self, rate_hz: f64) -> u64 {
        let margins = [Kind::Eeg, Kind::Emg, Kind::Motion]
            .map(|kind| self.design(kind, rate_hz).0.margin(SETTLED) as u64);
        margins.into_iter().max().unwrap_or(0).min(READ_VALUES / 4)
    }
}

/// What a tile holds: a channel, or the mean of the good EEG channels that share that channel's clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Signal {
    Channel(usize),
    Average(usize),
}

/// A tile's signal, its first stored sample, and the place of its filters.
type Key = (Signal, u64, usize);

#[derive(Default)]
pub struct Tiles {
    /// All that were asked for, since single traces may have filters of their own.
    known_filters: Vec<Filters>,
    /// The place among those of the filters in use.
    in_use: usize,
    bad: Vec<usize>,
    kept: HashMap<Key, Rc<[f32]>>,
    oldest_first: VecDeque<Key>,
    values: usize,
}

/// With `margin` more on either side, as far as `segment` reaches.
fn widened(samples: &Range<u64>, margin: u64, segment: &Segment) -> Range<u64> {
    samples.start.saturating_sub(margin).max(segment.first)
        ..(samples.end + margin).min(segment.stored().end)
}

impl Tiles {
    /// Chooses the filters of the tiles that are fetched next. A change of the bad channels forgets every tile.
    pub fn configure(&mut self, filters: Filters, bad: &[usize]) {
        if self.bad != bad {
            *self = Self {
                bad: bad.to_vec(),
                ..Self::default()
            };
        }
        let known = self.known_filters.iter().position(|&own| own == filters);
        self.in_use = known.unwrap_or(self.known_filters.len());
        if known.is_none() {
            self.known_filters.push(filters);
        }
    }

    fn filters(&self) -> Filters {
        self.known_filters[self.in_use]
    }

    /// The tiles of `segment` that hold any of `samples`.
    pub fn covering(
        &self,
        recording: &Recording,
        rate_hz: f64,
        segment: &Segment,
        samples: &Range<u64>,
    ) -> Vec<Range<u64>> {
        let longest = (4 * READ_VALUES / recording.channels().len() as u64).max(2048);
        let length = (2 * self.filters().margin(rate_hz)).clamp(2048, longest);
        let indices = (samples.start - segment.first) / length
            ..(samples.end - segment.first).div_ceil(length);
        indices
            .map(|index| {
                segment.first + index * length
                    ..segment.first + segment.samples.min((index + 1) * length)
            })
            .collect()
    }

    /// The stored samples that have to be read for `samples` of one channel, if they fill several tiles.
    pub fn lacking(
        &self,
        recording: &Recording,
        channel: usize,
        segment: &Segment,
        samples: &Range<u64>,
    ) -> Option<Range<u64>> {
        let rate_hz = recording.channels()[channel].rate_hz();
        let mut tiles = self.covering(recording, rate_hz, segment, samples);
        tiles.retain(|tile| {
            let key = (Signal::Channel(channel), tile.start, self.in_use);
            !self.kept.contains_key(&key)
        });
        let [first, .., last] = &tiles[..] else {
            return None;
        };
        let margin = self.filters().margin(rate_hz);
        Some(widened(&(first.start..last.end), margin, segment))
    }

    /// One tile of each of `signals`, which share a clock.
    pub fn fetch(
        &mut self,
        recording: &Recording,
        signals: &[Signal],
        segment: &Segment,
        tile: &Range<u64>,
    ) -> Result<HashMap<Signal, Rc<[f32]>>> {
        let in_use = self.in_use;
        let key = |signal: Signal| (signal, tile.start, in_use);
        let mut found: HashMap<_, _> = signals
            .iter()
            .filter_map(|&signal| Some((signal, self.kept.get(&key(signal))?.clone())))
            .collect();
        let Some(&(Signal::Channel(any) | Signal::Average(any))) =
            signals.iter().find(|signal| !found.contains_key(signal))
        else {
            return Ok(found);
        };
        let all = recording.channels();
        let filters = self.filters();
        let margin = filters.margin(all[any].rate_hz());
        let stretch = widened(tile, margin, segment);
        let finish = |mut row: Vec<f64>, kind: Kind| -> Rc<[f32]> {
            let cleaning = filters.design(kind, all[any].rate_hz()).0;
            let rows = std::slice::from_mut(&mut row);
            if filters.preset.is_some() {
                cleaning.apply_to_rows(rows);
            } else {
                cleaning
                    .filter
                    .zero_phase_mirrored_rows(rows, margin as usize);
            }
            row[(tile.start - stretch.start) as usize..(tile.end - stretch.start) as usize]
                .iter()
                .map(|&value| value as f32)
                .collect()
        };

        let average = signals
            .iter()
            .copied()
            .find(|signal| matches!(signal, Signal::Average(_)) && !found.contains_key(signal));
        let is_averaged = |index: usize| {
            average.is_some()
                && all[index].kind == Kind::Eeg
                && all[index].shares_clock(&all[any])
                && !self.bad.contains(&index)
        };
        let is_missing = |index: usize| {
            signals.contains(&Signal::Channel(index))
                && !found.contains_key(&Signal::Channel(index))
        };
        let needed: Vec<usize> = (0..all.len())
            .filter(|&index| is_missing(index) || is_averaged(index))
            .collect();
        let share = 1.0 / needed.iter().filter(|&&index| is_averaged(index)).count() as f64;
        let mut mean = vec![
            if share.is_finite() { 0.0 } else { f64::NAN };
            (stretch.end - stretch.start) as usize
        ];
        let mut made = Vec::new();
        for group in needed.chunks((READ_VALUES / mean.len() as u64).max(1) as usize) {
            for (&index, row) in group.iter().zip(recording.read(group, stretch.clone())?) {
                if is_averaged(index) {
                    mean.iter_mut()
                        .zip(&row)
                        .for_each(|(mean, value)| *mean += share * value);
                }
                if is_missing(index) {
                    made.push((Signal::Channel(index), finish(row, all[index].kind)));
                }
            }
        }
        made.extend(average.map(|signal| (signal, finish(mean, Kind::Eeg))));
        for (signal, values) in made {
            self.keep(key(signal), values.clone());
            found.insert(signal, values);
        }
        Ok(found)
    }

    fn keep(&mut self, key: Key, values: Rc<[f32]>) {
        // Each tile also counts for its bookkeeping, or a file of tiny segments would fill memory with it.
        let cost = |values: &[f32]| values.len() + 32;
        self.values += cost(&values);
        self.kept.insert(key, values);
        self.oldest_first.push_back(key);
        while self.values > KEPT_VALUES
            && let Some(oldest) = self.oldest_first.pop_front()
        {
            self.values -= self.kept.remove(&oldest).map_or(0, |values| cost(&values));
        }
    }
}
