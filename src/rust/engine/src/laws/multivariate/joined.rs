//! Draws of a joint law: correlated normals or t's become levels, which the margins invert.

use super::dependence::{ln_1p, Copula};
use super::gammas::FAINT;
use super::margin::{Margin, Quantiles};
use super::multinormal::Multinormal;
use super::multistudent::Spherical;
use crate::core::sampler::refuse_nan;
use crate::core::Sampler;
use crate::function::Context;
use crate::numeric::math::{lesser, select};
use crate::numeric::scratch::Scratch;
use crate::Result;

/// What lies between the uniforms and the margins.
pub enum Link {
    /// Margin `j` inverts uniform `j`.
    Direct,
    Normal(Multinormal),
    Student(Box<Spherical>, Copula),
}

pub struct Joined {
    margins: Vec<Quantiles>,
    /// See [`super::Labels::offset`].
    offsets: Vec<usize>,
    link: Link,
}

impl Joined {
    /// For about so many `draws`. The link has as many variables as there are margins.
    pub fn new(context: &mut Context, margins: &[Margin], link: Link, draws: f64) -> Result<Self> {
        let quantiles = margins.iter().map(|margin| margin.quantiles(context, draws));
        let offsets =
            margins.iter().map(|margin| margin.labels.as_ref().map_or(0, |own| own.offset));
        Ok(Self { margins: quantiles.collect::<Result<_>>()?, offsets: offsets.collect(), link })
    }
}

/// Fills `out` with the depths (see [`Copula`]) of correlated t's.
fn student_depths(t: &Spherical, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
    let squares = t.parts(context, u, out)?;
    let rows = squares.len();
    let mut faint = Vec::new();
    for row in (0..rows).filter(|&row| squares[row] < FAINT) {
        for i in (row..out.len()).step_by(rows) {
            let ln_ratio = 2.0 * out[i].abs().ln() - t.ln_faint(u, row);
            let ln_sum = ln_ratio.max(0.0) + (-ln_ratio.abs()).exp().ln_1p();
            faint.push((i, select(out[i] == 0.0, 0.0, (t.df * ln_sum).sqrt().copysign(out[i]))));
        }
    }
    vectorize!(context.path, F => {
        for column in out.chunks_mut(rows.max(1)) {
            for (z, square) in column.iter_mut().zip(&*squares) {
                let depth = (t.df * ln_1p::<F>(lesser(*z * *z / square, f64::MAX))).sqrt();
                *z = select(z.is_finite(), depth.copysign(*z), *z);
            }
        }
    });
    faint.into_iter().for_each(|(i, depth)| out[i] = depth);
    refuse_nan(out)
}

impl Sampler for Joined {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let d = self.margins.len();
        let own = &mut *Scratch::new(out.len() / d);
        let gaussian = &Copula::NORMAL;
        let copula = match &self.link {
            Link::Direct => None,
            Link::Normal(normal) => normal.map(context, u, out).map(|()| Some(gaussian))?,
            Link::Student(t, copula) => {
                student_depths(t, context, u, out).map(|()| Some(copula))?
            }
        };
        for (j, (margin, column)) in
            self.margins.iter().zip(out.chunks_mut(own.len().max(1))).enumerate()
        {
            if let Some(copula) = copula {
                own.copy_from_slice(column);
                copula.to_levels(context.path, own);
                margin.at_levels(context, own, column)?;
            } else {
                own.iter_mut().zip(u.chunks(d)).for_each(|(own, row)| *own = row[j]);
                margin.inverse.map(context, own, column)?;
            }
            if self.offsets[j] > 0 {
                column.iter_mut().for_each(|position| *position += self.offsets[j] as f64);
            }
        }
        Ok(())
    }

    fn uniforms(&self) -> usize {
        self.margins.len() + usize::from(matches!(self.link, Link::Student(..)))
    }

    fn width(&self) -> usize {
        self.margins.len()
    }

    fn calls_back(&self) -> bool {
        self.margins.iter().any(|margin| margin.inverse.calls_back())
    }
}
