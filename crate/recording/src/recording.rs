//! An opened recording. Its samples stay in the file until they are asked for.

use std::cell::{OnceCell, RefCell};
use std::collections::HashSet;
use std::ops::Range;
use std::rc::Rc;

use rolandic_common::labels::Labels;
use rolandic_common::settings::{Declared, Settings};
use rolandic_common::text::{brief, counted, listed, quoted};
use rolandic_common::{Code, Error, Progress, Result, Warning};

use crate::archive::{self, Tree, Zip};
use crate::formats::{self, Contents, Context, Wanted};
use crate::{
    Annotations, Channel, Events, File, Folder, Kind, Pool, ReadSettings, Segment, bids, positions,
    reference, sidecars, triggers,
};

/// The number of values that a pass over a recording holds at a time.
const BLOCK_VALUES: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Layout {
    /// Signals as they were recorded: continuous, paused, or cut into trials.
    Raw,
    /// One average of trials. `first_ms` is the first sample's time from the stimulus, if the file gives it.
    Average {
        first_ms: Option<f64>,
        trials: Option<u32>,
    },
}

/// What takes a pass over the file to find.
pub(crate) struct Found {
    pub events: Events,
    /// The joins that a trigger channel shows.
    pub joins_s: Vec<f64>,
}

pub struct Recording {
    pub(crate) contents: Contents,
    settings: ReadSettings,
    threshold_channel: Option<usize>,
    found: OnceCell<Found>,
    /// Those that a pass over the samples has gathered on its way, until the events are asked for.
    annotations: RefCell<Vec<Annotations>>,
    pub(crate) pool: Option<Rc<dyn Pool>>,
    /// Whether it lies in a zip.
    pub(crate) is_packed: bool,
    pub(crate) results: crate::reuse::Results,
}

impl Recording {
    /// Reads the headers of `file`, whose format is told by its content. Keys in `settings` that are not
    /// [`ReadSettings`] are left for the caller to check.
    pub fn open(
        file: &File,
        folder: &dyn Folder,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Self> {
        if archive::is_zip(file) {
            let tree = Zip::open(file)
                .map_err(|error| error.about(file.name()))?
                .tree();
            return Ok(Self {
                is_packed: true,
                ..Self::among(&tree, file.name(), folder, settings, progress)?
            });
        }
        Self::open_plain(file, folder, folder, settings, progress)
    }

    /// Opens the one recording in a zip or a folder called `name`. Files that settings name are sought `outside` it.
    pub fn among(
        tree: &Tree,
        name: &str,
        outside: &dyn Folder,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Self> {
        let (main, beside, warning) = archive::choose(tree, &ReadSettings::read(settings)?.entry)
            .map_err(|error| error.about(name))?;
        let mut recording = Self::open_plain(&main, &beside, outside, settings, progress)?;
        recording.contents.warnings.extend(warning);
        Ok(recording)
    }

    fn open_plain(
        file: &File,
        folder: &dyn Folder,
        outside: &dyn Folder,
        settings: &Settings,
        progress: Progress,
    ) -> Result<Self> {
        let settings = ReadSettings::read(settings)?;
        let context = Context {
            folder,
            settings: &settings,
            progress,
        };
        let mut contents =
            formats::read(file, &context).map_err(|error| error.about(file.name()))?;
        if contents.question.is_some() {
            return Ok(Self::of(contents, settings, None));
        }
        if settings.rate_hz.is_some() && !contents.is_table {
            contents.warnings.push(Warning::new(
                Code::UnusedSetting,
                "The file states its own rate, so rate_hz was not used.",
            ));
        }
        contents
            .warnings
            .retain(|warning| !settings.blind || warning.code != Code::RenamedFile);
        name_uniquely(&mut contents);
        sidecars::apply(&mut contents, folder);
        let labels = Labels::channels(contents.channels.iter().map(|channel| &channel.name));
        for (name, kind) in &settings.kinds.0 {
            let known = Kind::NAMES
                .iter()
                .find(|(known, _)| known.eq_ignore_ascii_case(kind));
            let kinds = || listed(Kind::NAMES.map(|(name, _)| name));
            let unknown = || {
                Error::setting(
                    "kinds",
                    format!(
                        "has the kind {}, but the kinds are {}.",
                        quoted(kind),
                        kinds()
                    ),
                )
            };
            contents.channels[labels.require(name)?].kind = known.ok_or_else(unknown)?.1;
        }
        let inverted = settings.invert.iter().map(|name| labels.require(name));
        for index in inverted.collect::<Result<HashSet<usize>>>()? {
            let channel = &mut contents.channels[index];
            channel.gain = -channel.gain;
            channel.offset = -channel.offset;
        }
        contents.reference = reference::shared_by(&contents.channels).or(contents.reference);
        let named = settings
            .electrodes
            .0
            .as_ref()
            .map(|path| outside.named(path))
            .transpose()?;
        place_electrodes(&mut contents, folder, named)?;
        note_gaps(&mut contents);
        let threshold_channel = Some(&settings.threshold_channel).filter(|name| !name.is_empty());
        let threshold_channel = threshold_channel
            .map(|name| labels.require(name))
            .transpose()?;
        Ok(Self::of(contents, settings, threshold_channel))
    }

    pub(crate) fn of(
        contents: Contents,
        settings: ReadSettings,
        threshold_channel: Option<usize>,
    ) -> Self {
        Self {
            contents,
            settings,
            threshold_channel,
            found: OnceCell::new(),
            annotations: RefCell::default(),
            pool: None,
            is_packed: false,
            results: Default::default(),
        }
    }

    pub fn name(&self) -> &str {
        self.contents.files[0].name()
    }

    /// The main file, and then every companion that was used.
    pub fn files(&self) -> &[File] {
        &self.contents.files
    }

    pub(crate) fn identity(&self) -> &crate::Identity {
        &self.contents.identity
    }

    /// Whether both headers name someone, and not the same person.
    pub fn names_another_person_than(&self, other: &Recording) -> bool {
        self.identity().is_another_person_than(other.identity())
    }

    /// The common reference electrode, if the header or a sidecar names one.
    pub fn reference(&self) -> Option<&str> {
        self.contents.reference.as_deref()
    }

    /// Whether its recorder, wired as usual, stores the EEG upside down. The setting `invert` does not change this.
    pub fn may_be_inverted(&self) -> bool {
        self.contents.may_be_inverted
    }

    pub fn format(&self) -> &'static str {
        self.contents.format
    }

    /// Whether its file can be read as a [`Table`](crate::table::Table).
    pub fn is_table(&self) -> bool {
        self.contents.is_table
    }

    /// Fails for a table that needs a setting before it gives signals, or that holds none.
    pub fn check_signals(&self) -> Result<()> {
        self.contents
            .question
            .clone()
            .map_or(Ok(()), |question| Err(question.about(self.name())))
    }

    pub fn layout(&self) -> Layout {
        self.contents.layout
    }

    pub fn settings(&self) -> &ReadSettings {
        &self.settings
    }

    /// What was repaired or left out on opening. [`events`](Self::events) has warnings of its own.
    pub fn warnings(&self) -> &[Warning] {
        &self.contents.warnings
    }

    /// In the file's order.
    pub fn channels(&self) -> &[Channel] {
        &self.contents.channels
    }

    pub fn labels(&self) -> Labels {
        Labels::channels(self.channels().iter().map(|channel| &channel.name))
    }

    pub fn of_kind(&self, kind: Kind) -> Vec<usize> {
        (0..self.channels().len())
            .filter(|&index| self.channels()[index].kind == kind)
            .collect()
    }

    /// Sorts `channels` into groups that share a clock, keeping their order.
    pub fn by_clock(&self, channels: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut groups: Vec<Vec<usize>> = Vec::new();
        for index in channels {
            match groups
                .iter_mut()
                .find(|group| self.channels()[group[0]].shares_clock(&self.channels()[index]))
            {
                Some(group) => group.push(index),
                None => groups.push(vec![index]),
            }
        }
        groups
    }

    /// To the end of the longest channel, gaps included; 0 for a file of events alone.
    pub fn duration_s(&self) -> f64 {
        self.channels()
            .iter()
            .map(|channel| channel.clock.end_s())
            .fold(0.0, f64::max)
    }

    /// The stored samples `range` of `channels`, which share a clock, in their units. A missing value is NaN.
    pub fn read(&self, channels: &[usize], range: Range<u64>) -> Result<Vec<Vec<f64>>> {
        let all = self.channels();
        let fits = |&index: &usize| {
            all[index].shares_clock(&all[channels[0]]) && range.end <= all[index].clock.samples()
        };
        assert!(
            channels.iter().all(fits),
            "a read has to lie within one clock"
        );
        let wanted = |&channel: &usize| Wanted {
            channel,
            gain: all[channel].gain,
            offset: all[channel].offset,
        };
        let wanted: Vec<Wanted> = channels.iter().map(wanted).collect();
        self.contents.decoder.read(&wanted, range)
    }

    /// Passes once over `channels`, which share a clock. `visit` gets each block with its segment and the stored
    /// index of its first sample.
    pub fn scan(
        &self,
        channels: &[usize],
        progress: Progress,
        mut visit: impl FnMut(&Segment, u64, Vec<Vec<f64>>) -> Result<()>,
    ) -> Result<()> {
        let Some(clock) = channels.first().map(|&index| &self.channels()[index].clock) else {
            return Ok(());
        };
        let step = (BLOCK_VALUES / channels.len() as u64).max(1);
        for segment in &clock.segments {
            let Range { mut start, end } = segment.stored();
            while start < end {
                progress.report(start, clock.samples())?;
                visit(
                    segment,
                    start,
                    self.read(channels, start..end.min(start + step))?,
                )?;
                start += step;
            }
        }
        Ok(())
    }

    /// Those that lie among the stored `samples` of `channel`, for a format that spreads them through the file.
    pub fn annotations(&self, channel: usize, samples: Range<u64>) -> Result<Option<Annotations>> {
        let among = Some((channel, samples));
        let found = self.contents.decoder.annotations(among, Progress::silent());
        found.map_err(|error| error.about(self.name()))
    }

    /// Takes the [`annotations`](Self::annotations) of all samples in order, which spares the events a pass of their own.
    pub fn keep_annotations(&self, parts: Vec<Annotations>) {
        if self.found.get().is_none() {
            self.annotations.replace(parts);
        }
    }

    /// Annotations, markers, trigger codes and threshold crossings. The first call may pass over the whole file.
    pub fn events(&self, progress: Progress) -> Result<&Events> {
        Ok(&self.found(progress)?.events)
    }

    pub(crate) fn found(&self, progress: Progress) -> Result<&Found> {
        if let Some(found) = self.found.get() {
            return Ok(found);
        }
        let mut found = self
            .gather(progress)
            .map_err(|error| error.about(self.name()))?;
        if self.settings.blind {
            found.events.hide_notes();
        }
        found.events.sort();
        Ok(self.found.get_or_init(|| found))
    }

    fn gather(&self, progress: Progress) -> Result<Found> {
        let replacing = self.contents.replacing_events.as_ref();
        let mut triggers = self.of_kind(Kind::Trigger);
        triggers.retain(|&index| Some(index) != self.threshold_channel);
        if replacing.is_some() {
            // A table of events does not tell the pauses.
            triggers.retain(|&index| triggers::is_biosemi_status(self, index));
        }
        let passes = 1 + triggers.len() + usize::from(self.threshold_channel.is_some());
        let mut found = Found {
            events: self.contents.events.clone(),
            joins_s: Vec::new(),
        };
        let mut annotations = self.annotations.take();
        if annotations.is_empty() {
            let decoder = &self.contents.decoder;
            annotations.extend(decoder.annotations(None, progress.part(0, passes))?);
        }
        Annotations::add_to(&mut found.events, annotations)?;
        let stored = found.events.list.len();
        for (pass, &index) in (1..).zip(&triggers) {
            triggers::add_codes(self, index, &mut found, progress.part(pass, passes))?;
        }
        found.events.drop_repeats(stored);
        if let Some(replacing) = replacing {
            found.events.replace_markers(replacing);
        }
        if let Some(index) = self.threshold_channel {
            let last = progress.part(passes - 1, passes);
            triggers::add_crossings(self, index, &mut found.events, last)?;
        }
        Ok(found)
    }
}

/// Measures are told apart by their channel's name, so a repeated one gets a number.
fn name_uniquely(contents: &mut Contents) {
    let mut taken = HashSet::new();
    let mut renamed = Vec::new();
    for (number, channel) in (1..).zip(&mut contents.channels) {
        if channel.name.is_empty() {
            channel.name = format!("Ch{number}");
        }
        if let Some(name) = taken.get(&channel.name) {
            channel.name = (2..)
                .map(|copy| format!("{name} #{copy}"))
                .find(|name| !taken.contains(name))
                .unwrap_or_default();
            renamed.push(channel.name.clone());
        }
        taken.insert(channel.name.clone());
    }
    if !renamed.is_empty() {
        let message = format!(
            "Some channels share a name. The later ones are called {}.",
            listed(renamed)
        );
        contents
            .warnings
            .push(Warning::new(Code::DuplicateChannels, message));
    }
}

/// A file that the user named has to work. One that merely lies beside the recording may fail with a warning.
fn place_electrodes(
    contents: &mut Contents,
    folder: &dyn Folder,
    named: Option<File>,
) -> Result<()> {
    // A reader that has used such a file has found its positions already.
    let beside = || {
        let mut found = positions::ENDINGS.iter().filter_map(|ending| {
            folder.companion(&format!("{}.{ending}", contents.files[0].stem()))
        });
        found.find(|file| contents.files.iter().all(|used| used.name() != file.name()))
    };
    let Some(file) = named.clone().or_else(beside).or_else(|| {
        bids::files(&contents.files[0], folder, "electrodes.tsv")
            .into_iter()
            .next()
    }) else {
        return Ok(());
    };
    match positions::apply(&file, &mut contents.channels) {
        Ok(warning) => contents.warnings.extend(warning),
        Err(error) if named.is_none() => contents.warnings.push(error.into()),
        Err(error) => return Err(error),
    }
    contents.files.push(file);
    Ok(())
}

fn note_gaps(contents: &mut Contents) {
    let Some(channel) = contents
        .channels
        .iter()
        .max_by_key(|channel| channel.clock.segments.len())
    else {
        return;
    };
    let gaps: Vec<_> = channel
        .clock
        .gaps()
        .filter(|(start, end)| (end - start) * channel.rate_hz() > 0.25)
        .collect();
    if !gaps.is_empty() {
        let spans = listed(
            gaps.iter()
                .map(|&(start, end)| format!("{}–{} s", brief(start), brief(end))),
        );
        let message = format!(
            "The recording has {}: {spans}. Nothing is filtered or averaged across a gap.",
            counted(gaps.len(), "gap")
        );
        contents.warnings.push(Warning::new(Code::Gaps, message));
    }
}
