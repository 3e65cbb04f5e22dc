//! The lognormal law.

use super::Law;
use crate::numerics::vector;
use crate::random::{Sample, Stream};

pub struct Lognormal {
    pub mu: f64,
    pub sigma: f64,
}

impl Sample for Lognormal {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.normal(out);
        out.iter_mut().for_each(|x| *x = self.mu + self.sigma * *x);
        vector::exp(out);
    }
}

impl Law for Lognormal {}
