//! The measures of the LIFO queue: their labels, and how each is read from a log of events.

use super::super::tally::{Recorder, Statistic, exceeds};
use super::event_log::{Block, EventLog};
use crate::{Error, Result};
use std::hint::select_unpredictable;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Measure {
    SojournTime,
    Visits,
    DilatedService,
    WastedService,
    NumberInSystem,
    Workload,
    BusyPeriod,
    BusyPeriodCustomers,
    MaxQueueLength,
    /// Of the service that an observer finds in progress.
    Age,
    Remaining,
    Total,
    /// 1 if that service's age and remainder exceed the two times, else 0.
    AgeAndRemainingExceed(f64, f64),
}

/// The part of the log that a measure reads, beyond the sojourn times.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Needs {
    Nothing,
    /// Each customer's visits and time at the server.
    Services,
    /// The length and the work of the queue.
    Queue,
    InService,
}

impl Measure {
    pub fn of(statistic: &Statistic) -> Result<Self> {
        Ok(match (statistic.label.as_str(), statistic.points.as_slice()) {
            ("sojourn_time", _) => Self::SojournTime,
            ("visits", _) => Self::Visits,
            ("dilated_service", _) => Self::DilatedService,
            ("wasted_service", _) => Self::WastedService,
            ("number_in_system", _) => Self::NumberInSystem,
            ("workload", _) => Self::Workload,
            ("busy_period", _) => Self::BusyPeriod,
            ("busy_period_customers", _) => Self::BusyPeriodCustomers,
            ("max_queue_length", _) => Self::MaxQueueLength,
            ("in_service.age", _) => Self::Age,
            ("in_service.remaining", _) => Self::Remaining,
            ("in_service.total", _) => Self::Total,
            ("in_service", &[age, remaining]) => Self::AgeAndRemainingExceed(age, remaining),
            (label, _) => return Err(Error::Invalid(format!("{label:?} is not a measure"))),
        })
    }

    pub fn needs(self) -> Needs {
        use Measure::*;
        match self {
            SojournTime => Needs::Nothing,
            Visits | DilatedService | WastedService => Needs::Services,
            NumberInSystem | Workload | BusyPeriod | BusyPeriodCustomers | MaxQueueLength => Needs::Queue,
            Age | Remaining | Total | AgeAndRemainingExceed(..) => Needs::InService,
        }
    }
}

/// Tallies one log after another.
#[derive(Default)]
pub(super) struct LogReader {
    busy_periods: BusyPeriods,
    times: Block<f64>,
    numbers: Block<u32>,
}

impl LogReader {
    pub fn tally(&mut self, log: &EventLog, measures: &[Measure], recorder: &mut Recorder) {
        use Measure::*;
        let (departed, busy, periods) = (log.departed, log.found_busy, &mut self.busy_periods);
        if measures.iter().any(|measure| matches!(measure, BusyPeriod | BusyPeriodCustomers | MaxQueueLength)) {
            periods.read(log);
        }
        let in_service = || log.age.0[..busy].iter().zip(&log.remaining.0);
        // The commonest value of a measure is counted in bulk.
        for (slot, &measure) in measures.iter().enumerate() {
            match measure {
                SojournTime => recorder.times(slot, &log.sojourn.0[..departed]),
                DilatedService => recorder.times(slot, &log.served.0[..departed]),
                Visits => {
                    let preempted = self.numbers.filter(&log.visits.0[..departed], |visits| visits > 1);
                    recorder.numbers(slot, preempted);
                    recorder.repeated(slot, 1, departed - preempted.len());
                }
                WastedService => {
                    let positive = self.times.filter(&log.wasted.0[..departed], |wasted| wasted > 0.0);
                    recorder.times(slot, positive);
                    recorder.zeros(slot, departed - positive.len());
                }
                NumberInSystem => {
                    recorder.numbers(slot, &log.present.0[..busy]);
                    recorder.repeated(slot, 0, log.found_idle);
                }
                Workload => {
                    recorder.times(slot, &log.workload.0[..busy]);
                    recorder.zeros(slot, log.found_idle);
                }
                BusyPeriod => recorder.times(slot, &periods.lengths.0[..periods.ended]),
                BusyPeriodCustomers | MaxQueueLength => {
                    let values = if measure == MaxQueueLength { &periods.maxima } else { &periods.customers };
                    recorder.numbers(slot, &values.0[..periods.shared]);
                    recorder.repeated(slot, 1, periods.ended - periods.shared);
                }
                Age => recorder.times(slot, &log.age.0[..busy]),
                Remaining => recorder.times(slot, &log.remaining.0[..busy]),
                Total => {
                    in_service().enumerate().for_each(|(row, (age, left))| self.times.set(row, age + left));
                    recorder.times(slot, &self.times.0[..busy]);
                }
                AgeAndRemainingExceed(x, y) => {
                    let both = in_service().filter(|&(&age, &left)| exceeds(age, x) && exceeds(left, y)).count();
                    recorder.repeated(slot, 1, both);
                    recorder.repeated(slot, 0, busy - both);
                }
            }
        }
    }
}

/// The busy periods that ended in one log. Each is the sojourn of the customer at the bottom of the stack.
#[derive(Default)]
struct BusyPeriods {
    ended: usize,
    lengths: Block<f64>,
    /// The number with more than one customer, and a row for each.
    shared: usize,
    customers: Block<u32>,
    maxima: Block<u32>,
    /// Of the busy period in progress.
    departures: u32,
    longest_queue: u32,
}

impl BusyPeriods {
    fn read(&mut self, log: &EventLog) {
        let (mut ended, mut shared, mut departures, mut longest) = (0, 0, self.departures, self.longest_queue);
        for (&depth, &sojourn) in log.depth.0[..log.departed].iter().zip(&log.sojourn.0) {
            (departures, longest) = (departures.wrapping_add(1), longest.max(depth));
            self.lengths.set(ended, sojourn);
            self.customers.set(shared, departures);
            self.maxima.set(shared, longest);
            ended += usize::from(depth == 1);
            shared += usize::from((depth == 1) & (longest > 1));
            departures = select_unpredictable(depth == 1, 0, departures);
            longest = select_unpredictable(depth == 1, 0, longest);
        }
        (self.ended, self.shared, self.departures, self.longest_queue) = (ended, shared, departures, longest);
    }
}
