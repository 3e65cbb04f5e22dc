//! The loops behind lifoq: quadrature, transforms, inversion, recursions and simulation.

mod error;
pub mod random;
mod rule;
pub mod simulation;
pub mod vector;

pub use error::{Error, Result};
pub use rule::Rule;
