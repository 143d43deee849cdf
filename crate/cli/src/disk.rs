//! Files on disk.

use std::io::{Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rolandic_common::settings::Settings;
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::archive::{self, Tree, Zip};
use rolandic_recording::{File, Folder, Recording, Source};

static OPENED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// The real paths of all files that were opened, companions included.
pub fn opened_paths() -> Vec<PathBuf> {
    OPENED.lock().map(|paths| paths.clone()).unwrap_or_default()
}

/// It is opened for each read, since a folder may hold more files than a program may keep open.
struct OnDisk {
    path: PathBuf,
    size: u64,
}

impl Source for OnDisk {
    fn size(&self) -> u64 {
        self.size
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        let mut handle = std::fs::File::open(&self.path)?;
        handle.seek(SeekFrom::Start(offset))?;
        handle.read_exact(buffer)
    }
}

pub fn open(path: &Path) -> Result<File> {
    let failure = |problem: std::io::Error| {
        let code = if problem.kind() == std::io::ErrorKind::NotFound {
            Code::MissingFile
        } else {
            Code::UnreadableFile
        };
        Error::new(
            code,
            format!(
                "{} cannot be opened: {problem}. Check the path and its permissions.",
                path.display()
            ),
        )
    };
    let metadata = std::fs::metadata(path).map_err(failure)?;
    if !metadata.is_file() {
        return Err(Error::new(
            Code::UnreadableFile,
            format!(
                "{} is a folder or a device. Give the recording's file.",
                path.display()
            ),
        ));
    }
    if let Ok(mut paths) = OPENED.lock() {
        paths.extend(path.canonicalize());
    }
    Ok(File::new(
        &path.to_string_lossy(),
        OnDisk {
            path: path.into(),
            size: metadata.len(),
        },
    ))
}

pub fn recording(path: &Path, settings: &Settings, progress: Progress) -> Result<Recording> {
    if path.is_dir() {
        return Recording::among(
            &tree(path)?,
            &path.to_string_lossy(),
            &Beside(path),
            settings,
            progress,
        );
    }
    Recording::open(&open(path)?, &Beside(path), settings, progress)
}

/// The files in a zip, or in a folder and those below it. Links to folders are not followed.
fn tree(root: &Path) -> Result<Tree> {
    if !root.is_dir() {
        return Ok(Zip::open(&open(root)?)?.tree());
    }
    let (mut tree, mut folders) = (Tree::new(), vec![String::new()]);
    while let Some(folder) = folders.pop() {
        for entry in root
            .join(&folder)
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
        {
            let path = format!("{folder}{}", entry.file_name().to_string_lossy());
            match entry.file_type() {
                _ if entry.file_name().to_string_lossy().starts_with('.') => {}
                Ok(kind) if kind.is_dir() => folders.push(path + "/"),
                _ => tree.extend(open(&entry.path()).ok().map(|file| (path, file))),
            }
        }
    }
    Ok(tree)
}

/// For a zip or a folder, the value of the setting `entry` for each recording in it.
pub fn entries(path: &Path) -> Option<Vec<String>> {
    let holds_several = path.is_dir() || open(path).is_ok_and(|file| archive::is_zip(&file));
    holds_several
        .then(|| tree(path).ok())
        .flatten()
        .map(|tree| archive::recordings(&tree))
        .filter(|found| !found.is_empty())
}

/// The folder that holds the file at this path.
pub struct Beside<'a>(pub &'a Path);

impl Beside<'_> {
    fn folder(&self) -> &Path {
        self.0
            .parent()
            .filter(|folder| !folder.as_os_str().is_empty())
            .unwrap_or(Path::new("."))
    }
}

impl Folder for Beside<'_> {
    fn names(&self) -> Vec<String> {
        self.folder()
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.file_name().to_string_lossy().into())
            .collect()
    }

    fn companion(&self, name: &str) -> Option<File> {
        let in_any_case = || {
            self.names()
                .into_iter()
                .find(|own| own.to_lowercase() == name.to_lowercase())
        };
        open(&self.folder().join(name))
            .ok()
            .or_else(|| open(&self.folder().join(in_any_case()?)).ok())
    }

    /// A data set is laid out as `sub-…/ses-…/eeg`, with or without the session.
    fn inherited(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<File> {
        let Ok(own) = self.folder().canonicalize() else {
            return Vec::new();
        };
        let is_subject = |folder: &Path| {
            let name = folder.file_name().unwrap_or_default();
            name.to_string_lossy().starts_with("sub-")
        };
        let Some(levels) = own.ancestors().take(3).position(is_subject) else {
            return Vec::new();
        };
        let above = own.ancestors().skip(1).take(levels + 1);
        let entries = above.flat_map(|folder| folder.read_dir().into_iter().flatten().flatten());
        entries
            .filter(|entry| wanted(&entry.file_name().to_string_lossy()))
            .filter_map(|entry| open(&entry.path()).ok())
            .collect()
    }

    /// A path from the working folder. Settings made on the page hold only a name, which is sought beside the recording.
    fn named(&self, path: &str) -> Result<File> {
        open(Path::new(path)).or_else(|error| self.companion(path).ok_or(error))
    }
}
