//! Follows the arrivals and departures, and logs them.
//!
//! The time to the next arrival has no memory, so it is drawn afresh after every event. There is no
//! clock to lose precision: a sojourn is the sum of the customer's own visits and of the sojourns of
//! those who left just before each.

use super::super::Streams;
use super::super::supply::Supply;
use super::super::tally::{Counts, Measure, Recorder};
use super::Lifo;
use super::log::{EVENTS, Log};
use crate::Rule;
use std::hint::select_unpredictable;

/// A customer in the stack, as of the start of its present or next visit.
#[derive(Debug, Clone, Copy, Default)]
struct Frame {
    /// The service that the visit needs.
    work: f64,
    /// The work of all who are beneath it.
    beneath: f64,
    /// The time since it arrived, less that of the customers still above it.
    elapsed: f64,
    served: f64,
    preemptions: u32,
}

/// Frame 0. Its elapsed time swallows the sojourn that a departure hands on, so a newcomer starts from 0.
const NO_PAST: Frame = Frame { work: 0.0, beneath: 0.0, elapsed: f64::NEG_INFINITY, served: 0.0, preemptions: 0 };

pub(super) struct Walk<'a> {
    model: &'a Lifo,
    gaps: Supply<'a>,
    services: Supply<'a>,
    batches: Supply<'a, u32>,
    /// Indexed by depth, from 1. Frames above `depth` are stale.
    frames: Vec<Frame>,
    depth: usize,
    /// In the general walk, how long the visit in progress has lasted through arrivals that were turned away.
    lasted: f64,
    /// In the plain walk, the depth of the customer whom the last departure uncovered, or 0 if the
    /// next visit is a newcomer's; and that departure's sojourn.
    returning: usize,
    handed_on: f64,
    log: Log,
}

impl<'a> Walk<'a> {
    pub fn new(model: &'a Lifo, mut streams: Streams) -> Self {
        Self {
            model,
            gaps: Supply::gaps(model.arrival_rate, streams.take()),
            services: Supply::of(&*model.service, streams.take()),
            batches: Supply::choices(&model.batch_choice, streams.take()),
            frames: vec![NO_PAST],
            depth: 0,
            lasted: 0.0,
            returning: 0,
            handed_on: 0.0,
            log: Log::default(),
        }
    }

    pub fn present(&self) -> usize {
        self.depth
    }

    pub fn close(&mut self) {
        self.gaps = Supply::endless();
    }

    /// Follows one block of events.
    pub fn advance(&mut self, wanted: u64, recorder: &mut Recorder) -> &Log {
        use Measure::*;
        let in_service = |measure| matches!(measure, Age | Remaining | Total | AgeAndRemainingExceed(..));
        let plain =
            self.model.batch_sizes == [1] && self.model.capacity == usize::MAX && !recorder.measures().any(in_service);
        let services = recorder.wants(&[Visits, DilatedService, WastedService]);
        let queue = recorder.wants(&[NumberInSystem, Workload, BusyPeriod, BusyPeriodCustomers, MaxQueueLength]);
        let walk = match (plain, services, queue) {
            (false, ..) => Self::general,
            (true, false, false) => Self::plain::<false, false>,
            (true, false, true) => Self::plain::<false, true>,
            (true, true, false) => Self::plain::<true, false>,
            (true, true, true) => Self::plain::<true, true>,
        };
        let counts = recorder.counts();
        walk(self, wanted, counts);
        counts.busy_periods += self.log.found_idle as u64;
        counts.arrivals += (self.log.found_idle + self.log.found_busy) as u64;
        &self.log
    }

    /// The walk for any batches and capacity.
    fn general(&mut self, wanted: u64, counts: &mut Counts) {
        (self.log.departed, self.log.found_idle, self.log.found_busy) = (0, 0, 0);
        let before = counts.customers;
        for _ in 0..EVENTS {
            let arrived = counts.customers - before;
            // Large batches end the block early, so that it stays short.
            if (self.depth == 0 && arrived >= wanted) || arrived > 1 << 16 {
                break;
            }
            if self.depth == 0 {
                self.log.found_idle += 1;
                self.admit(counts);
            }
            let gap = self.gaps.next();
            if self.frames[self.depth].work - self.lasted <= gap {
                self.depart();
            } else {
                self.interrupt(gap);
                self.admit(counts);
            }
        }
    }

    #[inline]
    fn depart(&mut self) {
        let (frame, log) = (self.frames[self.depth], &mut self.log);
        let sojourn = frame.elapsed + frame.work;
        log.sojourn.set(log.departed, sojourn);
        log.depth.set(log.departed, self.depth as u32);
        log.visits.set(log.departed, frame.preemptions.wrapping_add(1));
        log.served.set(log.departed, frame.served + frame.work);
        log.served_earlier.set(log.departed, frame.served);
        log.departed += 1;
        (self.depth, self.lasted) = (self.depth - 1, 0.0);
        self.frames[self.depth].elapsed += sojourn;
    }

    /// An arrival comes during a visit. It preempts unless the system is full.
    #[inline]
    fn interrupt(&mut self, gap: f64) {
        let (frame, log, rule) = (&mut self.frames[self.depth], &mut self.log, self.model.rule);
        self.lasted += gap;
        let remaining = frame.work - self.lasted;
        log.present.set(log.found_busy, self.depth as u32);
        log.workload.set(log.found_busy, frame.beneath + remaining);
        log.age.set(log.found_busy, self.lasted + if rule.wastes() { 0.0 } else { frame.served });
        log.remaining.set(log.found_busy, remaining);
        log.found_busy += 1;
        if self.depth < self.model.capacity {
            let lasted = std::mem::take(&mut self.lasted);
            frame.work = rule.work_on_return(frame.work, lasted, || self.services.next());
            frame.elapsed += lasted;
            frame.served += lasted;
            frame.preemptions = frame.preemptions.wrapping_add(1);
        }
    }

    /// Stacks as much of a batch as fits.
    #[inline]
    fn admit(&mut self, counts: &mut Counts) {
        let size = match self.model.batch_sizes[..] {
            [only] => only,
            ref sizes => sizes[self.batches.next() as usize],
        };
        let admitted = size.min(self.model.capacity - self.depth);
        counts.customers += size as u64;
        counts.lost += (size - admitted) as u64;
        self.make_room(admitted);
        for _ in 0..admitted {
            let Frame { work, beneath, .. } = self.frames[self.depth];
            self.depth += 1;
            self.frames[self.depth] = Frame { work: self.services.next(), beneath: beneath + work, ..Frame::default() };
        }
    }

    #[inline]
    fn make_room(&mut self, customers: usize) {
        if self.frames.len() <= self.depth + customers {
            self.frames.resize(self.depth + customers + 1, Frame::default());
        }
    }

    /// The same walk for single arrivals and no capacity. Beside the sojourns, it logs each
    /// customer's time at the server if `SERVICES`, and the length and work of the queue if `QUEUE`.
    fn plain<const SERVICES: bool, const QUEUE: bool>(&mut self, wanted: u64, counts: &mut Counts) {
        let present = self.present();
        self.make_room(EVENTS + 1);
        let enough = (present as u64).saturating_add(wanted).min(EVENTS as u64) as usize;
        match self.model.rule {
            Rule::Resume => self.without_branches::<SERVICES, QUEUE>(Rule::Resume, enough),
            Rule::Resample => self.without_branches::<SERVICES, QUEUE>(Rule::Resample, enough),
            Rule::Restart => self.without_branches::<SERVICES, QUEUE>(Rule::Restart, enough),
        }
        let arrived = self.log.departed + self.present() - present;
        self.log.found_idle = arrived - self.log.found_busy;
        counts.customers += arrived as u64;
    }

    /// Follows visits until the block ends, or the queue is empty after `enough` departures.
    ///
    /// Whether a visit ends in a departure or an arrival cannot be predicted. So each turn prepares
    /// for both and selects, and what it writes for the outcome that did not happen is never read.
    #[inline(always)]
    fn without_branches<const SERVICES: bool, const QUEUE: bool>(&mut self, rule: Rule, enough: usize) {
        let redraws = usize::from(rule == Rule::Resample);
        let (gaps, services) = (self.gaps.peek(EVENTS), self.services.peek((1 + redraws) * EVENTS));
        let (frames, log) = (&mut self.frames[..], &mut self.log);
        let (mut depth, mut returning, mut elapsed) = (self.depth, self.returning, self.handed_on);
        let (mut visits, mut departed, mut drawn) = (0, 0, 0);
        while visits < EVENTS && (departed < enough || depth > 0) {
            // No stop can fall due inside a stretch this short.
            let stretch = enough.saturating_sub(departed).clamp(1, EVENTS - visits);
            for &gap in &gaps[visits..visits + stretch] {
                // The customer is the one who returns, or else a newcomer, who takes frame 0 as its past.
                // Times are selected and compared as their bits, for which there are instructions.
                let past = frames[returning];
                let fresh = services[drawn % services.len()];
                let work = select_unpredictable(returning == 0, fresh.to_bits(), past.work.to_bits());
                let departs = work as i64 <= gap.to_bits() as i64;
                let work = f64::from_bits(work);
                drawn += usize::from(returning == 0);
                depth += usize::from(depth == 0);

                let lasted = if work < gap { work } else { gap };
                let before = past.elapsed + elapsed;
                elapsed = lasted + if before > 0.0 { before } else { 0.0 };
                let on_return = rule.work_on_return(work, gap, || services[drawn % services.len()]);
                let frame = &mut frames[depth];
                (frame.elapsed, frame.work) = (elapsed, on_return);
                log.sojourn.set(departed, elapsed);
                if SERVICES {
                    let (served, visit) = (past.served + lasted, past.preemptions.wrapping_add(1));
                    (frame.served, frame.preemptions) = (served, visit);
                    log.served_earlier.set(departed, past.served);
                    log.served.set(departed, served);
                    log.visits.set(departed, visit);
                }
                if QUEUE {
                    let beneath = frame.beneath;
                    frames[depth + 1].beneath = beneath + on_return;
                    log.depth.set(departed, depth as u32);
                    log.present.set(visits - departed, depth as u32);
                    log.workload.set(visits - departed, beneath + (work - gap));
                }
                visits += 1;
                departed += usize::from(departs);
                drawn += redraws * usize::from(!departs);
                (depth, returning) = select_unpredictable(departs, (depth - 1, depth - 1), (depth + 1, 0));
            }
        }
        (self.depth, self.returning, self.handed_on) = (depth, returning, elapsed);
        (log.departed, log.found_busy) = (departed, visits - departed);
        self.gaps.skip(visits);
        self.services.skip(drawn);
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::testing::Exponential;
    use super::*;
    use std::sync::Arc;

    /// All that a walk logs, over goals that stop it at many places.
    fn history<'a>(model: &'a Lifo, step: fn(&mut Walk<'a>, u64, &mut Counts)) -> [Vec<f64>; 8] {
        let (mut walk, mut counts) = (Walk::new(model, Streams::new(1, 0)), Counts::default());
        let mut history: [Vec<f64>; 8] = Default::default();
        let mut found_idle = 0;
        for goal in (1..60).map(|n: u64| n.pow(3)) {
            while counts.customers < goal || walk.present() > 0 {
                step(&mut walk, goal.saturating_sub(counts.customers), &mut counts);
                let log = &walk.log;
                history[0].extend(&log.sojourn.0[..log.departed]);
                history[1].extend(&log.served.0[..log.departed]);
                history[2].extend(&log.served_earlier.0[..log.departed]);
                history[3].extend(&log.visits.0.map(f64::from)[..log.departed]);
                history[4].extend(&log.depth.0.map(f64::from)[..log.departed]);
                history[5].extend(&log.present.0.map(f64::from)[..log.found_busy]);
                history[6].extend(&log.workload.0[..log.found_busy]);
                found_idle += log.found_idle;
            }
            history[7].extend([counts.customers as f64, found_idle as f64]);
        }
        history
    }

    #[test]
    fn the_walk_without_branches_equals_the_general_one() {
        for (rule, rate) in [(Rule::Resume, 0.97), (Rule::Resample, 0.6), (Rule::Restart, 0.3)] {
            let model = Lifo::new(rate, Arc::new(Exponential), rule, &[(1, 1.0)], None).unwrap();
            let general = history(&model, Walk::general);
            assert!(general[0].len() > 200_000);
            assert!(general == history(&model, Walk::plain::<true, true>));
            assert!(general[0] == history(&model, Walk::plain::<false, false>)[0]);
            assert!(general[..4] == history(&model, Walk::plain::<true, false>)[..4]);
            assert!(general[4..] == history(&model, Walk::plain::<false, true>)[4..]);
        }
    }
}
