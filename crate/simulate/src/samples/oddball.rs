//! The samples that open on `oddball`.

use super::Sample;
use crate::oddball;

pub const SAMPLES: &[Sample] = &[Sample {
    title: "Oddball task, stimulator off and on",
    about: "One person twice, with blinks and button presses.",
    truth: "a P300 of 9 µV at 385 ms when off and 12 µV at 340 ms when on, and reaction times of 520 and 420 ms.",
    kind: "oddball",
    settings: &[("conditions", "off,on")],
    make: oddball::off_and_on,
}];
