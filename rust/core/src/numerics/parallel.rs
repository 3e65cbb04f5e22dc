//! Evaluating many nodes on all the cores. The threads end with the call, so a later fork is safe.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::{env, thread};

use crate::{Error, Result};

/// The work, in the units of `Transform::cost`, that is worth a thread of its own: about 3 ms.
const MIN_WORK_PER_THREAD: f64 = 1e6;
/// The work for each thread between two looks at `interrupted`.
const WORK_BETWEEN_CHECKS: f64 = 2e7;

const VARIABLE: &str = "LIFOQ_NUM_THREADS";

/// The most threads that the environment allows any work to use.
pub fn thread_limit() -> Result<usize> {
    let text = env::var_os(VARIABLE).unwrap_or_default();
    match text.to_string_lossy().trim() {
        "" => Ok(usize::MAX),
        text => text.parse().map(NonZeroUsize::get).map_err(|_| {
            Error::Invalid(format!("{VARIABLE} is {text:?}; set it to a whole number from 1 up, or unset it"))
        }),
    }
}

/// The threads to use: as many as are `wanted`, or else one for each core, within the limit.
pub fn threads(wanted: Option<usize>) -> Result<usize> {
    let cores = || thread::available_parallelism().map_or(1, NonZeroUsize::get);
    Ok(thread_limit()?.min(wanted.unwrap_or_else(cores)))
}

/// `function` at each index, in order. `cost` is that of one call.
pub fn map<T: Send>(
    indices: Range<usize>,
    cost: f64,
    interrupted: &dyn Fn() -> bool,
    function: impl Fn(usize) -> T + Sync,
) -> Result<Vec<T>> {
    let useful = (indices.len() as f64 * cost / MIN_WORK_PER_THREAD) as usize;
    if useful < 2 {
        return Ok(indices.map(function).collect());
    }
    let threads = threads(None)?.min(useful);
    let share = ((WORK_BETWEEN_CHECKS / cost) as usize).clamp(1, indices.len().div_ceil(threads));
    let part = |start: usize| (start..indices.end.min(start + share)).map(&function).collect::<Vec<T>>();
    let mut results = Vec::with_capacity(indices.len());
    for first in indices.clone().step_by(threads * share) {
        if interrupted() {
            return Err(Error::Interrupted);
        }
        thread::scope(|scope| {
            let spawn = |start: usize| (start, thread::Builder::new().spawn_scoped(scope, move || part(start)));
            let others: Vec<_> = (1..threads).map(|k| spawn(first + k * share)).collect();
            results.extend(part(first));
            for (start, other) in others {
                // A thread that could not be started leaves its part to this one.
                results.extend(other.ok().and_then(|other| other.join().ok()).unwrap_or_else(|| part(start)));
            }
        });
    }
    Ok(results)
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_come_in_order_however_the_work_is_shared() {
        for cost in [1.0, 1e4, 3e6, 1e9] {
            assert_eq!(super::map(5..304, cost, &|| false, |k| k).unwrap(), Vec::from_iter(5..304));
        }
    }
}
