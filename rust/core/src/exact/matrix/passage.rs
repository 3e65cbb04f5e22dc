//! From a customer's first service to its departure: the root W of W = Ψ(s, X(W)) in the unit ball.
//!
//! Plain iteration converges only as fast as the powers of R = T D₁, whose radius is near 1 for bursty arrivals. So each
//! step is Newton's, with R Δ W in place of the derivative in the direction Δ. That is exact for the slow modes. The
//! rest is corrected from earlier steps; see Walker and Ni, "Anderson acceleration for fixed-point iterations".

use std::collections::VecDeque;
use std::sync::Arc;

use nalgebra::{Dyn, LU, RowDVector};

use super::{Interruptions, Kernel, Section, Stay, Transition, product_cost};
use crate::markov::Process;
use crate::numerics::matrix::schur::Stein;
use crate::numerics::matrix::{Matrix, Vector, complex, set_row_sums, size, times};
use crate::numerics::transform::{C, Lst, Transform, ratio};
use crate::{Error, Result};

/// The step that ends the iteration, and the least that rounding may force it to accept.
const TOLERANCE: f64 = 1e-13;
const STALLED: f64 = 1e-7;
const MAX_STEPS: usize = 150;
/// The earlier steps that Anderson's method combines.
const MEMORY: usize = 6;
/// The derivative is taken anew once the iterate has moved this far.
const REFRESH: f64 = 0.03;

const NO_ROOT: &str = "the matrix equation of this queue could not be solved; use records() to simulate it";

/// Batches of customers at one server.
pub struct Queue {
    pub process: Process,
    pub kernel: Arc<dyn Kernel>,
    /// P(X > 0), P(X > 1), ... for the size X of a batch.
    pub batch_tail: Vec<f64>,
}

/// The equation at one s.
struct Equation<'a> {
    queue: &'a Queue,
    s: C,
    section: Section<'a>,
    /// Whether to look among the stochastic matrices, at s = 0.
    stochastic: bool,
    tolerance: f64,
}

/// One evaluation of the right side.
pub struct Image {
    pub of: Transition,
    pub interruptions: Interruptions,
    pub stay: Stay,
    /// D₁ Σ P(X > k) W^k: the rates at which customers begin their service.
    pub starts: Matrix,
}

/// Solves for a Newton step. A step, like a residual, has the change in the complement as its last column.
struct Derivative {
    stein: Stein,
    rate_matrix: Matrix,
    shortfall: Option<LU<C, Dyn, Dyn>>,
    complement: Vector,
}

impl Derivative {
    fn new(image: &Image, stochastic: bool, damping: f64) -> Self {
        let (rate_matrix, phases) = (times(&image.stay.time, &image.starts).scale(damping), image.starts.nrows());
        // The rows of a step between stochastic matrices sum to 0, so the eigenvalue 1 of W can be moved to 0.
        let ending = image.stay.ending.add_scalar((-f64::from(stochastic) / phases as f64).into());
        let shortfall = (!stochastic).then(|| (Matrix::identity(phases, phases) - &rate_matrix).lu());
        let complement = &image.stay.time * &image.interruptions.exits;
        Self { stein: Stein::new(&rate_matrix, &ending), rate_matrix, shortfall, complement }
    }

    fn step(&self, residual: &Matrix) -> Matrix {
        let phases = residual.nrows();
        let matrix = self.stein.solve(&residual.columns(0, phases).into_owned());
        let mut complement = residual.column(phases) + &self.rate_matrix * (&matrix * &self.complement);
        if let Some(shortfall) = &self.shortfall {
            shortfall.solve_mut(&mut complement);
        }
        joined(matrix, &complement)
    }
}

fn joined(matrix: Matrix, last: &Vector) -> Matrix {
    let mut joined = matrix.insert_column(last.len(), C::ZERO);
    joined.set_column(last.len(), last);
    joined
}

/// The change from one transition to another. Its diagonal comes from the row sums, where nothing cancels.
fn difference(to: &Transition, from: &Transition) -> Matrix {
    let (mut matrix, complement) = (&to.matrix - &from.matrix, &to.complement - &from.complement);
    set_row_sums(&mut matrix, &-&complement);
    joined(matrix, &complement)
}

impl Equation<'_> {
    fn image(&self, of: Transition) -> Image {
        let process = &self.queue.process;
        let (batch, starts) = match self.queue.batch_tail[..] {
            [_] => (of.clone(), complex(&process.d1)),
            ref tail => {
                let sum = polynomial(tail, &of.matrix);
                let complement = &sum * &of.complement;
                let one = Matrix::identity(sum.nrows(), sum.nrows());
                let matrix = &one - times(&sum, &(&one - &of.matrix));
                (Transition { matrix, complement }, times(&complex(&process.d1), &sum))
            }
        };
        let interruptions = Interruptions::new(process, self.s, &batch);
        Image { of, stay: (self.section)(&interruptions), interruptions, starts }
    }

    /// The iterate after a step, brought back to where the root is unique. It says whether that was needed.
    fn moved(&self, from: &Transition, step: &Matrix) -> (Transition, bool) {
        let phases = from.complement.len();
        let (mut matrix, mut complement) =
            (&from.matrix + step.columns(0, phases), &from.complement + step.column(phases));
        set_row_sums(&mut matrix, &complement.map(|entry| 1.0 - entry));
        let mut outside = false;
        for (mut row, rest) in matrix.row_iter_mut().zip(&mut complement) {
            if self.s.im == 0.0 {
                let clipped = row.iter().chain([&*rest]).map(|entry| entry.re.min(0.0)).sum::<f64>();
                row.iter_mut()
                    .chain([&mut *rest])
                    .for_each(|entry| *entry = (entry.re.max(0.0) / (1.0 - clipped)).into());
                outside |= clipped < -1e-9;
            } else if let norm = row.iter().map(|entry| entry.norm()).sum::<f64>()
                && norm > 1.0 + 1e-9
            {
                row.unscale_mut(norm);
                (*rest, outside) = (1.0 - row.sum(), true);
            }
        }
        (Transition { matrix, complement }, outside)
    }

    /// `caution` is the number of first steps over which the derivative is brought in, each time halving what is left out.
    fn solve(&self, start: Transition, caution: usize, interrupted: &dyn Fn() -> bool) -> Result<Option<Transition>> {
        let mut image = self.image(start);
        let mut derivative = Derivative::new(&image, self.stochastic, 1.0 - f64::from(caution > 0));
        // Changes of the iterate and of the residual, and the step that the second gives.
        let mut history: VecDeque<[Matrix; 3]> = VecDeque::new();
        let (mut travelled, mut best, mut idle) = (0.0, f64::INFINITY, 0);
        let mut residual = difference(&image.stay.transition(&image.interruptions), &image.of);
        for count in 1..MAX_STEPS + caution {
            let mut step = derivative.step(&residual);
            let phases = step.nrows();
            // A small complement is wanted to its own accuracy.
            let weight = 1.0 / (size(&image.of.complement) + size(&derivative.complement)).clamp(1e-280, 1.0);
            // So is the chance of leaving a phase, on which the length of a burst rests.
            let leaving = |i: usize| (1.0 - image.of.matrix[(i, i)].re).max(1e-6);
            let rows: Vec<f64> = (0..phases).map(|i| if self.stochastic { 1.0 / leaving(i) } else { 1.0 }).collect();
            let weighted = |step: &Matrix| {
                let entry =
                    |at: usize, entry: &C| entry * if at < phases * phases { rows[at % phases] } else { weight };
                Vector::from_iterator(step.len(), step.iter().enumerate().map(|(at, value)| entry(at, value)))
            };
            let distance = size(&weighted(&step));
            if !distance.is_finite() {
                return Ok(None);
            }
            (best, idle) = if distance < 0.7 * best { (distance, 0) } else { (best, idle + 1) };
            let at_rounding = size(&weighted(&residual)) < [1e-15, 1e-14, 1e-13, 1e-11, 1e-9][idle.min(4)];
            if count > caution && (distance < self.tolerance || (distance < STALLED && at_rounding)) {
                return Ok(Some(self.moved(&image.of, &step).0));
            }
            if interrupted() {
                return Err(Error::Interrupted);
            }
            if count > caution {
                let changes: Vec<Vector> = history.iter().map(|[.., step]| weighted(step)).collect();
                for ([moved, _, its_step], share) in history.iter().zip(least_squares(changes, weighted(&step))) {
                    step -= (moved + its_step) * share;
                }
            }
            let (next, outside) = self.moved(&image.of, &step);
            let moved = difference(&next, &image.of);
            image = self.image(next);
            let before =
                std::mem::replace(&mut residual, difference(&image.stay.transition(&image.interruptions), &image.of));
            travelled += size(&weighted(&moved));
            // Steps that were far from linear would mislead.
            history.truncate(if outside || size(&weighted(&moved)) > 0.3 { 0 } else { MEMORY - 1 });
            let change = &residual - before;
            history.push_front([moved, change.clone(), change]);
            let refresh = travelled > REFRESH || count <= caution || idle % 8 == 7;
            if refresh {
                let damping = if count < caution { 1.0 - 0.7_f64.powi(count as i32) } else { 1.0 };
                (derivative, travelled) = (Derivative::new(&image, self.stochastic, damping), 0.0);
            }
            for [_, change, step] in history.iter_mut().take(if refresh { MEMORY } else { 1 }) {
                *step = derivative.step(change);
            }
        }
        Ok(None)
    }

    /// From a guess if there is one; and failing that, slowly from 0, along the path of plain iteration.
    fn root(&self, guesses: [Transition; 2], interrupted: &dyn Fn() -> bool) -> Result<Option<Transition>> {
        let [guess, safe] = guesses;
        match self.solve(guess, 0, interrupted)? {
            None => self.solve(safe, 80, interrupted),
            found => Ok(found),
        }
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

/// Σ coefficients[k] M^k, by the method of Paterson and Stockmeyer.
fn polynomial(coefficients: &[f64], matrix: &Matrix) -> Matrix {
    let (phases, block) = (matrix.nrows(), coefficients.len().isqrt());
    let mut powers = vec![Matrix::identity(phases, phases)];
    (0..block).for_each(|k| powers.push(times(&powers[k], matrix)));
    coefficients.chunks(block).rev().fold(Matrix::zeros(phases, phases), |sum, chunk| {
        chunk.iter().zip(&powers).fold(times(&sum, &powers[block]), |sum, (&factor, power)| sum + power.scale(factor))
    })
}

impl Queue {
    fn equation(&self, s: C, stochastic: bool) -> Equation<'_> {
        Equation { queue: self, s, section: self.kernel.at(s), stochastic, tolerance: TOLERANCE }
    }

    /// G, as the stochastic root at s = 0, with the kernel there. An unstable queue has one too, and its load is then
    /// at least 1. It is `None` if the time at the server overflows, or if the queue is so overloaded that only its
    /// least root can be found.
    pub fn stochastic_root(&self, interrupted: &dyn Fn() -> bool) -> Result<Option<Image>> {
        let (equation, phases) = (self.equation(C::ZERO, true), self.process.phases());
        let mixed = |row: &RowDVector<f64>| Transition {
            matrix: Matrix::from_fn(phases, phases, |_, j| row[j].into()),
            complement: Vector::zeros(phases),
        };
        let guesses = [mixed(&self.process.stationary), mixed(&RowDVector::repeat(phases, 1.0 / phases as f64))];
        if let Some(root) = equation.root(guesses, interrupted)? {
            return Ok(Some(equation.image(root)));
        }
        let escapes = size(&self.least_root(interrupted)?.of.complement) > STALLED;
        Error::unless(escapes, NO_ROOT).map(|()| None)
    }

    /// The least root at s = 0, whose complement is the probability that a passage never ends.
    pub fn least_root(&self, interrupted: &dyn Fn() -> bool) -> Result<Image> {
        let (equation, zero) = (self.equation(C::ZERO, false), Transition::zero(self.process.phases()));
        let root = equation.root([zero.clone(), zero], interrupted)?;
        root.map(|root| equation.image(root)).ok_or_else(|| Error::Invalid(NO_ROOT.into()))
    }
}

/// A passage of a stable queue that begins in a phase of the law `initial`.
pub struct Passage {
    pub queue: Arc<Queue>,
    pub initial: RowDVector<C>,
    pub root: Matrix,
    /// The mean passage from each phase.
    pub means: Vector,
    /// The step that ends the iteration.
    pub tolerance: f64,
}

impl Transform for Passage {
    fn at(&self, s: C) -> Lst {
        if s.re < 0.0 || s == C::ZERO {
            return if s == C::ZERO { Lst::from_complement(C::ZERO) } else { Lst::DIVERGENT };
        }
        // The guess takes each passage to be exponential, and its end to be independent of its length.
        let values = self.means.map(|mean| ratio(C::ONE, 1.0 + s * mean));
        let matrix = self.root.map_with_location(|i, _, entry| entry * values[i]);
        let guess = Transition { matrix, complement: values.component_mul(&self.means) * s };
        let equation = Equation { tolerance: self.tolerance, ..self.queue.equation(s, false) };
        match equation.root([guess, Transition::zero(self.means.len())], &|| false) {
            Ok(Some(root)) => Lst {
                value: (&self.initial * root.matrix.column_sum())[0],
                complement: (&self.initial * root.complement)[0],
            },
            _ => Lst::DIVERGENT,
        }
    }

    fn cost(&self, s: C) -> f64 {
        8.0 * (self.queue.kernel.cost(s) + 30.0 * product_cost(self.means.len()))
    }
}
