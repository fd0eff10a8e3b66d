//! The quantiles of a law with a known cdf: a table for speed, and a search where that lacks digits.

use std::sync::{Arc, OnceLock};

use crate::core::sampler::Polynomials;
use crate::core::sampling::Completed;
use crate::core::{complete, exact_quantiles, kept, Law, Moments, Purpose, Sampler};
use crate::fit::table::{Table, COVERED_FROM};
use crate::function::Context;
use crate::numeric::level::Level;
use crate::numeric::moments::of_function;
use crate::numeric::probability::Scale;
use crate::Result;

/// A smaller tail than this would lose digits as a uniform.
const FAR: f64 = 1e-6;

pub struct Inverse {
    pub table: Table,
    pub support: [f64; 2],
    /// For quantiles. Draws have a sampler of their own.
    polynomials: OnceLock<Polynomials>,
}

impl Inverse {
    pub fn new(table: Table, support: [f64; 2]) -> Self {
        Self { table, support, polynomials: OnceLock::new() }
    }

    fn polynomials(&self, bulk: bool) -> Result<Polynomials> {
        Polynomials::new(self.table.edges.clone(), self.table.rows.clone(), self.support, bulk)
    }

    /// The table's quantiles, with NaN where it has none.
    pub(super) fn look_up(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        let converted: Vec<f64>;
        let u = if scale == Scale::LOWER {
            p
        } else {
            converted = p.iter().map(|&p| Scale::LOWER.of_level(scale.level(p))).collect();
            &converted
        };
        kept(&self.polynomials, || self.polynomials(false))?.map(context, u, out)?;
        for (x, &u) in out.iter_mut().zip(u) {
            *x = if COVERED_FROM < u && u < 1.0 { *x } else { f64::NAN };
        }
        Ok(())
    }

    /// These equal the law's draws, except for those that would lose digits as a uniform.
    pub(super) fn quantile(
        &self,
        law: &dyn Law,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        self.look_up(context, p, scale, out)?;
        if scale != Scale::LOWER {
            let far = out.iter_mut().zip(p).filter(|(_, &p)| scale.level(p).tail() < FAR);
            far.for_each(|(x, _)| *x = f64::NAN);
        }
        complete(context, p, out, |context, p, out| exact_quantiles(law, context, p, scale, out))
    }

    pub(super) fn sampler(&self, law: Arc<dyn Law>, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        Ok(Box::new(Completed {
            table: self.polynomials(purpose.is_bulk())?,
            covered: [COVERED_FROM, 1.0],
            is_whole: !self.table.rows.iter().any(|row| row.0[1].is_nan()),
            law,
        }))
    }
}

/// How [`moments_to_depth`] gets the quantiles of the upper tail.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UpperTail {
    Exact,
    /// As a draw does, from one minus the tail's mass.
    AsDrawn,
}

/// The moments by quadrature of the quantiles, with each tail followed for so many halvings. Of
/// several `depths`, the first that settles both moments counts.
pub(super) fn moments_to_depth(
    law: &dyn Law,
    context: &mut Context,
    depths: &[usize],
    upper_tail: UpperTail,
) -> Result<Moments> {
    let mut quantiles = |levels: &[f64]| {
        let scale_of = |i: usize| match Level(levels[i]).is_upper() {
            true if upper_tail == UpperTail::Exact => Scale::UPPER,
            _ => Scale::LOWER,
        };
        let mut x = vec![0.0; levels.len()];
        for scale in [Scale::LOWER, Scale::UPPER] {
            let rows: Vec<usize> = (0..x.len()).filter(|&i| scale_of(i) == scale).collect();
            let p = |i: usize| scale.of_level(Level(levels[i]));
            let found = context.on_rows(&rows, p, |c, p, x| law.quantile(c, p, scale, x))?;
            rows.into_iter().zip(found).for_each(|(i, found)| x[i] = found);
        }
        Ok(x)
    };
    let mut found = Moments { mean: None, variance: None };
    for &depth in depths {
        found = of_function(&mut quantiles, depth, law.ends(0).map(f64::is_finite))?;
        if found.mean.and(found.variance).is_some() {
            break;
        }
    }
    Ok(found)
}

/// The halvings that lead to a tail `margin` of them above `faintest`, but at most `most`.
pub(super) fn depth_above(faintest: f64, margin: usize, most: usize) -> usize {
    /// With fewer, the quadrature cannot tell how a tail goes on.
    const FEWEST: usize = 8;
    (-faintest.log2() as usize).saturating_sub(margin).clamp(FEWEST, most)
}
