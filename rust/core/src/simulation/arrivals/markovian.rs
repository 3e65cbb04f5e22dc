//! A Markovian arrival process, drawn one move of its phase at a time.
//!
//! Its arrivals do not see time averages, so independent Poisson observers are drawn with them. The future
//! depends on the phase, so an empty queue regenerates only at an arrival that leaves one chosen phase.

use super::{Arrivals, Epoch};
use crate::markov::Process;
use crate::random::{Chain, Choice, State, Stream};
use crate::simulation::variates::VariateBuffer;
use crate::{Error, Result};

/// The rate of the observers, as a share of the arrival rate.
const OBSERVERS: f64 = 0.25;
/// Of so many moves, one gives an epoch even if nobody sees it, so that a block takes bounded time.
const MAX_HIDDEN_MOVES: usize = 256;

#[derive(Clone, Copy)]
struct Move {
    /// Its gap is the mean time spent in the phase that it ends.
    epoch: Epoch,
    /// 1 if nobody sees it, so that its time counts towards the next epoch; else 0.
    hidden: f64,
}

/// The moves that can end each phase.
fn moves(process: &Process, observer_rate: f64, regeneration_phase: usize) -> Chain<Move> {
    let of_phase = |from: usize| {
        let gap = 1.0 / (observer_rate - process.d0[(from, from)]);
        let to = |phase, arrives: bool, observes: bool, rate| {
            (
                phase,
                Move {
                    epoch: Epoch { gap, arrives, observes, regenerates: arrives && phase == regeneration_phase },
                    hidden: f64::from(u8::from(!arrives && !observes)),
                },
                rate,
            )
        };
        let rates = [(false, &process.d0), (true, &process.d1)];
        (0..process.phases())
            .flat_map(|phase| rates.map(|(arrives, rates)| to(phase, arrives, false, rates[(from, phase)])))
            .chain([to(from, false, true, observer_rate)])
            .filter(|&(.., rate)| rate > 0.0)
            .collect()
    };
    Chain::new(&Vec::from_iter((0..process.phases()).map(of_phase)))
}

/// The epochs of one path of the phase.
fn path(moves: &Chain<Move>, phase: usize, mut stream: Stream) -> impl FnMut(&mut [Epoch]) {
    let mut phase = moves.state(phase);
    let (mut times, mut words) = (VariateBuffer::exponential(1.0, stream.split()), VariateBuffer::words(stream));
    move |mut out| {
        while !out.is_empty() {
            let count = out.len().min(MAX_HIDDEN_MOVES);
            let seen = follow(moves, &mut phase, times.peek(count), words.peek(count), out);
            times.skip(count);
            words.skip(count);
            out = &mut out[seen..];
        }
    }
}

/// Makes a move for each of `times`. Returns the number of epochs written, of which the last may be one that is hidden.
#[inline(never)]
fn follow(moves: &Chain<Move>, phase: &mut State, times: &[f64], words: &[u64], out: &mut [Epoch]) -> usize {
    let (mut seen, mut gap, mut hidden) = (0, 0.0, false);
    for (time, &word) in times.iter().zip(words) {
        let next = moves.step(phase, word);
        gap += time * next.epoch.gap;
        let Epoch { arrives, observes, regenerates, .. } = next.epoch;
        out[seen] = Epoch { gap, arrives, observes, regenerates };
        (gap, hidden) = (gap * next.hidden, !(arrives | observes));
        seen += usize::from(!hidden);
    }
    seen + usize::from(hidden)
}

pub struct Markovian {
    unobserved: Chain<Move>,
    observed: Chain<Move>,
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
