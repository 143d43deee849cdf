//! The sentence and the public names of `hrv`.

use rolandic_common::text::capitalised;
use rolandic_signal::moments::mean;

use super::{HrvResult, NO_HEARTBEAT, Period, Response, Shape, Test};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers};

const PER_MINUTE: &str = "/min";

impl HrvResult {
    /// Without those that may be noise.
    pub fn beat_count(&self) -> usize {
        self.beats
            .iter()
            .filter(|beat| beat.shape != Shape::Unclear)
            .count()
    }

    pub fn doubt(&self) -> Option<&'static str> {
        self.is_coarse.then_some("low sampling rate")
    }

    /// The mean over the attempts at one test that gave a response.
    pub fn mean_of(&self, test: Test, value: fn(&Response) -> f64) -> Option<f64> {
        let own = self.attempts.iter().filter(|attempt| attempt.test == test);
        let values: Vec<f64> = own
            .flat_map(|attempt| &attempt.response)
            .map(value)
            .collect();
        (!values.is_empty()).then(|| mean(&values))
    }
}

impl Period {
    /// "45 s", "5.0 minutes" or "23.9 hours".
    pub fn duration_words(&self) -> String {
        match self.duration_s {
            ..100.0 => format!("{:.0} s", self.duration_s),
            ..7200.0 => format!("{:.1} minutes", self.duration_s / 60.0),
            _ => format!("{:.1} hours", self.duration_s / 3600.0),
        }
    }
}

impl Publish for HrvResult {
    fn summary(&self) -> String {
        if !self.has_heartbeat {
            return format!("Nothing is measured, because {NO_HEARTBEAT}.");
        }
        let rest = &self.rest;
        let mut sentences = Vec::new();
        if let Some(rate) = rest.heart_rate_per_min {
            sentences.push(format!("The heart rate is {rate:.0} a minute."));
        }
        match &rest.variability {
            Finding::Present(found) => {
                let doubt = if self.is_coarse {
                    ", at a sampling rate that is too low"
                } else {
                    ""
                };
                sentences.push(format!(
                    "Over {}, SDNN is {:.0} ms and RMSSD {:.0} ms{doubt}.",
                    rest.duration_words(),
                    found.sdnn_ms,
                    found.rmssd_ms
                ));
                if let Some(percent) = self.irregular.present() {
                    sentences.push(format!(
                        "Irregular stretches, {percent:.0}% of the beats, were left out."
                    ));
                }
            }
            Finding::Undecided(reason) => {
                let when = if self.attempts.is_empty() {
                    ""
                } else {
                    " at rest"
                };
                sentences.push(format!("No variability{when} is given, because {reason}."));
            }
            Finding::Absent(()) => {}
        }
        let ratio = |test: Test| {
            let ratio = self.mean_of(test, |response| response.ratio)?;
            Some(format!("the {} is {ratio:.2}", test.ratio_title()))
        };
        let ratios: Vec<String> = Test::ALL.into_iter().filter_map(ratio).collect();
        if !ratios.is_empty() {
            sentences.push(format!("{}.", capitalised(&ratios.join(", "))));
        }
        sentences.join(" ")
    }

    fn publish(&self, sheet: &mut Sheet) {
        if !self.has_heartbeat {
            return;
        }
        let all = Qualifiers::NONE;
        sheet.count("beats", all, self.beat_count());
        sheet.finding("irregular_rhythm", all, &self.irregular);
        sheet.flag("signs_of_pacing", all, self.pacing.is_some());
        self.publish_period(&self.rest, all, sheet);
        for (name, period) in &self.conditions {
            self.publish_period(period, &all.condition(name), sheet);
        }

        let ratio = |test: Test| self.mean_of(test, |response| response.ratio);
        sheet.optional("ei_ratio", all, ratio(Test::DeepBreathing), "");
        let range = self.mean_of(Test::DeepBreathing, |response| response.range_per_min);
        sheet.optional("deep_breathing_range", all, range, PER_MINUTE);
        sheet.optional("ratio_30_15", all, ratio(Test::Standing), "");
        sheet.optional("valsalva_ratio", all, ratio(Test::Valsalva), "");

        for (name, is_normal) in [("normal_intervals", true), ("excluded_intervals", false)] {
            let own = self
                .intervals
                .iter()
                .filter(|interval| interval.is_normal() == is_normal);
            let curve: Curve = own.map(|interval| (interval.end_s, interval.ms)).collect();
            sheet.curve(name, all, &curve, Units { x: "s", y: "ms" });
        }
    }
}

impl HrvResult {
    fn publish_period(&self, period: &Period, of: &Qualifiers, sheet: &mut Sheet) {
        sheet.measure("analysed_time", of, period.duration_s, "s");
        sheet.optional("heart_rate", of, period.heart_rate_per_min, PER_MINUTE);
        sheet.optional("excluded_share", of, period.excluded_percent, "%");
        let Some(found) = period.variability.present() else {
            return;
        };
        sheet.measure("mean_nn", of, found.mean_nn_ms, "ms");
        sheet.doubting(self.doubt(), |sheet| {
            sheet.measure("sdnn", of, found.sdnn_ms, "ms");
            sheet.measure("rmssd", of, found.rmssd_ms, "ms");
            sheet.measure("pnn50", of, found.pnn50_percent, "%");
            sheet.measure("sd1", of, found.sd1_ms, "ms");
            sheet.measure("sd2", of, found.sd2_ms, "ms");
            if let Some(bands) = &found.bands {
                sheet.optional("lf_power", of, bands.lf_ms2, "ms^2");
                sheet.measure("hf_power", of, bands.hf_ms2, "ms^2");
                sheet.optional("lf_hf_ratio", of, bands.ratio(), "");
                sheet.curve(
                    "spectrum",
                    of,
                    &bands.spectrum,
                    Units {
                        x: "Hz",
                        y: "ms^2/Hz",
                    },
                );
            }
        });
    }
}

pub fn label(name: &str) -> String {
    let label = match name {
        "irregular_rhythm" => "Irregular without a pattern (1 is yes)",
        "signs_of_pacing" => "Signs of a pacemaker (1 is yes)",
        "excluded_share" => "Intervals left out",
        "mean_nn" => "Mean normal interval",
        "sdnn" => "SDNN",
        "rmssd" => "RMSSD",
        "pnn50" => "pNN50",
        "sd1" => "SD1",
        "sd2" => "SD2",
        "lf_power" => "LF power",
        "hf_power" => "HF power",
        "lf_hf_ratio" => "LF/HF",
        "ei_ratio" => Test::DeepBreathing.ratio_title(),
        "deep_breathing_range" => "Range of the heart rate in deep breathing",
        "ratio_30_15" => Test::Standing.ratio_title(),
        "valsalva_ratio" => Test::Valsalva.ratio_title(),
        _ => return crate::naming::spelt(name),
    };
    label.into()
}
