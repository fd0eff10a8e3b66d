//! A law on the whole numbers whose terms came from a function.
//!
//! It is the list or series of those terms, but for what was too faint to keep. The function still
//! gives those probabilities, and a few points stand for them in the moments.

use std::sync::Arc;

use super::recipe::values;
use super::{refit, Recipe, Role, Series};
use crate::core::moments::of_weights;
use crate::core::ROUGH_FLOOR;
use crate::core::{Law, Moments, Purpose, Sampler, Shape, Tails};
use crate::error::ensure;
use crate::fit::pmf::Parts;
use crate::function::{Asking, Context};
use crate::laws::Listed;
use crate::numeric::probability::{exp_unless, Scale};
use crate::Result;

/// A kept probability below this may have lost digits to underflow.
const FAINT: f64 = 1e-280;
/// No term this large was left out, so a formula that gives one there has failed.
const LARGEST_LEFT_OUT: f64 = 1e-15;

/// What the set-up of such a law finds.
pub struct Terms {
    /// Its bounds are whole.
    pub recipe: Recipe,
    pub contents: Contents,
    pub support: [f64; 2],
    /// The sum of the function is `mass * exp(shift)`.
    pub mass: f64,
    pub shift: f64,
    pub u_error: f64,
}

pub enum Contents {
    /// `left_out` holds points and weights that stand for the terms which are too faint to draw.
    Listed { points: Vec<f64>, weights: Vec<f64>, left_out: [Vec<f64>; 2] },
    /// `unsettled` says whether the mean, and the variance, depend on terms that could not be had.
    Series { parts: Parts, unsettled: [bool; 2] },
}

impl Terms {
    pub fn law(self) -> Result<Arc<dyn Law>> {
        let Self { recipe, contents, support, mass, shift, u_error } = self;
        let (kept, shape, left_out): (Arc<dyn Law>, _, _) = match contents {
            Contents::Listed { points, weights, left_out } => {
                let left_out = LeftOut::of(&left_out, &weights)?;
                let kept = Listed::new(points, weights, Some(support))?;
                let shape = Shape { tails: Tails::Rough, by_function: true, ..kept.shape() };
                (Arc::new(kept), shape, left_out)
            }
            Contents::Series { parts, unsettled } => {
                let kept = Series::new(&parts, support, unsettled)?;
                let shape = kept.shape();
                (Arc::new(kept), shape, None)
            }
        };
        let log_sum = mass.ln() + shift;
        Ok(Arc::new(FromTerms { recipe, kept, shape, left_out, log_sum, u_error }))
    }
}

/// The terms that a list leaves out.
#[derive(Clone, Copy)]
struct LeftOut {
    /// Their probability.
    share: f64,
    mean: f64,
    variance: f64,
}

impl LeftOut {
    fn of([points, weights]: &[Vec<f64>; 2], kept: &[f64]) -> Result<Option<Self>> {
        ensure(points.len() == weights.len(), "its values do not fit its weights")?;
        let mass: f64 = weights.iter().sum();
        Ok((mass > 0.0).then(|| {
            let [mean, variance] = of_weights(points, weights);
            Self { share: mass / (mass + kept.iter().sum::<f64>()), mean, variance }
        }))
    }

    /// The moments of all the terms, from those of the ones that were kept.
    fn pooled_with(self, [mean, variance]: [f64; 2]) -> [f64; 2] {
        let (share, gap) = (self.share, self.mean - mean);
        let within = (1.0 - share) * variance + share * self.variance;
        [mean + share * gap, within + share * (1.0 - share) * gap * gap]
    }
}

struct FromTerms {
    recipe: Recipe,
    kept: Arc<dyn Law>,
    shape: Shape,
    left_out: Option<LeftOut>,
    /// The logarithm of the function's sum.
    log_sum: f64,
    u_error: f64,
}

impl Law for FromTerms {
    fn shape(&self) -> Shape {
        self.shape
    }

    fn ends(&self, draw: usize) -> [f64; 2] {
        self.kept.ends(draw)
    }

    fn density(&self, context: &mut Context, x: &[f64], log: bool, out: &mut [f64]) -> Result<()> {
        self.kept.density(context, x, log, out)?;
        let Ok((role, pmf)) = self.recipe.first_of(&[Role::Pmf, Role::LogPmf]) else {
            return Ok(());
        };
        let ([lower, upper], faint) = (self.ends(0), if log { FAINT.ln() } else { FAINT });
        let is_term = |x: f64| x.fract() == 0.0 && lower <= x && x <= upper;
        let rows: Vec<usize> = (0..x.len()).filter(|&i| out[i] < faint && is_term(x[i])).collect();
        let points: Vec<f64> = rows.iter().map(|&i| x[i]).collect();
        for (i, y) in rows.into_iter().zip(values(pmf, context, Asking::Astray, &points)?) {
            let log_term = if role == Role::LogPmf { y } else { y.ln() } - self.log_sum;
            let is_sound = log_term <= LARGEST_LEFT_OUT.ln();
            out[i] = exp_unless(log, if is_sound { log_term } else { f64::NEG_INFINITY });
        }
        Ok(())
    }

    fn cdf(&self, context: &mut Context, x: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.kept.cdf(context, x, scale, out)
    }

    fn quantile(&self, c: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.kept.quantile(c, p, scale, out)
    }

    fn guess(&self, context: &mut Context, p: &[f64], scale: Scale, out: &mut [f64]) -> Result<()> {
        self.kept.quantile(context, p, scale, out)
    }

    fn moments(&self, context: &mut Context) -> Result<Moments> {
        let kept = self.kept.moments(context)?;
        Ok(match (self.left_out, kept.mean, kept.variance) {
            (Some(rest), Some(mean), Some(variance)) => rest.pooled_with([mean, variance]).into(),
            _ => kept,
        })
    }

    fn sampler(self: Arc<Self>, c: &mut Context, purpose: Purpose) -> Result<Box<dyn Sampler>> {
        self.kept.clone().sampler(c, purpose)
    }

    fn atoms(&self, context: &mut Context, most: f64) -> Result<Option<Vec<f64>>> {
        self.kept.atoms(context, most)
    }

    fn refitted(&self, context: &mut Context, bounds: [f64; 2]) -> Result<Option<Arc<dyn Law>>> {
        refit(self, &self.recipe, context, bounds)
    }

    fn log_normaliser(&self) -> Option<f64> {
        Some(self.log_sum)
    }

    /// Even a series ends, or goes on by a formula, where no generator reaches.
    fn floors(&self) -> [f64; 2] {
        [ROUGH_FLOOR; 2]
    }

    fn u_error(&self) -> f64 {
        self.u_error
    }
}
