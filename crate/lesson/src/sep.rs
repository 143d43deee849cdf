//! The lesson on averaging.

use rolandic_analysis::AnalysisResult;
use rolandic_analysis::sep::{Level, Noise, Peak};
use rolandic_simulate::eeg::{Bells, bells};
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
                bells(SEP, 30.0) - bells(SEP, 20.0),
                cortex.and_then(|reading| reading.peak_to_peak_uv),
            ),
        ]
    },
};
