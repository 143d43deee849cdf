//! The derivations of an SEP: named by the user, found from the usual electrodes, or taken from the field itself.

use ndarray::{Array2, Axis};
use rolandic_common::labels::{Labels, bare, plain};
use rolandic_common::text::listed;
use rolandic_common::{Code, Result};
use rolandic_recording::Kind;
use rolandic_signal::peaks::largest;

use super::{Examination, Level, Nerve, SepSettings, Side};
use crate::log::Log;
use crate::pipeline::{Average, Leads};

#[derive(Clone, Debug)]
pub struct Derivation {
    pub name: String,
    pub level: Level,
    /// The number of channels among which it shows the largest response; 1 if it does not.
    pub largest_of: usize,
    active: usize,
    reference: Option<usize>,
}

/// Where an electrode sits.
fn site(name: &str, kind: Kind) -> Level {
    let name = bare(name);
    if kind != Kind::Peripheral {
        Level::Cortical
    } else if name.contains("erb") || name.starts_with("ep") {
        Level::Erb
    } else if name.starts_with(['t', 'l']) || name.contains("lumb") {
        Level::Lumbar
    } else {
        Level::Neck
    }
}

/// The two electrodes of a channel that was recorded as a derivation.
fn electrodes_in(name: &str) -> Option<(String, String)> {
    let name = bare(name);
    let (active, reference) = name.split_once('-')?;
    (side_of(reference).is_none()
        || reference.len() > 5
        || reference.contains("erb")
        || reference.starts_with("ep"))
    .then(|| (active.to_owned(), reference.to_owned()))
}

/// The side that an electrode's name gives it: `Erb L`, `right Erb`, `EPr`.
fn side_of(name: &str) -> Option<Side> {
    let name = plain(name).replace(['-', '_', '.'], "");
    let rest = ["erb's", "erb", "ep"]
        .iter()
        .fold(name, |name, site| name.replacen(site, "", 1));
    match rest.as_str() {
        "r" | "rt" | "right" | "2" => Some(Side::Right),
        "l" | "lt" | "left" | "1" => Some(Side::Left),
        _ => None,
    }
}

impl Derivation {
    fn new(leads: &Leads, active: usize, reference: Option<usize>) -> Self {
        let site_of = |row: usize| site(leads.name(row), leads.channels[row].kind);
        let guess = |name: &str| site(name, Kind::guess(name, "uV"));
        let (from, to) = match (reference, electrodes_in(leads.name(active))) {
            (None, Some((from, to))) => (guess(&from), guess(&to)),
            _ => (site_of(active), reference.map_or(Level::Cortical, site_of)),
        };
        let level = if from == Level::Cortical && to != Level::Cortical {
            Level::Subcortical
        } else {
            from
        };
        let name = [Some(active), reference]
            .into_iter()
            .flatten()
            .map(|row| leads.name(row))
            .collect::<Vec<_>>()
            .join("-");
        Self {
            name,
            level,
            largest_of: 1,
            active,
            reference,
        }
    }

    pub fn named(leads: &Leads, name: &str) -> Result<Self> {
        let (active, reference) = leads.labels().derivation(name)?;
        Ok(Self::new(leads, active, reference))
    }

    /// None if one of its channels kept no trial.
    pub fn wave(&self, waves: &Array2<f64>) -> Option<Vec<f64>> {
        let active = waves.row(self.active);
        let wave = self.reference.map_or_else(
            || active.to_vec(),
            |reference| (&active - &waves.row(reference)).to_vec(),
        );
        wave.iter().all(|value| value.is_finite()).then_some(wave)
    }
}

/// The derivations that a laboratory would read, from the periphery to the cortex. Where the stimulated side is not
/// known, both sides' are given.
fn usual(leads: &Leads, nerve: Nerve, side: Option<Side>) -> Vec<Derivation> {
    let labels: Labels = leads.labels();
    let first = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| labels.find(name).ok().flatten())
    };
    let rows = 0..leads.channels.len();
    let (recorded, single): (Vec<usize>, Vec<usize>) =
        rows.partition(|&row| electrodes_in(leads.name(row)).is_some());
    let at = |level: Level| -> Vec<usize> {
        single
            .iter()
            .copied()
            .filter(|&row| site(leads.name(row), leads.channels[row].kind) == level)
            .collect()
    };
    let front = first(&["Fz", "Fpz'", "Fpz", "AFz"]);
    let (left, right) = (first(&["C3'", "CP3", "C3"]), first(&["C4'", "CP4", "C4"]));
    let neck = at(Level::Neck).first().copied();
    let pair = |active: Option<usize>, reference: Option<usize>| Some((active?, Some(reference?)));

    let mut pairs: Vec<Option<(usize, Option<usize>)>> = Vec::new();
    if nerve == Nerve::Tibial {
        pairs.push(
            at(Level::Lumbar)
                .first()
                .map(|&spine| (spine, first(&["IC", "ICc", "Iliac"]))),
        );
        pairs.push(pair(front, neck));
        pairs.push(pair(first(&["Cz'", "CPz", "Cz"]), front));
    } else {
        let is_far = |row: &usize| {
            let name = leads.name(*row);
            ["epc", "erbc"].contains(&bare(name).as_str())
                || side
                    .zip(side_of(name))
                    .is_some_and(|(side, own)| side != own)
        };
        let (far, near): (Vec<usize>, Vec<usize>) = at(Level::Erb).into_iter().partition(is_far);
        pairs.extend(
            near.into_iter()
                .map(|erb| Some((erb, far.first().copied().or(front)))),
        );
        pairs.push(neck.map(|neck| (neck, front)));
        let (opposite, same) = match side {
            Some(Side::Right) => (
                vec![first(&["CPc", "Cc"]).or(left)],
                first(&["CPi", "Ci"]).or(right),
            ),
            Some(_) => (
                vec![first(&["CPc", "Cc"]).or(right)],
                first(&["CPi", "Ci"]).or(left),
            ),
            None => (
                first(&["CPc", "Cc"]).map_or(vec![left, right], |row| vec![Some(row)]),
                first(&["CPi", "Ci"]),
            ),
        };
        pairs.push(pair(same, far.first().copied()));
        pairs.extend(
            opposite
                .into_iter()
                .map(|cortex| pair(cortex, front.or(same).or(first(&["Cz"])))),
        );
    }
    // An evoked-potential machine stores a few derivations ready made; a long list of them is a montage.
    let ready_made = recorded
        .iter()
        .filter(|_| recorded.len() <= 8)
        .map(|&row| (row, None));
    let all = ready_made.chain(pairs.into_iter().flatten());
    all.map(|(active, reference)| Derivation::new(leads, active, reference))
        .collect()
}

/// The most positive against the most negative scalp channel, where the variance is largest in the search window of
/// the main cortical positivity.
fn strongest(
    leads: &Leads,
    average: &Average,
    rows: &[usize],
    settings: &SepSettings,
) -> Option<Derivation> {
    if rows.len() < 2 {
        return rows.first().map(|&only| Derivation::new(leads, only, None));
    }
    let window = settings.search_ms(settings.nerve.main_positivity());
    let variances = average.waves.select(Axis(0), rows).var_axis(Axis(0), 1.0);
    let at = largest(
        (0..variances.len()).filter(|&at| window.reaches(average.times_ms[at])),
        |at| variances[at],
    )?;
    let extreme = |sign: f64| largest(rows.iter().copied(), |row| sign * average.waves[(row, at)]);
    Some(Derivation {
        largest_of: rows.len(),
        ..Derivation::new(leads, extreme(1.0)?, extreme(-1.0))
    })
}

impl Examination<'_> {
    pub(super) fn derivations(
        &self,
        average: &Average,
        side: Option<Side>,
        log: &mut Log,
    ) -> Vec<Derivation> {
        let scalp = self.scalp_with_trials(average);
        let strongest = strongest(&self.leads, average, &scalp, &self.settings);
        let mut derivations = self.named_derivations(log);
        if self.settings.derivations.is_empty() {
            derivations = usual(&self.leads, self.settings.nerve, side);
            let shows_cortex = |found: &Derivation| {
                found.level == Level::Cortical && found.wave(&average.waves).is_some()
            };
            if !derivations.iter().any(shows_cortex) {
                derivations.extend(strongest.clone());
            }
        }
        // The largest is judged as such however it was chosen, so that naming it changes no result.
        for derivation in &mut derivations {
            if let Some(strongest) = &strongest
                && strongest.name == derivation.name
            {
                derivation.largest_of = strongest.largest_of;
            }
        }
        if !derivations.is_empty() {
            let names = listed(derivations.iter().map(|found| &found.name));
            log.did(format!("Peaks were measured in {names}."));
        }
        derivations
    }

    fn named_derivations(&self, log: &mut Log) -> Vec<Derivation> {
        let mut derivations: Vec<Derivation> = Vec::new();
        for name in &self.settings.derivations {
            let Ok(derivation) = Derivation::named(&self.leads, name) else {
                let message = format!(
                    "{name} uses a channel that was left out, so no peak was measured in it."
                );
                log.warn(Code::NoPeak, message);
                continue;
            };
            if derivations
                .iter()
                .all(|known| known.name != derivation.name)
            {
                derivations.push(derivation);
            }
        }
        derivations
    }
}
