//! The screen of the statistics. Every figure shows each case.

use rolandic_analysis::stats::StatsSettings;
use rolandic_analysis::{Measure, Outcome, Qualifiers, Series};
use rolandic_common::Result;
use rolandic_common::settings::Declared;
use rolandic_common::text::{brief, significant};
use rolandic_signal::distributions::normal_tail;
use rolandic_signal::moments::{extent, quantile};

use super::{against_at, distinct, titled};
use crate::legacy::interval;
use crate::panel::Panel;
use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Marker, Width};
use crate::{Card, Presentation};
use rolandic_common::text::rounded;

/// With more tests than this, the table stands for the rest.
const MOST_FIGURES: usize = 12;

pub fn test_name(test: &str) -> &'static str {
    match test {
        "mann-whitney" => "Mann-Whitney test",
        "kruskal-wallis" => "Kruskal-Wallis test",
        "wilcoxon" => "Wilcoxon signed-rank test",
        "kendall" => "Kendall's correlation",
        "roc" => "ROC analysis",
        _ => "Kolmogorov-Smirnov test of normality",
    }
}

fn p_text(p: f64) -> String {
    if p < 1e-4 {
        "< 0.0001".into()
    } else {
        significant(p, 2)
    }
}

fn name(series: &Series) -> String {
    series.of.condition.clone().unwrap_or_default()
}

/// Spreads the cases evenly over a group's width, in an order that has nothing to do with their values.
fn jitter(index: usize) -> f64 {
    0.3 * ((index as f64 * 0.618_034).fract() - 0.5)
}

fn boxes(groups: &[&Series], value: &str, paired: bool) -> Chart {
    let mut chart = Chart::new(
        Axis::categories(groups.iter().map(|group| name(group)).collect()),
        Axis::new(value, ""),
    );
    if let (true, [first, second]) = (paired, groups) {
        for (index, (&a, &b)) in first.y.iter().zip(&second.y).enumerate() {
            chart.line(
                Line::new(
                    "",
                    vec![jitter(index), 1.0 + jitter(index)],
                    vec![a, b],
                    Ink::Muted,
                )
                .thin(0.4)
                .unlisted(),
            );
        }
    }
    for (index, group) in groups.iter().enumerate() {
        let ([lower, middle, upper], ink) = (
            [0.25, 0.5, 0.75].map(|share| quantile(&group.y, share)),
            Ink::Series(index),
        );
        let (x, reach) = (index as f64, 1.5 * (upper - lower));
        let (low, high) = extent(
            group
                .y
                .iter()
                .copied()
                .filter(|y| (lower - reach..=upper + reach).contains(y)),
        );
        let sides = vec![x - 0.22, x + 0.22];
        chart.layers.push(Layer::Ribbon {
            x: sides.clone(),
            low: vec![lower; 2],
            high: vec![upper; 2],
            ink,
        });
        chart.layers.extend(
            [(low, lower), (upper, high)].map(|(low, high)| Layer::Whisker { x, low, high, ink }),
        );
        chart.line(Line::new("", sides, vec![middle; 2], Ink::Text).unlisted());
        let places = (0..group.y.len()).map(|index| x + jitter(index)).collect();
        chart.layers.push(Layer::Dots(
            Line::new(name(group), places, group.y.clone(), ink)
                .thin(0.75)
                .unlisted(),
        ));
    }
    chart
}

fn scatter(y: &Series, x: &Series) -> Chart {
    let (low, high) = extent(x.y.iter().copied());
    let room = 0.05 * (high - low);
    let mut chart = Chart::new(
        Axis::new(&name(x), "").from(low - room).to(high + room),
        Axis::new(&name(y), ""),
    );
    chart.layers.push(Layer::Dots(
        Line::new(name(y), x.y.clone(), y.y.clone(), Ink::Series(0))
            .thin(0.75)
            .unlisted(),
    ));
    chart
}

fn against_normal(outcome: &Outcome, groups: &[&Series], value: &str) -> Chart {
    let mut chart = Chart::new(
        Axis::new(value, ""),
        Axis::new("Share at or below", "").from(0.0).to(1.03),
    );
    for (index, group) in groups.iter().enumerate() {
        let [mean, sd] =
            ["mean", "sd"].map(|name| outcome.value(name, &group.of).unwrap_or_default());
        let z = (-30..=30).map(|step| f64::from(step) / 10.0);
        let (x, y) = z.map(|z| (mean + z * sd, normal_tail(-z))).unzip();
        chart.line(Line::new("", x, y, Ink::Series(index)).thin(0.8).unlisted());
        let mut values = group.y.clone();
        values.sort_by(f64::total_cmp);
        let shares = (1..=values.len())
            .map(|count| count as f64 / values.len() as f64)
            .collect();
        chart.layers.push(Layer::Dots(Line::new(
            name(group),
            values,
            shares,
            Ink::Series(index),
        )));
    }
    chart
}

fn roc(outcome: &Outcome, of: &Qualifiers, value: &str) -> Option<[Figure; 2]> {
    let [sensitivity, specificity] =
        ["sensitivity", "specificity"].map(|name| against_at(outcome, name, of));
    let (sensitivity, specificity) = (sensitivity?, specificity?);
    let (cut_off, found, cleared) = (
        outcome.value("cut_off", of)?,
        outcome.value("sensitivity", of)?,
        outcome.value("specificity", of)?,
    );
    let share = |label: &str| Axis::new(label, "").from(-0.02).to(1.08);
    let mut curve = Chart::new(share("1 − specificity").to(1.02), share("Sensitivity"));
    curve.line(
        Line::new("", vec![0.0, 1.0], vec![0.0, 1.0], Ink::Muted)
            .thin(0.6)
            .dashed()
            .unlisted(),
    );
    let alarms = specificity
        .y
        .iter()
        .map(|share| 1.0 - share)
        .chain([0.0])
        .collect();
    curve.line(
        Line::new(
            "Sensitivity",
            alarms,
            [&sensitivity.y[..], &[0.0]].concat(),
            Ink::Series(0),
        )
        .unlisted(),
    );
    curve.layers.push(Layer::Marker(Marker::new(
        brief(cut_off),
        (1.0 - cleared, found),
        Ink::Series(1),
    )));
    let mut trade = Chart::new(
        Axis::new(&format!("Cut-off of {value}"), ""),
        share("Share"),
    );
    for (index, (series, label, chosen)) in [
        (&sensitivity, "Sensitivity", found),
        (&specificity, "Specificity", cleared),
    ]
    .into_iter()
    .enumerate()
    {
        // A share holds from the value before it up to its own.
        let steps = (0..series.x.len()).flat_map(|at| {
            [series.x[at.saturating_sub(1)], series.x[at]].map(|x| (x, series.y[at]))
        });
        let (x, y) = steps.unzip();
        trade.line(Line::new(label, x, y, Ink::Series(index)));
        trade.layers.push(Layer::Marker(Marker::new(
            "",
            (cut_off, chosen),
            Ink::Series(index),
        )));
    }
    Some([
        Figure::new(titled("ROC curve", of), Width::Half, Body::Chart(curve)).height(340.0),
        Figure::new(titled("Cut-off", of), Width::Half, Body::Chart(trade))
            .height(340.0)
            .picking("cut_off", &[])
            .caption("Click to move the cut-off."),
    ])
}

fn card(label: &str, row: &Measure) -> Card {
    let note = [
        row.label.clone(),
        interval(row).map(|interval| format!("95%: {interval}")),
    ];
    let value = if row.name.starts_with("p_") {
        p_text(row.value)
    } else {
        rounded(row.value, "")
    };
    Card {
        value,
        note: note.into_iter().flatten().collect::<Vec<_>>().join(" · "),
        ..crate::legacy::card(label, row)
    }
}

fn groups_panel(outcome: &Outcome) -> Panel {
    let mut panel = Panel::new(
        "Groups",
        ["Of", "Count", "Median", "Quartiles", "Mean", "SD"],
    );
    for median in outcome.measures_named("median") {
        let cell = |name: &str| {
            outcome
                .value(name, &median.of)
                .map(|value| rounded(value, ""))
                .unwrap_or_default()
        };
        let (middle, quartiles) = (
            brief(median.value).replace('-', "−"),
            interval(median).unwrap_or_default(),
        );
        panel.row(
            [
                median.of.words(),
                cell("count"),
                middle,
                quartiles,
                cell("mean"),
                cell("sd"),
            ],
            Vec::new(),
        );
    }
    panel
}

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let settings = StatsSettings::read(&outcome.settings)?;
    let (test, value) = (settings.test.as_str(), &settings.value);
    let (mut figures, mut panels) = (Vec::new(), vec![groups_panel(outcome)]);
    let parts = distinct(outcome.curves_named("values").map(|series| Qualifiers {
        condition: None,
        ..series.of.clone()
    }));
    for of in parts.iter().take(MOST_FIGURES) {
        let mut groups: Vec<&Series> = outcome
            .curves_named("values")
            .filter(|series| series.of.channel == of.channel)
            .collect();
        let figure = |title: &str, chart| {
            Figure::new(titled(title, of), Width::Half, Body::Chart(chart)).height(340.0)
        };
        if let ("kendall", [y, x]) = (test, &groups[..]) {
            figures.push(figure("Scatter plot", scatter(y, x)));
            continue;
        }
        if test == "wilcoxon" {
            groups.reverse();
        }
        figures.extend(roc(outcome, of, value).into_iter().flatten());
        let label = if test == "wilcoxon" && !settings.other.is_empty() {
            "Value"
        } else {
            value
        };
        let caption = "Each case, with the median, the quartiles, and whiskers to the last case within 1.5 times the box.";
        figures.push(
            figure(
                if test == "wilcoxon" { "Pairs" } else { "Cases" },
                boxes(&groups, label, test == "wilcoxon"),
            )
            .caption(caption),
        );
        if test == "normality" {
            figures.push(figure(
                "Against the normal curve",
                against_normal(outcome, &groups, value),
            ));
        }
    }

    let wanted = [
        ("AUC", "auc"),
        ("Cut-off", "cut_off"),
        ("Sensitivity", "sensitivity"),
        ("Specificity", "specificity"),
        ("Statistic", "statistic"),
        ("p", "p_value"),
        ("p, Lilliefors", "p_lilliefors"),
        ("p, Holm", "p_holm"),
        ("Shift", "shift"),
        ("Effect size", "effect_size"),
    ];
    let cards = wanted
        .iter()
        .filter_map(|&(label, name)| Some(card(label, outcome.measure(name, Qualifiers::NONE)?)));
    let cards: Vec<Card> = cards.collect();
    if cards.is_empty() {
        let columns: Vec<_> = wanted
            .iter()
            .filter(|(_, name)| outcome.measures_named(name).next().is_some())
            .collect();
        let mut tests = Panel::new(
            "Tests",
            ["Of"]
                .into_iter()
                .chain(columns.iter().map(|(label, _)| *label)),
        )
        .leading();
        for row in outcome.measures_named("p_value") {
            let cells = columns.iter().map(|(_, name)| {
                outcome
                    .measure(name, &row.of)
                    .map(|row| card("", row).value)
                    .unwrap_or_default()
            });
            tests.row([row.of.words()].into_iter().chain(cells), Vec::new());
        }
        panels.push(tests);
    }
    let mut lead = format!("{} of {value}", test_name(test));
    let takes_other = test == "kendall" || test == "wilcoxon" && !settings.other.is_empty();
    for (word, column) in [
        if takes_other {
            ("and", &settings.other)
        } else {
            ("by", &settings.group)
        },
        ("for each", &settings.by),
    ] {
        lead += &if column.is_empty() {
            String::new()
        } else {
            format!(" {word} {column}")
        };
    }
    let p = outcome.value(
        if test == "normality" {
            "p_lilliefors"
        } else {
            "p_value"
        },
        Qualifiers::NONE,
    );
    lead += &p.map_or(".".into(), |p| {
        format!(": p = {}.", p_text(p)).replace("= <", "<")
    });

    let mut unused = if test == "roc" {
        Vec::new()
    } else {
        vec!["positive", "direction", "cut_off"]
    };
    unused.extend((!["wilcoxon", "kendall"].contains(&test)).then_some("other"));
    unused.extend(takes_other.then_some("group"));
    Ok(Presentation {
        lead,
        cards,
        figures,
        panels,
        unused_settings: unused.into_iter().map(String::from).collect(),
        ..Presentation::default()
    })
}
