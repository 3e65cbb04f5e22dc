//! Anderson's method, which corrects a quasi-Newton step from the steps before it. See Walker and Ni, "Anderson
//! acceleration for fixed-point iterations".

use std::collections::VecDeque;

use super::{Matrix, Vector};
use crate::numerics::transform::C;

/// The earlier steps that are combined.
const MEMORY: usize = 6;

/// One earlier move of the iterate, the change that it made in the residual, and the step that this change gives.
struct Secant {
    moved: Matrix,
    change: Matrix,
    step: Matrix,
}

#[derive(Default)]
pub struct Anderson(VecDeque<Secant>);

impl Anderson {
    pub fn push(&mut self, moved: Matrix, change: Matrix, step_for: impl Fn(&Matrix) -> Matrix) {
        self.0.truncate(MEMORY - 1);
        self.0.push_front(Secant { step: step_for(&change), moved, change });
    }

    /// To be called when the way from a residual to a step has changed.
    pub fn update(&mut self, step_for: impl Fn(&Matrix) -> Matrix) {
        self.0.iter_mut().for_each(|secant| secant.step = step_for(&secant.change));
    }

    /// `weights` are those of the entries in the norm that is minimised.
    pub fn corrected(&self, step: Matrix, weights: &Matrix) -> Matrix {
        let flat = |step: &Matrix| Vector::from_column_slice(step.component_mul(weights).as_slice());
        let shares = least_squares(self.0.iter().map(|secant| flat(&secant.step)).collect(), flat(&step));
        self.0.iter().zip(shares).fold(step, |step, (secant, share)| step - (&secant.moved + &secant.step) * share)
    }
}

/// The shares of the columns whose sum is nearest to the target, by the modified Gram-Schmidt process.
/// A column that those before it almost span gets none.
fn least_squares(mut columns: Vec<Vector>, target: Vector) -> Vec<C> {
    let count = columns.len();
    let (mut triangle, lengths) =
        (Matrix::identity(count, count + 1), Vec::from_iter(columns.iter().map(Vector::norm)));
    columns.push(target);
    for k in 0..count {
        let (done, later) = columns.split_at_mut(k + 1);
        let square = done[k].norm_squared();
        for (j, column) in later.iter_mut().enumerate().filter(|_| square.sqrt() > 1e-4 * lengths[k]) {
            triangle[(k, k + 1 + j)] = done[k].dotc(column) / square;
            column.axpy(-triangle[(k, k + 1 + j)], &done[k], C::ONE);
        }
    }
    let shares = triangle.columns(0, count).solve_upper_triangular(&triangle.column(count));
    shares.map_or_else(Vec::new, |shares| shares.iter().copied().collect())
}
