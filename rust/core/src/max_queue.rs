//! The longest queue M of a busy period, after Koole, Nuyens and Righter.
//!
//! With c(j) = 1 - Ψ(0, P(M ≤ j)), and c = 1 below 0, their recursion in complements is
//! P(M > b) = Σ_i P(X ≥ i) c(b - i) Π_{k<i} (1 - c(b - k)), in which nothing cancels.

use crate::renewal::Weights;
use crate::transform::{C, Kernel};
use crate::{Error, Result};

/// Below this, c is proportional to P(M > b) to all digits.
const LINEAR: f64 = 1e-280;

/// log P(M > b) and log c(b) for b below `count`. `at_least[i]` is P(X > i). The terms are held
/// relative to e^(slope b), which keeps them from underflow if that is how they fall.
pub fn log_tails(
    kernel: &Kernel,
    at_least: &[f64],
    slope: f64,
    count: usize,
    interrupted: &dyn Fn() -> bool,
) -> Result<[Vec<f64>; 2]> {
    let weights: Weights = (1..).zip(at_least).map(|(i, p)| (p.ln() - slope * f64::from(i)).exp()).collect();
    let (mut tails, mut breaches) = (Vec::with_capacity(count), Vec::with_capacity(count));
    // For each earlier b, from -1 on: c relative to the trend, times the 1 - c of every later b.
    let mut history = vec![slope.exp()];
    let mut last = (0.0, 0.0);
    for b in 0..count {
        if b % 1024 == 1023 && interrupted() {
            return Err(Error::Interrupted);
        }
        let scaled = weights.apply(&history);
        let log_tail = (f64::ln(scaled) + slope * b as f64).min(0.0);
        let tail = log_tail.exp().max(LINEAR);
        if tail != last.0 {
            last = (tail, kernel.complement(C::ZERO, tail.into()).re / tail);
        }
        let log_breach = (log_tail + last.1.ln()).min(0.0);
        let safe = -log_breach.exp_m1();
        if safe < 1.0 {
            let forgotten = history.len().saturating_sub(weights.len());
            // Subnormal numbers are slow, and nothing beside the newer terms.
            history[forgotten..].iter_mut().for_each(|term| *term = if *term < 1e-290 { 0.0 } else { *term * safe });
        }
        history.push(scaled * last.1);
        tails.push(log_tail);
        breaches.push(log_breach);
    }
    Ok([tails, breaches])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::law::named;
    use crate::transform::Formulas;

    #[test]
    fn the_markov_queue_follows_the_gamblers_ruin_past_underflow() {
        let service = named("Exponential", &[1.0]).unwrap().closed_form().unwrap();
        let kernel = Kernel { rule: Formulas::Resample, rate: 0.3, service };
        let [tails, _] = log_tails(&kernel, &[1.0], 0.3f64.ln(), 2000, &|| false).unwrap();
        for (b, found) in (0..).zip(tails) {
            let expected = f64::from(b) * 0.3f64.ln() + (0.7 / (1.0 - 0.3f64.powi(b + 1))).ln();
            assert!((found - expected).abs() < 1e-11, "{b}");
        }
    }
}
