//! Whether there is a tremor, when, how fast and how large.
//!
//! The limits were set on the rated recordings that docs/validation.md names.

use std::f64::consts::TAU;
use std::ops::Range;

use rolandic_common::settings::Interval;
use rolandic_signal::moments::{mean, median};
use rolandic_signal::peaks::{largest, local_maxima};
use rolandic_signal::spectrum::Spectrum;

use super::blocks::Reading;
use super::rhythm::{self, EDGE_HZ, RHYTHMIC_SHARE, Rhythm, line_powers};
use super::views::shown;
use super::windows::{STEP_S, Window, Windows, mean_spectrum};
use crate::{Curve, Finding};

/// From Holmes tremor to orthostatic tremor. All of it is searched whatever the user's band, so that a rhythm just
/// outside that band is not read by its harmonic.
pub const ALL_TREMORS_HZ: Interval = Interval::new(2.0, 20.0);
/// They take 4 s, which is what is left of a recording of 5 s.
const FEWEST_WINDOWS: usize = 4;
/// An episode is at least this many rhythmic windows in a row,
pub const EPISODE_WINDOWS: usize = 3;
/// each within the larger of these of the one before.
const STEP_HZ: f64 = 0.5;
const STEP_SHARE: f64 = 0.08;
/// Windows agree with a frequency within this share of it.
const AGREEMENT: f64 = 0.15;
/// A tremor is present if one episode has this many windows (8 s),
const LASTING_WINDOWS: usize = 12;
/// or if this share of all windows agree,
const STEADY_SHARE: f64 = 0.25;
/// or if this many do, are this share of all, and have this many times the power of the usual window. A faint rhythm
/// that only surfaces now and then has no more than the usual.
const RECURRING_WINDOWS: usize = 24;
const RECURRING_SHARE: f64 = 0.1;
const RECURRING_CONTRAST: f64 = 4.0;
/// With this share of the windows rhythmic, a tremor is not denied either.
const DOUBTFUL_SHARE: f64 = 0.2;
/// A window whose middle lies at the edge of an episode has half the power of one that lies this many steps inside.
/// One with less than the share lies outside.
const INSIDE_STEPS: usize = 3;
const EDGE_SHARE: f64 = 0.4;
/// A rhythm below this may be the harmonic of a movement that is too slow to be a tremor.
const SUSPECT_HZ: f64 = 4.0;
/// One milli-g.
pub const MM_PER_S2: f64 = 9.80665;
/// Under the first a tremor is hard to see. The others are the limits of the MDS-UPDRS's amplitude items.
const VISIBLE_MM: f64 = 0.5;
const SLIGHT_MM: f64 = 10.0;
const MILD_MM: f64 = 30.0;

pub type Verdict = Finding<Tremor, Quiet>;

pub struct Tremor {
    /// Of the fundamental.
    pub frequency_hz: f64,
    pub time_percent: f64,
    pub episodes: Vec<Episode>,
    /// The RMS of the fundamental and its harmonics during the episodes, in the sensor's unit.
    pub amplitude: f64,
    /// From peak to peak. It takes a calibration.
    pub displacement_mm: Option<f64>,
    /// The harmonics' power over the fundamental's.
    pub harmonic_ratio: f64,
    /// The episodes' density over Hz, summed over the axes.
    pub spectrum: Curve,
    pub(super) strongest_s: f64,
    pub(super) frequency: Reading,
}

pub struct Episode {
    pub span_s: Interval,
    pub frequency_hz: f64,
    /// RMS.
    pub amplitude: f64,
}

pub struct Quiet {
    /// The RMS of a steady tremor that would have stood out from the other movement.
    pub visible_amplitude: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    HardToSee,
    Slight,
    Moderate,
    Large,
}

impl Tremor {
    pub fn size(&self) -> Option<Size> {
        Some(match self.displacement_mm? {
            ..VISIBLE_MM => Size::HardToSee,
            VISIBLE_MM..SLIGHT_MM => Size::Slight,
            SLIGHT_MM..MILD_MM => Size::Moderate,
            _ => Size::Large,
        })
    }
}

/// A rhythmic window.
struct Beat<'a> {
    window: &'a Window,
    rhythm: Rhythm,
    /// Of the fundamental and each harmonic.
    powers: [f64; rhythm::HARMONICS],
}

impl Beat<'_> {
    fn power(&self) -> f64 {
        self.powers.iter().sum()
    }

    fn agrees_with(&self, hz: f64) -> bool {
        (self.rhythm.fundamental_hz / hz - 1.0).abs() < AGREEMENT
    }

    /// A weak fundamental may be seen in one window and missed in the next, so the tallest peak counts too.
    fn is_continued_by(&self, next: &Self) -> bool {
        let is_near = |a: f64, b: f64| (a - b).abs() <= STEP_HZ.max(STEP_SHARE * b);
        let is_next = next.window.stretch == self.window.stretch
            && next.window.middle_s - self.window.middle_s < 1.5 * STEP_S;
        let keeps_fundamental = is_near(self.rhythm.fundamental_hz, next.rhythm.fundamental_hz);
        is_next && (keeps_fundamental || is_near(self.rhythm.tallest_hz, next.rhythm.tallest_hz))
    }
}

/// The fundamental of the middle one, so that it is always one that was seen.
fn usual_hz(run: &[Beat]) -> f64 {
    let mut all: Vec<f64> = run.iter().map(|beat| beat.rhythm.fundamental_hz).collect();
    all.sort_by(f64::total_cmp);
    all[all.len() / 2]
}

/// `band_hz` is the user's. `is_calibrated` says that the windows are in milli-g.
pub fn judge(windows: &Windows, band_hz: Interval, is_calibrated: bool) -> Verdict {
    let count = windows.list.len();
    if count < FEWEST_WINDOWS {
        return Finding::Undecided(
            "less than 4 s of unbroken signal are left after the start".into(),
        );
    }
    let searched_hz = Interval::new(
        band_hz.start.min(ALL_TREMORS_HZ.start),
        band_hz.end.max(ALL_TREMORS_HZ.end),
    );
    let powers: Vec<f64> = windows
        .list
        .iter()
        .map(|window| window.spectrum.power(searched_hz.start, searched_hz.end))
        .collect();
    let usual_power = median(&powers);
    let mut beats = Vec::new();
    for window in &windows.list {
        if let Some(rhythm) = Rhythm::of(&window.spectrum, searched_hz) {
            beats.push(Beat {
                window,
                rhythm,
                powers: line_powers(&window.spectrum, rhythm.fundamental_hz),
            });
        }
    }
    let runs: Vec<&[Beat]> = beats
        .chunk_by(Beat::is_continued_by)
        .filter(|run| run.len() >= EPISODE_WINDOWS)
        .collect();

    let is_in_band = |hz: f64| (band_hz.start - EDGE_HZ..=band_hz.end + EDGE_HZ).contains(&hz);
    let (inside, outside): (Vec<&[Beat]>, Vec<&[Beat]>) =
        runs.iter().partition(|run| is_in_band(usual_hz(run)));
    if let Some(hz) = strongest_lasting_hz(&inside, count, usual_power) {
        return match slower_movement_hz(&inside, hz) {
            Some(slow_hz) => Finding::Undecided(format!(
                "the movement repeats at {slow_hz:.1} Hz, which is slower than a tremor"
            )),
            None => Finding::Present(measure(&inside, hz, windows, is_calibrated)),
        };
    }
    if let Some(hz) = strongest_lasting_hz(&outside, count, usual_power) {
        return Finding::Undecided(format!(
            "the rhythm at {hz:.1} Hz lies outside the Tremor band of {band_hz} Hz"
        ));
    }
    if beats.len() as f64 >= DOUBTFUL_SHARE * count as f64 {
        return Finding::Undecided("the movement is rhythmic only for moments".into());
    }
    Finding::Absent(Quiet {
        visible_amplitude: (usual_power / RHYTHMIC_SHARE).sqrt(),
    })
}

/// Among the frequencies of the `runs` that last or recur enough to be a tremor, the one with the most power.
fn strongest_lasting_hz(runs: &[&[Beat]], windows: usize, usual_power: f64) -> Option<f64> {
    let mut candidates = Vec::new();
    for run in runs {
        let hz = usual_hz(run);
        let agreeing = || {
            runs.iter()
                .copied()
                .flatten()
                .filter(|beat| beat.agrees_with(hz))
        };
        let count = agreeing().count();
        let share = count as f64 / windows as f64;
        let is_steady = count >= EPISODE_WINDOWS && share >= STEADY_SHARE;
        let power: f64 = agreeing().map(Beat::power).sum();
        let stands_out = power / count as f64 >= RECURRING_CONTRAST * usual_power;
        let recurs = count >= RECURRING_WINDOWS && share >= RECURRING_SHARE && stands_out;
        if run.len() >= LASTING_WINDOWS || is_steady || recurs {
            candidates.push((hz, power));
        }
    }
    largest(0..candidates.len(), |at| candidates[at].1).map(|at| candidates[at].0)
}

/// The frequency of a larger rhythm below all tremors, of which the one at `hz` is a harmonic.
fn slower_movement_hz(runs: &[&[Beat]], hz: f64) -> Option<f64> {
    if hz >= SUSPECT_HZ {
        return None;
    }
    let beats = runs
        .iter()
        .copied()
        .flatten()
        .filter(|beat| beat.agrees_with(hz));
    let spectrum = mean_spectrum(beats.map(|beat| beat.window))?;
    let maxima = local_maxima(&spectrum.density);
    let height = spectrum.density[(hz / spectrum.step_hz).round() as usize];
    let is_larger = |&slow_hz: &f64| {
        rhythm::clear_peak_near(&spectrum, &maxima, slow_hz)
            .is_some_and(|bin| spectrum.density[bin] > height)
    };
    [hz / 3.0, hz / 2.0]
        .into_iter()
        .filter(|&slow_hz| slow_hz < ALL_TREMORS_HZ.start - EDGE_HZ)
        .find(is_larger)
}

/// Beside a quiet limb, a window is rhythmic as soon as its edge touches the tremor. This leaves those out.
fn core_of(run: &[Beat]) -> Range<usize> {
    let is_outside = |at: usize, inner: usize| run[at].power() < EDGE_SHARE * run[inner].power();
    let mut core = 0..run.len();
    while core.start < INSIDE_STEPS
        && core.len() > INSIDE_STEPS
        && is_outside(core.start, core.start + INSIDE_STEPS)
    {
        core.start += 1;
    }
    while run.len() - core.end < INSIDE_STEPS
        && core.len() > INSIDE_STEPS
        && is_outside(core.end - 1, core.end - 1 - INSIDE_STEPS)
    {
        core.end -= 1;
    }
    core
}

fn episode(core: &[Beat], windows: &Windows) -> Episode {
    let first = core[0].window;
    let last = core[core.len() - 1].window;
    // A stretch's outermost windows also stand for its ends.
    let stretch_s = windows.stretches_s[first.stretch];
    let mut middles_s = windows
        .list
        .iter()
        .filter(|window| window.stretch == first.stretch)
        .map(|window| window.middle_s);
    let begins = middles_s.clone().next() == Some(first.middle_s);
    let ends = middles_s.next_back() == Some(last.middle_s);
    let powers: Vec<f64> = core.iter().map(Beat::power).collect();
    Episode {
        span_s: Interval::new(
            if begins {
                stretch_s.start
            } else {
                first.middle_s - STEP_S / 2.0
            },
            if ends {
                stretch_s.end
            } else {
                last.middle_s + STEP_S / 2.0
            },
        ),
        frequency_hz: usual_hz(core),
        amplitude: mean(&powers).sqrt(),
    }
}

/// The tremor at about `hz`. An episode at another frequency is listed if it would be a tremor by itself.
fn measure(runs: &[&[Beat]], hz: f64, windows: &Windows, is_calibrated: bool) -> Tremor {
    let counts =
        |run: &&[Beat]| run.len() >= LASTING_WINDOWS || run.iter().any(|beat| beat.agrees_with(hz));
    let cores: Vec<&[Beat]> = runs
        .iter()
        .copied()
        .filter(counts)
        .map(|run| &run[core_of(run)])
        .collect();
    let mut beats: Vec<&Beat> = cores
        .iter()
        .copied()
        .flatten()
        .filter(|beat| beat.agrees_with(hz))
        .collect();
    if beats.is_empty() {
        beats = runs
            .iter()
            .copied()
            .flatten()
            .filter(|beat| beat.agrees_with(hz))
            .collect();
    }
    let over_beats = |value: &dyn Fn(&Beat) -> f64| {
        beats.iter().map(|beat| value(beat)).sum::<f64>() / beats.len() as f64
    };
    let twice_integrated = |beat: &Beat| {
        let lines = (1..).zip(beat.powers);
        lines
            .map(|(order, power)| {
                power / (TAU * f64::from(order) * beat.rhythm.fundamental_hz).powi(4)
            })
            .sum()
    };

    let fundamentals: Vec<f64> = beats
        .iter()
        .map(|beat| beat.rhythm.fundamental_hz)
        .collect();
    let frequency = Reading::of(&fundamentals, |all| {
        all.iter().copied().sum::<f64>() / all.len() as f64
    });
    let episodes: Vec<Episode> = cores.iter().map(|core| episode(core, windows)).collect();
    let length_s = |span: &Interval| span.end - span.start;
    let has_windows =
        |&stretch: &usize| windows.list.iter().any(|window| window.stretch == stretch);
    let judged_s: f64 = (0..windows.stretches_s.len())
        .filter(has_windows)
        .map(|stretch| length_s(&windows.stretches_s[stretch]))
        .sum();
    let power = over_beats(&|beat| beat.power());
    let strongest = largest(0..beats.len(), |at| beats[at].power()).unwrap_or(0);
    let spectrum: Option<Spectrum> = mean_spectrum(beats.iter().map(|beat| beat.window));
    Tremor {
        frequency_hz: frequency.value,
        time_percent: 100.0
            * (episodes
                .iter()
                .map(|episode| length_s(&episode.span_s))
                .sum::<f64>()
                / judged_s)
                .min(1.0),
        episodes,
        amplitude: power.sqrt(),
        // A sine spans 2√2 times its RMS.
        displacement_mm: is_calibrated
            .then(|| MM_PER_S2 * (8.0 * over_beats(&twice_integrated)).sqrt()),
        harmonic_ratio: power / over_beats(&|beat| beat.powers[0]) - 1.0,
        spectrum: spectrum.as_ref().map(shown).unwrap_or_default(),
        strongest_s: beats[strongest].window.middle_s,
        frequency,
    }
}
