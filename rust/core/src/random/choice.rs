//! Draws from a finite set in constant time, by Walker's alias method.

use super::Stream;
use crate::vector::widened;

/// A column yields its own index when the rest of the random word is under `keep`, else `alias`.
#[derive(Debug, Clone, Copy)]
struct Column {
    keep: u64,
    alias: u32,
}

/// A law on 0, 1, ..., n - 1. One 64-bit word decides a draw, so probabilities are resolved to 2^-64.
#[derive(Debug, Clone)]
pub struct Choice {
    columns: Vec<Column>,
}

impl Choice {
    /// The weights are finite, not negative and not all zero; they need not sum to 1.
    pub fn new(weights: &[f64]) -> Self {
        let total: f64 = weights.iter().sum();
        let mut heights: Vec<f64> = weights
            .iter()
            .map(|w| w / total * weights.len() as f64)
            .collect();
        let indices = 0..weights.len() as u32;
        let mut columns: Vec<Column> = indices
            .clone()
            .map(|alias| Column { keep: 0, alias })
            .collect();
        let (mut short, mut tall): (Vec<u32>, Vec<u32>) =
            indices.partition(|&i| heights[i as usize] < 1.0);
        // A short column keeps its own height as given, so rounding falls only on the tall ones.
        while let (Some(filled), Some(&donor)) = (short.pop(), tall.last()) {
            let height = heights[filled as usize];
            columns[filled as usize] = Column {
                keep: (height * 2f64.powi(64)) as u64,
                alias: donor,
            };
            heights[donor as usize] -= 1.0 - height;
            if heights[donor as usize] < 1.0 {
                short.extend(tall.pop());
            }
        }
        Self { columns }
    }

    /// Fills `out` with independent indices.
    pub fn fill(&self, stream: &mut Stream, out: &mut [u32]) {
        let mut words = [0; 256];
        for block in out.chunks_mut(words.len()) {
            widened(
                #[inline(always)]
                || {
                    stream
                        .generator
                        .fill(&mut words[..block.len()], |word| word)
                },
            );
            block
                .iter_mut()
                .zip(&words)
                .for_each(|(index, &word)| *index = self.pick(word));
        }
    }

    #[inline(always)]
    fn pick(&self, word: u64) -> u32 {
        let product = u128::from(word) * self.columns.len() as u128;
        let index = (product >> 64) as u32;
        let column = self.columns[index as usize];
        std::hint::select_unpredictable((product as u64) < column.keep, index, column.alias)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_holds_each_probability_however_small() {
        let weights = [1e-12, 0.0, 3.0, 0.25, 1e-7, 0.75];
        let total: f64 = weights.iter().sum();
        let mut held = [0u128; 6];
        for (index, column) in Choice::new(&weights).columns.iter().enumerate() {
            held[index] += u128::from(column.keep);
            held[column.alias as usize] += (1 << 64) - u128::from(column.keep);
        }
        for (held, weight) in held.iter().zip(weights) {
            let probability = *held as f64 / 2f64.powi(64) / 6.0;
            assert!((probability - weight / total).abs() <= 1e-7 * weight / total);
        }
    }

    #[test]
    fn draws_follow_the_weights() {
        let weights = [0.5, 0.0, 0.01, 0.29, 0.2];
        let mut draws = vec![0; 1_000_003];
        Choice::new(&weights).fill(&mut Stream::new(1, 0), &mut draws);
        for (index, weight) in weights.iter().enumerate() {
            let expected = weight * draws.len() as f64;
            let found = draws.iter().filter(|&&draw| draw as usize == index).count() as f64;
            assert!((found - expected).abs() <= 4.0 * expected.sqrt());
        }
    }
}
