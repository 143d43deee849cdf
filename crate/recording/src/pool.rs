//! Handing slow work to other threads or workers, which share no memory with this one.

use std::ops::Range;
use std::rc::Rc;

use rolandic_common::{Progress, Result};

use crate::Recording;

/// The bytes of one file that some samples lie in.
#[derive(Clone, Debug, PartialEq)]
pub struct Place {
    pub file: String,
    pub bytes: Range<u64>,
}

/// A piece of work, in a form that can be sent.
pub struct Order {
    /// All that its answer depends on, besides the recording.
    pub description: Vec<u8>,
    /// What it will read of the recording, which can be fetched beforehand. None if it needs no recording.
    pub reads: Option<Place>,
    /// Roughly how long one core takes for it.
    pub work_s: f64,
}

/// The program's threads, or the page's workers.
pub trait Pool {
    /// The answers, in the order given. The caller works out by itself any that is left out.
    fn perform(&self, orders: &[Order], progress: Progress) -> Result<Vec<Option<Vec<u8>>>>;

    /// Hears of an answer that the caller worked out, in case it is asked for again.
    fn keep(&self, _order: &Order, _answer: &dyn Fn() -> Vec<u8>) {}
}

impl Recording {
    /// Whoever serves the pool has to open the same files with the same settings.
    #[must_use]
    pub fn with_pool(mut self, pool: Rc<dyn Pool>) -> Self {
        self.pool = Some(pool);
        self
    }

    pub fn pool(&self) -> Option<&dyn Pool> {
        self.pool.as_deref()
    }

    /// Where the stored `samples` around `channel` lie. None for a recording that is parsed or unpacked whole, which
    /// each thread would have to do again.
    pub fn place(&self, channel: usize, samples: Range<u64>) -> Option<Place> {
        if self.is_packed {
            return None;
        }
        let (file, bytes) = self.contents.decoder.place(channel, samples)?;
        Some(Place {
            file: file.name().into(),
            bytes,
        })
    }
}
