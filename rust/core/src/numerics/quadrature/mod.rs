//! Integrals against a density, by Filon-type quadrature; see Iserles and Nørsett, "Efficient quadrature of
//! highly oscillatory integrals using derivatives".
//!
//! A density is tabulated once, as panels on which it is an exponential times a polynomial. Its
//! transform is then exact at any frequency, and its logarithm stays usable far past underflow.

mod density;
mod expect;
mod fit;
mod measure;
mod panel;
mod window;

use std::num::NonZeroUsize;
use std::sync::LazyLock;

use gauss_quad::{FiniteAboveNegOneF64, GaussJacobi, GaussLegendre};

pub use density::Density;
pub use expect::log_expectations;
pub use fit::{Source, Tabulation, tabulate};
pub use measure::{FILON_NODES, chebyshev_times, filon_weights, gauss_rule};
pub use panel::Panel;

/// The number of Gauss nodes, and of polynomial coefficients, in a panel.
const ORDER: usize = 20;

/// The nodes and weights of the Gauss-Legendre rule on [-1, 1], in rising order.
static GAUSS: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let degree = const { NonZeroUsize::new(ORDER).unwrap() };
    let mut rule = GaussLegendre::new(degree).into_node_weight_pairs().into_vec();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
});

/// The Gauss-Lobatto rule of as many nodes: the two ends, and a Gauss-Jacobi rule between them.
static LOBATTO: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let (degree, one) = const { (NonZeroUsize::new(ORDER - 2).unwrap(), FiniteAboveNegOneF64::new(1.0).unwrap()) };
    let inner = GaussJacobi::new(degree, one, one).into_node_weight_pairs();
    let end = 2.0 / (ORDER * (ORDER - 1)) as f64;
    inner.iter().map(|&(x, w)| (x, w / (1.0 - x * x))).chain([(-1.0, end), (1.0, end)]).collect()
});

fn gauss(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    moved(&GAUSS, low, high)
}

fn lobatto(low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    moved(&LOBATTO, low, high)
}

fn moved(rule: &[(f64, f64)], low: f64, high: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * (high - low);
    rule.iter().map(move |&(x, w)| (low + half * (1.0 + x), half * w))
}

fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, f64::max)
}
