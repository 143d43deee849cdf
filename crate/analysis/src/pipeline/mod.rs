//! The one way from recordings to the samples that an analysis measures.
//!
//! [`Prepared`] decides what can be used. A [`TrialPlan`] then gives [`Trials`] around events, and a [`StretchPlan`]
//! gives continuous [`Stretches`]. A plan is a plain value: it can be compared and serialised, and is the key under
//! which its result is kept. Each step tells the log what it really did.

mod average;
mod epochs;
mod filtering;
pub(crate) mod held;
mod leads;
mod prepared;
mod rejection;
mod stimuli;
mod stretches;
mod survey;
pub(crate) mod tasks;
mod trials;
mod usable;

pub(crate) use self::average::{Average, TrialGroups};
pub(crate) use self::epochs::lags;
pub(crate) use self::filtering::Filtering;
pub(crate) use self::leads::Leads;
pub(crate) use self::prepared::{Outline, PrepareSettings, Prepared, Run};
pub(crate) use self::rejection::Rejection;
pub(crate) use self::stimuli::has_trials;
pub(crate) use self::stretches::{Stretch, StretchPlan, Stretches, ranges_where};
pub(crate) use self::trials::{Blanking, Trial, TrialPlan, Trials};
