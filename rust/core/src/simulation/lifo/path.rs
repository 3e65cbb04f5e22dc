//! The course of the queue over a stretch of time.

use super::Lifo;
use super::replay::{Customers, Stay};
use crate::{Error, Result};

#[derive(Debug, Default)]
pub struct Path {
    /// The corners of the two curves. A time comes twice where they jump.
    pub times: Vec<f64>,
    pub present: Vec<i64>,
    pub workloads: Vec<f64>,
    /// The visits to the server, in order.
    pub customers: Vec<i64>,
    pub starts: Vec<f64>,
    pub ends: Vec<f64>,
    pub depths: Vec<i64>,
    pub preempted: Vec<bool>,
    pub wasted: Vec<bool>,
}

impl Path {
    fn corner(&mut self, time: f64, present: usize, workload: f64) {
        self.times.push(time);
        self.present.push(present as i64);
        self.workloads.push(workload);
    }

    fn idle(&mut self, from: f64, to: f64) {
        self.corner(from, 0, 0.0);
        self.corner(to, 0, 0.0);
    }
}

/// The path from an empty queue at time 0. It fails if more than `most_customers` arrive by `until`.
pub fn sample_path(model: &Lifo, until: f64, most_customers: usize, seed: u64) -> Result<Path> {
    let (arrival_times, service_times, redraws) = model.draw(most_customers + 1, until, seed);
    let too_many = format!("until is {until:e}, by when over {most_customers} customers arrive; give an earlier time");
    Error::unless(arrival_times.len() <= most_customers, &too_many)?;
    let mut path = Path::default();
    let (mut now, mut idle) = (0.0, true);
    let observe = |stay: Stay| {
        if stay.start >= until {
            return;
        }
        let start = stay.start.max(now);
        if idle {
            path.idle(now, start);
        }
        let workload = if stay.end > until { (stay.workload[0] - (until - start)).max(0.0) } else { stay.workload[1] };
        (now, idle) = (stay.end.clamp(start, until), stay.depth == 1 && !stay.preempted && stay.end < until);
        path.corner(start, stay.depth, stay.workload[0]);
        path.corner(now, stay.depth, workload);
        path.customers.push(stay.customer as i64);
        path.starts.push(start);
        path.ends.push(now);
        path.depths.push(stay.depth as i64);
        path.preempted.push(stay.preempted);
        path.wasted.push(stay.preempted && model.rule.wastes());
    };
    Customers { arrival_times: &arrival_times, service_times: &service_times }.serve(
        model.rule,
        model.capacity,
        redraws,
        observe,
    );
    if idle {
        path.idle(now, until);
    }
    Ok(path)
}
