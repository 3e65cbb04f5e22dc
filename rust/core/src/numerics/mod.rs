//! Numerical methods that know nothing of queues.

pub mod gth;
pub mod inversion;
pub mod parallel;
pub mod quadrature;
pub mod ratio;
pub mod transform;
pub mod vector;
