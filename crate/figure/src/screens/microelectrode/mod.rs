//! The screen of `microelectrode`.

mod figures;

use rolandic_analysis::Finding;
use rolandic_analysis::microelectrode::{
    MicroelectrodeResult, NO_BORDERS, NoBorders, Record, Site, Track, border_keys, depth_words,
};
use rolandic_common::settings::{SettingValue, Value};
use rolandic_common::text::{amount, brief, capitalised};
use rolandic_signal::moments::extent;

use super::cell;
use crate::panel::{Act, Action, CellEditor, CellKind, CellPlace, Panel, Sound};
use crate::{Card, Presentation};

/// A site is played for at most this long. A quiet one has this share of the speakers' range, as its RMS.
const PLAYED_S: f64 = 10.0;
const QUIET_LEVEL: f64 = 0.03;

pub fn compose(result: &MicroelectrodeResult) -> Presentation {
    let mut figures = vec![figures::traces(result).essential()];
    let mut panels = vec![sites(result)];
    if result
        .tracks
        .iter()
        .any(|track| track.baseline_rms.is_some())
    {
        figures.push(figures::beside_traces(result).essential());
        figures.push(figures::borders(result));
        panels.insert(0, tracks(result).essential());
    }
    let figures_before_panels = Some(figures.len());
    figures.extend(figures::spectra(result));
    Presentation {
        cards: result.tracks.iter().map(card).collect(),
        figures,
        figures_before_panels,
        panels,
        ..Presentation::default()
    }
}

fn card(track: &Track) -> Card {
    let words = |value: &str, note: String| Card {
        value: value.into(),
        note,
        ..Card::new(&track.name, 0.0, "")
    };
    let records: Vec<&Record> = track.records.iter().flatten().collect();
    match (&track.borders, &records[..]) {
        (Finding::Present(borders), _) => {
            let note = format!(
                "{} to {}",
                depth_words(borders.entry_mm),
                depth_words(borders.exit_mm)
            );
            Card::new(&track.name, borders.exit_mm - borders.entry_mm, "mm")
                .of(&note)
                .doubted("track ends within", borders.ends_within)
        }
        (Finding::Absent(NoBorders::Quiet { highest_nrms }), _) => words(
            "No borders",
            format!("normalised RMS up to {highest_nrms:.1}"),
        ),
        (Finding::Absent(NoBorders::ByHand), _) => words("No borders", "by hand".into()),
        (Finding::Undecided(_), [only]) => {
            let spikes = only
                .activity
                .spikes_per_s
                .map(|rate| format!(", and {rate:.0} spikes a second"));
            Card::new(&track.name, only.activity.rms, &track.unit)
                .of(&format!("RMS{}", spikes.unwrap_or_default()))
        }
        (Finding::Undecided(reason), _) => words("Undecided", reason.clone()),
    }
}

/// The setting `cursors`, with this track's entry and exit replaced.
fn cursors_with(result: &MicroelectrodeResult, track: &Track, values: &[String]) -> Value {
    let keys = border_keys(&track.name);
    let mut cursors = result.cursors.clone();
    cursors.0.retain(|(key, _)| !keys.contains(key));
    cursors
        .0
        .extend(keys.into_iter().zip(values.iter().cloned()));
    cursors.to_value()
}

fn tracks(result: &MicroelectrodeResult) -> Panel {
    let mut panel = Panel::new("Tracks", ["Track", "Borders", "Highest normalised RMS"]).hint(
        "Only the normalised RMS compares between tracks. The nigra raises it too, so read each proposal against the traces and the sound. No track is recommended.",
    );
    for track in &result.tracks {
        let set = |label: &str, values: &[String]| {
            Action::set(label, "cursors", cursors_with(result, track, values))
        };
        let mut actions = Vec::new();
        if track.borders.is_present() {
            actions.push(set("Remove the borders", &[NO_BORDERS.into()]));
        } else if let [.., above_mm, _, below_mm, _] = track.nrms.x[..] {
            actions.push(set("Set borders", &[brief(above_mm), brief(below_mm)]));
        }
        if result
            .cursors
            .0
            .iter()
            .any(|(key, _)| border_keys(&track.name).contains(key))
        {
            actions.push(set("Back to the proposal", &[]));
        }
        let borders = match &track.borders {
            Finding::Present(borders) if borders.is_by_hand => {
                format!("{}, by hand", capitalised(&borders.words()))
            }
            Finding::Present(borders) => format!("{}, proposed", capitalised(&borders.words())),
            Finding::Absent(NoBorders::Quiet { .. }) => "None".into(),
            Finding::Absent(NoBorders::ByHand) => "None, by hand".into(),
            Finding::Undecided(reason) => format!("Undecided, because {reason}"),
        };
        let highest = track
            .baseline_rms
            .map(|_| extent(track.nrms.y.iter().copied()).1);
        panel.row([track.name.clone(), borders, cell(highest, "")], actions);
    }
    panel
}

fn sound(site: &Site, track: &Track, record: &Record, result: &MicroelectrodeResult) -> Action {
    let clean_s = record.activity.clean_s;
    // All sites of a track share a gain, so that the nucleus sounds louder.
    let quietest = extent(
        track
            .records
            .iter()
            .flatten()
            .map(|record| record.activity.rms),
    )
    .0;
    let sound = Sound {
        run: site.run,
        channel: record.channel,
        start_s: clean_s.start,
        end_s: clean_s.end.min(clean_s.start + PLAYED_S),
        band_hz: (result.band_hz.start, result.band_hz.end),
        gain: QUIET_LEVEL / track.baseline_rms.unwrap_or(quietest),
    };
    Action::new(format!("▶ {}", track.name), Act::Play(sound))
}

fn depth_editor(site: &Site) -> CellEditor {
    let chosen = Vec::from_iter(site.depth_mm.map(brief));
    CellEditor {
        column: 1,
        kind: CellKind::Name,
        place: CellPlace {
            setting: "depths_mm".into(),
            run: site.run,
            key: site.key(),
        },
        options: chosen.clone(),
        chosen,
        is_suggested: site.is_suggested,
    }
}

fn sites(result: &MicroelectrodeResult) -> Panel {
    let mut panel = Panel::new("Sites", ["Site", "Depth (mm)", "Analysed"])
        .hint("Depths are negative above the target. To change one, choose Other… and type it. A button plays that track at that site.");
    for (index, site) in result.sites.iter().enumerate() {
        let records = result
            .tracks
            .iter()
            .filter_map(|track| Some((track, track.records[index].as_ref()?)));
        let longest_s = records
            .clone()
            .map(|(_, record)| record.activity.kept_s)
            .fold(0.0, f64::max);
        let place = if site.is_whole_file {
            format!("Site {}", index + 1)
        } else {
            site.place()
        };
        let cells = [
            place,
            site.depth_mm.map_or("not stated".into(), brief),
            amount(longest_s, "s"),
        ];
        panel.row(
            cells,
            records
                .map(|(track, record)| sound(site, track, record, result))
                .collect(),
        );
        panel.rows[index].editors.push(depth_editor(site));
    }
    panel
}
