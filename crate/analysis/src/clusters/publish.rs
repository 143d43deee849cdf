//! The sentence and the public names of `clusters`.

use rolandic_common::text::counted;

use super::{Cluster, ClusterResult, OverPatients};
use crate::sheet::{Publish, Sheet, Units};
use crate::{Finding, Qualifiers, naming, source};

const ALL: &Qualifiers = Qualifiers::NONE;

impl Publish for ClusterResult {
    fn summary(&self) -> String {
        let sorted = format!(
            "{} in {}",
            counted(self.dipoles.len(), "dipole"),
            counted(self.clusters.len(), "cluster")
        );
        match &self.grouping {
            Finding::Present(()) => format!("{sorted}."),
            Finding::Absent(why) | Finding::Undecided(why) => format!("{sorted}, but {why}."),
        }
    }

    fn publish(&self, sheet: &mut Sheet) {
        for (&k, &agreement) in self.stability.x.iter().zip(&self.stability.y) {
            sheet.measure("stability", &ALL.at(k), agreement, "");
        }
        sheet.finding("clustered", ALL, &self.grouping);
        sheet.measure("scatter_p_value", ALL, self.scatter_chance, "");
        sheet.count("dipoles", ALL, self.dipoles.len());
        sheet.count("clusters", ALL, self.clusters.len());
        sheet.count("outliers", ALL, self.outliers());
        if let Some(patients) = self.patients {
            sheet.count("patients", ALL, patients);
        }
        if let Some(OverPatients { mean, sd }) = self.components_per_patient {
            sheet.measure("components_per_patient", ALL, mean, "");
            sheet.measure("components_per_patient_sd", ALL, sd, "");
        }
        if let Some(OverPatients { mean, sd }) = self.residual_percent {
            sheet.measure("mean_residual_variance", ALL, mean, "%");
            sheet.measure("mean_residual_variance_sd", ALL, sd, "%");
        }
        sheet.cap(&self.cap);
        for one in &self.clusters {
            cluster(one, sheet);
        }
        for dipole in &self.dipoles {
            let of = dipole.member.of();
            sheet.count("cluster", &of, dipole.cluster.unwrap_or(0));
            dipole.place.publish(&of, sheet);
        }
    }
}

fn cluster(cluster: &Cluster, sheet: &mut Sheet) {
    let of = ALL.condition(&format!("cluster {}", cluster.number));
    sheet.count("dipoles", &of, cluster.dipoles);
    if let Some(patients) = cluster.patients {
        sheet.count("patients", &of, patients);
    }
    sheet.measure("spread", &of, cluster.spread_mm, "mm");
    cluster.centroid.publish(&of, sheet);
    sheet.channel_curves("cluster_map", &of, &cluster.map, Units { x: "", y: "" });
}

pub fn label(name: &str) -> String {
    match name {
        "stability" => "Stability of each k".into(),
        "cluster" => "Cluster (0 is an outlier)".into(),
        "clustered" => "Better than a uniform scatter, and stable (1 is yes)".into(),
        "scatter_p_value" => "Chance that a uniform scatter is as tight".into(),
        "spread" => "RMS distance to the centroid".into(),
        _ => source::label(name).unwrap_or_else(|| naming::spelt(name).replace(" sd", ", SD")),
    }
}
