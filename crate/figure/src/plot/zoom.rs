//! The part of a figure that is in view.

use serde::Deserialize;
use ts_rs::TS;

use super::painter::Rect;

/// Less than this share of an axis would leave its ticks without distinct labels.
const LEAST_SHARE: f64 = 1e-4;

/// The edges of what is in view, as shares of the whole figure from its left and from its top.
#[derive(Clone, Copy, Debug, Deserialize, TS)]
pub struct Zoom {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

fn part_of((first, last): (f64, f64), from: f64, to: f64) -> (f64, f64) {
    let to = to.max(from + LEAST_SHARE);
    (first + from * (last - first), first + to * (last - first))
}

impl Zoom {
    /// The values at the left and at the right, from those of the whole axis.
    pub(super) fn x_ends(self, whole: (f64, f64)) -> (f64, f64) {
        part_of(whole, self.left, self.right)
    }

    /// The values at the bottom and at the top, from those of the whole axis.
    pub(super) fn y_ends(self, whole: (f64, f64)) -> (f64, f64) {
        part_of(whole, 1.0 - self.bottom, 1.0 - self.top)
    }

    /// Where the whole of a picture has to lie for the part in view to fill `area`.
    pub(super) fn magnified(self, area: Rect) -> Rect {
        let width = area.width() / (self.right - self.left).max(LEAST_SHARE);
        let height = area.height() / (self.bottom - self.top).max(LEAST_SHARE);
        let left = area.left - self.left * width;
        let top = area.top - self.top * height;
        Rect::spanning((left, top), (left + width, top + height))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UPPER_RIGHT: Zoom = Zoom {
        left: 0.5,
        right: 1.0,
        top: 0.0,
        bottom: 0.25,
    };

    #[test]
    fn a_zoom_keeps_the_direction_of_an_axis() {
        assert_eq!(UPPER_RIGHT.x_ends((-10.0, 90.0)), (40.0, 90.0));
        assert_eq!(UPPER_RIGHT.y_ends((-4.0, 4.0)), (2.0, 4.0));
        assert_eq!(UPPER_RIGHT.y_ends((4.0, -4.0)), (-2.0, -4.0));
    }

    #[test]
    fn a_magnified_picture_shows_the_chosen_part() {
        let whole = UPPER_RIGHT.magnified(Rect::spanning((0.0, 0.0), (100.0, 50.0)));
        assert_eq!(
            [whole.left, whole.top, whole.right, whole.bottom],
            [-100.0, 0.0, 100.0, 200.0]
        );
    }
}
