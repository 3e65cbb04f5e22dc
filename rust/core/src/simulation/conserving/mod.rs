//! Queues that lose no work and differ only in the order of service: M/G/1 and relative priority.

mod line;
mod preemptive;
mod two_classes;

use super::tally::{Counts, Recorder, Statistic};
use super::variates::VariateBuffer;
use super::{Goal, Model, Queue, Simulator, Streams, Workspace, no_room, reserve};
use crate::random::{Choice, Sample};
use crate::{Error, Result};
use line::{Classes, InTurn, OneLine};
use preemptive::{LongestFirst, NewestFirst, Sharing};
use std::sync::Arc;
use two_classes::TwoClasses;

/// The most arrivals in a block.
const ARRIVALS: usize = 768;

/// How the next customer is taken from a line.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Order {
    Fifo,
    Random,
    /// From the front, which an arrival joins with this probability; 1 is LIFO.
    Front(f64),
}

#[derive(Debug, Clone, PartialEq)]
pub enum Discipline {
    /// One line, without preemption.
    Line(Order),
    /// A line for each class, chosen in proportion to its weight times its length.
    RelativePriority(Vec<f64>, Order),
    ProcessorSharing,
    PreemptiveLifo,
    LongestRemainingFirst,
}

/// Poisson arrivals of one or more classes at one server.
pub struct Conserving {
    arrival_rate: f64,
    class_choice: Choice,
    services: Vec<Arc<dyn Sample>>,
    discipline: Discipline,
    /// The measure of each slot.
    tallied: Vec<Measure>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Measure {
    /// Of one class.
    WaitingTime(usize),
    SojournTime,
}

impl Conserving {
    pub fn new(arrival_rates: &[f64], services: Vec<Arc<dyn Sample>>, discipline: Discipline) -> Result<Self> {
        let classes = if let Discipline::RelativePriority(weights, _) = &discipline { weights.len() } else { 1 };
        let matched = classes > 0 && arrival_rates.len() == classes && services.len() == classes;
        Error::unless(matched, "each class needs one arrival rate and one service law")?;
        Ok(Self {
            arrival_rate: arrival_rates.iter().sum(),
            class_choice: Choice::new(arrival_rates),
            services,
            discipline,
            tallied: Vec::new(),
        })
    }

    /// The labels are `sojourn_time`, `waiting_time`, and `waiting_time[i]` for class i.
    pub fn simulator(mut self, statistics: Vec<Statistic>, limit: u64) -> Result<Simulator> {
        for Statistic { label, .. } in &statistics {
            let class = (0..self.services.len()).find(|class| *label == format!("waiting_time[{class}]"));
            let class = class.or((label == "waiting_time").then_some(0));
            let measure = class.map(Measure::WaitingTime).or((label == "sojourn_time").then_some(Measure::SojournTime));
            self.tallied.push(measure.ok_or_else(|| Error::Invalid(format!("{label:?} is not a measure")))?);
        }
        Ok(Simulator::new(Box::new(self), statistics, limit))
    }

    fn feed<S: Server>(&self, server: S, mut streams: Streams) -> EventLoop<'_, S> {
        let gaps = VariateBuffer::exponential(self.arrival_rate, streams.take());
        let mut classes = VariateBuffer::choices(&self.class_choice, streams.take());
        let mut services: Vec<_> = self.services.iter().map(|law| VariateBuffer::of(&**law, streams.take())).collect();
        let demands = VariateBuffer::new(move |out: &mut [(usize, f64)]| {
            if let [only] = &mut services[..] {
                out.fill_with(|| (0, only.next()));
            } else {
                let drawn = classes.peek(out.len()).iter().map(|&class| class as usize);
                out.iter_mut().zip(drawn).for_each(|(demand, class)| *demand = (class, services[class].next()));
                classes.skip(out.len());
            }
        });
        let waits = vec![Waits::default(); self.services.len()];
        EventLoop { server, gaps, demands, tallied: &self.tallied, waits, sojourns: Vec::new(), now: 0.0 }
    }
}

impl Model for Conserving {
    fn start<'a>(&'a self, mut streams: Streams, _: &'a mut Workspace) -> Box<dyn Queue + 'a> {
        let uniforms = VariateBuffer::uniform(streams.take());
        match &self.discipline {
            Discipline::Line(order) => Box::new(self.feed(InTurn::new(OneLine::new(*order), uniforms), streams)),
            Discipline::RelativePriority(weights, order) => {
                let plain = self.feed(InTurn::new(Classes::new(weights, *order), uniforms), streams);
                match (&weights[..], order) {
                    (&[first, second], Order::Fifo) if !self.tallied.contains(&Measure::SojournTime) => {
                        Box::new(TwoClasses::new(plain, [first, second]))
                    }
                    _ => Box::new(plain),
                }
            }
            Discipline::ProcessorSharing => Box::new(self.feed(Sharing::default(), streams)),
            Discipline::PreemptiveLifo => Box::new(self.feed(NewestFirst::default(), streams)),
            Discipline::LongestRemainingFirst => Box::new(self.feed(LongestFirst::default(), streams)),
        }
    }
}

#[derive(Debug, Clone, Copy)]
struct Customer {
    class: usize,
    /// Since the busy period began.
    arrival: f64,
    service: f64,
}

type Reserved = std::result::Result<(), std::collections::TryReserveError>;

/// The server under one discipline. Its clock starts at 0 with each busy period.
trait Server {
    /// Takes in an arrival. Whoever finds the server idle arrives at time 0.
    fn admit(&mut self, customer: Customer);

    /// Serves from `now` to `until`, and gives `waited` the class, waiting time and service of each customer,
    /// no later than its departure.
    fn serve(&mut self, now: f64, until: f64, waited: impl FnMut(usize, f64, f64));

    fn present(&self) -> usize;

    /// Makes room for so many more customers.
    fn reserve(&mut self, customers: usize) -> Reserved;
}

struct EventLoop<'a, S> {
    server: S,
    gaps: VariateBuffer<'a>,
    /// The class and service time of each arrival.
    demands: VariateBuffer<'a, (usize, f64)>,
    tallied: &'a [Measure],
    waits: Vec<Waits>,
    sojourns: Vec<f64>,
    /// The time of the next arrival.
    now: f64,
}

/// The waits of one class that are not yet tallied.
#[derive(Clone, Default)]
struct Waits {
    positive: Vec<f64>,
    zeros: usize,
}

impl Waits {
    #[inline(always)]
    fn add(&mut self, wait: f64) {
        if wait > 0.0 { self.positive.push(wait) } else { self.zeros += 1 }
    }
}

impl<S> EventLoop<'_, S> {
    /// Counts the customers who have arrived, and passes over their variates.
    fn count(&mut self, customers: u64, busy_periods: u64, recorder: &mut Recorder) {
        self.demands.skip(customers as usize);
        self.gaps.skip(customers as usize);
        let (observations, found_idle, regenerations) = (customers, busy_periods, busy_periods);
        recorder.counts().add(&Counts { customers, lost: 0, observations, found_idle, regenerations });
    }
}

impl<S: Server> Queue for EventLoop<'_, S> {
    fn advance(&mut self, Goal { wanted, .. }: Goal, recorder: &mut Recorder) -> Result<()> {
        let present = self.present();
        if present > ARRIVALS {
            self.server.reserve(ARRIVALS).map_err(|_| no_room::<Customer>(present))?;
            // All who are present may depart in this block.
            let mut logs = self.waits.iter_mut().map(|waits| &mut waits.positive).chain([&mut self.sojourns]);
            logs.try_for_each(|log| reserve(log, present + ARRIVALS))?;
        }
        let (mut arrived, mut busy_periods, mut now, waits) = (0, 0, self.now, &mut self.waits[..]);
        let needs_sojourns = self.tallied.contains(&Measure::SojournTime);
        for (&(class, service), &gap) in self.demands.peek(ARRIVALS).iter().zip(self.gaps.peek(ARRIVALS)) {
            if self.server.present() == 0 {
                if arrived >= wanted {
                    break;
                }
                now = 0.0;
                busy_periods += 1;
            }
            self.server.admit(Customer { class, arrival: now, service });
            self.server.serve(now, now + gap, |class, wait, service| {
                waits[class].add(wait);
                if needs_sojourns {
                    self.sojourns.push(wait.max(0.0) + service);
                }
            });
            (arrived, now) = (arrived + 1, now + gap);
        }
        self.now = now;
        for (slot, &measure) in self.tallied.iter().enumerate() {
            match measure {
                Measure::SojournTime => recorder.times(slot, &self.sojourns),
                Measure::WaitingTime(class) => {
                    recorder.times(slot, &waits[class].positive);
                    recorder.zeros(slot, waits[class].zeros);
                }
            }
        }
        self.sojourns.clear();
        for waits in waits {
            waits.zeros = 0;
            waits.positive.clear();
        }
        self.count(arrived, busy_periods, recorder);
        Ok(())
    }

    fn present(&self) -> usize {
        self.server.present()
    }

    fn at_regeneration(&self) -> bool {
        self.present() == 0
    }

    fn close(&mut self) {
        self.gaps = VariateBuffer::constant(f64::INFINITY);
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{Exponential, mean, run, statistic};
    use super::*;

    /// The waits of customers given as (arrival, service), in one busy period, from least to greatest.
    pub(super) fn waits(mut server: impl Server, customers: &[(f64, f64)]) -> Vec<f64> {
        let mut waits = Vec::new();
        for (index, &(arrival, service)) in customers.iter().enumerate() {
            server.admit(Customer { class: 0, arrival, service });
            let until = customers.get(index + 1).map_or(f64::INFINITY, |next| next.0);
            server.serve(arrival, until, |_, wait, _| waits.push(wait));
        }
        assert_eq!(server.present(), 0);
        waits.sort_by(f64::total_cmp);
        waits
    }

    #[test]
    fn disciplines_blind_to_exponential_service_share_one_mean_wait() {
        use Discipline::*;
        for discipline in
            [Line(Order::Fifo), Line(Order::Random), Line(Order::Front(0.4)), ProcessorSharing, PreemptiveLifo]
        {
            let model = Conserving::new(&[0.5], vec![Arc::new(Exponential)], discipline).unwrap();
            let found = mean(&run(&model.simulator(statistic("waiting_time"), 1 << 20).unwrap(), 1_000_000, 1));
            assert!((found - 1.0).abs() < 0.02, "{found}");
        }
    }
}
