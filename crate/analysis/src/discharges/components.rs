//! Which components are the sources of the discharge, and their dipoles.

use ndarray::Axis;
use rolandic_common::settings::Interval;
use rolandic_common::text::brief;
use rolandic_common::{Code, Error, Result};
use rolandic_signal::moments::extent;
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::Welch;

use super::DischargeSettings;
use super::artefacts::Artefact;
use super::montage::Montage;
use super::search::Eeg;
use super::unmixing::{Unmixed, Unmixing};
use crate::log::Log;
use crate::source::{Anatomy, Localiser, Source, SourceFit};
use crate::{ChannelCurve, Curve};

/// A component that adds less than this is no source of the discharge, however far off the target is.
const LEAST_GAIN_PERCENT: f64 = 0.5;
/// The part of a component's spectrum that is shown.
const SPECTRUM_HZ: Interval = Interval::new(1.0, 80.0);

/// The waves whose activations are shown.
const ACTIVATIONS: usize = 12;

/// The largest and the smallest channel at each time, in µV over ms.
pub struct Envelope {
    pub low: Curve,
    pub high: Curve,
}

impl Envelope {
    /// `map` gives the channels' values at a sample.
    fn new(times_ms: &[f64], map: impl Fn(usize) -> Vec<f64>) -> Self {
        let (low, high): (Vec<f64>, Vec<f64>) =
            (0..times_ms.len()).map(|at| extent(map(at))).unzip();
        Self {
            low: Curve::new(times_ms, &low),
            high: Curve::new(times_ms, &high),
        }
    }
}

pub struct Decomposition {
    /// Of the average discharge.
    pub envelope: Envelope,
    /// From the largest PVAF down.
    pub components: Vec<Component>,
    /// Of the sources together, and the sum of their own.
    pub joint_pvaf_percent: f64,
    pub summed_pvaf_percent: f64,
}

pub struct Component {
    /// Counted from 1.
    pub number: u32,
    pub pvaf_percent: f64,
    /// In its largest channel, in µV over ms.
    pub average: Curve,
    /// The same in each of the best waves, joined, in µV over s.
    pub activation: Curve,
    /// Of its part in the average discharge.
    pub envelope: Envelope,
    /// One value in µV for each channel, at its peak.
    pub map: Vec<ChannelCurve>,
    /// In µV²/Hz over Hz.
    pub spectrum: Option<Curve>,
    /// None where the electrodes cannot carry a dipole.
    pub fit: Option<SourceFit>,
    /// What it looks like, whatever the user decided.
    pub artefact: Option<Artefact>,
    pub status: Status,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Status {
    Source,
    NotNeeded,
    ExcludedByUser,
    Artefact(Artefact),
    /// With what is wrong with its dipole.
    Misfit(String),
}

impl Status {
    /// Why the component is excluded, if it is.
    pub fn exclusion(&self) -> Option<String> {
        match self {
            Self::Source | Self::NotNeeded => None,
            Self::ExcludedByUser => Some("your decision".into()),
            Self::Artefact(artefact) => Some(artefact.words()),
            Self::Misfit(why) => Some(why.clone()),
        }
    }
}

/// What is known of the head.
pub struct Head<'a> {
    pub names: Vec<&'a str>,
    /// Each channel against the average.
    pub montage: Montage,
    pub localiser: Option<Localiser>,
    pub anatomy: &'a Anatomy,
}

impl Component {
    pub fn is_source(&self) -> bool {
        self.status == Status::Source
    }

    /// Its dipole, if that was accepted.
    pub fn source(&self) -> Option<&Source> {
        self.fit.as_ref()?.source.present()
    }

    /// Its curves, its dipole and what it looks like. It is not ranked or chosen yet.
    fn new(unmixed: &Unmixed, eeg: &Eeg, head: &Head, log: &mut Log) -> Self {
        let activity = &unmixed.activity;
        let average = activity.sum_axis(Axis(0)) / activity.nrows() as f64;
        let peak = largest(eeg.core(), |at| average[at].abs()).unwrap_or(0);
        let map_uv = (&unmixed.map * average[peak]).to_vec();
        let loudest = largest(0..map_uv.len(), |row| map_uv[row].abs()).unwrap_or(0);
        let weight = unmixed.map[loudest];

        let waves: Vec<Vec<f64>> = activity
            .rows()
            .into_iter()
            .map(|row| (&row * weight).to_vec())
            .collect();
        let welch = Welch::new(eeg.length, eeg.length, eeg.rate_hz);
        let spectrum = welch.spectrum(waves.iter().map(Vec::as_slice));
        let locked = average.var(0.0) / activity.var(0.0);
        let named = head.names.iter().zip(&map_uv);
        Self {
            number: 0,
            pvaf_percent: 0.0,
            average: Curve::new(&eeg.times_ms(), &(&average * weight).to_vec()),
            activation: (0..)
                .zip(waves.iter().take(ACTIVATIONS).flatten())
                .map(|(at, &value)| (f64::from(at) / eeg.rate_hz, value))
                .collect(),
            envelope: Envelope::new(&eeg.times_ms(), |at| (&unmixed.map * average[at]).to_vec()),
            map: named
                .map(|(name, &value)| ChannelCurve::new(name, &[0.0], &[value]))
                .collect(),
            artefact: spectrum
                .as_ref()
                .and_then(|spectrum| Artefact::of(&map_uv, &head.montage, spectrum, locked)),
            spectrum: spectrum.map(|spectrum| {
                let bins = spectrum.bins(SPECTRUM_HZ.start, SPECTRUM_HZ.end);
                bins.map(|bin| (spectrum.hz(bin), spectrum.density[bin]))
                    .collect()
            }),
            fit: head
                .localiser
                .as_ref()
                .map(|localiser| localiser.fit(&map_uv, head.anatomy, log)),
            status: Status::NotNeeded,
        }
    }

    /// The status of a component that cannot be a source.
    fn exclusion(&self, settings: &DischargeSettings) -> Option<Status> {
        if settings.exclude.contains(&self.number) {
            return Some(Status::ExcludedByUser);
        }
        if let Some(artefact) = self.artefact
            && !settings.include.contains(&self.number)
        {
            return Some(Status::Artefact(artefact));
        }
        let objection = self.fit.as_ref()?.objection()?;
        Some(Status::Misfit(objection.into()))
    }
}

/// Drops decisions that were taken on other components, and refuses those on components that do not exist.
pub fn check_decisions(
    unmixing: &Unmixing,
    settings: &mut DischargeSettings,
    log: &mut Log,
) -> Result<()> {
    let signature = unmixing.signature();
    let has_changed = !settings.decided_on.is_empty() && settings.decided_on != signature;
    if has_changed && settings.exclude.len() + settings.include.len() > 0 {
        let message = "The components have changed since some were excluded or kept by hand, so those decisions were dropped.";
        log.warn(Code::StaleDecisions, message);
        settings.exclude.clear();
        settings.include.clear();
    }
    settings.decided_on = signature;
    let count = unmixing.components.len();
    for &number in settings.exclude.iter().chain(&settings.include) {
        if number == 0 || number as usize > count {
            let problem =
                format!("or include names component {number}, but they run from 1 to {count}.");
            return Err(Error::setting("exclude", problem));
        }
    }
    Ok(())
}

impl Decomposition {
    /// Takes components by falling PVAF, passing over the excluded ones, until together they reach the target.
    pub(super) fn new(
        unmixing: &Unmixing,
        eeg: &Eeg,
        head: &Head,
        settings: &DischargeSettings,
        log: &mut Log,
    ) -> Self {
        let mut taken: Vec<&Unmixed> = Vec::new();
        let mut joint = 0.0;
        let mut sum = 0.0;
        let mut components = Vec::new();
        for (number, unmixed) in (1..).zip(&unmixing.components) {
            let mut component = Component {
                number,
                pvaf_percent: unmixing.pvaf([unmixed]),
                ..Component::new(unmixed, eeg, head, log)
            };
            if let Some(status) = component.exclusion(settings) {
                component.status = status;
            } else if joint <= settings.target_pvaf && component.pvaf_percent > 0.0 {
                let with_it = unmixing.pvaf(taken.iter().copied().chain([unmixed]));
                if with_it > joint + LEAST_GAIN_PERCENT {
                    component.status = Status::Source;
                    taken.push(unmixed);
                    joint = with_it;
                    sum += component.pvaf_percent;
                }
            }
            components.push(component);
        }
        let target = brief(settings.target_pvaf);
        log.did(format!(
            "Components were taken by the variance that they account for within 100 ms of the discharges, up to {target}% together, passing over the excluded ones."
        ));
        if joint <= settings.target_pvaf {
            let message = format!(
                "The accepted components account for {joint:.0}% of the variance, short of {target}%. The rest lies in components that are excluded or very small."
            );
            log.warn(Code::PvafShort, message);
        }
        let average = unmixing.average();
        Self {
            envelope: Envelope::new(&eeg.times_ms(), |at| average.column(at).to_vec()),
            components,
            joint_pvaf_percent: joint,
            summed_pvaf_percent: sum,
        }
    }

    pub fn sources(&self) -> impl Iterator<Item = &Component> {
        self.components
            .iter()
            .filter(|component| component.is_source())
    }
}
