//! The Weibull law, a power of an exponential variate.

use super::Law;
use crate::numerics::vector;
use crate::random::{Sample, Stream};

pub struct Weibull {
    pub shape: f64,
    pub scale: f64,
}

impl Sample for Weibull {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.exponential(out);
        vector::ln(out);
        let power = 1.0 / self.shape;
        out.iter_mut().for_each(|x| *x *= power);
        vector::exp(out);
        out.iter_mut().for_each(|x| *x *= self.scale);
    }
}

impl Law for Weibull {}
