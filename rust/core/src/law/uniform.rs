//! The uniform law.

use super::Law;
use crate::random::{Sample, Stream};

pub struct Uniform {
    pub low: f64,
    pub high: f64,
}

impl Sample for Uniform {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.uniform(out);
        out.iter_mut().for_each(|x| *x = self.low + (self.high - self.low) * *x);
    }
}

impl Law for Uniform {}
