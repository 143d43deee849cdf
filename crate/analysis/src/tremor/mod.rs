//! Tremor by accelerometry and surface EMG (Kovács 2008).

mod compare;
mod coupling;
mod course;
mod muscle;
mod parts;
mod roles;
mod sensor;
mod settings;

use rolandic_common::settings::{Declared, Interval};
use rolandic_common::text::{brief, capitalised, counted, significant};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Events, Kind, Recording};
use rolandic_signal::filter::HIGHEST_EDGE;
use rolandic_signal::moments::moving_mean;
use rolandic_signal::spectrum::Spectrum;

use self::muscle::Muscle;
use self::parts::{Loaded, Part};
use self::sensor::Sensor;
pub use self::sensor::{AGREEMENT_HZ, DOMINANT_SHARE};
pub use self::settings::TremorSettings;
use crate::catalogue::Job;
use crate::cleaning::Cleaning;
use crate::outcome::Findings;
use crate::signals::Signal;
use crate::{Analysis, Qualifiers};

pub const ANALYSIS: Analysis = Analysis {
    takes: crate::Takes::Runs,
    kind: "tremor",
    title: "Tremor",
    citation: THESIS,
    presets: settings::PRESETS,
    fields: TremorSettings::fields,
    label,
    obstacle,
    live: Some(crate::Live {
        label: "Tremor, the last 30 s",
        takes_all: false,
    }),
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Tremor),
};

pub type TremorResult = crate::legacy::Legacy;

pub(crate) const THESIS: &str = "Kovács N (2008). Electrophysiological investigations in neurosurgically treated movement disorders. PhD thesis, University of Pécs.";

/// The band in which tremor is sought.
pub const LOW_HZ: f64 = 3.0;
pub const HIGH_HZ: f64 = 15.0;
const SHOWN_HZ: f64 = 20.0;
const MILLI_G: &str = "milli-g";
/// The length of the close view of each signal.
const DETAIL_S: f64 = 2.0;

fn obstacle(recording: &Recording, _: &Events) -> Option<&'static str> {
    (roles::candidates(recording).is_empty() && recording.of_kind(Kind::Emg).is_empty())
        .then_some("It needs a motion sensor or EMG.")
}

struct Hand {
    side: &'static str,
    sensor: Option<Sensor>,
    muscles: Vec<Muscle>,
}

struct Analysed<'a> {
    part: &'a Part,
    /// The right, and then the left.
    hands: Vec<Hand>,
}

struct Examination<'a> {
    files: &'a [&'a Recording],
    settings: TremorSettings,
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut settings = TremorSettings::read(job.settings)?;
    roles::guess(job.runs[0], &mut settings, findings);
    check_roles(job.runs[0], &settings)?;
    let parts = parts::plan(job.runs, &mut settings)?;
    findings.used(&settings);
    let (examination, mut failures, mut analysed) = (
        Examination {
            files: job.runs,
            settings,
        },
        Vec::new(),
        Vec::new(),
    );
    for (index, part) in parts.iter().enumerate() {
        analysed.push(examination.part(
            part,
            &mut failures,
            findings,
            job.progress.part(index, parts.len()),
        )?);
    }
    if findings.measures.is_empty() {
        let nothing = || {
            Error::new(
                Code::NoChannels,
                "Every sensor and muscle is flat or marked as bad. Check the channels on the traces.",
            )
        };
        return Err(failures.into_iter().next().unwrap_or_else(nothing));
    }
    compare::parts(&analysed, &examination.settings, findings);
    Ok(())
}

fn check_roles(recording: &Recording, settings: &TremorSettings) -> Result<()> {
    let roles = [
        ("right", &settings.right, 3),
        ("left", &settings.left, 3),
        ("right_emg", &settings.right_emg, 2),
        ("left_emg", &settings.left_emg, 2),
    ];
    let (labels, mut taken) = (recording.labels(), Vec::new());
    for (key, names, most) in roles {
        if names.len() > most {
            return Err(Error::setting(
                key,
                format!("names {} channels, and takes at most {most}.", names.len()),
            ));
        }
        for name in names {
            if taken.contains(&labels.require(name)?) {
                return Err(Error::setting(
                    key,
                    format!("names {name}, which has a role already. Give each channel one."),
                ));
            }
            taken.push(labels.require(name)?);
        }
    }
    if taken.is_empty() {
        return Err(Error::new(
            Code::NoChannels,
            "No channel is named as a motion sensor or a muscle. Give them their roles in right, left, right_emg or left_emg.",
        ));
    }
    if !settings.band_hz.covers(&Interval::new(LOW_HZ, HIGH_HZ)) {
        return Err(Error::setting(
            "band_hz",
            "has to pass all of 3 to 15 Hz, where tremor is sought.",
        ));
    }
    Ok(())
}

fn too_slow(what: &str, rate_hz: f64, edge_hz: f64) -> Error {
    let [rate, needed] = [rate_hz, (edge_hz / HIGHEST_EDGE).ceil()].map(brief);
    Error::new(
        Code::RateTooLow,
        format!(
            "{what} is sampled at {rate} Hz, and needs at least {needed} Hz. Record at a higher rate."
        ),
    )
}

impl Examination<'_> {
    /// A sensor or a muscle that cannot be analysed gives a warning, and the others go on.
    fn part<'a>(
        &self,
        part: &'a Part,
        failures: &mut Vec<Error>,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<Analysed<'a>> {
        let settings = &self.settings;
        let sides = [
            ("right", &settings.right, &settings.right_emg),
            ("left", &settings.left, &settings.left_emg),
        ];
        let mut hands = Vec::new();
        for (index, (side, axes, emg)) in sides.into_iter().enumerate() {
            let of = &part.of.channel(side);
            let mut spare = |error: Error, findings: &mut Findings| {
                if ![Code::RateTooLow, Code::TooShort].contains(&error.code) {
                    return Err(error);
                }
                findings.warn_of(of, error.code, &error.message);
                failures.push(error);
                Ok(())
            };
            let progress = if settings.right.is_empty() || settings.left.is_empty() {
                progress
            } else {
                progress.part(index, 2)
            };
            let sensor = self
                .sensor(part, axes, of, findings, progress)
                .or_else(|error| spare(error, findings).map(|()| None))?;
            let mut muscles = Vec::new();
            for name in self.usable(emg)? {
                muscles.extend(
                    self.muscle(part, &name, findings)
                        .or_else(|error| spare(error, findings).map(|()| None))?,
                );
            }
            hands.push(Hand {
                side,
                sensor,
                muscles,
            });
        }
        for hand in &hands {
            self.couple(part, hand, findings)?;
        }
        if let [Some(right), Some(left)] = [0, 1].map(|side| hands[side].sensor.as_ref()) {
            coupling::add_correlation(
                "left_right_correlation",
                &right.motion.beside(&left.motion),
                &part.of,
                findings,
            );
            let powers =
                ["right", "left"].map(|side| findings.value("total_power", &part.of.channel(side)));
            if let ([Some(right), Some(left)], true) =
                (powers, compare::alike(right, left, &part.of, findings))
            {
                findings.measure(
                    "asymmetry_index",
                    &part.of,
                    200.0 * (right - left).abs() / (right + left),
                    "%",
                );
            }
        }
        Ok(Analysed { part, hands })
    }

    /// `names` as the first file has them, without those that are marked as bad.
    fn usable(&self, names: &[String]) -> Result<Vec<String>> {
        let labels = self.files[0].labels();
        let bad = self
            .settings
            .bad_channels
            .iter()
            .map(|name| labels.find(name))
            .collect::<Result<Vec<_>>>()?;
        let indices = names
            .iter()
            .map(|name| labels.require(name))
            .collect::<Result<Vec<_>>>()?;
        Ok(indices
            .into_iter()
            .filter(|&index| !bad.contains(&Some(index)))
            .map(|index| self.files[0].channels()[index].name.clone())
            .collect())
    }

    /// Drops the flat channels. None if that leaves none.
    fn sound(
        mut loaded: Loaded,
        names: &[String],
        part: &Part,
        findings: &mut Findings,
    ) -> Option<Loaded> {
        for (row, name) in names.iter().enumerate().rev() {
            if loaded.flat[row] {
                findings.warn_of(
                    &part.of,
                    Code::FlatChannel,
                    format!("{name} is flat, and is left out."),
                );
                loaded
                    .signal
                    .stretches
                    .iter_mut()
                    .for_each(|stretch| drop(stretch.rows.remove(row)));
            } else if let Some(share) = loaded.clipped[row] {
                let message = format!(
                    "{name} is clipped in {}% of its samples. Its size is then too small, and it gains harmonics.",
                    significant(100.0 * share, 2)
                );
                findings.warn_of(&part.of, Code::Clipping, message);
            }
        }
        loaded.flat.contains(&false).then_some(loaded)
    }

    fn sensor(
        &self,
        part: &Part,
        axes: &[String],
        of: &Qualifiers,
        findings: &mut Findings,
        progress: Progress,
    ) -> Result<Option<Sensor>> {
        let (settings, names) = (&self.settings, self.usable(axes)?);
        if names.is_empty() {
            return Ok(None);
        }
        let cleaning = |rate_hz: f64| {
            let cleaning = Cleaning::band_pass(settings.band_hz, settings.causal, rate_hz);
            cleaning
                .filter(|_| HIGHEST_EDGE * rate_hz >= HIGH_HZ)
                .ok_or_else(|| too_slow("The sensor", rate_hz, HIGH_HZ))
        };
        let remove_level = |row: &mut [f64], rate_hz: f64| {
            moving_mean(row, rate_hz.round() as usize)
                .into_iter()
                .zip(row)
                .for_each(|(level, value)| *value -= level);
        };
        let loaded = part.load(self.files, &names, settings, cleaning, remove_level)?;
        let Some(Loaded { signal, unit, .. }) = Self::sound(loaded, &names, part, findings) else {
            return Ok(None);
        };
        let (factor, unit) = roles::milli_g_in(&unit)
            .or(settings.calibration)
            .map_or((1.0, unit.as_str()), |factor| (factor, MILLI_G));
        let signal = signal.changed(|row| row.iter_mut().for_each(|value| *value *= factor));
        self.propose(part, &signal, of, findings);
        Sensor::measure(
            self.files[0],
            &signal,
            unit,
            settings,
            of,
            findings,
            progress,
        )
        .map(Some)
    }

    /// Adds `proposed_artefact` for each suspect span: its length, at its start within its own file.
    fn propose(&self, part: &Part, axes: &Signal, of: &Qualifiers, findings: &mut Findings) {
        let spans = course::proposed_artefacts(axes);
        for span in &spans {
            let (mut file, mut start_s) = (part.sources[0].0, span.start);
            while file + 1 < self.files.len() && start_s >= self.files[file].duration_s() {
                (file, start_s) = (file + 1, start_s - self.files[file].duration_s());
            }
            let of = if self.files.len() > 1 {
                of.run(file)
            } else {
                of.clone()
            };
            findings.measure(
                "proposed_artefact",
                &of.at(start_s),
                span.end - span.start,
                "s",
            );
        }
        if !spans.is_empty() {
            let message = format!(
                "Movement or a knock is suspected in {}. A span counts until it is accepted (bad_spans_s).",
                counted(spans.len(), "span")
            );
            findings.warn_of(of, Code::PossibleArtefacts, message);
        }
    }

    fn muscle(
        &self,
        part: &Part,
        name: &String,
        findings: &mut Findings,
    ) -> Result<Option<Muscle>> {
        let (settings, names) = (&self.settings, std::slice::from_ref(name));
        // Below this, too little of a muscle's activity is left in the band.
        let least_hz = settings.emg_band_hz.start.max(20.0) + 20.0;
        let cleaning = |rate_hz: f64| {
            let cleaning = Cleaning::band_pass(settings.emg_band_hz, settings.causal, rate_hz);
            cleaning
                .filter(|_| HIGHEST_EDGE * rate_hz >= least_hz)
                .ok_or_else(|| too_slow(name, rate_hz, least_hz))
        };
        let loaded = Self::sound(
            part.load(self.files, names, settings, cleaning, |_, _| {})?,
            names,
            part,
            findings,
        );
        Ok(loaded.map(|loaded| {
            Muscle::measure(
                loaded.signal,
                name,
                &loaded.unit,
                settings,
                &part.of,
                findings,
            )
        }))
    }

    fn couple(&self, part: &Part, hand: &Hand, findings: &mut Findings) -> Result<()> {
        let of = &part.of.channel(hand.side);
        if let [flexor, extensor] = &hand.muscles[..] {
            coupling::add_antagonists(
                &flexor.rectified.beside(&extensor.rectified),
                &self.settings,
                of,
                findings,
            );
        }
        let Some(Sensor { motion, .. }) = &hand.sensor else {
            return Ok(());
        };
        let tremor_hz = findings.value("frequency_spectrum", of);
        for muscle in &hand.muscles {
            let (pair, of) = (muscle.rectified.beside(motion), &of.channel(&muscle.name));
            coupling::add_correlation("emg_correlation", &pair, of, findings);
            coupling::add_coherence("emg_coherence", &pair, tremor_hz, of, findings);
        }
        for name in self.usable(&self.settings.eeg)? {
            let cleaning =
                |rate_hz: f64| Cleaning::eeg(rate_hz).ok_or_else(|| too_slow(&name, rate_hz, 35.0));
            let names = std::slice::from_ref(&name);
            if let Some(eeg) = Self::sound(
                part.load(self.files, names, &self.settings, cleaning, |_, _| {})?,
                names,
                part,
                findings,
            ) {
                let of = &of.channel(&format!("{name} with {}", hand.side));
                coupling::add_coherence(
                    "eeg_coherence",
                    &eeg.signal.beside(motion),
                    tremor_hz,
                    of,
                    findings,
                );
            }
        }
        Ok(())
    }
}

fn squared(unit: &str) -> String {
    match unit {
        "" => String::new(),
        _ if unit.contains(['/', '^']) => format!("({unit})^2"),
        _ => format!("{unit}^2"),
    }
}

fn add_spectrum(
    name: &str,
    spectrum: &Spectrum,
    unit: &str,
    of: &Qualifiers,
    findings: &mut Findings,
) {
    let bins = spectrum.bins(1.0, SHOWN_HZ);
    let hz: Vec<f64> = bins.clone().map(|bin| spectrum.hz(bin)).collect();
    let unit = if unit.is_empty() {
        String::new()
    } else {
        format!("{}/Hz", squared(unit))
    };
    findings.curve(name, of, (&hz, "Hz"), (&spectrum.density[bins], &unit));
}

/// Adds the outline `name` of the whole signal, and `name_detail` from the middle of its longest stretch.
fn add_trace(name: &str, signal: &Signal, unit: &str, of: &Qualifiers, findings: &mut Findings) {
    let mut add = |name: &str, signal: &Signal| {
        let (times_s, values) = signal.outline(0, 2400);
        findings.curve(name, of, (&times_s, "s"), (&values, unit));
    };
    add(name, signal);
    if let Some(longest) = signal.stretches.iter().max_by_key(|stretch| stretch.len()) {
        let start_s = ((longest.start_s + signal.end_of_s(longest) - DETAIL_S) / 2.0).round();
        add(
            &format!("{name}_detail"),
            &signal
                .clone()
                .cut(Some(Interval::new(start_s, start_s + DETAIL_S)), 0.0, &[]),
        );
    }
}

fn label(name: &str) -> String {
    let fixed = match name {
        "duration" => "Time analysed",
        "frequency_spectrum" => "Frequency by the spectrum",
        "frequency_autocorrelation" => "Frequency by autocorrelation",
        "peak_share" => "Power near the peak",
        "peak_count" => "Peaks in the spectrum",
        "amplitude" => "Amplitude, RMS",
        "displacement" => "Displacement, peak to peak",
        "half_power_width" => "Half-power width",
        "tremor_stability_index" => "Tremor Stability Index",
        "time_above_normal" => "Time above the power limit",
        "proposed_artefact" => "Proposed artefact, length",
        "emg_frequency" => "Tremor frequency in the EMG",
        "emg_bursts" => "Has bursts (1 is yes)",
        "antagonist_phase" => "Phase of flexor and extensor",
        "antagonist_coherence" => "Coherence of flexor and extensor",
        "tremor_reduction" => "Tremor reduction, power before / after",
        "peak_moves_with_load" => "Peak moves under load (1 is yes)",
        _ => {
            let words = name.split('_').map(|word| {
                if ["emg", "eeg", "rms", "sd"].contains(&word) {
                    word.to_uppercase()
                } else {
                    word.into()
                }
            });
            return capitalised(
                &words
                    .collect::<Vec<_>>()
                    .join(" ")
                    .replace("left right", "left–right"),
            );
        }
    };
    fixed.into()
}
