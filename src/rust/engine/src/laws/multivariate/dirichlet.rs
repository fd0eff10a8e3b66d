//! The Dirichlet law: a gamma for each part, over their sum.

use super::gammas::{Gammas, FAINT};
use crate::core::Sampler;
use crate::function::Context;
use crate::numeric::math::lesser;
use crate::numeric::scratch::Scratch;
use crate::{Error, Result};

pub struct Dirichlet {
    gammas: Gammas,
    parts: usize,
}

impl Dirichlet {
    pub fn new(alpha: &[f64]) -> Result<Self> {
        Ok(Self { gammas: Gammas::new(alpha.to_vec())?, parts: alpha.len() })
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

impl Sampler for Dirichlet {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let (d, rows) = (self.parts, u.len() / self.parts);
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
        self.parts
    }

    fn width(&self) -> usize {
        self.parts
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
            let sampler = Dirichlet::new(&[size, 2.0 * size, size]).unwrap();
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
