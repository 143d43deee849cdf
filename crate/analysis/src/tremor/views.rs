//! The curves that show a signal or a spectrum, and their units.

use rolandic_common::settings::Interval;
use rolandic_signal::spectrum::Spectrum;

use crate::Curve;
use crate::pipeline::Stretches;

/// The frequencies that the figures show.
pub const SHOWN_HZ: Interval = Interval::new(1.0, 20.0);
/// The length of the close view of each signal.
const DETAIL_S: f64 = 2.0;
/// Twice the pixels across a wide figure.
const OUTLINE_POINTS: usize = 2400;

/// A signal over seconds.
pub struct Trace {
    pub whole: Curve,
    pub detail: Curve,
}

impl Trace {
    /// The close view lies around `middle_s`, or else in the middle of the longest stretch.
    pub(super) fn of(signal: &Stretches, middle_s: Option<f64>) -> Self {
        let longest = signal.list.iter().max_by_key(|stretch| stretch.len());
        let of_longest_s = longest.map_or(0.0, |stretch| {
            (stretch.start_s + signal.end_of_s(stretch)) / 2.0
        });
        let start_s = middle_s.unwrap_or(of_longest_s.round()) - DETAIL_S / 2.0;
        let detail = signal.within(Interval::new(start_s, start_s + DETAIL_S));
        Self {
            whole: signal.outline(0, OUTLINE_POINTS),
            detail: detail.outline(0, OUTLINE_POINTS),
        }
    }
}

/// The density over the frequencies that are shown.
pub fn shown(spectrum: &Spectrum) -> Curve {
    let bins = spectrum.bins(SHOWN_HZ.start, SHOWN_HZ.end);
    bins.map(|bin| (spectrum.hz(bin), spectrum.density[bin]))
        .collect()
}

/// The unit of a signal's power.
pub fn squared(unit: &str) -> String {
    match unit {
        "" => String::new(),
        _ if unit.contains(['/', '^']) => format!("({unit})^2"),
        _ => format!("{unit}^2"),
    }
}

/// The unit of a signal's spectrum.
pub fn density_unit(unit: &str) -> String {
    if unit.is_empty() {
        return String::new();
    }
    format!("{}/Hz", squared(unit))
}
