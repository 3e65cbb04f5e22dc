//! The course of the queue over a stretch of time.

use super::Lifo;
use super::replay::{Customers, Visit};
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

impl Lifo {
    /// The path from an empty queue at time 0. It fails if more than `max_customers` arrive by `until`.
    pub fn sample_path(&self, until: f64, max_customers: usize, seed: u64) -> Result<Path> {
        let (arrival_times, service_times, redraws) = self.draw(max_customers + 1, until, seed);
        let too_many =
            format!("until is {until:e}, by when over {max_customers} customers arrive; give an earlier time");
        Error::unless(arrival_times.len() <= max_customers, &too_many)?;
        let mut path = Path::default();
        let (mut now, mut idle) = (0.0, true);
        let observe = |visit: Visit| {
            if visit.start >= until {
                return;
            }
            let start = visit.start.max(now);
            if idle {
                path.idle(now, start);
            }
            let workload =
                if visit.end > until { (visit.workload[0] - (until - start)).max(0.0) } else { visit.workload[1] };
            (now, idle) = (visit.end.clamp(start, until), visit.depth == 1 && !visit.preempted && visit.end < until);
            path.corner(start, visit.depth, visit.workload[0]);
            path.corner(now, visit.depth, workload);
            path.customers.push(visit.customer as i64);
            path.starts.push(start);
            path.ends.push(now);
            path.depths.push(visit.depth as i64);
            path.preempted.push(visit.preempted);
            path.wasted.push(visit.lost > 0.0);
        };
        Customers { arrival_times: &arrival_times, service_times: &service_times }.serve(
            self.rule,
            self.capacity,
            redraws,
            observe,
        );
        if idle {
            path.idle(now, until);
        }
        Ok(path)
    }
}
