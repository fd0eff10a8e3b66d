//! Sets up a law on the whole numbers from a pmf, a cdf or a recurrence, and judges what is found.

use super::recipe::{values, WHOLE_ROLES};
use super::{narrower, settle_accuracy, Contents, Recipe, Role, Terms};
use crate::error::{Class, Short};
use crate::fit::pmf::{self, Formula, Prepared, Request};
use crate::function::{blame, mapping, restarting, Asking, Context, Function};
use crate::numeric::limit::Limit;
use crate::numeric::noise::LOOSEST;
use crate::numeric::Mapping;
use crate::{Error, Result};

/// Past this, not every whole number is a double.
const LARGEST: f64 = (1u64 << 53) as f64;
/// A cdf that is flat at its first value is followed down for so many doublings of the distance.
const DOUBLINGS: i32 = 12;

pub(super) fn set_up(recipe: &Recipe, context: &mut Context) -> Result<Box<Terms>> {
    let Some(bounds) = whole_bounds(recipe.bounds)? else {
        let message = "No whole number lies between `lower` and `upper`. Widen them.";
        return Err(Error::Input(message.into()));
    };
    let (role, function) = recipe.first_of(&WHOLE_ROLES)?;
    fit(Recipe { bounds, ..recipe.clone() }, context)?.ok_or_else(|| {
        let (nothing, or_else) = match role {
            Role::Pmf => ("zero", ", or if its terms underflow, their logarithms as `log_pmf`"),
            Role::LogPmf => ("-Inf", ""),
            _ => return Error::NoMass(bounds),
        };
        Error::Input(format!(
            "`{}` is {nothing} at every whole number tried from x = {} to {}. Give `lower` and \
             `upper` close around its mass{or_else}.",
            function.name(),
            Short(bounds[0]),
            Short(bounds[1])
        ))
    })
}

pub(super) fn set_up_within(
    recipe: &Recipe,
    support: [f64; 2],
    bounds: [f64; 2],
    context: &mut Context,
) -> Result<Box<Terms>> {
    // A recurrence would start afresh past the term that ended it.
    let kept = narrower(if recipe.has(Role::Ratio) { support } else { recipe.bounds }, bounds);
    let bounds = whole_bounds(kept)?.ok_or(Error::NoMass(kept))?;
    let recipe = Recipe { bounds, default_start: false, ..recipe.clone() };
    fit(recipe, context)?.ok_or(Error::NoMass(bounds))
}

/// The first and last whole number between the bounds, if there is any.
fn whole_bounds([lower, upper]: [f64; 2]) -> Result<Option<[f64; 2]>> {
    let whole = [lower.ceil(), upper.floor()];
    if whole[0] <= whole[1] && whole.iter().any(|x| x.is_finite() && x.abs() > LARGEST) {
        return Err(Error::Input("`lower` and `upper` must be within 2^53.".into()));
    }
    Ok((whole[0] <= whole[1]).then_some(whole))
}

/// The recipe's bounds are whole. `None` if there is no mass between them.
fn fit(recipe: Recipe, context: &mut Context) -> Result<Option<Box<Terms>>> {
    let (role, function) = recipe.first_of(&WHOLE_ROLES)?;
    let first = recipe.bounds[0];
    if role == Role::Ratio && first.is_infinite() {
        return Err(Error::Input("`lower` must be finite: `ratio` starts from there.".into()));
    }
    let has_before = role == Role::WholeCdf && first.is_finite();
    let before = if has_before { level_before(function, first, context)? } else { 0.0 };
    if before > 0.0 && recipe.default_start {
        return Err(Error::Input(format!(
            "`cdf` is {} at x = -1, and `lower` is 0 unless it is given. Give the least value as \
             `lower`, which may be -Inf; `lower = 0` leaves out the mass below 0.",
            Short(before)
        )));
    }
    let request =
        Request { bounds: recipe.bounds, log: role == Role::LogPmf, cost: function.cost()? };
    let formula = &mut Asked { function, context };
    let found = restarting(|| match role {
        Role::Ratio => pmf::from_ratio(formula, &request),
        Role::WholeCdf => pmf::from_cdf(formula, &request, before),
        _ => pmf::from_terms(formula, &request),
    });
    let Prepared { parts, support, mass, shift, left_out, unsettled, doubt } =
        found.map_err(|error| blame(function, error))?;
    judge(&doubt, function, recipe.tolerance, context)?;
    let contents = if parts.is_listed() && unsettled == [false; 2] {
        let mut points = parts.points;
        points.iter_mut().for_each(|x| *x = parts.offset + parts.stride * *x);
        Contents::Listed { points, weights: parts.weights, left_out }
    } else {
        Contents::Series { parts, unsettled }
    };
    let terms = Terms { recipe, contents, support, mass, shift, u_error: doubt.error };
    Ok((mass != 0.0).then(|| Box::new(terms)))
}

/// The cdf below its first value. A formula that means nothing there has no mass there.
fn level_before(cdf: &dyn Function, first: f64, context: &mut Context) -> Result<f64> {
    let before = cdf.value_or_nan(context, first - 1.0)?;
    let at_first = values(cdf, context, Asking::WithinMass, &[first])?[0];
    if !(before > 0.0 && at_first >= before) {
        return Ok(0.0);
    }
    if at_first > before {
        return Ok(before);
    }
    // A sum from 0 to k keeps its first term for every k below 0, where a cdf would fall.
    for doubling in 1..=DOUBLINGS {
        match cdf.value_or_nan(context, first - 2f64.powi(doubling))? {
            level if level < before => return Ok(before),
            level if level.is_nan() => break,
            _ => {}
        }
    }
    Ok(0.0)
}

/// Applies the rule of [`settle_accuracy`] to a doubt, whose cure follows any refusal.
fn judge(
    doubt: &Limit,
    function: &dyn Function,
    tolerance: Option<f64>,
    context: &mut Context,
) -> Result<()> {
    let text = format!("`{}` {}", function.name(), doubt.cause);
    if doubt.error > LOOSEST {
        return Err(Error::Input(text));
    }
    let (fault, cure) = text.find(". ").map_or((&*text, ""), |at| (&text[..at], &text[at + 1..]));
    settle_accuracy(context, doubt.error, tolerance, fault).map_err(|error| match error {
        Error::Refusal(Class::Inaccurate, why) => Error::Refusal(Class::Inaccurate, why + cure),
        other => other,
    })
}

/// A function as the search for its terms takes it.
struct Asked<'a, 'b> {
    function: &'a dyn Function,
    context: &'a mut Context<'b>,
}

impl Mapping for Asked<'_, '_> {
    fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>> {
        mapping(self.function, self.context, Asking::ForSetUp).evaluate(x)
    }
}

impl Formula for Asked<'_, '_> {
    fn ends_between(&mut self, last: f64, next: f64) -> Result<bool> {
        /// The low bits of the NaN that R calls NA.
        const MISSING: u32 = 1954;
        Ok(match self.evaluate(&[next])?[0] {
            // NA is what a vector gives past its end, and NaN what a formula gives when it fails.
            value if value.is_nan() => value.to_bits() as u32 == MISSING,
            f64::INFINITY => false,
            _ => !self.function.overflows_between(self.context, last, next)?,
        })
    }
}
