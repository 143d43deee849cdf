//! Choosing the channels of an analysis, and finding them again in each run.

use rolandic_common::labels::Labels;
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_head::electrodes;
use rolandic_recording::{Channel, Kind, Recording};
use rolandic_signal::filter::HIGHEST_EDGE;

use crate::Qualifiers;
use crate::outcome::Findings;

/// Channels that every run has, all at one rate.
pub(crate) struct Selection {
    /// As the first run has them, in its order.
    pub channels: Vec<Channel>,
    /// For each run, the index of each of them.
    pub indices: Vec<Vec<usize>>,
}

impl Selection {
    /// The channels of the first run that `wanted` accepts, less those marked bad. The first EEG channel among them
    /// sets the rate. Whatever else has to be left out is named in a warning.
    pub fn new(
        runs: &[&Recording],
        wanted: impl Fn(usize, &Channel) -> bool,
        bad: &[String],
        findings: &mut Findings,
    ) -> Result<Self> {
        let all = runs[0].channels();
        let labels: Vec<Labels> = runs.iter().map(|run| run.labels()).collect();
        let mut chosen: Vec<usize> = (0..all.len())
            .filter(|&index| wanted(index, &all[index]))
            .collect();
        for name in bad {
            let found = labels
                .iter()
                .map(|labels| labels.find(name))
                .collect::<Result<Vec<_>>>()?;
            if found.iter().all(Option::is_none) {
                return Err(labels[0].unknown(name));
            }
            chosen.retain(|&index| Some(index) != found[0]);
        }
        let lead = chosen
            .iter()
            .find(|&&index| all[index].kind == Kind::Eeg)
            .or(chosen.first())
            .ok_or_else(|| {
                let kinds = listed(
                    all.iter()
                        .map(|channel| format!("{} ({})", channel.name, channel.kind.name())),
                );
                let found = if all.is_empty() {
                    "It holds only events.".into()
                } else {
                    format!("It has {kinds}. Correct their kinds, or unmark bad ones.")
                };
                Error::new(
                    Code::NoChannels,
                    format!("The recording has no channel that this analysis can use. {found}"),
                )
            })?;
        let lead = &all[*lead];
        let (chosen, other_rate): (Vec<usize>, Vec<usize>) = chosen
            .into_iter()
            .partition(|&index| all[index].shares_clock(lead));
        if !other_rate.is_empty() {
            let names = listed(other_rate.iter().map(|&index| &all[index].name));
            findings.warn(
                Code::MixedRates,
                format!(
                    "Left out, for not being sampled together with {}: {names}.",
                    lead.name
                ),
            );
        }

        let mut selection = Self {
            channels: Vec::new(),
            indices: vec![Vec::new(); runs.len()],
        };
        let mut unshared = Vec::new();
        for channel in chosen.into_iter().map(|index| &all[index]) {
            match labels
                .iter()
                .map(|labels| labels.find(&channel.name))
                .collect::<Result<Option<Vec<usize>>>>()?
            {
                Some(found) => {
                    selection.channels.push(channel.clone());
                    selection
                        .indices
                        .iter_mut()
                        .zip(found)
                        .for_each(|(indices, index)| indices.push(index));
                }
                None => unshared.push(&channel.name),
            }
        }
        selection.check_runs(runs)?;
        if !unshared.is_empty() {
            findings.warn(
                Code::RunsDiffer,
                format!(
                    "Left out, for not being in every run: {}.",
                    listed(unshared)
                ),
            );
        }
        Ok(selection)
    }

    fn check_runs(&self, runs: &[&Recording]) -> Result<()> {
        if self.channels.is_empty() {
            return Err(Error::new(
                Code::RunsDiffer,
                "The runs have no channel in common. Analyse them one by one.",
            ));
        }
        for (run, indices) in runs.iter().zip(&self.indices) {
            let lead = &run.channels()[indices[0]];
            let mut channels = indices.iter().map(|&index| &run.channels()[index]);
            if let Some(odd) = channels.find(|c| {
                !c.shares_clock(lead) || (c.rate_hz() / self.rate_hz() - 1.0).abs() > 1e-3
            }) {
                let (name, [rate, first]) = (&odd.name, [odd.rate_hz(), self.rate_hz()].map(brief));
                let message = format!(
                    "{name} is sampled at {rate} Hz in {} and at {first} Hz in {}. Analyse them one by one.",
                    run.name(),
                    runs[0].name()
                );
                return Err(Error::new(Code::RunsDiffer, message));
            }
        }
        Ok(())
    }

    pub fn rate_hz(&self) -> f64 {
        self.channels[0].rate_hz()
    }

    pub fn name(&self, row: usize) -> &str {
        &self.channels[row].name
    }

    pub fn labels(&self) -> Labels {
        Labels::channels(self.channels.iter().map(|channel| &channel.name))
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        (0..self.channels.len())
            .filter(|&row| self.channels[row].kind == kind)
            .collect()
    }

    /// For analyses whose limits and results are in microvolts.
    pub fn expect_microvolts(&self, findings: &mut Findings) {
        let others = listed(
            self.channels
                .iter()
                .filter(|channel| channel.unit != "uV")
                .map(|channel| &channel.name),
        );
        if !others.is_empty() {
            findings.warn(
                Code::UnknownUnit,
                format!(
                    "The file does not give {others} in volts. The values were taken as µV, so amplitudes may be wrong."
                ),
            );
        }
    }

    /// Adds the series `electrode_position` for each EEG channel whose place is known: a unit vector right, front, up.
    pub fn add_positions(&self, findings: &mut Findings) {
        let scalp = self
            .of_kind(Kind::Eeg)
            .into_iter()
            .map(|row| (self.name(row), self.channels[row].position));
        let scalp: Vec<_> = scalp.collect();
        for ((name, _), direction) in scalp.iter().zip(electrodes::directions(&scalp)) {
            if let Some(direction) = direction {
                findings.curve(
                    "electrode_position",
                    &Qualifiers::NONE.channel(name),
                    (&[0.0, 1.0, 2.0], "axis"),
                    (&direction, ""),
                );
            }
        }
    }
}

/// Refuses a filter edge that the rate cannot carry.
pub(crate) fn check_edge(key: &str, edge_hz: f64, rate_hz: f64) -> Result<f64> {
    if edge_hz >= HIGHEST_EDGE * rate_hz {
        let [edge, rate, needed] =
            [edge_hz, rate_hz, (edge_hz / HIGHEST_EDGE).floor() + 1.0].map(brief);
        let message = format!(
            "The recording is sampled at {rate} Hz, and a filter edge at {edge} Hz needs at least {needed} Hz. Lower {key}, or record at a higher rate."
        );
        return Err(Error::new(Code::RateTooLow, message));
    }
    Ok(edge_hz)
}
