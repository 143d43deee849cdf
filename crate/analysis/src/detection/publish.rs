//! The public names of `detection`.

use rolandic_common::text::capitalised;

use super::{
    AlertKind, DetectionResult, Examination, Group, Impostor, LeadResult, Monitoring, Response,
    summary,
};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers};

const OVER_EPOCHS: Units = Units { x: "epochs", y: "" };

impl Publish for DetectionResult {
    fn summary(&self) -> String {
        summary::of(self)
    }

    fn publish(&self, sheet: &mut Sheet) {
        match self {
            Self::Person(examination) => {
                publish_examination(examination, Qualifiers::NONE, sheet);
                for lead in &examination.leads {
                    publish_curves(lead, sheet);
                }
                sheet.cap(&examination.cap);
            }
            Self::Group(group) => publish_group(group, sheet),
        }
    }
}

/// One row for each frequency.
fn by_frequency(name: &str, of: &Qualifiers, curve: &Curve, unit: &str, sheet: &mut Sheet) {
    for (&hz, &value) in curve.x.iter().zip(&curve.y) {
        sheet.measure(name, &of.at(hz), value, unit);
    }
}

fn publish_examination(examination: &Examination, of: &Qualifiers, sheet: &mut Sheet) {
    for mains in &examination.mains {
        let of = of.channel(&mains.lead).at(mains.hz);
        sheet.measure("mains_amplitude", &of, mains.amplitude_uv, "uV");
    }
    sheet.finding("response_detected", of, &examination.response);
    if let Some(detected) = examination.response.present() {
        sheet.measure("time_to_detection", of, detected.after_s, "s");
        sheet.count("epochs_to_detection", of, detected.epochs as usize);
    }
    publish_detectable(&examination.response, of, sheet);
    if let Some((steady, detected)) = examination
        .steady
        .as_ref()
        .zip(examination.response.present())
    {
        for &hz in &detected.frequencies_hz {
            sheet.measure(
                "detected_harmonic",
                &of.at(hz),
                (hz / steady.hz).round(),
                "",
            );
        }
    }
    sheet.optional("stimulus_rate", of, examination.found_rate_hz(), "Hz");
    for lead in &examination.leads {
        let of = &of.channel(&lead.name);
        sheet.finding("lead_detected", of, &lead.verdict.response);
        publish_detectable(&lead.verdict.response, of, sheet);
        if lead.verdict.has_large_artefact {
            sheet.flag("large_artefact", of, true);
        }
        match lead.verdict.impostor {
            Some(Impostor::Artefact { .. }) => sheet.flag("artefact_only", of, true),
            Some(Impostor::Line { hz, .. }) => sheet.measure("line_frequency", of, hz, "Hz"),
            None => {}
        }
        sheet.curve("evidence", of, &lead.verdict.evidence, OVER_EPOCHS);
        sheet.curve(
            "evidence_limit",
            of,
            &lead.verdict.evidence_limit,
            OVER_EPOCHS,
        );
    }
    if let Some(joint) = &examination.multichannel {
        sheet.count("multichannel_epochs", of, joint.epochs as usize);
        sheet.measure("multichannel_critical_value", of, joint.critical_value, "");
        by_frequency("multichannel_msc", of, &joint.msc, "", sheet);
    }
    for lead in &examination.leads {
        publish_spectrum(lead, &of.channel(&lead.name), sheet);
    }
    if let Some(monitoring) = &examination.monitoring {
        publish_monitoring(monitoring, &of.channel(&monitoring.lead), sheet);
    }
}

fn publish_detectable(response: &Response, of: &Qualifiers, sheet: &mut Sheet) {
    if let Finding::Absent(absence) = response {
        sheet.measure(
            "detectable_amplitude",
            of,
            absence.detectable.amplitude_uv,
            "uV",
        );
    }
}

fn publish_spectrum(lead: &LeadResult, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.count("epochs", of, lead.epochs as usize);
    sheet.measure("critical_value", of, lead.critical_value, "");
    // A low MSC is a fair measurement of no response. That of an impostor is not.
    let doubt = lead.verdict.doubt();
    let is_inflated = lead.verdict.impostor.is_some() || lead.verdict.has_large_artefact;
    sheet.doubting(doubt.filter(|_| is_inflated), |sheet| {
        sheet.measure("mean_msc_above_chance", of, lead.mean_msc_above_chance, "");
        sheet.count("rank", of, lead.rank);
        by_frequency("msc", of, &lead.msc, "", sheet);
    });
    if let Some(best) = &lead.best {
        sheet.doubting(doubt, |sheet| {
            sheet.optional("snr", &of.at(best.hz), best.snr, "")
        });
    }
}

fn publish_curves(lead: &LeadResult, sheet: &mut Sheet) {
    let Some(best) = &lead.best else { return };
    let of = Qualifiers::NONE.channel(&lead.name);
    sheet.curve("average", &of, &lead.average, Units::WAVE);
    sheet.curve("msc_growth", &of.at(best.hz), &best.growth, OVER_EPOCHS);
}

fn publish_monitoring(monitoring: &Monitoring, of: &Qualifiers, sheet: &mut Sheet) {
    let trends = [
        ("baseline_msc", "monitor_msc", &monitoring.msc, ""),
        (
            "baseline_amplitude",
            "monitor_amplitude",
            &monitoring.amplitude_uv,
            "uV",
        ),
        (
            "baseline_latency",
            "monitor_latency",
            &monitoring.latency_ms,
            "ms",
        ),
    ];
    for (baseline, course, trend, unit) in trends {
        sheet.measure(baseline, of, trend.baseline, unit);
        sheet.curve(course, of, &trend.course, Units { x: "s", y: unit });
    }
    sheet.measure("monitor_msc_limit", of, monitoring.least_msc, "");
    sheet.curve(
        "baseline_average",
        of,
        &monitoring.baseline_average,
        Units::WAVE,
    );
    for row in &monitoring.waterfall {
        sheet.curve(
            "monitor_average",
            &of.at(row.time_s),
            &row.wave,
            Units::WAVE,
        );
    }
    for alert in &monitoring.alerts {
        let name = match alert.kind {
            AlertKind::Lost => "alert_lost",
            AlertKind::Amplitude => "alert_amplitude",
            AlertKind::Latency => "alert_latency",
        };
        sheet.measure(name, &of.at(alert.start_s), alert.duration_s, "s");
    }
}

fn publish_group(group: &Group, sheet: &mut Sheet) {
    let all = Qualifiers::NONE;
    for (index, subject) in group.subjects.iter().enumerate() {
        publish_examination(subject, &all.run(index), sheet);
    }
    sheet.count("subjects", all, group.subjects.len());
    sheet.measure("response_rate", all, group.response_percent, "%");
    for lead in &group.leads {
        let of = all.channel(&lead.name);
        by_frequency("detection_rate", &of, &lead.detected_percent, "%", sheet);
    }
    sheet.cap(&group.cap);
}

pub fn label(name: &str) -> String {
    match name {
        "response_detected" => "Response detected (1 is yes)".into(),
        "lead_detected" => "Detected in this lead (1 is yes)".into(),
        "detectable_amplitude" => "Size that would be found 8 times in 10".into(),
        "detected_harmonic" => "Harmonic that carries the response".into(),
        "large_artefact" => "Tested without a large stimulus artefact (1 is yes)".into(),
        "artefact_only" => "Only the stimulus artefact shows (1 is yes)".into(),
        "line_frequency" => "Line of the equipment".into(),
        "snr" => "Signal-to-noise ratio".into(),
        "detection_rate" => "Subjects above the critical value".into(),
        "response_rate" => "Subjects with a response".into(),
        _ => {
            let words = name.replace("alert_", "alert, ").replace('_', " ");
            capitalised(&words.replace("msc", "MSC"))
        }
    }
}
