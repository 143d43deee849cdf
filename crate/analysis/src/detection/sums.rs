//! The running sums behind each statistic. They take one epoch at a time, and do not grow.

use ndarray::Array2;
use rolandic_signal::fourier::Complex64;
use rolandic_signal::lanes::{LANES, Lanes};

/// More leads than this leave a multichannel test too few degrees of freedom to be of use.
pub const MOST_JOINT_LEADS: usize = 32;

/// Of the real parts, of the imaginary parts, and of one with the other.
fn products(a: Complex64, b: Complex64) -> [f64; 3] {
    [a.re * b.re, a.im * b.im, (a.re * b.im + a.im * b.re) / 2.0]
}

/// One frequency's coefficients over the epochs.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sums {
    pub count: u32,
    sum: Complex64,
    /// The sum of each one's [`products`] with itself.
    squares: [f64; 3],
}

impl Sums {
    pub fn add(&mut self, value: Complex64) {
        self.count += 1;
        self.sum += value;
        self.squares
            .iter_mut()
            .zip(products(value, value))
            .for_each(|(sum, product)| *sum += product);
    }

    pub fn mean(&self) -> Complex64 {
        self.sum / f64::from(self.count)
    }

    /// Whether there is nothing but rounding in it, in µV.
    pub fn is_silent(&self) -> bool {
        self.squares[0] + self.squares[1] < 1e-14 * f64::from(self.count)
    }

    /// The magnitude-squared coherence with the stimulus.
    pub fn msc(&self) -> f64 {
        self.sum.norm_sqr() / (f64::from(self.count) * (self.squares[0] + self.squares[1]))
    }

    /// The natural logarithm of the chance of so much coherence without a response.
    ///
    /// MSC's own null assumes that noise has no preferred phase, which a taper, a trend and leakage from slow waves all
    /// break. So the two parts are first made uncorrelated and equally large, which is Hotelling's T². If `lagged`
    /// shows that neighbours correlate by ρ, their mean varies 1 + 2ρ times as much, and T² is divided by that.
    pub fn log_p(&self, lagged: Option<[f64; 3]>) -> f64 {
        let count = f64::from(self.count);
        let ratio = self.over_noise(self.mean(), lagged);
        if count <= 2.0 || !ratio.is_finite() {
            return 0.0;
        }
        -(count - 2.0) / 2.0 * ratio.max(0.0).ln_1p()
    }

    /// The square of `value`, in units of the scatter about the mean.
    fn over_noise(&self, value: Complex64, lagged: Option<[f64; 3]>) -> f64 {
        let count = f64::from(self.count);
        let level = products(self.mean(), self.mean());
        let about_mean =
            |sums: [f64; 3], count: f64| [0, 1, 2].map(|at| sums[at] / count - level[at]);
        let [xx, yy, xy] = about_mean(self.squares, count);
        // This keeps a noiseless response from dividing by zero.
        let [xx, yy] = [xx, yy].map(|part| part + 1e-12 * (xx + yy + level[0] + level[1]));
        let whitened = |parts: [f64; 3]| {
            (yy * parts[0] + xx * parts[1] - 2.0 * xy * parts[2]) / (xx * yy - xy * xy)
        };
        let correlation = lagged.map_or(0.0, |lagged| {
            whitened(about_mean(lagged, count - 1.0)) / 2.0
        });
        whitened(products(value, value)) / (1.0 + 2.0 * correlation.clamp(0.0, 1.0))
    }
}

/// Sums of `size` epochs at a time. A rhythm such as alpha keeps its phase from one epoch to the next, and would pass for
/// a response if single epochs were taken as independent.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    size: u32,
    open: Sums,
    closed: Sums,
    /// The latest block, and the sum of each one's [`products`] with the one before.
    last: Complex64,
    lagged: [f64; 3],
}

impl Blocks {
    pub fn of(size: u32) -> Self {
        Self {
            size,
            open: Sums::default(),
            closed: Sums::default(),
            last: Complex64::ZERO,
            lagged: [0.0; 3],
        }
    }

    pub fn add(&mut self, value: Complex64) {
        self.open.count += 1;
        self.open.sum += value;
        if self.open.count == self.size {
            let block = std::mem::take(&mut self.open).sum;
            self.closed.add(block);
            self.lagged
                .iter_mut()
                .zip(products(block, self.last))
                .for_each(|(sum, product)| *sum += product);
            self.last = block;
        }
    }

    pub fn log_p(&self) -> f64 {
        self.closed.log_p(Some(self.lagged))
    }

    /// Of the blocks that are complete.
    pub fn count(&self) -> u32 {
        self.closed.count
    }

    /// That of T², had each epoch also held `response`. Not above 0 with too few blocks to know the noise.
    pub fn noncentrality(&self, response: Complex64) -> f64 {
        // The inverse of a scatter about the mean of n pairs is too large by n/(n − 4) on average.
        let count = f64::from(self.count().saturating_sub(4));
        count
            * self
                .closed
                .over_noise(response * f64::from(self.size), Some(self.lagged))
    }
}

/// One frequency's coefficients in several leads at once.
pub struct Joint {
    pub count: u32,
    sum: Vec<Complex64>,
    /// The real and the imaginary parts of each [`product`](Self::product), row by row, at least up to the diagonal.
    products: Vec<[[Lanes; 2]; MOST_JOINT_LEADS / LANES]>,
}

impl Joint {
    pub fn new(leads: usize) -> Self {
        Self {
            count: 0,
            sum: vec![Complex64::ZERO; leads],
            products: vec![Default::default(); leads],
        }
    }

    pub fn add(&mut self, values: impl Iterator<Item = Complex64>) {
        let mut re = [0.0; MOST_JOINT_LEADS];
        let mut im = [0.0; MOST_JOINT_LEADS];
        self.count += 1;
        for (lead, value) in values.enumerate() {
            re[lead] = value.re;
            im[lead] = value.im;
            self.sum[lead] += value;
        }
        for (lead, row) in self.products.iter_mut().enumerate() {
            let others = re.as_chunks().0.iter().zip(im.as_chunks().0);
            for (sums, (&other_re, &other_im)) in row[..=lead / LANES].iter_mut().zip(others) {
                let (other_re, other_im) = (Lanes::new(other_re), Lanes::new(other_im));
                sums[0] += other_re * re[lead] + other_im * im[lead];
                sums[1] += other_re * im[lead] - other_im * re[lead];
            }
        }
    }

    /// The sum of one lead's coefficients times the conjugates of the other's.
    fn product(&self, (row, column): (usize, usize)) -> Complex64 {
        if row < column {
            return self.product((column, row)).conj();
        }
        let [re, im] = self.products[row][column / LANES];
        Complex64::new(re.as_array()[column % LANES], im.as_array()[column % LANES])
    }

    /// The multichannel MSC (Miranda de Sá and others 2004), and the number of leads that are independent. A lead that
    /// the others determine, as under an average reference, adds nothing and is passed over.
    pub fn msc(&self) -> (f64, usize) {
        let mut sum = self.sum.clone();
        let mut products = Array2::from_shape_fn((sum.len(), sum.len()), |at| self.product(at));
        let mut total = 0.0;
        let mut rank = 0;
        // Gaussian elimination: each lead adds what the earlier ones do not explain.
        for lead in 0..sum.len() {
            let pivot = products[(lead, lead)].re;
            if pivot <= 1e-9 * self.product((lead, lead)).re {
                continue;
            }
            total += sum[lead].norm_sqr() / pivot;
            rank += 1;
            for row in lead + 1..sum.len() {
                let share = products[(row, lead)] / pivot;
                let own = sum[lead];
                sum[row] -= share * own;
                for column in lead + 1..=row {
                    let above = products[(lead, column)];
                    products[(row, column)] -= share * above;
                    products[(column, row)] = products[(row, column)].conj();
                }
            }
        }
        (total / f64::from(self.count), rank)
    }
}
