//! Spreads pieces over threads.
//!
//! The threads last for one call. A standing pool would not survive a fork.

use super::{Outcome, Piece, Simulator};
use crate::{Error, Result};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc;
use std::time::{Duration, Instant};

/// Called on the caller's thread about ten times a second, with the number of customers simulated.
/// It returns whether to go on.
pub type Poll<'a> = &'a mut dyn FnMut(u64) -> bool;

const POLL_INTERVAL: Duration = Duration::from_millis(100);
/// Threads touch the clock and the shared counter once in this many blocks.
const BLOCKS_PER_REPORT: u32 = 128;

type Job<'a> = (&'a Simulator, Piece);

/// The outcome of each piece.
pub fn simulate_pieces(jobs: &[Job], threads: usize, poll: Poll) -> Result<Vec<Outcome>> {
    let mut outcomes = Vec::new();
    in_order(jobs, threads, poll, |job, outcome| {
        outcomes.push(outcome);
        job + 1
    })?;
    Ok(outcomes)
}

/// What the threads share.
struct Board<'a> {
    jobs: &'a [Job<'a>],
    unclaimed: AtomicUsize,
    /// Jobs before this one are no longer needed.
    needed: AtomicUsize,
    customers: AtomicU64,
}

/// One thread's view of the board.
struct Worker<'a> {
    board: &'a Board<'a>,
    blocks: u32,
    unreported: u64,
}

impl<'a> Worker<'a> {
    fn new(board: &'a Board<'a>) -> Self {
        Self { board, blocks: 0, unreported: 0 }
    }

    /// Finishes one job, unless none is left. `report` is called every so often.
    fn work(&mut self, mut report: impl FnMut()) -> Option<(usize, Outcome)> {
        loop {
            let job = self.board.unclaimed.fetch_add(1, Relaxed);
            let (simulator, piece) = self.board.jobs.get(job)?;
            let outcome = simulator.simulate(*piece, &mut |customers| {
                self.unreported += customers;
                self.blocks = (self.blocks + 1) % BLOCKS_PER_REPORT;
                if self.blocks > 0 {
                    return true;
                }
                self.board.customers.fetch_add(std::mem::take(&mut self.unreported), Relaxed);
                report();
                job >= self.board.needed.load(Relaxed)
            });
            if let Ok(outcome) = outcome {
                return Some((job, outcome));
            }
        }
    }
}

impl Board<'_> {
    fn skip_to(&self, job: usize) {
        self.needed.fetch_max(job, Relaxed);
        self.unclaimed.fetch_max(job, Relaxed);
    }
}

/// Hands the outcomes to `take` in the order of the jobs. It returns the job that it needs next.
pub(super) fn in_order(
    jobs: &[Job],
    threads: usize,
    poll: Poll,
    mut take: impl FnMut(usize, Outcome) -> usize,
) -> Result<()> {
    let board = &Board { jobs, unclaimed: 0.into(), needed: 0.into(), customers: 0.into() };
    let (mut polled, mut interrupted) = (Instant::now(), false);
    let mut report = || {
        if !interrupted && polled.elapsed() >= POLL_INTERVAL {
            interrupted = !poll(board.customers.load(Relaxed));
            polled = Instant::now();
            if interrupted {
                board.skip_to(jobs.len());
            }
        }
    };
    std::thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 1..threads.min(jobs.len()) {
            let sender = sender.clone();
            let help = move || {
                let mut worker = Worker::new(board);
                while worker.work(|| ()).is_some_and(|done| sender.send(done).is_ok()) {}
            };
            // If the system has no more threads to give, the others do the work.
            if std::thread::Builder::new().spawn_scoped(scope, help).is_err() {
                break;
            }
        }
        drop(sender);
        let (mut worker, mut early) = (Worker::new(board), BTreeMap::new());
        while board.needed.load(Relaxed) < jobs.len() {
            match worker.work(&mut report).map_or_else(|| receiver.recv_timeout(POLL_INTERVAL), Ok) {
                Ok(done) => early.extend(receiver.try_iter().chain([done])),
                Err(mpsc::RecvTimeoutError::Timeout) => report(),
                Err(mpsc::RecvTimeoutError::Disconnected) => break,
            }
            while let Some(first) = early.first_entry().filter(|first| *first.key() <= board.needed.load(Relaxed)) {
                let (job, outcome) = first.remove_entry();
                if job == board.needed.load(Relaxed) {
                    board.skip_to(take(job, outcome));
                }
            }
        }
    });
    if interrupted { Err(Error::Interrupted) } else { Ok(()) }
}
