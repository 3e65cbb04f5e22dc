//! What the tests of the simulators share.

use super::tally::{Measure, Series};
use super::{Model, Run, Simulator, complete};
use crate::random::{Sample, Stream};

/// The exponential law of mean 1.
pub struct Exponential;

impl Sample for Exponential {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.exponential(out);
    }
}

pub fn simulator(model: impl Model + 'static, measures: &[Measure]) -> Simulator {
    let series = measures.iter().map(|&measure| Series { measure, points: vec![1.0] });
    Simulator::new(Box::new(model), series.collect(), 1 << 20)
}

pub fn run(simulator: &Simulator, customers: u64, threads: usize) -> Run {
    let mut run = Run::new(1);
    run.aim(customers);
    complete(&mut [(simulator, &mut run)], threads, &mut |_| true).unwrap();
    run
}

/// The mean of the first series, which is one of times.
pub fn mean(run: &Run) -> f64 {
    let moments = run.groups().iter().map(|group| &group.tallies[0].moments);
    let (sum, count) = moments.fold((0.0, 0.0), |(sum, count), m| (sum + m.mean * m.count, count + m.count));
    sum / count
}
