//! The simulated samples of the start screen.

use rolandic_common::settings::{Declared, Settings};
use rolandic_common::{Progress, Result};
use rolandic_recording::Recording;
use rolandic_recording::write::{WriteSettings, write};
use serde::Serialize;
use ts_rs::TS;

use crate::{discharges, evoked, oddball, tremor};

#[derive(Clone, Copy, Serialize, TS)]
#[ts(rename = "SimulatedSample")]
pub struct Sample {
    pub title: &'static str,
    pub about: &'static str,
    /// What was put in.
    pub truth: &'static str,
    /// The analysis that it opens on, and the settings that it needs there.
    pub kind: &'static str,
    pub settings: &'static [(&'static str, &'static str)],
    #[serde(skip)]
    pub make: fn() -> Vec<Recording>,
}

/// As a named EDF+ file, so that a simulation takes the same way as any recording.
pub fn as_edf(recording: &Recording) -> Result<(String, Vec<u8>)> {
    let (name, mut bytes) = (format!("{}.edf", recording.name()), Vec::new());
    let mut sink = |_: &str, piece: &[u8]| {
        bytes.extend_from_slice(piece);
        Ok(())
    };
    write(
        recording,
        &name,
        &WriteSettings::read(&Settings::new())?,
        Progress::silent(),
        &mut sink,
    )?;
    Ok((name, bytes))
}

impl Sample {
    pub fn files(&self) -> Result<Vec<(String, Vec<u8>)>> {
        (self.make)().iter().map(as_edf).collect()
    }
}

pub const SAMPLES: &[Sample] = &[
    Sample {
        title: "Median SEP of both hands",
        about: "Two runs of single trials for each hand, from Erb's point to the cortex.",
        truth: "N9 at 10 ms and N13 at 13 ms; N20 at 19.5 ms on the right, and 3 ms later and 40% smaller on the left.",
        kind: "sep",
        settings: &[],
        make: evoked::two_hands,
    },
    Sample {
        title: "Tibial SEP",
        about: "500 stimuli to the right ankle. Try Detection on it too.",
        truth: "N22 at 22 ms, P31 at 31 ms, P37 at 39 ms and N45 at 48 ms.",
        kind: "sep",
        settings: &[("nerve", "tibial")],
        make: evoked::tibial_study,
    },
    Sample {
        title: "Monitoring an operation",
        about: "Ten minutes of tibial stimuli, in which the response is lost and returns.",
        truth: "the response slows by 6 ms from 180 s, fades from 230 s, is gone from 270 to 380 s, and is back by 430 s.",
        kind: "detection",
        settings: &[("monitor", "on")],
        make: evoked::operation,
    },
    Sample {
        title: "Parkinsonian rest tremor",
        about: "Both hands at rest, with flexor and extensor firing in turn.",
        truth: "4.8 Hz on the right and a weaker 5.1 Hz on the left, alternating bursts of 75 ms, and a knock at 41 s.",
        kind: "tremor",
        settings: &[],
        make: tremor::parkinsonian,
    },
    Sample {
        title: "Essential tremor",
        about: "One hand held out, with flexor and extensor firing together.",
        truth: "6.8 Hz, with synchronous bursts of 60 ms.",
        kind: "tremor",
        settings: &[],
        make: tremor::essential,
    },
    Sample {
        title: "Physiological tremor under load",
        about: "The hand free, and then with 500 g and 1,000 g on it.",
        truth: "a resonance at 8.5, 6.3 and 5.2 Hz, and no bursts.",
        kind: "tremor",
        settings: &[],
        make: tremor::physiological,
    },
    Sample {
        title: "Tremor before and after surgery",
        about: "One patient's hand at rest, twice.",
        truth: "4.8 Hz and 150 milli-g before, and 7.0 Hz and 3 milli-g after.",
        kind: "tremor",
        settings: &[],
        make: tremor::surgery,
    },
    Sample {
        title: "Oddball task, stimulator off and on",
        about: "One person twice, with blinks and button presses.",
        truth: "a P300 of 9 µV at 385 ms when off and 12 µV at 340 ms when on, and reaction times of 520 and 420 ms.",
        kind: "oddball",
        settings: &[],
        make: oddball::off_and_on,
    },
    Sample {
        title: "Periodic discharges",
        about: "Three sources that fire together, with blinks and mains.",
        truth: "every 1.1 s, from (30, 32, 24), (−34, −20, 30) and (4, −8, 6) mm in the sphere, through other conductivities than are fitted.",
        kind: "discharges",
        settings: &[("preset", "jung-2007"), ("threshold", "0.75")],
        make: discharges::three_sources,
    },
];
