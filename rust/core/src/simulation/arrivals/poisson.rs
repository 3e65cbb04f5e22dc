//! The Poisson process.

use super::{Arrivals, Epoch};
use crate::random::Stream;
use crate::simulation::variates::VariateBuffer;

pub struct Poisson {
    pub rate: f64,
}

impl Arrivals for Poisson {
    fn gaps(&self, stream: Stream) -> VariateBuffer<'_> {
        VariateBuffer::exponential(self.rate, stream)
    }

    fn epochs(&self, stream: Stream) -> VariateBuffer<'_, Epoch> {
        let mut gaps = self.gaps(stream);
        VariateBuffer::new(move |out: &mut [Epoch]| {
            let count = out.len();
            out.iter_mut().zip(gaps.peek(count)).for_each(|(epoch, &gap)| *epoch = Epoch::poisson(gap));
            gaps.skip(count);
        })
    }

    fn is_memoryless(&self) -> bool {
        true
    }
}
