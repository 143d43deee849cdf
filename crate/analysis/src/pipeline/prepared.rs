//! What a technician does first: deciding which channels, times and events of a recording can be used.

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::labels::Labels;
use rolandic_common::settings::{
    Control, Declared, Field, FileName, Gesture, Interval, Scope, Span,
};
use rolandic_common::{Code, Progress, Result, settings};
use rolandic_recording::{Channel, Clock, Events, Kind, Layout, Recording, Segment};
use serde::{Deserialize, Serialize};

use super::survey::{Verdict, implied_reference, survey};
use super::tasks::Crew;
use crate::catalogue::Job;
use crate::log::Log;
use crate::preparation::{ChannelFault, Overrule, PreparedItem, SpanFault};

settings! {
    pub struct PrepareSettings {
        /// Channels that are left out altogether.
        bad_channels: Vec<String> = "", Field::new("Bad channels").control(Control::Channels).set_by(Gesture::BadChannels);
        /// These times, in seconds, are left out, and so is every trial that touches them.
        bad_spans_s: Vec<Span> = "", Field::new("Bad spans").set_by(Gesture::BadSpans);
        /// Channels that are used as recorded, although they look unusable or seem to be no scalp electrodes.
        kept_channels: Vec<String> = "", Field::new("Kept channels").control(Control::Channels).set_by(Gesture::KeptChannels);
        /// Dropouts and the file's own bad marks are used all the same where they lie within these times, in seconds.
        kept_spans_s: Vec<Span> = "", Field::new("Kept spans").set_by(Gesture::KeptSpans);
        /// A file of marks. When empty, NAME.marks.json beside each recording, if there is one.
        marks: Option<FileName> = "", Field::new("Marks").set_by(Gesture::MarksFile).scope(Scope::Setup);
        /// Ties the decisions among these settings to the files that they were taken on.
        decided_for: String = "", Field::new("Decided for").control(Control::Hidden).set_by(Gesture::Never);
    }
}

/// A kept span holds a found one that passes its ends by no more than this, as when its times were rounded.
const KEPT_SLACK_S: f64 = 0.051;

/// The recordings of one examination. It knows nothing of any one analysis.
pub struct Prepared<'a> {
    /// At least one, in the order of the files.
    pub runs: Vec<Run<'a>>,
}

/// One recording, as an analysis may see it.
pub struct Run<'a> {
    /// Its place among the files, counted from 0.
    pub index: usize,
    pub(super) recording: &'a Recording,
    /// Whether there are others, so that a warning has to name it.
    pub(super) has_fellows: bool,
    /// The recording's, with their true kinds and with clocks that break at each join. A reference without a channel of
    /// its own comes last.
    channels: Vec<Channel>,
    stimuli: Events,
    pub(super) verdicts: Rc<Vec<Verdict>>,
    pub(super) decided: Decided,
    /// Found or marked, and kept or not.
    pub(super) spans: Vec<FoundSpan>,
    outline: Outline,
}

/// Where a run breaks and what it lacks. With it, a task reads the samples that the run itself would give.
#[derive(Clone, Serialize, Deserialize)]
pub struct Outline {
    joins_s: Vec<f64>,
    /// The times that are left out in every channel.
    bad_spans_s: Vec<Interval>,
    /// For each channel, the stored samples that are left out: rising, and apart.
    masks: Vec<Vec<Range<u64>>>,
}

/// What the user has said about one run.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Decided {
    pub bad_channels: Vec<usize>,
    pub kept_channels: Vec<usize>,
    bad_spans_s: Vec<Interval>,
    kept_spans_s: Vec<Interval>,
}

pub(super) struct FoundSpan {
    /// None for all.
    pub channel: Option<usize>,
    pub span_s: Interval,
    pub fault: SpanFault,
    pub is_kept: bool,
}

/// For each of `recordings`, the channels that `names` mean. A name that none has is an error.
fn find_in_each(recordings: &[&Recording], names: &[String]) -> Result<Vec<Vec<usize>>> {
    let labels: Vec<Labels> = recordings
        .iter()
        .map(|recording| recording.labels())
        .collect();
    let mut found = vec![Vec::new(); recordings.len()];
    for name in names {
        let each = labels
            .iter()
            .map(|labels| labels.find(name))
            .collect::<Result<Vec<_>>>()?;
        if each.iter().all(Option::is_none) {
            return Err(labels[0].unknown(name));
        }
        for (indices, index) in found.iter_mut().zip(each) {
            indices.extend(index);
        }
    }
    Ok(found)
}

impl<'a> Prepared<'a> {
    pub fn new(job: Job<'a>, log: &mut Log) -> Result<Self> {
        let settings = PrepareSettings::read(job.settings)?;
        let bad_channels = find_in_each(job.runs, &settings.bad_channels)?;
        let kept_channels = find_in_each(job.runs, &settings.kept_channels)?;
        let mut runs = Vec::new();
        for (index, &recording) in job.runs.iter().enumerate() {
            let decided = Decided {
                bad_channels: bad_channels[index].clone(),
                kept_channels: kept_channels[index].clone(),
                bad_spans_s: Span::of_run(&settings.bad_spans_s, index),
                kept_spans_s: Span::of_run(&settings.kept_spans_s, index),
            };
            let run = Run::new(recording, decided, job.progress.between(0.0, 0.0))?;
            runs.push(Run {
                index,
                has_fellows: job.runs.len() > 1,
                ..run
            });
        }
        log.used(&settings);
        Ok(Self { runs })
    }

    /// Goes through the recording now, with progress, so that [`new`](Self::new) finds that done.
    pub fn look_at(recording: &Recording, progress: Progress) -> Result<()> {
        survey(recording, progress).map(drop)
    }

    /// For an analysis that reads the sign of a wave.
    pub fn expect_polarity(&self, log: &mut Log) {
        for run in &self.runs {
            if !run.recording.may_be_inverted() || !run.recording.settings().invert.is_empty() {
                continue;
            }
            let message = "An OpenBCI Cyton in its usual referential set-up stores the EEG upside down, which turns peaks into troughs. If it was wired so, invert the channels.";
            run.warn(Code::InvertedPolarity, message, log);
            let eeg = run.recording.of_kind(Kind::Eeg);
            log.account.add(PreparedItem {
                run: run.index,
                channels: eeg
                    .iter()
                    .map(|&index| run.channels[index].name.clone())
                    .collect(),
                span_s: None,
                reason: "may be upside down".into(),
                overrule: Some(Overrule::Invert),
            });
        }
    }
}

/// The same stored samples, in segments that also end at each of `joins_s`.
fn broken_at(clock: &Rc<Clock>, joins_s: &[f64]) -> Rc<Clock> {
    let stored = joins_s.iter().filter_map(|&time_s| clock.nearest(time_s));
    let joins: Vec<u64> = stored
        .filter(|(segment, at)| *at > segment.first)
        .map(|(_, at)| at)
        .collect();
    if joins.is_empty() {
        return clock.clone();
    }
    let mut segments = Vec::new();
    for segment in &clock.segments {
        let mut edges = vec![segment.first];
        edges.extend(joins.iter().filter(|at| segment.stored().contains(at)));
        edges.push(segment.stored().end);
        edges.dedup();
        for edge in edges.windows(2) {
            segments.push(Segment {
                start_s: clock.time_s(segment, edge[0]),
                first: edge[0],
                samples: edge[1] - edge[0],
            });
        }
    }
    Rc::new(Clock {
        rate_hz: clock.rate_hz,
        segments,
    })
}

fn true_channels(
    recording: &Recording,
    verdicts: &[Verdict],
    decided: &Decided,
    joins_s: &[f64],
) -> Vec<Channel> {
    let mut channels = recording.channels().to_vec();
    for group in recording.by_clock(0..channels.len()) {
        let clock = broken_at(&channels[group[0]].clock, joins_s);
        for index in group {
            channels[index].clock = clock.clone();
        }
    }
    for (index, channel) in channels.iter_mut().enumerate() {
        match verdicts[index].not_scalp {
            Some(_) if decided.kept_channels.contains(&index) => {}
            Some(ChannelFault::Ecg) => channel.kind = Kind::Ecg,
            Some(_) => channel.kind = Kind::Other,
            None => {}
        }
    }
    let electrode = channels
        .iter()
        .find(|channel| channel.kind == Kind::Eeg)
        .cloned();
    if let Some((name, mut reference)) = implied_reference(recording).zip(electrode) {
        reference.name = name;
        // Only an analysis that asks for it takes it, since zeros hold no peak and no coherence.
        reference.kind = Kind::Other;
        reference.position = None;
        channels.push(reference);
    }
    channels
}

/// The times of the stored `samples`.
fn times_of(clock: &Clock, samples: &Range<u64>) -> Interval {
    let time_s = |at: u64| {
        let begun = clock
            .segments
            .partition_point(|segment| segment.first <= at);
        clock.time_s(&clock.segments[begun - 1], at)
    };
    Interval::new(
        time_s(samples.start),
        time_s(samples.end - 1) + 1.0 / clock.rate_hz,
    )
}

fn found_spans(
    recording: &Recording,
    verdicts: &[Verdict],
    decided: &Decided,
    progress: Progress,
) -> Result<Vec<FoundSpan>> {
    let mut spans = Vec::new();
    let mut add = |channel: Option<usize>, span_s: Interval, fault: SpanFault| {
        let holds = |kept: &Interval| {
            kept.start - KEPT_SLACK_S <= span_s.start && span_s.end <= kept.end + KEPT_SLACK_S
        };
        let is_in_kept = channel.is_some_and(|index| decided.kept_channels.contains(&index))
            || decided.kept_spans_s.iter().any(holds);
        let is_kept = is_in_kept && matches!(fault, SpanFault::Held | SpanFault::MarkedInFile);
        spans.push(FoundSpan {
            channel,
            span_s,
            fault,
            is_kept,
        });
    };
    for &span_s in &decided.bad_spans_s {
        add(None, span_s, SpanFault::MarkedByUser);
    }
    for mark in recording.bad_marks(progress)? {
        add(mark.channel, mark.span_s, SpanFault::MarkedInFile);
    }
    for (index, verdict) in verdicts.iter().enumerate() {
        for (samples, fault) in &verdict.spans {
            add(
                Some(index),
                times_of(&recording.channels()[index].clock, samples),
                *fault,
            );
        }
    }
    Ok(spans)
}

/// The stored samples of one channel that `spans` leave out.
fn mask(index: usize, clock: &Clock, spans: &[FoundSpan]) -> Vec<Range<u64>> {
    let own = spans
        .iter()
        .filter(|span| !span.is_kept && span.channel.is_none_or(|channel| channel == index));
    let mut ranges: Vec<Range<u64>> = own
        .flat_map(|span| clock.within(span.span_s))
        .map(|(_, samples)| samples)
        .collect();
    ranges.sort_by_key(|samples| samples.start);
    ranges.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    ranges
}

impl<'a> Run<'a> {
    fn new(recording: &'a Recording, decided: Decided, progress: Progress) -> Result<Self> {
        let verdicts = survey(recording, progress)?;
        let joins_s = recording.joins_s(progress)?;
        let channels = true_channels(recording, &verdicts, &decided, &joins_s);
        let spans = found_spans(recording, &verdicts, &decided, progress)?;
        let in_all = spans
            .iter()
            .filter(|span| span.channel.is_none() && !span.is_kept);
        Ok(Self {
            index: 0,
            recording,
            has_fellows: false,
            stimuli: recording.events(progress)?.stimuli(),
            outline: Outline {
                joins_s,
                bad_spans_s: in_all.map(|span| span.span_s).collect(),
                masks: channels
                    .iter()
                    .enumerate()
                    .map(|(index, channel)| mask(index, &channel.clock, &spans))
                    .collect(),
            },
            channels,
            verdicts,
            decided,
            spans,
        })
    }

    /// For a task. It gives the same samples as the run that was outlined, and knows nothing else of it.
    pub fn outlined(recording: &'a Recording, outline: &Outline) -> Self {
        let verdicts = vec![Verdict::default(); recording.channels().len()];
        let decided = Decided::default();
        Self {
            index: 0,
            recording,
            has_fellows: false,
            channels: true_channels(recording, &verdicts, &decided, &outline.joins_s),
            stimuli: Events::default(),
            verdicts: Rc::new(verdicts),
            decided,
            spans: Vec::new(),
            outline: outline.clone(),
        }
    }

    pub fn outline(&self) -> Outline {
        self.outline.clone()
    }

    pub fn crew(&self) -> Crew<'a> {
        Crew::of(self.recording)
    }

    /// One of `channels` that lies in the file, as the reference does not.
    pub(super) fn recorded_among(&self, channels: &[usize]) -> usize {
        let mut recorded = channels
            .iter()
            .filter(|&&index| Some(index) != self.reference());
        recorded.next().copied().unwrap_or(0)
    }

    /// What a task reads of `channels` in `span_s`: one of them, and its stored samples.
    pub fn reads(&self, channels: &[usize], span_s: Interval) -> (usize, Range<u64>) {
        let channel = self.recorded_among(channels);
        (channel, self.channels[channel].clock.stored_in(span_s))
    }

    pub fn name(&self) -> &str {
        self.recording.name()
    }

    pub fn layout(&self) -> Layout {
        self.recording.layout()
    }

    pub fn duration_s(&self) -> f64 {
        self.recording.duration_s()
    }

    /// In the file's order, usable or not.
    pub fn channels(&self) -> &[Channel] {
        &self.channels
    }

    /// The channel of zeros that stands for the recording's own reference, where that is known and was not recorded.
    pub fn reference(&self) -> Option<usize> {
        let recorded = self.recording.channels().len();
        (self.channels.len() > recorded).then_some(recorded)
    }

    /// Whether the channel passed for EEG in the file, and is no scalp electrode.
    pub fn is_spare(&self, index: usize) -> bool {
        self.recording
            .channels()
            .get(index)
            .is_some_and(|recorded| recorded.kind != self.channels[index].kind)
    }

    pub fn labels(&self) -> Labels {
        Labels::channels(self.channels.iter().map(|channel| &channel.name))
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        (0..self.channels.len())
            .filter(|&index| self.channels[index].kind == kind)
            .collect()
    }

    /// The events that can be stimuli or responses.
    pub fn stimuli(&self) -> &Events {
        &self.stimuli
    }

    /// The times that are left out in every channel.
    pub fn bad_spans_s(&self) -> &[Interval] {
        &self.outline.bad_spans_s
    }

    /// The stored samples `range` of `channels`, which share a clock. What is missing or left out is NaN, so that no
    /// filter can carry it into a kept sample.
    pub(super) fn read(&self, channels: &[usize], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let is_recorded = |index: &usize| Some(*index) != self.reference();
        let recorded: Vec<usize> = channels.iter().copied().filter(is_recorded).collect();
        let mut rows = if recorded.is_empty() {
            Vec::new()
        } else {
            self.recording.read(&recorded, range.clone())?
        };
        for (row, &index) in channels.iter().enumerate() {
            if !is_recorded(&index) {
                rows.insert(row, vec![0.0; (range.end - range.start) as usize]);
            }
            let mask = &self.outline.masks[index];
            let reached = &mask[mask.partition_point(|samples| samples.end <= range.start)..];
            for samples in reached
                .iter()
                .take_while(|samples| samples.start < range.end)
            {
                let start = samples.start.max(range.start) - range.start;
                let end = samples.end.min(range.end) - range.start;
                rows[row][start as usize..end as usize].fill(f64::NAN);
            }
        }
        Ok(rows)
    }

    /// What `make` gave for this `key` before, or gives now. The key has to hold all that the result depends on
    /// besides this run. `values` is about the count of numbers in the two.
    pub fn reused<K: PartialEq + 'static, T: 'static>(
        &self,
        key: K,
        values: usize,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Rc<T>> {
        self.recording
            .reused((key, self.decided.clone()), values, make)
    }
}
