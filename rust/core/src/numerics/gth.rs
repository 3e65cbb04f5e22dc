//! Gaussian elimination without subtraction, for Markov chains and M-matrices: every entry of a result keeps its
//! relative accuracy, however stiff the chain. See Grassmann, Taksar and Heyman, "Regenerative analysis and steady
//! state distributions for Markov chains". Diagonals are never read, since they follow from the row sums.

use nalgebra::{DMatrix, DVector, RowDVector};

/// The stationary vector of a chain with these rates or probabilities of moving. It needs one closed class.
pub fn stationary(moves: &DMatrix<f64>) -> RowDVector<f64> {
    let (mut moves, mut left) = (moves.clone(), Vec::from_iter(0..moves.nrows()));
    let mut removed = Vec::new();
    while left.len() > 1 {
        // The state that is left fastest goes first, so the one that remains is in the closed class.
        let exit = |from: usize| left.iter().filter(|&&to| to != from).map(|&to| moves[(from, to)]).sum::<f64>();
        let exits = left.iter().enumerate().map(|(place, &from)| (place, exit(from)));
        let (place, total) = exits.fold((0, 0.0), |best, next| if next.1 > best.1 { next } else { best });
        let state = left.remove(place);
        for &from in &left {
            moves[(from, state)] = if total > 0.0 { moves[(from, state)] / total } else { 0.0 };
            left.iter().for_each(|&to| moves[(from, to)] += moves[(from, state)] * moves[(state, to)]);
        }
        removed.push(state);
    }
    let mut vector = RowDVector::zeros(moves.nrows());
    vector[left[0]] = 1.0;
    for &state in removed.iter().rev() {
        vector[state] = (&vector * moves.column(state))[0];
    }
    &vector / vector.sum()
}

/// The inverse of the matrix with `-moves` off its diagonal, whose rows sum to `exits`.
pub fn inverse(moves: &DMatrix<f64>, exits: &DVector<f64>) -> DMatrix<f64> {
    let (mut moves, mut exits, size) = (moves.clone(), exits.clone(), exits.len());
    let mut inverse = DMatrix::identity(size, size);
    for k in 0..size {
        let pivot = exits[k] + (k + 1..size).map(|j| moves[(k, j)]).sum::<f64>();
        exits[k] /= pivot;
        moves.row_mut(k).unscale_mut(pivot);
        inverse.row_mut(k).unscale_mut(pivot);
        for i in (0..size).filter(|&i| i != k) {
            let factor = moves[(i, k)];
            exits[i] += factor * exits[k];
            (k + 1..size).for_each(|j| moves[(i, j)] += factor * moves[(k, j)]);
            (0..=k).for_each(|j| inverse[(i, j)] += factor * inverse[(k, j)]);
        }
    }
    inverse
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stiff_chain_keeps_every_digit() {
        let moves = DMatrix::from_row_slice(3, 3, &[0.0, 1e-20, 0.0, 1.0, 0.0, 1e-20, 0.0, 1.0, 0.0]);
        assert!((stationary(&moves)[2] / 1e-40 - 1.0).abs() < 1e-15);
        let swap = DMatrix::from_row_slice(2, 2, &[0.0, 1.0, 1.0, 0.0]);
        assert!((inverse(&swap, &DVector::from_vec(vec![1e-20, 0.0]))[(1, 0)] / 1e20 - 1.0).abs() < 1e-15);
    }

    #[test]
    fn a_transient_state_has_no_weight() {
        let moves = DMatrix::from_row_slice(3, 3, &[0.0, 1e-3, 0.0, 0.0, 0.0, 1.0, 0.0, 3.0, 0.0]);
        assert_eq!(stationary(&moves).as_slice(), [0.0, 0.75, 0.25]);
    }
}
