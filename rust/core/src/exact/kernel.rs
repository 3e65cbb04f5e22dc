//! The kernel of a rule under Poisson arrivals: Ψ(s, z) = E[e^(-sD) z^K], for the time D that a customer
//! spends at the server and the number K of times that it is preempted.

use std::sync::Arc;

use crate::numerics::transform::{C, Lst, Shared, Transform};

/// The formulas of one rule, for one arrival rate and service law.
pub trait Kernel: Send + Sync {
    fn rate(&self) -> f64;

    /// 1 - Ψ(s, 1 - y), where s + λy is not 0.
    fn regular_complement(&self, s: C, y: C) -> C;

    /// That of `complement`, in the units of `Transform::cost`.
    fn cost(&self, s: C) -> f64;

    /// The transform of the time at the server that is not the customer's own service.
    fn wasted(&self, s: C) -> Lst;

    /// The transform of what is left of the service found in progress; NaN without a formula.
    fn remaining(&self, _s: C) -> Lst {
        Lst::DIVERGENT
    }

    /// The transform of the work that a preempted customer holds; NaN without a formula.
    fn suspended(&self, _s: C) -> Lst {
        Lst::DIVERGENT
    }

    /// That of `remaining` or `suspended`.
    fn held_cost(&self, _s: C) -> f64 {
        1.0
    }

    /// 1 - Ψ(s, 1 - y).
    fn complement(&self, s: C, y: C) -> C {
        if s + self.rate() * y == C::ZERO { C::ZERO } else { self.regular_complement(s, y) }
    }
}

/// The transforms that follow from a kernel without solving for anything.
#[derive(Clone, Copy)]
pub enum Quantity {
    Dilated,
    Wasted,
    /// K, as a time.
    Preemptions,
    Remaining,
    Suspended,
}

pub fn transform(kernel: Arc<dyn Kernel>, quantity: Quantity) -> Shared {
    Arc::new(OfKernel { kernel, quantity })
}

struct OfKernel {
    kernel: Arc<dyn Kernel>,
    quantity: Quantity,
}

impl Transform for OfKernel {
    fn at(&self, s: C) -> Lst {
        match self.quantity {
            _ if s == C::ZERO => Lst::from_complement(C::ZERO),
            Quantity::Dilated => Lst::from_complement(self.kernel.complement(s, C::ZERO)),
            Quantity::Preemptions => {
                Lst::from_complement(self.kernel.complement(C::ZERO, Lst::of_constant(1.0, s).complement))
            }
            Quantity::Wasted => self.kernel.wasted(s),
            Quantity::Remaining => self.kernel.remaining(s),
            Quantity::Suspended => self.kernel.suspended(s),
        }
    }

    fn cost(&self, s: C) -> f64 {
        match self.quantity {
            Quantity::Dilated => self.kernel.cost(s),
            Quantity::Preemptions => self.kernel.cost(C::ZERO),
            Quantity::Wasted => 3.0 * self.kernel.cost(s),
            Quantity::Remaining | Quantity::Suspended => self.kernel.held_cost(s),
        }
    }
}
