//! Draws of the multivariate normal: `mean + A z`, for standard normal `z` and `A A' = sigma`.

use super::matrix::Root;
use crate::core::sampler::refuse_nan;
use crate::core::Sampler;
use crate::function::Context;
use crate::numeric::math::fma;
use crate::numeric::scratch::Scratch;
use crate::numeric::special::normal;
use crate::Result;

/// Draws worked on together, their sums held in registers.
const TILE: usize = 32;

pub struct Multinormal {
    mean: Vec<f64>,
    /// The rows of `A`, one after another.
    factor: Vec<f64>,
}

impl Multinormal {
    /// `mean` is as long as the root is wide.
    pub fn new(mean: Vec<f64>, root: &Root) -> Self {
        Self { mean, factor: root.rows() }
    }

    pub fn centred(root: &Root) -> Self {
        Self::new(vec![0.0; root.size()], root)
    }

    #[inline(always)]
    fn combine<const F: bool>(&self, z: &[f64], out: &mut [f64]) {
        let d = self.mean.len();
        let rows = z.len() / d;
        let mut tile = vec![[0.0; TILE]; d];
        for (start, z) in (0..).step_by(TILE).zip(z.chunks(TILE * d)) {
            let count = z.len() / d;
            for (i, draw) in (0..TILE).zip(z.chunks_exact(d)) {
                for (column, &z) in tile.iter_mut().zip(draw) {
                    column[i] = z;
                }
            }
            for (j, (weights, &mean)) in self.factor.chunks(d).zip(&self.mean).enumerate() {
                let mut sums = [0.0; TILE];
                // Skipping zeros keeps an infinite z out of the coordinates it has no part in.
                for (column, &weight) in tile.iter().zip(weights) {
                    if weight != 0.0 {
                        for i in 0..TILE {
                            sums[i] = fma::<F>(column[i], weight, sums[i]);
                        }
                    }
                }
                let sums = sums.map(|sum| mean + sum);
                out[j * rows + start..][..count].copy_from_slice(&sums[..count]);
            }
        }
    }
}

impl Sampler for Multinormal {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let mut z = Scratch::new(u.len());
        normal::quantiles(context.path, u, &mut z);
        vectorize!(context.path, F => {
            self.combine::<F>(&z, out);
            refuse_nan(out)
        })
    }

    fn uniforms(&self) -> usize {
        self.mean.len()
    }

    fn width(&self) -> usize {
        self.mean.len()
    }
}
