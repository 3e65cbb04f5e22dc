//! Service laws: how each is drawn from, and its transform where that has a closed form.
//!
//! Densities and moments stand on the Python side, which also checks the parameters.

mod deterministic;
mod discrete;
mod exponential;
mod gamma;
mod lognormal;
mod mixture;
mod pareto;
mod tabulated;
mod uniform;
mod weibull;

use std::sync::Arc;

pub use discrete::Discrete;
pub use mixture::Mixture;
pub use tabulated::Tabulated;

use crate::numerics::transform::Shared;
use crate::random::Sample;
use crate::{Error, Result};

pub trait Law: Sample {
    /// The transform, if there is a better way to it than quadrature.
    fn closed_form(&self) -> Option<Shared> {
        None
    }
}

/// The law of a parametric family, by the name and parameters that its Python class gives.
pub fn named(family: &str, parameters: &[f64]) -> Result<Arc<dyn Law>> {
    Ok(match (family, parameters) {
        ("deterministic", &[value]) => Arc::new(deterministic::Deterministic { value }),
        ("exponential", &[rate]) => Arc::new(exponential::Exponential { mean: 1.0 / rate }),
        ("gamma", &[shape, scale]) => Arc::new(gamma::Gamma { shape, scale }),
        ("lognormal", &[mu, sigma]) => Arc::new(lognormal::Lognormal { mu, sigma }),
        ("pareto", &[shape, scale]) => Arc::new(pareto::Pareto { shape, scale }),
        ("uniform", &[low, high]) => Arc::new(uniform::Uniform { low, high }),
        ("weibull", &[shape, scale]) => Arc::new(weibull::Weibull { shape, scale }),
        _ => return Err(Error::Invalid(format!("no law is {family}{parameters:?}"))),
    })
}

/// Fails unless there is one usable weight for each of `count` things to choose from.
fn check_weights(weights: &[f64], count: usize) -> Result<()> {
    let usable = weights.iter().all(|w| w.is_finite() && *w >= 0.0) && weights.iter().any(|w| *w > 0.0);
    Error::unless(usable && weights.len() == count, "each choice needs a weight, and not all may be 0")
}

/// How many indices are drawn at a time by the laws that choose among several things.
const BLOCK: usize = 256;
