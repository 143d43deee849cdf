//! The codes of all errors and warnings. Their names are public, and `docs/codes.md` is made from this list.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

macro_rules! codes {
    ($($variant:ident = $name:literal, $meaning:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $(#[doc = $meaning] $variant,)+
        }

        /// Each code with its name and its meaning, in the enum's order.
        const CODES: &[(Code, &str, &str)] = &[$((Code::$variant, $name, $meaning),)+];
    };
}

codes! {
    AcCoupled = "ac_coupled", "A held gaze decays in the EOG, as behind a high-pass filter.";
    Alert = "alert", "Monitoring saw the response fall, slow or vanish.";
    AlignedByClock = "aligned_by_clock", "Several recorders are aligned only by the computer's clock.";
    AllRejected = "all_rejected", "Every trial was rejected.";
    AmbiguousFit = "ambiguous_fit", "Two fits of the SEP's histogram are almost equally good.";
    AmbiguousLabel = "ambiguous_label", "A name fits more than one channel or event.";
    AmbiguousLimits = "ambiguous_limits", "Several rows of the normal limits fit, or the patient's details are missing.";
    AmbiguousTable = "ambiguous_table", "A table can be read in more than one way.";
    AmplifierLine = "amplifier_line", "A narrow line of the equipment lies at a harmonic of the stimulus.";
    AnalogueTrigger = "analogue_trigger", "A trigger channel changes too often to hold codes.";
    AssumedTimeUnit = "assumed_time_unit", "A table's time column has no unit, and one was assumed.";
    BadAtlas = "bad_atlas", "An image is no volume of labels.";
    BadChannels = "bad_channels", "The file, or a table beside it, calls some channels bad.";
    BadSetting = "bad_setting", "A setting has a value that cannot be used.";
    BadTimeStamps = "bad_time_stamps", "Time stamps are missing or out of order.";
    BipolarRecording = "bipolar_recording", "The channels are bipolar, and a map needs a common reference.";
    Cancelled = "cancelled", "The work was stopped.";
    CausalFilter = "causal_filter", "A causal filter delays the peaks.";
    ChannelRejected = "channel_rejected", "A channel kept too few trials to be used.";
    ChosenCutOff = "chosen_cut_off", "A cut-off was chosen on the data that score it.";
    Clipping = "clipping", "A signal sits at the end of its range.";
    ComputerSlept = "computer_slept", "The computer slept during the recording.";
    CutOff = "cut_off", "The file ends early. What it holds was read.";
    DamagedEvents = "damaged_events", "Some events could not be read.";
    DamagedFile = "damaged_file", "The file is of a known format, and breaks it beyond repair.";
    DifferentPatients = "different_patients", "The files of one examination name different people.";
    DoubtfulValues = "doubtful_values", "Doubtful values were left out of the statistics.";
    DrawingFailed = "drawing_failed", "A figure could not be drawn.";
    DuplicateChannels = "duplicate_channels", "Channels share a name, and the later ones got a number.";
    DuplicatedChannel = "duplicated_channel", "A channel repeats another's samples, and was left out.";
    ElectrodeAxes = "electrode_axes", "The axes of the electrode positions were turned to fit their names.";
    EmptyFile = "empty_file", "The file holds nothing.";
    EpochsLeftOut = "epochs_left_out", "Some epochs cross a gap or touch a bad span.";
    ExcludedIntervals = "excluded_intervals", "Over 5% of the intervals between heartbeats were left out.";
    EyeArtefact = "eye_artefact", "The waves have the map of the eyes.";
    FastDischarges = "fast_discharges", "Discharges come faster than 2.5 Hz.";
    FewCycles = "few_cycles", "The pattern has fewer than six cycles.";
    FewMatches = "few_matches", "ICA had few samples for its number of components.";
    FewTrials = "few_trials", "Some channels kept far fewer trials than the rest.";
    FlatChannel = "flat_channel", "A channel is flat or empty, and was left out.";
    ForeignDecisions = "foreign_decisions", "Decisions that were taken on other files were not applied.";
    FreeText = "free_text", "An anonymised file still holds text that someone typed.";
    FrequencyDisagreement = "frequency_disagreement", "The spectrum and the autocorrelation give different frequencies.";
    Gaps = "gaps", "The recording has gaps.";
    GravityCalibration = "gravity_calibration", "Gravity shows in an uncalibrated sensor, and could calibrate it.";
    GuessedChannel = "guessed_channel", "The leading channel is a guess.";
    GuessedChannels = "guessed_channels", "The sensor's channels are a guess.";
    GuessedColumns = "guessed_columns", "The columns of the test are a guess.";
    GuessedDepths = "guessed_depths", "The depths of the sites were read from names or markers.";
    GuessedEvents = "guessed_events", "The roles of the markers are a guess.";
    GuessedSide = "guessed_side", "The side of a sensor or muscle is not stated.";
    GuessedTrigger = "guessed_trigger", "The stimulus marker is a guess among several.";
    HeaderSlip = "header_slip", "A header field is not valid, and the signals do not depend on it.";
    HeartbeatArtefact = "heartbeat_artefact", "The waves follow the heartbeat.";
    ImpedanceTest = "impedance_test", "The recorder's test current is on.";
    InternalError = "internal_error", "Rolandic itself failed.";
    InvertedEcg = "inverted_ecg", "The QRS complexes point downwards, and were timed on their troughs.";
    InvertedPolarity = "inverted_polarity", "The recorder may have stored the EEG upside down.";
    IrregularRhythm = "irregular_rhythm", "The heartbeats are irregular without a pattern.";
    JitteredTime = "jittered_time", "Uneven time stamps were taken as times of arrival.";
    KeptOldFile = "kept_old_file", "An output would have replaced a recording, which was kept under another name.";
    LateResponse = "late_response", "The response lies later than its usual window.";
    LimitsNotApplied = "limits_not_applied", "Normal limits were not applied to a doubtful measure.";
    LostGaze = "lost_gaze", "The gaze is unknown for a large part of the time.";
    LostSamples = "lost_samples", "Samples were lost on their way from the recorder.";
    LowRate = "low_rate", "The sampling rate is coarse for the purpose.";
    MainsLocked = "mains_locked", "Mains is locked to the stimulus.";
    ManyRejected = "many_rejected", "A large share of the trials was rejected.";
    MirroredPair = "mirrored_pair", "Two mirrored sources fit the map clearly better than one.";
    MissingDepth = "missing_depth", "The depth of a site is not known.";
    MissingFile = "missing_file", "A file was not given, or does not exist.";
    MissingPositions = "missing_positions", "The positions of some electrodes are unknown.";
    MissingTriggers = "missing_triggers", "The recorder sent no trigger for some tones.";
    MissingValues = "missing_values", "Some values are missing.";
    MixedRates = "mixed_rates", "Channels that are not sampled together cannot be combined.";
    NoAnsweredTargets = "no_answered_targets", "No target was answered.";
    NoBaseline = "no_baseline", "No sample lies in the baseline.";
    NoBursts = "no_bursts", "A muscle shows no rhythmic bursts.";
    NoChannels = "no_channels", "The recording has no channel that can be used.";
    NoCoherence = "no_coherence", "Two signals share no rhythm.";
    NoConvergence = "no_convergence", "ICA did not settle.";
    NoCrossings = "no_crossings", "The threshold channel never crosses its level.";
    NoDominantTremor = "no_dominant_tremor", "No tremor dominates the signal.";
    NoEog = "no_eog", "No channel records the eyes.";
    NoEpochs = "no_epochs", "No epoch is left.";
    NoFit = "no_fit", "No curve fits the SEP's histogram.";
    NoPattern = "no_pattern", "A patient without a pattern was left out of the clusters.";
    NoPeak = "no_peak", "No peak was found where it was sought.";
    NoPeriod = "no_period", "The autocorrelation has no peak in the band.";
    NoPressDuration = "no_press_duration", "The button presses have no duration.";
    NoRate = "no_rate", "The search for the stimulator's rate found no response.";
    NoSource = "no_source", "No source is named.";
    NoTarget = "no_target", "A task is marked, and the position of its target is not known.";
    NoTargets = "no_targets", "No target is left to average.";
    NoTrigger = "no_trigger", "The stimulus marker is missing.";
    NoVariation = "no_variation", "The values do not vary.";
    NoVerdict = "no_verdict", "The data allow no verdict.";
    NoisyChannel = "noisy_channel", "A channel is far noisier than its neighbours, and was left out.";
    NoisyEcg = "noisy_ecg", "Heartbeats cannot be told from noise in part of the ECG, or in all of it.";
    NotANumber = "not_a_number", "A cell that has to hold a number does not.";
    NotATable = "not_a_table", "The analysis needs a table, and the file is none.";
    NotComparable = "not_comparable", "Two recordings differ too much to be compared.";
    NotKept = "not_kept", "The format that is written cannot hold something.";
    NotPeriodic = "not_periodic", "The waves that were found are not periodic.";
    NotScalp = "not_scalp", "Some inputs are no scalp electrodes, and stay out of maps and verdicts.";
    OtherBlock = "other_block", "Markers of another part of the recording were left out.";
    OtherEntries = "other_entries", "An archive holds other recordings too.";
    OtherSheets = "other_sheets", "A workbook holds other sheets too.";
    OutsideLimits = "outside_limits", "A measure lies outside the laboratory's own limits.";
    OutsideWindow = "outside_window", "Something larger lies just outside the window or band that was searched.";
    OverLimit = "over_limit", "The input is larger than a stated limit.";
    OverlappingEpochs = "overlapping_epochs", "Neighbouring epochs overlap.";
    PacedRhythm = "paced_rhythm", "A pacemaker seems to set the heart's rhythm.";
    PeakAtEdge = "peak_at_edge", "The spectrum goes on rising outside the band.";
    PeaksOutOfOrder = "peaks_out_of_order", "A peak comes before the one that it should follow.";
    PoorDipole = "poor_dipole", "No source is given for a map.";
    PossibleArtefacts = "possible_artefacts", "Movement or a knock is suspected.";
    ProposedTemplate = "proposed_template", "The marked discharge is the program's proposal.";
    PvafShort = "pvaf_short", "The accepted components explain less variance than was asked.";
    RateNeeded = "rate_needed", "A table has no times, so its rate has to be given.";
    RateTooLow = "rate_too_low", "The sampling rate cannot carry what was asked.";
    RatesDiffer = "rates_differ", "The recordings that are compared have different rates.";
    RecordingInUse = "recording_in_use", "Another tab is making this recording.";
    RenamedFile = "renamed_file", "A companion file was found under another name.";
    RepeatedDepth = "repeated_depth", "A track has several sites at one depth.";
    RepeatedRecording = "repeated_recording", "The same recording was given more than once, and counts once.";
    Resampled = "resampled", "Unevenly timed samples were resampled.";
    ReversedRoc = "reversed_roc", "The positive group's values lie the other way.";
    RunsDiffer = "runs_differ", "The files differ too much to be pooled.";
    SeveralRecordings = "several_recordings", "An archive holds several recordings, and one has to be chosen.";
    SharedSubjects = "shared_subjects", "Several rows come from one patient.";
    ShortWindow = "short_window", "The average is shorter than the window.";
    SilentDevice = "silent_device", "The recorder sends nothing.";
    Simulated = "simulated", "The data are simulated.";
    SkippedRows = "skipped_rows", "Rows without a number were left out.";
    SmallGroup = "small_group", "A group is too small for the test.";
    SparseHistogram = "sparse_histogram", "The histogram has too few samples for its bins.";
    SplitP300 = "split_p300", "The P300 has two peaks.";
    StaleDecisions = "stale_decisions", "Decisions were taken on other components, and were dropped.";
    StimulusArtefact = "stimulus_artefact", "What was detected may be the stimulus artefact.";
    SurplusData = "surplus_data", "The file holds more than its header announces.";
    TargetTiming = "target_timing", "How well the markers of the eye target are timed.";
    ToneTiming = "tone_timing", "How well the tones' markers are timed.";
    TooFewChannels = "too_few_channels", "There are too few channels.";
    TooFewDipoles = "too_few_dipoles", "There are too few dipoles to cluster.";
    TooFewEpochs = "too_few_epochs", "There are too few trials for a firm result.";
    TooFewMatches = "too_few_matches", "There are too few discharges for ICA.";
    TooManyLeads = "too_many_leads", "There are too many leads for multichannel coherence.";
    TooShort = "too_short", "The usable signal is too short.";
    Uncalibrated = "uncalibrated", "A signal's unit is unknown.";
    UncertainPeak = "uncertain_peak", "A peak does not stand clear of the noise.";
    UnconfirmedExamination = "unconfirmed_examination", "Sides, conditions or occasions were suggested by names, or are not stated.";
    Undetermined = "undetermined", "A measure could not be determined, and was left out.";
    UnfinishedFile = "unfinished_file", "The recording was not closed.";
    UnknownAnalysis = "unknown_analysis", "There is no analysis of this name.";
    UnknownChannel = "unknown_channel", "There is no channel of this name.";
    UnknownColumn = "unknown_column", "There is no column of this name.";
    UnknownModel = "unknown_model", "The recorder's model is not known.";
    UnknownNoise = "unknown_noise", "The noise of an average is unknown.";
    UnknownSetting = "unknown_setting", "There is no setting of this name.";
    UnknownUnit = "unknown_unit", "A channel is not in volts, and was taken as microvolts.";
    Unlisted = "unlisted", "A stored warning whose code this version does not know.";
    UnnamedChannels = "unnamed_channels", "The file does not name its channels.";
    UnreadableFile = "unreadable_file", "A file could not be read.";
    UnstableClusters = "unstable_clusters", "The clusters may be chance.";
    UnsupportedFormat = "unsupported_format", "The file is of a kind that is not read.";
    UnsupportedModel = "unsupported_model", "The recorder's model is not supported.";
    UnsupportedPlatform = "unsupported_platform", "The browser lacks something that Rolandic needs.";
    UnusableChannel = "unusable_channel", "A channel cannot be used, and was left out.";
    UnusableSpans = "unusable_spans", "Dropouts, railing or spans that the file marks as bad were left out.";
    UnusedColumns = "unused_columns", "Columns of text were left out.";
    UnusedCursor = "unused_cursor", "A moved cursor belongs to no peak.";
    UnusedLimits = "unused_limits", "Some normal limits belong to no measure of this result.";
    UnusedSetting = "unused_setting", "A setting has no effect on this file.";
    UnwritableFile = "unwritable_file", "A file could not be written.";
    UprightHead = "upright_head", "The head was placed by the axes of its electrode positions.";
    Usage = "usage", "The program or the package was called wrongly.";
    WrongDevice = "wrong_device", "Another device than the chosen recorder answers.";
    WrongGroups = "wrong_groups", "The number of groups does not suit the test.";
    WrongRate = "wrong_rate", "The recorder's true rate is not the stated one.";
}

impl Code {
    /// As the JSON has it.
    pub fn name(self) -> &'static str {
        CODES[self as usize].1
    }

    /// For a warning that was stored, perhaps by a later version.
    pub fn named(name: &str) -> Self {
        let listed = CODES.iter().find(|(_, known, _)| *known == name);
        listed.map_or(Self::Unlisted, |(code, _, _)| *code)
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(self.name())
    }
}

impl Serialize for Code {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Code {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::named(&String::deserialize(deserializer)?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEAD: &str = "# Warnings and errors

A warning says what was repaired or left out, or why a result deserves less trust. An error leaves no result. Each has a
message that names the cause, and one of these codes for scripts.

| Code | Meaning |
| --- | --- |
";

    #[test]
    fn the_manual_lists_every_code() {
        let mut rows: Vec<String> = CODES
            .iter()
            .map(|(_, name, meaning)| format!("| `{name}` | {meaning} |\n"))
            .collect();
        rows.sort();
        let page = HEAD.to_owned() + &rows.concat();
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/codes.md");
        if std::env::var_os("UPDATE_SNAPSHOTS").is_some() {
            std::fs::write(path, &page).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == page,
            "docs/codes.md is stale. Run again with UPDATE_SNAPSHOTS=1."
        );
    }

    #[test]
    fn a_code_is_found_again_by_its_name() {
        for (code, name, _) in CODES {
            assert_eq!(Code::named(name), *code);
        }
        assert_eq!(Code::named("from_a_later_version"), Code::Unlisted);
    }
}
