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

/// The fields of a cell, and its mass.
type Row = [f64; 5];

pub struct Tabulated {
    cells: Vec<Cell>,
    choice: Choice,
}

impl Tabulated {
    /// The cells of a density, as plain numbers that can be sent to another process.
    pub fn rows(density: &Density) -> Vec<Row> {
        let mut rows = Vec::new();
        for panel in density.panels() {
            divide(panel, panel.low, panel.high, &mut rows);
        }
        rows
    }

    pub fn new(rows: &[Row]) -> Result<Self> {
        let cell = |&[low, width, left, right, mass]: &Row| (Cell { low, width, bends: [left, right] }, mass);
        let (cells, masses): (Vec<_>, Vec<_>) = rows.iter().map(cell).unzip();
        check_weights(&masses, cells.len())?;
        Ok(Self { cells, choice: Choice::new(&masses) })
    }
}

fn divide(panel: &Panel, low: f64, high: f64, rows: &mut Vec<Row>) {
    let (width, middle) = (high - low, low + 0.5 * (high - low));
    let logs = [low, middle, high].map(|t| panel.log_density(t, 0.0));
    if panel.log_mass_bound(low, high, 0.0) < UNREACHABLE.ln() {
        return;
    }
    if (logs[0] - logs[1]).abs() + (logs[1] - logs[2]).abs() > FLAT && low < middle && middle < high {
        divide(panel, low, middle, rows);
        return divide(panel, middle, high, rows);
    }
    let [left, centre, right] = logs.map(|log| libm::exp(log + libm::log(width)));
    let mass = (left + 4.0 * centre + right) / 6.0;
    rows.push([low, width, mass / left - 1.0, mass / right - 1.0, mass]);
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
