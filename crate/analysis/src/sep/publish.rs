//! The public names of `sep`.

use rolandic_common::text::capitalised;

use super::consistency::{AlphaFit, Consistency};
use super::{Comparison, Derived, Noise, Peak, Reading, SepResult, SideResult, Trust, summary};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Qualifiers, source};

pub const P4_UNIT: &str = "1/uV^2";
const VARIANCE_UNIT: &str = "uV^2";
const COUNTS: Units = Units {
    x: VARIANCE_UNIT,
    y: "",
};

impl Trust {
    fn doubt(self) -> Option<&'static str> {
        match self {
            Self::Clear => None,
            Self::Unchecked => Some("the noise is unknown"),
            Self::Placed | Self::Noise => Some("it rests on an uncertain peak"),
        }
    }
}

impl Derived {
    fn publish(self, name: &str, of: &Qualifiers, unit: &str, sheet: &mut Sheet) {
        sheet.doubting(self.trust.doubt(), |sheet| {
            sheet.measure(name, of, self.value, unit)
        });
    }
}

impl Publish for SepResult {
    fn summary(&self) -> String {
        summary::of(self)
    }

    fn publish(&self, sheet: &mut Sheet) {
        let (first, second) = self.nerve.cortical_pair();
        let amplitude = format!("{first}_{second}_amplitude");
        for side in &self.sides {
            side.publish(&amplitude, sheet);
        }
        if let Some(comparison) = &self.comparison {
            comparison.publish(&amplitude, sheet);
        }
        sheet.flag("paper_protocol", Qualifiers::NONE, self.follows_paper);
        sheet.cap(&self.cap);
    }
}

impl SideResult {
    fn publish(&self, amplitude: &str, sheet: &mut Sheet) {
        let of = &self.of;
        for run in &self.runs {
            if let Some(stimuli) = run.stimuli {
                sheet.count("stimuli", &run.of, stimuli);
            }
            if let Some(consistency) = &run.consistency {
                consistency.publish(&run.of, sheet);
            }
        }
        if self.runs.len() > 1 {
            sheet.optional("p1", of, self.parameters.p1, "");
            sheet.optional("p2", of, self.parameters.p2, VARIANCE_UNIT);
            sheet.optional("p3", of, self.parameters.p3, VARIANCE_UNIT);
            sheet.optional("p4", of, self.parameters.p4, P4_UNIT);
            sheet.optional("p5", of, self.parameters.p5, VARIANCE_UNIT);
        }
        for reading in &self.readings {
            reading.publish(amplitude, sheet);
        }
        for interval in &self.intervals {
            let name = format!("{}_{}_interval", interval.from, interval.to);
            interval.time_ms.publish(&name, of, "ms", sheet);
        }
        for (channel, trials) in &self.trials {
            sheet.measure("trials", &of.channel(channel), *trials, "");
        }
        sheet.channel_curves("average", of, &self.averages, Units::WAVE);
        if let Some(source) = &self.source {
            let peak = source.peak.title();
            sheet.doubting(source.trust.doubt(), |sheet| {
                sheet.labelled("dipole_latency", of, source.latency_ms, "ms", &peak);
                source.fit.publish(of, sheet);
            });
        }
    }
}

impl Reading {
    fn publish(&self, amplitude: &str, sheet: &mut Sheet) {
        let of = &self.of;
        sheet.curve("derivation", of, &self.wave, Units::WAVE);
        if let Some([odd, even]) = &self.halves {
            sheet.curve("derivation_odd", of, odd, Units::WAVE);
            sheet.curve("derivation_even", of, even, Units::WAVE);
        }
        for (file, wave) in &self.runs {
            sheet.curve("derivation_of_run", &of.run(*file), wave, Units::WAVE);
        }
        sheet.optional("detectable_amplitude", of, self.detectable_uv, "uV");
        match self.noise {
            Some(Noise::Residual { rms_uv }) => sheet.measure("residual_noise", of, rms_uv, "uV"),
            Some(Noise::Baseline { rms_uv }) => sheet.measure("baseline_noise", of, rms_uv, "uV"),
            None => {}
        }
        for found in &self.peaks {
            let peak = found.peak;
            sheet.doubting(found.trust().doubt(), |sheet| {
                sheet.measure(&format!("{peak}_latency"), of, found.latency_ms, "ms");
                sheet.measure(&format!("{peak}_amplitude"), of, found.amplitude_uv, "uV");
            });
            if found.trust() != Trust::Unchecked {
                sheet.flag(
                    &format!("{peak}_uncertain"),
                    of,
                    found.trust() != Trust::Clear,
                );
            }
            if found.trust() == Trust::Clear {
                sheet.flag(&format!("{peak}_late"), of, found.is_late());
            }
        }
        if let Some(size_uv) = self.peak_to_peak() {
            size_uv.publish(amplitude, of, "uV", sheet);
        }
    }
}

impl Consistency {
    fn publish(&self, of: &Qualifiers, sheet: &mut Sheet) {
        sheet.count("scalp_channels", of, self.scalp_channels);
        sheet.optional("scalp_noise", of, self.noise_uv, "uV");
        let over_time = Units {
            x: "ms",
            y: VARIANCE_UNIT,
        };
        sheet.curve("variance", of, &self.variance, over_time);
        if let Some(histogram) = &self.histogram {
            sheet.curve("histogram", of, histogram, COUNTS);
        }
        if let Some(fit) = &self.gaussian {
            sheet.measure("p1", of, fit.p1, "");
            sheet.measure("p2", of, fit.p2, VARIANCE_UNIT);
            sheet.measure("p3", of, fit.p3, VARIANCE_UNIT);
            sheet.measure("gaussian_r_squared", of, fit.r_squared, "");
            sheet.curve("gaussian_fit", of, &fit.curve, COUNTS);
        }
        if let Some(fit) = &self.alpha {
            fit.publish("", of, sheet);
        }
        if let Some(fit) = &self.rival {
            fit.publish("_alternative", of, sheet);
        }
    }
}

impl AlphaFit {
    fn publish(&self, ending: &str, of: &Qualifiers, sheet: &mut Sheet) {
        sheet.measure(&format!("p4{ending}"), of, self.p4, P4_UNIT);
        sheet.measure(&format!("p5{ending}"), of, self.p5, VARIANCE_UNIT);
        sheet.measure(&format!("alpha_r_squared{ending}"), of, self.r_squared, "");
        sheet.curve(&format!("alpha_fit{ending}"), of, &self.curve, COUNTS);
    }
}

impl Comparison {
    fn publish(&self, amplitude: &str, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        for (peak, difference_ms) in &self.latencies_ms {
            let name = format!("{peak}_latency_difference");
            difference_ms.publish(&name, all, "ms", sheet);
        }
        for interval in &self.intervals {
            let name = format!("{}_{}_interval_difference", interval.from, interval.to);
            interval.time_ms.publish(&name, all, "ms", sheet);
        }
        if let Some(ratio) = self.amplitude_ratio {
            ratio.publish(&format!("{amplitude}_ratio"), all, "", sheet);
        }
        if let Some(sources) = &self.sources {
            sheet.doubting(sources.trust.doubt(), |sheet| {
                sheet.measure("dipole_distance", all, sources.distance_mm, "mm");
                sheet.measure("dipole_angle", all, sources.angle_deg, "deg");
                sheet.measure("moment_ratio", all, sources.moment_ratio, "");
            });
        }
        sheet.optional("p4_difference", all, self.p4_difference, P4_UNIT);
    }
}

pub fn label(name: &str) -> String {
    if let Some(label) = source::label(name) {
        return label;
    }
    if let Some(base) = name.strip_suffix("_alternative") {
        return format!("{}, second fit", label(base));
    }
    if let Some(base) = name.strip_suffix("_difference") {
        return format!("{}, right − left", label(base));
    }
    if let Some(peak) = name.strip_suffix("_late") {
        return format!(
            "{} later than its usual window (1 is yes)",
            peak.to_uppercase()
        );
    }
    let fixed = match name {
        "p1" => "p1, Gaussian height",
        "p2" => "p2, Gaussian width",
        "p3" => "p3, Gaussian centre",
        "p4" => "p4, alpha slope",
        "p5" => "p5, alpha peak",
        "gaussian_r_squared" => "Gaussian R²",
        "alpha_r_squared" => "Alpha R²",
        "detectable_amplitude" => "Smallest response that would be seen",
        "scalp_noise" => "Residual noise across the scalp",
        "trials" => "Trials averaged",
        "dipole_distance" => "Distance between the sources, mirrored",
        "dipole_angle" => "Angle between the sources, mirrored",
        "paper_protocol" => "Follows the paper's protocol (1 is yes)",
        _ => return peak_label(name),
    };
    fixed.into()
}

/// `n13_n20_interval` gives "N13–N20 interval".
fn peak_label(name: &str) -> String {
    let (peaks, rest): (Vec<&str>, Vec<&str>) = name
        .split('_')
        .partition(|word| Peak::of_word(word).is_some());
    let rest = rest
        .join(" ")
        .replace("uncertain", "uncertain (1 is yes)")
        .replace(" ratio", ", right / left");
    capitalised(format!("{} {rest}", peaks.join("–").to_uppercase()).trim())
}
