//! A service law, as a kernel takes it.

use std::sync::Arc;

use crate::numerics::quadrature::Density;
use crate::numerics::transform::{Atoms, C, Shared, compose, ratio};

#[derive(Clone)]
pub struct Service {
    pub transform: Shared,
    pub mean: f64,
    /// The upper end of its support.
    pub longest: f64,
    /// Its decomposition, with weights. It may be left empty for a kernel that needs only the transform.
    pub parts: Vec<(f64, Part)>,
}

#[derive(Clone)]
pub enum Part {
    Atoms(Arc<Atoms>),
    /// The transform may be a closed form, and so better than the table's.
    Density {
        table: Arc<Density>,
        transform: Shared,
    },
}

impl Service {
    pub fn constant(time: f64) -> Self {
        Self::of_parts(Vec::from_iter(Part::of_atoms(vec![time], &[1.0]))).expect("the atom has weight").1
    }

    /// The total weight of some parts, and their law. It is `None` without weight.
    pub fn of_parts(mut parts: Vec<(f64, Part)>) -> Option<(f64, Self)> {
        let total: f64 = parts.iter().map(|part| part.0).sum();
        parts.iter_mut().for_each(|part| part.0 /= total);
        let transform = match &parts[..] {
            [] => return None,
            [(_, only)] => only.transform(),
            _ => compose::mixture(parts.iter().map(|(weight, part)| (*weight, part.transform())).collect()),
        };
        let longest = parts.iter().map(|(_, part)| part.range().1).fold(0.0, f64::max);
        // The complement of a transform is accurate however small s is.
        let tiny = 1e-30 / longest.clamp(1e-250, 1e250);
        let mean = transform.at(tiny.into()).complement.re / tiny;
        Some((total, Self { transform, mean, longest, parts }))
    }

    /// The probability of a time above `low` and up to `high`, and the law of such a time.
    pub fn window(&self, low: f64, high: f64) -> Option<(f64, Self)> {
        let part = |(weight, part): &(f64, Part)| {
            let (mass, part) = match part {
                Part::Atoms(atoms) => {
                    let [first, end] = [low, high].map(|edge| atoms.times().partition_point(|&time| time <= edge));
                    Part::of_atoms(atoms.times()[first..end].to_vec(), &atoms.masses()[first..end])?
                }
                Part::Density { table, .. } => table.window(low, high, 0.0).map(Part::of_density)?,
            };
            Some((weight * mass, part)).filter(|part| part.0 > 0.0)
        };
        Self::of_parts(self.parts.iter().filter_map(part).collect())
    }

    pub fn is_atomic(&self) -> bool {
        self.parts.iter().all(|(_, part)| matches!(part, Part::Atoms(_)))
    }

    /// The least and the greatest time that its parts hold.
    pub fn range(&self) -> (f64, f64) {
        let ranges = self.parts.iter().map(|(_, part)| part.range());
        ranges.fold((f64::INFINITY, 0.0), |(low, high), range| (low.min(range.0), high.max(range.1)))
    }

    /// Times in rising order, with masses: its own atoms, and Gauss rules between the `cuts` for a density.
    pub fn atoms(&self, cuts: &[f64]) -> Vec<(f64, f64)> {
        let mut all = Vec::new();
        for (weight, part) in &self.parts {
            let atoms = match part {
                Part::Atoms(atoms) => atoms.times().iter().copied().zip(atoms.masses().iter().copied()).collect(),
                Part::Density { table, .. } => table.atoms(cuts),
            };
            all.extend(atoms.into_iter().map(|(time, mass)| (time, weight * mass)).filter(|atom| atom.1 > 0.0));
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        all
    }

    /// φ(z), and (1 - φ(z)) / z, which is the transform of the tail.
    pub fn with_tail(&self, z: C) -> [C; 2] {
        let found = self.transform.at(z);
        if z == C::ZERO { [C::ONE, self.mean.into()] } else { [found.value, ratio(found.complement, z)] }
    }
}

impl Part {
    /// The total mass of some atoms, and their law.
    pub fn of_atoms(times: Vec<f64>, masses: &[f64]) -> Option<(f64, Self)> {
        let total: f64 = masses.iter().sum();
        let atoms = Atoms::new(times, masses.iter().map(|mass| mass / total).collect(), None);
        Some((total, Self::Atoms(Arc::new(atoms.ok()?))))
    }

    pub fn of_density((mass, table): (f64, Density)) -> (f64, Self) {
        let table = Arc::new(table);
        (mass, Self::Density { transform: table.clone(), table })
    }

    pub fn transform(&self) -> Shared {
        match self {
            Self::Atoms(atoms) => atoms.clone(),
            Self::Density { transform, .. } => transform.clone(),
        }
    }

    pub fn range(&self) -> (f64, f64) {
        match self {
            Self::Atoms(atoms) => (atoms.times()[0], atoms.times()[atoms.times().len() - 1]),
            Self::Density { table, .. } => (table.panels()[0].low, table.panels()[table.panels().len() - 1].high),
        }
    }
}
