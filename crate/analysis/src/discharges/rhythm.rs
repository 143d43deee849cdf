//! Whether the matches are periodic, by the terms of the ACNS (Hirsch and others 2021) and by the paper's.

use ndarray::Axis;
use rolandic_common::Code;
use rolandic_signal::moments::{Moments, extent, median, quantile};

use super::search::{Eeg, Match};
use crate::Qualifiers;
use crate::outcome::Findings;

const CYCLES: usize = 6;
/// From one cycle to the next, the period changes by less than this factor.
const STEADY: f64 = 1.5;
/// Slower waves are not called periodic.
const LONGEST_S: f64 = 4.0;
/// A discharge has at least this many times the power of the EEG between discharges. A rhythm has no such pause.
const PROMINENCE: f64 = 1.3;
/// The times that its field rises above half its peak. Bursts of alpha have seven or more.
const MOST_PHASES: usize = 5;
/// Of the interval, that a discharge may fill.
const WIDEST_SHARE: f64 = 0.6;

/// The mean power over all channels within 50 ms of the middle of the window that starts at `first`.
fn power(eeg: &Eeg, found: &Match, first: usize) -> f64 {
    let part = first + 2 * eeg.length / 5..first + 3 * eeg.length / 5;
    eeg.stretches[found.place.stretch]
        .1
        .rows
        .iter()
        .flat_map(|row| &row[part.clone()])
        .map(|value| value * value)
        .sum()
}

/// `matches` are those at the looser threshold, in order of time.
pub fn measure(eeg: &Eeg, matches: &[Match], findings: &mut Findings) {
    let all = Qualifiers::NONE;
    let pairs: Vec<&[Match]> = matches
        .windows(2)
        .filter(|pair| pair[0].place.stretch == pair[1].place.stretch)
        .collect();
    let period_s =
        |pair: &[Match]| (pair[1].place.first - pair[0].place.first) as f64 / eeg.rate_hz;
    let is_alike = |a: &&[Match], b: &&[Match]| {
        period_s(a).max(period_s(b)) < STEADY * period_s(a).min(period_s(b))
    };
    let (mut longest, mut steady) = (0, Vec::<&[Match]>::new());
    for train in
        pairs.chunk_by(|a, b| a[1].place == b[0].place && period_s(a).max(period_s(b)) <= LONGEST_S)
    {
        let runs = train.chunk_by(is_alike);
        longest = runs.clone().map(<[_]>::len).fold(longest, usize::max);
        // The ACNS asks only that most periods be like the one before, which a short train can be by chance.
        let is_regular = train.len() >= 2 * CYCLES && 2 * runs.clone().count() <= train.len();
        steady.extend(
            runs.filter(|run| is_regular || run.len() >= CYCLES)
                .flatten(),
        );
    }
    findings.measure("longest_run", all, longest as f64, "");
    for (index, _) in eeg.stretches.iter().enumerate() {
        let of_stretch = pairs.iter().filter(|pair| pair[0].place.stretch == index);
        let (times_s, periods_s): (Vec<f64>, Vec<f64>) = of_stretch
            .map(|pair| (eeg.time_s(pair[1].place), period_s(pair)))
            .unzip();
        findings.curve(
            "interval",
            &all.run(eeg.stretches[index].0).at(index as f64),
            (&times_s, "s"),
            (&periods_s, "s"),
        );
    }

    let (mut width_ms, mut phases) = (None, 0);
    if !matches.is_empty() {
        let field = eeg
            .average(matches)
            .map_axis(Axis(0), |map| map.dot(&map).sqrt())
            .to_vec();
        let is_high = |value: &f64| *value >= extent(field.iter().copied()).1 / 2.0;
        phases = field
            .chunk_by(|a, b| is_high(a) == is_high(b))
            .filter(|run| is_high(&run[0]))
            .count();
        let ends = field
            .iter()
            .position(is_high)
            .zip(field.iter().rposition(is_high));
        width_ms = ends.map(|(first, last)| (last + 1 - first) as f64 * 1000.0 / eeg.rate_hz);
    }
    width_ms
        .into_iter()
        .for_each(|width_ms| findings.measure("discharge_width", all, width_ms, "ms"));

    let contrast = |pair: &&[Match]| {
        let [first, next] = [0, 1].map(|at| pair[at].place.first);
        power(eeg, &pair[0], first) / power(eeg, &pair[0], first.midpoint(next))
    };
    let periods_s: Vec<f64> = steady.iter().map(|pair| period_s(pair)).collect();
    let (interval_s, moments) = (median(&periods_s), Moments::of(&periods_s));
    let why_not = if steady.is_empty() {
        Some(format!(
            "their longest steady run has {longest} cycles, and it takes {CYCLES}"
        ))
    } else if median(&steady.iter().map(contrast).collect::<Vec<_>>()) < PROMINENCE {
        Some("they do not stand out from the EEG between them, as in a rhythm".into())
    } else if phases > MOST_PHASES {
        Some(format!(
            "they have {phases} phases, as a burst of a rhythm has"
        ))
    } else {
        let is_wide =
            width_ms.is_some_and(|width_ms| width_ms > 1000.0 * WIDEST_SHARE * interval_s);
        is_wide.then(|| "they follow one another without a pause, as in a rhythm".into())
    };
    findings.measure("periodic", all, f64::from(why_not.is_none()), "");
    if let Some(why) = why_not {
        return findings.warn(
            Code::NotPeriodic,
            format!("The waves that match are not periodic: {why}."),
        );
    }
    let samples: usize = eeg.stretches.iter().map(|(_, stretch)| stretch.len()).sum();
    findings.estimate(
        "interval",
        all,
        interval_s,
        Some((quantile(&periods_s, 0.25), quantile(&periods_s, 0.75))),
        "s",
    );
    findings.measure(
        "interval_variation",
        all,
        100.0 * moments.sample_variance().sqrt() / moments.mean,
        "%",
    );
    findings.measure(
        "periodic_share",
        all,
        100.0 * periods_s.iter().sum::<f64>() * eeg.rate_hz / samples as f64,
        "%",
    );
    let fits_paper = (0.5..=2.0).contains(&interval_s)
        && width_ms.is_some_and(|width_ms| (100.0..=500.0).contains(&width_ms));
    findings.measure("paper_periodic", all, f64::from(fits_paper), "");
}
