//! One piece of a run: the unit of work for a thread or a machine.

use super::tally::{Group, Recorder, Series};
use super::{Model, Streams};
use crate::{Error, Result};
use serde::{Deserialize, Serialize};

/// Whole busy periods, from an empty queue until at least `customers` have arrived.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Piece {
    pub seed: u64,
    pub index: u32,
    pub customers: u64,
    /// The number of groups that its busy periods are dealt into, in turn.
    pub groups: u64,
}

/// What a piece saw.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub piece: Piece,
    pub groups: Vec<Group>,
    pub truncated: bool,
}

/// A model, and what to tally of it.
pub struct Simulator {
    model: Box<dyn Model>,
    series: Vec<Series>,
    limit: u64,
}

impl Simulator {
    /// A busy period is cut when `limit` customers are present, or have arrived beyond the piece's share.
    pub fn new(model: Box<dyn Model>, series: Vec<Series>, limit: u64) -> Self {
        Self { model, series, limit }
    }

    /// `proceed` hears of each block's number of arrivals, and may stop the work.
    pub(super) fn simulate(&self, piece: Piece, proceed: &mut dyn FnMut(u64) -> bool) -> Result<Outcome> {
        let mut queue = self.model.start(Streams::new(piece.seed, piece.index));
        let mut recorder = Recorder::new(&self.series);
        let mut outcome = Outcome { piece, groups: Vec::with_capacity(piece.groups as usize), truncated: false };
        let mut arrived = 0;
        for group in 1..=piece.groups {
            let goal = piece.customers * group / piece.groups;
            while (arrived < goal && !outcome.truncated) || queue.present() > 0 {
                let before = recorder.counts().customers;
                queue.advance(if outcome.truncated { 0 } else { goal.saturating_sub(arrived) }, &mut recorder);
                let newcomers = recorder.counts().customers - before;
                arrived += newcomers;
                if !proceed(newcomers) {
                    return Err(Error::Interrupted);
                }
                let excess = arrived.saturating_sub(piece.customers).max(queue.present() as u64);
                if excess >= self.limit && queue.present() > 0 && !outcome.truncated {
                    outcome.truncated = true;
                    queue.close();
                }
            }
            outcome.groups.push(recorder.finish());
        }
        Ok(outcome)
    }
}
