//! One part of an examination, limb by limb.

use rolandic_common::labels::plain;
use rolandic_common::settings::Interval;
use rolandic_common::{Code, Progress, Result};

use super::coupling::{Antagonists, Coherence};
use super::muscle::Muscle;
use super::onsets::{self, Envelope};
use super::pairs::{BothSides, LimbCoupling};
use super::parts::{LimbPlan, PartPlan, Site, Situation, span_of};
use super::reading::{Reader, Role, Source};
use super::row::Row;
use super::sensor::Sensor;
use super::settings::FrequencyMethod;
use super::{artefacts, vocabulary};
use crate::Qualifiers;
use crate::log::Log;

/// The Record screen's marker.
const BALLISTIC_CUE: &str = "Cue/ballistic";
/// Flexor and extensor are compared within this of the tremor, since at its harmonic alternating bursts coincide.
const PATTERN_REACH_HZ: f64 = 1.0;
/// A shorter pause is no more than the time that taking up a posture needs.
const REEMERGENT_S: f64 = 2.0;
/// It also has to be this many times longer than any later lapse of the tremor.
const PAUSE_OVER_LAPSE: f64 = 2.0;

/// Everything that was recorded in one situation.
pub struct Part {
    pub of: Qualifiers,
    pub situation: Situation,
    /// Hands first, and the right before the left.
    pub limbs: Vec<Limb>,
    pub both_sides: Option<BothSides>,
    pub couplings: Vec<LimbCoupling>,
}

/// It has a sensor, or muscles, or both.
pub struct Limb {
    pub of: Qualifiers,
    pub site: Site,
    pub sensor: Option<Sensor>,
    pub muscles: Vec<Muscle>,
    pub antagonists: Option<Antagonists>,
    /// Each EEG channel's coherence with the sensor.
    pub eeg: Vec<(Qualifiers, Coherence)>,
    /// From the start of a posture until its tremor.
    pub pause_s: Option<f64>,
    /// Whether that pause is more than the tremor's own waxing and waning.
    is_reemergent: bool,
    /// 0 if flexor and extensor are not active together before the tremor. None if no onset was recorded.
    pub coactivation_lead_ms: Option<f64>,
    /// Whether it taps or moves on cue.
    pub is_mover: bool,
    /// Each a file and its span.
    pub(super) sources: Vec<(usize, Option<Interval>)>,
    /// The cues for a quick movement, in the time of its signals.
    pub(super) cues_s: Vec<f64>,
}

impl Part {
    pub(super) fn measure(
        plan: &PartPlan,
        reader: &mut Reader,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let mut limbs = Vec::new();
        for (index, limb) in plan.limbs.iter().enumerate() {
            let limb = Limb::measure(
                limb,
                plan,
                reader,
                log,
                progress.part(index, plan.limbs.len()),
            )?;
            if limb.sensor.is_some() || !limb.muscles.is_empty() {
                limbs.push(limb);
            }
        }
        Ok(Self {
            of: plan.of.clone(),
            situation: plan.situation.clone(),
            limbs,
            both_sides: None,
            couplings: Vec::new(),
        })
    }

    pub fn limb(&self, site: &Site) -> Option<&Limb> {
        self.limbs.iter().find(|limb| limb.site == *site)
    }

    /// A warning begins with its limb's channel, which is `right` also where the side is not stated. And a hand that
    /// turned out to do the task needs no warning about its rhythm.
    pub(super) fn mend_warnings(&self, log: &mut Log) {
        const OF_RHYTHM: [Code; 3] = [
            Code::NoPeriod,
            Code::PeakAtEdge,
            Code::FrequencyDisagreement,
        ];
        for limb in &self.limbs {
            let subject = format!("{}: ", log.subject(&limb.of));
            if limb.is_mover {
                log.warnings.retain(|warning| {
                    !(OF_RHYTHM.contains(&warning.code) && warning.message.starts_with(&subject))
                });
            }
            if limb.site.lacks_side {
                let mended = log.subject(&self.of.channel(&limb.site.title));
                for warning in &mut log.warnings {
                    if let Some(text) = warning.message.strip_prefix(&subject) {
                        warning.message = format!("{mended}: {text}");
                    }
                }
            }
        }
    }

    /// Whether the patient had a task, so that it is read against the posture and not by itself.
    pub fn is_task(&self) -> bool {
        self.situation.condition_is(vocabulary::is_task)
    }
}

/// The channels that `names` picks from each row, for the rows that have any.
fn sources<'a>(
    plan: &LimbPlan<'a>,
    reader: &Reader,
    names: impl Fn(&'a Row) -> &'a [String],
) -> Vec<Source<'a>> {
    let source = |&row: &&'a Row| Source {
        run: row.run,
        first_run: plan.rows[0].run,
        span_s: span_of(row, reader.settings.range_s),
        names: names(row),
    };
    plan.rows
        .iter()
        .map(source)
        .filter(|source| !source.names.is_empty())
        .collect()
}

/// A muscle's name, after that of its limb if another limb has a muscle of the same name.
fn muscle_channel(name: &str, plan: &LimbPlan, part: &PartPlan) -> String {
    let others = part.limbs.iter().filter(|other| other.site != plan.site);
    let mut their_names = others
        .flat_map(|other| &other.rows)
        .flat_map(|row| &row.muscles);
    if their_names.any(|other| other == name) {
        return format!("{}: {name}", plan.site.channel);
    }
    name.into()
}

impl Limb {
    fn measure(
        plan: &LimbPlan,
        part: &PartPlan,
        reader: &mut Reader,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let settings = reader.settings;
        let of = part.of.channel(&plan.site.channel);
        let mut limb = Self {
            of: of.clone(),
            site: plan.site.clone(),
            sensor: None,
            muscles: Vec::new(),
            antagonists: None,
            eeg: Vec::new(),
            pause_s: None,
            is_reemergent: false,
            coactivation_lead_ms: None,
            is_mover: false,
            sources: plan
                .rows
                .iter()
                .map(|row| (row.run, span_of(row, settings.range_s)))
                .collect(),
            cues_s: Vec::new(),
        };

        if let Some(signal) = reader.read(
            Role::Sensor,
            &sources(plan, reader, |row| &row.sensor),
            &of,
            log,
        )? {
            // Taps and quick movements are asked for, and no artefacts.
            let mut proposals = Vec::new();
            if !part.situation.condition_is(vocabulary::has_mover) {
                proposals =
                    artefacts::propose(&signal.stretches, reader, plan.rows[0].run, &of, log);
            }
            limb.sensor = Some(Sensor {
                proposals,
                ..Sensor::measure(signal, reader, &of, log, progress)?
            });
        }

        let mut has_antagonists = false;
        let most_muscles = plan
            .rows
            .iter()
            .map(|row| row.muscles.len())
            .max()
            .unwrap_or(0);
        for index in 0..most_muscles {
            let sources = sources(plan, reader, |row| {
                row.muscles.get(index..=index).unwrap_or_default()
            });
            if let Some(signal) = reader.read(Role::Muscle, &sources, &of, log)? {
                let of = of.channel(&muscle_channel(&signal.names[0], plan, part));
                limb.muscles.push(Muscle::measure(
                    signal,
                    limb.sensor.as_ref(),
                    reader,
                    of,
                    log,
                ));
            }
            // They are the first two that were named, and no others take their place.
            has_antagonists |= index == 1 && limb.muscles.len() == 2;
        }
        if has_antagonists {
            limb.compare_antagonists(reader, log);
        }
        limb.couple_eeg(plan, reader, log)?;
        limb.time_onsets(plan, &part.situation, has_antagonists, reader, log);
        if part.situation.condition.as_deref() == Some(vocabulary::BALLISTIC) {
            limb.cues_s = limb.find_cues(reader);
        }
        Ok(limb)
    }

    pub fn tremor(&self) -> Option<&super::Tremor> {
        self.sensor.as_ref()?.tremor()
    }

    /// The pause of a tremor that comes back only a while after a posture is taken up.
    pub fn reemerges_after_s(&self) -> Option<f64> {
        self.pause_s.filter(|_| self.is_reemergent)
    }

    /// Of the sensor's tremor, or else of the muscles' bursts.
    pub(super) fn rhythm_hz(&self) -> Option<f64> {
        let of_muscles = || self.muscles.iter().find_map(Muscle::burst_hz);
        self.tremor()
            .map(|tremor| tremor.frequency_hz)
            .or_else(of_muscles)
    }

    fn compare_antagonists(&mut self, reader: &Reader, log: &mut Log) {
        let settings = reader.settings;
        let band_hz = match self
            .rhythm_hz()
            .filter(|_| settings.frequency_method == FrequencyMethod::Episodes)
        {
            Some(hz) => Interval::new(hz - PATTERN_REACH_HZ, hz + PATTERN_REACH_HZ),
            None => reader.power_hz,
        };
        let pair = self.muscles[0].rectified.beside(&self.muscles[1].rectified);
        self.antagonists = Antagonists::of(&pair, band_hz, settings.block_s, &self.of, log);
    }

    fn couple_eeg(&mut self, plan: &LimbPlan, reader: &mut Reader, log: &mut Log) -> Result<()> {
        let Some(sensor) = &self.sensor else {
            return Ok(());
        };
        for name in reader.settings.eeg.chunks(1) {
            let Some(signal) =
                reader.read(Role::Eeg, &sources(plan, reader, |_| name), &self.of, log)?
            else {
                continue;
            };
            let of = self
                .of
                .channel(&format!("{} with {}", signal.names[0], self.site.channel));
            let coherence = Coherence::of(
                &signal.stretches.beside(&sensor.motion),
                sensor.coupling_hz(),
                &of,
                log,
            );
            self.eeg.extend(coherence.map(|coherence| (of, coherence)));
        }
        Ok(())
    }

    fn time_onsets(
        &mut self,
        plan: &LimbPlan,
        situation: &Situation,
        has_antagonists: bool,
        reader: &Reader,
        log: &mut Log,
    ) {
        let is_posture = situation
            .condition_is(|name| name == vocabulary::POSTURE || vocabulary::is_loaded(name));
        let Some(sensor) = self
            .sensor
            .as_ref()
            .filter(|_| is_posture || has_antagonists)
        else {
            return;
        };
        let Some(tremor) = sensor.tremor() else {
            return;
        };
        let spells = Envelope::of(&sensor.motion, tremor.frequency_hz).spells(tremor);
        if is_posture {
            let posture_s = |row: &&Row| {
                let span_s = row
                    .marked_s
                    .unwrap_or(Interval::new(0.0, reader.runs[row.run].duration_s()));
                let offset_s = reader.offset_s(plan.rows[0].run, row.run);
                Interval::new(offset_s + span_s.start, offset_s + span_s.end)
            };
            let postures_s: Vec<Interval> = plan.rows.iter().map(posture_s).collect();
            self.pause_s =
                onsets::pause_s(&sensor.motion, &spells, &postures_s, reader.settings.skip_s);
            let least_s =
                REEMERGENT_S.max(PAUSE_OVER_LAPSE * onsets::longest_lapse_s(&spells, &postures_s));
            self.is_reemergent = self.pause_s.is_some_and(|pause_s| pause_s >= least_s);
        }
        if has_antagonists {
            let pair = self.muscles[0].rectified.beside(&self.muscles[1].rectified);
            self.coactivation_lead_ms = onsets::coactivation_lead_ms(&pair, &spells);
        }
        if self.pause_s.is_some() || self.coactivation_lead_ms.is_some() {
            log.did("A tremor sets in when its envelope stays above half its median in the episodes for three cycles.");
        }
    }

    fn find_cues(&self, reader: &Reader) -> Vec<f64> {
        let wanted = &reader.settings.ballistic_cue;
        let is_cue = |label: &str| {
            let untyped = label.split_once('/').map_or(label, |(_, name)| name);
            let is_wanted = |name: &String| {
                [label, untyped]
                    .iter()
                    .any(|label| plain(label) == plain(name))
            };
            wanted.iter().any(is_wanted) || wanted.is_empty() && label == BALLISTIC_CUE
        };
        let mut cues_s = Vec::new();
        for &(run, span_s) in &self.sources {
            let offset_s = reader.offset_s(self.sources[0].0, run);
            let events = reader.events[run].list.iter();
            let cues = events.filter(|event| {
                is_cue(&event.label) && span_s.is_none_or(|span| span.holds(event.onset_s))
            });
            cues_s.extend(cues.map(|cue| offset_s + cue.onset_s));
        }
        cues_s
    }
}
