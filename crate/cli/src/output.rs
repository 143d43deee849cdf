//! Files that the program writes. None replaces an input, and none appears until it is whole.

use std::io::Write;
use std::path::{Path, PathBuf};

use rolandic_common::{Code, Error, Result};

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

    pub fn finish(self) -> Result<()> {
        self.growing
            .iter()
            .try_for_each(|(path, _, file)| file.sync_all().map_err(failure(path)))?;
        self.growing.iter().try_for_each(|(path, temporary, _)| {
            std::fs::rename(temporary, path).map_err(failure(path))
        })
    }
}

impl Drop for Outputs {
    fn drop(&mut self) {
        for (_, temporary, _) in &self.growing {
            // After a rename there is nothing left to remove.
            let _ = std::fs::remove_file(temporary);
        }
    }
}
