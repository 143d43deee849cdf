//! The results of slow steps, kept so that a changed setting repeats only the steps that it touches.

use std::any::Any;
use std::cell::RefCell;
use std::rc::Rc;

use rolandic_common::Result;

use crate::Recording;

/// For each recording, in 64-bit numbers.
const MOST_VALUES: usize = 4 << 20;
const MOST_RESULTS: usize = 16;

struct Kept {
    key: Box<dyn Any>,
    values: usize,
    result: Rc<dyn Any>,
}

/// The oldest first.
#[derive(Default)]
pub(crate) struct Results(RefCell<Vec<Kept>>);

impl Results {
    fn find<K: PartialEq + 'static, T: 'static>(&self, key: &K) -> Option<Rc<T>> {
        let all = self.0.borrow();
        let mut alike = all
            .iter()
            .filter(|kept| kept.key.downcast_ref() == Some(key));
        alike.find_map(|kept| kept.result.clone().downcast().ok())
    }

    /// The newest stays whatever its size, since it is the likeliest to be asked for again.
    fn keep(&self, newest: Kept) {
        let mut all = self.0.borrow_mut();
        all.push(newest);
        let values = |all: &[Kept]| all.iter().map(|kept| kept.values).sum::<usize>();
        while all.len() > MOST_RESULTS || values(&all) > MOST_VALUES {
            // What takes no room to speak of would free none.
            let older = &all[..all.len() - 1];
            let Some(oldest) = older.iter().position(|kept| kept.values > 0) else {
                break;
            };
            all.remove(oldest);
        }
    }
}

impl Recording {
    /// What `make` gave for an equal `key` before, or gives now. The key has to hold all that the result depends on
    /// besides this recording. `values` is about the count of numbers in the two.
    pub fn reused<K: PartialEq + 'static, T: 'static>(
        &self,
        key: K,
        values: usize,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Rc<T>> {
        if let Some(result) = self.results.find(&key) {
            return Ok(result);
        }
        let result = Rc::new(make()?);
        self.results.keep(Kept {
            key: Box::new(key),
            values,
            result: result.clone(),
        });
        Ok(result)
    }
}
