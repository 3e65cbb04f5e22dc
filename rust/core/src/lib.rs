//! The loops behind lifoq: quadrature, transforms, inversion, recursions and simulation.

mod error;
pub mod inversion;
pub mod law;
pub mod max_queue;
pub mod progeny;
pub mod quadrature;
pub mod random;
pub mod renewal;
mod rule;
pub mod simulation;
pub mod transform;
pub mod vector;

pub use error::{Error, Result};
pub use rule::Rule;
