//! Preemptive repeat different: an interrupted service starts again, with a new service time.
//!
//! The attempts are independent, so Ψ is a geometric series in the transform φ of the service.

use std::sync::Arc;

use super::{Formulas, Preemption};
use crate::Result;
use crate::exact::Service;
use crate::exact::attempts::{Attempts, around};
use crate::exact::kernel::Kernel;
use crate::numerics::transform::{C, Lst, Shared, ratio};

#[derive(Debug, Clone, Copy)]
pub struct Resample;

impl Preemption for Resample {
    const REDRAWS: bool = true;

    #[inline(always)]
    fn kept(self, _served: f64, _slack: f64) -> f64 {
        0.0
    }
}

impl Formulas for Resample {
    fn kernel(&self, rate: f64, service: &Service) -> Result<Arc<dyn Kernel>> {
        Ok(Arc::new(Scalar { rate, service: service.transform.clone(), completes: service.transform.at(rate.into()) }))
    }
}

struct Scalar {
    rate: f64,
    service: Shared,
    /// φ(λ), the probability that an attempt is completed.
    completes: Lst,
}

impl Scalar {
    fn unless_divergent(&self, attempts: &Attempts, formula: impl Fn(Lst) -> Lst) -> Lst {
        let e = self.service.at(attempts.u);
        if attempts.diverge(e) { Lst::DIVERGENT } else { formula(e) }
    }
}

impl Kernel for Scalar {
    fn rate(&self) -> f64 {
        self.rate
    }

    fn regular_complement(&self, s: C, y: C) -> C {
        let attempts = Attempts::new(self.rate, s, y);
        self.unless_divergent(&attempts, |e| attempts.psi(e)).complement
    }

    fn cost(&self, s: C) -> f64 {
        20.0 + self.service.cost(s + self.rate)
    }

    fn wasted(&self, s: C) -> Lst {
        let attempts = Attempts::new(self.rate, s, C::ZERO);
        self.unless_divergent(&attempts, |e| Lst::from_value(attempts.over(attempts.u * self.completes.value, e)))
    }

    fn remaining(&self, s: C) -> Lst {
        let Self { rate, service, completes } = self;
        let formula = |s: C| ratio(service.at(s).minus(*completes), (1.0 - s / rate) * completes.complement);
        Lst::from_value(around(s, *rate, formula))
    }

    fn suspended(&self, s: C) -> Lst {
        self.service.at(s)
    }

    fn held_cost(&self, s: C) -> f64 {
        10.0 + 2.0 * self.service.cost(s - self.rate)
    }
}
