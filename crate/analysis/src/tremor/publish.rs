//! The public names of `tremor`.

use super::{
    Change, Coherence, Correlation, Limb, LoadEffect, Locking, Muscle, Part, Sensor, Spectral,
    TaskEffect, Trace, TremorResult, density_unit, squared, summary,
};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers};

/// Written for a measure that should have a value and has none, which the sheet turns into a warning.
const UNDETERMINED: f64 = f64::NAN;

impl Publish for TremorResult {
    fn summary(&self) -> String {
        summary::summary(self)
    }

    fn publish(&self, sheet: &mut Sheet) {
        self.parts.iter().for_each(|one| part(one, sheet));
        for one in &self.changes {
            let doubt = (!one.is_of_occasions).then_some("not stated to be before and after");
            sheet.doubting(doubt, |sheet| change(one, sheet));
        }
        self.loads.iter().for_each(|one| load(one, sheet));
        self.tasks.iter().for_each(|one| task(one, sheet));
    }
}

fn part(part: &Part, sheet: &mut Sheet) {
    part.limbs.iter().for_each(|one| limb(one, sheet));
    if let Some(both) = &part.both_sides {
        if let Some(found) = &both.correlation {
            correlation("left_right_correlation", found, &part.of, sheet);
        }
        sheet.optional("asymmetry_index", &part.of, both.asymmetry_percent, "%");
    }
    for coupling in &part.couplings {
        locking("limb_coherence", coupling.locking, &coupling.of, sheet);
    }
}

fn change(change: &Change, sheet: &mut Sheet) {
    let of = &change.of;
    sheet.optional("tremor_reduction", of, change.power_ratio, "");
    sheet.doubting(
        (!change.both_tremble).then_some("no tremor in one of the two"),
        |sheet| {
            sheet.optional("frequency_shift", of, change.frequency_shift_hz, "Hz");
        },
    );
    sheet.optional("entropy_change", of, change.entropy_change, "");
    sheet.optional("peak_count_change", of, change.peak_count_change, "");
    for muscle in &change.muscles {
        sheet.measure("emg_rms_change", &muscle.of, muscle.rms_percent, "%");
    }
}

fn load(load: &LoadEffect, sheet: &mut Sheet) {
    sheet.doubting((!load.has_peaks).then_some("no clear peak"), |sheet| {
        sheet.optional("load_shift", &load.of, load.shift_hz, "Hz");
    });
    sheet.finding("peak_moves_with_load", &load.of, &load.moves);
    for (of, shift_hz) in &load.emg_shifts_hz {
        sheet.measure("emg_load_shift", of, *shift_hz, "Hz");
    }
}

fn task(task: &TaskEffect, sheet: &mut Sheet) {
    let of = &task.of;
    sheet.optional("tapping_rate", of, task.tapping_rate_hz, "Hz");
    if let Some(found) = task.tapping {
        locking("tapping_coherence", found, of, sheet);
    }
    sheet.optional("frequency_change", of, task.frequency_change_hz, "Hz");
    sheet.optional("power_change", of, task.power_change_percent, "%");
    sheet.optional("ballistic_pause", of, task.ballistic_pause_percent, "%");
}

fn locking(name: &str, locking: Locking, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure(name, of, locking.coherence, "");
    sheet.measure(&format!("{name}_limit"), of, locking.limit, "");
}

fn limb(limb: &Limb, sheet: &mut Sheet) {
    let of = &limb.of;
    if let Some(found) = &limb.sensor {
        sensor(found, of, sheet);
    }
    sheet.flag("side_known", of, limb.site.side.is_some());
    sheet.optional("pause", of, limb.pause_s, "s");
    sheet.optional("coactivation_lead", of, limb.coactivation_lead_ms, "ms");
    for one in &limb.muscles {
        muscle(one, sheet);
    }
    if let Some(antagonists) = &limb.antagonists {
        sheet.measure("antagonist_coherence", of, antagonists.coherence, "");
        sheet.optional("antagonist_phase", of, antagonists.phase_rad, "rad");
        if let Some(pattern) = antagonists.pattern() {
            sheet.labelled(
                "emg_pattern",
                of,
                f64::from(pattern as u8),
                "",
                pattern.word(),
            );
        }
    }
    for (of, found) in &limb.eeg {
        coherence("eeg_coherence", found, of, sheet);
    }
}

fn sensor(sensor: &Sensor, of: &Qualifiers, sheet: &mut Sheet) {
    for proposal in &sensor.proposals {
        let span_s = proposal.span_s;
        sheet.measure(
            "proposed_artefact",
            &proposal.of.at(span_s.start),
            span_s.end - span_s.start,
            "s",
        );
    }
    sheet.measure("duration", of, sensor.duration_s, "s");
    verdict(sensor, of, sheet);
    sheet.doubting(sensor.doubt(), |sheet| frequencies(sensor, of, sheet));
    sheet.optional("displacement", of, sensor.displacement_mm(), "mm");
    if let Some(found) = &sensor.spectral {
        spectral(found, &sensor.unit, of, sheet);
    }
    sheet.optional(
        "gravity_calibration",
        of,
        sensor.gravity_calibration,
        "milli-g",
    );
    sheet.optional("time_above_normal", of, sensor.above_limit_percent, "%");
    if let Some(entropy) = &sensor.entropy {
        sheet.measure(
            "approximate_entropy",
            of,
            entropy.approximate.unwrap_or(UNDETERMINED),
            "",
        );
        for (&scale, &value) in entropy.by_scale.x.iter().zip(&entropy.by_scale.y) {
            sheet.measure("multiscale_entropy", &of.at(scale), value, "");
        }
    }

    trace("trace", &sensor.trace, &sensor.unit, of, sheet);
    sheet.curve(
        "autocorrelation",
        of,
        &sensor.autocorrelation,
        Units { x: "s", y: "" },
    );
    for (&time_s, column) in sensor
        .spectrogram
        .times_s
        .iter()
        .zip(&sensor.spectrogram.columns)
    {
        spectrum("spectrogram", column, &sensor.unit, &of.at(time_s), sheet);
    }
}

fn verdict(sensor: &Sensor, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.finding("tremor_detected", of, &sensor.verdict);
    match &sensor.verdict {
        Finding::Present(tremor) => {
            sheet.measure("tremor_time", of, tremor.time_percent, "%");
            sheet.measure("tremor_amplitude", of, tremor.amplitude, &sensor.unit);
            sheet.measure("harmonic_ratio", of, tremor.harmonic_ratio, "");
            for episode in &tremor.episodes {
                let span_s = episode.span_s;
                sheet.measure(
                    "tremor_episode",
                    &of.at(span_s.start),
                    span_s.end - span_s.start,
                    "s",
                );
            }
            spectrum("tremor_spectrum", &tremor.spectrum, &sensor.unit, of, sheet);
        }
        Finding::Absent(quiet) => {
            sheet.measure("tremor_time", of, 0.0, "%");
            sheet.measure(
                "visible_amplitude",
                of,
                quiet.visible_amplitude,
                &sensor.unit,
            );
        }
        Finding::Undecided(_) => {}
    }
}

/// All that describes a rhythm, and means nothing without one.
fn frequencies(sensor: &Sensor, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.optional("frequency", of, sensor.frequency_hz(), "Hz");
    sheet.optional(
        "frequency_autocorrelation",
        of,
        sensor.autocorrelation_hz,
        "Hz",
    );
    let Some(spectral) = &sensor.spectral else {
        return;
    };
    sheet.measure("frequency_spectrum", of, spectral.peak_hz, "Hz");
    if let Some(shape) = &spectral.shape {
        sheet.measure(
            "half_power_width",
            of,
            shape.half_power_width_hz.unwrap_or(UNDETERMINED),
            "Hz",
        );
        sheet.measure(
            "tremor_stability_index",
            of,
            shape.stability_index_hz.unwrap_or(UNDETERMINED),
            "Hz",
        );
    }
    for axis in &spectral.axes {
        sheet.optional("axis_frequency", &axis.of, axis.peak_hz, "Hz");
    }
}

fn spectral(spectral: &Spectral, unit: &str, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure("peak_share", of, spectral.peak_share_percent, "%");
    sheet.count("peak_count", of, spectral.peak_count);
    sheet.measure("total_power", of, spectral.total_power, &squared(unit));
    sheet.measure("amplitude", of, spectral.total_power.sqrt(), unit);
    for axis in &spectral.axes {
        sheet.measure("axis_power", &axis.of, axis.power, &squared(unit));
        sheet.measure("axis_amplitude", &axis.of, axis.power.sqrt(), unit);
        sheet.optional(
            "axis_time_above_normal",
            &axis.of,
            axis.above_limit_percent,
            "%",
        );
    }
    spectrum("spectrum", &spectral.curve, unit, of, sheet);
}

fn muscle(muscle: &Muscle, sheet: &mut Sheet) {
    let of = &muscle.of;
    sheet.measure("emg_rms", of, muscle.rms, &muscle.unit);
    sheet.measure(
        "emg_median_frequency",
        of,
        muscle.median_hz.unwrap_or(UNDETERMINED),
        "Hz",
    );
    sheet.curve(
        "emg_median_frequency",
        of,
        &muscle.median_course,
        Units { x: "s", y: "Hz" },
    );
    sheet.optional(
        "emg_median_frequency_drift",
        of,
        muscle.drift_hz_per_min,
        "Hz/min",
    );
    trace("emg", &muscle.trace, &muscle.unit, of, sheet);
    if let Some(rhythm) = &muscle.rhythm {
        spectrum("emg_spectrum", &rhythm.curve, &muscle.unit, of, sheet);
        sheet.doubting(rhythm.bursts.is_none().then_some("no bursts"), |sheet| {
            sheet.measure("emg_frequency", of, rhythm.peak_hz, "Hz");
        });
        sheet.flag("emg_bursts", of, rhythm.bursts.is_some());
    }
    if let Some(bursts) = muscle.bursts() {
        sheet.count("burst_count", of, bursts.spans_s.len());
        sheet.measure("burst_duration", of, bursts.mean_ms, "ms");
        sheet.measure("burst_duration_sd", of, bursts.sd_ms, "ms");
        let lengths = bursts
            .spans_s
            .iter()
            .map(|span| (span.start, 1000.0 * (span.end - span.start)));
        sheet.curve("bursts", of, &lengths.collect(), Units { x: "s", y: "ms" });
    }
    if let Some(found) = &muscle.correlation {
        correlation("emg_correlation", found, of, sheet);
    }
    if let Some(found) = &muscle.coherence {
        coherence("emg_coherence", found, of, sheet);
    }
}

fn trace(name: &str, trace: &Trace, unit: &str, of: &Qualifiers, sheet: &mut Sheet) {
    let units = Units { x: "s", y: unit };
    sheet.curve(name, of, &trace.whole, units);
    sheet.curve(&format!("{name}_detail"), of, &trace.detail, units);
}

/// `unit` is the signal's.
fn spectrum(name: &str, density: &Curve, unit: &str, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.curve(
        name,
        of,
        density,
        Units {
            x: "Hz",
            y: &density_unit(unit),
        },
    );
}

fn correlation(name: &str, correlation: &Correlation, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.measure(name, of, correlation.largest, "");
    if correlation.largest.is_finite() {
        sheet.measure(&format!("{name}_lag"), of, correlation.lag_ms, "ms");
    }
    sheet.curve(name, of, &correlation.curve, Units { x: "s", y: "" });
}

fn coherence(name: &str, coherence: &Coherence, of: &Qualifiers, sheet: &mut Sheet) {
    sheet.optional(name, of, coherence.at_tremor, "");
    sheet.measure(&format!("{name}_limit"), of, coherence.limit, "");
    sheet.curve(name, of, &coherence.curve, Units { x: "Hz", y: "" });
}
