//! The table that sums up a study's groups in its report.

use rolandic_analysis::export::Case;
use rolandic_analysis::stats::{GroupOverview, overview};
use rolandic_common::text::{amount, counted};

use crate::panel::Panel;
use crate::presentation::interval;

const TITLES: [&str; 5] = ["Measure", "Group", "Values", "Median", "Quartiles"];
/// Fewer values than this have no quartiles worth the name.
const FEWEST_FOR_QUARTILES: usize = 4;

fn cells(row: &GroupOverview) -> [String; 5] {
    let count = row.firm.as_ref().map_or(0, |group| group.values.len());
    let mut values = count.to_string();
    if row.subjects < count {
        values += &format!(" of {}", counted(row.subjects, "subject"));
    }
    if row.doubtful > 0 {
        values += &format!(" ({} doubtful left out)", row.doubtful);
    }

    let mut median = "–".to_owned();
    let mut quartiles = "–".to_owned();
    if let Some(group) = &row.firm {
        median = amount(group.median, &row.unit);
        if count >= FEWEST_FOR_QUARTILES {
            quartiles = interval(group.quartiles, &row.unit);
        }
    }
    let group = if row.group.is_empty() {
        "No group"
    } else {
        &row.group
    };
    [row.measure.clone(), group.into(), values, median, quartiles]
}

/// A measure is named in its first row only.
pub(crate) fn panel(cases: &[Case]) -> Panel {
    let mut panel = Panel::new("Groups", TITLES);
    let mut before = String::new();
    for row in overview(cases) {
        let mut cells = cells(&row);
        if row.measure == before {
            cells[0].clear();
        }
        before = row.measure;
        panel.row(cells, Vec::new());
    }
    panel
}
