//! Any margins joined by a copula: correlated normals or t's become levels, which the margins invert.

use std::sync::Arc;

use super::gammas::FAINT;
use super::{Multinormal, Spherical};
use crate::core::sampler::refuse_nan;
use crate::core::Sampler;
use crate::core::{Law, Purpose};
use crate::error::ensure;
use crate::function::Context;
use crate::laws::multivariate::dependence::{ln_1p, Copula};
use crate::numeric::level::Level;
use crate::numeric::math::{greater, lesser, select};
use crate::numeric::probability::Scale;
use crate::numeric::scratch::Scratch;
use crate::Result;

/// An upper tail this small would keep under nine digits as a uniform. Such tails are rare enough
/// for a search, and for the host.
const FAR: f64 = 6e-8;

pub struct Margin {
    law: Arc<dyn Law>,
    inverse: Box<dyn Sampler>,
}

impl Margin {
    /// For about so many `draws`.
    pub fn new(law: Arc<dyn Law>, context: &mut Context, draws: f64) -> Result<Self> {
        let inverse =
            law.clone().sampler(context, Purpose { inverse: true, draws, steady: true })?;
        Ok(Self { law, inverse })
    }

    /// The quantiles at [`Level`]s.
    pub fn at_levels(&self, context: &mut Context, levels: &[f64], out: &mut [f64]) -> Result<()> {
        let u = &mut *Scratch::new(levels.len());
        let rare = vectorize!(context.path, {
            let mut rare = 0u64;
            for (u, &level) in u.iter_mut().zip(levels) {
                // Only a tail of exactly 0 may round to 1.
                let rest = 1.0 - select(level == 0.0, 0.0, greater(-level, f64::EPSILON / 2.0));
                *u = select(level.is_sign_negative(), rest, level);
                rare += u64::from(level.abs() < FAR);
            }
            rare > 0
        });
        let context = &mut context.with(context.draws);
        context.interior = !rare;
        self.inverse.map(context, u, out)?;
        if rare {
            let is_far = |&i: &usize| levels[i] < 0.0 && levels[i] > -FAR;
            let far: Vec<usize> = (0..u.len()).filter(is_far).collect();
            let values = context.on_rows(
                &far,
                |i| Level(levels[i]).tail(),
                |context, tails, out| self.law.quantile(context, tails, Scale::UPPER, out),
            )?;
            // A law that cannot tell so small a tail from none keeps its last finite value.
            for (i, x) in far.into_iter().zip(values).filter(|(_, x)| x.is_finite()) {
                out[i] = x;
            }
        }
        Ok(())
    }
}

/// What lies between the uniforms and the margins.
pub enum Link {
    /// Margin `j` inverts uniform `j`.
    Direct,
    Normal(Multinormal, Copula),
    Student(Box<Spherical>, Copula),
}

pub struct Joint {
    margins: Vec<Margin>,
    link: Link,
}

impl Joint {
    pub fn new(margins: Vec<Margin>, link: Link) -> Result<Self> {
        let width = match &link {
            Link::Direct => margins.len().max(1),
            Link::Normal(normal, _) => normal.width(),
            Link::Student(spherical, _) => spherical.width(),
        };
        let is_inverse = |sampler: &dyn Sampler| sampler.uniforms() == 1 && sampler.width() == 1;
        ensure(
            margins.len() == width && margins.iter().all(|margin| is_inverse(&*margin.inverse)),
            "its margins do not match its copula",
        )?;
        Ok(Self { margins, link })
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

impl Sampler for Joint {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let d = self.margins.len();
        let own = &mut *Scratch::new(out.len() / d);
        let copula = match &self.link {
            Link::Direct => None,
            Link::Normal(normal, copula) => normal.map(context, u, out).map(|()| Some(copula))?,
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::function::Offline;
    use crate::laws::family;
    use crate::laws::family::Member;
    use crate::numeric::simd::Path;

    #[test]
    fn a_margin_gets_back_both_tails_of_an_unrelated_uniform() {
        let u = [1e-200, 1e-9, 0.3, 0.5, 0.999, 1.0 - 1e-6];
        for path in Path::available() {
            let host = &mut Offline;
            let context = &mut Context::new(path, host);
            let law = Member::new(path, family::named("exp").unwrap(), [None, None, None]).unwrap();
            let margin = Margin::new(Arc::new(law), context, 1.0).unwrap();
            let link = Link::Normal(Multinormal::new(&[0.0], &[1.0]).unwrap(), Copula::NORMAL);
            let mut x = [0.0; 6];
            Joint::new(vec![margin], link).unwrap().map(context, &u, &mut x).unwrap();
            for (u, x) in u.into_iter().zip(x) {
                assert!((x / -f64::ln_1p(-u) - 1.0).abs() < 1e-11, "{u}: {x}");
            }
        }
    }
}
