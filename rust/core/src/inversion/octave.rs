//! The Fourier series that serves every x between an eighth and a quarter of its period.
//! Times are in periods here, and S is s times the period.

use std::f64::consts::TAU;

use super::filter::{self, FEWEST, LEVELS};
use super::lattice::{Jumps, Lattice};
use super::{Function, Inverted, Settings, parallel};
use crate::Result;
use crate::transform::{C, Shared};

/// Re S. Later periods leak in at e^-30, and rounding grows by at most e^(30/4).
const SHIFT: f64 = 30.0;
/// The gap between the filters is 0.22 of a jump at x, where the error is half of it.
const SAFETY: f64 = 3.0;
/// The error to aim for while the work stays under `CHEAP`, about 20 ms. `BUDGET` is about 2 s.
const TIGHT: f64 = 1e-11;
const CHEAP: f64 = 6e6;
const BUDGET: f64 = 6e8;
/// The share of the tolerance that is aimed for beyond that.
const MARGIN: f64 = 0.6;
/// The relative tolerance applies to probabilities under this.
const TAIL: f64 = 2e-3;
/// Ringing is measured through a Gaussian window of this width, on this many nodes to each side.
const WINDOW: f64 = 12.0;
const SIDE: usize = 64;

/// A frequency that may stand out beyond a quiet stretch of the spectrum.
struct Resonance {
    node: f64,
    /// The windowed coefficients around it.
    window: Option<Vec<C>>,
}

pub struct Octave {
    transform: Shared,
    period: f64,
    shift: f64,
    tilt: f64,
    lattice: Option<Lattice>,
    /// The last level within `CHEAP`, and the last within `BUDGET`.
    limits: [usize; 2],
    /// The transform at each node, less that of the lattice part.
    smooth: Vec<C>,
    /// The lattice part at each node, up to the highest frequency that the lattice can show.
    jumps: Vec<Jumps>,
    generating: Vec<[C; 4]>,
    resonances: Vec<Resonance>,
    /// The rounding error of the sum, once the first nodes are known.
    noise: f64,
}

impl Octave {
    pub fn new(transform: Shared, settings: &Settings, power: i32) -> Self {
        let units = f64::from(power + 2).exp2();
        let period = settings.unit * units;
        let tilt = settings.tilt * period;
        let lattice_period = settings.lattice_rate.map(|_| settings.unit);
        let nodes = settings
            .periods
            .iter()
            .chain(&lattice_period)
            .map(|p| (period / p).round());
        let mut octave = Self {
            transform,
            period,
            // The formula is 0 / 0 where S equals the tilt.
            shift: if (tilt - SHIFT).abs() < 1.0 {
                SHIFT + 2.0
            } else {
                SHIFT
            },
            tilt,
            lattice: settings
                .lattice_rate
                .and_then(|rate| Lattice::new(units, rate * period)),
            limits: [0; 2],
            smooth: Vec::new(),
            jumps: Vec::new(),
            generating: Vec::new(),
            resonances: nodes.map(|node| Resonance { node, window: None }).collect(),
            noise: 0.0,
        };
        octave.limits = [CHEAP, BUDGET].map(|most| {
            (1..LEVELS)
                .take_while(|&level| octave.work(level) <= most)
                .count()
        });
        octave
    }

    fn node(&self, k: f64) -> C {
        C::new(self.shift, TAU * k)
    }

    fn cost(&self, k: f64) -> f64 {
        self.transform
            .cost((self.node(k) - self.tilt) / self.period)
    }

    fn work(&self, level: usize) -> f64 {
        let count = FEWEST << level;
        let distant = self
            .lattice
            .as_ref()
            .map_or(0, |lattice| 4 * count.min(lattice.cells / 2));
        (count + distant) as f64 * self.cost(0.618 * count as f64)
    }

    /// The transform of the tilted tail.
    fn whole(&self, s: C) -> C {
        let s = s - self.tilt;
        self.transform.at(s / self.period).complement / s
    }

    fn jumps_at(&self, lattice: &Lattice, k: usize) -> Jumps {
        let jumps = lattice.jumps(self.node(k as f64), |s| self.whole(s));
        // Where z is real, rounding must not make the jumps complex: nothing would add that part back.
        if (2 * k).is_multiple_of(lattice.cells) {
            jumps.map(|b| b.re.into())
        } else {
            jumps
        }
    }

    fn smooth_at(&self, k: usize) -> C {
        let s = self.node(k as f64);
        let Some(lattice) = &self.lattice else {
            return self.whole(s);
        };
        let (low, mirror) = (k % lattice.cells, lattice.cells - k % lattice.cells);
        let known = self
            .jumps
            .get(low)
            .copied()
            .or_else(|| self.jumps.get(mirror).map(|jumps| jumps.map(|b| b.conj())));
        let jumps = known.unwrap_or_else(|| self.jumps_at(lattice, low));
        self.whole(s) - lattice.transform(&jumps, s)
    }

    fn extend(
        &mut self,
        count: usize,
        condition: f64,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<()> {
        let known = self.smooth.len();
        if count <= known {
            return Ok(());
        }
        let cost = self.cost(0.618 * count as f64);
        // The sum runs over one side of the spectrum, so the nodes that have no mirror count half.
        let share = |unpaired: bool| if unpaired { 0.5 } else { 1.0 };
        if let Some(lattice) = &self.lattice {
            let fresh = self.jumps.len()..count.min(lattice.cells / 2 + 1);
            for (k, jumps) in
                fresh
                    .clone()
                    .zip(parallel::map(fresh, 4.0 * cost, interrupted, |k| {
                        self.jumps_at(lattice, k)
                    })?)
            {
                let share = share(k == 0 || 2 * k == lattice.cells);
                self.generating.push(
                    lattice
                        .generating(&jumps, self.node(k as f64))
                        .map(|g| g * share),
                );
                self.jumps.push(jumps);
            }
        }
        let fresh = parallel::map(known..count, cost, interrupted, |k| {
            self.smooth_at(k) * share(k == 0)
        })?;
        self.smooth.extend(fresh);
        for k in known..FEWEST {
            let steps = self
                .generating
                .get(k)
                .map_or(0.0, |g| g[0].norm() + g[1].norm());
            let size = 4.0 * (self.smooth[k].norm() + steps)
                + condition / (self.node(k as f64) - self.tilt).norm();
            self.noise = self.noise.hypot(4.0 * f64::EPSILON * size);
        }
        Ok(())
    }

    /// What a coefficient at S is multiplied by: 1, or what takes minus the untilted derivative.
    fn factor(&self, function: Function, k: f64) -> C {
        if function == Function::Density {
            self.tilt - self.node(k)
        } else {
            C::ONE
        }
    }

    /// The function under the three filters, as analytic signals: the modulus of a difference does
    /// not vanish at the middle of a jump, as its real part does.
    fn filtered(&self, level: usize, time: f64, function: Function) -> [C; 3] {
        let weights = filter::weights(level);
        let smooth = &self.smooth[..weights.len()];
        let sums = match function {
            Function::Survival | Function::SideOf(_) => {
                filter::sums(weights.len(), time, |k| (smooth[k], weights[k]))
            }
            Function::Density => {
                // A constant in the transform is a spike at 0, which is best left out.
                let term = |k: usize| smooth[k] * self.factor(function, k as f64);
                let spike = term(FEWEST - 1).re;
                filter::sums(weights.len(), time, |k| {
                    (
                        term(k) - if k == 0 { 0.5 * spike } else { spike },
                        weights[k],
                    )
                })
            }
        };
        let mut sums = sums.map(|sum| sum * self.growth(time));
        if let Some(lattice) = &self.lattice {
            let (start, mut factors, slopes) = lattice.locate(time);
            if function == Function::Density {
                factors = std::array::from_fn(|i| self.tilt * factors[i] - slopes[i]);
            }
            // With every frequency of the lattice in hand, its sum is exact and needs no filter.
            let exact = 2 * weights.len() > lattice.cells;
            let term = |k: usize| {
                let coefficient = self.generating[k]
                    .iter()
                    .zip(factors)
                    .map(|(g, factor)| g * factor)
                    .sum();
                (coefficient, if exact { [1.0; 3] } else { weights[k] })
            };
            let steps = filter::sums(weights.len().min(lattice.cells / 2 + 1), start, term);
            sums.iter_mut()
                .zip(steps)
                .for_each(|(sum, step)| *sum += step * self.growth(start));
        }
        sums
    }

    fn growth(&self, time: f64) -> f64 {
        2.0 * (self.shift * time).exp()
    }

    /// The amplitude at `time` of the oscillation at one resonance, if it can be afforded.
    fn ringing(&mut self, index: usize, time: f64, function: Function) -> Option<f64> {
        let node = self.resonances[index].node;
        if self.resonances[index].window.is_none() {
            if node > 1e9 || (2 * SIDE) as f64 * self.cost(node) > 0.25 * BUDGET {
                return None;
            }
            let within_lattice = self
                .lattice
                .as_ref()
                .is_some_and(|lattice| 2.0 * node <= lattice.cells as f64);
            let coefficient = |k: usize| {
                if within_lattice {
                    self.whole(self.node(k as f64))
                } else {
                    self.smooth_at(k)
                }
            };
            let windowed =
                |k: usize| coefficient(k) * (-((k as f64 - node) / WINDOW).powi(2)).exp();
            self.resonances[index].window = Some(
                (node as usize - SIDE..=node as usize + SIDE)
                    .map(windowed)
                    .collect(),
            );
        }
        let window = self.resonances[index].window.as_ref()?;
        let [sum, ..] = filter::sums(window.len(), time, |k| (window[k], [1.0; 3]));
        Some(sum.norm() * self.growth(time) * self.factor(function, node).norm())
    }

    pub fn at(
        &mut self,
        x: f64,
        function: Function,
        settings: &Settings,
        interrupted: &dyn Fn() -> bool,
    ) -> Result<Inverted> {
        let time = x / self.period;
        // A density is asked for fewer digits, and is held per period until the end.
        let (lenience, unit) = if function == Function::Density {
            (1e3, self.period)
        } else {
            (1.0, 1.0)
        };
        let [cheap, affordable] = self.limits;
        let mut previous = 0.0;
        for level in 0.. {
            let count = FEWEST << level;
            self.extend(count, settings.condition, interrupted)?;
            let sums = self.filtered(level, time, function);
            let value = sums[0].re;
            let gap = SAFETY * ((sums[0] - sums[1]).norm() + (sums[1] - sums[2]).norm());
            // Among many small jumps the gap is random, so one that has dropped suddenly is padded.
            let mut curable = if level > 1 {
                gap.max(f64::min(previous / 3.0, 10.0 * gap))
            } else {
                gap
            };
            previous = gap;
            let leak =
                (-self.shift).exp() * if self.tilt > 0.0 { 100.0 } else { 1.0 } * value.abs();
            let magnified = self.factor(function, 0.25 * count as f64).norm();
            let floor = self.noise * self.growth(time) * magnified + 1e-11 * value.abs() + leak;
            let mut incurable = 0.0;
            for index in 0..self.resonances.len() {
                let node = self.resonances[index].node;
                // Unmeasured, it is about what a falling tail loses in one oscillation, at most.
                let bound = value.abs() / (node * time);
                let irrelevant = matches!(function, Function::SideOf(rival) if (value - rival).abs() > 30.0 * bound);
                if 2.0 * node > count as f64 && !irrelevant {
                    let ringing = self.ringing(index, time, function);
                    let amplitude = ringing.map_or(bound, |amplitude| SAFETY * amplitude);
                    let within_reach =
                        ringing.is_some() && 2.0 * node <= (FEWEST << affordable) as f64;
                    *(if within_reach {
                        &mut curable
                    } else {
                        &mut incurable
                    }) += amplitude;
                }
            }
            let tilted = (self.tilt * time).exp();
            let mut enough = MARGIN * settings.tolerance * tilted;
            if self.tilt > 0.0 && value < TAIL * tilted {
                enough = enough.min(MARGIN * settings.relative_tolerance * value.abs());
            }
            let goal = if level < cheap {
                enough.min(TIGHT)
            } else {
                enough
            };
            let decided = matches!(function, Function::SideOf(rival) if (value - rival).abs() > 2.0 * curable);
            if decided
                || curable <= (lenience * goal).max(3.0 * floor).max(0.3 * incurable)
                || level == affordable
            {
                return Ok(Inverted {
                    value: value / unit,
                    error: (curable + incurable + floor) / unit,
                });
            }
        }
        unreachable!("the last affordable level returns")
    }
}
