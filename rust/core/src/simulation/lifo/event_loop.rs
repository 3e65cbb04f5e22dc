//! Follows the arrivals and departures in order of time, for any model.
//!
//! There is no clock to lose precision: a sojourn is the sum of the customer's own time at the server and of the
//! sojourns of those who stood directly above it.
//!
//! For what is hard to predict, such as the end of a busy period, the loop does not branch: it writes a row in any case,
//! and advances the index only if the row is wanted.

use super::super::arrivals::Epoch;
use super::super::column::LANES;
use super::super::reserve;
use super::super::tally::Counts;
use super::super::variates::VariateBuffer;
use super::Lifo;
use super::event_log::EventLog;
use crate::Result;
use crate::numerics::vector::simd_dispatch;
use crate::rule::Preemption;
use std::hint::select_unpredictable;
use std::iter::once;

/// The most blocks in a log. Each has up to `LANES` epochs, and as many departures.
const BLOCKS: usize = 4;

/// A customer in the stack.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Customer {
    /// The time that its present or next visit needs.
    pub work: f64,
    /// The work that it has lost, and the time for which it has stood beneath others.
    pub lost: f64,
    pub waited: f64,
    /// Its last service time with the overhead, and the overhead alone.
    pub own: f64,
    pub overhead: f64,
    /// The work of all who are beneath it.
    pub beneath: f64,
    /// The work of its earlier visits that need not be done again.
    pub kept: f64,
    pub preemptions: u32,
}

impl Customer {
    #[inline(always)]
    pub fn sojourn(&self) -> f64 {
        (self.own + self.lost) + self.waited
    }
}

/// The customers who have departed in a busy period, and the most that were present.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Period {
    pub customers: u32,
    pub longest_queue: u32,
}

#[derive(Default)]
pub(super) struct Stack {
    /// Indexed by depth. Place 0 stands for the idle server: its work is NaN, so it never departs.
    customers: Vec<Customer>,
    pub log: EventLog,
}

pub(super) struct EventLoop<'a, R> {
    model: &'a Lifo,
    rule: R,
    /// An epoch for each customer; see [`Epoch::BATCH_MATE`].
    epochs: VariateBuffer<'a, Epoch>,
    services: VariateBuffer<'a>,
    pub stack: &'a mut Stack,
    depth: usize,
    /// The next epoch, with the time until it.
    next: Epoch,
    /// How long the visit in progress has lasted, through epochs that did not preempt it.
    lasted: f64,
    period: Period,
    /// If the bottom of the stack came from `take_over`, the number who are beneath it.
    floor: Option<usize>,
}

impl<'a, R: Preemption> EventLoop<'a, R> {
    /// The queue is empty, and the first epoch is an arrival that regenerates.
    pub fn new(
        model: &'a Lifo,
        rule: R,
        mut epochs: VariateBuffer<'a, Epoch>,
        services: VariateBuffer<'a>,
        stack: &'a mut Stack,
    ) -> Self {
        let next = epochs.next();
        stack.customers.resize(32, Customer::default());
        stack.customers[0] = Customer { work: f64::NAN, ..Customer::default() };
        Self {
            model,
            rule,
            epochs,
            services,
            stack,
            depth: 0,
            next,
            lasted: 0.0,
            period: Period::default(),
            floor: None,
        }
    }

    pub fn present(&self) -> usize {
        self.floor.unwrap_or(0) + self.depth
    }

    pub fn at_regeneration(&self) -> bool {
        self.depth == 0 && self.next.regenerates
    }

    pub fn close(&mut self) {
        self.next = Epoch::NEVER;
        self.epochs = VariateBuffer::constant(Epoch::NEVER);
    }

    /// Begins a visit of a customer at `depth` in some other stack. The queue must be empty, and the arrivals Poisson:
    /// what is left of the last gap is then as good as a new one.
    pub fn take_over(&mut self, customer: Customer, depth: u32) {
        (self.stack.customers[1], self.floor) = (customer, Some(depth as usize - 1));
        (self.depth, self.lasted) = (1, 0.0);
    }

    /// Logs some events, and stops at a regeneration once `wanted` customers have arrived. It also stops when a
    /// customer who was taken over departs, who is then returned instead of logged.
    pub fn advance(&mut self, wanted: u64) -> Result<Option<(Customer, Period)>> {
        let wanted = if self.floor.is_some() { 0 } else { wanted };
        self.stack.log.clear();
        for _ in 0..BLOCKS {
            let wanted = wanted.saturating_sub(self.stack.log.counts.customers);
            if wanted == 0 && self.at_regeneration() {
                break;
            }
            let customers = &mut self.stack.customers;
            let more = customers.len().min(LANES);
            if customers.len() < self.depth + 1 + more / 2 {
                reserve(customers, more)?;
                customers.resize(customers.len() + more, Customer::default());
            }
            simd_dispatch(
                #[inline(always)]
                || if self.model.needs.any() { self.follow::<true>(wanted) } else { self.follow::<false>(wanted) },
            );
        }
        let departed = self.floor.take_if(|_| self.depth == 0);
        Ok(departed.map(|_| (self.stack.customers[1], self.stack.log.retract_bottom_customer())))
    }

    /// Follows one block. Unless `DETAILED`, it logs only the sojourn times.
    #[inline(always)]
    fn follow<const DETAILED: bool>(&mut self, wanted: u64) {
        let Stack { customers, log } = self.stack;
        let (stack, rule, floor) = (&mut customers[..], self.rule, self.floor.unwrap_or(0));
        let (room, draws) = (self.model.capacity - floor, 1 + usize::from(R::REDRAWS));
        let (epochs, services) = (self.epochs.peek(LANES), self.services.peek(draws * LANES));
        let (mut depth, mut period, mut lasted) = (self.depth, self.period, self.lasted);
        let (mut epoch, mut gap, mut remaining) = (&self.next, self.next.gap, stack[depth].work - lasted);
        let [mut reached, mut drawn, mut departed, mut ended, mut found_busy] = [0; 5];
        let (mut to_come, mut regenerations) = (wanted.min(LANES as u64 + 1) as i64, 0);
        let rows = log.spare_rows();
        'block: while reached < LANES && depth + 1 < stack.len() {
            while remaining <= gap {
                if departed == LANES {
                    break 'block;
                }
                let (top, row) = (&stack[depth], departed % LANES);
                let sojourn = top.sojourn();
                rows.sojourn[row] = sojourn;
                if DETAILED {
                    (rows.dilated[row], rows.wasted[row]) = (top.own + top.lost, top.overhead + top.lost);
                    rows.visits[row] = top.preemptions.wrapping_add(1);
                    period.customers = period.customers.wrapping_add(1);
                    period.longest_queue = period.longest_queue.max((floor + depth) as u32);
                    rows.period_lengths[ended % LANES] = sojourn;
                    rows.period_customers[ended % LANES] = period.customers;
                    rows.period_maxima[ended % LANES] = period.longest_queue;
                    ended += usize::from(depth == 1);
                    period = select_unpredictable(depth == 1, Period::default(), period);
                }
                (departed, depth) = (departed + 1, depth - 1);
                stack[depth].waited += sojourn;
                (gap, remaining, lasted) = (gap - remaining, stack[depth].work, 0.0);
            }
            let regenerates = epoch.regenerates & (depth == 0);
            if to_come <= 0 && regenerates {
                break;
            }
            let top = &mut stack[depth];
            lasted += positive_part(gap);
            remaining = top.work - lasted;
            if DETAILED {
                let row = found_busy % LANES;
                (rows.present[row], rows.workload[row]) = ((floor + depth) as u32, top.beneath + remaining);
                (rows.age[row], rows.remaining[row]) = (top.kept + lasted, remaining);
            }
            found_busy += usize::from(epoch.observes & (depth > 0));
            regenerations += u64::from(regenerates);
            to_come -= i64::from(epoch.arrives);
            if epoch.arrives & (depth < room) {
                // A customer whose batch mate arrives has lasted no time, so the rule leaves it as it is. Only a new
                // draw must be kept from it, and from the idle server: that goes to the place of the newcomer.
                let preempts = (depth > 0) & (gap >= 0.0);
                let host = &mut stack[depth + usize::from(R::REDRAWS & !preempts)];
                let kept = rule.kept(lasted, 0.0);
                host.lost += lasted - kept;
                host.work = rule.work_on_return(host.work, kept, || services[drawn]);
                if R::REDRAWS {
                    (host.own, drawn) = (host.work, drawn + usize::from(preempts));
                }
                if DETAILED {
                    host.kept += kept;
                    host.preemptions = host.preemptions.wrapping_add(u32::from(preempts));
                }
                let (beneath, overhead) = (stack[depth].beneath + stack[depth].work, rule.overhead(services[drawn]));
                (remaining, lasted, depth, drawn) = (services[drawn] + overhead, 0.0, depth + 1, drawn + 1);
                let newcomer = &mut stack[depth];
                (newcomer.work, newcomer.own, newcomer.lost, newcomer.waited) = (remaining, remaining, 0.0, 0.0);
                if DETAILED {
                    (newcomer.overhead, newcomer.beneath) = (overhead, positive_part(beneath));
                    (newcomer.kept, newcomer.preemptions) = (0.0, 0);
                }
            }
            (epoch, gap, reached) = (&epochs[reached], epochs[reached].gap, reached + 1);
        }
        let customers = (wanted.min(LANES as u64 + 1) as i64 - to_come) as u64;
        let observations =
            once(&self.next).chain(&epochs[..reached]).map(|epoch| u64::from(epoch.observes)).sum::<u64>()
                - u64::from(epoch.observes);
        let (lost, found_idle) = (customers - (departed + depth - self.depth) as u64, observations - found_busy as u64);
        log.counts.add(&Counts { customers, lost, observations, found_idle, regenerations });
        log.keep_rows::<DETAILED>(departed, found_busy, ended);
        (self.depth, self.period, self.lasted, self.next) = (depth, period, lasted, Epoch { gap, ..*epoch });
        self.epochs.skip(reached);
        self.services.skip(drawn);
    }
}

/// It is 0 for NaN.
#[inline(always)]
fn positive_part(time: f64) -> f64 {
    if time > 0.0 { time } else { 0.0 }
}
