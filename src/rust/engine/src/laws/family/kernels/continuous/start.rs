//! Quantiles of the laws of [`super::logit`] from formulas: a guess for any shapes, and an
//! expansion that is the answer when both are large. `z` is the normal quantile of the same level.

use super::elementary::ln_1p_and_slope;
use super::logit::Laws;
use crate::numeric::math::{exp, fma, greater, lesser, ln, polynomial, select};

/// An exponential tail is the better guess while its next term is under the first of these, plus
/// up to the second for a small shape.
const TRUSTED: f64 = 0.15;
const TRUSTED_IF_SMALL: f64 = 0.4;

/// Keeps the correction for that term finite where neither guess is good.
const LARGEST_NEXT: f64 = 0.9;

/// Whether [`expansion`] is accurate. In the tails, the first term that it omits is about
/// `2e-5 z^7 / curvature^3` standard deviations.
#[inline(always)]
pub fn is_nearly_normal(curvature: f64, z: f64) -> bool {
    // With these the omitted term is at most 5e-10 of the tail's mass.
    const LEAST_CURVATURE: f64 = 1e4;
    const FARTHEST: f64 = 8.5;
    let excess = greater(z.abs() * (1.0 / FARTHEST), 1.0);
    curvature >= LEAST_CURVATURE * excess * excess * excess
}

/// The series in `s = 1 / sqrt(curvature)` that solves `t'' + z t' + slope(t) t'^2 = 0`, which
/// holds for the quantile `t` as a function of `z`. `d` is `(b - a) / (a + b)`.
#[inline(always)]
pub fn expansion<const F: bool>(s: f64, d: f64, z: f64) -> f64 {
    let (zz, dd) = (z * z, d * d);
    let first = (zz + 2.0) * (-1.0 / 6.0);
    let second = fma::<F>(dd, zz + 11.0, fma::<F>(3.0, zz, 9.0)) * (1.0 / 144.0);
    let third = [
        polynomial::<F>(zz, &[8.0, 9.0, 1.0]) * (-1.0 / 240.0),
        polynomial::<F>(zz, &[-16.0, 7.0, 3.0]) * (1.0 / 6480.0),
    ];
    let fourth = [
        polynomial::<F>(zz, &[15.0, 20.0, 1.0]) * (1.0 / 7680.0),
        polynomial::<F>(zz, &[183.0, 44.0, 1.0]) * (1.0 / 11_520.0),
        polynomial::<F>(zz, &[-1513.0, -284.0, 9.0]) * (1.0 / 622_080.0),
    ];
    let fifth = [
        polynomial::<F>(zz, &[192.0, -177.0, -25.0, 4.0]) * (1.0 / 80_640.0),
        polynomial::<F>(zz, &[-480.0, 117.0, 101.0, 4.0]) * (1.0 / 362_880.0),
        polynomial::<F>(zz, &[-2560.0, 841.0, 513.0, 12.0]) * (-1.0 / 6_531_840.0),
    ];
    let terms = [
        z,
        d * first,
        z * second,
        d * polynomial::<F>(dd, &third),
        z * polynomial::<F>(dd, &fourth),
        d * polynomial::<F>(dd, &fifth),
    ];
    s * polynomial::<F>(s, &terms)
}

/// A first guess at the quantiles. `tail` is negated where it is an upper tail.
#[inline(always)]
pub fn guess<const F: bool, const N: usize>(
    laws: &Laws<N>,
    tail: &[f64; N],
    z: &[f64; N],
) -> [f64; N] {
    let mut out = [0.0; N];
    for i in 0..N {
        let (a, b, z) = (laws.a[i], laws.b[i], z[i]);
        let (per_a, per_b) = (1.0 / a, 1.0 / b);

        // Paulson (1942): cube roots of gamma variables are close to normal.
        let (spread_a, spread_b) = (per_a * (1.0 / 9.0), per_b * (1.0 / 9.0));
        let (mean_a, mean_b) = (1.0 - spread_a, 1.0 - spread_b);
        let leading = fma::<F>(-z * z, spread_b, mean_b * mean_b);
        let discriminant = fma::<F>(spread_a, leading, spread_b * mean_a * mean_a);
        let root = fma::<F>(z, greater(discriminant, 0.0).sqrt(), mean_a * mean_b) / leading;
        let cubic =
            (discriminant > 0.0) & (root > 0.0) & (mean_b > 0.0) & ((leading > 0.0) | (z < 0.0));

        // Each tail ends as an exponential in t, and `next` is the relative size of its next term.
        let below = select(tail[i] > 0.0, tail[i], 1.0 + tail[i]);
        let above = select(tail[i] > 0.0, 1.0 - tail[i], -tail[i]);
        let total = a + b;
        let (log_total_over_b, _) = ln_1p_and_slope::<F>(a * per_b);
        let log_total_over_a = ln::<F>(total * per_a);
        let low = fma::<F>(-total, log_total_over_b, ln::<F>(below * a) - laws.peak[i]) * per_a;
        let high = fma::<F>(-total, log_total_over_a, ln::<F>(above * b) - laws.peak[i]) * per_b;
        let next_low = exp::<F>(low) * total * a * per_b / (a + 1.0);
        let next_high = exp::<F>(high) * total * b * per_a / (b + 1.0);
        let from_low = next_low < next_high;
        let next = lesser(next_low, next_high);

        let trusted = next < TRUSTED + TRUSTED_IF_SMALL / (1.0 + select(from_low, a, b));
        let use_cubic = cubic & !trusted;
        let log = ln::<F>(select(use_cubic, root, 1.0 - lesser(next, LARGEST_NEXT)));
        out[i] = select(use_cubic, 3.0 * log, select(from_low, low - log, log - high));
    }
    out
}
