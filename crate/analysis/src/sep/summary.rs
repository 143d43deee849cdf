//! The sentence that leads an SEP.

use rolandic_common::text::{amount, capitalised, significant};

use super::{Level, Nerve, PeakReading, Reading, SepResult, SideResult, Trust};

/// Healthy cortical responses are commonly 1 to 5 µV. An average that would miss more than this shows no absence.
const COMMON_RESPONSE_UV: f64 = 2.0;

pub fn of(result: &SepResult) -> String {
    let sentence = |side: &SideResult| {
        let finding = finding(side, result.nerve);
        match &side.of.condition {
            Some(name) => capitalised(&format!("{name}: {finding}")),
            None => capitalised(&finding),
        }
    };
    let sentences: Vec<String> = result.sides.iter().map(sentence).collect();
    sentences.join(" ")
}

fn timed(found: &PeakReading) -> String {
    format!(
        "{} at {}",
        found.peak.title(),
        amount(found.latency_ms, "ms")
    )
}

fn together<'a>(peaks: impl Iterator<Item = &'a PeakReading>) -> String {
    let peaks: Vec<String> = peaks.map(timed).collect();
    match &peaks[..] {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => peaks.concat(),
    }
}

fn finding(side: &SideResult, nerve: Nerve) -> String {
    let (first, _) = nerve.cortical_pair();
    let title = first.title();
    let Some(cortex) = side.leading(Level::Cortical) else {
        return format!(
            "no derivation shows the cortex, so {title} was not sought.{}",
            clear_peaks(side, nerve)
        );
    };
    let name = &cortex.derivation;
    let others = clear_peaks(side, nerve);
    if let Some(why) = &cortex.objection {
        return format!("{title} is undecided in {name}, because {why}.{others}");
    }
    let Some(found) = cortex
        .peak(first)
        .filter(|found| found.trust() != Trust::Noise)
    else {
        return format!("no clear {title} in {name}{}.{others}", worth(side, cortex));
    };
    let seen = together(
        cortex
            .peaks
            .iter()
            .filter(|found| found.trust() <= Trust::Unchecked),
    );
    let mut sentence = match found.trust() {
        Trust::Clear => format!("{seen} in {name}."),
        Trust::Placed => format!(
            "{title} was placed by hand at {} in {name}, where it does not stand clear of the noise.",
            amount(found.latency_ms, "ms")
        ),
        _ => format!("{seen} in {name}, which cannot be checked because the noise is unknown."),
    };
    if found.is_late() {
        sentence += &format!(
            " {title} lies later than its usual window of {} ms.",
            found.window_ms
        );
    }
    sentence
}

/// What an absence is worth.
fn worth(side: &SideResult, cortex: &Reading) -> String {
    // Where a later peak is clear, the complex was large enough, and only its first peak is missing.
    if cortex.peaks.iter().any(|found| found.clear.is_present()) {
        return String::new();
    }
    let at_cortex = side
        .readings
        .iter()
        .filter(|reading| reading.level == Level::Cortical);
    let sizes_uv = at_cortex.filter(|reading| !reading.is_across || cortex.is_across);
    let Some(size_uv) = sizes_uv
        .filter_map(|reading| reading.detectable_uv)
        .reduce(f64::max)
    else {
        return String::new();
    };
    let size = significant(size_uv, 2);
    if size_uv > COMMON_RESPONSE_UV {
        format!(
            ", but the average is too noisy to call it absent: only a response of {size} µV or more would have been seen"
        )
    } else {
        format!("; a response of {size} µV or more would have been seen")
    }
}

/// Without a cortical response, the other peaks show how far the stimulus got.
fn clear_peaks(side: &SideResult, nerve: Nerve) -> String {
    let found = nerve.peaks().iter().filter_map(|&peak| side.peak(peak));
    let clear: Vec<&PeakReading> = found.filter(|found| found.clear.is_present()).collect();
    match clear.len() {
        0 => String::new(),
        1 => format!(" {} is clear.", together(clear.into_iter())),
        _ => format!(" {} are clear.", together(clear.into_iter())),
    }
}
