//! The ECG with its beats, the tachogram, the spectrum, the Poincaré plot and the bedside tests.

use rolandic_analysis::Curve;
use rolandic_analysis::hrv::{
    Attempt, Beat, EcgPage, HF_HZ, HrvResult, LF_HZ, RrInterval, Shape, Variability,
};
use rolandic_signal::moments::{extent, quantile};
use rolandic_signal::peaks::largest;

use crate::plot::{Axis, Body, Chart, Figure, Ink, Layer, Line, Pick, Width};

/// A day has a hundred thousand beats, and a figure shows at most about this many points of a kind.
const MOST_POINTS: usize = 2000;
const NORMAL: Ink = Ink::Series(0);
const LEFT_OUT: Ink = Ink::Series(1);

fn time_axis() -> Axis {
    Axis::new("Time", "s")
}

fn dots(points: &Curve, label: &str, ink: Ink) -> Option<Layer> {
    let step = points.x.len().div_ceil(MOST_POINTS).max(1);
    let some: Curve = points
        .x
        .iter()
        .copied()
        .zip(points.y.iter().copied())
        .step_by(step)
        .collect();
    (!some.x.is_empty()).then(|| Layer::Dots(Line::of(&some, label, ink)))
}

fn curve<'a>(intervals: impl Iterator<Item = &'a RrInterval>) -> Curve {
    intervals
        .map(|interval| (interval.end_s, interval.ms))
        .collect()
}

pub fn clicks_s(result: &HrvResult) -> Vec<f64> {
    result
        .corrections
        .iter()
        .map(|correction| correction.clicked_s)
        .collect()
}

pub fn ecg(page: &EcgPage, result: &HrvResult) -> Figure {
    let wave = &page.wave;
    let x = time_axis().from(page.span_s.start).to(page.span_s.end);
    let mut chart = Chart::new(x, Axis::new(&page.channel, &page.unit));
    chart.line(
        Line::of(wave, &page.channel, Ink::Text)
            .thin(0.9)
            .unlisted()
            .broken(),
    );

    let is_normal = |beat: &&Beat| {
        let own = result
            .intervals
            .partition_point(|interval| interval.end_s < beat.time_s);
        let ended = result
            .intervals
            .get(own)
            .filter(|interval| interval.end_s == beat.time_s);
        result.has_heartbeat
            && beat.shape == Shape::Usual
            && ended.is_none_or(RrInterval::is_normal)
    };
    let on_wave = |beat: &Beat| {
        let at = largest(0..wave.x.len(), |at| -(wave.x[at] - beat.time_s).abs());
        (beat.time_s, at.map_or(f64::NAN, |at| wave.y[at]))
    };
    let shown = result
        .beats
        .iter()
        .filter(|beat| page.span_s.holds(beat.time_s));
    let (normal, others): (Vec<&Beat>, Vec<&Beat>) = shown.partition(is_normal);
    for (beats, label, ink) in [
        (normal, "Beat", NORMAL),
        (others, "Its interval is left out", LEFT_OUT),
    ] {
        chart
            .layers
            .extend(dots(&beats.into_iter().map(on_wave).collect(), label, ink));
    }

    let mut figure = Figure::new("ECG", Width::Full, Body::Chart(chart))
        .height(200.0)
        .caption(
            "From 0.5 to 40 Hz. Click a beat to remove it, or a complex without a dot to add one.",
        );
    let key = "corrected_beats_s";
    figure.pick = Some(Pick {
        key: key.into(),
        is_whole: false,
        // The page must stay where it is when the first doubtful beat has been put right.
        also: [
            (key.into(), clicks_s(result).into()),
            ("shown_s".into(), page.span_s.start.into()),
        ]
        .into_iter()
        .collect(),
    });
    figure
}

/// The shortest and the longest of each few, so that a long recording keeps its outline.
fn thinned(intervals: &[RrInterval]) -> Curve {
    let width = (2 * intervals.len()).div_ceil(MOST_POINTS).max(2);
    let extremes = intervals.chunks(width).flat_map(|few| {
        let [low, high] =
            [-1.0, 1.0].map(|sign| largest(0..few.len(), |at| sign * few[at].ms).unwrap_or(0));
        [&few[low.min(high)], &few[low.max(high)]]
    });
    curve(extremes)
}

pub fn tachogram(result: &HrvResult) -> Figure {
    let (normal, others): (Vec<RrInterval>, Vec<RrInterval>) = result
        .intervals
        .iter()
        .partition(|interval| interval.is_normal());
    let mut chart = Chart::new(time_axis(), Axis::new("Interval", "ms"));
    let shaded = result.attempts.iter().map(|attempt| attempt.span_s);
    chart.layers.extend(shaded.map(|span_s| Layer::Band {
        from: span_s.start,
        to: span_s.end,
    }));
    if !normal.is_empty() {
        chart.line(
            Line::of(&thinned(&normal), "Normal", NORMAL)
                .thin(1.0)
                .broken(),
        );
    }
    // One long pause must not flatten the rest, so it is drawn at the top.
    let all_ms: Vec<f64> = result
        .intervals
        .iter()
        .map(|interval| interval.ms)
        .collect();
    let top_ms = 2.0 * quantile(&all_ms, 0.9);
    let mut left_out = curve(others.iter());
    left_out.y.iter_mut().for_each(|ms| *ms = ms.min(top_ms));
    chart.layers.extend(dots(&left_out, "Left out", LEFT_OUT));

    let mut caption = String::from("Each interval, at the time of its end.");
    if !result.attempts.is_empty() {
        caption += " The bedside tests are shaded.";
    }
    if extent(all_ms).1 > top_ms {
        caption += &format!(" Those over {top_ms:.0} ms are drawn at that height.");
    }
    let figure = Figure::new("Tachogram", Width::Full, Body::Chart(chart)).height(220.0);
    match result.page {
        Some(_) => figure
            .caption(caption + " Click to see the ECG from there on.")
            .picking("shown_s", &[]),
        None => figure.caption(caption),
    }
}

pub fn spectrum(found: &Variability) -> Figure {
    let Some(bands) = &found.bands else {
        let notice = "A spectrum needs a minute of normal beats without a long break.";
        return Figure::new("Spectrum", Width::Half, Body::Notice(notice.into()));
    };
    let spectrum = &bands.spectrum;
    let mut chart = Chart::new(
        Axis::new("Frequency", "Hz"),
        Axis::new("Power", "ms^2/Hz").from(0.0),
    );
    chart.line(
        Line::of(spectrum, "Spectrum", Ink::Muted)
            .thin(1.0)
            .unlisted(),
    );
    let mut named = vec![("HF", HF_HZ, Ink::Series(2))];
    if bands.lf_ms2.is_some() {
        named.insert(0, ("LF", LF_HZ, Ink::Series(3)));
    }
    for (label, band_hz, ink) in named {
        let points = spectrum.x.iter().copied().zip(spectrum.y.iter().copied());
        let within: Curve = points.filter(|(hz, _)| band_hz.holds(*hz)).collect();
        chart
            .layers
            .push(Layer::Bars(Line::of(&within, label, ink), spectrum.step()));
    }
    Figure::new("Spectrum", Width::Half, Body::Chart(chart))
        .caption("At rest. Breathing shows in HF, unless it is slower than nine a minute.")
}

pub fn poincare(found: &Variability) -> Figure {
    let (low_ms, high_ms) = extent(found.pairs.x.iter().chain(&found.pairs.y).copied());
    let room_ms = (0.1 * (high_ms - low_ms)).max(10.0);
    let ends_ms = vec![low_ms - room_ms, high_ms + room_ms];
    let axis = |label: &str| Axis::new(label, "ms").from(ends_ms[0]).to(ends_ms[1]);
    let mut chart = Chart::new(axis("Interval"), axis("The next one"));
    chart.line(
        Line::new("", ends_ms.clone(), ends_ms.clone(), Ink::Muted)
            .thin(0.6)
            .dashed()
            .unlisted(),
    );
    if let Some(Layer::Dots(line)) = dots(&found.pairs, "Next interval", NORMAL) {
        chart.layers.push(Layer::Dots(line.thin(0.45).unlisted()));
    }
    Figure::new("Poincaré plot", Width::Half, Body::Chart(chart)).caption(format!(
        "At rest. The SD is {:.1} ms across the line (SD1), and {:.1} ms along it (SD2).",
        found.sd1_ms, found.sd2_ms
    ))
}

/// None for a test without a response.
pub fn attempt(attempt: &Attempt, result: &HrvResult) -> Option<Figure> {
    let response = attempt.response.as_ref().ok()?;
    let start_s = attempt.span_s.start;
    let from_start = |intervals: &mut dyn Iterator<Item = &RrInterval>| -> Curve {
        intervals
            .map(|interval| (interval.end_s - start_s, interval.ms))
            .collect()
    };
    let last_s = response
        .extremes
        .iter()
        .flatten()
        .map(|interval| interval.end_s)
        .fold(attempt.span_s.end, f64::max);
    let mut shown = result
        .intervals
        .iter()
        .filter(|interval| (start_s - 5.0..last_s + 10.0).contains(&interval.end_s));

    let mut chart = Chart::new(
        Axis::new("Time from its start", "s"),
        Axis::new("Interval", "ms"),
    );
    chart.layers.push(Layer::Band {
        from: 0.0,
        to: attempt.span_s.end - start_s,
    });
    chart.line(Line::of(&from_start(&mut shown), "Interval", NORMAL).unlisted());
    let extremes = from_start(&mut response.extremes.iter().flatten());
    chart
        .layers
        .extend(dots(&extremes, "Shortest and longest", Ink::Series(2)));
    let repeats = result
        .attempts
        .iter()
        .filter(|other| other.test == attempt.test)
        .count();
    let title = match repeats {
        1 => attempt.test.title().into(),
        _ => format!("{} at {start_s:.0} s", attempt.test.title()),
    };
    let caption = format!(
        "The {} is {:.2}.",
        attempt.test.ratio_title(),
        response.ratio
    );
    Some(
        Figure::new(title, Width::Third, Body::Chart(chart))
            .height(220.0)
            .caption(caption),
    )
}
