//! The sentence that leads the screen.

use rolandic_common::text::{amount, capitalised};

use super::{Limb, Part, Pattern, Sensor, TremorResult};

const MOST_PARTS: usize = 3;

fn hz(value: f64) -> String {
    format!("{value:.1} Hz").replace('-', "−")
}

fn firing(limb: &Limb) -> &'static str {
    match limb.antagonists.as_ref().and_then(|pair| pair.pattern()) {
        Some(Pattern::Synchronous) => ", with flexor and extensor firing together",
        Some(Pattern::Alternating) => ", with flexor and extensor firing in turn",
        Some(Pattern::Mixed) => ", with flexor and extensor firing neither together nor in turn",
        None => "",
    }
}

fn of_muscles(limb: &Limb) -> Option<String> {
    let mut rhythms = limb
        .muscles
        .iter()
        .filter_map(|muscle| muscle.rhythm.as_ref())
        .peekable();
    rhythms.peek()?;
    Some(match rhythms.find(|rhythm| rhythm.bursts.is_some()) {
        Some(rhythm) => format!(
            "bursts at {} in the EMG{}",
            hz(rhythm.peak_hz),
            firing(limb)
        ),
        None => "no rhythmic bursts in the EMG".into(),
    })
}

fn of_sensor(sensor: &Sensor, limb: &Limb) -> String {
    let Some(spectral) = &sensor.spectral else {
        return "too short to tell whether a tremor dominates".into();
    };
    let Some(frequency_hz) = sensor.autocorrelation_hz.filter(|_| spectral.dominates) else {
        return "no dominant tremor".into();
    };
    let rival = if spectral.disagrees {
        format!(" or {}", hz(spectral.peak_hz))
    } else {
        String::new()
    };
    let size = match spectral.displacement_mm {
        Some(mm) => format!("{} from peak to peak", amount(mm, "mm")),
        None => format!(
            "with an RMS of {} (uncalibrated)",
            amount(spectral.total_power.sqrt(), &sensor.unit)
        ),
    };
    format!(
        "tremor at {}{rival}, {size}{}",
        hz(frequency_hz),
        firing(limb)
    )
}

pub fn summary(result: &TremorResult) -> String {
    if let Some((load, shift_hz)) = result
        .loads
        .iter()
        .rev()
        .find_map(|load| Some((load, load.shift_hz?)))
    {
        let what = if load.moves {
            format!("falls by {}", hz(-shift_hz))
        } else {
            format!("stays, changing by {}", hz(shift_hz))
        };
        return format!("Under load the peak {what} ({}).", load.of.words());
    }
    let has_both = result.parts.iter().any(|part: &Part| part.limbs.len() > 1);
    let mut sentences = Vec::new();
    for part in result.parts.iter().take(MOST_PARTS) {
        let mut heading = if result.parts.len() > 1 {
            format!("{}: ", part.of.words())
        } else {
            String::new()
        };
        for limb in &part.limbs {
            let finding = limb.sensor.as_ref().map(|sensor| of_sensor(sensor, limb));
            if let Some(finding) = finding.or_else(|| of_muscles(limb)) {
                let hand = if has_both {
                    format!("{} hand: ", limb.side)
                } else {
                    String::new()
                };
                sentences.push(capitalised(&format!("{heading}{hand}{finding}.")));
                heading.clear();
            }
        }
    }
    if sentences.is_empty() {
        return "Too little data to say whether there is a tremor.".into();
    }
    sentences.join(" ")
}
