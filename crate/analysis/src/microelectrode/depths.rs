//! The sites of the recordings, and the depths that their names and markers give.

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, counted, listed, number};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::Events;
use rolandic_signal::moments::extent;

use super::settings::{MicroelectrodeSettings, Sign, site_key};
use crate::log::Log;
use crate::marked;
use crate::pipeline::Run;

/// No drive travels this far, so a larger number is no depth.
pub const DEEPEST_MM: f64 = 100.0;

/// Where the electrodes stood still: a file, or a part of one.
#[derive(Clone, Debug)]
pub struct Site {
    pub run: usize,
    pub file: String,
    pub span_s: Interval,
    pub is_whole_file: bool,
    /// Negative above the target.
    pub depth_mm: Option<f64>,
    /// Whether the depth comes from a name or marker, and nobody has confirmed it.
    pub is_suggested: bool,
}

impl Site {
    /// In the setting `depths_mm`.
    pub fn key(&self) -> String {
        site_key((!self.is_whole_file).then_some(self.span_s.start))
    }

    /// The file, or the time within it.
    pub fn place(&self) -> String {
        if self.is_whole_file {
            return self.file.clone();
        }
        format!("{:.1}–{:.1} s", self.span_s.start, self.span_s.end)
    }

    /// "−2.5 mm", or its place if it has no depth.
    pub fn words(&self) -> String {
        self.depth_mm.map_or_else(|| self.place(), depth_words)
    }
}

/// With its sign, as in "+2 mm".
pub fn depth_words(depth_mm: f64) -> String {
    let sign = if depth_mm > 0.0 { "+" } else { "" };
    format!("{sign}{} mm", brief(depth_mm).replace('-', "−"))
}

/// Why a number in a name is taken for a depth, from the weakest reason up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    /// It ends the name. That counts only where other names have a sign.
    Last,
    Signed,
    /// It follows "depth", or a D.
    Called,
    HasUnit,
}

/// The likeliest depth in `name`, in mm.
fn depth_in(name: &str) -> Option<(Evidence, f64)> {
    let name = name
        .to_lowercase()
        .replace('−', "-")
        .replace(['µ', 'μ'], "u");
    let mut found = Vec::new();
    let mut end = 0;
    while let Some(skipped) = name[end..].find(|c: char| c.is_ascii_digit()) {
        let start = end + skipped;
        let digits = name[start..].split(|c: char| !c.is_ascii_digit() && !".,".contains(c));
        let digits = digits.take(1).collect::<String>();
        let digits = digits.trim_end_matches(['.', ',']);
        end = start + digits.len();

        let before = name[..start].trim_end_matches(['+', '-']);
        let signs = &name[before.len()..start];
        let after = name[end..].trim_start_matches([' ', '_']);
        let word = before.trim_end_matches([' ', '_', '=', ':', '/']);
        let word = word.rsplit(|c: char| !c.is_alphabetic()).next();
        // A lone hyphen after a word or number only joins it to this one.
        let stands_apart = !before.ends_with(char::is_alphanumeric) || signs.len() > 1;
        let evidence = if after.starts_with("mm") || after.starts_with("um") {
            Evidence::HasUnit
        } else if matches!(word, Some("depth" | "d")) {
            Evidence::Called
        } else if signs.ends_with('+') || signs.ends_with('-') && stands_apart {
            Evidence::Signed
        } else if after.is_empty() && signs.is_empty() && stands_apart {
            Evidence::Last
        } else {
            continue;
        };
        let sign = if signs.ends_with('-') { -1.0 } else { 1.0 };
        let per_mm = if after.starts_with("um") { 1000.0 } else { 1.0 };
        let depth_mm = number(digits).map(|size| sign * size / per_mm);
        let depth_mm = depth_mm.filter(|depth_mm| depth_mm.abs() <= DEEPEST_MM);
        found.extend(depth_mm.map(|depth_mm| (evidence, depth_mm)));
    }
    found.into_iter().max_by_key(|(evidence, _)| *evidence)
}

/// For names that belong together. `may_be_plain` says which of them may give a depth by a plain number.
fn depths_in(names: &[&str], may_be_plain: impl Fn(&str) -> bool) -> Vec<Option<f64>> {
    let found: Vec<_> = names.iter().map(|name| depth_in(name)).collect();
    let has_signs = found
        .iter()
        .any(|found| matches!(found, Some((Evidence::Signed, _))));
    let depth = |(name, found): (&&str, Option<(Evidence, f64)>)| {
        let (evidence, depth_mm) = found?;
        (evidence > Evidence::Last || has_signs && may_be_plain(name)).then_some(depth_mm)
    };
    names.iter().zip(found).map(depth).collect()
}

/// The marked spans of a run, or else the times from each marker that states a depth to the next.
fn parts(
    run: &Run,
    events: &Events,
    settings: &MicroelectrodeSettings,
) -> Vec<(Interval, Option<f64>)> {
    let spans = marked::spans(run, &settings.condition_spans_s, 0.0);
    if !spans.is_empty() {
        let depth = |name: &str| number(name).or(depth_in(name).map(|(_, depth_mm)| depth_mm));
        return spans
            .iter()
            .map(|span| (span.span_s, depth(&span.name)))
            .collect();
    }
    let labels: Vec<&str> = events
        .list
        .iter()
        .map(|event| event.label.as_str())
        .collect();
    let is_number = |label: &str| label.rsplit('/').next().and_then(number).is_some();
    let mut parts: Vec<(Interval, Option<f64>)> = Vec::new();
    for (event, depth_mm) in events.list.iter().zip(depths_in(&labels, is_number)) {
        if depth_mm.is_none() {
            continue;
        }
        if let Some((last_s, _)) = parts.last_mut() {
            last_s.end = last_s.end.min(event.onset_s);
        }
        let end_s = if event.duration_s > 0.0 {
            event.onset_s + event.duration_s
        } else {
            run.duration_s()
        };
        parts.push((Interval::new(event.onset_s, end_s), depth_mm));
    }
    parts.retain(|(span_s, _)| span_s.end > span_s.start);
    parts
}

/// From the top down, and then those without a depth.
pub fn sites(
    runs: &[Run],
    events: &[&Events],
    settings: &MicroelectrodeSettings,
    log: &mut Log,
) -> Result<Vec<Site>> {
    let given = &settings.depths_mm;
    if !given.is_empty() && given.len() != runs.len() {
        let problem = format!(
            "has {} for {}. Give one for each file.",
            counted(given.len(), "value"),
            counted(runs.len(), "file")
        );
        return Err(Error::setting("depths_mm", problem));
    }
    let stems: Vec<&str> = runs.iter().map(|run| stem(run.name())).collect();
    let sign = match settings.above_target {
        Sign::Negative => 1.0,
        Sign::Positive => -1.0,
    };
    let mut sites = Vec::new();
    for (run, of_name_mm) in runs.iter().zip(depths_in(&stems, |_| true)) {
        let mut parts = parts(run, events[run.index], settings);
        let is_whole_file = parts.is_empty();
        if is_whole_file {
            parts.push((Interval::new(0.0, run.duration_s()), of_name_mm));
        }
        for (span_s, read_mm) in parts {
            let mut site = Site {
                run: run.index,
                file: run.name().into(),
                span_s,
                is_whole_file,
                depth_mm: read_mm.map(|depth_mm| sign * depth_mm),
                is_suggested: read_mm.is_some(),
            };
            if let Some(depth_mm) = given.get(run.index).and_then(|own| own.of(&site.key())) {
                site.depth_mm = depth_mm;
                site.is_suggested = false;
            }
            // Adding zero turns −0.0 into 0.0.
            site.depth_mm = site.depth_mm.map(|depth_mm| depth_mm + 0.0);
            sites.push(site);
        }
    }
    let order = |site: &Site| site.depth_mm.unwrap_or(f64::INFINITY);
    sites.sort_by(|a, b| order(a).total_cmp(&order(b)));
    warn(&sites, log);
    Ok(sites)
}

/// Without an ending such as ".edf", but with the decimals of a depth.
fn stem(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, ending)) if ending.starts_with(char::is_alphabetic) => stem,
        _ => name,
    }
}

fn warn(sites: &[Site], log: &mut Log) {
    let unknown = sites.iter().filter(|site| site.depth_mm.is_none());
    let unknown = listed(unknown.map(Site::place));
    if !unknown.is_empty() {
        let message = format!(
            "No depth is known for {unknown}. Such a site is measured, but has no normalised RMS and no part in the borders. Enter its depth under \"Sites\"."
        );
        log.warn(Code::MissingDepth, message);
    }
    if sites.iter().any(|site| site.is_suggested) {
        let (top_mm, bottom_mm) = extent(sites.iter().filter_map(|site| site.depth_mm));
        // A track starts far above its target, and ends a little below.
        let advice = if bottom_mm > -top_mm {
            "They reach further below the target than above it, so check \"Above the target is\""
        } else {
            "Check them under \"Sites\""
        };
        let message = format!(
            "The depths, from {} to {}, were read from names or markers. {advice}.",
            depth_words(top_mm),
            depth_words(bottom_mm)
        );
        log.warn(Code::GuessedDepths, message);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_depth_is_told_from_the_other_numbers_in_a_name() {
        let alone = |name: &str| depths_in(&[stem(name)], |_| true)[0];
        let cases = [
            ("patient12_left_-2.5mm.edf", Some(-2.5)),
            ("Depth/−3,5", Some(-3.5)),
            ("depth 4 track 2", Some(4.0)),
            ("LT1D-0.750F0001.edf", Some(-0.75)),
            ("site_07_+1.5", Some(1.5)),
            ("-4500 µm", Some(-4.5)),
            ("microelectrode-2.edf", None),
            ("2024-05-03_run_3.edf", None),
        ];
        for (name, depth_mm) in cases {
            assert_eq!(alone(name), depth_mm, "{name}");
        }
        let together = depths_in(&["stn_-1", "stn_0", "stn_1.5"], |_| true);
        assert_eq!(together, [Some(-1.0), Some(0.0), Some(1.5)]);
    }
}
