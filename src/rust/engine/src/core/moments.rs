//! The mean and variance of a law that has no formula for them.

use super::{Law, Nature, Tails};
use crate::function::Context;
use crate::numeric::column::Draws;
use crate::numeric::float::Sum;
use crate::numeric::probability::Scale;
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
fn octaves_above([lower, upper]: [f64; 2]) -> usize {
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
    // Each tail is followed for so many halvings. Of several, the first that settles both counts.
    let depths: &[usize] = match (shape.tails, shape.foreign) {
        (Tails::Precise, _) => &[octaves_above(law.floors()).min(120)],
        (Tails::Rough, false) => &[20],
        (Tails::Rough, true) => &[30, 38],
    };
    let mut quantiles = |levels: &[f64]| {
        let mut x = vec![0.0; levels.len()];
        for scale in [Scale::LOWER, Scale::UPPER] {
            let rows: Vec<usize> =
                (0..x.len()).filter(|&i| (levels[i] > 0.0) == scale.lower_tail).collect();
            let found = context.on_rows(
                &rows,
                |i| levels[i].abs(),
                |c, p, x| law.quantile(c, p, scale, x),
            )?;
            rows.into_iter().zip(found).for_each(|(i, found)| x[i] = f(found));
        }
        Ok(x)
    };
    let mut found = Moments { mean: None, variance: None };
    for &octaves in depths {
        found = crate::numeric::moments::of_function(&mut quantiles, octaves, bounded)?;
        if found.mean.and(found.variance).is_some() {
            break;
        }
    }
    Ok(found)
}
