//! Simulation: the models, the runs, and what they tally.

pub mod fifo;
pub mod lifo;
pub mod models;
pub mod ratio;
pub mod runs;
pub mod tallies;
