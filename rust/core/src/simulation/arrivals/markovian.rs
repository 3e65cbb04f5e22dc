//! A Markovian arrival process, drawn one move of its phase at a time.
//!
//! Its arrivals do not see time averages, so independent Poisson observers are drawn with them. The future
//! depends on the phase, so an empty queue regenerates only at an arrival that leaves one chosen phase.

use super::{Arrivals, Epoch};
use crate::markov::Process;
use crate::random::{Choice, Stream};
use crate::simulation::variates::VariateBuffer;
use crate::{Error, Result};

/// The rate of the observers, as a share of the arrival rate.
const OBSERVERS: f64 = 0.5;
/// After this many moves that nobody sees, an empty epoch is given, so that a block takes bounded time.
const MAX_HIDDEN_MOVES: usize = 64;
/// The number of moves whose variates are drawn at once.
const MOVES: usize = 768;

#[derive(Clone, Copy)]
struct Move {
    phase: usize,
    arrives: bool,
    observes: bool,
}

/// The time spent in a phase, and the moves that can end it.
struct Phase {
    mean_time: f64,
    moves: Vec<Move>,
    choice: Choice,
}

fn phases(process: &Process, observer_rate: f64) -> Vec<Phase> {
    let phase = |from: usize| {
        let to = |rates: &nalgebra::DMatrix<f64>, phase, arrives| {
            (Move { phase, arrives, observes: false }, rates[(from, phase)])
        };
        let (moves, rates): (Vec<Move>, Vec<f64>) = (0..process.phases())
            .flat_map(|phase| [to(&process.d0, phase, false), to(&process.d1, phase, true)])
            .chain([(Move { phase: from, arrives: false, observes: true }, observer_rate)])
            .filter(|&(_, rate)| rate > 0.0)
            .unzip();
        Phase { mean_time: 1.0 / rates.iter().sum::<f64>(), moves, choice: Choice::new(&rates) }
    };
    (0..process.phases()).map(phase).collect()
}

/// One path of the phase.
struct Chain<'a> {
    phases: &'a [Phase],
    phase: usize,
    stream: Stream,
    times: [f64; MOVES],
    words: [u64; MOVES],
    used: usize,
}

impl<'a> Chain<'a> {
    fn new(phases: &'a [Phase], phase: usize, stream: Stream) -> Self {
        Self { phases, phase, stream, times: [0.0; MOVES], words: [0; MOVES], used: MOVES }
    }

    /// The next move, and the time until it.
    #[inline]
    fn step(&mut self) -> (Move, f64) {
        if self.used == MOVES {
            self.stream.exponential(&mut self.times);
            self.stream.words(&mut self.words);
            self.used = 0;
        }
        let phase = &self.phases[self.phase];
        let (next, time) = (phase.moves[phase.choice.of(self.words[self.used])], self.times[self.used]);
        (self.phase, self.used) = (next.phase, self.used + 1);
        (next, time * phase.mean_time)
    }
}

pub struct Markovian {
    unobserved: Vec<Phase>,
    observed: Vec<Phase>,
    stationary: Choice,
    regeneration_phase: usize,
}

impl Markovian {
    pub fn new(process: &Process, regeneration_phase: usize) -> Result<Self> {
        let entered = regeneration_phase < process.phases() && process.d1.column(regeneration_phase).sum() > 0.0;
        Error::unless(entered, "no arrival leads to the phase of regeneration")?;
        Ok(Self {
            unobserved: phases(process, 0.0),
            observed: phases(process, OBSERVERS * process.rate()),
            stationary: Choice::new(process.stationary.as_slice()),
            regeneration_phase,
        })
    }
}

impl Arrivals for Markovian {
    fn gaps(&self, mut stream: Stream) -> VariateBuffer<'_> {
        let mut first = [0];
        self.stationary.fill(&mut stream, &mut first);
        let mut chain = Chain::new(&self.unobserved, first[0] as usize, stream);
        VariateBuffer::new(move |out: &mut [f64]| {
            for gap in out {
                *gap = 0.0;
                loop {
                    let (next, time) = chain.step();
                    *gap += time;
                    if next.arrives {
                        break;
                    }
                }
            }
        })
    }

    fn epochs(&self, stream: Stream) -> VariateBuffer<'_, Epoch> {
        let mut chain = Chain::new(&self.observed, self.regeneration_phase, stream);
        VariateBuffer::new(move |out: &mut [Epoch]| {
            for epoch in out {
                let mut gap = 0.0;
                for _ in 0..MAX_HIDDEN_MOVES {
                    let (Move { phase, arrives, observes }, time) = chain.step();
                    gap += time;
                    *epoch =
                        Epoch { gap, arrives, observes, regenerates: arrives & (phase == self.regeneration_phase) };
                    if arrives | observes {
                        break;
                    }
                }
            }
        })
    }

    fn is_memoryless(&self) -> bool {
        false
    }
}
