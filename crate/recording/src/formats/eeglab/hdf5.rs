//! MATLAB's format 7.3, which is HDF5. A struct is a group, and an array of structs has a reference for each element
//! in each field.

use hdf5_pure::{AttrValue, DType, Dataset, Group, Object};
use rolandic_common::{Error, Result};

use super::{DEEPEST, Record, Value, WANTED, damaged};
use crate::formats::samples::Encoding;
use crate::{File, limits};

struct Reader {
    name: String,
    budget: limits::Unpacked,
}

fn failed(problem: hdf5_pure::Error) -> Error {
    Error::damaged(format!(
        "Its HDF5 structure cannot be read ({problem}). Save it again from EEGLAB, as version 6 if need be."
    ))
}

impl Reader {
    fn charge(&mut self, dataset: &Dataset) -> Result<u64> {
        let count = dataset
            .shape()
            .map_err(failed)?
            .into_iter()
            .fold(1, u64::saturating_mul);
        self.budget
            .charge(count.saturating_mul(dataset.element_size().map_err(failed)?.max(4)))?;
        Ok(count)
    }

    fn references(&mut self, dataset: &Dataset, depth: usize) -> Result<Vec<Value>> {
        limits::check_events(self.charge(dataset)? as usize)?;
        let follow = |object| match object {
            Object::Dataset(dataset) => self.dataset(&dataset, depth + 1),
            _ => Ok(Value::Other),
        };
        dataset
            .dereference()
            .map_err(failed)?
            .into_iter()
            .map(follow)
            .collect()
    }

    fn dataset(&mut self, dataset: &Dataset, depth: usize) -> Result<Value> {
        let (attributes, kind) = (
            dataset.attrs().map_err(failed)?,
            dataset.dtype().map_err(failed)?,
        );
        if attributes.contains_key("MATLAB_empty") || depth > DEEPEST {
            return Ok(Value::Other);
        }
        if kind == DType::ObjectReference {
            return Ok(self
                .references(dataset, DEEPEST - 1)?
                .into_iter()
                .next()
                .unwrap_or(Value::Other));
        }
        let count = self.charge(dataset)?;
        let is_text = matches!(attributes.get("MATLAB_class"), Some(AttrValue::AsciiString(class) | AttrValue::String(class)) if class == "char");
        Ok(match kind {
            _ if is_text
                || (kind == DType::U16 && attributes.contains_key("MATLAB_int_decode")) =>
            {
                Value::Text(String::from_utf16_lossy(
                    &dataset.read_u16().map_err(failed)?,
                ))
            }
            _ if count == 1 => Value::Number(
                *dataset
                    .read_f64()
                    .map_err(failed)?
                    .first()
                    .ok_or_else(damaged)?,
            ),
            DType::F32 | DType::F64 => {
                let (file, encoding) = (
                    File::new(&self.name, dataset.read_raw().map_err(failed)?),
                    if kind == DType::F32 {
                        Encoding::F32
                    } else {
                        Encoding::F64
                    },
                );
                Value::Numbers {
                    count: file.size() / encoding.bytes(),
                    file,
                    start: 0,
                    encoding,
                }
            }
            // Logical flags, such as those of rejected epochs.
            DType::U8 => Value::Numbers {
                file: File::new(&self.name, dataset.read_raw().map_err(failed)?),
                start: 0,
                count,
                encoding: Encoding::U8,
            },
            _ => Value::Other,
        })
    }

    fn group(&mut self, group: &Group, depth: usize) -> Result<Vec<Record>> {
        let mut records = vec![Record::new()];
        for &name in WANTED.iter().filter(|_| depth < 3) {
            let values = match (group.dataset(name), group.group(name)) {
                (Ok(field), _)
                    if field
                        .dtype()
                        .is_ok_and(|kind| kind == DType::ObjectReference) =>
                {
                    self.references(&field, depth)?
                }
                (Ok(field), _) => vec![self.dataset(&field, depth)?],
                (_, Ok(inner)) => vec![Value::Records(self.group(&inner, depth + 1)?)],
                _ => continue,
            };
            records.resize_with(records.len().max(values.len()), Record::new);
            records
                .iter_mut()
                .zip(values)
                .for_each(|(record, value)| drop(record.insert(name, value)));
        }
        Ok(records)
    }
}

pub fn read(file: &File) -> Result<Record> {
    let opened = hdf5_pure::File::from_bytes(file.read(0..file.size())?).map_err(failed)?;
    Ok(Reader {
        name: file.name().into(),
        budget: limits::Unpacked::default(),
    }
    .group(&opened.root(), 0)?
    .swap_remove(0))
}
