//! Markovian arrival processes, and their fit to observed gaps. See Neuts, "A versatile Markovian point process".

pub mod baum_welch;
mod scales;

pub use scales::TimeScales;

use nalgebra::{DMatrix, DVector, RowDVector};

use crate::numerics::matrix::function::Diagonalised;
use crate::numerics::matrix::{complex, gth};
use crate::{Error, Result};

pub const MAX_PHASES: usize = 32;

#[derive(Clone)]
pub struct Process {
    /// The rates of the moves without an arrival, and of those with one. The rows of their sum add up to 0.
    pub d0: DMatrix<f64>,
    pub d1: DMatrix<f64>,
    /// θ, the phase at a random time.
    pub stationary: RowDVector<f64>,
}

impl Process {
    /// The diagonal of `d0` is taken from the other rates, so that no rounding in it loses probability.
    pub fn new(mut d0: DMatrix<f64>, d1: DMatrix<f64>) -> Result<Self> {
        let fits = d0.is_square() && d0.shape() == d1.shape() && (1..=MAX_PHASES).contains(&d0.nrows());
        Error::unless(fits, "the matrices of an arrival process must be square, and of one size")?;
        d0.fill_diagonal(0.0);
        Error::unless(d0.iter().chain(&d1).all(|&rate| rate >= 0.0), "a rate of moving is negative")?;
        let moves = &d0 + &d1;
        d0.set_diagonal(&-moves.column_sum());
        Error::unless(d0.diagonal().iter().all(|&rate| rate < 0.0 && rate.is_finite()), "a phase is never left")?;
        Ok(Self { stationary: gth::stationary(&moves), d0, d1 })
    }

    pub fn phases(&self) -> usize {
        self.d0.nrows()
    }

    /// D₁1, the arrival rate in each phase.
    pub fn rates(&self) -> DVector<f64> {
        self.d1.column_sum()
    }

    /// θD₁, the rate of the arrivals that leave each phase.
    pub fn arrivals(&self) -> RowDVector<f64> {
        &self.stationary * &self.d1
    }

    pub fn rate(&self) -> f64 {
        self.arrivals().sum()
    }

    /// -D₀, ready for functions of it.
    pub fn decay(&self) -> Diagonalised {
        Diagonalised::new(&complex(&-&self.d0), &complex(&self.rates()))
    }

    /// (-D₀)⁻¹, the mean time in each phase until the next arrival.
    pub fn time_to_arrival(&self) -> DMatrix<f64> {
        gth::inverse(&self.d0, &self.rates())
    }
}
