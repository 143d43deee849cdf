//! The examination's table, whose cells the user corrects.

use rolandic_analysis::tremor::{
    CONDITIONS, Cell, Column, Examination, OCCASIONS, Place, Row, SITES, Side,
};

use super::tables::tenths;
use crate::panel::{Act, Action, CellEditor, CellKind, CellPlace, Panel, PanelRow};
use crate::screens::distinct;

const TITLES: [&str; 7] = [
    "Recording",
    "Site",
    "Side",
    "Condition",
    "Occasion",
    "Sensor",
    "Muscles",
];
const HINT: &str = "A cell with a dashed edge is a guess from a name. Files that the table does not tell apart stand side by side. The first two muscles are a flexor and its extensor.";

/// Where a change to one of `row`'s cells is written.
fn place(row: &Row, column: Column, cell: Option<&Cell>) -> CellPlace {
    let is_of_limb = ![Column::Condition, Column::Occasion].contains(&column);
    // Channels belong to the file, and the first entry in an empty column fills all of its spans.
    let is_of_span = column == Column::Condition
        || column != Column::Site && cell.is_some_and(|cell| cell.text.is_some());
    let place = Place {
        column,
        limb: is_of_limb.then_some(row.limb),
        start_s: row.marked_s.filter(|_| is_of_span).map(|span| span.start),
    };
    CellPlace {
        setting: "examination".into(),
        run: row.run,
        key: place.key(),
    }
}

fn editors(row: &Row, examination: &Examination) -> Vec<CellEditor> {
    let sides: Vec<&str> = Side::ALL.iter().map(|side| side.word()).collect();
    type CellOf = fn(&Row) -> &Cell;
    let words: [(Column, &[&str], CellOf); 4] = [
        (Column::Site, SITES, |row| &row.site),
        (Column::Side, &sides, |row| &row.side),
        (Column::Condition, CONDITIONS, |row| &row.condition),
        (Column::Occasion, OCCASIONS, |row| &row.occasion),
    ];
    let mut editors = Vec::new();
    for (column, usual, cell_of) in words {
        let cell = cell_of(row);
        let in_use = examination
            .rows
            .iter()
            .filter_map(|row| cell_of(row).text.clone());
        editors.push(CellEditor {
            column: editors.len() + 1,
            kind: if column == Column::Side {
                CellKind::Choice
            } else {
                CellKind::Name
            },
            place: place(row, column, Some(cell)),
            options: distinct(usual.iter().map(|&word| word.to_owned()).chain(in_use)),
            chosen: cell.text.iter().cloned().collect(),
            is_suggested: cell.is_suggested,
        });
    }
    for (column, chosen) in [
        (Column::Sensor, &row.sensor),
        (Column::Muscles, &row.muscles),
    ] {
        editors.push(CellEditor {
            column: editors.len() + 1,
            kind: CellKind::Several,
            place: place(row, column, None),
            options: examination.channels[row.run].clone(),
            chosen: chosen.clone(),
            is_suggested: false,
        });
    }
    editors
}

fn text(editor: &CellEditor) -> String {
    match (editor.chosen.join(", "), editor.kind) {
        (text, CellKind::Several) if text.is_empty() => "none".into(),
        (text, _) if text.is_empty() => "not stated".into(),
        (text, _) if editor.is_suggested => format!("{text} (suggested)"),
        (text, _) => text,
    }
}

/// On the last row of a file that has channels to spare.
fn add_limb(row: &Row, next: Option<&Row>, examination: &Examination) -> Option<Action> {
    let of_file = examination.rows.iter().filter(|other| other.run == row.run);
    let used = distinct(of_file.flat_map(|row| row.sensor.iter().chain(&row.muscles)));
    if next.is_some_and(|next| next.run == row.run)
        || !row.has_channels()
        || used.len() >= examination.channels[row.run].len()
    {
        return None;
    }
    let added = Row {
        limb: row.limb + 1,
        ..row.clone()
    };
    Some(Action::new(
        "Add a limb",
        Act::Enter(place(&added, Column::Sensor, None), Vec::new()),
    ))
}

pub fn table(examination: &Examination) -> Panel {
    let mut panel = Panel::new("Examination", TITLES).hint(HINT);
    panel.leads = examination.channels.len() > 1 || examination.rows.iter().any(Row::lacks_side);
    for (index, row) in examination.rows.iter().enumerate() {
        let mut file = format!("file {}", row.run + 1);
        if examination
            .rows
            .iter()
            .any(|other| other.run == row.run && other.limb != row.limb)
        {
            file += &format!(", limb {}", row.limb + 1);
        }
        if let Some(span) = row.marked_s {
            file += &format!(", {} to {}", tenths(span.start), tenths(span.end));
        }
        let editors = editors(row, examination);
        panel.rows.push(PanelRow {
            cells: [file].into_iter().chain(editors.iter().map(text)).collect(),
            actions: add_limb(row, examination.rows.get(index + 1), examination)
                .into_iter()
                .collect(),
            editors,
        });
    }
    panel
}
