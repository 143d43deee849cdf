//! BrainFlow's logs. They have no titles, so the board is told by the number of columns.
//!
//! The layouts are those of `BoardShim.get_board_descr` in BrainFlow 5.

use std::ops::Range;

use rolandic_common::{Code, Warning};

use super::heading::{Heading, Role};
use crate::Kind;
use crate::table::Rows;

pub const NAME: &str = "BrainFlow";
/// Seconds since 1970, from 2001 to 2096.
const DATES_S: Range<f64> = 1e9..4e9;
/// The last byte of each packet of a Cyton, which BrainFlow logs after the accelerometer.
const CYTON_STOP_BYTES: Range<f64> = 192.0..208.0;
/// No other table without titles is likely to have its dates this far to the right.
const DISTINCTIVE_COLUMNS: usize = 14;

struct Board {
    /// Up to and including the time stamp. A column of markers may follow.
    columns: usize,
    counter: usize,
    eeg: Range<usize>,
    /// In g.
    accelerometer: Range<usize>,
    rates_hz: &'static [f64],
}

const fn board(columns: usize, eeg: usize, axes: usize, rates_hz: &'static [f64]) -> Board {
    Board {
        columns,
        counter: 0,
        eeg: 1..1 + eeg,
        accelerometer: 1 + eeg..1 + eeg + axes,
        rates_hz,
    }
}

const CYTON_RATES_HZ: &[f64] = &[125.0, 250.0, 500.0, 1000.0, 2000.0, 4000.0, 8000.0, 16000.0];
const BOARDS: [Board; 7] = [
    // OpenBCI's Cyton, the same with a Daisy, and the Ganglion.
    board(23, 8, 3, CYTON_RATES_HZ),
    board(31, 16, 3, CYTON_RATES_HZ),
    board(14, 4, 3, &[200.0]),
    // Muse 2016 and Enophone; later Muses, BrainBit and Explore. They differ in rate.
    board(6, 4, 0, &[]),
    board(7, 4, 0, &[]),
    // FreeEEG32.
    board(34, 32, 0, &[512.0]),
    // Unicorn.
    Board {
        columns: 18,
        counter: 15,
        eeg: 0..8,
        accelerometer: 0..0,
        rates_hz: &[250.0],
    },
];

fn first_number(heading: &Heading, rows: &Rows, column: usize) -> Option<f64> {
    let mut body = rows.head[heading.rows..].iter();
    body.find_map(|cells| rows.decimal.parse(cells.get(column)?))
}

/// Completes the heading if the table is such a log.
pub fn describe(heading: &mut Heading, rows: &Rows, warnings: &mut Vec<Warning>) -> Option<()> {
    let width = heading.columns.len();
    if !heading.titles.is_empty() || width < 4 {
        return None;
    }
    let is_date = |&column: &usize| {
        first_number(heading, rows, column).is_some_and(|seconds| DATES_S.contains(&seconds))
    };
    let time = [width - 2, width - 1].into_iter().find(is_date)?;
    let board = BOARDS.iter().find(|board| board.columns == time + 1);
    // Old versions wrote commas and no markers, and spreadsheets save it anew. Only a large board is told then.
    let is_as_written = rows.separator == b'\t' && time == width - 2;
    if !is_as_written && board.is_none_or(|board| board.columns < DISTINCTIVE_COLUMNS) {
        return None;
    }
    let counter = board.map_or(0, |board| board.counter);
    first_number(heading, rows, counter).filter(|count| count.fract() == 0.0)?;

    let has_chosen_time = heading
        .columns
        .iter()
        .any(|column| column.role == Role::Time);
    for (index, column) in heading.columns.iter_mut().enumerate() {
        match board {
            _ if column.role == Role::Time => {}
            _ if index == counter => column.role = Role::Counter,
            _ if index == time && has_chosen_time => column.role = Role::Unused,
            _ if index == time => {
                column.role = Role::Time;
                column.unit = "s".into();
            }
            _ if index > time => column.name = "Marker".into(),
            Some(board) if board.eeg.contains(&index) => column.is(Kind::Eeg, "uV"),
            Some(board) if board.accelerometer.contains(&index) => column.is(Kind::Motion, "g"),
            _ => column.is(Kind::Other, ""),
        }
    }
    heading.arrival_times = true;
    match board {
        Some(board) => {
            heading.possible_rates_hz = board.rates_hz;
            let stop_byte = first_number(heading, rows, board.accelerometer.end);
            heading.may_be_inverted = board.rates_hz == CYTON_RATES_HZ
                && stop_byte.is_some_and(|byte| CYTON_STOP_BYTES.contains(&byte));
        }
        None => {
            let message = format!(
                "A BrainFlow log does not name its board, and {width} columns do not tell it. Say which columns are EEG under \"Channel kinds\"; BrainFlow stores those in µV."
            );
            warnings.push(Warning::new(Code::UnnamedChannels, message));
        }
    }
    Some(())
}
