//! The sentence and the public names of `discharges`.

use rolandic_common::text::amount;

use super::{Component, Decomposition, DischargeResult, Rhythm, StretchCurve};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Qualifiers, source};

const ALL: &Qualifiers = Qualifiers::NONE;
const CORRELATION: Units = Units { x: "s", y: "" };

impl Publish for DischargeResult {
    fn summary(&self) -> String {
        let mut sentence = match self.rhythm.periodic.present() {
            Some(periodic) => format!(
                "Periodic discharges, every {}.",
                amount(periodic.interval_s.value, "s")
            ),
            None => "The marked wave is not periodic.".into(),
        };
        if let Some(source) = self.sources().next().and_then(Component::source) {
            sentence += &format!(" Leading source: {}.", source.place.region());
        }
        sentence
    }

    fn publish(&self, sheet: &mut Sheet) {
        sheet.channel_curves("eeg", ALL, &self.eeg, Units { x: "s", y: "uV" });
        stretch_curves("correlation", &self.correlations, CORRELATION, sheet);
        sheet.count("matches", ALL, self.match_count());
        for (run, matches) in self.matches.iter().enumerate() {
            sheet.curve("match", &ALL.run(run), matches, CORRELATION);
        }
        rhythm(&self.rhythm, sheet);
        sheet.channel_curves("average", ALL, &self.average, Units::WAVE);
        if let Some(found) = &self.decomposition {
            decomposition(found, sheet);
        }
        sheet.cap(&self.cap);
    }
}

/// `at` counts the stretches.
fn stretch_curves(name: &str, curves: &[StretchCurve], units: Units, sheet: &mut Sheet) {
    for (index, StretchCurve { run, curve }) in curves.iter().enumerate() {
        sheet.curve(name, &ALL.run(*run).at(index as f64), curve, units);
    }
}

fn rhythm(rhythm: &Rhythm, sheet: &mut Sheet) {
    sheet.count("longest_run", ALL, rhythm.longest_run);
    stretch_curves(
        "interval",
        &rhythm.intervals,
        Units { x: "s", y: "s" },
        sheet,
    );
    sheet.optional("discharge_width", ALL, rhythm.width_ms, "ms");
    sheet.finding("periodic", ALL, &rhythm.periodic);
    if let Some(periodic) = rhythm.periodic.present() {
        sheet.measure("interval", ALL, periodic.interval_s, "s");
        sheet.measure("interval_variation", ALL, periodic.variation_percent, "%");
        sheet.measure("periodic_share", ALL, periodic.share_percent, "%");
        sheet.flag("paper_periodic", ALL, periodic.fits_paper);
    }
}

fn decomposition(found: &Decomposition, sheet: &mut Sheet) {
    sheet.count("components", ALL, found.components.len());
    for (index, one) in found.components.iter().enumerate() {
        component(one, &ALL.component(index), sheet);
    }
    sheet.count("sources", ALL, found.sources().count());
    sheet.measure("joint_pvaf", ALL, found.joint_pvaf_percent, "%");
    sheet.measure("summed_pvaf", ALL, found.summed_pvaf_percent, "%");
}

fn component(component: &Component, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure("pvaf", of, component.pvaf_percent, "%");
    sheet.curve("component_average", of, &component.average, Units::WAVE);
    sheet.channel_curves(
        "component_map",
        of,
        &component.map,
        Units { x: "", y: "uV" },
    );
    if let Some(spectrum) = &component.spectrum {
        sheet.curve(
            "component_spectrum",
            of,
            spectrum,
            Units {
                x: "Hz",
                y: "uV^2/Hz",
            },
        );
    }
    if let Some(fit) = &component.fit {
        fit.publish(of, sheet);
    }
    if let Some(artefact) = component.artefact {
        sheet.labelled("artefact", of, 1.0, "", &artefact.words());
    }
    if let Some(reason) = component.status.exclusion() {
        sheet.labelled("excluded", of, 1.0, "", &reason);
    }
    sheet.flag("selected", of, component.is_source());
}

pub fn label(name: &str) -> String {
    let fixed = match name {
        "longest_run" => "Longest steady run, in cycles",
        "periodic" => "Periodic (1 is yes)",
        "paper_periodic" => "Periodic by the paper's terms (1 is yes)",
        "interval" => "Interval, with quartiles",
        "periodic_share" => "Share of the time that is periodic",
        "pvaf" => "Variance accounted for",
        "joint_pvaf" => "Variance accounted for together",
        "summed_pvaf" => "Sum of the sources' shares",
        "artefact" => "Looks like an artefact",
        "selected" => "Taken as a source (1 is yes)",
        _ => return source::label(name).unwrap_or_else(|| crate::naming::spelt(name)),
    };
    fixed.into()
}
