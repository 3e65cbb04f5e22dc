//! The transforms of a queue that have closed forms in those of its service and its busy period.

use crate::numerics::transform::compose::composed;
use crate::numerics::transform::{Lst, Shared, ratio};

/// The service if no arrival interrupts it, and otherwise 0.
pub fn uninterrupted(service: Shared, rate: f64) -> Shared {
    let chance = service.at(rate.into());
    composed(vec![service.clone()], move |s| Lst::from_complement(-service.at(s + rate).minus(chance)))
}

/// A delay in which arrivals at `rate` each add a `busy` period; without `own`, those periods alone.
pub fn delayed(delay: Shared, rate: f64, busy: Shared, own: bool) -> Shared {
    composed(vec![delay.clone(), busy.clone()], move |s| {
        let added = rate * busy.at(s).complement;
        delay.at(if own { s + added } else { added })
    })
}

/// The Pollaczek-Khinchine formula: nothing with probability 1 - load, and else `residual` plus a geometric number of `ladder_height`s.
pub fn workload(load: f64, residual: Shared, ladder_height: Shared) -> Shared {
    composed(vec![residual.clone(), ladder_height.clone()], move |s| {
        let (idle, ladder_heights) = (1.0 - load, load * ladder_height.at(s).complement);
        if s.im == 0.0 && idle + ladder_heights.re <= 0.0 {
            return Lst::DIVERGENT;
        }
        Lst::from_complement(load * ratio(ladder_heights + idle * residual.at(s).complement, idle + ladder_heights))
    })
}
