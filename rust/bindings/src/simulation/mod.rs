//! Simulation: the models, the runs, and what they tally.

pub mod lifo;
pub mod models;
pub mod runs;
pub mod tallies;
