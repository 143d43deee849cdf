//! Which channels are a sensor's axes and which are muscles, guessed from names and units.

use rolandic_common::labels::plain;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Kind};

use super::TremorSettings;
use crate::log::Log;
use crate::naming::{Vocabulary, word_in, words};
use crate::pipeline::Run;

const SIDES: Vocabulary = &[
    ("right", &["right", "r", "rt", "rh"]),
    ("left", &["left", "l", "lt", "lh"]),
];
const EXTENSORS: Vocabulary = &[(
    "extensor",
    &[
        "ext",
        "extensor",
        "extensors",
        "ecr",
        "ecu",
        "edc",
        "triceps",
    ],
)];

/// The milli-g in one of a unit of acceleration.
pub fn milli_g_in(unit: &str) -> Option<f64> {
    match plain(unit).as_str() {
        "g" => Some(1000.0),
        "mg" | "milli-g" => Some(1.0),
        "m/s2" | "m/s^2" | "m/s²" | "m/s/s" => Some(1000.0 / 9.80665),
        _ => None,
    }
}

/// The channels of one sensor share this: their name without the axis, and their unit.
fn sensor_of(channel: &Channel) -> (String, String) {
    let name: String = words(&channel.name)
        .iter()
        .map(|word| word.trim_end_matches(['x', 'y', 'z', '1', '2', '3']))
        .collect();
    (name, channel.unit.clone())
}

/// Motion channels. In a file without any, and without EEG, the channels that nothing is known of.
pub fn candidates(channels: &[Channel]) -> Vec<usize> {
    let is_known = |channel: &Channel| [Kind::Motion, Kind::Eeg, Kind::Emg].contains(&channel.kind);
    let knows_any = channels.iter().any(is_known);
    let is_candidate = |channel: &Channel| match channel.kind {
        Kind::Motion => true,
        Kind::Other => !knows_any && channel.unit.is_empty(),
        _ => false,
    };
    (0..channels.len())
        .filter(|&index| is_candidate(&channels[index]))
        .collect()
}

/// Fills in the roles if none is given.
pub fn guess(recording: &Run, settings: &mut TremorSettings, log: &mut Log) {
    if [
        &settings.right,
        &settings.left,
        &settings.right_emg,
        &settings.left_emg,
    ]
    .iter()
    .any(|names| !names.is_empty())
    {
        return;
    }
    let of_file = word_in(recording.name(), crate::naming::SIDES);
    let side = |channel: &Channel| word_in(&channel.name, SIDES).or(of_file);
    let channels = |indices: Vec<usize>| {
        indices
            .into_iter()
            .map(|index| &recording.channels()[index])
            .collect::<Vec<_>>()
    };
    let (mut axes, mut muscles) = (
        channels(candidates(recording.channels())),
        channels(recording.of_kind(Kind::Emg)),
    );
    // An accelerometer goes before a gyroscope.
    axes.sort_by_key(|channel| {
        milli_g_in(&channel.unit).is_none() && !channel.name.to_lowercase().contains("acc")
    });
    let is_unnamed = axes
        .first()
        .is_some_and(|channel| channel.kind == Kind::Other);
    let mut assumed = false;
    for (name, sensor, emg) in [
        ("right", &mut settings.right, &mut settings.right_emg),
        ("left", &mut settings.left, &mut settings.left_emg),
    ] {
        let is_here = |channel: &&Channel| side(channel).unwrap_or("right") == name;
        let first = axes.iter().copied().find(is_here);
        let belongs = |channel: &&Channel| {
            first.is_some_and(|first| {
                first.shares_clock(channel)
                    && (is_unnamed || sensor_of(first) == sensor_of(channel))
            })
        };
        let found: Vec<&Channel> = axes
            .iter()
            .copied()
            .filter(is_here)
            .filter(belongs)
            .take(3)
            .collect();
        muscles.sort_by_key(|channel| word_in(&channel.name, EXTENSORS).is_some());
        let here: Vec<&Channel> = muscles.iter().copied().filter(is_here).collect();
        let extensor = here
            .iter()
            .skip(1)
            .find(|channel| word_in(&channel.name, EXTENSORS).is_some());
        let pair: Vec<&Channel> = here
            .first()
            .into_iter()
            .chain(extensor.or(here.get(1)))
            .copied()
            .collect();
        assumed |= found
            .iter()
            .chain(&pair)
            .any(|channel| side(channel).is_none());
        [*sensor, *emg] = [found, pair].map(|channels| {
            channels
                .iter()
                .map(|channel| channel.name.clone())
                .collect()
        });
    }
    if is_unnamed {
        let names = [&settings.right[..], &settings.left].concat().join(", ");
        log.warn(
            Code::GuessedChannels,
            format!("No channel is named as a sensor, so the sensor was taken to be {names}. Check that it is."),
        );
    }
    if assumed {
        log.warn(
            Code::GuessedSide,
            "The names do not say which hand it is, so it is called the right.",
        );
    }
}

pub fn check(run: &Run, settings: &TremorSettings) -> Result<()> {
    let roles = [
        ("right", &settings.right, 3),
        ("left", &settings.left, 3),
        ("right_emg", &settings.right_emg, 2),
        ("left_emg", &settings.left_emg, 2),
    ];
    let (labels, mut taken) = (run.labels(), Vec::new());
    for (key, names, most) in roles {
        if names.len() > most {
            return Err(Error::setting(
                key,
                format!("names {} channels, and takes at most {most}.", names.len()),
            ));
        }
        for name in names {
            if taken.contains(&labels.require(name)?) {
                return Err(Error::setting(
                    key,
                    format!("names {name}, which has a role already. Give each channel one."),
                ));
            }
            taken.push(labels.require(name)?);
        }
    }
    if taken.is_empty() {
        return Err(Error::new(
            Code::NoChannels,
            "No channel is named as a motion sensor or a muscle. Give them their roles in right, left, right_emg or left_emg.",
        ));
    }
    Ok(())
}
