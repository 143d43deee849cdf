//! The traces by depth, as in Figure 23 of Kovács (2008), with the normalised RMS and the spectra.

use rolandic_analysis::Curve;
use rolandic_analysis::microelectrode::{
    MicroelectrodeResult, Rhythm, Site, Track, border_keys, depth_words,
};
use rolandic_common::text::{amount, significant};
use rolandic_signal::moments::{extent, quantile};

use crate::plot::{Axis, Body, Chart, Figure, Image, Ink, Layer, Line, Marker, Width};

/// The height of a site's row, and of what surrounds the rows, in pixels.
const ROW: f64 = 26.0;
const FRAME: f64 = 90.0;
/// A second of a trace takes this share of its track's column.
const COLUMN_SHARE: f64 = 0.92;
const SHOWN_HZ: f64 = 40.0;
/// The share of one Hz at which the spectrum's colours end, in %.
const STRONG_PERCENT: f64 = 15.0;
const WITHIN: Ink = Ink::Series(1);

/// The palette has four colours.
fn ink(track: usize) -> Ink {
    if track < 4 {
        Ink::Series(track)
    } else {
        Ink::Text
    }
}

/// The first site lies at the top.
fn depth_axis(result: &MicroelectrodeResult) -> Axis {
    Axis::categories(result.sites.iter().rev().map(Site::words).collect())
}

fn row_of(site: usize, result: &MicroelectrodeResult) -> f64 {
    (result.sites.len() - 1 - site) as f64
}

fn height(result: &MicroelectrodeResult) -> f64 {
    (FRAME + ROW * result.sites.len() as f64).max(220.0)
}

fn is_within(site: &Site, track: &Track) -> bool {
    let both = site.depth_mm.zip(track.borders.present());
    both.is_some_and(|(depth_mm, borders)| (borders.entry_mm..=borders.exit_mm).contains(&depth_mm))
}

pub fn traces(result: &MicroelectrodeResult) -> Figure {
    let reach = |trace: &Curve| {
        trace
            .y
            .iter()
            .fold(0.0, |most: f64, value| most.max(value.abs()))
    };
    let records = result
        .tracks
        .iter()
        .flat_map(|track| track.records.iter().flatten());
    let reaches: Vec<f64> = records
        .map(|record| reach(&record.activity.trace))
        .collect();
    // Spikes go one way, so tall ones may reach a little into the next row. The top row has none to reach into.
    let per_row = if result.sites.len() > 3 {
        1.6 * quantile(&reaches, 0.95)
    } else {
        2.1 * extent(reaches).1
    };
    let is_microvolts = result.tracks.iter().all(|track| track.unit == "uV");

    let names = result
        .tracks
        .iter()
        .map(|track| track.name.clone())
        .collect();
    let mut chart = Chart::new(Axis::categories(names), depth_axis(result));
    for (column, track) in (0..).map(f64::from).zip(&result.tracks) {
        for (index, (site, record)) in result.sites.iter().zip(&track.records).enumerate() {
            let Some(record) = record else { continue };
            let trace = &record.activity.trace;
            let x = trace
                .x
                .iter()
                .map(|time_s| column + COLUMN_SHARE * (time_s - 0.5));
            let y = trace
                .y
                .iter()
                .map(|value| row_of(index, result) - value / per_row);
            // A line that is named after its row is read out in µV.
            let label = if is_microvolts {
                site.words()
            } else {
                String::new()
            };
            let ink = if is_within(site, track) {
                WITHIN
            } else {
                Ink::Text
            };
            chart.line(
                Line::new(label, x.collect(), y.collect(), ink)
                    .thin(0.85)
                    .unlisted(),
            );
        }
    }
    let scale = if is_microvolts {
        chart = chart.stacked(per_row);
        amount(per_row, "uV")
    } else {
        format!("{} of the file's units", significant(per_row, 3))
    };
    let mut caption = format!(
        "One second of each site, negative up. From one row to the next is {scale} in every track."
    );
    if result.tracks.iter().any(|track| track.borders.is_present()) {
        caption += " Sites within the borders are coloured.";
    }
    Figure::new("Traces by depth", Width::TwoThirds, Body::Chart(chart))
        .height(height(result))
        .caption(caption)
}

pub fn beside_traces(result: &MicroelectrodeResult) -> Figure {
    let mut chart = Chart::new(
        Axis::new("Normalised RMS", "").from(0.0),
        depth_axis(result),
    );
    let ends = vec![-0.5, result.sites.len() as f64 - 0.5];
    chart.line(
        Line::new("", vec![result.border_nrms; 2], ends, Ink::Muted)
            .thin(1.0)
            .dashed()
            .unlisted(),
    );
    for (index, track) in result.tracks.iter().enumerate() {
        let records = track.records.iter().enumerate();
        let points = records
            .filter_map(|(site, record)| Some((record.as_ref()?.nrms?, row_of(site, result))));
        chart.line(Line::of(&points.collect(), &track.name, ink(index)));
    }
    let highest = extent(
        result
            .tracks
            .iter()
            .flat_map(|track| track.nrms.y.iter().copied()),
    )
    .1;
    chart.x = chart.x.to(1.1 * highest.max(result.border_nrms));
    Figure::new("Normalised RMS", Width::Third, Body::Chart(chart))
        .height(height(result))
        .caption(
            "Against each track's first five sites. The dashed line is the limit for the borders.",
        )
}

pub fn borders(result: &MicroelectrodeResult) -> Figure {
    let (top_mm, bottom_mm) = extent(result.sites.iter().filter_map(|site| site.depth_mm));
    let highest = extent(
        result
            .tracks
            .iter()
            .flat_map(|track| track.nrms.y.iter().copied()),
    )
    .1;
    let mut rows = Vec::new();
    for (index, track) in result.tracks.iter().enumerate() {
        let nrms = &track.nrms;
        let y = Axis::new(&track.name, "")
            .from(0.0)
            .to(1.5 * highest.max(result.border_nrms));
        let mut row = Chart::new(Axis::new("Depth", "mm"), y);
        row.layers.push(Layer::Level {
            y: result.border_nrms,
            label: String::new(),
        });
        row.line(Line::of(nrms, &track.name, ink(index)));
        if let Some(borders) = track.borders.present() {
            row.layers.push(Layer::Band {
                from: borders.entry_mm,
                to: borders.exit_mm,
            });
            for (depth_mm, key) in [borders.entry_mm, borders.exit_mm]
                .into_iter()
                .zip(border_keys(&track.name))
            {
                let at = nrms.x.partition_point(|&other_mm| other_mm < depth_mm);
                // A key moves it by the wider of the two steps beside it, so that it reaches another site.
                let beside_mm = nrms.x[at.saturating_sub(1)..nrms.x.len().min(at + 2)]
                    .windows(2)
                    .map(|pair| pair[1] - pair[0]);
                row.layers.push(Layer::Marker(Marker {
                    cursor: Some((key, extent(beside_mm).1)),
                    ..Marker::new(depth_words(depth_mm), (depth_mm, nrms.y[at]), WITHIN)
                }));
            }
        }
        rows.push(row);
    }
    let mut chart = Chart::of_rows(
        Axis::new("Depth", "mm")
            .from(top_mm - 0.5)
            .to(bottom_mm + 0.5),
        rows,
    );
    chart.y = Axis::new("Normalised RMS", "");
    Figure::new("Borders", Width::Full, Body::Chart(chart))
        .height(60.0 + 80.0 * result.tracks.len() as f64)
        .caption("The first and the last site of the nucleus. Drag a point to move that border.")
}

fn shown(rhythm: &Rhythm) -> Curve {
    let points = rhythm
        .spectrum
        .x
        .iter()
        .copied()
        .zip(rhythm.spectrum.y.iter().copied());
    points.filter(|(hz, _)| *hz <= SHOWN_HZ).collect()
}

/// One for each track that has a spectrum.
pub fn spectra(result: &MicroelectrodeResult) -> Vec<Figure> {
    let mut figures = Vec::new();
    for track in &result.tracks {
        let records = track.records.iter().rev();
        let rows: Vec<Option<Curve>> = records
            .map(|record| Some(shown(record.as_ref()?.activity.rhythm.as_ref()?)))
            .collect();
        let Some(first) = rows.iter().flatten().next() else {
            continue;
        };
        let column = |bin: usize| {
            rows.iter()
                .map(|row| row.as_ref().map_or(0.0, |row| row.y[bin]))
                .collect()
        };
        let mut chart = Chart::new(Axis::new("Frequency", "Hz"), depth_axis(result));
        chart.layers.push(Layer::Image(Image {
            x: first.x.clone(),
            y: (0..rows.len()).map(|row| row as f64).collect(),
            cell: (first.step(), 1.0),
            values: (0..first.x.len()).map(column).collect(),
            quantity: Axis::new("Share", "%").from(0.0).to(STRONG_PERCENT),
        }));
        let mut caption = String::from(
            "Of the rectified signal: each Hz's share of 2 to 100 Hz. Without a rhythm that is about 1%.",
        );
        if rows.contains(&None) {
            caption += " An empty row has no clean second.";
        }
        let figure = Figure::new(
            format!("Spectrum: {}", track.name),
            Width::Third,
            Body::Chart(chart),
        );
        figures.push(
            figure
                .height((60.0 + 16.0 * rows.len() as f64).max(160.0))
                .caption(caption),
        );
    }
    figures
}
