//! What the simulated samples give, held against the files in `tests/snapshots`: the outcome, the screen's words and
//! every figure. With `UPDATE_SNAPSHOTS=1` the files that differ are written anew, for a change that is meant.

#![cfg(test)]

mod stored;

use rolandic_analysis::Outcome;
use rolandic_common::Progress;
use rolandic_common::settings::Settings;
use rolandic_figure::Presentation;
use rolandic_figure::plot::View;
use rolandic_recording::{File, Recording};
use rolandic_simulate::{SAMPLES, Sample};
use serde_json::{Value, json};

use self::stored::Snapshot;

type Files = Vec<(String, Vec<u8>)>;

fn slug(title: &str) -> String {
    let words = title
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_lowercase()
}

/// JSON with each item of its lists on a line of its own, so that a change shows in a diff.
fn by_line(value: &Value) -> String {
    let mut text = String::new();
    for (key, part) in value.as_object().unwrap() {
        match part {
            Value::Array(items) => items
                .iter()
                .for_each(|item| text += &format!("{key}: {item}\n")),
            other => text += &format!("{key}: {other}\n"),
        }
    }
    text
}

/// Numbers are cut to seven digits, and a curve to its length and its sums. The order of rows means nothing.
fn outcome_text(outcome: &Outcome) -> String {
    let short = |number: f64| json!(format!("{number:.6e}").parse::<f64>().unwrap());
    let mut value = serde_json::to_value(outcome).unwrap();
    let settings = outcome
        .settings
        .iter()
        .map(|(key, value)| json!({ key: value }));
    value["settings"] = settings.collect();
    for row in value["measures"].as_array_mut().unwrap() {
        for (_, cell) in row
            .as_object_mut()
            .unwrap()
            .iter_mut()
            .filter(|(_, cell)| cell.is_f64())
        {
            *cell = short(cell.as_f64().unwrap());
        }
    }
    for (index, series) in outcome.series.iter().enumerate() {
        for (axis, numbers) in [("x", &series.x), ("y", &series.y)] {
            let size: f64 = numbers.iter().map(|number| number.abs()).sum();
            let above: f64 = numbers.iter().map(|number| number.max(0.0)).sum();
            value["series"][index][axis] = json!([numbers.len(), short(size), short(above)]);
        }
    }
    for key in ["settings", "measures", "series", "warnings"] {
        if let Some(rows) = value.get_mut(key).and_then(Value::as_array_mut) {
            rows.sort_by_cached_key(Value::to_string);
        }
    }
    by_line(&value)
}

/// The values of the measures are in the outcome, so only their labels are kept.
fn screen_text(presentation: &Presentation) -> String {
    let mut value = serde_json::to_value(presentation).unwrap();
    let labels = presentation
        .measures
        .iter()
        .map(|group| format!("{} is {}", group.name, group.label));
    value["measures"] = labels
        .collect::<std::collections::BTreeSet<_>>()
        .into_iter()
        .collect();
    for figure in value["figures"].as_array_mut().unwrap() {
        figure.as_object_mut().unwrap().shift_remove("body");
    }
    by_line(&value)
}

fn check(kind: &str, title: &str, files: Files, settings: &[(&str, &str)]) -> Vec<String> {
    let settings: Settings = settings
        .iter()
        .map(|&(key, value)| (key.to_owned(), value.into()))
        .collect();
    let open = |(name, bytes): (String, Vec<u8>)| {
        Recording::open(
            &File::new(&name, bytes),
            &Vec::new(),
            &settings,
            Progress::silent(),
        )
        .unwrap()
    };
    let runs: Vec<Recording> = files.into_iter().map(open).collect();
    let runs: Vec<&Recording> = runs.iter().collect();
    let analysis = rolandic_analysis::find(kind).unwrap();
    let analysed = analysis
        .analyze(&runs, &settings, &Vec::new(), Progress::silent())
        .unwrap();
    let presentation = Presentation::of(&analysed).unwrap();

    let mut snapshot = Snapshot::new(kind, &slug(title));
    snapshot.text("outcome.txt", &outcome_text(&analysed.outcome));
    snapshot.text("screen.txt", &screen_text(&presentation));
    for (index, figure) in presentation.figures.iter().enumerate() {
        let view = View {
            width: 640.0,
            height: figure.height,
            negative_up: true,
            ..View::default()
        };
        snapshot.drawing(
            &format!("{:02}-{}.svgz", index + 1, slug(&figure.title)),
            &figure.svg(&view, None).unwrap(),
        );
    }
    snapshot.differences()
}

fn sample(title: &str) -> &'static Sample {
    SAMPLES.iter().find(|sample| sample.title == title).unwrap()
}

/// Each sample that opens on the analysis.
fn check_samples(kind: &str) -> Vec<String> {
    let samples = SAMPLES.iter().filter(|sample| sample.kind == kind);
    samples
        .flat_map(|sample| check(kind, sample.title, sample.files().unwrap(), sample.settings))
        .collect()
}

#[track_caller]
fn expect_none(differences: Vec<String>) {
    assert!(
        differences.is_empty(),
        "If this is meant, run again with UPDATE_SNAPSHOTS=1.\n{}",
        differences.join("\n")
    );
}

fn table(text: String) -> Files {
    vec![("simulated-table.csv".into(), text.into_bytes())]
}

#[test]
fn sep_samples_give_what_they_gave() {
    let mut differences = check_samples("sep");
    let hands = sample("Median SEP of both hands").files().unwrap();
    differences.extend(check(
        "sep",
        "hart-2003",
        hands[..1].to_vec(),
        &[("preset", "hart-2003")],
    ));
    expect_none(differences);
}

#[test]
fn detection_samples_give_what_they_gave() {
    let mut differences = check_samples("detection");
    let tibial = sample("Tibial SEP").files().unwrap();
    differences.extend(check(
        "detection",
        "melges-2008",
        tibial.clone(),
        &[("preset", "melges-2008")],
    ));
    differences.extend(check(
        "detection",
        "steady state",
        tibial,
        &[("preset", "steady-state"), ("stimulus_hz", "13")],
    ));
    expect_none(differences);
}

#[test]
fn tremor_samples_give_what_they_gave() {
    let mut differences = check_samples("tremor");
    let rest = sample("Parkinsonian rest tremor").files().unwrap();
    differences.extend(check(
        "tremor",
        "kovacs-2008",
        rest,
        &[("preset", "kovacs-2008")],
    ));
    expect_none(differences);
}

#[test]
fn oddball_samples_give_what_they_gave() {
    let mut differences = check_samples("oddball");
    let files = sample("Oddball task, stimulator off and on")
        .files()
        .unwrap();
    differences.extend(check(
        "oddball",
        "kovacs-2008",
        files[..1].to_vec(),
        &[("preset", "kovacs-2008")],
    ));
    expect_none(differences);
}

#[test]
fn discharges_samples_give_what_they_gave() {
    expect_none(check_samples("discharges"));
}

#[test]
fn trends_samples_give_what_they_gave() {
    expect_none(check_samples("trends"));
}

#[test]
fn hrv_samples_give_what_they_gave() {
    expect_none(check_samples("hrv"));
}

#[test]
fn eyes_samples_give_what_they_gave() {
    expect_none(check_samples("eyes"));
}

#[test]
fn microelectrode_samples_give_what_they_gave() {
    expect_none(check_samples("microelectrode"));
}

#[test]
fn dipole_of_a_sample_gives_what_it_gave() {
    let hands = sample("Median SEP of both hands").files().unwrap();
    let settings = [
        ("at_ms", "29"),
        ("epoch_ms", "-10,90"),
        ("band_hz", "20,500"),
    ];
    expect_none(check(
        "dipole",
        "median SEP",
        hands[..1].to_vec(),
        &settings,
    ));
}

#[test]
fn clusters_of_a_table_give_what_they_gave() {
    let mut text = String::from("patient,mni_x,mni_y,mni_z\n");
    for row in 0..24 {
        let [x, y, z] = [[-40, -20, 45], [35, 30, 25], [5, -70, 10]][row as usize % 3];
        text += &format!(
            "P{},{},{},{}\n",
            row / 3,
            x + row * 7 % 11,
            y + row * 5 % 13,
            z + row * 3 % 7
        );
    }
    expect_none(check("clusters", "three groups", table(text), &[]));
}

#[test]
fn stats_of_a_table_give_what_they_gave() {
    let mut text = String::from("patient,group,site,before,after\n");
    for row in 0..18 {
        let before = f64::from(row * 37 % 19) + 6.5 * f64::from(row % 2);
        let after = 0.8 * before + f64::from(row * 11 % 23) / 4.1;
        text += &format!(
            "P{row},{},S{},{before},{after:.3}\n",
            ["control", "ill"][row as usize % 2],
            row % 3
        );
    }
    let tests: [(&str, &[(&str, &str)]); 6] = [
        ("mann-whitney", &[("group", "group")]),
        ("kruskal-wallis", &[("group", "site")]),
        ("wilcoxon", &[("other", "after")]),
        ("kendall", &[("other", "after")]),
        ("normality", &[]),
        ("roc", &[("group", "group"), ("positive", "ill")]),
    ];
    let differences = tests.into_iter().flat_map(|(test, columns)| {
        check(
            "stats",
            test,
            table(text.clone()),
            &[&[("test", test), ("value", "before")], columns].concat(),
        )
    });
    expect_none(differences.collect());
}
