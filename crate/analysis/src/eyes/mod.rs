//! Eye movements: saccades, pursuit, nystagmus and blinks, from the EOG or from a tracker.

mod blinks;
mod calibration;
mod channels;
mod fixation;
mod gaze;
mod measures;
mod profile;
mod publish;
mod saccades;
mod settings;
mod target;
mod tasks;
mod traces;
mod warnings;

use rolandic_common::settings::{Declared, Interval};
use rolandic_common::{Code, Error, Result, choices};
use rolandic_recording::{Events, Kind, Recording};

pub use self::calibration::Decay;
use self::calibration::FirstLook;
pub use self::fixation::{Beating, Jerks};
use self::gaze::{Gaze, Pair, length};
pub use self::measures::{Antisaccades, MainSequence, Medians, Saccade};
pub use self::settings::EyeSettings;
use self::target::Target;
use self::tasks::Seen;
pub use self::tasks::{Answer, Trial};
use self::traces::SHOWN_S;
pub use self::traces::{Page, Trace};
use crate::catalogue::Job;
use crate::log::Log;
use crate::pipeline::{PrepareSettings, Prepared};
use crate::{Analysis, AnalysisResult, Finding, Takes};

const AXES: Pair<&str> = ["horizontal", "vertical"];
/// The least time of known gaze in which anything is sought, and in which nystagmus could have shown.
const SHORTEST_S: f64 = 1.0;
const NYSTAGMUS_NEEDS_S: f64 = 5.0;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Runs,
    kind: "eyes",
    title: "Eyes",
    citation: crate::tremor::ANALYSIS.citation,
    presets: settings::PRESETS,
    live: None,
    fields: || [EyeSettings::fields(), PrepareSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    run: |job, log| Ok(AnalysisResult::Eyes(Box::new(run(job, log)?))),
};

choices! {
    /// As the patient sees it.
    pub enum Direction {
        Right = "right",
        Left = "left",
        Up = "up",
        Down = "down",
    }
}

impl Direction {
    /// None stands for all directions together.
    const AND_ALL: [Option<Self>; 5] = [
        None,
        Some(Self::Right),
        Some(Self::Left),
        Some(Self::Up),
        Some(Self::Down),
    ];

    /// The one that is nearest.
    fn of([right, up]: Pair<f64>) -> Self {
        match (right.abs() >= up.abs(), right > 0.0, up > 0.0) {
            (true, true, _) => Self::Right,
            (true, false, _) => Self::Left,
            (false, _, true) => Self::Up,
            (false, _, false) => Self::Down,
        }
    }

    fn axis(self) -> usize {
        usize::from(matches!(self, Self::Up | Self::Down))
    }
}

/// Times run on from one file to the next.
pub struct EyeResult {
    /// The time in which the gaze is known, and the share in which it is not.
    pub analysed_s: f64,
    pub lost_percent: f64,
    /// Without it, there are only times and counts.
    pub is_calibrated: bool,
    pub has_eog: bool,
    /// Whether the names of the EOG gave no direction.
    pub is_guessed: bool,
    /// Whether the rate is too low to time a saccade well.
    pub is_coarse: bool,
    /// Present if the amplifier is AC-coupled.
    pub decay: Finding<Decay>,
    /// About the smallest saccade that this noise lets through. None without a calibration.
    pub resolution_deg: Option<f64>,
    pub saccades: Vec<Saccade>,
    /// Over all directions, and then for each.
    pub medians: Vec<Medians>,
    /// Whether those are of the first saccade to each step of the target, and not of all saccades.
    pub are_of_answers: bool,
    pub main_sequence: Option<MainSequence>,
    pub trials: Vec<Trial>,
    pub antisaccades: Option<Antisaccades>,
    /// None stands for all directions.
    pub pursuit_gains: Vec<(Option<Direction>, f64)>,
    /// For each direction, the longest first. These are only nystagmus if that is present.
    pub beatings: Vec<Beating>,
    pub nystagmus: Finding,
    pub jerks: Option<Jerks>,
    /// None if the recording cannot show them.
    pub blinks_s: Option<Vec<Interval>>,
    pub blinks_per_minute: Option<f64>,
    pub page: Page,
    pub whole: Page,
}

fn obstacle(recording: &Recording, _: &Events) -> Option<&'static str> {
    if channels::by_name(recording.channels()) == [None, None]
        && recording.of_kind(Kind::Eog).is_empty()
    {
        return Some("It needs EOG, or the gaze in degrees.");
    }
    None
}

fn run(job: Job, log: &mut Log) -> Result<EyeResult> {
    let mut settings = EyeSettings::read(job.settings)?;
    let runs = Prepared::new(job, log)?.runs;

    // 1. The gaze and its target, without blinks and lost gaze.
    let mut gaze = Gaze::read(job, &runs, &settings, log)?;
    let grid = gaze.grid;
    if gaze.is_guessed {
        blinks::settle_directions(&mut gaze, log);
    }
    calibration::take_given(&mut gaze, &settings, log)?;
    blinks::drop_clipped(&mut gaze, log);
    let blinks = blinks::mask(&mut gaze);
    let known = (0..gaze.len()).filter(|&at| gaze.is_known(at)).count();
    let analysed_s = known as f64 / grid.rate_hz;
    if analysed_s < SHORTEST_S {
        let message = "The gaze is known for under a second. Check the channels, the marks and \"Time range\".";
        return Err(Error::new(Code::TooShort, message));
    }
    let target = Target::of(&gaze);
    job.progress.report(1, 3)?;

    // 2. For the EOG: the amplifier's coupling, and the calibration.
    let decay = examine_sensors(&mut gaze, &target, &settings, log);
    job.progress.report(2, 3)?;

    // 3. The saccades. Where only one direction is calibrated, the other is set aside.
    let in_degrees = gaze.sensors.each_ref().map(|sensor| {
        sensor
            .as_ref()
            .is_some_and(|sensor| sensor.degrees_per_unit.is_some())
    });
    let is_calibrated = in_degrees.contains(&true);
    let axes = if is_calibrated {
        in_degrees
    } else {
        gaze.sensors.each_ref().map(Option::is_some)
    };
    let scales = calibration::scales(&gaze);
    let position = calibration::scaled(
        &gaze,
        [0, 1].map(|axis| if axes[axis] { scales[axis] } else { 0.0 }),
    );
    let detected = saccades::detect(&gaze, &position, &target, settings.saccade_speed);
    let seen = Seen {
        gaze: &gaze,
        position: &position,
        axes,
        is_calibrated,
        target: &target,
        movements: &detected.movements,
    };
    let counted = seen
        .movements
        .iter()
        .filter(|movement| length(movement.shift) >= settings.least_amplitude);
    let saccades: Vec<Saccade> = counted.map(|movement| seen.saccade(movement)).collect();

    // 4. The answers to the target's steps, and pursuit.
    let trials = seen.trials(settings.latency_ms, settings.least_amplitude);
    let of_answers = seen.medians_of_answers(&trials);
    let can_pursue = is_calibrated && !decay.present().is_some_and(Decay::spoils_pursuit);

    // 5. What disturbs a steady gaze.
    let beatings = seen.nystagmus();
    let nystagmus = judge_nystagmus(&beatings, &decay, analysed_s);

    let first_s = trials.first().map(|trial| trial.time_s);
    let first_s = first_s.or(saccades.first().map(|saccade| saccade.span_s.start));
    let page = seen.page(
        settings
            .shown_s
            .unwrap_or(first_s.map_or(0.0, |first_s| first_s.floor() - 1.0)),
        SHOWN_S,
    );
    let recorded_s = gaze.len() as f64 / grid.rate_hz;
    let blinking_s = blinks
        .iter()
        .flatten()
        .map(|blink| blink.len() as f64 / grid.rate_hz + 2.0 * blinks::MASK_S);
    let watched_s = (analysed_s + blinking_s.sum::<f64>()).min(recorded_s);
    let result = EyeResult {
        analysed_s,
        lost_percent: 100.0 * (1.0 - analysed_s / recorded_s),
        is_calibrated,
        has_eog: gaze.has_eog(),
        is_guessed: gaze.is_guessed,
        is_coarse: grid.rate_hz < warnings::TIMING_RATE_HZ,
        resolution_deg: is_calibrated.then_some(detected.resolution_deg),
        are_of_answers: of_answers.is_some(),
        medians: of_answers.unwrap_or_else(|| measures::medians_of_all(&saccades)),
        main_sequence: MainSequence::fit(&saccades),
        antisaccades: measures::antisaccades(&trials),
        pursuit_gains: if can_pursue {
            seen.pursuit_gains()
        } else {
            Vec::new()
        },
        jerks: if in_degrees[0] {
            seen.square_wave_jerks()
        } else {
            None
        },
        blinks_per_minute: blinks
            .as_ref()
            .map(|blinks| 60.0 * blinks.len() as f64 / watched_s),
        blinks_s: blinks.map(|blinks| blinks.iter().map(|blink| grid.span_s(blink)).collect()),
        whole: seen.page(grid.start_s, recorded_s),
        page,
        saccades,
        trials,
        beatings,
        nystagmus,
        decay,
    };
    warnings::tell(&result, &seen, &settings, log);
    keep_guesses(&mut settings, &gaze, runs.len());
    settings.shown_s = Some(result.page.span_s.start);
    log.used(&settings);
    Ok(result)
}

/// Calibrates what is not in degrees, as far as it can. Gives whether a held gaze decays.
fn examine_sensors(
    gaze: &mut Gaze,
    target: &Target,
    settings: &EyeSettings,
    log: &mut Log,
) -> Finding<Decay> {
    if !gaze.has_eog()
        && gaze
            .sensors
            .iter()
            .flatten()
            .all(|sensor| sensor.degrees_per_unit.is_some())
    {
        return Finding::Absent(());
    }
    let scales = calibration::scales(gaze);
    let position = calibration::scaled(gaze, scales);
    let movements = saccades::detect(gaze, &position, target, settings.saccade_speed).movements;
    let decay = calibration::decay(gaze, &position, &movements, settings);
    let look = FirstLook {
        scales,
        movements: &movements,
        is_decaying: decay.is_present(),
    };
    calibration::calibrate(gaze, target, &look, log);
    decay
}

/// Behind a high-pass, a row of saccades in one direction, as in reading, has the sawtooth of nystagmus.
fn judge_nystagmus(beatings: &[Beating], decay: &Finding<Decay>, analysed_s: f64) -> Finding {
    match decay {
        _ if beatings.is_empty() && analysed_s < NYSTAGMUS_NEEDS_S => {
            Finding::Undecided("the gaze is known for too short a time".into())
        }
        _ if beatings.is_empty() => Finding::Absent(()),
        Finding::Absent(()) => Finding::Present(()),
        Finding::Present(_) => {
            Finding::Undecided("the amplifier is AC-coupled, which makes a held gaze drift".into())
        }
        Finding::Undecided(_) => Finding::Undecided(
            "the amplifier may be AC-coupled, which makes a held gaze drift".into(),
        ),
    }
}

/// Shows the channels that were found in their pickers, where those can hold them and they then give the same result.
fn keep_guesses(settings: &mut EyeSettings, gaze: &Gaze, runs: usize) {
    if runs > 1
        || gaze.is_guessed
        || gaze
            .sensors
            .iter()
            .flatten()
            .any(|sensor| sensor.is_difference)
    {
        return;
    }
    for (setting, sensor) in [&mut settings.horizontal, &mut settings.vertical]
        .into_iter()
        .zip(&gaze.sensors)
    {
        if let Some(sensor) = sensor {
            *setting = sensor.name.clone();
        }
    }
}
