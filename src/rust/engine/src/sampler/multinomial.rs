//! The multinomial: each count but the last inverts a binomial, given those before it.

use super::{Context, Sampler};
use crate::error::ensure;
use crate::float::sums_after;
use crate::host::Callback;
use crate::Result;

/// Past this mean, adding up a binomial's terms from zero is slower than asking the host.
const LARGEST_MEAN: f64 = 400.0;
/// A `u` this close to a running sum, whose rounding errors stay far below it, goes to the host.
const DOUBT: f64 = 1e-11;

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

/// The binomial quantile for `p <= 1/2`, with `log_q = ln(1 - p)` and `odds = p / (1 - p)`.
fn search(u: f64, size: f64, log_q: f64, odds: f64) -> Option<f64> {
    let mut term = (size * log_q).exp();
    let (mut count, mut rest) = (0.0, u - term);
    while rest > DOUBT && term > 0.0 {
        term *= odds * (size - count) / (count + 1.0);
        count += 1.0;
        rest -= term;
    }
    (rest < -DOUBT && u > DOUBT).then_some(count)
}

impl Sampler for Multinomial {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let k = self.uniforms();
        let rows = u.len() / k;
        let (counts, left) = out.split_at_mut(rows * (self.chances.len() - 1));
        left.fill(self.size);
        for (j, (counts, &[p, q])) in counts.chunks_mut(rows).zip(&self.chances).enumerate() {
            let (log_q, odds) = ((-p.min(q)).ln_1p(), p.min(q) / p.max(q));
            let mut unsure = Vec::new();
            for (i, (count, &size)) in counts.iter_mut().zip(&*left).enumerate() {
                let u = u[i * k + j];
                let found = if size * p == 0.0 || q == 0.0 {
                    Some(size * p)
                } else if size * p.min(q) > LARGEST_MEAN {
                    None
                } else if p <= q {
                    search(u, size, log_q, odds)
                } else {
                    search(1.0 - u, size, log_q, odds).map(|failures| size - failures)
                };
                match found {
                    Some(found) => *count = found,
                    None => unsure.push(i),
                }
            }
            if !unsure.is_empty() {
                let asked: Vec<f64> = unsure.iter().map(|&i| u[i * k + j]).collect();
                let sizes: Vec<f64> = unsure.iter().map(|&i| left[i]).collect();
                let mut answers = vec![0.0; unsure.len()];
                context.host.call(self.binomial, &[&asked, &sizes, &[p]], &mut answers)?;
                unsure.iter().zip(answers).for_each(|(&i, count)| counts[i] = count);
            }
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
