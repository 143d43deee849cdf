//! The laboratory's profile, as the page saves it. `docs/laboratory.md` describes the file.

use std::path::Path;

use rolandic_common::settings::Settings;
use rolandic_common::text::{listed, quoted};
use rolandic_common::{Code, Error, Result};
use rolandic_figure::report::Letterhead;
use rolandic_recording::{File, Folder};
use serde::Deserialize;
use serde_json::Value;

use crate::disk::{self, Beside};

const FORMAT: u64 = 1;

#[derive(Deserialize)]
struct Protocol {
    name: String,
    analysis: String,
    settings: Settings,
}

#[derive(Deserialize)]
pub struct LimitsTable {
    analysis: String,
    pub name: String,
    text: String,
}

/// Examiners, montages and filters serve only the page.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Profile {
    pub letterhead: Letterhead,
    protocols: Vec<Protocol>,
    limits: Vec<LimitsTable>,
}

impl Profile {
    pub fn read(path: &Path) -> Result<Self> {
        let refusal = |why: &str| Error::new(Code::BadSetting, format!("{} {why}", path.display()));
        let damaged = |problem: serde_json::Error| {
            refusal(&format!(
                "is no sound profile ({problem}). Save it again on the page, under Laboratory."
            ))
        };
        let stored: Value = serde_json::from_str(&disk::open(path)?.text()?).map_err(damaged)?;
        match stored.get("rolandic_profile").and_then(Value::as_u64) {
            None => Err(refusal(
                "is no laboratory's profile. Save one on the page, under Laboratory.",
            )),
            Some(format) if format > FORMAT => {
                Err(refusal("was saved by a newer Rolandic. Use it there."))
            }
            Some(_) => serde_json::from_value(stored).map_err(damaged),
        }
    }

    pub fn protocol(&self, kind: &str, name: &str) -> Result<&Settings> {
        let own = || self.protocols.iter().filter(|one| one.analysis == kind);
        let is_named = |one: &&Protocol| one.name.to_lowercase() == name.trim().to_lowercase();
        if let Some(protocol) = own().find(is_named) {
            return Ok(&protocol.settings);
        }
        let mut names = listed(own().map(|one| quoted(&one.name)));
        if names.is_empty() {
            names = "none".into();
        }
        let message = format!(
            "The profile has no protocol {} for {kind}. It has {names}.",
            quoted(name)
        );
        Err(Error::new(Code::BadSetting, message))
    }

    pub fn limits(&self, kind: &str) -> Option<&LimitsTable> {
        self.limits.iter().find(|table| table.analysis == kind)
    }
}

/// The folder of a recording, with the profile's table of limits in it.
pub struct WithLimits<'a> {
    pub beside: Beside<'a>,
    pub table: Option<&'a LimitsTable>,
}

impl Folder for WithLimits<'_> {
    fn companion(&self, name: &str) -> Option<File> {
        self.beside.companion(name)
    }

    fn names(&self) -> Vec<String> {
        self.beside.names()
    }

    fn inherited(&self, wanted: &dyn Fn(&str) -> bool) -> Vec<File> {
        self.beside.inherited(wanted)
    }

    fn named(&self, path: &str) -> Result<File> {
        match self.table.filter(|table| table.name == path) {
            Some(table) => Ok(File::new(path, table.text.clone().into_bytes())),
            None => self.beside.named(path),
        }
    }
}
