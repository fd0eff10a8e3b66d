//! A law with a table of polynomials for its inverse.

use std::any::Any;
use std::sync::{Arc, OnceLock};

use super::inverse_table::{InverseTable, FAR};
use super::sampling::direct;
use super::{kept, Cdf, Nature};
use super::{levels, Law, Moments, Purpose, Shape, Tails};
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
    table: OnceLock<Option<InverseTable>>,
    waits: bool,
    u_error: f64,
}

impl Tabulated {
    pub fn new(law: Arc<dyn Law>, table: Table, support: [f64; 2]) -> Self {
        let u_error = table.u_error;
        Self { table: Some(fitted_to(&*law, table, support)).into(), law, waits: false, u_error }
    }

    /// The law with a table that waits until a draw or a quantile needs it, if one would help it.
    pub fn when_needed(law: Arc<dyn Law>) -> Arc<dyn Law> {
        let shape = law.shape();
        let smooth = matches!(shape.nature, Nature::Continuous | Nature::Mixed);
        if !smooth || shape.cost == 0.0 || shape.period > 1 || shape.cdf != Cdf::Known {
            return law;
        }
        let u_error = law.u_error().max(ACCURACY.absolute);
        Arc::new(Self { law, table: OnceLock::new(), waits: true, u_error })
    }

    /// Undoes [`Self::when_needed`].
    pub fn without_waiting(law: &Arc<dyn Law>) -> &Arc<dyn Law> {
        let own = (&**law as &dyn Any).downcast_ref::<Self>();
        own.filter(|own| own.waits).map_or(law, |own| &own.law)
    }

    pub fn law(&self) -> &dyn Law {
        &*self.law
    }

    fn table(&self, context: &mut Context) -> Result<Option<&InverseTable>> {
        let make = || {
            let table = self.law.inverse_table(&mut context.with(Draws::Same(0)))?;
            // Its samplers have copies of it.
            context
                .host
                .note_table(table.as_ref().map_or(0, |table| 3 * size_of_val(&*table.rows)));
            Ok(table.map(|table| fitted_to(&*self.law, table, self.law.ends(0))))
        };
        kept(&self.table, make).map(Option::as_ref)
    }

    pub(crate) fn by_table(
        &self,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        match self.table(context)? {
            Some(table) => table.sampler(self.law.clone(), purpose),
            None => Ok(direct(self.law.clone())),
        }
    }
}

/// A table is built on the finite doubles, where an atom at minus infinity falls on the least.
fn fitted_to(law: &dyn Law, mut table: Table, support: [f64; 2]) -> InverseTable {
    let has_atoms = law.shape().nature != Nature::Continuous && support[0] == f64::NEG_INFINITY;
    if let Some(first) = table.rows.first_mut().filter(|row| has_atoms && row.0[1] == f64::MIN) {
        first.0[1] = f64::NEG_INFINITY;
    }
    InverseTable::new(table, support)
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

    fn quantile(
        &self,
        context: &mut Context,
        p: &[f64],
        scale: Scale,
        out: &mut [f64],
    ) -> Result<()> {
        let exact = |context: &mut Context, p: &[f64], x: &mut [f64]| {
            self.law.quantile(context, p, scale, x)
        };
        // Far tails alone are no reason to make a table that has waited.
        let is_far = scale != Scale::LOWER && p.iter().all(|&p| scale.level(p).tail() < FAR);
        match if is_far { None } else { self.table(context)? } {
            Some(table) => table.quantile(exact, context, p, scale, out),
            None => exact(context, p, out),
        }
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
        self.by_table(context, purpose)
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

    fn kept_table(&self, context: &mut Context) -> Result<Option<&Table>> {
        Ok(self.table(context)?.map(|inverse| &inverse.table))
    }

    fn u_error(&self) -> f64 {
        self.u_error
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.law.guess(context, p, scale, out)
    }
}
