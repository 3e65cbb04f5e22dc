//! How fast things change at each time t since the last arrival, from the eigenvalues of D₀.

use super::Process;
use crate::numerics::matrix::complex;
use crate::numerics::matrix::schur::Schur;
use crate::numerics::transform::C;

/// The e-folds, beside the slowest, after which an oscillating term is gone.
const OSCILLATION_DECAY: f64 = 25.0;

pub struct TimeScales {
    /// The eigenvalues of -D₀.
    rates: Vec<C>,
    /// The e-folds after which a term that does not oscillate no longer bends a function of e^(D₀t).
    decay: f64,
    /// The most phases that one gap can pass through.
    stages: f64,
}

impl TimeScales {
    pub fn new(process: &Process) -> Self {
        let mut rates: Vec<C> = Schur::new(&complex(&-&process.d0)).t.diagonal().iter().copied().collect();
        // The least eigenvalue is found to its own accuracy as the greatest of the inverse.
        let longest = Schur::new(&complex(&process.time_to_arrival())).t.diagonal().map(|value| value.re).max();
        let triangular = process.d0.lower_triangle().iter().all(|&rate| rate <= 0.0);
        rates.sort_by(|a, b| a.re.total_cmp(&b.re));
        if !triangular {
            rates[0] = (1.0 / longest).into();
        }
        let moves = process.d0.row_iter().filter(|row| row.max() > 0.0).count();
        let stages = 1.0 + moves as f64;
        Self { rates, decay: 3.0 + 2.0 * stages - bottleneck(process).ln(), stages }
    }

    /// η, the rate at which the chance of no arrival falls in the end.
    pub fn slowest(&self) -> f64 {
        self.rates[0].re
    }

    pub fn fastest_at(&self, time: f64) -> f64 {
        let lives = |rate: &&C| {
            let oscillates = rate.im.abs() > 0.1 * rate.re;
            (rate.re - self.slowest()) * time <= if oscillates { self.decay.max(OSCILLATION_DECAY) } else { self.decay }
        };
        self.rates.iter().filter(lives).map(|rate| rate.norm()).fold(self.slowest(), f64::max)
    }

    /// Roughly the greatest density of a gap beyond this time, from any phase, and a margin.
    pub fn arrival_rate_after(&self, time: f64) -> f64 {
        let density = |rate: &C| rate.norm() * (-0.5 * (rate.re * time - 2.0 * self.stages).max(0.0)).exp();
        self.rates.iter().map(density).fold(1e-300, f64::max)
    }
}

/// A lower bound on the share of all moves that leave any set of phases. A customer in a set that is seldom left
/// goes on restarting there until about its reciprocal number of attempts, where the kernel has a sharp bend.
fn bottleneck(process: &Process) -> f64 {
    let flows = (&process.d0 + &process.d1).map_with_location(|i, _, rate| process.stationary[i] * rate.max(0.0));
    let (mut widest, phases) = (&flows + flows.transpose(), process.phases());
    widest.fill_diagonal(f64::INFINITY);
    for k in 0..phases {
        widest = widest.map_with_location(|i, j, width| width.max(widest[(i, k)].min(widest[(k, j)])));
    }
    (0.5 * widest.min() / -(&process.stationary * process.d0.diagonal())[0]).clamp(1e-13, 1.0)
}
