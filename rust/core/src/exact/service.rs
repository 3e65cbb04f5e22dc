//! A service law, as a kernel takes it.

use std::sync::Arc;

use crate::numerics::quadrature::Density;
use crate::numerics::transform::{Atoms, Shared};

#[derive(Clone)]
pub struct Service {
    pub transform: Shared,
    pub mean: f64,
    /// The upper end of its support.
    pub longest: f64,
    /// Its decomposition, with weights. It may be left empty for a kernel that needs only the transform.
    pub parts: Vec<(f64, Part)>,
}

#[derive(Clone)]
pub enum Part {
    Atoms(Arc<Atoms>),
    /// The transform may be a closed form, and so better than the table's.
    Density {
        table: Arc<Density>,
        transform: Shared,
    },
}
