//! The sentence and the public names of `eyes`.

use rolandic_common::text::counted;

use super::{Beating, Direction, EyeResult, Medians};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Finding, Qualifiers};

const PER_MINUTE: &str = "/min";

impl EyeResult {
    /// Over all directions.
    pub fn overall(&self) -> &Medians {
        &self.medians[0]
    }

    pub fn pursuit_gain(&self) -> Option<f64> {
        let overall = self
            .pursuit_gains
            .iter()
            .find(|(direction, _)| direction.is_none());
        overall.map(|(_, gain)| *gain)
    }

    /// Of latencies and durations.
    pub fn timing_doubt(&self) -> Option<&'static str> {
        self.is_coarse.then_some("low sampling rate")
    }

    /// Of sizes and speeds.
    pub fn size_doubt(&self) -> Option<&'static str> {
        self.decay.is_present().then_some("AC-coupled")
    }

    pub fn blink_doubt(&self) -> Option<&'static str> {
        self.is_guessed.then_some("the channel is a guess")
    }

    /// Of the count of square-wave jerks.
    pub fn jerk_doubt(&self) -> Option<&'static str> {
        match &self.jerks {
            Some(jerks) if !jerks.is_fixating => Some("no fixation is marked"),
            _ if self.resolution_deg.is_some_and(|least_deg| least_deg > 1.0) => {
                Some("small ones are lost in noise")
            }
            _ => None,
        }
    }

    fn saccade_sentence(&self) -> String {
        let overall = self.overall();
        let size = overall
            .amplitude_deg
            .map(|amplitude_deg| match overall.peak_velocity {
                Some(speed) => format!("{amplitude_deg:.1}° at a peak of {speed:.0}°/s"),
                None => format!("{amplitude_deg:.1}°"),
            });
        if let Some(latency_ms) = overall.latency_ms {
            let gain = overall
                .gain
                .zip(size)
                .map(|(gain, size)| format!(" and cover {size}, with a gain of {gain:.2}"));
            return format!(
                "Saccades to the target begin after {latency_ms:.0} ms{}.",
                gain.unwrap_or_default()
            );
        }
        let found = match self.saccades.len() {
            0 => "No saccade was".into(),
            1 => "1 saccade was".into(),
            count => format!("{count} saccades were"),
        };
        let size = match (size, self.resolution_deg) {
            (Some(size), _) => format!(", with a median of {size}"),
            (None, Some(least_deg)) if self.saccades.is_empty() => {
                format!("; one of {:.0}° would have been", least_deg.ceil())
            }
            _ => String::new(),
        };
        format!("{found} found in {:.0} s{size}.", self.analysed_s)
    }
}

impl Beating {
    /// "to the right, with a slow phase of 8.0°/s", or its rate without a calibration.
    pub fn words(&self) -> String {
        let Some((direction, speed)) = self.direction.zip(self.slow_phase_velocity) else {
            return format!("{:.1} times a second", self.beats_per_s);
        };
        let way = match direction {
            Direction::Right => "to the right",
            Direction::Left => "to the left",
            Direction::Up => "upwards",
            Direction::Down => "downwards",
        };
        format!("{way}, with a slow phase of {speed:.1}°/s")
    }
}

fn of_direction(direction: Option<Direction>) -> Qualifiers {
    direction.map_or_else(Qualifiers::default, |direction| {
        Qualifiers::NONE.condition(direction.word())
    })
}

impl Publish for EyeResult {
    fn summary(&self) -> String {
        let mut sentences = vec![self.saccade_sentence()];
        if let Some(gain) = self.pursuit_gain() {
            sentences.push(format!("Pursuit has a gain of {gain:.2}."));
        }
        if let Some(task) = &self.antisaccades
            && let Some(errors) = task.errors
        {
            sentences.push(format!(
                "In {errors} of {} the eyes went to the target first.",
                counted(task.answered, "antisaccade")
            ));
        }
        match &self.nystagmus {
            Finding::Present(()) => {
                let ways: Vec<String> = self.beatings.iter().map(Beating::words).collect();
                sentences.push(format!("A jerk nystagmus beats {}.", ways.join(", and ")));
            }
            Finding::Undecided(reason) if !self.beatings.is_empty() => {
                sentences.push(format!(
                    "A sawtooth is not taken for nystagmus, because {reason}."
                ));
            }
            _ => {}
        }
        if !self.is_calibrated {
            if let Some(rate) = self.blinks_per_minute.filter(|_| !self.is_guessed) {
                sentences.push(format!("The eyes blink {rate:.0} times a minute."));
            }
            sentences.push("Without a calibration there are no sizes or speeds.".into());
        }
        sentences.join(" ")
    }

    fn publish(&self, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        sheet.count("saccades", all, self.saccades.len());
        sheet.measure("analysed_time", all, self.analysed_s, "s");
        sheet.measure("lost_share", all, self.lost_percent, "%");
        sheet.optional("smallest_saccade", all, self.resolution_deg, "deg");
        self.publish_saccades(sheet);
        self.publish_tasks(sheet);
        self.publish_fixation(sheet);

        let durations: Curve = self
            .saccades
            .iter()
            .map(|saccade| (saccade.span_s.start, saccade.duration_ms))
            .collect();
        sheet.curve(
            "saccade_duration",
            all,
            &durations,
            Units { x: "s", y: "ms" },
        );
        for trace in &self.whole.traces {
            sheet.curve(
                "gaze",
                &all.channel(&trace.channel),
                &trace.gaze,
                Units {
                    x: "s",
                    y: &trace.unit,
                },
            );
        }
        if let Some(blinks_s) = &self.blinks_s {
            let blinks: Curve = blinks_s
                .iter()
                .map(|blink_s| (blink_s.start, 1000.0 * (blink_s.end - blink_s.start)))
                .collect();
            sheet.curve("blink_duration", all, &blinks, Units { x: "s", y: "ms" });
        }
    }
}

impl EyeResult {
    fn publish_saccades(&self, sheet: &mut Sheet) {
        for medians in &self.medians {
            let of = of_direction(medians.direction);
            sheet.count("measured_saccades", &of, medians.count);
            sheet.doubting(self.timing_doubt(), |sheet| {
                sheet.optional("saccade_latency", &of, medians.latency_ms, "ms");
                sheet.optional("saccade_duration", &of, medians.duration_ms, "ms");
            });
            sheet.doubting(self.size_doubt(), |sheet| {
                sheet.optional("saccade_amplitude", &of, medians.amplitude_deg, "deg");
                sheet.optional("saccade_peak_velocity", &of, medians.peak_velocity, "deg/s");
                sheet.optional("saccade_gain", &of, medians.gain, "");
            });
        }
        if let Some(curve) = self.main_sequence {
            sheet.doubting(self.size_doubt(), |sheet| {
                sheet.measure(
                    "main_sequence_velocity",
                    Qualifiers::NONE,
                    curve.plateau,
                    "deg/s",
                );
                sheet.measure(
                    "main_sequence_constant",
                    Qualifiers::NONE,
                    curve.constant_deg,
                    "deg",
                );
            });
        }
    }

    fn publish_tasks(&self, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        if let Some(task) = &self.antisaccades {
            let percent = task
                .errors
                .map(|errors| 100.0 * errors as f64 / task.answered as f64);
            sheet.count("antisaccades", all, task.answered);
            sheet.optional("antisaccade_errors", all, percent, "%");
            sheet.doubting(self.timing_doubt(), |sheet| {
                sheet.optional("antisaccade_latency", all, task.latency_ms, "ms");
            });
        }
        sheet.doubting(self.size_doubt(), |sheet| {
            for &(direction, gain) in &self.pursuit_gains {
                sheet.measure("pursuit_gain", &of_direction(direction), gain, "");
            }
        });
    }

    fn publish_fixation(&self, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        sheet.finding("nystagmus", all, &self.nystagmus);
        let doubt = (!self.nystagmus.is_present()).then_some("may be the amplifier's drift");
        sheet.doubting(doubt, |sheet| {
            if let Some(longest) = self.beatings.first() {
                sheet.measure("nystagmus_rate", all, longest.beats_per_s, "Hz");
                sheet.optional(
                    "slow_phase_velocity",
                    all,
                    longest.slow_phase_velocity,
                    "deg/s",
                );
            }
            for beating in &self.beatings {
                sheet.optional(
                    "slow_phase_velocity",
                    &of_direction(beating.direction),
                    beating.slow_phase_velocity,
                    "deg/s",
                );
            }
        });
        if let Some(jerks) = &self.jerks {
            sheet.doubting(self.jerk_doubt(), |sheet| {
                sheet.count("square_wave_jerks", all, jerks.count);
                sheet.measure("square_wave_jerk_rate", all, jerks.per_minute, PER_MINUTE);
            });
        }
        sheet.doubting(self.blink_doubt(), |sheet| {
            if let Some(blinks_s) = &self.blinks_s {
                sheet.count("blinks", all, blinks_s.len());
            }
            sheet.optional("blink_rate", all, self.blinks_per_minute, PER_MINUTE);
        });
        if self.has_eog {
            sheet.finding("ac_coupled", all, &self.decay);
        }
    }
}

pub fn label(name: &str) -> String {
    let label = match name {
        "lost_share" => "Time without a known gaze",
        "smallest_saccade" => "About the smallest saccade that would be seen",
        "measured_saccades" => "Saccades behind the medians",
        "main_sequence_velocity" => "Plateau of the main sequence",
        "main_sequence_constant" => "Amplitude constant of the main sequence",
        "antisaccades" => "Antisaccade trials answered",
        "nystagmus" => "Jerk nystagmus (1 is yes)",
        "slow_phase_velocity" => "Slow-phase velocity, by the way of the quick phases",
        "square_wave_jerks" => "Square-wave jerks",
        "square_wave_jerk_rate" => "Rate of square-wave jerks",
        "ac_coupled" => "The EOG is AC-coupled (1 is yes)",
        _ => return crate::naming::spelt(name),
    };
    label.into()
}
