use rolandic_signal::random::Random;
use rolandic_simulate::discharges::{Origin, add_discharges, ward};

use super::*;

fn of_points(points: &[[f64; 3]], settings: &[(&str, &str)]) -> Outcome {
    let rows = points
        .iter()
        .map(|[x, y, z]| format!("{x:.1},{y:.1},{z:.1}\n"));
    let text = format!("mni_x,mni_y,mni_z\n{}", rows.collect::<String>());
    let file = File::new("dipoles.csv", text.into_bytes());
    let table = Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent())
        .expect("the table is sound");
    analyze("clusters", &[table], settings)
}

fn scatter(seed: u32) -> Vec<[f64; 3]> {
    let mut random = Random::new(seed);
    std::iter::repeat_with(|| [(); 3].map(|()| 110.0 * (random.uniform() - 0.5)))
        .filter(|&point| distance(point, [0.0; 3]) < 55.0)
        .take(29)
        .collect()
}

#[test]
fn uniform_scatters_are_not_called_clusters_whatever_k_is_chosen() {
    let passes =
        |seed: u32, k: &str| !of_points(&scatter(seed), &[("k", k)]).warns(Code::UnstableClusters);
    assert!((0..20).filter(|&seed| passes(seed, "off")).count() <= 2);
    assert!((0..5).filter(|&seed| passes(seed, "1")).count() <= 1);
}

#[test]
fn three_clouds_are_called_clusters() {
    let centres = [[35.0, 30.0, 20.0], [-35.0, 30.0, 20.0], [0.0, -50.0, 30.0]];
    let mut random = Random::new(1);
    let points: Vec<_> = (0..24)
        .map(|index| centres[index % 3].map(|mm| mm + 8.0 * random.normal()))
        .collect();
    let outcome = of_points(&points, &[("k", "3")]);
    assert!(!outcome.warns(Code::UnstableClusters));
    assert_eq!(value(&outcome, "clustered", ALL), 1.0);
}

#[test]
fn a_patient_without_a_pattern_counts_only_when_added() {
    let patient = |seed: u32| {
        let (mut eeg, _) = ward(30.0, 128.0, seed);
        if seed < 4 {
            add_discharges(&mut eeg, Origin::RightFrontal, 0.4..30.0, 1.0, 200.0);
        }
        eeg.recording(&format!("patient-{seed}"))
    };
    let patients: Vec<Recording> = (0..5).map(patient).collect();
    let outcome = analyze("clusters", &patients, &[("threshold", "0.5")]);
    assert!(outcome.warns(Code::NoPattern));
    assert_eq!(value(&outcome, "patients", ALL), 4.0);
    let added = analyze(
        "clusters",
        &patients,
        &[("threshold", "0.5"), ("added_patients", "5")],
    );
    assert_eq!(value(&added, "patients", ALL), 5.0);
}

#[test]
fn an_image_is_refused_as_an_atlas_and_labels_are_not() {
    let with_atlas = |bytes: &[u8]| {
        let (eeg, _) = ward(12.0, 128.0, 1);
        let files = vec![File::new("volume.nii.gz", bytes.to_vec())];
        attempt(
            "discharges",
            &[eeg.recording("simulated")],
            &[("atlas", "volume.nii.gz")],
            files,
        )
    };
    let image = with_atlas(include_bytes!("../../../../../assets/anatomy/t1.nii.gz"));
    assert_eq!(image.err().map(|error| error.code), Some(Code::BadAtlas));
    assert!(with_atlas(include_bytes!("../../../../../assets/anatomy/aal.nii.gz")).is_ok());
    assert!(
        with_atlas(include_bytes!(
            "../../../../../assets/anatomy/brodmann.nii.gz"
        ))
        .is_ok()
    );
}
