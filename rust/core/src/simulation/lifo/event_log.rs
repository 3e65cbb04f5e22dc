//! What one block of events leaves to be tallied.

/// The most events in a block.
pub(super) const EVENTS: usize = 512;

/// Room for a block of values. Code without branches writes every candidate, and advances the
/// index only past those that it keeps.
pub(super) struct Block<T>(pub [T; EVENTS]);

impl<T: Copy + Default> Default for Block<T> {
    fn default() -> Self {
        Self([T::default(); EVENTS])
    }
}

impl<T: Copy> Block<T> {
    #[inline(always)]
    pub fn set(&mut self, index: usize, value: T) {
        self.0[index % EVENTS] = value;
    }

    /// The values to `keep`, found without a branch.
    pub fn filter(&mut self, values: &[T], keep: impl Fn(T) -> bool) -> &[T] {
        let mut kept = 0;
        for &value in values {
            self.set(kept, value);
            kept += usize::from(keep(value));
        }
        &self.0[..kept]
    }
}

#[derive(Default)]
pub(super) struct EventLog {
    /// The number of departures, and a row for each.
    pub departed: usize,
    pub sojourn: Block<f64>,
    /// The number present just before it left.
    pub depth: Block<u32>,
    pub visits: Block<u32>,
    /// Its time at the server, and the part of that which was not its own service.
    pub served: Block<f64>,
    pub wasted: Block<f64>,

    /// The number of observers that found the server idle.
    pub found_idle: usize,
    /// The number that found it busy, and a row for each.
    pub found_busy: usize,
    pub present: Block<u32>,
    pub workload: Block<f64>,
    pub age: Block<f64>,
    pub remaining: Block<f64>,
}
