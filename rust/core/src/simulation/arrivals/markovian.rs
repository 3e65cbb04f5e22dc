//! A Markovian arrival process, drawn one move of its phase at a time.
//!
//! Its arrivals do not see time averages, so independent Poisson observers are drawn with them. The future
//! depends on the phase, so an empty queue regenerates only at an arrival that leaves one chosen phase.

use super::{Arrivals, Epoch};
use crate::markov::Process;
use crate::random::{Choice, Choices, Stream};
use crate::simulation::variates::VariateBuffer;
use crate::{Error, Result};

/// The rate of the observers, as a share of the arrival rate.
const OBSERVERS: f64 = 0.5;
/// Of so many moves, one gives an epoch even if nobody sees it, so that a block takes bounded time.
const MAX_HIDDEN_MOVES: usize = 64;

#[derive(Clone, Copy)]
struct Move {
    phase: usize,
    /// Its gap is the mean time spent in the phase that it ends.
    epoch: Epoch,
    /// 1 if nobody sees it, so that its time counts towards the next epoch; else 0.
    hidden: f64,
}

/// The moves that can end each phase.
fn moves(process: &Process, observer_rate: f64, regeneration_phase: usize) -> Choices<Move> {
    let of_phase = |from: usize| {
        let gap = 1.0 / (observer_rate - process.d0[(from, from)]);
        let to = |phase, arrives: bool, observes: bool| Move {
            phase,
            epoch: Epoch { gap, arrives, observes, regenerates: arrives && phase == regeneration_phase },
            hidden: f64::from(u8::from(!arrives && !observes)),
        };
        let rates = [(false, &process.d0), (true, &process.d1)];
        (0..process.phases())
            .flat_map(|phase| rates.map(|(arrives, rates)| (to(phase, arrives, false), rates[(from, phase)])))
            .chain([(to(from, false, true), observer_rate)])
            .filter(|&(_, rate)| rate > 0.0)
            .collect()
    };
    Choices::new(&Vec::from_iter((0..process.phases()).map(of_phase)))
}

/// The epochs of one path of the phase.
fn path(moves: &Choices<Move>, mut phase: usize, mut stream: Stream) -> impl FnMut(&mut [Epoch]) {
    let (mut times, mut words) = (VariateBuffer::exponential(1.0, stream.split()), VariateBuffer::words(stream));
    move |mut out| {
        while !out.is_empty() {
            let count = out.len().min(MAX_HIDDEN_MOVES);
            let (mut seen, mut last, mut gap, mut now_in) = (0, 0, 0.0, phase);
            for (time, &word) in times.peek(count).iter().zip(words.peek(count)) {
                let next = moves.of(now_in, word);
                gap += time * next.epoch.gap;
                (out[seen], last) = (Epoch { gap, ..next.epoch }, seen);
                (now_in, gap) = (next.phase, gap * next.hidden);
                seen += usize::from(next.epoch.arrives | next.epoch.observes);
            }
            times.skip(count);
            words.skip(count);
            (phase, out) = (now_in, &mut out[last + 1..]);
        }
    }
}

pub struct Markovian {
    unobserved: Choices<Move>,
    observed: Choices<Move>,
    stationary: Choice,
    regeneration_phase: usize,
}

impl Markovian {
    pub fn new(process: &Process, regeneration_phase: usize) -> Result<Self> {
        let entered = regeneration_phase < process.phases() && process.d1.column(regeneration_phase).sum() > 0.0;
        Error::unless(entered, "no arrival leads to the phase of regeneration")?;
        Ok(Self {
            unobserved: moves(process, 0.0, regeneration_phase),
            observed: moves(process, OBSERVERS * process.rate(), regeneration_phase),
            stationary: Choice::new(process.stationary.as_slice()),
            regeneration_phase,
        })
    }
}

impl Arrivals for Markovian {
    fn gaps(&self, mut stream: Stream) -> VariateBuffer<'_> {
        let mut first = [0];
        self.stationary.fill(&mut stream, &mut first);
        let mut epochs = VariateBuffer::new(path(&self.unobserved, first[0] as usize, stream));
        VariateBuffer::new(move |out: &mut [f64]| {
            for gap in out {
                let mut epoch = epochs.next();
                *gap = epoch.gap;
                while !epoch.arrives {
                    epoch = epochs.next();
                    *gap += epoch.gap;
                }
            }
        })
    }

    fn epochs(&self, stream: Stream) -> VariateBuffer<'_, Epoch> {
        let first = Epoch { observes: false, ..Epoch::poisson(0.0) };
        VariateBuffer::new(path(&self.observed, self.regeneration_phase, stream)).after(first)
    }

    fn is_memoryless(&self) -> bool {
        false
    }
}
