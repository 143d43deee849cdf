//! The sentence that leads an SEP.

use rolandic_common::text::{amount, capitalised};

use super::{Level, Nerve, SepResult, SideResult};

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

fn finding(side: &SideResult, nerve: Nerve) -> String {
    let (first, second) = nerve.cortical_pair();
    let clear: Vec<String> = [first, second]
        .into_iter()
        .filter_map(|peak| side.peak(peak))
        .filter(|found| !found.is_uncertain())
        .map(|found| {
            format!(
                "{} at {}",
                found.peak.title(),
                amount(found.latency_ms, "ms")
            )
        })
        .collect();
    match side.leading(Level::Cortical) {
        Some(reading) if !clear.is_empty() => {
            format!("{} in {}.", clear.join(" and "), reading.derivation)
        }
        _ => "no cortical peak stands clear of the noise.".into(),
    }
}
