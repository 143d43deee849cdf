//! Files of electrode positions.

use rolandic_common::labels::Labels;
use rolandic_common::text::{filled_lines, listed, number, quoted};
use rolandic_common::{Error, Result, Warning};

use crate::{Channel, File, Kind};

/// Names with positions: right, front and up.
pub(crate) type Positions = Vec<(String, [f64; 3])>;

/// The point at BESA's and BrainVision's angles in degrees: `theta` from the vertex, negative on the left, and `phi`
/// anticlockwise from the line between the ears.
pub(crate) fn from_angles(theta: f64, phi: f64) -> [f64; 3] {
    let (theta, phi) = (theta.to_radians(), phi.to_radians());
    [theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos()]
}

/// An `.sfp` file: a name and three numbers on each line. The name may come last, and titles may come first.
fn read_sfp(file: &File) -> Result<Positions> {
    let text = file.text()?;
    let mut positions = Positions::new();
    for (line_number, line) in filled_lines(&text).filter(|(_, line)| !line.starts_with(['#', '%'])) {
        let by_comma =
            !line.contains([';', '\t']) && line.matches(',').count() == 3 && line.split_whitespace().count() != 4;
        let separates = |c: char| c.is_whitespace() || c == ';' || (by_comma && c == ',');
        let cells = line.split(separates).map(|cell| cell.trim_matches('"').trim_end_matches(','));
        let cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
        let point = |cells: &[&str]| Some([number(cells[0])?, number(cells[1])?, number(cells[2])?]);
        let row = cells.len().checked_sub(3).filter(|&words| words > 0).and_then(|words| {
            let name_first = point(&cells[words..]).map(|point| (cells[..words].join(" "), point));
            name_first.or_else(|| Some((cells[3..].join(" "), point(&cells)?)))
        });
        match row {
            Some(row) => positions.push(row),
            None if cells.is_empty()
                || (positions.is_empty() && cells.iter().filter_map(|cell| number(cell)).count() < 2) => {}
            None => {
                let message = format!(
                    "Line {line_number} of {} is {}, not a name with x, y and z. Correct it.",
                    file.name(),
                    quoted(line)
                );
                return Err(Error::damaged(message));
            }
        }
    }
    if positions.is_empty() {
        let message = format!(
            "{} holds no electrode positions. Give an .sfp file: a name, x, y and z on each line.",
            file.name()
        );
        return Err(Error::unsupported(message));
    }
    Ok(positions)
}

/// Replaces the channels' positions with those in `file`, since positions from two sources share no frame.
pub(crate) fn apply(file: &File, channels: &mut [Channel]) -> Result<Option<Warning>> {
    let positions = read_sfp(file)?;
    let names = Labels::channels(positions.iter().map(|(name, _)| name));
    let found = channels.iter().map(|channel| Ok(names.find(&channel.name)?.map(|index| positions[index].1)));
    let found = found.collect::<Result<Vec<_>>>()?;
    if found.iter().all(Option::is_none) {
        let names = listed(positions.iter().map(|(name, _)| name));
        let message =
            format!("None of the electrodes in {} is a channel of this recording: it has {names}.", file.name());
        return Err(Error::new("unknown_channel", message));
    }
    channels.iter_mut().zip(found).for_each(|(channel, position)| channel.position = position);
    let missing = listed(channels.iter().filter(|c| c.kind == Kind::Eeg && c.position.is_none()).map(|c| &c.name));
    let message = || format!("{} has no position for {missing}, so maps leave them out.", file.name());
    Ok((!missing.is_empty()).then(|| Warning::new("missing_positions", message())))
}
