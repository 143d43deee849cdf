//! The recording at a glance: when which pattern was there, how fast, and on which side.

use rolandic_analysis::Curve;
use rolandic_analysis::discharges::{
    DischargeResult, DischargeSettings, Episode, FAST_HZ, Pattern, Spread, Standing, duration_words,
};
use rolandic_common::settings::{Declared, Interval, Span};
use rolandic_common::text::{amount, capitalised};
use rolandic_signal::moments::median;

use super::ink;
use super::waves::span_of;
use crate::panel::{Act, Action, Panel};
use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, TimeAxis, Width};

/// A shorter recording is seen whole in the figure of the EEG.
const TIMELINE_FROM_S: f64 = 30.0;
/// The timeline has about this many places across the screen. No episode is drawn narrower than one.
const PLACES: f64 = 400.0;
const BAR_PIXELS: f64 = 14.0;
const MOST_DOUBTFUL: usize = 30;
/// From the bottom up, above the row of the time that was read.
const ROWS: [(Pattern, &str); 3] = [
    (Pattern::RhythmicDelta, "Rhythmic delta"),
    (Pattern::Periodic, "Periodic"),
    (Pattern::Fast, "Above 2.5 Hz"),
];
const SPREADS: [Option<Spread>; 4] = [
    Some(Spread::Right),
    Some(Spread::Left),
    Some(Spread::Generalised),
    None,
];

/// One run along the x axis.
struct Timeline<'a> {
    run: usize,
    read_s: &'a [Interval],
    span_s: Interval,
    unit: &'static str,
    unit_s: f64,
    /// Those that count.
    episodes: Vec<&'a Episode>,
}

fn side_words(spread: Option<Spread>) -> String {
    capitalised(spread.map_or("side unknown", Spread::words))
}

impl<'a> Timeline<'a> {
    fn new(result: &'a DischargeResult, run: usize) -> Option<Self> {
        let read_s = &result.course.read_s[run];
        let span_s = Interval::new(read_s.first()?.start, read_s.last()?.end);
        let (unit, unit_s) = match span_s.end {
            ..300.0 => ("s", 1.0),
            ..10_800.0 => ("min", 60.0),
            _ => ("h", 3600.0),
        };
        let episodes = result.course.episodes.iter();
        (span_s.end - span_s.start > TIMELINE_FROM_S).then(|| Self {
            run,
            read_s,
            span_s,
            unit,
            unit_s,
            episodes: episodes
                .filter(|one| one.run == run && one.counts())
                .collect(),
        })
    }

    fn place_s(&self) -> f64 {
        (self.span_s.end - self.span_s.start) / PLACES
    }

    fn chart(&self, y: Axis) -> Chart {
        let x = Axis::new("Time", self.unit);
        Chart::new(
            x.from(self.span_s.start / self.unit_s)
                .to(self.span_s.end / self.unit_s),
            y,
        )
    }

    fn figure(&self, title: String, chart: Chart) -> Figure {
        let axis = TimeAxis {
            run: self.run,
            unit_s: self.unit_s,
        };
        Figure::new(title, Width::Full, Body::Chart(chart))
            .height(180.0)
            .opening_traces(axis)
    }

    fn bar(&self, label: String, span_s: Interval, row: usize, ink: Ink) -> Line {
        let ends = [span_s.start, span_s.end.max(span_s.start + self.place_s())];
        let x = ends.map(|time_s| time_s / self.unit_s).to_vec();
        Line {
            width: BAR_PIXELS,
            ..Line::new(label, x, vec![row as f64; 2], ink).unlisted()
        }
    }

    fn patterns(&self) -> Chart {
        let names = ["Read"].into_iter().chain(ROWS.map(|(_, name)| name));
        let rows = Axis::categories(names.map(String::from).collect());
        let mut chart = self.chart(rows.from(-0.5).to(ROWS.len() as f64 + 0.5));
        for &span_s in self.read_s {
            chart.line(self.bar("Read".into(), span_s, 0, Ink::Grid));
        }
        for (row, (pattern, _)) in (1..).zip(ROWS) {
            for episode in self.episodes.iter().filter(|one| one.pattern == pattern) {
                chart.line(self.bar(
                    capitalised(&episode.words()),
                    episode.span_s,
                    row,
                    ink(episode.spread()),
                ));
            }
        }
        // Lines without points name the colours.
        for spread in SPREADS {
            if self.episodes.iter().any(|one| one.spread() == spread) {
                chart.line(Line::of(&Curve::default(), side_words(spread), ink(spread)));
            }
        }
        chart
    }

    fn rates(&self) -> Chart {
        let mut chart = self.chart(Axis::new("Rate", "Hz").from(0.0));
        for spread in SPREADS {
            let mut points = Vec::new();
            for episode in self.episodes.iter().filter(|one| one.spread() == spread) {
                let place = |time_s: f64| (time_s / self.place_s()).floor();
                for pages in episode.pages.chunk_by(|a, b| place(a.0) == place(b.0)) {
                    let rates_hz: Vec<f64> = pages.iter().map(|(_, waves)| waves.rate_hz).collect();
                    points.push((pages[pages.len() / 2].0 / self.unit_s, median(&rates_hz)));
                }
            }
            if !points.is_empty() {
                let dots = Line::of(
                    &points.into_iter().collect(),
                    side_words(spread),
                    ink(spread),
                );
                chart.layers.push(Layer::Dots(dots.unlisted()));
            }
        }
        chart.layers.push(Layer::Level {
            y: FAST_HZ,
            label: String::new(),
        });
        chart
    }
}

pub fn figures(result: &DischargeResult) -> Vec<Figure> {
    let runs = result.course.read_s.len();
    let mut figures = Vec::new();
    for timeline in (0..runs).filter_map(|run| Timeline::new(result, run)) {
        if timeline.episodes.is_empty() {
            continue;
        }
        let titled = |title: &str| match runs {
            1 => title.into(),
            _ => format!("{title}: run {}", timeline.run + 1),
        };
        let patterns = timeline.figure(titled("Timeline"), timeline.patterns());
        figures.push(
            patterns
                .essential()
                .caption("The colour is the side. Click to open that place on the traces."),
        );
        let rates = timeline.figure(titled("Rate over time"), timeline.rates());
        figures.push(
            rates
                .height(150.0)
                .caption("In the timeline's colours. The dashed line is at 2.5 Hz."),
        );
    }
    figures
}

/// From the start of the recording, as the traces show it.
fn clock(time_s: f64) -> String {
    let seconds = time_s as u64;
    match seconds / 3600 {
        0 => format!("{}:{:02}", seconds / 60, seconds % 60),
        hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
    }
}

/// A button for the settings that `change` alters. A discharge is then proposed anew, since the marked one may be gone.
fn deciding(
    label: &str,
    settings: &DischargeSettings,
    change: impl FnOnce(&mut DischargeSettings),
) -> Action {
    const KEYS: [&str; 6] = [
        "template_s",
        "near_s",
        "template_run",
        "episode_s",
        "added_s",
        "rejected_s",
    ];
    let mut settings = settings.clone();
    settings.template_s = None;
    change(&mut settings);
    let mut changed = settings.to_settings();
    changed.retain(|key, _| KEYS.contains(&key.as_str()));
    Action::new(label, Act::Set(changed))
}

fn actions(episode: &Episode, settings: &DischargeSettings) -> Vec<Action> {
    let run = episode.run as u32 + 1;
    let middle_s = episode.span_s.start.midpoint(episode.span_s.end);
    let span = Span {
        time: Interval::new(episode.span_s.start.floor(), episode.span_s.end.ceil()),
        run: Some(run),
    };
    let is_other =
        |other: &Span| other.run.is_some_and(|own| own != run) || !other.time.reaches(middle_s);
    let mut actions = vec![Action::new("Show", Act::Show(span_of(episode)))];
    if episode.counts() && episode.pattern != Pattern::RhythmicDelta {
        actions.push(deciding("Find sources", settings, |settings| {
            settings.episode_s = Some(middle_s);
            settings.template_run = run;
        }));
    }
    actions.push(match episode.standing {
        Standing::Found => deciding("Reject", settings, |settings| {
            settings.rejected_s.push(span)
        }),
        Standing::Doubtful => deciding("Add", settings, |settings| settings.added_s.push(span)),
        Standing::Added => deciding("Take out", settings, |settings| {
            settings.added_s.retain(is_other)
        }),
        Standing::Rejected => deciding("Put back", settings, |settings| {
            settings.rejected_s.retain(is_other)
        }),
    });
    actions
}

/// A table of events as BIDS has it, which Rolandic and other programs read as annotations.
fn annotations(episodes: &[&Episode]) -> String {
    let mut text = String::from("onset\tduration\ttrial_type\trate_hz\tlaterality\n");
    for episode in episodes {
        text += &format!(
            "{:.2}\t{:.2}\t{}\t{:.2}\t{}\n",
            episode.span_s.start,
            episode.duration_s(),
            capitalised(&episode.words()),
            episode.rate_hz(),
            episode
                .laterality()
                .map_or("n/a".into(), |laterality| format!("{laterality:.2}"))
        );
    }
    text
}

pub fn episodes(result: &DischargeResult) -> Panel {
    let course = &result.course;
    let runs = course.read_s.len();
    let in_run = |words: String, run: usize| match runs {
        1 => words,
        _ => format!("{words}, run {}", run + 1),
    };
    let hint = "A doubtful run is too brief or too weak to count unless you add it. For any other stretch, type its times under \"Added episodes\".";
    let mut panel =
        Panel::new("Episodes", ["Start", "Pattern", "Lasts", "Rate", "Status"]).hint(hint);
    for run in 0..runs {
        let counted: Vec<&Episode> = course
            .episodes
            .iter()
            .filter(|one| one.run == run && one.counts())
            .collect();
        if !counted.is_empty() {
            let duration_s = counted.iter().map(|episode| episode.duration_s()).sum();
            let cells = [
                in_run("All".into(), run),
                "Those that count".into(),
                duration_words(duration_s),
                String::new(),
                String::new(),
            ];
            let download = Act::Download {
                run,
                ending: "_events.tsv".into(),
                text: annotations(&counted),
            };
            panel.row(cells, vec![Action::new("Export as annotations", download)]);
        }
    }
    let (doubtful, decided): (Vec<&Episode>, Vec<&Episode>) = course
        .episodes
        .iter()
        .partition(|one| one.standing == Standing::Doubtful);
    for episode in decided
        .into_iter()
        .chain(doubtful.into_iter().take(MOST_DOUBTFUL))
    {
        let status = match episode.standing {
            Standing::Found => "Found",
            Standing::Doubtful => "Doubtful",
            Standing::Added => "Added",
            Standing::Rejected => "Rejected",
        };
        let cells = [
            in_run(clock(episode.span_s.start), episode.run),
            capitalised(&episode.words()),
            duration_words(episode.duration_s()),
            amount(episode.rate_hz(), "Hz"),
            status.into(),
        ];
        panel.row(cells, actions(episode, &result.settings));
    }
    panel
}
