//! A weighted sum of independent laws, plus a number.

use std::sync::Arc;

use super::by_parts::{uniforms_of, ByParts};
use super::computation::{compute, with_work, Computation};
use super::derived::{may_be_infinite, Derived, Operation};
use crate::core::sampler::refuse_nan;
use crate::core::{Law, Moments, Nature, Purpose, Sampler, Shape};
use crate::error::ensure;
use crate::fit::measure::{Measure, Work};
use crate::function::Context;
use crate::Result;

/// `coef` times the sum of `times` independent draws.
#[derive(Clone)]
pub struct Term {
    pub law: Arc<dyn Law>,
    pub coef: f64,
    pub times: usize,
}

#[derive(Clone, Default)]
pub struct WeightedSum {
    pub terms: Vec<Term>,
    pub shift: f64,
}

impl Derived {
    pub fn sum(sum: WeightedSum) -> Result<Self> {
        let numbers = || sum.terms.iter().map(|term| term.coef).chain([sum.shift]);
        ensure(numbers().all(f64::is_finite), "a coefficient is not finite")?;
        let shape = Shape {
            whole: numbers().all(|x| x.fract() == 0.0)
                && sum.used().all(|term| term.law.shape().whole),
            uniforms: uniforms_of(sum.terms.iter().map(|term| (&term.law, term.times)))?,
            ..Shape::of(sum.nature())
        };
        let drawn: Vec<_> = sum.terms.iter().map(|term| term.law.clone()).collect();
        Ok(Self::new(sum, &drawn, shape))
    }
}

impl WeightedSum {
    /// A term with a coefficient of zero takes its uniforms, and counts for nothing else.
    pub(super) fn used(&self) -> impl Iterator<Item = &Term> {
        self.terms.iter().filter(|term| term.coef != 0.0)
    }

    fn nature(&self) -> Nature {
        let has = |nature| self.used().any(|term| term.law.shape().nature == nature);
        if has(Nature::Continuous) {
            // It smooths away all atoms but those at infinity.
            let doubtful = self.used().any(|term| may_be_infinite(&*term.law));
            return if doubtful { Nature::Unknown } else { Nature::Continuous };
        }
        [Nature::Unknown, Nature::Mixed].into_iter().find(|&n| has(n)).unwrap_or(Nature::Discrete)
    }

    /// Bounds on the sum, from those of each term that is used.
    fn bounds(&self, each: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
        let mut total = [0.0; 2];
        for (term, ends) in self.used().zip(each) {
            let [a, b] = ends.map(|end| end * (term.coef * term.times as f64));
            total = [total[0] + a.min(b), total[1] + a.max(b)];
        }
        // Where infinities of both signs have met, these take the one on the outside.
        [(total[0] + self.shift).max(f64::NEG_INFINITY), (total[1] + self.shift).min(f64::INFINITY)]
    }
}

impl Operation for WeightedSum {
    fn parts(&self) -> Vec<&Arc<dyn Law>> {
        self.used().map(|term| &term.law).collect()
    }

    fn ends(&self, ends_of: &dyn Fn(&dyn Law) -> [f64; 2]) -> [f64; 2] {
        self.bounds(self.used().map(|term| ends_of(&*term.law)))
    }

    fn as_sum(&self, _: Option<usize>) -> Result<Option<WeightedSum>> {
        Ok(Some(self.clone()))
    }

    fn compute(&self, context: &mut Context) -> Result<Computation> {
        let sum = self.simplified(context.path, Some(context.draw(0)))?;
        let parts = sum.used().map(|term| compute(&term.law, context));
        let parts: Vec<Computation> = parts.collect::<Result<_>>()?;
        let pairs = || parts.iter().zip(sum.used());
        let terms: Vec<_> =
            pairs().map(|(part, term)| (&*part.measure, term.coef, term.times as u64)).collect();
        let is_coarse = parts.iter().any(|part| part.is_coarse);
        let add = |work: &mut Work| Measure::weighted_sum(&terms, sum.shift, work);
        Ok(Computation::new(
            with_work(context, is_coarse, add)?,
            sum.bounds(parts.iter().map(|part| part.support)),
            is_coarse,
            pairs().map(|(part, term)| part.inherited_error * term.times as f64).sum(),
        ))
    }

    fn last_resort(&self, context: &mut Context) -> Result<Option<Arc<dyn Law>>> {
        self.simplified(context.path, Some(context.draw(0)))?.as_shifted_copies(context)
    }

    fn moments(&self, whole: &Derived, context: &mut Context) -> Result<Moments> {
        let mut total = Moments::from([self.shift, 0.0]);
        for Term { law, coef, times } in self.used() {
            let (own, factor) = (whole.moments_of(&**law, context)?, coef * *times as f64);
            total.mean = total.mean.zip(own.mean).map(|(sum, mean)| sum + factor * mean);
            total.variance =
                total.variance.zip(own.variance).map(|(sum, own)| sum + coef * factor * own);
        }
        Ok(total)
    }

    fn sampler(
        &self,
        _: &Derived,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        let parts = self.terms.iter().map(|term| (&term.law, term.times));
        Ok(Box::new(Adder { parts: ByParts::new(parts, context, purpose)?, sum: self.clone() }))
    }
}

struct Adder {
    parts: ByParts,
    sum: WeightedSum,
}

impl Sampler for Adder {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        out.fill(0.0);
        self.parts.each(context, u, |i, values| {
            let Term { coef, times, .. } = self.sum.terms[i];
            if coef != 0.0 {
                for (sum, own) in out.iter_mut().zip(values.chunks(times)) {
                    *sum += coef * own.iter().sum::<f64>();
                }
            }
        })?;
        if self.sum.shift != 0.0 {
            out.iter_mut().for_each(|sum| *sum += self.sum.shift);
        }
        refuse_nan(out)
    }

    fn uniforms(&self) -> usize {
        self.parts.uniforms
    }

    fn calls_back(&self) -> bool {
        self.parts.calls_back()
    }
}
