//! The sources of several patients, clustered by k-means (Jung and others 2007).

mod members;
mod publish;
mod settings;

use std::collections::{BTreeMap, BTreeSet};

use rolandic_common::labels::electrode;
use rolandic_common::settings::Declared;
use rolandic_common::text::{brief, counted};
use rolandic_common::{Code, Error, Progress, Result};
use rolandic_head::Point;
use rolandic_recording::{Events, Recording};
use rolandic_signal::clusters::{
    chance_of_scatter, distance, k_means, nearest, outliers, stability,
};
use rolandic_signal::moments::{Moments, mean, rms};
use rolandic_signal::random::Random;

use self::members::Gathered;
pub use self::members::{Member, WithoutPattern};
pub use self::settings::ClusterSettings;
use crate::catalogue::Job;
use crate::log::Log;
use crate::source::{Anatomy, Place, SourceSettings};
use crate::{Analysis, AnalysisResult, Cap, ChannelCurve, Curve, Finding, Takes, discharges};

/// The paper's first k.
const MOST_K: usize = 12;
/// Two clusters of two.
const FEWEST_MEMBERS: usize = 4;
const MOST_MEMBERS: usize = 1000;
/// The tries of k-means, of which the best is kept.
const STARTS: usize = 200;
/// Clusters that repeat less well than this are not stable (Hennig 2007 has the same limit for his index).
const STABLE: f64 = 0.75;
/// The chance of a uniform scatter at which clusters count as real.
const ALPHA: f64 = 0.05;

pub const ANALYSIS: Analysis = Analysis {
    takes: Takes::Patients,
    kind: "clusters",
    title: "Clusters",
    citation: discharges::ANALYSIS.citation,
    presets: settings::PRESETS,
    fields: || [ClusterSettings::fields(), SourceSettings::fields()].concat(),
    label: publish::label,
    obstacle,
    live: None,
    run: |job, log| Ok(AnalysisResult::Clusters(Box::new(run(job, log)?))),
};

pub struct ClusterResult {
    pub dipoles: Vec<SortedDipole>,
    /// From the front to the back.
    pub clusters: Vec<Cluster>,
    /// Over the number of clusters.
    pub stability: Curve,
    /// That a uniform scatter is as tightly clustered.
    pub scatter_chance: f64,
    /// Whether the dipoles really fall into these groups. Otherwise, the reason.
    pub grouping: Finding<(), String>,
    /// None for a table that names no patient.
    pub patients: Option<usize>,
    /// The paper's two summaries.
    pub components_per_patient: Option<OverPatients>,
    pub residual_percent: Option<OverPatients>,
    pub without_pattern: Vec<WithoutPattern>,
    pub cap: Cap,
}

pub struct SortedDipole {
    pub member: Member,
    pub place: Place,
    /// Counted from 1; none for an outlier.
    pub cluster: Option<usize>,
}

pub struct Cluster {
    /// Counted from 1.
    pub number: usize,
    pub centroid: Place,
    pub dipoles: usize,
    pub patients: Option<usize>,
    /// The RMS distance to the centroid.
    pub spread_mm: f64,
    /// Empty for a table.
    pub map: Vec<ChannelCurve>,
}

#[derive(Clone, Copy)]
pub struct OverPatients {
    pub mean: f64,
    pub sd: f64,
}

impl OverPatients {
    /// It takes two patients.
    fn of(values: &[f64]) -> Option<Self> {
        (values.len() > 1).then(|| Self {
            mean: mean(values),
            sd: Moments::of(values).sample_variance().sqrt(),
        })
    }
}

impl ClusterResult {
    pub fn outliers(&self) -> usize {
        self.dipoles
            .iter()
            .filter(|dipole| dipole.cluster.is_none())
            .count()
    }
}

fn obstacle(recording: &Recording, events: &Events) -> Option<&'static str> {
    let is_position = |title: &String| {
        let title = title.to_lowercase();
        title.starts_with("mni") || title.starts_with("talairach")
    };
    if recording.summary().columns.iter().any(is_position) {
        return None;
    }
    (discharges::ANALYSIS.obstacle)(recording, events)
        .map(|_| "It needs several patients' EEG, or a table of positions.")
}

fn run(job: Job, log: &mut Log) -> Result<ClusterResult> {
    let mut settings = ClusterSettings::read(job.settings)?;

    // 1. Each patient's dipoles, in MNI space.
    let Gathered {
        members,
        without_pattern,
        cap,
    } = match job.runs {
        [table] if table.is_table() => Gathered {
            members: members::of_table(table, settings.space)?,
            ..Gathered::default()
        },
        _ => members::of_recordings(job, &settings, log)?,
    };
    check_count(members.len(), settings.k, log)?;
    let points: Vec<Point> = members.iter().map(|member| member.mni_mm).collect();

    // 2. The number of clusters.
    let stability = stabilities(&points, settings.seed, job.progress)?;
    let k = *settings.k.get_or_insert_with(|| most_stable(&stability)) as usize;
    log.used(&settings);
    let scatter_chance = chance_for(&points, k, settings.seed, log);
    let grouping = judge(k, &stability, scatter_chance);
    if let Finding::Absent(why) | Finding::Undecided(why) = &grouping {
        let message = format!(
            "The clusters may be chance: {why}. Take them as one of several ways to group these."
        );
        log.warn(Code::UnstableClusters, message);
    }

    // 3. k-means, and again without the outliers.
    let (centres, numbers) = partition(&points, k, &settings, log);

    // 4. Where the centroids and the dipoles lie.
    let anatomy = Anatomy::new(job, log)?;
    let mut dipoles = Vec::new();
    for (member, cluster) in members.into_iter().zip(numbers) {
        let place = anatomy.place(member.mni_mm, log);
        dipoles.push(SortedDipole {
            member,
            place,
            cluster,
        });
    }
    let clusters = (1..)
        .zip(centres)
        .map(|(number, centre)| Cluster::new(number, anatomy.place(centre, log), &dipoles, &cap))
        .collect();

    let (counts, residuals) = by_patient(&dipoles);
    Ok(ClusterResult {
        dipoles,
        clusters,
        stability,
        scatter_chance,
        grouping,
        patients: (!counts.is_empty()).then_some(counts.len()),
        components_per_patient: OverPatients::of(&counts),
        residual_percent: OverPatients::of(&residuals),
        without_pattern,
        cap,
    })
}

fn check_count(count: usize, k: Option<u32>, log: &Log) -> Result<()> {
    let needed = k.map_or(0, |k| k as usize + 1).max(FEWEST_MEMBERS);
    if count < needed {
        // An error carries no warnings, and the last one is the likeliest cause.
        let cause = log
            .warnings
            .iter()
            .rfind(|warning| warning.code != Code::ProposedTemplate)
            .map_or("", |warning| &warning.message);
        let message = format!(
            "The clusters need at least {needed} dipoles, and there are {count}. Add patients, or lower the setting k. {cause}"
        );
        return Err(Error::new(Code::TooFewDipoles, message.trim_end()));
    }
    if count > MOST_MEMBERS {
        return Err(Error::over_limit(
            "There are more dipoles than the limit of 1,000.",
        ));
    }
    Ok(())
}

/// For each k from 2 on.
fn stabilities(points: &[Point], seed: u32, progress: Progress) -> Result<Curve> {
    let mut curve = Vec::new();
    for k in 2..=MOST_K.min(points.len() / 2) {
        progress.report(1, 1)?;
        let mut random = Random::new(seed);
        let centres = k_means(points, k, STARTS, &mut random);
        curve.push((k as f64, stability(points, &centres, &mut random)));
    }
    Ok(curve.into_iter().collect())
}

/// The smallest k among equals, and 1 if no other can be judged.
fn most_stable(stability: &Curve) -> u32 {
    let mut best = (1, f64::MIN);
    for (&k, &agreement) in stability.x.iter().zip(&stability.y) {
        if agreement > best.1 {
            best = (k as u32, agreement);
        }
    }
    best.0
}

/// The chance that a uniform scatter is as tightly clustered. It allows for k having been picked from the stabilities,
/// whoever picked it. For one cluster, it is that of the best k.
fn chance_for(points: &[Point], k: usize, seed: u32, log: &mut Log) -> f64 {
    let mut ks: Vec<usize> = (2..=MOST_K.min(points.len() / 2)).collect();
    if k > 1 && !ks.contains(&k) {
        ks.push(k);
    }
    log.did("The tightness of the clusters was compared with that of uniform scatters of the same proportions, over every k.");
    let chances = chance_of_scatter(points, &ks, &mut Random::new(seed));
    match ks.iter().position(|&own| own == k) {
        Some(index) => chances[index],
        None => chances.into_iter().fold(1.0, f64::min),
    }
}

fn judge(k: usize, stability: &Curve, scatter_chance: f64) -> Finding<(), String> {
    if scatter_chance > ALPHA {
        return Finding::Absent(format!(
            "the dipoles group no better than a uniform scatter (p = {scatter_chance:.2})"
        ));
    }
    let of_k = stability.x.iter().position(|&own| own == k as f64);
    if of_k.is_some_and(|index| stability.y[index] < STABLE) {
        return Finding::Undecided(
            "the groups change when a fifth of the dipoles is left out".into(),
        );
    }
    Finding::Present(())
}

/// The centres from the front to the back, and the number of each point's own.
fn partition(
    points: &[Point],
    k: usize,
    settings: &ClusterSettings,
    log: &mut Log,
) -> (Vec<Point>, Vec<Option<usize>>) {
    let mut random = Random::new(settings.seed);
    let first_centres = k_means(points, k, STARTS, &mut random);
    let is_far = outliers(
        points,
        &first_centres,
        settings.outlier_sd.unwrap_or(f64::INFINITY),
    );
    let judged = || points.iter().copied().zip(&is_far);
    let near: Vec<Point> = judged()
        .filter(|(_, far)| !**far)
        .map(|(point, _)| point)
        .collect();
    let mut centres = k_means(&near, k, STARTS, &mut random);
    centres.sort_by(|a, b| b[1].total_cmp(&a[1]));
    let numbers = judged()
        .map(|(point, &far)| (!far).then(|| nearest(&centres, point) + 1))
        .collect();

    log.did(format!(
        "Dipole positions in MNI space were sorted into {} by k-means.",
        counted(centres.len(), "cluster")
    ));
    if let Some(limit_sd) = settings.outlier_sd {
        log.did(format!(
            "A dipole further than {} SD above the mean distance to its centroid was an outlier.",
            brief(limit_sd)
        ));
    }
    (centres, numbers)
}

/// Each patient's number of dipoles, and the mean residual variance of each one for whom all are known.
fn by_patient(dipoles: &[SortedDipole]) -> (Vec<f64>, Vec<f64>) {
    let mut patients: BTreeMap<&str, Vec<Option<f64>>> = BTreeMap::new();
    for SortedDipole { member, .. } in dipoles {
        if let Some(patient) = &member.patient {
            patients
                .entry(patient)
                .or_default()
                .push(member.residual_percent);
        }
    }
    let counts = patients.values().map(|own| own.len() as f64).collect();
    let residuals = patients
        .into_values()
        .filter_map(|own| own.into_iter().collect::<Option<Vec<f64>>>())
        .map(|own| mean(&own))
        .collect();
    (counts, residuals)
}

impl Cluster {
    fn new(number: usize, centroid: Place, dipoles: &[SortedDipole], cap: &Cap) -> Self {
        let members: Vec<&Member> = dipoles
            .iter()
            .filter(|dipole| dipole.cluster == Some(number))
            .map(|dipole| &dipole.member)
            .collect();
        let patients: BTreeSet<&String> =
            members.iter().flat_map(|member| &member.patient).collect();
        let distances_mm: Vec<f64> = members
            .iter()
            .map(|member| distance(member.mni_mm, centroid.mni_mm))
            .collect();
        Self {
            number,
            centroid,
            dipoles: members.len(),
            patients: (!patients.is_empty()).then_some(patients.len()),
            spread_mm: rms(&distances_mm),
            map: mean_map(&members, cap),
        }
    }
}

/// The mean of the members' maps, each scaled to 1 and turned to agree with the first, over the electrodes they share.
fn mean_map(members: &[&Member], cap: &Cap) -> Vec<ChannelCurve> {
    let value = |member: &Member, name: &str| {
        let own = member
            .map
            .iter()
            .find(|own| electrode(&own.channel) == electrode(name))?;
        own.curve.y.first().copied()
    };
    let mut names: Vec<&str> = cap.0.iter().map(|(name, _)| name.as_str()).collect();
    names.retain(|name| members.iter().all(|member| value(member, name).is_some()));
    let maps: Vec<Vec<f64>> = members
        .iter()
        .map(|member| {
            names
                .iter()
                .filter_map(|name| value(member, name))
                .collect()
        })
        .collect();
    let mut sums = vec![0.0; names.len()];
    for map in &maps {
        let agreement: f64 = map.iter().zip(&maps[0]).map(|(a, b)| a * b).sum();
        let weight = agreement.signum() / rms(map) / maps.len() as f64;
        for (sum, value) in sums.iter_mut().zip(map) {
            *sum += weight * value;
        }
    }
    let named = names.into_iter().zip(sums);
    named
        .map(|(name, value)| ChannelCurve::new(name, &[0.0], &[value]))
        .collect()
}
