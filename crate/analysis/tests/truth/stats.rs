//! The statistics, on tables whose truth is known.

use rolandic_analysis::export::{Case, case_rows, csv};
use rolandic_analysis::{Measure, Outcome, Qualifiers};
use rolandic_common::settings::Settings;
use rolandic_common::{Code, Progress};
use rolandic_recording::{File, Recording};
use rolandic_signal::distributions::{exact_share_interval, normal_tail};
use rolandic_signal::random::Random;
use rolandic_signal::ranks;
use rolandic_signal::roc::Roc;

use crate::{ALL, analyze, attempt, near, value};

fn table(titles: &str, rows: impl IntoIterator<Item = String>) -> [Recording; 1] {
    let text = format!(
        "{titles}\n{}\n",
        rows.into_iter().collect::<Vec<_>>().join("\n")
    );
    let file = File::new("simulated-table.csv", text.into_bytes());
    [
        Recording::open(&file, &Vec::new(), &Settings::new(), Progress::silent())
            .expect("the file is whole"),
    ]
}

fn counts(outcome: &Outcome) -> Vec<(&str, f64)> {
    let rows = outcome.measures_named("count");
    rows.map(|row| (row.of.condition.as_deref().unwrap_or(""), row.value))
        .collect()
}

const BY_GROUP: &[(&str, &str)] = &[("value", "x"), ("group", "group")];

#[test]
fn five_patients_who_each_gain_a_point_give_two_in_thirty_two() {
    let rows = [1, 2, 2, 3, 1].map(|score| format!("{score},{}", score + 1));
    let settings = [
        ("test", "wilcoxon"),
        ("value", "after"),
        ("other", "before"),
    ];
    let outcome = analyze("stats", &table("before,after", rows), &settings);
    let p = outcome.measure("p_value", ALL).unwrap();
    assert_eq!((p.value, p.label.as_deref()), (2.0 / 32.0, Some("exact")));
    let effect = outcome.measure("effect_size", ALL).unwrap();
    assert!(effect.value == 1.0 && effect.low.unwrap() < 0.2);
}

#[test]
fn two_tied_groups_of_three_give_two_in_twenty() {
    let rows = ["a,1", "a,1", "a,1", "b,2", "b,2", "b,2"].map(String::from);
    let outcome = analyze("stats", &table("group,x", rows), BY_GROUP);
    near(value(&outcome, "p_value", ALL), 2.0 / 20.0, 1e-12);
}

#[test]
fn identical_groups_leave_room_for_no_effect_and_for_a_small_one() {
    let rows = (0..30).map(|row| format!("g{},{}", row / 10, row % 10));
    let outcome = analyze("stats", &table("group,x", rows), BY_GROUP);
    let effect = outcome.measure("effect_size", ALL).unwrap();
    assert_eq!((effect.low, effect.value), (Some(0.0), 0.0));
    assert!(effect.high.unwrap() > 0.02);
}

#[test]
fn none_is_a_group_among_words_and_missing_among_numbers() {
    let rows =
        |names: [&'static str; 3]| (0..12).map(move |row| format!("{},{row}", names[row % 3]));
    let words = table(
        "group,x",
        rows(["None", "DBS", "Drug"]).chain(["DBS,None".into()]),
    );
    let outcome = analyze("stats", &words, BY_GROUP);
    assert_eq!(
        counts(&outcome),
        [("None", 4.0), ("DBS", 4.0), ("Drug", 4.0)]
    );
    assert!(outcome.warns(Code::MissingValues));
    let treated = analyze(
        "stats",
        &words,
        &[BY_GROUP, &[("where", "group!=None")]].concat(),
    );
    assert_eq!(counts(&treated), [("DBS", 4.0), ("Drug", 4.0)]);

    let coded = analyze(
        "stats",
        &table("group,x", rows(["None", "0", "1"])),
        BY_GROUP,
    );
    assert_eq!(counts(&coded), [("0", 4.0), ("1", 4.0)]);
    assert!(coded.warns(Code::MissingValues));
}

#[test]
fn labels_that_differ_only_in_their_unicode_form_are_one() {
    let names = ["op\u{e9}r\u{e9}", "ope\u{301}re\u{301}", "control"];
    let rows = table(
        "group,x",
        (0..9).map(|row| format!("{},{row}", names[row % 3])),
    );
    let outcome = analyze("stats", &rows, BY_GROUP);
    assert_eq!(counts(&outcome), [(names[0], 6.0), ("control", 3.0)]);
}

#[test]
fn rows_that_a_filter_cannot_judge_are_counted_unless_another_filter_drops_them() {
    let row = |row: usize| {
        let age = if row < 3 { "" } else { "50" };
        format!(
            "g{},{row},{age},{}",
            row % 2,
            if row == 0 { "no" } else { "yes" }
        )
    };
    let rows = table("group,x,age,seen", (0..12).map(row));
    for (filter, told) in [
        ("age>18", "3 rows"),
        ("age=50", "3 rows"),
        ("age>18,seen=yes", "2 rows (line 3, 4)"),
    ] {
        let outcome = analyze("stats", &rows, &[BY_GROUP, &[("where", filter)]].concat());
        assert_eq!(counts(&outcome), [("g1", 5.0), ("g0", 4.0)]);
        assert!(outcome.warnings[0].message.contains(told), "{filter}");
    }
}

#[test]
fn shares_have_an_interval_only_at_a_cut_off_that_was_not_chosen_on_them() {
    let rows = table(
        "group,x",
        (0..20).map(|row| format!("g{},{}", row % 2, row + 6 * (row % 2))),
    );
    let roc = [BY_GROUP, &[("test", "roc"), ("positive", "g1")]].concat();
    let low = |outcome: &Outcome, of: &Qualifiers| outcome.measure("sensitivity", of).unwrap().low;
    assert_eq!(low(&analyze("stats", &rows, &roc), ALL), None);
    let given = analyze("stats", &rows, &[&roc[..], &[("cut_off", "7")]].concat());
    // Ten of ten are found, which a share of 0.025^(1/10) gives one time in forty.
    near(low(&given, ALL).unwrap(), 0.025_f64.powf(0.1), 1e-9);
}

#[test]
fn what_is_too_large_is_refused_by_name() {
    let rows = table(
        "part,batch,group,x,huge",
        (0..60_000).map(|row| {
            format!(
                "p{},b{},g{},{row},1e30{}",
                row / 4,
                row / 2000,
                row % 2,
                row % 9
            )
        }),
    );
    let cases: [(&[(&str, &str)], &str); 4] = [
        (&[], "50,000 rows"),
        (&[("by", "part")], "2,000 tests"),
        (
            &[("by", "batch"), ("test", "roc"), ("positive", "g1")],
            "50,000 points",
        ),
        (&[("where", "batch=b1"), ("value", "huge")], "too large"),
    ];
    for (settings, told) in cases {
        let error =
            attempt("stats", &rows, &[BY_GROUP, settings].concat(), Vec::new()).unwrap_err();
        assert!(
            error.code == Code::OverLimit && error.message.contains(told),
            "{error}"
        );
    }
}

#[test]
fn doubtful_values_of_a_wide_and_of_a_long_table_are_left_out_unless_they_are_asked_for() {
    let case = |hz: u32| {
        let frequency = Measure {
            name: "frequency".into(),
            of: Qualifiers::default(),
            value: hz.into(),
            low: None,
            high: None,
            unit: "Hz".into(),
            label: None,
            doubt: (hz > 8).then(|| "no tremor, only noise".into()),
        };
        Case {
            facts: vec![("subject".into(), format!("P{hz}"))],
            results: vec![("tremor".into(), vec![frequency])],
        }
    };
    let cases = [4, 5, 6, 7, 8, 13, 14].map(case);
    for (is_wide, title) in [(true, "tremor.frequency (Hz)"), (false, "value")] {
        let rows = table(&csv(case_rows(&cases, is_wide)), []);
        let firm = analyze("stats", &rows, &[("value", title)]);
        assert_eq!(counts(&firm), [(title, 5.0)]);
        assert!(firm.summary.ends_with("2 doubtful values were left out."));
        let all = analyze("stats", &rows, &[("value", title), ("doubtful", "on")]);
        assert_eq!(counts(&all), [(title, 7.0)]);
        assert!(firm.warns(Code::DoubtfulValues) && all.warns(Code::DoubtfulValues));
    }
}

/// How a normal quantity is recorded.
#[derive(Clone, Copy, Debug)]
enum Scale {
    Measured,
    /// From 0 to 4, as a rating is.
    Rated,
}

impl Scale {
    fn of(self, quantity: f64) -> f64 {
        match self {
            Self::Measured => quantity,
            Self::Rated => (quantity + 1.5).round().clamp(0.0, 4.0),
        }
    }

    fn sample(self, count: usize, mean: f64, random: &mut Random) -> Vec<f64> {
        (0..count)
            .map(|_| self.of(mean + random.normal()))
            .collect()
    }
}

/// The true effects are taken from this many cases, by their definitions.
const POPULATION: usize = 200_000;

fn sign(difference: f64) -> f64 {
    f64::from(difference > 0.0) - f64::from(difference < 0.0)
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    rolandic_signal::moments::mean(&values.collect::<Vec<_>>())
}

/// One kind of study, which is repeated.
struct Design {
    scale: Scale,
    /// In each group, or pairs.
    count: usize,
    /// Between the groups, in SDs.
    effect: f64,
    repeats: usize,
    random: Random,
}

impl Design {
    /// An exact interval may hold the truth more often.
    fn check(
        &mut self,
        name: &str,
        truth: f64,
        is_exact: bool,
        interval: impl Fn(&mut Random) -> Option<(f64, f64)>,
    ) {
        let given: Vec<_> = (0..self.repeats)
            .filter_map(|_| interval(&mut self.random))
            .collect();
        let held = given
            .iter()
            .filter(|(low, high)| (*low..=*high).contains(&truth));
        let percent = 100.0 * held.count() as f64 / given.len() as f64;
        let line = format!(
            "{name}, {:?}, n = {}, effect {}: {percent:.1}%",
            self.scale, self.count, self.effect
        );
        println!("{line}");
        assert!(
            10 * given.len() >= 9 * self.repeats,
            "{line}, but seldom given"
        );
        assert!(percent >= 92.0 && (is_exact || percent <= 98.0), "{line}");
    }

    /// The area under the ROC curve, of which the rank-biserial correlation is twice, less one.
    fn two_groups(&mut self) {
        let Self {
            scale,
            count,
            effect,
            ..
        } = *self;
        let draw = |count, random: &mut Random| {
            [effect, 0.0].map(|mean| scale.sample(count, mean, random))
        };
        let [first, second] = draw(POPULATION, &mut self.random);
        let area = 0.5 + mean(first.iter().zip(&second).map(|(a, b)| sign(a - b))) / 2.0;
        self.check("area", area, false, |random| {
            let [first, second] = draw(count, random);
            Some(Roc::new(&first, &second).area().interval)
        });

        // A shift moves every value alike, so on a rating it is in whole points.
        let shift = scale.of(effect) - scale.of(0.0);
        self.check("shift", shift, matches!(scale, Scale::Rated), |random| {
            let moved: Vec<f64> = scale
                .sample(count, 0.0, random)
                .iter()
                .map(|value| value + shift)
                .collect();
            ranks::shift(&moved, &scale.sample(count, 0.0, random)).1
        });

        let share = normal_tail(-effect);
        self.check("sensitivity", share, true, |random| {
            let found = (0..count).filter(|_| random.uniform() < share).count();
            Some(exact_share_interval(found, count))
        });
    }

    fn three_groups(&mut self) {
        let Self {
            scale,
            count,
            effect,
            ..
        } = *self;
        let draw = |count, random: &mut Random| {
            [0.0, effect, 2.0 * effect].map(|mean| scale.sample(count, mean, random))
        };
        let h = ranks::kruskal_wallis(&draw(POPULATION / 3, &mut self.random)).statistic;
        let truth = if effect == 0.0 {
            0.0
        } else {
            h / POPULATION as f64
        };
        self.check("epsilon squared", truth, false, |random| {
            let h = ranks::kruskal_wallis(&draw(count, random)).statistic;
            ranks::epsilon_squared(h, 3 * count, 3).1
        });
    }

    fn pairs(&mut self) {
        let Self {
            scale,
            count,
            effect,
            ..
        } = *self;
        let recorded = |change: f64| match scale {
            Scale::Measured => change,
            Scale::Rated => change.round(),
        };
        let draw = |count, mean: f64, random: &mut Random| -> Vec<f64> {
            (0..count)
                .map(|_| recorded(mean + random.normal()))
                .collect()
        };
        let mut changes = draw(POPULATION, effect / 2.0, &mut self.random);
        changes.retain(|&change| change != 0.0);
        let biserial = mean(changes.windows(2).map(|two| sign(two[0] + two[1])));
        self.check("paired rank-biserial", biserial, false, |random| {
            let changes = draw(count, effect / 2.0, random);
            let differ = changes.iter().any(|&change| change != 0.0);
            ranks::signed_rank_biserial(&changes).1.filter(|_| differ)
        });

        let shift = recorded(effect);
        self.check(
            "paired shift",
            shift,
            matches!(scale, Scale::Rated),
            |random| ranks::paired_shift(&draw(count, shift, random)).1,
        );
    }

    fn correlated(&mut self) {
        let Self {
            scale,
            count,
            effect,
            ..
        } = *self;
        let correlation = effect / 2.0;
        let draw = |count, random: &mut Random| -> (Vec<f64>, Vec<f64>) {
            let pair = |_| {
                let x = random.normal();
                let y =
                    correlation * x + (1.0 - correlation * correlation).sqrt() * random.normal();
                (scale.of(x), scale.of(y))
            };
            (0..count).map(pair).unzip()
        };
        let (x, y) = draw(POPULATION, &mut self.random);
        let agreement = |a: &[f64], b: &[f64]| {
            mean((1..a.len()).map(|at| sign(a[at] - a[at - 1]) * sign(b[at] - b[at - 1])))
        };
        let tau = agreement(&x, &y) / (agreement(&x, &x) * agreement(&y, &y)).sqrt();
        self.check("tau-b", tau, false, |random| {
            let (x, y) = draw(count, random);
            ranks::kendall_interval(&x, &y, ranks::kendall(&x, &y).statistic)
        });
    }
}

fn check_every_interval(counts: &[usize], effects: &[f64], repeats: usize) {
    for scale in [Scale::Measured, Scale::Rated] {
        for &count in counts {
            for &effect in effects {
                let mut design = Design {
                    scale,
                    count,
                    effect,
                    repeats,
                    random: Random::new(1),
                };
                design.two_groups();
                design.three_groups();
                design.pairs();
                design.correlated();
            }
        }
    }
}

#[test]
fn every_interval_holds_the_truth_nineteen_times_in_twenty() {
    check_every_interval(&[15], &[0.0, 1.0], 1500);
}

#[test]
#[ignore = "long; npm run validate runs it"]
fn coverage_of_every_interval_of_the_statistics() {
    check_every_interval(&[7, 10, 20, 60], &[0.0, 0.5, 1.0], 10_000);
}
