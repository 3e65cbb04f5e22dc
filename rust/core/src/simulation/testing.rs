//! What the tests of the simulators share.

use super::arrivals::Poisson;
use super::lifo::Lifo;
use super::tally::Statistic;
use super::{Run, Simulator, complete};
use crate::Rule;
use crate::random::{Sample, Stream};
use std::sync::Arc;

/// The exponential law of mean 1.
pub struct Exponential;

impl Sample for Exponential {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.exponential(out);
    }
}

pub fn statistic(label: &str) -> Vec<Statistic> {
    vec![Statistic { label: label.to_owned(), points: vec![1.0] }]
}

/// Single Poisson arrivals with exponential service of mean 1.
pub fn markov_queue(rate: f64, rule: &str, capacity: Option<usize>) -> Lifo {
    let rule = Rule::named(rule, &[]).unwrap();
    Lifo::new(Arc::new(Poisson { rate }), Arc::new(Exponential), rule, vec![1], &[1.0], capacity).unwrap()
}

pub fn run(simulator: &Simulator, customers: u64, threads: usize) -> Run {
    let mut run = Run::new(1);
    run.set_target(customers);
    complete(&mut [(simulator, &mut run)], threads, &mut |_| true).unwrap();
    run
}

/// The mean of the first statistic, which is one of times.
pub fn mean(run: &Run) -> f64 {
    let moments = run.groups().iter().map(|group| &group.tallies[0].moments);
    let (sum, count) = moments.fold((0.0, 0.0), |(sum, count), m| (sum + m.mean * m.count, count + m.count));
    sum / count
}
