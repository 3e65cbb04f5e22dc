//! Serves given customers in order of arrival: Lindley's recursion, with a capacity.
//!
//! Times count from the start of each busy period, so that a clock in epoch seconds costs short services no
//! precision, and the work is summed with Kahan's compensation.

use crate::{Error, Result};

/// Writes each customer's departure and sojourn times, NaN if it is lost, and returns the most present at once.
pub fn replay(
    arrival_times: &[f64],
    service_times: &[f64],
    capacity: Option<usize>,
    departures: &mut [f64],
    sojourns: &mut [f64],
) -> Result<usize> {
    let lengths = [service_times.len(), departures.len(), sojourns.len()];
    Error::unless(lengths == [arrival_times.len(); 3], "each arrival needs one service time")?;
    Error::unless(arrival_times.is_sorted(), "the arrival times must be in order")?;
    let whole = arrival_times.iter().chain(service_times).all(|&time| time as i64 as f64 == time);
    let rounding = if whole { 0.0 } else { f64::EPSILON };
    let capacity = capacity.unwrap_or(usize::MAX);

    // Those present lie from `head` up to `next`, and their departures still count from `origin`.
    let (mut head, mut next, mut present, mut longest) = (0, 0, 0, 0);
    let (mut origin, mut work, mut excess) = (0.0, 0.0, 0.0);
    for batch in arrival_times.chunk_by(|a, b| a == b) {
        let now = batch[0];
        // A departure that misses an arrival only by rounding is at the same instant.
        let available = (now - origin) + rounding * (now.abs() + 4.0 * (now - origin));
        while present > 0 && (departures[head] <= available || departures[head].is_nan()) {
            if !departures[head].is_nan() {
                departures[head] = (origin + departures[head]).min(now);
                present -= 1;
            }
            head += 1;
        }
        if present == 0 {
            (head, origin, work, excess) = (next, now, 0.0, 0.0);
        }
        for customer in next..next + batch.len() {
            (departures[customer], sojourns[customer]) = if present < capacity {
                let (wait, service) = (work - (now - origin), service_times[customer]);
                let (before, step) = (work, service - excess);
                work += step;
                excess = if work.is_finite() { (work - before) - step } else { 0.0 };
                present += 1;
                (work, wait + service)
            } else {
                (f64::NAN, f64::NAN)
            };
        }
        next += batch.len();
        longest = longest.max(present);
    }
    departures[head..].iter_mut().for_each(|departure| *departure += origin);
    Ok(longest)
}
