//! Says what a file is when no reader takes it, and how to get one that opens.

use rolandic_common::Error;
use rolandic_common::text::{decode, filled_lines, listed, quoted};

use crate::File;

const UNPACK: &str = "Unpack it, and open the recording inside.";
const WITH_MNE: &str = "Export it as EDF or BrainVision, for example with MNE-Python's raw.export.";
const FROM_SOURCE: &str = "Export it as EDF from the program that recorded it.";
const NOT_A_RECORDING: &str = "Open the file that holds the signals.";

/// A signature at the start of the file, what it means, and the remedy.
const SIGNATURES: &[(&[u8], &str, &str)] = &[
    (b"\0\0\0\x64\0\0\0\x1f", "a FIF file", WITH_MNE),
    (b"GDF ", "a GDF file", WITH_MNE),
    (
        b"XDF:",
        "an XDF file",
        "Load it with pyxdf or MNELAB and export the stream as EDF.",
    ),
    (b"Version 3.0", "a Neuroscan file", WITH_MNE),
    (
        b"EEG-1",
        "a part of a Nihon Kohden recording",
        "Open its .EEG file, with the others beside it.",
    ),
    (b"* MICROMED", "a Micromed file", FROM_SOURCE),
    (
        b"\xd0\xcf\x11\xe0",
        "an old Excel workbook or another Office file",
        "Save it as .xlsx or CSV.",
    ),
    (b"PK\x03\x04", "an archive within an archive", UNPACK),
    (b"\x1f\x8b", "a gzip archive", UNPACK),
    (b"%PDF", "a PDF document", NOT_A_RECORDING),
    (b"\x89PNG", "a picture", NOT_A_RECORDING),
    (b"\xff\xd8\xff", "a picture", NOT_A_RECORDING),
];

pub fn refusal(file: &File, start: &[u8], readable: &[&str]) -> Error {
    let signed = SIGNATURES
        .iter()
        .find(|(signature, ..)| start.starts_with(signature));
    let (what, remedy) = match (signed, file.extension().as_str()) {
        (Some(&(_, what, remedy)), _) => (what, remedy),
        _ if start.get(8..12) == Some(b"CNT ") || start.get(12..16) == Some(b"CNT ") => (
            "an ANT Neuro .cnt file",
            "Export it from eego or ASA as BrainVision or EDF.",
        ),
        (_, "eeg" | "vmrk" | "amrk") => {
            let message = format!(
                "If this is part of a BrainVision recording, its header is missing. Open it together with {}.vhdr. If it is from Natus or Nicolet, export it as EDF there.",
                file.stem()
            );
            return Error::unsupported(message);
        }
        (_, "erd" | "ent" | "etc" | "stc" | "snc") => {
            ("a part of a Natus NeuroWorks (XLTEK) study", FROM_SOURCE)
        }
        (_, "e") => ("a Nicolet file", FROM_SOURCE),
        (_, "sdy" | "rda") => ("a part of a Compumedics study", FROM_SOURCE),
        (_, "ezdata" | "ezdataindex" | "flex") => ("a part of a Cadwell study", FROM_SOURCE),
        (_, "mff") => ("an EGI file", WITH_MNE),
        (_, "msm") => (
            "the values of an ASA average",
            "Open its .msr file with it.",
        ),
        (_, "fdt") => (
            "the samples of an EEGLAB set",
            "Open its .set file with it.",
        ),
        (_, ending) if ending == "ela" || crate::holds_electrodes(file) => (
            "a list of electrodes",
            "Open it together with its recording.",
        ),
        _ => {
            let text = decode(start);
            let found = match filled_lines(&text).next() {
                Some((_, line)) if !text.contains('\0') => {
                    format!("text that begins with {}", quoted(line))
                }
                Some(_) => format!("{} bytes of an unknown kind", file.size()),
                None => "only blank lines".into(),
            };
            return Error::unsupported(format!(
                "It holds {found}. Rolandic reads {}. {FROM_SOURCE}",
                listed(readable)
            ));
        }
    };
    Error::unsupported(format!(
        "This is {what}, which Rolandic does not open as a recording. {remedy}"
    ))
}
