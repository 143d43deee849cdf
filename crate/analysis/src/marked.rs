//! The named spans of a recording, such as the steps of a protocol.

use rolandic_common::settings::{Control, Field, Gesture, Interval, NamedSpan};

use crate::pipeline::Run;
use crate::tremor::Open;

/// The Record screen labels each step of a protocol with this and its name.
const CONDITION_EVENT: &str = "Condition/";

#[derive(Clone, Debug)]
pub struct Marked {
    pub name: String,
    pub span_s: Interval,
}

/// The setting that the spans marked on the traces fill. The page offers the `usual` names there.
pub fn field(usual: &[&'static str]) -> Field {
    Field::new("Marked conditions")
        .one_of(usual)
        .control(Control::Text)
        .set_by(Gesture::Conditions)
}

/// Those that the user marked in `run`, or else those that were stored with it. They come in order of time, and
/// `shift_s` is added to their times.
pub fn spans(run: &Run, given: &[Open<NamedSpan>], shift_s: f64) -> Vec<Marked> {
    let marked = |name: &str, start_s: f64, end_s: f64| Marked {
        name: name.trim().into(),
        span_s: Interval::new(start_s + shift_s, end_s + shift_s),
    };
    let mut spans = Vec::new();
    for Open(NamedSpan { name, span }) in given {
        if span.run.is_none_or(|own| own as usize == run.index + 1) {
            spans.push(marked(name, span.time.start, span.time.end));
        }
    }
    if spans.is_empty() {
        for event in &run.stimuli().list {
            if let Some(name) = event.label.strip_prefix(CONDITION_EVENT)
                && event.duration_s > 0.0
            {
                spans.push(marked(
                    name,
                    event.onset_s,
                    event.onset_s + event.duration_s,
                ));
            }
        }
    }
    spans.sort_by(|a, b| a.span_s.start.total_cmp(&b.span_s.start));
    spans
}
