//! Slow work as tasks that any thread or worker can do.
//!
//! The data alone decide where work is cut, a task carries all that it needs, and answers are merged in the order of
//! the tasks. So no result depends on who does them, or on how many there are to do them.

use std::ops::Range;

use rolandic_common::{Code, Error, Progress, Result};
use rolandic_recording::{Order, Recording};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::average::SumTrials;
use super::survey::Look;
use crate::discharges::ReadPages;
use crate::hrv::FindBeats;
use crate::kernels::{CountMatches, Unmix};
use crate::trends::ReadSteps;

/// A task reads about this many samples at most, which are 32 MB of an EDF file.
pub const MOST_READ: u64 = 16 << 20;
/// Less work than this is done sooner than it is described.
const LEAST_SHARED_S: f64 = 0.04;

pub trait Task: Serialize + DeserializeOwned {
    const NAME: &'static str;
    type Answer: Serialize + DeserializeOwned;

    /// Roughly how long one core takes for it. It decides only whether the task is worth sending.
    fn work_s(&self) -> f64;

    /// A channel of the recording and its stored samples, if the task reads any.
    fn reads(&self) -> Option<(usize, Range<u64>)> {
        None
    }

    /// A task that reads is given the recording.
    fn run(&self, recording: Option<&Recording>, progress: Progress) -> Result<Self::Answer>;
}

/// For a task that reads.
pub fn given(recording: Option<&Recording>) -> Result<&Recording> {
    recording.ok_or_else(|| Error::new(Code::MissingFile, "A task came without its recording."))
}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("tasks and answers are plain values")
}

/// Does what an [`Order`] describes. None if that fails: the sender then tries it, and so gets the error itself.
pub fn perform(description: &[u8], recording: Option<&Recording>) -> Option<Vec<u8>> {
    fn answer<T: Task>(bytes: &[u8], recording: Option<&Recording>) -> Option<Vec<u8>> {
        let task: T = postcard::from_bytes(bytes).ok()?;
        Some(encoded(&task.run(recording, Progress::silent()).ok()?))
    }
    let (name, task): (&str, _) = postcard::take_from_bytes(description).ok()?;
    match name {
        Look::NAME => answer::<Look>(task, recording),
        SumTrials::NAME => answer::<SumTrials>(task, recording),
        ReadPages::NAME => answer::<ReadPages>(task, recording),
        ReadSteps::NAME => answer::<ReadSteps>(task, recording),
        FindBeats::NAME => answer::<FindBeats>(task, recording),
        CountMatches::NAME => answer::<CountMatches>(task, recording),
        Unmix::NAME => answer::<Unmix>(task, recording),
        _ => None,
    }
}

/// Who may do tasks, and the recording that they are about.
#[derive(Clone, Copy)]
pub struct Crew<'a> {
    recording: &'a Recording,
}

impl<'a> Crew<'a> {
    pub fn of(recording: &'a Recording) -> Self {
        Self { recording }
    }

    /// None if they are too small to send, or read what others cannot.
    fn orders<T: Task>(self, tasks: &[T]) -> Option<Vec<Order>> {
        if tasks.iter().map(T::work_s).sum::<f64>() < LEAST_SHARED_S {
            return None;
        }
        let order = |task: &T| {
            let reads = match task.reads() {
                Some((channel, samples)) => Some(self.recording.place(channel, samples)?),
                None => None,
            };
            Some(Order {
                description: encoded(&(T::NAME, task)),
                reads,
                work_s: task.work_s(),
            })
        };
        tasks.iter().map(order).collect()
    }

    /// The answers, in the order of the tasks.
    pub(crate) fn answers<T: Task>(
        self,
        tasks: &[T],
        progress: Progress,
    ) -> Result<Vec<T::Answer>> {
        let pool = self.recording.pool();
        let sent = pool.and_then(|pool| Some((pool, self.orders(tasks)?)));
        let mut received = match &sent {
            Some((pool, orders)) => pool.perform(orders, progress)?.into_iter(),
            None => Vec::new().into_iter(),
        };
        let mut answers = Vec::new();
        for (index, task) in tasks.iter().enumerate() {
            let bytes = received.next().flatten();
            if let Some(answer) = bytes.and_then(|bytes| postcard::from_bytes(&bytes).ok()) {
                answers.push(answer);
                continue;
            }
            let progress = progress.part(index, tasks.len());
            progress.report(0, 1)?;
            let answer = task.run(Some(self.recording), progress)?;
            if let Some((pool, orders)) = &sent {
                pool.keep(&orders[index], &|| encoded(&answer));
            }
            answers.push(answer);
        }
        Ok(answers)
    }
}

/// `whole` in `count` parts of nearly one length.
pub fn parts(whole: Range<u64>, count: u64) -> impl Iterator<Item = Range<u64>> {
    let edge = move |part: u64| whole.start + (whole.end - whole.start) * part / count;
    (0..count).map(move |part| edge(part)..edge(part + 1))
}
