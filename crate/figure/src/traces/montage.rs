//! Montages: which channel is shown against which. The recording itself is never changed.

use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_head::electrodes;
use rolandic_recording::{Kind, Recording};
use serde::{Deserialize, Serialize};
use ts_rs::TS;

/// The usual bipolar chains, left before right and front before back.
const LONGITUDINAL: [&[&str]; 5] = [
    &["Fp1", "F7", "T7", "P7", "O1"],
    &["Fp2", "F8", "T8", "P8", "O2"],
    &["Fp1", "F3", "C3", "P3", "O1"],
    &["Fp2", "F4", "C4", "P4", "O2"],
    &["Fz", "Cz", "Pz"],
];
const TRANSVERSE: [&[&str]; 5] = [
    &["F7", "Fp1", "Fp2", "F8"],
    &["F7", "F3", "Fz", "F4", "F8"],
    &["A1", "T7", "C3", "Cz", "C4", "T8", "A2"],
    &["P7", "P3", "Pz", "P4", "P8"],
    &["P7", "O1", "O2", "P8"],
];

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum MontageChoice {
    Recorded,
    Average,
    Longitudinal,
    Transverse,
    /// Every EEG channel against the one named.
    Against(String),
    /// The user's own derivations. An empty one parts two groups.
    Own(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Reference {
    Recorded,
    /// The mean of the EEG channels that are not marked bad.
    Average,
    Channel(usize),
}

#[derive(Clone, Debug, Serialize, Deserialize, TS)]
pub struct Trace {
    pub label: String,
    pub channel: usize,
    pub reference: Reference,
    /// −1 on the left of the head, 1 on the right, and otherwise 0.
    pub side: i8,
    /// Traces of one chain share a number.
    pub group: usize,
}

#[derive(Clone, Debug, Serialize, TS)]
pub struct Montage {
    pub traces: Vec<Trace>,
    /// What had to be left out.
    pub note: Option<String>,
}

struct Builder<'a> {
    recording: &'a Recording,
    /// Each channel's place from left to right, where it is an EEG channel with a known position.
    across: Vec<Option<f64>>,
    traces: Vec<Trace>,
    left_out: Vec<String>,
}

/// A clinical label: `EEG Fp1-Ref` is `Fp1` in a derivation.
fn short(name: &str) -> &str {
    let name = name.strip_prefix("EEG ").unwrap_or(name);
    ["-Ref", "-REF", "-LE"]
        .iter()
        .find_map(|ending| name.strip_suffix(ending))
        .unwrap_or(name)
}

impl Builder<'_> {
    fn add(&mut self, channel: usize, reference: Reference, group: usize) {
        let channels = self.recording.channels();
        let (own, mut across) = (&channels[channel], self.across[channel].unwrap_or(0.0));
        let label = match reference {
            Reference::Recorded => own.name.clone(),
            Reference::Average => format!("{}-Avg", short(&own.name)),
            Reference::Channel(other) => {
                let label = format!("{}-{}", short(&own.name), short(&channels[other].name));
                if !own.shares_clock(&channels[other]) || own.unit != channels[other].unit {
                    return self
                        .left_out
                        .push(format!("{label} (different rates or units)"));
                }
                if across.abs() < 0.1 || across * self.across[other].unwrap_or(0.0) < 0.0 {
                    across += self.across[other].unwrap_or(0.0);
                }
                label
            }
        };
        let side = if across.abs() < 0.1 {
            0
        } else {
            across.signum() as i8
        };
        self.traces.push(Trace {
            label,
            channel,
            reference,
            side,
            group,
        });
    }

    fn chains(&mut self, chains: [&[&str]; 5]) -> Result<()> {
        let labels = self.recording.labels();
        let find = |name: &str| {
            labels
                .find(name)
                .ok()
                .flatten()
                .filter(|&index| self.across[index].is_some())
        };
        let pairs = chains
            .iter()
            .enumerate()
            .flat_map(|(group, chain)| chain.windows(2).map(move |pair| (group, pair)));
        for (group, pair, found) in pairs
            .map(|(group, pair)| (group, pair, find(pair[0]).zip(find(pair[1]))))
            .collect::<Vec<_>>()
        {
            match found {
                Some((active, reference)) => self.add(active, Reference::Channel(reference), group),
                None if pair.iter().any(|name| name.starts_with('A')) => {}
                None => self.left_out.push(pair.join("-")),
            }
        }
        if self.traces.is_empty() {
            return Err(Error::new(
                Code::NoChannels,
                "A standard bipolar montage needs electrodes with 10-20 names. Write your own montage for this cap.",
            ));
        }
        // The heart, the eyes and the like stay in view, as on any EEG machine.
        for (index, _) in self
            .recording
            .channels()
            .iter()
            .enumerate()
            .filter(|(_, c)| c.kind != Kind::Eeg && c.kind.is_biopotential())
        {
            self.add(index, Reference::Recorded, chains.len());
        }
        Ok(())
    }

    fn own(&mut self, derivations: &[String]) -> Result<()> {
        let labels = self.recording.labels();
        for (group, names) in derivations.split(|name| name.trim().is_empty()).enumerate() {
            for name in names {
                let against_average = name
                    .rsplit_once('-')
                    .filter(|(_, reference)| reference.trim().eq_ignore_ascii_case("avg"));
                let found = match against_average {
                    Some((active, _)) => labels
                        .require(active.trim())
                        .map(|active| (active, Reference::Average)),
                    None => labels.derivation(name.trim()).map(|(active, other)| {
                        (
                            active,
                            other.map_or(Reference::Recorded, Reference::Channel),
                        )
                    }),
                };
                match found {
                    Ok((active, reference)) => self.add(active, reference, group),
                    Err(error) if self.traces.is_empty() && Some(name) == derivations.last() => {
                        return Err(error);
                    }
                    Err(_) => self.left_out.push(quoted(name)),
                }
            }
        }
        Ok(())
    }
}

pub fn montage(recording: &Recording, choice: &MontageChoice) -> Result<Montage> {
    let (channels, eeg) = (recording.channels(), recording.of_kind(Kind::Eeg));
    let scalp: Vec<_> = eeg
        .iter()
        .map(|&index| (channels[index].name.as_str(), channels[index].position))
        .collect();
    let mut across = vec![None; channels.len()];
    eeg.iter()
        .zip(electrodes::directions(&scalp))
        .for_each(|(&index, direction)| across[index] = direction.map(|direction| direction[0]));
    let mut builder = Builder {
        recording,
        across,
        traces: Vec::new(),
        left_out: Vec::new(),
    };
    let mut common = |reference: Reference| {
        for index in (0..channels.len()).filter(|&index| reference != Reference::Channel(index)) {
            builder.add(
                index,
                if eeg.contains(&index) {
                    reference
                } else {
                    Reference::Recorded
                },
                0,
            );
        }
    };
    match choice {
        MontageChoice::Recorded => common(Reference::Recorded),
        MontageChoice::Average if eeg.len() < 2 => {
            return Err(Error::new(
                Code::NoChannels,
                "An average reference needs at least two EEG channels.",
            ));
        }
        MontageChoice::Average => common(Reference::Average),
        MontageChoice::Against(name) => {
            common(Reference::Channel(recording.labels().require(name)?))
        }
        MontageChoice::Longitudinal => builder.chains(LONGITUDINAL)?,
        MontageChoice::Transverse => builder.chains(TRANSVERSE)?,
        MontageChoice::Own(derivations) => builder.own(derivations)?,
    }
    let note = (!builder.left_out.is_empty())
        .then(|| format!("This recording cannot show {}.", listed(&builder.left_out)));
    Ok(Montage {
        traces: builder.traces,
        note,
    })
}
