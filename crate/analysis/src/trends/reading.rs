//! One pass over a run, a minute or two at a time, that fills its steps.

use rolandic_common::settings::Interval;
use rolandic_common::{Progress, Result};
use rolandic_signal::moments::lacks_any;
use rolandic_signal::spectrum::ShortSpectra;
use serde::{Deserialize, Serialize};

use super::amplitude::{AmplitudeMeter, Amplitudes};
use super::background::{BIN_HZ, BINS, Step, total_power};
use super::chains::{Link, Region};
use super::{Montage, TrendSettings};
use crate::pipeline::{Run, Stretch, StretchPlan, Stretches};

/// About this many samples of each channel are read at a time.
const PIECE_SAMPLES: f64 = 24_000.0;
/// Read on either side of a piece: the filters settle in it, and the last block and a suppression reach into it.
pub const RUN_UP_S: f64 = 3.0;
/// A region is suppressed while this share of its derivations is. One noisy electrode, which spoils two of a
/// hemisphere's eight, then hides no suppression, and two bridged ones feign none.
pub const SUPPRESSED_SHARE: f64 = 0.75;

/// The mean spectrum of each link, in which every block counts alike however large the EEG is, so that a few artefacts
/// do not bury a rhythm. The links keep their sizes relative to one another.
#[derive(Serialize, Deserialize)]
pub struct LevelledSpectra {
    pub sums: Vec<Vec<f64>>,
    pub blocks: Vec<u32>,
}

/// The settings that the steps depend on.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Limits {
    pub step_s: f64,
    pub suppression_uv: f64,
    pub suppression_s: f64,
}

impl Limits {
    pub fn of(settings: &TrendSettings) -> Self {
        Self {
            step_s: f64::from(settings.step_s),
            suppression_uv: settings.suppression_uv,
            suppression_s: settings.suppression_s,
        }
    }
}

/// The steps in one piece.
pub fn steps_at_once(rate_hz: f64, step_s: f64) -> usize {
    (PIECE_SAMPLES / rate_hz / step_s).ceil() as usize
}

pub struct Reader<'a> {
    montage: &'a Montage,
    step_s: f64,
    rate_hz: f64,
    spectra: ShortSpectra,
    meter: AmplitudeMeter,
    pub levelled: LevelledSpectra,
}

/// The derivations along a stretch in which the same electrodes are usable throughout.
struct Derived {
    start_s: f64,
    /// The place among the links of each row.
    links: Vec<usize>,
    rows: Vec<Vec<f64>>,
    /// For each region, its rows.
    members: [Vec<usize>; Region::ALL.len()],
}

/// The ranges of `stretch` within which no row comes or goes.
fn steady_ranges(stretch: &Stretch) -> Vec<std::ops::Range<usize>> {
    let mut edges = vec![0, stretch.len()];
    for row in stretch.rows.iter().filter(|row| lacks_any(row)) {
        edges.extend((1..row.len()).filter(|&at| row[at].is_nan() != row[at - 1].is_nan()));
    }
    edges.sort_unstable();
    edges.dedup();
    edges.windows(2).map(|edge| edge[0]..edge[1]).collect()
}

impl Derived {
    /// A link is left out where it or its mirror image is missing, so that the sides stay comparable. `rows` are
    /// given for their room.
    fn new(stretch: &Stretch, all: &[Link], mut rows: Vec<Vec<f64>>) -> Self {
        let is_there = |link: &Link| {
            let mut rows = [link.row].into_iter().chain(link.less);
            rows.all(|row| !stretch.rows[row][0].is_nan())
        };
        let links: Vec<usize> = (0..all.len())
            .filter(|&index| is_there(&all[index]) && is_there(&all[all[index].mirror]))
            .collect();
        rows.resize(links.len(), Vec::new());
        for (row, &index) in rows.iter_mut().zip(&links) {
            let front = &stretch.rows[all[index].row];
            row.clear();
            match all[index].less {
                Some(less) => {
                    let pairs = front.iter().zip(&stretch.rows[less]);
                    row.extend(pairs.map(|(front, back)| front - back));
                }
                None => row.extend_from_slice(front),
            }
        }
        let rows_of = |region: Region| {
            let is_member = |&row: &usize| region.holds(all[links[row]].chain);
            (0..links.len()).filter(is_member).collect()
        };
        Self {
            start_s: stretch.start_s,
            rows,
            members: Region::ALL.map(rows_of),
            links,
        }
    }

    /// Adds to `step` the `sums` of each row's densities over so many `blocks`.
    fn tally(&self, sums: &[[f64; BINS]], blocks: u32, step: &mut Step) {
        for (region, rows) in self.regions() {
            let mut mean = [0.0; BINS];
            for &row in rows {
                add_times(&mut mean, 1.0 / rows.len() as f64, &sums[row]);
            }
            let tally = &mut step.tallies[region];
            for (sum, density) in tally.density.iter_mut().zip(mean) {
                *sum += density as f32;
            }
            tally.blocks += blocks;
        }
        for (&link, density) in self.links.iter().zip(sums) {
            step.link_powers[link] += total_power(density) as f32;
        }
    }

    /// Each region that has any row, by its place in [`Region::ALL`].
    fn regions(&self) -> impl Iterator<Item = (usize, &Vec<usize>)> {
        let all = self.members.iter().enumerate();
        all.filter(|(_, rows)| !rows.is_empty())
    }
}

impl<'a> Reader<'a> {
    pub fn new(montage: &'a Montage, limits: Limits) -> Self {
        let rate_hz = montage.rate_hz;
        Self {
            montage,
            step_s: limits.step_s,
            rate_hz,
            spectra: ShortSpectra::new(block_samples(rate_hz), 1, rate_hz),
            meter: AmplitudeMeter::new(limits, rate_hz),
            levelled: LevelledSpectra::new(montage.links.len()),
        }
    }

    /// The steps of `span_s`, counted from its start. No block reaches past `last_s`.
    pub fn steps(
        &mut self,
        run: &Run,
        span_s: Interval,
        last_s: f64,
        progress: Progress,
    ) -> Result<Vec<Step>> {
        let count = ((span_s.end - span_s.start) / self.step_s - 1e-9).ceil() as usize;
        let edge_s = |index: usize| (span_s.start + index as f64 * self.step_s).min(span_s.end);
        let mut steps: Vec<Step> = (0..count)
            .map(|index| Step::empty(Interval::new(edge_s(index), edge_s(index + 1))))
            .collect();
        let at_once = steps_at_once(self.rate_hz, self.step_s);
        let mut room = Vec::new();
        for (index, piece) in steps.chunks_mut(at_once).enumerate() {
            progress.report((index * at_once) as u64, count as u64)?;
            let start_s = piece[0].span_s.start - RUN_UP_S;
            let end_s = piece[piece.len() - 1].span_s.end + RUN_UP_S;
            let plan = StretchPlan {
                channels: self.montage.channels[run.index].clone(),
                span_s: Some(Interval::new(start_s, end_s.min(last_s))),
                keeps_missing: true,
                ..StretchPlan::default()
            };
            for stretch in Stretches::as_recorded(run, &plan)?
                .keeping(steady_ranges)
                .list
            {
                if stretch.len() < block_samples(self.rate_hz) {
                    continue;
                }
                let derived =
                    Derived::new(&stretch, &self.montage.links, std::mem::take(&mut room));
                if derived.rows.is_empty() {
                    continue;
                }
                self.add_spectra(&derived, piece);
                let amplitudes = self.meter.measure(&derived.rows);
                self.add_suppression(&derived, &amplitudes, piece);
                self.add_envelope(&derived, &amplitudes, piece);
                room = derived.rows;
            }
        }
        Ok(steps)
    }

    /// A block begins at each second of a step, and so overlaps the next block by half.
    fn add_spectra(&mut self, derived: &Derived, steps: &mut [Step]) {
        let length = block_samples(self.rate_hz);
        let mut densities = vec![[0.0; BINS]; derived.rows.len()];
        let mut sums = densities.clone();
        for step in steps {
            let span_s = step.span_s;
            let seconds = (0..).map(|second| span_s.start + f64::from(second));
            let mut blocks = 0;
            sums.fill([0.0; BINS]);
            for start_s in seconds.take_while(|&start_s| span_s.holds(start_s)) {
                let first = ((start_s - derived.start_s) * self.rate_hz).round();
                if first < 0.0 || first as usize + length > derived.rows[0].len() {
                    continue;
                }
                densities.fill([0.0; BINS]);
                for (row, density) in derived.rows.iter().zip(&mut densities) {
                    self.spectra.add(&row[first as usize..][..length], density);
                }
                add_times(sums.as_flattened_mut(), 1.0, densities.as_flattened());
                self.levelled.add(&derived.links, &densities);
                blocks += 1;
            }
            derived.tally(&sums, blocks, step);
        }
    }

    /// The places of the parts of `samples` each, of which there are `count`, whose middles lie in `step`.
    fn parts_in(
        &self,
        step: &Step,
        derived: &Derived,
        samples: usize,
        count: usize,
    ) -> std::ops::Range<usize> {
        let place = |time_s: f64| {
            let parts = (time_s - derived.start_s) * self.rate_hz / samples as f64;
            ((parts - 0.5).ceil() as usize).min(count)
        };
        place(step.span_s.start)..place(step.span_s.end)
    }

    fn add_suppression(&self, derived: &Derived, amplitudes: &[Amplitudes], steps: &mut [Step]) {
        let samples = self.meter.tick_samples;
        let tick_s = (samples as f64 / self.rate_hz) as f32;
        let count = amplitudes[0].is_suppressed.len();
        for (region, rows) in derived.regions() {
            let mut quiet_rows = vec![0u8; count];
            for &row in rows {
                for (sum, &is_so) in quiet_rows.iter_mut().zip(&amplitudes[row].is_suppressed) {
                    *sum += u8::from(is_so);
                }
            }
            let enough = (SUPPRESSED_SHARE * rows.len() as f64).ceil() as u8;
            for step in steps.iter_mut() {
                let ticks = &quiet_rows[self.parts_in(step, derived, samples, count)];
                let suppressed = ticks.iter().filter(|&&quiet| quiet >= enough).count();
                step.tallies[region].read_s += ticks.len() as f32 * tick_s;
                step.tallies[region].suppressed_s += suppressed as f32 * tick_s;
            }
        }
    }

    fn add_envelope(&self, derived: &Derived, amplitudes: &[Amplitudes], steps: &mut [Step]) {
        let count = amplitudes[0].envelope_uv.len();
        for step in steps {
            let parts = self.parts_in(step, derived, self.meter.envelope_samples, count);
            for (region, rows) in derived.regions() {
                let mean = |part: usize| {
                    let each = rows.iter().map(|&row| amplitudes[row].envelope_uv[part]);
                    each.sum::<f32>() / rows.len() as f32
                };
                let envelope_uv = &mut step.tallies[region].envelope_uv;
                envelope_uv.extend(parts.clone().map(mean));
            }
        }
    }
}

fn add_times(sums: &mut [f64], weight: f64, values: &[f64]) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

fn block_samples(rate_hz: f64) -> usize {
    (rate_hz / BIN_HZ).round() as usize
}

impl LevelledSpectra {
    pub fn new(links: usize) -> Self {
        Self {
            sums: vec![vec![0.0; BINS]; links],
            blocks: vec![0; links],
        }
    }

    /// Adds the blocks of `other`.
    pub fn join(&mut self, other: &Self) {
        for (link, sums) in self.sums.iter_mut().enumerate() {
            add_times(sums, 1.0, &other.sums[link]);
            self.blocks[link] += other.blocks[link];
        }
    }

    /// One block of each of `links`.
    fn add(&mut self, links: &[usize], densities: &[[f64; BINS]]) {
        let powers = densities.iter().map(|density| total_power(density));
        let weight = densities.len() as f64 / powers.sum::<f64>();
        if !weight.is_finite() {
            return;
        }
        for (&link, density) in links.iter().zip(densities) {
            add_times(&mut self.sums[link], weight, density);
            self.blocks[link] += 1;
        }
    }
}
