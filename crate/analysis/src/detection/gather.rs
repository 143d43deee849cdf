//! Sums each lead's coefficients over the epochs, and notes how they stand at each interim test.

use rolandic_common::text::listed;
use rolandic_common::{Code, Progress, Result};

use super::Test;
use super::design::Design;
use super::epochs::Kept;
use super::montage::Lead;
use super::sums::{Blocks, Joint, MOST_JOINT_LEADS, Sums};
use super::transform::View;
use crate::log::Log;

/// The first test comes after this many epochs, and the next whenever their number has grown by this factor.
const FIRST_TEST: u32 = 20;
const GROWTH: f64 = 1.25;
/// Half of α is spent on the first so many tests, which take about 230 epochs.
const HALF_SPENT: f64 = 12.0;
/// Coherence is between epochs.
const FEWEST_EPOCHS: u32 = 2;

/// One lead's state after some of its epochs.
pub struct InterimTest {
    pub epochs: u32,
    /// From the first stimulus to the end of the latest epoch.
    pub time_s: f64,
    /// For each bin; 0 where it is not tested.
    pub log_p: Vec<f64>,
    /// The share of the false alarms that this test may take.
    pub share: f64,
    /// For each bin of the two reported views.
    pub msc: Vec<f64>,
}

pub struct LeadSums<'a> {
    pub lead: &'a Lead,
    /// One for each of an epoch's coefficients.
    pub sums: Vec<Sums>,
    /// For each bin of the guarded view.
    blocks: Vec<Blocks>,
    /// The sum of the epochs.
    wave: Vec<f64>,
    pub interim_tests: Vec<InterimTest>,
    /// The blocks as the last of them found them.
    pub at_last_test: Vec<Blocks>,
    rejected: u32,
    time_s: f64,
}

pub struct Gathered<'a> {
    /// Those that have something to test.
    pub leads: Vec<LeadSums<'a>>,
    /// For each bin of the views that may be reported; none for one lead, or for too many.
    pub joint: Vec<Joint>,
}

/// The share of α that is left after some tests. The shares of all, however many come, add up to 1.
fn unspent(tests: usize) -> f64 {
    HALF_SPENT / (tests as f64 + HALF_SPENT)
}

impl<'a> LeadSums<'a> {
    fn new(lead: &'a Lead, design: &Design) -> Self {
        Self {
            lead,
            sums: vec![Sums::default(); design.transform.count()],
            blocks: design
                .block_sizes
                .iter()
                .map(|&size| Blocks::of(size))
                .collect(),
            wave: vec![0.0; design.shape.length()],
            interim_tests: Vec::new(),
            at_last_test: Vec::new(),
            rejected: 0,
            time_s: 0.0,
        }
    }

    pub fn epochs(&self) -> u32 {
        self.sums[0].count
    }

    /// In µV, and not tapered.
    pub fn average(&self) -> Vec<f64> {
        let count = f64::from(self.epochs());
        self.wave.iter().map(|sum| sum / count).collect()
    }

    fn test(&mut self, design: &Design, share: f64) {
        let mut log_p = vec![0.0; self.blocks.len()];
        for bin in design.bins(View::Guarded) {
            log_p[bin] = self.blocks[bin].log_p();
        }
        self.at_last_test.clone_from(&self.blocks);
        let reported = &self.sums[..design.places(View::Guarded).start];
        self.interim_tests.push(InterimTest {
            epochs: self.epochs(),
            time_s: self.time_s,
            log_p,
            share,
            msc: reported.iter().map(Sums::msc).collect(),
        });
    }

    fn add(&mut self, design: &Design, epoch: &Kept, time_s: f64) {
        for (sums, &value) in self.sums.iter_mut().zip(epoch.coefficients) {
            sums.add(value);
        }
        let guarded = &epoch.coefficients[design.places(View::Guarded)];
        for (blocks, &value) in self.blocks.iter_mut().zip(guarded) {
            blocks.add(value);
        }
        for (sum, value) in self.wave.iter_mut().zip(epoch.samples) {
            *sum += value;
        }
        self.time_s = time_s;

        let last = self.interim_tests.last();
        let due = last.map_or(FIRST_TEST, |last| (f64::from(last.epochs) * GROWTH) as u32);
        if self.epochs() == due {
            let done = self.interim_tests.len();
            self.test(design, unspent(done) - unspent(done + 1));
        }
    }

    /// The end of the data does not depend on them, so its test may take all that is left of α.
    fn test_at_end(&mut self, design: &Design) {
        let epochs = self.epochs();
        if epochs >= FIRST_TEST {
            self.interim_tests.pop_if(|last| last.epochs == epochs);
            self.test(design, unspent(self.interim_tests.len()));
        }
    }
}

/// The one pass over the epochs of `leads`. `joint` gets those that all of them keep.
pub(super) fn sum<'a>(
    test: &Test,
    design: &Design,
    leads: &[&'a Lead],
    joint: &mut [Joint],
    progress: Progress,
) -> Result<Vec<LeadSums<'a>>> {
    let mut sums: Vec<LeadSums> = leads
        .iter()
        .map(|lead| LeadSums::new(lead, design))
        .collect();
    let most = test.settings.most_epochs.unwrap_or(u32::MAX);
    test.epochs
        .each(leads, design, progress, |ending, epochs| {
            for (lead, epoch) in sums.iter_mut().zip(epochs) {
                match epoch {
                    _ if lead.epochs() >= most => {}
                    Some(epoch) => lead.add(design, epoch, ending.since_first_stimulus_s),
                    None => lead.rejected += 1,
                }
            }
            let has_room = joint.first().is_some_and(|first| first.count < most);
            if has_room && epochs.iter().all(Option::is_some) {
                for (place, joint) in joint.iter_mut().enumerate() {
                    joint.add(
                        epochs
                            .iter()
                            .flatten()
                            .map(|epoch| epoch.coefficients[place]),
                    );
                }
            }
        })?;
    if !test.settings.ongoing {
        sums.iter_mut().for_each(|lead| lead.test_at_end(design));
    }
    Ok(sums)
}

pub(super) fn all_leads<'a>(
    test: &Test<'a>,
    log: &mut Log,
    progress: Progress,
) -> Result<Gathered<'a>> {
    let design = &test.design;
    let leads: Vec<&Lead> = test.montage.leads.iter().collect();
    let mut joint = Vec::new();
    if (2..=MOST_JOINT_LEADS).contains(&leads.len()) {
        let last_view = if design.mains.suspects_hz.is_empty() {
            View::Plain
        } else {
            View::WithoutMains
        };
        joint.resize_with(design.places(last_view).end, || Joint::new(leads.len()));
    }
    let mut leads = sum(test, design, &leads, &mut joint, progress)?;
    let is_reached = |&most: &u32| leads.iter().any(|lead| lead.epochs() == most);
    if let Some(most) = test.settings.most_epochs.filter(is_reached) {
        log.did(format!("Each lead used at most its first {most} epochs."));
    }
    keep_testable(test, &mut leads, log);
    Ok(Gathered { leads, joint })
}

/// Names the leads that have few epochs or nothing in them, and drops those that have no MSC.
fn keep_testable(test: &Test, leads: &mut Vec<LeadSums>, log: &mut Log) {
    let mut warn = |code: Code, message: &str, applies: &dyn Fn(&LeadSums) -> bool| {
        let names = listed(
            leads
                .iter()
                .filter(|sums| applies(sums))
                .map(|sums| &sums.lead.name),
        );
        if !names.is_empty() {
            log.warn_of(&test.of, code, format!("{message}: {names}."));
        }
    };
    let has_too_few = |lead: &LeadSums| lead.epochs() < FEWEST_EPOCHS;
    // A channel can carry a signal elsewhere in the file, and none while the stimulator runs.
    let is_silent = |lead: &LeadSums| {
        let plain = &lead.sums[test.design.places(View::Plain)];
        !has_too_few(lead) && plain.iter().all(Sums::is_silent)
    };
    warn(Code::FlatChannel, "Left out, for being flat", &is_silent);
    warn(
        Code::ChannelRejected,
        "Left out, for keeping fewer than two epochs",
        &has_too_few,
    );
    warn(
        Code::ManyRejected,
        "Over half the epochs were rejected in",
        &|lead| (FEWEST_EPOCHS..lead.rejected).contains(&lead.epochs()),
    );
    if let Some(most) = test.settings.most_epochs {
        let message =
            format!("Fewer than {most} epochs remain, which raises the critical value, in");
        warn(Code::TooFewEpochs, &message, &|lead| {
            (FEWEST_EPOCHS..most).contains(&lead.epochs())
        });
    }
    leads.retain(|lead| !has_too_few(lead) && !is_silent(lead));
}
