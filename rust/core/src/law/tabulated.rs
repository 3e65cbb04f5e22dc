//! Draws from a tabulated density: a cell by the alias method, then a point in it by cubic Hermite inversion.

use super::{BLOCK, Law, check_weights};
use crate::Result;
use crate::numerics::quadrature::{Density, Panel};
use crate::random::{Choice, Sample, Stream};

/// The most that the log density changes over a cell. The cubic then errs by about 1e-8 of the cell.
const FLAT: f64 = 0.03;
/// No run is long enough to reach a cell with less mass than this.
const UNREACHABLE: f64 = 1e-30;

struct Cell {
    low: f64,
    width: f64,
    /// How far the slope of the inverse distribution function at each end exceeds its mean slope.
    bends: [f64; 2],
}

pub struct Tabulated {
    cells: Vec<Cell>,
    choice: Choice,
}

impl Tabulated {
    pub fn new(density: &Density) -> Result<Self> {
        let (mut cells, mut masses) = (Vec::new(), Vec::new());
        for panel in density.panels() {
            divide(panel, panel.low, panel.high, &mut cells, &mut masses);
        }
        check_weights(&masses, cells.len())?;
        Ok(Self { cells, choice: Choice::new(&masses) })
    }
}

fn divide(panel: &Panel, low: f64, high: f64, cells: &mut Vec<Cell>, masses: &mut Vec<f64>) {
    let (width, middle) = (high - low, low + 0.5 * (high - low));
    let logs = [low, middle, high].map(|t| panel.log_density(t, 0.0));
    if panel.log_mass_bound(low, high, 0.0) < UNREACHABLE.ln() {
        return;
    }
    if (logs[0] - logs[1]).abs() + (logs[1] - logs[2]).abs() > FLAT && low < middle && middle < high {
        divide(panel, low, middle, cells, masses);
        return divide(panel, middle, high, cells, masses);
    }
    let [left, centre, right] = logs.map(|log| libm::exp(log + libm::log(width)));
    let mass = (left + 4.0 * centre + right) / 6.0;
    cells.push(Cell { low, width, bends: [mass / left - 1.0, mass / right - 1.0] });
    masses.push(mass);
}

impl Sample for Tabulated {
    fn sample(&self, stream: &mut Stream, out: &mut [f64]) {
        let mut indices = [0; BLOCK];
        for block in out.chunks_mut(BLOCK) {
            self.choice.fill(stream, &mut indices[..block.len()]);
            stream.uniform(block);
            for (x, &index) in block.iter_mut().zip(&indices) {
                let (cell, u, v) = (&self.cells[index as usize], *x, 1.0 - *x);
                *x = cell.low + cell.width * (u + u * v * (cell.bends[0] * v - cell.bends[1] * u));
            }
        }
    }
}

impl Law for Tabulated {}
