//! The histograms of a run's groups, set side by side.

use super::{Group, Moments, bins};

/// The keys that occurred in one statistic, and how often in each group.
pub struct GroupedHistogram {
    /// In rising order: whole numbers, or the bins of times.
    pub keys: Vec<u32>,
    /// A row for each group, with a count for each key.
    pub counts: Vec<u64>,
}

impl GroupedHistogram {
    pub fn new(groups: &[Group], slot: usize) -> Self {
        let histograms = || groups.iter().map(|group| &group.tallies[slot].histogram);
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

    /// The moments of each group, for a statistic of whole numbers.
    pub fn moments(&self, groups: usize) -> Vec<Moments> {
        let of_row = |row: usize| {
            let entries =
                || self.keys.iter().zip(&self.counts[row * self.keys.len()..]).map(|(&k, &n)| (f64::from(k), n as f64));
            let count: f64 = entries().map(|(_, n)| n).sum();
            let mean = entries().map(|(key, n)| key * n).sum::<f64>() / count.max(1.0);
            let spread = entries().map(|(key, n)| n * (key - mean).powi(2)).sum();
            Moments { count, mean, spread, least: 0.0, greatest: f64::INFINITY }
        };
        (0..groups).map(of_row).collect()
    }

    /// The lower and upper edges of the bins, for a statistic of times.
    pub fn edges(&self) -> [Vec<f64>; 2] {
        [1, 0].map(|down| self.keys.iter().map(|key| bins::upper_edge(key.saturating_sub(down))).collect())
    }
}
