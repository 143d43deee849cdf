//! Leaves the patient out of a new file.

use std::collections::{BTreeMap, BTreeSet};

use rolandic_common::{Code, Warning};

use super::Export;
use crate::Identity;
use crate::anonymize::Scrubber;

/// Each text with what is left of it. Texts that differed still do, by a number after the later ones.
fn kept_apart<'a>(
    texts: impl Iterator<Item = &'a String>,
    scrub: impl Fn(&str, bool) -> String,
) -> BTreeMap<String, String> {
    let mut counts: BTreeMap<&String, usize> = BTreeMap::new();
    let mut in_order = Vec::new();
    for text in texts {
        let count = counts.entry(text).or_default();
        if *count == 0 {
            in_order.push(text);
        }
        *count += 1;
    }
    let mut uses: BTreeMap<String, usize> = counts.keys().map(|&text| (text.clone(), 1)).collect();
    let mut left = BTreeMap::new();
    for text in in_order {
        let mut scrubbed = scrub(text, counts[text] > 1);
        if scrubbed != *text {
            let used = uses.entry(scrubbed.clone()).or_default();
            *used += 1;
            if *used > 1 {
                scrubbed = format!("{scrubbed} #{used}");
            }
        }
        left.insert(text.clone(), scrubbed);
    }
    left
}

fn quoted_once<'a>(texts: impl Iterator<Item = &'a String>) -> String {
    let filled = texts.filter(|text| !text.is_empty());
    let distinct: BTreeSet<String> = filled.map(|text| format!("\"{text}\"")).collect();
    if distinct.is_empty() {
        return "none".into();
    }
    Vec::from_iter(distinct).join(", ")
}

impl Export<'_> {
    /// Takes out what tells whose recording it is, and lists the text that a person still has to read.
    pub(super) fn anonymize(&mut self) {
        let scrubber = Scrubber::new(self.recording.identity());
        self.identity = Identity {
            equipment: scrubber.label(&self.identity.equipment, false),
            ..Identity::default()
        };
        let names = kept_apart(self.names.iter(), |name, _| scrubber.technical(name));
        for name in &mut self.names {
            *name = names[name.as_str()].clone();
        }
        let labels = self.events.iter().map(|event| &event.label);
        let labels = kept_apart(labels, |label, recurs| scrubber.label(label, recurs));
        for event in &mut self.events {
            event.label = labels[&event.label].clone();
        }
        let mut header = vec![self.identity.equipment.clone()];
        for notes in &mut self.notes {
            for text in [
                &mut notes.reference,
                &mut notes.transducer,
                &mut notes.prefilter,
            ] {
                *text = scrubber.technical(text);
                header.push(text.clone());
            }
        }
        let message = format!(
            "Read the free text that remains, since a name that the header lacks is not found in it. File name: {}. Channels: {}. Events: {}. Equipment: {}.",
            self.name,
            self.names.join(", "),
            quoted_once(labels.values()),
            quoted_once(header.iter().filter(|text| *text != "X")),
        );
        self.warnings.push(Warning::new(Code::FreeText, message));
    }
}
