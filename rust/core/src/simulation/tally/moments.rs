//! The mean, spread and range of a sequence.

use serde::{Deserialize, Serialize};

/// Partial sums kept side by side. The number is fixed, so the rounding is the same on every CPU.
const LANES: usize = 8;

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Moments {
    pub count: f64,
    pub mean: f64,
    /// The sum of squared distances from the mean.
    pub spread: f64,
    pub least: f64,
    pub greatest: f64,
}

impl Moments {
    pub(super) fn zeros(count: usize) -> Self {
        Self { count: count as f64, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn of(values: &[f64]) -> Self {
        // Distances from one of the values do not cancel when the spread is small beside the mean.
        let Some(&origin) = values.first() else {
            return Self::default();
        };
        let (whole, rest) = values.as_chunks::<LANES>();
        let padded = [std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or(origin))];
        let (lesser, greater) = (|a, b| if a < b { a } else { b }, |a, b| if a > b { a } else { b });
        let [mut sums, mut squares, mut least, mut greatest] = [0.0, 0.0, origin, origin].map(|start| [start; LANES]);
        for chunks in [whole, &padded] {
            for chunk in chunks {
                for (lane, &value) in chunk.iter().enumerate() {
                    sums[lane] += value - origin;
                    squares[lane] += (value - origin) * (value - origin);
                    least[lane] = lesser(least[lane], value);
                    greatest[lane] = greater(greatest[lane], value);
                }
            }
        }
        // Without this barrier the compiler pairs each sum with its square, and not with the next lane.
        let [sums, squares, least, greatest] = std::hint::black_box([sums, squares, least, greatest]);
        let (count, sum) = (values.len() as f64, sums.iter().sum::<f64>());
        Self {
            count,
            mean: origin + sum / count,
            spread: squares.iter().sum::<f64>() - sum * (sum / count),
            least: least.into_iter().fold(origin, lesser),
            greatest: greatest.into_iter().fold(origin, greater),
        }
    }

    /// The pairwise update of Chan, Golub and LeVeque.
    pub(super) fn merge(&mut self, other: &Self) {
        if self.count == 0.0 {
            *self = *other;
        } else if other.count > 0.0 {
            let (distance, share) = (other.mean - self.mean, other.count / (self.count + other.count));
            self.spread += other.spread + distance * distance * self.count * share;
            self.mean += distance * share;
            self.count += other.count;
            self.least = self.least.min(other.least);
            self.greatest = self.greatest.max(other.greatest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::vector::simd_dispatch;
    use crate::random::Stream;

    #[test]
    fn blocks_agree_with_two_passes_even_far_from_zero() {
        let mut values = vec![0.0; 1001];
        Stream::new(1, 0).uniform(&mut values);
        values.iter_mut().for_each(|value| *value += 1e8);
        let mut found = Moments::default();
        for block in values.chunks(77) {
            let wide = simd_dispatch(
                #[inline(always)]
                || Moments::of(block),
            );
            assert_eq!(wide, Moments::of(block));
            found.merge(&wide);
        }
        let mean = 1e8 + values.iter().map(|value| value - 1e8).sum::<f64>() / 1001.0;
        let spread: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        assert!((found.mean - mean).abs() < 1e-7 && (found.spread / spread - 1.0).abs() < 1e-7);
        values.sort_by(f64::total_cmp);
        assert_eq!((found.count, found.least, found.greatest), (1001.0, values[0], values[1000]));
    }
}
