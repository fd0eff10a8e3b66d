//! A law with a table of polynomials for its inverse.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::sampling::{direct, Completed};
use super::{complete, levels, Law, Moments, Purpose, Shape, Tails};
use super::{kept, Cdf, Nature};
use crate::core::sampler::Polynomials;
use crate::core::Sampler;
use crate::fit::table::{self, Accuracy, Table, COVERED_FROM};
use crate::function::Context;
use crate::numeric::column::Draws;
use crate::numeric::probability::Scale;
use crate::Result;

/// What is promised of a family.
const ACCURACY: Accuracy = Accuracy { absolute: 1e-10, relative: 1e-8, floor: 0.0 };
/// Evaluations of the cdf: some hundred times what a smooth one takes.
const BUDGET: usize = 400_000;
/// In a smaller tail than this, a rough cdf is mostly noise, and `1 - p` has too few digits.
const FAR: f64 = 1e-6;

/// The table for the context's first draw. Where the cdf is too rough, it is left to the search.
pub fn tabulate<L: Law + ?Sized>(law: &L, context: &mut Context) -> Result<Table> {
    let precise = law.shape().tails == Tails::Precise;
    let least_tail = if precise { 0.0 } else { FAR };
    let halvings = std::iter::successors(Some(0.5), |tail| Some(tail / 2.0));
    let tails: Vec<f64> =
        halvings.take_while(|&tail| tail >= COVERED_FROM.max(least_tail / 4.0)).collect();
    let context = &mut context.with(Draws::Same(context.draw(0)));
    let mut knots = vec![0.0; 2 * tails.len()];
    let (lower, upper) = knots.split_at_mut(tails.len());
    law.guess(context, &tails, Scale::LOWER, lower)?;
    law.guess(context, &tails, Scale::UPPER, upper)?;
    let request = table::Request {
        support: law.ends(context.draw(0)),
        knots: &knots,
        accuracy: ACCURACY,
        budget: BUDGET,
        leave_rough: true,
        least_tail,
    };
    table::build(&mut |x: &[f64]| levels(law, context, x, knots[0]), &request)
}

pub struct Tabulated {
    law: Arc<dyn Law>,
    /// `None` if the law has turned out to have none.
    table: OnceLock<Option<Table>>,
    u_error: f64,
    support: [f64; 2],
    /// For the few quantiles that are asked of the law itself.
    sampler: OnceLock<Box<dyn Sampler>>,
}

impl Tabulated {
    pub fn new(law: Arc<dyn Law>, table: Table, support: [f64; 2]) -> Self {
        let u_error = table.u_error;
        Self { law, table: Some(table).into(), u_error, support, sampler: OnceLock::new() }
    }

    /// The law with a table that waits until a draw or a quantile needs it, if one would help it.
    pub fn when_needed(law: Arc<dyn Law>) -> Arc<dyn Law> {
        let shape = law.shape();
        let smooth = matches!(shape.nature, Nature::Continuous | Nature::Mixed);
        if !smooth || shape.cost == 0.0 || shape.period > 1 || shape.cdf != Cdf::Known {
            return law;
        }
        let (u_error, support) = (law.u_error().max(ACCURACY.absolute), law.ends(0));
        Arc::new(Self { law, table: OnceLock::new(), u_error, support, sampler: OnceLock::new() })
    }

    pub fn law(&self) -> &dyn Law {
        &*self.law
    }

    /// The table of a law that has one, made now if it has waited.
    pub fn table_of<'a>(law: &'a dyn Law, context: &mut Context) -> Result<Option<&'a Table>> {
        (law as &dyn Any).downcast_ref().map_or(Ok(None), |law: &Self| law.table(context))
    }

    fn table(&self, context: &mut Context) -> Result<Option<&Table>> {
        let make = || {
            let table = self.law.inverse_table(&mut context.with(Draws::Same(0)))?;
            context.host.note_table(table.as_ref().map_or(0, |table| size_of_val(&*table.rows)));
            Ok(table)
        };
        kept(&self.table, make).map(Option::as_ref)
    }

    pub(crate) fn polynomials(
        &self,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        let Some(Table { edges, rows, .. }) = self.table(context)? else {
            return Ok(direct(self.law.clone()));
        };
        let mut own = rows.clone();
        // A table is fitted on the finite doubles, where an atom at minus infinity is on the least.
        if self.law.shape().nature != Nature::Continuous && self.support[0] == f64::NEG_INFINITY {
            own.iter_mut().take(1).filter(|row| row.0[1] == f64::MIN).for_each(|row| row.0[1] = f64::NEG_INFINITY);
        }
        Ok(Box::new(Completed {
            table: Polynomials::new(edges.clone(), own, self.support, purpose.is_bulk())?,
            covered: [COVERED_FROM, 1.0],
            is_whole: !rows.iter().any(|row| row.0[1].is_nan()),
            law: self.law.clone(),
        }))
    }
}

impl Law for Tabulated {
    fn shape(&self) -> Shape {
        self.law.shape()
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.law.ends(draw)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.law.density(context, x, log, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.law.cdf(context, x, scale, out)
    }

    /// These equal the law's draws, except for those that would lose digits as a uniform.
    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        if scale == Scale::LOWER {
            return self.invert(context, p, out);
        }
        let level = |i: usize| scale.level(p[i]);
        let near: Vec<usize> = (0..p.len()).filter(|&i| level(i).tail() >= FAR).collect();
        let u = |i| Scale::LOWER.of_level(level(i));
        let found = context.on_rows(&near, u, |context, u, out| self.invert(context, u, out))?;
        out.fill(f64::NAN);
        near.into_iter().zip(found).for_each(|(i, x)| out[i] = x);
        complete(context, p, out, |context, p, out| self.law.quantile(context, p, scale, out))
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        self.law.moments(context)
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        if self.shape().uniforms > 1 && !purpose.inverse {
            return self.law.clone().sampler(context, purpose);
        }
        self.polynomials(context, purpose)
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let purpose = Purpose { inverse: true, draws: 1.0, steady: true };
        kept(&self.sampler, || self.polynomials(context, purpose))?.map(context, u, out)
    }

    fn quick_log_density(&self, context: &mut Context, x: &[f64], out: &mut [f64]) -> Result<()> {
        self.law.quick_log_density(context, x, out)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        self.law.atoms(context, most)
    }

    fn mass(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.law.mass(context, x, log, out)
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        self.law.refitted(context, bounds)
    }

    fn log_normaliser(&self) -> Option<f64> {
        self.law.log_normaliser()
    }

    fn knots(&self, draw: usize) -> Vec<f64> {
        self.law.knots(draw)
    }

    fn floors(&self) -> [f64; 2] {
        self.law.floors()
    }

    fn u_error(&self) -> f64 {
        self.u_error
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.law.guess(context, p, scale, out)
    }
}
