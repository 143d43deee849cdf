//! The oddball screen.

use rolandic_analysis::oddball::OddballSettings;
use rolandic_analysis::{Measure, Outcome, Qualifiers, Series, cursor_key};
use rolandic_common::Result;
use rolandic_common::settings::Declared;
use rolandic_common::text::{brief, capitalised};
use rolandic_signal::moments::quantile;

use super::{channels, distinct, step, titled};
use crate::legacy::{amount, interval};
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{
    Axis, Body, Chart, Field, Figure, HeadArray, Image, Ink, Layer, Line, Marker, ScalpMaps, Width,
};
use crate::{Card, Presentation};
use rolandic_common::text::rounded;

struct Screen<'a> {
    outcome: &'a Outcome,
    settings: OddballSettings,
    conditions: Vec<Qualifiers>,
}

fn potentials() -> Chart {
    Chart::new(Axis::latency(), Axis::potential())
}

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let conditions = outcome
        .measures_named("targets")
        .map(|row| row.of.clone())
        .collect();
    let screen = Screen {
        outcome,
        settings: OddballSettings::read(&outcome.settings)?,
        conditions,
    };
    let mut figures = Vec::from_iter(screen.overlay());
    figures.extend(
        screen
            .conditions
            .iter()
            .filter_map(|condition| screen.waves(condition)),
    );
    figures.extend(
        screen
            .conditions
            .iter()
            .filter_map(|condition| screen.maps(condition)),
    );
    figures.extend(screen.array());
    figures.extend(
        screen
            .conditions
            .iter()
            .filter_map(|condition| screen.single_trials(condition)),
    );
    figures.extend(
        screen
            .conditions
            .iter()
            .filter_map(|condition| screen.repeats(condition)),
    );
    figures.extend(screen.reaction_times());
    figures.extend(screen.corrections());
    let (dropped, on_traces) = screen.dropped();
    let panels = [
        screen.differences()?,
        screen.choice(),
        screen.events(),
        dropped,
    ]
    .into_iter()
    .filter(|panel| !panel.rows.is_empty())
    .collect();
    Ok(Presentation {
        lead: screen.lead(),
        cards: screen.cards(),
        figures,
        panels,
        on_traces,
        ..Presentation::default()
    })
}

impl Screen<'_> {
    fn main(&self, condition: &Qualifiers) -> Qualifiers {
        condition.channel(&self.settings.channel)
    }

    fn is_uncertain(&self, peak: &str, of: &Qualifiers) -> bool {
        self.outcome.value(&format!("{peak}_uncertain"), of) == Some(1.0)
    }

    fn lead(&self) -> String {
        let sentence = |condition: &Qualifiers| {
            let of = &self.main(condition);
            let wave = match (
                self.outcome.measure("p300_latency", of),
                self.outcome.measure("p300_amplitude", of),
            ) {
                (Some(latency), Some(size)) if !self.is_uncertain("p300", of) => {
                    format!(
                        "P300 at {} and {} in {}",
                        amount(latency),
                        amount(size),
                        self.settings.channel
                    )
                }
                _ if self.outcome.value("trials", of).is_none() => {
                    "no target is left to average".into()
                }
                _ => format!(
                    "no P300 stands clear of the noise in {}",
                    self.settings.channel
                ),
            };
            let reaction = self
                .outcome
                .measure("reaction_time", condition)
                .map(|row| format!("; reaction time {}", amount(row)))
                .unwrap_or_default();
            capitalised(&format!(
                "{}{wave}{reaction}.",
                condition
                    .condition
                    .as_ref()
                    .map(|name| format!("{name}: "))
                    .unwrap_or_default()
            ))
        };
        self.conditions
            .iter()
            .map(sentence)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn cards(&self) -> Vec<Card> {
        let (outcome, one) = (self.outcome, self.conditions.len() == 1);
        let mut cards = Vec::new();
        for condition in &self.conditions {
            let of = &self.main(condition);
            for (peak, quantity, label) in [
                ("p200", "latency", "P200"),
                ("p300", "latency", "P300"),
                ("p300", "amplitude", "P300 amplitude"),
            ]
            .into_iter()
            .skip(usize::from(!one))
            {
                let is_split = outcome
                    .value(&format!("{peak}_latency_alternative"), of)
                    .is_some();
                cards.extend(
                    outcome
                        .measure(&format!("{peak}_{quantity}"), of)
                        .map(|row| {
                            crate::legacy::card(label, row)
                                .doubted("uncertain", self.is_uncertain(peak, of))
                                .doubted("split", is_split)
                        }),
                );
            }
            let behaviour = [
                ("reaction_time", "Reaction time"),
                ("valid_responses", "Valid responses"),
            ]
            .into_iter()
            .take(if one { 2 } else { 1 });
            cards.extend(behaviour.filter_map(|(name, label)| {
                Some(crate::legacy::card(
                    label,
                    outcome.measure(name, condition)?,
                ))
            }));
        }
        cards
    }

    /// The average with its 95% band.
    fn banded(
        &self,
        chart: &mut Chart,
        wave: &Series,
        errors: Option<&Series>,
        label: &str,
        ink: Ink,
    ) {
        if let Some(errors) = errors.filter(|errors| errors.x == wave.x) {
            let [low, high] = [-1.96, 1.96].map(|reach| {
                wave.y
                    .iter()
                    .zip(&errors.y)
                    .map(|(value, error)| value + reach * error)
                    .collect()
            });
            chart.layers.insert(
                0,
                Layer::Ribbon {
                    x: wave.x.clone(),
                    low,
                    high,
                    ink,
                },
            );
        }
        chart.line(Line::legacy(wave, label, ink));
    }

    fn markers(&self, chart: &mut Chart, wave: &Series, ink: Ink) {
        for (peak, ending) in [("p200", ""), ("p300", ""), ("p300", "_alternative")] {
            let value = |quantity: &str| {
                self.outcome
                    .value(&format!("{peak}_{quantity}{ending}"), &wave.of)
            };
            let Some(at) = value("latency").zip(value("amplitude")) else {
                continue;
            };
            let doubtful = !ending.is_empty() || self.is_uncertain(peak, &wave.of);
            let label = if ending.is_empty() {
                format!(
                    "{}{} {} ms",
                    peak.to_uppercase(),
                    if doubtful { "?" } else { "" },
                    brief(at.0.round())
                )
            } else {
                "or".into()
            };
            let cursor = ending
                .is_empty()
                .then(|| (cursor_key(peak, &wave.of), step(wave)));
            chart.layers.push(Layer::Marker(Marker {
                doubtful,
                cursor,
                ..Marker::new(label, at, ink)
            }));
        }
    }

    fn overlay(&self) -> Option<Figure> {
        let mut chart = potentials();
        for (index, condition) in self.conditions.iter().enumerate() {
            let curve = |name: &str| self.outcome.curve(name, &self.main(condition));
            self.banded(
                &mut chart,
                curve("target")?,
                curve("target_error"),
                &capitalised(condition.condition.as_ref()?),
                Ink::Series(index),
            );
        }
        Some(
            Figure::new(
                format!("Targets in each condition: {}", self.settings.channel),
                Width::Full,
                Body::Chart(chart),
            )
            .moving_cursor(),
        )
    }

    fn waves(&self, condition: &Qualifiers) -> Option<Figure> {
        let (of, mut chart) = (&self.main(condition), potentials());
        let curve = |name: &str| self.outcome.curve(name, of);
        let target = curve("target")?;
        if let Some(standard) = curve("standard") {
            let combined = |a: &Series, b: &Series, combine: fn(f64, f64) -> f64| Series {
                y: a.y.iter().zip(&b.y).map(|(&a, &b)| combine(a, b)).collect(),
                ..a.clone()
            };
            let errors = curve("target_error")
                .zip(curve("standard_error"))
                .filter(|(a, b)| a.x == b.x)
                .map(|(a, b)| combined(a, b, f64::hypot));
            self.banded(
                &mut chart,
                standard,
                curve("standard_error"),
                "Standard",
                Ink::Muted,
            );
            self.banded(
                &mut chart,
                &combined(target, standard, |a, b| a - b),
                errors.as_ref(),
                "Difference",
                Ink::Series(2),
            );
        }
        self.banded(
            &mut chart,
            target,
            curve("target_error"),
            "Target",
            Ink::Series(0),
        );
        self.markers(&mut chart, target, Ink::Series(0));
        let figure = Figure::new(
            titled("Averages", of),
            if self.conditions.len() == 1 {
                Width::TwoThirds
            } else {
                Width::Half
            },
            Body::Chart(chart),
        );
        Some(
            figure
                .height(320.0)
                .caption(
                    "Bands are 95% intervals. Drag a peak to move it; a hollow one is under three standard errors.",
                )
                .moving_cursor(),
        )
    }

    fn maps(&self, condition: &Qualifiers) -> Option<Figure> {
        let waves = channels(self.outcome, "target", condition);
        let peaks: Vec<f64> = ["p200_latency", "p300_latency"]
            .iter()
            .filter_map(|name| self.outcome.value(name, &self.main(condition)))
            .collect();
        let body = Field::new(
            &crate::legacy::cap(self.outcome),
            &crate::legacy::curves(&waves),
            false,
        )
        .map_or_else(Body::Notice, |field| {
            Body::Maps(ScalpMaps::new(
                field,
                peaks.clone(),
                Axis::latency(),
                Axis::potential(),
            ))
        });
        let (width, height) = if self.conditions.len() == 1 {
            (Width::Third, 320.0)
        } else {
            (Width::Half, 220.0)
        };
        (!peaks.is_empty()).then(|| {
            Figure::new(titled("Maps at the peaks", condition), width, body).height(height)
        })
    }

    fn array(&self) -> Option<Figure> {
        let shown: Vec<(&str, &Qualifiers, String, Ink)> = match &self.conditions[..] {
            [only] => vec![
                ("standard", only, "Standard".into(), Ink::Muted),
                ("target", only, "Target".into(), Ink::Series(0)),
            ],
            all => all
                .iter()
                .enumerate()
                .map(|(index, of)| {
                    (
                        "target",
                        of,
                        format!("Target, {}", of.words()),
                        Ink::Series(index),
                    )
                })
                .collect(),
        };
        let names = distinct(
            self.outcome
                .curves_named("target")
                .filter_map(|wave| wave.of.channel.clone()),
        );
        let lines = |name: &str| {
            shown
                .iter()
                .filter_map(|(curve, of, label, ink)| {
                    Some(Layer::Line(
                        Line::legacy(self.outcome.curve(curve, &of.channel(name))?, label, *ink)
                            .thin(1.0),
                    ))
                })
                .collect()
        };
        let charts: Vec<_> = names
            .iter()
            .map(|name| (name.clone(), lines(name)))
            .collect();
        (names.len() > 1).then(|| {
            Figure::array(
                "All channels",
                Width::Full,
                HeadArray::new(
                    &crate::legacy::cap(self.outcome),
                    charts,
                    Axis::latency(),
                    Axis::potential(),
                ),
            )
        })
    }

    fn single_trials(&self, condition: &Qualifiers) -> Option<Figure> {
        let trials = channels(self.outcome, "trial", condition);
        let first = trials.first()?;
        let reach = quantile(
            &trials
                .iter()
                .flat_map(|trial| &trial.y)
                .map(|value| value.abs())
                .collect::<Vec<_>>(),
            0.98,
        )
        .max(1e-9);
        let y: Vec<f64> = trials.iter().filter_map(|trial| trial.of.at).collect();
        let values = (0..first.x.len())
            .map(|at| trials.iter().map(|trial| trial.y[at]).collect())
            .collect();
        let cell = (step(first), y.get(1).map_or(1.0, |second| second - y[0]));
        let presses = self
            .outcome
            .curve("trial_reaction", &self.main(condition))
            .filter(|curve| !curve.x.is_empty());
        let end = first.x[first.x.len() - 1];
        let mut chart = Chart::new(
            Axis::latency().from(first.x[0]).to(end),
            Axis::new(
                if presses.is_some() {
                    "Target, by reaction time"
                } else {
                    "Target, in order"
                },
                "",
            ),
        );
        chart.layers.push(Layer::Image(Image {
            x: first.x.clone(),
            y,
            cell,
            values,
            quantity: Axis::potential().from(-reach).to(reach),
        }));
        chart
            .layers
            .extend(presses.map(|curve| Layer::Line(Line::legacy(curve, "Press", Ink::Text))));
        Some(Figure::new(
            titled("Single trials", &self.main(condition)),
            Width::Half,
            Body::Chart(chart),
        ))
    }

    fn repeats(&self, condition: &Qualifiers) -> Option<Figure> {
        let mut chart = potentials();
        for (index, wave) in self
            .outcome
            .curves_named("repeat")
            .filter(|wave| wave.of.condition == condition.condition)
            .enumerate()
        {
            let label = wave.of.run.map_or(
                if wave.of.at == Some(1.0) {
                    "First half"
                } else {
                    "Second half"
                }
                .into(),
                |run| format!("Run {run}"),
            );
            chart.line(Line::legacy(wave, label, Ink::Series(index)));
        }
        (chart.layers.len() > 1).then(|| {
            Figure::new(
                titled("Does it repeat?", condition),
                Width::Half,
                Body::Chart(chart),
            )
            .moving_cursor()
        })
    }

    fn reaction_times(&self) -> Option<Figure> {
        const BIN_MS: f64 = 50.0;
        let mut chart = Chart::new(
            Axis::new("Reaction time", "ms"),
            Axis::new("Targets", "").from(0.0),
        );
        for (index, times) in self.outcome.curves_named("reaction_times").enumerate() {
            let mut counts = std::collections::BTreeMap::new();
            times.y.iter().for_each(|ms| {
                *counts
                    .entry((ms / BIN_MS + 1e-9).floor() as i64)
                    .or_insert(0.0) += 1.0
            });
            let (x, y) = counts
                .into_iter()
                .map(|(bin, count)| ((bin as f64 + 0.5) * BIN_MS, count))
                .unzip();
            let line = Line::new(
                times
                    .of
                    .condition
                    .as_deref()
                    .map_or("Targets".into(), capitalised),
                x,
                y,
                Ink::Series(index),
            )
            .thin(0.55);
            chart.layers.push(Layer::Bars(
                Line {
                    in_legend: self.conditions.len() > 1,
                    ..line
                },
                BIN_MS,
            ));
        }
        (!chart.layers.is_empty())
            .then(|| Figure::new("Reaction times", Width::Half, Body::Chart(chart)))
    }

    fn corrections(&self) -> Vec<Figure> {
        let figure = |before: &Series| {
            let mut chart = potentials();
            chart.line(Line::legacy(before, "Before", Ink::Series(1)));
            chart.line(Line::legacy(
                self.outcome.curve("target", &before.of)?,
                "After",
                Ink::Series(0),
            ));
            Some(
                Figure::new(
                    titled("Eye correction", &before.of),
                    Width::Half,
                    Body::Chart(chart),
                )
                .height(220.0),
            )
        };
        self.outcome
            .curves_named("uncorrected")
            .filter_map(figure)
            .collect()
    }

    fn differences(&self) -> Result<Panel> {
        let [first, second] = &self.conditions[..] else {
            return Ok(Panel::default());
        };
        let titles = [
            "Measure".into(),
            capitalised(&first.words()),
            capitalised(&second.words()),
            capitalised(&format!("{} − {}", second.words(), first.words())),
            "95% interval".into(),
        ];
        let mut panel = Panel::new("The two conditions", titles)
            .leading()
            .hint("The intervals are over this person's trials, and say nothing of another day or person.");
        let analysis = rolandic_analysis::find("oddball")?;
        for row in self.outcome.measures.iter().filter(|row| {
            row.of
                .channel
                .as_ref()
                .is_none_or(|name| *name == self.settings.channel)
        }) {
            let Some(name) = row.name.strip_suffix("_difference") else {
                continue;
            };
            let own = [first, second].map(|of| {
                self.outcome
                    .measure(
                        name,
                        &Qualifiers {
                            channel: row.of.channel.clone(),
                            ..of.clone()
                        },
                    )
                    .map(amount)
                    .unwrap_or_default()
            });
            let label = analysis
                .label_of(name)
                .split(',')
                .next()
                .unwrap_or_default()
                .to_owned();
            panel.row(
                [label]
                    .into_iter()
                    .chain(own)
                    .chain([amount(row), interval(row).unwrap_or_default()]),
                Vec::new(),
            );
        }
        Ok(panel)
    }

    fn choice(&self) -> Panel {
        let mut panel =
            Panel::new("The P300 is split", ["Of", "Measured", "The other peak"]).leading();
        for of in self.conditions.iter().map(|condition| self.main(condition)) {
            let [Some(own), Some(other)] = ["p300_latency", "p300_latency_alternative"]
                .map(|name| self.outcome.measure(name, &of))
            else {
                continue;
            };
            let wanted = if self.settings.split == "later" {
                Some("taller")
            } else {
                (other.value > own.value).then_some("later")
            };
            panel.row(
                [of.words(), amount(own), amount(other)],
                Vec::from_iter(
                    wanted.map(|choice| {
                        Action::set(format!("Measure the {choice}"), "split", choice)
                    }),
                ),
            );
        }
        panel
    }

    fn events(&self) -> Panel {
        let mut panel = Panel::new(
            "What was averaged",
            ["Role", "Markers", "Occur", "Answered", "Rejected"],
        );
        let roles = [
            (
                "Target",
                &self.settings.target,
                "targets",
                "valid_responses",
            ),
            (
                "Standard",
                &self.settings.standard,
                "standards",
                "false_responses",
            ),
        ];
        for (condition, (role, labels, count, answered)) in self
            .conditions
            .iter()
            .flat_map(|condition| roles.map(|role| (condition, role)))
        {
            let cell = |name: &str| {
                self.outcome
                    .measure(name, condition)
                    .map_or("–".into(), amount)
            };
            panel.row(
                [
                    titled(role, condition),
                    labels.join(", "),
                    cell(count),
                    cell(answered),
                    cell(&format!("rejected_{count}")),
                ],
                Vec::new(),
            );
        }
        panel
    }

    fn dropped(&self) -> (Panel, Vec<TraceSpan>) {
        let mut panel = Panel::new(
            "Rejected trials",
            ["Trial", "At", "Worst channel", "Reached"],
        );
        let mut spans = Vec::new();
        for (row, role) in [
            ("rejected_target", "Target"),
            ("rejected_standard", "Standard"),
        ]
        .iter()
        .flat_map(|(name, role)| {
            self.outcome
                .measures_named(name)
                .map(move |row: &Measure| (row, role))
        }) {
            let (onset_s, run) = (
                row.of.at.unwrap_or(0.0),
                row.of.run.map_or(0, |run| run as usize - 1),
            );
            let span = TraceSpan {
                run,
                start_s: onset_s + self.settings.epoch_ms.start / 1000.0,
                end_s: onset_s + self.settings.epoch_ms.end / 1000.0,
                label: "Rejected".into(),
            };
            let cells = [
                titled(role, &row.of.whole()),
                format!("{} s", rounded(onset_s, "ms")),
                row.of.channel.clone().unwrap_or_default(),
                amount(row),
            ];
            panel.row(cells, vec![Action::new("Show", Act::Show(span.clone()))]);
            spans.push(span);
        }
        (panel, spans)
    }
}
