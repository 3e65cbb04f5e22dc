//! The discrete renewal equation, which the number in system solves.

/// The first `count` terms of u_n = forcing_n + Σ_k weights_k u_(n-1-k).
pub fn solve(weights: &[f64], forcing: &[f64], count: usize) -> Vec<f64> {
    let mut terms: Vec<f64> = Vec::with_capacity(count);
    for n in 0..count {
        let renewed: f64 = weights
            .iter()
            .zip(terms.iter().rev())
            .map(|(w, u)| w * u)
            .sum();
        terms.push(renewed + forcing.get(n).unwrap_or(&0.0));
    }
    terms
}

#[cfg(test)]
mod tests {
    #[test]
    fn two_unit_weights_give_the_fibonacci_numbers() {
        assert_eq!(
            super::solve(&[1.0, 1.0], &[1.0], 7),
            [1.0, 1.0, 2.0, 3.0, 5.0, 8.0, 13.0]
        );
    }
}
