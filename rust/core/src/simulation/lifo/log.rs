//! What one block of events leaves behind, and how it becomes the measures.

use super::super::tally::{Measure, Recorder, exceeds};
use crate::Rule;
use std::hint::select_unpredictable;

/// The most events in a block.
pub(super) const EVENTS: usize = 512;

/// Room for a block of values. Code without branches writes every candidate, and advances the
/// index only past those that it keeps.
pub(super) struct Column<T>(pub [T; EVENTS]);

impl<T: Copy + Default> Default for Column<T> {
    fn default() -> Self {
        Self([T::default(); EVENTS])
    }
}

impl<T> Column<T> {
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: T) {
        self.0[index % EVENTS] = value;
    }
}

#[derive(Default)]
pub(super) struct Log {
    /// The number of departures, and a row for each.
    pub departed: usize,
    pub sojourn: Column<f64>,
    /// The number present just before it left.
    pub depth: Column<u32>,
    pub visits: Column<u32>,
    /// Its time at the server, in all and before its last visit.
    pub served: Column<f64>,
    pub served_earlier: Column<f64>,

    /// The number of arrivals that found the server idle.
    pub found_idle: usize,
    /// The number that found it busy, and a row for each. Being Poisson, arrivals see the queue as
    /// it is at a random time.
    pub found_busy: usize,
    pub present: Column<u32>,
    pub workload: Column<f64>,
    pub age: Column<f64>,
    pub remaining: Column<f64>,
}

/// Reads one log after another.
#[derive(Default)]
pub(super) struct Reader {
    /// Of the busy period in progress.
    departures: u32,
    longest_queue: u32,
    times: Column<f64>,
    numbers: [Column<u32>; 2],
}

impl Reader {
    pub fn tally(&mut self, log: &Log, rule: Rule, recorder: &mut Recorder) {
        use Measure::*;
        let (departed, busy) = (log.departed, log.found_busy);
        let in_service = || log.age.0[..busy].iter().zip(&log.remaining.0);
        for measure in recorder.measures() {
            match measure {
                SojournTime => recorder.times(measure, &log.sojourn.0[..departed]),
                DilatedService => recorder.times(measure, &log.served.0[..departed]),
                NumberInSystem => {
                    recorder.numbers(measure, &log.present.0[..busy]);
                    recorder.repeated(measure, 0, log.found_idle);
                }
                Workload => {
                    recorder.times(measure, &log.workload.0[..busy]);
                    recorder.zeros(measure, log.found_idle);
                }
                Age => recorder.times(measure, &log.age.0[..busy]),
                Remaining => recorder.times(measure, &log.remaining.0[..busy]),
                Total => {
                    in_service().enumerate().for_each(|(row, (age, left))| self.times.set(row, age + left));
                    recorder.times(measure, &self.times.0[..busy]);
                }
                AgeAndRemainingExceed(x, y) => {
                    let both = in_service().filter(|&(&age, &left)| exceeds(age, x) && exceeds(left, y)).count();
                    recorder.repeated(measure, 1, both);
                    recorder.repeated(measure, 0, busy - both);
                }
                _ => {}
            }
        }
        if recorder.wants(&[Visits, WastedService]) {
            self.preemptions(log, rule, recorder);
        }
        if recorder.wants(&[BusyPeriod, BusyPeriodCustomers, MaxQueueLength]) {
            self.busy_periods(log, recorder);
        }
    }

    /// Those who were never preempted are all alike, and are tallied in bulk.
    fn preemptions(&mut self, log: &Log, rule: Rule, recorder: &mut Recorder) {
        let mut preempted = 0;
        for (&visits, &earlier) in log.visits.0[..log.departed].iter().zip(&log.served_earlier.0) {
            self.numbers[0].set(preempted, visits);
            self.times.set(preempted, earlier);
            preempted += usize::from(visits > 1);
        }
        recorder.numbers(Measure::Visits, &self.numbers[0].0[..preempted]);
        recorder.repeated(Measure::Visits, 1, log.departed - preempted);
        let wasteful = if rule.wastes() { preempted } else { 0 };
        recorder.times(Measure::WastedService, &self.times.0[..wasteful]);
        recorder.zeros(Measure::WastedService, log.departed - wasteful);
    }

    /// A busy period is the sojourn of the customer at the bottom of the stack. Those of a lone
    /// customer are counted in bulk.
    fn busy_periods(&mut self, log: &Log, recorder: &mut Recorder) {
        let [customers, maxima] = &mut self.numbers;
        let (mut ended, mut shared, mut departures, mut longest) = (0, 0, self.departures, self.longest_queue);
        for (&depth, &sojourn) in log.depth.0[..log.departed].iter().zip(&log.sojourn.0) {
            (departures, longest) = (departures.wrapping_add(1), longest.max(depth));
            self.times.set(ended, sojourn);
            customers.set(shared, departures);
            maxima.set(shared, longest);
            ended += usize::from(depth == 1);
            shared += usize::from((depth == 1) & (longest > 1));
            departures = select_unpredictable(depth == 1, 0, departures);
            longest = select_unpredictable(depth == 1, 0, longest);
        }
        (self.departures, self.longest_queue) = (departures, longest);
        recorder.times(Measure::BusyPeriod, &self.times.0[..ended]);
        for (measure, values) in [(Measure::BusyPeriodCustomers, customers), (Measure::MaxQueueLength, maxima)] {
            recorder.numbers(measure, &values.0[..shared]);
            recorder.repeated(measure, 1, ended - shared);
        }
    }
}
