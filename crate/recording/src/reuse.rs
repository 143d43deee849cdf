//! The results of slow steps, kept so that a changed setting repeats only the steps that it touches.

use std::any::Any;
use std::cell::RefCell;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use rolandic_common::Result;

use crate::Recording;

/// For each recording, in 64-bit numbers.
const MOST_VALUES: usize = 4 << 20;
const MOST_RESULTS: usize = 16;

struct Kept {
    inputs: [u64; 2],
    values: usize,
    result: Rc<dyn Any>,
}

/// The oldest first.
#[derive(Default)]
pub(crate) struct Results(RefCell<Vec<Kept>>);

impl Recording {
    /// What `make` gave for these `inputs` before, or gives now. They have to hold all that it depends on besides this
    /// recording. `values` is about the count of numbers in the result.
    pub fn reused<T: 'static>(
        &self,
        inputs: &impl Hash,
        values: usize,
        make: impl FnOnce() -> Result<T>,
    ) -> Result<Rc<T>> {
        let inputs = [0u8, 1].map(|salt| {
            let mut hasher = DefaultHasher::new();
            (salt, inputs).hash(&mut hasher);
            hasher.finish()
        });
        let known = self
            .results
            .0
            .borrow()
            .iter()
            .filter(|kept| kept.inputs == inputs)
            .find_map(|kept| kept.result.clone().downcast().ok());
        if let Some(result) = known {
            return Ok(result);
        }
        let (result, mut all) = (Rc::new(make()?), self.results.0.borrow_mut());
        all.push(Kept {
            inputs,
            values,
            result: result.clone(),
        });
        while all.len() > MOST_RESULTS
            || all.iter().map(|kept| kept.values).sum::<usize>() > MOST_VALUES
        {
            all.remove(0);
        }
        Ok(result)
    }
}
