//! The derivations of an SEP: named by the user, found from the usual electrodes, or taken from the field itself.

use ndarray::{Array2, Axis};
use rolandic_common::Result;
use rolandic_common::labels::{Labels, bare, plain};
use rolandic_recording::Kind;
use rolandic_signal::peaks::largest;

use super::SepSettings;
use super::average::Average;
use crate::channels::Selection;

/// The level of the pathway that a derivation looks at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Level {
    Erb,
    Neck,
    Lumbar,
    /// From the scalp to a reference off the head, which picks up the brainstem's far field.
    Subcortical,
    Cortical,
}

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
fn side_of(name: &str) -> Option<&'static str> {
    let name = plain(name).replace(['-', '_', '.'], "");
    let rest = ["erb's", "erb", "ep"]
        .iter()
        .fold(name, |name, site| name.replacen(site, "", 1));
    match rest.as_str() {
        "r" | "rt" | "right" | "2" => Some("right"),
        "l" | "lt" | "left" | "1" => Some("left"),
        _ => None,
    }
}

impl Derivation {
    fn new(selection: &Selection, active: usize, reference: Option<usize>) -> Self {
        let site_of = |row: usize| site(selection.name(row), selection.channels[row].kind);
        let guess = |name: &str| site(name, Kind::guess(name, "uV"));
        let (from, to) = match (reference, electrodes_in(selection.name(active))) {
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
            .map(|row| selection.name(row))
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

    pub fn named(selection: &Selection, name: &str) -> Result<Self> {
        let (active, reference) = selection.labels().derivation(name)?;
        Ok(Self::new(selection, active, reference))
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
pub fn usual(selection: &Selection, nerve: &str, side: Option<&str>) -> Vec<Derivation> {
    let labels: Labels = selection.labels();
    let first = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| labels.find(name).ok().flatten())
    };
    let rows = 0..selection.channels.len();
    let (recorded, single): (Vec<usize>, Vec<usize>) =
        rows.partition(|&row| electrodes_in(selection.name(row)).is_some());
    let at = |level: Level| -> Vec<usize> {
        single
            .iter()
            .copied()
            .filter(|&row| site(selection.name(row), selection.channels[row].kind) == level)
            .collect()
    };
    let front = first(&["Fz", "Fpz'", "Fpz", "AFz"]);
    let (left, right) = (first(&["C3'", "CP3", "C3"]), first(&["C4'", "CP4", "C4"]));
    let neck = at(Level::Neck).first().copied();
    let pair = |active: Option<usize>, reference: Option<usize>| Some((active?, Some(reference?)));

    let mut pairs: Vec<Option<(usize, Option<usize>)>> = Vec::new();
    if nerve == "tibial" {
        pairs.push(
            at(Level::Lumbar)
                .first()
                .map(|&spine| (spine, first(&["IC", "ICc", "Iliac"]))),
        );
        pairs.push(pair(front, neck));
        pairs.push(pair(first(&["Cz'", "CPz", "Cz"]), front));
    } else {
        let is_far = |row: &usize| {
            let name = selection.name(*row);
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
            Some("right") => (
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
    all.map(|(active, reference)| Derivation::new(selection, active, reference))
        .collect()
}

/// The most positive against the most negative scalp channel, where the variance is largest in the search window of
/// the main cortical positivity.
pub fn strongest(
    selection: &Selection,
    average: &Average,
    scalp: &[usize],
    settings: &SepSettings,
) -> Option<Derivation> {
    let rows: Vec<usize> = scalp
        .iter()
        .copied()
        .filter(|&row| average.trials[row] > 0.0)
        .collect();
    if rows.len() < 2 {
        return rows
            .first()
            .map(|&only| Derivation::new(selection, only, None));
    }
    let window = if settings.nerve == "tibial" {
        settings.p37_ms
    } else {
        settings.p30_ms
    };
    let variances = average.waves.select(Axis(0), &rows).var_axis(Axis(0), 1.0);
    let at = largest(
        (0..variances.len()).filter(|&at| window.reaches(average.times_ms[at])),
        |at| variances[at],
    )?;
    let extreme = |sign: f64| largest(rows.iter().copied(), |row| sign * average.waves[(row, at)]);
    Some(Derivation {
        largest_of: rows.len(),
        ..Derivation::new(selection, extreme(1.0)?, extreme(-1.0))
    })
}
