//! A law on finitely many values, observed durations among them.

use super::{BLOCK, Law, check_weights};
use crate::Result;
use crate::random::{Choice, Sample, Stream};

pub struct Discrete {
    values: Vec<f64>,
    choice: Choice,
}

impl Discrete {
    pub fn new(values: Vec<f64>, probabilities: &[f64]) -> Result<Self> {
        check_weights(probabilities, values.len())?;
        Ok(Self { values, choice: Choice::new(probabilities) })
    }
}

impl Sample for Discrete {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        let mut indices = [0; BLOCK];
        for block in out.chunks_mut(BLOCK) {
            self.choice.fill(stream, &mut indices[..block.len()]);
            for (x, &index) in block.iter_mut().zip(&indices) {
                *x = self.values[index as usize];
            }
        }
    }
}

impl Law for Discrete {}
