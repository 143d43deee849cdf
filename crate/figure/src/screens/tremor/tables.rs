//! The tables of `tremor`.

use rolandic_analysis::tremor::{
    Limb, LoadEffect, Muscle, Part, PeakShape, Sensor, Side, Spectral, TremorResult, squared,
};
use rolandic_common::text::{amount, brief, capitalised};

use super::Sensed;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::screens::distinct;

const SURGERY_NOTE: &str = "For context: in the thesis, all 40 effective operations raised the rest frequency by at least 0.9 Hz on the second day, and none of 4 ineffective ones by more than 0.12 Hz, while the power fell in both groups. That is no verdict on this patient.";
const LOAD_NOTE: &str = "A mechanical resonance falls under load, and a central rhythm stays.";

/// The table that has a column for each part.
struct SideBySide<'a> {
    parts: &'a [Part],
    panel: Panel,
}

impl SideBySide<'_> {
    fn row(&mut self, label: &str, subject: &str, cell: impl Fn(&Part) -> Option<String>) {
        let cells: Vec<Option<String>> = self.parts.iter().map(cell).collect();
        if cells.iter().any(Option::is_some) {
            let cells = cells
                .into_iter()
                .map(|cell| cell.unwrap_or_else(|| "–".into()));
            self.panel.row(
                [label.to_owned(), subject.to_owned()]
                    .into_iter()
                    .chain(cells),
                Vec::new(),
            );
        }
    }

    fn limbs(&mut self, label: &str, cell: impl Fn(&Limb) -> Option<String>) {
        for &side in Side::ALL {
            self.row(label, side.word(), |part| cell(part.limb(side)?));
        }
    }

    fn sensors(&mut self, label: &str, cell: impl Fn(&Sensor) -> Option<String>) {
        self.limbs(label, |limb| cell(limb.sensor.as_ref()?));
    }

    /// `cell` also gets the sensor's unit.
    fn spectra(&mut self, label: &str, cell: impl Fn(&Spectral, &str) -> Option<String>) {
        self.sensors(label, |sensor| {
            cell(sensor.spectral.as_ref()?, &sensor.unit)
        });
    }

    fn shapes(&mut self, label: &str, hz: impl Fn(&PeakShape) -> Option<f64>) {
        self.spectra(label, |spectral, _| {
            Some(amount(hz(spectral.shape.as_ref()?)?, "Hz"))
        });
    }

    fn muscles(&mut self, label: &str, cell: impl Fn(&Muscle) -> Option<String>) {
        for name in distinct(
            self.parts
                .iter()
                .flat_map(muscles_of)
                .map(|muscle| &muscle.name),
        ) {
            self.row(label, name, |part| {
                cell(muscles_of(part).find(|muscle| muscle.name == *name)?)
            });
        }
    }
}

fn muscles_of(part: &Part) -> impl Iterator<Item = &Muscle> {
    part.limbs.iter().flat_map(|limb| &limb.muscles)
}

fn frequency(sensor: &Sensor) -> Option<String> {
    let text = amount(sensor.autocorrelation_hz?, "Hz");
    if sensor.dominates() == Some(false) {
        return Some(format!("({text}), not dominant"));
    }
    Some(text)
}

fn emg_load_shift(loads: &[LoadEffect], muscle: &Muscle) -> Option<String> {
    let mut shifts = loads.iter().flat_map(|load| &load.emg_shifts_hz);
    Some(amount(shifts.find(|(of, _)| *of == muscle.of)?.1, "Hz"))
}

pub fn side_by_side(result: &TremorResult) -> Panel {
    if result.parts.len() < 2 {
        return Panel::default();
    }
    let columns = result
        .parts
        .iter()
        .map(|part| capitalised(&part.of.words()));
    let titles = ["Measure".to_owned(), "Of".to_owned()]
        .into_iter()
        .chain(columns);
    let mut table = SideBySide {
        parts: &result.parts,
        panel: Panel::new("Side by side", titles).leading(),
    };
    table.sensors("Frequency", frequency);
    table.spectra("Power near the peak", |spectral, _| {
        Some(amount(spectral.peak_share_percent, "%"))
    });
    table.spectra("Amplitude, RMS", |spectral, unit| {
        Some(amount(spectral.total_power.sqrt(), unit))
    });
    table.spectra("Total power", |spectral, unit| {
        Some(amount(spectral.total_power, &squared(unit)))
    });
    table.spectra("Displacement, peak to peak", |spectral, _| {
        Some(amount(spectral.displacement_mm?, "mm"))
    });
    table.sensors("Approximate entropy", |sensor| {
        Some(amount(sensor.approximate_entropy()?, ""))
    });
    table.spectra("Peaks in the spectrum", |spectral, _| {
        Some(spectral.peak_count.to_string())
    });
    table.shapes("Half-power width", |shape| shape.half_power_width_hz);
    table.shapes("Tremor Stability Index", |shape| shape.stability_index_hz);
    table.limbs("Load shift", |limb| {
        let load = result.loads.iter().find(|load| load.of == limb.of)?;
        Some(amount(load.shift_hz?, "Hz"))
    });
    table.muscles("EMG RMS", |muscle| Some(amount(muscle.rms, &muscle.unit)));
    table.muscles("Burst duration", |muscle| {
        Some(amount(muscle.bursts()?.mean_ms, "ms"))
    });
    table.muscles("EMG load shift", |muscle| {
        emg_load_shift(&result.loads, muscle)
    });
    table.limbs("Phase of flexor and extensor", |limb| {
        Some(amount(limb.antagonists.as_ref()?.phase_rad?, "rad"))
    });

    let mut notes = Vec::new();
    if !result.changes.is_empty() {
        notes.push(SURGERY_NOTE);
    }
    if !result.loads.is_empty() {
        notes.push(LOAD_NOTE);
    }
    table.panel.hint(notes.join(" "))
}

pub fn tenths(time_s: f64) -> String {
    format!("{} s", brief((time_s * 10.0).round() / 10.0))
}

/// The table, and its spans for the traces.
pub fn proposals(sensed: &[Sensed]) -> (Panel, Vec<TraceSpan>) {
    let mut panel = Panel::new("Proposed artefacts", ["Of", "From", "To"])
        .hint("They count until you accept them. On the traces you can also drag a span's edges, or mark your own.")
        .leading();
    let mut spans = Vec::new();
    for proposal in sensed.iter().flat_map(|(_, sensor)| &sensor.proposals) {
        let span = TraceSpan {
            run: proposal.run,
            start_s: proposal.span_s.start,
            end_s: proposal.span_s.end,
            label: "Artefact?".into(),
        };
        let actions = vec![
            Action::new("Show", Act::Show(span.clone())),
            Action::new("Accept", Act::MarkBad(span.clone())),
        ];
        panel.row(
            [
                proposal.of.words(),
                tenths(span.start_s),
                tenths(span.end_s),
            ],
            actions,
        );
        spans.push(span);
    }
    (panel, spans)
}
