//! A law from a quantile function, whose draws are that function's own values.

use std::sync::Arc;

use super::differences::density_by_differences;
use super::{narrower, refit, Continuous, Recipe, Role, LOOSEST_DEFAULT_TOLERANCE};
use crate::core::moments::of_quantiles_to_depth;
use crate::core::{Law, Moments, Nature, Purpose, Sampler, Shape, Tails, ROUGH_FLOOR};
use crate::error::Short;
use crate::fit::quantile::{first_passing, survey};
use crate::function::{blame, mapping, restarting, Asking, Context};
use crate::numeric::float::sort_unique;
use crate::numeric::probability::Scale;
use crate::numeric::Mapping;
use crate::{Error, Result};

/// The halvings for which moments follow a tail, in the order tried. A uniform near 1 has few digits
/// left for its distance from 1.
const DEPTHS: [usize; 3] = [38, 44, 30];
/// The doubles next to 0 and 1, at which themselves many formulas fail.
const INTERIOR: [f64; 2] = [0f64.next_up(), 1f64.next_down()];

#[derive(Clone)]
pub struct FromQuantile {
    pub recipe: Recipe,
    pub support: [f64; 2],
    /// The uniforms that give values within the bounds.
    pub range: [f64; 2],
    /// Those that the set-up met, in order.
    pub atoms: Vec<f64>,
    pub u_error: f64,
    /// The same law from a density or cdf that was given too, which answers for those.
    pub partner: Option<Continuous>,
}

impl FromQuantile {
    /// The law and the cause of its u-error.
    pub(super) fn fit(recipe: &Recipe, context: &mut Context) -> Result<(Self, String)> {
        let function = recipe.function(Role::Quantile)?;
        let ends = [function.value_or_nan(context, 0.0)?, function.value_or_nan(context, 1.0)?];
        let mut infinities = Vec::new();
        let mut quantile = |u: &[f64]| {
            let x = mapping(function, context, Asking::ForSetUp).evaluate(u)?;
            let atoms = u.iter().zip(&x).filter(|(&u, &x)| is_infinite_atom(u, x, recipe.bounds));
            infinities.extend(atoms.map(|(_, &x)| x));
            Ok(x)
        };
        let mut found = survey(&mut quantile, ends, recipe.bounds, recipe.aim())
            .map_err(|error| blame(function, error))?;
        found.atoms.append(&mut infinities);
        sort_unique(&mut found.atoms);
        // The step between the uniforms that are left once the bounds have cut them.
        let kept = found.range[1] - found.range[0];
        let step = if kept < 1.0 { f64::EPSILON * found.range[1] / kept } else { 0.0 };
        if !(0.0..=recipe.aim().max(LOOSEST_DEFAULT_TOLERANCE)).contains(&step) {
            return Err(Error::NoMass(recipe.bounds));
        }
        let cause = match step > found.limit.error {
            true => "keeps few digits of u between the bounds",
            false => &found.limit.cause,
        };
        let law = Self {
            recipe: recipe.clone(),
            support: narrower(found.ends, recipe.bounds),
            range: found.range,
            atoms: found.atoms,
            u_error: step + found.limit.error,
            partner: None,
        };
        Ok((law, format!("`{}` {cause}", function.name())))
    }

    /// The quantiles of `u`. For 0 and 1 they are the ends of the support.
    fn values(&self, c: &mut Context, asking: Asking, u: &[f64], out: &mut [f64]) -> Result<()> {
        let is_end = |u: f64| (u == 0.0) | (u == 1.0);
        if !vectorize!(c.path, u.iter().fold(false, |any, &u| any | is_end(u))) {
            return self.inner_values(c, asking, u, out);
        }
        let rows: Vec<usize> = (0..u.len()).filter(|&i| !is_end(u[i])).collect();
        let found = c.on_rows(&rows, |i| u[i], |c, u, x| self.inner_values(c, asking, u, x))?;
        out.iter_mut().zip(u).for_each(|(x, &u)| *x = self.support[usize::from(u == 1.0)]);
        rows.into_iter().zip(found).for_each(|(i, x)| out[i] = x);
        Ok(())
    }

    fn inner_values(
        &self,
        context: &mut Context,
        asking: Asking,
        u: &[f64],
        out: &mut [f64],
    ) -> Result<()> {
        let (function, [from, to]) = (self.recipe.function(Role::Quantile)?, self.range);
        let squeezed: Vec<f64>;
        let u = if to - from < 1.0 {
            let squeeze = |&u: &f64| (from + u * (to - from)).clamp(INTERIOR[0], INTERIOR[1]);
            squeezed = u.iter().map(squeeze).collect();
            &squeezed
        } else {
            u
        };
        restarting(|| function.evaluate(context, asking, &[u], out))
            .map_err(|error| blame(function, error))?;
        if vectorize!(context.path, out.iter().fold(false, |any, x| any | x.is_nan())) {
            let at = out.iter().position(|x| x.is_nan()).map_or(f64::NAN, |i| u[i]);
            return Err(Error::Input(format!(
                "`{}` is NaN or NA at u = {}. It must be defined on (0, 1).",
                function.name(),
                Short(at)
            )));
        }
        let [lower, upper] = self.recipe.bounds;
        if lower.is_finite() || upper.is_finite() {
            out.iter_mut().for_each(|x| *x = x.max(lower).min(upper));
        }
        Ok(())
    }
}

/// Whether the quantile `x` of `u` shows an atom at an infinity that the bounds keep. In a tail so
/// small that a failure there is forgiven, it is taken for the overflow of a formula.
fn is_infinite_atom(u: f64, x: f64, bounds: [f64; 2]) -> bool {
    x.is_infinite() && bounds.contains(&x) && u.min(1.0 - u) > LOOSEST_DEFAULT_TOLERANCE
}

impl Law for FromQuantile {
    fn shape(&self) -> Shape {
        Shape {
            exact_density: matches!(self.partner, Some(Continuous::Density(_))),
            tails: Tails::Rough,
            by_function: true,
            ..Shape::of(if self.atoms.is_empty() { Nature::Continuous } else { Nature::Mixed })
        }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.support
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        match &self.partner {
            Some(partner) => partner.law().density(context, x, log, out),
            None => density_by_differences(self, (&self.atoms, 0.0), context, x, log, out),
        }
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        if let Some(partner) = &self.partner {
            return partner.law().cdf(context, x, scale, out);
        }
        let (function, [from, to]) = (self.recipe.function(Role::Quantile)?, self.range);
        let support = self.support[0]..self.support[1];
        let inside: Vec<f64> = x.iter().copied().filter(|x| support.contains(x)).collect();
        let passing =
            restarting(|| first_passing(&mut mapping(function, context, Asking::Astray), &inside));
        let mut passing = passing.map_err(|error| blame(function, error))?.into_iter();
        for (out, x) in out.iter_mut().zip(x) {
            let u = match support.contains(x).then(|| passing.next()).flatten() {
                Some(u) if 0.0 < u && u < 1.0 => u.next_down(),
                Some(u) => u,
                None => f64::from(*x >= support.end),
            };
            let u = u.max(from).min(to);
            *out = scale.of_masses((u - from) / (to - from), (to - u) / (to - from));
        }
        Ok(())
    }

    fn quantile(&self, c: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let u: Vec<f64> = p.iter().map(|&p| Scale::LOWER.of_level(scale.level(p))).collect();
        self.values(c, Asking::WithinMass, &u, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.quantile(context, p, scale, out)
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let infinite = self.atoms.iter().copied().filter(|x| x.is_infinite());
        if let Some(mean) = infinite.reduce(|a, b| a + b) {
            return Ok([mean, mean.abs()].into());
        }
        match &self.partner {
            Some(Continuous::Density(partner)) => partner.moments(context),
            _ => of_quantiles_to_depth(self, context, &DEPTHS),
        }
    }

    fn sampler(self: Arc<Self>, _: &mut Context, _: Purpose) -> Result<Box<dyn Sampler>> {
        Ok(Box::new(OwnValues(self)))
    }

    fn atoms(&self, _: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        Ok((self.atoms.len() as f64 <= most).then(|| self.atoms.clone()))
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        refit(self, &self.recipe, context, bounds)
    }

    fn log_normaliser(&self) -> Option<f64> {
        Some((self.range[1] - self.range[0]).ln())
    }

    fn knots(&self, _: usize) -> Vec<f64> {
        self.recipe.breaks_inside(self.support)
    }

    fn floors(&self) -> [f64; 2] {
        self.partner.as_ref().map_or([ROUGH_FLOOR; 2], |partner| partner.law().floors())
    }

    fn u_error(&self) -> f64 {
        self.u_error
    }
}

struct OwnValues(Arc<FromQuantile>);

impl Sampler for OwnValues {
    fn map(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        self.0.values(context, Asking::ForDraws, u, out)
    }

    fn calls_back(&self) -> bool {
        self.0.recipe.find(Role::Quantile).is_some_and(|function| function.calls_back())
    }
}
