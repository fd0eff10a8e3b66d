//! The caller's own uniforms.

use super::{Seekable, Source};
use crate::numeric::simd::Path;
use crate::{Error, Result};

/// A column-major matrix, read row by row. A vector is a matrix of one column.
#[derive(Clone)]
pub struct Given<'a> {
    values: &'a [f64],
    columns: usize,
    position: usize,
}

impl<'a> Given<'a> {
    pub fn new(values: &'a [f64], columns: usize) -> Result<Self> {
        if columns == 0 || !values.len().is_multiple_of(columns) {
            return Err(Error::Input("`u` must be a vector or a matrix.".into()));
        }
        let outside = |u: &f64| !((*u >= 0.0) & (*u <= 1.0));
        // The first pass has no early exit, and so vectorises.
        let any = vectorize!(
            Path::fastest(),
            values.iter().map(|u| u64::from(outside(u))).sum::<u64>() > 0
        );
        if let Some(i) = any.then(|| values.iter().position(outside)).flatten() {
            let found = match values[i] {
                u if u.is_nan() => "missing".to_string(),
                u => u.to_string(),
            };
            return Err(Error::Input(format!(
                "`u` must hold numbers in [0, 1], but element {} is {found}.",
                i + 1
            )));
        }
        Ok(Self { values, columns, position: 0 })
    }
}

impl Source for Given<'_> {
    fn fill(&mut self, _: Path, out: &mut [f64]) -> Result<()> {
        let range = self.position..self.position + out.len();
        if range.end > self.values.len() {
            return Err(Error::Input("`u` ran out. Give more uniforms.".into()));
        }
        self.position = range.end;
        let rows = self.values.len() / self.columns;
        // `abs` turns a negative zero into the zero that the samplers expect.
        if self.columns == 1 {
            for (out, u) in out.iter_mut().zip(&self.values[range]) {
                *out = u.abs();
            }
        } else {
            for (out, i) in out.iter_mut().zip(range) {
                *out = self.values[i % self.columns * rows + i / self.columns].abs();
            }
        }
        Ok(())
    }
}

impl Seekable for Given<'_> {
    fn at(&self, position: u64) -> Box<dyn Source + '_> {
        Box::new(Self { position: position as usize, ..*self })
    }
}
