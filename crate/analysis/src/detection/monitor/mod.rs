//! Follows one lead's response over time, and raises alerts against its baseline.

mod waterfall;
mod window;

use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Error, Progress, Result};

use self::window::{Baseline, PRESENT, Reading, Window};
use super::artefact::Retest;
use super::{Alert, AlertKind, DetectionSettings, LeadResult, Monitoring, Test, Trend};
use crate::Qualifiers;
use crate::log::Log;

/// A window has to expect this much of M·MSC, or chance alone would raise alerts.
const STRONG: f64 = 10.0;
/// An alert begins, and ends, after so many readings in a row.
const STEADY: usize = 3;
/// The samples and coefficients of all epochs that are held at once.
const MOST_HELD: f64 = 3e7;
/// The sliding of the baseline along a window costs the square of the response's samples, for each reading.
const MOST_RESPONSE_SAMPLES: f64 = 5000.0;

fn check_size(test: &Test) -> Result<()> {
    let settings = test.settings;
    let shape = &test.design.shape;
    let held = test
        .epochs
        .count()
        .min(settings.baseline_epochs.max(settings.window_epochs) as usize);
    let values = shape.length() + 2 * test.design.frequencies_hz.len();
    if held as f64 * values as f64 > MOST_HELD {
        return Err(Error::over_limit(format!(
            "Monitoring would hold {held} epochs of {} samples at once. Lower baseline_epochs and window_epochs, or shorten epoch_ms.",
            shape.length()
        )));
    }
    let samples = (settings.response_ms.end / shape.time_ms(1)).min(shape.length() as f64);
    if samples > MOST_RESPONSE_SAMPLES {
        return Err(Error::over_limit(format!(
            "Monitoring follows a response within {} ms of the stimulus at this sampling rate. Let response_ms end earlier.",
            brief(MOST_RESPONSE_SAMPLES * shape.time_ms(1))
        )));
    }
    Ok(())
}

/// None unless it is asked for and there is a response to follow.
pub(super) fn follow(
    test: &Test,
    leads: &[LeadResult],
    retest: Option<&Retest>,
    log: &mut Log,
    progress: Progress,
) -> Result<Option<Monitoring>> {
    let settings = test.settings;
    if !settings.monitor {
        return Ok(None);
    }
    check_size(test)?;
    let Some(best) = leads
        .iter()
        .min_by_key(|lead| (!lead.verdict.response.is_present(), lead.rank))
    else {
        return Ok(None);
    };
    let name = if settings.monitor_channel.is_empty() {
        &best.name
    } else {
        &settings.monitor_channel
    };
    let lead = &test.montage.leads[test.montage.labels().require(name)?];
    let of = test.of.channel(&lead.name);

    // An artefact stays when the response goes, and would hide its loss.
    let retested =
        retest.and_then(|retest| Some((&retest.leads[retest.place(lead)?], &retest.design)));
    let (lead, design) = retested.unwrap_or((lead, &test.design));
    let mut window = Window::new(settings, design);
    test.epochs
        .each(&[lead], design, progress, |ending, epochs| {
            if let Some(epoch) = &epochs[0] {
                window.add(ending.in_recording_s, epoch);
            }
        })?;
    let baseline = match usable_baseline(&window, settings) {
        Ok(baseline) => baseline,
        Err(message) => {
            log.warn_of(&of, Code::NoBaseline, message);
            return Ok(None);
        }
    };
    let [low_hz, high_hz] = window::band_hz(test.design.shape.rate_hz).map(brief);
    log.did(format!(
        "In {}, the average of a moving window of {} epochs was band-passed from {low_hz} to {high_hz} Hz, and matched to the part from {} ms of the average of the first {}.",
        lead.name, settings.window_epochs, settings.response_ms, settings.baseline_epochs
    ));

    let mut monitoring = trends(&lead.name, baseline, &window, settings);
    for kind in AlertKind::ALL {
        let holds = |reading: &Reading| is_alarming(kind, reading, baseline, settings);
        monitoring
            .alerts
            .extend(alerts(test, kind, &window.readings, holds, &of, log));
    }
    Ok(Some(monitoring))
}

/// Or else why nothing can be monitored.
fn usable_baseline<'a>(
    window: &'a Window,
    settings: &DetectionSettings,
) -> std::result::Result<&'a Baseline, String> {
    let Some(baseline) = window
        .baseline
        .as_ref()
        .filter(|_| !window.readings.is_empty())
    else {
        return Err(format!(
            "There is nothing to monitor as yet: {} epochs are there, and the baseline takes {}. The time under \"Response\" also has to lie within the epoch.",
            window.seen, settings.baseline_epochs
        ));
    };
    if baseline.msc * f64::from(settings.window_epochs.min(settings.baseline_epochs)) < STRONG {
        return Err(format!(
            "The baseline's response (MSC {}) is too weak to follow in windows of {} epochs, so nothing is monitored. Lengthen \"Moving window\" and \"Baseline\".",
            significant(baseline.msc, 2),
            settings.window_epochs
        ));
    }
    Ok(baseline)
}

fn trends(
    lead: &str,
    baseline: &Baseline,
    window: &Window,
    settings: &DetectionSettings,
) -> Monitoring {
    let course = |value: &dyn Fn(&Reading) -> Option<f64>| {
        let point = |reading: &Reading| Some((reading.time_s, value(reading)?));
        window.readings.iter().filter_map(point).collect()
    };
    let least_msc = PRESENT / f64::from(settings.window_epochs);
    Monitoring {
        lead: lead.into(),
        msc: Trend {
            baseline: baseline.msc,
            course: course(&|reading| Some(reading.msc)),
            alert_level: settings.alert_lost.then_some(least_msc),
        },
        amplitude_uv: Trend {
            baseline: baseline.amplitude_uv,
            course: course(&|reading| Some(reading.size * baseline.amplitude_uv)),
            alert_level: settings
                .alert_amplitude
                .map(|percent| baseline.amplitude_uv * (1.0 - percent / 100.0)),
        },
        latency_ms: Trend {
            baseline: baseline.latency_ms,
            course: course(&|reading| Some(baseline.latency_ms + reading.delay_ms?)),
            alert_level: settings
                .alert_latency
                .map(|percent| baseline.latency_ms * (1.0 + percent / 100.0)),
        },
        least_msc,
        alerts: Vec::new(),
        baseline_average: baseline.average.clone(),
        waterfall: window.waterfall.rows(),
    }
}

fn is_alarming(
    kind: AlertKind,
    reading: &Reading,
    baseline: &Baseline,
    settings: &DetectionSettings,
) -> bool {
    match kind {
        AlertKind::Lost => settings.alert_lost && !reading.is_present,
        AlertKind::Amplitude => settings
            .alert_amplitude
            .is_some_and(|percent| reading.size < 1.0 - percent / 100.0),
        AlertKind::Latency => match (settings.alert_latency, reading.delay_ms) {
            (Some(percent), Some(delay_ms)) => delay_ms > percent / 100.0 * baseline.latency_ms,
            _ => false,
        },
    }
}

/// One alert, and its warning, for each time that `holds` is steadily true.
fn alerts(
    test: &Test,
    kind: AlertKind,
    readings: &[Reading],
    holds: impl Fn(&Reading) -> bool,
    of: &Qualifiers,
    log: &mut Log,
) -> Vec<Alert> {
    // The times at which an alert begins and ends, by turns.
    let mut changes_s = Vec::new();
    for alike in readings.chunk_by(|a, b| holds(a) == holds(b)) {
        let is_raised = changes_s.len() % 2 == 1;
        if alike.len() >= STEADY && holds(&alike[0]) != is_raised {
            changes_s.push(alike[0].time_s);
        }
    }
    let what = match kind {
        AlertKind::Lost => "The response is lost",
        AlertKind::Amplitude => "The amplitude is down",
        AlertKind::Latency => "The latency is up",
    };
    let last_s = readings[readings.len() - 1].time_s;
    let mut alerts = Vec::new();
    for episode in changes_s.chunks(2) {
        let start_s = episode[0];
        let end_s = episode.get(1).copied();
        let until = end_s.map_or("and still at the end".into(), |end_s| {
            format!("to {} s", brief(end_s.round()))
        });
        log.warn_of(
            of,
            Code::Alert,
            format!("{what} from {} s {until}.", brief(start_s.round())),
        );
        let (run, start_in_run_s) = test.epochs.place(start_s);
        alerts.push(Alert {
            kind,
            run,
            start_in_run_s,
            start_s,
            duration_s: end_s.unwrap_or(last_s) - start_s,
        });
    }
    alerts
}
