//! The decoders on the makers' worked examples, and whole connections to the simulators.

mod makers;

use proptest::prelude::*;
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Progress, Result};
use rolandic_device::{Link, Piece, Recorder, make};
use rolandic_recording::take::{self, Timing};
use rolandic_recording::{File, Recording};
use rolandic_simulate::recorders::{Fault, SIMULATIONS, Simulator};

type Given<'a> = &'a [(&'a str, &'a str)];

fn settings(given: Given) -> Settings {
    given
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect()
}

fn recorder(kind: &str, given: Given) -> Box<dyn Recorder> {
    make(kind, &settings(given))
        .expect("the settings are valid")
        .0
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace()
        .map(|byte| u8::from_str_radix(byte, 16).expect("it is hexadecimal"))
        .collect()
}

fn decoded(recorder: &mut dyn Recorder, bytes: &[u8], chunk: usize) -> Vec<Piece> {
    let mut pieces = Vec::new();
    bytes
        .chunks(chunk)
        .for_each(|chunk| recorder.decode(chunk, &mut pieces));
    pieces
}

/// The first frame, in its channels' units.
fn first_values(mut recorder: Box<dyn Recorder>, bytes: &[u8]) -> Vec<f64> {
    let Some(Piece::Frame(frame)) = decoded(&mut *recorder, bytes, 1).into_iter().next() else {
        panic!("no frame")
    };
    let value = |(&stored, channel): (&f32, take::StreamChannel)| {
        ((f64::from(stored) * channel.gain + channel.offset) * 1000.0).round() / 1000.0
    };
    frame.iter().zip(recorder.channels()).map(value).collect()
}

#[test]
fn the_cytons_example_gives_its_microvolts_and_its_tilt() {
    let packet = |counter| {
        format!(
            "A0 {counter} 00 27 10 FF FF FF 7F FF FF 80 00 00 00 11 7A FF EE 86 00 00 00 00 00 01 00 10 FF F0 1F 40 C0 "
        )
    };
    let values = first_values(
        recorder("cyton", &[("extras", "tilt"), ("inputs", "bipolar")]),
        &hex(&(packet("0A") + &packet("0B"))),
    );
    assert_eq!(
        values,
        [
            223.517,
            -0.022,
            187_500.0,
            -187_500.022,
            100.002,
            -100.002,
            0.0,
            0.022,
            0.002,
            -0.002,
            1.0
        ]
    );
}

#[test]
fn the_bitalinos_examples_give_their_values() {
    let frames = [
        "00 88 50",
        "FF 03 88 5D",
        "40 00 FF 03 88 5F",
        "C0 6B 00 FF 03 88 57",
        "40 C8 6B 00 FF 03 88 5F",
        "7E C8 6B 00 FF 03 88 57",
    ];
    for (last, frame) in frames.into_iter().enumerate() {
        let inputs = ["a1", "a2", "a3", "a4", "a5", "a6"].into_iter().enumerate();
        let given: Vec<_> = inputs
            .map(|(at, key)| (key, if at <= last { "raw" } else { "none" }))
            .collect();
        // The check's last eight bits are linear in the sequence number, which gives the frames that follow.
        let next = |sequence: u8| {
            let (mut frame, change) = (hex(frame), 5 ^ sequence);
            let check = (0..4)
                .filter(|bit| change >> bit & 1 == 1)
                .fold(0, |check, bit| check ^ [0x3, 0x6, 0xc, 0xb][bit]);
            *frame.last_mut().unwrap() ^= change << 4 | check;
            frame
        };
        let values = first_values(
            recorder("bitalino", &given),
            &[hex(frame), next(6), next(7), next(8)].concat(),
        );
        assert_eq!(values, [512.0, 1023.0, 1.0, 700.0, 33.0, 62.0][..=last]);
    }
    let at_700 = |sensor| {
        let channel =
            &recorder("bitalino", &[("a1", sensor), ("calibration", "400,600")]).channels()[0];
        ((700.0 * channel.gain + channel.offset) * 100.0).round() / 100.0
    };
    assert_eq!(
        ["emg", "eeg", "ecg", "accelerometer"].map(at_700),
        [600.46, 15.15, 550.78, 2.0]
    );
}

#[test]
fn the_examples_of_witmotion_spikerbox_and_text_give_their_values() {
    assert_eq!(
        first_values(
            recorder("witmotion", &[]),
            &hex("55 51 00 04 00 FE 00 08 C4 09 7D").repeat(2)
        ),
        [0.5, -0.25, 1.0]
    );
    assert_eq!(
        first_values(
            recorder("text", &[("rate_hz", "100")]),
            &b"512,498,730\r\n".repeat(4)
        ),
        [512.0, 498.0, 730.0]
    );
    let mut human = recorder("spikerbox", &[]);
    human.converse(1, "HWT:HUMANSB;").unwrap();
    let event = hex("FF FF 01 01 80 FF 45 56 4E 54 3A 31 3B FF FF 01 01 81 FF");
    let pieces = decoded(
        &mut *human,
        &[hex("C0 00 46 28").repeat(5), event, hex("84 00 05 3C 84")].concat(),
        3,
    );
    assert_eq!(
        pieces[4..],
        [
            Piece::Frame(vec![8192.0, 9000.0]),
            Piece::Event("Event 1".into()),
            Piece::Frame(vec![512.0, 700.0])
        ]
    );
}

#[test]
fn a_counter_in_the_text_shows_lost_lines() {
    let pieces = decoded(
        &mut *recorder("text", &[("rate_hz", "100"), ("counter", "1")]),
        b"\n1 5\n2 6\n3 7\n7 8\n",
        2,
    );
    assert_eq!(
        pieces[2..],
        [
            Piece::Frame(vec![7.0]),
            Piece::Lost(3),
            Piece::Frame(vec![8.0])
        ]
    );
}

/// A link to a simulator, stepped on a clock of its own.
struct Bench {
    link: Link,
    simulator: Simulator,
    now_s: f64,
    commands: Vec<u8>,
}

impl Bench {
    fn new(kind: &str, simulated: &str, given: Given) -> Self {
        let usual = SIMULATIONS
            .iter()
            .find(|simulation| simulation.kind == kind)
            .expect("it has a simulator")
            .settings;
        let link = Link::new(kind, &settings(&[usual, given].concat()), true)
            .expect("the settings are valid");
        Self {
            link,
            simulator: Simulator::new(simulated).expect("it exists"),
            now_s: 0.0,
            commands: Vec::new(),
        }
    }

    /// The bytes come in bursts, `step_s` apart.
    fn run(&mut self, seconds: f64, step_s: f64) -> Result<()> {
        for _ in 0..(seconds / step_s).round() as usize {
            self.now_s += step_s;
            self.commands = self.link.exchange(
                &self.simulator.exchange(&self.commands, self.now_s),
                self.now_s,
            )?;
        }
        Ok(())
    }

    fn recording(&mut self, more: &[u8]) -> Recording {
        recording_of(&mut self.link, self.now_s, more)
    }
}

fn opened(take: &[u8]) -> Recording {
    let file = File::new("test.take", take.to_vec());
    Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent()).expect("a take opens")
}

/// All that `link` has gathered, and the blocks `more`.
fn recording_of(link: &mut Link, now_s: f64, more: &[u8]) -> Recording {
    let stream = take::stream_block(0, &link.status(now_s).stream.expect("it streams"));
    opened(&[take::SIGNATURE, &stream, &link.drain(0, 0.0, true), more].concat())
}

#[test]
fn only_a_real_cytons_eeg_in_a_take_of_format_1_may_be_inverted_and_it_keeps_its_samples() {
    let first = include_bytes!("../../../tests/stored/cyton-1.take");
    let recording = opened(first);
    assert!(recording.may_be_inverted());
    // It holds a blink as the board sent it: −8,948 counts.
    assert_eq!(
        recording.read(&[0], 125..126).unwrap()[0][0].round(),
        -200.0
    );

    let of = |signature: &[u8], kind: &str, given: Given, simulated: bool| {
        let (recorder, title) = make(kind, &settings(given)).unwrap();
        let stream = take::Stream {
            recorder: title.into(),
            simulated,
            rate_hz: recorder.rate_hz(),
            channels: recorder.channels(),
        };
        let samples = take::samples_block(0, 0.0, &vec![1.0; stream.channels.len()]);
        opened(&[signature, &take::stream_block(0, &stream), &samples].concat()).may_be_inverted()
    };
    let format_1 = &first[..take::SIGNATURE.len()];
    assert!(of(format_1, "cyton-daisy", &[], false));
    assert!(!of(take::SIGNATURE, "cyton", &[], false));
    assert!(!of(format_1, "cyton", &[], true));
    assert!(!of(
        format_1,
        "cyton",
        &[("inputs", "bipolar"), ("extras", "tilt")],
        false
    ));
    assert!(!of(format_1, "bitalino", &[("a1", "eeg")], false));
}

#[test]
fn faults_become_counted_gaps_and_every_other_sample_keeps_its_time() {
    for kind in SIMULATIONS.iter().map(|simulation| simulation.kind) {
        let [mut clean, mut faulty] = [(); 2].map(|()| Bench::new(kind, kind, &[]));
        clean.run(19.0, 0.01).unwrap();
        faulty.run(4.0, 0.01).unwrap();
        let has_counter = faulty.link.recorder().counts_to() > 1;
        for fault in [Fault::Corruption]
            .into_iter()
            .chain(has_counter.then_some(Fault::Loss))
            .chain([Fault::Silence])
        {
            faulty.simulator.suffer(fault);
            faulty.run(5.0, 0.01).unwrap();
        }
        let status = faulty.link.status(faulty.now_s);
        let (clean, faulty) = (clean.recording(&[]), faulty.recording(&[]));
        let (truth, clock) = (&clean.channels()[0].clock, &faulty.channels()[0].clock);
        assert_eq!(
            (truth.segments.len(), status.gaps as usize + 1),
            (1, clock.segments.len()),
            "{kind}"
        );
        assert_eq!(status.gaps, 2 + u32::from(has_counter), "{kind}");
        assert_eq!(
            clock
                .gaps()
                .map(|(start, end)| (end - start) * clock.rate_hz)
                .sum::<f64>()
                .round(),
            status.lost,
            "{kind}"
        );
        for (index, segment) in clock.segments.iter().enumerate() {
            // Only the clock can measure a silence that is longer than the counter, and it is read every 10 ms.
            let is_counted = index < status.gaps as usize || kind.starts_with("cyton");
            let slack = if is_counted {
                0
            } else {
                (0.02 * clock.rate_hz) as u64
            };
            let (found, at) = (
                faulty.read(&[0], segment.stored()).unwrap(),
                truth.nearest(segment.start_s).unwrap().1,
            );
            let fits =
                |first: u64| clean.read(&[0], first..first + 200).unwrap()[0] == found[0][..200];
            assert!(
                (at.saturating_sub(slack)..=at + slack).any(fits),
                "{kind}, segment {index}"
            );
        }
    }
}

#[test]
fn bytes_that_come_late_in_a_burst_make_no_gap() {
    for kind in ["cyton", "bitalino", "witmotion"] {
        let mut bench = Bench::new(kind, kind, &[]);
        for (seconds, step_s) in [
            (4.0, 0.01),
            (2.0, 2.0),
            (1.0, 0.01),
            (8.0, 0.4),
            (1.0, 0.01),
        ] {
            bench.run(seconds, step_s).unwrap();
        }
        assert_eq!(
            bench.recording(&[]).channels()[0].clock.segments.len(),
            1,
            "{kind}"
        );
    }
}

#[test]
fn a_wrong_device_baud_or_rate_and_a_silent_port_are_told_apart() {
    let refusal = |mut bench: Bench| bench.run(15.0, 0.01).unwrap_err().code.name();
    assert_eq!(
        refusal(Bench::new("cyton", "witmotion", &[])),
        "wrong_device"
    );
    assert_eq!(
        refusal(Bench::new("cyton-daisy", "cyton", &[])),
        "wrong_device"
    );
    assert_eq!(
        refusal(Bench::new("text", "bitalino", &[])),
        "silent_device"
    );
    assert_eq!(
        refusal(Bench::new("text", "text", &[("rate_hz", "100")])),
        "wrong_rate"
    );
    assert_eq!(
        refusal(Bench::new("text", "text", &[("rate_hz", "500")])),
        "wrong_rate"
    );
    for kind in SIMULATIONS.iter().map(|simulation| simulation.kind) {
        let mut bench = Bench::new(kind, kind, &[]);
        bench.simulator.suffer(Fault::WrongBaud);
        assert_eq!(refusal(bench), "wrong_device", "{kind}");
    }
}

#[test]
fn the_impedances_are_those_of_the_simulated_electrodes() {
    for kind in ["cyton", "cyton-daisy"] {
        let mut bench = Bench::new(kind, kind, &[("impedance", "on")]);
        bench.run(30.0, 0.01).unwrap();
        let status = bench.link.status(30.0);
        let impedances = status.impedances.unwrap();
        assert_eq!(impedances.len(), status.stream.unwrap().channels.len());
        for (input, quality) in impedances.iter().enumerate() {
            let kilohms: f64 = quality.words.trim_end_matches(" kΩ").parse().unwrap();
            assert!(
                (kilohms - 4.0 - input as f64).abs() < 0.4,
                "{kind}: {}",
                quality.words
            );
        }
    }
}

#[test]
fn a_tone_takes_the_time_of_its_trigger_and_one_without_is_left_out() {
    let mut bench = Bench::new("cyton", "cyton", &[("extras", "triggers")]);
    bench.run(5.0, 0.01).unwrap();
    let tones = [2.0, 9.0]
        .map(|onset_s| take::event_block(Timing::AwaitsTrigger, onset_s, 0.0, "Target"))
        .concat();
    let recording = bench.recording(&tones);
    let events = &recording.events(Progress::silent()).unwrap().list;
    assert!(
        events
            .windows(2)
            .all(|pair| (pair[1].onset_s - pair[0].onset_s - 0.452).abs() < 1e-9)
    );
    assert_eq!(
        events
            .iter()
            .filter(|event| event.label == "Target")
            .count(),
        1
    );
    assert!(
        recording
            .warnings()
            .iter()
            .any(|warning| warning.code == Code::MissingTriggers)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn damaged_bytes_give_the_same_pieces_however_they_are_split(which in 0..SIMULATIONS.len(), chunk in 1..70usize, at in 0..1500usize, junk: Vec<u8>) {
        let simulation = SIMULATIONS[which];
        let mut bench = Bench::new(simulation.kind, simulation.kind, &[]);
        bench.run(3.0, 0.01).unwrap();
        let mut bytes = bench.simulator.exchange(&[], 6.0);
        let [mut whole, mut split, mut clean] = [(); 3].map(|()| recorder(simulation.kind, simulation.settings));
        let last = decoded(&mut *clean, &bytes, 4096).pop();
        bytes.splice(at + 200..at + 207, junk);
        let pieces = decoded(&mut *whole, &bytes, bytes.len());
        prop_assert_eq!(&pieces, &decoded(&mut *split, &bytes, chunk));
        prop_assert_eq!(pieces.last(), last.as_ref());
    }
}
