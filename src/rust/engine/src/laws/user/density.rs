//! A law from a density. Its cdf and quantiles come from tables, so only its density needs the
//! function.

use std::cell::RefCell;
use std::sync::{Arc, OnceLock};

use super::depth_above;
use super::recipe::values;
use super::{refit, Recipe, Role};
use crate::core::moments::of_quantiles_to_depth;
use crate::core::{exact_quantiles, InverseTable};
use crate::core::{kept, widest, Law, Moments, Nature, Purpose, Sampler, Shape, Tails};
use crate::error::{Class, Short};
use crate::fit::density::{self, Piecewise};
use crate::fit::table::Table;
use crate::function::{blame, mapping, Asking, Context, Function};
use crate::numeric::level::Level;
use crate::numeric::probability::{exp_unless, Scale};
use crate::numeric::Mapping;
use crate::{Error, Result};

/// Logarithms come first, since they reach further into the tails.
pub(super) const DENSITY_ROLES: [Role; 2] = [Role::LogPdf, Role::Pdf];
/// A hundred times the mass that the panels may leave out.
const FLOOR: f64 = 1e-21;
/// The halvings that lead to a tail of [`FLOOR`].
const DEEPEST: usize = 70;
/// Moments stay so many halvings clear of a tail in which the function has no digits.
const MARGIN: usize = 4;

/// The cdf as it is saved. It is unpacked when first asked, which draws never do.
pub struct Panels {
    pub stored: Vec<f64>,
    /// The cdf, and the ends of its panels.
    unpacked: OnceLock<(Piecewise, [f64; 2])>,
}

impl Panels {
    pub fn new(stored: Vec<f64>) -> Self {
        Self { stored, unpacked: OnceLock::new() }
    }

    fn unpacked(&self) -> Result<&(Piecewise, [f64; 2])> {
        kept(&self.unpacked, || {
            let cdf = Piecewise::new(&self.stored)?;
            let reach = widest(cdf.knots().into_iter().map(|x| [x, x]));
            Ok((cdf, reach))
        })
    }
}

pub struct FromDensity {
    pub recipe: Recipe,
    pub inverse: InverseTable,
    pub panels: Panels,
    /// The logarithm of the function's integral.
    pub log_mass: f64,
    /// The mass of the largest tail in which the function has no digits left, or zero.
    pub least_tail: f64,
    pub evaluations: usize,
}

impl FromDensity {
    /// The law and the cause of its u-error. The set-up looks at the `hints` as it does at breaks.
    pub(super) fn fit(
        recipe: &Recipe,
        hints: &[f64],
        context: &mut Context,
    ) -> Result<(Self, String)> {
        let (role, function) = recipe.first_of(&DENSITY_ROLES)?;
        let hints = hints.iter().filter(|x| x.is_finite());
        let request = density::Request {
            bounds: recipe.bounds,
            breaks: &recipe.breaks.iter().chain(hints).copied().collect::<Vec<_>>(),
            log: role == Role::LogPdf,
            tolerance: recipe.aim(),
        };
        let shared = RefCell::new(&mut *context);
        let found = density::attempt(
            &mut |x: &[f64]| {
                mapping(function, &mut shared.borrow_mut(), Asking::ForSetUp).evaluate(x)
            },
            &request,
            function.traits()?,
            &mut || shared.borrow_mut().host.poll(),
        );
        let found = found.map_err(|error| blame(function, error))?;
        if found.on_whole_numbers() {
            return Err(refuse_pmf(function));
        }
        check_drops(function, request.log, found.drops, context)?;
        let law = Self {
            recipe: recipe.clone(),
            inverse: InverseTable::new(found.table, found.support),
            panels: Panels::new(found.panels),
            log_mass: found.log_mass,
            least_tail: found.least_tail,
            evaluations: found.evaluations,
        };
        Ok((law, format!("`{}` {}", function.name(), found.limit.cause)))
    }
}

fn refuse_pmf(function: &dyn Function) -> Error {
    let message = format!(
        "`{}` has mass only at whole numbers, but is asked about x between them. For a pmf, use \
         law_discrete() or rdiscrete_inv(), or in rar() a discrete proposal.",
        function.name()
    );
    Error::Refusal(Class::Pmf, message)
}

/// Refuses a function that drops between two neighbouring doubles only because it overflows there.
fn check_drops(
    function: &dyn Function,
    log: bool,
    mut drops: Vec<[f64; 2]>,
    context: &mut Context,
) -> Result<()> {
    /// A formula overflows first at the outermost drops, so only this many a side are tried.
    const OUTERMOST: usize = 4;
    // Nothing overflows at a number such as 1 or 2.5.
    let is_plain = |&x: &f64| x.abs() < 100.0 && x == (100.0 * x).round() / 100.0;
    drops.retain(|pair| !pair.iter().any(is_plain));
    drops.sort_by(|a, b| a[0].total_cmp(&b[0]));
    if drops.len() > 2 * OUTERMOST {
        drops.drain(OUTERMOST..drops.len() - OUTERMOST);
    }
    for [inside, outside] in drops {
        if function.overflows_between(context, inside, outside)? {
            let cure = match function.name() {
                _ if log => "every step in logarithms",
                "target" => "it in logarithms and give `log = TRUE`",
                _ => "it in logarithms and give it as `log_pdf`",
            };
            return Err(Error::Input(format!(
                "`{}` drops at x = {} only because a step of its formula overflows or underflows \
                 there, which would cut the law short. Write {cure}.",
                function.name(),
                Short(inside)
            )));
        }
    }
    Ok(())
}

impl Law for FromDensity {
    fn shape(&self) -> Shape {
        Shape { tails: Tails::Rough, by_function: true, cost: 0.0, ..Shape::of(Nature::Continuous) }
    }

    fn ends(&self, _: usize) -> [f64; 2] {
        self.inverse.support
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        let (role, function) = self.recipe.first_of(&DENSITY_ROLES)?;
        let ([lower, upper], [from, to]) = (self.inverse.support, self.panels.unpacked()?.1);
        let is_inside = |x: f64| lower <= x && x <= upper && x.is_finite();
        let inside: Vec<f64> = x.iter().copied().filter(|&x| is_inside(x)).collect();
        // The set-up has shown that the function fails only where there is no mass.
        let is_far = |x: f64| x < from || x > to;
        let asking =
            if inside.iter().any(|&x| is_far(x)) { Asking::Astray } else { Asking::WithinMass };
        let mut found = values(function, context, asking, &inside)?.into_iter();
        for (out, &x) in out.iter_mut().zip(x) {
            let y = is_inside(x).then(|| found.next()).flatten().unwrap_or(f64::NAN);
            let y = if role == Role::LogPdf { y } else { y.ln() };
            let failed = y.is_nan() || (y == f64::INFINITY && is_far(x));
            *out = exp_unless(log, if failed { f64::NEG_INFINITY } else { y - self.log_mass });
        }
        Ok(())
    }

    fn cdf(&self, _: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        // The caller's blocks are short enough for it to do the polling.
        let levels = self.panels.unpacked()?.0.levels(x, &mut || Ok(()))?;
        out.iter_mut().zip(levels).for_each(|(out, level)| *out = scale.of_level(Level(level)));
        Ok(())
    }

    fn quantile(&self, c: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.inverse.quantile(|c, p, x| exact_quantiles(self, c, p, scale, x), c, p, scale, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.inverse.look_up(context, p, scale, out)
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let depth = depth_above(self.least_tail, MARGIN, DEEPEST);
        of_quantiles_to_depth(self, context, &[depth])
    }

    fn sampler(self: Arc<Self>, _: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        self.inverse.sampler(self.clone(), purpose)
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        refit(self, &self.recipe, context, bounds)
    }

    fn log_normaliser(&self) -> Option<f64> {
        Some(self.log_mass)
    }

    fn knots(&self, _: usize) -> Vec<f64> {
        self.recipe.breaks_inside(self.inverse.support)
    }

    fn floors(&self) -> [f64; 2] {
        [FLOOR; 2]
    }

    fn kept_table(&self, _: &mut Context) -> Result<Option<&Table>> {
        Ok(Some(&self.inverse.table))
    }

    fn u_error(&self) -> f64 {
        self.inverse.table.u_error
    }
}
