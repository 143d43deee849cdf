//! The lessons on averaging, and on the peaks of noise.

use rolandic_analysis::AnalysisResult;
use rolandic_analysis::sep::{Level, Noise, Peak};
use rolandic_simulate::eeg::{Bells, Eeg, bells};
use rolandic_simulate::noise;

use crate::trials::trials;
use crate::{Lesson, Setup, comparison, slider};

const SEP: Bells = &[(20.0, 1.8, -1.5), (30.0, 2.6, 2.5)];

pub const AVERAGING: Lesson = Lesson {
    id: "averaging",
    title: "Averaging and noise",
    text: "An SEP of a few microvolts is hidden in far larger EEG. The response is the same after every stimulus and the noise is not, so the mean of N trials keeps the response and divides the noise by √N.",
    task: "Find how many trials it takes until the odd and the even trials agree. Then double the noise: it takes four times as many.",
    kind: "sep",
    figures: &["Derivation"],
    sliders: [
        slider("Trials", "", [10.0, 2000.0], 10.0, 40.0),
        slider("Noise", "µV", [1.0, 30.0], 1.0, 6.0),
    ],
    make: |[count, noise_uv]| {
        let mut eeg = trials("C3'-Fz", 2000.0, 0.11, count, SEP, |_| "Stimulus");
        let noise = noise::band(
            30.0,
            400.0,
            2000.0,
            noise_uv,
            eeg.rows[0].len(),
            &mut eeg.random,
        );
        eeg.add(&[1.0], 0, &noise);
        let off = ["high_pass_hz", "low_pass_hz", "reject_uv", "blank_ms"].map(|key| (key, "off"));
        Setup::new(
            eeg.recording("simulated-averaging"),
            &[&off[..], &[("derivations", "C3'-Fz")]].concat(),
        )
    },
    compare: |[count, noise_uv], analysed| {
        let AnalysisResult::Sep(result) = &analysed.result else {
            return Vec::new();
        };
        let side = &result.sides[0];
        let cortex = side.leading(Level::Cortical);
        vec![
            comparison(
                "Noise left in the average",
                "uV",
                noise_uv / count.sqrt(),
                cortex.and_then(|reading| reading.noise).map(Noise::rms_uv),
            ),
            comparison(
                "N20 latency",
                "ms",
                20.0,
                side.peak(Peak::N20).map(|found| found.latency_ms),
            ),
            comparison(
                "N20 to P30",
                "uV",
                sep_size_uv(),
                cortex.and_then(|reading| reading.peak_to_peak_uv),
            ),
        ]
    },
};

const NOISE_TRIALS: u32 = 200;
const STIMULUS_HZ: f64 = 4.7;

fn sep_size_uv() -> f64 {
    bells(SEP, 30.0) - bells(SEP, 20.0)
}

pub const NOISE_PEAK: Lesson = Lesson {
    id: "noise-peak",
    title: "How noise makes a peak",
    text: "Every average has a lowest point near 20 ms and a highest one after it, whether or not the nerve was stimulated. Rolandic therefore averages the same trials again with random signs, which cancels a response and keeps the noise, and calls N20 clear only if it is larger than nearly all that those averages hold.",
    task: "Leave the response at 0 and step through the recordings: each has an N20 of its own, and at most about one in twenty is called clear. Then raise the response until its marker fills.",
    kind: "sep",
    figures: &["Derivation"],
    sliders: [
        slider("Response", "µV", [0.0, 6.0], 0.25, 0.0),
        slider("Recording", "", [1.0, 60.0], 1.0, 1.0),
    ],
    make: |[size_uv, number]| {
        let seconds = (f64::from(NOISE_TRIALS) / STIMULUS_HZ).ceil() + 2.0;
        let mut eeg = Eeg::new(&[], &["C3'-Fz"], 2000.0, seconds, number as u32);
        for onset_s in (0..NOISE_TRIALS).map(|trial| 1.0 + f64::from(trial) / STIMULUS_HZ) {
            eeg.mark(onset_s, "Stimulus");
            eeg.evoke(&[size_uv / sep_size_uv()], onset_s, SEP);
        }
        let noise = noise::band(20.0, 150.0, 2000.0, 6.0, eeg.rows[0].len(), &mut eeg.random);
        eeg.add(&[1.0], 0, &noise);
        let settings = [("high_pass_hz", "off"), ("derivations", "C3'-Fz")];
        Setup::new(eeg.recording("simulated-noise-peak"), &settings)
    },
    compare: |[size_uv, _], analysed| {
        let AnalysisResult::Sep(result) = &analysed.result else {
            return Vec::new();
        };
        let side = &result.sides[0];
        let found_uv = side
            .leading(Level::Cortical)
            .and_then(|reading| reading.peak_to_peak_uv);
        let is_clear = side
            .peak(Peak::N20)
            .is_some_and(|found| found.clear.is_present());
        vec![
            comparison("N20 to P30", "uV", size_uv, found_uv),
            comparison(
                "A clear N20 (1 is yes)",
                "",
                f64::from(size_uv > 0.0),
                Some(f64::from(is_clear)),
            ),
        ]
    },
};
