//! Runs an analysis that has no result type of its own yet.

use rolandic_common::Result;

use crate::catalogue::Job;
use crate::log::Log;
use crate::outcome::Findings;
use crate::sheet::{Publish, Sheet, Units};
use crate::{Curve, Estimate, Outcome};

pub struct Legacy(pub Outcome);

pub(crate) fn run(
    job: Job,
    log: &mut Log,
    run: fn(Job, &mut Findings) -> Result<()>,
) -> Result<Box<Legacy>> {
    let mut findings = Findings::default();
    run(job, &mut findings)?;
    log.warnings.extend(findings.warnings.clone());
    log.settings.extend(findings.settings.clone());
    log.files.extend(findings.files);
    findings.settings.extend(
        job.settings
            .get("preset")
            .map(|preset| ("preset".to_owned(), preset.clone())),
    );
    Ok(Box::new(Legacy(Outcome {
        schema: 1,
        version: String::new(),
        analysis: String::new(),
        inputs: Vec::new(),
        summary: String::new(),
        methods: String::new(),
        settings: findings.settings,
        measures: findings.measures,
        series: findings.series,
        warnings: findings.warnings,
    })))
}

impl Publish for Legacy {
    fn summary(&self) -> String {
        String::new()
    }

    fn publish(&self, sheet: &mut Sheet) {
        for row in &self.0.measures {
            let estimate = Estimate::new(row.value, row.low.zip(row.high));
            match &row.label {
                Some(label) => sheet.labelled(&row.name, &row.of, estimate, &row.unit, label),
                None => sheet.measure(&row.name, &row.of, estimate, &row.unit),
            }
        }
        for series in &self.0.series {
            let units = Units {
                x: &series.x_unit,
                y: &series.unit,
            };
            sheet.curve(
                &series.name,
                &series.of,
                &Curve::new(&series.x, &series.y),
                units,
            );
        }
    }
}
