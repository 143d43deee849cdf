//! The packets are those of `updateChannelData` and `sendChannelDataSerial` in OpenBCI/OpenBCI_Cyton_Library, after the
//! radio has put A0 in the place of their first byte. The wiring is that of OpenBCI's EEG set-up guide.

use std::f64::consts::TAU;

use rolandic_common::{Code, Progress};

use super::{Board, Cable, values};

const LETTERS: &[u8] = b"12345678QWERTYUI";

#[derive(Clone, Copy)]
struct Input {
    gain: f64,
    is_on_srb2: bool,
    has_current: bool,
}

const DEFAULT: Input = Input {
    gain: 24.0,
    is_on_srb2: true,
    has_current: false,
};

struct Cyton {
    has_daisy: bool,
    inputs: [Input; 16],
    /// Against the ear, by time. Its electrodes are on the N pins, and the ear's is on SRB2.
    scalp_uv: fn(f64) -> f64,
    d11: fn(f64) -> bool,
    /// The radio loses this command, from the moment at which it is set.
    unheard: &'static [u8],
    /// While it streams.
    counter: Option<u8>,
    ticks: u32,
    before_uv: [f64; 16],
    most_currents: usize,
}

impl Cyton {
    fn new(has_daisy: bool) -> Self {
        Self {
            has_daisy,
            inputs: [DEFAULT; 16],
            scalp_uv: |time_s| 20.0 * (TAU * 10.0 * time_s).sin(),
            d11: |_| false,
            unheard: b"",
            counter: None,
            ticks: 0,
            before_uv: [0.0; 16],
            most_currents: 0,
        }
    }

    fn currents(&self) -> usize {
        self.inputs.iter().filter(|input| input.has_current).count()
    }

    /// The ADS1299 converts P less N. A P pin that is not on SRB2 is taken to lie at the ear's potential too.
    fn converted_uv(&self, input: usize, time_s: f64) -> f64 {
        let mut n_uv = (self.scalp_uv)(time_s);
        if self.inputs[input].has_current {
            let ohms = 2200.0 + 3000.0 * (input + 1) as f64;
            n_uv += 0.006 * ohms * (TAU * 31.25 * time_s).sin();
        }
        -n_uv
    }

    fn packet(&mut self, counter: u8, time_s: f64) -> Vec<u8> {
        let now_uv: [f64; 16] = std::array::from_fn(|input| self.converted_uv(input, time_s));
        let is_daisys = self.has_daisy && counter.is_multiple_of(2);
        let mut packet = vec![0xa0, counter];
        for input in if is_daisys { 8..16 } else { 0..8 } {
            let mut uv = now_uv[input];
            if self.has_daisy {
                uv = uv.midpoint(self.before_uv[input]);
            }
            let count = (uv * self.inputs[input].gain * 8_388_607.0 / 4.5e6).round() as i32;
            packet.extend([(count >> 16) as u8, (count >> 8) as u8, count as u8]);
        }
        self.before_uv = now_uv;
        let words: [u16; 3] = [u16::from((self.d11)(time_s)) << 8, 0, 0];
        packet.extend(words.into_iter().flat_map(u16::to_be_bytes));
        packet.push(0xc1);
        packet
    }

    fn obey(&mut self, command: &[u8]) -> String {
        let input = |letter| {
            LETTERS
                .iter()
                .position(|own| own == letter)
                .expect("it is an input")
        };
        match command {
            b"b" => self.counter = Some(0),
            b"s" => self.counter = None,
            b"v" => {
                self.inputs = [DEFAULT; 16];
                let daisy = if self.has_daisy {
                    "On Daisy ADS1299 Device ID: 0x3E\n"
                } else {
                    ""
                };
                return format!(
                    "OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\n{daisy}LIS3DH Device ID: 0x33\nFirmware: v3.1.2\n$$$"
                );
            }
            [b'x', letter, b'0', gain, b'0', _, srb2, b'0', b'X'] => {
                let at = input(letter);
                self.inputs[at].gain =
                    [1.0, 2.0, 4.0, 6.0, 8.0, 12.0, 24.0][usize::from(gain - b'0')];
                self.inputs[at].is_on_srb2 = *srb2 == b'1';
                return format!("Success: Channel set for {}$$$", at + 1);
            }
            [b'z', letter, b'0', on, b'Z'] => {
                let at = input(letter);
                self.inputs[at].has_current = *on == b'1';
                self.most_currents = self.most_currents.max(self.currents());
                return format!("Success: Lead off set for {}$$$", at + 1);
            }
            b"C" => return "16$$$".into(),
            b"/0" => return "Success: default$$$".into(),
            b"/3" => return "Success: digital$$$".into(),
            b">" => return "Time stamp OFF$$$".into(),
            other => panic!("{other:?} is no command"),
        }
        String::new()
    }
}

impl Board for Cyton {
    fn exchange(&mut self, command: &[u8], now_s: f64) -> Vec<u8> {
        let mut sent = Vec::new();
        while f64::from(self.ticks) / 250.0 <= now_s {
            if let Some(counter) = self.counter {
                sent.extend(self.packet(counter, f64::from(self.ticks) / 250.0));
                self.counter = Some(counter.wrapping_add(1));
            }
            self.ticks += 1;
        }
        if !command.is_empty() && command != self.unheard {
            let reply = self.obey(command);
            if self.counter.is_none() {
                sent.extend(reply.bytes());
            }
        }
        sent
    }
}

const BOARDS: [(&str, bool); 2] = [("cyton", false), ("cyton-daisy", true)];

/// Pulses of 5 ms from the third second on. Their spacing brings them to every phase of a pair of packets.
const PULSES_EVERY_S: f64 = 0.8013;

fn since_pulse_s(time_s: f64) -> f64 {
    let pulses = ((time_s - 3.0) / PULSES_EVERY_S).floor().clamp(0.0, 199.0);
    time_s - 3.0 - pulses * PULSES_EVERY_S
}

#[test]
fn all_200_pulses_of_5_ms_are_found_and_a_p300_after_them_is_positive_and_on_time() {
    for (kind, has_daisy) in BOARDS {
        let board = Cyton {
            d11: |time_s| (0.0..0.005).contains(&since_pulse_s(time_s)),
            scalp_uv: |time_s| {
                15.0 * (-0.5 * ((since_pulse_s(time_s) - 0.34) / 0.036).powi(2)).exp()
            },
            ..Cyton::new(has_daisy)
        };
        let mut cable = Cable::new(kind, &[("extras", "triggers")], board);
        cable.run(165.0).unwrap();
        assert!(cable.board.inputs.iter().all(|input| input.is_on_srb2));
        let recording = cable.recording();
        let events = &recording.events(Progress::silent()).unwrap().list;
        assert_eq!(events.len(), 200, "{kind}");

        let clock = &recording.channels()[0].clock;
        let eeg = values(&recording, 2);
        let mut average = vec![0.0; (0.7 * clock.rate_hz) as usize];
        for event in events {
            let first = clock.nearest(event.onset_s).unwrap().1 as usize;
            for (sum, value) in average.iter_mut().zip(&eeg[first..]) {
                *sum += value / 200.0;
            }
        }
        let peaks = average.iter().enumerate();
        let (at, peak_uv) = peaks
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
            .unwrap();
        assert!((peak_uv - 15.0).abs() < 0.3, "{kind}: {peak_uv} µV");
        assert!(
            (at as f64 - 0.34 * clock.rate_hz).abs() <= 1.0,
            "{kind}: sample {at}"
        );
    }
}

#[test]
fn a_bipolar_input_is_its_p_pin_less_its_n_pin() {
    let board = Cyton {
        scalp_uv: |_| 100.0,
        ..Cyton::new(false)
    };
    let mut cable = Cable::new("cyton", &[("inputs", "bipolar")], board);
    cable.run(3.0).unwrap();
    assert!(!cable.board.inputs[0].is_on_srb2);
    assert_eq!(values(&cable.recording(), 0)[10].round(), -100.0);
}

#[test]
fn impedances_are_measured_one_at_a_time_and_no_sample_holds_the_current() {
    for (kind, has_daisy) in BOARDS {
        let mut cable = Cable::new(kind, &[], Cyton::new(has_daisy));
        cable.run(3.0).unwrap();
        cable.link.test_electrodes();
        while cable.link.status(cable.now_s).is_testing {
            assert!(cable.link.drain(0, 0.0, true).is_empty());
            cable.run(0.1).unwrap();
        }
        cable.run(3.0).unwrap();
        assert_eq!((cable.board.most_currents, cable.board.currents()), (1, 0));
        assert!(
            cable
                .board
                .inputs
                .iter()
                .all(|input| input.is_on_srb2 && input.gain == 24.0)
        );

        let status = cable.link.status(cable.now_s);
        let impedances = status.impedances.unwrap();
        assert_eq!((impedances.len(), status.gaps), (status.quality.len(), 0));
        let recording = cable.recording();
        for (input, impedance) in impedances.iter().enumerate() {
            let truth = 3.0 * (input + 1) as f64;
            let kilohms: f64 = impedance.words.trim_end_matches(" kΩ").parse().unwrap();
            assert!(
                (kilohms - truth).abs() < 0.2,
                "{kind}: {kilohms} for {truth}"
            );
            assert_eq!(impedance.is_good, truth < 20.0);
            assert!(values(&recording, input).iter().all(|uv| uv.abs() < 20.1));
        }
    }
}

#[test]
fn a_test_current_that_may_still_be_on_ends_the_link_and_resets_the_board() {
    let mut cable = Cable::new("cyton", &[], Cyton::new(false));
    cable.run(3.0).unwrap();
    cable.board.unheard = b"z800Z";
    cable.link.test_electrodes();
    assert_eq!(cable.run(30.0).unwrap_err().code, Code::WrongDevice);
    assert!(cable.link.drain(0, 0.0, true).is_empty());
    assert_eq!(cable.board.currents(), 1);
    for command in cable.link.recorder().farewell() {
        cable.board.obey(&[*command]);
    }
    assert_eq!(cable.board.currents(), 0);
}
