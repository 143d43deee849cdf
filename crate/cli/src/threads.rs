//! The program's threads.

use std::cell::Cell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rolandic_common::settings::Settings;
use rolandic_common::{Progress, Result};
use rolandic_recording::{Order, Pool, Recording};

use crate::disk;

thread_local! {
    /// A batch keeps every thread busy with a file, and these start none of their own.
    static IS_IN_POOL: Cell<bool> = const { Cell::new(false) };
}

/// One for each core, unless `ROLANDIC_THREADS` gives their number.
fn count() -> usize {
    let chosen = std::env::var("ROLANDIC_THREADS").ok();
    let chosen = chosen.and_then(|text| text.parse().ok());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    chosen.filter(|&count| count > 0).unwrap_or(cores)
}

/// `work` on each item, on every thread. Each thread has a `State` of its own. The results come in the items' order.
pub fn on_each<Item: Sync, State: Default, T: Send>(
    items: &[Item],
    progress: Progress,
    work: impl Fn(&Item, &mut State) -> T + Sync,
) -> Result<Vec<T>> {
    let next = AtomicUsize::new(0);
    let (sender, receiver) = std::sync::mpsc::channel();
    let mut results = Vec::new();
    std::thread::scope(|scope| {
        for sender in vec![sender; count().min(items.len())] {
            let (next, work) = (&next, &work);
            scope.spawn(move || {
                IS_IN_POOL.set(true);
                let mut state = State::default();
                loop {
                    let index = next.fetch_add(1, Ordering::Relaxed);
                    let Some(item) = items.get(index) else { return };
                    if sender.send((index, work(item, &mut state))).is_err() {
                        return;
                    }
                }
            });
        }
        receiver.into_iter().try_for_each(|result| {
            results.push(result);
            progress.report(results.len() as u64, items.len() as u64)
        })
    })?;
    results.sort_by_key(|(index, _)| *index);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// Threads that each open the recording for themselves.
struct Threads {
    path: PathBuf,
    settings: Settings,
}

impl Pool for Threads {
    fn perform(&self, orders: &[Order], progress: Progress) -> Result<Vec<Option<Vec<u8>>>> {
        if orders.len() == 1 || count() == 1 || IS_IN_POOL.get() {
            return Ok(Vec::new());
        }
        on_each(orders, progress, |order, own: &mut Option<Recording>| {
            if order.reads.is_some() && own.is_none() {
                *own = disk::recording(&self.path, &self.settings, Progress::silent()).ok();
            }
            rolandic_analysis::perform(&order.description, own.as_ref())
        })
    }
}

/// A recording whose slow work is shared among the threads.
pub fn recording(path: &Path, settings: &Settings, progress: Progress) -> Result<Recording> {
    let threads = Threads {
        path: path.into(),
        settings: settings.clone(),
    };
    Ok(disk::recording(path, settings, progress)?.with_pool(Rc::new(threads)))
}
