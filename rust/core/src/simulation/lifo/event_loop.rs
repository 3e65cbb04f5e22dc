//! Follows the arrivals and departures, and logs them.
//!
//! There is no clock to lose precision: a sojourn is the sum of the customer's own visits and of the
//! sojourns of those who left just before each.

use super::super::Streams;
use super::super::arrivals::Epoch;
use super::super::tally::Counts;
use super::super::variates::VariateBuffer;
use super::Lifo;
use super::event_log::{EVENTS, EventLog};
use super::measures::Needs;
use crate::rule::Preemption;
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
    /// Its time at the server so far, and the part of it that need not be done again.
    served: f64,
    kept: f64,
    /// The work that it has lost, and its overhead.
    wasted: f64,
    preemptions: u32,
}

/// Frame 0, the sentinel for a new arrival: elapsed is -inf, so max(elapsed + sojourn, 0) is 0 without a branch.
const NEW_ARRIVAL: Frame =
    Frame { work: 0.0, beneath: 0.0, elapsed: f64::NEG_INFINITY, served: 0.0, kept: 0.0, wasted: 0.0, preemptions: 0 };

pub(super) struct EventLoop<'a, R> {
    model: &'a Lifo,
    rule: R,
    /// The general loop reads the epochs, and the branch-free one the gaps.
    epochs: VariateBuffer<'a, Epoch>,
    gaps: VariateBuffer<'a>,
    services: VariateBuffer<'a>,
    batches: VariateBuffer<'a, u32>,
    /// Indexed by depth, from 1. Frames above `depth` are stale.
    frames: Vec<Frame>,
    depth: usize,
    /// In the general loop: the next epoch, and how long the visit in progress has lasted through
    /// epochs that did not preempt it.
    next: Epoch,
    lasted: f64,
    /// In the branch-free loop: the depth of the customer who returns after the last departure, or 0
    /// if the next visit is a new arrival's; and that departure's sojourn.
    returning: usize,
    last_sojourn: f64,
    log: EventLog,
}

impl<'a, R: Preemption> EventLoop<'a, R> {
    pub fn new(model: &'a Lifo, rule: R, mut streams: Streams) -> Self {
        let arrivals = streams.take();
        Self {
            model,
            rule,
            epochs: model.arrivals.epochs(arrivals.clone()),
            gaps: model.arrivals.gaps(arrivals),
            services: VariateBuffer::of(&*model.service, streams.take()),
            batches: VariateBuffer::choices(&model.batch_choice, streams.take()),
            frames: vec![NEW_ARRIVAL],
            depth: 0,
            next: Epoch { observes: model.arrivals.is_memoryless(), ..Epoch::poisson(0.0) },
            lasted: 0.0,
            returning: 0,
            last_sojourn: 0.0,
            log: EventLog::default(),
        }
    }

    pub fn present(&self) -> usize {
        self.depth
    }

    pub fn at_regeneration(&self) -> bool {
        self.depth == 0 && self.next.regenerates
    }

    pub fn close(&mut self) {
        self.next = Epoch::poisson(f64::INFINITY);
        (self.epochs, self.gaps) = (VariateBuffer::constant(self.next), VariateBuffer::constant(f64::INFINITY));
    }

    /// Follows one block of events.
    pub fn advance(&mut self, wanted: u64, counts: &mut Counts) -> &EventLog {
        let model = self.model;
        let needs = |part| model.measures.iter().any(|measure| measure.needs() == part);
        let simple = model.arrivals.is_memoryless() && model.batch_sizes == [1] && model.capacity == usize::MAX;
        let follow = match (simple && !needs(Needs::InService), needs(Needs::Services), needs(Needs::Queue)) {
            (false, ..) => Self::general,
            (true, false, false) => Self::branch_free::<false, false>,
            (true, false, true) => Self::branch_free::<false, true>,
            (true, true, false) => Self::branch_free::<true, false>,
            (true, true, true) => Self::branch_free::<true, true>,
        };
        follow(self, wanted, counts);
        counts.found_idle += self.log.found_idle as u64;
        counts.observations += (self.log.found_idle + self.log.found_busy) as u64;
        &self.log
    }

    /// The loop for any arrivals, batches and capacity.
    fn general(&mut self, wanted: u64, counts: &mut Counts) {
        (self.log.departed, self.log.found_idle, self.log.found_busy) = (0, 0, 0);
        let (before, memoryless) = (counts.customers, self.model.arrivals.is_memoryless());
        for _ in 0..EVENTS {
            if self.depth == 0 {
                if self.next.regenerates && counts.customers - before >= wanted {
                    break;
                }
                self.log.found_idle += usize::from(self.next.observes);
                if self.next.arrives {
                    self.admit(counts);
                }
                self.next = self.epochs.next();
                if self.depth == 0 {
                    continue;
                }
            }
            let remaining = self.frames[self.depth].work - self.lasted;
            if remaining <= self.next.gap {
                self.depart();
                self.next.gap -= remaining;
                // A Poisson gap is drawn anew, so that this loop uses the same variates as the branch-free one.
                if memoryless && self.depth > 0 {
                    self.next = self.epochs.next();
                }
            } else {
                self.lasted += self.next.gap;
                if self.next.observes {
                    self.observe();
                }
                if self.next.arrives {
                    self.preempt();
                    self.admit(counts);
                }
                self.next = self.epochs.next();
            }
            // Large batches end the block early, so that it stays short.
            if counts.customers - before > 1 << 16 {
                break;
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
        log.wasted.set(log.departed, frame.wasted);
        log.departed += 1;
        (self.depth, self.lasted) = (self.depth - 1, 0.0);
        self.frames[self.depth].elapsed += sojourn;
    }

    #[inline]
    fn observe(&mut self) {
        let (frame, log) = (&self.frames[self.depth], &mut self.log);
        let remaining = frame.work - self.lasted;
        log.present.set(log.found_busy, self.depth as u32);
        log.workload.set(log.found_busy, frame.beneath + remaining);
        log.age.set(log.found_busy, self.lasted + frame.kept);
        log.remaining.set(log.found_busy, remaining);
        log.found_busy += 1;
    }

    /// An arrival preempts unless the system is full.
    #[inline]
    fn preempt(&mut self) {
        if self.depth < self.model.capacity {
            let (frame, lasted) = (&mut self.frames[self.depth], std::mem::take(&mut self.lasted));
            let kept = self.rule.kept(lasted, 0.0);
            frame.work = self.rule.work_on_return(frame.work, kept, || self.services.next());
            frame.elapsed += lasted;
            frame.served += lasted;
            frame.kept += kept;
            frame.wasted += lasted - kept;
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
            let service = self.services.next();
            let wasted = self.rule.overhead(service);
            self.frames[self.depth] =
                Frame { work: service + wasted, beneath: beneath + work, wasted, ..Frame::default() };
        }
    }

    #[inline]
    fn make_room(&mut self, customers: usize) {
        if self.frames.len() <= self.depth + customers {
            self.frames.resize(self.depth + customers + 1, Frame::default());
        }
    }

    /// The loop for single Poisson arrivals and no capacity. Beside the sojourns, it logs each
    /// customer's time at the server if `SERVICES`, and the length and work of the queue if `QUEUE`.
    fn branch_free<const SERVICES: bool, const QUEUE: bool>(&mut self, wanted: u64, counts: &mut Counts) {
        let present = self.present();
        self.make_room(EVENTS + 1);
        let enough = (present as u64).saturating_add(wanted).min(EVENTS as u64) as usize;
        self.follow_visits::<SERVICES, QUEUE>(enough);
        let arrived = self.log.departed + self.present() - present;
        self.log.found_idle = arrived - self.log.found_busy;
        counts.customers += arrived as u64;
    }

    /// Follows visits until the block ends, or the queue is empty after `enough` departures.
    ///
    /// Whether a visit ends in a departure or an arrival cannot be predicted. So each turn prepares
    /// for both and selects, and what it writes for the outcome that did not happen is never read.
    #[inline(always)]
    fn follow_visits<const SERVICES: bool, const QUEUE: bool>(&mut self, enough: usize) {
        let (rule, redraws) = (self.rule, usize::from(R::REDRAWS));
        let (gaps, services) = (self.gaps.peek(EVENTS), self.services.peek((1 + redraws) * EVENTS));
        let (frames, log) = (&mut self.frames[..], &mut self.log);
        let (mut depth, mut returning, mut elapsed) = (self.depth, self.returning, self.last_sojourn);
        let (mut visits, mut departed, mut drawn) = (0, 0, 0);
        while visits < EVENTS && (departed < enough || depth > 0) {
            // No stop can fall due inside a stretch this short.
            let stretch = enough.saturating_sub(departed).clamp(1, EVENTS - visits);
            for &gap in &gaps[visits..visits + stretch] {
                // The customer is the one who returns, or else a new arrival, whose past is frame 0.
                // Times are selected and compared as their bits, for which there are instructions.
                let past = frames[returning];
                let service = services[drawn % services.len()];
                let overhead = rule.overhead(service);
                let fresh = service + overhead;
                let work = select_unpredictable(returning == 0, fresh.to_bits(), past.work.to_bits());
                let departs = work as i64 <= gap.to_bits() as i64;
                let work = f64::from_bits(work);
                drawn += usize::from(returning == 0);
                depth += usize::from(depth == 0);

                let lasted = if work < gap { work } else { gap };
                let before = past.elapsed + elapsed;
                elapsed = lasted + if before > 0.0 { before } else { 0.0 };
                let kept = rule.kept(gap, 0.0);
                let on_return = rule.work_on_return(work, kept, || services[drawn % services.len()]);
                let frame = &mut frames[depth];
                (frame.elapsed, frame.work) = (elapsed, on_return);
                log.sojourn.set(departed, elapsed);
                if SERVICES {
                    let (served, visit) = (past.served + lasted, past.preemptions.wrapping_add(1));
                    let wasted = past.wasted + if returning == 0 { overhead } else { 0.0 };
                    (frame.served, frame.wasted, frame.preemptions) = (served, wasted + (gap - kept), visit);
                    log.wasted.set(departed, wasted);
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
        (self.depth, self.returning, self.last_sojourn) = (depth, returning, elapsed);
        (log.departed, log.found_busy) = (departed, visits - departed);
        self.gaps.skip(visits);
        self.services.skip(drawn);
    }
}

#[cfg(test)]
mod tests {
    use super::super::super::testing::markov_queue;
    use super::*;
    use crate::rule::with_rule;

    /// All that a loop logs, over goals that stop it at many places.
    fn history<'a, R: Preemption>(
        model: &'a Lifo,
        rule: R,
        step: fn(&mut EventLoop<'a, R>, u64, &mut Counts),
    ) -> [Vec<f64>; 8] {
        let (mut event_loop, mut counts) = (EventLoop::new(model, rule, Streams::new(1, 0)), Counts::default());
        let mut history: [Vec<f64>; 8] = Default::default();
        let mut found_idle = 0;
        for goal in (1..60).map(|n: u64| n.pow(3)) {
            while counts.customers < goal || event_loop.present() > 0 {
                step(&mut event_loop, goal.saturating_sub(counts.customers), &mut counts);
                let log = &event_loop.log;
                history[0].extend(&log.sojourn.0[..log.departed]);
                history[1].extend(&log.served.0[..log.departed]);
                history[2].extend(&log.wasted.0[..log.departed]);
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
    fn the_branch_free_loop_equals_the_general_one() {
        for (rule, rate) in [("resume", 0.97), ("resample", 0.6), ("restart", 0.3)] {
            let model = &markov_queue(rate, rule, None);
            with_rule!(model.rule, rule => {
                let general = history(model, rule, EventLoop::general);
                assert!(general[0].len() > 200_000);
                assert!(general == history(model, rule, EventLoop::branch_free::<true, true>));
                assert!(general[0] == history(model, rule, EventLoop::branch_free::<false, false>)[0]);
                assert!(general[..4] == history(model, rule, EventLoop::branch_free::<true, false>)[..4]);
                assert!(general[4..] == history(model, rule, EventLoop::branch_free::<false, true>)[4..]);
            });
        }
    }
}
