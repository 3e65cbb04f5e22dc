//! Work that runs without the GIL and still answers to Ctrl-C.

use std::cell::Cell;
use std::time::{Duration, Instant};

use pyo3::prelude::*;

use crate::to_python;

/// Taking the GIL more often than this would slow the work when other threads are busy.
const SIGNAL_INTERVAL: Duration = Duration::from_millis(100);

/// Runs `work`, which may ask as often as it likes whether a signal handler has raised.
pub fn interruptible<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&dyn Fn() -> bool) -> lifoq_core::Result<T> + Send,
) -> PyResult<T> {
    py.detach(|| {
        let (checked, raised) = (Cell::new(Instant::now()), Cell::new(None));
        let interrupted = || {
            if checked.get().elapsed() < SIGNAL_INTERVAL {
                return false;
            }
            checked.set(Instant::now());
            // There is no interpreter to attach to once it is shutting down.
            Python::try_attach(|py| py.check_signals().map_err(|error| raised.set(Some(error))).is_err())
                .unwrap_or(true)
        };
        work(&interrupted).map_err(|error| raised.take().unwrap_or_else(|| to_python(error)))
    })
}
