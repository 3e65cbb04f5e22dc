//! The loops behind lifoq: quadrature, transforms, inversion, recursions and simulation.

mod error;

pub use error::{Error, Result};
