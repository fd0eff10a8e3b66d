//! A table of the time at which a cumulative hazard reaches each amount. One serves every hazard
//! ratio, since a ratio only divides the amount.
//!
//! Its cells are eighths of octaves, so the leading bits of an amount pick its cell and the others
//! are the argument of that cell's polynomial. A cell that fails its checks gives NaN.

use std::f64::consts::PI;

use crate::numeric::math::{fma, polynomial};
use crate::numeric::{newton, Mapping};
use crate::Result;

/// The bits of an amount below those that pick its cell.
const FINE_BITS: u32 = 49;
const TERMS: usize = 8;
/// Where a cell is checked, from -1 to 1. A polynomial strays most at the ends.
const CHECKS: [f64; 5] = [-1.0, -0.707, 0.0, 0.707, 1.0];
/// The standard exponentials that the table covers. One draw in 4000 falls outside them.
const COVERED: [f64; 2] = [1.0 / 4096.0, 16.0];
/// Ratios spread over more cells than this leave the least amounts uncovered.
const MOST_CELLS: u64 = 1024;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Row([f64; TERMS]);

const HOLE: Row = Row([f64::NAN; TERMS]);

pub struct Inverse {
    first_cell: u64,
    /// The last is a hole, for every amount outside the table.
    rows: Vec<Row>,
}

impl Inverse {
    /// `times` gives the exact times, or NaN. `ratios` are the least and the greatest.
    pub fn new(times: &mut dyn Mapping, ratios: [f64; 2], tolerance: f64) -> Result<Self> {
        let cell = |amount: f64| amount.clamp(1e-300, 1e300).to_bits() >> FINE_BITS;
        let end = cell(COVERED[1] / ratios[0]) + 1;
        let first_cell = cell(COVERED[0] / ratios[1]).max(end.saturating_sub(MOST_CELLS));
        // Rounded so that each amount is exactly where its place says.
        let round = |t: f64| (t * 1024.0).round() / 1024.0;
        let nodes: [f64; TERMS] =
            std::array::from_fn(|j| round(-(PI * (j as f64 + 0.5) / TERMS as f64).cos()));
        let checks = CHECKS.map(round);
        let amounts: Vec<f64> = (first_cell..end)
            .flat_map(|cell| {
                let [a, b] = [cell, cell + 1].map(|cell| f64::from_bits(cell << FINE_BITS));
                nodes.into_iter().chain(checks).map(move |t| a + (t + 1.0) / 2.0 * (b - a))
            })
            .collect();
        let found = times.evaluate(&amounts)?;
        let row = |times: &[f64]| {
            let (at_nodes, at_checks) = times.split_at(TERMS);
            if at_checks[0] == at_checks[CHECKS.len() - 1] {
                return Row(std::array::from_fn(|k| if k == 0 { at_checks[0] } else { 0.0 }));
            }
            let row = interpolate(nodes, at_nodes);
            let slope = |j: usize| (at_nodes[j] - at_nodes[j - 1]) / (nodes[j] - nodes[j - 1]);
            // An amount is at least 16 half-cells, so this is 16 times as strict as `tolerance`.
            let allowed = tolerance * (1..TERMS).map(slope).fold(f64::MAX, f64::min);
            let fits = |(t, time): (f64, &f64)| {
                (polynomial::<false>(t, &row.0) - time).abs() <= allowed.max(0.0)
            };
            if checks.into_iter().zip(at_checks).all(fits) {
                row
            } else {
                HOLE
            }
        };
        Ok(Self {
            first_cell,
            rows: found.chunks(TERMS + CHECKS.len()).map(row).chain([HOLE]).collect(),
        })
    }

    #[inline(always)]
    pub fn at<const F: bool>(&self, amount: f64) -> f64 {
        let bits = amount.to_bits();
        let index = (bits >> FINE_BITS).wrapping_sub(self.first_cell) as usize;
        let c = &self.rows[index.min(self.rows.len() - 1)].0;
        // The fine bits as the mantissa of a number in [2, 4).
        let t = f64::from_bits((bits << (64 - FINE_BITS) >> 12) | 2f64.to_bits()) - 3.0;
        fma::<F>(t, polynomial::<F>(t, &c[1..]), c[0])
    }
}

/// The polynomial through `values`. Taking one of them off first keeps the digits of the others.
fn interpolate(nodes: [f64; TERMS], values: &[f64]) -> Row {
    let middle = values[TERMS / 2];
    let differences = newton::differences(&nodes, std::array::from_fn(|j| values[j] - middle));
    let mut c = newton::expand(&nodes, differences);
    c[0] += middle;
    Row(c)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn is_accurate_or_silent_and_seldom_silent() {
        let time = |y: f64| match y {
            ..1.3 => y.powf(0.7),
            ..50.0 => 1e-6 + y.powf(0.7),
            _ => f64::INFINITY,
        };
        let times = &mut |y: &[f64]| Ok(y.iter().map(|&y| time(y)).collect());
        let table = Inverse::new(times, [0.01, 100.0], 1e-10).unwrap();
        let mut silent = 0;
        for y in (-1200..700).map(|i| (f64::from(i) / 100.0).exp()) {
            let found = table.at::<false>(y);
            silent += usize::from(found.is_nan());
            assert!(found.is_nan() || found == time(y) || (found / time(y) - 1.0).abs() < 1e-11);
        }
        assert!(silent < 30);
        assert!([0.0, 1e-9, 1e9, f64::INFINITY].iter().all(|&y| table.at::<false>(y).is_nan()));
    }
}
