//! The layouts of electrode files, told apart by their content.

use rolandic_common::labels::plain;
use rolandic_common::text::{filled_lines, number, quoted};
use rolandic_common::{Error, Result};
use rolandic_head::Point;

use super::{Positions, from_angles};
use crate::table::{Table, is_missing};
use crate::{File, Kind, ReadSettings};

const NAME_TITLES: [&str; 6] = ["name", "labels", "label", "site", "electrode", "channel"];

pub fn read(file: &File) -> Result<Positions> {
    let text = file.text()?;
    let has_titles = |wanted: [&str; 2]| {
        filled_lines(&text).take(12).any(|(_, line)| {
            let words: Vec<String> = line
                .split(|c: char| !c.is_alphanumeric())
                .map(plain)
                .collect();
            wanted
                .iter()
                .all(|title| words.iter().any(|word| word == title))
                && words
                    .iter()
                    .any(|word| NAME_TITLES.contains(&word.as_str()))
        })
    };
    if text.trim_start().starts_with('<') {
        brain_products(file, &text)
    } else if filled_lines(&text).any(|(_, line)| line.eq_ignore_ascii_case("positions")) {
        asa(file, &text)
    } else if has_titles(["x", "y"]) || has_titles(["theta", "phi"]) {
        titled(file)
    } else {
        lines(file, &text)
    }
}

/// EEGLAB's polar place: degrees clockwise from the nose, and the distance from the vertex, which is 0.5 at the ears.
fn from_polar(theta: f64, radius: f64) -> Point {
    from_angles(180.0 * radius, 90.0 - theta)
}

/// `.bvef` and `.bvct`. An electrode without a place has a radius of 0.
fn brain_products(file: &File, text: &str) -> Result<Positions> {
    let document = roxmltree::Document::parse(text.trim_start()).map_err(|problem| {
        Error::damaged(format!(
            "{} is not sound XML ({problem}). Export it again.",
            file.name()
        ))
    })?;
    let electrode = |node: roxmltree::Node| {
        let text = |tag: &str| {
            node.children()
                .find(|child| child.has_tag_name(tag))?
                .text()
        };
        let value = |tag: &str| number(text(tag)?);
        let point = (|| Some([value("X")?, value("Y")?, value("Z")?]))();
        let point = point.or_else(|| Some(from_angles(value("Theta")?, value("Phi")?)))?;
        Some((text("Name")?.trim().to_owned(), point)).filter(|_| value("Radius") != Some(0.0))
    };
    Ok(document.descendants().filter_map(electrode).collect())
}

/// `.elc`: the positions, each perhaps after its name and a colon, and then the labels.
fn asa(file: &File, text: &str) -> Result<Positions> {
    let after = |title: &'static str| {
        filled_lines(text)
            .map(|(_, line)| line)
            .skip_while(move |line| !line.eq_ignore_ascii_case(title))
            .skip(1)
    };
    let row = |line: &str| {
        let (name, numbers) = line.split_once(':').unwrap_or(("", line));
        let point: Point = numbers
            .split_whitespace()
            .map(number)
            .collect::<Option<Vec<_>>>()?
            .try_into()
            .ok()?;
        Some((name.trim().to_owned(), point))
    };
    let mut positions: Positions = after("positions").map_while(row).collect();
    let mut labels = after("labels").flat_map(str::split_whitespace);
    for (name, _) in positions.iter_mut().filter(|(name, _)| name.is_empty()) {
        let lacking = || {
            Error::damaged(format!(
                "{} has more positions than labels. Export it again.",
                file.name()
            ))
        };
        *name = labels.next().ok_or_else(lacking)?.into();
    }
    Ok(positions)
}

/// BIDS, `.ced` and angle tables. A row without a place is passed over.
fn titled(file: &File) -> Result<Positions> {
    let table = Table::read(file, &ReadSettings::default())?;
    let find = |wanted: &str| {
        table
            .titles
            .iter()
            .position(|title| title.split(['(', '[']).next().map(plain).as_deref() == Some(wanted))
    };
    let name = NAME_TITLES
        .into_iter()
        .find_map(find)
        .map_or_else(|| table.require("name"), Ok)?;
    let titles: &[&str] = if find("x").is_some() {
        &["x", "y", "z"]
    } else {
        &["theta", "phi"]
    };
    let columns = titles
        .iter()
        .map(|title| find(title).map_or_else(|| table.require(title), Ok));
    let columns = columns.collect::<Result<Vec<_>>>()?;
    let mut positions = Positions::new();
    for row in 0..table.rows.len() {
        let values = columns
            .iter()
            .map(|&column| table.number(row, column))
            .collect::<Result<Option<Vec<_>>>>()?;
        let point = match values.as_deref() {
            Some(&[front, left, up]) if find("sph_theta").is_some() => [-left, front, up],
            Some(&[x, y, z]) => [x, y, z],
            Some(&[theta, phi]) => from_angles(theta, phi),
            _ => continue,
        };
        positions.extend(table.text(row, name).map(|name| (name.to_owned(), point)));
    }
    Ok(positions)
}

fn cells(line: &str) -> Vec<&str> {
    let by_comma =
        !line.contains([';', '\t']) && line.split_whitespace().count() <= line.matches(',').count();
    let separates = |c: char| c.is_whitespace() || c == ';' || (by_comma && c == ',');
    let cells = line
        .split(separates)
        .map(|cell| cell.trim_matches('"').trim_end_matches(','));
    cells.filter(|cell| !cell.is_empty()).collect()
}

/// Files without titles. `.sfp` has a name and x, y and z; `.elp` perhaps a type, then a name, two angles and perhaps a
/// radius; `.locs` a number, a polar place and a name. Three numbers can be any of these, so the ending decides.
fn lines(file: &File, text: &str) -> Result<Positions> {
    let ending = file.extension();
    let row = |cells: &[&str]| {
        let named_last = cells.len() > 3 && cells[..3].iter().all(|cell| number(cell).is_some());
        let named_last =
            named_last && (ending.starts_with("loc") || number(cells[cells.len() - 1]).is_none());
        let count = cells[1..]
            .iter()
            .rev()
            .take_while(|cell| number(cell).is_some())
            .count()
            .min(3);
        let (name, numbers) = if named_last {
            (&cells[3..], &cells[..3])
        } else {
            cells.split_at(cells.len() - count)
        };
        let is_typed = ending == "elp"
            && name.len() > 1
            && (Kind::of_type(name[0]).is_some() || name[0].len() == 3);
        let point = match (
            ending.as_str(),
            &numbers
                .iter()
                .filter_map(|cell| number(cell))
                .collect::<Vec<_>>()[..],
        ) {
            ("loc" | "locs", &[_, theta, radius]) => from_polar(theta, radius),
            ("elp", &[theta, phi, _]) | ("elp" | "txt", &[theta, phi]) => from_angles(theta, phi),
            (_, &[x, y, z]) => [x, y, z],
            _ => return None,
        };
        Some((name[usize::from(is_typed)..].join(" "), point))
    };
    let mut positions = Positions::new();
    for (line_number, line) in filled_lines(text).filter(|(_, line)| !line.starts_with(['#', '%']))
    {
        let cells = cells(line);
        if cells.iter().skip(1).all(|cell| is_missing(cell)) {
            continue;
        }
        match row(&cells) {
            Some(row) => positions.push(row),
            None if positions.is_empty()
                && cells.iter().filter_map(|cell| number(cell)).count() < 2 => {}
            None => {
                let (name, line) = (file.name(), quoted(line));
                let message = format!(
                    "Line {line_number} of {name} is {line}, not a name with a position. Correct it."
                );
                return Err(Error::damaged(message));
            }
        }
    }
    Ok(positions)
}
