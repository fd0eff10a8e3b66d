//! The mean and variance of a law that has no formula for them.

use super::quantile::quantiles_at;
use std::sync::OnceLock;

use super::{kept, Law, Nature, Tails};
use crate::function::Context;
use crate::numeric::column::Draws;
use crate::numeric::float::Sum;
use crate::numeric::moments::of_function;
use crate::Result;

/// Infinite if the integral is, NaN if it does not exist, and `None` if it could not be settled.
pub use crate::numeric::moments::Moments;

/// The moments of a law of several variables, with `None` and NaN as in [`Moments`].
pub struct JointMoments {
    pub means: Vec<Option<f64>>,
    /// A square matrix, or only its diagonal if the variables are too many for that.
    pub covariances: Vec<Option<f64>>,
}

/// Up to this many values are added up one by one.
const MOST_TERMS: f64 = (1 << 22) as f64;

impl From<[f64; 2]> for Moments {
    fn from([mean, variance]: [f64; 2]) -> Self {
        Self { mean: Some(mean), variance: Some(variance) }
    }
}

/// The moments of a part, which are worked out only once if it is the same for all draws.
#[derive(Clone, Default)]
pub(crate) struct KeptMoments(OnceLock<[Option<f64>; 2]>);

impl KeptMoments {
    pub fn of(&self, law: &dyn Law, context: &mut Context) -> Result<Moments> {
        if law.shape().period > 1 {
            return law.moments(context);
        }
        let find = || law.moments(context).map(|own| [own.mean, own.variance]);
        kept(&self.0, find).map(|&[mean, variance]| Moments { mean, variance })
    }
}

/// The mean and variance of `x` under `weights`, which need not add up to 1.
pub(crate) fn of_weights(x: &[f64], weights: &[f64]) -> [f64; 2] {
    let expectation = |f: &dyn Fn(f64) -> f64| {
        let (mut sum, mut total, mut unbounded) = (Sum::default(), Sum::default(), 0.0);
        for (&x, &weight) in x.iter().zip(weights).filter(|(_, &weight)| weight > 0.0) {
            match f(x) {
                value if value.is_finite() => sum.add(weight * value),
                value => unbounded += value,
            }
            total.add(weight);
        }
        sum.value() / total.value() + unbounded
    };
    let mean = expectation(&|x| x);
    [mean, if mean.is_finite() { expectation(&|x| (x - mean).powi(2)) } else { mean.abs() }]
}

pub fn moments_by_atoms_or_quantiles<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
) -> Result<Moments> {
    let (shape, draw) = (law.shape(), context.draw(0));
    let context = &mut context.with(Draws::Same(draw));
    let ends = law.ends(draw);
    if ends[0] == ends[1] {
        return Ok([ends[0], 0.0].into());
    }
    if shape.nature != Nature::Continuous && ends.iter().any(|end| end.is_infinite()) {
        let (infinities, mut masses) = ([f64::NEG_INFINITY, f64::INFINITY], [0.0; 2]);
        law.mass(context, &infinities, false, &mut masses)?;
        if masses != [0.0; 2] {
            return Ok(of_weights(&infinities, &masses).into());
        }
    }
    if shape.nature == Nature::Discrete {
        if let Some(x) = law.atoms(context, MOST_TERMS)? {
            let mut weights = vec![0.0; x.len()];
            law.mass(context, &x, false, &mut weights)?;
            return Ok(of_weights(&x, &weights).into());
        }
    }
    of_quantiles(law, context, ends.map(f64::is_finite), &|x| x)
}

/// The halvings for which tails with these floors have the five digits that a moment needs of them.
pub(crate) fn octaves_above([lower, upper]: [f64; 2]) -> usize {
    (-lower.max(upper).log2() - 16.0).max(20.0) as usize
}

/// The moments of `f(X)` by quadrature. `bounded` says in which tails it is known to stay finite.
pub(crate) fn of_quantiles<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    bounded: [bool; 2],
    f: &dyn Fn(f64) -> f64,
) -> Result<Moments> {
    let shape = law.shape();
    let depths: &[usize] = match (shape.tails, shape.by_function) {
        (Tails::Precise, _) => &[octaves_above(law.floors()).min(120)],
        (Tails::Rough, false) => &[20],
        (Tails::Rough, true) => &[30, 38],
    };
    to_depth(law, context, depths, bounded, f)
}

/// As [`moments_by_atoms_or_quantiles`] for a law that knows how deep its tails are good.
pub(crate) fn of_quantiles_to_depth(
    law: &dyn Law,
    context: &mut Context,
    depths: &[usize],
) -> Result<Moments> {
    let bounded = law.ends(context.draw(0)).map(f64::is_finite);
    to_depth(law, context, depths, bounded, &|x| x)
}

/// Each tail is followed for so many halvings. Of several `depths`, the first that settles both
/// moments counts.
fn to_depth<L: Law + ?Sized>(
    law: &L,
    context: &mut Context,
    depths: &[usize],
    bounded: [bool; 2],
    f: &dyn Fn(f64) -> f64,
) -> Result<Moments> {
    let mut values =
        |levels: &[f64]| Ok(quantiles_at(law, context, levels)?.into_iter().map(f).collect());
    let mut found = Moments { mean: None, variance: None };
    for &octaves in depths {
        found = of_function(&mut values, octaves, bounded)?;
        if found.mean.and(found.variance).is_some() {
            break;
        }
    }
    Ok(found)
}
