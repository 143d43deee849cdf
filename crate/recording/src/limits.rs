//! The largest inputs that are read. Each is checked before anything is allocated for it.

use rolandic_common::text::brief;
use rolandic_common::{Error, Result};

use crate::File;

pub const CHANNELS: usize = 1024;
pub const RATE_HZ: f64 = 1e6;
pub const EVENTS: usize = 5_000_000;
const TEXT_BYTES: u64 = 2_000_000_000;

/// One sample in eleven days. A slower rate is a damaged field, and would overflow times.
const SLOWEST_HZ: f64 = 1e-6;

pub(crate) fn check_channels(count: usize) -> Result<usize> {
    if count > CHANNELS {
        let message = format!("It has {count} channels, and the limit is {CHANNELS}. Export fewer channels.");
        return Err(Error::over_limit(message));
    }
    Ok(count)
}

pub(crate) fn check_rate(rate_hz: f64) -> Result<f64> {
    if !rate_hz.is_finite() || rate_hz < SLOWEST_HZ {
        return Err(Error::damaged("Its header gives no usable sampling rate. Export the recording again."));
    }
    if rate_hz > RATE_HZ {
        let message =
            format!("It is sampled at {} Hz, and the limit is 1 MHz. Export it at a lower rate.", brief(rate_hz));
        return Err(Error::over_limit(message));
    }
    Ok(rate_hz)
}

pub(crate) fn check_text(file: &File) -> Result<()> {
    if file.size() > TEXT_BYTES {
        let message = format!("{} is over the limit of 2 GB for text. Export it as EDF, or in parts.", file.name());
        return Err(Error::over_limit(message));
    }
    Ok(())
}
