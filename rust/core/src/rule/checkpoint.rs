//! Checkpoints: after each `interval` τ of work a job spends `cost` c on saving, and loses only what was not saved.
//!
//! A service S has n = ⌈S/τ⌉ - 1 saves and a last stretch r = S - nτ. Each stretch is a constant service under restart,
//! so with ψ that kernel, Ψ = E[ψ(τ + c)ⁿ ψ(r)]. The mean is a sum over rows, one for each n. Beyond a limited number of
//! rows, τ is tiny beside the spread of S, and n and r are taken as independent, with the right means.

use std::cell::OnceCell;
use std::f64::consts::{FRAC_2_PI, TAU};
use std::sync::Arc;

use super::restart::{self, Restart};
use super::{Formulas, Preemption, Rule};
use crate::exact::kernel::Kernel;
use crate::exact::matrix::nodes::Integrator;
use crate::exact::matrix::{self, KernelValue, Section, product_cost};
use crate::exact::{Part, Service};
use crate::markov::Process;
use crate::numerics::matrix::function::Diagonalised;
use crate::numerics::matrix::{Matrix, Vector, set_row_sums, times};
use crate::numerics::quadrature::Density;
use crate::numerics::transform::{C, Lst, NEGLIGIBLE_DECAY, Shared, compose, ratio};
use crate::{Error, Result};

/// The rows that are listed, for a density and for atoms.
const DENSITY_ROWS: u32 = 256;
const ATOM_ROWS: usize = 1024;
/// A service this near to a whole number of intervals, relatively, is that number.
const ROUNDING: f64 = 1e-12;
const NEGLIGIBLE_MASS: f64 = 1e-18;

#[derive(Debug, Clone, Copy)]
pub struct Checkpoint {
    interval: f64,
    cost: f64,
}

impl Preemption for Checkpoint {
    #[inline(always)]
    fn kept(self, served: f64, slack: f64) -> f64 {
        (((served + slack) / self.period()).floor() * self.period()).min(served)
    }

    #[inline(always)]
    fn overhead(self, service: f64) -> f64 {
        self.saves(service) * self.cost
    }
}

/// The services with some numbers of saves.
struct Row {
    mass: f64,
    saves: Saves,
    last: Service,
}

#[derive(Clone)]
enum Saves {
    Fixed(f64),
    /// The transform of the number, as a time.
    Spread(Shared),
}

impl Saves {
    /// E pⁿ, from -ln p.
    fn power(&self, log: C) -> Lst {
        match self {
            Self::Fixed(count) => Lst::of_constant(*count, log),
            Self::Spread(law) => law.at(log),
        }
    }
}

/// -ln(1 - y), which stays finite as y reaches 1.
fn minus_log(y: C) -> C {
    let shrink = y.norm_sqr() - 2.0 * y.re;
    let size = if shrink.abs() < 0.5 { 0.5 * shrink.ln_1p() } else { (1.0 - y).norm().ln().max(-700.0) };
    if y.is_finite() { C::new(-size, y.im.atan2(1.0 - y.re)) } else { y }
}

impl Checkpoint {
    pub fn rule(interval: f64, cost: f64) -> Result<Rule> {
        Error::unless(interval > 0.0 && cost >= 0.0 && cost.is_finite(), "a checkpoint needs an interval and a cost")?;
        Ok(if interval.is_finite() { Rule::Checkpoint(Self { interval, cost }) } else { Rule::Restart(Restart) })
    }

    #[inline(always)]
    fn period(self) -> f64 {
        self.interval + self.cost
    }

    #[inline(always)]
    fn saves(self, service: f64) -> f64 {
        (service * ((1.0 - ROUNDING) / self.interval)).floor()
    }

    fn last(self, service: f64) -> f64 {
        (service - self.saves(service) * self.interval).clamp(0.0, self.interval)
    }

    /// The fixed rows in rising order, and then the others.
    fn rows(self, service: &Service) -> Vec<Row> {
        let mut rows = Vec::new();
        for (weight, part) in &service.parts {
            let mut add = |saves: Saves, last: Option<(f64, Part)>| {
                let last = Service::of_parts(Vec::from_iter(last));
                rows.extend(last.map(|(mass, last)| Row { mass: weight * mass, saves, last }));
            };
            match part {
                Part::Atoms(atoms) => self.atom_rows(atoms.times(), atoms.masses(), &mut add),
                Part::Density { table, .. } => {
                    let (listed, rest) = self.windows(table);
                    listed.into_iter().for_each(|(count, last)| add(Saves::Fixed(count), Some(Part::of_density(last))));
                    if let Some((mass, rest)) = rest
                        && let Some((saves, last)) = self.spread(rest)
                    {
                        add(saves, Some((mass, last)));
                    }
                }
            }
        }
        let order = |row: &Row| if let Saves::Fixed(count) = row.saves { count } else { f64::INFINITY };
        rows.sort_by(|a, b| order(a).total_cmp(&order(b)));
        rows
    }

    /// The heaviest rows are listed.
    fn atom_rows(self, times: &[f64], masses: &[f64], add: &mut impl FnMut(Saves, Option<(f64, Part)>)) {
        let atoms = Vec::from_iter(times.iter().copied().zip(masses.iter().copied()));
        let mut rows = Vec::from_iter(atoms.chunk_by(|a, b| self.saves(a.0) == self.saves(b.0)));
        let mass = |row: &[(f64, f64)]| row.iter().map(|atom| atom.1).sum::<f64>();
        rows.sort_by(|a, b| mass(b).total_cmp(&mass(a)));
        let law = |atoms: &[(f64, f64)], of: fn(Self, f64) -> f64| {
            let mut atoms = Vec::from_iter(atoms.iter().map(|&(time, mass)| (of(self, time), mass)));
            atoms.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (times, masses): (Vec<f64>, Vec<f64>) = atoms.into_iter().unzip();
            Part::of_atoms(times, &masses)
        };
        let rest = rows.split_off(rows.len().min(ATOM_ROWS)).concat();
        rows.iter().for_each(|row| add(Saves::Fixed(self.saves(row[0].0)), law(row, Self::last)));
        if let Some((_, saves)) = law(&rest, Self::saves) {
            add(Saves::Spread(saves.transform()), law(&rest, Self::last));
        }
    }

    /// For each listed row, its saves and the mass and law of its last stretch; and the same for all longer services.
    #[expect(clippy::type_complexity)]
    fn windows(self, table: &Density) -> (Vec<(f64, (f64, Density))>, Option<(f64, Density)>) {
        let mut below = 0.0;
        let significant = table.panels().iter().find(|panel| {
            below += panel.mass();
            below > NEGLIGIBLE_MASS
        });
        let first = significant.map_or(0.0, |panel| (panel.low / self.interval).floor());
        let edge = |row: u32| (first + f64::from(row)) * self.interval;
        let window = |row: u32| Some((first + f64::from(row), table.window(edge(row), edge(row + 1), edge(row))?));
        ((0..DENSITY_ROWS).filter_map(window).collect(), table.window(edge(DENSITY_ROWS), f64::INFINITY, 0.0))
    }

    /// The last stretch is uniform, with the mean that its Fourier series gives, and the saves make up the rest.
    fn spread(self, services: Density) -> Option<(Saves, Part)> {
        let (services, interval): (Shared, f64) = (Arc::new(services), self.interval);
        let term = |k: u32| services.at(C::new(0.0, TAU * f64::from(k) / interval)).value.im / f64::from(k);
        let width = (1.0 + FRAC_2_PI * (1..200).map(term).sum::<f64>()).clamp(0.5, 1.5);
        let (_, last) =
            Part::of_density((1.0, Density::steps(&[0.0], &[width * interval], &[1.0], f64::NEG_INFINITY).ok()?));
        let uniform = last.transform();
        let saves = compose::composed(vec![services.clone()], move |log| {
            let (whole, last) = (services.at(log / interval), uniform.at(log / interval));
            Lst {
                value: ratio(whole.value, last.value),
                complement: ratio(whole.complement - last.complement, last.value),
            }
        });
        Some((Saves::Spread(saves), last))
    }
}

impl Formulas for Checkpoint {
    fn kernel(&self, rate: f64, service: &Service) -> Result<Arc<dyn Kernel>> {
        let rows = self.rows(service).into_iter().map(|row| Ok((Restart.kernel(rate, &row.last)?, row)));
        let (stretch, rows) = (Restart.kernel(rate, &Service::constant(self.period()))?, rows.collect::<Result<_>>()?);
        Ok(Arc::new(ScalarKernel { rule: *self, service: service.transform.clone(), stretch, rows }))
    }

    fn matrix_kernel(&self, process: &Process, service: &Service) -> Result<Arc<dyn matrix::Kernel>> {
        let integrator = Integrator::new(process);
        let kernel = |service: &Service| restart::MatrixKernel::new(integrator.clone(), service);
        let least = NEGLIGIBLE_MASS * (-integrator.scales.slowest() * self.period()).exp();
        let rows =
            self.rows(service).into_iter().filter(|row| row.mass > least || matches!(row.saves, Saves::Spread(_)));
        let rows = rows.map(|row| (kernel(&row.last), row)).collect();
        Ok(Arc::new(MatrixKernel {
            period: self.period(),
            stretch: kernel(&Service::constant(self.period())),
            rows,
            phases: process.phases(),
        }))
    }

    /// Beyond the listed rows of a density, the saves are spread evenly over the service, less half of one.
    fn unpreempted(&self, service: &Service) -> Vec<(f64, Part)> {
        let (period, stretching) = (self.period(), self.period() / self.interval);
        let part = |(weight, part): &(f64, Part)| {
            let (_, part) = match part {
                Part::Atoms(atoms) => Part::of_atoms(
                    atoms.times().iter().map(|&time| time + self.overhead(time)).collect(),
                    atoms.masses(),
                )?,
                Part::Density { table, .. } => {
                    let (listed, rest) = self.windows(table);
                    let listed = listed.iter().flat_map(|(count, (mass, last))| last.moved(*mass, count * period, 1.0));
                    let rest = rest
                        .iter()
                        .flat_map(|(mass, rest)| rest.moved(*mass, -0.5 * self.cost / stretching, stretching));
                    Part::of_density(Density::with_mass(listed.chain(rest).collect(), table.abscissa() / stretching)?)
                }
            };
            Some((*weight, part))
        };
        service.parts.iter().filter_map(part).collect()
    }
}

struct ScalarKernel {
    rule: Checkpoint,
    service: Shared,
    /// The kernels of a stretch with its save, and of the last stretch of each row.
    stretch: Arc<dyn Kernel>,
    rows: Vec<(Arc<dyn Kernel>, Row)>,
}

impl ScalarKernel {
    /// 1 - E[pⁿ q], from 1 - p for a saved stretch and 1 - q for the last one.
    fn over_rows(&self, saved: C, last: impl Fn(&dyn Kernel) -> C) -> C {
        let (log, mut sum) = (minus_log(saved), C::ZERO);
        // Rows whose mass underflows are missing, and would hide that the series diverges.
        if log.re < 0.0
            && !self.service.at((log.re / self.rule.interval).into()).value.is_finite()
            && self.rows.len() > 1
        {
            return Lst::DIVERGENT.complement;
        }
        for (kernel, row) in &self.rows {
            let saves = if matches!(row.saves, Saves::Fixed(0.0)) {
                Lst::from_complement(C::ZERO)
            } else {
                row.saves.power(log)
            };
            sum += row.mass * saves.complement;
            if row.mass * saves.value.l1_norm() * (1.0 - saved).l1_norm().max(1.0) > NEGLIGIBLE_MASS * sum.l1_norm() {
                sum += row.mass * saves.value * last(&**kernel);
            }
        }
        sum
    }
}

impl Kernel for ScalarKernel {
    fn rate(&self) -> f64 {
        self.stretch.rate()
    }

    fn regular_complement(&self, s: C, y: C) -> C {
        self.over_rows(self.stretch.complement(s, y), |kernel| kernel.complement(s, y))
    }

    fn cost(&self, s: C) -> f64 {
        let rows = self.rows.iter().filter(|(_, row)| row.matters(s, self.rule.period()));
        20.0 * self.rows.len() as f64 + rows.map(|(kernel, _)| kernel.cost(s)).sum::<f64>()
    }

    /// A saved stretch wastes its failed attempts, and the save itself.
    fn wasted(&self, s: C) -> Lst {
        let (attempts, save) = (self.stretch.wasted(s), Lst::of_constant(self.rule.cost, s));
        let saved = save.complement + save.value * attempts.complement;
        Lst::from_complement(self.over_rows(saved, |kernel| kernel.wasted(s).complement))
    }
}

impl Row {
    /// Whether its last stretch adds more than rounding at this s.
    fn matters(&self, s: C, period: f64) -> bool {
        let Saves::Fixed(count) = self.saves else { return true };
        count * period * s.re - self.mass.ln() < NEGLIGIBLE_DECAY
    }
}

struct MatrixKernel {
    period: f64,
    phases: usize,
    stretch: restart::MatrixKernel,
    rows: Vec<(restart::MatrixKernel, Row)>,
}

impl matrix::Kernel for MatrixKernel {
    fn at(&self, s: C) -> Section<'_> {
        let needed = |row: &Row| s == C::ZERO || row.matters(s, self.period);
        let lasts = Vec::from_iter(self.rows.iter().map(|(kernel, row)| (row, needed(row).then(|| kernel.at(s)))));
        let stretch = self.stretch.at(s);
        Box::new(move |interruptions| {
            let (saved, diagonalised) = (stretch(interruptions), OnceCell::new());
            // The saved stretches, and then what `later` gives for services of this total mass.
            let after = |saves: &Saves, mass: f64, later: KernelValue| {
                let [power, time] = match saves {
                    Saves::Fixed(0.0) => return later,
                    Saves::Fixed(1.0) => [saved.ending.clone(), saved.time.clone()],
                    _ => {
                        let [power, sum] =
                            diagonalised.get_or_init(|| shortfall(&saved, &interruptions.exits)).apply(|y| {
                                // At 0 the second is its limit, the mean number of saves.
                                let y = if y.l1_norm() < 1e-200 { 1e-200.into() } else { y };
                                let found = saves.power(minus_log(y));
                                [found.value, ratio(found.complement, y)]
                            });
                        [power, times(&sum, &saved.time)]
                    }
                };
                KernelValue {
                    ending: times(&power, &later.ending),
                    time: time.scale(mass) + times(&power, &later.time),
                }
            };
            // Horner's scheme over the fixed rows, from the longest.
            let (mut spread, mut fixed, mut mass, mut level) =
                (KernelValue::zero(self.phases), KernelValue::zero(self.phases), 0.0, 0.0);
            for (row, last) in lasts.iter().rev() {
                let mut value = KernelValue::zero(self.phases);
                if let Some(last) = last {
                    value.add(row.mass, &last(interruptions));
                }
                if let Saves::Fixed(count) = row.saves {
                    fixed = after(&Saves::Fixed(if mass > 0.0 { level - count } else { 0.0 }), mass, fixed);
                    fixed.add(1.0, &value);
                    (mass, level) = (mass + row.mass, count);
                } else {
                    spread.add(1.0, &after(&row.saves, row.mass, value));
                }
            }
            spread.add(1.0, &after(&Saves::Fixed(level), mass, fixed));
            spread
        })
    }

    fn cost(&self, s: C) -> f64 {
        let rows = self.rows.iter().filter(|(_, row)| row.matters(s, self.period));
        rows.map(|(kernel, _)| kernel.cost(s)).sum::<f64>() + 6.0 * self.rows.len() as f64 * product_cost(self.phases)
    }
}

/// I - Ψ for one stretch. Its diagonal comes from the row sums, so a short stretch keeps its digits.
fn shortfall(saved: &KernelValue, exits: &Vector) -> Diagonalised {
    let (mut matrix, sums): (Matrix, _) = (-&saved.ending, &saved.time * exits);
    set_row_sums(&mut matrix, &sums);
    Diagonalised::new(&matrix, &sums)
}
