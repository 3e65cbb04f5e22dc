//! The histograms of a run's groups, set side by side.

use super::{Group, bins};

/// The keys that occurred in one series, and how often in each group.
pub struct Table {
    /// In rising order: whole numbers, or the bins of times.
    pub keys: Vec<u32>,
    /// A row for each group, with a count for each key.
    pub counts: Vec<u64>,
}

impl Table {
    pub fn new(groups: &[Group], series: usize) -> Self {
        let histograms = || groups.iter().map(|group| &group.tallies[series].histogram);
        let mut keys: Vec<u32> = histograms().flat_map(|histogram| histogram.entries()).map(|(key, _)| key).collect();
        keys.sort();
        keys.dedup();
        let mut counts = vec![0; groups.len() * keys.len()];
        for (row, histogram) in histograms().enumerate() {
            for (key, count) in histogram.entries() {
                counts[row * keys.len() + keys.partition_point(|&lower| lower < key)] += count;
            }
        }
        Self { keys, counts }
    }

    /// The lower and upper edges of the bins, for a series of times.
    pub fn edges(&self) -> [Vec<f64>; 2] {
        [1, 0].map(|down| self.keys.iter().map(|key| bins::upper_edge(key.saturating_sub(down))).collect())
    }
}
