//! Event-driven simulation.
//!
//! A [`Run`] is a sequence of independent [`Piece`]s, each of whole busy periods from an empty queue.
//! A piece drives a [`Queue`], which tallies what it sees into groups; the spread between the
//! groups gives the confidence intervals.

pub mod conserving;
pub mod lifo;
mod piece;
mod run;
mod schedule;
mod supply;
pub mod tally;

pub use piece::{Outcome, Piece, Simulator};
pub use run::{Run, complete};
pub use schedule::{Poll, simulate_pieces};
pub use supply::Streams;

use tally::Recorder;

/// A queueing model that can be simulated.
pub trait Model: Send + Sync {
    /// An empty queue that draws from `streams`.
    fn start(&self, streams: Streams) -> Box<dyn Queue + '_>;
}

/// A queue in motion.
pub trait Queue {
    /// Follows a bounded number of events. Once `wanted` more customers have arrived, it stops as
    /// soon as the queue is empty.
    fn advance(&mut self, wanted: u64, recorder: &mut Recorder);

    /// The number of customers in the system.
    fn present(&self) -> usize;

    /// Ends the arrivals, so that the busy period in progress drains.
    fn close(&mut self);
}

#[cfg(test)]
mod testing;
