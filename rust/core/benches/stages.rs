//! Times each stage of a simulation: `cargo bench -p lifoq-core`. An argument keeps the rows whose names contain it.

use lifoq_core::markov::Process;
use lifoq_core::random::Stream;
use lifoq_core::simulation::arrivals::{Arrivals, Markovian, Poisson};
use lifoq_core::simulation::conserving::{Conserving, Discipline, Order};
use lifoq_core::simulation::lifo::Lifo;
use lifoq_core::simulation::tally::{Recorder, Statistic};
use lifoq_core::simulation::{Run, Simulator, complete};
use lifoq_core::{Rule, law};
use nalgebra::DMatrix;
use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

const VALUES: usize = 3072;
const CUSTOMERS: u64 = 4_000_000;
const DEFAULT_MEASURES: &str = "sojourn_time number_in_system workload visits dilated_service wasted_service \
    busy_period busy_period_customers max_queue_length";

/// Prints the least time for each of the items that `work` says it did.
fn time(name: &str, mut work: impl FnMut() -> usize) {
    if std::env::args().skip(1).any(|wanted| wanted != "--bench" && !name.contains(&wanted)) {
        return;
    }
    let (start, mut least) = (Instant::now(), f64::INFINITY);
    while start.elapsed() < Duration::from_millis(500) {
        let round = Instant::now();
        let items = black_box(work());
        least = least.min(round.elapsed().as_secs_f64() / items as f64);
    }
    println!("{name:<55}{:6.2} ns", 1e9 * least);
}

fn statistics(labels: &str) -> Vec<Statistic> {
    labels.split_whitespace().map(|label| Statistic { label: label.to_owned(), points: Vec::new() }).collect()
}

fn simulate(simulator: &Simulator, customers: u64) -> usize {
    let mut run = Run::new(1);
    run.set_target(customers);
    complete(&mut [(simulator, &mut run)], 1, &mut |_| true).unwrap();
    run.customers() as usize
}

fn variates() {
    let (mut stream, mut values) = (Stream::new(1, 0), vec![0.0; VALUES]);
    let laws: [(_, &[f64]); 4] =
        [("uniform", &[0.0, 1.0]), ("exponential", &[1.0]), ("gamma", &[2.5, 1.0]), ("lognormal", &[0.0, 1.0])];
    for (family, parameters) in laws {
        let law = law::named(family, parameters).unwrap();
        time(&format!("variates: {family}"), || {
            law.sample(&mut stream, &mut values);
            VALUES
        });
    }
}

fn tallies() {
    let mut times = vec![0.0; VALUES];
    Stream::new(1, 0).exponential(&mut times);
    let numbers: Vec<u32> = times.iter().map(|time| 1 + *time as u32).collect();
    let statistics = statistics("times numbers");
    let mut recorder = Recorder::new(&statistics);
    time("tallies: times", || {
        recorder.times(0, &times);
        VALUES
    });
    time("tallies: whole numbers", || {
        recorder.numbers(1, &numbers);
        VALUES
    });
}

/// With no measures, a run is the event loop and its variates.
fn queues() {
    let service = law::named("exponential", &[1.0]).unwrap();
    let lifo = |arrivals: Arc<dyn Arrivals>, rule, sizes: &[usize], capacity| {
        let rule = Rule::named(rule, &[]).unwrap();
        Lifo::new(arrivals, service.clone(), rule, sizes.to_vec(), &vec![1.0; sizes.len()], capacity).unwrap()
    };
    let poisson = |rate| Arc::new(Poisson { rate });
    let bursts = Process::new(
        DMatrix::from_row_slice(2, 2, &[0.0, 0.01, 0.04, 0.0]),
        DMatrix::from_row_slice(2, 2, &[0.15, 0.0, 0.0, 0.6]),
    )
    .unwrap();
    for (name, model, customers) in [
        ("restart", lifo(poisson(0.3), "restart", &[1], None), CUSTOMERS),
        ("load 0.95", lifo(poisson(0.95), "resume", &[1], None), CUSTOMERS),
        ("load 0.999", lifo(poisson(0.999), "resume", &[1], None), CUSTOMERS),
        ("batches", lifo(poisson(0.15), "restart", &[1, 3], None), CUSTOMERS),
        ("capacity", lifo(poisson(0.9), "resume", &[1], Some(8)), CUSTOMERS),
        ("markovian", lifo(Arc::new(Markovian::new(&bursts, 0).unwrap()), "restart", &[1], None), CUSTOMERS),
        ("short run", lifo(poisson(0.3), "restart", &[1], None), 1000),
    ] {
        for (measures, labels) in [("no", ""), ("one", "sojourn_time"), ("the default", DEFAULT_MEASURES)] {
            let simulator = model.clone().simulator(statistics(labels), 1 << 24).unwrap();
            time(&format!("{name}, {measures} measure(s)"), || simulate(&simulator, customers));
        }
    }
    let discipline = Discipline::RelativePriority(vec![0.4, 0.6], Order::Fifo);
    let model = Conserving::new(&[0.2, 0.4], vec![service.clone(), service.clone()], discipline).unwrap();
    let simulator = model.simulator(statistics("waiting_time[0] waiting_time[1]"), 1 << 24).unwrap();
    time("relative priority", || simulate(&simulator, CUSTOMERS));
}

fn main() {
    variates();
    tallies();
    queues();
}
