//! Tells a narrow line of the equipment from a steady-state response. A line that happens to lie at a high harmonic keeps
//! step with the stimulus, and so do its own multiples. A response also shows at other harmonics.

use rolandic_signal::distributions::chi_squared_tail;

use super::design::Design;
use super::gather::InterimTest;
use super::transform::View;

/// A response can lie at the second harmonic alone, as that to a reversing pattern does, but hardly above this.
const HIGHEST_SECOND_HZ: f64 = 60.0;
/// The other harmonics bear a high one out at this level. It needs no correction, since that one is significant already.
const SUPPORT_P: f64 = 0.01;

fn common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { common_divisor(b, a % b) }
}

/// The number of the harmonic, from 1, at which a line explains all of one lead's `coherent` bins.
pub fn harmonic(design: &Design, coherent: &[usize], last: &InterimTest) -> Option<usize> {
    let steady_hz = design.steady_hz?;
    let line = coherent.iter().map(|bin| bin + 1).reduce(common_divisor)?;
    if line == 1 || line == 2 && 2.0 * steady_hz <= HIGHEST_SECOND_HZ {
        return None;
    }
    let others = design
        .bins(View::Guarded)
        .filter(|bin| !(bin + 1).is_multiple_of(line));
    let log_p: Vec<f64> = others.map(|bin| last.log_p[bin]).collect();
    let has_lowest = *log_p.first()? < SUPPORT_P.ln();
    // Fisher's combination of p-values.
    let together = chi_squared_tail(-2.0 * log_p.iter().sum::<f64>(), 2.0 * log_p.len() as f64);
    (!has_lowest && together >= SUPPORT_P).then_some(line)
}
