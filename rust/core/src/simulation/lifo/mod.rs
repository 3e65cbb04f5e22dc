//! The preemptive LIFO queue.
//!
//! With Poisson arrivals it is simulated a block at a time: a [`walk`] follows the events, and its
//! [`log`] is then tallied. Given arrivals are served by [`replay`].

mod log;
mod path;
mod replay;
mod walk;

pub use path::{Path, sample_path};
pub use replay::{Records, replay};

use super::tally::Recorder;
use super::{Model, Queue, Streams};
use crate::random::{Choice, Sample};
use crate::{Error, Result, Rule};
use log::Reader;
use std::sync::Arc;
use walk::Walk;

/// Poisson batches at a server that turns to the newest customer.
pub struct Lifo {
    arrival_rate: f64,
    service: Arc<dyn Sample>,
    rule: Rule,
    batch_sizes: Vec<usize>,
    batch_choice: Choice,
    capacity: usize,
}

impl Lifo {
    /// `batches` pairs each size with its probability.
    pub fn new(
        arrival_rate: f64,
        service: Arc<dyn Sample>,
        rule: Rule,
        batches: &[(usize, f64)],
        capacity: Option<usize>,
    ) -> Result<Self> {
        let (batch_sizes, probabilities): (Vec<usize>, Vec<f64>) = batches.iter().copied().unzip();
        Error::unless(batch_sizes.iter().min() >= Some(&1), "a batch needs a size of 1 or more")?;
        Error::unless(capacity != Some(0), "the capacity must be 1 or more")?;
        let (batch_choice, capacity) = (Choice::new(&probabilities), capacity.unwrap_or(usize::MAX));
        Ok(Self { arrival_rate, service, rule, batch_sizes, batch_choice, capacity })
    }
}

impl Model for Lifo {
    fn start(&self, streams: Streams) -> Box<dyn Queue + '_> {
        Box::new(Stack { walk: Walk::new(self, streams), reader: Reader::default(), rule: self.rule })
    }
}

struct Stack<'a> {
    walk: Walk<'a>,
    reader: Reader,
    rule: Rule,
}

impl Queue for Stack<'_> {
    fn advance(&mut self, wanted: u64, recorder: &mut Recorder) {
        let log = self.walk.advance(wanted, recorder);
        self.reader.tally(log, self.rule, recorder);
    }

    fn present(&self) -> usize {
        self.walk.present()
    }

    fn close(&mut self) {
        self.walk.close();
    }
}

impl Rule {
    /// The work that a customer needs on its return, when a visit that needed `work` is cut short after `served`.
    #[inline(always)]
    fn work_on_return(self, work: f64, served: f64, draw: impl FnOnce() -> f64) -> f64 {
        match self {
            Rule::Resume => work - served,
            Rule::Resample => draw(),
            Rule::Restart => work,
        }
    }

    /// Whether the service given in a visit that is cut short is lost.
    #[inline(always)]
    fn wastes(self) -> bool {
        self != Rule::Resume
    }
}
