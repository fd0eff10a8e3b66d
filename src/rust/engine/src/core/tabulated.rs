//! A law with a table of polynomials for its inverse.

use std::sync::{Arc, OnceLock};

use super::sampling::Completed;
use super::{complete, levels, Law, Moments, Purpose, Shape, Tails};
use crate::core::sampler::Polynomials;
use crate::core::Sampler;
use crate::fit::table::{self, Accuracy, Table, COVERED_FROM};
use crate::function::Context;
use crate::numeric::probability::Scale;
use crate::Result;

/// What is promised of a family.
const ACCURACY: Accuracy = Accuracy { absolute: 1e-10, relative: 1e-8, floor: 0.0 };
/// Evaluations of the cdf: some hundred times what a smooth one takes.
const BUDGET: usize = 400_000;
/// In a smaller tail than this, a rough cdf is mostly noise, and `1 - p` has too few digits.
const FAR: f64 = 1e-6;

/// The table for the context's first draw. Where the cdf is too rough, it is left to the search.
pub fn tabulate(law: &dyn Law, context: &mut Context) -> Result<Table> {
    let precise = law.shape().tails == Tails::Precise;
    let least_tail = if precise { 0.0 } else { FAR };
    let halvings = std::iter::successors(Some(0.5), |tail| Some(tail / 2.0));
    let tails: Vec<f64> =
        halvings.take_while(|&tail| tail >= COVERED_FROM.max(least_tail / 4.0)).collect();
    let context = &mut context.with(crate::numeric::column::Draws::Same(context.draw(0)));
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
    table: Table,
    support: [f64; 2],
    /// For the few quantiles that are asked of the law itself.
    sampler: OnceLock<Box<dyn Sampler>>,
}

impl Tabulated {
    pub fn new(law: Arc<dyn Law>, table: Table, support: [f64; 2]) -> Self {
        Self { law, table, support, sampler: OnceLock::new() }
    }

    pub(crate) fn polynomials(&self, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        let Table { edges, rows, .. } = &self.table;
        Ok(Box::new(Completed {
            table: Polynomials::new(edges.clone(), rows.clone(), self.support, purpose.is_bulk())?,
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
        let levels = p.iter().map(|&p| scale.level(p));
        let u: Vec<f64> = levels
            .clone()
            .map(|l| if l.tail() < FAR { 0.5 } else { Scale::LOWER.of_level(l) })
            .collect();
        self.invert(context, &u, out)?;
        out.iter_mut()
            .zip(levels)
            .filter(|(_, level)| level.tail() < FAR)
            .for_each(|(x, _)| *x = f64::NAN);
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
        self.polynomials(purpose)
    }

    fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let sampler = match self.sampler.get() {
            Some(sampler) => sampler,
            None => {
                let made = self.polynomials(Purpose { inverse: true, draws: 1.0, steady: true })?;
                self.sampler.get_or_init(|| made)
            }
        };
        sampler.map(context, u, out)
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
        self.table.u_error
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.law.guess(context, p, scale, out)
    }
}
