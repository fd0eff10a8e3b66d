//! The multinomial: each count but the last inverts a binomial, given those before it.

use super::counts::{binomial, LARGEST_MEAN};
use super::{ask_host, Context, Sampler};
use crate::error::ensure;
use crate::float::sums_after;
use crate::host::Callback;
use crate::Result;

pub struct Multinomial {
    size: f64,
    /// For each category, its probability and that of the later ones, given none of the earlier.
    chances: Vec<[f64; 2]>,
    /// The exact binomial quantile, a function of `u`, the sizes and the probability.
    binomial: Callback,
}

impl Multinomial {
    pub fn new(size: f64, weights: &[f64], binomial: Callback) -> Result<Self> {
        ensure(
            size >= 0.0 && !weights.is_empty() && weights.iter().all(|w| (0.0..=1.0).contains(w)),
            "its size or probabilities are out of range",
        )?;
        let chances = (weights.iter().zip(sums_after(weights.iter().copied())))
            .map(
                |(&w, later)| {
                    if w > 0.0 {
                        [w, later].map(|x| x / (w + later))
                    } else {
                        [0.0, 1.0]
                    }
                },
            )
            .collect();
        Ok(Self { size, chances, binomial })
    }
}

impl Sampler for Multinomial {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let k = self.uniforms();
        let rows = u.len() / k;
        let (counts, left) = out.split_at_mut(rows * (self.chances.len() - 1));
        left.fill(self.size);
        for (j, (counts, &[p, q])) in counts.chunks_mut(rows).zip(&self.chances).enumerate() {
            for (i, (count, &size)) in counts.iter_mut().zip(&*left).enumerate() {
                *count = binomial(u[i * k + j], size, [p, q]);
            }
            ask_host(context, self.binomial, counts, |i| [u[i * k + j], left[i], p])?;
            left.iter_mut().zip(&*counts).for_each(|(left, count)| *left -= count);
        }
        Ok(())
    }

    fn uniforms(&self) -> usize {
        (self.chances.len() - 1).max(1)
    }

    fn width(&self) -> usize {
        self.chances.len()
    }

    fn calls_back(&self) -> bool {
        self.size > 2.0 * LARGEST_MEAN
    }
}
