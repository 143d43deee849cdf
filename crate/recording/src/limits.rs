//! The largest inputs that are read. Each is checked before anything is allocated for it.

use rolandic_common::text::brief;
use rolandic_common::{Error, Result};

use crate::File;

pub const CHANNELS: usize = 1024;
pub const RATE_HZ: f64 = 1e6;
pub const EVENTS: usize = 5_000_000;
const TEXT_BYTES: u64 = 2_000_000_000;
const UNPACKED_BYTES: u64 = 4_000_000_000;

/// One sample in eleven days. A slower rate is a damaged field, and would overflow times.
const SLOWEST_HZ: f64 = 1e-6;

pub(crate) fn check_channels(count: usize) -> Result<usize> {
    if count > CHANNELS {
        let message =
            format!("It has {count} channels, and the limit is {CHANNELS}. Export fewer channels.");
        return Err(Error::over_limit(message));
    }
    Ok(count)
}

pub(crate) fn check_rate(rate_hz: f64) -> Result<f64> {
    if !rate_hz.is_finite() || rate_hz < SLOWEST_HZ {
        return Err(Error::damaged(
            "Its header gives no usable sampling rate. Export the recording again.",
        ));
    }
    if rate_hz > RATE_HZ {
        let message = format!(
            "It is sampled at {} Hz, and the limit is 1 MHz. Export it at a lower rate.",
            brief(rate_hz)
        );
        return Err(Error::over_limit(message));
    }
    Ok(rate_hz)
}

pub(crate) fn check_text(file: &File) -> Result<()> {
    if file.size() > TEXT_BYTES {
        let message = format!(
            "{} is over the limit of 2 GB for text. Export it as EDF, or in parts.",
            file.name()
        );
        return Err(Error::over_limit(message));
    }
    Ok(())
}

pub(crate) fn check_events(count: usize) -> Result<()> {
    if count > EVENTS {
        return Err(Error::over_limit(
            "It has more events than the limit of 5 million. Export a shorter part.",
        ));
    }
    Ok(())
}

/// Counts the bytes that have been unpacked from one file.
#[derive(Default)]
pub(crate) struct Unpacked(u64);

impl Unpacked {
    pub fn charge(&mut self, bytes: u64) -> Result<()> {
        self.0 = self.0.saturating_add(bytes);
        if self.0 > UNPACKED_BYTES {
            return Err(Error::over_limit(
                "It unpacks to more than the limit of 4 GB. Unpack it, or save it uncompressed.",
            ));
        }
        Ok(())
    }

    /// All that `packed` gives, whatever size it claims.
    pub fn take(&mut self, mut packed: impl std::io::Read) -> Result<Vec<u8>> {
        let (mut bytes, mut piece) = (Vec::new(), vec![0; 1 << 16]);
        loop {
            let damaged = |problem| {
                Error::damaged(format!(
                    "Its compressed data are cut off or damaged ({problem}). Copy it again."
                ))
            };
            let length = packed.read(&mut piece).map_err(damaged)?;
            if length == 0 {
                return Ok(bytes);
            }
            self.charge(length as u64)?;
            let no_room = |_| {
                Error::over_limit(
                    "It does not fit in memory once unpacked. Unpack it, or save it uncompressed.",
                )
            };
            bytes.try_reserve(length).map_err(no_room)?;
            bytes.extend_from_slice(&piece[..length]);
        }
    }
}
