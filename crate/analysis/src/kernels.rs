//! Three numerical steps by themselves, for the benchmark. Each takes and gives plain numbers.

use ndarray::Array2;
use rolandic_head::dipole::Fitter;
use rolandic_signal::entropy::Matches;
use rolandic_signal::ica::{Options, infomax};
use rolandic_signal::moments::Moments;

/// `values` are rows of equal length, and `size` is the count of channels.
///
/// - `entropy` gives the approximate entropy.
/// - `ica` gives the map of each component in turn, or nothing if it does not converge.
/// - `dipoles` takes the electrodes' directions and then the maps, and gives each dipole's position.
pub fn run(kernel: &str, values: &[f64], size: usize) -> Vec<f64> {
    match kernel {
        "entropy" => Matches::count(&[values], 0.2 * Moments::of(values).population_sd())
            .approximate_entropy()
            .into_iter()
            .collect(),
        "ica" => {
            let data = Array2::from_shape_vec((size, values.len() / size), values.to_vec())
                .unwrap_or_default();
            let options = Options {
                most_components: size,
                extended: false,
                tolerance: 1e-7,
                most_iterations: 1000,
                seed: 1,
            };
            let found = infomax(&data, options, |_| true).filter(|found| found.converged);
            found
                .map(|found| found.mixing.t().iter().copied().collect())
                .unwrap_or_default()
        }
        _ => {
            let (directions, maps) = values.split_at(3 * size);
            let fitter = Fitter::new(directions.as_chunks().0.to_vec());
            maps.chunks(size)
                .filter_map(|map| fitter.fit(map))
                .flat_map(|dipole| dipole.position_mm)
                .collect()
        }
    }
}
