//! Zips and folders: many files, of which some are recordings.

use std::cell::OnceCell;
use std::io::Read;
use std::rc::Rc;

use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning};
use zip::ZipArchive;

use crate::file::{Reader, SLICE_BYTES};
use crate::formats::PROBE_BYTES;
use crate::{File, Source, limits, recordings_among};

const MOST_ENTRIES: usize = 20_000;
/// Deflate spends at least two bits on a run of 258 bytes.
const BEST_COMPRESSION: u64 = 1032;

/// Files by their paths, with slashes.
pub type Tree = Vec<(String, File)>;

/// A workbook is a zip too, and is read as a table.
pub(crate) fn is_workbook(start: &[u8]) -> bool {
    let first_name = start
        .get(30..)
        .filter(|_| start.starts_with(b"PK\x03\x04"))
        .unwrap_or_default();
    ["xl/", "[Content_Types].xml", "docProps/", "_rels/"]
        .iter()
        .any(|name| first_name.starts_with(name.as_bytes()))
}

pub fn is_zip(file: &File) -> bool {
    file.start(64)
        .is_ok_and(|start| start.starts_with(b"PK\x03\x04") && !is_workbook(&start))
}

fn broken(problem: impl std::fmt::Display) -> Error {
    Error::damaged(format!(
        "The archive cannot be unpacked ({problem}). Unpack it yourself, or copy it again."
    ))
}

#[derive(Clone)]
pub struct Zip {
    archive: ZipArchive<Reader>,
    /// The index, path and unpacked size of each file in it.
    pub entries: Vec<(usize, String, u64)>,
}

impl Zip {
    /// Reads only its list, and refuses it if that is over the limits.
    pub fn open(file: &File) -> Result<Self> {
        if file
            .start(128)?
            .windows(12)
            .any(|part| part == b"opendocument")
        {
            return Err(Error::unsupported(
                "This is an OpenDocument file, which Rolandic does not open. Save it as .xlsx or CSV.",
            ));
        }
        let mut archive = ZipArchive::new(file.seekable()).map_err(broken)?;
        if archive.len() > MOST_ENTRIES {
            return Err(Error::over_limit(
                "The archive has more files than the limit of 20,000. Unpack it, and open a part.",
            ));
        }
        let (mut unpacked, mut entries, mut overstated) =
            (limits::Unpacked::default(), Vec::new(), false);
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(broken)?;
            let path = String::from_utf8_lossy(entry.name_raw()).replace('\\', "/");
            unpacked.charge(entry.size())?;
            overstated |=
                entry.size() / BEST_COMPRESSION > entry.compressed_size().min(file.size());
            if !entry.is_dir()
                && !path
                    .split('/')
                    .any(|part| part.starts_with('.') && part != "." || part == "__MACOSX")
            {
                entries.push((index, path, entry.size()));
            }
        }
        // Readers allocate by a file's size.
        if overstated {
            return Err(broken(
                "its list gives a file more bytes than the archive can hold",
            ));
        }
        Ok(Self { archive, entries })
    }

    /// Hands `sink` the first `length` bytes of an entry, piece by piece. A whole one is checked against its CRC.
    pub fn extract(
        &self,
        index: usize,
        length: u64,
        progress: Progress,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut archive = self.archive.clone();
        let mut entry = archive.by_index(index).map_err(broken)?;
        let (mut piece, mut done) = (vec![0; length.min(SLICE_BYTES) as usize], 0);
        while done < length {
            progress.report(done, length)?;
            let piece = &mut piece[..(length - done).min(SLICE_BYTES) as usize];
            entry.read_exact(piece).map_err(broken)?;
            sink(piece)?;
            done += piece.len() as u64;
        }
        if length == entry.size() && entry.read(&mut [0]).map_err(broken)? > 0 {
            return Err(broken("a file is longer than its list says"));
        }
        Ok(())
    }

    /// Each file is unpacked into memory when more than its start is first read.
    pub fn tree(self) -> Tree {
        let zip = Rc::new(self);
        let file = |(index, path, size): &(usize, String, u64)| {
            (
                path.clone(),
                File::new(
                    path,
                    Packed {
                        zip: zip.clone(),
                        index: *index,
                        size: *size,
                        whole: OnceCell::new(),
                    },
                ),
            )
        };
        zip.entries.iter().map(file).collect()
    }
}

struct Packed {
    zip: Rc<Zip>,
    index: usize,
    size: u64,
    whole: OnceCell<Vec<u8>>,
}

impl Packed {
    fn first(&self, length: u64) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        bytes
            .try_reserve_exact(length.try_into().unwrap_or(usize::MAX))
            .map_err(|_| std::io::Error::other("it does not fit in memory; unpack the archive"))?;
        let keep = |piece: &[u8]| {
            bytes.extend_from_slice(piece);
            Ok(())
        };
        self.zip
            .extract(self.index, length, Progress::silent(), keep)
            .map_err(std::io::Error::other)?;
        Ok(bytes)
    }
}

impl Source for Packed {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let end = offset + buffer.len() as u64;
        match self.whole.get() {
            Some(whole) => whole.read_at(offset, buffer),
            None if end <= PROBE_BYTES && self.size > PROBE_BYTES => {
                self.first(end)?.read_at(offset, buffer)
            }
            None => {
                let whole = self.first(self.size)?;
                self.whole.get_or_init(|| whole).read_at(offset, buffer)
            }
        }
    }
}

/// phyphox keeps what describes a table in a folder below it.
fn folder_of(path: &str) -> &str {
    let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
    if folder == "meta" {
        ""
    } else {
        folder.strip_suffix("/meta").unwrap_or(folder)
    }
}

fn beside(tree: &Tree, folder: &str) -> Tree {
    tree.iter()
        .filter(|(path, _)| folder_of(path) == folder)
        .cloned()
        .collect()
}

/// The paths of the recordings in `tree`, in order.
pub fn recordings(tree: &Tree) -> Vec<String> {
    let folders: std::collections::BTreeSet<&str> =
        tree.iter().map(|(path, _)| folder_of(path)).collect();
    let found = folders.into_iter().flat_map(|folder| {
        let (paths, files): (Vec<String>, Vec<File>) = beside(tree, folder).into_iter().unzip();
        let is_main = |&index: &usize| tree.len() == 1 || !crate::sidecars::is_one(&files[index]);
        recordings_among(&files)
            .into_iter()
            .filter(is_main)
            .map(|index| paths[index].clone())
            .collect::<Vec<_>>()
    });
    let mut paths: Vec<String> = found.collect();
    paths.sort();
    paths
}

/// The recording whose path holds `entry`, with the files beside it. Among a phone's sensors, the accelerometer.
pub(crate) fn choose(tree: &Tree, entry: &str) -> Result<(File, Vec<File>, Option<Warning>)> {
    let all = recordings(tree);
    let wanted = |paths: &[String], holds: &dyn Fn(&String) -> bool| {
        paths
            .iter()
            .filter(|path| holds(path))
            .cloned()
            .collect::<Vec<_>>()
    };
    let named = Some(wanted(&all, &|path| path == entry))
        .filter(|exact| !exact.is_empty())
        .unwrap_or_else(|| wanted(&all, &|path| path.contains(entry)));
    let sensors = wanted(&named, &|path| {
        crate::file::base_name(path) == "Accelerometer.csv"
    });
    let path = match (&named[..], &sensors[..]) {
        ([only], _) | (_, [only]) => only,
        ([], _) if all.is_empty() => {
            return Err(Error::unsupported(
                "It holds no recording that Rolandic reads. Open one of its files by itself to see why.",
            ));
        }
        ([], _) => {
            return Err(Error::setting(
                "entry",
                format!(
                    "is {}, but the recordings are {}.",
                    quoted(entry),
                    listed(&all)
                ),
            ));
        }
        _ => {
            return Err(Error::new(
                Code::SeveralRecordings,
                format!(
                    "It holds several recordings: {}. Name one with the setting entry, or take all with --each.",
                    listed(&named)
                ),
            ));
        }
    };
    let others = (named.len() > 1).then(|| {
        Warning::new(
            Code::OtherEntries,
            format!(
                "{path} was read. The setting entry chooses among {}.",
                listed(&named)
            ),
        )
    });
    let (paths, files): (Vec<String>, Vec<File>) =
        beside(tree, folder_of(path)).into_iter().unzip();
    let main = files[paths.iter().position(|own| own == path).unwrap_or(0)].clone();
    Ok((
        main,
        [files, inherited(tree, folder_of(path))].concat(),
        others,
    ))
}

/// The BIDS tables in the folders above `folder`, the nearest first.
fn inherited(tree: &Tree, mut folder: &str) -> Vec<File> {
    let mut found = Vec::new();
    while !folder.is_empty() {
        folder = folder.rsplit_once('/').map_or("", |(above, _)| above);
        let files = beside(tree, folder).into_iter().map(|(_, file)| file);
        found.extend(files.filter(|file| crate::bids::is_inherited(file.name())));
    }
    found
}
