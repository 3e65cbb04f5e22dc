//! Constant service.

use super::Law;
use crate::random::{Sample, Stream};

pub struct Deterministic {
    pub value: f64,
}

impl Sample for Deterministic {
    fn sample(&self, _: &mut Stream, out: &mut [f64]) {
        out.fill(self.value);
    }
}

impl Law for Deterministic {}
