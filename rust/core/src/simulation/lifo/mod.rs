//! The preemptive LIFO queue.
//!
//! It is simulated a block at a time: the [`forest`] or the [`event_loop`] writes a log, as [`queue`] decides, and
//! [`measures`] then tallies the log. Both are tested against the plain loop in `reference`, which is the one to read
//! first. Given arrivals are served by [`replay`].

mod event_log;
mod event_loop;
mod forest;
mod measures;
mod path;
mod queue;
#[cfg(test)]
mod reference;
mod replay;

pub use path::Path;
pub(super) use queue::Memory;
pub use replay::{Records, replay};

use super::arrivals::{Arrivals, Epoch};
use super::tally::Statistic;
use super::variates::VariateBuffer;
use super::{Model, Queue, Simulator, Streams, Workspace};
use crate::random::{Choice, Sample};
use crate::rule::with_rule;
use crate::{Error, Result, Rule};
use event_log::Needs;
use measures::Measure;
use queue::LifoQueue;
use std::sync::Arc;

/// Batches at a server that turns to the newest customer.
#[derive(Clone)]
pub struct Lifo {
    arrivals: Arc<dyn Arrivals>,
    service: Arc<dyn Sample>,
    rule: Rule,
    batch_sizes: Vec<usize>,
    batch_choice: Choice,
    largest_batch: usize,
    capacity: usize,
    /// The measure of each slot.
    measures: Vec<Measure>,
    needs: Needs,
}

impl Lifo {
    pub fn new(
        arrivals: Arc<dyn Arrivals>,
        service: Arc<dyn Sample>,
        rule: Rule,
        batch_sizes: Vec<usize>,
        batch_probabilities: &[f64],
        capacity: Option<usize>,
    ) -> Result<Self> {
        Error::unless(batch_sizes.iter().min() >= Some(&1), "a batch needs a size of 1 or more")?;
        Error::unless(batch_sizes.len() == batch_probabilities.len(), "each batch size needs a probability")?;
        Error::unless(capacity != Some(0), "the capacity must be 1 or more")?;
        let (batch_choice, capacity) = (Choice::new(batch_probabilities), capacity.unwrap_or(usize::MAX));
        let largest_batch = batch_sizes.iter().copied().max().unwrap_or(1);
        Ok(Self {
            arrivals,
            service,
            rule,
            batch_sizes,
            batch_choice,
            largest_batch,
            capacity,
            measures: Vec::new(),
            needs: Needs::default(),
        })
    }

    pub fn simulator(mut self, statistics: Vec<Statistic>, limit: u64) -> Result<Simulator> {
        self.measures = statistics.iter().map(Measure::of).collect::<Result<_>>()?;
        let twice = |measure| self.measures.iter().filter(|&&each| each == measure).count() > 1;
        Error::unless(!twice(Measure::SojournTime) && !twice(Measure::BusyPeriod), "a measure is listed twice")?;
        self.needs = Measure::needs(&self.measures);
        Ok(Simulator::new(Box::new(self), statistics, limit))
    }

    /// The epochs of the arrivals, with one for each customer of a batch.
    fn customer_epochs(&self, streams: &mut Streams) -> VariateBuffer<'_, Epoch> {
        let (mut epochs, mut batches) = (self.arrivals.epochs(streams.take()), self.batches(streams));
        if self.largest_batch == 1 {
            return epochs;
        }
        let mut mates = 0;
        VariateBuffer::new(move |out: &mut [Epoch]| {
            out.fill(Epoch::BATCH_MATE);
            let mut place = mates;
            while place < out.len() {
                out[place] = epochs.next();
                place += if out[place].arrives { self.batch_sizes[batches.next() as usize] } else { 1 };
            }
            mates = place - out.len();
        })
    }

    /// Indices into `batch_sizes`.
    fn batches(&self, streams: &mut Streams) -> VariateBuffer<'_, u32> {
        VariateBuffer::choices(&self.batch_choice, streams.take())
    }

    fn services(&self, streams: &mut Streams) -> VariateBuffer<'_> {
        VariateBuffer::of(&*self.service, streams.take())
    }

    /// Whether every arrival is one customer, who is admitted.
    fn is_simple(&self) -> bool {
        self.largest_batch == 1 && !self.is_bounded()
    }

    /// The capacity, for depths that fit 32 bits.
    fn narrow_capacity(&self) -> u32 {
        u32::try_from(self.capacity).unwrap_or(u32::MAX)
    }

    fn is_bounded(&self) -> bool {
        self.capacity < usize::MAX
    }
}

impl Model for Lifo {
    fn start<'a>(&'a self, streams: Streams, workspace: &'a mut Workspace) -> Box<dyn Queue + 'a> {
        with_rule!(self.rule, rule => Box::new(LifoQueue::new(self, rule, streams, &mut workspace.lifo)))
    }
}

/// It is 0 for NaN.
#[inline(always)]
fn positive_part(time: f64) -> f64 {
    if time > 0.0 { time } else { 0.0 }
}
