//! Whether there is a P300: whether targets exceed standards by more than chance allows.

use rolandic_common::Code;
use rolandic_common::settings::Interval;
use rolandic_common::text::{amount, brief, capitalised, counted};
use rolandic_signal::distributions::Z_95;
use rolandic_signal::moments::mean;
use rolandic_signal::peaks::largest;
use rolandic_signal::random::Random;

use super::contrast::{Chance, Contrast, LEVEL, SHUFFLES, SMOOTHING_MS};
use super::montage::Montage;
use super::pool::Pool;
use super::{NoP300, P300, Role, blocks};
use crate::Finding;
use crate::log::Log;

/// With fewer trials of either role, one artefact decides the average.
const FEWEST_TRIALS: usize = 5;
/// A difference that lies this many standard errors above the limit is found four times in five.
const FOUR_IN_FIVE: f64 = 0.84;
/// Few P300s are larger than this. A recording that would miss one of this size says nothing of its absence.
const LARGE_P300_UV: f64 = 20.0;
/// So many channels cover the parietal scalp whatever their names are. A headband does not.
const WHOLE_HEAD_CHANNELS: usize = 16;
/// A P300 is smaller at the forehead than at the vertex, and a blink is several times as large there.
const BLINK_RATIO: f64 = 2.0;
/// A difference outside the window is told of from this many standard errors on.
const OUTSIDE_ERRORS: f64 = 3.0;

pub struct Verdict {
    pub finding: Finding<P300, NoP300>,
    /// None if no test could be made.
    pub p_value: Option<f64>,
}

pub struct Judge<'a> {
    pub pool: &'a Pool,
    pub montage: &'a Montage,
    /// The row of the leading channel.
    pub leading: usize,
    pub window_ms: Interval,
}

impl Judge<'_> {
    pub fn verdict(&self, random: &mut Random, log: &mut Log) -> Verdict {
        let contrast = match self.testable() {
            Ok(contrast) => contrast,
            Err(reason) => {
                return Verdict {
                    finding: Finding::Undecided(reason),
                    p_value: None,
                };
            }
        };
        let chance = self.chance(&contrast, random, log);
        Verdict {
            finding: self.finding(&contrast, chance.limit_uv(&contrast), log),
            p_value: Some(chance.p_value(&contrast)),
        }
    }

    fn contrast(&self, row: usize) -> Option<Contrast> {
        Contrast::new(&self.pool.waves(row), self.window_ms)
    }

    /// The leading channel's contrast, or why there is none to test.
    fn testable(&self) -> Result<Contrast, String> {
        for (role, noun) in [(Role::Target, "target"), (Role::Standard, "standard")] {
            match self.pool.kept(role).count() {
                0 if role == Role::Standard => {
                    return Err("there are no standards to compare the targets with".into());
                }
                0 => return Err("no target is left to average".into()),
                count if count < FEWEST_TRIALS => {
                    return Err(format!(
                        "there is only an average of {}",
                        counted(count, noun)
                    ));
                }
                _ => {}
            }
        }
        if !blocks::are_interleaved(&self.pool.stimuli) {
            return Err("targets and standards come in separate blocks".into());
        }
        self.contrast(self.leading).ok_or_else(|| {
            let name = self.montage.leads.name(self.leading);
            format!("{name} holds no signal from {} ms", self.window_ms)
        })
    }

    /// A parietal channel is where one looks beforehand. Any other may have been chosen for what it shows, by the
    /// program or by the user, and then all channels count as searched.
    fn chance(&self, leading: &Contrast, random: &mut Random, log: &mut Log) -> Chance {
        let targets = self.pool.kept(Role::Target).count();
        let standards = self.pool.kept(Role::Standard).count();
        let mut chance = Chance::new(targets, standards, random);
        let mut searched = format!("{} ms", self.window_ms);
        if self.montage.parietal().contains(&self.leading) {
            chance.search(leading);
        } else {
            for contrast in self
                .montage
                .eeg
                .iter()
                .filter_map(|&row| self.contrast(row))
            {
                chance.search(&contrast);
            }
            searched += &format!(" in {}", counted(self.montage.eeg.len(), "channel"));
        }
        log.did(format!(
            "Targets minus standards in {}, averaged over {} ms, were tested against the largest such difference from {searched} in each of {SHUFFLES} shuffles of their labels (one-sided, at {}%).",
            self.montage.leads.name(self.leading),
            brief(SMOOTHING_MS),
            brief(100.0 * LEVEL)
        ));
        chance
    }

    fn finding(&self, contrast: &Contrast, limit_uv: f64, log: &mut Log) -> Finding<P300, NoP300> {
        let outside = self.larger_outside(contrast, limit_uv);
        if let Some(outside) = &outside {
            let message = format!(
                "{}. If that is the P300, widen the P300 search.",
                capitalised(outside)
            );
            log.warn_of(&self.pool.of, Code::OutsideWindow, message);
        }
        if let Some(top) = contrast.top()
            && contrast.difference_uv[top] > limit_uv
        {
            return self.unless_blinks(contrast, top, log);
        }
        if let Some(outside) = outside {
            return Finding::Undecided(outside);
        }

        let (lowest_uv, highest_uv) = contrast.extent_uv();
        if highest_uv > limit_uv {
            return Finding::Undecided(
                "targets exceed standards by a slow shift that has no peak".into(),
            );
        }
        if lowest_uv < -limit_uv {
            return Finding::Undecided(
                "targets are more negative than standards, as with swapped markers, a frontal reference or an inverted signal".into(),
            );
        }
        if self.montage.parietal().is_empty() && self.montage.eeg.len() < WHOLE_HEAD_CHANNELS {
            return Finding::Undecided(
                "none was found, but no channel is known to lie where it is largest".into(),
            );
        }
        let errors_uv: Vec<f64> = contrast
            .window
            .iter()
            .map(|&at| contrast.errors_uv[at])
            .collect();
        let detectable_uv = limit_uv + FOUR_IN_FIVE * mean(&errors_uv);
        if detectable_uv > LARGE_P300_UV {
            let size = amount(detectable_uv, "uV");
            return Finding::Undecided(format!("the noise could hide one of up to {size}"));
        }
        Finding::Absent(NoP300 { detectable_uv })
    }

    /// Says so if the difference is largest just before the window, or after it, and beyond chance there.
    fn larger_outside(&self, contrast: &Contrast, limit_uv: f64) -> Option<String> {
        let points = 0..contrast.times_ms.len();
        let near =
            points.filter(|&at| contrast.times_ms[at] >= self.window_ms.start - SMOOTHING_MS);
        let at = largest(near, |at| contrast.difference_uv[at])?;
        // The limit is the window's, and the noise grows towards the end of the epoch.
        let least_uv = limit_uv.max(OUTSIDE_ERRORS * contrast.errors_uv[at]);
        if contrast.window.contains(&at) || contrast.difference_uv[at] <= least_uv {
            return None;
        }
        Some(format!(
            "targets exceed standards most at {} ms, outside the search from {} ms",
            brief(contrast.times_ms[at].round()),
            self.window_ms
        ))
    }

    /// People blink after a target, and that too is positive and late.
    fn unless_blinks(
        &self,
        contrast: &Contrast,
        top: usize,
        log: &mut Log,
    ) -> Finding<P300, NoP300> {
        let difference_uv = contrast.difference_uv[top];
        let is_blink = |&row: &usize| {
            self.contrast(row).is_some_and(|front| {
                front.difference_uv[top] - Z_95 * front.errors_uv[top] > BLINK_RATIO * difference_uv
            })
        };
        if let Some(row) = self.montage.forehead().into_iter().find(is_blink) {
            let name = self.montage.leads.name(row);
            let message = format!(
                "The targets' wave is far larger in {name}, as blinks are. Correct for eye movements, with {name} among the Eye channels if there is no EOG."
            );
            log.warn_of(&self.pool.of, Code::EyeArtefact, message);
            return Finding::Undecided(format!(
                "the targets' wave is far larger in {name}, as blinks are"
            ));
        }
        Finding::Present(P300 {
            difference_uv,
            at_ms: contrast.times_ms[top],
            span_ms: contrast.span_ms(top),
        })
    }
}
