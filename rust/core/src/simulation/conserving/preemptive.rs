//! Disciplines that may interrupt a service, and lose none of it. They have one class.

use super::{Customer, Reserved, Server};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A time that is not negative, held as its bits, which put times in order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Time(u64);

impl Time {
    fn new(time: f64) -> Self {
        Self(time.abs().to_bits())
    }

    fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// Processor sharing: all who are present are served at the same rate.
#[derive(Default)]
pub(super) struct Sharing {
    /// The service, and the wait, of a customer who had been present for the whole busy period.
    attained: f64,
    delay: f64,
    /// For each customer, `attained` at its departure, `delay` at its arrival, and its service.
    customers: BinaryHeap<Reverse<(Time, Time, Time)>>,
}

impl Server for Sharing {
    fn admit(&mut self, customer: Customer) {
        if self.customers.is_empty() {
            (self.attained, self.delay) = (0.0, 0.0);
        }
        let times = [self.attained + customer.service, self.delay, customer.service];
        self.customers.push(Reverse(times.map(Time::new).into()));
    }

    fn serve(&mut self, now: f64, until: f64, mut waited: impl FnMut(usize, f64, f64)) {
        let mut available = until - now;
        while let Some(&Reverse((finish, delay_before, service))) = self.customers.peek() {
            let (sharers, needed) = (self.customers.len() as f64, (finish.get() - self.attained).max(0.0));
            let each = needed.min(available / sharers);
            self.attained += each;
            self.delay += each * (sharers - 1.0);
            if each < needed {
                break;
            }
            available = (available - each * sharers).max(0.0);
            waited(0, self.delay - delay_before.get(), service.get());
            self.customers.pop();
        }
    }

    fn present(&self) -> usize {
        self.customers.len()
    }

    fn reserve(&mut self, customers: usize) -> Reserved {
        self.customers.try_reserve(customers)
    }
}

/// Preemptive LIFO.
#[derive(Default)]
pub(super) struct NewestFirst {
    stack: Vec<Stacked>,
}

struct Stacked {
    service: f64,
    remaining: f64,
    wait: f64,
}

impl Server for NewestFirst {
    fn admit(&mut self, Customer { service, .. }: Customer) {
        self.stack.push(Stacked { service, remaining: service, wait: 0.0 });
    }

    fn serve(&mut self, now: f64, until: f64, mut waited: impl FnMut(usize, f64, f64)) {
        let mut available = until - now;
        while let Some(done) = self.stack.pop_if(|top| top.remaining <= available) {
            available -= done.remaining;
            waited(0, done.wait, done.service);
            if let Some(beneath) = self.stack.last_mut() {
                beneath.wait += done.wait + done.service;
            }
        }
        if let Some(top) = self.stack.last_mut() {
            top.remaining -= available;
        }
    }

    fn present(&self) -> usize {
        self.stack.len()
    }

    fn reserve(&mut self, customers: usize) -> Reserved {
        self.stack.try_reserve(customers)
    }
}

/// Longest remaining processing time first. Those tied for the longest share the server.
#[derive(Default)]
pub(super) struct LongestFirst {
    /// Each remaining time, and how many customers have it.
    levels: BinaryHeap<(Time, usize)>,
    customers: Vec<Customer>,
}

impl Server for LongestFirst {
    fn admit(&mut self, customer: Customer) {
        self.levels.push((Time::new(customer.service), 1));
        self.customers.push(customer);
    }

    fn serve(&mut self, mut now: f64, until: f64, mut waited: impl FnMut(usize, f64, f64)) {
        let mut tied = 0;
        while let Some((level, count)) = self.levels.pop() {
            tied += count;
            let next_level = self.levels.peek().map_or(0.0, |(next, _)| next.get());
            let caught_up = now + (level.get() - next_level) * tied as f64;
            if caught_up > until {
                let reached = level.get() - (until - now) / tied as f64;
                return self.levels.push((Time::new(reached.max(next_level)), tied));
            }
            now = caught_up;
        }
        for Customer { arrival, service, .. } in self.customers.drain(..) {
            // A wait within the rounding of the clock is none.
            let wait = now - arrival - service;
            waited(0, if wait > 64.0 * f64::EPSILON * now { wait } else { 0.0 }, service);
        }
    }

    fn present(&self) -> usize {
        self.customers.len()
    }

    fn reserve(&mut self, customers: usize) -> Reserved {
        self.levels.try_reserve(customers).and(self.customers.try_reserve(customers))
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::waits;
    use super::*;

    #[test]
    fn each_discipline_gives_the_waits_of_a_worked_example() {
        let customers = [(0.0, 4.0), (1.0, 2.0), (2.0, 1.0)];
        // Departures at 7, 6 and 5; at 7, 4 and 3; and all at 7.
        assert_eq!(waits(Sharing::default(), &customers), [2.0, 3.0, 3.0]);
        assert_eq!(waits(NewestFirst::default(), &customers), [0.0, 1.0, 3.0]);
        assert_eq!(waits(LongestFirst::default(), &customers), [3.0, 4.0, 4.0]);
    }
}
