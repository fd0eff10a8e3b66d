//! The beta law on the scale where it is simplest: `t = ln(x / (1 - x)) - ln(a / b)`.
//!
//! There the density is log-concave for all shapes, has its mode at 0, and its logarithm has the
//! slope `a (1 - x) - b x`. Nothing cancels when one shape is vast, so the gamma law is a case of
//! it.

use super::elementary::{exp_m1, ln_1p_and_slope};
use crate::numeric::math::{exp, fma, greater, lesser, ln, polynomial, select};
use std::f64::consts::TAU;

/// Beyond this `|t|`, one of `x` and `1 - x` is too small to bend the log density.
const STRAIGHT: f64 = 300.0;

/// The fraction has settled once a term moves it by less than this share.
const SETTLED: f64 = 4e-15;

/// The terms between two checks of the fraction: few enough that nothing overflows.
const TERMS_A_ROUND: usize = 4;

/// Well above the worst case: the centre of a law whose shapes are just too small for the
/// expansion.
const MOST_ROUNDS: usize = 150;

/// The fraction of a tail converges slowly near that tail's far end. The sides are therefore
/// parted at the mean of the law with this added to both shapes.
const PARTING: f64 = 3.0;

/// `N` laws, each with `a <= b`.
pub struct Laws<const N: usize> {
    pub a: [f64; N],
    pub b: [f64; N],
    /// `1 / (a + b)`.
    pub per_total: [f64; N],
    /// The log density at the mode.
    pub peak: [f64; N],
}

/// A point of each law.
pub struct Points<const N: usize> {
    pub x: [f64; N],
    /// `1 - x`.
    pub y: [f64; N],
    pub log_density: [f64; N],
    /// The derivative of the log density.
    pub slope: [f64; N],
}

/// Stirling's series needs an argument of at least this.
const SHIFT: f64 = 8.0;

/// What Stirling's formula lacks of `ln gamma(a)`, as a term and a divisor: it is the term less the
/// divisor's logarithm, which the caller takes once for several shapes.
#[inline(always)]
fn stirling_remainder<const F: bool>(a: f64) -> (f64, f64) {
    /// The Bernoulli numbers `B(2k)` over `2k (2k - 1)`.
    const SERIES: [f64; 7] = [
        1.0 / 12.0,
        -1.0 / 360.0,
        1.0 / 1260.0,
        -1.0 / 1680.0,
        1.0 / 1188.0,
        -691.0 / 360_360.0,
        1.0 / 156.0,
    ];
    let small = a < SHIFT;
    let inverse = 1.0 / select(small, a + SHIFT, a);
    let series = inverse * polynomial::<F>(inverse * inverse, &SERIES);
    // a (a + 1) ... (a + 7) / (a + 8)^8, with its factors paired from the two ends.
    let ends = lesser(a, SHIFT) * (lesser(a, SHIFT) + 7.0);
    let square = inverse * inverse;
    let rising = (ends * square * ((ends + 6.0) * square))
        * ((ends + 10.0) * square * ((ends + 12.0) * square));
    let shifted = fma::<F>(0.5 - a, ln::<F>(a * inverse), series - SHIFT);
    (select(small, shifted, series), select(small, rising, 1.0))
}

impl<const N: usize> Laws<N> {
    #[inline(always)]
    pub fn new<const F: bool>(a: [f64; N], b: [f64; N]) -> Self {
        let mut laws = Self { a, b, per_total: [0.0; N], peak: [0.0; N] };
        for i in 0..N {
            let total = a[i] + b[i];
            laws.per_total[i] = 1.0 / total;
            let (of_a, under_a) = stirling_remainder::<F>(a[i]);
            let (of_b, under_b) = stirling_remainder::<F>(b[i]);
            let (of_total, under_total) = stirling_remainder::<F>(total);
            let factor = under_a * under_b / under_total;
            let square = laws.curvature(i) * (1.0 / TAU) * factor * factor;
            laws.peak[i] = fma::<F>(0.5, ln::<F>(square), of_total - of_a - of_b);
        }
        laws
    }

    /// `a b / (a + b)`: how sharply the log density bends at the mode.
    #[inline(always)]
    pub fn curvature(&self, i: usize) -> f64 {
        self.a[i] * self.b[i] * self.per_total[i]
    }

    #[inline(always)]
    pub fn at<const F: bool>(&self, t: &[f64; N]) -> Points<N> {
        let mut points =
            Points { x: [0.0; N], y: [0.0; N], log_density: [0.0; N], slope: [0.0; N] };
        for (i, &t) in t.iter().enumerate() {
            let (a, b) = (self.a[i], self.b[i]);
            let (p, q) = (a * self.per_total[i], b * self.per_total[i]);
            let near = lesser(greater(t, -STRAIGHT), STRAIGHT);
            let growth = exp_m1::<F>(near);
            let (log_divisor, share) = ln_1p_and_slope::<F>(p * growth);
            points.x[i] = p * exp::<F>(near) * share;
            points.y[i] = q * share;
            points.slope[i] = -a * q * growth * share;
            let straight = select(t > 0.0, -b, a) * (t - near);
            points.log_density[i] =
                fma::<F>(-(a + b), log_divisor, a * near) + straight + self.peak[i];
        }
        points
    }

    /// The mass of one tail over the density, negated if it is the upper tail. Which tail is chosen
    /// for speed. Lanes that are not `wanted`, or do not settle, get NaN.
    ///
    /// This is the even part of the incomplete beta function's continued fraction, in the form of
    /// DiDonato and Morris (1992), summed forwards. Each lane keeps the value at which it settled.
    #[inline(always)]
    pub fn tail_ratios<const F: bool>(&self, points: &Points<N>, wanted: &[bool; N]) -> [f64; N] {
        let [mut a, mut b, mut x, mut y, mut sign, mut lead] = [[0.0; N]; 6];
        // The last two convergents are `older_top / older_bottom` and `top / bottom`, and `gap` is
        // the difference of their cross products.
        let [mut top, mut older_bottom, mut gap] = [[1.0; N]; 3];
        let [mut bottom, mut older_top, mut inverse] = [[0.0; N]; 3];
        // 0 marks a lane that has yet to settle.
        let mut ratios = [0.0; N];
        for i in 0..N {
            let lower = fma::<F>(PARTING, points.y[i] - points.x[i], points.slope[i]) > 0.0;
            sign[i] = select(lower, 1.0, -1.0);
            (a[i], b[i]) =
                (select(lower, self.a[i], self.b[i]), select(lower, self.b[i], self.a[i]));
            x[i] = select(lower, points.x[i], points.y[i]);
            y[i] = select(lower, points.y[i], points.x[i]);
            lead[i] = fma::<F>(sign[i], points.slope[i], 1.0);
            inverse[i] = 1.0 / (a[i] + 1.0);
            bottom[i] = a[i] * lead[i] * inverse[i];
            ratios[i] = select(wanted[i], 0.0, f64::NAN);
        }
        for round in 0..MOST_ROUNDS {
            let before = (round * TERMS_A_ROUND) as f64;
            let mut open = 0u64;
            for i in 0..N {
                let mut tops = (older_top[i], top[i]);
                let mut bottoms = (older_bottom[i], bottom[i]);
                for term in 0..TERMS_A_ROUND {
                    let last = before + term as f64;
                    let m = last + 1.0;
                    let shared = (b[i] - m) * x[i] * (m * inverse[i]);
                    let numerator =
                        shared * ((a[i] + last) * inverse[i]) * ((a[i] + b[i] + last) * x[i]);
                    inverse[i] = 1.0 / (a[i] + (2.0 * m + 1.0));
                    let rest = fma::<F>(m, 1.0 + y[i], lead[i]);
                    let denominator = fma::<F>((a[i] + m) * inverse[i], rest, m + shared);
                    tops = (tops.1, fma::<F>(denominator, tops.1, numerator * tops.0));
                    bottoms = (bottoms.1, fma::<F>(denominator, bottoms.1, numerator * bottoms.0));
                    gap[i] *= numerator;
                }
                let scale = 1.0 / bottoms.1;
                (older_top[i], top[i]) = (tops.0 * scale, tops.1 * scale);
                (older_bottom[i], bottom[i]) = (bottoms.0 * scale, 1.0);
                gap[i] = gap[i] * scale * scale;
                let moving = gap[i].abs() > SETTLED * (top[i] * older_bottom[i]).abs();
                ratios[i] = select((ratios[i] == 0.0) & !moving, top[i] * sign[i], ratios[i]);
                open |= u64::from(ratios[i] == 0.0);
            }
            if open == 0 {
                return ratios;
            }
        }
        ratios.map(|ratio| select(ratio == 0.0, f64::NAN, ratio))
    }
}
