//! The gamma law.

use std::sync::Arc;

use super::Law;
use crate::numerics::transform::{C, Lst, Shared, Transform};
use crate::random::{Sample, Stream};

#[derive(Clone)]
pub struct Gamma {
    pub shape: f64,
    pub scale: f64,
}

impl Sample for Gamma {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        stream.gamma(self.shape, out);
        out.iter_mut().for_each(|x| *x *= self.scale);
    }
}

impl Law for Gamma {
    fn closed_form(&self) -> Option<Shared> {
        Some(Arc::new(self.clone()))
    }
}

impl Transform for Gamma {
    /// (1 + θs)^-k, through a logarithm that keeps its digits at small s.
    fn at(&self, s: C) -> Lst {
        let w = s * self.scale;
        if w.re <= -1.0 {
            return Lst::DIVERGENT;
        }
        let log_modulus = if w.l1_norm() < 0.5 {
            0.5 * (2.0 * w.re + w.norm_sqr()).ln_1p()
        } else if w.l1_norm() < 1e150 {
            0.5 * (1.0 + w).norm_sqr().ln()
        } else {
            w.norm().ln()
        };
        Lst::of_constant(self.shape, C::new(log_modulus, (w.im / (1.0 + w.re)).atan()))
    }

    fn cost(&self, _: C) -> f64 {
        25.0
    }
}
