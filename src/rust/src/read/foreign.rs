//! The families of other packages, which R evaluates: see `R/family-foreign.R`.

use std::sync::Arc;

use variates_engine::core::{inverse_sampler, Law, Nature, Purpose, Sampler, Shape, Tails};
use variates_engine::function::{Context, Question};
use variates_engine::laws::combined::{Compound, Conditional};
use variates_engine::numeric::column::{common_period, Values};
use variates_engine::numeric::probability::Scale;
use variates_engine::{Error, Result};

use crate::r::{self, Registered, View};
use crate::record::damaged;

/// A family known by its d, p and q functions. The last gives only guesses.
pub struct Foreign {
    law: Registered,
    shape: Shape,
    ends: [Values; 2],
}

impl Foreign {
    pub fn read(law: View) -> Result<Arc<dyn Law>> {
        let facts = r::call_helper(c"foreign_facts", &[&law.to_robj()])?;
        let facts = View::from(&facts);
        let whole = law.field("whole").flag().ok_or_else(|| damaged("whole"))?;
        let end = |name| facts.field(name).to_values()?.ok_or_else(|| damaged("support"));
        let shape = Shape {
            whole,
            tails: if facts.field("precise").flag() == Some(true) {
                Tails::Precise
            } else {
                Tails::Rough
            },
            by_function: true,
            period: facts.field("period").number().map_or(1, |period| (period as usize).max(1)),
            ..Shape::of(if whole { Nature::Discrete } else { Nature::Continuous })
        };
        Ok(Arc::new(Self {
            law: Registered::new(facts.field("law").to_robj()),
            shape,
            ends: [end("lower")?, end("upper")?],
        }))
    }

    /// Draws count from 1 in R, and are left out if the law is the same for all.
    fn answer(
        &self,
        context: &mut Context,
        question: Question,
        x: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        if x.is_empty() {
            return Ok(());
        }
        let law = self.law.get()?;
        context.host.poll()?;
        let (letter, scale) = question.in_letters();
        let rows = if self.shape.period > 1 { x.len() } else { 0 };
        let draws = r::positions((0..rows).map(|row| context.draw(row)))?;
        let letter = r::string(&char::from(letter).to_string())?;
        let [lower_tail, log] = [r::flag(scale.lower_tail)?, r::flag(scale.log)?];
        let arguments = [&law, &letter, &r::doubles(x)?, &draws, &lower_tail, &log];
        let values = View::from(&r::call_helper(c"foreign_answer", &arguments)?).to_vec()?;
        let refusal = || Error::Function("must return one value for each point.".into());
        out.copy_from_slice(&values.filter(|y| y.len() == out.len()).ok_or_else(refusal)?);
        Ok(())
    }
}

impl Law for Foreign {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.ends.each_ref().map(|end| end.at(draw))
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.answer(context, Question::Density { log }, x, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.answer(context, Question::Cdf(scale), x, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.answer(context, Question::Quantile(scale), p, out)
    }

    fn sampler(
        self: Arc<Self>,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        inverse_sampler(self, context, purpose)
    }
}

/// Such a family with laws among its parameters.
pub struct OpenForeign {
    law: Arc<Registered>,
    parameters: Vec<Arc<dyn Law>>,
    shape: Shape,
    support: [f64; 2],
}

impl OpenForeign {
    pub fn read(law: View, depth: usize) -> Result<Arc<dyn Law>> {
        let (random, fixed): (Vec<View>, Vec<View>) =
            law.field("parameters").elements().partition(|x| x.is_law());
        let read = |part| super::inner(law, part, depth, || "dist".into());
        let whole = law.field("whole").flag().ok_or_else(|| damaged("whole"))?;
        let shape = Shape {
            whole,
            by_function: true,
            period: common_period(fixed.iter().map(|x| x.count().max(1))),
            ..Shape::of(if whole { Nature::Discrete } else { Nature::Continuous })
        };
        Ok(Arc::new(Compound::new(Box::new(Self {
            law: Arc::new(Registered::new(law.to_robj())),
            parameters: random.into_iter().map(read).collect::<Result<_>>()?,
            shape,
            support: super::support_of(law)?,
        }))?))
    }
}

impl Conditional for OpenForeign {
    fn parameters(&self) -> Vec<Arc<dyn Law>> {
        self.parameters.clone()
    }

    fn with_parameters(&self, parameters: Vec<Arc<dyn Law>>) -> Result<Box<dyn Conditional>> {
        Ok(Box::new(Self { law: self.law.clone(), parameters, ..*self }))
    }

    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn given(&self, context: &mut Context, drawn: Vec<Vec<f64>>) -> Result<Arc<dyn Law>> {
        let law = self.law.get()?;
        context.host.poll()?;
        let rows = drawn.first().map_or(0, Vec::len);
        let draws = r::positions((0..rows).map(|row| context.draw(row)))?;
        let drawn = r::list(&drawn.iter().map(|x| r::doubles(x)).collect::<Result<Vec<_>>>()?)?;
        Foreign::read((&r::call_helper(c"foreign_given", &[&law, &drawn, &draws])?).into())
    }
}
