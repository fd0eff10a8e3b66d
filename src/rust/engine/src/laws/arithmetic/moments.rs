//! The mean and variance of a product of two laws, and of a function of one, for which they are a
//! sum or an integral over that law.

use std::sync::Arc;

use super::computation::compute;
use super::derived::{if_tabulated, Derived};
use super::part::{measure_of, Reach};
use crate::core::moments::octaves_above;
use crate::core::quantile::quantiles_at;
use crate::core::{self, downcast, resolve, Law, Moments, Nature};
use crate::fit::measure::transform::{undefined, NEGLIGIBLE};
use crate::fit::measure::Atoms;
use crate::function::{mapping, Asking, Context, Function};
use crate::laws::combined::{Compound, Mixture, Scaled};
use crate::numeric::float::sort_unique;
use crate::numeric::moments::{of_function, of_list, poles};
use crate::numeric::Mapping;
use crate::Result;

pub const UNKNOWN: Moments = Moments { mean: None, variance: None };
/// The halvings of a tail that has all its digits, to near the least double.
const ALL_OCTAVES: usize = 960;
/// The most for a tail that has a floor, which is then a table.
const ABOVE_A_FLOOR: usize = 100;
/// The quadrature sees a pole for itself if the tail there is within this many halvings.
const NEAR_OCTAVES: usize = 12;
/// A generator reaches into a tail for about this many halvings.
const DRAWN_OCTAVES: usize = 50;
/// The most atoms of a mixed law at which the function is looked at for an infinite value.
const MOST_ATOMS: f64 = 1e5;

/// What has no weight counts for nothing, even if it is infinite or not known.
pub fn product_or_zero(a: Option<f64>, b: Option<f64>) -> Option<f64> {
    match (a, b) {
        (Some(0.0), _) | (_, Some(0.0)) => Some(0.0),
        _ => Some(a? * b?),
    }
}

pub fn of_product(
    whole: &Derived,
    factors: &[Arc<dyn Law>; 2],
    context: &mut Context,
) -> Result<Moments> {
    let x = whole.moments_of(&*factors[0], context)?;
    let y = whole.moments_of(&*factors[1], context)?;
    let mut mean = x.mean.zip(y.mean).map(|(x, y)| x * y);
    // An infinite mean times values of both signs has none.
    for (own, other) in [(x.mean, &factors[1]), (y.mean, &factors[0])] {
        if own.is_some_and(f64::is_infinite) {
            let other = if_tabulated(resolve(other, context))?.unwrap_or_else(|| other.clone());
            let [lower, upper] = other.ends(context.draw(0));
            mean = if lower < 0.0 && upper > 0.0 { Some(f64::NAN) } else { mean };
        }
    }
    let square_of_y = y.variance.zip(y.mean).map(|(variance, mean)| variance + mean * mean);
    let terms = product_or_zero(x.variance, square_of_y)
        .zip(product_or_zero(x.mean.map(|mean| mean * mean), y.variance));
    Ok(Moments { mean, variance: terms.map(|(first, second)| first + second) })
}

/// Whether each value of a draw's cdf takes a quadrature, or the functions of several components.
fn has_slow_cdf(law: &dyn Law, draw: usize) -> bool {
    if let Some(mixture) = downcast::<Mixture>(law) {
        let is_slow = |(_, part): &(f64, Arc<dyn Law>)| has_slow_cdf(&**part, draw);
        return law.floors() != [0.0; 2] || mixture.parts(draw).iter().any(is_slow);
    }
    if let Some(scaled) = downcast::<Scaled>(law) {
        return has_slow_cdf(&*scaled.form(draw).0, draw);
    }
    downcast::<Compound>(law).is_some()
}

/// The law to integrate over: this one, or a table of it if its own quantiles would take seconds.
pub fn integrand(law: &Arc<dyn Law>, context: &mut Context) -> Result<Arc<dyn Law>> {
    let law = resolve(law, context)?;
    if law.shape().nature == Nature::Discrete || !has_slow_cdf(&*law, context.draw(0)) {
        return Ok(law);
    }
    let table = compute(&law, context).and_then(|computation| computation.law(context));
    Ok(if_tabulated(table)?.unwrap_or(law))
}

/// The moments of `f(X)` for the context's one draw. The law's cdf must be known.
pub fn of_image(law: &dyn Law, f: &dyn Function, context: &mut Context) -> Result<Moments> {
    let shape = law.shape();
    if shape.nature == Nature::Discrete {
        if let Some(measure) = if_tabulated(measure_of(law, context, Reach::Deep))? {
            let (atoms, support) = (&measure.atoms, law.ends(context.draw(0)));
            let values = values_at_atoms(f, context, &atoms.points, &atoms.masses)?;
            let drawn = values.iter().zip(&atoms.masses).filter(|(_, &mass)| mass > NEGLIGIBLE);
            let infinite: f64 = drawn.map(|(y, _)| y).filter(|y| y.is_infinite()).sum();
            if infinite != 0.0 {
                return Ok([infinite, infinite.abs()].into());
            }
            let is_cut_short = |side: usize| {
                measure.ends()[side] != support[side]
                    && (atoms.lost > 0.0 || support[side].is_infinite())
            };
            let endless = [0, 1].map(|side| is_cut_short(side) && !plunges(&values, atoms, side));
            return Ok(of_list(&values, &atoms.masses, endless));
        }
    }
    let floors = law.floors();
    let octaves =
        if floors == [0.0; 2] { ALL_OCTAVES } else { octaves_above(floors).min(ABOVE_A_FLOOR) };
    let mut at_levels = |levels: &[f64]| {
        let x = quantiles_at(law, context, levels)?;
        values(f, context, &x)
    };
    let mut found = of_function(&mut at_levels, octaves, [false; 2])?;
    let mut spoilers = infinite_values(law, f, context, octaves)?;
    if shape.nature == Nature::Continuous && shape.exact_density {
        spoilers.extend(far_poles(law, f, context, octaves)?);
    }
    let [to_mean, to_variance] = [0, 1].map(|k| spoilers.iter().map(|adds| adds[k]).sum::<f64>());
    if to_mean != 0.0 {
        found.mean = Some(found.mean.unwrap_or(0.0) + to_mean);
    }
    if to_variance > 0.0 {
        found.variance = Some(found.mean.filter(|mean| mean.is_nan()).unwrap_or(f64::INFINITY));
    }
    Ok(found)
}

/// Whether a list is too short to extrapolate, but ends on terms that fall too steeply to need it.
fn plunges(values: &[f64], atoms: &Atoms, side: usize) -> bool {
    const SHORT: usize = 32;
    // The most that the last term may be of the one before it, and of all.
    const SHARES: [f64; 2] = [1e-2, 1e-8];
    let mut terms: Vec<f64> = values.iter().zip(&atoms.masses).map(|(y, p)| y * y * p).collect();
    if side == 0 {
        terms.reverse();
    }
    let (true, [.., before, last]) = (terms.len() < SHORT, &terms[..]) else { return false };
    *last < SHARES[0] * before && *last < SHARES[1] * terms.iter().sum::<f64>()
}

fn values(f: &dyn Function, context: &mut Context, x: &[f64]) -> Result<Vec<f64>> {
    mapping(f, context, Asking::ForSetUp).evaluate(x)
}

fn values_at_atoms(
    f: &dyn Function,
    context: &mut Context,
    points: &[f64],
    masses: &[f64],
) -> Result<Vec<f64>> {
    let y = values(f, context, points)?;
    match (0..y.len()).find(|&i| y[i].is_nan() && masses[i] > NEGLIGIBLE) {
        Some(i) => Err(undefined(f, &points[i..=i], 0)),
        None => Ok(y),
    }
}

/// Ascending points inside the support: four for each of these halvings of each tail, and `more`.
fn grid(
    law: &dyn Law,
    context: &mut Context,
    [from, to]: [usize; 2],
    more: &[f64],
) -> Result<Vec<f64>> {
    let tails = (4 * from..=4 * to).map(|k| (k as f64 / -4.0).exp2());
    let mut x = quantiles_at(law, context, &tails.flat_map(|p| [p, -p]).collect::<Vec<_>>())?;
    let [lower, upper] = law.ends(context.draw(0));
    x.extend(more);
    x.retain(|&x| lower < x && x < upper);
    sort_unique(&mut x);
    Ok(x)
}

/// What is added to the mean and to the variance by each infinite value that a draw can have: at an
/// atom, or on a stretch of a tail, which the quadrature would take for an overflow.
fn infinite_values(
    law: &dyn Law,
    f: &dyn Function,
    context: &mut Context,
    octaves: usize,
) -> Result<Vec<[f64; 2]>> {
    let x = grid(law, context, [1, octaves.min(DRAWN_OCTAVES)], &[])?;
    let y = values(f, context, &x)?;
    let mut found: Vec<f64> = y.windows(2).filter(|y| y[0] == y[1]).map(|y| y[0]).collect();
    if law.shape().nature != Nature::Continuous {
        let mut points = law.atoms(context, MOST_ATOMS)?.unwrap_or_default();
        points.extend(law.ends(context.draw(0)));
        let mut masses = vec![0.0; points.len()];
        law.mass(context, &points, false, &mut masses)?;
        let drawn = points.into_iter().zip(masses).filter(|atom| atom.1 > NEGLIGIBLE);
        let (points, masses): (Vec<f64>, Vec<f64>) = drawn.unzip();
        found.extend(values_at_atoms(f, context, &points, &masses)?);
    }
    Ok(found.into_iter().filter(|y| y.is_infinite()).map(|y| [y, f64::INFINITY]).collect())
}

/// What is added by each pole in a far tail. It spoils a moment however little mass is near it, as in
/// `1 / x` of a normal far from 0.
fn far_poles(
    law: &dyn Law,
    f: &dyn Function,
    context: &mut Context,
    octaves: usize,
) -> Result<Vec<[f64; 2]>> {
    // Zero is where poles mostly are, so it is looked at even if the tails do not reach it.
    let x = grid(law, context, [NEAR_OCTAVES, octaves], &[-1e-3, 0.0, 1e-3])?;
    let found = poles(&mut mapping(f, context, Asking::ForSetUp), &x)?;
    let places: Vec<f64> = found.iter().map(|pole| pole[0]).collect();
    let (levels, mut logs) = (core::levels(law, context, &places, f64::NAN)?, places.clone());
    if !places.is_empty() {
        law.density(context, &places, true, &mut logs)?;
    }
    let counts = |&i: &usize| -levels[i].abs().log2() > NEAR_OCTAVES as f64 && logs[i].is_finite();
    Ok((0..found.len()).filter(counts).map(|i| [found[i][1], found[i][2]]).collect())
}
