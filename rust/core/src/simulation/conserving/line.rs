//! Disciplines that finish each service once it has begun.

use super::super::variates::VariateBuffer;
use super::{Customer, Order, Reserved, Server};
use std::collections::VecDeque;

/// Those who wait. `uniforms` supplies uniform variates.
pub(super) trait Line {
    fn join(&mut self, customer: Customer, uniforms: &mut VariateBuffer);

    /// Takes the next customer, if anyone waits.
    fn call(&mut self, uniforms: &mut VariateBuffer) -> Option<Customer>;

    fn reserve(&mut self, customers: usize) -> Reserved;
}

pub(super) struct OneLine {
    order: Order,
    waiting: VecDeque<Customer>,
}

impl OneLine {
    pub fn new(order: Order) -> Self {
        Self { order, waiting: VecDeque::new() }
    }
}

impl Line for OneLine {
    #[inline(always)]
    fn join(&mut self, customer: Customer, uniforms: &mut VariateBuffer) {
        match self.order {
            Order::Front(probability) if uniforms.next() < probability => self.waiting.push_front(customer),
            _ => self.waiting.push_back(customer),
        }
    }

    #[inline(always)]
    fn call(&mut self, uniforms: &mut VariateBuffer) -> Option<Customer> {
        match self.order {
            Order::Random => self.waiting.swap_remove_back((uniforms.next() * self.waiting.len() as f64) as usize),
            _ => self.waiting.pop_front(),
        }
    }

    fn reserve(&mut self, customers: usize) -> Reserved {
        self.waiting.try_reserve(customers)
    }
}

pub(super) struct Classes {
    classes: Vec<Class>,
}

struct Class {
    line: OneLine,
    weight: f64,
    /// The length of the line, ready to be multiplied.
    length: f64,
}

impl Classes {
    pub fn new(weights: &[f64], order: Order) -> Self {
        Self {
            classes: weights.iter().map(|&weight| Class { line: OneLine::new(order), weight, length: 0.0 }).collect(),
        }
    }
}

/// An index, with probability proportional to its claim; `None` if all claims are 0.
#[inline(always)]
fn draw(classes: &[Class], uniform: f64, claim: impl Fn(&Class) -> f64) -> Option<usize> {
    let threshold = uniform * classes.iter().map(&claim).sum::<f64>();
    let (mut sum, mut index) = (0.0, 0);
    for class in classes {
        sum += claim(class);
        index += usize::from(sum <= threshold);
    }
    (index < classes.len()).then_some(index)
}

impl Line for Classes {
    #[inline(always)]
    fn join(&mut self, customer: Customer, uniforms: &mut VariateBuffer) {
        let class = &mut self.classes[customer.class];
        class.line.join(customer, uniforms);
        class.length += 1.0;
    }

    #[inline(always)]
    fn call(&mut self, uniforms: &mut VariateBuffer) -> Option<Customer> {
        let (uniform, weighted) = (uniforms.next(), |class: &Class| class.weight * class.length);
        // With their number known, the loops over two classes are unrolled.
        let index = match &self.classes[..] {
            two @ [_, _] => draw(two, uniform, weighted),
            many => draw(many, uniform, weighted),
        };
        // Classes of weight 0 are served only when no other waits, and then as equals.
        let index = index.or_else(|| draw(&self.classes, uniform, |class| class.length))?;
        let class = &mut self.classes[index];
        class.length -= 1.0;
        class.line.call(uniforms)
    }

    fn reserve(&mut self, customers: usize) -> Reserved {
        self.classes.iter_mut().try_for_each(|class| class.line.reserve(customers))
    }
}

pub(super) struct InTurn<'a, L> {
    line: L,
    pub uniforms: VariateBuffer<'a>,
    present: usize,
    /// When the service in progress ends.
    free_at: f64,
    /// A customer who went straight into service, until its wait of 0 is reported.
    unreported: Option<Customer>,
}

impl<'a, L> InTurn<'a, L> {
    pub fn new(line: L, uniforms: VariateBuffer<'a>) -> Self {
        Self { line, uniforms, present: 0, free_at: 0.0, unreported: None }
    }
}

impl<L: Line> Server for InTurn<'_, L> {
    #[inline(always)]
    fn admit(&mut self, customer: Customer) {
        if self.present == 0 {
            (self.free_at, self.unreported) = (customer.service, Some(customer));
        } else {
            self.line.join(customer, &mut self.uniforms);
        }
        self.present += 1;
    }

    #[inline(always)]
    fn serve(&mut self, _now: f64, until: f64, mut waited: impl FnMut(usize, f64, f64)) {
        if let Some(first) = self.unreported.take() {
            waited(first.class, 0.0, first.service);
        }
        while self.free_at <= until {
            self.present -= 1;
            if self.present == 0 {
                break;
            }
            if let Some(next) = self.line.call(&mut self.uniforms) {
                waited(next.class, self.free_at - next.arrival, next.service);
                self.free_at += next.service;
            }
        }
    }

    fn present(&self) -> usize {
        self.present
    }

    fn reserve(&mut self, customers: usize) -> Reserved {
        self.line.reserve(customers)
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::waits;
    use super::*;
    use crate::random::Stream;

    #[test]
    fn the_order_of_the_line_decides_who_waits() {
        let server = |order| InTurn::new(OneLine::new(order), VariateBuffer::uniform(Stream::new(1, 0)));
        let customers = [(0.0, 4.0), (1.0, 2.0), (2.0, 1.0)];
        assert_eq!(waits(server(Order::Fifo), &customers), [0.0, 3.0, 4.0]);
        assert_eq!(waits(server(Order::Front(1.0)), &customers), [0.0, 2.0, 4.0]);
    }
}
