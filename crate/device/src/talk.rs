//! Commands and their replies, while a recorder's samples are not wanted.

use std::collections::VecDeque;

use rolandic_common::Result;

use crate::Recorder;
use crate::recorder::Step;

const LONGEST_REPLY: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Greeting,
    ElectrodeTest,
}

pub struct Talk {
    pub purpose: Purpose,
    round: usize,
    /// This round's commands that are still to be sent.
    steps: VecDeque<Step>,
    reply: Vec<u8>,
    /// What ends the present wait early, and from where in the reply it is sought.
    until: Option<(&'static str, usize)>,
    wait_until_s: f64,
}

impl Talk {
    pub fn new(purpose: Purpose) -> Self {
        Self {
            purpose,
            round: 0,
            steps: VecDeque::new(),
            reply: Vec::new(),
            until: None,
            wait_until_s: f64::MIN,
        }
    }

    pub fn hear(&mut self, bytes: &[u8]) {
        let room = LONGEST_REPLY - self.reply.len();
        self.reply.extend(bytes.iter().take(room));
    }

    /// Adds the commands that are due to `outgoing`, and says whether the talk is over.
    pub fn go_on(
        &mut self,
        recorder: &mut dyn Recorder,
        now_s: f64,
        outgoing: &mut Vec<u8>,
    ) -> Result<bool> {
        while now_s >= self.wait_until_s || self.is_answered() {
            if let Some(step) = self.steps.pop_front() {
                self.until = step.until.map(|end| (end, self.reply.len()));
                self.wait_until_s = now_s + step.wait_s;
                outgoing.extend(step.send);
                continue;
            }
            let next = match self.purpose {
                Purpose::Greeting => {
                    recorder.converse(self.round, &String::from_utf8_lossy(&self.reply))?
                }
                Purpose::ElectrodeTest => recorder.test_electrodes(self.round, &self.reply)?,
            };
            let Some(steps) = next else {
                return Ok(true);
            };
            *self = Self {
                round: self.round + 1,
                steps: steps.into(),
                ..Self::new(self.purpose)
            };
        }
        Ok(false)
    }

    fn is_answered(&self) -> bool {
        self.until
            .is_some_and(|(end, from)| String::from_utf8_lossy(&self.reply[from..]).contains(end))
    }
}
