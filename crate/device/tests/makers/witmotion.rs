//! The packets are those that `WitSerialDataIn` accepts, in wit_c_sdk.c of WITMOTION/WitStandardProtocol_JY901.

use rolandic_device::Piece;

use crate::{decoded, recorder};

/// What a sensor sends as it leaves the factory: acceleration, angular rate, angle and magnetic field.
const FACTORY_TYPES: [u8; 4] = [0x51, 0x52, 0x53, 0x54];

fn packet(kind: u8, sample: i16) -> Vec<u8> {
    let mut packet = vec![0x55, kind];
    packet.extend(
        [sample, -512, 2048, 2500]
            .into_iter()
            .flat_map(i16::to_le_bytes),
    );
    let sum: u32 = packet.iter().copied().map(u32::from).sum();
    packet.push(sum.to_le_bytes()[0]);
    packet
}

/// Ten samples, of which `harm` changes the packets of the fifth and sixth. Gives the samples, with None for a lost one.
fn received(harm: impl Fn(&mut [Vec<u8>])) -> Vec<Option<f32>> {
    let cycles = (0..10).flat_map(|sample| FACTORY_TYPES.map(|kind| packet(kind, sample)));
    let mut packets: Vec<Vec<u8>> = cycles.collect();
    harm(&mut packets[16..24]);
    let pieces = decoded(&mut *recorder("witmotion", &[]), &packets.concat(), 5);
    let samples = pieces.into_iter().flat_map(|piece| match piece {
        Piece::Frame(axes) => vec![Some(axes[0])],
        other => vec![None; other.frames() as usize],
    });
    samples.collect()
}

fn all_but(lost: &[u8]) -> Vec<Option<f32>> {
    let sample = |index: u8| (!lost.contains(&index)).then_some(index.into());
    (0..10).map(sample).collect()
}

fn damage(packets: &mut [Vec<u8>]) {
    packets.iter_mut().for_each(|packet| packet[4] ^= 0x10);
}

#[test]
fn the_loss_of_other_packets_is_no_lost_acceleration() {
    assert_eq!(received(|_| ()), all_but(&[]));
    assert_eq!(received(|packets| damage(&mut packets[1..2])), all_but(&[]));
    assert_eq!(received(|packets| damage(&mut packets[1..4])), all_but(&[]));
    assert_eq!(received(|packets| packets[2].clear()), all_but(&[]));
    // The answer to a read of a register.
    assert_eq!(
        received(|packets| packets[2].extend(packet(0x5f, 0))),
        all_but(&[])
    );
}

#[test]
fn a_lost_acceleration_counts_once_however_many_packets_go_with_it() {
    assert_eq!(received(|packets| damage(&mut packets[..1])), all_but(&[4]));
    assert_eq!(received(|packets| damage(&mut packets[..4])), all_but(&[4]));
    assert_eq!(received(|packets| packets[0].clear()), all_but(&[4]));
    assert_eq!(received(damage), all_but(&[4, 5]));
}
