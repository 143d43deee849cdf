//! The sentence and the public names of `trends`.

use rolandic_common::text::{brief, significant};

use super::findings::{LEAST_SUPPRESSED_PERCENT, interference_words};
use super::posterior::POSTERIOR_HZ;
use super::{
    Asymmetry, BIN_HZ, Background, Band, Column, PosteriorRhythm, Region, RegionSummary,
    SPECTROGRAM_BINS, Step, TrendsResult,
};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers};

/// The sides are named apart when their suppression differs by this many points, or their rhythm by this much.
const UNLIKE_PERCENT: f64 = 10.0;
const UNLIKE_HZ: f64 = 1.0;
/// A spectrogram is published in at most this many columns.
const MOST_COLUMNS: usize = 720;
const POWER: &str = "uV^2";

/// Whole, and never rounded to all or nothing.
fn percent(value: f64) -> String {
    match value {
        0.0 => "0%".into(),
        ..1.0 => "under 1%".into(),
        99.0..99.95 => "99%".into(),
        _ => format!("{value:.0}%"),
    }
}

impl TrendsResult {
    fn posterior_words(&self) -> String {
        let [both, left, right] = self.posterior.each_ref().map(|(_, finding)| finding);
        let hz = |finding: &Finding<PosteriorRhythm>| Some(finding.present()?.hz);
        let is_alone = |finding: &Finding<PosteriorRhythm>| {
            finding.present().is_some_and(|own| own.is_one_sided)
        };
        match (hz(both), hz(left), hz(right)) {
            (_, Some(left_hz), Some(right_hz)) if (left_hz - right_hz).abs() >= UNLIKE_HZ => {
                // Where each side has much of the other's peak too, chance decides which is the higher.
                if is_alone(left) || is_alone(right) {
                    format!(
                        "The posterior rhythm has {left_hz:.1} Hz on the left and {right_hz:.1} Hz on the right."
                    )
                } else {
                    let (low, high) = (left_hz.min(right_hz), left_hz.max(right_hz));
                    format!("The posterior rhythm has peaks at {low:.1} and {high:.1} Hz.")
                }
            }
            (_, Some(hz), None) if is_alone(left) => {
                format!("A posterior rhythm of {hz:.1} Hz stands out on the left alone.")
            }
            (_, None, Some(hz)) if is_alone(right) => {
                format!("A posterior rhythm of {hz:.1} Hz stands out on the right alone.")
            }
            (Some(hz), ..) | (_, Some(hz), _) | (.., Some(hz)) => {
                format!("The posterior rhythm has {hz:.1} Hz.")
            }
            _ => match both {
                Finding::Undecided(why) => {
                    format!("The posterior rhythm is undecided, because {why}.")
                }
                _ => format!(
                    "No posterior rhythm from {POSTERIOR_HZ} Hz stands out in the mean spectrum."
                ),
            },
        }
    }

    fn suppression_words(&self) -> String {
        let limit = format!("{} µV", brief(self.settings.suppression_uv));
        let most = match &self.suppression {
            Finding::Present(most) => most,
            Finding::Absent(()) => {
                return format!(
                    "Suppression (under {limit}) takes less than {LEAST_SUPPRESSED_PERCENT}% of the time."
                );
            }
            Finding::Undecided(why) => return format!("Suppression is undecided, because {why}."),
        };
        let [both, left, right] = [Region::Both, Region::Left, Region::Right].map(|region| {
            self.of(region)
                .map_or(0.0, |own| own.background.suppressed_percent)
        });
        let share = if (left - right).abs() >= UNLIKE_PERCENT || both < LEAST_SUPPRESSED_PERCENT {
            format!(
                "{} of the time on the left and {} on the right",
                percent(left),
                percent(right)
            )
        } else {
            format!("{} of the time", percent(both))
        };
        let peak = if most.highest_percent >= left.max(right) + UNLIKE_PERCENT {
            format!(", and up to {} of a minute", percent(most.highest_percent))
        } else {
            String::new()
        };
        format!("Suppression (under {limit}) takes {share}{peak}.")
    }

    fn asymmetry_words(&self) -> String {
        let words = |found: &Asymmetry| {
            let weaker = match found.stronger {
                Region::Left => Region::Right,
                _ => Region::Left,
            };
            let size = found.index.abs();
            let times = match (1.0 + size) / (1.0 - size) {
                100.0.. => "over 100".into(),
                times => significant(times, 2),
            };
            format!(
                "For {} of the time the {} side has {times} times the power of the {}.",
                percent(found.share_percent),
                found.stronger.words(),
                weaker.words()
            )
        };
        match &self.asymmetry {
            Finding::Present(found) => found.iter().map(words).collect::<Vec<_>>().join(" "),
            Finding::Absent(()) => "Neither side has twice the other's power for long.".into(),
            Finding::Undecided(why) => format!("Asymmetry is undecided, because {why}."),
        }
    }
}

/// Both sides together have no qualifier.
fn of_region(of: &Qualifiers, region: Region) -> Qualifiers {
    match region {
        Region::Both => of.clone(),
        _ => of.channel(region.words()),
    }
}

fn power_name(band: Band) -> String {
    format!("{}_power", band.word())
}

impl Publish for TrendsResult {
    fn summary(&self) -> String {
        if let Some(hz) = self.interference_hz {
            return format!(
                "Suppression and asymmetry are undecided, because {}. {}",
                interference_words(hz),
                self.posterior_words()
            );
        }
        let delta = self.both().background.share_percent(Band::Delta);
        let mut sentences = vec![
            self.suppression_words(),
            self.asymmetry_words(),
            self.posterior_words(),
        ];
        if delta.is_finite() {
            sentences.push(format!("Delta holds {} of the power.", percent(delta)));
        }
        sentences.join(" ")
    }

    fn publish(&self, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        sheet.measure("analysed_duration", all, self.both().background.read_s, "s");
        for summary in &self.regions {
            publish_region(summary, self.doubt(), sheet);
        }

        sheet.finding("suppressed", all, &self.suppression);
        let highest = self.suppression.present().map(|most| most.highest_percent);
        sheet.optional("highest_suppression_ratio", all, highest, "%");

        let pairs = [
            (all.clone(), [Region::Left, Region::Right]),
            (
                all.channel("temporal"),
                [Region::LeftTemporal, Region::RightTemporal],
            ),
            (
                all.channel("parasagittal"),
                [Region::LeftParasagittal, Region::RightParasagittal],
            ),
        ];
        for (of, sides) in pairs {
            sheet.doubting(self.asymmetry_doubt(), |sheet| {
                sheet.optional("asymmetry", &of, self.asymmetry_of(sides), "");
            });
        }
        sheet.finding("asymmetric", all, &self.asymmetry);
        for found in self.asymmetry.present().into_iter().flatten() {
            let of = of_region(all, found.stronger);
            sheet.measure("stronger_time", &of, found.share_percent, "%");
            sheet.measure("stronger_asymmetry", &of, found.index, "");
        }

        for (region, finding) in &self.posterior {
            let of = of_region(all, *region);
            sheet.finding("has_posterior_rhythm", &of, finding);
            let hz = finding.present().map(|rhythm| rhythm.hz);
            sheet.optional("posterior_rhythm", &of, hz, "Hz");
        }

        for (index, steps) in self.runs.iter().enumerate() {
            let of = match self.runs.len() {
                1 => all.clone(),
                _ => all.run(index),
            };
            let points = Column::all(steps, 1)
                .filter_map(|column| Some((column.middle_s(), column.asymmetry()?)));
            sheet.curve("asymmetry", &of, &points.collect(), over_time(""));
            for summary in &self.regions[1..] {
                publish_course(steps, summary.region, &of, sheet);
            }
        }
    }
}

fn over_time(unit: &str) -> Units<'_> {
    Units { x: "s", y: unit }
}

fn publish_region(summary: &RegionSummary, doubt: Option<&str>, sheet: &mut Sheet) {
    let of = of_region(Qualifiers::NONE, summary.region);
    let background = &summary.background;
    sheet.measure("alpha_delta_ratio", &of, background.alpha_delta_ratio(), "");
    sheet.doubting(doubt, |sheet| {
        for band in Band::ALL {
            sheet.measure(&power_name(band), &of, background.power(band), POWER);
        }
        sheet.measure("suppression_ratio", &of, background.suppressed_percent, "%");
        if let Some(margins) = summary.margins {
            sheet.measure("aeeg_lower_margin", &of, margins.lower_uv, "uV");
            sheet.measure("aeeg_upper_margin", &of, margins.upper_uv, "uV");
        }
    });
    let bins = background.density.iter().enumerate().skip(1);
    let spectrum: Curve = bins
        .map(|(bin, &density)| (bin as f64 * BIN_HZ, density))
        .collect();
    let units = Units {
        x: "Hz",
        y: "uV^2/Hz",
    };
    sheet.curve("spectrum", &of, &spectrum, units);
}

/// The curves of one region along one run.
fn publish_course(steps: &[Step], region: Region, of: &Qualifiers, sheet: &mut Sheet) {
    let of = of_region(of, region);
    let measured = |column: Column| Some((column.middle_s(), column.background(region)?));
    let course: Vec<(f64, Background)> = Column::all(steps, 1).filter_map(measured).collect();
    let mut curve = |name: &str, unit: &str, value: &dyn Fn(&Background) -> f64| {
        let points = course.iter().map(|(time_s, own)| (*time_s, value(own)));
        sheet.curve(name, &of, &points.collect(), over_time(unit));
    };
    for band in Band::ALL {
        curve(&power_name(band), POWER, &|own| own.power(band));
    }
    curve("alpha_delta_ratio", "", &Background::alpha_delta_ratio);
    curve("suppression_ratio", "%", &|own| own.suppressed_percent);

    let margins: Vec<_> = Column::all(steps, 1)
        .filter_map(|column| Some((column.middle_s(), column.margins(region)?)))
        .collect();
    let lower = margins.iter().map(|(time_s, own)| (*time_s, own.lower_uv));
    sheet.curve("aeeg_lower_margin", &of, &lower.collect(), over_time("uV"));
    let upper = margins.iter().map(|(time_s, own)| (*time_s, own.upper_uv));
    sheet.curve("aeeg_upper_margin", &of, &upper.collect(), over_time("uV"));

    let columns: Vec<_> = Column::at_most(steps, MOST_COLUMNS)
        .filter_map(measured)
        .collect();
    for bin in SPECTROGRAM_BINS {
        let points = columns
            .iter()
            .map(|(time_s, own)| (*time_s, own.density[bin]));
        let of = of.at(bin as f64 * BIN_HZ);
        sheet.curve("spectrogram", &of, &points.collect(), over_time("uV^2/Hz"));
    }
}

pub fn label(name: &str) -> String {
    if let Some(band) = Band::ALL.into_iter().find(|&band| power_name(band) == name) {
        return format!("Power of {}, {} Hz", band.word(), band.hz());
    }
    match name {
        "analysed_duration" => "Time analysed".into(),
        "alpha_delta_ratio" => "Alpha/delta ratio".into(),
        "suppression_ratio" => "Suppression ratio".into(),
        "highest_suppression_ratio" => "Highest suppression ratio of a minute".into(),
        "suppressed" => "There is suppression (1 is yes)".into(),
        "aeeg_lower_margin" => "Lower margin of the aEEG".into(),
        "aeeg_upper_margin" => "Upper margin of the aEEG".into(),
        "asymmetry" => "Asymmetry of the mean power (positive is more on the right)".into(),
        "asymmetric" => "One side has twice the power for long (1 is yes)".into(),
        "stronger_time" => "Time with twice the other side's power".into(),
        "stronger_asymmetry" => "Median asymmetry in that time".into(),
        "has_posterior_rhythm" => "A posterior rhythm stands out (1 is yes)".into(),
        "posterior_rhythm" => "Posterior rhythm".into(),
        _ => crate::naming::spelt(name),
    }
}
