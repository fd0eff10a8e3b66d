//! Inversion of a piecewise linear cdf.

use super::{Context, Sampler};
use crate::error::ensure;
use crate::guide::Guide;
use crate::Result;

pub struct Linear {
    guide: Guide,
    knots: Vec<f64>,
}

impl Linear {
    /// The cdf passes through `(knots[i], levels[i])`. Equal knots make an atom, equal levels a gap.
    pub fn new(knots: &[f64], levels: &[f64], bulk: bool) -> Result<Self> {
        ensure(
            knots.len() == levels.len() && knots.is_sorted() && levels.first() == Some(&0.0),
            "its knots are out of order",
        )?;
        Ok(Self { guide: Guide::new(levels.to_vec(), bulk)?, knots: knots.to_vec() })
    }
}

impl Sampler for Linear {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let levels = self.guide.edges();
        self.guide.each_block(context.path, u, out, |u, slices, out| {
            for ((x, &u), &slice) in out.iter_mut().zip(u).zip(slices) {
                let end = slice as usize;
                let start = end.saturating_sub(1);
                let (a, b) = (self.knots[start], self.knots[end]);
                let share = (u - levels[start]) / (levels[end] - levels[start]);
                *x = if share < 1.0 { (a + share * (b - a)).min(b) } else { b };
            }
        });
        Ok(())
    }
}
