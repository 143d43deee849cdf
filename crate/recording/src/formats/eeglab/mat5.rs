//! MATLAB's format 5: elements of a type and a length, which may be compressed and may hold others.

use std::ops::Range;

use rolandic_common::text::decode;
use rolandic_common::{Error, Result};

use super::{DEEPEST, Record, Value, damaged, wanted};
use crate::file::Window;
use crate::formats::fields::Fields;
use crate::formats::samples::Encoding;
use crate::{File, limits};

const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;
/// No name, label or list of dimensions is longer.
const SMALL: u64 = 1 << 16;

struct Parser<'a> {
    file: &'a File,
    window: Window<'a>,
}

fn encoding(kind: u32) -> Result<Encoding> {
    Ok(match kind {
        1 => Encoding::I8,
        2 => Encoding::U8,
        3 => Encoding::I16,
        4 | 17 => Encoding::U16,
        5 => Encoding::I32,
        6 | 18 => Encoding::U32,
        7 => Encoding::F32,
        9 => Encoding::F64,
        12 | 13 => Encoding::I64,
        _ => return Err(damaged()),
    })
}

impl Parser<'_> {
    /// Takes the next element off `rest`, and gives its type and its content.
    fn next(&mut self, rest: &mut Range<u64>) -> Result<(u32, Range<u64>)> {
        let tag = self
            .window
            .get(rest.start, 8)?
            .filter(|_| rest.start + 8 <= rest.end)
            .ok_or_else(damaged)?;
        // Four bytes or fewer share the tag.
        let (kind, start, length) = if tag.u16(2) > 0 {
            (tag.u16(0).into(), 4, tag.u16(2).into())
        } else {
            (tag.u32(0), 8, u64::from(tag.u32(4)))
        };
        let content = rest.start + start..rest.start + start + length;
        rest.start += if kind == COMPRESSED {
            8 + length
        } else {
            (start + length).next_multiple_of(8)
        };
        if content.end > rest.end {
            Err(damaged())
        } else {
            Ok((kind, content))
        }
    }

    fn small(&mut self, content: &Range<u64>) -> Result<&[u8]> {
        self.window
            .get(content.start, (content.end - content.start).min(SMALL))?
            .ok_or_else(damaged)
    }

    fn numbers(&mut self, rest: &mut Range<u64>) -> Result<Vec<f64>> {
        let ((kind, content), mut numbers) = (self.next(rest)?, Vec::new());
        encoding(kind)?.decode(self.small(&content)?, 1, &mut numbers);
        Ok(numbers)
    }

    /// An array's name and value. `depth` is 0 for a variable, which is parsed only if its name is wanted.
    fn array(&mut self, mut rest: Range<u64>, depth: usize) -> Result<(String, Value)> {
        if rest.is_empty() || depth > DEEPEST {
            return Ok((String::new(), Value::Other));
        }
        let class = self
            .numbers(&mut rest)?
            .first()
            .map_or(0, |&flags| flags as u32 & 255);
        if !matches!(class, 1 | 2 | 4 | 6..=15) {
            return Ok((String::new(), Value::Other));
        }
        let count: f64 = self.numbers(&mut rest)?.iter().product();
        let name = self.next(&mut rest)?.1;
        let name = decode(self.small(&name)?).into_owned();
        let value = match class {
            _ if count < 1.0 || (depth == 0 && wanted(&name).is_none()) => Value::Other,
            // Some programs wrap a label in a cell of one.
            1 => {
                self.next(&mut rest)
                    .and_then(|(_, first)| self.array(first, depth + 1))?
                    .1
            }
            2 => Value::Records(self.records(rest, count, depth)?),
            4 => match self.next(&mut rest.clone())? {
                (UTF8, content) => Value::Text(decode(self.small(&content)?).into_owned()),
                _ => Value::Text(
                    self.numbers(&mut rest)?
                        .iter()
                        .filter_map(|&code| char::from_u32(code as u32))
                        .collect(),
                ),
            },
            _ if count == 1.0 => self
                .numbers(&mut rest)?
                .first()
                .map_or(Value::Other, |&value| Value::Number(value)),
            _ => {
                let (kind, Range { start, end }) = self.next(&mut rest)?;
                Value::Numbers {
                    file: self.file.clone(),
                    start,
                    count: (end - start) / encoding(kind)?.bytes(),
                    encoding: encoding(kind)?,
                }
            }
        };
        Ok((name, value))
    }

    fn records(&mut self, mut rest: Range<u64>, count: f64, depth: usize) -> Result<Vec<Record>> {
        let width = self
            .numbers(&mut rest)?
            .first()
            .map_or(1, |&width| (width as usize).max(1));
        let names = self.next(&mut rest)?.1;
        let name = |padded: &[u8]| wanted(decode(padded).split('\0').next()?);
        let names: Vec<Option<&'static str>> =
            self.small(&names)?.chunks(width).map(name).collect();
        let mut records = Vec::new();
        while (records.len() as f64) < count && !names.is_empty() {
            limits::check_events(records.len())?;
            let mut record = Record::new();
            for name in &names {
                let (_, content) = self.next(&mut rest)?;
                if let Some(name) = name {
                    record.insert(name, self.array(content, depth + 1)?.1);
                }
            }
            records.push(record);
        }
        Ok(records)
    }
}

pub fn read(file: &File) -> Result<Record> {
    if file.read(126..128)? != b"IM" {
        return Err(Error::unsupported(
            "It is a big-endian MATLAB file. Save it again from EEGLAB.",
        ));
    }
    let (mut parser, mut rest, mut variables) = (
        Parser {
            file,
            window: file.window(),
        },
        128..file.size(),
        Record::new(),
    );
    let mut budget = limits::Unpacked::default();
    while !rest.is_empty() {
        let (name, value) = match parser.next(&mut rest)? {
            (MATRIX, content) => parser.array(content, 0)?,
            (COMPRESSED, content) => {
                let inner = File::new(
                    file.name(),
                    budget.take(flate2::read::ZlibDecoder::new(file.reader(content)))?,
                );
                let mut parser = Parser {
                    file: &inner,
                    window: inner.window(),
                };
                parser
                    .next(&mut (0..inner.size()))
                    .and_then(|(_, content)| parser.array(content, 0))?
            }
            _ => continue,
        };
        variables.extend(wanted(&name).map(|name| (name, value)));
    }
    Ok(variables)
}
