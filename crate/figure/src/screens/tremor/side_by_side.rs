//! The table that has the thesis's measures, with a column for each part.

use rolandic_analysis::tremor::{
    Limb, Muscle, Part, PeakShape, Sensor, Site, Spectral, TremorResult, squared,
};
use rolandic_common::text::{amount, capitalised};

use crate::panel::Panel;
use crate::screens::distinct;

/// More columns than this do not fit, and the summary has what matters.
const MOST_PARTS: usize = 6;

/// The table that has a column for each part.
struct SideBySide<'a> {
    parts: &'a [Part],
    sites: Vec<&'a Site>,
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
        for site in self.sites.clone() {
            self.row(label, &site.title, |part| cell(part.limb(site)?));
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
                .filter_map(|muscle| muscle.of.channel.as_ref()),
        ) {
            self.row(label, name, |part| {
                cell(muscles_of(part).find(|muscle| muscle.of.channel.as_ref() == Some(name))?)
            });
        }
    }
}

fn muscles_of(part: &Part) -> impl Iterator<Item = &Muscle> {
    part.limbs.iter().flat_map(|limb| &limb.muscles)
}

fn frequency(sensor: &Sensor) -> Option<String> {
    match sensor.doubt() {
        Some(doubt) => Some(doubt.into()),
        None => Some(amount(sensor.frequency_hz()?, "Hz")),
    }
}

pub fn table(result: &TremorResult) -> Panel {
    if !(2..=MOST_PARTS).contains(&result.parts.len()) {
        return Panel::default();
    }
    let columns = result
        .parts
        .iter()
        .map(|part| capitalised(&part.situation.title()));
    let titles = ["Measure".to_owned(), "Of".to_owned()]
        .into_iter()
        .chain(columns);
    let mut table = SideBySide {
        parts: &result.parts,
        sites: result.sites(),
        panel: Panel::new("Side by side", titles),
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
    table.sensors("Displacement, peak to peak", |sensor| {
        Some(amount(sensor.displacement_mm()?, "mm"))
    });
    table.sensors("Harmonics / fundamental", |sensor| {
        Some(amount(sensor.tremor()?.harmonic_ratio, ""))
    });
    table.sensors("Approximate entropy", |sensor| {
        Some(amount(sensor.approximate_entropy()?, ""))
    });
    table.spectra("Peaks in the spectrum", |spectral, _| {
        Some(spectral.peak_count.to_string())
    });
    table.shapes("Half-power width", |shape| shape.half_power_width_hz);
    table.shapes("Tremor Stability Index", |shape| shape.stability_index_hz);
    table.muscles("EMG RMS", |muscle| Some(amount(muscle.rms, &muscle.unit)));
    table.muscles("Burst duration", |muscle| {
        Some(amount(muscle.bursts()?.mean_ms, "ms"))
    });
    table.limbs("Phase of flexor and extensor", |limb| {
        Some(amount(limb.antagonists.as_ref()?.phase_rad?, "rad"))
    });

    table.panel
}
