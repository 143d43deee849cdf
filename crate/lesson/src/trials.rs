//! The plain recording that lessons on evoked potentials start from.

use rolandic_simulate::eeg::{Bells, Eeg};

/// One channel, with `wave` after each of `trials` markers.
pub fn trials(
    channel: &str,
    rate_hz: f64,
    step_s: f64,
    trials: f64,
    wave: Bells,
    label: fn(u32) -> &'static str,
) -> Eeg {
    let mut eeg = Eeg::new(&[], &[channel], rate_hz, (trials * step_s).ceil() + 10.0, 1);
    for trial in 0..trials as u32 {
        eeg.mark(8.0 + f64::from(trial) * step_s, label(trial));
        eeg.evoke(
            &[f64::from(label(trial) != "Standard")],
            8.0 + f64::from(trial) * step_s,
            wave,
        );
    }
    eeg
}
