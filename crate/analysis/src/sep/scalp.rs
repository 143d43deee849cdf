//! The scalp channels over which consistency is measured.

use rolandic_common::text::{number, quoted};
use rolandic_common::{Error, Result};
use rolandic_recording::table::cells_of;
use rolandic_recording::{Channel, File, Kind, ReadSettings};

use super::electrodes::{Site, site};
use crate::pipeline::Run;

fn is_scalp(channel: &Channel) -> bool {
    channel.kind == Kind::Eeg && site(&channel.name, channel.kind) == Site::Scalp
}

/// One flag for each channel of the recording, from the list `channels`, else the kinds, and then the mask.
pub fn chosen(run: &Run, channels: &[String], mask: Option<&File>) -> Result<Vec<bool>> {
    let labels = run.labels();
    let named = channels
        .iter()
        .map(|name| labels.require(name))
        .collect::<Result<Vec<_>>>()?;
    let mut chosen: Vec<bool> = run.channels().iter().map(is_scalp).collect();
    if let Some(mask) = mask {
        chosen = read_mask(mask, run)?;
    }
    for (index, flag) in chosen.iter_mut().enumerate().filter(|_| !named.is_empty()) {
        *flag = named.contains(&index) && (*flag || mask.is_none());
    }
    Ok(chosen)
}

/// The paper's row of ones and zeros in the order of the channels, or a name and a flag on each line.
fn read_mask(file: &File, run: &Run) -> Result<Vec<bool>> {
    let (rows, _) =
        cells_of(file, &ReadSettings::default()).map_err(|error| error.about(file.name()))?;
    let (labels, count) = (run.labels(), run.channels().len());
    let (mut in_order, mut by_name) = (Vec::new(), vec![None; count]);
    for (line_number, cells) in &rows {
        let cells: Vec<&str> = cells
            .iter()
            .map(String::as_str)
            .filter(|cell| !cell.is_empty())
            .collect();
        let flag = |cell: &&str| {
            number(cell)
                .filter(|value| [0.0, 1.0].contains(value))
                .map(|value| value == 1.0)
        };
        if let Some(flags) = cells.iter().map(flag).collect::<Option<Vec<bool>>>() {
            in_order.extend(flags);
            continue;
        }
        let (flags, words): (Vec<&str>, Vec<&str>) =
            cells.iter().partition(|cell| flag(cell).is_some());
        // Spaces may have split a name, and other columns may hold notes.
        let name = words.join(" ");
        let channel = [name.as_str()]
            .iter()
            .chain(&words)
            .find_map(|word| labels.find(word).ok().flatten());
        if let Some(flag) = flags.last().and_then(flag) {
            let channel = channel.map_or_else(|| labels.require(&name), Ok);
            by_name[channel.map_err(|error| error.about(file.name()))?] = Some(flag);
        } else if (channel.is_some() && words.len() <= 2)
            || !in_order.is_empty()
            || by_name.iter().any(Option::is_some)
        {
            return Err(Error::damaged(format!(
                "Line {line_number} of {} is {}, but a mask holds only 1 and 0. Correct it.",
                file.name(),
                quoted(&cells.join(" "))
            )));
        }
    }
    if in_order.is_empty() && by_name.iter().any(Option::is_some) {
        return Ok(by_name
            .iter()
            .zip(run.channels())
            .map(|(flag, channel)| flag.unwrap_or(is_scalp(channel)))
            .collect());
    }
    if in_order.len() != count {
        return Err(Error::setting(
            "mask",
            format!(
                "has {} flags in {} for {count} channels. Give one for each.",
                in_order.len(),
                file.name()
            ),
        ));
    }
    Ok(in_order)
}
