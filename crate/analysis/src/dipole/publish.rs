//! The sentence and the public names of `dipole`.

use rolandic_common::text::amount;

use super::DipoleResult;
use crate::sheet::{Publish, Sheet, Units};
use crate::{Qualifiers, source};

impl Publish for DipoleResult {
    fn summary(&self) -> String {
        let time = amount(self.latency_ms, "ms");
        match self.fit.source.present() {
            Some(source) => format!(
                "The map at {time} is that of one source: {}.",
                source.place.region()
            ),
            None => format!("One dipole does not explain the map at {time}."),
        }
    }

    fn publish(&self, sheet: &mut Sheet) {
        let all = Qualifiers::NONE;
        sheet.optional("trials", all, self.trials, "");
        sheet.measure("latency", all, self.latency_ms, "ms");
        self.fit.publish(all, sheet);
        sheet.channel_curves("average", all, &self.averages, Units::WAVE);
        sheet.cap(&self.cap);
    }
}

pub fn label(name: &str) -> String {
    match name {
        "latency" => "Time of the map".into(),
        "trials" => "Trials averaged".into(),
        _ => source::label(name).unwrap_or_else(|| crate::naming::spelt(name)),
    }
}
