//! The histograms of a run's groups, set side by side.

use super::super::reserve;
use super::{Group, bins};
use crate::Result;

/// The keys that occurred in one statistic, and how often in each group.
pub struct GroupedHistogram {
    /// In rising order: whole numbers, or the bins of times.
    pub keys: Vec<u32>,
    /// A row for each group, with a count for each key.
    pub counts: Vec<f64>,
}

impl GroupedHistogram {
    pub fn new(groups: &[Group], slot: usize) -> Result<Self> {
        let histograms = || groups.iter().map(|group| &group.tallies[slot].histogram);
        let entries = || histograms().flat_map(|histogram| histogram.entries());
        let (mut keys, mut counts) = (Vec::new(), Vec::new());
        reserve(&mut keys, entries().count())?;
        keys.extend(entries().map(|(key, _)| key));
        keys.sort_unstable();
        keys.dedup();
        reserve(&mut counts, groups.len() * keys.len())?;
        counts.resize(groups.len() * keys.len(), 0.0);
        for (row, histogram) in histograms().enumerate() {
            for (key, count) in histogram.entries() {
                counts[row * keys.len() + keys.partition_point(|&lower| lower < key)] += count as f64;
            }
        }
        Ok(Self { keys, counts })
    }

    /// The lower and upper edges of the bins, for a statistic of times.
    pub fn edges(&self) -> [Vec<f64>; 2] {
        [1, 0].map(|down| self.keys.iter().map(|key| bins::upper_edge(key.saturating_sub(down))).collect())
    }
}
