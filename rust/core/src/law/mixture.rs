//! A random choice among laws.

use std::sync::Arc;

use super::{BLOCK, Law, check_weights};
use crate::Result;
use crate::random::{Choice, Sample, Stream};

pub struct Mixture {
    laws: Vec<Arc<dyn Law>>,
    choice: Choice,
}

impl Mixture {
    pub fn new(laws: Vec<Arc<dyn Law>>, probabilities: &[f64]) -> Result<Self> {
        check_weights(probabilities, laws.len())?;
        Ok(Self { laws, choice: Choice::new(probabilities) })
    }
}

impl Sample for Mixture {
    /// Each law draws all of its share of a block at once.
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        let (mut chosen, mut places, mut draws) = ([0; BLOCK], [0; BLOCK], [0.0; BLOCK]);
        for block in out.chunks_mut(BLOCK) {
            let chosen = &mut chosen[..block.len()];
            self.choice.fill(stream, chosen);
            for (index, law) in (0..).zip(&self.laws) {
                let mut count = 0;
                for (place, &choice) in chosen.iter().enumerate() {
                    places[count] = place;
                    count += usize::from(choice == index);
                }
                law.sample(stream, &mut draws[..count]);
                for (&place, &draw) in places[..count].iter().zip(&draws) {
                    block[place] = draw;
                }
            }
        }
    }
}

impl Law for Mixture {}
