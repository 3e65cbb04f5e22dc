//! The transforms of a queue that have closed forms in those of its service and its busy period.

use crate::numerics::transform::compose::composed;
use crate::numerics::transform::{C, Lst, Shared, ratio};

/// The service if no arrival interrupts it, and otherwise 0.
pub fn uninterrupted(service: Shared, rate: f64) -> Shared {
    let chance = service.at(rate.into());
    composed(vec![service.clone()], move |s| Lst::from_complement(-service.at(s + rate).minus(chance)))
}

/// The passages under resume that serve few customers, of whom at most `max_rare` have a rare service, and
/// otherwise 0. This is Takács's formula.
///
/// Term j of `common` or `rare` is E[(λS)^j / j! e^(-uS)] over those services. With T the sum of n services, the
/// transform at s = u - λ is the sum of `weights[n - 1][m]` E[(λT)^m / m! e^(-uT)], and that mean is the coefficient m
/// in the nth power of the series.
pub fn short_passages(
    common: Vec<Shared>,
    rare: Vec<Shared>,
    max_rare: usize,
    rate: f64,
    weights: Vec<Vec<f64>>,
) -> Shared {
    let inputs = [&common[..], &rare[..]].concat();
    let value = move |u: C| {
        let [common, rare] =
            [&common, &rare].map(|terms| terms.iter().map(|term| term.at(u).value).collect::<Vec<C>>());
        let product = |a: &[C], b: &[C], m: usize| a.iter().zip(b[..=m].iter().rev()).map(|(a, b)| a * b).sum::<C>();
        // The series of the sums that hold each number of rare services.
        let (mut sums, mut total) = (vec![vec![C::ZERO; weights.len()]; max_rare + 1], C::ZERO);
        sums[0].iter_mut().take(1).for_each(|first| *first = C::ONE);
        for (n, row) in (1..).zip(&weights) {
            for j in (0..=max_rare.min(n)).rev() {
                for m in (0..weights.len()).rev() {
                    let with_rare =
                        if j > 0 && (j == n || !common.is_empty()) { product(&rare, &sums[j - 1], m) } else { C::ZERO };
                    sums[j][m] = product(&common, &sums[j], m) + with_rare;
                }
                total += row.iter().zip(&sums[j]).map(|(weight, mean)| weight * mean).sum::<C>();
            }
        }
        total
    };
    let mass = value(rate.into());
    composed(inputs, move |s| Lst::from_complement(mass - value(s + rate)))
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
