//! The smooth cut-off of a Fourier series, and sums under it.
//!
//! The filter is an error function, so the series is the true function blurred by a kernel with
//! Gaussian tails: a jump or a kink does no harm beyond a few dozen wavelengths.

use std::f64::consts::TAU;
use std::sync::OnceLock;

use crate::transform::C;

/// The fewest nodes. Half as many already hide the jump at 0 from an eighth of a period away.
pub const FEWEST: usize = 256;
pub const LEVELS: usize = 11;
/// The filter is 1 and 0 to within erfc(EDGE) / 2, or 2e-12, at its two ends.
const EDGE: f64 = 4.9;
/// Three filters, as shares of the nodes. Two gaps between them seldom vanish by chance together.
const SHARES: [f64; 3] = [1.0, 0.72, 0.5];
const BLOCK: usize = 64;

/// The weight of each node under the three filters, for `FEWEST << level` nodes.
pub fn weights(level: usize) -> &'static [[f64; 3]] {
    static TABLES: [OnceLock<Vec<[f64; 3]>>; LEVELS] = [const { OnceLock::new() }; LEVELS];
    TABLES[level].get_or_init(|| {
        let count = FEWEST << level;
        let weight = |k: usize, share: f64| {
            0.5 * libm::erfc(EDGE * (2.0 * k as f64 / (share * count as f64) - 1.0))
                / (0.5 * libm::erfc(-EDGE))
        };
        (0..count)
            .map(|k| SHARES.map(|share| weight(k, share)))
            .collect()
    })
}

/// Σ_k weights(k) term(k) e^(2πik turns) over `count` terms, for three weights at once.
pub fn sums(count: usize, turns: f64, term: impl Fn(usize) -> (C, [f64; 3])) -> [C; 3] {
    let phase = |k: usize| C::cis(TAU * (k as f64 * turns).fract());
    let mut phases = [C::ONE; BLOCK];
    for doubling in 0..BLOCK.ilog2() {
        let (known, step) = (1 << doubling, phase(1 << doubling));
        (0..known).for_each(|k| phases[known + k] = phases[k] * step);
    }
    let mut totals = [C::ZERO; 3];
    for start in (0..count).step_by(BLOCK) {
        let mut block = [C::ZERO; 3];
        for (k, phase) in (start..count).zip(&phases) {
            let (coefficient, weights) = term(k);
            let rotated = coefficient * phase;
            block
                .iter_mut()
                .zip(weights)
                .for_each(|(sum, weight)| *sum += rotated * weight);
        }
        let phase = phase(start);
        totals
            .iter_mut()
            .zip(block)
            .for_each(|(total, sum)| *total += sum * phase);
    }
    totals
}
