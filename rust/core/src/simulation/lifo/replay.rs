//! Serves given customers, whatever the process that they came from.

use super::super::Streams;
use super::super::variates::VariateBuffer;
use super::Lifo;
use crate::random::{Sample, Stream};
use crate::rule::{Preemption, with_rule};
use crate::{Error, Result, Rule};

/// What happened to each customer. A lost one has no visits, and NaN for its departure and sojourn.
#[derive(Debug, Default)]
pub struct Records {
    pub departure_times: Vec<f64>,
    pub sojourn_times: Vec<f64>,
    pub visits: Vec<i64>,
    pub wasted_service: Vec<f64>,
    pub longest_queue: usize,
}

/// One unbroken stretch of service.
#[derive(Debug, Clone, Copy)]
pub(super) struct Visit {
    pub customer: usize,
    pub start: f64,
    pub end: f64,
    /// The number present.
    pub depth: usize,
    /// The workload at the start and at the end.
    pub workload: [f64; 2],
    pub preempted: bool,
    /// How much of it must be done again.
    pub lost: f64,
}

struct Frame {
    customer: usize,
    work: f64,
    /// The work of all who are beneath it.
    beneath: f64,
}

/// Customers in order of arrival.
pub(super) struct Customers<'a> {
    pub arrival_times: &'a [f64],
    pub service_times: &'a [f64],
}

/// The server between two instants at which it admits customers. Times count from the first of
/// them, so that a clock in epoch seconds costs short services no precision.
struct Server<'a, F> {
    arrival_times: &'a [f64],
    stack: Vec<Frame>,
    origin: f64,
    /// When the visit in progress began.
    start: f64,
    /// When the busy period began, on the caller's clock.
    busy_since: f64,
    /// The relative error of a given time: none if all are whole numbers.
    rounding: f64,
    records: Records,
    observe: F,
}

impl<F: FnMut(Visit)> Server<'_, F> {
    /// How far apart two times near `now` may be through rounding alone, and so be one instant.
    /// Without it, a service of 0.2 from time 0.1 would be preempted at 0.3.
    fn slack(&self, now: f64) -> f64 {
        (self.rounding * (now.abs() + 4.0 * (now - self.busy_since))).max(0.0)
    }

    /// Lets all depart who finish by `now`.
    fn serve_until(&mut self, now: f64) {
        let available = (now - self.origin) + self.slack(now);
        while let Some(&Frame { customer, work, .. }) =
            self.stack.last().filter(|top| self.start + top.work <= available)
        {
            let end = self.start + work;
            let departure = (self.origin + end).min(now);
            self.end_visit(work, departure, None);
            self.records.departure_times[customer] = departure;
            self.records.sojourn_times[customer] = (self.origin - self.arrival_times[customer]) + end;
            self.stack.pop();
            self.start = end;
        }
    }

    fn preempt(&mut self, now: f64, rule: impl Preemption, draw: impl FnOnce() -> f64) {
        let (served, top) = ((now - self.origin) - self.start, self.stack.len() - 1);
        // A visit that lasted no time is no preemption.
        if self.start == 0.0 || served > self.slack(now) {
            let kept = rule.kept(served, self.slack(now));
            let lost = (served - kept).max(0.0);
            self.end_visit(served, now, Some(lost));
            let frame = &mut self.stack[top];
            frame.work = rule.work_on_return(frame.work, kept, draw);
            self.records.wasted_service[frame.customer] += lost;
        }
    }

    /// A visit that is preempted has a `lost` part.
    fn end_visit(&mut self, served: f64, end: f64, lost: Option<f64>) {
        let depth = self.stack.len();
        let Frame { customer, work, beneath } = self.stack[depth - 1];
        self.records.visits[customer] += 1;
        let (start, workload) = ((self.origin + self.start).min(end), [beneath + work, beneath + (work - served)]);
        (self.observe)(Visit {
            customer,
            start,
            end,
            depth,
            workload,
            preempted: lost.is_some(),
            lost: lost.unwrap_or(0.0),
        });
    }
}

impl Customers<'_> {
    /// Serves them all, and shows each visit to `observe`.
    pub fn serve(&self, rule: Rule, capacity: usize, redraws: VariateBuffer, observe: impl FnMut(Visit)) -> Records {
        with_rule!(rule, rule => self.serve_under(rule, capacity, redraws, observe))
    }

    fn serve_under(
        &self,
        rule: impl Preemption,
        capacity: usize,
        mut redraws: VariateBuffer,
        observe: impl FnMut(Visit),
    ) -> Records {
        let count = self.arrival_times.len();
        let records = Records {
            departure_times: vec![f64::NAN; count],
            sojourn_times: vec![f64::NAN; count],
            visits: vec![0; count],
            wasted_service: vec![0.0; count],
            longest_queue: 0,
        };
        let whole = self.arrival_times.iter().chain(self.service_times).all(|&time| time as i64 as f64 == time);
        let (arrival_times, stack) = (self.arrival_times, Vec::new());
        let mut server = Server {
            arrival_times,
            stack,
            origin: 0.0,
            start: 0.0,
            busy_since: 0.0,
            rounding: if whole { 0.0 } else { f64::EPSILON },
            records,
            observe,
        };
        let mut first = 0;
        for batch in arrival_times.chunk_by(|a, b| a == b) {
            let now = batch[0];
            server.serve_until(now);
            let admitted = batch.len().min(capacity - server.stack.len());
            if admitted > 0 {
                if server.stack.is_empty() {
                    server.busy_since = now;
                } else {
                    server.preempt(now, rule, || redraws.next());
                }
                (server.origin, server.start) = (now, 0.0);
            }
            for customer in first..first + admitted {
                let beneath = server.stack.last().map_or(0.0, |top| top.beneath + top.work);
                let overhead = rule.overhead(self.service_times[customer]);
                server.records.wasted_service[customer] = overhead;
                server.stack.push(Frame { customer, work: self.service_times[customer] + overhead, beneath });
            }
            server.records.longest_queue = server.records.longest_queue.max(server.stack.len());
            first += batch.len();
        }
        server.serve_until(f64::INFINITY);
        server.records
    }
}

/// Draws from given durations, each as likely as any other.
struct Observed<'a>(&'a [f64]);

impl Sample for Observed<'_> {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.uniform(out);
        out.iter_mut().for_each(|value| *value = self.0[(*value * self.0.len() as f64) as usize]);
    }
}

/// Serves customers who are in order of arrival. New service times are drawn from the given ones.
pub fn replay(
    arrival_times: &[f64],
    service_times: &[f64],
    rule: Rule,
    capacity: Option<usize>,
    seed: u64,
) -> Result<Records> {
    Error::unless(arrival_times.len() == service_times.len(), "each arrival needs one service time")?;
    Error::unless(arrival_times.is_sorted(), "the arrival times must be in order")?;
    let observed = Observed(service_times);
    let redraws = VariateBuffer::of(&observed, Stream::new(seed, 0));
    Ok(Customers { arrival_times, service_times }.serve(rule, capacity.unwrap_or(usize::MAX), redraws, |_| ()))
}

impl Lifo {
    /// The arrival and service times of the first `customers`, as far as they come by `until`, and
    /// a buffer of further service times.
    pub(super) fn draw(&self, customers: usize, until: f64, seed: u64) -> (Vec<f64>, Vec<f64>, VariateBuffer<'_>) {
        let mut streams = Streams::new(seed, 0);
        let mut gaps = self.arrivals.gaps(streams.take());
        let mut services = VariateBuffer::of(&*self.service, streams.take());
        let mut batches = VariateBuffer::choices(&self.batch_choice, streams.take());
        let (mut arrival_times, mut now) = (Vec::new(), gaps.next());
        while arrival_times.len() < customers && now <= until {
            let size = self.batch_sizes[batches.next() as usize];
            arrival_times.resize(customers.min(arrival_times.len() + size), now);
            // A gap too short for the clock must not join two batches into one.
            now = (now + gaps.next()).max(now.next_up());
        }
        let service_times = arrival_times.iter().map(|_| services.next()).collect();
        (arrival_times, service_times, VariateBuffer::of(&*self.service, streams.take()))
    }

    /// The arrival times, service times and records of `customers` who come to an empty queue.
    pub fn records(&self, customers: usize, seed: u64) -> (Vec<f64>, Vec<f64>, Records) {
        let (arrival_times, service_times, redraws) = self.draw(customers, f64::INFINITY, seed);
        let customers = Customers { arrival_times: &arrival_times, service_times: &service_times };
        let records = customers.serve(self.rule, self.capacity, redraws, |_| ());
        (arrival_times, service_times, records)
    }
}
