//! A sheet of an xlsx workbook, as the text that its table would be.

use calamine::{DataRef, Reader, Xlsx};
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning};

use crate::File;
use crate::archive::Zip;

/// The library holds a workbook's texts in memory.
const MOST_BYTES: u64 = 500_000_000;

#[derive(Clone)]
pub(crate) struct Sheet {
    asked: String,
    /// With tabs between the cells.
    pub text: File,
    /// Says so if the workbook has other sheets.
    pub warning: Option<Warning>,
}

fn unreadable(problem: calamine::XlsxError) -> Error {
    Error::damaged(format!(
        "It cannot be read as a workbook ({problem}). Save it again, as .xlsx or CSV."
    ))
}

fn too_large() -> Error {
    Error::over_limit("The workbook unpacks to more than the limit of 500 MB. Save it as CSV.")
}

fn cell_text(value: &DataRef) -> String {
    let text = |text: &str| format!("\"{}\"", text.replace('"', "\"\""));
    match value {
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::SharedString(words) => text(words),
        DataRef::String(words) | DataRef::DateTimeIso(words) | DataRef::DurationIso(words) => {
            text(words)
        }
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => {
            let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
            let date = if time.as_f64() < 1.0 {
                String::new()
            } else {
                format!("{year}-{month:02}-{day:02}")
            };
            format!("{date} {hour:02}:{minute:02}:{second:02}.{milli:03}")
        }
        DataRef::DateTime(time) => time.as_f64().to_string(),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn convert(file: &File, asked: &str) -> Result<Sheet> {
    let zip = Zip::open(file)?;
    if zip.entries.iter().map(|(.., size)| size).sum::<u64>() > MOST_BYTES {
        return Err(too_large());
    }
    // The sizes that it claims are proven first, since the library would unpack whatever comes.
    zip.entries.iter().try_for_each(|&(index, _, size)| {
        zip.extract(index, size, Progress::silent(), |_| Ok(()))
    })?;
    let mut book = Xlsx::new(std::io::BufReader::with_capacity(64 << 10, file.seekable()))
        .map_err(unreadable)?;
    let names = book.sheet_names();
    let name = names.iter().zip(1..).find(|(name, number)| {
        asked.is_empty() || name.eq_ignore_ascii_case(asked) || asked == number.to_string()
    });
    let (name, _) = name.ok_or_else(|| {
        Error::setting(
            "sheet",
            format!(
                "is {}, but the sheets are {}.",
                quoted(asked),
                listed(&names)
            ),
        )
    })?;
    let (mut cells, mut text, mut at) = (
        book.worksheet_cells_reader(name).map_err(unreadable)?,
        String::new(),
        (0, 0),
    );
    while let Some(cell) = cells.next_cell().map_err(unreadable)? {
        let (row, column) = cell.get_position();
        if (row, column) < at || row > 1 << 20 || column > 1 << 14 {
            return Err(Error::damaged(
                "Its cells are out of order. Save it again, as .xlsx or CSV.",
            ));
        }
        text += &"\n".repeat((row - at.0) as usize);
        text += &"\t".repeat((column - if row > at.0 { 0 } else { at.1 }) as usize);
        text += &cell_text(cell.get_value());
        at = (row, column);
        if text.len() as u64 > MOST_BYTES {
            return Err(too_large());
        }
    }
    let others = || {
        format!(
            "The sheet {} was read. The setting sheet chooses among {}.",
            quoted(name),
            listed(&names)
        )
    };
    let warning =
        (asked.is_empty() && names.len() > 1).then(|| Warning::new(Code::OtherSheets, others()));
    Ok(Sheet {
        asked: asked.into(),
        text: File::new(file.name(), (text + "\n").into_bytes()),
        warning,
    })
}

/// None if `file` is no workbook. `asked` is a sheet's name or number, or empty for the first.
pub(crate) fn sheet(file: &File, asked: &str) -> Result<Option<Sheet>> {
    if !crate::archive::is_workbook(&file.start(64)?) {
        return Ok(None);
    }
    let known = file.sheet.take().filter(|sheet| sheet.asked == asked);
    let sheet = known.map_or_else(|| convert(file, asked), Ok)?;
    file.sheet.replace(Some(sheet.clone()));
    Ok(Some(sheet))
}
