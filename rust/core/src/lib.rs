//! The loops behind lifoq: quadrature, transforms, inversion, recursions and simulation.

mod error;
pub mod exact;
pub mod law;
pub mod markov;
pub mod numerics;
pub mod random;
pub mod rule;
pub mod simulation;

pub use error::{Error, Result};
pub use rule::Rule;
