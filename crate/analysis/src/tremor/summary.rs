//! The sentence that leads the screen.

use rolandic_common::text::{capitalised, listed, significant, unit_symbol};

use super::{Change, Limb, LoadEffect, Part, Pattern, Sensor, Site, Size, Tremor, TremorResult};
use crate::Finding;

/// Up to this many situations of a limb are each told. Of more, the largest tremor is told, and the others are listed.
const MOST_TOLD: usize = 2;

fn hz(value: f64) -> String {
    format!("{value:.1} Hz").replace('-', "−")
}

impl Size {
    pub fn words(self) -> &'static str {
        match self {
            Self::HardToSee => "hard to see",
            Self::Slight => "slight",
            Self::Moderate => "moderate",
            Self::Large => "large",
        }
    }
}

impl Tremor {
    /// "4.9 mm", or the RMS of an uncalibrated sensor in `unit`.
    pub fn size_words(&self, unit: &str) -> String {
        match self.displacement_mm {
            Some(mm) => format!("{} mm", significant(mm, 2)),
            None => format!(
                "RMS {} {}",
                significant(self.amplitude, 2),
                unit_symbol(unit)
            )
            .trim_end()
            .into(),
        }
    }

    pub fn time_words(&self) -> String {
        match self.time_percent.round() {
            100.0.. => "all the time".into(),
            percent => format!("{}% of the time", percent.max(1.0)),
        }
    }
}

fn firing(limb: &Limb) -> &'static str {
    match limb.antagonists.as_ref().and_then(|pair| pair.pattern()) {
        Some(Pattern::Synchronous) => ", with flexor and extensor firing together",
        Some(Pattern::Alternating) => ", with flexor and extensor firing in turn",
        Some(Pattern::Mixed) => ", with flexor and extensor firing neither together nor in turn",
        None => "",
    }
}

fn of_muscles(limb: &Limb) -> String {
    if limb.muscles.iter().all(|muscle| muscle.rhythm.is_none()) {
        return "too short to tell whether the muscles fire in bursts".into();
    }
    match limb.muscles.iter().find_map(|muscle| muscle.burst_hz()) {
        Some(burst_hz) => format!("bursts at {} in the EMG{}", hz(burst_hz), firing(limb)),
        None => "no rhythmic bursts in the EMG".into(),
    }
}

fn of_tremor(tremor: &Tremor, sensor: &Sensor, limb: &Limb) -> String {
    let chosen = hz(sensor.frequency_hz().unwrap_or(tremor.frequency_hz));
    let frequency = if sensor.methods_disagree() {
        format!("{} ({chosen} by autocorrelation)", hz(tremor.frequency_hz))
    } else {
        chosen
    };
    let size = match tremor.size() {
        Some(size) => format!(
            "{} from peak to peak ({})",
            tremor.size_words(&sensor.unit),
            size.words()
        ),
        None => format!("{} (uncalibrated)", tremor.size_words(&sensor.unit)),
    };
    let pause = limb
        .reemerges_after_s()
        .map(|pause_s| format!(", after a pause of {pause_s:.1} s"))
        .unwrap_or_default();
    format!(
        "tremor at {frequency}, {size}, {}{pause}{}",
        tremor.time_words(),
        firing(limb)
    )
}

fn finding(limb: &Limb) -> String {
    let Some(sensor) = &limb.sensor else {
        return of_muscles(limb);
    };
    match &sensor.verdict {
        Finding::Present(tremor) => of_tremor(tremor, sensor, limb),
        Finding::Absent(_) => "no dominant tremor".into(),
        Finding::Undecided(reason) => format!("undecided, because {reason}"),
    }
}

fn heading(words: &[&str]) -> String {
    let words: Vec<&str> = words
        .iter()
        .copied()
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        String::new()
    } else {
        format!("{}: ", words.join(", "))
    }
}

/// `name` is the limb's, or empty.
fn of_site(site: &Site, name: &str, parts: &[&Part], is_titled: bool) -> Vec<String> {
    let title = |part: &Part| {
        if is_titled {
            part.situation.title()
        } else {
            String::new()
        }
    };
    let mut seen: Vec<(String, &Limb)> = parts
        .iter()
        .filter_map(|part| Some((title(part), part.limb(site)?)))
        .collect();
    let told =
        |(title, limb): &(String, &Limb)| format!("{}{}.", heading(&[name, title]), finding(limb));
    let decided = |limb: &Limb| match &limb.sensor {
        Some(sensor) => sensor.verdict.decided(),
        None => Some(limb.rhythm_hz().is_some()),
    };
    if seen.len() > 1
        && seen
            .iter()
            .all(|(_, limb)| limb.sensor.is_some() && decided(limb) == Some(false))
    {
        return vec![format!(
            "{}no dominant tremor in any of {} recordings.",
            heading(&[name]),
            seen.len()
        )];
    }
    if seen.len() <= MOST_TOLD {
        return seen.iter().map(told).collect();
    }
    let size = |limb: &Limb| {
        limb.tremor().map_or(0.0, |tremor| {
            tremor.displacement_mm.unwrap_or(tremor.amplitude)
        })
    };
    let largest =
        rolandic_signal::peaks::largest(0..seen.len(), |at| size(seen[at].1)).unwrap_or(0);
    let mut sentences = vec![told(&seen.remove(largest))];
    for (words, answer) in [
        ("tremor also in", Some(true)),
        ("none in", Some(false)),
        ("undecided in", None),
    ] {
        let titles: Vec<&str> = seen
            .iter()
            .filter(|(_, limb)| decided(limb) == answer)
            .map(|(title, _)| &**title)
            .collect();
        if titles.iter().any(|title| title.contains(',')) {
            sentences.push(format!("{words}: {}.", titles.join("; ")));
        } else if !titles.is_empty() {
            sentences.push(format!("{words}: {}.", listed(titles)));
        }
    }
    sentences
}

fn of_load(load: &LoadEffect, name: &str) -> Option<String> {
    let shift_hz = load.shift_hz?.value;
    let what = match &load.moves {
        Finding::Present(()) => format!("the peak falls by {}", hz(-shift_hz)),
        Finding::Absent(()) => format!(
            "the peak does not fall beyond the limit, and changes by {}",
            hz(shift_hz)
        ),
        Finding::Undecided(reason) => {
            format!("it is undecided whether the peak moves, because {reason}")
        }
    };
    let subject = heading(&[&load.loaded.title(), name]);
    Some(format!(
        "under load {what} ({}).",
        subject.trim_end_matches([':', ' '])
    ))
}

fn of_change(change: &Change, name: &str) -> Option<String> {
    let ratio = change.power_ratio?;
    let earlier = change.earlier.occasion.as_ref()?;
    let later = change.later.occasion.as_ref()?;
    let mut what = format!("the power goes to {}%", significant(100.0 / ratio, 2));
    if let Some(shift) = change.frequency_shift_hz.filter(|_| change.both_tremble) {
        what += &format!(" and the frequency changes by {}", hz(shift.value));
    }
    let subject = heading(&[name, change.later.condition.as_deref().unwrap_or_default()]);
    Some(format!("{subject}from {earlier} to {later}, {what}."))
}

pub fn summary(result: &TremorResult) -> String {
    let sites = result.sites();
    let name = |site: &Site| {
        if sites.len() == 1 && site.lacks_side {
            String::new()
        } else {
            site.title.clone()
        }
    };
    // A task is read against the posture, in the table of signs.
    let mut parts: Vec<&Part> = result.parts.iter().filter(|part| !part.is_task()).collect();
    if parts.is_empty() {
        parts = result.parts.iter().collect();
    }
    let mut sentences = Vec::new();
    for &site in &sites {
        sentences.extend(of_site(site, &name(site), &parts, result.parts.len() > 1));
    }
    for &site in &sites {
        let short_name = if sites.len() > 1 {
            site.title.as_str()
        } else {
            ""
        };
        let load = result.loads.iter().rfind(|load| load.site == *site);
        sentences.extend(load.and_then(|load| of_load(load, short_name)));
        let trembled = |change: &Change| {
            result.parts.iter().any(|part| {
                part.limb(&change.site)
                    .is_some_and(|limb| limb.tremor().is_some())
            })
        };
        let change = result
            .changes
            .iter()
            .rfind(|change| change.site == *site && change.is_of_occasions && trembled(change));
        sentences.extend(change.and_then(|change| of_change(change, short_name)));
    }
    sentences
        .iter()
        .map(|sentence| capitalised(sentence))
        .collect::<Vec<_>>()
        .join(" ")
}
