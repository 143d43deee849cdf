//! One person's coherence: as the epochs add up, by frequency, and over the head.

use rolandic_analysis::detection::{Examination, LeadResult};
use rolandic_analysis::{ChannelCurve, Curve};

use super::{bars, frequency_axis, hertz, level, msc_axis};
use crate::plot::{
    Axis, Body, Chart, Field, Figure, HeadArray, Ink, Layer, Line, ScalpMaps, Width,
};

/// More than these cannot be told apart in one chart.
const MOST_LINES: usize = 4;
const MOST_BARS: usize = 12;

pub fn growth(examination: &Examination) -> Vec<Figure> {
    let epochs = || Axis::new("Epochs", "").from(0.0);
    let mut growth = Chart::new(epochs(), msc_axis());
    let mut evidence = Chart::new(epochs(), Axis::new("−log₁₀ p", "").from(0.0));
    let mut limits = None;
    for (index, lead) in examination
        .ranked()
        .into_iter()
        .take(MOST_LINES)
        .enumerate()
    {
        let Some(best) = lead.best.as_ref().filter(|best| best.growth.x.len() > 1) else {
            continue;
        };
        let ink = Ink::Series(index);
        growth.line(Line::of(
            &best.growth,
            format!("{}, {}", lead.name, hertz(best.hz)),
            ink,
        ));
        evidence.line(Line::of(&lead.verdict.evidence, &lead.name, ink));
        limits.get_or_insert((&best.critical_values, &lead.verdict.evidence_limit));
    }
    let Some((critical_values, threshold)) = limits else {
        return Vec::new();
    };
    growth.line(Line::of(critical_values, "Critical value", Ink::Muted).dashed());
    evidence.line(Line::of(threshold, "Threshold", Ink::Muted).dashed());
    let of_growth = "The best leads, each at its best frequency. The critical value holds for one lead and frequency, tested once.";
    let of_evidence = "Each lead's strongest frequency. The threshold allows for all leads and frequencies, and for testing again and again.";
    vec![
        Figure::new("MSC as the epochs add up", Width::Half, Body::Chart(growth))
            .caption(of_growth),
        Figure::new(
            "Evidence for the verdict",
            Width::Half,
            Body::Chart(evidence),
        )
        .caption(of_evidence)
        .essential(),
    ]
}

fn spectrum(title: &str, msc: &Curve, critical_value: f64, width: Width) -> Figure {
    let mut chart = Chart::new(frequency_axis(), msc_axis());
    chart.layers.push(bars(msc, "MSC"));
    chart.layers.push(level(critical_value, "Critical value"));
    Figure::new(title, width, Body::Chart(chart)).moving_cursor()
}

pub fn spectra(examination: &Examination) -> Vec<Figure> {
    let ranked = examination.ranked();
    let Some((lead, best)) = ranked
        .first()
        .and_then(|lead| Some((lead, lead.best.as_ref()?)))
    else {
        return Vec::new();
    };
    let title = format!("MSC spectrum: {}", lead.name);
    let of_best = spectrum(&title, &lead.msc, lead.critical_value, Width::TwoThirds);
    if ranked.len() == 1 {
        return vec![of_best];
    }
    let mut figures = vec![
        of_best.caption("Point at a frequency to map it, and click to keep it."),
        scalp_map(examination, &ranked, best.hz),
        ranking(&ranked[..ranked.len().min(MOST_BARS)]),
    ];
    if let Some(joint) = &examination.multichannel {
        figures.push(spectrum(
            "Multichannel MSC",
            &joint.msc,
            joint.critical_value,
            Width::Half,
        ));
    }
    figures
}

fn scalp_map(examination: &Examination, leads: &[&LeadResult], at_hz: f64) -> Figure {
    let spectra: Vec<ChannelCurve> = leads
        .iter()
        .map(|lead| ChannelCurve::new(&lead.name, &lead.msc.x, &lead.msc.y))
        .collect();
    let body = match Field::new(&examination.cap, &spectra, false) {
        Ok(field) => Body::Maps(ScalpMaps::new(
            field,
            vec![at_hz],
            frequency_axis(),
            msc_axis(),
        )),
        Err(notice) => Body::Notice(notice),
    };
    Figure::new("Scalp map of MSC", Width::Third, body)
}

fn ranking(leads: &[&LeadResult]) -> Figure {
    let label = "Mean MSC above chance";
    let names = leads.iter().map(|lead| lead.name.clone()).collect();
    let heights: Curve = (0..)
        .map(f64::from)
        .zip(leads.iter().map(|lead| lead.mean_msc_above_chance))
        .collect();
    let mut chart = Chart::new(Axis::categories(names), Axis::new(label, ""));
    let line = Line::of(&heights, label, Ink::Series(0))
        .thin(0.85)
        .unlisted();
    chart.layers.push(Layer::Bars(line, 0.8));
    Figure::new("The leads, ranked", Width::Half, Body::Chart(chart))
}

/// The averages and the spectra, each laid out as on the head. A single lead's spectrum is shown already.
pub fn arrays(examination: &Examination) -> Vec<Figure> {
    let mut waves = Vec::new();
    let mut spectra = Vec::new();
    for lead in examination.leads.iter().filter(|lead| lead.best.is_some()) {
        let average = Line::of(&lead.average, "average", Ink::Series(0))
            .thin(1.0)
            .unlisted();
        waves.push((lead.name.clone(), vec![Layer::Line(average)]));
        spectra.push((
            lead.name.clone(),
            vec![bars(&lead.msc, "MSC"), level(lead.critical_value, "")],
        ));
    }
    let mut figures = Vec::new();
    if !waves.is_empty() {
        let array = HeadArray::new(&examination.cap, waves, Axis::latency(), Axis::potential());
        figures.push(Figure::array("Averages", Width::Half, array).essential());
    }
    if spectra.len() > 1 {
        let array = HeadArray::new(&examination.cap, spectra, frequency_axis(), msc_axis());
        let figure = Figure::array("MSC spectra", Width::Half, array);
        figures.push(figure.caption("The dashed line is each lead's critical value."));
    }
    figures
}
