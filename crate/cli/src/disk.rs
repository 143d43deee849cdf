//! Files on disk.

use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rolandic_common::settings::Settings;
use rolandic_common::{Error, Progress, Result};
use rolandic_recording::{File, Folder, Recording, Source};

static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The real paths of all files that were opened, companions included.
pub fn opened_paths() -> Vec<PathBuf> {
    OPENED.lock().map(|paths| paths.clone()).unwrap_or_default()
}

struct OnDisk {
    handle: std::fs::File,
    size: u64,
}

impl Source for OnDisk {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        (&self.handle).seek(SeekFrom::Start(offset))?;
        (&self.handle).read_exact(buffer)
    }
}

pub fn open(path: &Path) -> Result<File> {
    let failure = |problem: std::io::Error| {
        let code = if problem.kind() == std::io::ErrorKind::NotFound { "missing_file" } else { "unreadable_file" };
        Error::new(code, format!("{} cannot be opened: {problem}. Check the path and its permissions.", path.display()))
    };
    let metadata = std::fs::metadata(path).map_err(failure)?;
    if !metadata.is_file() {
        return Err(Error::new(
            "unreadable_file",
            format!("{} is a folder or a device. Give the recording's file.", path.display()),
        ));
    }
    if let Ok(mut paths) = OPENED.lock() {
        paths.extend(path.canonicalize());
    }
    Ok(File::new(
        &path.to_string_lossy(),
        OnDisk { handle: std::fs::File::open(path).map_err(failure)?, size: metadata.len() },
    ))
}

pub fn recording(path: &Path, settings: &Settings, progress: Progress) -> Result<Recording> {
    Recording::open(&open(path)?, &Beside(path), settings, progress)
}

/// The folder that holds the file at this path.
pub struct Beside<'a>(pub &'a Path);

impl Folder for Beside<'_> {
    fn companion(&self, name: &str) -> Option<File> {
        let folder = self.0.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        open(&folder.join(name)).ok().or_else(|| {
            let mut entries = folder.read_dir().ok()?.flatten();
            open(
                &entries
                    .find(|entry| entry.file_name().to_string_lossy().to_lowercase() == name.to_lowercase())?
                    .path(),
            )
            .ok()
        })
    }

    /// A path from the working folder. Settings made on the page hold only a name, which is sought beside the recording.
    fn named(&self, path: &str) -> Result<File> {
        open(Path::new(path)).or_else(|error| self.companion(path).ok_or(error))
    }
}
