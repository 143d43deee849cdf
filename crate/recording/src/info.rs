//! What a recording holds, as plain data.

use rolandic_common::{Code, Progress, Result, Warning};
use rolandic_signal::moments::Moments;
use serde::Serialize;
use ts_rs::TS;

use crate::{Event, Kind, Layout, Patient, Recording, table};

#[derive(Clone, Debug, Serialize, TS)]
#[ts(optional_fields)]
pub struct ChannelInfo {
    pub name: String,
    pub kind: Kind,
    pub unit: String,
    pub rate_hz: f64,
    #[ts(type = "number")]
    pub samples: u64,
    /// Over the stored samples; only when statistics are asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean: Option<f64>,
    /// With N in the denominator; only when statistics are asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sd: Option<f64>,
}

/// The answer of `rolandic info` and of the package's `info`.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Info {
    pub format: String,
    pub duration_s: f64,
    pub channels: Vec<ChannelInfo>,
    pub events: Vec<Event>,
    /// Further labels by which events can be chosen, such as the values of a BIDS table.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[ts(optional)]
    pub event_aliases: Option<Vec<String>>,
    pub warnings: Vec<Warning>,
}

/// What is known as soon as a recording is open, before its events are read.
#[derive(Clone, Debug, Serialize, TS)]
pub struct Summary {
    pub name: String,
    /// The names of the main file and the companions in use.
    pub files: Vec<String>,
    pub patient: Patient,
    pub format: String,
    pub duration_s: f64,
    pub channels: Vec<ChannelInfo>,
    /// For an average, the first sample's time from the stimulus.
    pub average_from_ms: Option<f64>,
    /// How its files give the electrodes' positions, in words.
    pub positions: Option<String>,
    /// For a table with titles: its columns.
    pub columns: Vec<String>,
    /// For a table: its first rows.
    pub preview: Option<Vec<Vec<String>>>,
    /// For a table that gives no signals as yet: what it lacks.
    pub question: Option<Warning>,
    pub warnings: Vec<Warning>,
}

impl Recording {
    pub fn summary(&self) -> Summary {
        let channels = self.channels().iter().map(|channel| ChannelInfo {
            name: channel.name.clone(),
            kind: channel.kind,
            unit: channel.unit.clone(),
            rate_hz: channel.rate_hz(),
            samples: channel.clock.samples() - channel.unfilled,
            mean: None,
            sd: None,
        });
        Summary {
            name: self.name().into(),
            files: self.files().iter().map(|file| file.name().into()).collect(),
            patient: self.patient(),
            format: self.format().into(),
            duration_s: self.duration_s(),
            channels: channels.collect(),
            average_from_ms: if let Layout::Average { first_ms, .. } = self.layout() {
                first_ms
            } else {
                None
            },
            positions: crate::positions::describe(self.channels()),
            columns: if self.is_table() {
                table::titles(&self.files()[0], self.settings())
            } else {
                Vec::new()
            },
            preview: self
                .is_table()
                .then(|| table::preview(&self.files()[0], self.settings())),
            question: self.check_signals().err().map(Into::into),
            warnings: self.warnings().to_vec(),
        }
    }

    /// With `stats`, this reads every sample.
    pub fn info(&self, stats: bool, progress: Progress) -> Result<Info> {
        self.check_signals()?;
        let Summary {
            format,
            mut duration_s,
            mut channels,
            mut warnings,
            ..
        } = self.summary();
        let events = self.events(progress.part(0, 1 + usize::from(stats)))?;
        warnings.extend_from_slice(&events.warnings);
        if channels.is_empty() {
            duration_s = events
                .list
                .iter()
                .map(|event| event.onset_s + event.duration_s)
                .fold(0.0, f64::max);
        }
        if stats {
            warnings.extend(self.add_statistics(&mut channels, progress.part(1, 2))?);
        }
        let aliases = events.of_aliases();
        let aliases: Vec<String> = aliases
            .counts()
            .iter()
            .map(|&(label, _)| label.into())
            .collect();
        Ok(Info {
            event_aliases: Some(aliases).filter(|aliases| !aliases.is_empty()),
            format,
            duration_s,
            channels,
            events: events.list.clone(),
            warnings,
        })
    }

    fn add_statistics(
        &self,
        channels: &mut [ChannelInfo],
        progress: Progress,
    ) -> Result<Option<Warning>> {
        let mut moments = vec![Moments::default(); channels.len()];
        let groups = self.by_clock(0..channels.len());
        for (pass, group) in groups.iter().enumerate() {
            self.scan(group, progress.part(pass, groups.len()), |_, _, block| {
                for (&index, mut row) in group.iter().zip(block) {
                    row.retain(|value| !value.is_nan());
                    moments[index].extend(&row);
                }
                Ok(())
            })?;
        }
        let mut missing = 0;
        for (channel, moments) in channels.iter_mut().zip(moments) {
            missing += channel.samples.saturating_sub(moments.count);
            if moments.count > 0 {
                (channel.mean, channel.sd) = (Some(moments.mean), Some(moments.population_sd()));
            }
        }
        let message =
            || format!("{missing} stored values are not numbers. Means and SDs leave them out.");
        Ok((missing > 0 && !self.is_table()).then(|| Warning::new(Code::MissingValues, message())))
    }
}
