//! Draws of the multivariate t: `mean + A z sqrt(df / c)`, where `c` is chi-squared and inverts a
//! draw's last uniform. With few degrees of freedom `c` can underflow, and is then known by its
//! logarithm.

use std::f64::consts::LN_2;

use super::gammas::{Gammas, FAINT};
use super::matrix::Root;
use super::multinormal::Multinormal;
use crate::core::sampler::refuse_nan;
use crate::core::Sampler;
use crate::function::Context;
use crate::numeric::scratch::Scratch;
use crate::Result;

/// The two parts of a t with mean zero.
pub struct Spherical {
    normal: Multinormal,
    half_square: Gammas,
    pub(super) df: f64,
}

impl Spherical {
    pub fn new(root: &Root, df: f64) -> Result<Self> {
        Ok(Self {
            normal: Multinormal::centred(root),
            half_square: Gammas::new(vec![df / 2.0])?,
            df,
        })
    }

    pub(super) fn width(&self) -> usize {
        self.normal.width()
    }

    /// Puts the normals in `out`, and returns each row's chi-squared value.
    pub(super) fn parts(
        &self,
        context: &mut Context,
        u: &[f64],
        out: &mut [f64],
    ) -> Result<Scratch> {
        let d = self.width();
        let rows = out.len() / d;
        let (mut first, mut last) = (Scratch::new(rows * d), Scratch::new(rows));
        for ((first, last), row) in first.chunks_mut(d).zip(&mut *last).zip(u.chunks(d + 1)) {
            first.copy_from_slice(&row[..d]);
            *last = row[d];
        }
        self.normal.map(context, &first, out)?;
        let mut squares = Scratch::new(rows);
        self.half_square.invert(context, &last, &mut squares)?;
        squares.iter_mut().for_each(|square| *square *= 2.0);
        Ok(squares)
    }

    /// The logarithm of a row's chi-squared value, if that is faint.
    pub(super) fn ln_faint(&self, u: &[f64], row: usize) -> f64 {
        LN_2 + self.half_square.ln_faint(0, u[(row + 1) * (self.width() + 1) - 1])
    }
}

pub struct Multistudent {
    mean: Vec<f64>,
    spherical: Spherical,
}

impl Multistudent {
    pub fn new(mean: Vec<f64>, spherical: Spherical) -> Self {
        Self { mean, spherical }
    }
}

impl Sampler for Multistudent {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let (df, squares) = (self.spherical.df, self.spherical.parts(context, u, out)?);
        let rows = squares.len();
        let stretches = &mut *Scratch::new(rows);
        vectorize!(context.path, {
            for (stretch, square) in stretches.iter_mut().zip(&*squares) {
                *stretch = (df / square).sqrt();
            }
        });
        for row in (0..rows).filter(|&row| squares[row] < FAINT) {
            let ln_stretch = (df.ln() - self.spherical.ln_faint(u, row)) / 2.0;
            for z in out[row..].iter_mut().step_by(rows).filter(|z| **z != 0.0) {
                *z = (z.abs().ln() + ln_stretch).exp().copysign(*z);
            }
            stretches[row] = 1.0;
        }
        vectorize!(context.path, {
            for (column, mean) in out.chunks_mut(rows.max(1)).zip(&self.mean) {
                for (x, stretch) in column.iter_mut().zip(&*stretches) {
                    *x = mean + *x * stretch;
                }
            }
            refuse_nan(out)
        })
    }

    fn uniforms(&self) -> usize {
        self.mean.len() + 1
    }

    fn width(&self) -> usize {
        self.mean.len()
    }
}
