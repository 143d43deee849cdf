//! The methods of `eyes`, and why a measure is missing or deserves less trust.

use rolandic_common::Code;
use rolandic_common::text::{brief, counted, significant};

use super::blinks::MASK_S;
use super::measures::SPEED_RATE_HZ;
use super::settings::Task;
use super::tasks::Seen;
use super::{AXES, EyeResult, EyeSettings};
use crate::Finding;
use crate::log::Log;

/// At a lower rate, a short saccade has fewer than three samples.
pub const TIMING_RATE_HZ: f64 = 100.0;
/// Frequent blinks take up to this share of the time, with their margins.
const USUAL_LOST_PERCENT: f64 = 20.0;
/// A patient who attends answers all but this share of the steps.
const MOST_MISSED: f64 = 0.25;

pub fn tell(result: &EyeResult, seen: &Seen, settings: &EyeSettings, log: &mut Log) {
    methods(result, settings, log);
    of_signal(result, seen, log);
    of_tasks(result, seen, settings, log);
}

fn methods(result: &EyeResult, settings: &EyeSettings, log: &mut Log) {
    log.did(format!(
        "{} ms on either side of blinks and lost gaze were left out.",
        brief(1000.0 * MASK_S)
    ));
    let scale = if result.is_calibrated {
        ""
    } else {
        " These degrees are a guess from the usual size of the signal."
    };
    log.did(format!(
        "The velocity is a Savitzky-Golay derivative over 20 ms. A saccade passes {}°/s and 6 robust SDs and covers at least {}°, and slower steps in position were sought over 100 ms.{scale}",
        brief(settings.saccade_speed),
        brief(settings.least_amplitude)
    ));
    if result.are_of_answers {
        log.did(format!(
            "The medians are of the first saccade within {} ms of each step of the target, whose start was fitted to its course.",
            settings.latency_ms
        ));
    }
    if !result.pursuit_gains.is_empty() {
        log.did("The gain of pursuit is the median ratio of the eye's speed to the target's, with the saccades cut out.");
    }
}

fn of_signal(result: &EyeResult, seen: &Seen, log: &mut Log) {
    if !result.is_calibrated {
        let message = "The gaze is not calibrated, so there are only times and counts, and small saccades may be missed. Record the calibration target, or give the µV for each degree. For a table in degrees, set its unit to deg.";
        log.warn(Code::Uncalibrated, message);
    }
    for (axis, sensor) in seen.gaze.sensors.iter().enumerate() {
        if let Some(sensor) = sensor.as_ref().filter(|_| !seen.axes[axis]) {
            let message = format!(
                "{} is not calibrated, so {} saccades are not measured.",
                sensor.name, AXES[axis]
            );
            log.warn(Code::Uncalibrated, message);
        }
    }
    if seen.gaze.sensors[1].is_none() && result.has_eog {
        log.warn(
            Code::NoEog,
            "There is no vertical EOG, so blinks are not counted, and may pass for saccades.",
        );
    }
    if let Finding::Present(decay) = &result.decay {
        let how = decay.time_constant_s.map_or(String::new(), |seconds| {
            format!(
                ", with a time constant of about {} s",
                significant(seconds, 2)
            )
        });
        let pursuit = if decay.spoils_pursuit() {
            ", pursuit is not measured, and slow saccades seem smaller"
        } else {
            ""
        };
        let message = format!(
            "The EOG is AC-coupled: a held gaze drifts back{how}. Nystagmus cannot be told from that{pursuit}. Record without a high-pass filter."
        );
        log.warn(Code::AcCoupled, message);
    } else if result.nystagmus.decided().is_none() && !result.beatings.is_empty() {
        let message = "The EOG has the sawtooth of nystagmus, which a high-pass filter can also give. If it was recorded without one, set \"Amplifier\" to DC.";
        log.warn(Code::AcCoupled, message);
    }
    if result.lost_percent > USUAL_LOST_PERCENT {
        let message = format!(
            "The gaze is unknown for {:.0}% of the time: lost, left out, or near a blink. The measures are of the rest.",
            result.lost_percent
        );
        log.warn(Code::LostGaze, message);
    }
    let rate_hz = seen.gaze.grid.rate_hz;
    if rate_hz < SPEED_RATE_HZ - 0.5 {
        let timing = if result.is_coarse {
            " Durations and latencies are coarse, and small saccades are missed."
        } else {
            ""
        };
        let message = format!(
            "The gaze is sampled at {} Hz, and the peak velocity of a saccade needs {SPEED_RATE_HZ} Hz.{timing}",
            significant(rate_hz, 3)
        );
        log.warn(Code::LowRate, message);
    }
}

fn of_tasks(result: &EyeResult, seen: &Seen, settings: &EyeSettings, log: &mut Log) {
    let has_target = !seen.target.steps.is_empty() || !seen.target.glides.is_empty();
    if !has_target
        && seen
            .gaze
            .tasks
            .iter()
            .any(|(task, _)| *task != Task::Fixation)
    {
        let message = "A task is marked, but the target's position is not known, so there is no calibration, latency or gain from it.";
        log.warn(Code::NoTarget, message);
    }
    let missed = result
        .trials
        .iter()
        .filter(|trial| trial.answer.is_none())
        .count();
    if missed as f64 > MOST_MISSED * result.trials.len() as f64 {
        let message = format!(
            "No saccade was found within {} ms of {missed} of {}. If they come later, widen \"Latencies\".",
            brief(settings.latency_ms.end),
            counted(result.trials.len(), "step")
        );
        log.warn(Code::OutsideWindow, message);
    }
    let answers = result
        .trials
        .iter()
        .filter(|trial| !trial.is_anti && trial.answer.is_some());
    let opposed = answers
        .clone()
        .filter(|trial| trial.prosaccade().is_none())
        .count();
    if 2 * opposed > answers.count() {
        let message = "Most saccades go away from the target. If that was the task, mark it as antisaccades; otherwise invert the channel.";
        log.warn(Code::InvertedPolarity, message);
    }
    if result.is_calibrated
        && !seen.target.glides.is_empty()
        && result.pursuit_gains.is_empty()
        && !result.decay.is_present()
    {
        log.warn(
            Code::Undetermined,
            "Too little pursuit is left between saccades and blinks to give its gain.",
        );
    }
}
