//! Draws from a finite set in constant time, by Walker's alias method.

use super::Stream;
use crate::numerics::vector::simd_dispatch;

/// An entry yields its own index when the rest of the random word is under `keep`, else `alias`.
#[derive(Debug, Clone, Copy)]
struct AliasEntry {
    keep: u64,
    alias: u32,
}

/// A law on 0, 1, ..., n - 1. One 64-bit word decides a draw, so probabilities are resolved to 2^-64.
#[derive(Debug, Clone)]
pub struct Choice(Method);

/// The first two are common cases that need no table.
#[derive(Debug, Clone)]
enum Method {
    Even(usize),
    /// Words under `below` yield the less likely index.
    Pair {
        rare: u32,
        below: u64,
    },
    Alias(Vec<AliasEntry>),
}

impl Choice {
    /// The weights are finite, not negative and not all zero; they need not sum to 1.
    pub fn new(weights: &[f64]) -> Self {
        Self(match *weights {
            _ if weights.iter().all(|&weight| weight == weights[0]) => Method::Even(weights.len()),
            [first, second] => Method::Pair {
                rare: u32::from(second < first),
                below: words_under(first.min(second) / (first + second)),
            },
            _ => Method::Alias(table(weights)),
        })
    }

    /// The index that one random word stands for.
    #[inline(always)]
    fn of(&self, word: u64) -> usize {
        (match &self.0 {
            &Method::Even(count) => split(word, count).0,
            &Method::Pair { rare, below } => rare ^ u32::from(word >= below),
            Method::Alias(entries) => {
                let (own, rest) = split(word, entries.len());
                let AliasEntry { keep, alias } = entries[own as usize];
                std::hint::select_unpredictable(rest < keep, own, alias)
            }
        }) as usize
    }

    /// Fills `out` with independent indices.
    pub fn fill(&self, stream: &mut Stream, out: &mut [u32]) {
        let mut words = [0; 256];
        for block in out.chunks_mut(words.len()) {
            simd_dispatch(
                #[inline(always)]
                || {
                    stream.generator.fill(&mut words[..block.len()], |word| word);
                    block.iter_mut().zip(words).for_each(|(index, word)| *index = self.of(word) as u32);
                },
            );
        }
    }
}

/// A Markov chain whose moves carry labels. Each state has an alias table, all of one width.
pub struct Chain<T> {
    entries: Vec<ChainEntry<T>>,
    width: usize,
}

/// An [`AliasEntry`] with what follows from its own move and from its alias.
struct ChainEntry<T> {
    keep: u64,
    /// The two next states, in the low and the high half. Both are loaded before it is known which is needed.
    next: u64,
    labels: [T; 2],
}

/// Where the table of a state starts.
#[derive(Clone, Copy)]
pub struct State(u32);

impl<T: Copy> Chain<T> {
    /// Each state lists its moves: the next state, the label and the weight.
    pub fn new(states: &[Vec<(usize, T, f64)>]) -> Self {
        let width = states.iter().map(Vec::len).max().unwrap_or(0);
        let mut chain = Self { entries: Vec::new(), width };
        for moves in states {
            let weights: Vec<f64> = (0..width).map(|index| moves.get(index).map_or(0.0, |each| each.2)).collect();
            for (own, AliasEntry { keep, alias }) in table(&weights).into_iter().enumerate() {
                let both = [own, alias as usize].map(|index| moves[index.min(moves.len() - 1)]);
                let [low, high] = both.map(|(next, ..)| u64::from(chain.state(next).0));
                chain.entries.push(ChainEntry {
                    keep,
                    next: high << 32 | low,
                    labels: both.map(|(_, label, _)| label),
                });
            }
        }
        chain
    }

    pub fn state(&self, index: usize) -> State {
        State((index * self.width) as u32)
    }

    /// Makes the move that a random word stands for, and returns its label.
    #[inline(always)]
    pub fn step(&self, state: &mut State, word: u64) -> &T {
        let (own, rest) = split(word, self.width);
        let entry = &self.entries[(state.0 + own) as usize];
        let side = usize::from(rest >= entry.keep);
        state.0 = (entry.next >> (32 * side)) as u32;
        &entry.labels[side]
    }
}

/// How many of the 2^64 words make up that share of them.
pub fn words_under(share: f64) -> u64 {
    (share * 2f64.powi(64)) as u64
}

/// One of `count` equally likely indices, and the rest of the word.
#[inline(always)]
fn split(word: u64, count: usize) -> (u32, u64) {
    let product = u128::from(word) * count as u128;
    ((product >> 64) as u32, product as u64)
}

fn table(weights: &[f64]) -> Vec<AliasEntry> {
    let total: f64 = weights.iter().sum();
    let mut heights: Vec<f64> = weights.iter().map(|w| w / total * weights.len() as f64).collect();
    let indices = 0..weights.len() as u32;
    let mut entries: Vec<AliasEntry> = indices.clone().map(|alias| AliasEntry { keep: 0, alias }).collect();
    let (mut short, mut tall): (Vec<u32>, Vec<u32>) = indices.partition(|&i| heights[i as usize] < 1.0);
    // A short entry keeps its own height as given, so rounding falls only on the tall ones.
    while let (Some(filled), Some(&donor)) = (short.pop(), tall.last()) {
        let height = heights[filled as usize];
        entries[filled as usize] = AliasEntry { keep: words_under(height), alias: donor };
        heights[donor as usize] -= 1.0 - height;
        if heights[donor as usize] < 1.0 {
            short.extend(tall.pop());
        }
    }
    entries
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_holds_each_probability_however_small() {
        let weights = [1e-12, 0.0, 3.0, 0.25, 1e-7, 0.75];
        let total: f64 = weights.iter().sum();
        let mut held = [0u128; 6];
        for (index, entry) in table(&weights).iter().enumerate() {
            held[index] += u128::from(entry.keep);
            held[entry.alias as usize] += (1 << 64) - u128::from(entry.keep);
        }
        for (held, weight) in held.iter().zip(weights) {
            let probability = *held as f64 / 2f64.powi(64) / 6.0;
            assert!((probability - weight / total).abs() <= 1e-7 * weight / total);
        }
    }

    #[test]
    fn draws_follow_the_weights_by_every_method() {
        for weights in [&[0.5, 0.0, 0.01, 0.29, 0.2][..], &[0.3, 0.7], &[1.0, 0.0], &[0.2; 5], &[1.0]] {
            let mut draws = vec![0; 1_000_003];
            Choice::new(weights).fill(&mut Stream::new(1, 0), &mut draws);
            for (index, weight) in weights.iter().enumerate() {
                let expected = weight * draws.len() as f64;
                let found = draws.iter().filter(|&&draw| draw as usize == index).count() as f64;
                assert!((found - expected).abs() <= 4.0 * (expected * (1.0 - weight)).sqrt());
            }
        }
    }
}
