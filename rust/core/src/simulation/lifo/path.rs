//! The course of the queue over a stretch of time.

use super::super::reserve;
use super::Lifo;
use super::replay::{Customers, Observer, Visit};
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
    /// An arrival ends either a visit or an idle period, and a departure ends a visit. Each of these has two corners.
    fn with_room(customers: usize) -> Result<Self> {
        let (mut path, visits, corners) = (Self::default(), 2 * customers, 4 * customers + 2);
        [&mut path.times, &mut path.workloads].into_iter().try_for_each(|column| reserve(column, corners))?;
        reserve(&mut path.present, corners)?;
        [&mut path.customers, &mut path.depths].into_iter().try_for_each(|column| reserve(column, visits))?;
        [&mut path.starts, &mut path.ends].into_iter().try_for_each(|column| reserve(column, visits))?;
        [&mut path.preempted, &mut path.wasted].into_iter().try_for_each(|column| reserve(column, visits))?;
        Ok(path)
    }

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

/// A path that has been drawn as far as `now`.
struct Pen {
    path: Path,
    until: f64,
    now: f64,
    idle: bool,
}

impl Observer for Pen {
    fn visit(&mut self, visit: Visit) {
        let (path, until) = (&mut self.path, self.until);
        if visit.start >= until {
            return;
        }
        let start = visit.start.max(self.now);
        if self.idle {
            path.idle(self.now, start);
        }
        let workload =
            if visit.end > until { (visit.workload[0] - (until - start)).max(0.0) } else { visit.workload[1] };
        self.now = visit.end.max(start).min(until);
        self.idle = visit.depth == 1 && !visit.preempted && visit.end < until;
        path.corner(start, visit.depth, visit.workload[0]);
        path.corner(self.now, visit.depth, workload);
        path.customers.push(visit.customer as i64);
        path.starts.push(start);
        path.ends.push(self.now);
        path.depths.push(visit.depth as i64);
        path.preempted.push(visit.preempted);
        path.wasted.push(visit.lost > 0.0);
    }
}

impl Lifo {
    /// The path from an empty queue at time 0. It fails if more than `max_customers` arrive by `until`.
    pub fn sample_path(
        &self,
        until: f64,
        max_customers: usize,
        seed: u64,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Path> {
        let (customer, redraws) = self.draw(seed);
        let (mut arrival_times, mut service_times) = (Vec::new(), Vec::new());
        for (arrival, service) in std::iter::repeat_with(customer).take_while(|&(arrival, _)| arrival <= until) {
            if arrival_times.len() == max_customers {
                let text =
                    format!("until is {until:e}, by when over {max_customers} customers arrive; give an earlier time");
                return Err(Error::Invalid(text));
            }
            if arrival_times.len() % 1024 == 0 && interrupted() {
                return Err(Error::Interrupted);
            }
            for (column, time) in [(&mut arrival_times, arrival), (&mut service_times, service)] {
                reserve(column, 1)?;
                column.push(time);
            }
        }
        let mut pen = Pen { path: Path::with_room(arrival_times.len())?, until, now: 0.0, idle: true };
        let customers = Customers { arrival_times: &arrival_times, service_times: &service_times };
        customers.serve(self.rule, self.capacity, redraws, &mut pen, interrupted)?;
        if pen.idle {
            pen.path.idle(pen.now, until);
        }
        Ok(pen.path)
    }
}
