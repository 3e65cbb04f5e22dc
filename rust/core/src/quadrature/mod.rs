//! Integrals against a density.
//!
//! A density is tabulated once, as panels on which it is an exponential times a polynomial. Its
//! transform is then exact at any frequency, and its logarithm stays usable far past underflow.

mod density;
mod expect;
mod fit;
mod panel;

use std::num::NonZeroUsize;
use std::sync::LazyLock;

pub use density::Density;
pub use expect::log_expectations;
pub use fit::{Source, tabulate};
pub use panel::Panel;

/// The number of Gauss nodes, and of polynomial coefficients, in a panel.
const ORDER: usize = 20;

/// The nodes and weights of the Gauss-Legendre rule on [-1, 1], in rising order.
static GAUSS: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let degree = const { NonZeroUsize::new(ORDER).unwrap() };
    let mut rule = gauss_quad::GaussLegendre::new(degree)
        .into_node_weight_pairs()
        .into_vec();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
});

/// The Gauss rule on [low, high].
fn gauss(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * (high - low);
    GAUSS
        .iter()
        .map(move |&(x, w)| (low + half * (1.0 + x), half * w))
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}
