//! The leads that are tested: channels as they were recorded, and derivations.

use rolandic_common::labels::Labels;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Kind};

use super::DetectionSettings;
use crate::Cap;
use crate::log::Log;
use crate::pipeline::{Leads, Run};

#[derive(Clone)]
pub struct Lead {
    pub name: String,
    /// Rows among the montage's channels.
    pub active: usize,
    pub reference: Option<usize>,
    /// A wave that is subtracted from each of its epochs, in µV.
    pub artefact_uv: Option<Vec<f64>>,
}

pub struct Montage {
    /// The usable channels that the leads are made of.
    pub channels: Leads,
    pub leads: Vec<Lead>,
}

/// A lead as the user asked for it, by the indices of the run's channels.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Wanted {
    reference: Option<usize>,
    active: usize,
}

/// Channels come in the file's order, and before the derivations.
fn wanted(run: &Run, settings: &DetectionSettings) -> Result<Vec<Wanted>> {
    let labels = run.labels();
    let mut wanted = Vec::new();
    for name in settings.channels.iter().chain(&settings.derivations) {
        let (active, reference) = labels
            .derivation(name)
            .map_err(|error| error.about(run.name()))?;
        if reference == Some(active) {
            let problem = format!(
                "has {}, a channel against itself. Name two different ones.",
                quoted(name)
            );
            let key = if settings.channels.contains(name) {
                "channels"
            } else {
                "derivations"
            };
            return Err(Error::setting(key, problem));
        }
        wanted.push(Wanted { reference, active });
    }
    if wanted.is_empty() {
        let recorded = |active: usize| Wanted {
            reference: None,
            active,
        };
        wanted.extend(run.of_kind(Kind::Eeg).into_iter().map(recorded));
    }
    wanted.sort_unstable();
    wanted.dedup();
    Ok(wanted)
}

impl Montage {
    pub fn new(runs: &[Run], settings: &DetectionSettings, log: &mut Log) -> Result<Self> {
        let wanted = wanted(&runs[0], settings)?;
        let takes_all = settings.channels.is_empty() && settings.derivations.is_empty();
        let is_wanted = |index: usize, channel: &Channel| {
            // Asked by kind, `Leads` names the inputs that it passes over for being no scalp electrodes.
            if takes_all {
                return channel.kind == Kind::Eeg;
            }
            wanted
                .iter()
                .any(|lead| lead.active == index || lead.reference == Some(index))
        };
        let channels = Leads::new(runs, is_wanted, log)?;
        channels.expect_microvolts(log);

        let row = |index: usize| {
            channels.indices[0]
                .iter()
                .position(|&usable| usable == index)
        };
        let name = |index: usize| runs[0].channels()[index].name.clone();
        let mut leads = Vec::new();
        let mut lost = Vec::new();
        for Wanted { reference, active } in wanted {
            let name = match reference {
                Some(reference) => format!("{}-{}", name(active), name(reference)),
                None => name(active),
            };
            match (row(active), reference.map(row)) {
                // Why a channel cannot be used has been said.
                (None, None) => {}
                (None, Some(_)) | (_, Some(None)) => lost.push(name),
                (Some(active), reference) => leads.push(Lead {
                    name,
                    active,
                    reference: reference.flatten(),
                    artefact_uv: None,
                }),
            }
        }
        if !lost.is_empty() {
            let message = format!(
                "Left out, for having an electrode that cannot be used: {}.",
                listed(lost)
            );
            if leads.is_empty() {
                return Err(Error::new(
                    Code::NoChannels,
                    format!("{message} Choose other leads."),
                ));
            }
            log.warn(Code::ChannelRejected, message);
        }
        if leads.iter().any(|lead| lead.reference.is_some()) {
            log.did("A derivation took the epochs that both of its channels kept.");
        }
        Ok(Self { channels, leads })
    }

    pub fn labels(&self) -> Labels {
        Labels::channels(self.leads.iter().map(|lead| &lead.name))
    }

    /// A derivation has no place on it.
    pub fn cap(&self) -> Cap {
        self.channels.cap()
    }
}
