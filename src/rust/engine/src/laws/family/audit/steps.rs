//! Stretches of a law, each with the mass that the density gives it.

use super::Functions;
use crate::numeric::float::sort_unique;
use crate::numeric::quadrature::{gauss, Rule};
use crate::Result;

/// The first rule gives the mass, and a multiple of its difference from the second the doubt.
const FINE: Rule<20> = gauss();
const COARSE: Rule<7> = gauss();
const DOUBT_FACTOR: f64 = 4.0;
/// How far from one check point to the next a step ends. At the point itself, the quantile of a
/// round probability, even `1 - p` is exact.
const OFFSET: f64 = 0.382;
/// The relative rounding of a point at which a function is evaluated.
pub const ROUNDING: f64 = 8.0 * f64::EPSILON;
/// Relatively this near an end the doubles run out, and the density cannot be read.
const UNREADABLE: f64 = 1e-11;

pub struct Step {
    pub from: f64,
    pub to: f64,
    mass: f64,
    doubt: f64,
}

impl Step {
    /// How much further the cdf's `rise` is from the mass than the doubt explains.
    pub fn excess(&self, rise: f64) -> f64 {
        (rise - self.mass).abs() - self.doubt
    }
}

/// Where the steps start and end, in order.
pub fn bounds(steps: &[Step]) -> Vec<f64> {
    let mut x = steps.iter().flat_map(|step| [step.from, step.to]).collect();
    sort_unique(&mut x);
    x
}

/// For each step its two of the `values`, which are at the [`bounds`].
pub fn across(steps: &[Step], bounds: &[f64], values: &[f64]) -> Vec<[f64; 2]> {
    let at = |x: f64| *values.get(bounds.partition_point(|&bound| bound < x)).unwrap_or(&f64::NAN);
    steps.iter().map(|step| [at(step.from), at(step.to)]).collect()
}

/// The steps up to each of the whole numbers `x`.
pub fn single(functions: &dyn Functions, x: &[f64]) -> Result<Vec<Step>> {
    let step = |(&to, mass): (&f64, f64)| Step { from: to - 1.0, to, mass, doubt: 0.0 };
    Ok(x.iter().zip(functions.density(x)?).map(step).collect())
}

/// A stretch that is integrated in the logarithm of the distance from `origin`, which smooths poles
/// and long tails. One that touches its origin is integrated as it is.
struct Stretch {
    from: f64,
    to: f64,
    origin: f64,
    log_ratio: Option<f64>,
}

impl Stretch {
    fn new(from: f64, to: f64, origin: f64) -> Self {
        let log_ratio = Some(((to - from) / (from - origin)).ln_1p()).filter(|x| x.is_finite());
        Self { from, to, origin, log_ratio }
    }

    /// The point for `t` in `[0, 1]`, and its derivative.
    fn at(&self, t: f64) -> (f64, f64) {
        let (width, distance) = (self.to - self.from, self.from - self.origin);
        self.log_ratio.map_or((self.from + width * t, width), |span| {
            (self.from + distance * (span * t).exp_m1(), distance * span * (span * t).exp())
        })
    }

    /// `heights` are the density at the nodes of the fine rule and then of the coarse one.
    fn step(&self, heights: &[f64]) -> Step {
        let integral = |rule: &[(f64, f64)], heights: &[f64]| -> f64 {
            rule.iter().zip(heights).map(|(&(t, weight), y)| y * self.at(t).1 * weight).sum()
        };
        let Self { from, to, origin, .. } = *self;
        let (mass, coarse) = (integral(&FINE, heights), integral(&COARSE, &heights[FINE.len()..]));
        let height: f64 = FINE.iter().zip(heights).map(|((_, weight), y)| weight * y).sum();
        let nearest = (from - origin).abs().min((to - origin).abs());
        let rounding = match self.log_ratio {
            Some(_) if nearest < UNREADABLE * to.abs() => f64::INFINITY,
            _ => ROUNDING * from.abs().max(to.abs()) * height,
        };
        Step { from, to, mass, doubt: DOUBT_FACTOR * (mass - coarse).abs() + rounding }
    }
}

/// Steps from about each of `x` to the next. Their masses are NaN if the density fails.
pub fn integrated(functions: &dyn Functions, x: &[f64], ends: [f64; 2]) -> Result<Vec<Step>> {
    if x.len() < 2 {
        return Ok(Vec::new());
    }
    let between = x.windows(2).map(|pair| pair[0] + OFFSET * (pair[1] - pair[0]));
    let x: Vec<f64> = [x[0]].into_iter().chain(between).collect();
    let median = x[(x.len() - 1) / 2] / 2.0 + x[x.len() / 2] / 2.0;
    let origins = ends.map(|end| if end.is_finite() { end } else { median });
    let stretch = |x: &[f64]| Stretch::new(x[0], x[1], origins[usize::from(x[0] >= median)]);
    let stretches: Vec<Stretch> = x.windows(2).map(stretch).collect();
    let nodes: Vec<f64> = (stretches.iter())
        .flat_map(|stretch| FINE.iter().chain(&COARSE).map(|&(t, _)| stretch.at(t).0))
        .collect();
    let heights = functions.try_density(&nodes)?.unwrap_or_else(|| vec![f64::NAN; nodes.len()]);
    let heights = heights.chunks_exact(FINE.len() + COARSE.len());
    Ok(stretches.iter().zip(heights).map(|(stretch, heights)| stretch.step(heights)).collect())
}
