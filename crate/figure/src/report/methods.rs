//! A paragraph on the methods, made from the settings that were used.

use rolandic_analysis::Outcome;
use rolandic_common::settings::Value;
use rolandic_common::text::brief;

use crate::screens::stats::test_name;

const LEFT_OUT: [&str; 2] = [
    "Channels left out: {bad_channels}.",
    "Spans left out, in seconds: {bad_spans_s}.",
];
const HEAD: &str = "Dipoles were fitted to average-referenced potentials in a head of four concentric shells, and accepted up to a residual variance of {max_residual}%.";

/// `{key}` stands for a setting, and `{key..}` for an interval. A sentence is left out if one of its settings is off
/// or empty, or does not have the value that `{key=value}` asks for.
fn sentences(kind: &str) -> Vec<&'static str> {
    let own: &[&str] = match kind {
        "sep" => &[
            "The response to stimulation of the {nerve} nerve was averaged from {epoch_ms..} ms around the markers {trigger}.",
            "In single trials, a straight line replaced the stimulus artefact from {blank_ms..} ms.",
            "Single trials were high-passed at {high_pass_hz} Hz, with zero phase.",
            "They were low-passed at {low_pass_hz} Hz, or at 45% of the sampling rate if that is lower.",
            "A trial beyond ±{reject_uv} µV was left out of that channel.",
            "A file that held an average was not filtered again.",
            "The mean from {baseline_ms..} ms was subtracted.",
            "Peaks were measured in {derivations}.",
            "Placed by hand, in ms: {cursors}.",
            "Where there were enough scalp channels, their variance from {window_ms..} ms was counted in {bins} bins, and a Gaussian and an alpha function were fitted to the counts.",
        ],
        "detection" => &[
            "A response was sought by magnitude-squared coherence up to {top_hz} Hz.",
            "Epochs began at the markers {trigger}.",
            "The stimulus rate was {stimulus_hz} Hz.",
            "{search_rate=on}The true rate was sought within {search_percent}% of it, and the threshold corrected for that search.",
            "Epochs lasted {epoch_ms} ms, with {blank_ms} ms zeroed at each end and a ramp of {ramp_ms} ms.",
            "Epochs were rejected against {reject_sd} SD of a quiet stretch.",
            "At most {most_epochs} were used.",
            "The verdict holds a false-alarm rate of {alpha} over all leads, frequencies and looks.",
            "{monitor=on}A moving window of {window_epochs} epochs was compared with a baseline of {baseline_epochs}.",
        ],
        "tremor" => &[
            "The right hand's sensor was {right}.",
            "The left hand's sensor was {left}.",
            "Sensors were band-passed from {band_hz..} Hz (Butterworth, order 4), and projected on their first principal component.",
            "{causal=on}The filters were causal.",
            "The first {skip_s} s were dropped.",
            "Spectra are Welch's, with Hamming blocks of about {block_s} s.",
            "The frequency is that of the autocorrelation, between 3 and 15 Hz. Entropy has m = 2 and r = 0.2 SD.",
            "EMG of the right arm ({right_emg}) was band-passed from {emg_band_hz..} Hz.",
            "EMG of the left arm ({left_emg}) was band-passed from {emg_band_hz..} Hz.",
        ],
        "oddball" => &[
            "Targets were marked {target}, and averaged from {epoch_ms..} ms.",
            "Standards were marked {standard}.",
            "Only targets that were answered ({response}) within {answer_ms..} ms were averaged.",
            "The reference was {reference}.",
            "The EEG was band-passed from {band_hz..} Hz (Butterworth, order 4).",
            "{causal=on}The filter was causal, which delays the peaks.",
            "{ocular=on}Eye movements were removed by regression on {eog}.",
            "Epochs beyond ±{reject_uv} µV were rejected.",
            "P200 was sought from {p200_ms..} ms and P300 from {p300_ms..} ms.",
            "Placed by hand, in ms: {cursors}.",
        ],
        "discharges" => &[
            "The EEG was band-passed from {band_hz..} Hz with zero phase, and referred to its average.",
            "Waves matched the discharge at {template_s} s when they correlated above {threshold}; periodicity was judged at {periodic_threshold}.",
            "{ica_on=matches}Up to {most_matches} matches were decomposed by Infomax ICA.",
            "{ica_on=recording}The recording was decomposed by Infomax ICA.",
            "{extended=on}It was the extended form.",
            HEAD,
            "Components excluded by hand: {exclude}.",
            "Components were taken until they accounted for {target_pvaf}% of the variance.",
        ],
        "dipole" => &[
            "The map at {at_ms} ms was analysed.",
            "Trials around the markers {trigger} were averaged first.",
            HEAD,
        ],
        "clusters" => &[
            "Dipole positions in MNI space were sorted into {k} clusters by k-means.",
            "A dipole further than {outlier_sd} SD above the mean distance to its centroid was an outlier.",
        ],
        _ => &[
            "The column {value} was tested.",
            "{test=kendall}It was correlated with {other}.",
            "{test=wilcoxon}It was paired with {other}.",
            "Groups were given by {group}.",
            "{test=roc}The positive group was {positive}, with {direction} values. The area's interval is DeLong's.",
            "Only rows with {where} were used.",
            "The test was repeated for each {by}, with Holm's correction.",
            "P-values are two-sided; each says whether it is exact. Intervals hold 95%.",
        ],
    };
    [
        own,
        if ["clusters", "stats"].contains(&kind) {
            &[]
        } else {
            &LEFT_OUT
        },
    ]
    .concat()
}

/// A value as the command line takes it.
pub fn spelt(value: &Value, separator: &str) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Number(number) => brief(number.as_f64().unwrap_or_default()),
        Value::Array(items) => items
            .iter()
            .map(|item| spelt(item, ":"))
            .collect::<Vec<_>>()
            .join(separator),
        Value::Object(map) => map
            .iter()
            .map(|(key, item)| format!("{key}:{}", spelt(item, ":")))
            .collect::<Vec<_>>()
            .join(", "),
        _ => String::new(),
    }
}

fn filled(sentence: &str, outcome: &Outcome) -> Option<String> {
    let mut pieces = sentence.split('{');
    let mut text = pieces.next()?.to_owned();
    for (slot, rest) in pieces.filter_map(|piece| piece.split_once('}')) {
        let (key, wanted) = slot
            .split_once('=')
            .unwrap_or((slot.trim_end_matches('.'), ""));
        let value = spelt(
            outcome.settings.get(key)?,
            if slot.ends_with("..") { " to " } else { ", " },
        );
        if value.is_empty() || value == "off" || !["", &value].contains(&wanted) {
            return None;
        }
        text += if wanted.is_empty() { &value } else { "" };
        text += rest;
    }
    Some(text)
}

pub fn paragraph(outcome: &Outcome) -> String {
    let test = outcome
        .settings
        .get("test")
        .and_then(Value::as_str)
        .map(|test| format!("{}.", test_name(test)));
    let filled = sentences(&outcome.analysis)
        .into_iter()
        .filter_map(|sentence| filled(sentence, outcome));
    test.into_iter().chain(filled).collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_sentence_names_settings_that_its_analysis_has() {
        for analysis in rolandic_analysis::describe_all() {
            for slot in sentences(analysis.kind)
                .iter()
                .flat_map(|sentence| sentence.split('{').skip(1))
            {
                let key = slot.split(['}', '=', '.']).next().unwrap();
                assert!(
                    analysis.fields.iter().any(|field| field.key == key),
                    "{} has no {key}",
                    analysis.kind
                );
            }
        }
    }
}
