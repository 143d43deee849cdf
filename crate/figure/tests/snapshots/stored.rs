//! One folder of snapshots, compared but for rounding.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::read::GzDecoder;
use flate2::write::GzEncoder;

/// Two numbers are the same within this share of their size, since machines round differently.
const SHARE: f64 = 1e-5;
/// What is left of a zero after rounding.
const TEXT_SLACK: f64 = 1e-9;
/// A drawing's coordinates are whole subpixels, and may round either way.
const DRAWING_SLACK: f64 = 1.0;

pub struct Snapshot {
    folder: PathBuf,
    is_updated: bool,
    names: Vec<String>,
    differences: Vec<String>,
}

fn same_but_for_rounding(old: &str, new: &str, slack: f64) -> bool {
    let is_break = |c: char| " ,:\"[]{}()<>".contains(c);
    let is_same = |(old, new): (&str, &str)| match (old.parse::<f64>(), new.parse::<f64>()) {
        (Ok(old), Ok(new)) => (old - new).abs() <= slack + SHARE * old.abs(),
        _ => old == new,
    };
    old.split(is_break).count() == new.split(is_break).count()
        && old.split(is_break).zip(new.split(is_break)).all(is_same)
}

fn first_difference(old: &str, new: &str, slack: f64) -> Option<String> {
    let start = |line: &str| line.chars().take(300).collect::<String>();
    for (old, new) in old.lines().zip(new.lines()) {
        if old != new && !same_but_for_rounding(old, new, slack) {
            return Some(format!("\n  was {}\n  is  {}", start(old), start(new)));
        }
    }
    let [before, now] = [old, new].map(|text| text.lines().count());
    (before != now).then(|| format!("had {before} lines, and has {now}"))
}

impl Snapshot {
    pub fn new(kind: &str, name: &str) -> Self {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("../../tests/snapshots")
            .join(kind)
            .join(name);
        let is_updated = std::env::var_os("UPDATE_SNAPSHOTS").is_some();
        Self {
            folder,
            is_updated,
            names: Vec::new(),
            differences: Vec::new(),
        }
    }

    pub fn text(&mut self, name: &str, text: &str) {
        let old = std::fs::read_to_string(self.folder.join(name)).unwrap_or_default();
        self.settle(
            name,
            first_difference(&old, text, TEXT_SLACK),
            text.as_bytes(),
        );
    }

    /// Stored as compressed SVG.
    pub fn drawing(&mut self, name: &str, svg: &str) {
        let mut old = String::new();
        if let Ok(bytes) = std::fs::read(self.folder.join(name)) {
            GzDecoder::new(&bytes[..]).read_to_string(&mut old).unwrap();
        }
        let mut packed = GzEncoder::new(Vec::new(), Compression::default());
        packed.write_all(svg.as_bytes()).unwrap();
        self.settle(
            name,
            first_difference(&old, svg, DRAWING_SLACK),
            &packed.finish().unwrap(),
        );
    }

    fn settle(&mut self, name: &str, difference: Option<String>, content: &[u8]) {
        self.names.push(name.into());
        let Some(difference) = difference else { return };
        if self.is_updated {
            std::fs::create_dir_all(&self.folder).unwrap();
            std::fs::write(self.folder.join(name), content).unwrap();
        } else {
            self.differences.push(format!(
                "{}: {difference}",
                self.folder.join(name).display()
            ));
        }
    }

    /// A stored file that nothing was held against is a figure that has gone.
    pub fn differences(mut self) -> Vec<String> {
        for entry in std::fs::read_dir(&self.folder)
            .into_iter()
            .flatten()
            .flatten()
        {
            if self
                .names
                .iter()
                .any(|name| entry.file_name() == name.as_str())
            {
                continue;
            }
            if self.is_updated {
                std::fs::remove_file(entry.path()).unwrap();
            } else {
                self.differences
                    .push(format!("{} is no longer made", entry.path().display()));
            }
        }
        self.differences
    }
}
