//! Event-driven simulation, by the regenerative method.
//!
//! A [`Run`] is a sequence of independent [`Replication`]s, each of whole regeneration cycles.
//! A replication drives a [`Queue`], which tallies what it sees into groups; the spread between the
//! groups gives the confidence intervals.

pub mod arrivals;
mod column;
pub mod conserving;
pub mod fifo;
pub mod lifo;
mod replication;
mod run;
mod schedule;
pub mod tally;
mod variates;

pub use replication::{Outcome, Replication, Simulator};
pub use run::{Run, RunVersion1, complete};
pub use schedule::{Poll, simulate_replications};
pub use variates::Streams;

use crate::{Error, Result};
use tally::Recorder;

/// A queueing model, and which of its measures go into which slots of a [`Recorder`].
pub trait Model: Send + Sync {
    /// An empty queue that draws from `streams`.
    fn start<'a>(&'a self, streams: Streams, workspace: &'a mut Workspace) -> Box<dyn Queue + 'a>;
}

/// Memory that a thread keeps from one replication to the next, since fresh pages are slow.
#[derive(Default)]
pub struct Workspace {
    lifo: lifo::Memory,
}

/// The number of customers who are still to arrive.
#[derive(Debug, Clone, Copy, Default)]
pub struct Goal {
    /// In this group.
    pub wanted: u64,
    /// In the later groups of the replication, from which this one may take a few.
    pub spare: u64,
}

/// A queue that is being simulated.
pub trait Queue {
    /// Follows a bounded number of events. Once the goal is reached, it stops at the end of a regeneration cycle.
    fn advance(&mut self, goal: Goal, recorder: &mut Recorder) -> Result<()>;

    /// The number of customers in the system.
    fn present(&self) -> usize;

    /// Whether the queue is empty, and the next arrival begins a regeneration cycle.
    fn at_regeneration(&self) -> bool;

    /// Ends the arrivals, so that the busy period in progress drains.
    fn close(&mut self);
}

/// Makes room for `additional` more values. A plain push would abort the process if there were none.
fn reserve<T>(values: &mut Vec<T>, additional: usize) -> Result<()> {
    values.try_reserve(additional).map_err(|_| no_room::<T>(values.len().max(additional)))
}

fn no_room<T>(count: usize) -> Error {
    Error::OutOfMemory(count.saturating_mul(size_of::<T>()))
}

#[cfg(test)]
mod testing;
