//! One electrode's records, from the top down.

use rolandic_common::settings::Interval;
use rolandic_common::text::{brief, listed};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::Channel;
use rolandic_signal::moments::median;

use super::activity::{self, Activity, SPIKE_RATE_HZ};
use super::borders::{BASELINE_SITES, Borders, NoBorders};
use super::{MicroelectrodeSettings, Site, USUAL_RATE_HZ};
use crate::log::Log;
use crate::pipeline::Run;
use crate::{Curve, Finding, Qualifiers};

/// Below this, under a tenth of the band of spikes is left.
const LOWEST_RATE_HZ: f64 = 2000.0;
/// The start of a site is only dropped if this much is left.
const LEAST_SETTLED_S: f64 = 0.5;

pub struct Track {
    pub name: String,
    pub unit: String,
    /// One for each site. None where the track was not recorded, or nothing was usable.
    pub records: Vec<Option<Record>>,
    /// The RMS of its first sites, if there are enough.
    pub baseline_rms: Option<f64>,
    /// Over the depth in mm.
    pub nrms: Curve,
    pub borders: Finding<Borders, NoBorders>,
}

/// One track at one site.
#[derive(Clone)]
pub struct Record {
    /// Among the channels of the site's file.
    pub channel: usize,
    pub activity: Activity,
    /// None for a site without a depth.
    pub nrms: Option<f64>,
}

fn check_rate(channel: &Channel, log: &mut Log) -> Result<()> {
    let rate_hz = channel.rate_hz();
    if rate_hz < LOWEST_RATE_HZ {
        let message = format!(
            "{} is sampled at {} Hz, which holds no spikes. Record a microelectrode at 20 kHz or more.",
            channel.name,
            brief(rate_hz)
        );
        return Err(Error::new(Code::RateTooLow, message));
    }
    if rate_hz < USUAL_RATE_HZ {
        let loss = if rate_hz < SPIKE_RATE_HZ {
            "Spikes are not counted, and the RMS lacks their fast part"
        } else {
            "The peaks of some spikes are missed, so their rate is too low"
        };
        let message = format!(
            "The tracks are sampled at {} Hz, and not at 20 kHz or more. {loss}.",
            brief(rate_hz)
        );
        log.warn(Code::LowRate, message);
    }
    Ok(())
}

/// Without the time after the move. A whole file without a depth need not follow one.
fn settled_s(site: &Site, settle_s: f64, log: &mut Log) -> Interval {
    let Interval { start, end } = site.span_s;
    if site.is_whole_file && site.depth_mm.is_none() {
        return site.span_s;
    }
    if end - start < settle_s + LEAST_SETTLED_S {
        let message = format!(
            "Some sites are too short to drop {} s after the move, and were measured whole.",
            brief(settle_s)
        );
        log.warn(Code::TooShort, message);
        return site.span_s;
    }
    log.did(format!(
        "The first {} s after each move were dropped.",
        brief(settle_s)
    ));
    Interval::new(start + settle_s, end)
}

pub(super) fn measure_track(
    name: &str,
    runs: &[Run],
    sites: &[Site],
    settings: &MicroelectrodeSettings,
    progress: Progress,
    log: &mut Log,
) -> Result<Track> {
    let mut unit = String::new();
    let mut channels = Vec::new();
    for run in runs {
        let own = run
            .channels()
            .iter()
            .position(|channel| channel.name == name);
        if let Some(index) = own {
            check_rate(&run.channels()[index], log)?;
            unit = run.channels()[index].unit.clone();
        }
        channels.push(run.usable(own.as_slice(), log)?.first().copied());
    }

    let mut records = Vec::new();
    let [mut clipped, mut disturbed, mut lost] = [const { Vec::new() }; 3];
    for (index, site) in sites.iter().enumerate() {
        progress.report(index as u64, sites.len() as u64)?;
        let Some(channel) = channels[site.run] else {
            records.push(None);
            continue;
        };
        let span_s = settled_s(site, settings.settle_s, log);
        let measured = activity::measure(&runs[site.run], channel, span_s, settings, log)?;
        if measured.has_clipping {
            clipped.push(site.words());
        }
        if measured.has_artefacts {
            disturbed.push(site.words());
        }
        if measured.activity.is_none() {
            lost.push(site.words());
        }
        records.push(measured.activity.map(|activity| Record {
            channel,
            activity,
            nrms: None,
        }));
    }
    let troubles = [
        (Code::Clipping, "Clipped pieces were left out", clipped),
        (
            Code::PossibleArtefacts,
            "Pieces with an artefact were left out",
            disturbed,
        ),
        (Code::TooShort, "Nothing is left to measure", lost),
    ];
    for (code, what, places) in troubles {
        if !places.is_empty() {
            let message = format!("{what} at {}.", listed(places));
            log.warn_of(&Qualifiers::NONE.channel(name), code, message);
        }
    }
    Ok(Track {
        name: name.into(),
        unit,
        records,
        baseline_rms: None,
        nrms: Curve::default(),
        borders: Finding::Undecided(String::new()),
    })
}

impl Track {
    /// Of several records at one depth, the longest stays.
    pub(super) fn drop_repeats(&mut self, sites: &[Site], log: &mut Log) {
        let mut repeated = Vec::new();
        let mut last: Option<(usize, f64)> = None;
        for (index, site) in sites.iter().enumerate() {
            let Some(kept_s) = self.records[index].as_ref().map(|own| own.activity.kept_s) else {
                continue;
            };
            if let Some((other, other_s)) = last
                && site.depth_mm.is_some()
                && sites[other].depth_mm == site.depth_mm
            {
                repeated.push(site.words());
                if other_s >= kept_s {
                    self.records[index] = None;
                    continue;
                }
                self.records[other] = None;
            }
            last = Some((index, kept_s));
        }
        repeated.dedup();
        if !repeated.is_empty() {
            let message = format!(
                "There are several sites at {}, and the longest of each was used. Check that all files come from one side and one descent.",
                listed(repeated)
            );
            log.warn(Code::RepeatedDepth, message);
        }
    }

    pub(super) fn normalise(&mut self, sites: &[Site]) {
        let placed: Vec<(f64, &mut Record)> = sites
            .iter()
            .zip(&mut self.records)
            .filter_map(|(site, record)| site.depth_mm.zip(record.as_mut()))
            .collect();
        let Some(first) = placed.get(..BASELINE_SITES) else {
            return;
        };
        let sizes: Vec<f64> = first
            .iter()
            .map(|(_, record)| record.activity.rms)
            .collect();
        let baseline_rms = median(&sizes);
        for (depth_mm, record) in placed {
            let nrms = record.activity.rms / baseline_rms;
            record.nrms = Some(nrms);
            self.nrms.x.push(depth_mm);
            self.nrms.y.push(nrms);
        }
        self.baseline_rms = Some(baseline_rms);
    }
}
