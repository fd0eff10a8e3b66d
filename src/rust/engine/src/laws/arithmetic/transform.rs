//! A function of one draw from each of several independent laws.

use std::sync::{Arc, OnceLock};

use super::by_parts::{uniforms_of, ByParts};
use super::computation::{as_no_table, compute, inherited_error, Computation};
use super::derived::{if_tabulated, Derived, Operation};
use super::moments::{self, UNKNOWN};
use super::{steps, Term, WeightedSum};
use crate::core::quantile::quantiles_at;
use crate::core::{
    kept, resolve, tails, widest, Cdf, Law, Moments, Nature, Purpose, Sampler, Shape,
};
use crate::error::ensure;
use crate::fit::measure::transform::undefined;
use crate::fit::measure::{Measure, Work};
use crate::function::{mapping, of_draw, restarting, Asking, Context, Function};
use crate::laws::combined::Scaled;
use crate::numeric::column::Values;
use crate::numeric::Mapping;
use crate::{Error, Result};

/// A measure keeps its values within about this factor of the largest double, to have room to add.
/// It is a power of two, so scaling by it is exact.
const ROOM: f64 = (1u64 << 44) as f64;
/// Some way above the least values that a measure tells apart.
const TINY: f64 = 1e-280;
/// Values in a lighter tail than this do not keep a table from its promise.
const FAR_TAIL: f64 = 1e-12;

/// What is known of the function beside its code.
#[derive(Clone, Copy, PartialEq)]
pub enum Operator {
    Product,
    Ratio,
    Other,
}

struct Transform {
    parts: Vec<Arc<dyn Law>>,
    function: Arc<dyn Function>,
    /// Two laws whose product it is.
    factors: Option<[Arc<dyn Law>; 2]>,
    /// Only for a function that is the same for all draws.
    sum: OnceLock<Option<WeightedSum>>,
}

impl Derived {
    /// The function takes a value of each part.
    pub fn transform(
        function: Arc<dyn Function>,
        parts: Vec<Arc<dyn Law>>,
        formula: Operator,
    ) -> Result<Self> {
        let uniforms = uniforms_of(parts.iter().map(|part| (part, 1)))?;
        let factors = match (formula, &parts[..]) {
            (Operator::Product, [x, y]) => Some([x.clone(), y.clone()]),
            (Operator::Ratio, [x, y]) => {
                let inverse =
                    Self::transform(Arc::new(f64::recip), vec![y.clone()], Operator::Other);
                Some([x.clone(), Arc::new(inverse?) as _])
            }
            _ => None,
        };
        let own = Transform { parts: parts.clone(), function, factors, sum: OnceLock::new() };
        let has_cdf = parts.len() == 1 || own.as_sum(Some(0))?.is_some();
        let cdf = if has_cdf { Cdf::Pending } else { Cdf::Absent };
        Ok(Self::new(own, &parts, Shape { cdf, uniforms, ..Shape::of(Nature::Unknown) }))
    }
}

impl Transform {
    fn read_as_sum(&self, function: &dyn Function) -> Result<Option<WeightedSum>> {
        let Some(form) = function.linear_form()? else { return Ok(None) };
        ensure(form.len() == self.parts.len() + 1, "its function does not fit its parts")?;
        let term = |(law, &coef): (&Arc<dyn Law>, &f64)| Term { law: law.clone(), coef, times: 1 };
        let terms = self.parts.iter().zip(&form[1..]).map(term).collect();
        Ok(Some(WeightedSum { terms, shift: form[0] }))
    }

    /// The law of `f` of the one part.
    fn image(&self, f: &dyn Function, context: &mut Context) -> Result<Computation> {
        let [part] = &self.parts[..] else { return Err(super::derived::several_laws()) };
        let part = match compute(part, context) {
            Err(refusal @ Error::NoTable(_)) => return self.by_steps(f, context)?.ok_or(refusal),
            outcome => outcome?,
        };
        // The function itself looks for an interrupt.
        let image = restarting(|| {
            part.measure.transformed(f, context, &mut Work::new(&mut || Ok(()), part.is_coarse))
        });
        let image = image.map_err(as_no_table)?;
        let support = match image.continuous_ends() {
            Some(ends) => ends,
            None => limits(f, context, part.support)?,
        };
        Ok(Computation::new(image, support, part.is_coarse, part.inherited_error))
    }

    /// With a part that has too many values to list, if the function has few.
    fn by_steps(&self, f: &dyn Function, context: &mut Context) -> Result<Option<Computation>> {
        let part = if_tabulated(resolve(&self.parts[0], context))?;
        let Some(part) = part.filter(|part| part.shape().whole) else { return Ok(None) };
        let Some(atoms) = restarting(|| steps::image(&*part, f, context))? else { return Ok(None) };
        let limits = limits(f, context, part.ends(context.draw(0)))?;
        Ok(Some(Computation::new(Measure::discrete(atoms), limits, false, inherited_error(&*part))))
    }

    fn moments_of_draw(&self, whole: &Derived, context: &mut Context) -> Result<Moments> {
        let draw = context.draw(0);
        if let Some(sum) = self.as_sum(Some(draw))? {
            return sum.moments(whole, context);
        }
        if whole.shape().cdf == Cdf::Absent {
            return Ok(UNKNOWN);
        }
        let Some(part) = if_tabulated(moments::integrand(&self.parts[0], context))? else {
            return Ok(UNKNOWN);
        };
        let f = of_draw(&self.function, draw)?;
        let found = if_tabulated(restarting(|| moments::of_image(&*part, &*f, context)))?;
        let found = found.unwrap_or(UNKNOWN);
        if found.mean.and(found.variance).is_some() || part.shape().nature == Nature::Discrete {
            return Ok(found);
        }
        // A pole of the function is a tail of the result, where it is easier to judge.
        let own = if_tabulated(whole.resolved_draw(context))?;
        let own = own.map_or(Ok(UNKNOWN), |own| own.moments(context))?;
        Ok(Moments { mean: found.mean.or(own.mean), variance: found.variance.or(own.variance) })
    }
}

/// The range of the function's values at those of `ends` that are infinite. Past the last listed
/// value of an endless law, a trend goes on to them.
fn limits(f: &dyn Function, context: &mut Context, ends: [f64; 2]) -> Result<[f64; 2]> {
    let endless = ends.into_iter().filter(|end| end.is_infinite());
    let limits: Vec<f64> =
        endless.map(|end| f.value_or_nan(context, end)).collect::<Result<_>>()?;
    Ok(widest(limits.into_iter().map(|limit| [limit; 2])))
}

impl Operation for Transform {
    fn parts(&self) -> Vec<&Arc<dyn Law>> {
        self.parts.iter().collect()
    }

    fn ends(&self, _: &dyn Fn(&dyn Law) -> [f64; 2]) -> [f64; 2] {
        [f64::NEG_INFINITY, f64::INFINITY]
    }

    fn per_draw(&self) -> Vec<Values> {
        self.function.per_draw().iter().map(|argument| argument.values.clone()).collect()
    }

    fn as_sum(&self, draw: Option<usize>) -> Result<Option<WeightedSum>> {
        match (self.function.per_draw(), draw) {
            _ if self.factors.is_some() => Ok(None),
            ([], _) => kept(&self.sum, || self.read_as_sum(&*self.function)).cloned(),
            (_, Some(draw)) => self.read_as_sum(&*of_draw(&self.function, draw)?),
            (_, None) => Ok(None),
        }
    }

    fn compute(&self, context: &mut Context) -> Result<Computation> {
        let draw = context.draw(0);
        if let Some(sum) = self.as_sum(Some(draw))? {
            return sum.compute(context);
        }
        self.image(&*of_draw(&self.function, draw)?, context)
    }

    /// A function whose values come too near the largest double is tabulated on a smaller scale.
    fn last_resort(&self, context: &mut Context) -> Result<Option<Arc<dyn Law>>> {
        let draw = context.draw(0);
        if let Some(sum) = self.as_sum(Some(draw))? {
            return sum.last_resort(context);
        }
        let (part, f) = (resolve(&self.parts[0], context)?, of_draw(&self.function, draw)?);
        let far = quantiles_at(&*part, context, &[FAR_TAIL, -FAR_TAIL])?;
        let values = restarting(|| mapping(&*f, context, Asking::Astray).evaluate(&far))?;
        if !values.iter().any(|y| y.abs() > f64::MAX / ROOM) {
            return Ok(None);
        }
        let law = self.image(&Shrunk(f), context)?.law(context)?;
        // There is no room to be had if values come as near to zero.
        let near_zero = [-TINY, 0f64.next_down(), 0.0, TINY];
        let levels = tails(&*law, context, &near_zero, |_| false, false)?;
        if (levels[1] - levels[0]) + (levels[3] - levels[2]) > FAR_TAIL {
            return Ok(None);
        }
        Ok(Some(Arc::new(Scaled::new(law, Values::Fixed(ROOM), Values::Fixed(0.0), None))))
    }

    fn moments(&self, whole: &Derived, context: &mut Context) -> Result<Moments> {
        if let Some(factors) = &self.factors {
            return moments::of_product(whole, factors, context);
        }
        if let Some(sum) = self.as_sum(None)? {
            return sum.moments(whole, context);
        }
        let Some(first) = whole.first_like(context.draw(0)) else { return Ok(UNKNOWN) };
        whole.shared_moments((whole, first), context, |c| self.moments_of_draw(whole, c))
    }

    fn sampler(
        &self,
        _: &Derived,
        context: &mut Context,
        purpose: Purpose,
    ) -> Result<Box<dyn Sampler>> {
        let parts = ByParts::new(self.parts.iter().map(|part| (part, 1)), context, purpose)?;
        Ok(Box::new(Applied { parts, function: self.function.clone() }))
    }
}

/// A function divided by [`ROOM`].
struct Shrunk(Arc<dyn Function>);

impl Function for Shrunk {
    fn evaluate(&self, c: &mut Context, asking: Asking, x: &[&[f64]], y: &mut [f64]) -> Result<()> {
        self.0.evaluate(c, asking, x, y)?;
        y.iter_mut().for_each(|y| *y /= ROOM);
        Ok(())
    }

    fn value_or_nan(&self, context: &mut Context, x: f64) -> Result<f64> {
        Ok(self.0.value_or_nan(context, x)? / ROOM)
    }
}

struct Applied {
    parts: ByParts,
    function: Arc<dyn Function>,
}

impl Sampler for Applied {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let mut columns = Vec::new();
        self.parts.each(context, u, |_, values| columns.push(values))?;
        let inputs: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        self.function.evaluate(context, Asking::ForDraws, &inputs, out)?;
        let Some(row) = out.iter().position(|y| y.is_nan()) else { return Ok(()) };
        let at: Vec<f64> = inputs.iter().map(|x| x[row]).collect();
        Err(undefined(&*self.function, &at, context.draw(row)))
    }

    fn uniforms(&self) -> usize {
        self.parts.uniforms
    }

    fn calls_back(&self) -> bool {
        self.function.calls_back() || self.parts.calls_back()
    }
}
