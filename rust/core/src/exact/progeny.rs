//! The total progeny of a Galton-Watson process, as the hitting time of a random walk (Otter and Dwass).
//! It is the number of customers in a busy period. Nothing cancels in these sums.
//!
//! Every law here is a vector of equal length whose last entry is the mass at that count or above.

use crate::{Error, Result};

/// The law of the sum of two independent counts, cut to `length` entries.
fn convolve(a: &[f64], b: &[f64], length: usize) -> Vec<f64> {
    let last = length - 1;
    let mut at_least = vec![0.0; b.len() + 1];
    for (index, mass) in b.iter().enumerate().rev() {
        at_least[index] = at_least[index + 1] + mass;
    }
    let support = b.iter().rposition(|&mass| mass > 0.0).map_or(0, |index| index + 1);
    let mut sum = vec![0.0; length];
    for (i, &mass) in a.iter().enumerate().filter(|entry| *entry.1 > 0.0) {
        let start = i.min(last);
        for (target, other) in sum[start..last].iter_mut().zip(&b[..support]) {
            *target += mass * other;
        }
        sum[last] += mass * at_least[last - start];
    }
    sum
}

pub struct Progeny {
    /// P(N = n).
    pub masses: Vec<f64>,
    /// P(N > n).
    pub tails: Vec<f64>,
}

/// The law for each n short of the last entry, from the laws of the size of a batch
/// and of the number of times that a customer is preempted.
pub fn customers(batch: &[f64], preemptions: &[f64]) -> Result<Progeny> {
    let length = batch.len();
    Error::unless(length > 1 && preemptions.len() == length, "the two laws must have one length")?;
    let mut offspring = vec![0.0; length];
    for mass in preemptions.iter().rev() {
        offspring = convolve(&offspring, batch, length);
        offspring[0] += mass;
    }
    // Customers are counted off one at a time, and each adds those who preempt it to the uncounted.
    let mut uncounted = batch.to_vec();
    let (mut masses, mut tails) = (Vec::new(), Vec::new());
    while uncounted.len() > 1 {
        masses.push(uncounted[0]);
        tails.push(uncounted[1..].iter().sum());
        uncounted = convolve(&uncounted[1..], &offspring, uncounted.len() - 1);
    }
    Ok(Progeny { masses, tails })
}

#[cfg(test)]
mod tests {
    #[test]
    fn at_most_one_preemption_gives_a_geometric_count() {
        let super::Progeny { masses, tails } =
            super::customers(&[0.0, 1.0, 0.0, 0.0, 0.0], &[0.75, 0.25, 0.0, 0.0, 0.0]).unwrap();
        assert_eq!(masses, [0.0, 0.75, 0.1875, 0.046875]);
        assert_eq!(tails, [1.0, 0.25, 0.0625, 0.015625]);
    }
}
