//! Objective detection of a response by magnitude-squared coherence (Melges, Infantosi and Miranda de Sá 2008).

mod basis;
mod gather;
mod monitor;
mod plan;
mod search;
mod settings;
mod sums;
mod transform;
mod verdict;

use rolandic_common::settings::Declared;
use rolandic_common::text::{capitalised, listed, significant};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Layout, Recording};
use rolandic_signal::distributions::beta_quantile;
use rolandic_signal::filter::{Filter, HIGHEST_EDGE, Pass};
use rolandic_signal::moments::mean;
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::coherence_limit;

use self::basis::Removed;
use self::gather::Lead;
use self::monitor::Monitor;
use self::plan::Plan;
pub use self::settings::DetectionSettings;
use self::sums::{Joint, MOST_JOINT_LEADS};
use self::transform::View;
use crate::catalogue::Job;
use crate::channels::Selection;
use crate::epochs::guess_trigger;
use crate::outcome::Findings;
use crate::{Analysis, Qualifiers};

pub const ANALYSIS: Analysis = Analysis {
    takes: crate::Takes::Runs,
    kind: "detection",
    title: "Detection",
    citation: "Melges DB, Infantosi AFC, Miranda de Sá AMFL (2008). Topographic distribution of the tibial somatosensory evoked potential using coherence. Brazilian Journal of Medical and Biological Research.",
    presets: settings::PRESETS,
    fields: DetectionSettings::fields,
    label,
    obstacle,
    live: Some(crate::Live {
        label: "Detection and monitoring",
        takes_all: true,
    }),
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Detection),
};

pub type DetectionResult = crate::legacy::Legacy;

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    if recording.layout() != Layout::Raw || recording.of_kind(Kind::Eeg).is_empty() {
        return Some("It needs EEG that is not averaged.");
    }
    guess_trigger(events)
        .is_none_or(|(_, count)| count < 20)
        .then_some("It needs at least 20 stimulus markers, or the rate of a steady stimulus.")
}

/// One person's epochs, gathered.
struct Subject<'a> {
    of: Qualifiers,
    settings: &'a DetectionSettings,
    selection: &'a Selection,
    plan: Plan<'a>,
    leads: Vec<Lead>,
    /// The rows of the leads that have something to test.
    sound: Vec<usize>,
    /// The rates that a search tried; 1 without one.
    candidates: usize,
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut settings = DetectionSettings::read(job.settings)?;
    if let Some(average) = job.runs.iter().find(|run| run.layout() != Layout::Raw) {
        return Err(Error::new(
            Code::NoEpochs,
            format!(
                "{} is an average, and coherence needs the single trials.",
                average.name()
            ),
        ));
    }
    if job
        .settings
        .get("preset")
        .is_some_and(|preset| preset == "steady-state")
        && settings.stimulus_hz.is_none()
    {
        return Err(Error::setting(
            "stimulus_hz",
            "is off, and a steady-state response needs the stimulator's rate.",
        ));
    }
    if settings.stimulus_hz.is_some() && job.runs.len() > 1 && !settings.subjects {
        return Err(Error::new(
            Code::RunsDiffer,
            "Without markers, files share no phase and cannot be pooled. Analyse them one by one, or switch subjects on.",
        ));
    }
    plan::complete(job.runs[0], &mut settings, findings)?;
    let labels = job.runs[0].labels();
    let named = settings
        .channels
        .iter()
        .map(|name| labels.require(name))
        .collect::<Result<Vec<_>>>()?;
    let wanted = |index: usize, channel: &rolandic_recording::Channel| {
        if named.is_empty() {
            channel.kind == Kind::Eeg
        } else {
            named.contains(&index)
        }
    };
    let selection = Selection::new(job.runs, wanted, &settings.bad_channels, findings)?;
    selection.expect_microvolts(findings);
    let files: Vec<_> = job
        .runs
        .iter()
        .zip(&selection.indices)
        .enumerate()
        .map(|(index, (&run, channels))| (index, run, &channels[..]))
        .collect();

    let people: Vec<_> = files
        .chunks(if settings.subjects { 1 } else { files.len() })
        .collect();
    for (index, files) in people.iter().enumerate() {
        let (of, progress) = (
            if people.len() > 1 {
                Qualifiers::NONE.run(index)
            } else {
                Qualifiers::default()
            },
            job.progress.part(index, people.len()),
        );
        let searched = settings.stimulus_hz.filter(|_| settings.search_rate);
        let searched = searched
            .map(|stated_hz| {
                search::search(
                    files[0].1,
                    files[0].2,
                    stated_hz,
                    &settings,
                    progress.between(0.0, 0.3),
                )
            })
            .transpose()?;
        let plan = Plan::new(
            files,
            searched.map(|found| found.0).or(settings.stimulus_hz),
            &settings,
            &of,
            findings,
        )?;
        let (leads, joint) = plan.gather(&settings, progress.between(0.3, 0.9))?;
        let mut subject = Subject {
            of,
            settings: &settings,
            selection: &selection,
            plan,
            leads,
            sound: Vec::new(),
            candidates: searched.map_or(1, |found| found.1),
        };
        subject.check_leads(findings);
        let view = subject.mains(findings);
        verdict::add(&subject, findings);
        subject.add_joint(&joint, view, findings);
        let best = subject.add_leads(view, people.len() == 1, findings);
        if let Some(best) = best.filter(|_| settings.monitor) {
            subject.monitor(best, findings, progress.between(0.9, 1.0))?;
        }
    }
    if people.len() > 1 {
        verdict::add_group(people.len(), findings);
    }
    selection.add_positions(findings);
    findings.used(&settings);
    Ok(())
}

impl Subject<'_> {
    fn check_leads(&mut self, findings: &mut Findings) {
        let (leads, rows) = (&self.leads, || 0..self.leads.len());
        let is_flat = |row: usize| {
            leads[row].epochs() >= 2
                && leads[row].sums[..self.plan.frequencies_hz.len()]
                    .iter()
                    .all(|sums| sums.is_silent())
        };
        let mut name = |code: Code, applies: &dyn Fn(usize) -> bool, message: &str| {
            let names = listed(
                rows()
                    .filter(|&row| applies(row))
                    .map(|row| self.selection.name(row)),
            );
            if !names.is_empty() {
                findings.warn_of(&self.of, code, format!("{message}: {names}."));
            }
        };
        name(Code::FlatChannel, &is_flat, "Left out, for being flat");
        name(
            Code::ChannelRejected,
            &|row| leads[row].epochs() < 2,
            "Left out, for keeping fewer than two epochs",
        );
        name(
            Code::ManyRejected,
            &|row| (2..leads[row].rejected).contains(&leads[row].epochs()),
            "Over half the epochs were rejected in",
        );
        let most = self.settings.most_epochs.unwrap_or(0);
        name(
            Code::TooFewEpochs,
            &|row| (2..most).contains(&leads[row].epochs()),
            &format!("Fewer than {most} epochs remain, which raises the critical value, in"),
        );
        self.sound = rows()
            .filter(|&row| leads[row].epochs() >= 2 && !is_flat(row))
            .collect();
    }

    /// The view that is reported: without the mains if it is locked to the stimulus and is there. A line shows by being
    /// far more coherent than the frequencies beside it, which a transient response is not.
    fn mains(&self, findings: &mut Findings) -> View {
        let mut view = View::Plain;
        for (index, &hz) in self.plan.suspects_hz.iter().enumerate() {
            let probe = |row: usize, offset: usize| {
                &self.leads[row].sums[self.plan.place(View::Guarded).end + 3 * index + offset]
            };
            let shows = |&row: &usize| {
                probe(row, 0).log_p(None) < (0.01 / self.sound.len() as f64).ln()
                    && (1..3).all(|side| {
                        probe(row, 0).mean().norm() > 2.0 * probe(row, side).mean().norm()
                    })
            };
            let size_uv = |row: usize| {
                2.0 * probe(row, 0).mean().norm() / self.plan.shape.taper.iter().sum::<f64>()
            };
            let found = largest(self.sound.iter().copied().filter(shows), size_uv);
            let finding = found.map_or(
                "None stands out, and the verdict is made without it all the same".into(),
                |row| {
                    view = View::WithoutMains;
                    findings.measure(
                        "mains_amplitude",
                        &self.of.channel(self.selection.name(row)).at(hz),
                        size_uv(row),
                        "uV",
                    );
                    format!(
                        "It reaches {} µV in {}, and was fitted and removed",
                        significant(size_uv(row), 2),
                        self.selection.name(row)
                    )
                },
            );
            let message = format!(
                "Mains at {hz} Hz is locked to the stimulus, so it would pass for a response. {finding}; the bins next to it are lost. A rate such as 4.7 Hz avoids this."
            );
            findings.warn_of(&self.of, Code::MainsLocked, message);
        }
        view
    }

    fn bins(&self, view: View) -> impl Iterator<Item = (usize, f64)> + Clone {
        let usable = self
            .plan
            .place(view)
            .zip(&self.plan.frequencies_hz)
            .zip(&self.plan.transform.usable[view as usize]);
        usable
            .filter(|(_, usable)| **usable)
            .map(|((place, &hz), _)| (place, hz))
    }

    fn add_joint(&self, joint: &[Joint], view: View, findings: &mut Findings) {
        if self.leads.len() > MOST_JOINT_LEADS {
            return findings.warn(
                Code::TooManyLeads,
                format!(
                    "Multichannel MSC is left out: it takes at most {MOST_JOINT_LEADS} leads. Choose them in channels."
                ),
            );
        }
        let Some(first) = self
            .bins(view)
            .next()
            .and_then(|(place, _)| joint.get(place))
        else {
            return;
        };
        let (epochs, rank) = (f64::from(first.count), first.msc().1 as f64);
        if epochs < 2.0 * self.leads.len() as f64 || rank == 0.0 {
            return findings.warn_of(&self.of, Code::TooFewEpochs, format!("Only {epochs} epochs are sound in all leads at once, too few for multichannel MSC. Choose fewer leads."));
        }
        findings.measure("multichannel_epochs", &self.of, epochs, "");
        findings.measure(
            "multichannel_critical_value",
            &self.of,
            beta_quantile(
                1.0 - self.settings.alpha / self.candidates as f64,
                rank,
                epochs - rank,
            ),
            "",
        );
        self.bins(view).for_each(|(place, hz)| {
            findings.measure(
                "multichannel_msc",
                &self.of.at(hz),
                joint[place].msc().0,
                "",
            )
        });
    }

    fn cleaner(&self, view: View) -> impl Fn(&[f64]) -> Vec<f64> + use<> {
        let lines_hz = if matches!(view, View::Plain) {
            Vec::new()
        } else {
            self.plan.lines_hz.clone()
        };
        self.plan.shape.cleaner(&Removed {
            trend: false,
            lines_hz,
        })
    }

    /// Gives the best lead.
    fn add_leads(&self, view: View, with_curves: bool, findings: &mut Findings) -> Option<usize> {
        let (shape, clean) = (&self.plan.shape, self.cleaner(view));
        // Noise alone gives an MSC of 1/M, so a lead that kept few epochs would otherwise rank too high.
        let excess = |row: usize| {
            let (lead, chance) = (&self.leads[row], 1.0 / f64::from(self.leads[row].epochs()));
            (mean(
                &self
                    .bins(view)
                    .map(|(place, _)| lead.sums[place].msc())
                    .collect::<Vec<_>>(),
            ) - chance)
                / (1.0 - chance)
        };
        let mut ranked = self.sound.clone();
        ranked.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        for &row in &self.sound {
            let (lead, of) = (&self.leads[row], &self.of.channel(self.selection.name(row)));
            findings.measure("epochs", of, lead.epochs().into(), "");
            findings.measure(
                "critical_value",
                of,
                coherence_limit(
                    self.settings.alpha / self.candidates as f64,
                    lead.epochs() as usize,
                ),
                "",
            );
            findings.measure("mean_msc_above_chance", of, excess(row), "");
            findings.measure(
                "rank",
                of,
                ranked.iter().position(|&other| other == row).unwrap_or(0) as f64 + 1.0,
                "",
            );
            self.bins(view).for_each(|(place, hz)| {
                findings.measure("msc", &of.at(hz), lead.sums[place].msc(), "")
            });
            let Some((top, top_hz)) = self
                .bins(view)
                .max_by(|a, b| lead.sums[a.0].msc().total_cmp(&lead.sums[b.0].msc()))
            else {
                continue;
            };
            let msc = lead.sums[top].msc();
            if msc < 1.0 {
                findings.measure("snr", &of.at(top_hz), msc / (1.0 - msc), "");
            }
            if with_curves {
                let times_ms: Vec<f64> = (0..lead.wave.len())
                    .map(|at| 1000.0 * at as f64 / shape.rate_hz)
                    .collect();
                let wave: Vec<f64> = clean(&lead.wave)
                    .iter()
                    .zip(&shape.taper)
                    .map(|(sum, weight)| sum * weight / f64::from(lead.epochs()))
                    .collect();
                findings.curve("average", of, (&times_ms, "ms"), (&wave, "uV"));
                let (epochs, growth): (Vec<f64>, Vec<f64>) = lead
                    .looks
                    .iter()
                    .map(|look| (f64::from(look.epochs), look.msc[top]))
                    .unzip();
                findings.curve(
                    "msc_growth",
                    &of.at(top_hz),
                    (&epochs, "epochs"),
                    (&growth, ""),
                );
            }
        }
        ranked.first().copied()
    }

    fn monitor(&self, best: usize, findings: &mut Findings, progress: Progress) -> Result<()> {
        let (settings, shape) = (self.settings, &self.plan.shape);
        let row = if settings.monitor_channel.is_empty() {
            best
        } else {
            self.selection.labels().require(&settings.monitor_channel)?
        };
        // The lower edge keeps slow EEG, which a short window does not average away, out of the response.
        let band =
            Filter::butterworth_pair(Pass::High, 1, 20f64.min(0.1 * shape.rate_hz), shape.rate_hz);
        let band = band.then(Filter::butterworth_pair(
            Pass::Low,
            2,
            250f64.min(HIGHEST_EDGE * shape.rate_hz),
            shape.rate_hz,
        ));
        let clean = self.cleaner(if self.plan.suspects_hz.is_empty() {
            View::Plain
        } else {
            View::WithoutMains
        });
        let finish = |average: &[f64]| {
            let mut wave: Vec<f64> = clean(average)
                .iter()
                .zip(&shape.taper)
                .map(|(value, weight)| value * weight)
                .collect();
            band.zero_phase_mirrored(&mut wave, usize::MAX);
            wave
        };
        let mut monitor = Monitor::new(settings, shape.rate_hz, &finish);
        let places: Vec<usize> = self.bins(View::Guarded).map(|(place, _)| place).collect();
        self.plan
            .each(&[row], settings, progress, |_, time_s, epoch| {
                for kept in epoch.iter().flatten() {
                    monitor.add(
                        time_s,
                        kept.samples,
                        places
                            .iter()
                            .map(|&place| kept.coefficients[place])
                            .collect(),
                    );
                }
            })?;
        monitor.report(&self.of.channel(self.selection.name(row)), findings);
        Ok(())
    }
}

fn label(name: &str) -> String {
    match name {
        "response_detected" => "Response detected (1 is yes)".into(),
        "lead_detected" => "Detected in this lead (1 is yes)".into(),
        "snr" => "Signal-to-noise ratio".into(),
        "detection_rate" => "Subjects above the critical value".into(),
        "response_rate" => "Subjects with a response".into(),
        _ => capitalised(
            &name
                .replace("alert_", "alert, ")
                .replace('_', " ")
                .replace("msc", "MSC"),
        ),
    }
}
