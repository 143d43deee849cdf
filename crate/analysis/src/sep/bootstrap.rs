//! How far p4 would move in another examination with as many trials.

use ndarray::{Array2, ArrayView1, Axis};
use rolandic_common::{Progress, Result};
use rolandic_signal::fit::{Alpha, Histogram};
use rolandic_signal::intervals::{middle_95, weights};
use rolandic_signal::moments::{mean, median};
use rolandic_signal::random::Random;

use super::SepSettings;
use super::averaging::Averaged;
use super::consistency::windowed;
use crate::Estimate;
use crate::log::Log;
use crate::pipeline::{Average, TrialGroups};

/// Fewer groups of trials than this are not resampled.
const FEWEST_GROUPS: usize = 20;

/// p4 of each resample, NaN where it has none. Empty where nothing was resampled.
#[derive(Default)]
pub struct Resamples(Vec<f64>);

impl Resamples {
    /// Of one run, over the rows `scalp`.
    pub fn draw(
        run: &Averaged,
        scalp: &[usize],
        settings: &SepSettings,
        random: &mut Random,
        log: &mut Log,
        progress: Progress,
    ) -> Result<Self> {
        let (Some(groups), Some(count)) = (&run.groups, settings.bootstrap) else {
            return Ok(Self::default());
        };
        if groups.counts.ncols() < FEWEST_GROUPS {
            return Ok(Self::default());
        }
        log.did(format!(
            "The interval of p4 comes from {count} resamples of the trials."
        ));
        let draws = weights(groups.counts.ncols(), count as usize, random);
        let variances = variances(&run.average, groups, scalp, &draws, settings, progress)?;
        let slope = |variances: ArrayView1<f64>| {
            let variances = variances.mapv(|variance| variance.max(0.0)).to_vec();
            let histogram = Histogram::new(&variances, settings.bins as usize)?;
            Some(Alpha::minima(&histogram).first()?.slope)
        };
        let slopes = variances.rows().into_iter().map(slope);
        Ok(Self(slopes.map(|p4| p4.unwrap_or(f64::NAN)).collect()))
    }

    pub fn mean_of(runs: &[Self]) -> Self {
        let count = runs.iter().map(|run| run.0.len()).min().unwrap_or(0);
        let of_draw = |draw: usize| mean(&runs.iter().map(|run| run.0[draw]).collect::<Vec<_>>());
        Self((0..count).map(of_draw).collect())
    }

    /// The resamples scatter around their median as `p4` does around that of repeated examinations. They do so by
    /// factors, and hardly follow the chance of this one histogram, so the scatter is laid around `p4` itself.
    pub fn around(&self, p4: f64) -> Estimate {
        let mut logarithms: Vec<f64> = self.0.iter().map(|p4| p4.ln()).collect();
        let Some((low, high)) = middle_95(&logarithms) else {
            return p4.into();
        };
        logarithms.retain(|value| value.is_finite());
        let centre = median(&logarithms);
        Estimate::new(
            p4,
            Some((p4 * (centre - high).exp(), p4 * (centre - low).exp())),
        )
    }
}

/// Resamples by window samples: the variance across the scalp in examinations like this one. `draws` says how often
/// each resample takes each group.
///
/// A plain resample holds the run's own noise and as much again, which would raise every variance and lower p4. So each
/// is made of the observed map, shrunk to what its variance is without the noise, and the resample's departure from it.
fn variances(
    average: &Average,
    groups: &TrialGroups,
    scalp: &[usize],
    draws: &Array2<f64>,
    settings: &SepSettings,
    progress: Progress,
) -> Result<Array2<f64>> {
    let times_ms = &average.times_ms;
    let observed = windowed(&average.waves.select(Axis(0), scalp), times_ms, settings).0;
    let extra_draws = draws.mapv(|times| times as f32 - 1.0);
    let channels = scalp.len() as f64;
    let centred = &observed - observed.sum_axis(Axis(0)) / channels;

    // Over the channels: the sum of the departures, of their squares, and of their products with the map.
    let mut sums = Array2::<f64>::zeros((draws.nrows(), observed.ncols()));
    let mut squares = sums.clone();
    let mut products = sums.clone();
    for (index, &row) in scalp.iter().enumerate() {
        progress.report(index as u64, scalp.len() as u64)?;
        let group_sums = groups.sums.index_axis(Axis(0), row).to_owned();
        let trials = groups.counts.row(row);
        let residuals = windowed(&group_sums, times_ms, settings).0
            - &trials.insert_axis(Axis(1)) * &observed.row(index);
        let total = trials.sum();
        let departures = extra_draws
            .dot(&residuals.mapv(|residual| (residual / total) as f32))
            .mapv(f64::from);
        squares += &departures.pow2();
        products += &(&departures * &centred.row(index));
        sums += &departures;
    }

    let noise = (squares - sums.pow2() / channels) / (channels - 1.0);
    let variances = observed.var_axis(Axis(0), 1.0);
    let signal_share = (1.0 - noise.sum_axis(Axis(0)) / draws.nrows() as f64 / &variances)
        .mapv(|share| share.max(0.0));
    Ok(
        noise
            + &signal_share * &variances
            + products * signal_share.sqrt() * 2.0 / (channels - 1.0),
    )
}
