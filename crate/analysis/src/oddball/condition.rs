//! One condition's runs, pooled.

use ndarray::{Array1, Array2, Axis};
use rolandic_common::text::{brief, counted, listed};
use rolandic_common::{Code, Result};
use rolandic_signal::intervals::{RESAMPLES, weights};
use rolandic_signal::moments::rms;
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;

use super::Examination;
use super::behaviour::Stimulus;
use super::trials::Trials;
use super::waves::{Spread, Waves, average, errors};
use crate::Qualifiers;
use crate::outcome::Findings;

/// The most trials that are drawn one by one.
const MOST_SHOWN: usize = 200;

pub struct Condition {
    pub of: Qualifiers,
    /// All of them, answered or not.
    pub stimuli: Vec<Stimulus>,
    /// Each with the number of its file.
    pub runs: Vec<(usize, Trials)>,
}

impl Condition {
    fn times_ms(&self) -> &[f64] {
        &self.runs[0].1.times_ms
    }

    fn kept(&self, is_target: bool) -> impl Iterator<Item = (&Trials, usize)> {
        self.runs
            .iter()
            .flat_map(move |(_, trials)| trials.kept(is_target).map(move |trial| (trials, trial)))
    }

    fn stack(&self, is_target: bool, wave: impl Fn(&Trials, usize) -> Array1<f64>) -> Array2<f64> {
        let mut stack = Array2::zeros((self.kept(is_target).count(), self.times_ms().len()));
        stack
            .rows_mut()
            .into_iter()
            .zip(self.kept(is_target))
            .for_each(|(mut row, (trials, trial))| row.assign(&wave(trials, trial)));
        stack
    }

    pub fn waves(&self, row: usize) -> Waves<'_> {
        let [targets, standards] = [true, false]
            .map(|is_target| self.stack(is_target, |trials, trial| trials.wave(trial, row)));
        Waves {
            times_ms: self.times_ms(),
            targets,
            standards,
        }
    }

    pub fn has_targets(&self) -> bool {
        self.kept(true).next().is_some()
    }

    /// Says what was dropped and why.
    pub fn account(&self, examination: &Examination, findings: &mut Findings) {
        let mut culprits = vec![0; examination.selection.channels.len()];
        let mut counts = [0, 0];
        for (file, trials) in &self.runs {
            for (stimulus, (row, size_uv)) in trials
                .stimuli
                .iter()
                .zip(&trials.dropped)
                .filter_map(|(stimulus, dropped)| Some((stimulus, (*dropped)?)))
            {
                let of = if examination.files.len() > 1 {
                    self.of.run(*file)
                } else {
                    self.of.clone()
                };
                let name = if stimulus.is_target {
                    "rejected_target"
                } else {
                    "rejected_standard"
                };
                if size_uv.is_finite() {
                    findings.measure(
                        name,
                        &of.channel(examination.selection.name(row))
                            .at(stimulus.onset_s),
                        size_uv,
                        "uV",
                    );
                }
                culprits[row] += 1;
                counts[usize::from(stimulus.is_target)] += 1;
            }
        }
        findings.measure("rejected_targets", &self.of, counts[1] as f64, "");
        findings.measure("rejected_standards", &self.of, counts[0] as f64, "");
        let (kept, dropped) = (self.kept(true).count(), counts[0] + counts[1]);
        let names = listed(
            (0..culprits.len())
                .filter(|&row| 4 * culprits[row] > dropped)
                .map(|row| examination.selection.name(row)),
        );
        let limit = examination
            .settings
            .reject_uv
            .map_or("for missing samples".into(), |limit| {
                format!("for going beyond ±{} µV or missing samples", brief(limit))
            });
        let why = format!(
            "{limit}{}. Raise reject_uv, or mark a channel as bad.",
            if names.is_empty() {
                String::new()
            } else {
                format!(", mostly in {names}")
            }
        );
        if kept == 0 && counts[1] > 0 {
            findings.warn_of(
                &self.of,
                Code::AllRejected,
                format!("Every target was rejected, {why}"),
            );
        } else if 3 * counts[1] > kept {
            findings.warn_of(
                &self.of,
                Code::ManyRejected,
                format!(
                    "{} of {} targets were rejected, {why}",
                    counts[1],
                    counts[1] + kept
                ),
            );
        }
        if (1..20).contains(&kept) {
            findings.warn_of(
                &self.of,
                Code::TooFewEpochs,
                format!(
                    "The average has {}, and a P300 usually takes 20 or more.",
                    counted(kept, "target")
                ),
            );
        }
    }

    /// Every EEG channel's measures and averages, and what the comparison needs of each.
    pub fn measure(
        &self,
        examination: &Examination,
        main: usize,
        random: &mut Random,
        findings: &mut Findings,
    ) -> Result<Vec<Spread>> {
        let count = self.kept(true).count();
        let draws = weights(count, if count >= 8 { RESAMPLES } else { 0 }, random) / count as f64;
        let mut spreads = Vec::new();
        for &row in &examination.rows.eeg {
            let (waves, of) = (
                self.waves(row),
                &self.of.channel(examination.selection.name(row)),
            );
            spreads.push(waves.measure(
                &draws,
                row == main,
                &examination.settings,
                of,
                findings,
            )?);
            for (name, trials) in [("target", &waves.targets), ("standard", &waves.standards)]
                .into_iter()
                .filter(|(_, trials)| !trials.is_empty())
            {
                self.curve(name, of, &average(trials), findings);
                if row == main {
                    self.curve(&format!("{name}_error"), of, &errors(trials), findings);
                }
            }
            if row == main {
                self.add_single_trials(&waves.targets, of, findings);
            }
        }
        let taken = |row: usize| {
            average(&self.stack(true, |trials, trial| {
                trials.correction(trial, row, &examination.rows)
            }))
        };
        let most = largest(
            examination
                .rows
                .eeg
                .iter()
                .copied()
                .filter(|&row| row != main),
            |row| rms(&taken(row)),
        );
        for row in [main]
            .into_iter()
            .chain(most)
            .filter(|_| !examination.rows.eog.is_empty())
        {
            let before: Vec<f64> = average(&self.waves(row).targets)
                .iter()
                .zip(taken(row))
                .map(|(after, taken)| after + taken)
                .collect();
            self.curve(
                "uncorrected",
                &self.of.channel(examination.selection.name(row)),
                &before,
                findings,
            );
        }
        Ok(spreads)
    }

    fn curve(&self, name: &str, of: &Qualifiers, wave: &[f64], findings: &mut Findings) {
        findings.curve(name, of, (self.times_ms(), "ms"), (wave, "uV"));
    }

    /// Adds `trial`, by rising reaction time, and `repeat` for each run or else each half.
    fn add_single_trials(&self, targets: &Array2<f64>, of: &Qualifiers, findings: &mut Findings) {
        let reactions_ms: Vec<f64> = self
            .kept(true)
            .map(|(trials, trial)| trials.stimuli[trial].reaction_ms.unwrap_or(f64::NAN))
            .collect();
        let mut order: Vec<usize> = (0..targets.nrows()).collect();
        order.sort_by(|&a, &b| reactions_ms[a].total_cmp(&reactions_ms[b]));
        let (mut ranks, mut times_ms) = (Vec::new(), Vec::new());
        let (stride, thinned) = (
            order.len().div_ceil(MOST_SHOWN),
            self.times_ms().len().div_ceil(250),
        );
        for (rank, &trial) in order.iter().enumerate().step_by(stride) {
            let (x, y): (Vec<f64>, Vec<f64>) = self
                .times_ms()
                .iter()
                .zip(targets.row(trial))
                .step_by(thinned)
                .unzip();
            findings.curve("trial", &of.at(rank as f64 + 1.0), (&x, "ms"), (&y, "uV"));
            ranks.push(rank as f64 + 1.0);
            times_ms.push(reactions_ms[trial]);
        }
        findings.curve("trial_reaction", of, (&times_ms, "ms"), (&ranks, ""));

        let halves = [
            (of.at(1.0), targets.nrows() / 2),
            (of.at(2.0), targets.nrows().div_ceil(2)),
        ];
        let runs = self
            .runs
            .iter()
            .map(|(file, trials)| (of.run(*file), trials.kept(true).count()));
        let mut first = 0;
        for (of, count) in if self.runs.len() > 1 {
            runs.collect()
        } else {
            halves.to_vec()
        } {
            if count > 0 {
                self.curve(
                    "repeat",
                    &of,
                    &average(&targets.select(Axis(0), &(first..first + count).collect::<Vec<_>>())),
                    findings,
                );
            }
            first += count;
        }
    }
}
