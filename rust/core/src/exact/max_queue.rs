//! The longest queue M of a busy period, after Koole, Nuyens and Righter.
//!
//! With c(j) = 1 - Ψ(0, P(M ≤ j)), and c = 1 below 0, their recursion in complements is
//! P(M > b) = Σ_i P(X ≥ i) c(b - i) Π_{k<i} (1 - c(b - k)), in which nothing cancels.

use super::kernel::Kernel;
use super::renewal::{History, Weights};
use crate::numerics::transform::C;
use crate::{Error, Result};

/// Below this, c is proportional to P(M > b) to all digits.
const LINEAR: f64 = 1e-280;

pub struct LogTails {
    /// log P(M > b).
    pub overflow: Vec<f64>,
    /// log c(b): that a busy period which interrupts one customer grows beyond b.
    pub during_service: Vec<f64>,
}

/// The tails for b below `count`. `at_least[i]` is P(X > i), continued by `ratio`. The terms are held
/// relative to e^(slope b), which keeps them from underflow if that is how they fall.
pub fn log_tails(
    kernel: &dyn Kernel,
    at_least: &[f64],
    ratio: f64,
    slope: f64,
    count: usize,
    interrupted: &dyn Fn() -> bool,
) -> Result<LogTails> {
    Error::unless_room(48 * count)?;
    let (mut tails, mut during_service) = (Vec::with_capacity(count), Vec::with_capacity(count));
    // For each earlier b, from -1 on: c relative to e^(slope b), times the 1 - c of every later b.
    let mut history = History::new(&Weights { tail: at_least, ratio, level: 0.0, slope });
    history.push(1.0, slope.exp());
    let mut last = (0.0, 0.0);
    for b in 0..count {
        if b % 1024 == 1023 && interrupted() {
            return Err(Error::Interrupted);
        }
        let scaled = history.sum();
        let log_tail = (f64::ln(scaled) + slope * b as f64).min(0.0);
        let tail = log_tail.exp().max(LINEAR);
        if tail != last.0 {
            last = (tail, kernel.complement(C::ZERO, tail.into()).re / tail);
        }
        let log_during = (log_tail + last.1.ln()).min(0.0);
        history.push(-log_during.exp_m1(), scaled * last.1);
        tails.push(log_tail);
        during_service.push(log_during);
    }
    Ok(LogTails { overflow: tails, during_service })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::exact::markov_kernel;

    #[test]
    fn the_markov_queue_follows_the_gamblers_ruin_past_underflow() {
        let tails =
            log_tails(&*markov_kernel("resample", 0.3), &[1.0], 0.0, 0.3f64.ln(), 2000, &|| false).unwrap().overflow;
        for (b, found) in (0..).zip(tails) {
            let expected = f64::from(b) * 0.3f64.ln() + (0.7 / (1.0 - 0.3f64.powi(b + 1))).ln();
            assert!((found - expected).abs() < 1e-11, "{b}");
        }
    }
}
