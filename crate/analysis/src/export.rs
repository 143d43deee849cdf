//! Tables as CSV.

use crate::Measure;

/// A spreadsheet runs a cell that begins like a formula, so such text gets a leading apostrophe.
fn inert(cell: String) -> String {
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) || cell.starts_with(['\t', '\r']);
    if is_formula && !cell.parse::<f64>().is_ok_and(f64::is_finite) { format!("'{cell}") } else { cell }
}

pub fn rows_csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let mut writer = csv::WriterBuilder::new().flexible(true).from_writer(Vec::new());
    for row in rows {
        writer.write_record(row.into_iter().map(inert)).expect("writing to memory cannot fail");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("writing to memory cannot fail")).into_owned()
}

/// One row for each measure, at full precision.
pub fn measures_csv(measures: &[Measure]) -> String {
    fn cell(value: &Option<impl ToString>) -> String {
        value.as_ref().map(ToString::to_string).unwrap_or_default()
    }
    let titles = ["name", "channel", "at", "run", "condition", "component", "value", "low", "high", "unit", "label"];
    let rows = measures.iter().map(|Measure { name, of, value, low, high, unit, label }| {
        let qualifiers = [cell(&of.channel), cell(&of.at), cell(&of.run), cell(&of.condition), cell(&of.component)];
        [&[name.clone()][..], &qualifiers, &[value.to_string(), cell(low), cell(high), unit.clone(), cell(label)]]
            .concat()
    });
    rows_csv([titles.map(String::from).to_vec()].into_iter().chain(rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_negative_numbers_stay_numbers() {
        let row = ["=SUM(A1)", "-1.5", "-cmd", "a,\"b\""].map(String::from).to_vec();
        assert_eq!(rows_csv([row]), "'=SUM(A1),-1.5,'-cmd,\"a,\"\"b\"\"\"\n");
    }
}
