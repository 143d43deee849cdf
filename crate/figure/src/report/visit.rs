//! The report for the chart: one or two pages for each analysis of a visit, under the patient's name.

use rolandic_analysis::{Outcome, Takes};
use rolandic_common::{Code, Error, Result};
use rolandic_recording::{Day, Patient};
use serde::Deserialize;
use ts_rs::TS;

use super::html::Html;
use super::{appendix, close, findings, is_simulated};
use crate::Presentation;

const SEVERAL_PEOPLE: &str = "The recordings name different people, so this report carries no name. Check that they belong together.";

#[derive(Clone, Debug, Default, Deserialize, TS)]
#[serde(default)]
pub struct Letterhead {
    pub name: String,
    /// Any lines of text.
    pub address: String,
    /// A PNG or JPEG picture as a data address, or empty.
    pub logo: String,
}

/// One analysis in the report of a visit.
#[derive(Deserialize, TS)]
#[ts(optional_fields)]
pub struct VisitSection {
    pub outcome: Outcome,
    pub presentation: Presentation,
    /// That of each recording. None while patients are hidden.
    pub patients: Vec<Patient>,
    pub conclusion: String,
    pub simulated: bool,
    /// Where a sample comes from.
    pub source: String,
    pub negative_up: bool,
    /// The time or frequency that scalp maps show.
    pub cursor: Option<f64>,
}

/// A drawing that gets a landscape sheet of its own, such as a page of traces.
#[derive(Deserialize, TS)]
#[ts(optional_fields)]
pub struct VisitPage {
    pub title: String,
    pub svg: String,
    pub patient: Option<Patient>,
    pub simulated: bool,
}

#[derive(Default, Deserialize, TS)]
pub struct Visit {
    pub letterhead: Letterhead,
    pub examiner: String,
    /// The day of the report, in words.
    pub made: String,
    pub hides_patient: bool,
    /// Further titles and texts for the head of each page, such as a study's code.
    pub facts: Vec<(String, String)>,
    /// Whether the methods, and all figures and measures, follow as an appendix.
    pub full: bool,
    pub sections: Vec<VisitSection>,
    pub pages: Vec<VisitPage>,
}

/// "2 May 2024, 09:30".
fn time_words(time: &str) -> String {
    let day = Day::parse(time).map(Day::words);
    let parts = [day.as_deref(), time.get(11..16)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// The lines at the top of every sheet.
struct Heading {
    name: String,
    facts: Vec<String>,
    simulated: bool,
}

impl Heading {
    /// `own` are the recordings on these sheets, whose date may not be that of the others.
    fn new(visit: &Visit, patient: Option<&Patient>, own: &[&Patient], simulated: bool) -> Self {
        let times = own.iter().map(|one| &one.recorded);
        let recorded = times.filter(|time| !time.is_empty()).min();
        let mut facts = Vec::new();
        let mut name = String::new();
        if let Some(patient) = patient {
            let patient = Patient {
                recorded: recorded.cloned().unwrap_or_default(),
                ..patient.clone()
            };
            facts = facts_of(&patient);
            name = patient.name;
        }
        for (title, text) in visit.facts.iter().filter(|(_, text)| !text.is_empty()) {
            facts.push(format!("{title}: {text}"));
        }
        if !visit.made.is_empty() {
            facts.push(format!("Report of {}", visit.made));
        }
        if visit.hides_patient {
            name = "Patient hidden".into();
        } else if name.is_empty() && patient.is_some() {
            name = "Name not given".into();
        }
        Self {
            name,
            facts,
            simulated,
        }
    }

    /// Browsers repeat the head of a table on each sheet that the table runs onto.
    fn over(&self, html: &mut Html, tag: &'static str, content: impl FnOnce(&mut Html)) {
        html.within(tag, |html| {
            html.within("div class=running", |html| {
                html.within("header", |html| {
                    html.text("strong", &self.name);
                    if self.simulated {
                        html.text("mark", "Simulated data");
                    }
                    html.text("span", &self.facts.join(" · "));
                });
            });
            html.within("div class=flow", content);
        });
    }
}

fn facts_of(patient: &Patient) -> Vec<String> {
    let mut facts = Vec::new();
    if !patient.id.is_empty() {
        facts.push(format!("ID {}", patient.id));
    }
    if let Some(birth) = Day::parse(&patient.birth) {
        let age = patient.age().map(|years| format!(" ({} y)", years.floor()));
        facts.push(format!("Born {}{}", birth.words(), age.unwrap_or_default()));
    }
    facts.extend(
        patient
            .sex
            .as_deref()
            .map(rolandic_common::text::capitalised),
    );
    facts.extend(patient.height_cm.map(|cm| format!("{cm:.0} cm")));
    if Day::parse(&patient.recorded).is_some() {
        facts.push(format!("Recorded {}", time_words(&patient.recorded)));
    }
    facts
}

impl VisitSection {
    /// An analysis of a table, or of many patients, is nobody's.
    fn own_patients(&self) -> Result<Option<Vec<&Patient>>> {
        let takes = rolandic_analysis::find(&self.outcome.analysis)?.takes;
        Ok((takes == Takes::Runs).then(|| self.patients.iter().collect()))
    }
}

impl Visit {
    /// None if it is of nobody, or of one analysis whose recordings name different people.
    fn patient(&self) -> Result<Option<Patient>> {
        let mut all: Vec<&Patient> = Vec::new();
        for section in &self.sections {
            all.extend(section.own_patients()?.unwrap_or_default());
        }
        all.extend(self.pages.iter().filter_map(|page| page.patient.as_ref()));
        if self.hides_patient || all.is_empty() {
            return Ok(None);
        }
        let patient = Patient::common(&all);
        if patient.is_none() && self.sections.len() != 1 {
            return Err(Error::new(
                Code::DifferentPatients,
                "These recordings name different people, and cannot share a report. Make one for each, or correct the patient.",
            ));
        }
        Ok(patient)
    }

    fn title(&self) -> Result<String> {
        let mut titles = Vec::new();
        for section in &self.sections {
            titles.push(rolandic_analysis::find(&section.outcome.analysis)?.title);
        }
        titles.dedup();
        if titles.is_empty() {
            titles.push("Traces");
        }
        Ok(format!("{} report", titles.join(", ")))
    }

    fn write_letterhead(&self, html: &mut Html) {
        let Letterhead {
            name,
            address,
            logo,
        } = &self.letterhead;
        html.within("div class=letterhead", |html| {
            html.picture(logo);
            html.text("strong", name);
            html.text("p", address);
        });
    }

    fn write_signature(&self, html: &mut Html) {
        html.within("div class=signature", |html| {
            for (title, text) in [
                ("Examiner", &*self.examiner),
                ("Date", ""),
                ("Signature", ""),
            ] {
                html.within("div", |html| {
                    html.text("span", text);
                    html.text("small", title);
                });
            }
        });
        close(html);
    }

    fn write_pages(&self, html: &mut Html, patient: Option<&Patient>) {
        for page in &self.pages {
            let own = Vec::from_iter(&page.patient);
            let heading = Heading::new(self, patient, &own, page.simulated);
            heading.over(html, "section class=wide", |html| {
                html.text("h3", &page.title);
                html.foreign_drawing(&page.svg, &page.title);
            });
        }
    }

    /// A report of traces alone has a first sheet too, for the reader's words.
    fn write_cover(&self, html: &mut Html, patient: Option<&Patient>) {
        let pages = || self.pages.iter();
        let own: Vec<&Patient> = pages().filter_map(|page| page.patient.as_ref()).collect();
        let heading = Heading::new(self, patient, &own, pages().any(|page| page.simulated));
        heading.over(html, "section", |html| {
            html.text("h1", "Traces");
            pages().for_each(|page| html.text("p", &page.title));
            findings::conclusion(html, "");
            self.write_signature(html);
        });
    }
}

/// Each analysis begins a sheet, and ends with a line to sign.
pub fn of_visit(visit: &Visit) -> Result<String> {
    let patient = visit.patient()?;
    let mut html = Html::without_heading(&visit.title()?);
    visit.write_letterhead(&mut html);
    if visit.sections.is_empty() {
        visit.write_cover(&mut html, patient.as_ref());
    }
    let mut headings = Vec::new();
    for section in &visit.sections {
        let own = section.own_patients()?;
        let whose = patient.as_ref().filter(|_| own.is_some());
        let own = own.unwrap_or_default();
        let simulated = section.simulated || is_simulated(&section.outcome);
        let heading = Heading::new(visit, whose, &own, simulated);
        let findings = findings::write(section, visit)?;
        heading.over(&mut html, "section", |html| {
            if Patient::common(&own).is_none() {
                html.text("p class=caution", SEVERAL_PEOPLE);
            }
            html.append(findings);
            html.within("footer", |html| {
                findings::conclusion(html, &section.conclusion);
                visit.write_signature(html);
            });
        });
        headings.push(heading);
    }
    visit.write_pages(&mut html, patient.as_ref());
    if visit.full {
        for (section, heading) in visit.sections.iter().zip(&headings) {
            let appendix = appendix::write(section, visit)?;
            heading.over(&mut html, "section", |html| html.append(appendix));
        }
    }
    Ok(html.finish())
}
