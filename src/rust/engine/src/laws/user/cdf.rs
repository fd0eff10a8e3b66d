//! A law from a cdf, which may have jumps and flat stretches.

use std::cell::RefCell;
use std::sync::Arc;

use super::depth_above;
use super::differences::density_by_differences;
use super::recipe::values;
use super::{refit, Recipe, Role};
use crate::core::moments::of_quantiles_to_depth;
use crate::core::{exact_quantiles, InverseTable};
use crate::core::{Law, Moments, Nature, Purpose, Sampler, Shape, Tails};
use crate::error::{Class, Short};
use crate::fit::cdf::{self, Outcome};
use crate::fit::table::Table;
use crate::function::{blame, mapping, Asking, Context, Cost};
use crate::numeric::level::Level;
use crate::numeric::limit::Traits;
use crate::numeric::moments::of_function;
use crate::numeric::probability::Scale;
use crate::numeric::Mapping;
use crate::{Error, Result};

/// The halvings for which moments follow a tail. Past the first, the rounding of a cdf near 1 starts
/// to be a noticeable part of it.
const DEPTHS: [usize; 2] = [30, 38];
/// They stay so many halvings clear of a tail that is all noise.
const MARGIN: usize = 2;

pub struct FromCdf {
    pub recipe: Recipe,
    pub inverse: InverseTable,
    pub nature: Nature,
    /// A finite range that holds the mass, and the function's values at its ends.
    pub reach: [f64; 2],
    pub levels: [f64; 2],
    /// `None` if there are too many to list.
    pub atoms: Option<Vec<f64>>,
    /// Whether the law is that of the function at `floor(x)`.
    pub floored: bool,
    /// The size of the function's own noise, or zero if none was met.
    pub noise: f64,
    pub evaluations: usize,
}

impl FromCdf {
    /// The law and the cause of its u-error.
    pub(super) fn fit(recipe: &Recipe, context: &mut Context) -> Result<(Self, String)> {
        let function = recipe.function(Role::Cdf)?;
        let request = cdf::Request {
            bounds: recipe.bounds,
            breaks: &recipe.breaks,
            tolerance: recipe.aim(),
            traits: Traits { grows: function.cost()? == Cost::Growing, ..function.traits()? },
            raised: recipe.raised,
        };
        let shared = RefCell::new(context);
        let outcome = cdf::prepare(
            &mut |x: &[f64]| {
                mapping(function, &mut shared.borrow_mut(), Asking::ForSetUp).evaluate(x)
            },
            // Below the lower bound the function owes nothing.
            &mut |x: &[f64]| {
                x.iter().map(|&x| function.value_or_nan(&mut shared.borrow_mut(), x)).collect()
            },
            &request,
        );
        let found = match outcome.map_err(|error| blame(function, error))? {
            Outcome::Prepared(found) => found,
            Outcome::TooFewDigits(rise) => {
                let message = format!(
                    "`{}` rises by only {} between `lower` and `upper`, which leaves too few \
                     digits. Widen the bounds, or give `pdf` or `log_pdf`.",
                    function.name(),
                    Short(rise)
                );
                return Err(Error::Refusal(Class::NoMass, message));
            }
        };
        let law = Self {
            recipe: recipe.clone(),
            inverse: InverseTable::new(found.table, found.support),
            nature: match found.atom_mass {
                0.0 => Nature::Continuous,
                1.0 => Nature::Discrete,
                _ => Nature::Mixed,
            },
            reach: found.reach,
            levels: found.levels,
            atoms: found.atoms,
            floored: found.whole,
            noise: found.noise,
            evaluations: found.evaluations,
        };
        Ok((law, format!("`{}` {}", function.name(), found.limit.cause)))
    }
}

impl Law for FromCdf {
    fn shape(&self) -> Shape {
        Shape {
            exact_density: false,
            gaps: true,
            tails: Tails::Rough,
            by_function: true,
            ..Shape::of(self.nature)
        }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.inverse.support
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let atoms = self.atoms.as_deref().unwrap_or_default();
        density_by_differences(self, (atoms, self.noise), context, x, log, out)
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        let (reach, [low, high]) = (self.reach[0]..self.reach[1], self.levels);
        let inside = x.iter().filter(|x| reach.contains(x));
        let inside: Vec<f64> = inside.map(|&x| if self.floored { x.floor() } else { x }).collect();
        let function = self.recipe.function(Role::Cdf)?;
        let mut found = values(function, context, Asking::WithinMass, &inside)?.into_iter();
        for (out, x) in out.iter_mut().zip(x) {
            let below = match reach.contains(x).then(|| found.next()).flatten() {
                Some(y) => ((y - low) / (high - low)).clamp(0.0, 1.0),
                None => f64::from(*x >= reach.end),
            };
            *out = scale.of_masses(below, 1.0 - below);
        }
        Ok(())
    }

    fn quantile(&self, c: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.inverse.quantile(|c, p, x| exact_quantiles(self, c, p, scale, x), c, p, scale, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.inverse.look_up(context, p, scale, out)
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        if self.noise == 0.0 {
            return of_quantiles_to_depth(self, context, &DEPTHS);
        }
        // A search would only follow the noise that the table has smoothed.
        let depth = depth_above(self.noise, MARGIN, DEPTHS[0]);
        let mut as_drawn = |levels: &[f64]| {
            let u: Vec<f64> =
                levels.iter().map(|&level| Scale::LOWER.of_level(Level(level))).collect();
            let mut x = vec![0.0; u.len()];
            self.invert(context, &u, &mut x).map(|()| x)
        };
        of_function(&mut as_drawn, depth, self.inverse.support.map(f64::is_finite))
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        self.inverse.sampler(self.clone(), purpose)
    }

    fn atoms(&self, _: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        Ok(self.atoms.as_ref().filter(|atoms| atoms.len() as f64 <= most).cloned())
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        refit(self, &self.recipe, context, bounds)
    }

    fn log_normaliser(&self) -> Option<f64> {
        Some((self.levels[1] - self.levels[0]).ln())
    }

    fn knots(&self, _: usize) -> Vec<f64> {
        self.recipe.breaks_inside(self.inverse.support)
    }

    fn kept_table(&self, _: &mut Context) -> Result<Option<&Table>> {
        Ok(Some(&self.inverse.table))
    }

    fn u_error(&self) -> f64 {
        self.inverse.table.u_error
    }
}
