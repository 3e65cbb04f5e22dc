//! A density on part of its range, and as a sum of atoms.

use super::{Density, Panel};

/// The least mass of a part, so that it can be scaled to 1.
const MIN_MASS: f64 = 1e-300;
/// One Gauss rule can follow an exponential whose logarithm changes by this much, and a smooth factor as well.
const MAX_LOG_CHANGE: f64 = 4.0;
/// A density that has fallen by this many e-folds has underflowed.
const MAX_FALL: f64 = 720.0;

fn fitted(low: f64, high: f64, log_density: impl Fn(f64) -> f64) -> Panel {
    let logs: Vec<f64> = Panel::probes(low, high).map(&log_density).collect();
    let flat = || Panel::flat(low, high, log_density(0.5 * (low + high)));
    Panel::fit(low, high, 0.0, &logs).map_or_else(flat, |fitted| fitted.0)
}

impl Density {
    /// The mass from `low` to `high`, and the law there of the time less `origin`. It is `None` without mass.
    pub fn window(&self, low: f64, high: f64, origin: f64) -> Option<(f64, Self)> {
        let panels = &self.panels()[self.panels().partition_point(|panel| panel.high <= low)..];
        let part = |panel: &Panel| {
            let (from, to) = (panel.low.max(low) - origin, panel.high.min(high) - origin);
            if origin == 0.0 && (from, to) == (panel.low, panel.high) {
                return Some(panel.clone());
            }
            (to > from).then(|| fitted(from, to, |t| panel.log_density(t + origin, 0.0)))
        };
        let parts: Vec<Panel> = panels.iter().take_while(|panel| panel.low < high).filter_map(part).collect();
        Self::with_mass(parts, if high < f64::INFINITY { f64::NEG_INFINITY } else { self.abscissa() })
    }

    /// The density times a `factor`, up to `high`. The factor is smooth over `step(t)` from each time t.
    pub fn weighted(&self, high: f64, factor: impl Fn(f64) -> f64, step: impl Fn(f64) -> f64) -> Option<(f64, Self)> {
        let mut parts = Vec::new();
        for panel in self.panels() {
            let mut from = panel.low;
            while from < panel.high.min(high) {
                let to = (from + step(from)).max(from.next_up()).min(panel.high);
                parts.push(fitted(from, to, |t| panel.log_density(t, 0.0) + factor(t).ln()));
                from = to;
            }
        }
        Self::with_mass(parts, f64::NEG_INFINITY)
    }

    /// The total mass of some panels, and their law.
    pub fn with_mass(panels: Vec<Panel>, abscissa: f64) -> Option<(f64, Self)> {
        let mass = Some(panels.iter().map(Panel::mass).sum()).filter(|&mass| mass > MIN_MASS)?;
        Some((mass, Self::new(panels, abscissa).ok()?))
    }

    /// Times and masses that stand for the density: Gauss rules, none of which passes one of the rising `cuts`.
    pub fn atoms(&self, cuts: &[f64]) -> Vec<(f64, f64)> {
        let mut atoms = Vec::new();
        for panel in self.panels() {
            let (width, change) = (panel.high - panel.low, panel.log_change());
            let reach = width * (MAX_FALL / change.abs()).min(1.0);
            let (start, count) =
                (if change > 0.0 { panel.high - reach } else { panel.low }, change.abs().min(MAX_FALL));
            let count = (count / MAX_LOG_CHANGE).ceil().max(1.0);
            let mut edges = Vec::from_iter((0..=count as u32).map(|k| start + reach * f64::from(k) / count));
            edges.extend(
                cuts[cuts.partition_point(|&cut| cut <= start)..].iter().take_while(|&&cut| cut < start + reach),
            );
            edges.sort_by(f64::total_cmp);
            let pieces = edges.windows(2).filter(|ends| panel.log_mass_bound(ends[0], ends[1], 0.0) > -MAX_FALL);
            atoms.extend(pieces.flat_map(|ends| panel.nodes(ends[0], ends[1])));
        }
        atoms
    }

    /// The law of a time that is moved by `shift` and then stretched by `factor`, as panels of this total `mass`.
    pub fn moved(&self, mass: f64, shift: f64, factor: f64) -> impl Iterator<Item = Panel> {
        self.panels().iter().filter_map(move |panel| {
            let (low, high) = ((panel.low + shift) * factor, (panel.high + shift) * factor);
            let log_density = |t: f64| panel.log_density(t / factor - shift, 0.0) + (mass / factor).ln();
            (high > low && high.is_finite()).then(|| fitted(low, high, log_density))
        })
    }
}
