//! The consistency of an SEP ('t Hart 2003): how the variance across the scalp is spread over time.

use ndarray::{Array2, Axis};
use rolandic_common::Code;
use rolandic_common::text::{brief, significant};
use rolandic_signal::fit::{Alpha, Gaussian, Histogram};
use rolandic_signal::moments::mean;
use rolandic_signal::resample::cubic_spline;

use super::SepSettings;
use crate::log::Log;
use crate::pipeline::Average;
use crate::{Curve, Estimate, Qualifiers};

/// The paper's cut-offs, in 1/µV²: for one hand, and for the difference between the hands.
pub const PAPER_P4: f64 = 1280.0;
pub const PAPER_P4_DIFFERENCE: f64 = 250.0;

const FEWEST_CHANNELS: usize = 3;
const FEWEST_SAMPLES: usize = 10;
/// A second minimum competes when its squared error is within this factor of the best,
const RIVAL_ERROR: f64 = 1.25;
/// and its p4 differs by more than this factor.
const RIVAL_SLOPE: f64 = 2.0;
/// The steps in which a fitted curve is drawn.
const CURVE_STEPS: u32 = 240;

/// Of one run.
pub struct Consistency {
    pub scalp_channels: usize,
    /// The SD across the scalp of the ± average. p4 falls as it rises.
    pub noise_uv: Option<f64>,
    /// In µV² over ms.
    pub variance: Curve,
    /// Samples over µV².
    pub histogram: Option<Curve>,
    pub gaussian: Option<GaussianFit>,
    pub alpha: Option<AlphaFit>,
    /// Another alpha function that fits almost as well.
    pub rival: Option<AlphaFit>,
}

/// p1·exp(−(x − p3)²/(2·p2²)), with p2 and p3 in µV².
pub struct GaussianFit {
    pub p1: f64,
    pub p2: f64,
    pub p3: f64,
    pub r_squared: f64,
    pub curve: Curve,
}

/// p4·x·exp(−x/p5), with p4 in 1/µV² and p5 in µV².
pub struct AlphaFit {
    pub p4: Estimate,
    pub p5: f64,
    pub r_squared: f64,
    pub curve: Curve,
}

/// The means over the runs of one side. One that a run lacks is missing.
#[derive(Default)]
pub struct Parameters {
    pub p1: Option<f64>,
    pub p2: Option<f64>,
    pub p3: Option<f64>,
    pub p4: Option<Estimate>,
    pub p5: Option<f64>,
    pub noise_uv: Option<f64>,
}

impl Parameters {
    pub(super) fn mean_of(runs: &[Option<&Consistency>]) -> Self {
        let mean_of = |value: fn(&Consistency) -> Option<f64>| {
            let values: Option<Vec<f64>> = runs.iter().map(|run| value((*run)?)).collect();
            values.map(|values| mean(&values))
        };
        Self {
            p1: mean_of(|run| Some(run.gaussian.as_ref()?.p1)),
            p2: mean_of(|run| Some(run.gaussian.as_ref()?.p2)),
            p3: mean_of(|run| Some(run.gaussian.as_ref()?.p3)),
            p4: mean_of(|run| Some(run.alpha.as_ref()?.p4.value)).map(Estimate::from),
            p5: mean_of(|run| Some(run.alpha.as_ref()?.p5)),
            noise_uv: mean_of(|run| run.noise_uv),
        }
    }
}

/// The samples of `waves` in the consistency window, interpolated if the settings ask, and their times.
pub(super) fn windowed(
    waves: &Array2<f64>,
    times_ms: &[f64],
    settings: &SepSettings,
) -> (Array2<f64>, Vec<f64>) {
    let factor = settings.interpolation as usize;
    let finer_ms = cubic_spline(times_ms, factor);
    let kept: Vec<usize> = (0..finer_ms.len())
        .filter(|&at| settings.window_ms.holds(finer_ms[at]))
        .collect();
    let mut windowed = Array2::zeros((waves.nrows(), kept.len()));
    for (wave, mut row) in waves.rows().into_iter().zip(windowed.rows_mut()) {
        let finer = cubic_spline(&wave.to_vec(), factor);
        for (value, &at) in row.iter_mut().zip(&kept) {
            *value = finer[at];
        }
    }
    (windowed, kept.iter().map(|&at| finer_ms[at]).collect())
}

/// Steps 5 to 7 of the paper, over the rows `scalp`.
pub(super) fn measure(
    average: &Average,
    scalp: &[usize],
    settings: &SepSettings,
    of: &Qualifiers,
    log: &mut Log,
) -> Option<Consistency> {
    if scalp.len() < FEWEST_CHANNELS {
        let message = format!(
            "Consistency needs at least {FEWEST_CHANNELS} scalp channels and has {}, so p1 to p5 are left out.",
            scalp.len()
        );
        log.warn_of(of, Code::TooFewChannels, message);
        return None;
    }

    // The variance across the scalp at each sample.
    let scalp_waves = average.waves.select(Axis(0), scalp);
    let (waves, times_ms) = windowed(&scalp_waves, &average.times_ms, settings);
    let variances = waves.var_axis(Axis(0), 1.0).to_vec();
    let mut consistency = Consistency {
        scalp_channels: scalp.len(),
        noise_uv: noise_uv(average, scalp),
        variance: Curve::new(&times_ms, &variances),
        histogram: None,
        gaussian: None,
        alpha: None,
        rival: None,
    };

    // Its histogram, and the two curves that fit the counts best.
    let Some(histogram) = histogram(&variances, settings.bins as usize, of, log) else {
        return Some(consistency);
    };
    if settings.interpolation > 1 {
        log.did(format!(
            "For consistency, the average was interpolated {} times by a cubic spline.",
            settings.interpolation
        ));
    }
    log.did(format!(
        "The variance across {} scalp channels from {} ms was counted in {} bins, and a Gaussian and an alpha function were fitted to the counts.",
        scalp.len(),
        settings.window_ms,
        settings.bins
    ));
    consistency.histogram = Some(Curve::new(&histogram.centres, &histogram.counts));
    consistency.gaussian = gaussian(&histogram, of, log);
    [consistency.alpha, consistency.rival] = alpha_and_rival(&histogram, of, log);
    Some(consistency)
}

fn noise_uv(average: &Average, scalp: &[usize]) -> Option<f64> {
    let [odd, even] = average.halves.as_ref()?;
    let plus_minus = (odd - even).select(Axis(0), scalp) / 2.0;
    let variance = plus_minus.var_axis(Axis(0), 1.0).mean()?;
    Some(variance.sqrt()).filter(|noise_uv| noise_uv.is_finite())
}

fn histogram(variances: &[f64], bins: usize, of: &Qualifiers, log: &mut Log) -> Option<Histogram> {
    let samples = variances.len();
    let histogram = Histogram::new(variances, bins);
    if histogram.is_none() || samples < FEWEST_SAMPLES {
        let message = format!(
            "The window holds {samples} samples, too few or too alike for a histogram, so p1 to p5 are left out. Widen \"Consistency window\"."
        );
        log.warn_of(of, Code::NoFit, message);
        return None;
    }
    if samples < 2 * bins {
        let message = format!(
            "{samples} samples fill {bins} bins thinly, so p1 to p5 are unstable. Use fewer bins, or interpolation."
        );
        log.warn_of(of, Code::SparseHistogram, message);
    }
    histogram
}

fn fitted_curve(histogram: &Histogram, count_at: impl Fn(f64) -> f64) -> Curve {
    let end = histogram.centres[histogram.centres.len() - 1] + histogram.width / 2.0;
    // Squared steps put the points where the curves bend, near zero.
    (0..=CURVE_STEPS)
        .map(|step| end * (f64::from(step) / f64::from(CURVE_STEPS)).powi(2))
        .map(|x| (x, count_at(x)))
        .collect()
}

fn gaussian(histogram: &Histogram, of: &Qualifiers, log: &mut Log) -> Option<GaussianFit> {
    let Some(fit) = Gaussian::fit(histogram) else {
        let message = "No Gaussian of finite height and width fits the histogram best, so p1 to p3 are left out. An artefact in the window can cause this.";
        log.warn_of(of, Code::NoFit, message);
        return None;
    };
    Some(GaussianFit {
        p1: fit.height,
        p2: fit.width,
        p3: fit.centre,
        r_squared: histogram.r_squared(fit.squared_error),
        curve: fitted_curve(histogram, |x| fit.at(x)),
    })
}

fn alpha_and_rival(histogram: &Histogram, of: &Qualifiers, log: &mut Log) -> [Option<AlphaFit>; 2] {
    let minima = Alpha::minima(histogram);
    let Some(best) = minima.first() else {
        let message = "No alpha function of finite slope fits the histogram best, so p4 and p5 are left out. An artefact in the window can cause this.";
        log.warn_of(of, Code::NoFit, message);
        return [None, None];
    };
    let rival = minima.iter().find(|other| {
        other.squared_error <= RIVAL_ERROR * best.squared_error
            && other.slope.is_finite()
            && !(1.0 / RIVAL_SLOPE..=RIVAL_SLOPE).contains(&(other.slope / best.slope))
    });
    if let Some(rival) = rival {
        let message = format!(
            "Two alpha functions fit almost equally well: p4 = {}, and p4 = {} with {}% more squared error. Do not rely on either.",
            significant(best.slope, 3),
            significant(rival.slope, 3),
            brief((100.0 * (rival.squared_error / best.squared_error - 1.0)).round())
        );
        log.warn_of(of, Code::AmbiguousFit, message);
    }
    let described = |fit: &Alpha| AlphaFit {
        p4: fit.slope.into(),
        p5: fit.peak,
        r_squared: histogram.r_squared(fit.squared_error),
        curve: fitted_curve(histogram, |x| fit.at(x)),
    };
    [Some(described(best)), rival.map(described)]
}
