//! The named peaks of one derivation, and whether they stand clear of the noise.

use rolandic_common::settings::Interval;
use rolandic_common::text::{amount, brief};
use rolandic_common::{Code, Result};
use rolandic_signal::peaks::tallest_peak;

use super::averaging::Averaged;
use super::derivations::Derivation;
use super::noise::{self, Evidence, Limit};
use super::search::{Candidate, Search};
use super::{Level, Peak, PeakReading, Reading, SepSettings, Trust, mains};
use crate::log::Log;
use crate::pipeline::Average;
use crate::{Curve, Finding, Qualifiers, cursors};

/// The cortical search also looks this far before and after its ends, so that it does not take the fringe of a
/// response that lies outside it, or a later wave of an early one, for the response.
const LOOK_BEFORE_MS: f64 = 5.0;
pub const LOOK_BEYOND_MS: f64 = 20.0;
/// Within a clear complex, each peak has to show by itself: so many SD of the noise from the baseline,
const OWN_AMPLITUDE_SD: f64 = 2.5;
/// or so many on its outer flank, on both ends of which noise acts.
const OWN_FLANK_SD: f64 = 3.5;
/// A wave is more than mains when it is this many times as large.
const TIMES_MAINS: f64 = 2.0;

/// The trials of one side, ready to be read.
pub struct Reader<'a> {
    pub runs: &'a [Averaged],
    pub pooled: &'a Average,
    pub settings: &'a SepSettings,
    pub side: &'a Qualifiers,
}

/// What is sought in one derivation.
struct Sought<'a> {
    first: Peak,
    second: Option<Peak>,
    late_ms: f64,
    /// Turned so that the first peak is a trough.
    wave: Vec<f64>,
    limit: Option<Limit>,
    stronger_field_ms: Option<f64>,
    of: &'a Qualifiers,
}

impl Reader<'_> {
    /// In the order of `derivations`. The cortex is read first, since nothing before it can be delayed more than it is.
    pub fn read_all(&self, derivations: &[Derivation], log: &mut Log) -> Result<Vec<Reading>> {
        let mut readings: Vec<Option<Reading>> = derivations.iter().map(|_| None).collect();
        let (cortical, others): (Vec<usize>, Vec<usize>) =
            (0..derivations.len()).partition(|&index| derivations[index].level == Level::Cortical);
        for &index in &cortical {
            readings[index] = self.read(derivations, index, self.settings.late_ms, log)?;
        }
        if !cortical.is_empty() && self.settings.late_ms > 0.0 {
            log.did(format!(
                "The cortical complex was sought up to {} ms beyond its usual windows.",
                brief(self.settings.late_ms)
            ));
        }
        let late_ms = self.lateness_before(readings.iter().flatten());
        for index in others {
            readings[index] = self.read(derivations, index, late_ms, log)?;
        }
        Ok(readings.into_iter().flatten().collect())
    }

    /// How late the peaks before the cortex are sought. Without a cortical peak to go by, half as late as that one.
    fn lateness_before<'r>(&self, cortical: impl Iterator<Item = &'r Reading>) -> f64 {
        let (first, _) = self.settings.nerve.cortical_pair();
        let window_ms = self.settings.search_ms(first);
        let usual_ms = f64::midpoint(window_ms.start, window_ms.end);
        let found = cortical.filter_map(|reading| reading.peak(first));
        let seen = found.filter(|found| found.trust() != Trust::Noise);
        match seen.map(|found| found.latency_ms).reduce(f64::min) {
            Some(latency_ms) => (latency_ms - usual_ms).clamp(0.0, self.settings.late_ms),
            None => self.settings.late_ms / 2.0,
        }
    }

    fn search(&self, sought: &Sought, early_ms: f64, late_ms: f64) -> Search {
        let times_ms = &self.pooled.times_ms;
        let first_ms = self.settings.search_ms(sought.first);
        let searched_ms = Interval::new(first_ms.start - early_ms, first_ms.end + late_ms);
        let search = Search::for_peak(times_ms, searched_ms);
        let Some(second) = sought.second else {
            return search;
        };
        let second_ms = self.settings.search_ms(second);
        let searched_ms = Interval::new(second_ms.start, second_ms.end + late_ms);
        search.followed_by(times_ms, searched_ms, second_ms.end - first_ms.start)
    }

    fn read(
        &self,
        derivations: &[Derivation],
        index: usize,
        late_ms: f64,
        log: &mut Log,
    ) -> Result<Option<Reading>> {
        let derivation = &derivations[index];
        let Some(mut reading) = self.waves(derivation) else {
            let message = "One of its channels kept no trial, so no peak was measured.";
            log.warn_of(&self.side.channel(&derivation.name), Code::NoPeak, message);
            return Ok(None);
        };
        let peaks = self.settings.nerve.peaks().iter().copied();
        let mut peaks = peaks.filter(|peak| peak.level() == derivation.level);
        let Some(first) = peaks.next() else {
            return Ok(Some(reading));
        };
        let turn = -first.sign() * derivation.polarity;
        let of = reading.of.clone();
        let mut sought = Sought {
            first,
            second: peaks.next(),
            late_ms,
            wave: reading.wave.y.iter().map(|value| turn * value).collect(),
            limit: None,
            stronger_field_ms: derivation.stronger_field_ms,
            of: &of,
        };

        // Each derivation of this level, and each pair that it was chosen from, is a chance for noise.
        let rivals = derivations
            .iter()
            .filter(|other| other.level == derivation.level);
        let searches: usize = rivals.map(|other| other.chosen_among).sum();
        if let Some(evidence) = Evidence::of(derivation, self.runs, self.pooled) {
            let search = self.search(&sought, 0.0, late_ms);
            sought.limit = Some(evidence.limit(&search, searches as f64, self.settings.seed));
            log.did(evidence.words());
        } else {
            let message = "It is unknown whether the peaks clear the noise. That takes single trials, a second run, or 40 ms before the stimulus.";
            log.warn_of(self.side, Code::UnknownNoise, message);
        }

        reading.detectable_uv = sought.limit.map(Limit::detectable_uv);
        self.find_peaks(&sought, &mut reading, log)?;
        reading.peak_to_peak_uv = peak_to_peak_uv(&reading, log);
        for found in &reading.peaks {
            warn_of_peak(found, derivation, &of, log);
        }
        Ok(Some(reading))
    }

    /// The curves of a derivation, with no peaks yet.
    fn waves(&self, derivation: &Derivation) -> Option<Reading> {
        let curve = |waves| Some(Curve::new(&self.pooled.times_ms, &derivation.wave(waves)?));
        let wave = curve(&self.pooled.waves)?;
        let halves = self.pooled.halves.as_ref();
        let halves = halves.and_then(|[odd, even]| Some([curve(odd)?, curve(even)?]));
        let mut runs = Vec::new();
        if self.runs.len() > 1 {
            for run in self.runs {
                runs.extend(curve(&run.average.waves).map(|wave| (run.file, wave)));
            }
        }
        Some(Reading {
            derivation: derivation.name.clone(),
            level: derivation.level,
            polarity: derivation.polarity,
            is_across: derivation.is_across,
            of: self.side.channel(&derivation.name),
            noise: noise::quoted(&wave, halves.as_ref()),
            wave,
            halves,
            runs,
            detectable_uv: None,
            objection: None,
            peaks: Vec::new(),
            peak_to_peak_uv: None,
        })
    }

    fn find_peaks(&self, sought: &Sought, reading: &mut Reading, log: &mut Log) -> Result<()> {
        let wave = &reading.wave;
        let search = self.search(sought, 0.0, sought.late_ms);
        let limit_uv = sought.limit.map_or(0.0, |limit| limit.size_uv);
        let placed =
            |peak: Peak| cursors::placed(peak.word(), sought.of, &self.settings.cursors, &wave.x);
        // Where there is no response, the tallest wave of the usual window is shown as what it might have been.
        let tallest = |peak: Peak, sign: f64| {
            let window_ms = self.settings.search_ms(peak);
            tallest_peak(&sought.wave, sign, |at| window_ms.reaches(wave.x[at]))
        };

        // 1. Where the peaks lie. The user's cursors come first.
        let response = search.response(&sought.wave, limit_uv);
        let placed_first = placed(sought.first)?;
        let first = placed_first
            .or(response.map(|found| found.first))
            .or_else(|| tallest(sought.first, -1.0));
        let mut second = None;
        let mut is_placed = placed_first.is_some();
        if let Some(peak) = sought.second {
            let placed_second = placed(peak)?;
            is_placed |= placed_second.is_some();
            second = placed_second
                .or(placed_first.and_then(|first| search.crest_after(&sought.wave, first)))
                .or(response.and_then(|found| found.second))
                .or_else(|| tallest(peak, 1.0));
        }

        // 2. Whether they make a response.
        let judged = match first {
            Some(first) if is_placed => Some(search.measured(&sought.wave, first, second)),
            _ => response,
        };
        let judged = judged.filter(|found| found.size_uv > limit_uv);
        let outside = if is_placed {
            None
        } else {
            self.outside(sought, &search)
        };
        let objection = judged
            .or(outside)
            .and_then(|found| self.explained_by_mains(sought, found, wave, log))
            .or_else(|| outside.map(|found| self.tell_outside(sought, found, log)))
            .or_else(|| {
                sought
                    .stronger_field_ms
                    .filter(|_| !is_placed)
                    .map(|time_ms| tell_stronger_field(sought, time_ms, log))
            });
        let verdict = match (&objection, sought.limit, judged) {
            (Some(why), _, _) => Finding::Undecided(why.clone()),
            (None, None, _) => Finding::Undecided("the noise is unknown".into()),
            (None, Some(_), Some(_)) => Finding::Present(()),
            (None, Some(_), None) => Finding::Absent(()),
        };

        // 3. Whether each of two shows by itself.
        let mut peaks = Vec::new();
        for (peak, at) in [(Some(sought.first), first), (sought.second, second)] {
            let Some(peak) = peak else { continue };
            let window_ms = self.settings.search_ms(peak);
            let Some(at) = at else {
                let message = format!(
                    "There is no {0} from {window_ms} ms. If it lies elsewhere, change \"{0} search\".",
                    peak.title()
                );
                log.warn_of(sought.of, Code::NoPeak, message);
                continue;
            };
            let is_hidden = verdict.is_present() && !sought.shows_alone(&search, peak, at);
            peaks.push(PeakReading {
                peak,
                latency_ms: wave.x[at],
                amplitude_uv: wave.y[at],
                window_ms,
                clear: if is_hidden {
                    Finding::Absent(())
                } else {
                    verdict.clone()
                },
                is_unchecked: sought.limit.is_none() && objection.is_none(),
                is_placed: placed(peak)?.is_some(),
            });
        }
        reading.peaks = peaks;
        reading.objection = objection;
        Ok(())
    }

    /// Why a wave that passed the limit cannot be trusted, if mains explains it.
    fn explained_by_mains(
        &self,
        sought: &Sought,
        found: Candidate,
        wave: &Curve,
        log: &mut Log,
    ) -> Option<String> {
        let response_ms = self.settings.search_ms(sought.first).start;
        if found.size_uv >= TIMES_MAINS * mains::filling_uv(wave, response_ms)? {
            return None;
        }
        let message = "Mains fills the average, and its waves look like peaks. Stimulate at a rate that does not divide the mains frequency, such as 4.7 Hz.";
        log.warn_of(sought.of, Code::MainsLocked, message);
        Some("mains fills the average".into())
    }

    /// The cortical response, if a wider search finds it outside this one.
    fn outside(&self, sought: &Sought, search: &Search) -> Option<Candidate> {
        sought.second?;
        let wider = self.search(sought, LOOK_BEFORE_MS, sought.late_ms + LOOK_BEYOND_MS);
        // A higher limit, since twice the time is searched.
        let limit_uv = sought.limit.map_or(0.0, Limit::detectable_uv);
        wider
            .response(&sought.wave, limit_uv)
            .filter(|found| !search.allows(found))
    }

    /// Warns, and gives the reason why the peaks are undecided.
    fn tell_outside(&self, sought: &Sought, found: Candidate, log: &mut Log) -> String {
        let latency = amount(self.pooled.times_ms[found.first], "ms");
        let why = format!("a wave at {latency} lies outside the search");
        let message = format!(
            "A wave of {} at {latency} lies outside the search. If it is {1}, drag the cursor there or change \"{1} search\".",
            amount(found.size_uv, "uV"),
            sought.first.title(),
        );
        log.warn_of(sought.of, Code::OutsideWindow, message);
        why
    }
}

impl Sought<'_> {
    /// A large P30 makes a clear complex with any dip of noise before it.
    fn shows_alone(&self, search: &Search, peak: Peak, at: usize) -> bool {
        let (Some(limit), Some(_)) = (self.limit, self.second) else {
            return true;
        };
        let sign = if peak == self.first { -1.0 } else { 1.0 };
        let [before_uv, after_uv] = search.flanks_uv(&self.wave, at, sign);
        let outer_uv = if peak == self.first {
            before_uv
        } else {
            after_uv
        };
        sign * self.wave[at] > OWN_AMPLITUDE_SD * limit.sd_uv
            || outer_uv > OWN_FLANK_SD * limit.sd_uv
    }
}

/// Warns, and gives the reason why the peaks are undecided.
fn tell_stronger_field(sought: &Sought, time_ms: f64, log: &mut Log) -> String {
    let time = amount(time_ms, "ms");
    let message = format!(
        "The derivation was chosen by a field that is far weaker than the one at {time}. To read a late response, raise \"Seek a delay of up to\"."
    );
    log.warn_of(sought.of, Code::OutsideWindow, message);
    format!("a far stronger field at {time} lies outside the search")
}

fn warn_of_peak(found: &PeakReading, derivation: &Derivation, of: &Qualifiers, log: &mut Log) {
    let title = found.peak.title();
    if found.clear == Finding::Absent(()) {
        let message =
            format!("{title} does not stand clear of the noise, and may be noise itself.");
        log.warn_of(of, Code::UncertainPeak, message);
    }
    // The second peak of a complex is late with the first.
    if found.is_late() && !matches!(found.peak, Peak::P30 | Peak::N45) {
        let mut message = format!(
            "{title} at {} lies later than its usual window of {} ms. Check that no earlier wave is the true one.",
            amount(found.latency_ms, "ms"),
            found.window_ms
        );
        if derivation.chosen_among > 1 {
            message += " The derivation was chosen from the field, so check its polarity too.";
        }
        log.warn_of(of, Code::LateResponse, message);
    }
}

fn peak_to_peak_uv(reading: &Reading, log: &mut Log) -> Option<f64> {
    let [first, second] = &reading.peaks[..] else {
        return None;
    };
    if second.latency_ms > first.latency_ms {
        let rise_uv = second.amplitude_uv - first.amplitude_uv;
        return Some(reading.polarity * second.peak.sign() * rise_uv);
    }
    // Waves of noise come in any order.
    if reading.trust() != Trust::Noise || first.trust() != second.trust() {
        let message = format!(
            "{} does not come after {}, so there is no amplitude between them. Move a cursor.",
            second.peak.title(),
            first.peak.title()
        );
        log.warn_of(&reading.of, Code::PeaksOutOfOrder, message);
    }
    None
}
