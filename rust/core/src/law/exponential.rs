//! The exponential law.

use std::sync::Arc;

use super::Law;
use crate::numerics::transform::{C, Lst, Shared, Transform, ratio};
use crate::random::{Sample, Stream};

#[derive(Clone)]
pub struct Exponential {
    pub mean: f64,
}

impl Sample for Exponential {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.scaled_exponential(self.mean, out);
    }
}

impl Law for Exponential {
    fn closed_form(&self) -> Option<Shared> {
        Some(Arc::new(self.clone()))
    }
}

impl Transform for Exponential {
    fn at(&self, s: C) -> Lst {
        let scaled = s * self.mean;
        if scaled.re <= -1.0 {
            return Lst::DIVERGENT;
        }
        let value = ratio(C::ONE, 1.0 + scaled);
        Lst { value, complement: scaled * value }
    }

    fn cost(&self, _: C) -> f64 {
        4.0
    }
}
