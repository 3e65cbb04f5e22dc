//! Quadrature over the length t of a service whose attempts all have that length.
//!
//! The integrand is a function of e^(D₀t) and of ζ = e^(-st). The range is cut into subintervals that the first is smooth on.
//! A subinterval gets a Gauss rule of the service law while ζ turns slowly. Otherwise ζ is taken as a second variable: the
//! integrand is a short Fourier series in it, and each harmonic is integrated by Filon's method.

use std::f64::consts::{PI, TAU};
use std::sync::{Arc, OnceLock};

use nalgebra::DVector;

use super::attempts::{Attempt, Pattern};
use super::{Interruptions, KernelValue};
use crate::exact::Service;
use crate::markov::{Process, TimeScales};
use crate::numerics::matrix::{Matrix, complex, gth};
use crate::numerics::quadrature::{FILON_NODES, chebyshev_times, filon_weights, gauss_rule};
use crate::numerics::transform::{C, Lst};

/// The error aimed for is e^-DIGITS.
const DIGITS: f64 = 28.0;
const ORDERS: [usize; 12] = [2, 4, 6, 8, 12, 16, 20, 24, 32, 40, 52, 64];
const MAX_HARMONICS: f64 = 24.0;
/// Beyond this many times the longest mean gap, the number of attempts would overflow.
const HORIZON: f64 = 650.0;

/// e^(D₀t) and its integral from 0 to t, on the pattern.
struct Node {
    time: f64,
    weight: f64,
    survival: Vec<f64>,
    integral: Vec<f64>,
}

/// The services above `low` and up to `high`.
pub struct Subinterval {
    pub low: f64,
    pub high: f64,
    pub mass: f64,
    pub law: Service,
    /// The law as atoms, or as a fine rule.
    pub atoms: Vec<(f64, f64)>,
    /// The logarithm of its share of the mean time at the server, at most.
    log_share: f64,
    /// A rule of each order, and last the atoms themselves.
    gauss: [OnceLock<Vec<Node>>; ORDERS.len() + 1],
    chebyshev: OnceLock<Vec<Node>>,
}

/// Panels whose width is at most `reach` over the fastest rate that still matters there.
pub fn subintervals(service: &Service, scales: &TimeScales, reach: f64) -> Vec<Subinterval> {
    let ((first, last), slowest) = (service.range(), scales.slowest());
    let (mut subintervals, mut low, mut most) = (Vec::<Subinterval>::new(), 0.0_f64, f64::NEG_INFINITY);
    loop {
        let width = (reach / scales.fastest_at(low)).min(low.max(2.0 / scales.fastest_at(0.0)));
        let far = low * slowest > HORIZON;
        let high = if far { f64::INFINITY } else { low + width };
        let window = (high >= first).then(|| service.window(if low == 0.0 { -1.0 } else { low }, high)).flatten();
        if let Some((mass, law)) = window {
            let (from, to) = law.range();
            let atoms = if far {
                vec![(low, 1.0)]
            } else {
                law.atoms(&[1, 2, 3, 4, 5, 6, 7].map(|k| from + (to - from) * f64::from(k) / 8.0))
            };
            let (from, to) = if far { (low, low) } else { (from, to) };
            let log_share = mass.ln() + slowest * to;
            most = most.max(mass.ln() + slowest * from);
            if log_share > most - 2.0 * DIGITS {
                let (gauss, chebyshev) = Default::default();
                subintervals.push(Subinterval {
                    low: from,
                    high: to,
                    mass,
                    law,
                    atoms,
                    log_share: log_share.min(0.0),
                    gauss,
                    chebyshev,
                });
            }
        }
        if high >= last {
            break;
        }
        low = high;
    }
    subintervals
}

enum Method {
    /// No attempt is completed in time to matter.
    Never,
    /// An index into `ORDERS`.
    Gauss(usize),
    Harmonics(usize),
}

/// What the integrals over all the services of a model share.
pub struct Integrator {
    pub process: Process,
    pub pattern: Pattern,
    pub scales: TimeScales,
}

impl Integrator {
    pub fn new(process: &Process) -> Arc<Self> {
        Arc::new(Self { process: process.clone(), pattern: Pattern::new(process), scales: TimeScales::new(process) })
    }

    /// The stay at s = 0 of a service of this length.
    pub fn constant(&self, length: f64, interruptions: &Interruptions) -> KernelValue {
        let Node { survival, integral, .. } = self.node(length, 1.0);
        let [time, ending] = [integral, survival].map(|entries| entries.into_iter().map(C::from).collect());
        self.pattern.section(C::ZERO, &[Attempt { weight: C::ONE, time, ending }])(interruptions)
    }

    fn node(&self, time: f64, weight: f64) -> Node {
        let (survival, integral) = gth::exponential(&self.process.d0, &self.process.rates(), time);
        // Far smaller entries could not matter, and their products would be subnormal, and slow.
        let least = 1e-60 * survival.max();
        let survival = self.pattern.entries(&survival.map(|entry| if entry < least { 0.0 } else { entry }));
        Node { time, weight, survival, integral: self.pattern.entries(&integral) }
    }

    fn choose(&self, subinterval: &Subinterval, s: C) -> Method {
        let (width, size) = (subinterval.high - subinterval.low, s.norm());
        // A discount bounds the time at the server, and with it the share of a long service.
        let log_share = subinterval.log_share.min(subinterval.mass.ln() + (self.scales.fastest_at(0.0) / s.re).ln_1p());
        let digits = DIGITS + log_share - s.re * subinterval.low;
        if digits < -4.0 && s.re * subinterval.low > 4.0 {
            return Method::Never;
        }
        // A Gauss rule converges as fast as the Bernstein ellipse through the nearest pole is wide.
        let rate = self.scales.fastest_at(subinterval.low);
        let mut ellipse = (2.0 * PI / (rate * width)).asinh();
        if rate < self.scales.fastest_at(0.0) {
            // The poles of the phases that have died out lie to the left of the subinterval.
            ellipse = ellipse.min((1.0 + 0.7 * subinterval.low / width).acosh());
        }
        let smooth = 0.5 * digits / ellipse;
        // Each harmonic is smaller than the one before by this many e-folds. A Gauss rule must follow them all.
        let fall = (size / self.scales.arrival_rate_after(subinterval.low)).ln() + s.re * subinterval.low;
        let harmonics = (digits / fall.max(1.5)).max(0.0);
        let oscillating = 0.3 * size * width * (1.0 + harmonics) + (size * width * digits / 8.0).max(0.0).sqrt();
        let order = 1.0 + smooth + oscillating;
        let place = ORDERS.partition_point(|&nodes| nodes < subinterval.atoms.len().min(order as usize + 1));
        let turns = (digits / fall.max(0.0)).clamp(1.0, MAX_HARMONICS).ceil() as usize;
        if place < ORDERS.len() || s == C::ZERO {
            Method::Gauss(place.min(ORDERS.len() - 1))
        } else if subinterval.atoms.len() <= FILON_NODES * (turns + 1) && subinterval.law.is_atomic() {
            Method::Gauss(ORDERS.len())
        } else {
            Method::Harmonics(turns)
        }
    }

    /// The nodes of the integral over these subintervals.
    pub fn attempts(&self, subintervals: &[Subinterval], s: C) -> Vec<Attempt> {
        let phases = self.process.phases();
        let shifted = Matrix::from_diagonal_element(phases, phases, s) - complex(&self.process.d0);
        let resolvent = shifted.clone().lu().try_inverse().unwrap_or(shifted * C::from(f64::NAN));
        let attempt = |node: &Node, weight: C, zeta: Lst| {
            let ending = Vec::from_iter(node.survival.iter().map(|&entry| zeta.value * entry));
            let (integral, ones) = (node.integral.iter().map(|&entry| zeta.value * entry), self.pattern.ones());
            let time = if s == C::ZERO {
                integral.collect()
            } else if s.l1_norm() * node.time > 1.0 {
                self.pattern.product(&resolvent, &Vec::from_iter(ones.zip(&ending).map(|(one, entry)| one - entry)))
            } else {
                // That is A = (sI - D₀)⁻¹(I - F), which cancels here. With J the undiscounted integral, it is also
                // ζJ + (sI - D₀)⁻¹((1 - ζ)I - sζJ).
                let rest =
                    Vec::from_iter(ones.zip(integral.clone()).map(|(one, entry)| one * zeta.complement - s * entry));
                integral.zip(self.pattern.product(&resolvent, &rest)).map(|(first, second)| first + second).collect()
            };
            Attempt { weight, time, ending }
        };
        let (mut attempts, mut never) = (Vec::new(), 0.0);
        for subinterval in subintervals {
            match self.choose(subinterval, s) {
                Method::Never => never += subinterval.mass,
                Method::Gauss(place) => {
                    let rule = || gauss_rule(&subinterval.atoms, ORDERS.get(place).copied().unwrap_or(usize::MAX));
                    let nodes =
                        || rule().into_iter().map(|(time, mass)| self.node(time, subinterval.mass * mass)).collect();
                    let nodes = subinterval.gauss[place].get_or_init(nodes).iter();
                    attempts
                        .extend(nodes.map(|node| attempt(node, node.weight.into(), Lst::of_constant(node.time, s))));
                }
                Method::Harmonics(turns) => {
                    let nodes = || {
                        chebyshev_times(subinterval.low, subinterval.high).map(|time| self.node(time, 0.0)).collect()
                    };
                    for (zeta, weights) in circle(subinterval, s, turns) {
                        let nodes = subinterval.chebyshev.get_or_init(nodes).iter().zip(&weights);
                        attempts.extend(nodes.map(|(node, &weight)| attempt(node, weight, Lst::from_value(zeta))));
                    }
                }
            }
        }
        if never > 0.0 {
            let (time, ending) = (self.pattern.entries(&resolvent), self.pattern.ones().map(|_| C::ZERO).collect());
            attempts.push(Attempt { weight: never.into(), time, ending });
        }
        attempts
    }

    /// That of a sum over the `attempts`.
    pub fn cost(&self, subintervals: &[Subinterval], s: C) -> f64 {
        let cost = |subinterval: &Subinterval| match self.choose(subinterval, s) {
            Method::Never => 0.0,
            Method::Gauss(place) => {
                subinterval.atoms.len().min(ORDERS.get(place).copied().unwrap_or(usize::MAX)) as f64
                    * self.pattern.cost()
            }
            Method::Harmonics(turns) => {
                (FILON_NODES * (turns + 1)) as f64 * (self.pattern.cost() + 0.2 * subinterval.law.transform.cost(s))
            }
        };
        subintervals.iter().map(cost).sum::<f64>() + self.pattern.cost()
    }
}

/// Values of ζ on a circle, each with weights at the Chebyshev times: a discrete Fourier transform of Filon's weights.
fn circle(subinterval: &Subinterval, s: C, turns: usize) -> impl Iterator<Item = (C, DVector<C>)> {
    let (radius, points) = ((-s.re * subinterval.low).exp(), turns as f64 + 1.0);
    let harmonic = |n: usize| {
        let weights = filon_weights(&*subinterval.law.transform, subinterval.low, subinterval.high, s * n as f64);
        weights.scale(subinterval.mass / points / radius.powi(n as i32))
    };
    let harmonics: Vec<DVector<C>> = (0..=turns).map(harmonic).collect();
    (0..=turns).map(move |point| {
        let angle = TAU * point as f64 / points;
        let terms = harmonics.iter().enumerate().map(|(n, weights)| weights * C::cis(-angle * n as f64));
        (C::from_polar(radius, angle), terms.sum())
    })
}
