//! The 64-bit file: a header that may continue in other blocks, and a tree of blocks for each channel.

use std::collections::HashSet;

use rolandic_common::text::decode;
use rolandic_common::{Error, Progress, Result};

use super::{Found, LEVEL, Run, Slot, check_tick};
use crate::formats::fields::Fields;
use crate::{Events, File};

const DATA_BLOCK: u64 = 1 << 16;
const INDEX_BLOCK: u64 = 1 << 12;
const BLOCK_HEAD: usize = 16;
const SLOT: usize = 120;

fn damaged() -> Error {
    Error::damaged(
        "Its table of channels is cut off or damaged. Copy it again, or repair it with CED's S64Fix.",
    )
}

/// The first block, and then each extension without its head.
fn header(file: &File) -> Result<Vec<u8>> {
    let mut header = file.start(DATA_BLOCK)?;
    if header.len() < 2048 || header.u32(996) > 128 {
        return Err(damaged());
    }
    if &header[3..5] != b"pl" {
        return Err(Error::unsupported(
            "It is a 64-bit Spike2 file with unusual block sizes. Export it again from Spike2.",
        ));
    }
    for position in (0..header.u32(996) as usize)
        .map(|index| header.u64(1024 + 8 * index))
        .collect::<Vec<_>>()
    {
        header.extend(&file.read(position..position.saturating_add(DATA_BLOCK))?[BLOCK_HEAD..]);
    }
    Ok(header)
}

/// Each entry is a count of its uses, and text that ends with a zero and is padded to four bytes.
fn strings(table: &[u8]) -> Option<Vec<String>> {
    let (mut strings, mut rest) = (vec![String::new()], table.get(8..)?);
    for _ in 0..table.u32(4) {
        let text = rest.get(4..)?.split(|&byte| byte == 0).next()?;
        strings.push(decode(text).trim().to_owned());
        rest = rest.get(4 + (text.len() + 1).next_multiple_of(4)..)?;
    }
    Some(strings)
}

pub fn read(file: &File, progress: Progress) -> Result<Found> {
    let header = header(file)?;
    let tick_s = check_tick(header.f64(32))?;
    let strings = header
        .get(header.u32(52) as usize..)
        .and_then(strings)
        .ok_or_else(damaged)?;
    let (count, size) = (header.u32(56) as usize, header.u32(60) as usize);
    let table = header
        .get(header.u32(48) as usize..)
        .filter(|table| size >= SLOT && table.len() / size >= count);
    let (mut slots, mut events, mut seen) = (Vec::new(), Events::default(), HashSet::new());
    for (index, entry) in table
        .ok_or_else(damaged)?
        .chunks_exact(size)
        .take(count)
        .enumerate()
    {
        if !(1..=9).contains(&entry[46]) {
            continue;
        }
        let string = |at: usize| {
            strings
                .get(entry.u32(at) as usize)
                .cloned()
                .unwrap_or_default()
        };
        let mut slot = Slot {
            number: index + 1,
            kind: entry[46],
            title: string(52),
            unit: string(56),
            interval: entry.i64(64),
            scale: entry.f64(80),
            offset: entry.f64(88),
            ..Slot::default()
        };
        // A channel that was used before may index more blocks than it now fills.
        let (mut left, mut pending) = (
            entry.u64(16),
            Vec::from_iter(Some((entry.u64(0), true)).filter(|root| root.0 > 0)),
        );
        while let Some((position, is_index)) = pending.pop().filter(|_| left > 0) {
            progress
                .part(index, count)
                .report(entry.u64(16) - left, entry.u64(16))?;
            let length = file.size().saturating_sub(position).min(if is_index {
                INDEX_BLOCK
            } else {
                DATA_BLOCK
            });
            if length < BLOCK_HEAD as u64 || !seen.insert(position) {
                break;
            }
            let block = file.read(position..position + length)?;
            if usize::from(block.u16(8)) != index {
                break;
            } else if is_index {
                let children = block[BLOCK_HEAD..]
                    .chunks_exact(16)
                    .take(block.u32(12) as usize);
                pending.extend(children.rev().map(|pair| (pair.u64(8), block[1] & 7 > 1)));
            } else {
                left -= 1;
                read_block(
                    &mut slot,
                    &block,
                    position,
                    (entry.u32(32) as usize).max(8),
                    tick_s,
                    &mut events,
                )?;
            }
        }
        slot.broken |= left > 0;
        slots.push(slot);
    }
    Ok(Found {
        tick_s,
        slots,
        events,
    })
}

fn read_block(
    slot: &mut Slot,
    block: &[u8],
    position: u64,
    item_bytes: usize,
    tick_s: f64,
    events: &mut Events,
) -> Result<()> {
    let count = block.u32(12) as usize;
    let Some(encoding) = slot.encoding() else {
        let items = block[BLOCK_HEAD..].chunks_exact(item_bytes);
        slot.broken |= items.len() < count;
        for item in items.take(count) {
            let code = item.get(8).copied().unwrap_or(0);
            // Here a level says which way it goes.
            slot.high = slot.kind == LEVEL && code == 0;
            events.push(
                item.i64(0) as f64 * tick_s,
                0.0,
                slot.label(code, item.get(16..).unwrap_or_default()),
            )?;
        }
        return Ok(());
    };
    let mut at = BLOCK_HEAD;
    for _ in 0..count {
        let Some(room) = block.len().checked_sub(at + 16) else {
            slot.broken = true;
            break;
        };
        let announced = u64::from(block.u32(at + 8));
        let samples = announced.min(room as u64 / encoding.bytes());
        slot.broken |= samples < announced;
        slot.runs.extend((samples > 0).then_some(Run {
            tick: block.i64(at),
            position: position + at as u64 + 16,
            samples,
        }));
        at += 16 + (samples * encoding.bytes()).next_multiple_of(8) as usize;
    }
    Ok(())
}
