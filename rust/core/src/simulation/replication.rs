//! One replication of a run: the unit of work for a thread or a machine.

use super::tally::{Group, Recorder, Statistic};
use super::{Goal, Model, Streams, Workspace};
use crate::Result;
use serde::{Deserialize, Serialize};

/// Whole regeneration cycles, from an empty queue until at least `customers` have arrived.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Replication {
    pub seed: u64,
    pub index: u32,
    pub customers: u64,
    /// The number of groups that its cycles are put into, in turn.
    pub groups: u64,
}

/// What a replication saw.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Outcome {
    pub replication: Replication,
    pub groups: Vec<Group>,
    pub truncated: bool,
}

/// A model, and what to tally of it.
pub struct Simulator {
    model: Box<dyn Model>,
    statistics: Vec<Statistic>,
    limit: u64,
}

impl Simulator {
    /// A busy period is cut when `limit` customers are present, or have arrived beyond the replication's share.
    pub fn new(model: Box<dyn Model>, statistics: Vec<Statistic>, limit: u64) -> Self {
        Self { model, statistics, limit }
    }

    /// `proceed` is told each block's number of arrivals, and may stop the work.
    pub(super) fn simulate(
        &self,
        replication: Replication,
        workspace: &mut Workspace,
        proceed: &mut dyn FnMut(u64) -> Result<()>,
    ) -> Result<Outcome> {
        let mut queue = self.model.start(Streams::new(replication.seed, replication.index), workspace);
        let mut recorder = Recorder::new(&self.statistics);
        let mut outcome =
            Outcome { replication, groups: Vec::with_capacity(replication.groups as usize), truncated: false };
        let mut arrived = 0;
        for group in 1..=replication.groups {
            let goal = replication.customers * group / replication.groups;
            while (arrived < goal && !outcome.truncated) || !queue.at_regeneration() {
                let before = recorder.counts().customers;
                let (wanted, spare) =
                    (goal.saturating_sub(arrived), replication.customers.saturating_sub(goal.max(arrived)));
                queue
                    .advance(if outcome.truncated { Goal::default() } else { Goal { wanted, spare } }, &mut recorder)?;
                let newcomers = recorder.counts().customers - before;
                arrived += newcomers;
                proceed(newcomers)?;
                let excess = arrived.saturating_sub(replication.customers).max(queue.present() as u64);
                if excess >= self.limit && !queue.at_regeneration() && !outcome.truncated {
                    outcome.truncated = true;
                    queue.close();
                }
            }
            outcome.groups.push(recorder.finish());
        }
        Ok(outcome)
    }
}
