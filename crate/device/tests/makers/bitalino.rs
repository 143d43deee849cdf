//! The layout is that of `timer1TickLive` in live.c and `sendFrameCRC` in uart.c, of BITalinoWorld/firmware-bitalino-revolution.

use rolandic_device::Piece;

use crate::{decoded, recorder};

/// The firmware checks a nibble at a time, by a table.
const CHECKS: [u8; 16] = [0, 3, 6, 5, 12, 15, 10, 9, 11, 8, 13, 14, 7, 4, 1, 2];
/// Each channel's byte in a frame of eight, and its shift in the little-endian word that begins there.
const PLACES: [(usize, u32); 6] = [(5, 2), (4, 0), (2, 6), (1, 4), (0, 6), (0, 0)];
/// With 1 to 6 channels, the frame is sent from this byte.
const FIRST_SENT: [usize; 6] = [5, 4, 2, 1, 0, 0];

fn frame(sequence: u8, is_i1_high: bool, readings: &[u16]) -> Vec<u8> {
    let mut frame = [0; 8];
    frame[6] = if is_i1_high { 0x80 } else { 0 };
    for (channel, (&reading, (at, shift))) in readings.iter().zip(PLACES).enumerate() {
        let kept = if channel < 4 { reading } else { reading >> 4 };
        let [low, high] = (kept << shift).to_le_bytes();
        frame[at] |= low;
        frame[at + 1] |= high;
    }
    let first = FIRST_SENT[readings.len() - 1];
    let nibbles = frame[first..7]
        .iter()
        .flat_map(|byte| [byte >> 4, byte & 15]);
    let check = nibbles
        .chain([sequence, 0])
        .fold(0, |check: u8, nibble| CHECKS[usize::from(check)] ^ nibble);
    frame[7] = sequence << 4 | check;
    frame[first..].into()
}

#[test]
fn the_firmwares_frames_give_their_readings_their_edge_and_their_loss() {
    let readings = [700, 1023, 1, 341, 0x2a5, 0x15a];
    let stored = [700.0, 1023.0, 1.0, 341.0, 42.0, 21.0];
    for count in 1..=6 {
        let mut given = ["a1", "a2", "a3", "a4", "a5", "a6"].map(|key| (key, "none"));
        given[..count].iter_mut().for_each(|input| input.1 = "raw");
        let sent = (0..20).filter(|index| ![10, 11].contains(index));
        let bytes: Vec<u8> = sent
            .flat_map(|index| frame(index % 16, index >= 5, &readings[..count]))
            .collect();

        let mut expected = vec![Piece::Frame(stored[..count].into()); 18];
        expected.insert(10, Piece::Lost(2));
        expected.insert(5, Piece::Event("I1 high".into()));
        let pieces = decoded(&mut *recorder("bitalino", &given), &bytes, 7);
        assert_eq!(pieces, expected, "{count} channels");
    }
}
