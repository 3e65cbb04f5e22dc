//! Disciplines that finish each service once it has begun.

use super::super::supply::Supply;
use super::{Customer, Order, Server};
use std::collections::VecDeque;

/// Those who wait. `luck` supplies uniform variates.
pub(super) trait Line {
    fn join(&mut self, customer: Customer, luck: &mut Supply);

    /// Takes the next customer, if anyone waits.
    fn call(&mut self, luck: &mut Supply) -> Option<Customer>;
}

pub(super) struct OneLine {
    order: Order,
    waiting: VecDeque<Customer>,
}

impl OneLine {
    pub fn new(order: Order) -> Self {
        Self {
            order,
            waiting: VecDeque::new(),
        }
    }
}

impl Line for OneLine {
    #[inline]
    fn join(&mut self, customer: Customer, luck: &mut Supply) {
        match self.order {
            Order::Front(probability) if luck.next() < probability => {
                self.waiting.push_front(customer)
            }
            _ => self.waiting.push_back(customer),
        }
    }

    #[inline]
    fn call(&mut self, luck: &mut Supply) -> Option<Customer> {
        match self.order {
            Order::Random => self
                .waiting
                .swap_remove_back((luck.next() * self.waiting.len() as f64) as usize),
            _ => self.waiting.pop_front(),
        }
    }
}

pub(super) struct Classes<'a> {
    weights: &'a [f64],
    lines: Vec<OneLine>,
}

impl<'a> Classes<'a> {
    pub fn new(weights: &'a [f64], order: Order) -> Self {
        Self {
            weights,
            lines: weights.iter().map(|_| OneLine::new(order)).collect(),
        }
    }

    /// A class, with probability proportional to its weight times its line; `None` if all those are 0.
    #[inline]
    fn draw(&self, uniform: f64, weight: impl Fn(f64) -> f64) -> Option<usize> {
        let claims = self
            .lines
            .iter()
            .zip(self.weights)
            .map(|(line, &w)| weight(w) * line.waiting.len() as i64 as f64);
        let total: f64 = claims.clone().sum();
        let (mut sum, mut class) = (0.0, 0);
        for claim in claims {
            sum += claim;
            class += usize::from(sum <= uniform * total);
        }
        (class < self.lines.len()).then_some(class)
    }
}

impl Line for Classes<'_> {
    #[inline]
    fn join(&mut self, customer: Customer, luck: &mut Supply) {
        self.lines[customer.class].join(customer, luck);
    }

    #[inline]
    fn call(&mut self, luck: &mut Supply) -> Option<Customer> {
        let uniform = luck.next();
        // Classes of weight 0 are served only when no other waits, and then as equals.
        let class = self
            .draw(uniform, |weight| weight)
            .or_else(|| self.draw(uniform, |_| 1.0))?;
        self.lines[class].call(luck)
    }
}

pub(super) struct InTurn<'a, L> {
    line: L,
    luck: Supply<'a>,
    present: usize,
    /// When the service in progress ends.
    free_at: f64,
    /// The class of a customer who went straight into service, until its wait of 0 is reported.
    unreported: Option<usize>,
}

impl<'a, L> InTurn<'a, L> {
    pub fn new(line: L, luck: Supply<'a>) -> Self {
        Self {
            line,
            luck,
            present: 0,
            free_at: 0.0,
            unreported: None,
        }
    }
}

impl<L: Line> Server for InTurn<'_, L> {
    #[inline]
    fn admit(&mut self, customer: Customer) {
        if self.present == 0 {
            (self.free_at, self.unreported) = (customer.service, Some(customer.class));
        } else {
            self.line.join(customer, &mut self.luck);
        }
        self.present += 1;
    }

    #[inline]
    fn serve(&mut self, _now: f64, until: f64, mut waited: impl FnMut(usize, f64)) {
        if let Some(class) = self.unreported.take() {
            waited(class, 0.0);
        }
        while self.free_at <= until {
            self.present -= 1;
            if self.present == 0 {
                break;
            }
            if let Some(next) = self.line.call(&mut self.luck) {
                waited(next.class, self.free_at - next.arrival);
                self.free_at += next.service;
            }
        }
    }

    fn present(&self) -> usize {
        self.present
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::waits;
    use super::*;
    use crate::random::Stream;

    #[test]
    fn the_order_of_the_line_decides_who_waits() {
        let server = |order| InTurn::new(OneLine::new(order), Supply::uniform(Stream::new(1, 0)));
        let customers = [(0.0, 4.0), (1.0, 2.0), (2.0, 1.0)];
        assert_eq!(waits(server(Order::Fifo), &customers), [0.0, 3.0, 4.0]);
        assert_eq!(
            waits(server(Order::Front(1.0)), &customers),
            [0.0, 2.0, 4.0]
        );
    }
}
