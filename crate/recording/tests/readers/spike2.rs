use crate::{Files, events, open, samples, truth, warnings};

/// A kind, a title, the ticks between samples, and blocks of a first tick, a count and the items' bytes.
type Slot = (u8, &'static str, i32, Vec<(i32, u16, Vec<u8>)>);

pub fn put(bytes: &mut [u8], at: usize, field: &[u8]) {
    bytes[at..at + field.len()].copy_from_slice(field);
}

/// A tick is 10 µs, and a count is 1 µV.
fn build(version: i16, slots: &[Slot]) -> Files {
    let mut bytes = vec![0; (512 + 140 * slots.len()).next_multiple_of(512)];
    put(
        &mut bytes,
        0,
        &[&version.to_le_bytes()[..], b"(C) CED 87"].concat(),
    );
    put(&mut bytes, 20, &[10, 0, 100, 0]);
    put(&mut bytes, 30, &[slots.len() as u8]);
    put(
        &mut bytes,
        44,
        &if version < 6 { 0.0 } else { 1e-6f64 }.to_le_bytes(),
    );
    for (index, (kind, title, interval, blocks)) in slots.iter().enumerate() {
        let slot = 512 + 140 * index;
        put(
            &mut bytes,
            slot + 108,
            &[&[title.len() as u8], title.as_bytes()].concat(),
        );
        put(
            &mut bytes,
            slot + 118,
            &[
                &77f32.to_le_bytes()[..],
                &[*kind, 0],
                &6.5536f32.to_le_bytes(),
            ]
            .concat(),
        );
        put(&mut bytes, slot + 132, b"\x02mV");
        put(&mut bytes, slot + 16, &[if *kind == 8 { 8 } else { 0 }]);
        if version < 6 {
            put(
                &mut bytes,
                slot + 138,
                &((interval / 100) as u16).to_le_bytes(),
            );
        } else {
            put(&mut bytes, slot + 102, &interval.to_le_bytes());
        }
        let mut link = slot + 6;
        for (tick, count, items) in blocks {
            let start = bytes.len().next_multiple_of(512);
            put(
                &mut bytes,
                link,
                &(start as i32 / if version == 9 { 512 } else { 1 }).to_le_bytes(),
            );
            bytes.resize(start + 20, 0);
            put(&mut bytes, start + 8, &tick.to_le_bytes());
            put(
                &mut bytes,
                start + 16,
                &[&[index as u8 + 1, 0][..], &count.to_le_bytes()].concat(),
            );
            bytes.extend(items);
            link = start + 4;
        }
        put(&mut bytes, link, &[255; 4]);
    }
    vec![("test.smr", bytes)]
}

fn block(tick: i32, values: &[f64]) -> (i32, u16, Vec<u8>) {
    (
        tick,
        values.len() as u16,
        values
            .iter()
            .flat_map(|&value| (value as i16).to_le_bytes())
            .collect(),
    )
}

fn wave(title: &'static str, start: i32, values: &[f64], second_block: i32) -> Slot {
    (
        1,
        title,
        10_000,
        vec![
            block(start, &values[..25]),
            block(start + second_block, &values[25..]),
        ],
    )
}

pub fn smr(version: i16) -> Files {
    build(
        version,
        &[
            wave("Cz", 0, &truth(0), 250_000),
            wave("Pz", 15, &truth(1), 250_000),
        ],
    )
}

#[test]
fn each_channel_keeps_its_own_start_and_pauses() {
    let recording = open(&build(
        7,
        &[
            wave("Cz", 0, &truth(0), 900_000),
            wave("Pz", 200_000, &truth(1), 250_000),
        ],
    ));
    let starts = |channel: usize| {
        recording.channels()[channel]
            .clock
            .segments
            .iter()
            .map(|s| s.start_s.round())
            .collect::<Vec<_>>()
    };
    assert_eq!(
        (starts(0), starts(1), warnings(&recording)),
        (vec![0.0, 9.0], vec![2.0], vec!["gaps".into()])
    );
}

#[test]
fn channels_a_fraction_of_a_sample_apart_can_be_combined() {
    let recording = open(&build(
        5,
        &[
            wave("Cz", 0, &truth(0), 250_000),
            wave("Pz", 70, &truth(1)[..39], 250_000),
        ],
    ));
    assert!(recording.channels()[0].shares_clock(&recording.channels()[1]));
    assert!(recording.summary().channels[1].samples == 39 && samples(&recording, 1)[39].is_nan());
}

#[test]
fn every_kind_of_event_gets_a_label() {
    let item = |tick: i32, rest: &[u8]| [&tick.to_le_bytes()[..], rest].concat();
    let slots = [
        (3, "Stim", 0, vec![(0, 1, item(100_000, b""))]),
        (
            4,
            "Gate",
            0,
            vec![(0, 2, [item(200_000, b""), item(300_000, b"")].concat())],
        ),
        (5, "Keyboard", 0, vec![(0, 1, item(400_000, b"r\0\0\0"))]),
        (
            8,
            "Note",
            0,
            vec![(0, 1, item(500_000, b"\0\0\0\0rest\0xxx"))],
        ),
    ];
    let wanted = [
        (1.0, "Stim"),
        (2.0, "Gate/high"),
        (3.0, "Gate/low"),
        (4.0, "Keyboard/r"),
        (5.0, "Note/rest"),
    ];
    assert_eq!(events(&open(&build(6, &slots))), wanted);
}

#[test]
fn a_chain_that_loops_ends_with_a_warning() {
    let mut files = smr(6);
    put(&mut files[0].1, 1536 + 4, &1024i32.to_le_bytes());
    assert_eq!(warnings(&open(&files)), ["cut_off"]);
}

/// The 64-bit format, under the old one's name. A tick is 0.1 s, and a count is 1 µV.
pub fn smrx() -> Files {
    let mut bytes = vec![0; 4096];
    put(&mut bytes, 0, b"S64pl\0\0\x01");
    put(&mut bytes, 32, &0.1f64.to_le_bytes());
    put(
        &mut bytes,
        48,
        &[2048u32, 3072, 2, 272].map(u32::to_le_bytes).concat(),
    );
    let texts = [b"Cz\0\0", b"Pz\0\0", b"mV\0\0"].map(|text| [&[1, 0, 0, 0], &text[..]].concat());
    put(
        &mut bytes,
        3072,
        &[&[8, 0, 0, 0, 3, 0, 0, 0][..], &texts.concat()].concat(),
    );
    for channel in 0..2 {
        let (slot, index) = (2048 + 272 * channel, bytes.len());
        put(
            &mut bytes,
            slot,
            &[index as u64, 39, 1, 0, 2].map(u64::to_le_bytes).concat(),
        );
        put(
            &mut bytes,
            slot + 46,
            &[1, 0, 0, 0, 0, 0, channel as u8 + 1, 0, 0, 0, 3],
        );
        put(&mut bytes, slot + 64, &[1]);
        put(&mut bytes, slot + 80, &6.5536f64.to_le_bytes());
        bytes.resize(index + 4096 + 32, 0);
        put(
            &mut bytes,
            index,
            &[0, 1, 0, 0, 0, 0, 0, 0, channel as u8, 0, 0, 0, 1],
        );
        put(&mut bytes, index + 24, &(index as u64 + 4096).to_le_bytes());
        put(&mut bytes, index + 4096 + 8, &[channel as u8, 0, 0, 0, 1]);
        put(&mut bytes, index + 4096 + 24, &[40]);
        bytes.extend(block(0, &truth(channel)).2);
    }
    vec![("test.smr", bytes)]
}
