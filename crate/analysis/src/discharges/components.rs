//! From the joined matches to the components that account for the discharge, and their dipoles.

use ndarray::{Array1, Array2, Axis, concatenate, s};
use rolandic_common::text::{brief, counted, significant};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_head::Point;
use rolandic_recording::Recording;
use rolandic_signal::ica::{Options, infomax};
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::Welch;

use super::search::{Eeg, Match};
use super::{DischargeSettings, artefacts};
use crate::Qualifiers;
use crate::outcome::Findings;
use crate::sources::{Anatomy, Localiser};

const FEWEST_MATCHES: usize = 5;

pub struct Component {
    /// For each channel, the µV for one unit of activity.
    map: Array1<f64>,
    /// Matches by samples.
    activity: Array2<f64>,
    /// The same within 100 ms of each match's middle, joined.
    core: Array1<f64>,
}

/// The components from the largest PVAF down, and the data within 100 ms of the matches' middles.
pub struct Decomposed {
    components: Vec<Component>,
    core: Array2<f64>,
}

/// The percentage of the variance of `data` that `components` account for together.
fn pvaf<'a>(data: &Array2<f64>, components: impl IntoIterator<Item = &'a Component>) -> f64 {
    let mut rest = data.clone();
    for component in components {
        rest.rows_mut()
            .into_iter()
            .zip(&component.map)
            .for_each(|(mut row, weight)| row.scaled_add(-weight, &component.core));
    }
    100.0 * (1.0 - rest.var(0.0) / data.var(0.0))
}

fn joined(parts: &[Array2<f64>]) -> Array2<f64> {
    concatenate(
        Axis(1),
        &parts.iter().map(|part| part.view()).collect::<Vec<_>>(),
    )
    .unwrap_or_default()
}

pub fn decompose(
    recording: &Recording,
    eeg: &Eeg,
    matches: &[Match],
    settings: &DischargeSettings,
    findings: &mut Findings,
    progress: Progress,
) -> Result<Decomposed> {
    let on_matches = settings.ica_on == "matches";
    if matches.len() < if on_matches { FEWEST_MATCHES } else { 1 } {
        let message = format!(
            "ICA needs at least {FEWEST_MATCHES} matches, and there are {}. Lower the threshold, or mark a clearer discharge.",
            matches.len()
        );
        return Err(Error::new(Code::TooFewMatches, message));
    }
    let windows: Vec<Array2<f64>> = matches
        .iter()
        .map(|found| eeg.window(found.place))
        .collect();
    let whole = eeg.stretches.iter().map(|(_, stretch)| {
        Array2::from_shape_fn((stretch.rows.len(), stretch.len()), |(row, at)| {
            stretch.rows[row][at]
        })
    });
    let mut data = if on_matches {
        joined(&windows)
    } else {
        joined(&whole.collect::<Vec<_>>())
    };
    data -= &(data.sum_axis(Axis(1)) / data.ncols() as f64).insert_axis(Axis(1));

    let supported = (data.ncols() as f64 / 2.0).sqrt() as usize;
    let options = Options {
        most_components: settings
            .components
            .map_or(supported, |count| count as usize),
        extended: settings.extended,
        tolerance: 1e-7,
        most_iterations: settings.max_iterations as usize,
        seed: settings.seed,
    };
    let inputs = (
        format!("{options:?} {}", data.nrows()),
        data.iter().map(|value| value.to_bits()).collect::<Vec<_>>(),
    );
    let found = recording.reused(inputs, 2 * data.nrows().pow(2), || {
        let found = infomax(&data, options, |share| {
            progress.report((100.0 * share) as u64, 100).is_ok()
        });
        progress.report(1, 1)?;
        found.ok_or_else(|| {
            Error::new(
                Code::FlatChannel,
                "The matches hold no signal to decompose.",
            )
        })
    })?;
    if !found.converged {
        let message = format!(
            "ICA did not converge in {}, so no component is given. Raise max_iterations, ask for fewer components, or try another seed.",
            counted(found.iterations, "step")
        );
        return Err(Error::new(Code::NoConvergence, message));
    }
    let count = found.unmixing.nrows();
    findings.measure("components", Qualifiers::NONE, count as f64, "");
    if data.ncols() < 5 * count * count {
        let reduced = if count < found.rank {
            format!(" The rank of {} was reduced for that reason.", found.rank)
        } else {
            String::new()
        };
        let message = format!(
            "{} samples are few for {count} components, which may change with the matches.{reduced}",
            data.ncols()
        );
        findings.warn(Code::FewMatches, message);
    }
    let middle = eeg.core();
    let core = joined(
        &windows
            .iter()
            .map(|window| window.select(Axis(1), &middle))
            .collect::<Vec<_>>(),
    );
    let (all, cores) = (
        found.unmixing.dot(&joined(&windows)),
        found.unmixing.dot(&core),
    );
    let component = |index: usize| {
        let activity = Array2::from_shape_fn((matches.len(), eeg.length), |(row, at)| {
            all[(index, row * eeg.length + at)]
        });
        let component = Component {
            map: found.mixing.column(index).to_owned(),
            activity,
            core: cores.row(index).to_owned(),
        };
        (pvaf(&core, [&component]), component)
    };
    let mut ranked: Vec<_> = (0..count).map(component).collect();
    ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
    Ok(Decomposed {
        components: ranked.into_iter().map(|ranked| ranked.1).collect(),
        core,
    })
}

/// What is known of the head.
pub struct Head<'a> {
    pub names: &'a [&'a str],
    pub directions: &'a [Option<Point>],
    pub localiser: Option<Localiser>,
    pub anatomy: &'a Anatomy,
}

impl Component {
    /// Adds its curves. Gives its map in µV at its peak, and why it may be an artefact.
    fn describe(
        &self,
        eeg: &Eeg,
        head: &Head,
        of: &Qualifiers,
        findings: &mut Findings,
    ) -> (Vec<f64>, Option<&'static str>) {
        let average = self.activity.sum_axis(Axis(0)) / self.activity.nrows() as f64;
        let peak = average[largest(eeg.core(), |at| average[at].abs()).unwrap_or(0)];
        let map = (&self.map * peak).to_vec();
        let loudest = self.map[largest(0..map.len(), |row| map[row].abs()).unwrap_or(0)];
        findings.curve(
            "component_average",
            of,
            (&eeg.times_ms(), "ms"),
            (&(&average * loudest).to_vec(), "uV"),
        );
        for (name, &value) in head.names.iter().zip(&map) {
            findings.curve(
                "component_map",
                &of.channel(name),
                (&[0.0], ""),
                (&[value], "uV"),
            );
        }
        let trials: Vec<Vec<f64>> = (0..self.activity.nrows())
            .map(|row| (&self.activity.slice(s![row, ..]) * loudest).to_vec())
            .collect();
        let spectrum = Welch::new(eeg.length, eeg.length, eeg.rate_hz)
            .spectrum(trials.iter().map(|trial| &trial[..]));
        let reason = spectrum.and_then(|spectrum| {
            let bins = spectrum.bins(1.0, 80.0);
            let hz: Vec<f64> = bins.clone().map(|bin| spectrum.hz(bin)).collect();
            findings.curve(
                "component_spectrum",
                of,
                (&hz, "Hz"),
                (&spectrum.density[bins], "uV^2/Hz"),
            );
            artefacts::reason(
                &map,
                head.directions,
                &spectrum,
                average.var(0.0) / self.activity.var(0.0),
            )
        });
        (map, reason)
    }
}

impl Decomposed {
    /// Tells this decomposition from any other, so that a decision on component 3 is not applied to a new third.
    pub fn signature(&self) -> String {
        self.components
            .iter()
            .take(3)
            .map(|component| significant(pvaf(&self.core, [component]), 4))
            .collect::<Vec<_>>()
            .join(" ")
    }

    /// Takes components by falling PVAF, passing over the excluded ones, until together they reach the target.
    pub fn choose(
        &self,
        eeg: &Eeg,
        head: &Head,
        settings: &DischargeSettings,
        findings: &mut Findings,
    ) -> Result<()> {
        if let Some(number) = settings
            .exclude
            .iter()
            .chain(&settings.include)
            .find(|&&number| number == 0 || number as usize > self.components.len())
        {
            return Err(Error::setting(
                "exclude",
                format!(
                    "or include names component {number}, but they run from 1 to {}.",
                    self.components.len()
                ),
            ));
        }
        let (mut taken, mut joint, mut sum): (Vec<&Component>, f64, f64) = Default::default();
        for (index, component) in self.components.iter().enumerate() {
            let (of, number, share) = (
                Qualifiers::NONE.component(index),
                index as u32 + 1,
                pvaf(&self.core, [component]),
            );
            findings.measure("pvaf", &of, share, "%");
            let (map, artefact) = component.describe(eeg, head, &of, findings);
            let misfit = head
                .localiser
                .as_ref()
                .and_then(|localiser| localiser.locate(&map, head.anatomy, &of, findings).err());
            artefact
                .into_iter()
                .for_each(|reason| findings.labelled("artefact", &of, 1.0, "", reason));
            let artefact = artefact.filter(|_| !settings.include.contains(&number));
            let excluded = settings
                .exclude
                .contains(&number)
                .then_some("your decision")
                .or(artefact)
                .map(String::from)
                .or(misfit);
            let with_it = pvaf(&self.core, taken.iter().copied().chain([component]));
            // A component that adds under half a percent is no source of the discharge, however far off the target is.
            let is_taken = excluded.is_none()
                && joint <= settings.target_pvaf
                && share > 0.0
                && with_it > joint + 0.5;
            excluded
                .into_iter()
                .for_each(|reason| findings.labelled("excluded", &of, 1.0, "", reason));
            findings.measure("selected", &of, f64::from(is_taken), "");
            if is_taken {
                taken.push(component);
                (joint, sum) = (with_it, sum + share);
            }
        }
        findings.measure("sources", Qualifiers::NONE, taken.len() as f64, "");
        findings.measure("joint_pvaf", Qualifiers::NONE, joint, "%");
        findings.measure("summed_pvaf", Qualifiers::NONE, sum, "%");
        if joint <= settings.target_pvaf {
            let message = format!(
                "The accepted components account for {joint:.0}% of the variance, short of {}%. The rest lies in components that are excluded or very small.",
                brief(settings.target_pvaf)
            );
            findings.warn(Code::PvafShort, message);
        }
        Ok(())
    }
}
