//! Nihon Kohden, Persyst and ANT.

use rolandic_common::Code;
use rolandic_recording::Layout;

use crate::spike2::put;
use crate::{Files, events, interleaved, joined, open, refusal, samples, truth, warnings};

/// Blocks of 2 s, each with the second at which it begins. The channel's scale cannot give whole microvolts exactly.
pub fn nihon(seconds: [u8; 2]) -> Files {
    let mut bytes = vec![0; 0x1800];
    put(&mut bytes, 0, b"EEG-1100C V01.00");
    put(&mut bytes, 0x91, &[1, 0, 4]);
    put(&mut bytes, 0x411, &[2]);
    put(&mut bytes, 0x17fe, &[1]);
    for (block, values) in interleaved().chunks(40).enumerate() {
        let start = bytes.len();
        put(
            &mut bytes,
            0x412 + 20 * block,
            &(start as u32).to_le_bytes(),
        );
        bytes.resize(start + 0x27 + 20, 0);
        put(
            &mut bytes,
            start + 0x14,
            &[0x20, 0x02, 0x01, 0x10, 0x00, seconds[block], 10, 0xc0, 20],
        );
        put(
            &mut bytes,
            start + 0x26,
            &[2, 17, 0, 0, 0, 0, 0, 0, 0, 0, 0, 30],
        );
        let counts = values
            .chunks(2)
            .flat_map(|pair| [pair[0], pair[1], 0.0])
            .map(|uv| (32_768.0 + uv * 10.24).round() as u16);
        bytes.extend(counts.flat_map(u16::to_le_bytes));
    }
    let mut log = vec![0; 0x500];
    put(&mut log, 0x91, &[1, 0, 4]);
    put(&mut log, 0x412, b"\x01\0Eyes open");
    put(&mut log, 0x414 + 20, b"000003");
    vec![
        ("test.eeg", bytes),
        ("test.21E", b"[ELECTRODE]\r\n0030=Pz\r\n".into()),
        ("test.LOG", log),
    ]
}

fn persyst_with(rest: &str) -> Files {
    let layout = format!(
        "[FileInfo]\nFile=C:\\eeg\\test.dat\nFileType=Interleaved\nSamplingRate=10\nHeaderLength=0\nCalibration=0.5\nWaveformCount=2\nDataType=0\n[ChannelMap]\nPz=2\nCz=1\n{rest}"
    );
    vec![
        ("test.lay", layout.into()),
        (
            "test.dat",
            interleaved()
                .into_iter()
                .flat_map(|uv| (2 * uv as i16).to_le_bytes())
                .collect(),
        ),
    ]
}

pub fn persyst() -> Files {
    persyst_with("[Comments]\n1.5,0,0,100,Go\n[SampleTimes]\n0=100\n")
}

pub fn eeprobe() -> Files {
    let mut bytes = vec![0; 70];
    put(&mut bytes, 0, &[38, 0, 16, 0, 2, 0, 40, 0, 50, 0, 5, 0]);
    put(
        &mut bytes,
        12,
        &[(-100f32).to_le_bytes(), 100f32.to_le_bytes()].concat(),
    );
    for (channel, name) in [b"Cz", b"Pz"].into_iter().enumerate() {
        let start = bytes.len() as u32;
        put(&mut bytes, 38 + 16 * channel, name);
        put(&mut bytes, 48 + 16 * channel, &start.to_le_bytes());
        bytes.extend(
            truth(channel)
                .into_iter()
                .chain([9.0; 40])
                .flat_map(|value| (value as f32).to_le_bytes()),
        );
    }
    vec![("test.avr", bytes)]
}

pub fn msr(apart: bool) -> Files {
    let millivolts: Vec<f64> = [truth(0), truth(1)]
        .concat()
        .into_iter()
        .map(|uv| uv / 1000.0)
        .collect();
    let values = if apart {
        "test.msm".into()
    } else {
        millivolts
            .chunks(40)
            .map(|row| joined(row, " ") + "\n")
            .collect::<String>()
    };
    let text = format!(
        "# ASA\nNumberPositions= 2\nUnitTime\ts\nUnitMeas\tmV\nNumberTimesteps= 40\nTimesteps\n-0.1(0.1)3.8\nValues\n{values}\nLabels\nCz Pz\n"
    );
    let companion = (
        "test.msm",
        millivolts
            .into_iter()
            .flat_map(|value| (value as f32).to_le_bytes())
            .collect(),
    );
    [("test.msr", text.into())]
        .into_iter()
        .chain(apart.then_some(companion))
        .collect()
}

#[test]
fn nihon_kohdens_blocks_keep_their_gap_and_its_log_follows_it() {
    let recording = open(&nihon([0x00, 0x12]));
    assert_eq!(
        (events(&recording), warnings(&recording)),
        (vec![(13.0, "Eyes open")], vec!["gaps".into()])
    );
    assert!(
        samples(&recording, 1)
            .iter()
            .zip(truth(1))
            .all(|(found, wanted)| (found - wanted).abs() < 0.05)
    );
    assert_eq!(
        warnings(&open(&nihon([0, 2])[..1].to_vec())),
        ["missing_file", "missing_file"]
    );
    let mut newer = nihon([0, 2]);
    newer[0].1.resize(1 << 20, 0);
    assert_eq!(refusal(&newer).code, Code::UnsupportedFormat);
}

#[test]
fn persysts_time_stamps_give_gaps_past_midnight_and_a_comment_may_hold_commas() {
    let recording = open(&persyst_with(
        "[Comments]\n2.5,1,0,7,left, then right\n[SampleTimes]\n0=86398\n10=86399.1\n20=5.1\n",
    ));
    assert_eq!(events(&recording), [(7.5, "left, then right")]);
    assert_eq!(recording.channels()[0].clock.segments.len(), 2);
}

#[test]
fn ants_averages_know_their_stimulus() {
    assert_eq!(
        open(&eeprobe()).layout(),
        Layout::Average {
            first_ms: Some(-100.0),
            trials: Some(45)
        }
    );
    assert_eq!(
        open(&msr(true)).layout(),
        Layout::Average {
            first_ms: Some(-100.0),
            trials: None
        }
    );
}

#[test]
fn a_format_that_is_not_read_is_named_with_a_way_out() {
    let files: [(&str, &[u8], &str); 8] = [
        ("a.fif", b"\0\0\0\x64\0\0\0\x1f", "FIF"),
        ("a.gdf", b"GDF 2.20\0", "GDF"),
        ("a.xdf", b"XDF:\x01", "XDF"),
        ("a.cnt", b"Version 3.0\0", "Neuroscan"),
        ("b.cnt", b"RIFF\0\0\0\0CNT ", "ANT"),
        ("a.trc", b"* MICROMED  Brain-Quick\0", "Micromed"),
        ("a.erd", b"\x01\x02\x03", "Natus"),
        ("a.e", b"\x01\x02\x03", "Nicolet"),
    ];
    for (name, start, format) in files {
        let error = refusal(&vec![(name, start.into())]);
        assert!(
            error.code == Code::UnsupportedFormat
                && error.message.contains(format)
                && error.message.to_lowercase().contains("export"),
            "{error}"
        );
    }
}
