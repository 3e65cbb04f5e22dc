//! Preemptive resume: an interrupted service goes on from where it stopped.
//!
//! With φ the transform of the service, Ψ(s, z) = φ(s + λ - λz).

use std::sync::Arc;

use super::{Formulas, Preemption};
use crate::Result;
use crate::exact::Service;
use crate::exact::kernel::Kernel;
use crate::numerics::transform::{C, Lst, ratio};

#[derive(Debug, Clone, Copy)]
pub struct Resume;

impl Preemption for Resume {
    #[inline(always)]
    fn kept(self, served: f64, _slack: f64) -> f64 {
        served
    }
}

impl Formulas for Resume {
    fn kernel(&self, rate: f64, service: &Service) -> Result<Arc<dyn Kernel>> {
        Ok(Arc::new(Scalar { rate, service: service.clone() }))
    }
}

struct Scalar {
    rate: f64,
    service: Service,
}

impl Kernel for Scalar {
    fn rate(&self) -> f64 {
        self.rate
    }

    fn regular_complement(&self, s: C, y: C) -> C {
        self.service.transform.at(s + self.rate * y).complement
    }

    fn cost(&self, s: C) -> f64 {
        10.0 + self.service.transform.cost(s)
    }

    fn wasted(&self, _: C) -> Lst {
        Lst::from_complement(C::ZERO)
    }

    fn remaining(&self, s: C) -> Lst {
        Lst::from_value(ratio(self.service.transform.at(s).complement, s * self.service.mean))
    }

    fn suspended(&self, s: C) -> Lst {
        self.remaining(s)
    }

    fn held_cost(&self, s: C) -> f64 {
        10.0 + 2.0 * self.service.transform.cost(s - self.rate)
    }
}
