//! Peaks that the user placed by hand.

use rolandic_common::labels::plain;
use rolandic_common::settings::{Interval, Pairs};
use rolandic_common::text::{number, quoted};
use rolandic_common::{Error, Result};
use rolandic_signal::peaks::largest;

use crate::Qualifiers;

/// A peak's name in the setting `cursors`: `n20@C3'-Fz`, and its condition after that if it has one.
pub fn cursor_key(peak: &str, of: &Qualifiers) -> String {
    [Some(peak), of.channel.as_deref(), of.condition.as_deref()]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("@")
}

/// The sample nearest to where the user put this peak's cursor.
pub(crate) fn placed(
    peak: &str,
    of: &Qualifiers,
    cursors: &Pairs,
    times_ms: &[f64],
) -> Result<Option<usize>> {
    let key = cursor_key(peak, of);
    let Some((_, value)) = cursors
        .0
        .iter()
        .find(|(name, _)| plain(name) == plain(&key))
    else {
        return Ok(None);
    };
    let epoch = Interval::new(
        times_ms[0],
        times_ms[times_ms.len() - 1] + times_ms[1] - times_ms[0],
    );
    let outside = || {
        Error::setting(
            "cursors",
            format!(
                "puts {key} at {}, but it has to be a time from {epoch} ms.",
                quoted(value)
            ),
        )
    };
    // The page rounds a time to a microsecond.
    let time_ms = number(value)
        .filter(|time_ms| (epoch.start - 1e-3..=epoch.end + 1e-3).contains(time_ms))
        .ok_or_else(outside)?;
    Ok(largest(0..times_ms.len(), |at| {
        -(times_ms[at] - time_ms).abs()
    }))
}
