//! The Pareto law, whose logarithm is exponential.

use super::Law;
use crate::numerics::vector;
use crate::random::{Sample, Stream};

pub struct Pareto {
    pub shape: f64,
    pub scale: f64,
}

impl Sample for Pareto {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.exponential(out);
        let power = 1.0 / self.shape;
        out.iter_mut().for_each(|x| *x *= power);
        vector::exp(out);
        out.iter_mut().for_each(|x| *x *= self.scale);
    }
}

impl Law for Pareto {}
