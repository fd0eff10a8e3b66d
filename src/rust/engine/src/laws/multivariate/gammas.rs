//! Gamma values for the laws that divide by them. A ratio can be ordinary where its terms underflow,
//! so the faint ones are also known by their logarithms.

use statrs::function::gamma::ln_gamma;

use crate::core::{complete, Law};
use crate::error::ensure;
use crate::function::Context;
use crate::laws::family;
use crate::laws::family::kernels::continuous::gamma;
use crate::laws::family::Member;
use crate::numeric::column::{Draws, Values};
use crate::numeric::math::select;
use crate::numeric::simd::Path;
use crate::Result;

/// Below this a value is taken from its uniform. A normal's square over it is still finite.
pub const FAINT: f64 = 1e-200;
/// Below this shape, [`gamma`] solves for each value, though nine in ten are just powers.
const TINY: f64 = 0.0045;

/// Gamma laws of scale 1, whose shapes take turns.
pub struct Gammas {
    shapes: Values,
    /// `ln(shape!)` for each.
    ln_factorials: Vec<f64>,
    /// The uniforms below which each cdf is a power, if some shape is tiny.
    powers_below: Option<Vec<f64>>,
    exact: Member,
}

impl Gammas {
    pub fn new(shapes: Vec<f64>) -> Result<Self> {
        ensure(shapes.iter().any(|&shape| shape > 0.0), "it has no positive shape")?;
        let ln_factorials: Vec<f64> = shapes.iter().map(|shape| ln_gamma(1.0 + shape)).collect();
        let limit = |(shape, ln_factorial)| f64::exp(shape * f64::EPSILON.ln() - ln_factorial);
        let powers_below = (shapes.iter().any(|&shape| shape < TINY))
            .then(|| shapes.iter().zip(&ln_factorials).map(limit).collect());
        let shapes = Values::from(shapes);
        let family = family::named("gamma").expect("the gamma is built in");
        let exact = Member::new(Path::Portable, family, [Some(shapes.clone()), None, None])?;
        Ok(Self { shapes, ln_factorials, powers_below, exact })
    }

    /// The logarithm of a value for shape `i`, if it is so small that the cdf there is a power.
    pub fn ln_faint(&self, i: usize, u: f64) -> f64 {
        match self.shapes.at(i) {
            0.0 => f64::NEG_INFINITY,
            shape => (u.ln() + self.ln_factorials[i]) / shape,
        }
    }

    pub fn invert(&self, context: &mut Context, u: &[f64], out: &mut [f64]) -> Result<()> {
        let context = &mut context.with(Draws::From(0));
        let shapes = self.shapes.lanes(context.draws, u.len());
        if let Some(limits) = &self.powers_below {
            // The vector inverse passes over a uniform of 0.
            let rest =
                u.iter().zip(limits.iter().cycle()).map(|(&u, &limit)| select(u < limit, 0.0, u));
            let rest: Vec<f64> = rest.collect();
            gamma(context.path, &rest, shapes.column(), out);
            for (row, i) in (0..u.len()).zip((0..limits.len()).cycle()) {
                if rest[row] == 0.0 && u[row] < 1.0 {
                    out[row] = self.ln_faint(i, u[row]).exp();
                }
            }
        } else {
            gamma(context.path, u, shapes.column(), out);
        }
        complete(context, u, out, |context, u, out| self.exact.invert(context, u, out))
    }
}
