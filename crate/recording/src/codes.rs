//! From the words on a trigger port to the codes that were sent.
//!
//! The lines of a port do not switch at one instant, and a response button may share the port with the stimuli. Both
//! put words on it that nobody sent.

use std::collections::{HashMap, HashSet};

/// The lines of a port switch within this time, which a sample may fall into.
const SETTLING_S: f64 = 0.001;
/// At a slower rate one sample is a pulse in its own right.
const SLOWEST_PORT_HZ: f64 = 50.0;
/// Stimulus computers drive these lines. Response boxes are wired to the ones above.
const LOW_BYTE: i64 = 0xff;
/// It takes this many changes, among this many words, to tell a drifting voltage from a few neighbouring codes.
const MANY_RUNS: usize = 200;
const MANY_WORDS: usize = 8;

/// Samples that hold one word.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub onset_s: f64,
    pub samples: u64,
    pub code: i64,
    /// Its onset is then not known.
    pub begins_segment: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Arrival {
    pub onset_s: f64,
    /// What was sent.
    pub code: i64,
    /// What the port showed, which differs where the code came on top of another.
    pub word: i64,
}

/// The codes in `runs`, each once, at the sample where its first line switched.
pub fn decode(mut runs: Vec<Run>, rate_hz: f64) -> Vec<Arrival> {
    // From here on a bit is 1 where its line is active.
    let idle = idle_word(&runs);
    for run in &mut runs {
        run.code ^= idle;
    }
    if rate_hz >= SLOWEST_PORT_HZ {
        runs = settled(&runs, (SETTLING_S * rate_hz).ceil() as u64);
    }
    let mut arrivals = Vec::new();
    let mut is_overlaid = false;
    for (index, run) in runs.iter().enumerate() {
        if run.begins_segment || run.code == 0 {
            is_overlaid = false;
            continue;
        }
        let before = runs[index - 1].code;
        let risen = run.code & !before;
        // One of two codes has ended, and the other is no news.
        if risen == 0 && is_overlaid {
            is_overlaid = is_in_both_bytes(run.code);
            continue;
        }
        is_overlaid = comes_on_top(&runs, index);
        let code = if is_overlaid { risen } else { run.code };
        arrivals.push(Arrival {
            onset_s: run.onset_s,
            code: code ^ idle,
            word: run.code ^ idle,
        });
    }
    arrivals
}

/// Whether the words drift up and down without a rest, as the voltage on an open input does.
pub fn drift(runs: &[Run]) -> bool {
    if runs.len() < MANY_RUNS || runs.iter().any(|run| run.code == 0) {
        return false;
    }
    let steps = || runs.windows(2).map(|pair| pair[1].code - pair[0].code);
    let small_rises = steps().filter(|step| (1..=2).contains(step)).count();
    let small_falls = steps().filter(|step| (-2..=-1).contains(step)).count();
    let words: HashSet<i64> = runs.iter().map(|run| run.code).collect();
    // Each direction takes over a third of the steps. Codes that count the trials only rise.
    words.len() >= MANY_WORDS && 3 * small_rises.min(small_falls) > runs.len()
}

/// Inputs that nothing drives are high, so a port may rest at a word such as 0xff00.
fn idle_word(runs: &[Run]) -> i64 {
    let mut held: HashMap<i64, u64> = HashMap::new();
    for run in runs.iter().filter(|run| run.code & LOW_BYTE == 0) {
        *held.entry(run.code).or_default() += run.samples;
    }
    let all: u64 = runs.iter().map(|run| run.samples).sum();
    let mostly = held.into_iter().find(|&(_, samples)| 2 * samples > all);
    mostly.map_or(0, |(word, _)| word)
}

/// Gives each brief word on the way from one code to the next to the code that follows.
fn settled(runs: &[Run], brief_samples: u64) -> Vec<Run> {
    let mut kept: Vec<Run> = Vec::with_capacity(runs.len());
    for (index, run) in runs.iter().enumerate().rev() {
        let is_brief = run.samples <= brief_samples && run.code != 0 && !run.begins_segment;
        if is_brief
            && let Some(next) = kept.last_mut()
            && !next.begins_segment
            && (next.samples > brief_samples || index + 2 == runs.len())
            && lies_between(runs[index - 1].code, run.code, next.code)
        {
            next.onset_s = run.onset_s;
            next.samples += run.samples;
        } else {
            kept.push(*run);
        }
    }
    kept.reverse();
    kept
}

/// Whether each bit of `word` is that of `from` or that of `to`.
fn lies_between(from: i64, word: i64, to: i64) -> bool {
    from != to && (word ^ from) & (word ^ to) == 0
}

fn is_in_both_bytes(code: i64) -> bool {
    code & LOW_BYTE != 0 && code & !LOW_BYTE != 0
}

/// Whether the run at `index` is a second code on lines of its own, while the first is still held.
fn comes_on_top(runs: &[Run], index: usize) -> bool {
    let held = runs[index - 1].code;
    let word = runs[index].code;
    let risen = word & !held;
    if held == 0 || word & held != held {
        return false;
    }
    if (held & LOW_BYTE == 0) != (risen & LOW_BYTE == 0) && !is_in_both_bytes(risen) {
        return true;
    }
    // Within one byte 1 and then 3 may be two codes. They are not if the two parts end one after the other.
    let code_at = |at: Option<usize>| Some(runs.get(at?)?.code);
    let ends_in_turn = [Some(held), Some(risen)].contains(&code_at(Some(index + 1)));
    let is_one_line = risen.count_ones() == 1 || held.count_ones() == 1;
    let is_between_rests =
        code_at(index.checked_sub(2)) == Some(0) && code_at(Some(index + 2)) == Some(0);
    ends_in_turn && is_one_line && is_between_rests
}
