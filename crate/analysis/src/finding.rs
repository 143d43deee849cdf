//! The small types that every result is made of.

use rolandic_head::Point;

/// The answer to a clinical question. `P` is what is known of a thing that is there, and `A` of one that is not,
/// such as the size that would have been seen.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding<P = (), A = ()> {
    Present(P),
    Absent(A),
    /// With the reason, in words that follow "because".
    Undecided(String),
}

impl<P, A> Finding<P, A> {
    pub fn present(&self) -> Option<&P> {
        match self {
            Self::Present(found) => Some(found),
            _ => None,
        }
    }

    pub fn is_present(&self) -> bool {
        self.present().is_some()
    }

    /// Whether it is present; none if it is undecided.
    pub fn decided(&self) -> Option<bool> {
        match self {
            Self::Present(_) => Some(true),
            Self::Absent(_) => Some(false),
            Self::Undecided(_) => None,
        }
    }
}

/// A number, with an interval around it where one is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub value: f64,
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
    /// An interval with an end that is no number is dropped.
    pub fn new(value: f64, interval: Option<(f64, f64)>) -> Self {
        let interval = interval.filter(|(low, high)| low.is_finite() && high.is_finite());
        Self { value, interval }
    }
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self {
            value,
            interval: None,
        }
    }
}

/// One `y` for each `x`. The field that holds it names the units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve {
    pub x: Vec<f64>,
    pub y: Vec<f64>,
}

impl Curve {
    /// Points that are not numbers are left out.
    pub fn new(x: &[f64], y: &[f64]) -> Self {
        x.iter().copied().zip(y.iter().copied()).collect()
    }

    /// The distance between its points, if they are evenly spaced.
    pub fn step(&self) -> f64 {
        self.x.get(1).map_or(1.0, |second| second - self.x[0])
    }
}

impl FromIterator<(f64, f64)> for Curve {
    fn from_iter<T: IntoIterator<Item = (f64, f64)>>(points: T) -> Self {
        let numbers = points
            .into_iter()
            .filter(|(x, y)| x.is_finite() && y.is_finite());
        let (x, y) = numbers.unzip();
        Self { x, y }
    }
}

/// The curve of one channel, among others over the same axis.
#[derive(Clone, Debug, PartialEq)]
pub struct ChannelCurve {
    pub channel: String,
    pub curve: Curve,
}

impl ChannelCurve {
    pub fn new(channel: &str, x: &[f64], y: &[f64]) -> Self {
        Self {
            channel: channel.into(),
            curve: Curve::new(x, y),
        }
    }
}

/// The scalp channels whose place is known, each with a unit vector to the right, the front and up.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Cap(pub Vec<(String, Point)>);

impl Cap {
    pub fn direction(&self, channel: &str) -> Option<Point> {
        let found = self.0.iter().find(|(name, _)| name == channel);
        found.map(|(_, direction)| *direction)
    }
}
