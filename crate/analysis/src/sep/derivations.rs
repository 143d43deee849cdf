//! The derivations of an SEP: named by the user, found from the usual electrodes, or taken from the field itself.

use ndarray::{Array2, Axis};
use rolandic_common::Code;
use rolandic_common::labels::bare;
use rolandic_common::settings::Interval;
use rolandic_common::text::listed;
use rolandic_recording::Kind;
use rolandic_signal::peaks::{largest, tallest_peak};

use super::electrodes::{Region, Site, electrodes_in, region, site};
use super::montage::{self, Pair};
use super::peaks::LOOK_BEYOND_MS;
use super::{Examination, Level, Nerve, Side};
use crate::log::Log;
use crate::pipeline::Average;

/// One electrode lies clearly in front of another, or above it, from this share of the head's radius.
const CLEARLY_APART: f64 = 0.3;

/// A field is far stronger than another when its variance is this many times as large.
const FAR_STRONGER: f64 = 3.0;

#[derive(Clone, Debug)]
pub struct Derivation {
    pub name: String,
    pub level: Level,
    /// −1 where its electrodes are the other way round, as in Fz-C3', so that N20 is positive.
    pub polarity: f64,
    /// Whether it runs from one hemisphere to the other.
    pub is_across: bool,
    /// The number of pairs of channels among which it shows the largest response; 1 if it was not chosen so.
    pub chosen_among: usize,
    /// The time of a far stronger field just beyond the one that it was chosen by.
    pub stronger_field_ms: Option<f64>,
    pair: Pair,
}

impl Derivation {
    /// Its rows, each with its sign.
    pub fn rows(&self) -> impl Iterator<Item = (usize, f64)> {
        let (active, reference) = self.pair;
        [(active, 1.0)]
            .into_iter()
            .chain(reference.map(|row| (row, -1.0)))
    }

    /// None if one of its channels kept no trial.
    pub fn wave(&self, waves: &Array2<f64>) -> Option<Vec<f64>> {
        let (active, reference) = self.pair;
        let mut wave = waves.row(active).to_owned();
        if let Some(reference) = reference {
            wave -= &waves.row(reference);
        }
        wave.iter()
            .all(|value| value.is_finite())
            .then(|| wave.to_vec())
    }
}

/// An electrode's name and site.
type Electrode = (String, Site);

fn level(active: &Electrode, reference: Option<&Electrode>) -> Level {
    let is_vertebra = ["c2", "c5", "c6", "c7"].contains(&bare(&active.0).as_str());
    match (
        active.1,
        reference.map_or(Site::Scalp, |reference| reference.1),
    ) {
        (Site::Erb, _) => Level::Erb,
        (Site::Neck, _) => Level::Neck,
        (Site::Lumbar, _) => Level::Lumbar,
        (Site::Popliteal, _) => Level::Popliteal,
        (Site::Scalp, Site::Scalp) => Level::Cortical,
        (Site::Scalp, Site::Neck | Site::Indifferent) if is_vertebra => Level::Neck,
        (Site::Scalp | Site::Indifferent, _) => Level::Subcortical,
    }
}

impl Examination<'_> {
    fn electrodes_of(&self, (active, reference): Pair) -> (Electrode, Option<Electrode>) {
        let of_row = |row: usize| {
            let channel = &self.leads.channels[row];
            (channel.name.clone(), site(&channel.name, channel.kind))
        };
        let of_name = |name: String| {
            let site = site(&name, Kind::guess(&name, "uV"));
            (name, site)
        };
        match (reference, electrodes_in(self.leads.name(active))) {
            (None, Some((from, to))) => (of_name(from), Some(of_name(to))),
            _ => (of_row(active), reference.map(of_row)),
        }
    }

    fn derivation(&self, pair: Pair, side: Option<Side>) -> Derivation {
        use Region::{EitherSide, Frontal, OppositeSide, Other, SameSide, Vertex};
        let (active, reference) = self.electrodes_of(pair);
        let names = [Some(pair.0), pair.1].into_iter().flatten();
        let mut derivation = Derivation {
            name: names
                .map(|row| self.leads.name(row))
                .collect::<Vec<_>>()
                .join("-"),
            level: level(&active, reference.as_ref()),
            polarity: 1.0,
            is_across: false,
            chosen_among: 1,
            stronger_field_ms: None,
            pair,
        };
        if derivation.level != Level::Cortical {
            return derivation;
        }
        let from = region(&active.0, side);
        let to = reference.map_or(Other, |reference| region(&reference.0, side));
        let is_lateral = |region: Region| matches!(region, SameSide | OppositeSide | EitherSide);
        derivation.is_across = is_lateral(from) && is_lateral(to);
        match (self.settings.nerve, from, to) {
            (Nerve::Tibial, OppositeSide, Frontal | Other) => derivation.level = Level::Opposite,
            (Nerve::Tibial, OppositeSide, SameSide | Vertex)
            | (Nerve::Median, SameSide | Vertex, OppositeSide)
            | (_, Frontal, Vertex | SameSide | OppositeSide | EitherSide) => {
                derivation.polarity = -1.0
            }
            _ => {}
        }
        derivation
    }

    /// The most positive against the most negative scalp channel, where the variance is largest in the search for the
    /// main cortical positivity.
    fn strongest(&self, average: &Average, side: Option<Side>) -> Option<Derivation> {
        let rows = self.scalp_with_trials(average);
        if rows.len() < 2 {
            return rows
                .first()
                .map(|&only| self.derivation((only, None), side));
        }
        let usual_ms = self
            .settings
            .search_ms(self.settings.nerve.main_positivity());
        let searched_ms = Interval::new(usual_ms.start, usual_ms.end + self.settings.late_ms);
        let variances = average.waves.select(Axis(0), &rows).var_axis(Axis(0), 1.0);
        let times_ms = &average.times_ms;
        let largest_in = |window_ms: Interval| {
            largest(
                (0..times_ms.len()).filter(|&at| window_ms.reaches(times_ms[at])),
                |at| variances[at],
            )
        };
        let mut at = largest_in(searched_ms)?;
        let mut stronger = None;
        if self.settings.late_ms > 0.0 {
            // The end of a long search lies on the flank of later waves.
            at = tallest_peak(&variances.to_vec(), 1.0, |at| {
                searched_ms.reaches(times_ms[at])
            })
            .unwrap_or(at);
        } else {
            let beyond_ms = Interval::new(searched_ms.end, searched_ms.end + LOOK_BEYOND_MS);
            stronger = largest_in(beyond_ms)
                .filter(|&later| variances[later] > FAR_STRONGER * variances[at]);
        }
        let extreme =
            |sign: f64| largest(rows.iter().copied(), |row| sign * average.waves[(row, at)]);
        let mut ends = [extreme(1.0)?, extreme(-1.0)?];

        // The largest field may be another peak's, of the opposite sign. The median nerve's response is read from
        // behind the central sulcus, and the tibial nerve's from the vertex.
        if self.settings.late_ms > 0.0
            && let [Some(active), Some(reference)] = self.leads.directions(&ends)[..]
        {
            let wrong_way = match self.settings.nerve {
                Nerve::Median => active[1] - reference[1],
                Nerve::Tibial => reference[2] - active[2],
            };
            if wrong_way > CLEARLY_APART {
                ends.reverse();
            }
        }
        Some(Derivation {
            chosen_among: rows.len() * (rows.len() - 1) / 2,
            stronger_field_ms: stronger.map(|at| times_ms[at]),
            ..self.derivation((ends[0], Some(ends[1])), side)
        })
    }

    pub(super) fn derivations(
        &self,
        average: &Average,
        side: Option<Side>,
        log: &mut Log,
    ) -> Vec<Derivation> {
        let is_guessed = self.settings.derivations.is_empty();
        let pairs = if is_guessed {
            montage::usual(&self.leads, &self.settings, side)
        } else {
            self.named_pairs(log)
        };
        let mut derivations: Vec<Derivation> = Vec::new();
        for pair in pairs {
            if derivations.iter().all(|known| known.pair != pair) {
                derivations.push(self.derivation(pair, side));
            }
        }

        let shows_cortex = |found: &Derivation| {
            found.level == Level::Cortical && found.wave(&average.waves).is_some()
        };
        if let Some(strongest) = self.strongest(average, side) {
            let is_usual =
                montage::usual(&self.leads, &self.settings, side).contains(&strongest.pair);
            // The largest is judged as such even when it is named, so that a stored result comes out again.
            match derivations
                .iter()
                .position(|found| found.pair == strongest.pair)
            {
                Some(index) if !is_usual => derivations[index] = strongest,
                None if is_guessed && !derivations.iter().any(shows_cortex) => {
                    derivations.push(strongest)
                }
                _ => {}
            }
        }

        if !derivations.is_empty() {
            let names = listed(derivations.iter().map(|found| &found.name));
            log.did(format!("Peaks were measured in {names}."));
        }
        if side.is_none() && derivations.iter().any(|found| found.is_across) {
            let message = "The polarity of a derivation between the hemispheres depends on the side. Set \"Stimulated side\".";
            log.warn(Code::UnconfirmedExamination, message);
        }
        derivations
    }

    fn named_pairs(&self, log: &mut Log) -> Vec<Pair> {
        let labels = self.leads.labels();
        let mut pairs = Vec::new();
        for name in &self.settings.derivations {
            if let Ok(pair) = labels.derivation(name) {
                pairs.push(pair);
            } else {
                let message = format!(
                    "{name} uses a channel that was left out, so no peak was measured in it."
                );
                log.warn(Code::NoPeak, message);
            }
        }
        pairs
    }
}
