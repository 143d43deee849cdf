use crate::{Files, interleaved, joined, names, open, refusal, samples, truth, warnings};

pub fn avr() -> Files {
    let rows = [0, 1]
        .map(|channel| joined(&truth(channel), "0 ") + "0\n")
        .concat();
    vec![(
        "test.avr",
        format!("Npts= 40 TSB= -100 DI= 100 SB= 10 SC= 200 Nchan= 2\nCz Pz\n{rows}").into(),
    )]
}

pub fn mul() -> Files {
    let rows: String = interleaved()
        .chunks(2)
        .map(|row| joined(row, " ") + "\n")
        .collect();
    let header =
        "TimePoints= 40 Channels= 2 BeginSweep[ms]= -100 SamplingInterval[ms]= 100 Bins/uV= 1";
    vec![("test.mul", format!("{header}\nCz Pz\n{rows}").into())]
}

#[test]
fn the_old_style_takes_its_names_from_a_list_beside_it() {
    let mut files = vec![(
        "old.avr",
        b"Npts=3 TSB=0 DI=1 SB=1 SC=1\n1 2 3\n4 5 6\n".to_vec(),
    )];
    assert_eq!(warnings(&open(&files)), ["unnamed_channels"]);
    files.push(("old.elp", b"EEG C3 -46 0\nEEG C4 46 0\n".to_vec()));
    let recording = open(&files);
    assert_eq!(
        (names(&recording), samples(&recording, 1)),
        (vec!["C3", "C4"], vec![4.0, 5.0, 6.0])
    );
    assert!(recording.channels()[0].position.unwrap()[0] < -0.7);
}

#[test]
fn a_lost_value_is_refused_since_it_would_shift_the_rest() {
    let text = b"Npts=3 TSB=0 DI=1 SB=1 SC=1 Nchan=2\nC3 C4\n1 2\n4 5 6\n";
    assert!(
        refusal(&vec![("test.avr", text.to_vec())])
            .message
            .contains("line 4")
    );
}

#[test]
fn positions_beside_the_recording_are_matched_by_name() {
    let mut files = avr();
    files.push(("test.sfp", b"FidNz 0 9 0\npz 0 -6 7\nCZ 0 0 9\n".to_vec()));
    assert_eq!(open(&files).channels()[1].position, Some([0.0, -6.0, 7.0]));
}
