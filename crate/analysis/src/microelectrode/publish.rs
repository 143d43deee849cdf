//! The sentence and the public names of `microelectrode`.

use rolandic_common::text::{brief, counted, listed};

use super::{Borders, MicroelectrodeResult, NoBorders, Record, Site, Track, depth_words};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Finding, Qualifiers};

impl Borders {
    /// "from −2 mm to +3 mm".
    pub fn words(&self) -> String {
        let end = if self.ends_within {
            ", where the track ends"
        } else {
            ""
        };
        format!(
            "from {} to {}{end}",
            depth_words(self.entry_mm),
            depth_words(self.exit_mm)
        )
    }
}

impl Publish for MicroelectrodeResult {
    fn summary(&self) -> String {
        if self.tracks.iter().all(|track| track.baseline_rms.is_none()) {
            let reason = if self.sites.iter().all(|site| site.depth_mm.is_none()) {
                "no depth is known"
            } else {
                "too few sites have a depth"
            };
            return format!(
                "Activity was measured on {} at {}. No borders are given, because {reason}.",
                counted(self.tracks.len(), "track"),
                counted(self.sites.len(), "site")
            );
        }
        let [mut proposed, mut by_hand, mut quiet, mut open] = [const { Vec::new() }; 4];
        for Track { name, borders, .. } in &self.tracks {
            match borders {
                Finding::Present(found) if found.is_by_hand => {
                    by_hand.push(format!("{name} {}", found.words()))
                }
                Finding::Present(found) => proposed.push(format!("{name} {}", found.words())),
                Finding::Absent(NoBorders::ByHand) => by_hand.push(format!("{name} has none")),
                Finding::Absent(NoBorders::Quiet { .. }) => quiet.push(name.clone()),
                Finding::Undecided(_) => open.push(name.clone()),
            }
        }
        let mut sentences = Vec::new();
        if !proposed.is_empty() {
            sentences.push(format!("Activity is raised on {}.", proposed.join("; on ")));
        }
        if !by_hand.is_empty() {
            sentences.push(format!("Borders set by hand: {}.", by_hand.join("; ")));
        }
        if !quiet.is_empty() {
            sentences.push(format!(
                "On {} it stays under {} times that of the first sites.",
                listed(quiet),
                brief(self.border_nrms)
            ));
            if sentences.len() == 1 {
                sentences.insert(0, "No raised activity was found.".into());
            }
        }
        if !open.is_empty() {
            sentences.push(format!("The borders are undecided on {}.", listed(open)));
        }
        sentences.join(" ")
    }

    fn publish(&self, sheet: &mut Sheet) {
        sheet.count("sites", Qualifiers::NONE, self.sites.len());
        for track in &self.tracks {
            let of = Qualifiers::NONE.channel(&track.name);
            sheet.finding("nucleus_found", &of, &track.borders);
            if let Some(borders) = track.borders.present() {
                sheet.measure("entry_depth", &of, borders.entry_mm, "mm");
                sheet.doubting(
                    borders.ends_within.then_some("the track ends here"),
                    |sheet| {
                        sheet.measure("exit_depth", &of, borders.exit_mm, "mm");
                        sheet.measure(
                            "nucleus_length",
                            &of,
                            borders.exit_mm - borders.entry_mm,
                            "mm",
                        );
                    },
                );
            }
            for (site, record) in self.sites.iter().zip(&track.records) {
                if let Some(record) = record {
                    publish_record(record, &self.qualified(&of, site), &track.unit, sheet);
                }
            }
            if track.baseline_rms.is_some() {
                sheet.curve("nrms", &of, &track.nrms, Units { x: "mm", y: "" });
            }
        }
    }
}

impl MicroelectrodeResult {
    /// A site goes by its depth, or else by where it was recorded.
    fn qualified(&self, track: &Qualifiers, site: &Site) -> Qualifiers {
        match site.depth_mm {
            Some(depth_mm) => track.at(depth_mm),
            None if self.sites.len() == 1 => track.clone(),
            None if site.is_whole_file => track.run(site.run),
            None => track.run(site.run).condition(&site.place()),
        }
    }
}

fn publish_record(record: &Record, of: &Qualifiers, unit: &str, sheet: &mut Sheet) {
    let activity = &record.activity;
    sheet.measure("rms", of, activity.rms, unit);
    sheet.measure("noise", of, activity.noise, unit);
    sheet.optional("nrms", of, record.nrms, "");
    sheet.optional("spike_rate", of, activity.spikes_per_s, "Hz");
    sheet.measure("analysed_time", of, activity.kept_s, "s");
    if let Some(rhythm) = &activity.rhythm {
        sheet.measure("tremor_share", of, rhythm.tremor_percent, "%");
        sheet.measure("beta_share", of, rhythm.beta_percent, "%");
        sheet.curve("spectrum", of, &rhythm.spectrum, Units { x: "Hz", y: "%" });
    }
}

pub fn label(name: &str) -> String {
    match name {
        "nucleus_found" => "The track has borders (1 is yes)".into(),
        "entry_depth" => "First site within the borders".into(),
        "exit_depth" => "Last site within the borders".into(),
        "nucleus_length" => "Distance between the borders".into(),
        "rms" => "RMS".into(),
        "nrms" => "Normalised RMS".into(),
        "noise" => "Background noise".into(),
        "tremor_share" => "Share of the tremor band, 3–7 Hz".into(),
        "beta_share" => "Share of the beta band, 13–30 Hz".into(),
        _ => crate::naming::spelt(name),
    }
}
