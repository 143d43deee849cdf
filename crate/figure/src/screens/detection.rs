//! The detection screen.

use rolandic_analysis::detection::DetectionSettings;
use rolandic_analysis::{Measure, Outcome, Qualifiers, Series};
use rolandic_common::Result;
use rolandic_common::settings::Declared;
use rolandic_common::text::{brief, listed};
use rolandic_signal::peaks::largest;
use rolandic_signal::spectrum::coherence_limit;

use super::{against_at, distinct, step};
use crate::legacy::amount;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{
    Axis, Body, Chart, Field, Figure, HeadArray, Ink, Layer, Line, ScalpMaps, Width,
};
use crate::{Card, Presentation};
use rolandic_common::text::rounded;

const ALL: &Qualifiers = Qualifiers::NONE;
const ALERTS: [(&str, &str); 3] = [
    ("alert_lost", "Response lost"),
    ("alert_amplitude", "Amplitude down"),
    ("alert_latency", "Latency up"),
];

struct Screen<'a> {
    outcome: &'a Outcome,
    settings: DetectionSettings,
    /// The best first.
    leads: Vec<Qualifiers>,
}

fn name(of: &Qualifiers) -> String {
    of.channel.clone().unwrap_or_default()
}

fn hertz(hz: f64) -> String {
    format!("{} Hz", brief((hz * 10.0).round() / 10.0))
}

fn frequency() -> Axis {
    Axis::new("Frequency", "Hz")
}

fn msc() -> Axis {
    Axis::new("MSC", "").from(0.0)
}

fn bars(series: &Series, label: &str) -> Layer {
    let width = series
        .x
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .reduce(f64::min)
        .unwrap_or(step(series));
    Layer::Bars(
        Line::legacy(series, label, Ink::Series(0))
            .thin(0.85)
            .unlisted(),
        width,
    )
}

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let mut ranks: Vec<&Measure> = outcome.measures_named("rank").collect();
    ranks.sort_by(|a, b| a.value.total_cmp(&b.value));
    let screen = Screen {
        outcome,
        settings: DetectionSettings::read(&outcome.settings)?,
        leads: ranks.iter().map(|row| row.of.clone()).collect(),
    };
    if let Some(subjects) = outcome.value("subjects", ALL) {
        return Ok(screen.group(subjects as usize));
    }
    let cards = [
        ("time_to_detection", "Time to detection"),
        ("epochs_to_detection", "Epochs to detection"),
        ("stimulus_rate", "True rate"),
    ];
    let mut cards: Vec<Card> = cards
        .iter()
        .filter_map(|(name, label)| Some(crate::legacy::card(*label, outcome.measure(name, ALL)?)))
        .collect();
    if let Some((card, rate)) = cards.last_mut().zip(outcome.value("stimulus_rate", ALL)) {
        card.value = format!("{rate:.3}");
    }
    if let Some(best) = screen.leads.first() {
        let top = outcome
            .measures_named("msc")
            .filter(|row| row.of.channel == best.channel)
            .max_by(|a, b| a.value.total_cmp(&b.value));
        cards.extend(top.map(|row| Card {
            note: format!("{} at {}", name(best), hertz(row.of.at.unwrap_or(0.0))),
            ..crate::legacy::card("Highest MSC", row)
        }));
        cards.extend(
            [("critical_value", "Critical value"), ("epochs", "Epochs")]
                .iter()
                .filter_map(|(name, label)| {
                    Some(crate::legacy::card(*label, outcome.measure(name, best)?))
                }),
        );
    }
    let (alerts, on_traces) = screen.alerts();
    let figures = screen
        .monitoring()
        .into_iter()
        .chain(screen.growth())
        .chain(screen.spectra())
        .chain(screen.arrays())
        .collect();
    let panels = Vec::from_iter((!alerts.rows.is_empty()).then_some(alerts));
    Ok(Presentation {
        lead: screen.lead(),
        cards,
        figures,
        panels,
        on_traces,
        ..Presentation::default()
    })
}

impl Screen<'_> {
    fn lead(&self) -> String {
        let outcome = self.outcome;
        let detected = listed(
            self.leads
                .iter()
                .filter(|of| outcome.value("lead_detected", of) == Some(1.0))
                .map(name),
        );
        let verdict = match (
            outcome.value("response_detected", ALL),
            outcome.measure("time_to_detection", ALL),
        ) {
            (_, Some(time)) => format!(
                "A response is detected after {}, in {detected}.",
                amount(time)
            ),
            (Some(_), _) => format!(
                "No response is detected in {} epochs.",
                brief(
                    outcome
                        .measures_named("epochs")
                        .map(|row| row.value)
                        .fold(0.0, f64::max)
                )
            ),
            _ => "Too little data to say whether there is a response.".into(),
        };
        let alerts = listed(
            ALERTS
                .iter()
                .filter(|(name, _)| outcome.measures_named(name).next().is_some())
                .map(|(_, words)| words.to_lowercase()),
        );
        if alerts.is_empty() {
            verdict
        } else {
            format!("Alert: {alerts}. {verdict}")
        }
    }

    fn alerts(&self) -> (Panel, Vec<TraceSpan>) {
        let mut panel = Panel::new("Alerts", ["Alert", "From", "For"])
            .leading()
            .hint("A time is the end of its window, so an alert follows its cause by up to one window.");
        let mut spans = Vec::new();
        for (row, label) in ALERTS.iter().flat_map(|(name, label)| {
            self.outcome
                .measures_named(name)
                .map(move |row| (row, *label))
        }) {
            let start_s = row.of.at.unwrap_or(0.0);
            let span = TraceSpan {
                run: 0,
                start_s,
                end_s: start_s + row.value,
                label: label.into(),
            };
            panel.row(
                [
                    label.into(),
                    format!("{} s", rounded(start_s.round(), "")),
                    amount(row),
                ],
                vec![Action::new("Show", Act::Show(span.clone()))],
            );
            spans.push(span);
        }
        (panel, spans)
    }

    fn monitoring(&self) -> Vec<Figure> {
        let (outcome, settings) = (self.outcome, &self.settings);
        let Some(first) = outcome.curves_named("monitor_msc").next() else {
            return Vec::new();
        };
        let value = |name: &str| outcome.value(name, &first.of);
        let rows = [
            (
                "msc",
                msc(),
                value("monitor_msc_limit").filter(|_| settings.alert_lost),
            ),
            (
                "amplitude",
                Axis::new("Amplitude", "uV"),
                value("baseline_amplitude")
                    .zip(settings.alert_amplitude)
                    .map(|(size, percent)| size * (1.0 - percent / 100.0)),
            ),
            (
                "latency",
                Axis::new("Latency", "ms"),
                value("baseline_latency")
                    .zip(settings.alert_latency)
                    .map(|(ms, percent)| ms * (1.0 + percent / 100.0)),
            ),
        ];
        let figure =
            |((quantity, axis, limit), (alert, _)): ((&str, Axis, Option<f64>), (&str, &str))| {
                let title = format!("{} over time: {}", axis.label, name(&first.of));
                let mut chart = Chart::new(
                    Axis::new("Time", "s")
                        .from(first.x[0])
                        .to(first.x[first.x.len() - 1]),
                    axis,
                );
                chart
                    .layers
                    .extend(outcome.measures_named(alert).filter_map(|row| {
                        Some(Layer::Band {
                            from: row.of.at?,
                            to: row.of.at? + row.value,
                        })
                    }));
                chart.layers.extend(limit.map(|y| Layer::Level {
                    y,
                    label: "Alert".into(),
                }));
                chart.line(
                    Line::legacy(
                        outcome.curve(&format!("monitor_{quantity}"), &first.of)?,
                        "Window",
                        Ink::Series(0),
                    )
                    .unlisted()
                    .broken(),
                );
                Some(Figure::new(title, Width::Third, Body::Chart(chart)).height(220.0))
            };
        rows.into_iter().zip(ALERTS).filter_map(figure).collect()
    }

    fn growth(&self) -> Vec<Figure> {
        let epochs = || Axis::new("Epochs", "").from(0.0);
        let (mut growth, mut evidence) = (
            Chart::new(epochs(), msc()),
            Chart::new(epochs(), Axis::new("−log₁₀ p", "").from(0.0)),
        );
        let mut limits = None;
        for (index, of) in self.leads.iter().take(4).enumerate() {
            let curve = self
                .outcome
                .curves_named("msc_growth")
                .find(|curve| curve.of.channel == of.channel && curve.x.len() > 1);
            let Some(curve) = curve else { continue };
            growth.line(Line::legacy(
                curve,
                format!("{}, {}", name(of), hertz(curve.of.at.unwrap_or(0.0))),
                Ink::Series(index),
            ));
            evidence.layers.extend(
                self.outcome
                    .curve("evidence", of)
                    .map(|curve| Layer::Line(Line::legacy(curve, name(of), Ink::Series(index)))),
            );
            limits = limits.or(self
                .outcome
                .curve("evidence_limit", of)
                .map(|limit| (limit, of)));
        }
        let Some((limit, of)) = limits else {
            return Vec::new();
        };
        // The reported critical value holds any correction for a search, and gives back the α behind it.
        let alpha = self
            .outcome
            .value("critical_value", of)
            .zip(self.outcome.value("epochs", of))
            .map_or(self.settings.alpha, |(value, epochs)| {
                (1.0 - value).powf(epochs - 1.0)
            });
        let critical = limit
            .x
            .iter()
            .map(|&epochs| coherence_limit(alpha, epochs as usize))
            .collect();
        growth.line(Line::new("Critical value", limit.x.clone(), critical, Ink::Muted).dashed());
        evidence.line(Line::legacy(limit, "Threshold", Ink::Muted).dashed());
        vec![
            Figure::new("MSC as the epochs add up", Width::Half, Body::Chart(growth)).caption(
                "The best leads, each at its best frequency. The critical value holds for one lead, bin and look.",
            ),
            Figure::new("Evidence for the verdict", Width::Half, Body::Chart(evidence))
                .caption("Each lead's strongest bin. The threshold allows for all leads, bins and looks."),
        ]
    }

    fn spectra(&self) -> Vec<Figure> {
        let outcome = self.outcome;
        let spectra: Vec<Series> = self
            .leads
            .iter()
            .filter_map(|of| against_at(outcome, "msc", of))
            .collect();
        let Some(best) = spectra.first() else {
            return Vec::new();
        };
        let spectrum = |title: String, series: &Series, limit: Option<f64>, width: Width| {
            let mut chart = Chart::new(frequency(), msc());
            chart.layers.push(bars(series, "MSC"));
            chart.layers.extend(limit.map(|y| Layer::Level {
                y,
                label: "Critical value".into(),
            }));
            Figure::new(title, width, Body::Chart(chart)).moving_cursor()
        };
        let own = spectrum(
            format!("MSC spectrum: {}", name(&best.of)),
            best,
            outcome.value("critical_value", &best.of),
            Width::TwoThirds,
        );
        if spectra.len() == 1 {
            return vec![own];
        }
        let top_hz = largest(0..best.x.len(), |at| best.y[at]).map_or(0.0, |at| best.x[at]);
        let map = Field::new(
            &crate::legacy::cap(outcome),
            &crate::legacy::curves(&spectra.iter().collect::<Vec<_>>()),
            false,
        )
        .map_or_else(Body::Notice, |field| {
            Body::Maps(ScalpMaps::new(field, vec![top_hz], frequency(), msc()))
        });
        let shown = &self.leads[..self.leads.len().min(12)];
        let mut ranked = Chart::new(
            Axis::categories(shown.iter().map(name).collect()),
            Axis::new("Mean MSC above chance", ""),
        );
        let (x, y) = (0..)
            .map(f64::from)
            .zip(
                shown
                    .iter()
                    .filter_map(|of| outcome.value("mean_msc_above_chance", of)),
            )
            .unzip();
        ranked.layers.push(Layer::Bars(
            Line::new("Mean MSC above chance", x, y, Ink::Series(0))
                .thin(0.85)
                .unlisted(),
            0.8,
        ));
        let joint = against_at(outcome, "multichannel_msc", ALL).map(|joint| {
            spectrum(
                "Multichannel MSC".into(),
                &joint,
                outcome.value("multichannel_critical_value", ALL),
                Width::Half,
            )
        });
        let figures = [
            own.caption("Point at a frequency to map it, and click to keep it."),
            Figure::new("Scalp map of MSC", Width::Third, map),
            Figure::new("The leads, ranked", Width::Half, Body::Chart(ranked)),
        ];
        figures.into_iter().chain(joint).collect()
    }

    fn arrays(&self) -> Vec<Figure> {
        let outcome = self.outcome;
        let averages: Vec<&Series> = outcome.curves_named("average").collect();
        let waves = averages.iter().map(|wave| {
            (
                name(&wave.of),
                vec![Layer::Line(
                    Line::legacy(wave, "average", Ink::Series(0))
                        .thin(1.0)
                        .unlisted(),
                )],
            )
        });
        let spectra = averages.iter().filter_map(|wave| {
            let limit = Layer::Level {
                y: outcome.value("critical_value", &wave.of)?,
                label: String::new(),
            };
            Some((
                name(&wave.of),
                vec![bars(&against_at(outcome, "msc", &wave.of)?, "MSC"), limit],
            ))
        });
        let figures = [
            Figure::array(
                "Averages",
                Width::Half,
                HeadArray::new(
                    &crate::legacy::cap(outcome),
                    waves.collect(),
                    Axis::latency(),
                    Axis::potential(),
                ),
            ),
            Figure::array(
                "MSC spectra",
                Width::Half,
                HeadArray::new(
                    &crate::legacy::cap(outcome),
                    spectra.collect(),
                    frequency(),
                    msc(),
                ),
            )
            .caption("The dashed line is each lead's critical value."),
        ];
        figures.into_iter().take(averages.len()).collect()
    }

    fn group(&self, subjects: usize) -> Presentation {
        let outcome = self.outcome;
        let leads = distinct(
            outcome
                .measures_named("detection_rate")
                .map(|row| Qualifiers {
                    at: None,
                    ..row.of.clone()
                }),
        );
        let charts = leads.iter().filter_map(|of| {
            Some((
                name(of),
                vec![
                    bars(&against_at(outcome, "detection_rate", of)?, "detected"),
                    Layer::Level {
                        y: 70.0,
                        label: String::new(),
                    },
                ],
            ))
        });
        let shares = HeadArray::new(
            &crate::legacy::cap(outcome),
            charts.collect(),
            frequency(),
            Axis::new("Subjects", "%").from(0.0).to(100.0),
        );
        let mut panel = Panel::new("Subjects", ["Run", "Verdict", "After", "Best lead"]);
        for of in (0..subjects).map(|run| ALL.run(run)) {
            let verdict =
                outcome
                    .value("response_detected", &of)
                    .map_or("Too little data", |found| {
                        if found == 1.0 {
                            "Response"
                        } else {
                            "No response"
                        }
                    });
            let best = self.leads.iter().find(|lead| lead.run == of.run).map(name);
            panel.row(
                [
                    of.words(),
                    verdict.into(),
                    outcome
                        .measure("time_to_detection", &of)
                        .map(amount)
                        .unwrap_or_default(),
                    best.unwrap_or_default(),
                ],
                Vec::new(),
            );
        }
        let best = outcome
            .measures_named("detection_rate")
            .max_by(|a, b| a.value.total_cmp(&b.value));
        let cards = best.map(|row| Card {
            note: format!("{} at {}", name(&row.of), hertz(row.of.at.unwrap_or(0.0))),
            ..crate::legacy::card("Best detection rate", row)
        });
        let detected = outcome
            .measures_named("response_detected")
            .filter(|row| row.value == 1.0)
            .count();
        let undecided = subjects - outcome.measures_named("response_detected").count();
        let undecided = if undecided > 0 {
            format!(", and {undecided} have too little data to say")
        } else {
            String::new()
        };
        Presentation {
            lead: format!("A response is detected in {detected} of {subjects} subjects{undecided}."),
            cards: cards.into_iter().collect(),
            figures: vec![
                Figure::array("Subjects detected, by lead and frequency", Width::Full, shares)
                    .caption("The share above the critical value; chance alone gives α. The dashed line is 70%."),
            ],
            panels: vec![panel],
            ..Presentation::default()
        }
    }
}
