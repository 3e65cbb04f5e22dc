//! Serves given customers, whatever the process that they came from.

use super::super::variates::VariateBuffer;
use super::super::{Streams, reserve};
use super::{Lifo, positive_part};
use crate::numerics::vector::simd_dispatch;
use crate::random::{Sample, Stream};
use crate::rule::{Preemption, with_rule};
use crate::{Error, Result, Rule};

/// The number of customers between two looks at `interrupted`.
const BLOCK: usize = 1024;

/// Where to write what happened to each customer. A lost one has no visits, and NaN for its departure and sojourn.
pub struct Records<'a> {
    pub departure_times: &'a mut [f64],
    pub sojourn_times: &'a mut [f64],
    pub visits: &'a mut [i64],
    pub wasted_service: &'a mut [f64],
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

/// Is told what happens to the customers.
pub(super) trait Observer {
    #[inline(always)]
    fn visit(&mut self, _: Visit) {}

    #[inline(always)]
    fn leave(&mut self, _customer: usize, _departure: f64, _sojourn: f64, _visits: i64, _wasted: f64) {}
}

impl Observer for Records<'_> {
    #[inline(always)]
    fn leave(&mut self, customer: usize, departure: f64, sojourn: f64, visits: i64, wasted: f64) {
        (self.departure_times[customer], self.sojourn_times[customer]) = (departure, sojourn);
        (self.visits[customer], self.wasted_service[customer]) = (visits, wasted);
    }
}

#[derive(Clone, Copy, Default)]
struct Frame {
    customer: usize,
    arrival: f64,
    work: f64,
    /// The work of all who are beneath it.
    beneath: f64,
    visits: i64,
    wasted: f64,
}

/// Customers in order of arrival.
pub(super) struct Customers<'a> {
    pub arrival_times: &'a [f64],
    pub service_times: &'a [f64],
}

/// The server between two instants at which it admits customers. Times count from the first of
/// them, so that a clock in epoch seconds costs short services no precision.
#[derive(Clone, Copy)]
struct Server {
    depth: usize,
    origin: f64,
    /// When the visit in progress began.
    start: f64,
    /// When the busy period began, on the caller's clock.
    busy_since: f64,
    /// The relative error of a given time: none if all are whole numbers.
    rounding: f64,
}

impl Server {
    /// How far apart two times near `now` may be through rounding alone, and so be one instant.
    /// Without it, a service of 0.2 from time 0.1 would be preempted at 0.3.
    #[inline(always)]
    fn slack(&self, now: f64) -> f64 {
        positive_part(self.rounding * (now.abs() + 4.0 * (now - self.busy_since)))
    }

    /// Lets all depart who finish by `now`.
    #[inline(always)]
    fn serve_until(&mut self, stack: &[Frame], now: f64, observer: &mut impl Observer) {
        let available = (now - self.origin) + self.slack(now);
        while let Some(top) = stack[..self.depth].last().filter(|top| self.start + top.work <= available) {
            let end = self.start + top.work;
            let departure = if self.origin + end < now { self.origin + end } else { now };
            observer.visit(self.visit(top, top.work, departure, None));
            observer.leave(top.customer, departure, (self.origin - top.arrival) + end, top.visits, top.wasted);
            (self.depth, self.start) = (self.depth - 1, end);
        }
    }

    #[inline(always)]
    fn preempt(
        &self,
        top: &mut Frame,
        now: f64,
        rule: impl Preemption,
        redraws: &mut VariateBuffer,
        observer: &mut impl Observer,
    ) {
        let served = (now - self.origin) - self.start;
        // A visit that lasted no time is no preemption.
        if (served > self.slack(now)) | (self.start == 0.0) {
            let kept = rule.kept(served, self.slack(now));
            let lost = positive_part(served - kept);
            observer.visit(self.visit(top, served, now, Some(lost)));
            top.work = rule.work_on_return(top.work, kept, || redraws.next());
            (top.visits, top.wasted) = (top.visits + 1, top.wasted + lost);
        }
    }

    /// A visit that is preempted has a `lost` part.
    #[inline(always)]
    fn visit(&self, &Frame { customer, work, beneath, .. }: &Frame, served: f64, end: f64, lost: Option<f64>) -> Visit {
        let (start, workload) = ((self.origin + self.start).min(end), [beneath + work, beneath + (work - served)]);
        Visit {
            customer,
            start,
            end,
            depth: self.depth,
            workload,
            preempted: lost.is_some(),
            lost: lost.unwrap_or(0.0),
        }
    }
}

impl Customers<'_> {
    /// Serves them all, and returns the most that were present at once.
    pub fn serve(
        &self,
        rule: Rule,
        capacity: usize,
        mut redraws: VariateBuffer,
        observer: &mut impl Observer,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<usize> {
        with_rule!(rule, rule => simd_dispatch(
            #[inline(always)]
            || self.serve_under(rule, capacity, &mut redraws, observer, interrupted)
        ))
    }

    #[inline(always)]
    fn serve_under(
        &self,
        rule: impl Preemption,
        capacity: usize,
        redraws: &mut VariateBuffer,
        observer: &mut impl Observer,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<usize> {
        let whole = self.arrival_times.iter().chain(self.service_times).all(|&time| time as i64 as f64 == time);
        let rounding = if whole { 0.0 } else { f64::EPSILON };
        let mut server = Server { depth: 0, origin: 0.0, start: 0.0, busy_since: 0.0, rounding };
        let (mut stack, mut longest, mut last_arrival) = (Vec::new(), 0, f64::NEG_INFINITY);
        let blocks = self.arrival_times.chunks(BLOCK).zip(self.service_times.chunks(BLOCK));
        for (first, (arrival_times, service_times)) in (0..).step_by(BLOCK).zip(blocks) {
            if interrupted() {
                return Err(Error::Interrupted);
            }
            if stack.len() < server.depth + arrival_times.len() {
                reserve(&mut stack, BLOCK)?;
                stack.resize(server.depth + arrival_times.len(), Frame::default());
            }
            let stack = &mut stack[..];
            for (customer, (&now, &service)) in (first..).zip(arrival_times.iter().zip(service_times)) {
                // Those who arrive at one instant are all stacked before service goes on.
                if std::mem::replace(&mut last_arrival, now) < now {
                    server.serve_until(stack, now, observer);
                    if server.depth < capacity {
                        match stack[..server.depth].last_mut() {
                            Some(top) => server.preempt(top, now, rule, redraws, observer),
                            None => server.busy_since = now,
                        }
                        (server.origin, server.start) = (now, 0.0);
                    }
                }
                if server.depth < capacity {
                    let beneath = stack[..server.depth].last().map_or(0.0, |top| top.beneath + top.work);
                    let wasted = rule.overhead(service);
                    stack[server.depth] =
                        Frame { customer, arrival: now, work: service + wasted, beneath, visits: 1, wasted };
                    server.depth += 1;
                    longest = longest.max(server.depth);
                } else {
                    observer.leave(customer, f64::NAN, f64::NAN, 0, 0.0);
                }
            }
        }
        server.serve_until(&stack, f64::INFINITY, observer);
        // Only times that overflowed leave anybody here.
        for top in &stack[..server.depth] {
            observer.leave(top.customer, f64::INFINITY, f64::INFINITY, top.visits, top.wasted);
        }
        Ok(longest)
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

impl Records<'_> {
    fn check_length(&self, arrival_times: &[f64], service_times: &[f64]) -> Result<()> {
        let lengths =
            [self.departure_times.len(), self.sojourn_times.len(), self.visits.len(), self.wasted_service.len()];
        Error::unless(lengths == [arrival_times.len(); 4], "each arrival needs one record")?;
        Error::unless(service_times.len() == arrival_times.len(), "each arrival needs one service time")
    }
}

/// Serves customers who are in order of arrival, and returns the longest queue. New service times are drawn from the
/// given ones.
pub fn replay(
    arrival_times: &[f64],
    service_times: &[f64],
    rule: Rule,
    capacity: Option<usize>,
    seed: u64,
    mut records: Records,
    interrupted: &dyn Fn() -> bool,
) -> Result<usize> {
    records.check_length(arrival_times, service_times)?;
    Error::unless(arrival_times.is_sorted(), "the arrival times must be in order")?;
    let observed = Observed(service_times);
    let (redraws, capacity) = (VariateBuffer::of(&observed, Stream::new(seed, 0)), capacity.unwrap_or(usize::MAX));
    Customers { arrival_times, service_times }.serve(rule, capacity, redraws, &mut records, interrupted)
}

impl Lifo {
    /// The arrival time and the service time of each customer from time 0 on, and a buffer of further service times.
    pub(super) fn draw(&self, seed: u64) -> (impl FnMut() -> (f64, f64), VariateBuffer<'_>) {
        let mut streams = Streams::new(seed, 0);
        let mut gaps = self.arrivals.gaps(streams.take());
        let (mut services, mut batches) = (self.services(&mut streams), self.batches(&mut streams));
        let (mut now, mut left_of_batch) = (0.0_f64, 0);
        let customer = move || {
            if left_of_batch == 0 {
                // A gap too short for the clock must not join two batches into one.
                now = (now + gaps.next()).max(now.next_up());
                left_of_batch = self.batch_sizes[batches.next() as usize];
            }
            left_of_batch -= 1;
            (now, services.next())
        };
        (customer, self.services(&mut streams))
    }

    /// Fills in the times and the records of customers who come to an empty queue, and returns the longest queue.
    pub fn records(
        &self,
        seed: u64,
        arrival_times: &mut [f64],
        service_times: &mut [f64],
        mut records: Records,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<usize> {
        records.check_length(arrival_times, service_times)?;
        let (mut customer, redraws) = self.draw(seed);
        for (arrival_times, service_times) in arrival_times.chunks_mut(BLOCK).zip(service_times.chunks_mut(BLOCK)) {
            if interrupted() {
                return Err(Error::Interrupted);
            }
            arrival_times
                .iter_mut()
                .zip(service_times)
                .for_each(|(arrival, service)| (*arrival, *service) = customer());
        }
        Customers { arrival_times, service_times }.serve(self.rule, self.capacity, redraws, &mut records, interrupted)
    }
}
