//! Exact counts of whole-number keys.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// So few keys take less memory in a list than in a window, which matters to many short runs.
const FEW: usize = 512;
const MAX_WINDOW: usize = 1 << 14;

/// A key's count is the sum of what the three stores hold for it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Histogram {
    listed: Vec<u32>,
    /// The counts of consecutive keys, from `first`.
    window: Vec<u64>,
    first: u32,
    /// The counts of keys that the window does not reach.
    outliers: BTreeMap<u32, u64>,
}

impl Histogram {
    pub fn add(&mut self, keys: &[u32]) {
        if self.window.is_empty() {
            if self.listed.len() + keys.len() <= FEW {
                return self.listed.extend(keys);
            }
            self.open(keys.iter().chain(&self.listed).copied().max().unwrap_or(0));
        }
        let mut keys = keys.iter();
        while let Some(outside) = self.count_inside(&mut keys) {
            self.insert(outside, 1);
        }
    }

    /// Counts keys up to the first that falls outside the window, which it returns.
    #[inline]
    fn count_inside(&mut self, keys: &mut std::slice::Iter<u32>) -> Option<u32> {
        let (window, first) = (self.window.as_mut_slice(), self.first);
        for &key in keys {
            match window.get_mut(key.wrapping_sub(first) as usize) {
                Some(count) => *count += 1,
                None => return Some(key),
            }
        }
        None
    }

    pub fn insert(&mut self, key: u32, count: u64) {
        if count == 0 {
            return;
        }
        self.reach(key);
        match self.window.get_mut(key.wrapping_sub(self.first) as usize) {
            Some(total) => *total += count,
            None => *self.outliers.entry(key).or_default() += count,
        }
    }

    fn open(&mut self, key: u32) {
        (self.first, self.window) = (key, vec![0]);
    }

    /// Widens an open window to hold `key`, unless it would grow too wide.
    fn reach(&mut self, key: u32) {
        let (key, first, width) = (key as usize, self.first as usize, self.window.len());
        if width == 0 {
        } else if key >= first + width && key - first < MAX_WINDOW {
            self.window.resize(key - first + 1, 0);
        } else if key < first && first + width - key <= MAX_WINDOW {
            // Growth at the front moves every count, so it leaves room to spare.
            let start = key.saturating_sub(width / 4);
            self.window.splice(..0, std::iter::repeat_n(0, first - start));
            self.first = start as u32;
        }
    }

    pub fn merge(&mut self, other: &Self) {
        if self.window.is_empty() && !other.window.is_empty() {
            self.open(other.first);
        }
        self.add(&other.listed);
        for (offset, &count) in other.window.iter().enumerate() {
            self.insert(other.first + offset as u32, count);
        }
        other.outliers.iter().for_each(|(&key, &count)| self.insert(key, count));
    }

    /// Keys with their counts, in no order. A key may come more than once.
    pub fn entries(&self) -> impl Iterator<Item = (u32, u64)> {
        let window = self.window.iter().enumerate().map(|(offset, &count)| (self.first + offset as u32, count));
        let listed = self.listed.iter().map(|&key| (key, 1));
        let outliers = self.outliers.iter().map(|(&key, &count)| (key, count));
        listed.chain(window).chain(outliers).filter(|&(_, count)| count > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    fn totals(entries: impl Iterator<Item = (u32, u64)>) -> BTreeMap<u32, u64> {
        let mut totals = BTreeMap::new();
        entries.for_each(|(key, count)| *totals.entry(key).or_default() += count);
        totals
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 64, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn counts_equal_those_of_a_plain_map(
            blocks in prop::collection::vec(prop::collection::vec(prop_oneof![0..9u32, 0..40_000u32, Just(u32::MAX)], 0..400), 0..9),
        ) {
            let mut halves = [Histogram::default(), Histogram::default()];
            blocks.iter().enumerate().for_each(|(index, block)| halves[index % 2].add(block));
            let [mut whole, half] = halves;
            whole.merge(&half);
            prop_assert_eq!(totals(whole.entries()), totals(blocks.iter().flatten().map(|&key| (key, 1))));
        }
    }
}
