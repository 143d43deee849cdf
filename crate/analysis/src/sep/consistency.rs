//! The consistency of an SEP ('t Hart 2003): how the variance across the scalp is spread over time.

use ndarray::{Array2, Axis};
use rolandic_common::text::{brief, significant};
use rolandic_common::{Code, Progress, Result};
use rolandic_signal::fit::{Alpha, Gaussian, Histogram};
use rolandic_signal::intervals::{middle_95, weights};
use rolandic_signal::random::Random;
use rolandic_signal::resample::cubic_spline;

use super::SepSettings;
use super::average::{Average, Piles, subtract_baseline};
use crate::Qualifiers;
use crate::outcome::Findings;

/// The five parameters, with their units.
pub const PARAMETERS: [(&str, &str); 5] = [
    ("p1", ""),
    ("p2", "uV^2"),
    ("p3", "uV^2"),
    ("p4", "1/uV^2"),
    ("p5", "uV^2"),
];

/// A second minimum competes when its squared error is within this factor of the best and its p4 differs twofold.
const RIVAL_ERROR: f64 = 1.25;

/// The samples of `waves` in the consistency window, interpolated if the settings ask, and their times.
fn windowed(
    waves: &Array2<f64>,
    times_ms: &[f64],
    settings: &SepSettings,
) -> (Array2<f64>, Vec<f64>) {
    let factor = settings.interpolation as usize;
    let finer_ms = cubic_spline(times_ms, factor);
    let kept: Vec<usize> = (0..finer_ms.len())
        .filter(|&at| settings.window_ms.holds(finer_ms[at]))
        .collect();
    let rows: Vec<Vec<f64>> = waves
        .rows()
        .into_iter()
        .map(|row| cubic_spline(&row.to_vec(), factor))
        .collect();
    (
        Array2::from_shape_fn((rows.len(), kept.len()), |(row, at)| rows[row][kept[at]]),
        kept.iter().map(|&at| finer_ms[at]).collect(),
    )
}

/// Fits one run. Returns p4 of each bootstrap resample, where there are trials to resample.
pub fn measure(
    (average, piles): (&Average, Option<&Piles>),
    scalp: &[usize],
    settings: &SepSettings,
    rng: &mut Random,
    of: &Qualifiers,
    findings: &mut Findings,
    progress: Progress,
) -> Result<Vec<f64>> {
    let scalp: Vec<usize> = scalp
        .iter()
        .copied()
        .filter(|&row| average.trials[row] > 0.0)
        .collect();
    if scalp.len() < 3 {
        findings.warn_of(
            of,
            Code::TooFewChannels,
            format!(
                "Consistency needs at least 3 scalp channels and has {}, so p1 to p5 are left out.",
                scalp.len()
            ),
        );
        return Ok(Vec::new());
    }
    let (waves, times_ms) = windowed(
        &average.waves.select(Axis(0), &scalp),
        &average.times_ms,
        settings,
    );
    let variances = waves.var_axis(Axis(0), 1.0).to_vec();
    findings.measure("scalp_channels", of, scalp.len() as f64, "");
    findings.curve("variance", of, (&times_ms, "ms"), (&variances, "uV^2"));
    let Some(histogram) =
        Histogram::new(&variances, settings.bins as usize).filter(|_| variances.len() >= 10)
    else {
        let message = format!(
            "The window holds {} samples, too few or too alike for a histogram, so p1 to p5 are left out. Widen window_ms.",
            variances.len()
        );
        findings.warn_of(of, Code::NoFit, message);
        return Ok(Vec::new());
    };
    if variances.len() < 2 * histogram.counts.len() {
        let message = format!(
            "{} samples fill {} bins thinly, so p1 to p5 are unstable. Use fewer bins, or interpolation.",
            variances.len(),
            settings.bins
        );
        findings.warn_of(of, Code::SparseHistogram, message);
    }
    findings.curve(
        "histogram",
        of,
        (&histogram.centres, "uV^2"),
        (&histogram.counts, ""),
    );
    add_gaussian(&histogram, of, findings);

    let minima = Alpha::minima(&histogram);
    let resampled = match (piles, settings.bootstrap) {
        (Some(piles), Some(resamples)) if !minima.is_empty() && piles.counts.ncols() >= 20 => {
            let resampled = resampled_variances(
                piles,
                &scalp,
                (&waves, &average.times_ms),
                settings,
                resamples as usize,
                rng,
                progress,
            )?;
            resampled_slopes(&resampled, settings.bins as usize)
        }
        _ => Vec::new(),
    };
    add_alpha(
        &histogram,
        &minima,
        minima
            .first()
            .and_then(|best| interval(best.slope, &resampled)),
        of,
        findings,
    );
    Ok(resampled)
}

fn add_curve(
    name: &str,
    curve: impl Fn(f64) -> f64,
    histogram: &Histogram,
    of: &Qualifiers,
    findings: &mut Findings,
) {
    let end = histogram.centres[histogram.centres.len() - 1] + histogram.width / 2.0;
    // Squared steps put the points where the curves bend, near zero.
    let x: Vec<f64> = (0..=240)
        .map(|step| end * (f64::from(step) / 240.0).powi(2))
        .collect();
    findings.curve(
        name,
        of,
        (&x, "uV^2"),
        (&x.iter().map(|&x| curve(x)).collect::<Vec<_>>(), ""),
    );
}

fn add_gaussian(histogram: &Histogram, of: &Qualifiers, findings: &mut Findings) {
    let Some(fit) = Gaussian::fit(histogram) else {
        return findings.warn_of(of, Code::NoFit, "No Gaussian of finite height and width fits the histogram best, so p1 to p3 are left out. An artefact in the window can cause this.");
    };
    for ((name, unit), value) in PARAMETERS
        .into_iter()
        .zip([fit.height, fit.width, fit.centre])
    {
        findings.measure(name, of, value, unit);
    }
    findings.measure(
        "gaussian_r_squared",
        of,
        histogram.r_squared(fit.squared_error),
        "",
    );
    add_curve("gaussian_fit", |x| fit.at(x), histogram, of, findings);
}

fn add_alpha(
    histogram: &Histogram,
    minima: &[Alpha],
    interval: Option<(f64, f64)>,
    of: &Qualifiers,
    findings: &mut Findings,
) {
    let Some(best) = minima.first() else {
        return findings.warn_of(of, Code::NoFit, "No alpha function of finite slope fits the histogram best, so p4 and p5 are left out. An artefact in the window can cause this.");
    };
    let competes = |other: &&Alpha| {
        other.squared_error <= RIVAL_ERROR * best.squared_error
            && other.slope.is_finite()
            && !(0.5..=2.0).contains(&(other.slope / best.slope))
    };
    let rival = minima.iter().find(competes);
    for (fit, ending, interval) in [(Some(best), "", interval), (rival, "_alternative", None)] {
        let Some(fit) = fit else { continue };
        findings.estimate(
            &format!("p4{ending}"),
            of,
            fit.slope,
            interval,
            PARAMETERS[3].1,
        );
        findings.measure(&format!("p5{ending}"), of, fit.peak, PARAMETERS[4].1);
        findings.measure(
            &format!("alpha_r_squared{ending}"),
            of,
            histogram.r_squared(fit.squared_error),
            "",
        );
        add_curve(
            &format!("alpha_fit{ending}"),
            |x| fit.at(x),
            histogram,
            of,
            findings,
        );
    }
    if let Some(rival) = rival {
        let [p4, other] = [best.slope, rival.slope].map(|slope| significant(slope, 3));
        let worse = brief((100.0 * (rival.squared_error / best.squared_error - 1.0)).round());
        let message = format!(
            "Two alpha functions fit almost equally well: p4 = {p4}, and p4 = {other} with {worse}% more squared error. Do not rely on either."
        );
        findings.warn_of(of, Code::AmbiguousFit, message);
    }
}

/// Resamples by window samples: the variance across the scalp in examinations like this one.
///
/// A plain resample holds the run's own noise and as much again, which would raise every variance and lower p4. So each
/// is made of the observed map, shrunk to what its variance is without the noise, and the resample's departure from it.
fn resampled_variances(
    piles: &Piles,
    scalp: &[usize],
    (observed, times_ms): (&Array2<f64>, &[f64]),
    settings: &SepSettings,
    resamples: usize,
    rng: &mut Random,
    progress: Progress,
) -> Result<Array2<f64>> {
    let draws = weights(piles.counts.ncols(), resamples, rng).mapv(|times| times as f32 - 1.0);
    let count = scalp.len() as f64;
    let centred = observed - observed.sum_axis(Axis(0)) / count;
    let [mut sums, mut squares, mut products] =
        [(); 3].map(|()| Array2::<f64>::zeros((resamples, observed.ncols())));
    for (index, &row) in scalp.iter().enumerate() {
        progress.report(index as u64, scalp.len() as u64)?;
        let (mut pile_sums, trials) = (
            piles.sums.index_axis(Axis(0), row).to_owned(),
            piles.counts.row(row),
        );
        subtract_baseline(&mut pile_sums, times_ms, settings.baseline_ms);
        let rests = windowed(&pile_sums, times_ms, settings).0
            - &trials.insert_axis(Axis(1)) * &observed.row(index);
        let total = trials.sum();
        let departures = draws
            .dot(&rests.mapv(|rest| (rest / total) as f32))
            .mapv(f64::from);
        squares += &departures.pow2();
        products += &(&departures * &centred.row(index));
        sums += &departures;
    }
    let (noise, variances) = (
        (squares - sums.pow2() / count) / (count - 1.0),
        observed.var_axis(Axis(0), 1.0),
    );
    let kept = (1.0 - noise.sum_axis(Axis(0)) / resamples as f64 / &variances)
        .mapv(|share| share.max(0.0));
    Ok(noise + &kept * &variances + products * kept.sqrt() * 2.0 / (count - 1.0))
}

/// p4 of each resample, NaN where it has none.
fn resampled_slopes(resampled: &Array2<f64>, bins: usize) -> Vec<f64> {
    let slope = |row: ndarray::ArrayView1<f64>| {
        Some(
            Alpha::minima(&Histogram::new(
                &row.mapv(|variance| variance.max(0.0)).to_vec(),
                bins,
            )?)
            .first()?
            .slope,
        )
    };
    resampled
        .rows()
        .into_iter()
        .map(|row| slope(row).unwrap_or(f64::NAN))
        .collect()
}

/// The middle 95% of the resamples, widened to hold the estimate where the fit is too unsteady for that by itself.
pub fn interval(estimate: f64, resampled: &[f64]) -> Option<(f64, f64)> {
    middle_95(resampled).map(|(low, high)| (low.min(estimate), high.max(estimate)))
}
