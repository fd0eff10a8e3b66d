//! Builds the engine's sampler from a plan: the nested list that `plan_of()` makes in R.

use extendr_api::prelude::*;
use variates_engine::error::ensure;
use variates_engine::host::Callback;
use variates_engine::inversion::COVERED_FROM;
use variates_engine::sampler::{self, Row, Sampler, Term, WithEnds};
use variates_engine::{Error, Result};

use crate::fields::{self, Fields};

/// Well above what R lets laws nest to, and well below what would overflow the stack.
const DEEPEST: usize = 200;

/// The type of the result.
pub enum Storage {
    Double,
    /// Every value for a `u` below 1 is an integer that fits.
    Integer,
    /// Whole numbers, returned as integers if all those drawn fit.
    Count,
    /// The sampler gives positions in this vector.
    Labels(Robj),
}

pub struct Compiled {
    pub sampler: Box<dyn Sampler>,
    pub callbacks: Vec<Robj>,
    pub storage: Storage,
    /// Whether `u = 1` gives an integer that fits, too.
    pub ends_fit: bool,
    /// For a matrix result, its dimnames or NULL.
    pub dimnames: Option<Robj>,
    /// A value whose class the result takes.
    pub like: Option<Robj>,
    /// A rough size of the sampler's tables.
    pub bytes: usize,
}

impl Compiled {
    /// `bulk` says that many draws are wanted.
    pub fn new(plan: &Robj, bulk: bool) -> Result<Self> {
        let mut compiler = Compiler { callbacks: Vec::new(), bytes: 0 };
        let top = Fields::new(plan)?;
        let sampler = compiler.sampler(top.get("sampler")?, bulk, 0)?;
        let storage = match (top.find("labels"), top.text("storage")?) {
            (Some(labels), _) => Storage::Labels(labels.clone()),
            (_, "integer") => Storage::Integer,
            (_, "count") => Storage::Count,
            _ => Storage::Double,
        };
        Ok(Self {
            sampler,
            callbacks: compiler.callbacks,
            storage,
            ends_fit: top.flag("ends_fit"),
            dimnames: top.flag("matrix").then(|| top.find("dimnames").cloned().unwrap_or_default()),
            like: top.find("like").cloned(),
            bytes: compiler.bytes,
        })
    }
}

struct Compiler {
    callbacks: Vec<Robj>,
    bytes: usize,
}

impl Compiler {
    fn callback(&mut self, plan: &Fields) -> Result<Callback> {
        self.callbacks.push(plan.get("callback")?.clone());
        Ok(Callback(self.callbacks.len() - 1))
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
        self.bytes += 1000;
        Ok(match plan.text("method")? {
            "closed" => {
                let parameters = plan.list("parameters")?;
                let values: Vec<&[f64]> = parameters
                    .iter()
                    .map(|p| fields::doubles(p, "parameters"))
                    .collect::<Result<_>>()?;
                self.bytes += 16 * values.iter().map(|p| p.len()).sum::<usize>();
                Box::new(sampler::ClosedForm::new(plan.text("family")?, &values)?)
            }
            "polynomials" => {
                let rows: Vec<Row> =
                    plan.packed("rows")?.as_chunks().0.iter().map(|&row| Row(row)).collect();
                self.bytes += 200 * rows.len();
                let has_holes = rows.iter().any(|row| row.0[1].is_nan());
                let table = sampler::Polynomials::new(
                    plan.packed("edges")?,
                    rows,
                    plan.array("support")?,
                    bulk,
                )?;
                self.with_ends(table, COVERED_FROM, has_holes, plan)?
            }
            "discrete" => {
                let values = plan.doubles("values")?;
                self.bytes += 60 * values.len();
                let table = sampler::Discrete::new(plan.doubles("edges")?.to_vec(), values, bulk)?;
                match plan.find("callback") {
                    Some(_) => self.with_ends(
                        table,
                        plan.number("covered_from")?,
                        values.last().is_some_and(|x| x.is_nan()),
                        plan,
                    )?,
                    None => Box::new(table),
                }
            }
            "linear" => {
                let knots = plan.doubles("knots")?;
                self.bytes += 50 * knots.len();
                Box::new(sampler::Linear::new(knots, plan.doubles("levels")?, bulk)?)
            }
            "callback" => Box::new(sampler::ByCallback(self.callback(plan)?)),
            "counts" => {
                let sizes = plan.find("sizes").map(|_| plan.doubles("sizes")).transpose()?;
                self.bytes += 32 * plan.doubles("rates")?.len();
                Box::new(sampler::Counts::new(sizes, plan.doubles("rates")?, self.callback(plan)?)?)
            }
            "cycle" => Box::new(sampler::Cycle::new(self.parts(plan, bulk, depth)?)?),
            "mixture" => Box::new(sampler::Mixture::new(
                self.parts(plan, bulk, depth)?,
                plan.doubles("weights")?,
                plan.number("uniforms")? as usize,
                plan.flag("labelled"),
            )?),
            "sum" => {
                let parts = self.parts(plan, bulk, depth)?.into_iter().zip(plan.doubles("times")?);
                let terms = parts.map(|(sampler, &times)| Term { sampler, times: times as usize });
                Box::new(sampler::WeightedSum::new(terms.collect(), plan.doubles("coef")?)?)
            }
            "transform" => Box::new(sampler::Transform::new(
                self.parts(plan, bulk, depth)?,
                self.callback(plan)?,
            )?),
            "mvnorm" => {
                let factor = plan.doubles("factor")?;
                self.bytes += 24 * factor.len();
                Box::new(sampler::Multinormal::new(plan.doubles("mean")?, factor)?)
            }
            "multinom" => Box::new(sampler::Multinomial::new(
                plan.number("size")?,
                plan.doubles("prob")?,
                self.callback(plan)?,
            )?),
            other => {
                return Err(Error::Input(format!(
                    "The law is damaged: no method is called {other:?}."
                )))
            }
        })
    }
}
