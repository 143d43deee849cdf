//! The ways in which files store a number, and samples that are already in memory.

use std::ops::Range;

use rolandic_common::Result;

use super::Decoder;
use crate::File;

/// Little-endian unless the name says otherwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Encoding {
    I8,
    U8,
    I16,
    I16BigEndian,
    U16,
    U16BigEndian,
    I24,
    I32,
    I32BigEndian,
    U32,
    I64,
    F32,
    F64,
}

impl Encoding {
    pub fn bytes(self) -> u64 {
        match self {
            Self::I16 | Self::I16BigEndian | Self::U16 | Self::U16BigEndian => 2,
            Self::I8 | Self::U8 => 1,
            Self::I24 => 3,
            Self::I64 | Self::F64 => 8,
            Self::I32 | Self::I32BigEndian | Self::U32 | Self::F32 => 4,
        }
    }

    /// Appends every `step`-th number in `bytes`, beginning with the first.
    pub fn decode(self, bytes: &[u8], step: usize, row: &mut Vec<f64>) {
        self.decode_as(bytes, step, row, |number| number);
    }

    /// Likewise, with what `convert` makes of each.
    fn decode_as(
        self,
        bytes: &[u8],
        step: usize,
        row: &mut Vec<f64>,
        convert: impl Fn(f64) -> f64,
    ) {
        let numbers = Numbers {
            bytes,
            step,
            row,
            convert,
        };
        match self {
            Self::I16 => numbers.append(|b| i16::from_le_bytes(b).into()),
            Self::I16BigEndian => numbers.append(|b| i16::from_be_bytes(b).into()),
            Self::U16 => numbers.append(|b| u16::from_le_bytes(b).into()),
            Self::U16BigEndian => numbers.append(|b| u16::from_be_bytes(b).into()),
            Self::I24 => numbers.append(|[a, b, c]| (i32::from_le_bytes([0, a, b, c]) >> 8).into()),
            Self::I32 => numbers.append(|b| i32::from_le_bytes(b).into()),
            Self::I32BigEndian => numbers.append(|b| i32::from_be_bytes(b).into()),
            Self::I8 => numbers.append(|b| i8::from_le_bytes(b).into()),
            Self::U8 => numbers.append(|[b]| b.into()),
            Self::U32 => numbers.append(|b| u32::from_le_bytes(b).into()),
            Self::I64 => numbers.append(|b| i64::from_le_bytes(b) as f64),
            Self::F64 => numbers.append(f64::from_le_bytes),
            Self::F32 => numbers.append(|b| f32::from_le_bytes(b).into()),
        }
    }
}

/// Stored numbers on their way into a row.
struct Numbers<'a, C> {
    bytes: &'a [u8],
    step: usize,
    row: &'a mut Vec<f64>,
    convert: C,
}

impl<C: Fn(f64) -> f64> Numbers<'_, C> {
    fn append<const N: usize>(self, value: impl Fn([u8; N]) -> f64) {
        let stored = self.bytes.as_chunks::<N>().0.iter();
        let numbers = stored.map(|&number| (self.convert)(value(number)));
        // Only the loop without a step is vectorised.
        if self.step == 1 {
            self.row.extend(numbers)
        } else {
            self.row.extend(numbers.step_by(self.step))
        }
    }
}

/// A channel that is read, and what turns its stored numbers into its unit.
#[derive(Clone, Copy)]
pub struct Wanted {
    pub channel: usize,
    pub gain: f64,
    pub offset: f64,
}

/// Squares of larger values overflow, and no sensor gives them.
const LARGEST: f64 = 1e30;

/// NaN for a value that is too large.
fn checked(value: f64) -> f64 {
    if value.abs() < LARGEST {
        value
    } else {
        f64::NAN
    }
}

impl Wanted {
    fn scaled(self, stored: f64) -> f64 {
        stored * self.gain + self.offset
    }

    /// As [`Encoding::decode`], in its unit.
    pub fn decode(self, encoding: Encoding, bytes: &[u8], step: usize, row: &mut Vec<f64>) {
        let start = row.len();
        encoding.decode_as(bytes, step, row, |stored| self.scaled(stored));
        // An integer is too large only under an absurd gain, and the check takes as long as the decoding.
        let is_integer = !matches!(encoding, Encoding::F32 | Encoding::F64);
        if !(is_integer && self.gain.abs() * u64::MAX as f64 + self.offset.abs() < LARGEST) {
            row[start..]
                .iter_mut()
                .for_each(|value| *value = checked(*value));
        }
    }
}

/// Room for `range` of each of `channels`.
pub fn empty_rows(channels: &[Wanted], range: &Range<u64>) -> Vec<Vec<f64>> {
    channels
        .iter()
        .map(|_| Vec::with_capacity((range.end - range.start) as usize))
        .collect()
}

/// One row for each channel. Text is parsed into these on opening, since it cannot be read by position.
pub struct InMemory(pub Vec<Vec<f64>>);

impl InMemory {
    /// From values that run through one channel after another. An unfinished channel is dropped.
    pub fn by_channel(values: &[f64], samples: usize) -> Self {
        Self(values.chunks_exact(samples).map(<[f64]>::to_vec).collect())
    }

    /// From values that run through one time point after another. An unfinished time point is dropped.
    pub fn by_time(values: &[f64], channels: usize) -> Self {
        Self(
            (0..channels)
                .map(|channel| {
                    values
                        .chunks_exact(channels)
                        .map(|point| point[channel])
                        .collect()
                })
                .collect(),
        )
    }

    pub fn samples(&self) -> u64 {
        self.0.first().map_or(0, |row| row.len() as u64)
    }
}

impl Decoder for InMemory {
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let row = |wanted: &Wanted| {
            let stored = &self.0[wanted.channel][range.start as usize..range.end as usize];
            stored
                .iter()
                .map(|&number| checked(wanted.scaled(number)))
                .collect()
        };
        Ok(channels.iter().map(row).collect())
    }
}

/// Numbers of one encoding in a file, by time point or (`vectorized`) by channel.
pub struct Matrix {
    pub file: File,
    pub encoding: Encoding,
    pub start: u64,
    pub vectorized: bool,
    pub columns: usize,
    pub samples: u64,
}

impl Decoder for Matrix {
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let mut rows = empty_rows(channels, &range);
        let width = self.encoding.bytes();
        let bytes =
            |values: Range<u64>| self.start + values.start * width..self.start + values.end * width;
        if self.vectorized {
            let piece = |(wanted, row): (&Wanted, _)| {
                let first = wanted.channel as u64 * self.samples;
                (
                    bytes(first + range.start..first + range.end),
                    (*wanted, row),
                )
            };
            let pieces = channels.iter().zip(&mut rows).map(piece);
            self.file.read_pieces(pieces, |bytes, (wanted, row)| {
                wanted.decode(self.encoding, bytes, 1, row);
                Ok(())
            })?;
        } else {
            // Each piece is walked once for every channel, so it is kept small enough for the processor's cache.
            let columns = self.columns as u64;
            let step = ((32 << 10) / (columns * width)).max(16);
            let pieces = range
                .clone()
                .step_by(step as usize)
                .map(|at| (bytes(at * columns..range.end.min(at + step) * columns), ()));
            self.file.read_pieces(pieces, |bytes, ()| {
                for (wanted, row) in channels.iter().zip(&mut rows) {
                    let own = &bytes[wanted.channel * width as usize..];
                    wanted.decode(self.encoding, own, self.columns, row);
                }
                Ok(())
            })?;
        }
        Ok(rows)
    }

    fn place(&self, _: usize, samples: Range<u64>) -> Option<(&File, Range<u64>)> {
        let start_of = |at: u64| self.start + at * self.columns as u64 * self.encoding.bytes();
        // Channel by channel, the samples of one time lie all over the file, and nothing is worth fetching ahead.
        if self.vectorized {
            return Some((&self.file, 0..0));
        }
        Some((&self.file, start_of(samples.start)..start_of(samples.end)))
    }
}

impl Matrix {
    /// One by time point that runs from `start` to the end of the file, or for `most` samples if that is sooner.
    pub fn to_end(file: &File, encoding: Encoding, start: u64, columns: usize, most: u64) -> Self {
        let samples =
            most.min(file.size().saturating_sub(start) / (columns as u64 * encoding.bytes()));
        Self {
            file: file.clone(),
            encoding,
            start,
            vectorized: false,
            columns,
            samples,
        }
    }
}

/// Stretches of one recording, whose stored samples follow one another.
impl Decoder for Vec<Matrix> {
    fn read(&self, channels: &[Wanted], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let (mut rows, mut first) = (empty_rows(channels, &range), 0);
        for matrix in self {
            let [start, end] =
                [range.start, range.end].map(|at| at.saturating_sub(first).min(matrix.samples));
            if start < end {
                rows.iter_mut()
                    .zip(matrix.read(channels, start..end)?)
                    .for_each(|(row, part)| row.extend(part));
            }
            first += matrix.samples;
        }
        Ok(rows)
    }

    /// In the stretch where the samples begin.
    fn place(&self, channel: usize, samples: Range<u64>) -> Option<(&File, Range<u64>)> {
        let mut first = 0;
        for matrix in self {
            if samples.start < first + matrix.samples {
                let end = (samples.end - first).min(matrix.samples);
                return matrix.place(channel, samples.start - first..end);
            }
            first += matrix.samples;
        }
        None
    }
}
