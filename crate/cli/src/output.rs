//! Files that the program writes. None replaces a recording, and none appears until it is whole.

use std::io::Write;
use std::path::{Path, PathBuf};

use rolandic_common::{Code, Error, Result, Warning};
use rolandic_recording::{ReadSettings, recordings_among, table};

/// The endings of files that belong to a recording without being one.
const COMPANIONS: [&str; 4] = ["eeg", "vmrk", "dat", "fdt"];
/// The first columns of a table of results, which may be written again and again.
const RESULT_TITLES: [&str; 3] = ["file", "error", "warnings"];
/// How much of a file shows whether it is text.
const PROBE_BYTES: u64 = 4096;

/// Files that grow under a temporary name, and are removed unless [`finish`](Self::finish) is reached.
pub struct Outputs {
    inputs: Vec<PathBuf>,
    /// The final path, the temporary one, and the open file.
    growing: Vec<(PathBuf, PathBuf, std::fs::File)>,
}

fn failure(path: &Path) -> impl Fn(std::io::Error) -> Error {
    move |problem| {
        Error::new(
            Code::UnwritableFile,
            format!(
                "{} cannot be written: {problem}. Check the folder and its free space.",
                path.display()
            ),
        )
    }
}

impl Outputs {
    /// Every file that has been read so far counts as an input.
    pub fn new() -> Self {
        Self {
            inputs: crate::disk::opened_paths(),
            growing: Vec::new(),
        }
    }

    pub fn append(&mut self, path: &Path, bytes: &[u8]) -> Result<()> {
        let index = match self.growing.iter().position(|(known, ..)| known == path) {
            Some(index) => index,
            None if path
                .canonicalize()
                .is_ok_and(|real| self.inputs.contains(&real)) =>
            {
                return Err(Error::new(
                    Code::UnwritableFile,
                    format!("{} is an input. Choose another name.", path.display()),
                ));
            }
            None => {
                let temporary = path.with_extension(format!(
                    "{}-{}.part",
                    std::process::id(),
                    self.growing.len()
                ));
                let file = std::fs::File::create_new(&temporary).map_err(failure(path))?;
                self.growing.push((path.into(), temporary, file));
                self.growing.len() - 1
            }
        };
        self.growing[index]
            .2
            .write_all(bytes)
            .map_err(failure(path))
    }

    /// As [`commit`](Self::commit), with the warnings on the terminal.
    pub fn finish(self) -> Result<()> {
        for warning in self.commit()? {
            eprintln!(
                "Warning ({}): {}",
                warning.code,
                crate::table::printable(&warning.message)
            );
        }
        Ok(())
    }

    /// Gives the files their names. A recording that had one of them is kept under another, with a warning.
    pub fn commit(self) -> Result<Vec<Warning>> {
        for (path, _, file) in &self.growing {
            file.sync_all().map_err(failure(path))?;
        }
        let paths = self.growing.iter().map(|(path, ..)| path.as_path());
        let old: Vec<&Path> = paths.filter(|path| holds_recording(path)).collect();
        let warning = set_aside(&old)?;
        for (path, temporary, _) in &self.growing {
            std::fs::rename(temporary, path).map_err(failure(path))?;
        }
        Ok(warning.into_iter().collect())
    }
}

/// A file that cannot be read, or is binary and of no known format, may be one too.
fn holds_recording(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let Ok(file) = crate::disk::open(path) else {
        return true;
    };
    let titles = table::titles(&file, &ReadSettings::default());
    if titles
        .get(..RESULT_TITLES.len())
        .is_some_and(|first| first == RESULT_TITLES)
    {
        return false;
    }
    COMPANIONS.contains(&file.extension().as_str())
        || file
            .start(PROBE_BYTES)
            .map_or(true, |start| start.contains(&0))
        || !recordings_among(&[file]).is_empty()
}

/// `a.edf` as `a.old.edf`, then `a.old-2.edf`.
fn old_name(path: &Path, copy: usize) -> PathBuf {
    let ending = path.extension().unwrap_or_default().to_string_lossy();
    match copy {
        1 => path.with_extension(format!("old.{ending}")),
        _ => path.with_extension(format!("old-{copy}.{ending}")),
    }
}

fn name_of(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// Renames the files alike, so that those of one recording still belong together.
fn set_aside(paths: &[&Path]) -> Result<Option<Warning>> {
    if paths.is_empty() {
        return Ok(None);
    }
    let is_free = |&copy: &usize| {
        paths
            .iter()
            .all(|path| old_name(path, copy).symlink_metadata().is_err())
    };
    let copy = (1..).find(is_free).unwrap_or(1);
    let names: Vec<(String, String)> = paths
        .iter()
        .map(|path| (name_of(path), name_of(&old_name(path, copy))))
        .collect();
    for path in paths {
        let kept = old_name(path, copy);
        std::fs::rename(path, &kept).map_err(failure(path))?;
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ending == "vhdr" || ending == "vmrk" {
            repoint(&kept, &names).map_err(failure(&kept))?;
        }
    }
    let each: Vec<String> = names
        .iter()
        .map(|(was, is)| format!("{was} as {is}"))
        .collect();
    let message = format!(
        "The output would have replaced a recording. It was kept: {}.",
        each.join(", ")
    );
    Ok(Some(Warning::new(Code::KeptOldFile, message)))
}

/// A BrainVision header names its other files, and would otherwise open the new samples.
fn repoint(header: &Path, names: &[(String, String)]) -> std::io::Result<()> {
    let old = std::fs::read(header)?;
    let mut new = Vec::with_capacity(old.len());
    for line in old.split_inclusive(|&byte| byte == b'\n') {
        let text = rolandic_common::text::decode(line);
        let (key, named) = text.split_once('=').unwrap_or_default();
        let renamed = names
            .iter()
            .find(|(was, _)| was.eq_ignore_ascii_case(named.trim()));
        match renamed.filter(|_| ["DataFile", "MarkerFile"].contains(&key.trim())) {
            Some((_, is)) => new.extend(format!("{key}={is}\r\n").bytes()),
            None => new.extend(line),
        }
    }
    // Written whole beside it first, so that a full disk cannot cut the only copy.
    let temporary = header.with_extension(format!("{}.part", std::process::id()));
    std::fs::write(&temporary, new)?;
    std::fs::rename(temporary, header)
}

impl Drop for Outputs {
    fn drop(&mut self) {
        for (_, temporary, _) in &self.growing {
            // After a rename there is nothing left to remove.
            let _ = std::fs::remove_file(temporary);
        }
    }
}
