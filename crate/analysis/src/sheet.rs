//! Where a result is written down under its public names. An analysis can write here, and cannot read.

use rolandic_common::Code;

use crate::log::Log;
use crate::{Cap, ChannelCurve, Curve, Estimate, Finding, Measure, Qualifiers, Series};

/// How a result becomes an [`Outcome`](crate::Outcome).
pub(crate) trait Publish {
    /// The sentence that leads the screen, the report and the program's output.
    fn summary(&self) -> String;

    /// Writes every measure and series. The analysis's public names stand here and nowhere else.
    fn publish(&self, sheet: &mut Sheet);
}

/// The units of a curve's two axes.
#[derive(Clone, Copy)]
pub(crate) struct Units<'a> {
    pub x: &'a str,
    pub y: &'a str,
}

impl Units<'static> {
    /// A potential over the time from an event.
    pub const WAVE: Self = Self { x: "ms", y: "uV" };
}

pub(crate) struct Sheet<'a> {
    measures: Vec<Measure>,
    series: Vec<Series>,
    log: &'a mut Log,
    doubt: Option<String>,
}

impl<'a> Sheet<'a> {
    /// The measures and series of `result`.
    pub fn of(result: &dyn Publish, log: &'a mut Log) -> (Vec<Measure>, Vec<Series>) {
        let mut sheet = Self {
            measures: Vec::new(),
            series: Vec::new(),
            log,
            doubt: None,
        };
        result.publish(&mut sheet);
        (sheet.measures, sheet.series)
    }

    fn push(
        &mut self,
        name: &str,
        of: &Qualifiers,
        estimate: Estimate,
        unit: &str,
        label: Option<String>,
    ) {
        if !estimate.value.is_finite() {
            let message = format!("{name} could not be determined from these data.");
            return self.log.warn_of(of, Code::Undetermined, message);
        }
        let (low, high) = estimate.interval.unzip();
        self.measures.push(Measure {
            name: name.into(),
            of: of.clone(),
            value: estimate.value,
            low,
            high,
            unit: unit.into(),
            label,
            doubt: self.doubt.clone(),
        });
    }

    /// A number or an [`Estimate`]. One that is not a number becomes a warning.
    pub fn measure(&mut self, name: &str, of: &Qualifiers, value: impl Into<Estimate>, unit: &str) {
        self.push(name, of, value.into(), unit, None);
    }

    /// Nothing for none. The analysis has said why.
    pub fn optional(
        &mut self,
        name: &str,
        of: &Qualifiers,
        value: Option<impl Into<Estimate>>,
        unit: &str,
    ) {
        if let Some(value) = value {
            self.measure(name, of, value, unit);
        }
    }

    pub fn count(&mut self, name: &str, of: &Qualifiers, count: usize) {
        self.measure(name, of, count as f64, "");
    }

    /// 1 for yes, and 0 for no.
    pub fn flag(&mut self, name: &str, of: &Qualifiers, is_so: bool) {
        self.measure(name, of, f64::from(is_so), "");
    }

    /// 1 for present, 0 for absent, and no row for undecided.
    pub fn finding<P, A>(&mut self, name: &str, of: &Qualifiers, finding: &Finding<P, A>) {
        if let Some(is_present) = finding.decided() {
            self.flag(name, of, is_present);
        }
    }

    /// A number with the name that it belongs to, such as a region of the brain.
    pub fn labelled(
        &mut self,
        name: &str,
        of: &Qualifiers,
        value: impl Into<Estimate>,
        unit: &str,
        label: &str,
    ) {
        self.push(name, of, value.into(), unit, Some(label.into()));
    }

    /// The three measures `name_x`, `name_y` and `name_z`.
    pub fn point(&mut self, name: &str, of: &Qualifiers, point: [f64; 3], unit: &str) {
        for (axis, value) in ["x", "y", "z"].into_iter().zip(point) {
            self.measure(&format!("{name}_{axis}"), of, value, unit);
        }
    }

    /// If there is a `doubt`, the measures that `write` adds carry it. Limits and a study's statistics pass them over.
    pub fn doubting(&mut self, doubt: Option<&str>, write: impl FnOnce(&mut Self)) {
        let before = self.doubt.clone();
        self.doubt = doubt.map(str::to_owned).or(before.clone());
        write(self);
        self.doubt = before;
    }

    pub fn curve(&mut self, name: &str, of: &Qualifiers, curve: &Curve, units: Units) {
        self.series.push(Series {
            name: name.into(),
            of: of.clone(),
            x_unit: units.x.into(),
            unit: units.y.into(),
            x: curve.x.clone(),
            y: curve.y.clone(),
        });
    }

    /// One series for each channel.
    pub fn channel_curves(
        &mut self,
        name: &str,
        of: &Qualifiers,
        curves: &[ChannelCurve],
        units: Units,
    ) {
        for ChannelCurve { channel, curve } in curves {
            self.curve(name, &of.channel(channel), curve, units);
        }
    }

    /// The JSON has a direction as a series over the three axes.
    pub fn direction(&mut self, name: &str, of: &Qualifiers, direction: [f64; 3]) {
        self.curve(
            name,
            of,
            &Curve::new(&[0.0, 1.0, 2.0], &direction),
            Units { x: "axis", y: "" },
        );
    }

    pub fn cap(&mut self, cap: &Cap) {
        for (channel, direction) in &cap.0 {
            self.direction(
                "electrode_position",
                &Qualifiers::NONE.channel(channel),
                *direction,
            );
        }
    }
}
