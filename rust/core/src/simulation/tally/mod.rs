//! What a simulation remembers of the values it sees, in memory that does not grow with their number.

mod bins;
mod grouped;
mod histogram;
mod moments;

pub use bins::{MIN_BIN_WIDTH, TIME_ROUNDING};
pub use grouped::GroupedHistogram;
pub use moments::Moments;

use crate::numerics::vector::simd_dispatch;
use histogram::Histogram;
use serde::{Deserialize, Serialize};

/// One distribution to tally. The model reads the label, and the tail at each point is counted exactly.
#[derive(Debug, Clone)]
pub struct Statistic {
    pub label: String,
    pub points: Vec<f64>,
}

/// The values of one statistic. Whole numbers need only the histogram.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Tally {
    histogram: Histogram,
    pub moments: Moments,
    /// How many values exceeded each point.
    pub above: Vec<u64>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Counts {
    /// Customers who arrived, the lost ones too.
    pub customers: u64,
    pub lost: u64,
    /// Instants at which the queue was observed, and those at which it was empty.
    pub observations: u64,
    pub found_idle: u64,
}

/// The tallies of some whole regeneration cycles, one for each statistic.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Group {
    pub counts: Counts,
    pub tallies: Vec<Tally>,
}

impl Group {
    pub fn new(statistics: &[Statistic]) -> Self {
        let tally = |statistic: &Statistic| Tally { above: vec![0; statistic.points.len()], ..Tally::default() };
        Self { counts: Counts::default(), tallies: statistics.iter().map(tally).collect() }
    }

    pub fn merge(&mut self, other: &Self) {
        self.counts.customers += other.counts.customers;
        self.counts.lost += other.counts.lost;
        self.counts.observations += other.counts.observations;
        self.counts.found_idle += other.counts.found_idle;
        for (mine, theirs) in self.tallies.iter_mut().zip(&other.tallies) {
            mine.histogram.merge(&theirs.histogram);
            mine.moments.merge(&theirs.moments);
            mine.above.iter_mut().zip(&theirs.above).for_each(|(sum, count)| *sum += count);
        }
    }
}

/// Takes blocks of values from a queue into a group. A slot is the index of a statistic.
pub struct Recorder<'a> {
    statistics: &'a [Statistic],
    group: Group,
    keys: Vec<u32>,
}

impl<'a> Recorder<'a> {
    pub fn new(statistics: &'a [Statistic]) -> Self {
        Self { statistics, group: Group::new(statistics), keys: Vec::new() }
    }

    /// The group so far. A new one begins.
    pub fn finish(&mut self) -> Group {
        std::mem::replace(&mut self.group, Group::new(self.statistics))
    }

    pub fn counts(&mut self) -> &mut Counts {
        &mut self.group.counts
    }

    pub fn times(&mut self, slot: usize, values: &[f64]) {
        let (tally, points) = (&mut self.group.tallies[slot], &self.statistics[slot].points);
        if self.keys.len() < values.len() {
            self.keys.resize(values.len(), 0);
        }
        let keys = &mut self.keys[..values.len()];
        simd_dispatch(
            #[inline(always)]
            || {
                keys.iter_mut().zip(values).for_each(|(key, &value)| *key = bins::key(value));
                tally.moments.merge(&Moments::of(values));
                for (above, &point) in tally.above.iter_mut().zip(points) {
                    *above += values.iter().filter(|&&value| exceeds(value, point)).count() as u64;
                }
            },
        );
        tally.histogram.add(keys);
    }

    /// `count` times of 0.
    pub fn zeros(&mut self, slot: usize, count: usize) {
        let tally = &mut self.group.tallies[slot];
        tally.moments.merge(&Moments::zeros(count));
        tally.histogram.insert(bins::key(0.0), count as u64);
    }

    pub fn numbers(&mut self, slot: usize, values: &[u32]) {
        self.group.tallies[slot].histogram.add(values);
    }

    /// One whole number, `count` times.
    pub fn repeated(&mut self, slot: usize, value: u32, count: usize) {
        self.group.tallies[slot].histogram.insert(value, count as u64);
    }
}

/// Whether a time is above a point by more than rounding: three services of 0.1 do not exceed 0.3.
#[inline(always)]
pub(super) fn exceeds(time: f64, point: f64) -> bool {
    time > point * (1.0 + TIME_ROUNDING)
}
