//! The lesson on sources.

use rolandic_analysis::{Analysed, AnalysisResult};
use rolandic_signal::clusters::distance;
use rolandic_signal::moments::extent;
use rolandic_simulate::discharges::unusual_head;

use crate::{Comparison, Lesson, Setup, comparison, slider};

/// It lies to the right, in front and above, this far from the centre.
fn source_mm(radius_mm: f64) -> [f64; 3] {
    [0.6, 0.48, 0.64].map(|part| part * radius_mm)
}

pub const SOURCES: Lesson = Lesson {
    id: "sources",
    title: "ICA, and how far to trust a dipole",
    text: "ICA parts a discharge from blinks and background, and gives its map. A dipole is then fitted in a standard head. This head has a skull that conducts half as much again, as a real one may, so even a fine fit lands beside the source.",
    task: "Move the source outward, and the electrodes off their places. The residual variance stays small while the error grows.",
    kind: "discharges",
    figures: &["Component 1:", "Scalp map"],
    sliders: [
        slider(
            "Distance of the source from the centre",
            "mm",
            [10.0, 55.0],
            5.0,
            35.0,
        ),
        slider("Electrodes misplaced by", "mm", [0.0, 15.0], 1.0, 2.0),
    ],
    make: |[radius_mm, moved_mm]| {
        let mut eeg = unusual_head(50.0, moved_mm, 3);
        eeg.background(8, 4.0, 1.5, 0.8);
        let map = eeg
            .shells
            .potentials(source_mm(radius_mm), [0.4, 0.6, 0.7], &eeg.directions);
        let (low, high) = extent(map.iter().copied());
        for step in 0..44 {
            let (onset_s, height) = (
                1.0 + 1.1 * f64::from(step),
                130.0 / (high - low) * (0.2 * eeg.random.normal()).exp(),
            );
            eeg.evoke(
                &map,
                onset_s,
                &[(130.0, 14.0, -height), (185.0, 26.0, 0.3 * height)],
            );
            let blink_s = 3.0 * (f64::from(step) + eeg.random.uniform());
            eeg.evoke(&eeg.blink_weights(), blink_s + 2.0, &[(200.0, 50.0, 70.0)]);
        }
        Setup::new(eeg.recording("simulated-source"), &[("template_s", "1.13")])
    },
    compare,
};

fn compare([radius_mm, _]: [f64; 2], analysed: &Analysed) -> Vec<Comparison> {
    let AnalysisResult::Discharges(result) = &analysed.result else {
        return Vec::new();
    };
    let truth = source_mm(radius_mm);
    let leading = result
        .decomposition
        .iter()
        .flat_map(|found| &found.components)
        .next();
    let fit = leading.and_then(|component| component.fit.as_ref());
    let fitted = fit
        .and_then(|fit| fit.dipole)
        .filter(|dipole| dipole.is_inside)
        .map(|dipole| dipole.position_mm);
    let mut rows = Vec::new();
    for (axis, label) in ["To the right", "To the front", "Upward"]
        .into_iter()
        .enumerate()
    {
        rows.push(comparison(
            label,
            "mm",
            truth[axis],
            fitted.map(|point| point[axis]),
        ));
    }
    let residual_percent = fit.and_then(|fit| fit.residual_percent());
    rows.push(comparison("Residual variance", "%", 0.0, residual_percent));
    if let Some(point) = fitted {
        let source = leading.and_then(|component| component.source());
        rows.push(comparison(
            "The error, and the stated uncertainty",
            "mm",
            distance(point, truth),
            source.map(|source| source.uncertainty_mm),
        ));
    }
    rows
}
