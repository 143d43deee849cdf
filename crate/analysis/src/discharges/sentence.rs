//! The leading sentence: the pattern in the words of the ACNS, with its source, or else what mimics one.

use rolandic_common::text::{capitalised, significant};

use super::{DischargeResult, Episode, JudgeBy, Mimic, Pattern, Spread, Summary};
use crate::Finding;

/// The ACNS's prevalence is a share of a record or an hour, and means little in a short clip.
const PREVALENCE_FROM_S: f64 = 120.0;

/// The size that could be missed is only rough.
const ROUND_UV: f64 = 10.0;

impl Pattern {
    pub fn words(self) -> &'static str {
        match self {
            Self::Fast => "discharges above 2.5 Hz",
            Self::Periodic => "periodic discharges",
            Self::RhythmicDelta => "rhythmic delta",
        }
    }
}

impl Spread {
    pub fn words(self) -> &'static str {
        match self {
            Self::Right => "right",
            Self::Left => "left",
            Self::Generalised => "generalised",
        }
    }
}

impl Episode {
    /// "periodic discharges, right".
    pub fn words(&self) -> String {
        match self.spread() {
            Some(spread) => format!("{}, {}", self.pattern.words(), spread.words()),
            None => self.pattern.words().into(),
        }
    }
}

impl Mimic {
    pub fn words(self) -> &'static str {
        match self {
            Self::Heartbeat => "the heartbeat",
            Self::SuspectedHeartbeat => "what looks like the heartbeat",
            Self::Eyes => "blinks or eye movements",
            Self::Electrode => "one electrode's artefact",
            Self::Alpha => "alpha rhythm",
        }
    }
}

/// In seconds, minutes or hours, whichever reads best.
pub fn duration_words(duration_s: f64) -> String {
    match duration_s {
        ..120.0 => format!("{duration_s:.0} s"),
        ..7200.0 => format!("{:.0} min", duration_s / 60.0),
        _ => format!("{:.1} h", duration_s / 3600.0),
    }
}

/// "Lateralised periodic discharges on the right at 1.1 Hz".
fn term(summary: &Summary, noun: &str) -> String {
    let named = match summary.spread() {
        Some(Spread::Generalised) => format!("generalised {noun}"),
        Some(side) => format!("lateralised {noun} on the {}", side.words()),
        None => noun.into(),
    };
    let mut term = format!("{} at {:.1} Hz", capitalised(&named), summary.rate_hz);
    for other in summary.spreads.iter().skip(1) {
        term += &match other {
            Spread::Generalised => ", at times generalised".into(),
            side => format!(", at times on the {}", side.words()),
        };
    }
    term
}

fn how_much(summary: &Summary, analysed_s: f64) -> String {
    if analysed_s < PREVALENCE_FROM_S {
        let seconds = summary.duration_s.min(analysed_s);
        return format!("in {seconds:.0} of {analysed_s:.0} s");
    }
    let percent = significant(summary.share_percent, 2);
    format!(
        "{} ({percent}% of {})",
        summary.prevalence(),
        duration_words(analysed_s)
    )
}

impl DischargeResult {
    pub(super) fn sentence(&self) -> String {
        let course = &self.course;
        let described = |summary: &Summary, noun: &str| {
            format!(
                "{}, {}.",
                term(summary, noun),
                how_much(summary, course.analysed_s())
            )
        };
        let mut parts = Vec::new();
        if let Some(fast) = &course.fast {
            parts.push(format!(
                "{}, for {}: above the 2.5 Hz at which the ACNS counts discharges towards a seizure.",
                term(fast, "discharges"),
                duration_words(fast.duration_s)
            ));
        }
        parts.extend(
            course
                .periodic
                .present()
                .map(|periodic| described(periodic, "periodic discharges")),
        );
        if let Some(source) = self.source.present() {
            parts.push(format!("Leading source: {}.", source.locality.words()));
        }
        parts.extend(
            course
                .delta
                .as_ref()
                .map(|delta| described(delta, "rhythmic delta")),
        );
        match &course.periodic {
            Finding::Absent(absence) if course.fast.is_none() => parts.push(format!(
                "No periodic discharges were found; those under about {} µV could be missed.",
                ROUND_UV * (absence.detectable_uv / ROUND_UV).ceil()
            )),
            Finding::Undecided(why) => {
                parts.push(format!("Periodic discharges are undecided, because {why}."))
            }
            _ => {}
        }
        if course.discharges().is_none() && !course.mimics.is_empty() {
            let names: Vec<&str> = course.mimics.iter().map(|mimic| mimic.words()).collect();
            parts.push(format!("What recurs is {}.", names.join(", and ")));
        }
        parts.extend(self.by_template());
        parts.join(" ")
    }

    /// Where the paper's way of judging gives the measures and disagrees, the sentence says so.
    fn by_template(&self) -> Option<String> {
        let rhythm = &self.matching.as_ref()?.rhythm;
        let differs = self.is_periodic() != self.course.periodic.decided();
        if self.settings.judge_by != JudgeBy::Template || !differs {
            return None;
        }
        Some(match rhythm.periodic.present() {
            Some(periodic) => format!(
                "By the paper's template, though, the marked wave recurs every {:.2} s.",
                periodic.interval_s.value
            ),
            None => "The paper's template does not find the marked wave periodic.".into(),
        })
    }
}
