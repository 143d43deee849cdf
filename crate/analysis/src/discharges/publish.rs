//! The public names of `discharges`.

use super::{
    Component, Course, Decomposition, DischargeResult, Matching, Periodic, StretchCurve, Summary,
};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers, source};

const ALL: &Qualifiers = Qualifiers::NONE;
const CORRELATION: Units = Units { x: "s", y: "" };
const TRACE: Units = Units { x: "s", y: "uV" };
const INTERVAL: Units = Units { x: "s", y: "s" };

impl Publish for DischargeResult {
    fn summary(&self) -> String {
        self.sentence()
    }

    fn publish(&self, sheet: &mut Sheet) {
        if let Some(is_periodic) = self.is_periodic() {
            sheet.flag("periodic", ALL, is_periodic);
        }
        pattern(&self.course, sheet);
        self.periodicity(sheet);
        episodes(&self.course, sheet);
        match self.source.present() {
            Some(source) => sheet.labelled("source_named", ALL, 1.0, "", &source.locality.words()),
            None => sheet.flag("source_named", ALL, false),
        }
        sheet.doubting(self.doubt(), |sheet| {
            if let Some(found) = &self.matching {
                matching(found, sheet);
            }
            if let Some(found) = &self.decomposition {
                decomposition(found, sheet);
            }
        });
        sheet.cap(&self.cap);
    }
}

impl DischargeResult {
    /// The measures that either way of judging gives.
    fn periodicity(&self, sheet: &mut Sheet) {
        let discharges = self
            .course
            .discharges()
            .filter(|_| self.deciding_rhythm().is_none());
        if let Some(summary) = discharges {
            return by_power(summary, self.course.periodic.is_present(), sheet);
        }
        let Some(Matching { rhythm, .. }) = &self.matching else {
            return;
        };
        sheet.doubting(self.doubt(), |sheet| {
            sheet.count("longest_run", ALL, rhythm.longest_run);
            sheet.optional("discharge_width", ALL, rhythm.width_ms, "ms");
        });
        if let Some(periodic) = self
            .deciding_rhythm()
            .and_then(|rhythm| rhythm.periodic.present())
        {
            by_template(periodic, sheet);
        }
    }
}

fn by_power(summary: &Summary, is_periodic: bool, sheet: &mut Sheet) {
    sheet.measure("discharge_width", ALL, summary.width_ms, "ms");
    if let Some(timing) = &summary.timing {
        sheet.count("longest_run", ALL, timing.longest_run);
        sheet.measure("interval", ALL, timing.interval_s, "s");
        sheet.measure("interval_variation", ALL, timing.variation_percent, "%");
    }
    if is_periodic {
        sheet.labelled(
            "periodic_share",
            ALL,
            summary.share_percent,
            "%",
            summary.prevalence(),
        );
        sheet.flag("paper_periodic", ALL, summary.fits_paper());
    }
}

fn by_template(periodic: &Periodic, sheet: &mut Sheet) {
    sheet.measure("interval", ALL, periodic.interval_s, "s");
    sheet.measure("interval_variation", ALL, periodic.variation_percent, "%");
    sheet.measure("periodic_share", ALL, periodic.share_percent, "%");
    sheet.flag("paper_periodic", ALL, periodic.fits_paper);
}

/// `names` are those of the laterality and of its verdict.
fn side(summary: &Summary, names: [&str; 2], sheet: &mut Sheet) {
    sheet.optional(names[0], ALL, summary.laterality, "");
    if let Some(spread) = summary.spread() {
        sheet.labelled(
            names[1],
            ALL,
            f64::from(spread.is_lateralised()),
            "",
            spread.words(),
        );
    }
}

fn pattern(course: &Course, sheet: &mut Sheet) {
    if let Some(summary) = course.discharges() {
        sheet.measure("discharge_rate", ALL, summary.rate_hz, "Hz");
        side(summary, ["laterality", "lateralised"], sheet);
        sheet.measure("discharge_amplitude", ALL, summary.amplitude_uv, "uV");
        sheet.count("phases", ALL, summary.phases);
        let steady_percent = summary.timing.as_ref().map(|timing| timing.steady_percent);
        sheet.optional("steady_share", ALL, steady_percent, "%");
    } else if let Finding::Absent(absence) = &course.periodic {
        sheet.measure("detectable_amplitude", ALL, absence.detectable_uv, "uV");
    }
    if course.analysed_s() == 0.0 {
        return;
    }
    sheet.measure("analysed_time", ALL, course.analysed_s(), "s");
    sheet.flag("fast_discharges", ALL, course.fast.is_some());
    if let Some(fast) = &course.fast {
        sheet.measure("fast_rate", ALL, fast.rate_hz, "Hz");
        sheet.measure("fast_time", ALL, fast.duration_s, "s");
    }
    sheet.flag("rhythmic_delta", ALL, course.delta.is_some());
    if let Some(delta) = &course.delta {
        sheet.measure("delta_rate", ALL, delta.rate_hz, "Hz");
        side(delta, ["delta_laterality", "delta_lateralised"], sheet);
        sheet.labelled(
            "delta_share",
            ALL,
            delta.share_percent,
            "%",
            delta.prevalence(),
        );
    }
    if let Some(is_locked) = course.is_heartbeat_locked {
        sheet.flag("heartbeat_locked", ALL, is_locked);
    }
    for (rank, mimic) in (1..).zip(&course.mimics) {
        sheet.labelled("mimic", &ALL.at(f64::from(rank)), 1.0, "", mimic.words());
    }
}

/// An episode is known by its run and its start.
fn episodes(course: &Course, sheet: &mut Sheet) {
    let counted = || course.episodes.iter().filter(|episode| episode.counts());
    sheet.count("episodes", ALL, counted().count());
    for episode in counted() {
        let start_s = (100.0 * episode.span_s.start).round() / 100.0;
        let of = ALL.run(episode.run).at(start_s);
        sheet.labelled(
            "episode_duration",
            &of,
            episode.duration_s(),
            "s",
            &episode.words(),
        );
        sheet.measure("episode_rate", &of, episode.rate_hz(), "Hz");
        sheet.optional("episode_laterality", &of, episode.laterality(), "");
    }
    for run in 0..course.read_s.len() {
        let own = course
            .discharge_episodes()
            .filter(|episode| episode.run == run);
        let numbered = (1..).zip(own).flat_map(|(number, episode)| {
            episode
                .times_s
                .iter()
                .map(move |&time_s| (time_s, f64::from(number)))
        });
        sheet.curve(
            "discharge",
            &ALL.run(run),
            &numbered.collect::<Curve>(),
            Units { x: "s", y: "" },
        );
    }
}

fn matching(matching: &Matching, sheet: &mut Sheet) {
    sheet.channel_curves("eeg", ALL, &matching.eeg, TRACE);
    sheet.channel_curves("ecg", ALL, matching.ecg.as_slice(), TRACE);
    stretch_curves("correlation", &matching.correlations, CORRELATION, sheet);
    sheet.count("matches", ALL, matching.count());
    for (run, matches) in matching.matches.iter().enumerate() {
        sheet.curve("match", &ALL.run(run), matches, CORRELATION);
    }
    stretch_curves("interval", &matching.rhythm.intervals, INTERVAL, sheet);
    sheet.channel_curves("average", ALL, &matching.average, Units::WAVE);
}

/// `at` counts the stretches.
fn stretch_curves(name: &str, curves: &[StretchCurve], units: Units, sheet: &mut Sheet) {
    for (index, StretchCurve { run, curve }) in curves.iter().enumerate() {
        sheet.curve(name, &ALL.run(*run).at(index as f64), curve, units);
    }
}

fn decomposition(found: &Decomposition, sheet: &mut Sheet) {
    sheet.count("components", ALL, found.components.len());
    for (index, one) in found.components.iter().enumerate() {
        component(one, &ALL.component(index), sheet);
    }
    sheet.count("sources", ALL, found.sources().count());
    sheet.measure("joint_pvaf", ALL, found.joint_pvaf_percent, "%");
    sheet.measure("summed_pvaf", ALL, found.summed_pvaf_percent, "%");
}

fn component(component: &Component, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure("pvaf", of, component.pvaf_percent, "%");
    sheet.curve("component_average", of, &component.average, Units::WAVE);
    sheet.channel_curves(
        "component_map",
        of,
        &component.map,
        Units { x: "", y: "uV" },
    );
    if let Some(spectrum) = &component.spectrum {
        sheet.curve(
            "component_spectrum",
            of,
            spectrum,
            Units {
                x: "Hz",
                y: "uV^2/Hz",
            },
        );
    }
    if let Some(fit) = &component.fit {
        fit.publish(of, sheet);
    }
    if let Some(artefact) = component.artefact {
        sheet.labelled("artefact", of, 1.0, "", &artefact.words());
    }
    if let Some(reason) = component.status.exclusion() {
        sheet.labelled("excluded", of, 1.0, "", &reason);
    }
    sheet.flag("selected", of, component.is_source());
}

pub fn label(name: &str) -> String {
    let fixed = match name {
        "longest_run" => "Longest steady run, in cycles",
        "discharge_rate" => "Rate of the discharges",
        "laterality" => "Laterality (−1 is left, 1 is right)",
        "lateralised" => "Lateralised (1 is yes, 0 is generalised)",
        "discharge_amplitude" => "Amplitude, peak to trough",
        "steady_share" => "Intervals within 50% of the one before",
        "detectable_amplitude" => "Smallest discharges that would be found",
        "analysed_time" => "Time that could be read",
        "fast_discharges" => "Discharges above 2.5 Hz (1 is yes)",
        "fast_rate" => "Rate of the discharges above 2.5 Hz",
        "fast_time" => "Time with discharges above 2.5 Hz",
        "rhythmic_delta" => "Rhythmic delta (1 is yes)",
        "delta_rate" => "Rate of the rhythmic delta",
        "delta_laterality" => "Laterality of the rhythmic delta",
        "delta_lateralised" => "Rhythmic delta is lateralised (1 is yes)",
        "delta_share" => "Share of the time with rhythmic delta",
        "heartbeat_locked" => "The waves follow the ECG (1 is yes)",
        "mimic" => "Not counted as discharges",
        "episode_duration" => "Duration of each episode, by its start",
        "episode_rate" => "Rate of each episode",
        "episode_laterality" => "Laterality of each episode",
        "source_named" => "A source is named (1 is yes)",
        "periodic" => "Periodic (1 is yes)",
        "paper_periodic" => "Periodic by the paper's terms (1 is yes)",
        "interval" => "Interval, with quartiles",
        "periodic_share" => "Share of the time that is periodic",
        "pvaf" => "Variance accounted for",
        "joint_pvaf" => "Variance accounted for together",
        "summed_pvaf" => "Sum of the sources' shares",
        "artefact" => "Looks like an artefact",
        "selected" => "Taken as a source (1 is yes)",
        _ => return source::label(name).unwrap_or_else(|| crate::naming::spelt(name)),
    };
    fixed.into()
}
