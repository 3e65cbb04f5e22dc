//! The time at the server of a service that restarts, as a function of its length: piecewise interpolation, and
//! its transform by Filon's method.

use nalgebra::DVector;

use super::Interruptions;
use super::nodes::{Clock, Panel, panels};
use super::workload::TimeByLength;
use crate::exact::Service;
use crate::numerics::matrix::Matrix;
use crate::numerics::quadrature::{FILON_NODES, chebyshev_times, filon_weights};
use crate::numerics::transform::{C, Lst};

/// The width of a panel, in mean times of the fastest phase. Interpolation needs narrower ones than a Gauss rule.
const REACH: f64 = 3.0;

struct Piece {
    panel: Panel,
    /// Lengths, and weights that integrate a smooth function of them.
    lengths: Vec<f64>,
    weights: DVector<C>,
    times: Vec<Matrix>,
}

pub struct ByLength(Vec<Piece>);

impl ByLength {
    pub fn new(clock: &Clock, service: &Service, interruptions: &Interruptions) -> Self {
        let piece = |panel: Panel| {
            let (lengths, weights): (Vec<f64>, DVector<C>) = if panel.atoms.len() <= FILON_NODES {
                let masses = panel.atoms.iter().map(|atom| atom.1.into());
                (panel.atoms.iter().map(|atom| atom.0).collect(), DVector::from_iterator(panel.atoms.len(), masses))
            } else {
                let weights = filon_weights(&*panel.law.transform, panel.low, panel.high, C::ZERO);
                (chebyshev_times(panel.low, panel.high).collect(), weights)
            };
            let times =
                lengths.iter().map(|&length| clock.constant(length, interruptions).time.scale(panel.mass)).collect();
            Piece { panel, lengths, weights, times }
        };
        Self(panels(service, &clock.scales, REACH).into_iter().map(piece).collect())
    }
}

impl Piece {
    fn oscillates(&self, z: C) -> bool {
        let Panel { low, high, .. } = self.panel;
        self.panel.atoms.len() > FILON_NODES && z.norm() * (high - low) > 2.0 && z.re * low < 40.0
    }
}

impl TimeByLength for ByLength {
    fn deficit(&self, z: C) -> Matrix {
        let mut sum = self.0[0].times[0].scale(0.0);
        for piece @ Piece { panel, lengths, weights, times } in &self.0 {
            let deficits = if piece.oscillates(z) {
                weights - filon_weights(&*panel.law.transform, panel.low, panel.high, z)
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
        let filon = |piece: &Piece| if piece.oscillates(z) { piece.panel.law.transform.cost(z) } else { 5.0 };
        self.0.iter().map(|piece| piece.times.len() as f64 * (filon(piece) + 0.3 * piece.times[0].len() as f64)).sum()
    }
}
