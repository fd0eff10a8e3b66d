//! Builds the engine's sampler from a plan: the nested list that the `plan` method of a kind of law
//! written in R returns.

use extendr_api::prelude::*;
use variates_engine::core::sampler::{self, WithEnds};
use variates_engine::core::Purpose;
use variates_engine::core::Sampler;
use variates_engine::error::ensure;
use variates_engine::fit::table::COVERED_FROM;
use variates_engine::function::Function;
use variates_engine::{Error, Result};

use crate::calls::subjects;
use crate::fields::Fields;
use crate::function::Closure;
use crate::read;
use crate::session::with_context;
use std::sync::Arc;

/// Well above what R lets laws nest to, and well below what would overflow the stack.
const DEEPEST: usize = 200;

pub fn compile(plan: &Robj, purpose: Purpose) -> Result<Box<dyn Sampler>> {
    Compiler.sampler(plan, purpose.is_bulk(), 0)
}

struct Compiler;

impl Compiler {
    fn callback(&mut self, plan: &Fields) -> Result<Arc<dyn Function>> {
        Ok(Arc::new(Closure::new(plan.get("callback")?.into())))
    }

    fn with_ends<T>(
        &mut self,
        table: T,
        covered_from: f64,
        has_holes: bool,
        plan: &Fields,
    ) -> Result<Box<WithEnds<T>>> {
        Ok(Box::new(WithEnds {
            table,
            support: plan.array("support")?,
            covered_from,
            has_holes,
            fallback: self.callback(plan)?,
        }))
    }

    fn parts(&mut self, plan: &Fields, bulk: bool, depth: usize) -> Result<Vec<Box<dyn Sampler>>> {
        let parts = plan.list("parts")?;
        // Each of many parts makes few of the draws.
        let bulk = bulk && parts.len() <= 32;
        parts.iter().map(|part| self.sampler(part, bulk, depth + 1)).collect()
    }

    fn sampler(&mut self, plan: &Robj, bulk: bool, depth: usize) -> Result<Box<dyn Sampler>> {
        ensure(depth <= DEEPEST, "it is nested too deeply")?;
        let plan = &Fields::new(plan)?;
        Ok(match plan.text("method")? {
            "law" => {
                let purpose = Purpose {
                    inverse: plan.flag("inverse"),
                    draws: plan.number("draws")?,
                    steady: true,
                };
                with_context(|context| {
                    read::own(plan.get("law")?.into(), 1)?.sampler(context, purpose)
                })?
            }
            "polynomials" => {
                let table = plan.table()?;
                let has_holes = table.rows.iter().any(|row| row.0[1].is_nan());
                let table = sampler::Polynomials::new(
                    table.edges,
                    table.rows,
                    plan.array("support")?,
                    bulk,
                )?;
                self.with_ends(table, COVERED_FROM, has_holes, plan)?
            }
            "callback" => Box::new(sampler::ByCallback(self.callback(plan)?)),
            "grouped" => Box::new(sampler::Grouped::new(
                self.parts(plan, bulk, depth)?,
                subjects::groups(plan)?,
            )?),
            other => {
                return Err(Error::Input(format!(
                    "The law is damaged: no method is called {other:?}."
                )))
            }
        })
    }
}
