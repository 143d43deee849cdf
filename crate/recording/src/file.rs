//! Bytes by range, wherever they are kept.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use rolandic_common::text::{decode, quoted};
use rolandic_common::{Code, Error, Progress, Result};
use sha2::{Digest, Sha256};

use crate::formats::PROBE_BYTES;
use crate::limits;
use crate::table::Sheet;

/// A browser pays for each read, so reads are joined up to this size, across holes up to [`LARGEST_HOLE`].
pub(crate) const SLICE_BYTES: u64 = 4 << 20;
const LARGEST_HOLE: u64 = 32 << 10;

/// A file on disk, a browser's `Blob`, or memory.
pub trait Source {
    fn size(&self) -> u64;
    /// Fills `buffer` from `offset`. The range lies within [`size`](Self::size).
    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()>;
}

impl Source for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        buffer.copy_from_slice(&self[offset as usize..][..buffer.len()]);
        Ok(())
    }
}

/// A named source. Clones share it.
#[derive(Clone)]
pub struct File {
    name: String,
    source: Rc<dyn Source>,
    sha256: Rc<OnceCell<String>>,
    /// Its first bytes, which recognising it and reading its header ask for many times.
    head: Rc<OnceCell<Vec<u8>>>,
    /// For a workbook: the sheet that was last asked for.
    pub(crate) sheet: Rc<RefCell<Option<Sheet>>>,
}

/// The last part of a path, with either kind of slash.
pub(crate) fn base_name(path: &str) -> &str {
    path.rsplit(['/', '\\']).next().unwrap_or(path)
}

impl File {
    /// `path` may lead through folders; only its last part is ever shown.
    pub fn new(path: &str, source: impl Source + 'static) -> Self {
        Self {
            name: base_name(path).to_owned(),
            source: Rc::new(source),
            sha256: Rc::default(),
            head: Rc::default(),
            sheet: Rc::default(),
        }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn stem(&self) -> &str {
        self.name
            .rsplit_once('.')
            .map_or(&self.name, |(stem, _)| stem)
    }

    /// In lower case, without the dot.
    pub fn extension(&self) -> String {
        self.name
            .rsplit_once('.')
            .map_or("", |(_, extension)| extension)
            .to_lowercase()
    }

    pub fn size(&self) -> u64 {
        self.source.size()
    }

    /// The bytes of `range`, which has to lie within the file.
    pub fn read(&self, range: Range<u64>) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.read_into(range, &mut bytes)?;
        Ok(bytes)
    }

    fn read_into(&self, range: Range<u64>, bytes: &mut Vec<u8>) -> Result<()> {
        if range.start > range.end || range.end > self.size() {
            let message = format!(
                "{} ends at byte {}, inside a part that it needs. Copy it again.",
                self.name,
                self.size()
            );
            return Err(Error::damaged(message));
        }
        let length = usize::try_from(range.end - range.start).unwrap_or(usize::MAX);
        if bytes
            .try_reserve_exact(length.saturating_sub(bytes.len()))
            .is_err()
        {
            return Err(Error::over_limit(format!(
                "{} does not fit in memory. Export a shorter part.",
                self.name
            )));
        }
        bytes.resize(length, 0);
        self.fill(range.start, bytes).map_err(|problem| {
            let message = format!(
                "{} could not be read ({problem}). If it was moved or changed, open it again.",
                self.name
            );
            Error::new(Code::UnreadableFile, message)
        })
    }

    fn fill(&self, offset: u64, buffer: &mut [u8]) -> std::io::Result<()> {
        if offset + buffer.len() as u64 > PROBE_BYTES {
            return self.source.read_at(offset, buffer);
        }
        if let Some(head) = self.head.get() {
            return head.read_at(offset, buffer);
        }
        let mut head = vec![0; self.size().min(PROBE_BYTES) as usize];
        self.source.read_at(0, &mut head)?;
        self.head.get_or_init(|| head).read_at(offset, buffer)
    }

    /// For a host that hashes faster by itself: what [`sha256`](Self::sha256) is to give.
    #[must_use]
    pub fn hashed_as(self, sha256: String) -> Self {
        Self {
            sha256: Rc::new(sha256.into()),
            ..self
        }
    }

    /// The first `most` bytes, or all if there are fewer.
    pub fn start(&self, most: u64) -> Result<Vec<u8>> {
        self.read(0..most.min(self.size()))
    }

    /// Hands each of `pieces`, which come in rising order, to `visit` with its tag, in few and large reads.
    pub(crate) fn read_pieces<T>(
        &self,
        pieces: impl IntoIterator<Item = (Range<u64>, T)>,
        mut visit: impl FnMut(&[u8], T) -> Result<()>,
    ) -> Result<()> {
        let mut pieces = pieces.into_iter().peekable();
        let (mut bytes, mut batch) = (Vec::new(), Vec::new());
        while let Some(first) = pieces.next() {
            let Range { start, mut end } = first.0;
            batch.push(first);
            while let Some(next) = pieces.next_if(|(next, _)| {
                (start..=end + LARGEST_HOLE).contains(&next.start)
                    && next.end - start <= SLICE_BYTES
            }) {
                end = end.max(next.0.end);
                batch.push(next);
            }
            self.read_into(start..end, &mut bytes)?;
            for (range, tag) in batch.drain(..) {
                visit(
                    &bytes[(range.start - start) as usize..(range.end - start) as usize],
                    tag,
                )?;
            }
        }
        Ok(())
    }

    /// The bytes of `range`, for libraries that read a stream.
    pub(crate) fn reader(&self, range: Range<u64>) -> std::io::BufReader<Reader> {
        std::io::BufReader::with_capacity(
            256 << 10,
            Reader {
                file: self.clone(),
                at: range.start,
                range,
            },
        )
    }

    /// The whole file, for libraries that jump about in it.
    pub(crate) fn seekable(&self) -> Reader {
        Reader {
            file: self.clone(),
            at: 0,
            range: 0..self.size(),
        }
    }

    pub(crate) fn window(&self) -> Window<'_> {
        Window {
            file: self,
            start: 0,
            bytes: Vec::new(),
        }
    }

    /// The whole file as text, in whichever encoding it has.
    pub fn text(&self) -> Result<String> {
        limits::check_text(self)?;
        Ok(decode(&self.read(0..self.size())?).into_owned())
    }

    /// In hexadecimal; computed once.
    pub fn sha256(&self, progress: Progress) -> Result<&str> {
        if let Some(known) = self.sha256.get() {
            return Ok(known);
        }
        let (mut hasher, mut bytes, mut done) = (Sha256::new(), Vec::new(), 0);
        while done < self.size() {
            progress.report(done, self.size())?;
            self.read_into(done..self.size().min(done + SLICE_BYTES), &mut bytes)?;
            hasher.update(&bytes);
            done += SLICE_BYTES;
        }
        Ok(self.sha256.get_or_init(|| {
            hasher
                .finalize()
                .iter()
                .map(|byte| format!("{byte:02x}"))
                .collect()
        }))
    }
}

#[derive(Clone)]
pub(crate) struct Reader {
    file: File,
    range: Range<u64>,
    at: u64,
}

impl std::io::Read for Reader {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let length = self
            .range
            .end
            .saturating_sub(self.at)
            .min(buffer.len() as u64) as usize;
        if length > 0 {
            self.file.source.read_at(self.at, &mut buffer[..length])?;
        }
        self.at += length as u64;
        Ok(length)
    }
}

impl std::io::Seek for Reader {
    fn seek(&mut self, to: std::io::SeekFrom) -> std::io::Result<u64> {
        let at = match to {
            std::io::SeekFrom::Start(at) => Some(at),
            std::io::SeekFrom::End(by) => self.range.end.checked_add_signed(by),
            std::io::SeekFrom::Current(by) => self.at.checked_add_signed(by),
        };
        self.at = at.ok_or(std::io::ErrorKind::InvalidInput)?;
        Ok(self.at)
    }
}

/// Serves many small reads, whose places are not known beforehand, from a few large ones.
pub(crate) struct Window<'a> {
    file: &'a File,
    start: u64,
    bytes: Vec<u8>,
}

impl Window<'_> {
    /// None if the bytes do not lie within the file.
    pub fn get(&mut self, start: u64, length: u64) -> Result<Option<&[u8]>> {
        let Some(end) = start
            .checked_add(length)
            .filter(|&end| end <= self.file.size())
        else {
            return Ok(None);
        };
        if start < self.start || end > self.start + self.bytes.len() as u64 {
            self.file.read_into(
                start..end.max(start + (256 << 10)).min(self.file.size()),
                &mut self.bytes,
            )?;
            self.start = start;
        }
        Ok(Some(
            &self.bytes[(start - self.start) as usize..(end - self.start) as usize],
        ))
    }
}

/// The files that lie beside a recording.
pub trait Folder {
    /// The file of this name, in any letter case. A name that comes from a file's content must hold no path.
    fn companion(&self, name: &str) -> Option<File>;

    fn names(&self) -> Vec<String>;

    /// The files with a `wanted` name in the folders above, as far as a BIDS data set reaches. The nearest come first.
    fn inherited(&self, _wanted: &dyn Fn(&str) -> bool) -> Vec<File> {
        Vec::new()
    }

    /// The file that a setting names.
    fn named(&self, path: &str) -> Result<File> {
        let message = || {
            format!(
                "The file {} was not given. Add it beside the recording.",
                quoted(path)
            )
        };
        self.companion(base_name(path))
            .ok_or_else(|| Error::new(Code::MissingFile, message()))
    }
}

impl Folder for Vec<File> {
    fn names(&self) -> Vec<String> {
        self.iter().map(|file| file.name.clone()).collect()
    }

    fn companion(&self, name: &str) -> Option<File> {
        let name = base_name(name);
        let exact = self.iter().find(|file| file.name == name);
        exact
            .or_else(|| {
                self.iter()
                    .find(|file| file.name.to_lowercase() == name.to_lowercase())
            })
            .cloned()
    }
}
