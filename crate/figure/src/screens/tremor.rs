//! The tremor screen: its words and tables.

use std::f64::consts::PI;

use rolandic_analysis::tremor::{AGREEMENT_HZ, DOMINANT_SHARE};
use rolandic_analysis::{Measure, Outcome, Qualifiers};
use rolandic_common::text::{brief, capitalised};
use rolandic_common::{Code, Result};

use super::{distinct, tremor_figures};
use crate::legacy::amount;
use crate::panel::{Act, Action, Panel, TraceSpan};
use crate::{Card, Presentation};
use rolandic_common::text::rounded;

pub(super) struct Screen<'a> {
    pub outcome: &'a Outcome,
    /// The conditions or runs, each of which is analysed on its own.
    pub parts: Vec<Qualifiers>,
    /// The hands that have a sensor or muscles.
    pub sides: Vec<&'static str>,
}

/// The rows of the table that sets conditions side by side.
const COMPARED: [&str; 14] = [
    "frequency",
    "peak_share",
    "amplitude",
    "total_power",
    "displacement",
    "approximate_entropy",
    "peak_count",
    "half_power_width",
    "tremor_stability_index",
    "load_shift",
    "emg_rms",
    "burst_duration",
    "emg_load_shift",
    "antagonist_phase",
];

pub fn compose(result: &rolandic_analysis::legacy::Legacy) -> Result<Presentation> {
    let outcome = &result.0;
    let parts = distinct(
        outcome
            .measures
            .iter()
            .filter(|row| ["duration", "emg_rms"].contains(&row.name.as_str()))
            .map(|row| row.of.whole()),
    );
    let mut screen = Screen {
        outcome,
        parts,
        sides: Vec::new(),
    };
    let has = |side: &&str| {
        outcome
            .measures
            .iter()
            .any(|row| row.of.channel.as_deref() == Some(side))
            || !screen.muscles(side).is_empty()
    };
    screen.sides = ["right", "left"].into_iter().filter(has).collect();
    let (proposals, on_traces) = screen.proposals();
    let panels = [screen.side_by_side()?, proposals]
        .into_iter()
        .filter(|panel| !panel.rows.is_empty())
        .collect();
    Ok(Presentation {
        lead: screen.lead(),
        cards: screen.cards(),
        figures: tremor_figures::all(&screen),
        panels,
        on_traces,
        ..Presentation::default()
    })
}

fn pattern(phase: f64) -> &'static str {
    match phase / PI {
        ..0.333 => "together",
        0.667.. => "in turn",
        _ => "neither together nor in turn",
    }
}

impl Screen<'_> {
    /// The muscles of one side that were analysed, as the recording names them.
    pub fn muscles(&self, side: &str) -> Vec<String> {
        let analysed = distinct(
            self.outcome
                .measures_named("emg_rms")
                .filter_map(|row| row.of.channel.clone()),
        );
        let labels = rolandic_common::labels::Labels::channels(&analysed);
        let given = self
            .outcome
            .settings
            .get(&format!("{side}_emg"))
            .and_then(|names| names.as_array());
        given
            .into_iter()
            .flatten()
            .filter_map(|name| Some(analysed[labels.find(name.as_str()?).ok()??].clone()))
            .collect()
    }

    /// None where there is no spectrum to tell.
    fn dominates(&self, of: &Qualifiers) -> Option<bool> {
        Some(self.outcome.value("peak_share", of)? >= DOMINANT_SHARE)
    }

    /// The spectrum's frequency, where it is not that of the autocorrelation.
    fn rival(&self, of: &Qualifiers) -> Option<&Measure> {
        let hz = self.outcome.value("frequency", of)?;
        self.outcome
            .measure("frequency_spectrum", of)
            .filter(|other| (other.value - hz).abs() > AGREEMENT_HZ)
    }

    fn hz(value: f64) -> String {
        format!("{value:.1} Hz")
    }

    fn finding(&self, part: &Qualifiers, side: &str) -> Option<String> {
        let (outcome, of) = (self.outcome, &part.channel(side));
        let in_turn = outcome
            .value("antagonist_phase", of)
            .map(|phase| format!(", with flexor and extensor firing {}", pattern(phase)))
            .unwrap_or_default();
        if outcome.measure("duration", of).is_none() {
            let muscles: Vec<Qualifiers> = self
                .muscles(side)
                .iter()
                .map(|name| part.channel(name))
                .collect();
            muscles
                .iter()
                .find_map(|of| outcome.value("emg_bursts", of))?;
            let bursting = muscles
                .iter()
                .find(|of| outcome.value("emg_bursts", of) == Some(1.0));
            let hz = bursting.and_then(|of| outcome.value("emg_frequency", of));
            return Some(hz.map_or("no rhythmic bursts in the EMG".into(), |hz| {
                format!("bursts at {} in the EMG{in_turn}", Self::hz(hz))
            }));
        }
        let size = outcome
            .measure("displacement", of)
            .map(|found| format!(", {} from peak to peak", amount(found)));
        let size = size
            .or(outcome
                .measure("amplitude", of)
                .map(|found| format!(", with an RMS of {} (uncalibrated)", amount(found))))
            .unwrap_or_default();
        Some(
            match (
                self.dominates(of),
                outcome.value("frequency", of),
                self.rival(of),
            ) {
                (None, ..) => "too short to tell whether a tremor dominates".into(),
                (Some(true), Some(hz), None) => {
                    format!("tremor at {}{size}{in_turn}", Self::hz(hz))
                }
                (Some(true), Some(hz), Some(other)) => {
                    format!(
                        "tremor at {} or {}{size}{in_turn}",
                        Self::hz(hz),
                        Self::hz(other.value)
                    )
                }
                _ => "no dominant tremor".into(),
            },
        )
    }

    /// The parts before and after, for the row of a change.
    fn ends_of(&self, change: &Qualifiers) -> Vec<Qualifiers> {
        let belongs = |part: &&Qualifiers| match (&change.condition, change.run) {
            (Some(condition), _) => part
                .condition
                .as_ref()
                .is_some_and(|label| label.starts_with(&format!("{condition},"))),
            (None, Some(run)) => part.run == Some(1) || part.run == Some(run),
            _ => true,
        };
        self.parts
            .iter()
            .filter(belongs)
            .map(|part| Qualifiers {
                channel: change.channel.clone(),
                ..part.clone()
            })
            .collect()
    }

    fn lead(&self) -> String {
        let of_part = |part: &Qualifiers| {
            let findings = self.sides.iter().filter_map(|side| {
                let finding = self.finding(part, side)?;
                Some(if self.sides.len() > 1 {
                    format!("{side} hand: {finding}.")
                } else {
                    format!("{finding}.")
                })
            });
            let findings: Vec<String> = findings.collect();
            match findings.split_first() {
                None => String::new(),
                Some((first, rest)) => {
                    let first = if self.parts.len() > 1 {
                        format!("{}: {first}", part.words())
                    } else {
                        first.clone()
                    };
                    [&first]
                        .into_iter()
                        .chain(rest)
                        .map(|text| capitalised(text))
                        .collect::<Vec<_>>()
                        .join(" ")
                }
            }
        };
        let loads = self
            .outcome
            .measures_named("load_shift")
            .last()
            .map(|shift| {
                let moves = self.outcome.value("peak_moves_with_load", &shift.of) == Some(1.0);
                let what = if moves {
                    format!("falls by {}", Self::hz(-shift.value))
                } else {
                    format!(
                        "stays, changing by {}",
                        Self::hz(shift.value).replace('-', "−")
                    )
                };
                format!("Under load the peak {what} ({}).", shift.of.words())
            });
        let lead = loads.unwrap_or_else(|| {
            self.parts
                .iter()
                .take(3)
                .map(of_part)
                .collect::<Vec<_>>()
                .join(" ")
        });
        if lead.trim().is_empty() {
            "Too little data to say whether there is a tremor.".into()
        } else {
            lead
        }
    }

    fn cards(&self) -> Vec<Card> {
        let (outcome, mut cards) = (self.outcome, Vec::new());
        let changes = [
            ("tremor_reduction", "Power, before / after"),
            ("frequency_shift", "Frequency shift"),
            ("entropy_change", "Change in entropy"),
            ("peak_count_change", "Change in peaks"),
            ("load_shift", "Shift under load"),
        ];
        for (name, label) in changes {
            let weak = |row: &Measure| {
                name == "frequency_shift"
                    && self
                        .ends_of(&row.of)
                        .iter()
                        .any(|of| self.dominates(of) != Some(true))
            };
            let unlike = name.ends_with("_change") && outcome.warns(Code::RatesDiffer);
            cards.extend(outcome.measures_named(name).map(|row| {
                crate::legacy::card(label, row)
                    .doubted("no dominant tremor", weak(row))
                    .doubted("rates differ", unlike)
            }));
        }
        for (part, side) in self
            .parts
            .iter()
            .filter(|_| self.parts.len() == 1)
            .flat_map(|part| self.sides.iter().map(move |side| (part, side)))
        {
            let of = &part.channel(side);
            let card = |name: &str, label: &str| {
                outcome
                    .measure(name, of)
                    .map(|row| crate::legacy::card(label, row))
            };
            cards.extend(card("frequency", "Frequency").map(|card| {
                card.doubted("no dominant tremor", self.dominates(of) == Some(false))
                    .doubted("too short", self.dominates(of).is_none())
                    .doubted("methods disagree", self.rival(of).is_some())
            }));
            cards.extend(
                card("displacement", "Displacement").or(card("amplitude", "Amplitude, RMS")),
            );
            if self.sides.len() == 1 {
                cards.extend(
                    [
                        card("peak_share", "Power near the peak"),
                        card("approximate_entropy", "Approximate entropy"),
                    ]
                    .into_iter()
                    .flatten(),
                );
            }
            cards.extend(outcome.measure("antagonist_phase", of).map(|row| {
                let value = ["Synchronous", "Alternating", "Mixed"][["together", "in turn"]
                    .iter()
                    .position(|word| *word == pattern(row.value))
                    .unwrap_or(2)];
                Card {
                    value: value.into(),
                    unit: String::new(),
                    note: format!("{side} · phase {}", amount(row)),
                    ..crate::legacy::card("EMG pattern", row)
                }
            }));
        }
        cards.extend(
            outcome
                .measure("asymmetry_index", Qualifiers::NONE)
                .map(|row| crate::legacy::card("Asymmetry", row)),
        );
        cards
    }

    fn side_by_side(&self) -> Result<Panel> {
        let titles = ["Measure".to_owned(), "Of".to_owned()]
            .into_iter()
            .chain(self.parts.iter().map(|part| capitalised(&part.words())));
        let mut panel = Panel::new("Side by side", titles).leading();
        let analysis = rolandic_analysis::find("tremor")?;
        for name in COMPARED.into_iter().filter(|_| self.parts.len() > 1) {
            for channel in distinct(
                self.outcome
                    .measures_named(name)
                    .filter_map(|row| row.of.channel.clone()),
            ) {
                let cell = |part: &Qualifiers| {
                    let of = &part.channel(&channel);
                    let text = self.outcome.measure(name, of).map_or("–".into(), amount);
                    if name == "frequency" && self.dominates(of) == Some(false) {
                        format!("({text}), not dominant")
                    } else {
                        text
                    }
                };
                panel.row(
                    [analysis.label_of(name), channel.clone()]
                        .into_iter()
                        .chain(self.parts.iter().map(cell)),
                    Vec::new(),
                );
            }
        }
        let notes = [
            (
                "tremor_reduction",
                "For context: in the thesis, all 40 effective operations raised the rest frequency by at least 0.9 Hz on the second day, and none of 4 ineffective ones by more than 0.12 Hz, while the power fell in both groups. That is no verdict on this patient.",
            ),
            (
                "load_shift",
                "A mechanical resonance falls under load, and a central rhythm stays.",
            ),
        ];
        let notes = notes
            .iter()
            .filter(|(name, _)| self.outcome.measures_named(name).next().is_some())
            .map(|(_, note)| *note);
        Ok(panel.hint(notes.collect::<Vec<_>>().join(" ")))
    }

    fn proposals(&self) -> (Panel, Vec<TraceSpan>) {
        let mut panel = Panel::new("Proposed artefacts", ["Of", "From", "To"])
            .hint("They count until you accept them. On the traces you can also drag a span's edges, or mark your own.")
            .leading();
        let mut spans = Vec::new();
        for row in self.outcome.measures_named("proposed_artefact") {
            let (start_s, run) = (
                row.of.at.unwrap_or(0.0),
                row.of.run.map_or(0, |run| run as usize - 1),
            );
            let span = TraceSpan {
                run,
                start_s,
                end_s: start_s + row.value,
                label: "Artefact?".into(),
            };
            let times = [span.start_s, span.end_s]
                .map(|time_s| format!("{} s", brief((time_s * 10.0).round() / 10.0)));
            let actions = vec![
                Action::new("Show", Act::Show(span.clone())),
                Action::new("Accept", Act::MarkBad(span.clone())),
            ];
            panel.row([row.of.words()].into_iter().chain(times), actions);
            spans.push(span);
        }
        (panel, spans)
    }

    pub fn peak_label(&self, of: &Qualifiers) -> Option<String> {
        self.dominates(of)?.then(|| {
            Some(format!(
                "{} Hz",
                rounded(self.outcome.value("frequency_spectrum", of)?, "Hz")
            ))
        })?
    }
}
