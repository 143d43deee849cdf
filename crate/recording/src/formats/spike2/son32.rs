//! The 32-bit file, versions 1 to 9: a table of channels, each with a chain of blocks.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

use rolandic_common::text::decode;
use rolandic_common::{Error, Progress, Result};

use super::{Found, MARKER, Run, Slot, check_tick};
use crate::formats::fields::Fields;
use crate::{Events, File};

const HEADER: u64 = 512;
const SLOT: usize = 140;
const BLOCK_HEAD: u64 = 20;

/// A length byte, and that many characters.
fn string(field: &[u8]) -> String {
    decode(&field[1..][..usize::from(field[0]).min(field.len() - 1)])
        .trim_matches([' ', '\0'])
        .to_owned()
}

pub fn read(file: &File, progress: Progress) -> Result<Found> {
    let header = file.read(0..HEADER)?;
    let version = header.i16(0);
    if !(1..=9).contains(&version) || header.u16(38) != 0 {
        return Err(Error::unsupported(
            "It is a Spike2 file of a version after 9, or from an old Macintosh. Export it again from Spike2.",
        ));
    }
    let tick_s =
        check_tick(f64::from(header.u16(20)) * if version < 6 { 1e-6 } else { header.f64(44) })?;
    let table = file.read(HEADER..HEADER + SLOT as u64 * u64::from(header.u16(30)))?;
    let place = |stored: i32| {
        u64::try_from(stored)
            .ok()
            .map(|stored| stored * if version == 9 { 512 } else { 1 })
    };

    let (mut slots, mut item_bytes, mut next) = (Vec::new(), Vec::new(), BinaryHeap::new());
    for (index, entry) in table
        .chunks_exact(SLOT)
        .enumerate()
        .filter(|(_, entry)| (1..=9).contains(&entry[122]))
    {
        let slot = Slot {
            number: index + 1,
            kind: entry[122],
            title: string(&entry[108..118]),
            unit: string(&entry[132..138]),
            interval: if version < 6 {
                i64::from(entry.u16(138)) * i64::from(header.u16(22))
            } else {
                entry.i32(102).into()
            },
            scale: entry.f32(124),
            offset: entry.f32(128),
            high: entry[124] == 0,
            ..Slot::default()
        };
        let marker =
            (8 + u64::from(entry.u16(16))).next_multiple_of(if header[60] == 0 { 1 } else { 4 });
        item_bytes.push(
            slot.encoding()
                .map_or(if slot.kind < MARKER { 4 } else { marker }, |encoding| {
                    encoding.bytes()
                }),
        );
        next.extend(place(entry.i32(6)).map(|position| Reverse((position, slots.len()))));
        slots.push(slot);
    }

    // The chains are followed together and in the order of the file, which is then read once.
    let (mut events, mut seen, mut window) = (Events::default(), HashSet::new(), file.window());
    while let Some(Reverse((position, index))) = next.pop() {
        progress.report(position.min(file.size()), file.size())?;
        let (slot, size) = (&mut slots[index], item_bytes[index]);
        let is_own = |head: &&[u8]| usize::from(head[16]) == slot.number % 256;
        let Some(head) = window
            .get(position, BLOCK_HEAD)?
            .filter(is_own)
            .filter(|_| seen.insert(position))
        else {
            slot.broken = true;
            continue;
        };
        let (following, tick, announced) = (
            place(head.i32(4)),
            head.i32(8).into(),
            u64::from(head.u16(18)),
        );
        let start = position + BLOCK_HEAD;
        let count = announced.min((file.size() - start) / size);
        slot.broken |= count < announced;
        if slot.encoding().is_some() {
            slot.runs.extend((count > 0).then_some(Run {
                tick,
                position: start,
                samples: count,
            }));
        } else {
            for item in window
                .get(start, count * size)?
                .unwrap_or_default()
                .chunks_exact(size as usize)
            {
                let label = slot.label(
                    item.get(4).copied().unwrap_or(0),
                    item.get(8..).unwrap_or_default(),
                );
                events.push(f64::from(item.i32(0)) * tick_s, 0.0, label)?;
            }
        }
        next.extend(following.map(|position| Reverse((position, index))));
    }
    Ok(Found {
        tick_s,
        slots,
        events,
    })
}
