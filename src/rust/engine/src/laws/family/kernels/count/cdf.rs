//! One law's two tails at one count, with a bound on their error, from the incomplete beta function.

use std::f64::consts::TAU;

use statrs::function::gamma::ln_gamma;

use super::expansion::Cumulants;
use super::family::{Beta, Family};
use crate::numeric::math::polynomial;

/// The relative error of a tail of moderate size, and of the logarithm of a far one.
const ERROR: f64 = 1e-13;
const LOG_ERROR: f64 = 4e-15;
/// The continued fraction is given up after so many terms. It takes a few hundred at most where
/// the expansion cannot stand in for it.
const LONGEST: u32 = 2000;

/// The probabilities on the two sides of a cut.
#[derive(Clone, Copy, Debug)]
pub struct BothTails {
    pub lower: f64,
    pub upper: f64,
    /// The absolute error of both, apart from the rounding of the larger.
    pub error: f64,
}

impl BothTails {
    pub const BELOW_ALL: Self = Self { lower: 0.0, upper: 1.0, error: 0.0 };
    pub const ABOVE_ALL: Self = Self { lower: 1.0, upper: 0.0, error: 0.0 };

    fn new(tail: f64, is_lower: bool, error: f64) -> Self {
        let (lower, upper) = if is_lower { (tail, 1.0 - tail) } else { (1.0 - tail, tail) };
        Self { lower, upper, error }
    }
}

/// `ln(n!)` less Stirling's formula for it.
fn stirling_error(n: f64) -> f64 {
    const SERIES: [f64; 6] =
        [1.0 / 12.0, -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360360.0];
    if n >= 10.0 {
        polynomial::<false>(1.0 / (n * n), &SERIES) / n
    } else {
        ln_gamma(n + 1.0) - (n + 0.5) * n.ln() + n - 0.5 * TAU.ln()
    }
}

/// `seen ln(seen / expected) - excess`, where `excess` is `seen - expected` (Loader 2000).
fn deviance(seen: f64, expected: f64, excess: f64) -> f64 {
    let v = excess / (seen + expected);
    if v.abs() > 0.15 {
        return seen * (seen / expected).ln() - excess;
    }
    let odd_reciprocals = [3.0, 5.0, 7.0, 9.0, 11.0, 13.0, 15.0, 17.0, 19.0].map(f64::recip);
    v * (excess + 2.0 * seen * v * v * polynomial::<false>(v * v, &odd_reciprocals))
}

impl Beta {
    /// `a` less its expected share of `a + b`.
    fn excess(self) -> f64 {
        self.a * self.y - self.b * self.x
    }

    /// `x^a y^b / B(a, b)`, and its relative error.
    fn kernel(self) -> (f64, f64) {
        let Self { a, b, x, y } = self;
        let (n, excess) = (a + b, self.excess());
        let stirling = [n, a, b].map(stirling_error);
        let depth = deviance(a, n * x, excess) + deviance(b, n * y, -excess);
        let exponent = stirling[0] - stirling[1] - stirling[2] - depth;
        let kernel = (a.min(b) * (a.max(b) / n) / TAU).sqrt() * exponent.exp();
        (kernel, ERROR + LOG_ERROR * exponent.abs().min(1e3))
    }

    /// The kernel over the cdf, for a point below the middle of the law, by the continued fraction
    /// of DiDonato and Morris (1992), in which nothing cancels when one shape is vast.
    fn fraction(self) -> f64 {
        let Self { a, b, x, y } = self;
        let excess = self.excess() + 1.0;
        let mut value = excess * (a / (a + 1.0));
        // The ratios of successive numerators and denominators, as Lentz has them.
        let (mut above, mut below) = (value, 0.0);
        for m in (1..=LONGEST).map(f64::from) {
            let (before, scale) = (m - 1.0, 1.0 / (a + (2.0 * m - 1.0)));
            let shared = m * (b - m) * x * scale;
            let top = (a + before) * scale * ((a + b + before) * x) * shared;
            let bottom = m + shared + (a + m) / (a + (2.0 * m + 1.0)) * (excess + m * (1.0 + y));
            below = 1.0 / (bottom + top * below);
            above = bottom + top / above;
            let change = above * below;
            value *= change;
            if (change - 1.0).abs() <= f64::EPSILON || change.is_nan() {
                return value;
            }
        }
        f64::NAN
    }

    fn tails(self, (kernel, error): (f64, f64)) -> BothTails {
        let Self { a, b, x, y } = self;
        let is_lower = self.excess() > x - y;
        let nearer = if is_lower { self } else { Self { a: b, b: a, x: y, y: x } };
        let tail = kernel / nearer.fraction();
        BothTails::new(tail, is_lower, tail * error)
    }
}

/// The tails of a law so wide that its expansion is exact, by solving that for `z`.
fn by_expansion(law: impl Family, count: f64) -> Option<BothTails> {
    let (downward, law) = law.oriented();
    let count = if downward { law.largest() - count - 1.0 } else { count };
    let shape = Cumulants::of(law);
    let standard = (count - law.mean() + 0.5) / shape.sd;
    if !(0.0..ERROR).contains(&(shape.error(standard) * (1.0 + standard.abs()))) {
        return None;
    }
    let mut z = standard;
    // The skewness is so small here that each step gains three digits or more.
    for _ in 0..5 {
        z -= (shape.quantile::<false>(z) - standard) / (1.0 + shape.skewness * z / 3.0);
    }
    let square = Beta::gamma(0.5, 0.5 * z * z);
    let both = square.tails(square.kernel());
    Some(BothTails::new(0.5 * both.lower, (z < 0.0) != downward, both.error + both.lower * ERROR))
}

/// The tails at `count`, which goes to the lower one, and the probability of the count after it.
pub fn cut(law: impl Family, count: f64) -> (BothTails, f64) {
    if count < 0.0 {
        return (BothTails::BELOW_ALL, f64::NAN);
    }
    if count >= law.largest() {
        return (BothTails::ABOVE_ALL, 0.0);
    }
    let beta = law.beta(count);
    let kernel = beta.kernel();
    let mut tails = by_expansion(law, count).unwrap_or_else(|| beta.tails(kernel));
    // The kernel is also the cdf's slope in the log-odds, which carry the rounding of `p` or `q`.
    tails.error += 8.0 * f64::EPSILON * kernel.0;
    (tails, kernel.0 / ((count + 1.0) * law.inflation().min(1.0)))
}
