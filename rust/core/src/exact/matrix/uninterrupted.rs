//! The services that end before the next arrival. They carry the jumps and kinks of a passage's law.

use nalgebra::RowDVector;

use crate::exact::{Part, Service};
use crate::markov::{Process, TimeScales};
use crate::numerics::matrix::complex;
use crate::numerics::transform::C;

/// Those whose chance of meeting no arrival is less than this are left out.
const MIN_CHANCE: f64 = 1e-10;

/// The parts of the service law, each length t weighted by the chance `initial` e^(D₀t) 1.
pub fn uninterrupted(process: &Process, initial: &RowDVector<f64>, service: &Service) -> Vec<(f64, Part)> {
    let (initial, scales) = (complex(initial), TimeScales::new(process));
    let modes: Vec<(C, C)> = process.decay().modes().into_iter().map(|(rate, v)| (rate, (&initial * v)[0])).collect();
    let sum = |t: f64| modes.iter().map(|(rate, weight)| (weight * (-rate * t).exp()).re).sum::<f64>();
    let chance = |t: f64| sum(t).max(1e-2 * MIN_CHANCE);
    let step = |t: f64| 2.0 / scales.fastest_at(t);
    let mut end = 0.0;
    while chance(end) > MIN_CHANCE {
        end += step(end);
    }
    let part = |(weight, part): &(f64, Part)| {
        let (mass, part) = match part {
            Part::Atoms(atoms) => {
                let times = &atoms.times()[..atoms.times().partition_point(|&t| t <= end)];
                Part::of_atoms(
                    times.to_vec(),
                    &Vec::from_iter(times.iter().zip(atoms.masses()).map(|(&t, mass)| mass * chance(t))),
                )?
            }
            Part::Density { table, .. } => Part::of_density(table.weighted(end, chance, step)?),
        };
        Some((weight * mass, part))
    };
    service.parts.iter().filter_map(part).collect()
}
