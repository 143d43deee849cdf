use rolandic_common::Code;
use rolandic_recording::Kind;

use crate::{Files, events, names, open, open_with, refusal, samples, truth, warnings};

/// A label, a unit, the physical and digital limits, and the counts.
type Signal = (&'static str, &'static [u8], [&'static str; 4], Vec<f64>);

#[derive(Clone)]
pub struct Edf {
    width: usize,
    flag: &'static str,
    time: &'static str,
    declared: &'static str,
    duration: &'static str,
    signals: Vec<Signal>,
    /// One for each record, or none.
    annotations: Vec<&'static [u8]>,
}

const SAME: [&str; 4] = ["-100", "100", "-100", "100"];

impl Edf {
    pub fn new(width: usize) -> Self {
        let signals = vec![
            ("Cz", &b"uV"[..], SAME, truth(0)),
            ("Pz", b"uV", SAME, truth(1)),
        ];
        Self {
            width,
            flag: "",
            time: "10.00.00",
            declared: "4",
            duration: "1",
            signals,
            annotations: Vec::new(),
        }
    }

    pub fn plus(flag: &'static str, annotations: [&'static [u8]; 4]) -> Self {
        Self {
            flag,
            annotations: annotations.to_vec(),
            ..Self::new(2)
        }
    }

    /// A BDF file of 4 s whose Status channel holds `words`.
    pub fn with_status(words: &[i32]) -> Self {
        let mut edf = Self::new(3);
        let limits = ["-8388608", "8388607", "-8388608", "8388607"];
        let words = words.iter().map(|&word| f64::from(word)).collect();
        edf.signals.push(("Status", b"", limits, words));
        edf
    }

    pub fn files(&self) -> Files {
        let mut signals = self.signals.clone();
        if !self.annotations.is_empty() {
            signals.push(("EDF Annotations", b"", SAME, vec![0.0; 80]));
        }
        let mut bytes = if self.width == 3 {
            b"\xffBIOSEMI".to_vec()
        } else {
            b"0       ".to_vec()
        };
        let mut put =
            |field: &[u8], width: usize| bytes.extend(field.iter().chain(&[b' '; 160]).take(width));
        let [size, count] =
            [256 * (signals.len() + 1), signals.len()].map(|number| number.to_string());
        let fixed = [
            "",
            "01.02.20",
            self.time,
            &size,
            self.flag,
            self.declared,
            self.duration,
            &count,
        ];
        fixed
            .iter()
            .zip([160, 8, 8, 8, 44, 8, 8, 4])
            .for_each(|(field, width)| put(field.as_bytes(), width));
        for (index, width) in [16, 80, 8, 8, 8, 8, 8, 80, 8, 32].into_iter().enumerate() {
            for (label, unit, limits, counts) in &signals {
                match index {
                    0 => put(label.as_bytes(), width),
                    2 => put(unit, width),
                    3..=6 => put(limits[index - 3].as_bytes(), width),
                    8 => put((counts.len() / 4).to_string().as_bytes(), width),
                    _ => put(b"", width),
                }
            }
        }
        for record in 0..4 {
            for (.., counts) in &self.signals {
                let counts = counts
                    .chunks(counts.len() / 4)
                    .nth(record)
                    .into_iter()
                    .flatten();
                bytes.extend(
                    counts.flat_map(|&count| {
                        (count as i32).to_le_bytes().into_iter().take(self.width)
                    }),
                );
            }
            if let Some(list) = self.annotations.get(record) {
                bytes.extend(list.iter().chain(&[0; 60]).take(20 * self.width));
            }
        }
        vec![("test.edf", bytes)]
    }
}

pub const UNBROKEN: [&[u8]; 4] = [
    b"+0\x14\x14",
    b"+1\x14\x14\0+1.5\x14Go\x14",
    b"+2\x14\x14",
    b"+3\x14\x14",
];

fn starts(edf: &Edf) -> Vec<f64> {
    open(&edf.files()).channels()[0]
        .clock
        .segments
        .iter()
        .map(|segment| segment.start_s)
        .collect()
}

#[test]
fn pauses_become_gaps_and_later_events_stay_on_their_signal() {
    let edf = Edf::plus(
        "EDF+D",
        [
            b"+0\x14\x14",
            b"+1\x14\x14",
            b"+7\x14\x14\0+7.5\x14Go\x14",
            b"+8\x14\x14",
        ],
    );
    assert_eq!(starts(&edf), [0.0, 7.0]);
    assert_eq!(
        starts(&Edf {
            width: 3,
            ..edf.clone()
        }),
        [0.0, 7.0]
    );
    let recording = open(&edf.files());
    assert_eq!(
        (events(&recording), warnings(&recording)),
        (vec![(7.5, "Go")], vec!["gaps".to_owned()])
    );
    assert_eq!(recording.channels()[0].clock.nearest(7.5).unwrap().1, 25);
}

#[test]
fn the_time_stamps_decide_on_gaps_and_not_the_flag() {
    let edf = Edf::plus(
        "EDF+D",
        [
            b"+0.25\x14\x14",
            b"+1.25\x14\x14Go\x14",
            b"+2.2501\x14\x14",
            b"+3.25\x14\x14",
        ],
    );
    assert_eq!(
        (starts(&edf), events(&open(&edf.files()))),
        (vec![0.0], vec![(1.0, "Go")])
    );
}

#[test]
fn records_of_no_duration_open_as_a_list_of_events() {
    let recording = open(
        &Edf {
            duration: "0",
            signals: Vec::new(),
            ..Edf::plus("EDF+C", UNBROKEN)
        }
        .files(),
    );
    assert_eq!(
        (recording.channels().len(), events(&recording)),
        (0, vec![(1.5, "Go")])
    );
    assert_eq!(
        refusal(
            &Edf {
                duration: "0",
                ..Edf::new(2)
            }
            .files()
        )
        .code,
        Code::DamagedFile
    );
}

#[test]
fn whole_records_are_counted_from_the_size_at_either_sample_width() {
    for width in [2, 3] {
        for (declared, change, kept, code) in [
            ("4", -1, 30, "cut_off"),
            ("-1", 0, 40, "unfinished_file"),
            ("4", 5, 40, "surplus_data"),
        ] {
            let mut files = Edf {
                declared,
                ..Edf::new(width)
            }
            .files();
            let size = files[0].1.len().saturating_add_signed(change);
            files[0].1.resize(size, 0);
            let recording = open(&files);
            assert_eq!(
                (samples(&recording, 1), warnings(&recording)),
                (truth(1)[..kept].to_vec(), vec![code.into()])
            );
        }
    }
}

#[test]
fn a_channel_without_a_scale_is_set_aside_and_the_others_are_read() {
    let mut edf = Edf::new(2);
    edf.signals[0].2 = ["0", "0", "0", "0"];
    let recording = open(&edf.files());
    assert_eq!(
        (recording.of_kind(Kind::Eeg), warnings(&recording)),
        (vec![1], vec!["unusable_channel".into()])
    );
    assert!(samples(&recording, 0).iter().all(|value| value.is_finite()));
}

#[test]
fn slips_in_the_header_do_not_block_the_signals() {
    let mut edf = Edf {
        time: "10:00:00",
        declared: "   4",
        ..Edf::new(2)
    };
    edf.signals[0].1 = b"\xb0C";
    edf.signals[1] = ("Cz", b"mV", ["100", "-100", "-100", "100"], truth(1));
    let recording = open(&edf.files());
    assert_eq!(
        (recording.channels()[0].unit.as_str(), names(&recording)),
        ("°C", vec!["Cz", "Cz #2"])
    );
    assert_eq!(samples(&recording, 1)[0], -1000.0 * truth(1)[0]);
    assert_eq!(warnings(&recording), ["header_slip", "duplicate_channels"]);
    assert!(recording.warnings()[0].message.contains("start time"));
}

#[test]
fn status_codes_come_from_the_raw_low_bits_under_a_mask() {
    let mut edf = Edf::new(3);
    let codes = (0..40).map(|at| f64::from(0x1c_0000 + if at == 12 { 65_482 } else { 65_280 }));
    edf.signals.push((
        "Status",
        b"uV",
        ["-5", "5", "-8388608", "8388607"],
        codes.collect(),
    ));
    assert_eq!(events(&open(&edf.files()))[0], (1.2, "Status/65482"));
    assert_eq!(
        events(&open_with(&edf.files(), &[("trigger_mask", "255")]).unwrap()),
        [(1.2, "Status/202")]
    );
}

#[test]
fn a_list_may_hold_several_texts_in_any_code_page_and_may_lack_its_end() {
    let lists: [&[u8]; 4] = [
        b"+0\x14\x14\0+0.5\x14A\x14B\x14",
        b"+1\x14\x14\0+1\x14\xe4\x14\xc3\xa4\x14",
        b"+2\x14\x14+2.5\x14Go\x14",
        b"+3\x14\x14",
    ];
    assert_eq!(
        events(&open(&Edf::plus("EDF+C", lists).files())),
        [(0.5, "A"), (0.5, "B"), (1.0, "ä"), (1.0, "ä"), (2.5, "Go")]
    );
}

#[test]
fn trouble_with_the_events_is_a_warning_and_not_a_refusal() {
    let recording = open(
        &Edf::plus(
            "EDF+C",
            [
                UNBROKEN[0],
                UNBROKEN[1],
                b"+2\x14\x14\0junk\x14Stop\x14",
                UNBROKEN[3],
            ],
        )
        .files(),
    );
    assert_eq!(
        (events(&recording), warnings(&recording)),
        (vec![(1.5, "Go")], vec!["damaged_events".into()])
    );
}

#[test]
fn a_version_field_that_holds_something_else_is_a_slip() {
    let mut files = Edf::new(2).files();
    files[0].1[..8].copy_from_slice(b"20160817");
    let recording = open(&files);
    assert_eq!(samples(&recording, 1), truth(1));
    assert_eq!(warnings(&recording), ["header_slip"]);
}

#[test]
fn microvolts_are_known_in_the_code_pages_of_east_asia() {
    // Shift-JIS, the same with a wide V, GBK and EUC-KR.
    let units: [&[u8]; 4] = [
        b"\x83\xcaV",
        b"\x83\xca\x82\x75",
        b"\xa6\xccV",
        b"\xa5\xecV",
    ];
    for unit in units {
        let mut edf = Edf::new(2);
        edf.signals[0].1 = unit;
        let recording = open(&edf.files());
        let channel = &recording.channels()[0];
        assert_eq!((channel.unit.as_str(), channel.kind), ("uV", Kind::Eeg));
    }
}

#[test]
fn a_headsets_counter_clock_and_contact_quality_are_no_eeg() {
    for name in [
        "COUNTER",
        "TIME_STAMP_ms",
        "CQ_AF3",
        "RAW_CQ",
        "Sample Index",
    ] {
        let mut edf = Edf::new(2);
        edf.signals[0].0 = name;
        assert_eq!(open(&edf.files()).of_kind(Kind::Eeg), [1], "{name}");
    }
}
