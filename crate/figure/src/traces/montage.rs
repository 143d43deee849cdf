//! Montages: which channel is shown against which. The recording itself is never changed.

mod referential;

use rolandic_common::labels::is_ear;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_head::{Point, electrodes};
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
/// On a head of radius 1, an electrode this near to the midline lies on it.
const ON_MIDLINE: f64 = 0.1;

#[derive(Clone, Debug, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum MontageChoice {
    Recorded,
    Average,
    Longitudinal,
    Transverse,
    /// Each side against its own ear, and the midline against the mean of both.
    Ears,
    /// Each electrode against the mean of its neighbours.
    Laplacian,
    /// Every EEG channel against the one named.
    Against(String),
    /// The user's own derivations. An empty one parts two groups.
    Own(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, TS)]
#[serde(rename_all = "snake_case")]
pub enum Reference {
    Recorded,
    /// The mean of the EEG channels that are not marked bad.
    Average,
    Channel(usize),
    /// The mean of those of these channels that are not marked bad.
    Mean(Vec<usize>),
}

impl Reference {
    /// The channels that it names.
    pub(super) fn channels(&self) -> &[usize] {
        match self {
            Self::Recorded | Self::Average => &[],
            Self::Channel(channel) => std::slice::from_ref(channel),
            Self::Mean(channels) => channels,
        }
    }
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
    /// Each channel's direction from the centre of the head, where it is an EEG channel with a known position.
    directions: Vec<Option<Point>>,
    traces: Vec<Trace>,
    left_out: Vec<String>,
}

/// A clinical label: `EEG Fp1-Ref` is `Fp1` in a derivation.
pub(super) fn short(name: &str) -> &str {
    let name = name.strip_prefix("EEG ").unwrap_or(name);
    ["-Ref", "-REF", "-LE"]
        .iter()
        .find_map(|ending| name.strip_suffix(ending))
        .unwrap_or(name)
}

/// For each channel, its direction from the centre of the head, where it is an EEG channel with a known position.
pub(super) fn directions(recording: &Recording) -> Vec<Option<Point>> {
    let channels = recording.channels();
    let eeg = recording.of_kind(Kind::Eeg);
    let scalp: Vec<_> = eeg
        .iter()
        .map(|&index| (channels[index].name.as_str(), channels[index].position))
        .collect();
    let mut directions = vec![None; channels.len()];
    for (&index, direction) in eeg.iter().zip(electrodes::directions(&scalp)) {
        directions[index] = direction;
    }
    directions
}

pub(super) fn is_bipolar(recording: &Recording) -> bool {
    let eeg = recording
        .channels()
        .iter()
        .filter(|channel| channel.kind == Kind::Eeg);
    electrodes::is_bipolar(eeg.map(|channel| channel.name.as_str()))
}

impl Builder<'_> {
    /// From left to right; 0 where that is unknown.
    fn across(&self, channel: usize) -> f64 {
        self.directions[channel].map_or(0.0, |direction| direction[0])
    }

    fn add(&mut self, channel: usize, reference: Reference, group: usize) {
        let channels = self.recording.channels();
        let own = &channels[channel];
        let name_of = |index: &usize| short(&channels[*index].name);
        let label = match &reference {
            Reference::Recorded => own.name.clone(),
            Reference::Average => format!("{}-Avg", short(&own.name)),
            Reference::Channel(other) => format!("{}-{}", short(&own.name), name_of(other)),
            Reference::Mean(others) if others.iter().map(name_of).all(is_ear) => {
                let ears: String = others.iter().map(name_of).collect();
                format!("{}-{ears}", short(&own.name))
            }
            Reference::Mean(_) => format!("{}-Lap", short(&own.name)),
        };
        let differs = |&other: &usize| {
            !own.shares_clock(&channels[other]) || own.unit != channels[other].unit
        };
        if reference.channels().iter().any(differs) {
            self.left_out
                .push(format!("{label} (different rates or units)"));
            return;
        }
        let mut across = self.across(channel);
        if let Reference::Channel(other) = reference
            && (across.abs() < ON_MIDLINE || across * self.across(other) < 0.0)
        {
            across += self.across(other);
        }
        let side = if across.abs() < ON_MIDLINE {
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
                .filter(|&index| self.directions[index].is_some())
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
        self.add_polygraphy(chains.len());
        Ok(())
    }

    /// The heart, the eyes and the like stay in view, as on any EEG machine.
    fn add_polygraphy(&mut self, group: usize) {
        for (index, channel) in self.recording.channels().iter().enumerate() {
            if channel.kind != Kind::Eeg && channel.kind.is_biopotential() {
                self.add(index, Reference::Recorded, group);
            }
        }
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
    let mut builder = Builder {
        recording,
        directions: directions(recording),
        traces: Vec::new(),
        left_out: Vec::new(),
    };
    let mut common = |reference: Reference| {
        for index in (0..channels.len()).filter(|&index| reference != Reference::Channel(index)) {
            builder.add(
                index,
                if eeg.contains(&index) {
                    reference.clone()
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
        MontageChoice::Ears => builder.ears()?,
        MontageChoice::Laplacian => builder.laplacian()?,
        MontageChoice::Own(derivations) => builder.own(derivations)?,
    }
    let note = (!builder.left_out.is_empty())
        .then(|| format!("This recording cannot show {}.", listed(&builder.left_out)));
    Ok(Montage {
        traces: builder.traces,
        note,
    })
}
