//! The tables of `tremor` that are only read.

use rolandic_analysis::tremor::{Limb, Locking, TremorResult, squared};
use rolandic_analysis::{Estimate, Finding, Qualifiers};
use rolandic_common::text::{amount, brief, capitalised, rounded, significant};

use super::Shown;
use crate::panel::{Act, Action, Panel, TraceSpan};

use crate::screens::distinct;

const SURGERY_NOTE: &str = "For context: in the thesis, all 40 effective operations raised the rest frequency by at least 0.9 Hz on the second day, and none of 4 ineffective ones by more than 0.12 Hz, while the power fell in both groups. That is no verdict on this patient.";
const LOAD_NOTE: &str = "A mechanical resonance falls under load, and a central rhythm stays.";

const SIGNS_NOTE: &str = "These are measurements, and no score. A table or a chair that both limbs touch also makes sensors coherent, which EMG avoids.";
const NOTHING: &str = "–";

pub fn tenths(time_s: f64) -> String {
    format!("{} s", brief((time_s * 10.0).round() / 10.0))
}

/// "2.20 Hz (2.05 to 2.35)".
fn with_interval(estimate: Estimate, unit: &str) -> String {
    let decimals = if unit == "Hz" { 2 } else { 0 };
    let scale = 10f64.powi(decimals as i32);
    // Adding zero turns −0.0 into 0.0.
    let number = |value: f64| {
        format!("{:.decimals$}", (value * scale).round() / scale + 0.0).replace('-', "−")
    };
    let ends = estimate
        .interval
        .map(|(low, high)| format!(" ({} to {})", number(low), number(high)));
    format!(
        "{} {unit}{}",
        number(estimate.value),
        ends.unwrap_or_default()
    )
}

fn summary_cell(limb: &Limb) -> String {
    let mut words = Vec::new();
    if let Some(sensor) = &limb.sensor {
        match &sensor.verdict {
            _ if limb.is_mover => return "does the task".into(),
            Finding::Present(tremor) => {
                words.push(format!(
                    "{:.1} Hz",
                    sensor.frequency_hz().unwrap_or(tremor.frequency_hz)
                ));
                words.push(tremor.size_words(&sensor.unit));
                words.push(tremor.time_words());
            }
            Finding::Absent(_) => words.push("no tremor".into()),
            Finding::Undecided(_) => words.push("undecided".into()),
        }
    }
    let burst_hz = limb.muscles.iter().find_map(|muscle| muscle.burst_hz());
    match (
        limb.antagonists.as_ref().and_then(|pair| pair.pattern()),
        burst_hz,
    ) {
        (Some(pattern), Some(_)) if limb.sensor.is_some() => {
            words.push(format!("EMG {}", pattern.word()))
        }
        (Some(pattern), Some(hz)) => words.push(format!("EMG {} at {hz:.1} Hz", pattern.word())),
        (None, Some(hz)) => words.push(format!("EMG bursts at {hz:.1} Hz")),
        _ if limb.muscles.iter().any(|muscle| muscle.rhythm.is_some()) => {
            words.push("no EMG bursts".into())
        }
        _ => {}
    }
    words.join(" · ")
}

/// The whole work-up: conditions by limbs.
pub fn summary(result: &TremorResult) -> Panel {
    let sites = result.sites();
    let titles = sites.iter().map(|site| capitalised(&site.title));
    let mut panel = Panel::new(
        "Summary",
        ["Condition".to_owned()].into_iter().chain(titles),
    )
    .leading();
    if result.parts.len() == 1 {
        return panel;
    }
    for part in &result.parts {
        let cells = sites
            .iter()
            .map(|site| part.limb(site).map_or(NOTHING.into(), summary_cell));
        panel.row(
            [capitalised(&part.situation.title())]
                .into_iter()
                .chain(cells),
            Vec::new(),
        );
    }
    panel
}

/// Each occasion against the first, and each load against none.
pub fn changes(result: &TremorResult) -> Panel {
    let titles = ["Of", "Against", "Power", "Frequency (95% interval)", "EMG"];
    let mut panel = Panel::new("Changes", titles).leading();
    let mut notes = Vec::new();
    for change in result
        .changes
        .iter()
        .filter(|change| change.is_of_occasions)
    {
        let frequency = match change.frequency_shift_hz {
            Some(shift) if change.both_tremble => with_interval(shift, "Hz"),
            Some(_) => "no tremor in one".into(),
            None => NOTHING.into(),
        };
        let muscles: Vec<String> = change
            .muscles
            .iter()
            .map(|muscle| format!("{} RMS {}", muscle.name, amount(muscle.rms_percent, "%")))
            .collect();
        let cells = [
            capitalised(&format!("{}, {}", change.later.title(), change.site.title)),
            change.earlier.title(),
            change.power_ratio.map_or(NOTHING.into(), |ratio| {
                format!("× {}", significant(1.0 / ratio, 2))
            }),
            frequency,
            muscles.join("; "),
        ];
        panel.row(cells, Vec::new());
        notes.push(SURGERY_NOTE);
    }
    for load in &result.loads {
        let verdict = match load.moves {
            Finding::Present(()) => "falls",
            Finding::Absent(()) => "does not fall",
            Finding::Undecided(_) => "undecided",
        };
        let frequency = match load.shift_hz {
            Some(shift) if load.has_peaks => format!("{}, {verdict}", with_interval(shift, "Hz")),
            Some(_) => "no clear peak".into(),
            None => NOTHING.into(),
        };
        let of_muscle = |(of, shift): &(Qualifiers, Estimate)| {
            format!(
                "{} {}",
                of.channel.as_deref().unwrap_or_default(),
                with_interval(*shift, "Hz")
            )
        };
        let muscles: Vec<String> = load.emg_shifts_hz.iter().map(of_muscle).collect();
        let subject = capitalised(&format!("{}, {}", load.loaded.title(), load.site.title));
        panel.row(
            [
                subject,
                "posture".into(),
                NOTHING.into(),
                frequency,
                muscles.join("; "),
            ],
            Vec::new(),
        );
        notes.push(LOAD_NOTE);
    }
    panel.note(distinct(notes).join(" "))
}

fn locking(locking: Locking) -> String {
    let relation = if locking.is_locked() {
        "above"
    } else {
        "within"
    };
    format!(
        "{:.2}, {relation} the 95% limit of {:.2}",
        locking.coherence, locking.limit
    )
}

/// How tremors begin, go together, and answer a task.
pub fn signs(result: &TremorResult, shown: &[Shown]) -> Panel {
    let mut panel = Panel::new("Signs", ["Of", "Measure", "Value (95% interval)"]).note(SIGNS_NOTE);
    panel.leads = !result.tasks.is_empty();
    let mut add = |subject: &str, measure: &str, value: Option<String>| {
        if let Some(value) = value {
            panel.row([capitalised(subject), measure.into(), value], Vec::new());
        }
    };
    for task in &result.tasks {
        let of = &format!("{}, {}", task.situation.title(), task.site.title);
        add(
            of,
            "Rate of the other hand's taps",
            task.tapping_rate_hz.map(|hz| amount(hz, "Hz")),
        );
        add(of, "Coherence with the taps", task.tapping.map(locking));
        add(
            of,
            "Change in frequency",
            task.frequency_change_hz.map(|hz| with_interval(hz, "Hz")),
        );
        add(
            of,
            "Change in power",
            task.power_change_percent
                .map(|percent| with_interval(percent, "%")),
        );
        add(
            of,
            "Fall after a quick movement",
            task.ballistic_pause_percent
                .map(|percent| with_interval(percent, "%")),
        );
    }
    for one in shown {
        add(
            &one.name,
            "Pause before the postural tremor",
            one.limb.pause_s.map(tenths),
        );
        add(
            &one.name,
            "Coactivation before the tremor",
            one.limb
                .coactivation_lead_ms
                .map(|ms| format!("{} ms", rounded(ms.round(), ""))),
        );
    }
    for part in &result.parts {
        for coupling in &part.couplings {
            let subject = format!("{}, {}", part.situation.title(), coupling.title);
            let measure = if coupling.is_of_emg {
                "Coherence of the muscles"
            } else {
                "Coherence of the sensors"
            };
            add(
                subject.trim_start_matches(", "),
                measure,
                Some(locking(coupling.locking)),
            );
        }
    }
    panel
}

/// Of the tremors that come and go.
pub fn episodes(shown: &[Shown]) -> Panel {
    let mut panel = Panel::new(
        "Episodes of tremor",
        ["Of", "From", "To", "Frequency", "Amplitude, RMS"],
    );
    for one in shown {
        let Some(sensor) = one.sensor() else { continue };
        for episode in sensor.tremor().iter().flat_map(|tremor| &tremor.episodes) {
            let cells = [
                capitalised(if one.name.is_empty() {
                    &one.limb.site.title
                } else {
                    &one.name
                }),
                tenths(episode.span_s.start),
                tenths(episode.span_s.end),
                format!("{:.1} Hz", episode.frequency_hz),
                amount(episode.amplitude, &sensor.unit),
            ];
            panel.row(cells, Vec::new());
        }
    }
    panel
}

pub fn axes(shown: &[Shown]) -> Panel {
    let mut panel = Panel::new(
        "Each axis",
        [
            "Of",
            "Axis",
            "Highest peak",
            "Power",
            "Time above the limit",
        ],
    );
    for one in shown {
        let Some(sensor) = one.sensor() else { continue };
        for axis in sensor.spectral.iter().flat_map(|spectral| &spectral.axes) {
            let peak = axis.peak_hz.map_or(NOTHING.into(), |hz| amount(hz, "Hz"));
            let cells = [
                capitalised(if one.name.is_empty() {
                    &one.limb.site.title
                } else {
                    &one.name
                }),
                axis.name.clone(),
                sensor.doubt().map_or(peak, str::to_owned),
                amount(axis.power, &squared(&sensor.unit)),
                axis.above_limit_percent
                    .map_or(NOTHING.into(), |percent| amount(percent, "%")),
            ];
            panel.row(cells, Vec::new());
        }
    }
    panel
}

pub fn calibrations(shown: &[Shown]) -> Panel {
    let mut panel = Panel::new("Calibration by gravity", ["Of", "One unit would be"])
        .hint("This holds if the sensor is an accelerometer whose axes read zero without acceleration. An offset looks like gravity too. It is then used for every uncalibrated sensor.")
        .leading();
    let offered = |one: &Shown| {
        Some((
            one.limb.site.title.clone(),
            one.sensor()?.gravity_calibration?,
        ))
    };
    if let Some((title, milli_g)) = shown.iter().find_map(offered) {
        let action = Action::set("Use it", "calibration", significant(milli_g, 4));
        panel.row(
            [capitalised(&title), amount(milli_g, "milli-g")],
            vec![action],
        );
    }
    panel
}

/// The table, and its spans for the traces.
pub fn proposals<'a>(shown: &'a [Shown]) -> (Panel, Vec<TraceSpan>) {
    let mut panel = Panel::new("Proposed artefacts", ["Of", "From", "To"])
        .hint("They count until you accept them. On the traces you can also drag a span's edges, or mark your own.")
        .leading();
    let mut spans = Vec::new();
    let of_limb = |one: &'a Shown| {
        one.sensor()
            .into_iter()
            .flat_map(|sensor| &sensor.proposals)
            .map(move |proposal| (one, proposal))
    };
    for (one, proposal) in shown.iter().flat_map(of_limb) {
        let mut of = proposal.of.clone();
        if one.limb.site.lacks_side {
            of = of.channel(&one.limb.site.title);
        }
        let span = TraceSpan {
            run: proposal.run,
            start_s: proposal.span_s.start,
            end_s: proposal.span_s.end,
            label: "Artefact?".into(),
        };
        let actions = vec![
            Action::new("Show", Act::Show(span.clone())),
            Action::new("Accept", Act::MarkBad(span.clone())),
        ];
        panel.row(
            [of.words(), tenths(span.start_s), tenths(span.end_s)],
            actions,
        );
        spans.push(span);
    }
    (panel, spans)
}
