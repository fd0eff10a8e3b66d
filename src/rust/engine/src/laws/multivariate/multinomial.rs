//! The multinomial: each count but the last inverts a binomial, given those before it.

use std::sync::Arc;

use statrs::function::factorial::ln_factorial;

use super::{class_moments, no_cdf, refuse_inversion, row_of, shape};
use crate::core::{complete, JointMoments, Law, Purpose, Sampler, Shape};
use crate::error::ensure;
use crate::function::Context;
use crate::laws::family;
use crate::laws::family::kernels::count::binomial;
use crate::laws::family::Member;
use crate::numeric::column::{Column, Draws, Values};
use crate::numeric::float::sums_after;
use crate::numeric::probability::{exp_unless, Scale};
use crate::numeric::scratch::Scratch;
use crate::Result;

pub struct Multinomial {
    size: f64,
    weights: Vec<f64>,
    /// For each category, its probability and that of the later ones, given none of the earlier.
    chances: Vec<[f64; 2]>,
}

impl Multinomial {
    /// The weights must have a finite sum.
    pub fn new(size: f64, weights: Vec<f64>) -> Result<Self> {
        let total: f64 = weights.iter().sum();
        ensure(
            size >= 0.0
                && size.fract() == 0.0
                && total.is_normal()
                && weights.iter().all(|&w| w >= 0.0),
            "its size or probabilities are out of range",
        )?;
        let chance = |(&w, later): (&f64, f64)| match w {
            0.0 => [0.0, 1.0],
            _ => [w, later].map(|x| x / (w + later)),
        };
        let chances = weights.iter().zip(sums_after(weights.iter().copied())).map(chance).collect();
        Ok(Self { size, weights, chances })
    }
}

impl Law for Multinomial {
    fn shape(&self) -> Shape {
        Shape { whole: true, ..shape(self.weights.len(), (self.weights.len() - 1).max(1)) }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        [0.0, self.size]
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let (total, rows) = (self.weights.iter().sum::<f64>(), out.len());
        let log_chances: Vec<f64> = self.weights.iter().map(|w| (w / total).ln()).collect();
        for (i, out) in out.iter_mut().enumerate() {
            let counts = row_of(x, rows, i);
            let is_possible = counts.clone().all(|k| k >= 0.0 && k.fract() == 0.0)
                && counts.clone().sum::<f64>() == self.size;
            let term = |(k, log_chance): (f64, &f64)| k * log_chance - ln_factorial(k as u64);
            let terms = counts.zip(&log_chances).filter(|(k, _)| *k > 0.0).map(term);
            let log_mass = match is_possible {
                true => ln_factorial(self.size as u64) + terms.sum::<f64>(),
                false => f64::NEG_INFINITY,
            };
            *out = exp_unless(log, log_mass);
        }
        Ok(())
    }

    fn cdf(&self, _: &mut Context, _: &[f64], _: Scale, _: &mut [f64]) -> Result<()> {
        Err(no_cdf())
    }

    fn joint_moments(&self, _: &mut Context) -> Result<JointMoments> {
        Ok(class_moments(&self.weights, [self.size; 2]))
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        refuse_inversion(purpose)?;
        Ok(Box::new(self))
    }
}

impl Sampler for Arc<Multinomial> {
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
        self.shape().uniforms
    }

    fn width(&self) -> usize {
        self.chances.len()
    }
}
