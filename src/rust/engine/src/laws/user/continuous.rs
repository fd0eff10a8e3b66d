//! Sets up a law from any of a density, a cdf and a quantile function.
//!
//! A quantile function gives the draws if there is one; else a density does, since it keeps the
//! tails accurate; else the cdf. The others are checked against it.

use std::sync::Arc;

use super::accuracy::settle_by_trial;
use super::density::DENSITY_ROLES;
use super::recipe::values;
use super::{narrower, FromCdf, FromDensity, FromQuantile, Recipe, Role};
use crate::core::Law;
use crate::error::{Class, Short};
use crate::function::{restarting, Asking, Context};
use crate::numeric::probability::Scale;
use crate::{Error, Result};

/// The quantiles at which two functions are compared.
const COMPARED: u32 = 200;
/// Two laws may differ by so many tolerances, beside their own errors.
const TOLERANCES: f64 = 4.0;
/// A cdf may differ by its rounding as well.
const CDF_SLACK: f64 = 1e-12;
/// A quantile function may differ by what a solver or a published approximation is off by.
const QUANTILE_SLACK: f64 = 1e-6;
/// How far a density's logarithm may be from the one given, beside a constant.
const LOG_SLACK: f64 = 1e-6;
/// A smaller density may have lost digits to underflow.
const FAINTEST: f64 = 1e-300;
/// A density's set-up is shown the quantiles that cut its law into so many equal parts.
const HINTED_PARTS: u32 = 32;

/// A law from such functions, by the one that it is drawn from. It may have atoms.
#[derive(Clone)]
pub enum Continuous {
    Density(Arc<FromDensity>),
    Cdf(Arc<FromCdf>),
    Quantile(Arc<FromQuantile>),
}

impl Continuous {
    pub fn law(&self) -> Arc<dyn Law> {
        match self {
            Self::Density(law) => law.clone(),
            Self::Cdf(law) => law.clone(),
            Self::Quantile(law) => law.clone(),
        }
    }

    pub fn recipe(&self) -> &Recipe {
        match self {
            Self::Density(law) => &law.recipe,
            Self::Cdf(law) => &law.recipe,
            Self::Quantile(law) => &law.recipe,
        }
    }
}

pub(super) fn set_up(recipe: &Recipe, context: &mut Context) -> Result<Continuous> {
    let (made, cause) = restarting(|| fit(recipe, context))?;
    let works = |context: &mut Context, tolerance: f64| {
        let looser = Recipe { tolerance: Some(tolerance), ..recipe.clone() };
        match restarting(|| fit(&looser, context)) {
            Ok((made, _)) => Ok(made.law().u_error() <= tolerance),
            Err(error @ (Error::Host | Error::NeedsHost)) => Err(error),
            Err(_) => Ok(false),
        }
    };
    settle_by_trial(context, made.law().u_error(), recipe.tolerance, &cause, works)?;
    Ok(made)
}

pub(super) fn set_up_within(
    recipe: &Recipe,
    support: [f64; 2],
    bounds: [f64; 2],
    context: &mut Context,
) -> Result<Continuous> {
    let [from, to] = narrower(support, bounds);
    if from >= to {
        return Err(Error::NoMass(bounds));
    }
    let raised = recipe.raised || bounds[0] > recipe.bounds[0];
    set_up(&Recipe { bounds: narrower(recipe.bounds, bounds), raised, ..recipe.clone() }, context)
}

/// The law, as accurate as the functions allow, and the cause of its u-error.
fn fit(recipe: &Recipe, context: &mut Context) -> Result<(Continuous, String)> {
    let by_quantile = fit_if_given(recipe, Role::Quantile, context, FromQuantile::fit)?;
    let by_cdf = fit_if_given(recipe, Role::Cdf, context, FromCdf::fit)?;
    let mut other = by_cdf.map(|(law, cause)| (Continuous::Cdf(Arc::new(law)), cause));
    if has_density(recipe) {
        let by_cdf = other.map(|(made, _)| made.law());
        let guide = by_quantile.as_ref().map(|(law, _)| law as &dyn Law).or(by_cdf.as_deref());
        let cuts = (1..HINTED_PARTS).map(|i| f64::from(i) / f64::from(HINTED_PARTS));
        let hints = guide.map(|guide| quantiles(guide, context, cuts)).transpose()?;
        let (law, cause) = FromDensity::fit(recipe, &hints.unwrap_or_default(), context)?;
        check_logarithm(&law, context)?;
        if let Some(by_cdf) = by_cdf {
            check_agreement(recipe, [&*by_cdf, &law], CDF_SLACK, context)?;
        }
        other = Some((Continuous::Density(Arc::new(law)), cause));
    }
    let Some((mut law, cause)) = by_quantile else {
        return other.ok_or_else(|| Error::Input("The law has no function.".into()));
    };
    if let Some((partner, partners_cause)) = other {
        check_agreement(recipe, [&law, &*partner.law()], QUANTILE_SLACK, context)?;
        if law.u_error > recipe.aim().max(partner.law().u_error()) {
            return Ok((partner, partners_cause));
        }
        law.partner = Some(partner);
    }
    Ok((Continuous::Quantile(Arc::new(law)), cause))
}

fn has_density(recipe: &Recipe) -> bool {
    DENSITY_ROLES.into_iter().any(|role| recipe.has(role))
}

/// `None` too if the bounds are so far in a tail that only a density has digits left.
fn fit_if_given<T>(
    recipe: &Recipe,
    role: Role,
    context: &mut Context,
    fit: fn(&Recipe, &mut Context) -> Result<T>,
) -> Result<Option<T>> {
    match recipe.has(role).then(|| fit(recipe, context)).transpose() {
        Err(Error::NoMass(_) | Error::Refusal(Class::NoMass, _)) if has_density(recipe) => Ok(None),
        outcome => outcome,
    }
}

fn quantiles(
    law: &dyn Law,
    context: &mut Context,
    u: impl Iterator<Item = f64>,
) -> Result<Vec<f64>> {
    let u: Vec<f64> = u.collect();
    let mut x = vec![0.0; u.len()];
    law.invert(context, &u, &mut x).map(|()| x)
}

fn compared_levels() -> impl Iterator<Item = f64> {
    (0..COMPARED).map(|i| (f64::from(i) + 0.5) / f64::from(COMPARED))
}

/// Of some places and how far two functions are apart there, the worst if it is past `allowed`.
fn worst(gaps: impl Iterator<Item = (f64, f64)>, allowed: f64) -> Option<(f64, f64)> {
    gaps.filter(|gap| gap.1 > allowed)
        .reduce(|worst, gap| if gap.1 > worst.1 { gap } else { worst })
}

/// Holds the quantiles of one law to the cdf of the other.
fn check_agreement(
    recipe: &Recipe,
    [law, other]: [&dyn Law; 2],
    slack: f64,
    context: &mut Context,
) -> Result<()> {
    let x = quantiles(law, context, compared_levels())?;
    // A quantile may be off by a double, and an atom's own mass lies between the two sides.
    let mut cdf_beside = |step: fn(f64) -> f64| {
        let (beside, mut levels) = (x.iter().map(|&x| step(x)).collect::<Vec<_>>(), x.clone());
        other.cdf(context, &beside, Scale::LOWER, &mut levels).map(|()| levels)
    };
    let (after, before) = (cdf_beside(f64::next_up)?, cdf_beside(|x| x.next_down().next_down())?);
    let gaps =
        compared_levels().enumerate().map(|(i, u)| (x[i], (u - after[i]).max(before[i] - u)));
    match worst(gaps, TOLERANCES * recipe.aim() + slack + law.u_error() + other.u_error()) {
        Some((x, gap)) => {
            let gap = Short(format!("{gap:.1e}").parse().unwrap_or(gap));
            Err(refuse_disagreement(recipe, x, &format!("probabilities differ by {gap}")))
        }
        None => Ok(()),
    }
}

/// Holds a density to its logarithm, if both are given. They may differ by a constant factor.
fn check_logarithm(law: &FromDensity, context: &mut Context) -> Result<()> {
    let (Some(pdf), Some(log_pdf)) = (law.recipe.find(Role::Pdf), law.recipe.find(Role::LogPdf))
    else {
        return Ok(());
    };
    let x = quantiles(law, context, compared_levels())?;
    let densities = values(pdf, context, Asking::WithinMass, &x)?;
    let logs = values(log_pdf, context, Asking::WithinMass, &x)?;
    let usable = (0..x.len()).filter(|&i| densities[i] > FAINTEST);
    let mut gaps: Vec<(f64, f64)> = usable.map(|i| (x[i], densities[i].ln() - logs[i])).collect();
    gaps.retain(|gap| gap.1.is_finite());
    gaps.sort_by(|a, b| a.1.total_cmp(&b.1));
    let constant = gaps.get(gaps.len() / 2).map_or(0.0, |median| median.1);
    match worst(gaps.iter().map(|&(x, gap)| (x, (gap - constant).abs())), LOG_SLACK) {
        Some((x, _)) => Err(refuse_disagreement(&law.recipe, x, "densities differ")),
        None => Ok(()),
    }
}

fn refuse_disagreement(recipe: &Recipe, x: f64, how: &str) -> Error {
    let names: Vec<_> = recipe.functions.iter().map(|(_, f)| format!("`{}`", f.name())).collect();
    Error::Input(format!(
        "The functions given ({}) describe different laws: at x = {} their {how}. Correct them, or \
         give only one.",
        names.join(", "),
        Short(x)
    ))
}
