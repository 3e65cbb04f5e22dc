//! The plain reference loop, and the tests of the fast ones against it.

use super::super::arrivals::{Epoch, Markovian};
use super::super::tally::{Group, GroupedHistogram, Recorder, Statistic};
use super::super::testing::markov_queue;
use super::super::{Goal, Queue, Streams};
use super::Lifo;
use super::event_log::EventLog;
use super::measures::{Measure, tally};
use super::queue::{LifoQueue, Memory};
use crate::markov::Process;
use crate::random::Choice;
use crate::rule::{Preemption, Rule, with_rule};
use nalgebra::DMatrix;
use std::sync::Arc;

struct Customer {
    arrival: f64,
    /// The time that its present or next visit needs.
    work: f64,
    served: f64,
    kept: f64,
    wasted: f64,
    visits: u32,
}

/// Whole regeneration cycles, until `wanted` customers have arrived. It uses the same variates as the event loop.
fn simulate(model: &Lifo, rule: impl Preemption, mut streams: Streams, wanted: u64) -> EventLog {
    let (mut epochs, mut batches) = (model.arrivals.epochs(streams.take()), model.batches(&mut streams));
    let (mut services, mut log, mut stack) =
        (model.services(&mut streams), EventLog::default(), Vec::<Customer>::new());
    let (mut now, mut visit_start, mut period_customers, mut period_maximum) = (0.0, 0.0, 0, 0);
    loop {
        let Epoch { gap, arrives, observes, regenerates } = epochs.next();
        now += gap;
        while let Some(done) = stack.pop_if(|top| visit_start + top.work <= now) {
            visit_start += done.work;
            log.sojourn.repeat(1, visit_start - done.arrival);
            log.dilated.repeat(1, done.served + done.work);
            log.wasted.repeat(1, done.wasted);
            log.visits.repeat(1, done.visits);
            if stack.is_empty() {
                log.period_lengths.repeat(1, visit_start - done.arrival);
                log.period_customers.repeat(1, std::mem::take(&mut period_customers));
                log.period_maxima.repeat(1, std::mem::take(&mut period_maximum));
            }
        }
        if stack.is_empty() {
            if regenerates && log.counts.customers >= wanted {
                return log;
            }
            (now, visit_start) = (0.0, 0.0);
            log.counts.regenerations += u64::from(regenerates);
            log.counts.found_idle += u64::from(observes);
        }
        let lasted = now - visit_start;
        log.counts.observations += u64::from(observes);
        if observes && let Some(top) = stack.last() {
            log.present.repeat(1, stack.len() as u32);
            log.workload.repeat(1, stack.iter().map(|customer| customer.work).sum::<f64>() - lasted);
            log.age.repeat(1, top.kept + lasted);
            log.remaining.repeat(1, top.work - lasted);
        }
        let size = if arrives { model.batch_sizes[batches.next() as usize] } else { 0 };
        let admitted = size.min(model.capacity - stack.len());
        log.counts.customers += size as u64;
        log.counts.lost += (size - admitted) as u64;
        if admitted > 0 {
            if let Some(top) = stack.last_mut() {
                let kept = rule.kept(lasted, 0.0);
                top.work = rule.work_on_return(top.work, kept, || services.next());
                (top.served, top.kept) = (top.served + lasted, top.kept + kept);
                (top.wasted, top.visits) = (top.wasted + (lasted - kept), top.visits + 1);
            }
            stack.extend((0..admitted).map(|_| services.next()).map(|service| {
                let wasted = rule.overhead(service);
                Customer { arrival: now, work: service + wasted, served: 0.0, kept: 0.0, wasted, visits: 1 }
            }));
            visit_start = now;
            period_customers += admitted as u32;
            period_maximum = period_maximum.max(stack.len() as u32);
        }
    }
}

const TIMES: [&str; 7] = [
    "sojourn_time",
    "dilated_service",
    "wasted_service",
    "workload",
    "busy_period",
    "in_service.age",
    "in_service.total",
];
const NUMBERS: [&str; 4] = ["visits", "number_in_system", "busy_period_customers", "max_queue_length"];

fn statistics(labels: impl IntoIterator<Item = &'static str>) -> Vec<Statistic> {
    labels.into_iter().map(|label| Statistic { label: label.to_owned(), points: vec![0.5, 3.0] }).collect()
}

/// The counts, and the mean and some tails of every measure, each for one customer.
fn summary(group: Group) -> Vec<f64> {
    let counts = group.counts;
    let mut sums =
        [counts.lost, counts.observations, counts.found_idle, counts.regenerations].map(|n| n as f64).to_vec();
    for tally in &group.tallies[..TIMES.len()] {
        sums.extend([tally.moments.count, tally.moments.count * tally.moments.mean]);
        sums.extend(tally.above.iter().map(|&count| count as f64));
    }
    for slot in TIMES.len()..group.tallies.len() {
        let histogram = GroupedHistogram::new(std::slice::from_ref(&group), slot).unwrap();
        let entries = || histogram.keys.iter().zip(&histogram.counts).map(|(&key, &count)| (f64::from(key), count));
        sums.extend([0.0, 0.5, 1.0].map(|power| entries().map(|(key, count)| key.powf(power) * count).sum::<f64>()));
    }
    sums.iter().map(|sum| sum / counts.customers as f64).collect()
}

/// One group by the reference loop, or by the fast ones if a forest may have `budget` visits.
fn group(model: &Lifo, statistics: &[Statistic], seed: u64, wanted: u64, budget: Option<usize>) -> Group {
    let (mut model, streams, mut recorder) = (model.clone(), Streams::new(seed, 0), Recorder::new(statistics));
    model.measures = statistics.iter().map(|statistic| Measure::of(statistic).unwrap()).collect();
    model.needs = Measure::needs(&model.measures);
    with_rule!(model.rule, rule => if let Some(budget) = budget {
        let mut memory = Memory::default();
        let mut queue = LifoQueue::new(&model, rule, streams, &mut memory);
        queue.forest_budget = queue.forest_budget.min(budget);
        while recorder.counts().customers < wanted || !queue.at_regeneration() {
            queue.advance(Goal { wanted: wanted.saturating_sub(recorder.counts().customers), spare: 0 }, &mut recorder).unwrap();
        }
    } else {
        tally(&simulate(&model, rule, streams, wanted), &model.measures, &mut recorder);
    });
    recorder.finish()
}

/// Each rule with single arrivals and with batches, with and without a capacity.
fn models() -> impl Iterator<Item = Lifo> {
    let shapes = [(0.25, 1, None), (0.08, 4, None), (0.8, 1, Some(3)), (0.3, 4, Some(6)), (0.5, 4, Some(1))];
    let rules: [(_, &[f64]); 4] = [("resume", &[]), ("resample", &[]), ("restart", &[]), ("checkpoint", &[0.7, 0.1])];
    rules.into_iter().flat_map(move |(name, parameters)| {
        let rule = Rule::named(name, parameters).unwrap();
        shapes.map(|(rate, largest_batch, capacity)| {
            let batch_sizes = if largest_batch == 1 { vec![1] } else { vec![1, 2, largest_batch] };
            let batch_choice = Choice::new(&[0.5, 0.2, 0.3][..batch_sizes.len()]);
            // Bounded service, so that restart has light tails too.
            let service = crate::law::named("uniform", &[0.0, 2.0]).unwrap();
            Lifo { service, batch_sizes, batch_choice, largest_batch, rule, ..markov_queue(rate, "resume", capacity) }
        })
    })
}

fn bursty(model: Lifo) -> Lifo {
    let [d0, d1] = [[0.0, 0.02, 0.2, 0.0], [0.04, 0.0, 0.1, 0.5]].map(|rates| DMatrix::from_row_slice(2, 2, &rates));
    Lifo { arrivals: Arc::new(Markovian::new(&Process::new(d0, d1).unwrap(), 1).unwrap()), ..model }
}

#[test]
fn the_event_loop_equals_the_reference() {
    let single = markov_queue(0.001, "resume", None);
    let large_batches = Lifo { batch_sizes: vec![700], largest_batch: 700, ..single };
    let statistics = statistics(TIMES.into_iter().chain(NUMBERS));
    for model in models().chain(models().map(bursty)).chain([markov_queue(0.98, "resume", None), large_batches]) {
        for wanted in [1, 50, 5000] {
            let [fast, plain] = [Some(0), None].map(|budget| summary(group(&model, &statistics, 1, wanted, budget)));
            assert!(fast.iter().zip(&plain).all(|(a, b)| (a - b).abs() <= 1e-9 * b), "{fast:?}\n{plain:?}");
        }
    }
}

/// The forest draws in another order, so the means of many runs are compared. The small budget leaves most of each
/// forest to the event loop.
#[test]
fn the_forest_agrees_with_the_reference() {
    const RUNS: u64 = 24;
    let statistics = statistics(TIMES.into_iter().chain(NUMBERS));
    for (index, model) in (0..).zip(models()) {
        let [plain, forests @ ..] = [(0, None), (1, Some(usize::MAX)), (2, Some(1500))].map(|(side, budget)| {
            let seeds = (0..RUNS).map(|run| (3 * index + side) * RUNS + run);
            let runs: Vec<_> = seeds.map(|seed| summary(group(&model, &statistics, seed, 12_000, budget))).collect();
            let mean_and_its_variance = |entry: usize| {
                let mean = runs.iter().map(|run| run[entry]).sum::<f64>() / RUNS as f64;
                (mean, runs.iter().map(|run| (run[entry] - mean).powi(2)).sum::<f64>() / (RUNS * (RUNS - 1)) as f64)
            };
            Vec::from_iter((0..runs[0].len()).map(mean_and_its_variance))
        });
        for forest in forests {
            for (entry, (a, b)) in forest.iter().zip(&plain).enumerate() {
                assert!((a.0 - b.0).abs() <= 4.5 * (a.1 + b.1).sqrt(), "model {index}, entry {entry}: {a:?}, {b:?}");
            }
        }
    }
}

#[test]
fn a_measure_is_the_same_whatever_else_is_tallied() {
    let all = statistics(TIMES.into_iter().chain(NUMBERS));
    for (model, budget) in
        models().chain(models().map(bursty)).flat_map(|model| [(model.clone(), Some(usize::MAX)), (model, Some(300))])
    {
        let together = group(&model, &all, 1, 3000, budget);
        for (slot, statistic) in all.chunks(1).enumerate() {
            let alone = group(&model, statistic, 1, 3000, budget);
            assert_eq!(alone.counts, together.counts);
            let [alone, together] = [(&alone, 0), (&together, slot)].map(|(group, slot)| {
                let GroupedHistogram { keys, counts } =
                    GroupedHistogram::new(std::slice::from_ref(group), slot).unwrap();
                (keys, counts, group.tallies[slot].moments, &group.tallies[slot].above)
            });
            assert_eq!(alone, together);
        }
    }
}
