//! The leads that are tested.

use rolandic_common::Result;
use rolandic_common::labels::Labels;
use rolandic_recording::{Channel, Kind};

use super::DetectionSettings;
use crate::Cap;
use crate::log::Log;
use crate::pipeline::{Leads, Run};

pub struct Lead {
    pub name: String,
    /// Its row among the montage's channels.
    pub active: usize,
}

pub struct Montage {
    /// The usable channels that the leads are made of.
    pub channels: Leads,
    pub leads: Vec<Lead>,
}

impl Montage {
    pub fn new(runs: &[Run], settings: &DetectionSettings, log: &mut Log) -> Result<Self> {
        let labels = runs[0].labels();
        let named = settings.channels.iter().map(|name| labels.require(name));
        let named = named.collect::<Result<Vec<_>>>()?;
        let is_wanted = |index: usize, channel: &Channel| {
            named.contains(&index) || named.is_empty() && channel.kind == Kind::Eeg
        };
        let channels = Leads::new(runs, is_wanted, log)?;
        channels.expect_microvolts(log);
        let lead = |row: usize| Lead {
            name: channels.name(row).into(),
            active: row,
        };
        let leads = channels.rows().map(lead).collect();
        Ok(Self { channels, leads })
    }

    pub fn labels(&self) -> Labels {
        Labels::channels(self.leads.iter().map(|lead| &lead.name))
    }

    pub fn cap(&self) -> Cap {
        self.channels.cap()
    }
}
