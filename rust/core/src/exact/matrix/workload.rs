//! The workload, in the matrix form of the Pollaczek-Khinchine formula: p₀1 + p₀D₁(I - H(s))⁻¹U(s)1.
//!
//! U(s) is the transform of the work left to the customer in service, and H(s) that of a preempted customer, each
//! summed over its time at the server. U(0) is T and H(0) is R. Only differences from these appear, so nothing cancels.

use nalgebra::RowDVector;

use super::product_cost;
use crate::markov::Process;
use crate::numerics::matrix::function::divided_difference;
use crate::numerics::matrix::{Matrix, Vector, complex, times};
use crate::numerics::transform::{C, Lst, Shared, Transform, ratio};

pub trait Held: Send + Sync {
    /// (U(0) - U(s))1 and H(0) - H(s).
    fn deficits(&self, s: C) -> (Vector, Matrix);

    fn cost(&self, s: C) -> f64;
}

/// T(s, Z) at s = 0 and Z = G, as a function of the length S of the service.
pub trait TimeByLength: Send + Sync {
    /// E[(1 - e^(-zS)) T(S)].
    fn deficit(&self, z: C) -> Matrix;

    fn cost(&self, z: C) -> f64;
}

/// Under a rule that repeats, a preempted customer holds a whole service. With N = I + T D₁G attempts and
/// Φ(z) = E[e^(-zS) N], U(s)1 is minus the divided difference of Φ between s and -D₀, applied to 1.
pub struct Repeated<T> {
    time: T,
    service: Shared,
    d1: Matrix,
    returns: Matrix,
    /// For each mode (z, v) of -D₀: z, v, and (Φ(0) - Φ(z))v.
    modes: Vec<(C, Vector, Vector)>,
}

impl<T: TimeByLength> Repeated<T> {
    pub fn new(time: T, service: Shared, process: &Process, returns: Matrix) -> Self {
        let mut held = Self { time, service, d1: complex(&process.d1), returns, modes: Vec::new() };
        let modes = process.decay().modes();
        held.modes =
            modes.into_iter().map(|(z, v)| (z, v.clone(), held.attempts(z, &held.time.deficit(z)) * v)).collect();
        held
    }

    /// Φ(0) - Φ(z).
    fn attempts(&self, z: C, time: &Matrix) -> Matrix {
        let phases = time.nrows();
        times(time, &self.returns) + Matrix::from_diagonal_element(phases, phases, self.service.at(z).complement)
    }
}

impl<T: TimeByLength> Held for Repeated<T> {
    fn deficits(&self, s: C) -> (Vector, Matrix) {
        let time = self.time.deficit(s);
        let (at_s, mut remaining) = (self.attempts(s, &time), Vector::zeros(time.nrows()));
        for (z, v, at_z) in &self.modes {
            remaining += at_z * ratio(C::ONE, *z);
            for (point, weight) in divided_difference(*z, s) {
                remaining -= match point {
                    _ if point == *z => at_z * weight,
                    _ if point == s => &at_s * v * weight,
                    _ => self.attempts(point, &self.time.deficit(point)) * v * weight,
                };
            }
        }
        (remaining, times(&time, &self.d1))
    }

    fn cost(&self, s: C) -> f64 {
        self.time.cost(s) + (self.modes.len() * self.d1.len()) as f64
    }
}

pub struct Workload {
    pub held: Box<dyn Held>,
    /// R = T D₁.
    pub rate_matrix: Matrix,
    /// (I - R)⁻¹T1, the mean passage from each phase.
    pub passages: Vector,
    /// p₀D₁; or θD₁ for the `ladder`.
    pub arrivals: RowDVector<C>,
    /// Leave out (I - H(s))⁻¹. What is left has the same mean, and varies only on the time scale of a service.
    pub ladder: bool,
}

impl Transform for Workload {
    fn at(&self, s: C) -> Lst {
        if s.re <= 0.0 {
            return if s == C::ZERO { Lst::from_complement(C::ZERO) } else { Lst::DIVERGENT };
        }
        let (remaining, suspended) = self.held.deficits(s);
        let (mut deficit, phases) = (remaining + &suspended * &self.passages, self.passages.len());
        if !self.ladder {
            (Matrix::identity(phases, phases) - &self.rate_matrix + suspended).lu().solve_mut(&mut deficit);
        }
        Lst::from_complement((&self.arrivals * deficit)[0])
    }

    fn cost(&self, s: C) -> f64 {
        self.held.cost(s) + 4.0 * product_cost(self.passages.len())
    }
}
