//! Electrode positions, from their own files to the channels.

mod layouts;

use rolandic_common::labels::Labels;
use rolandic_common::text::{decode, filled_lines, listed, significant};
use rolandic_common::{Code, Error, Result, Warning};
use rolandic_head::Point;
use rolandic_head::electrodes::{Sphere, orient};

use crate::{Channel, File, Kind};

/// Names with positions: right, front and up.
pub(crate) type Positions = Vec<(String, Point)>;

/// The endings of electrode files. One with the recording's own name is used by itself, the earliest in this list.
pub(crate) const ENDINGS: [&str; 8] = ["sfp", "elc", "bvct", "bvef", "ced", "locs", "loc", "elp"];

/// Whether a file that would pass for a table lists electrodes, by its name or its titles.
pub(crate) fn is_file_of_them(file: &File, start: &[u8]) -> bool {
    let titles = filled_lines(&decode(start))
        .next()
        .map(|(_, line)| line.to_lowercase())
        .unwrap_or_default();
    let titles: Vec<&str> = titles
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    let is_titled = matches!(
        titles[..],
        ["name" | "site" | "label" | "electrode", "x", "y", "z", ..] | [_, "theta", "phi", ..]
    );
    is_titled || ENDINGS.contains(&file.extension().as_str())
}

/// Whether `file` lists electrodes.
pub fn holds_electrodes(file: &File) -> bool {
    file.start(4096)
        .is_ok_and(|start| is_file_of_them(file, &start))
}

/// The point at BESA's and BrainVision's angles in degrees: `theta` from the vertex, negative on the left, and `phi`
/// anticlockwise from the line between the ears.
pub(crate) fn from_angles(theta: f64, phi: f64) -> Point {
    let (theta, phi) = (theta.to_radians(), phi.to_radians());
    [
        theta.sin() * phi.cos(),
        theta.sin() * phi.sin(),
        theta.cos(),
    ]
}

/// The unit is told by the size of a head, since files misstate it. Only directions from the centre are used.
pub(crate) fn describe(channels: &[Channel]) -> Option<String> {
    let radius = Sphere::fit(
        &channels
            .iter()
            .filter_map(|channel| channel.position)
            .collect::<Vec<_>>(),
    )?
    .radius;
    let mut units = [("m", 1000.0), ("cm", 10.0), ("mm", 1.0)].into_iter();
    Some(
        match units.find(|(_, factor)| (35.0..140.0).contains(&(radius * factor))) {
            Some((unit, factor)) => format!(
                "in {unit}, on a head of {} mm radius",
                significant(radius * factor, 2)
            ),
            None => "as directions only".into(),
        },
    )
}

/// Replaces the channels' positions with those in `file`, since positions from two sources share no frame.
pub(crate) fn apply(file: &File, channels: &mut [Channel]) -> Result<Vec<Warning>> {
    let mut positions = layouts::read(file)?;
    if positions.is_empty() {
        let message = format!(
            "{} holds no electrode positions. Give a file with a name, x, y and z on each line, or one of .{}.",
            file.name(),
            ENDINGS.join(", .")
        );
        return Err(Error::unsupported(message));
    }
    let turned = orient(&mut positions).map(|axes| {
        let message = format!(
            "By the electrodes' names, {} has {axes}. They were turned to match; check them on a map.",
            file.name()
        );
        Warning::new(Code::ElectrodeAxes, message)
    });
    let names = Labels::channels(positions.iter().map(|(name, _)| name));
    let found = channels
        .iter()
        .map(|channel| Ok(names.find(&channel.name)?.map(|index| positions[index].1)));
    let found = found.collect::<Result<Vec<_>>>()?;
    if found.iter().all(Option::is_none) {
        let names = listed(positions.iter().map(|(name, _)| name));
        let message = format!(
            "None of the electrodes in {} is a channel of this recording: it has {names}.",
            file.name()
        );
        return Err(Error::new(Code::UnknownChannel, message));
    }
    channels
        .iter_mut()
        .zip(found)
        .for_each(|(channel, position)| channel.position = position);
    let missing = listed(
        channels
            .iter()
            .filter(|c| c.kind == Kind::Eeg && c.position.is_none())
            .map(|c| &c.name),
    );
    let message = || {
        format!(
            "{} has no position for {missing}, so maps leave them out.",
            file.name()
        )
    };
    Ok(turned
        .into_iter()
        .chain((!missing.is_empty()).then(|| Warning::new(Code::MissingPositions, message())))
        .collect())
}
