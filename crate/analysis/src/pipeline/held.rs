//! Trials held whole in memory, for the steps that look across channels.
