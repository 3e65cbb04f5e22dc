//! One reproducible stream, and the standard variates drawn from it.

use super::generator::Generator;
use crate::numerics::vector::{self, ln_finish, ln_reduce, ln_regular, simd_dispatch, sin_cos_turns};

/// Blocks of this length stay in the first-level cache, and their halves and thirds waste no random words.
const BLOCK: usize = 384;

/// A source of variates. What it gives depends only on its seed, its index and the calls made.
#[derive(Debug, Clone)]
pub struct Stream {
    pub(super) generator: Generator,
}

impl Stream {
    /// Streams that differ in `seed` or `index` are independent.
    pub fn new(seed: u64, index: u64) -> Self {
        Self { generator: Generator::new(seed, index) }
    }

    /// A stream that is independent of what this one gives from now on.
    pub fn split(&mut self) -> Self {
        let mut words = [0; 2];
        self.words(&mut words);
        Self::new(words[0], words[1])
    }

    /// Uniform 64-bit words.
    pub fn words(&mut self, out: &mut [u64]) {
        simd_dispatch(
            #[inline(always)]
            || self.generator.fill(out, |word| word),
        );
    }

    /// Uniform variates strictly between 0 and 1: the midpoints of 2^52 equal cells.
    pub fn uniform(&mut self, out: &mut [f64]) {
        let convert = |word: u64| f64::from_bits(word >> 12 | 1f64.to_bits()) - (1.0 - f64::EPSILON / 2.0);
        simd_dispatch(
            #[inline(always)]
            || self.generator.fill(out, convert),
        );
    }

    /// Exponential variates of mean 1.
    pub fn exponential(&mut self, out: &mut [f64]) {
        self.scaled_exponential(1.0, out);
    }

    /// Exponential variates of the given mean.
    ///
    /// The logarithm is the costly step, so three share one: their sum is -ln(UVW), and two more
    /// uniform variates cut it into three parts, which are independent and exponential.
    pub fn scaled_exponential(&mut self, mean: f64, out: &mut [f64]) {
        for block in out.chunks_mut(2 * BLOCK) {
            let (thirds, rest) = block.split_at_mut(block.len() / 3 * 3);
            self.uniform(thirds);
            let (cuts, sums) = thirds.split_at_mut(thirds.len() / 3 * 2);
            let (first, second) = cuts.split_at_mut(sums.len());
            // Two short passes keep the CPU fuller than one whose every step waits for the last.
            simd_dispatch(
                #[inline(always)]
                || {
                    for ((u, v), w) in first.iter_mut().zip(second.iter()).zip(sums.iter_mut()) {
                        (*u, *w) = ln_reduce(*u * *v * *w);
                    }
                    for (&k, s) in first.iter().zip(sums.iter_mut()) {
                        *s = -mean * ln_finish(k, *s);
                    }
                },
            );
            self.uniform(cuts);
            let (first, second) = cuts.split_at_mut(sums.len());
            simd_dispatch(
                #[inline(always)]
                || {
                    for ((u, v), sum) in first.iter_mut().zip(second).zip(sums) {
                        let (low, high) = (if *u < *v { *u } else { *v }, if *u > *v { *u } else { *v });
                        (*u, *v, *sum) = (*sum * low, *sum * (high - low), *sum * (1.0 - high));
                    }
                },
            );
            if !rest.is_empty() {
                self.uniform(rest);
                rest.iter_mut().for_each(|u| *u = -mean * ln_regular(*u));
            }
        }
    }

    /// Standard normal variates, by the method of Box and Muller.
    pub fn normal(&mut self, out: &mut [f64]) {
        let (radii, rest) = out.split_at_mut(out.len() / 2);
        let (angles, odd) = rest.split_at_mut(radii.len());
        self.exponential(radii);
        self.uniform(angles);
        simd_dispatch(
            #[inline(always)]
            || {
                for (first, second) in radii.iter_mut().zip(angles) {
                    let (radius, (sin, cos)) = ((2.0 * *first).sqrt(), sin_cos_turns(*second));
                    (*first, *second) = (radius * sin, radius * cos);
                }
            },
        );
        if let [last] = odd {
            let mut pair = [0.0; 2];
            self.normal(&mut pair);
            *last = pair[0];
        }
    }

    /// Gamma variates of unit scale, for any finite `shape` above 0.
    pub fn gamma(&mut self, shape: f64, out: &mut [f64]) {
        if shape < 1.0 {
            self.gamma_below_one(shape, out);
        } else if shape <= 8.0 && shape.fract() == 0.0 {
            self.erlang(shape as usize, out);
        } else {
            self.gamma_by_rejection(shape, out);
        }
    }

    /// A sum of exponentials, with one logarithm for them all.
    fn erlang(&mut self, stages: usize, out: &mut [f64]) {
        let mut factors = [0.0; BLOCK];
        for block in out.chunks_mut(BLOCK) {
            self.uniform(block);
            for _ in 1..stages {
                self.uniform(&mut factors[..block.len()]);
                block.iter_mut().zip(&factors).for_each(|(product, factor)| *product *= factor);
            }
            simd_dispatch(
                #[inline(always)]
                || block.iter_mut().for_each(|product| *product = -ln_regular(*product)),
            );
        }
    }

    /// Gamma(a) is Gamma(a + 1) U^(1/a).
    fn gamma_below_one(&mut self, shape: f64, out: &mut [f64]) {
        self.gamma_by_rejection(shape + 1.0, out);
        let mut factors = [0.0; BLOCK];
        for block in out.chunks_mut(BLOCK) {
            let factors = &mut factors[..block.len()];
            self.exponential(factors);
            factors.iter_mut().for_each(|factor| *factor /= -shape);
            vector::exp(factors);
            block.iter_mut().zip(factors).for_each(|(value, factor)| *value *= *factor);
        }
    }

    /// The method of Marsaglia and Tsang, which accepts over 95% of its candidates.
    fn gamma_by_rejection(&mut self, shape: f64, mut out: &mut [f64]) {
        let d = shape - 1.0 / 3.0;
        let c = 1.0 / (3.0 * d.sqrt());
        let (mut candidates, mut slacks) = ([0.0; BLOCK], [0.0; BLOCK]);
        while !out.is_empty() {
            let count = out.len().min(BLOCK);
            let (candidates, slacks) = (&mut candidates[..count], &mut slacks[..count]);
            self.normal(candidates);
            self.exponential(slacks);
            simd_dispatch(
                #[inline(always)]
                || {
                    for (x, slack) in candidates.iter_mut().zip(slacks.iter_mut()) {
                        let root = 1.0 + c * *x;
                        let v = root * root * root;
                        let log_ratio = 0.5 * *x * *x + d * (1.0 - v + ln_regular(v));
                        *slack = if root > 0.0 { *slack + log_ratio } else { -1.0 };
                        *x = d * v;
                    }
                },
            );
            let mut kept = 0;
            for (&candidate, &slack) in candidates.iter().zip(slacks.iter()) {
                out[kept] = candidate;
                kept += usize::from(slack > 0.0);
            }
            out = &mut out[kept..];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A Kolmogorov-Smirnov test at the 0.1% level, on draws made in blocks of uneven length.
    fn assert_fits(draw: impl Fn(&mut Stream, &mut [f64]), cdf: impl Fn(f64) -> f64) {
        let mut stream = Stream::new(1, 0);
        let mut values = vec![f64::NAN; 200_000];
        let (short, long) = values.split_at_mut(30_000);
        short.chunks_mut(3).chain(long.chunks_mut(1001)).for_each(|block| draw(&mut stream, block));
        assert!(values.iter().all(|x| x.is_finite()));
        values.sort_by(f64::total_cmp);
        let n = values.len() as f64;
        let gaps = values.iter().enumerate().map(|(rank, &x)| (cdf(x) - rank as f64 / n).abs());
        assert!(gaps.fold(0.0, f64::max) * n.sqrt() < 1.95);
    }

    fn gamma_cdf(shape: f64, x: f64) -> f64 {
        let mut term = libm::exp(shape * libm::log(x) - x - libm::lgamma(shape + 1.0));
        let mut sum = 0.0;
        for k in 1..120 {
            sum += term;
            term *= x / (shape + f64::from(k));
        }
        sum
    }

    #[test]
    fn uniform_exponential_and_normal_variates_fit_their_laws() {
        assert_fits(Stream::uniform, |x| x);
        assert_fits(Stream::exponential, |x| -libm::expm1(-x));
        assert_fits(Stream::normal, |x| 0.5 * libm::erfc(-x / std::f64::consts::SQRT_2));
    }

    #[test]
    fn exponentials_that_share_a_logarithm_are_independent() {
        // The greatest of three independent variates has the cube of their distribution function.
        let greatest = |stream: &mut Stream, out: &mut [f64]| {
            let mut three = [0.0; 3];
            for value in out {
                stream.exponential(&mut three);
                *value = three.into_iter().fold(0.0, f64::max);
            }
        };
        assert_fits(greatest, |x| (-libm::expm1(-x)).powi(3));
    }

    #[test]
    fn gamma_variates_fit_their_law_by_every_method() {
        for shape in [0.05, 0.7, 1.0, 1.01, 2.0, 2.5, 8.0, 30.0] {
            assert_fits(|stream, out| stream.gamma(shape, out), |x| gamma_cdf(shape, x));
        }
    }
}
