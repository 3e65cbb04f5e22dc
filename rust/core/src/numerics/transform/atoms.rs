//! Sums over point masses. The atoms of each bin are replaced by an interpolatory rule on Chebyshev nodes,
//! as in the fast multipole method, so a million observed durations cost little more than a thousand.

use std::f64::consts::{PI, TAU};
use std::sync::OnceLock;

use super::{C, Lst, Transform};
use crate::numerics::vector::{simd_dispatch, sum};
use crate::{Error, Result};

/// The nodes that replace the atoms of a bin. They give e^(-st) to rounding while |s| times the
/// bin's width is at most `BIN`.
const NODES_PER_BIN: usize = 24;
const BIN: f64 = 8.0;
/// e^-NEGLIGIBLE_DECAY is below rounding.
pub const NEGLIGIBLE_DECAY: f64 = 42.0;
const LEVELS: usize = 48;
const BLOCK: usize = 64;

struct Level {
    times: Vec<f64>,
    masses: Vec<f64>,
    /// The mass from each atom on, and a final 0.
    remaining: Vec<f64>,
}

impl Level {
    fn new(times: Vec<f64>, masses: Vec<f64>) -> Self {
        let mut remaining = vec![0.0; masses.len() + 1];
        // Compensated, since the sum runs over as many terms as there are observations.
        let mut lost = 0.0;
        for (index, mass) in masses.iter().enumerate().rev() {
            remaining[index] = remaining[index + 1] + (mass + lost);
            lost = (mass + lost) - (remaining[index] - remaining[index + 1]);
        }
        Self { times, masses, remaining }
    }

    fn compressed(&self, width: f64) -> Self {
        let (mut times, mut masses) = (Vec::new(), Vec::new());
        let mut start = 0;
        while start < self.times.len() {
            // An atom at 0 stays alone: its rounding would exceed the small complement of the others.
            let end = if self.times[start] == 0.0 { 0.0 } else { self.times[start] + width };
            let bin = start..start + self.times[start..].partition_point(|&t| t <= end);
            let (atoms, weights) = (&self.times[bin.clone()], &self.masses[bin.clone()]);
            if atoms.len() <= NODES_PER_BIN || atoms[0] == atoms[atoms.len() - 1] {
                times.extend_from_slice(atoms);
                masses.extend_from_slice(weights);
            } else {
                for (time, mass) in chebyshev_nodes(atoms, weights) {
                    times.push(time);
                    masses.push(mass);
                }
            }
            start = bin.end;
        }
        Self::new(times, masses)
    }
}

/// Chebyshev nodes, in rising order, with the weights that keep the first moments of the atoms.
fn chebyshev_nodes(times: &[f64], masses: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    let (low, half) = (times[0], 0.5 * (times[times.len() - 1] - times[0]));
    let mut moments = [0.0; NODES_PER_BIN];
    for (times, masses) in times.chunks(16 * BLOCK).zip(masses.chunks(16 * BLOCK)) {
        let mut partial = [0.0; NODES_PER_BIN];
        for (t, &mass) in times.iter().zip(masses) {
            let x = 1.0 - (t - low) / half;
            let (mut current, mut next) = (mass, mass * x);
            for sum in &mut partial {
                *sum += current;
                (current, next) = (next, 2.0 * x * next - current);
            }
        }
        moments.iter_mut().zip(partial).for_each(|(moment, part)| *moment += part);
    }
    (0..NODES_PER_BIN).map(move |node| {
        let x = (PI * (node as f64 + 0.5) / NODES_PER_BIN as f64).cos();
        let (mut current, mut next, mut sum) = (1.0, x, -0.5 * moments[0]);
        for moment in moments {
            sum += moment * current;
            (current, next) = (next, 2.0 * x * next - current);
        }
        (low + half * (1.0 - x), 2.0 * sum / NODES_PER_BIN as f64)
    })
}

pub struct Atoms {
    exact: Level,
    /// Level k has bins of 2^-k of the range, and is made when first needed.
    levels: [OnceLock<Level>; LEVELS],
    /// The step of a lattice on which all the atoms lie.
    span: Option<f64>,
}

impl Atoms {
    pub fn new(times: Vec<f64>, masses: Vec<f64>, span: Option<f64>) -> Result<Self> {
        let valid = !times.is_empty() && times.len() == masses.len() && times.is_sorted();
        Error::unless(valid, "atoms must be in rising order, each with a mass")?;
        Ok(Self { exact: Level::new(times, masses), levels: [const { OnceLock::new() }; LEVELS], span })
    }

    pub fn times(&self) -> &[f64] {
        &self.exact.times
    }

    pub fn masses(&self) -> &[f64] {
        &self.exact.masses
    }

    fn first(&self) -> f64 {
        self.exact.times[0]
    }

    fn range(&self) -> f64 {
        self.exact.times[self.exact.times.len() - 1] - self.first()
    }

    /// The lowest frequency that the lattice cannot tell from that of `s`.
    fn aliased(&self, s: C) -> C {
        let period = self.span.map(|span| TAU / span);
        period.map_or(s, |period| C::new(s.re, s.im - period * (s.im / period).round()))
    }

    fn level(&self, frequency: f64) -> &Level {
        let depth = (frequency * self.range() / BIN).log2().ceil().max(0.0);
        match self.levels.get(depth as usize) {
            Some(level) if self.exact.times.len() > 2 * NODES_PER_BIN => {
                level.get_or_init(|| self.exact.compressed(self.range() / depth.exp2()))
            }
            _ => &self.exact,
        }
    }

    /// The sum over atoms of `given(t, e^(-st))`, which varies no faster than e^(-harmonics s t), and
    /// has the value 0 once e^(-st) has fallen by `negligible_decay` e-folds.
    #[inline(always)]
    pub fn sum(&self, s: C, harmonics: f64, negligible_decay: f64, given: impl Fn(f64, Lst) -> Lst) -> Lst {
        let s = self.aliased(s);
        let level = self.level(harmonics * s.norm());
        let count = level.times.partition_point(|t| s.re * (t - self.first()) <= negligible_decay);
        let mut total = Lst { value: C::ZERO, complement: level.remaining[count].into() };
        // Everything that the loops read is moved in, or the compiler would fear that they overwrite it.
        simd_dispatch(
            #[inline(always)]
            move || {
                let (s, given) = (s, given);
                let mut parts = [[0.0; BLOCK]; 4];
                for (times, masses) in level.times[..count].chunks(BLOCK).zip(level.masses.chunks(BLOCK)) {
                    let [a, b, c, d] = &mut parts;
                    let length = times.len().min(masses.len()).min(BLOCK);
                    for i in 0..length {
                        let e = Lst::of_constant(times[i], s);
                        (a[i], b[i], c[i], d[i]) = (e.value.re, e.value.im, e.complement.re, e.complement.im);
                    }
                    for i in 0..length {
                        let term = given(times[i], Lst { value: C::new(a[i], b[i]), complement: C::new(c[i], d[i]) });
                        let (value, complement) = (masses[i] * term.value, masses[i] * term.complement);
                        (a[i], b[i], c[i], d[i]) = (value.re, value.im, complement.re, complement.im);
                    }
                    total.value += C::new(sum(&a[..length]), sum(&b[..length]));
                    total.complement += C::new(sum(&c[..length]), sum(&d[..length]));
                }
                total
            },
        )
    }

    /// About how many terms `sum` takes.
    pub fn terms(&self, s: C, harmonics: f64) -> f64 {
        let reach = (NEGLIGIBLE_DECAY / s.re.max(0.0)).min(self.range());
        let count = self.exact.times.partition_point(|t| t - self.first() <= reach);
        let bins = 1.0 + 1.5 * harmonics * self.aliased(s).norm() * reach / BIN;
        20.0 + (count as f64).min(bins * NODES_PER_BIN as f64)
    }
}

impl Transform for Atoms {
    fn at(&self, s: C) -> Lst {
        self.sum(
            s,
            1.0,
            NEGLIGIBLE_DECAY,
            #[inline(always)]
            |_, constant| constant,
        )
    }

    fn cost(&self, s: C) -> f64 {
        self.terms(s, 1.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn compressed_atoms_equal_the_plain_sum() {
        let times: Vec<f64> = (0..20_000).map(|k| (f64::from(k) / 4000.0).powi(3)).collect();
        let atoms = Atoms::new(times.clone(), vec![5e-5; 20_000], None).unwrap();
        for s in [C::new(1e-3, 0.0), C::new(0.5, 3.0), C::new(-0.01, 0.4), C::new(20.0, 900.0)] {
            let plain: C = times.iter().map(|t| (-s * t).exp()).sum::<C>() * 5e-5;
            let found = atoms.at(s);
            assert!((found.value - plain).norm() < 1e-13, "{s}");
            assert!((found.complement + plain - 1.0).norm() < 1e-13, "{s}");
        }
    }
}
