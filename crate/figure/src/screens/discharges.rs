//! The screen of periodic discharges.

use rolandic_analysis::discharges::DischargeSettings;
use rolandic_analysis::{Outcome, Qualifiers, Series};
use rolandic_common::Result;
use rolandic_common::settings::{Declared, Interval, Span};
use rolandic_common::text::{brief, capitalised, counted, significant};
use rolandic_signal::moments::{extent, quantile};

use super::legacy_sources::{CAVEAT, butterfly, electrodes, place_cells, region, slices, spot};
use super::{cards, channels};
use crate::Presentation;
use crate::legacy::amount;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::plot::{
    Axis, Body, Chart, Field, Figure, Gallery, Ink, Layer, Line, ScalpMaps, Tile, Width,
};

const ALL: &Qualifiers = Qualifiers::NONE;
const MOST_TILES: usize = 36;
const MOST_TRACES: usize = 32;

struct Screen<'a> {
    outcome: &'a Outcome,
    settings: DischargeSettings,
    /// Each with its correlation.
    matches: Vec<(TraceSpan, f64)>,
    components: Vec<&'a Qualifiers>,
    sources: Vec<&'a Qualifiers>,
}

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let spans = outcome.curves_named("match").flat_map(|series| {
        let run = series.of.run.unwrap_or(1) as usize - 1;
        series.x.iter().zip(&series.y).map(move |(at_s, &score)| {
            (
                TraceSpan {
                    run,
                    start_s: at_s - 0.25,
                    end_s: at_s + 0.25,
                    label: "Match".into(),
                },
                score,
            )
        })
    });
    let selected = || outcome.measures_named("selected");
    let screen = Screen {
        outcome,
        settings: DischargeSettings::read(&outcome.settings)?,
        matches: spans.collect(),
        components: selected().map(|row| &row.of).collect(),
        sources: selected()
            .filter(|row| row.value == 1.0)
            .map(|row| &row.of)
            .collect(),
    };
    let figures = [
        vec![screen.eeg()],
        screen.dipoles(),
        screen.search(),
        screen.average(),
        screen.gallery().into_iter().collect(),
    ];
    let key_numbers = [
        ("Matches", "matches"),
        ("Interval", "interval"),
        ("Width", "discharge_width"),
        ("Periodic time", "periodic_share"),
        ("Sources", "sources"),
        ("Variance explained", "joint_pvaf"),
    ];
    Ok(Presentation {
        lead: screen.lead(),
        cards: cards(outcome, &key_numbers),
        figures: figures.into_iter().flatten().collect(),
        panels: [screen.decisions(), screen.list()]
            .into_iter()
            .filter(|panel| !panel.rows.is_empty())
            .collect(),
        on_traces: screen.matches.iter().map(|found| found.0.clone()).collect(),
        ..Presentation::default()
    })
}

impl Screen<'_> {
    fn amount(&self, name: &str, of: &Qualifiers) -> String {
        self.outcome
            .measure(name, of)
            .map(amount)
            .unwrap_or_default()
    }

    fn lead(&self) -> String {
        let rhythm = match self.outcome.measure("interval", ALL) {
            Some(interval) => format!("Periodic discharges, every {}.", amount(interval)),
            None => "The marked wave is not periodic.".into(),
        };
        let placed = self
            .sources
            .first()
            .filter(|of| self.outcome.point("mni", of).is_some());
        format!(
            "{rhythm}{}",
            placed
                .map(|of| format!(" Leading source: {}.", region(self.outcome, of)))
                .unwrap_or_default()
        )
    }

    /// The channels one above the other, negative up.
    fn eeg(&self) -> Figure {
        let all = channels(self.outcome, "eeg", ALL);
        let waves: Vec<&Series> = all
            .iter()
            .copied()
            .step_by(all.len().div_ceil(MOST_TRACES).max(1))
            .rev()
            .collect();
        let sizes: Vec<f64> = waves
            .iter()
            .flat_map(|wave| wave.y.iter().map(|value| value.abs()))
            .collect();
        let row_uv: f64 = significant(1.6 * quantile(&sizes, 0.99).max(1e-9), 1)
            .parse()
            .unwrap_or(1.0);
        let names = waves
            .iter()
            .map(|wave| wave.of.channel.clone().unwrap_or_default());
        let mut chart = Chart::new(
            Axis::new("Time", "s"),
            Axis::categories(names.clone().collect())
                .from(-1.0)
                .to(waves.len() as f64),
        );
        let (from_s, to_s) = extent(waves.iter().flat_map(|wave| wave.x.iter().copied()));
        let shown = self.matches.iter().map(|found| &found.0);
        let shown = shown.filter(|span| {
            span.run + 1 == self.settings.template_run as usize
                && span.end_s > from_s
                && span.start_s < to_s
        });
        chart.layers.extend(shown.map(|span| Layer::Band {
            from: span.start_s,
            to: span.end_s,
        }));
        let marked_s = self.settings.template_s.unwrap_or_default();
        chart.layers.push(Layer::Whisker {
            x: marked_s,
            low: -1.0,
            high: waves.len() as f64,
            ink: Ink::Series(1),
        });
        for ((row, wave), name) in (0..).zip(&waves).zip(names) {
            let heights = wave
                .y
                .iter()
                .map(|value| f64::from(row) - value / row_uv)
                .collect();
            chart.line(
                Line::new(name, wave.x.clone(), heights, Ink::Text)
                    .thin(0.8)
                    .unlisted(),
            );
        }
        Figure::new("EEG with the matches", Width::Full, Body::Chart(chart.stacked(row_uv)))
            .height(70.0 + 15.0 * waves.len().max(12) as f64)
            .caption(format!("Average reference, negative up, {} µV between rows. Matches are shaded, and the line is the marked discharge. Click another to mark it.", brief(row_uv)))
            .picking("near_s", &[("template_s", "off"), ("template_run", &self.settings.template_run.to_string())])
    }

    fn dipoles(&self) -> Vec<Figure> {
        let figure = |of: &&Qualifiers| {
            let title = format!("{}: {}", capitalised(&of.words()), region(self.outcome, of));
            let caption = format!(
                "{} of the variance. Residual variance {}, uncertainty {}.",
                self.amount("pvaf", of),
                self.amount("residual_variance", of),
                self.amount("dipole_uncertainty", of)
            );
            Some(slices(title, vec![spot(self.outcome, of, Ink::Series(1))?]).caption(caption))
        };
        let mut figures: Vec<Figure> = self.sources.iter().filter_map(figure).collect();
        figures
            .iter_mut()
            .take(1)
            .for_each(|first| first.caption += &format!(" {CAVEAT}"));
        figures
    }

    fn search(&self) -> Vec<Figure> {
        let ink = |series: &Series| Ink::Series(series.of.run.unwrap_or(1) as usize - 1);
        let mut scores = Chart::new(
            Axis::new("Time", "s"),
            Axis::new("Correlation", "").from(0.0).to(1.05),
        );
        self.outcome.curves_named("correlation").for_each(|series| {
            scores.line(
                Line::legacy(series, "Correlation", ink(series))
                    .thin(0.6)
                    .unlisted(),
            )
        });
        scores.layers.extend(
            self.outcome
                .curves_named("match")
                .map(|series| Layer::Dots(Line::legacy(series, "Match", ink(series)).unlisted())),
        );
        scores.layers.push(Layer::Level {
            y: self.settings.threshold,
            label: String::new(),
        });
        let mut intervals =
            Chart::new(Axis::new("Time", "s"), Axis::new("Interval", "s").from(0.0));
        intervals.layers.extend(
            self.outcome.curves_named("interval").map(|series| {
                Layer::Dots(Line::legacy(series, "Interval", ink(series)).unlisted())
            }),
        );
        let loose = brief(
            self.settings
                .periodic_threshold
                .min(self.settings.threshold),
        );
        vec![
            Figure::new("Correlation with the template", Width::Half, Body::Chart(scores))
                .height(205.0)
                .caption("Dots are the matches, above the dashed threshold."),
            Figure::new("Intervals", Width::Half, Body::Chart(intervals)).height(205.0).caption(format!(
                "Between waves that correlate above {loose}, since the strict threshold misses some."
            )),
        ]
    }

    fn average(&self) -> Vec<Figure> {
        let (waves, axis) = (channels(self.outcome, "average", ALL), || {
            Axis::new("Time", "ms")
        });
        if waves.is_empty() {
            return Vec::new();
        }
        let map = Field::new(
            &crate::legacy::cap(self.outcome),
            &crate::legacy::curves(&waves),
            true,
        )
        .map_or_else(Body::Notice, |field| {
            Body::Maps(ScalpMaps::new(field, vec![0.0], axis(), Axis::potential()))
        });
        let figures = [
            Figure::new(
                "Average discharge",
                Width::Third,
                Body::Chart(butterfly(&waves, axis(), Ink::Series(0))),
            )
            .height(320.0)
            .caption("Point at a time to map it.")
            .moving_cursor(),
            Figure::new("Scalp map", Width::Third, map).height(320.0),
        ];
        figures
            .into_iter()
            .chain(electrodes(self.outcome, Width::Third))
            .collect()
    }

    fn state(&self, of: &Qualifiers) -> String {
        match self
            .outcome
            .measure("excluded", of)
            .and_then(|row| row.label.as_ref())
        {
            Some(reason) => format!("Excluded: {reason}"),
            None if self.sources.contains(&of) => "Source".into(),
            None => "Not needed".into(),
        }
    }

    fn gallery(&self) -> Option<Figure> {
        let field = Field::new(
            &crate::legacy::cap(self.outcome),
            &crate::legacy::curves(&channels(
                self.outcome,
                "component_map",
                self.components.first()?,
            )),
            true,
        )
        .ok();
        let tile = |of: &&Qualifiers| {
            let is_muted = !self.sources.contains(of);
            let ink = if is_muted { Ink::Muted } else { Ink::Series(0) };
            let course = self.outcome.curve("component_average", of).map(|series| {
                let (low, high) = extent(series.y.iter().copied());
                Line::legacy(series, format!("{} µV", significant(high - low, 2)), ink)
            });
            let spectrum = self.outcome.curve("component_spectrum", of).map(|series| {
                let label = format!("To {:.0} Hz", series.x.last().unwrap_or(&0.0));
                Line::new(
                    label,
                    series.x.clone(),
                    series
                        .y
                        .iter()
                        .map(|power| 10.0 * power.max(1e-4).log10())
                        .collect(),
                    ink,
                )
            });
            let state = self
                .state(of)
                .to_lowercase()
                .split(':')
                .take(if self.outcome.value("artefact", of).is_some() {
                    2
                } else {
                    1
                })
                .collect::<Vec<_>>()
                .join(":");
            Tile {
                title: format!(
                    "{}. {}, {state}",
                    of.component.unwrap_or(0),
                    self.amount("pvaf", of)
                ),
                is_muted,
                map: field.as_ref().and_then(|field| {
                    field.with_values(&crate::legacy::curves(&channels(
                        self.outcome,
                        "component_map",
                        of,
                    )))
                }),
                curves: course.into_iter().chain(spectrum).collect(),
            }
        };
        let gallery = Gallery {
            tiles: self.components.iter().take(MOST_TILES).map(tile).collect(),
            columns: 3,
        };
        let caption = "Each with its share of the variance, its map, its average over ±250 ms in its largest channel, and its spectrum in dB.";
        let height = gallery.height();
        Some(
            Figure::new("Components", Width::Full, Body::Gallery(gallery))
                .height(height)
                .caption(caption),
        )
    }

    /// The settings that `change` alters, with the marked discharge and the decomposition that they refer to.
    fn action(&self, label: &str, change: impl FnOnce(&mut DischargeSettings)) -> Action {
        let mut settings = self.settings.clone();
        change(&mut settings);
        let keys = [
            "template_s",
            "template_run",
            "removed_s",
            "exclude",
            "include",
            "decided_on",
        ];
        Action::new(
            label,
            Act::Set(
                settings
                    .to_settings()
                    .into_iter()
                    .filter(|(key, _)| keys.contains(&key.as_str()))
                    .collect(),
            ),
        )
    }

    fn decisions(&self) -> Panel {
        let mut panel = Panel::new("Components and their sources", ["No.", "Variance", "Residual", "Status", "MNI", "Talairach", "Labels"])
            .hint("A component is numbered by its share of the variance within 100 ms of the discharges. One whose dipole failed has no place.");
        for of in &self.components {
            let number = of.component.unwrap_or(0);
            let is_artefact = self.outcome.value("artefact", of).is_some()
                && !self.settings.include.contains(&number);
            let is_out = is_artefact || self.settings.exclude.contains(&number);
            let action = self.action(if is_out { "Keep" } else { "Exclude" }, |settings| {
                let (from, to) = if is_out {
                    (&mut settings.exclude, &mut settings.include)
                } else {
                    (&mut settings.include, &mut settings.exclude)
                };
                from.retain(|&other| other != number);
                to.push(number);
            });
            let cells = [
                number.to_string(),
                self.amount("pvaf", of),
                self.amount("residual_variance", of),
                self.state(of),
            ];
            let can_change = is_out || self.outcome.value("excluded", of).is_none();
            panel.row(
                cells.into_iter().chain(place_cells(self.outcome, of)),
                can_change.then_some(action).into_iter().collect(),
            );
        }
        panel
    }

    fn list(&self) -> Panel {
        let mut panel = Panel::new("Matches", ["Time", "Correlation", "Run"]);
        for (index, Span { time, run }) in self.settings.removed_s.iter().enumerate() {
            let restore = self.action("Put back", |settings| _ = settings.removed_s.remove(index));
            panel.row(
                [
                    format!("{:.2} s", time.start.midpoint(time.end)),
                    "Removed".into(),
                    run.unwrap_or(1).to_string(),
                ],
                vec![restore],
            );
        }
        for (span, score) in self.matches.iter().take(1000) {
            let at_s = span.start_s.midpoint(span.end_s);
            let around = Span {
                time: Interval::new(
                    (10.0 * at_s).round() / 10.0 - 0.125,
                    (10.0 * at_s).round() / 10.0 + 0.125,
                ),
                run: Some(span.run as u32 + 1),
            };
            let actions = vec![
                Action::new("Show", Act::Show(span.clone())),
                self.action("Remove", |settings| settings.removed_s.push(around)),
            ];
            panel.row(
                [
                    format!("{at_s:.2} s"),
                    format!("{score:.3}"),
                    (span.run + 1).to_string(),
                ],
                actions,
            );
        }
        panel.hint(format!(
            "ICA takes the best {}.",
            counted(self.settings.most_matches as usize, "wave")
        ))
    }
}
