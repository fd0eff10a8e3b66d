//! Covariance and correlation matrices.

mod nearest;
mod root;
mod spectrum;
#[cfg(test)]
mod tests;

pub use nearest::nearest_correlations;
pub use root::Root;
pub use spectrum::Spectrum;

use std::ops::{Index, IndexMut};

use crate::error::ensure;
use crate::Result;

/// A square matrix, stored column after column and indexed by `[row, column]`.
#[derive(Clone, Debug, PartialEq)]
pub struct Square {
    size: usize,
    values: Vec<f64>,
}

/// Every `[row, column]` of a square matrix, in the order of its storage.
pub fn pairs(size: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..size).flat_map(move |j| (0..size).map(move |i| [i, j]))
}

impl Square {
    pub fn new(values: Vec<f64>) -> Result<Self> {
        let size = values.len().isqrt();
        ensure(size > 0 && size * size == values.len(), "its matrix is not square")?;
        Ok(Self { size, values })
    }

    pub fn from_fn(size: usize, entry: impl FnMut([usize; 2]) -> f64) -> Self {
        Self { size, values: pairs(size).map(entry).collect() }
    }

    pub fn identity(size: usize) -> Self {
        Self::from_fn(size, |[i, j]| f64::from(i == j))
    }

    pub fn size(&self) -> usize {
        self.size
    }

    pub fn values(&self) -> &[f64] {
        &self.values
    }

    pub fn diagonal(&self) -> impl Iterator<Item = f64> + '_ {
        self.values.iter().step_by(self.size + 1).copied()
    }

    /// Sets an entry and its mirror image.
    pub fn set_both(&mut self, [i, j]: [usize; 2], value: f64) {
        (self[[i, j]], self[[j, i]]) = (value, value);
    }

    /// Column `j` from its diagonal down.
    #[inline(always)]
    fn lower_mut(&mut self, j: usize) -> &mut [f64] {
        &mut self.values[j * self.size..][j..self.size]
    }
}

impl Index<[usize; 2]> for Square {
    type Output = f64;

    #[inline(always)]
    fn index(&self, [i, j]: [usize; 2]) -> &f64 {
        &self.values[j * self.size + i]
    }
}

impl IndexMut<[usize; 2]> for Square {
    #[inline(always)]
    fn index_mut(&mut self, [i, j]: [usize; 2]) -> &mut f64 {
        &mut self.values[j * self.size + i]
    }
}

/// Adds `factor` times `x` to `sums`. Nothing here is fused, so every path gives the same bits.
#[inline(always)]
fn add_multiple(sums: &mut [f64], factor: f64, x: &[f64]) {
    sums.iter_mut().zip(x).for_each(|(sum, x)| *sum += factor * x);
}
