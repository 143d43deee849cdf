//! Choosing the channels of an analysis, and finding them again in each run.

use rolandic_common::labels::Labels;
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Result};
use rolandic_head::{Point, electrodes};
use rolandic_recording::{Channel, Kind};

use super::Run;
use crate::Cap;
use crate::log::Log;
use crate::preparation::ChannelFault;

/// Two files are sampled alike when their rates agree within this share. Clocks of one make differ by less.
const SAME_RATE: f64 = 1e-3;

/// Usable channels that each of some runs has, all at one rate. A place among them is called a row.
pub struct Leads {
    /// As the first run has them, in its order.
    pub channels: Vec<Channel>,
    /// For each of the runs that were given, the index of each row among its channels.
    pub indices: Vec<Vec<usize>>,
}

fn no_channels(run: &Run) -> Error {
    let found = if run.channels().is_empty() {
        "It holds only events.".into()
    } else {
        let kinds = run
            .channels()
            .iter()
            .map(|channel| format!("{} ({})", channel.name, channel.kind.name()));
        format!(
            "It has {}. Correct their kinds, or unmark bad ones.",
            listed(kinds)
        )
    };
    Error::new(
        Code::NoChannels,
        format!("The recording has no channel that this analysis can use. {found}"),
    )
}

impl Leads {
    /// The usable channels of the first run that `wanted` accepts. The first EEG channel among them sets the rate.
    /// Whatever has to be left out is named in a warning.
    pub fn new(
        runs: &[Run],
        wanted: impl Fn(usize, &Channel) -> bool,
        log: &mut Log,
    ) -> Result<Self> {
        let all = runs[0].channels();
        let chosen: Vec<usize> = (0..all.len())
            .filter(|&index| wanted(index, &all[index]))
            .collect();
        let recorded = runs[0].recording.channels();
        let passed_over = (0..recorded.len()).filter(|&index| wanted(index, &recorded[index]));
        let spare = passed_over.filter(|index| runs[0].is_spare(*index) != chosen.contains(index));
        runs[0].leave_out(
            spare.filter_map(|index| Some((index, runs[0].verdicts[index].not_scalp?))),
            log,
        );
        let chosen = runs[0].usable(&chosen, log)?;
        let first_eeg = chosen.iter().find(|&&index| all[index].kind == Kind::Eeg);
        let lead = &all[*first_eeg
            .or(chosen.first())
            .ok_or_else(|| no_channels(&runs[0]))?];

        let (chosen, other_rate): (Vec<usize>, Vec<usize>) = chosen
            .into_iter()
            .partition(|&index| all[index].shares_clock(lead));
        if !other_rate.is_empty() {
            let names = listed(other_rate.iter().map(|&index| &all[index].name));
            log.warn(
                Code::MixedRates,
                format!(
                    "Left out, for not being sampled together with {}: {names}.",
                    lead.name
                ),
            );
        }

        let channels = chosen.iter().map(|&index| all[index].clone()).collect();
        let mut leads = Self {
            channels,
            indices: vec![chosen],
        };
        for run in &runs[1..] {
            leads.find_in(run, log)?;
            leads.check_rate(&runs[0], run)?;
        }
        Ok(leads)
    }

    /// As [`new`](Self::new), with the recording's own reference as an EEG channel of zeros, where every run has it.
    pub fn with_reference(
        runs: &[Run],
        wanted: impl Fn(usize, &Channel) -> bool,
        log: &mut Log,
    ) -> Result<Self> {
        let name = |run: &Run| Some(run.channels()[run.reference()?].name.clone());
        let is_shared = runs.iter().all(|run| name(run) == name(&runs[0]));
        let reference = runs[0].reference().filter(|_| is_shared);
        let mut leads = Self::new(
            runs,
            |index, channel| Some(index) == reference || wanted(index, channel),
            log,
        )?;
        if let Some(row) = leads.indices[0]
            .iter()
            .position(|&index| Some(index) == reference)
        {
            if leads.channels.len() == 1 {
                return Err(no_channels(&runs[0]));
            }
            leads.channels[row].kind = Kind::Eeg;
            log.did(format!(
                "The recording's reference, {}, was taken as a channel of zeros.",
                leads.name(row)
            ));
        }
        Ok(leads)
    }

    /// The scalp EEG, for maps and references. A channel that only repeats another is left out.
    pub fn scalp(runs: &[Run], log: &mut Log) -> Result<Self> {
        let is_eeg = |_, channel: &Channel| channel.kind == Kind::Eeg;
        // Among measured positions, the reference would have none.
        let mut leads = if runs[0]
            .channels()
            .iter()
            .any(|channel| channel.position.is_some())
        {
            Self::new(runs, is_eeg, log)?
        } else {
            Self::with_reference(runs, is_eeg, log)?
        };
        let indices = leads.indices[0].clone();
        let twin = |index: usize| runs[0].verdicts.get(index)?.repeats;
        let repeats = indices
            .iter()
            .filter(|&&index| twin(index).is_some_and(|twin| indices.contains(&twin)));
        let left_out =
            runs[0].leave_out(repeats.map(|&index| (index, ChannelFault::Repeated)), log);
        leads.keep(|row| !left_out.contains(&indices[row]));
        Ok(leads)
    }

    /// Adds the indices of one more run, and drops the rows that it lacks.
    fn find_in(&mut self, run: &Run, log: &mut Log) -> Result<()> {
        let labels = run.labels();
        let found = self
            .channels
            .iter()
            .map(|channel| labels.find(&channel.name))
            .collect::<Result<Vec<_>>>()?;
        let lacking = listed(
            self.rows()
                .filter(|&row| found[row].is_none())
                .map(|row| self.name(row)),
        );
        let usable = run.usable(&found.iter().flatten().copied().collect::<Vec<_>>(), log)?;
        if usable.is_empty() {
            return Err(Error::new(
                Code::RunsDiffer,
                "The runs have no channel in common. Analyse them one by one.",
            ));
        }
        if !lacking.is_empty() {
            log.warn(
                Code::RunsDiffer,
                format!("Left out, for not being in every run: {lacking}."),
            );
        }
        self.keep(|row| found[row].is_some_and(|index| usable.contains(&index)));
        self.indices.push(usable);
        Ok(())
    }

    /// For the run that was added last.
    fn check_rate(&self, first: &Run, run: &Run) -> Result<()> {
        let indices = &self.indices[self.indices.len() - 1];
        let lead = &run.channels()[indices[0]];
        for channel in indices.iter().map(|&index| &run.channels()[index]) {
            if !channel.shares_clock(lead)
                || (channel.rate_hz() / self.rate_hz() - 1.0).abs() > SAME_RATE
            {
                let message = format!(
                    "{} is sampled at {} Hz in {} and at {} Hz in {}. Analyse them one by one.",
                    channel.name,
                    brief(channel.rate_hz()),
                    run.name(),
                    brief(self.rate_hz()),
                    first.name()
                );
                return Err(Error::new(Code::RunsDiffer, message));
            }
        }
        Ok(())
    }

    fn keep(&mut self, is_kept: impl Fn(usize) -> bool) {
        let rows: Vec<usize> = self.rows().filter(|&row| is_kept(row)).collect();
        self.channels = rows.iter().map(|&row| self.channels[row].clone()).collect();
        for indices in &mut self.indices {
            *indices = rows.iter().map(|&row| indices[row]).collect();
        }
    }

    pub fn rows(&self) -> std::ops::Range<usize> {
        0..self.channels.len()
    }

    pub fn rate_hz(&self) -> f64 {
        self.channels[0].rate_hz()
    }

    pub fn name(&self, row: usize) -> &str {
        &self.channels[row].name
    }

    /// Finds rows by name.
    pub fn labels(&self) -> Labels {
        Labels::channels(self.channels.iter().map(|channel| &channel.name))
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        self.rows()
            .filter(|&row| self.channels[row].kind == kind)
            .collect()
    }

    /// For analyses whose limits and results are in microvolts.
    pub fn expect_microvolts(&self, log: &mut Log) {
        let others = self.channels.iter().filter(|channel| channel.unit != "uV");
        let others = listed(others.map(|channel| &channel.name));
        if !others.is_empty() {
            let message = format!(
                "The file does not give {others} in volts. The values were taken as µV, so amplitudes may be wrong."
            );
            log.warn(Code::UnknownUnit, message);
        }
    }

    /// For each of `rows`, its direction from the centre of the head where that is known.
    pub fn directions(&self, rows: &[usize]) -> Vec<Option<Point>> {
        let placed: Vec<_> = rows
            .iter()
            .map(|&row| (self.name(row), self.channels[row].position))
            .collect();
        electrodes::directions(&placed)
    }

    pub fn cap(&self) -> Cap {
        let scalp = self.of_kind(Kind::Eeg);
        let named = scalp.iter().zip(self.directions(&scalp));
        Cap(named
            .filter_map(|(&row, direction)| Some((self.name(row).to_owned(), direction?)))
            .collect())
    }
}
