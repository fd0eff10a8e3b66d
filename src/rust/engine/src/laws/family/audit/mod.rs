//! How far the p function of another package's family can be trusted. Its two tails are set against
//! each other and against the density, over [`steps`] that crowd toward both ends of the law.

mod jumps;
mod quantile;
mod steps;
#[cfg(test)]
mod tests;

use crate::laws::user::{DEFAULT_TOLERANCE, LOOSEST_DEFAULT_TOLERANCE};
use crate::numeric::float::sort_unique;
use crate::numeric::probability::Scale;
use crate::Result;
pub use quantile::searched_quantiles;
use steps::Step;

/// A difference that rounding explains, in any probability.
const AGREED_WITHIN: f64 = 1e-11;
/// The same relative to a tail, which is a probability below [`TAIL`].
const SOUND_WITHIN: f64 = 1e-7;
const TAIL: f64 = 0.01;
/// A tail that is right this far out was not worked out as `1 - p`.
const SOUND_BEYOND: f64 = 1e-13;
/// How near 1 the mass of a density is that leaves none to atoms, given the integral's own error.
const MASS_WITHIN: f64 = 10.0 * DEFAULT_TOLERANCE;
/// A smaller difference is among terms that underflow.
const UNDERFLOW: f64 = 1e-290;
/// A discrete p function may take as long as its argument is large, so it is asked no further out.
const LONGEST_STRIDE: f64 = 16_384.0;
/// Quantiles are tried out to tails of 4 to the minus these: 1e-15, or else 6e-5.
const FAR: i32 = 25;
const NEAR: i32 = 7;

/// The family's own functions, at one set of parameters. A method that starts with `try` gives
/// `None` where the other would fail.
pub trait Functions {
    fn density(&self, x: &[f64]) -> Result<Vec<f64>>;
    fn try_density(&self, x: &[f64]) -> Result<Option<Vec<f64>>>;
    fn quantile(&self, u: &[f64]) -> Result<Vec<f64>>;
    fn try_quantile(&self, u: &[f64]) -> Result<Option<Vec<f64>>>;
    /// The p function with no options.
    fn cdf(&self, x: &[f64]) -> Result<Vec<f64>>;
    fn try_tail(&self, x: &[f64], scale: Scale) -> Result<Option<Vec<f64>>>;
    /// The cdf of a law made from the density alone, which is slow to set up.
    fn try_integral(&self, x: &[f64]) -> Result<Option<Integral>>;
}

pub struct Integral {
    /// These end at 1, whatever the density's mass.
    pub levels: Vec<f64>,
    pub log_mass: f64,
    pub u_error: f64,
}

pub struct Audit<'a> {
    pub functions: &'a dyn Functions,
    pub ends: [f64; 2],
    /// Whether the law is on the whole numbers.
    pub whole: bool,
    /// Whether the p function offers either tail, and logarithms.
    pub has_tails: bool,
    /// If not, the verdict serves only for one call's draws with no bounds, and takes few points.
    pub thorough: bool,
}

#[derive(Debug, PartialEq)]
pub struct Verdict {
    /// For the lower and the upper tail, whether p keeps its digits there.
    pub sound: [bool; 2],
    /// How far the plain cdf is from the density's integral.
    pub error: f64,
    /// Whether a law that is not on the whole numbers has jumps, of which d says nothing.
    pub atoms: bool,
    /// Whether a law on the whole numbers has a long tail, in which p and q may be slow.
    pub long: bool,
}

/// The place and value of the first greatest, passing over NaN.
fn greatest(values: impl Iterator<Item = f64>) -> Option<(usize, f64)> {
    let known = values.enumerate().filter(|(_, value)| !value.is_nan());
    known.reduce(|best, next| if next.1 > best.1 { next } else { best })
}

/// The eighths, and the powers of 1/4 down to `depth` in both tails.
fn levels(depth: i32) -> Vec<f64> {
    let tails = (2..=depth).map(|k| 0.25f64.powi(k));
    let eighths = (1..8).map(|k| f64::from(k) / 8.0);
    tails.clone().chain(eighths).chain(tails.map(|tail| 1.0 - tail)).collect()
}

impl Audit<'_> {
    pub fn verdict(&self) -> Result<Verdict> {
        let (functions, x) = (self.functions, self.check_points()?);
        let steps = match self.whole {
            true => steps::single(functions, &x)?,
            false => steps::integrated(functions, &x, self.ends)?,
        };
        let bounds = steps::bounds(&steps);
        let cdf = steps::across(&steps, &bounds, &functions.cdf(&bounds)?);
        let excess = steps.iter().zip(&cdf).map(|(step, [from, to])| step.excess(to - from));
        let suspect = greatest(excess).filter(|&(_, excess)| excess > AGREED_WITHIN);
        let error = if self.jumps(&x, suspect.map(|(i, _)| &steps[i]))? {
            self.error_despite_jumps(&x)?
        } else {
            Some(suspect.map_or(Ok(0.0), |(_, excess)| self.confirmed_error(&x, excess))?)
        };
        let is_sound = |lower_tail| self.is_sound(lower_tail, &steps, &bounds, &cdf);
        Ok(Verdict {
            sound: [self.thorough && is_sound(true)?, is_sound(false)?],
            error: error.unwrap_or(0.0),
            atoms: error.is_none(),
            long: self.whole && x.last().is_some_and(|last| last - x[0] > LONGEST_STRIDE),
        })
    }

    /// Quantiles as far out as the q function goes, in order. Discrete q functions may count their
    /// way out, so there the points stride on from a nearer quantile.
    fn check_points(&self) -> Result<Vec<f64>> {
        let top = |depth| 1.0 - 0.25f64.powi(depth);
        let few = vec![0.01, 0.3, 0.9, 0.99, top(FAR - 2), top(FAR - 1), top(FAR)];
        let far = (!self.whole).then(|| if self.thorough { levels(FAR) } else { few });
        let mut tries = far.into_iter().chain([levels(NEAR)]);
        let found = tries.find_map(|u| self.functions.try_quantile(&u).transpose());
        let mut x = found.unwrap_or_else(|| self.functions.quantile(&levels(0)))?;
        x.retain(|x| x.is_finite());
        sort_unique(&mut x);
        if let (true, Some(&first), Some(&last)) = (self.whole, x.first(), x.last()) {
            for octave in -3..=4 {
                let stride = ((last - first + 1.0) * 2f64.powi(octave)).min(LONGEST_STRIDE).ceil();
                x.extend([first - stride, last + stride]);
            }
            sort_unique(&mut x);
        }
        x.retain(|x| (self.ends[0]..=self.ends[1]).contains(x));
        Ok(x)
    }

    /// Whether the cdf jumps at a check point, at an end, or within the `suspect` step.
    fn jumps(&self, x: &[f64], suspect: Option<&Step>) -> Result<bool> {
        if self.whole || !(self.thorough || suspect.is_some()) {
            return Ok(false);
        }
        let mut x = x.to_vec();
        x.extend(self.ends.iter().filter(|end| end.is_finite()));
        if let Some(step) = suspect {
            x.extend(jumps::steepest(self.functions, step.from, step.to)?);
        }
        jumps::any_at(self.functions, &x)
    }

    /// How far the cdf is from the density's integral in full, and the logarithm of its mass.
    fn distance_from_integral(&self, x: &[f64]) -> Result<Option<(f64, f64)>> {
        let Some(integral) = self.functions.try_integral(x)? else { return Ok(None) };
        let (mass, cdf) = (integral.log_mass.exp(), self.functions.cdf(x)?);
        let gaps = integral.levels.iter().zip(cdf).map(|(level, p)| (mass * level - p).abs());
        Ok(Some(((gaps.fold(0.0, f64::max) - integral.u_error).max(0.0), integral.log_mass)))
    }

    /// The `excess` of one step may be the rule's own fault, so the whole integral decides.
    fn confirmed_error(&self, x: &[f64], excess: f64) -> Result<f64> {
        let error = self.distance_from_integral(x)?.map_or(excess, |(error, _)| error);
        Ok(if error > DEFAULT_TOLERANCE { error } else { 0.0 })
    }

    /// Jumps are atoms, which gives `None`, unless they are small and the density has all the mass
    /// without them: a p function may give up far out and jump to 1.
    fn error_despite_jumps(&self, x: &[f64]) -> Result<Option<f64>> {
        Ok(self.distance_from_integral(x)?.and_then(|(error, log_mass)| {
            let has_all = log_mass.abs() < MASS_WITHIN;
            (has_all && error <= LOOSEST_DEFAULT_TOLERANCE).then_some(error)
        }))
    }

    /// Whether the family's own values for one tail, plain and in logarithms, keep their digits.
    fn is_sound(
        &self,
        lower_tail: bool,
        steps: &[Step],
        bounds: &[f64],
        cdf: &[[f64; 2]],
    ) -> Result<bool> {
        if !self.has_tails {
            return Ok(false);
        }
        let agrees =
            |own: f64, p: f64| (own - if lower_tail { p } else { 1.0 - p }).abs() <= AGREED_WITHIN;
        for log in [false, true] {
            let Some(own) = self.functions.try_tail(bounds, Scale { lower_tail, log })? else {
                return Ok(false);
            };
            let own: Vec<f64> = own.into_iter().map(|p| if log { p.exp() } else { p }).collect();
            let mut rows = steps.iter().zip(cdf).zip(steps::across(steps, bounds, &own));
            let holds = rows.all(|((step, plain), [from, to])| {
                let (larger, excess) = (from.max(to), step.excess((to - from).abs()));
                agrees(from, plain[0])
                    && agrees(to, plain[1])
                    && (larger >= TAIL || excess - SOUND_WITHIN * larger <= UNDERFLOW)
            });
            // A side that ends before it gets small has nothing more to show.
            let has_end = self.ends[usize::from(!lower_tail)].is_finite();
            if !(holds && (has_end || own.iter().any(|&p| p < SOUND_BEYOND))) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
