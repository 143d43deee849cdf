//! Which channels hold the gaze and its target.

use rolandic_common::labels::{bare, plain};
use rolandic_common::text::listed;
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Channel, Kind};

use super::EyeSettings;
use crate::derivation::Derivation;
use crate::log::Log;
use crate::naming::words;
use crate::pipeline::Run;

/// The words for the horizontal and for the vertical axis.
const AXIS_WORDS: [&[&str]; 2] = [
    &[
        "x",
        "h",
        "hor",
        "horiz",
        "horizontal",
        "heog",
        "eogh",
        "azimuth",
    ],
    &[
        "y",
        "v",
        "ver",
        "vert",
        "vertical",
        "veog",
        "eogv",
        "elevation",
    ],
];
const GAZE_WORDS: [&str; 3] = ["gaze", "eye", "eyes"];
const TARGET_WORDS: [&str; 3] = ["target", "stimulus", "dot"];
/// What a tracker exports beside the position.
const OTHER_WORDS: [&str; 7] = [
    "velocity",
    "vel",
    "speed",
    "acceleration",
    "pupil",
    "origin",
    "valid",
];
/// Electrodes beside the right and the left eye, and above and below one, by their usual names.
const PAIRS: [[&[&str]; 2]; 2] = [
    [
        &[
            "roc", "e2", "rhz", "lo2", "reog", "eogr", "eogright", "righteog", "heogr",
        ],
        &[
            "loc", "e1", "lhz", "lo1", "leog", "eogl", "eogleft", "lefteog", "heogl",
        ],
    ],
    [
        &["veogu", "so1", "fp1", "fpz", "mipf"],
        &["veogl", "io", "io1", "lle"],
    ],
];

/// The degrees in one unit of the channel, if that is an angle.
pub fn degrees_in_unit(channel: &Channel) -> Option<f64> {
    let is_degrees = |word: &str| ["deg", "degree", "degrees", "°", "dva"].contains(&word);
    let unit = plain(&channel.unit);
    let is_named_so =
        channel.name.contains('°') || words(&channel.name).iter().any(|word| is_degrees(word));
    if is_degrees(&unit) || unit.is_empty() && is_named_so {
        return Some(1.0);
    }
    (unit == "rad").then_some(1f64.to_degrees())
}

fn has_word(channel: &Channel, wanted: &[&str]) -> bool {
    words(&channel.name)
        .iter()
        .any(|word| wanted.contains(&word.as_str()))
}

/// The first channel that is named as the target's position on each axis.
pub fn target_by_name(channels: &[Channel]) -> [Option<usize>; 2] {
    let is_target =
        |channel: &Channel| has_word(channel, &TARGET_WORDS) && !has_word(channel, &OTHER_WORDS);
    let [horizontal, vertical] = AXIS_WORDS.map(|axis| {
        channels
            .iter()
            .position(|channel| is_target(channel) && has_word(channel, axis))
    });
    let is_plain_target = |channel: &Channel| {
        is_target(channel)
            && degrees_in_unit(channel).is_some()
            && !has_word(channel, AXIS_WORDS[1])
    };
    [
        horizontal.or(channels.iter().position(is_plain_target)),
        vertical,
    ]
}

/// For each axis, the active channel and perhaps a reference.
pub fn by_name(channels: &[Channel]) -> [Option<(usize, Option<usize>)>; 2] {
    let is_gaze = |channel: &Channel| {
        let is_of_eyes = channel.kind == Kind::Eog || has_word(channel, &GAZE_WORDS);
        // The angles of a motion sensor are in degrees too.
        let is_bare_angle =
            degrees_in_unit(channel).is_some() && !has_word(channel, &["angle", "angles"]);
        (is_of_eyes || is_bare_angle)
            && !has_word(channel, &TARGET_WORDS)
            && !has_word(channel, &OTHER_WORDS)
    };
    let electrode = |names: &[&str]| {
        channels.iter().position(|channel| {
            names.contains(&bare(&channel.name).as_str())
                || names.contains(&words(&channel.name).concat().as_str())
        })
    };
    std::array::from_fn(|axis| {
        let [active, reference] = PAIRS[axis].map(electrode);
        // On a large net, E1 and E2 are scalp electrodes.
        let is_net = electrode(&["e3"]).is_some();
        let pair = active.zip(reference).filter(|_| !is_net);
        let named = channels
            .iter()
            .position(|channel| is_gaze(channel) && has_word(channel, AXIS_WORDS[axis]))
            .filter(|&index| {
                pair.is_none_or(|(active, reference)| index != active && index != reference)
            });
        let paired = pair.map(|(active, reference)| (active, Some(reference)));
        named.map(|index| (index, None)).or(paired)
    })
}

/// The horizontal and the vertical signal, of which at least one is there and usable.
pub fn choose(
    run: &Run,
    has_target: bool,
    settings: &EyeSettings,
    log: &mut Log,
) -> Result<[Option<Derivation>; 2]> {
    let given = [&settings.horizontal, &settings.vertical];
    let mut chosen = [None, None];
    if given.iter().all(|name| name.is_empty()) {
        chosen = by_name(run.channels())
            .map(|found| found.map(|(active, reference)| Derivation::new(run, active, reference)));
        if chosen == [None, None] {
            chosen = guess(run, has_target);
        }
    }
    for (axis, name) in given
        .into_iter()
        .enumerate()
        .filter(|(_, name)| !name.is_empty())
    {
        chosen[axis] = Some(Derivation::named(run, name)?);
    }
    for axis in &mut chosen {
        if let Some(derivation) = axis
            && !derivation.is_usable(run, log)?
        {
            *axis = None;
        }
    }
    if chosen == [None, None] {
        let message = format!(
            "{} has no usable channel that is named as EOG or gaze. Under \"Horizontal\" and \"Vertical\", choose among {}.",
            run.name(),
            listed(run.channels().iter().map(|channel| &channel.name))
        );
        return Err(Error::new(Code::NoEog, message));
    }
    Ok(chosen)
}

/// Whether the channels are EOG whose names give no direction.
pub fn is_guessed(run: &Run, settings: &EyeSettings) -> bool {
    settings.horizontal.is_empty()
        && settings.vertical.is_empty()
        && by_name(run.channels()) == [None, None]
}

/// A lone channel is usually there for the blinks, unless a target moves.
fn guess(run: &Run, has_target: bool) -> [Option<Derivation>; 2] {
    let eog = run.of_kind(Kind::Eog);
    let indices = match eog[..] {
        [only] if !has_target => [None, Some(only)],
        _ => [eog.first().copied(), eog.get(1).copied()],
    };
    indices.map(|index| index.map(|index| Derivation::new(run, index, None)))
}
