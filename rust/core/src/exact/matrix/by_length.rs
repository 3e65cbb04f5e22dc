//! The time at the server of a service that restarts, as a function of its length: piecewise interpolation, and
//! its transform by Filon's method.

use nalgebra::DVector;

use super::Interruptions;
use super::nodes::{Integrator, Subinterval, subintervals};
use super::workload::TimeByLength;
use crate::exact::Service;
use crate::numerics::matrix::Matrix;
use crate::numerics::quadrature::{FILON_NODES, chebyshev_times, filon_weights};
use crate::numerics::transform::{C, Lst};

/// The width of a subinterval, in mean times of the fastest phase. Interpolation needs narrower ones than a Gauss rule.
const REACH: f64 = 3.0;

struct Interpolant {
    subinterval: Subinterval,
    /// Lengths, and weights that integrate a smooth function of them.
    lengths: Vec<f64>,
    weights: DVector<C>,
    times: Vec<Matrix>,
}

pub struct ByLength(Vec<Interpolant>);

impl ByLength {
    pub fn new(integrator: &Integrator, service: &Service, interruptions: &Interruptions) -> Self {
        let interpolant = |subinterval: Subinterval| {
            let (lengths, weights): (Vec<f64>, DVector<C>) = if subinterval.atoms.len() <= FILON_NODES {
                let masses = subinterval.atoms.iter().map(|atom| atom.1.into());
                (
                    subinterval.atoms.iter().map(|atom| atom.0).collect(),
                    DVector::from_iterator(subinterval.atoms.len(), masses),
                )
            } else {
                let weights = filon_weights(&*subinterval.law.transform, subinterval.low, subinterval.high, C::ZERO);
                (chebyshev_times(subinterval.low, subinterval.high).collect(), weights)
            };
            let times = lengths
                .iter()
                .map(|&length| integrator.constant(length, interruptions).time.scale(subinterval.mass))
                .collect();
            Interpolant { subinterval, lengths, weights, times }
        };
        Self(subintervals(service, &integrator.scales, REACH).into_iter().map(interpolant).collect())
    }
}

impl Interpolant {
    fn oscillates(&self, z: C) -> bool {
        let Subinterval { low, high, .. } = self.subinterval;
        self.subinterval.atoms.len() > FILON_NODES && z.norm() * (high - low) > 2.0 && z.re * low < 40.0
    }
}

impl TimeByLength for ByLength {
    fn deficit(&self, z: C) -> Matrix {
        let mut sum = self.0[0].times[0].scale(0.0);
        for interpolant @ Interpolant { subinterval, lengths, weights, times } in &self.0 {
            let deficits = if interpolant.oscillates(z) {
                weights - filon_weights(&*subinterval.law.transform, subinterval.low, subinterval.high, z)
            } else {
                weights.map_with_location(|k, _, weight| weight * Lst::of_constant(lengths[k], z).complement)
            };
            times
                .iter()
                .zip(&deficits)
                .for_each(|(time, &deficit)| sum.zip_apply(time, |sum, entry| *sum += deficit * entry));
        }
        sum
    }

    fn cost(&self, z: C) -> f64 {
        let filon = |interpolant: &Interpolant| {
            if interpolant.oscillates(z) { interpolant.subinterval.law.transform.cost(z) } else { 5.0 }
        };
        self.0
            .iter()
            .map(|interpolant| {
                interpolant.times.len() as f64 * (filon(interpolant) + 0.3 * interpolant.times[0].len() as f64)
            })
            .sum()
    }
}
