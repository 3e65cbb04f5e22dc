//! The loops behind lifoq: quadrature, transforms, inversion, recursions and simulation.

mod error;
pub mod random;
pub mod vector;

pub use error::{Error, Result};
