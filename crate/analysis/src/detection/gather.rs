//! The one pass over the epochs: rejection, transforms and the looks of the sequential test.

use std::f64::consts::TAU;

use rolandic_common::settings::Interval;
use rolandic_common::{Error, Progress, Result};
use rolandic_signal::fourier::Complex64;
use rolandic_signal::moments::{Moments, mean};

use super::DetectionSettings;
use super::plan::{Plan, Run};
use super::sums::{Blocks, Joint, MOST_JOINT_LEADS, Sums};
use super::transform::View;

/// The first look, and the factor between one and the next.
pub const FIRST_LOOK: u32 = 20;
const LOOK_RATIO: f64 = 1.25;

/// One lead's state after some of its epochs.
pub struct Look {
    pub epochs: u32,
    /// From the first stimulus to the end of the latest epoch.
    pub time_s: f64,
    /// The smallest among the tested bins.
    pub log_p: f64,
    /// The share of the false alarms that this look may take.
    pub share: f64,
    /// For each frequency of the two reported views.
    pub msc: Vec<f64>,
}

pub struct Lead {
    /// One for each of an epoch's coefficients.
    pub sums: Vec<Sums>,
    blocks: Vec<Blocks>,
    pub wave: Vec<f64>,
    pub looks: Vec<Look>,
    pub rejected: u32,
    time_s: f64,
}

/// The shares of all looks, however many come, add up to 1: look k gets c/(k+c) − c/(k+c+1).
fn unspent(looks: usize) -> f64 {
    12.0 / (looks as f64 + 12.0)
}

impl Lead {
    pub fn epochs(&self) -> u32 {
        self.sums[0].count
    }

    fn look(&mut self, plan: &Plan, share: f64) {
        let log_p = plan
            .tested()
            .map(|bin| self.blocks[bin].log_p())
            .fold(0.0, f64::min);
        let msc = self.sums[..plan.place(View::Guarded).start]
            .iter()
            .map(Sums::msc)
            .collect();
        self.looks.push(Look {
            epochs: self.epochs(),
            time_s: self.time_s,
            log_p,
            share,
            msc,
        });
    }

    fn add(&mut self, plan: &Plan, coefficients: &[Complex64], samples: &[f64], time_s: f64) {
        self.sums
            .iter_mut()
            .zip(coefficients)
            .for_each(|(sums, &value)| sums.add(value));
        self.blocks
            .iter_mut()
            .zip(&coefficients[plan.place(View::Guarded)])
            .for_each(|(blocks, &value)| blocks.add(value));
        self.wave
            .iter_mut()
            .zip(samples)
            .for_each(|(sum, value)| *sum += value);
        self.time_s = time_s;
        if self.epochs()
            == self.looks.last().map_or(FIRST_LOOK, |last| {
                (f64::from(last.epochs) * LOOK_RATIO) as u32
            })
        {
            self.look(
                plan,
                unspent(self.looks.len()) - unspent(self.looks.len() + 1),
            );
        }
    }
}

/// The SD of each lead in the stretch that the user named, or else in the quietest 20 s of the first ten minutes.
fn quiet_sd(run: &Run, given_s: Option<Interval>) -> Result<Vec<f64>> {
    let clock = &run.recording.channels()[run.channels[0]].clock;
    let span_s = given_s.unwrap_or(Interval::new(0.0, clock.segments[0].start_s + 600.0));
    let (second, mut seconds) = (clock.rate_hz.ceil() as usize, Vec::new());
    for (_, samples) in clock.within(span_s) {
        for start in samples.clone().step_by(20 * second) {
            let rows = run.recording.read(
                run.channels,
                start..samples.end.min(start + 20 * second as u64),
            )?;
            let of_second = |at: usize| {
                rows.iter()
                    .map(|row| Moments::of(&row[at..row.len().min(at + second)]))
                    .collect::<Vec<_>>()
            };
            seconds.extend((0..rows[0].len()).step_by(second).map(of_second));
        }
    }
    let spreads = |window: &[Vec<Moments>]| -> Vec<f64> {
        let whole = |lead: usize| {
            window
                .iter()
                .map(|second| second[lead])
                .filter(|part| !part.mean.is_nan())
                .fold(Moments::default(), Moments::with)
        };
        (0..run.channels.len())
            .map(|lead| whole(lead).population_sd())
            .collect()
    };
    let windows = seconds
        .windows(
            if given_s.is_some() {
                seconds.len()
            } else {
                seconds.len().min(20)
            }
            .max(1),
        )
        .map(spreads);
    // An amplifier that was off is not quiet.
    let loudness = |spreads: &Vec<f64>| {
        spreads
            .iter()
            .map(|&sd| if sd > 1e-9 { sd.ln() } else { 100.0 })
            .sum::<f64>()
    };
    let outside = || {
        Error::setting(
            "reference_s",
            format!(
                "runs from {span_s} s, where {} has no samples.",
                run.recording.name()
            ),
        )
    };
    windows
        .min_by(|a, b| loudness(a).total_cmp(&loudness(b)))
        .ok_or_else(outside)
}

/// The paper's rule, on the tapered epoch less its level.
fn is_artefact(samples: &[f64], taper: &[f64], limit: f64) -> bool {
    let over = || {
        samples
            .iter()
            .zip(taper)
            .map(|(value, weight)| usize::from((value * weight).abs() > limit))
    };
    let longest = || {
        over()
            .fold((0, 0), |(run, longest), over| {
                ((run + 1) * over, longest.max((run + 1) * over))
            })
            .1
    };
    let total: usize = over().sum();
    10 * total > samples.len() || (20 * total > samples.len() && 20 * longest() > samples.len())
}

/// An epoch of one lead that was kept.
pub struct Kept<'a> {
    pub samples: &'a [f64],
    pub coefficients: &'a [Complex64],
}

impl Plan<'_> {
    /// Hands `visit` the time since the first stimulus, the time in the recording, and for each of the leads `rows`
    /// its epoch unless that is rejected. Runs follow one another.
    pub fn each(
        &self,
        rows: &[usize],
        settings: &DetectionSettings,
        progress: Progress,
        mut visit: impl FnMut(f64, f64, &[Option<Kept>]),
    ) -> Result<()> {
        let (length, bins, count) = (
            self.shape.taper.len(),
            self.frequencies_hz.len(),
            self.transform.count(),
        );
        let (mut passed_s, mut earlier_s) = (0.0, 0.0);
        for (index, run) in self.runs.iter().enumerate() {
            let spreads = settings
                .reject_sd
                .map(|_| quiet_sd(run, settings.reference_s))
                .transpose()?;
            let limit = |row: usize| {
                spreads
                    .as_ref()
                    .zip(settings.reject_sd)
                    .map(|(spreads, times)| times * spreads[row])
            };
            let channels: Vec<usize> = rows.iter().map(|&row| run.channels[row]).collect();
            let (mut block, mut coefficients) = (
                vec![0.0; rows.len() * length],
                vec![Complex64::ZERO; rows.len() * count],
            );
            let end_s = |number: usize| run.starts_s[number] + length as f64 / self.shape.rate_hz;
            run.epochs.each(
                run.recording,
                &channels,
                progress.part(index, self.runs.len()),
                |number, epoch| {
                    for (row, samples) in block.chunks_mut(length).zip(epoch) {
                        let level = mean(&samples[self.shape.middle()]);
                        row.iter_mut()
                            .zip(*samples)
                            .for_each(|(slot, value)| *slot = value - level);
                    }
                    self.transform.apply(&block, &mut coefficients);
                    // A steady-state epoch may begin at any phase of the stimulus.
                    for place in (0..count).filter(|_| self.steady_hz.is_some()) {
                        let hz = if place < 3 * bins {
                            self.frequencies_hz[place % bins]
                        } else {
                            self.suspects_hz[(place - 3 * bins) / 3]
                        };
                        let turn = Complex64::cis(-TAU * hz * run.starts_s[number]);
                        coefficients
                            .iter_mut()
                            .skip(place)
                            .step_by(count)
                            .for_each(|value| *value *= turn);
                    }
                    let kept = block
                        .chunks(length)
                        .zip(rows)
                        .zip(coefficients.chunks(count))
                        .map(|((samples, &row), coefficients)| {
                            let is_sound = coefficients[0].is_finite()
                                && !limit(row).is_some_and(|limit| {
                                    is_artefact(samples, &self.shape.taper, limit)
                                });
                            is_sound.then_some(Kept {
                                samples,
                                coefficients,
                            })
                        });
                    visit(
                        passed_s + end_s(number) - run.starts_s[0],
                        earlier_s + end_s(number),
                        &kept.collect::<Vec<_>>(),
                    );
                },
            )?;
            passed_s += end_s(run.starts_s.len() - 1) - run.starts_s[0];
            earlier_s += run.recording.duration_s();
        }
        Ok(())
    }

    /// Each lead's sums, and the joint ones for each frequency of the two reported views.
    pub fn gather(
        &self,
        settings: &DetectionSettings,
        progress: Progress,
    ) -> Result<(Vec<Lead>, Vec<Joint>)> {
        let rows: Vec<usize> = (0..self.runs[0].channels.len()).collect();
        let new = |_| Lead {
            sums: vec![Sums::default(); self.transform.count()],
            blocks: self.blocks.iter().map(|&size| Blocks::of(size)).collect(),
            wave: vec![0.0; self.shape.taper.len()],
            looks: Vec::new(),
            rejected: 0,
            time_s: 0.0,
        };
        let mut leads: Vec<Lead> = rows.iter().map(new).collect();
        let views = if self.suspects_hz.is_empty() { 1 } else { 2 }
            * usize::from((2..=MOST_JOINT_LEADS).contains(&rows.len()));
        let mut joint: Vec<Joint> = (0..views * self.frequencies_hz.len())
            .map(|_| Joint::new(rows.len()))
            .collect();
        let most = settings.most_epochs.unwrap_or(u32::MAX);
        self.each(&rows, settings, progress, |time_s, _, epoch| {
            for (lead, kept) in leads
                .iter_mut()
                .zip(epoch)
                .filter(|(lead, _)| lead.epochs() < most)
            {
                match kept {
                    Some(kept) => lead.add(self, kept.coefficients, kept.samples, time_s),
                    None => lead.rejected += 1,
                }
            }
            if epoch.iter().all(Option::is_some) {
                for (place, joint) in joint
                    .iter_mut()
                    .enumerate()
                    .filter(|(_, joint)| joint.count < most)
                {
                    joint.add(epoch.iter().flatten().map(|kept| kept.coefficients[place]));
                }
            }
        })?;
        // The end of the data does not depend on them, so it may take all that is left.
        for lead in leads
            .iter_mut()
            .filter(|lead| lead.epochs() >= FIRST_LOOK && !settings.ongoing)
        {
            lead.looks.pop_if(|last| last.epochs == lead.sums[0].count);
            lead.look(self, unspent(lead.looks.len()));
        }
        Ok((leads, joint))
    }
}
