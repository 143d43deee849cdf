//! A table's rows as text, streamed from its file in whichever encoding it has.

use std::borrow::Cow;
use std::io::Read;

use csv::{ByteRecord, ReaderBuilder};
use rolandic_common::text::{decode, utf16_of};
use rolandic_common::{Error, Progress, Result};

use super::{Decimal, dialect};
use crate::{File, ReadSettings, limits};

/// How much of a file's start its dialect is worked out from.
const HEAD_BYTES: u64 = 128 << 10;
const CHUNK_BYTES: u64 = 1 << 20;
/// A row longer than this has lost its line ends or its closing quote.
const LONGEST_ROW: u64 = 8 << 20;

pub struct Row<'a> {
    pub line: u64,
    /// Trimmed, without the empty ones at the end, and at least one.
    pub cells: &'a [Cow<'a, str>],
}

pub struct Rows {
    file: File,
    pub separator: u8,
    pub decimal: Decimal,
    /// The rows at the start of the file.
    pub head: Vec<Vec<String>>,
    /// The same as it is written.
    pub text: String,
}

/// `% of time` is a title, and `#3` a name.
pub fn is_comment(cell: &str) -> bool {
    cell.starts_with("sep=")
        || cell.starts_with("//")
        || cell.starts_with("# ")
        || cell.starts_with("##")
        || cell
            .strip_prefix(['#', '%'])
            .is_some_and(|rest| rest.starts_with(char::is_alphabetic))
}

/// The file's bytes, with UTF-16 turned into UTF-8.
struct Stream<'a> {
    file: &'a File,
    offset: u64,
    decoder: Option<encoding_rs::Decoder>,
    ready: std::io::Cursor<Vec<u8>>,
    progress: Progress<'a>,
    /// Where the latest whole row ended.
    row_start: u64,
    failure: Option<Error>,
}

impl Stream<'_> {
    fn refill(&mut self) -> Result<()> {
        self.progress.report(self.offset, self.file.size())?;
        if self.offset - self.row_start > LONGEST_ROW {
            return Err(Error::damaged(
                "A row runs on for megabytes. Look for a quote that is never closed.",
            ));
        }
        let end = self.file.size().min(self.offset + CHUNK_BYTES);
        let mut bytes = self.file.read(self.offset..end)?;
        if let Some(decoder) = &mut self.decoder {
            let mut text = String::with_capacity(2 * bytes.len() + 16);
            let _ = decoder.decode_to_string(&bytes, &mut text, end == self.file.size());
            bytes = text.into_bytes();
        }
        (self.offset, self.ready) = (end, std::io::Cursor::new(bytes));
        Ok(())
    }
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        if self.ready.position() == self.ready.get_ref().len() as u64
            && self.offset < self.file.size()
        {
            self.refill()
                .map_err(|error| std::io::Error::other(self.failure.insert(error).clone()))?;
        }
        self.ready.read(buffer)
    }
}

fn reader<R: Read>(input: R, separator: u8) -> csv::Reader<R> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(input)
}

fn cells(record: &ByteRecord, separator: u8) -> Vec<Cow<'_, str>> {
    fn trimmed(text: &str) -> &str {
        // Old DOS programs close a file with Ctrl-Z. A quote after a space is not the CSV reader's.
        let text = text.trim_matches(|c: char| {
            c.is_whitespace() || matches!(c, '\u{1a}' | '\u{feff}' | '\u{200b}')
        });
        text.strip_prefix('"')
            .and_then(|text| text.strip_suffix('"'))
            .unwrap_or(text)
    }
    let cell = |bytes| match std::str::from_utf8(bytes) {
        Ok(text) => Cow::Borrowed(trimmed(text)),
        Err(_) => Cow::Owned(trimmed(&decode(bytes)).to_owned()),
    };
    let mut cells = Vec::with_capacity(record.len());
    cells.extend(
        record
            .iter()
            .map(cell)
            .filter(|cell| separator != b' ' || !cell.is_empty()),
    );
    if separator == b' ' && cells.len() > 1 && ["#", "%"].contains(&cells[0].as_ref()) {
        cells[0] = format!("# {}", cells.remove(1)).into();
    }
    cells.truncate(
        cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1),
    );
    cells
}

/// The rows of `text` that hold something.
pub(super) fn split(text: &str, separator: u8) -> Vec<Vec<String>> {
    let records = reader(text.as_bytes(), separator)
        .into_byte_records()
        .flatten();
    let rows = records.map(|record| {
        cells(&record, separator)
            .into_iter()
            .map(Cow::into_owned)
            .collect::<Vec<_>>()
    });
    rows.filter(|cells| !cells.is_empty()).collect()
}

impl Rows {
    pub fn open(file: &File, settings: &ReadSettings) -> Result<Self> {
        limits::check_text(file)?;
        if let Some(sheet) = super::sheet(file, &settings.sheet)? {
            // Its numbers have been written with points, whatever its texts hold.
            return Self::open(
                &sheet.text,
                &ReadSettings {
                    separator: "tab".into(),
                    decimal: "point".into(),
                    ..settings.clone()
                },
            );
        }
        let mut start = file.start(HEAD_BYTES)?;
        if file.size() > HEAD_BYTES {
            // The last line may be cut inside a number or a character.
            let end = start
                .iter()
                .rposition(|byte| b"\r\n".contains(byte))
                .unwrap_or(start.len());
            start.truncate(end & if utf16_of(&start).is_some() { !1 } else { !0 });
        }
        let text = decode(&start).into_owned();
        let separator = dialect::separator(&text, settings)?;
        let head = split(&text, separator);
        Ok(Self {
            file: file.clone(),
            separator,
            decimal: dialect::decimal(&head, separator, settings)?,
            head,
            text,
        })
    }

    /// Whether the file ends inside a line, as one that was cut off does.
    pub fn ends_abruptly(&self) -> Result<bool> {
        let end = self
            .file
            .read(self.file.size().saturating_sub(2)..self.file.size())?;
        Ok(!end
            .iter()
            .rev()
            .find(|&&byte| byte != 0)
            .is_some_and(|byte| b"\r\n\x1a".contains(byte)))
    }

    /// Passes once over the rows that hold something, of which [`head`](Self::head) has the first.
    pub fn each(&self, progress: Progress, mut visit: impl FnMut(Row) -> Result<()>) -> Result<()> {
        let decoder =
            utf16_of(&self.file.start(16)?).map(|encoding| encoding.new_decoder_with_bom_removal());
        let ready = std::io::Cursor::default();
        let stream = Stream {
            file: &self.file,
            offset: 0,
            decoder,
            ready,
            progress,
            row_start: 0,
            failure: None,
        };
        let (mut reader, mut record, mut line) =
            (reader(stream, self.separator), ByteRecord::new(), 0);
        // The reader counts a line when it passes its line feed: at the end of a row, or after a carriage return
        // at the start of the next.
        let behind = u64::from(!self.text.contains('\r'));
        loop {
            match reader.read_byte_record(&mut record) {
                Ok(true) => line = (line + 1).max(reader.position().line() - behind),
                Ok(false) => return Ok(()),
                Err(problem) => {
                    return Err(reader
                        .into_inner()
                        .failure
                        .unwrap_or_else(|| Error::damaged(format!("{problem}."))));
                }
            }
            reader.get_mut().row_start = reader.get_ref().offset;
            let cells = cells(&record, self.separator);
            if !cells.is_empty() {
                visit(Row {
                    line,
                    cells: &cells,
                })?;
            }
        }
    }
}
