//! The preemptive LIFO queue.
//!
//! It is simulated a block at a time: the [`event_loop`] logs the events, and [`measures`] then tallies
//! the log. Given arrivals are served by [`replay`].

mod event_log;
mod event_loop;
mod measures;
mod path;
mod replay;

pub use path::Path;
pub use replay::{Records, replay};

use super::arrivals::Arrivals;
use super::tally::{Recorder, Statistic};
use super::{Model, Queue, Simulator, Streams};
use crate::random::{Choice, Sample};
use crate::rule::{Preemption, with_rule};
use crate::{Error, Result, Rule};
use event_loop::EventLoop;
use measures::{LogReader, Measure};
use std::sync::Arc;

/// Batches at a server that turns to the newest customer.
#[derive(Clone)]
pub struct Lifo {
    arrivals: Arc<dyn Arrivals>,
    service: Arc<dyn Sample>,
    rule: Rule,
    batch_sizes: Vec<usize>,
    batch_choice: Choice,
    capacity: usize,
    /// The measure of each slot.
    measures: Vec<Measure>,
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
        Ok(Self { arrivals, service, rule, batch_sizes, batch_choice, capacity, measures: Vec::new() })
    }

    pub fn simulator(mut self, statistics: Vec<Statistic>, limit: u64) -> Result<Simulator> {
        self.measures = statistics.iter().map(Measure::of).collect::<Result<_>>()?;
        Ok(Simulator::new(Box::new(self), statistics, limit))
    }
}

impl Model for Lifo {
    fn start(&self, streams: Streams) -> Box<dyn Queue + '_> {
        let (measures, reader) = (&self.measures[..], LogReader::default());
        with_rule!(self.rule, rule => Box::new(Stack { events: EventLoop::new(self, rule, streams), measures, reader }))
    }
}

struct Stack<'a, R> {
    events: EventLoop<'a, R>,
    measures: &'a [Measure],
    reader: LogReader,
}

impl<R: Preemption> Queue for Stack<'_, R> {
    fn advance(&mut self, wanted: u64, recorder: &mut Recorder) {
        let log = self.events.advance(wanted, recorder.counts());
        self.reader.tally(log, self.measures, recorder);
    }

    fn present(&self) -> usize {
        self.events.present()
    }

    fn at_regeneration(&self) -> bool {
        self.events.at_regeneration()
    }

    fn close(&mut self) {
        self.events.close();
    }
}
