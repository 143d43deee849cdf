//! Closed contour lines of a square grid, by marching squares.

use std::collections::BTreeMap;

use super::painter::Point;

/// The line between two neighbouring nodes: the one at or above the level, and the one below it.
type Edge = (usize, usize);

pub struct Ring {
    /// In the grid's columns and rows.
    pub points: Vec<Point>,
    /// Positive if the higher values are inside.
    pub area: f64,
}

/// The rings where `values`, row after row of `side`, cross `level`. The grid's border has to lie below it.
pub fn rings(values: &[f64], side: usize, level: f64) -> Vec<Ring> {
    let mut next: BTreeMap<Edge, Edge> = BTreeMap::new();
    let high = |node: usize| values[node] >= level;
    for corner in (0..side - 1).flat_map(|row| (0..side - 1).map(move |column| row * side + column))
    {
        let nodes = [corner, corner + 1, corner + side + 1, corner + side];
        let node = |step: usize| nodes[step % 4];
        // Going round the cell, each way out of the high ground is joined to the next way in.
        for out in (0..4).filter(|&step| high(node(step)) && !high(node(step + 1))) {
            let back = (out + 2..).find(|&step| high(node(step))).unwrap_or(out);
            next.insert((node(out), node(out + 1)), (node(back), node(back - 1)));
        }
    }
    let crossing = |(above, below): Edge| {
        let share = (values[above] - level) / (values[above] - values[below]);
        let mix = |from: usize, to: usize| from as f64 + share * (to as f64 - from as f64);
        (
            mix(above % side, below % side),
            mix(above / side, below / side),
        )
    };
    let mut rings = Vec::new();
    while let Some((start, mut edge)) = next.pop_first() {
        let mut points = vec![crossing(start)];
        while let Some(following) = next.remove(&edge) {
            points.push(crossing(edge));
            edge = following;
        }
        points.push(points[0]);
        let area = points
            .windows(2)
            .map(|pair| pair[0].0 * pair[1].1 - pair[1].0 * pair[0].1)
            .sum::<f64>()
            / 2.0;
        rings.push(Ring { points, area });
    }
    rings
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_crater_gives_an_outer_ring_and_a_hole_with_the_areas_of_their_circles() {
        let height = |node: u32| {
            -(f64::from(node % 61) - 30.0)
                .hypot(f64::from(node / 61) - 30.0)
                .mul_add(1.0, -15.0)
                .abs()
        };
        let mut areas: Vec<f64> = rings(&(0..61 * 61).map(height).collect::<Vec<_>>(), 61, -5.0)
            .iter()
            .map(|ring| ring.area)
            .collect();
        areas.sort_by(f64::total_cmp);
        let circles = [-100.0, 400.0].map(|squared| squared * std::f64::consts::PI);
        assert_eq!(areas.len(), 2);
        assert!(
            areas
                .iter()
                .zip(circles)
                .all(|(area, circle)| (area / circle - 1.0).abs() < 0.005),
            "{areas:?}"
        );
    }
}
