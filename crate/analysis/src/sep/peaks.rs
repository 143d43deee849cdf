//! The named peaks of an SEP, how far they stand out of the noise, and the intervals between them.

use rolandic_common::settings::Interval;
use rolandic_common::text::significant;
use rolandic_common::{Code, Result};
use rolandic_signal::moments::{Moments, rms};
use rolandic_signal::peaks::{largest, tallest_peak};

use super::SepSettings;
use super::average::Average;
use super::derivations::{Derivation, Level};
use crate::outcome::Findings;
use crate::{Qualifiers, cursors};

/// A peak is certain from this many times the residual noise. The largest wave of noise in a search window is
/// commonly twice its RMS.
const CLEARANCE: f64 = 3.0;

/// The widest pair among N channels of pure noise reaches about 2·√(ln N) times its own RMS, so a peak by which
/// a derivation was chosen has to clear more.
fn clearance(peak: &Peak, derivation: &Derivation) -> f64 {
    let channels = if peak.sign() > 0.0 {
        derivation.largest_of as f64
    } else {
        1.0
    };
    CLEARANCE.max(1.5 + 2.0 * channels.ln().sqrt())
}

pub struct Peak {
    pub name: &'static str,
    nerve: &'static str,
    level: Level,
    pub window_ms: fn(&SepSettings) -> Interval,
}

/// For each nerve, in the order of the pathway.
pub const PEAKS: [Peak; 9] = [
    Peak {
        name: "n9",
        nerve: "median",
        level: Level::Erb,
        window_ms: |settings| settings.n9_ms,
    },
    Peak {
        name: "n13",
        nerve: "median",
        level: Level::Neck,
        window_ms: |settings| settings.n13_ms,
    },
    Peak {
        name: "p14",
        nerve: "median",
        level: Level::Subcortical,
        window_ms: |settings| settings.p14_ms,
    },
    Peak {
        name: "n20",
        nerve: "median",
        level: Level::Cortical,
        window_ms: |settings| settings.n20_ms,
    },
    Peak {
        name: "p30",
        nerve: "median",
        level: Level::Cortical,
        window_ms: |settings| settings.p30_ms,
    },
    Peak {
        name: "n22",
        nerve: "tibial",
        level: Level::Lumbar,
        window_ms: |settings| settings.n22_ms,
    },
    Peak {
        name: "p31",
        nerve: "tibial",
        level: Level::Subcortical,
        window_ms: |settings| settings.p31_ms,
    },
    Peak {
        name: "p37",
        nerve: "tibial",
        level: Level::Cortical,
        window_ms: |settings| settings.p37_ms,
    },
    Peak {
        name: "n45",
        nerve: "tibial",
        level: Level::Cortical,
        window_ms: |settings| settings.n45_ms,
    },
];

/// The conduction times that laboratories report.
pub const INTERVALS: [(&str, &str); 7] = [
    ("n9", "n13"),
    ("n13", "n20"),
    ("p14", "n20"),
    ("n9", "n20"),
    ("n22", "p31"),
    ("p31", "p37"),
    ("n22", "p37"),
];

impl Peak {
    pub fn sign(&self) -> f64 {
        if self.name.starts_with('n') {
            -1.0
        } else {
            1.0
        }
    }
}

/// The two cortical peaks between which the amplitude is measured.
pub fn cortical_pair(nerve: &str) -> (&'static str, &'static str) {
    if nerve == "tibial" {
        ("p37", "n45")
    } else {
        ("n20", "p30")
    }
}

/// The peaks of one derivation.
pub struct Reading {
    level: Level,
    latencies_ms: Vec<(&'static str, f64)>,
    /// From peak to peak where there are two, and from the baseline otherwise.
    pub size_uv: f64,
    pub of: Qualifiers,
}

/// The RMS of the ± average. A stored average has none, and offers its time before the stimulus instead.
fn noise_uv(
    derivation: &Derivation,
    average: &Average,
    wave: &[f64],
    of: &Qualifiers,
    findings: &mut Findings,
) -> Option<f64> {
    let times_ms = &average.times_ms;
    let halves = average
        .halves
        .as_ref()
        .and_then(|[odd, even]| derivation.wave(odd).zip(derivation.wave(even)));
    let (name, noise_uv) = if let Some((odd, even)) = halves {
        findings.curve("derivation_odd", of, (times_ms, "ms"), (&odd, "uV"));
        findings.curve("derivation_even", of, (times_ms, "ms"), (&even, "uV"));
        (
            "residual_noise",
            rms(&odd
                .iter()
                .zip(&even)
                .map(|(odd, even)| (odd - even) / 2.0)
                .collect::<Vec<_>>()),
        )
    } else {
        let before = &wave[..times_ms.partition_point(|&time_ms| time_ms < -1.0)];
        if before.len() < 8 {
            findings.warn_of(of, Code::UnknownNoise, "There are no single trials and too few samples before the stimulus, so it is unknown whether the peaks clear the noise.");
            return None;
        }
        (
            "baseline_noise",
            Moments::of(before).sample_variance().sqrt(),
        )
    };
    findings.measure(name, of, noise_uv, "uV");
    Some(noise_uv)
}

/// Measures the peaks that belong to the derivation's level.
pub fn read(
    derivation: &Derivation,
    average: &Average,
    settings: &SepSettings,
    side: &Qualifiers,
    findings: &mut Findings,
) -> Result<Option<Reading>> {
    let (of, times_ms) = (side.channel(&derivation.name), &average.times_ms);
    let Some(wave) = derivation.wave(&average.waves) else {
        findings.warn_of(
            &of,
            Code::NoPeak,
            "One of its channels kept no trial, so no peak was measured.",
        );
        return Ok(None);
    };
    findings.curve("derivation", &of, (times_ms, "ms"), (&wave, "uV"));
    let noise_uv = noise_uv(derivation, average, &wave, &of, findings);
    let mut found: Vec<(&Peak, usize)> = Vec::new();
    for peak in PEAKS
        .iter()
        .filter(|peak| peak.nerve == settings.nerve && peak.level == derivation.level)
    {
        let (name, title, window_ms) = (
            peak.name,
            peak.name.to_uppercase(),
            (peak.window_ms)(settings),
        );
        let placed = cursors::placed(name, &of, &settings.cursors, times_ms)?;
        let Some(at) = placed
            .or_else(|| tallest_peak(&wave, peak.sign(), |at| window_ms.reaches(times_ms[at])))
        else {
            findings.warn_of(
                &of,
                Code::NoPeak,
                format!("There is no {title} from {window_ms} ms. If it lies elsewhere, change {name}_ms."),
            );
            continue;
        };
        findings.measure(&format!("{name}_latency"), &of, times_ms[at], "ms");
        findings.measure(&format!("{name}_amplitude"), &of, wave[at], "uV");
        if let Some(noise_uv) = noise_uv {
            let uncertain = peak.sign() * wave[at] <= clearance(peak, derivation) * noise_uv;
            findings.measure(&format!("{name}_uncertain"), &of, f64::from(uncertain), "");
            if uncertain {
                let [size, noise] = [wave[at], noise_uv].map(|value| significant(value, 2));
                findings.warn_of(
                    &of,
                    Code::UncertainPeak,
                    format!(
                        "{title} ({size} µV) does not stand clear of the noise ({noise} µV), and may be noise itself."
                    ),
                );
            }
        }
        found.push((peak, at));
    }
    let mut size_uv = found.first().map_or(0.0, |&(_, at)| wave[at].abs());
    if let [(first, early), (second, late)] = found[..] {
        if early < late {
            size_uv = second.sign() * (wave[late] - wave[early]);
            findings.measure(
                &format!("{}_{}_amplitude", first.name, second.name),
                &of,
                size_uv,
                "uV",
            );
        } else {
            let [first, second] = [first, second].map(|peak| peak.name.to_uppercase());
            findings.warn_of(
                &of,
                Code::PeaksOutOfOrder,
                format!("{second} does not come after {first}, so there is no amplitude between them. Move a cursor."),
            );
        }
    }
    let latencies_ms = found
        .iter()
        .map(|&(peak, at)| (peak.name, times_ms[at]))
        .collect();
    Ok(Some(Reading {
        level: derivation.level,
        latencies_ms,
        size_uv,
        of,
    }))
}

/// The reading that stands for a peak on one side: of those at its level, the largest.
pub fn leading<'a>(readings: &'a [Reading], name: &str) -> Option<(&'a Reading, f64)> {
    let level = PEAKS.iter().find(|peak| peak.name == name)?.level;
    let at_level = (0..readings.len()).filter(|&index| readings[index].level == level);
    let reading = &readings[largest(at_level, |index| readings[index].size_uv)?];
    Some((
        reading,
        reading
            .latencies_ms
            .iter()
            .find(|(found, _)| *found == name)?
            .1,
    ))
}

pub fn add_intervals(readings: &[Reading], side: &Qualifiers, findings: &mut Findings) {
    for (from, to) in INTERVALS {
        let Some(((_, from_ms), (_, to_ms))) = leading(readings, from).zip(leading(readings, to))
        else {
            continue;
        };
        if to_ms > from_ms {
            findings.measure(
                &format!("{from}_{to}_interval"),
                side,
                to_ms - from_ms,
                "ms",
            );
        } else {
            let [from, to] = [from, to].map(str::to_uppercase);
            findings.warn_of(
                side,
                Code::PeaksOutOfOrder,
                format!("{to} does not come after {from}, so there is no interval between them. Move a cursor."),
            );
        }
    }
}

/// Right minus left for latencies and intervals, and right over left for the cortical amplitude.
pub fn compare_sides(right: &[Reading], left: &[Reading], nerve: &str, findings: &mut Findings) {
    let both = |name: &str| leading(right, name).zip(leading(left, name));
    for Peak { name, .. } in &PEAKS {
        if let Some(((_, right_ms), (_, left_ms))) = both(name) {
            findings.measure(
                &format!("{name}_latency_difference"),
                Qualifiers::NONE,
                right_ms - left_ms,
                "ms",
            );
        }
    }
    for (from, to) in INTERVALS {
        let name = format!("{from}_{to}_interval");
        if let [Some(right_ms), Some(left_ms)] =
            ["right", "left"].map(|side| findings.value(&name, &Qualifiers::NONE.condition(side)))
        {
            findings.measure(
                &format!("{name}_difference"),
                Qualifiers::NONE,
                right_ms - left_ms,
                "ms",
            );
        }
    }
    let (first, second) = cortical_pair(nerve);
    let name = format!("{first}_{second}_amplitude");
    let amplitudes = both(first).and_then(|((right, _), (left, _))| {
        findings
            .value(&name, &right.of)
            .zip(findings.value(&name, &left.of))
    });
    if let Some((right_uv, left_uv)) = amplitudes {
        findings.measure(
            &format!("{name}_ratio"),
            Qualifiers::NONE,
            right_uv / left_uv,
            "",
        );
    }
}
