//! The SEP screen.

use rolandic_analysis::sep::{INTERVALS, PEAKS, SepSettings, cortical_pair};
use rolandic_analysis::{Measure, Outcome, Qualifiers, Series, cursor_key};
use rolandic_common::Result;
use rolandic_common::settings::Declared;
use rolandic_common::text::capitalised;
use rolandic_signal::moments::extent;

use super::{channels, distinct, legacy_sources as sources, step, titled};
use crate::legacy::amount;
use crate::plot::{Axis, Body, Chart, Field, Figure, Ink, Layer, Line, Marker, ScalpMaps, Width};
use crate::{Card, Presentation};
use rolandic_common::text::rounded;

struct Screen<'a> {
    outcome: &'a Outcome,
    settings: SepSettings,
    sides: Vec<Qualifiers>,
}

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let of_sides = outcome
        .curves_named("derivation")
        .chain(outcome.curves_named("average"));
    let screen = Screen {
        outcome,
        settings: SepSettings::read(&outcome.settings)?,
        sides: distinct(of_sides.map(|series| series.of.whole())),
    };
    let mut figures = screen.derivations();
    let mut series_of_maps = Vec::new();
    for side in &screen.sides {
        let (field_figures, maps) = screen.field(side);
        figures.extend(field_figures);
        series_of_maps.extend(maps);
    }
    figures.extend(screen.consistency());
    figures.extend(series_of_maps);
    figures.extend(screen.sources());
    Ok(Presentation {
        lead: screen.lead(),
        cards: screen.cards(),
        figures,
        ..Presentation::default()
    })
}

impl Screen<'_> {
    /// The peak's latency on one side, in the derivation where the response is largest.
    fn latency(&self, peak: &str, side: &Qualifiers) -> Option<&Measure> {
        let (first, second) = cortical_pair(&self.settings.nerve);
        let size = |measure: &&Measure| {
            let size = |name: String| self.outcome.value(&name, &measure.of).map(f64::abs);
            size(format!("{first}_{second}_amplitude"))
                .or(size(format!("{peak}_amplitude")))
                .unwrap_or(0.0)
        };
        let name = format!("{peak}_latency");
        self.outcome
            .measures
            .iter()
            .filter(|measure| measure.name == name && measure.of.whole() == *side)
            .max_by(|a, b| size(a).total_cmp(&size(b)))
    }

    fn is_uncertain(&self, peak: &str, of: &Qualifiers) -> bool {
        self.outcome.value(&format!("{peak}_uncertain"), of) == Some(1.0)
    }

    fn is_uncertain_on(&self, peaks: &[&str], sides: &[Qualifiers]) -> bool {
        sides.iter().any(|side| {
            peaks.iter().any(|peak| {
                self.latency(peak, side)
                    .is_some_and(|found| self.is_uncertain(peak, &found.of))
            })
        })
    }

    fn lead(&self) -> String {
        let (first, second) = cortical_pair(&self.settings.nerve);
        let sentence = |side: &Qualifiers| {
            let clear = [first, second].map(|peak| {
                Some((
                    peak,
                    self.latency(peak, side)
                        .filter(|found| !self.is_uncertain(peak, &found.of))?,
                ))
            });
            let clear: Vec<_> = clear.into_iter().flatten().collect();
            let peaks: Vec<_> = clear
                .iter()
                .map(|(peak, found)| format!("{} at {}", peak.to_uppercase(), amount(found)))
                .collect();
            let finding = match clear
                .first()
                .and_then(|(_, found)| found.of.channel.as_ref())
            {
                Some(derivation) => format!("{} in {derivation}.", peaks.join(" and ")),
                None => "no cortical peak stands clear of the noise.".into(),
            };
            capitalised(
                &side
                    .condition
                    .as_ref()
                    .map_or(finding.clone(), |side| format!("{side}: {finding}")),
            )
        };
        self.sides
            .iter()
            .map(sentence)
            .collect::<Vec<_>>()
            .join(" ")
    }

    fn cards(&self) -> Vec<Card> {
        let (first, second) = cortical_pair(&self.settings.nerve);
        let ambiguous = |side: &Qualifiers| {
            self.outcome
                .measures_named("p4_alternative")
                .any(|fit| side.condition.is_none() || fit.of.condition == side.condition)
        };
        let mut cards = Vec::new();
        for side in &self.sides {
            let doubted = |card: Card, peaks: &[&str]| {
                card.doubted(
                    "uncertain",
                    self.is_uncertain_on(peaks, std::slice::from_ref(side)),
                )
            };
            // With two sides, the peaks before the cortex stay in the figures and the table.
            for peak in PEAKS
                .iter()
                .filter(|peak| self.sides.len() == 1 || peak.name == first)
            {
                cards.extend(self.latency(peak.name, side).map(|found| {
                    doubted(
                        crate::legacy::card(peak.name.to_uppercase(), found),
                        &[peak.name],
                    )
                }));
            }
            let amplitude = self.latency(first, side).and_then(|found| {
                self.outcome
                    .measure(&format!("{first}_{second}_amplitude"), &found.of)
            });
            cards.extend(amplitude.map(|found| {
                doubted(
                    crate::legacy::card(format!("{first}–{second}").to_uppercase(), found),
                    &[first, second],
                )
            }));
            let central = INTERVALS
                .iter()
                .rev()
                .filter(|(from, to)| *to == first && *from != "n9");
            let mut central = central.rev().filter_map(|&(from, to)| {
                Some((
                    from,
                    to,
                    self.outcome
                        .measure(&format!("{from}_{to}_interval"), side)?,
                ))
            });
            cards.extend(central.next().map(|(from, to, found)| {
                doubted(
                    crate::legacy::card(format!("{from}–{to}").to_uppercase(), found),
                    &[from, to],
                )
            }));
            cards.extend(self.outcome.measure("p4", side).map(|p4| {
                crate::legacy::card("Consistency p4", p4).doubted("ambiguous", ambiguous(side))
            }));
        }
        let overall = |name: &str| self.outcome.measure(name, Qualifiers::NONE);
        let latency = overall(&format!("{first}_latency_difference")).map(|found| {
            crate::legacy::card(format!("{}, right − left", first.to_uppercase()), found)
        });
        cards
            .extend(latency.map(|card| {
                card.doubted("uncertain", self.is_uncertain_on(&[first], &self.sides))
            }));
        cards.extend(overall("p4_difference").map(|found| {
            crate::legacy::card("p4, right − left", found)
                .doubted("ambiguous", ambiguous(Qualifiers::NONE))
        }));
        cards
    }

    /// One chart for each derivation, with the two sides next to each other.
    fn derivations(&self) -> Vec<Figure> {
        let by_side: Vec<_> = self
            .sides
            .iter()
            .map(|side| channels(self.outcome, "derivation", side))
            .collect();
        let rows = by_side.iter().map(Vec::len).max().unwrap_or(0);
        let all: Vec<_> = (0..rows)
            .flat_map(|row| {
                by_side
                    .iter()
                    .enumerate()
                    .filter_map(move |(side, waves)| Some((side, *waves.get(row)?)))
            })
            .collect();
        let figure = |&(side, wave): &(usize, &Series)| {
            let figure = Figure::new(
                titled("Derivation", &wave.of),
                Width::Half,
                Body::Chart(self.derivation(wave, Ink::Series(side))),
            );
            figure
                .height(if all.len() > 2 { 220.0 } else { 260.0 })
                .moving_cursor()
        };
        let mut figures: Vec<Figure> = all.iter().map(figure).collect();
        if let Some(first) = figures.first_mut() {
            first.caption =
                "Shading is where peaks are sought. Drag a peak to move it; a hollow one does not clear the noise."
                    .into();
        }
        figures
    }

    fn derivation(&self, wave: &Series, ink: Ink) -> Chart {
        let (of, mut chart) = (&wave.of, Chart::new(Axis::latency(), Axis::potential()));
        let mut markers = Vec::new();
        for peak in &PEAKS {
            let value =
                |quantity: &str| self.outcome.value(&format!("{}_{quantity}", peak.name), of);
            let Some(at) = value("latency").zip(value("amplitude")) else {
                continue;
            };
            let (window, doubtful) = (
                (peak.window_ms)(&self.settings),
                self.is_uncertain(peak.name, of),
            );
            chart.layers.push(Layer::Band {
                from: window.start,
                to: window.end,
            });
            let label = format!(
                "{}{} {} ms",
                peak.name.to_uppercase(),
                if doubtful { "?" } else { "" },
                rounded(at.0, "ms")
            );
            markers.push(Layer::Marker(Marker {
                label,
                at,
                ink,
                doubtful,
                side: peak.sign(),
                cursor: Some((cursor_key(peak.name, of), step(wave))),
            }));
        }
        let halves = self
            .outcome
            .curve("derivation_odd", of)
            .zip(self.outcome.curve("derivation_even", of));
        if let Some((odd, even)) = halves {
            chart.line(Line::legacy(odd, "Odd trials", Ink::Muted).thin(0.7));
            chart.line(Line::legacy(even, "Even trials", Ink::Series(2)).thin(0.7));
        }
        chart.line(Line {
            in_legend: halves.is_some(),
            ..Line::legacy(wave, "Average", ink)
        });
        chart.layers.extend(markers);
        chart
    }

    /// The butterfly plot with the map that follows it, and the series of maps.
    fn field(&self, side: &Qualifiers) -> (Vec<Figure>, Option<Figure>) {
        let waves = channels(self.outcome, "average", side);
        if waves.len() < 2 {
            return (Vec::new(), None);
        }
        let chart = sources::butterfly(
            &waves,
            Axis::latency(),
            Ink::Series(usize::from(self.sides.first() != Some(side))),
        );
        let butterfly = Figure::new(
            titled("Butterfly plot", side),
            Width::TwoThirds,
            Body::Chart(chart),
        )
        .caption(format!(
            "All {} scalp channels. Point at a time to map it, and click to keep it.",
            waves.len()
        ))
        .moving_cursor();

        let (first, second) = cortical_pair(&self.settings.nerve);
        let (main, start_ms) = if first == "n20" {
            (second, 16.0)
        } else {
            (first, 30.0)
        };
        let peak_ms = self
            .latency(main, side)
            .map_or(start_ms + 10.0, |found| found.value);
        let field = Field::new(
            &crate::legacy::cap(self.outcome),
            &crate::legacy::curves(&waves),
            true,
        );
        let maps = |steps: Vec<f64>| match &field {
            Ok(field) => Body::Maps(ScalpMaps::new(
                field.clone(),
                steps,
                Axis::latency(),
                Axis::potential(),
            )),
            Err(notice) => Body::Notice(notice.clone()),
        };
        let map = Figure::new(titled("Scalp map", side), Width::Third, maps(vec![peak_ms]))
            .caption("From above, against the average reference.");
        let steps = (0..12)
            .map(|step| start_ms + 2.0 * f64::from(step))
            .filter(|&at| self.settings.epoch_ms.holds(at));
        let steps: Vec<f64> = steps.collect();
        let has_series = field.is_ok() && steps.len() > 1;
        (
            vec![butterfly, map],
            has_series.then(|| {
                Figure::new(
                    titled("Scalp maps over time", side),
                    Width::Full,
                    maps(steps),
                )
            }),
        )
    }

    fn sources(&self) -> Vec<Figure> {
        let figure = |(index, side): (usize, &Qualifiers)| {
            let [latency, residual] = ["dipole_latency", "residual_variance"]
                .map(|name| self.outcome.measure(name, side));
            let title = titled(&format!("Source of {}", latency?.label.as_ref()?), side);
            let figure = sources::slices(
                title,
                vec![sources::spot(self.outcome, side, Ink::Series(index))?],
            );
            Some(figure.caption(format!(
                "{}. Residual variance {}.",
                sources::regions(self.outcome, side),
                amount(residual?)
            )))
        };
        let mut figures: Vec<Figure> = self.sides.iter().enumerate().filter_map(figure).collect();
        figures
            .iter_mut()
            .take(1)
            .for_each(|first| first.caption += &format!(" {}", sources::CAVEAT));
        let compared = ["dipole_distance", "dipole_angle", "moment_ratio"]
            .map(|name| self.outcome.measure(name, Qualifiers::NONE).map(amount));
        if let ([_, second], [Some(distance), Some(angle), Some(ratio)]) =
            (&mut figures[..], compared)
        {
            second.caption += &format!(
                " With one hemisphere mirrored, the two sources lie {distance} and {angle} apart, and the right's moment is {ratio} times the left's."
            );
        }
        figures
    }

    fn consistency(&self) -> Vec<Figure> {
        let mut chart = Chart::new(Axis::latency(), Axis::new("Variance", "uV^2").from(0.0));
        let variances: Vec<&Series> = self.outcome.curves_named("variance").collect();
        for (index, series) in variances.iter().enumerate() {
            let side = self
                .sides
                .iter()
                .position(|side| side.condition == series.of.condition)
                .unwrap_or(0);
            let repeat = variances[..index]
                .iter()
                .any(|earlier| earlier.of.condition == series.of.condition);
            let line = Line::legacy(series, capitalised(&series.of.words()), Ink::Series(side));
            chart.line(if variances.len() == 1 {
                Line {
                    label: "Variance".into(),
                    ..line.unlisted()
                }
            } else {
                Line {
                    dashed: repeat,
                    ..line
                }
            });
        }
        let width = if variances.len() % 2 == 1 {
            Width::Half
        } else {
            Width::Full
        };
        let over_time = Figure::new("Variance across the scalp", width, Body::Chart(chart))
            .caption("A consistent SEP falls to nearly zero between its components.")
            .moving_cursor();
        let histograms = self
            .outcome
            .curves_named("histogram")
            .map(|histogram| self.histogram(histogram));
        (!variances.is_empty())
            .then_some(over_time)
            .into_iter()
            .chain(histograms)
            .chain(self.cut_offs())
            .collect()
    }

    fn histogram(&self, histogram: &Series) -> Figure {
        let tallest = extent(histogram.y.iter().copied()).1;
        let mut chart = Chart::new(
            Axis::new("Variance", "uV^2").from(0.0),
            Axis::new("Samples", "").from(0.0).to(1.2 * tallest),
        );

        chart.layers.push(Layer::Bars(
            Line::legacy(histogram, "Samples", Ink::Muted)
                .thin(0.35)
                .unlisted(),
            step(histogram),
        ));
        let alpha = |name: &str, ending: &str| {
            let p4 = self
                .outcome
                .measure(&format!("p4{ending}"), &histogram.of)?;
            let label = format!("{name}, p4 = {}", rounded(p4.value, &p4.unit));
            Some(Line::legacy(
                self.outcome
                    .curve(&format!("alpha_fit{ending}"), &histogram.of)?,
                label,
                Ink::Series(0),
            ))
        };
        let gaussian = self
            .outcome
            .curve("gaussian_fit", &histogram.of)
            .map(|fit| Line::legacy(fit, "Gaussian", Ink::Series(1)));
        [
            gaussian,
            alpha("Alpha", ""),
            alpha("Second alpha", "_alternative").map(Line::dashed),
        ]
        .into_iter()
        .flatten()
        .for_each(|line| chart.line(line));
        Figure::new(titled("Histogram of the variances", &histogram.of), Width::Half, Body::Chart(chart))
            .caption("The Gaussian gives p1 to p3 and the alpha function p4 and p5, each at its least squared error.")
    }

    /// p4 of each hand and their difference. The paper's two cut-offs are drawn only under its own protocol.
    fn cut_offs(&self) -> Vec<Figure> {
        let follows_paper = self.outcome.value("paper_protocol", Qualifiers::NONE) == Some(1.0);
        let hands: Vec<&Measure> = self
            .sides
            .iter()
            .filter_map(|side| self.outcome.measure("p4", side))
            .collect();
        if hands.is_empty() || (hands.len() == 1 && !follows_paper) {
            return Vec::new();
        }
        let chart = |measures: &[&Measure], name: &str, levels: &[f64]| {
            let names = measures
                .iter()
                .map(|measure| capitalised(measure.of.condition.as_deref().unwrap_or(name)));
            let mut chart = Chart::new(
                Axis::categories(names.collect()),
                Axis::new(name, &measures[0].unit),
            );
            let places: Vec<f64> = (0..measures.len()).map(|index| index as f64).collect();
            let values = measures.iter().map(|measure| measure.value).collect();
            chart.layers.push(Layer::Bars(
                Line::new(name, places.clone(), values, Ink::Series(0))
                    .thin(0.4)
                    .unlisted(),
                0.4,
            ));
            let whiskers = measures.iter().zip(places).filter_map(|(p4, x)| {
                Some(Layer::Whisker {
                    x,
                    low: p4.low?,
                    high: p4.high?,
                    ink: Ink::Text,
                })
            });
            chart.layers.extend(whiskers);
            let lines = levels
                .iter()
                .filter(|_| follows_paper)
                .map(|&y| Layer::Level {
                    y,
                    label: format!("Paper's reference, {}", rounded(y, "")),
                });
            chart.layers.extend(lines);
            Body::Chart(chart)
        };
        let captions = if follows_paper {
            [
                "Whiskers are 95% bootstrap intervals. The line parted the hemispheres of four patients with corticobasal degeneration (sensitivity and specificity 0.75), but half the paper's healthy hands lie below it. It is no limit of normal.",
                "The lines parted those four patients from five with other parkinsonism (sensitivity 0.75, specificity 0.8). The paper itself calls the clinical value questionable.",
            ]
        } else {
            [
                "Whiskers are 95% bootstrap intervals.",
                "The paper's cut-offs are not drawn: they hold only for its filter, window and bins, on about 128 channels at 1,000 Hz.",
            ]
        };
        let difference = self.outcome.measure("p4_difference", Qualifiers::NONE);
        let mut figures = vec![
            Figure::new(
                "p4 of each hand",
                Width::Half,
                chart(&hands, "p4", &[1280.0]),
            )
            .caption(captions[0]),
        ];
        figures.extend(difference.map(|p4| {
            Figure::new(
                "p4 between the hands",
                Width::Half,
                chart(&[p4], "Right − left", &[-250.0, 250.0]),
            )
            .caption(captions[1])
        }));
        figures
    }
}
