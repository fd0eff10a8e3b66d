//! The multinomial: each count but the last inverts a binomial, given those before it.

use crate::core::Sampler;
use crate::core::{complete, Law};
use crate::error::ensure;
use crate::function::Context;
use crate::laws::family;
use crate::laws::family::kernels::count::binomial;
use crate::laws::family::Member;
use crate::numeric::column::{Column, Draws, Values};
use crate::numeric::float::sums_after;
use crate::numeric::probability::Scale;
use crate::numeric::scratch::Scratch;
use crate::Result;

pub struct Multinomial {
    size: f64,
    /// For each category, its probability and that of the later ones, given none of the earlier.
    chances: Vec<[f64; 2]>,
}

impl Multinomial {
    pub fn new(size: f64, weights: &[f64]) -> Result<Self> {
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
        Ok(Self { size, chances })
    }
}

impl Sampler for Multinomial {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let k = self.uniforms();
        let rows = u.len() / k;
        let (counts, left) = out.split_at_mut(rows * (self.chances.len() - 1));
        left.fill(self.size);
        let own = &mut *Scratch::new(rows);
        for (j, (counts, &[p, q])) in counts.chunks_mut(rows).zip(&self.chances).enumerate() {
            own.iter_mut().zip(u.chunks(k)).for_each(|(own, row)| *own = row[j]);
            let (size, p, q) = (Column::Each(left), Column::Fixed(p), Column::Fixed(q));
            binomial(context.path, own, size, p, q, None, counts);
            complete(&mut context.with(Draws::From(0)), own, counts, |context, u, out| {
                let given = [Some(left.to_vec().into()), Some(Values::Fixed(p.at(0))), None];
                Member::new(context.path, family::BINOMIAL, given)?.quantile(
                    context,
                    u,
                    Scale::LOWER,
                    out,
                )
            })?;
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
}
