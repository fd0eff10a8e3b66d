//! The Dirichlet law: a gamma for each part, over their sum.

use std::sync::Arc;

use statrs::function::gamma::ln_gamma;

use super::gammas::{Gammas, FAINT};
use super::{class_moments, no_cdf, no_density, refuse_inversion, row_of, shape};
use crate::core::{JointMoments, Law, Purpose, Sampler, Shape};
use crate::function::Context;
use crate::numeric::math::lesser;
use crate::numeric::probability::{exp_unless, Scale};
use crate::numeric::scratch::Scratch;
use crate::{Error, Result};

/// How far from 1 the shares of a point may add up to, since typed or rounded ones do so only roughly.
const TYPED: f64 = 1e-8;

pub struct Dirichlet {
    alpha: Vec<f64>,
    gammas: Gammas,
}

impl Dirichlet {
    pub fn new(alpha: Vec<f64>) -> Result<Self> {
        Ok(Self { gammas: Gammas::new(alpha.clone())?, alpha })
    }

    /// Rescales one draw's gammas so that the largest is 1, through their logarithms.
    fn rescale(&self, u: &[f64], parts: &mut [f64]) -> Result<()> {
        for (j, (x, &u)) in parts.iter_mut().zip(u).enumerate() {
            *x = if *x < FAINT { self.gammas.ln_faint(j, u) } else { x.ln() };
        }
        let top = parts.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if top.is_infinite() && parts.iter().filter(|&&x| x == top).count() > 1 {
            return Err(Error::Input(
                "A draw is undefined, because its gammas are all zero or several are infinite. \
                 If `u` holds 0 or 1, move those values inside (0, 1)."
                    .into(),
            ));
        }
        parts.iter_mut().for_each(|x| *x = if *x == top { 1.0 } else { (*x - top).exp() });
        Ok(())
    }
}

impl Law for Dirichlet {
    fn shape(&self) -> Shape {
        shape(self.alpha.len(), self.alpha.len())
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        [0.0, 1.0]
    }

    fn density(&self, _: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        if self.alpha.contains(&0.0) {
            return Err(no_density("`alpha` holds a zero"));
        }
        let log_gammas: f64 = self.alpha.iter().copied().map(ln_gamma).sum();
        let (constant, rows) = (ln_gamma(self.alpha.iter().sum()) - log_gammas, out.len());
        for (i, out) in out.iter_mut().enumerate() {
            let shares = row_of(x, rows, i);
            let is_inside = shares.clone().all(|x| x >= 0.0)
                && (shares.clone().sum::<f64>() - 1.0).abs() <= TYPED;
            let powers = shares.zip(&self.alpha).filter(|(_, &alpha)| alpha != 1.0);
            let sum: f64 = powers.map(|(x, alpha)| (alpha - 1.0) * x.ln()).sum();
            // A factor of zero outweighs an infinite one.
            let is_zero = !is_inside || sum.is_nan();
            *out = exp_unless(log, if is_zero { f64::NEG_INFINITY } else { constant + sum });
        }
        Ok(())
    }

    fn cdf(&self, _: &mut Context, _: &[f64], _: Scale, _: &mut [f64]) -> Result<()> {
        Err(no_cdf())
    }

    fn joint_moments(&self, _: &mut Context) -> Result<JointMoments> {
        Ok(class_moments(&self.alpha, [1.0, 1.0 / (self.alpha.iter().sum::<f64>() + 1.0)]))
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        refuse_inversion(purpose)?;
        Ok(Box::new(self))
    }
}

impl Sampler for Arc<Dirichlet> {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let (d, rows) = (self.alpha.len(), u.len() / self.alpha.len());
        let values = &mut *Scratch::new(u.len());
        self.gammas.invert(context, u, values)?;
        for (row, (parts, u)) in values.chunks_mut(d).zip(u.chunks(d)).enumerate() {
            let (mut sum, least) =
                parts.iter().fold((0.0, 1.0), |(sum, least), &x| (sum + x, lesser(x, least)));
            if least < FAINT || sum == f64::INFINITY {
                self.rescale(u, parts)?;
                sum = parts.iter().sum();
            }
            for (j, x) in parts.iter().enumerate() {
                out[j * rows + row] = x / sum;
            }
        }
        Ok(())
    }

    fn uniforms(&self) -> usize {
        self.alpha.len()
    }

    fn width(&self) -> usize {
        self.alpha.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::uniform::{Source, Stream};
    use crate::function::Offline;
    use crate::numeric::simd::Path;
    use statrs::function::beta::beta_reg;

    #[test]
    fn a_part_has_its_beta_law_however_small_the_shapes() {
        const ROWS: usize = 20_000;
        for (path, size) in Path::available().zip([1e-3, 0.02, 3.0]) {
            let (mut u, mut x) = (vec![0.0; 3 * ROWS], vec![0.0; 3 * ROWS]);
            Stream::new(1, 0).fill(path, &mut u).unwrap();
            let sampler = Arc::new(Dirichlet::new(vec![size, 2.0 * size, size]).unwrap());
            sampler.map(&mut Context::new(path, &mut Offline), &u, &mut x).unwrap();
            for point in [1e-12, 0.1, 0.5] {
                let share = x[..ROWS].iter().filter(|&&x| x <= point).count() as f64 / ROWS as f64;
                // Four standard errors.
                assert!(
                    (share - beta_reg(size, 3.0 * size, point)).abs() < 0.014,
                    "{size} {point}"
                );
            }
        }
    }
}
