//! Exact counts of whole-number keys.

use serde::{Deserialize, Serialize};
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::iter::zip;

/// So few keys take less memory in a list than in a window, which matters to many short runs.
const FEW: usize = 512;
const MAX_WINDOW: usize = 1 << 14;

/// A key's count is the sum of what the three stores hold for it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(super) struct Histogram {
    /// The groups of a run of 1,000 customers need no allocation for it.
    listed: SmallVec<[u32; 48]>,
    /// The counts of consecutive keys, from `first`.
    window: Vec<u64>,
    first: u32,
    /// The counts of keys that the window does not reach.
    outliers: BTreeMap<u32, u64>,
}

impl Histogram {
    #[inline(always)]
    pub fn add<T: Copy>(&mut self, values: &[T], key: impl Fn(T) -> u32 + Copy) {
        if self.window.is_empty() {
            let keys = values.iter().map(|&value| key(value));
            if self.listed.len() + values.len() <= FEW {
                let start = self.listed.len();
                self.listed.resize(start + values.len(), 0);
                return zip(&mut self.listed[start..], keys).for_each(|(place, key)| *place = key);
            }
            self.open(keys.take(256));
        }
        self.count(values, key);
    }

    #[inline(always)]
    fn count<T: Copy>(&mut self, mut values: &[T], key: impl Fn(T) -> u32 + Copy) {
        let mut offsets = [0; 128];
        while !values.is_empty() {
            let (offsets, first) = (&mut offsets[..values.len().min(128)], self.first);
            zip(&mut *offsets, values)
                .for_each(|(offset, &value)| *offset = (key(value) as usize).wrapping_sub(first as usize));
            let mut counted = count_inside(&mut self.window, offsets);
            // The offsets hold until a key from outside moves the window.
            while counted < offsets.len() && self.first == first {
                self.insert(key(values[counted]), 1);
                counted += 1;
                if self.first == first {
                    counted += count_inside(&mut self.window, &offsets[counted..]);
                }
            }
            values = &values[counted..];
        }
    }

    pub fn insert(&mut self, key: u32, count: u64) {
        if count == 0
            || (self.window.is_empty() && count + self.listed.len() as u64 <= self.listed.inline_size() as u64)
        {
            return self.listed.extend(std::iter::repeat_n(key, count as usize));
        }
        self.reach(key);
        match self.window.get_mut(key.wrapping_sub(self.first) as usize) {
            Some(total) => *total += count,
            None => *self.outliers.entry(key).or_default() += count,
        }
    }

    /// Opens a window for the greatest of `keys` and those within reach of it, with room to spare on both sides.
    #[inline(always)]
    fn open(&mut self, keys: impl Iterator<Item = u32> + Clone) {
        const REACH: u32 = MAX_WINDOW as u32 / 2;
        let keys = keys.chain(self.listed.iter().copied());
        let greatest = keys.clone().max().unwrap_or(0);
        let width =
            keys.map(|key| greatest - key).fold(0, |most, below| most.max(if below < REACH { below } else { 0 }));
        self.first = greatest.saturating_sub(width + width / 2);
        self.window = vec![0; (greatest.saturating_add(width / 4) - self.first) as usize + 1];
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
            (self.first, self.window) = (other.first, vec![0; other.window.len()]);
        }
        self.add(&other.listed, |key| key);
        if let Some(last) = other.window.len().checked_sub(1) {
            [other.first, other.first + last as u32].into_iter().for_each(|key| self.reach(key));
        }
        match self.window.get_mut(other.first.wrapping_sub(self.first) as usize..) {
            Some(window) if window.len() >= other.window.len() => {
                zip(window, &other.window).for_each(|(total, count)| *total += count)
            }
            _ => zip(&other.window, other.first..=u32::MAX).for_each(|(&count, key)| self.insert(key, count)),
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

/// Counts the offsets up to the first that falls outside the window, and says how many that were.
#[inline(never)]
fn count_inside(window: &mut [u64], offsets: &[usize]) -> usize {
    let mut outside = |&offset: &usize| window.get_mut(offset).map(|count| *count += 1).is_none();
    // Eight to a turn, so that the loop itself costs little.
    let (whole, rest) = offsets.as_chunks::<8>();
    for (turn, eight) in whole.iter().enumerate() {
        if let Some(counted) = eight.iter().position(&mut outside) {
            return 8 * turn + counted;
        }
    }
    8 * whole.len() + rest.iter().position(outside).unwrap_or(rest.len())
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
            blocks.iter().enumerate().for_each(|(index, block)| halves[index % 2].add(block, |key| key));
            let [mut whole, half] = halves;
            whole.merge(&half);
            prop_assert_eq!(totals(whole.entries()), totals(blocks.iter().flatten().map(|&key| (key, 1))));
        }
    }
}
