//! Bins for times, read off the bits of the float: 128 to each doubling, so under 0.8% wide.

const SHIFT: u32 = 52 - 7;

/// A sum that should equal an edge may miss it by this many units in the last place.
const SLACK: u64 = 1 << 10;
/// The same, as a relative error.
pub const TIME_ROUNDING: f64 = SLACK as f64 * f64::EPSILON;
/// The least relative width of a bin.
pub const MIN_BIN_WIDTH: f64 = (1u64 << SHIFT) as f64 * f64::EPSILON / 2.0;

/// The bin of a time. Bins are closed on the right, and 0 has bin 0 to itself.
#[inline(always)]
pub(super) fn key(time: f64) -> u32 {
    ((time.abs().to_bits() + ((1 << SHIFT) - 1 - SLACK)) >> SHIFT) as u32
}

pub(super) fn upper_edge(key: u32) -> f64 {
    f64::from_bits(u64::from(key) << SHIFT)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_are_narrow_and_hold_their_times_in_any_unit() {
        for time in [1e-300, 1e-9, 0.1, 1.0, 1.000_001, 7.0, 1e9, 1e300] {
            let (low, high) = (upper_edge(key(time) - 1), upper_edge(key(time)));
            assert!(low < time && time <= high && high < 1.01 * low);
        }
    }

    #[test]
    fn rounding_does_not_carry_a_sum_past_an_edge() {
        let sum: f64 = [0.1; 30].iter().sum();
        assert!(sum > 3.0);
        assert_eq!(upper_edge(key(sum)), 3.0);
        assert_eq!((key(0.0), key(-0.0)), (0, 0));
    }
}
