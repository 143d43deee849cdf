//! The sources of several patients, clustered by k-means (Jung and others 2007).

mod members;

use rolandic_common::labels::electrode;
use rolandic_common::settings::{Control, Declared, Field, Gesture, Interval, Settings};
use rolandic_common::{Code, Error, Result, settings};
use rolandic_head::Point;
use rolandic_signal::clusters::{distance, k_means, nearest, outliers, stability};
use rolandic_signal::moments::{Moments, mean, rms};
use rolandic_signal::random::Random;

use self::members::Member;
use crate::catalogue::Job;
use crate::outcome::Findings;
use crate::sources::{self, Anatomy, SourceSettings};
use crate::{Analysis, Preset, Qualifiers, Takes, discharges, naming};

settings! {
    pub struct ClusterSettings {
        /// The number of clusters. When off, the most stable one.
        k: Option<u32> = "off", Field::new("Clusters").within(1.0, 30.0, "").main();
        /// A dipole whose distance to its centroid is this far above the mean distance belongs to no cluster.
        outlier_sd: Option<f64> = "2.5", Field::new("Outliers beyond").within(0.5, 20.0, "SD").main();
        /// For a table with plain x, y and z: their space.
        space: String = "auto", Field::new("Space of the table").one_of(&["auto", "mni", "talairach"]);
        /// For recordings: the correlation above which a wave is a match.
        threshold: f64 = "0.75", Field::new("Threshold").within(0.3, 0.99, "");
        /// For recordings: order 4, zero phase.
        band_hz: Interval = "0.5,40", Field::new("Band-pass").within(0.05, 1e4, "Hz");
        /// For recordings: each one's own settings of discharges, such as its template_s, as a JSON list.
        decisions: Vec<Settings> = "", Field::new("Each patient's settings").control(Control::Hidden).set_by(Gesture::PatientScreens("discharges"));
        /// Starts the random numbers.
        seed: u32 = "1", Field::new("Seed");
    }
}

/// The settings that are passed on to each patient's analysis.
const COMMON: [&str; 4] = ["threshold", "band_hz", "seed", "max_residual"];
/// The paper's first k.
const MOST_K: usize = 12;
const MOST_MEMBERS: usize = 1000;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Patients,
    kind: "clusters",
    title: "Clusters",
    citation: discharges::ANALYSIS.citation,
    presets: &[
        discharges::PRESETS[0],
        Preset {
            name: "jung-2007",
            label: "Jung 2007",
            values: &[("threshold", "0.85"), ("band_hz", "0.5,70"), ("k", "7")],
        },
    ],
    fields: || [ClusterSettings::fields(), SourceSettings::fields()].concat(),
    label: |name| match name {
        "stability" => "Stability of each k".into(),
        "cluster" => "Cluster (0 is an outlier)".into(),
        "spread" => "RMS distance to the centroid".into(),
        _ => sources::label(name).unwrap_or_else(|| naming::spelt(name).replace(" sd", ", SD")),
    },
    obstacle: |recording, events| {
        let titles = recording.summary().columns.into_iter();
        if titles
            .map(|title| title.to_lowercase())
            .any(|title| title.starts_with("mni") || title.starts_with("talairach"))
        {
            return None;
        }
        (discharges::ANALYSIS.obstacle)(recording, events)
            .map(|_| "It needs several patients' EEG, or a table of positions.")
    },
    live: None,
    run: |job, log| crate::legacy::run(job, log, run).map(crate::AnalysisResult::Clusters),
};

pub type ClusterResult = crate::legacy::Legacy;

/// The paper's two summaries, each as a mean and an SD over the patients.
fn summarise_patients(members: &[Member], findings: &mut Findings) {
    let mut sorted: Vec<&Member> = members
        .iter()
        .filter(|member| member.of.condition.is_some())
        .collect();
    sorted.sort_by_key(|member| &member.of.condition);
    let patients = || sorted.chunk_by(|a, b| a.of.condition == b.of.condition);
    let residual = |own: &[&Member]| {
        own.iter()
            .map(|member| member.residual_variance)
            .collect::<Option<Vec<_>>>()
    };
    let counts: Vec<f64> = patients().map(|own| own.len() as f64).collect();
    let residuals: Vec<f64> = patients()
        .filter_map(residual)
        .map(|values| mean(&values))
        .collect();
    if !counts.is_empty() {
        findings.measure("patients", Qualifiers::NONE, counts.len() as f64, "");
    }
    for (name, values, unit) in [
        ("components_per_patient", counts, ""),
        ("mean_residual_variance", residuals, "%"),
    ] {
        if values.len() > 1 {
            findings.measure(name, Qualifiers::NONE, mean(&values), unit);
            findings.measure(
                &format!("{name}_sd"),
                Qualifiers::NONE,
                Moments::of(&values).sample_variance().sqrt(),
                unit,
            );
        }
    }
}

/// The mean of the members' maps, each scaled to 1 and turned to agree with the first, over the electrodes they share.
fn add_map(members: &[&Member], of: &Qualifiers, findings: &mut Findings) {
    let at = |member: &Member, name: &str| {
        member
            .map
            .iter()
            .find(|own| electrode(&own.0) == electrode(name))
            .map(|own| own.1)
    };
    let placed = findings
        .series
        .iter()
        .filter(|series| series.name == "electrode_position");
    let names = placed.filter_map(|series| series.of.channel.clone());
    let names: Vec<String> = names
        .filter(|name| members.iter().all(|member| at(member, name).is_some()))
        .collect();
    let maps: Vec<Vec<f64>> = members
        .iter()
        .map(|member| names.iter().filter_map(|name| at(member, name)).collect())
        .collect();
    let weight = |map: &Vec<f64>| {
        map.iter()
            .zip(&maps[0])
            .map(|(a, b)| a * b)
            .sum::<f64>()
            .signum()
            / rms(map)
    };
    for (index, name) in names.iter().enumerate() {
        let value = mean(
            &maps
                .iter()
                .map(|map| map[index] * weight(map))
                .collect::<Vec<_>>(),
        );
        findings.curve(
            "cluster_map",
            &of.channel(name),
            (&[0.0], ""),
            (&[value], ""),
        );
    }
}

fn run(job: Job, findings: &mut Findings) -> Result<()> {
    let mut settings = ClusterSettings::read(job.settings)?;
    let members = match job.runs {
        [table] if table.is_table() => members::of_table(table, &settings.space)?,
        _ => members::of_recordings(job, &settings.decisions, findings)?,
    };
    let needed = settings.k.map_or(4, |k| k as usize + 1).max(4);
    if members.len() < needed {
        let cause = findings
            .warnings
            .iter()
            .rev()
            .find(|warning| warning.code != Code::ProposedTemplate)
            .map_or("", |warning| &warning.message);
        let message = format!(
            "The clusters need at least {needed} dipoles, and there are {}. Add patients, or lower k. {cause}",
            members.len()
        );
        return Err(Error::new(Code::TooFewDipoles, message.trim_end()));
    }
    if members.len() > MOST_MEMBERS {
        return Err(Error::over_limit(
            "There are more dipoles than the limit of 1,000.",
        ));
    }
    let points: Vec<Point> = members.iter().map(|member| member.mni_mm).collect();
    let mut best = (f64::MIN, 1);
    for k in 2..=MOST_K.min(points.len() / 2) {
        job.progress.report(1, 1)?;
        let mut random = Random::new(settings.seed);
        let steady = stability(&points, &k_means(&points, k, 200, &mut random), &mut random);
        findings.measure("stability", &Qualifiers::NONE.at(k as f64), steady, "");
        best = if steady > best.0 {
            (steady, k as u32)
        } else {
            best
        };
    }
    let (k, mut random) = (
        *settings.k.get_or_insert(best.1) as usize,
        Random::new(settings.seed),
    );
    let is_far = outliers(
        &points,
        &k_means(&points, k, 200, &mut random),
        settings.outlier_sd.unwrap_or(f64::INFINITY),
    );
    let near: Vec<Point> = points
        .iter()
        .zip(&is_far)
        .filter(|(_, far)| !**far)
        .map(|(point, _)| *point)
        .collect();
    let mut centres = k_means(&near, k, 200, &mut random);
    centres.sort_by(|a, b| b[1].total_cmp(&a[1]));
    let numbers: Vec<usize> = points
        .iter()
        .zip(&is_far)
        .map(|(&point, &far)| if far { 0 } else { nearest(&centres, point) + 1 })
        .collect();

    findings.used(&settings);
    findings.measure("dipoles", Qualifiers::NONE, members.len() as f64, "");
    findings.measure("clusters", Qualifiers::NONE, centres.len() as f64, "");
    findings.measure(
        "outliers",
        Qualifiers::NONE,
        (points.len() - near.len()) as f64,
        "",
    );
    summarise_patients(&members, findings);
    if findings
        .value("stability", &Qualifiers::NONE.at(k as f64))
        .is_some_and(|steady| steady < 0.75)
    {
        findings.warn(Code::UnstableClusters, format!("With k = {k} the clusters change when a fifth of the dipoles is left out. Take them as one of several ways to group these."));
    }
    let anatomy = Anatomy::new(job, findings)?;
    for (number, &centre) in (1..).zip(&centres) {
        let own: Vec<&Member> = members
            .iter()
            .zip(&numbers)
            .filter(|(_, of)| **of == number)
            .map(|(member, _)| member)
            .collect();
        let of = Qualifiers::NONE.condition(&format!("cluster {number}"));
        let patients: std::collections::HashSet<_> = own
            .iter()
            .filter_map(|member| member.of.condition.as_ref())
            .collect();
        findings.measure("dipoles", &of, own.len() as f64, "");
        if !patients.is_empty() {
            findings.measure("patients", &of, patients.len() as f64, "");
        }
        findings.measure(
            "spread",
            &of,
            rms(&own
                .iter()
                .map(|member| distance(member.mni_mm, centre))
                .collect::<Vec<_>>()),
            "mm",
        );
        anatomy.describe(centre, &of, findings);
        add_map(&own, &of, findings);
    }
    for (member, number) in members.iter().zip(numbers) {
        findings.measure("cluster", &member.of, number as f64, "");
        anatomy.describe(member.mni_mm, &member.of, findings);
    }
    Ok(())
}
