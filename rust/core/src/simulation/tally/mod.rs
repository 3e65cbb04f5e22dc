//! What a simulation remembers of the values it sees, in memory that does not grow with their number.

mod bins;
mod histogram;
mod moments;
mod table;

pub use moments::Moments;
pub use table::Table;

use crate::vector::widened;
use histogram::Histogram;
use serde::{Deserialize, Serialize};

/// A quantity that a queue can report.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Measure {
    SojournTime,
    NumberInSystem,
    Workload,
    Visits,
    DilatedService,
    WastedService,
    BusyPeriod,
    BusyPeriodCustomers,
    MaxQueueLength,
    /// Of the service that an arrival finds in progress.
    Age,
    Remaining,
    Total,
    /// 1 if that service's age and remainder exceed the two times, else 0.
    AgeAndRemainingExceed(f64, f64),
    /// Of one class of customers.
    WaitingTime(usize),
}

/// A measure to tally, with the thresholds that are to be counted exactly.
#[derive(Debug, Clone)]
pub struct Series {
    pub measure: Measure,
    pub points: Vec<f64>,
}

/// The values of one series. Whole numbers need only the histogram.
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
    /// Instants at which one or more arrived.
    pub arrivals: u64,
    pub busy_periods: u64,
}

/// The tallies of some whole busy periods, one for each series.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Group {
    pub counts: Counts,
    pub tallies: Vec<Tally>,
}

impl Group {
    pub fn new(series: &[Series]) -> Self {
        let tally = |series: &Series| Tally { above: vec![0; series.points.len()], ..Tally::default() };
        Self { counts: Counts::default(), tallies: series.iter().map(tally).collect() }
    }

    pub fn merge(&mut self, other: &Self) {
        self.counts.customers += other.counts.customers;
        self.counts.lost += other.counts.lost;
        self.counts.arrivals += other.counts.arrivals;
        self.counts.busy_periods += other.counts.busy_periods;
        for (mine, theirs) in self.tallies.iter_mut().zip(&other.tallies) {
            mine.histogram.merge(&theirs.histogram);
            mine.moments.merge(&theirs.moments);
            mine.above.iter_mut().zip(&theirs.above).for_each(|(sum, count)| *sum += count);
        }
    }
}

/// Takes blocks of values from a queue into a group, and drops those that nobody asked for.
pub struct Recorder<'a> {
    series: &'a [Series],
    group: Group,
    keys: Vec<u32>,
}

impl<'a> Recorder<'a> {
    pub fn new(series: &'a [Series]) -> Self {
        Self { series, group: Group::new(series), keys: Vec::new() }
    }

    /// The group so far. A new one begins.
    pub fn finish(&mut self) -> Group {
        std::mem::replace(&mut self.group, Group::new(self.series))
    }

    pub fn counts(&mut self) -> &mut Counts {
        &mut self.group.counts
    }

    pub fn measures(&self) -> impl Iterator<Item = Measure> + use<'a> {
        self.series.iter().map(|series| series.measure)
    }

    fn slot(&self, measure: Measure) -> Option<usize> {
        self.measures().position(|wanted| wanted == measure)
    }

    pub fn wants(&self, measures: &[Measure]) -> bool {
        self.measures().any(|wanted| measures.contains(&wanted))
    }

    pub fn times(&mut self, measure: Measure, values: &[f64]) {
        let Some(slot) = self.slot(measure) else {
            return;
        };
        let (tally, points) = (&mut self.group.tallies[slot], &self.series[slot].points);
        if self.keys.len() < values.len() {
            self.keys.resize(values.len(), 0);
        }
        let keys = &mut self.keys[..values.len()];
        widened(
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
    pub fn zeros(&mut self, measure: Measure, count: usize) {
        let Some(slot) = self.slot(measure) else {
            return;
        };
        let tally = &mut self.group.tallies[slot];
        tally.moments.merge(&Moments::zeros(count));
        tally.histogram.insert(bins::key(0.0), count as u64);
    }

    pub fn numbers(&mut self, measure: Measure, values: &[u32]) {
        if let Some(slot) = self.slot(measure) {
            self.group.tallies[slot].histogram.add(values);
        }
    }

    /// One whole number, `count` times.
    pub fn repeated(&mut self, measure: Measure, value: u32, count: usize) {
        if let Some(slot) = self.slot(measure) {
            self.group.tallies[slot].histogram.insert(value, count as u64);
        }
    }
}

/// Whether a time is above a point by more than rounding: three services of 0.1 do not exceed 0.3.
#[inline(always)]
pub(super) fn exceeds(time: f64, point: f64) -> bool {
    time > point * (1.0 + bins::SLACK as f64 * f64::EPSILON)
}
