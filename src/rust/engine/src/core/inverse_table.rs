//! The quantiles of a law with a known cdf: a table for speed, and a search where that lacks digits.

use std::sync::{Arc, OnceLock};

use super::sampler::Polynomials;
use super::sampling::Completed;
use super::{complete, kept, Law, Purpose, Sampler};
use crate::fit::table::{Table, COVERED_FROM};
use crate::function::Context;
use crate::numeric::probability::Scale;
use crate::Result;

/// In a smaller tail than this, a rough cdf is mostly noise, and `1 - p` has too few digits.
pub(super) const FAR: f64 = 1e-6;

pub struct InverseTable {
    pub table: Table,
    pub support: [f64; 2],
    /// For quantiles. Draws have a sampler of their own.
    polynomials: OnceLock<Polynomials>,
}

impl InverseTable {
    pub fn new(table: Table, support: [f64; 2]) -> Self {
        Self { table, support, polynomials: OnceLock::new() }
    }

    fn polynomials(&self, bulk: bool) -> Result<Polynomials> {
        Polynomials::new(self.table.edges.clone(), self.table.rows.clone(), self.support, bulk)
    }

    /// The table's quantiles, with NaN where it has none.
    pub(crate) fn look_up(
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

    /// These equal the law's draws, except for those that would lose digits as a uniform. Those, and any
    /// that the table lacks, are left to `exact`.
    pub(crate) fn quantile(
        &self,
        exact: impl FnOnce(&mut Context, &[f64], &mut [f64]) -> Result<()>,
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
        complete(context, p, out, exact)
    }

    pub(crate) fn sampler(&self, law: Arc<dyn Law>, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        Ok(Box::new(Completed {
            table: self.polynomials(purpose.is_bulk())?,
            covered: [COVERED_FROM, 1.0],
            is_whole: !self.table.rows.iter().any(|row| row.0[1].is_nan()),
            law,
        }))
    }
}
