//! Recordings that come from no file.

use std::rc::Rc;

use crate::formats::{Contents, InMemory};
use crate::{Channel, Clock, Event, Events, File, Recording};

/// One channel's samples from time 0, without a gap.
#[derive(Clone, Debug)]
pub struct Waveform {
    pub name: String,
    pub unit: String,
    pub rate_hz: f64,
    pub values: Vec<f64>,
}

impl Waveform {
    pub fn new(name: impl Into<String>, unit: &str, rate_hz: f64, values: Vec<f64>) -> Self {
        Self {
            name: name.into(),
            unit: unit.into(),
            rate_hz,
            values,
        }
    }
}

impl Recording {
    pub fn in_memory(name: &str, waveforms: Vec<Waveform>, events: Vec<Event>) -> Self {
        let channel = |Waveform {
                           name,
                           unit,
                           rate_hz,
                           values,
                       }| {
            (
                Channel::new(
                    &name,
                    &unit,
                    1.0,
                    0.0,
                    Rc::new(Clock::unpaused(rate_hz, values.len() as u64, [])),
                ),
                values,
            )
        };
        let (channels, rows) = waveforms.into_iter().map(channel).unzip();
        let contents = Contents::new(
            "Memory",
            &File::new(name, Vec::new()),
            channels,
            InMemory(rows),
        );
        Self::of(
            Contents {
                events: Events {
                    list: events,
                    ..Events::default()
                },
                ..contents
            },
            Default::default(),
            None,
        )
    }
}
