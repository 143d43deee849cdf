//! The frames and the command `c` are those of SpikeRecorderSpikerShield_V1_1.ino in BackyardBrains/SpikerShield, and the
//! messages those of the maker's USB communication guide. Names and rates are from `ArduinoSerial.cpp` in Spike-Recorder.

use rolandic_common::Code;

use super::{Board, Cable, values};
use crate::Given;

/// The sketch's timer counts to 198 at 2 MHz.
const SKETCH_HZ: f64 = 2e6 / 199.0;

struct SpikerBox {
    /// The oldest sketches give none.
    name: Option<&'static str>,
    channels: u16,
    rate_hz: f64,
    is_shield: bool,
    is_streaming: bool,
    next_s: f64,
}

impl SpikerBox {
    fn named(name: &'static str, channels: u16, rate_hz: f64) -> Self {
        Self {
            name: Some(name),
            channels,
            rate_hz,
            is_shield: false,
            is_streaming: !name.ends_with("CDC"),
            next_s: 0.0,
        }
    }

    fn shield(name: Option<&'static str>) -> Self {
        Self {
            name,
            is_shield: true,
            ..Self::named("", 1, SKETCH_HZ)
        }
    }
}

impl Board for SpikerBox {
    fn exchange(&mut self, commands: &[u8], now_s: f64) -> Vec<u8> {
        let mut sent = Vec::new();
        while self.next_s <= now_s {
            self.next_s += 1.0 / self.rate_hz;
            if !self.is_streaming {
                continue;
            }
            for channel in 0..self.channels {
                let reading = 612 + channel;
                let flag = if channel == 0 { 0x80 } else { 0 };
                sent.extend([(reading >> 7) as u8 | flag, (reading & 0x7f) as u8]);
            }
        }
        for command in String::from_utf8_lossy(commands).split(';') {
            match (command.trim().split_once(':'), self.name) {
                (Some(("b", _)), Some(name)) => {
                    sent.extend([255, 255, 1, 1, 128, 255]);
                    sent.extend(format!("HWT:{name};").bytes());
                    sent.extend([255, 255, 1, 1, 129, 255]);
                }
                (Some(("start", _)), _) => self.is_streaming = true,
                (Some(("c", count)), _) if self.is_shield => {
                    self.channels = count.parse().expect("it is a number");
                    self.rate_hz = SKETCH_HZ / f64::from(self.channels);
                }
                _ => {}
            }
        }
        sent
    }
}

/// The channels, the rate and the warnings of a box that is calibrated at 1 µV a step.
fn found(board: SpikerBox, given: Given) -> (usize, f64, Vec<Code>) {
    let mut cable = Cable::new("spikerbox", &[given, &[("step_uv", "1")]].concat(), board);
    cable.run(10.0).expect("it connects");
    let status = cable.link.status(cable.now_s);
    let stream = status.stream.expect("it streams");
    assert_eq!(status.lost, 0.0);
    let codes = status.warnings.iter().map(|warning| warning.code);
    (stream.channels.len(), stream.rate_hz, codes.collect())
}

#[test]
fn each_model_gets_the_rate_that_it_really_has() {
    for (name, channels, rate_hz) in [
        ("MUSCUSB1", 1, SKETCH_HZ),
        ("MUSCUSB1", 1, 10_000.0),
        ("NEURONSS", 1, SKETCH_HZ),
        ("HEARTSS", 1, SKETCH_HZ),
        ("HBLEOSB", 1, SKETCH_HZ),
        ("HBSBPRO", 2, 1000.0),
        ("HBSBPRO", 3, 3000.0),
        ("MSBPCDC", 2, 10_000.0),
        ("MSBPCDC", 4, 5000.0),
        ("NSBPCDC", 3, 10_000.0),
        ("NRNSBPRO", 2, 20_000.0),
        ("HUMANSB", 2, 5000.0),
    ] {
        // A clock that is 0.05% slow is still the model's.
        let board = SpikerBox::named(name, channels, rate_hz * 0.9995);
        assert_eq!(
            found(board, &[]),
            (channels.into(), rate_hz, vec![]),
            "{name}"
        );
    }
}

#[test]
fn a_rate_that_is_none_of_the_models_is_used_as_measured_with_a_warning() {
    let (_, rate_hz, codes) = found(SpikerBox::named("HBLEOSB", 1, 8000.0), &[]);
    assert!((rate_hz - 8000.0).abs() < 8.0, "{rate_hz}");
    assert_eq!(codes, [Code::WrongRate]);
}

#[test]
fn a_shield_is_asked_for_its_channels_and_they_share_its_rate() {
    let three = [("channels", "3")];
    let shield = || SpikerBox::shield(Some("MUSCLESS"));
    assert_eq!(found(shield(), &three), (3, SKETCH_HZ / 3.0, vec![]));
    let mut cable = Cable::new("spikerbox", &three, shield());
    cable.run(6.0).unwrap();
    assert!(
        values(&cable.recording(), 2)
            .iter()
            .all(|value| *value == 102.0)
    );

    let deaf = SpikerBox::named("MUSCLESS", 1, SKETCH_HZ);
    assert_eq!(
        found(deaf, &three),
        (1, SKETCH_HZ, vec![Code::UnusedSetting])
    );
}

#[test]
fn a_box_of_an_unknown_name_or_of_none_works_once_the_user_names_its_model() {
    for (name, code) in [
        (Some("NEWBOX"), Code::UnknownModel),
        (None, Code::WrongDevice),
    ] {
        let mut cable = Cable::new("spikerbox", &[], SpikerBox::shield(name));
        let refusal = cable.run(10.0).unwrap_err();
        assert_eq!(refusal.code, code);
        assert!(refusal.message.contains("\"Model\""));
        let given = [("model", "Muscle SpikerShield"), ("channels", "2")];
        assert_eq!(
            found(SpikerBox::shield(name), &given),
            (2, SKETCH_HZ / 2.0, vec![Code::UnknownModel])
        );
    }
}
