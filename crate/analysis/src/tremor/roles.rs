//! Which channels of a file are a sensor's axes and which are muscles, and on which limb they are.

use rolandic_common::labels::plain;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Kind};

use super::vocabulary::site_in;
use super::{Side, TremorSettings};
use crate::log::Log;
use crate::naming::{self, Vocabulary, word_in, words};
use crate::pipeline::Run;

pub const MOST_AXES: usize = 3;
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

/// The channels of one limb in one file.
#[derive(Clone, Debug, Default)]
pub struct Wiring {
    pub side: Option<Side>,
    /// Whether the user gave the side, and not a name.
    pub side_is_stated: bool,
    pub site: Option<&'static str>,
    pub sensor: Vec<String>,
    /// A flexor, its extensor, and any others.
    pub muscles: Vec<String>,
}

pub fn side_of_file(run: &Run) -> Option<Side> {
    word_in(run.name(), naming::SIDES).and_then(Side::of_word)
}

/// The limbs that the names of a file and its channels suggest.
pub fn guess(run: &Run, log: &mut Log) -> Vec<Wiring> {
    let channels = |indices: Vec<usize>| -> Vec<&Channel> {
        indices
            .iter()
            .map(|&index| &run.channels()[index])
            .collect()
    };
    let mut axes = channels(candidates(run.channels()));
    // An accelerometer goes before a gyroscope.
    axes.sort_by_key(|channel| {
        milli_g_in(&channel.unit).is_none() && !channel.name.to_lowercase().contains("acc")
    });
    let is_unnamed = axes
        .first()
        .is_some_and(|channel| channel.kind == Kind::Other);

    let mut limbs: Vec<Wiring> = Vec::new();
    for &axis in &axes {
        let limb = limb_of(axis, run, &mut limbs);
        let first = axes
            .iter()
            .find(|first| limb.sensor.first() == Some(&first.name));
        let belongs = first.is_none_or(|first| {
            first.shares_clock(axis) && (is_unnamed || sensor_of(first) == sensor_of(axis))
        });
        if belongs && limb.sensor.len() < MOST_AXES {
            limb.sensor.push(axis.name.clone());
        }
    }
    for muscle in channels(run.of_kind(Kind::Emg)) {
        limb_of(muscle, run, &mut limbs)
            .muscles
            .push(muscle.name.clone());
    }
    for limb in &mut limbs {
        put_antagonists_first(&mut limb.muscles);
    }
    limbs.sort_by_key(|limb| limb.side == Some(Side::Left));

    if is_unnamed {
        let names: Vec<String> = limbs.iter().flat_map(|limb| limb.sensor.clone()).collect();
        let message = format!(
            "No channel is named as a sensor, so the sensor was taken to be {}. Check that it is.",
            names.join(", ")
        );
        log.warn(Code::GuessedChannels, message);
    }
    limbs
}

/// The limb that `channel` belongs to, which is added if it is new. What a name leaves open fits any limb, but for a
/// side when there are two to choose from.
fn limb_of<'a>(channel: &Channel, run: &Run, limbs: &'a mut Vec<Wiring>) -> &'a mut Wiring {
    let side = word_in(&channel.name, SIDES)
        .and_then(Side::of_word)
        .or(side_of_file(run));
    let site = site_in(&channel.name).or(site_in(run.name()));
    let is_muscle = channel.kind == Kind::Emg;
    let has_sensor = |limb: &&Wiring| !limb.sensor.is_empty();
    let is_alone = limbs.iter().filter(has_sensor).count() == 1;
    let fits = |limb: &Wiring| {
        let may_join = is_muscle && is_alone && has_sensor(&limb);
        let side_fits = limb.side == side || may_join && side.is_none();
        let site_fits = limb.site == site || is_muscle && (site.is_none() || limb.site.is_none());
        side_fits && site_fits
    };
    // A muscle of the right tells the side of the only sensor, if that names none.
    let is_sideless =
        |limb: &Wiring| is_muscle && is_alone && limb.side.is_none() && side == Some(Side::Right);
    let index = limbs
        .iter()
        .position(fits)
        .or(limbs.iter().position(is_sideless))
        .unwrap_or(limbs.len());
    if index == limbs.len() {
        limbs.push(Wiring::default());
    }
    let limb = &mut limbs[index];
    limb.side = limb.side.or(side);
    limb.site = limb.site.or(site);
    limb
}

fn put_antagonists_first(muscles: &mut [String]) {
    let is_extensor = |name: &String| word_in(name, EXTENSORS).is_some();
    muscles.sort_by_key(is_extensor);
    if let Some(first) = muscles
        .iter()
        .position(is_extensor)
        .filter(|&first| first > 1)
    {
        muscles[1..=first].rotate_right(1);
    }
}

/// The settings that give roles, by key.
fn roles(settings: &TremorSettings) -> [(&'static str, &Vec<String>); 4] {
    [
        ("right", &settings.right),
        ("left", &settings.left),
        ("right_emg", &settings.right_emg),
        ("left_emg", &settings.left_emg),
    ]
}

pub fn are_given(settings: &TremorSettings) -> bool {
    roles(settings).iter().any(|(_, names)| !names.is_empty())
}

/// Each named channel has to be in some file, and to have one role.
pub fn check(runs: &[Run], settings: &TremorSettings) -> Result<()> {
    let mut taken = Vec::new();
    for (key, names) in roles(settings) {
        if !key.ends_with("_emg") && names.len() > MOST_AXES {
            let problem = format!(
                "names {} channels, and takes at most {MOST_AXES}.",
                names.len()
            );
            return Err(Error::setting(key, problem));
        }
        for name in names {
            let mut found = None;
            for run in runs {
                found = found.or(run.labels().find(name)?.map(|channel| (run.index, channel)));
            }
            let found = found.ok_or_else(|| runs[0].labels().unknown(name))?;
            if taken.contains(&found) {
                return Err(Error::setting(
                    key,
                    format!("names {name}, which has a role already. Give each channel one."),
                ));
            }
            taken.push(found);
        }
    }
    Ok(())
}

/// The limbs that the settings name, as far as this file has their channels.
pub fn given(run: &Run, settings: &TremorSettings) -> Result<Vec<Wiring>> {
    let labels = run.labels();
    let present = |names: &[String]| -> Result<Vec<String>> {
        let mut found = Vec::new();
        for name in names {
            found.extend(
                labels
                    .find(name)?
                    .map(|index| run.channels()[index].name.clone()),
            );
        }
        Ok(found)
    };
    let sides = [
        (Side::Right, &settings.right, &settings.right_emg),
        (Side::Left, &settings.left, &settings.left_emg),
    ];
    let mut limbs = Vec::new();
    for (side, sensor, muscles) in sides {
        let sensor = present(sensor)?;
        let muscles = present(muscles)?;
        if sensor.is_empty() && muscles.is_empty() {
            continue;
        }
        let site = sensor
            .iter()
            .chain(&muscles)
            .find_map(|name| site_in(name))
            .or(site_in(run.name()));
        limbs.push(Wiring {
            side: Some(side),
            side_is_stated: true,
            site,
            sensor,
            muscles,
        });
    }
    Ok(limbs)
}
