//! What each channel is for.

use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Kind};

use super::OddballSettings;
use crate::log::Log;
use crate::pipeline::{Leads, Run};

/// Where the P300 is largest, the best first. MiPa and MiCe are the Kutas laboratory's names.
const PARIETAL: [&str; 8] = ["Pz", "MiPa", "CPz", "POz", "Cz", "MiCe", "P3", "P4"];

/// Where a blink is largest.
const FOREHEAD: [&str; 6] = ["Fp1", "Fp2", "Fpz", "AF7", "AF8", "MiPf"];

/// The leads, and their rows by what they are for.
pub struct Montage {
    pub leads: Leads,
    pub eeg: Vec<usize>,
    /// Those that the correction uses; none if it is off.
    pub eyes: Vec<usize>,
    pub reference: Vec<usize>,
}

impl Montage {
    pub fn new(runs: &[Run], settings: &OddballSettings, log: &mut Log) -> Result<Self> {
        let labels = runs[0].labels();
        let named_eyes = settings.eog.iter().map(|name| labels.require(name));
        let named_eyes = named_eyes.collect::<Result<Vec<_>>>()?;
        let is_wanted = |index: usize, channel: &Channel| {
            matches!(channel.kind, Kind::Eeg | Kind::Eog) || named_eyes.contains(&index)
        };
        // Against another reference, the recording's own is an electrode like the rest.
        let leads = if settings.reference.is_empty() {
            Leads::new(runs, is_wanted, log)?
        } else {
            Leads::with_reference(runs, is_wanted, log)?
        };
        leads.expect_microvolts(log);

        let mut eyes = leads.of_kind(Kind::Eog);
        if !named_eyes.is_empty() {
            let is_named = |&row: &usize| named_eyes.contains(&leads.indices[0][row]);
            eyes = leads.rows().filter(is_named).collect();
        }
        let mut eeg = leads.of_kind(Kind::Eeg);
        eeg.retain(|row| !eyes.contains(row));
        if eeg.is_empty() {
            let message = "The recording has no EEG channel. Correct the channels' kinds.";
            return Err(Error::new(Code::NoChannels, message));
        }
        if !settings.ocular {
            eyes.clear();
        } else if eyes.is_empty() {
            let message = "There is no EOG channel, so eye movements are only rejected and not corrected. If a channel records the eyes, name it under Eye channels.";
            log.warn(Code::NoEog, message);
        }

        let reference = match &settings.reference[..] {
            [only] if only.eq_ignore_ascii_case("average") => eeg.clone(),
            names => {
                let rows = names.iter().map(|name| leads.labels().require(name));
                rows.collect::<Result<_>>()?
            }
        };
        Ok(Self {
            leads,
            eeg,
            eyes,
            reference,
        })
    }

    /// The EEG rows of those of `electrodes` that were recorded, in their order.
    fn rows_of(&self, electrodes: &[&str]) -> Vec<usize> {
        let labels = self.leads.labels();
        let found = electrodes.iter().filter_map(|name| labels.find(name).ok()?);
        found.filter(|row| self.eeg.contains(row)).collect()
    }

    /// The rows at which a P300 is expected, the best first.
    pub fn parietal(&self) -> Vec<usize> {
        self.rows_of(&PARIETAL)
    }

    pub fn forehead(&self) -> Vec<usize> {
        self.rows_of(&FOREHEAD)
    }

    /// The row of the EEG channel that the user chose.
    pub fn chosen(&self, name: &str) -> Result<usize> {
        let row = self.leads.labels().require(name)?;
        if !self.eeg.contains(&row) {
            return Err(Error::setting(
                "channel",
                "names an eye channel. Choose an EEG channel.",
            ));
        }
        Ok(row)
    }
}
