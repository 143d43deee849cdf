//! One condition of an examination, limb by limb.

use rolandic_common::{Progress, Result, choices};

use super::coupling::{Antagonists, Coherence, Correlation};
use super::muscle::Muscle;
use super::parts::PartPlan;
use super::reading::{Reader, Role, Source};
use super::sensor::Sensor;
use super::{artefacts, compare};
use crate::Qualifiers;
use crate::log::Log;

choices! {
    pub enum Side {
        Right = "right",
        Left = "left",
    }
}

/// Everything that was recorded under one condition.
pub struct Part {
    pub of: Qualifiers,
    pub condition: Option<String>,
    pub treatment: Option<String>,
    /// The right before the left.
    pub limbs: Vec<Limb>,
    pub both_sides: Option<BothSides>,
}

/// It has a sensor, or muscles, or both.
pub struct Limb {
    pub of: Qualifiers,
    pub side: Side,
    pub sensor: Option<Sensor>,
    pub muscles: Vec<Muscle>,
    pub antagonists: Option<Antagonists>,
    /// Each EEG channel's coherence with the sensor.
    pub eeg: Vec<(Qualifiers, Coherence)>,
}

pub struct BothSides {
    /// Its lag is that of the left.
    pub correlation: Correlation,
    pub asymmetry_percent: Option<f64>,
}

fn sources<'a>(plan: &PartPlan, names: &'a [String]) -> Vec<Source<'a>> {
    plan.sources
        .iter()
        .map(|&(run, span_s)| Source { run, span_s, names })
        .collect()
}

impl Part {
    pub(super) fn measure(
        plan: &PartPlan,
        reader: &mut Reader,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let mut limbs = Vec::new();
        for (index, &side) in Side::ALL.iter().enumerate() {
            let has_both = !reader.settings.right.is_empty() && !reader.settings.left.is_empty();
            let progress = if has_both {
                progress.part(index, 2)
            } else {
                progress
            };
            let limb = Limb::measure(plan, side, reader, log, progress)?;
            if limb.sensor.is_some() || !limb.muscles.is_empty() {
                limbs.push(limb);
            }
        }
        Ok(Self {
            of: plan.of.clone(),
            condition: plan.condition.clone(),
            treatment: plan.treatment.clone(),
            both_sides: BothSides::of(&limbs, &plan.of, log),
            limbs,
        })
    }

    pub fn limb(&self, side: Side) -> Option<&Limb> {
        self.limbs.iter().find(|limb| limb.side == side)
    }
}

impl Limb {
    fn measure(
        plan: &PartPlan,
        side: Side,
        reader: &mut Reader,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let settings = reader.settings;
        let of = plan.of.channel(side.word());
        let (axes, emg) = match side {
            Side::Right => (&settings.right, &settings.right_emg),
            Side::Left => (&settings.left, &settings.left_emg),
        };

        let mut sensor = None;
        if let Some(signal) = reader.read(Role::Sensor, &sources(plan, axes), &of, log)? {
            let proposals =
                artefacts::propose(&signal.stretches, reader, plan.sources[0].0, &of, log);
            sensor = Some(Sensor::measure(
                signal, proposals, reader, &of, log, progress,
            )?);
        }

        let mut muscles = Vec::new();
        for name in emg.chunks(1) {
            if let Some(signal) = reader.read(Role::Muscle, &sources(plan, name), &of, log)? {
                muscles.push(Muscle::measure(
                    signal,
                    sensor.as_ref(),
                    settings,
                    &plan.of,
                    log,
                ));
            }
        }
        let antagonists = match &muscles[..] {
            [flexor, extensor] => Antagonists::of(
                &flexor.rectified.beside(&extensor.rectified),
                settings,
                &of,
                log,
            ),
            _ => None,
        };

        let mut eeg = Vec::new();
        if let Some(sensor) = &sensor {
            for name in settings.eeg.chunks(1) {
                let Some(signal) = reader.read(Role::Eeg, &sources(plan, name), &of, log)? else {
                    continue;
                };
                let of = of.channel(&format!("{} with {side}", signal.names[0]));
                let coherence = Coherence::of(
                    &signal.stretches.beside(&sensor.motion),
                    sensor.peak_hz(),
                    &of,
                    log,
                );
                eeg.extend(coherence.map(|coherence| (of, coherence)));
            }
        }
        Ok(Self {
            of,
            side,
            sensor,
            muscles,
            antagonists,
            eeg,
        })
    }
}

impl BothSides {
    fn of(limbs: &[Limb], of: &Qualifiers, log: &mut Log) -> Option<Self> {
        let [right, left] = limbs else { return None };
        let right = right.sensor.as_ref()?;
        let left = left.sensor.as_ref()?;
        let powers = compare::powers(right, left, of, log);
        Some(Self {
            correlation: Correlation::of(&right.motion.beside(&left.motion)),
            asymmetry_percent: powers
                .map(|(right, left)| 200.0 * (right - left).abs() / (right + left)),
        })
    }
}
