//! Wide laws, by a Cornish-Fisher expansion about the normal quantile `z`.
//!
//! A count is the floor of a smooth variable. Here that variable's quantile is expanded to sixth
//! order in the skewness and in `1 / sd`, which serves all three families. Its floor is the answer
//! unless a whole number lies within the expansion's error. `tools/count-expansion.py` derives the
//! coefficients.

use super::family::Family;
use super::lanes::{Lanes, LARGEST_COUNT};
use crate::numeric::math::{fma, greater, polynomial, select};
use crate::numeric::scratch::Scratch;
use crate::numeric::simd::Path;
use crate::numeric::special::normal;

/// Row `[i][j]` is the polynomial in `z^2` that multiplies `skewness^(2 i + 1) / variance^j`.
#[rustfmt::skip]
const EVEN: [&[&[f64]]; 3] = [
    &[&[-1.0 / 6.0, 1.0 / 6.0],
      &[-1.0 / 45.0, 7.0 / 720.0, 1.0 / 240.0],
      &[1.0 / 756.0, -493.0 / 48384.0, 43.0 / 48384.0, 5.0 / 12096.0]],
    &[&[1.0 / 405.0, -7.0 / 6480.0, -1.0 / 2160.0],
      &[-37.0 / 17010.0, -2591.0 / 1088640.0, 97.0 / 120960.0, 13.0 / 90720.0]],
    &[&[23.0 / 102060.0, -923.0 / 6531840.0, -1.0 / 26880.0, 1.0 / 544320.0]],
];
/// Likewise for `z skewness^(2 i) / variance^j`.
#[rustfmt::skip]
const ODD: [&[&[f64]]; 4] = [
    &[&[1.0],
      &[1.0 / 48.0, -1.0 / 48.0],
      &[181.0 / 23040.0, -1.0 / 1920.0, -13.0 / 23040.0],
      &[-4511.0 / 7741440.0, 34817.0 / 23224320.0, -1283.0 / 23224320.0, -97.0 / 2580480.0]],
    &[&[-7.0 / 144.0, 1.0 / 144.0],
      &[349.0 / 34560.0, -59.0 / 17280.0, -1.0 / 1280.0],
      &[158167.0 / 116121600.0, 266929.0 / 38707200.0, -72343.0 / 116121600.0, -2507.0 / 12902400.0]],
    &[&[-433.0 / 622080.0, 1.0 / 2430.0, 1.0 / 69120.0],
      &[1107901.0 / 1045094400.0, 608771.0 / 1045094400.0, -58283.0 / 348364800.0, -997.0 / 38707200.0]],
    &[&[289717.0 / 9405849600.0, 289517.0 / 9405849600.0, -1451.0 / 3135283200.0, -139.0 / 348364800.0]],
];

/// The error is at most this times `reach^3.5 sqrt(z^2 + 1)` standard deviations, with a margin
/// that a test measures.
const ERROR: f64 = 1.5e-3;
/// Within this reach, a change in `z` moves the quantile by under three times as many standard
/// deviations; and a relative change in a tail moves `z` by at most 1.26 times as much.
const STEEPEST: f64 = 3.0 * 1.26;

/// Sums `rows[j](square) s2^j`, for the `N` rows.
#[inline(always)]
fn in_width<const F: bool, const N: usize>(rows: &[&[f64]], square: f64, s2: f64) -> f64 {
    let mut values = [0.0; N];
    for j in 0..N {
        values[j] = polynomial::<F>(square, rows[j]);
    }
    polynomial::<F>(s2, &values)
}

#[derive(Clone, Copy)]
pub struct Cumulants {
    pub sd: f64,
    pub skewness: f64,
    /// One over the variance.
    precision: f64,
}

impl Cumulants {
    #[inline(always)]
    pub fn of(law: impl Family) -> Self {
        let variance = law.mean() * law.inflation();
        let (sd, precision) = (variance.sqrt(), 1.0 / variance);
        Self { sd, skewness: (2.0 * law.inflation() - 1.0) * sd * precision, precision }
    }

    /// The smooth variable's quantile less its mean, in standard deviations.
    #[inline(always)]
    pub fn quantile<const F: bool>(self, z: f64) -> f64 {
        let (square, s2, g2) = (z * z, self.precision, self.skewness * self.skewness);
        let even = [
            in_width::<F, 3>(EVEN[0], square, s2),
            in_width::<F, 2>(EVEN[1], square, s2),
            in_width::<F, 1>(EVEN[2], square, s2),
        ];
        let odd = [
            in_width::<F, 4>(ODD[0], square, s2),
            in_width::<F, 3>(ODD[1], square, s2),
            in_width::<F, 2>(ODD[2], square, s2),
            in_width::<F, 1>(ODD[3], square, s2),
        ];
        fma::<F>(z, polynomial::<F>(g2, &odd), self.skewness * polynomial::<F>(g2, &even))
    }

    /// A bound on the error of [`Self::quantile`]; infinite where the series is not to be trusted.
    #[inline(always)]
    pub fn error(self, z: f64) -> f64 {
        let square = z * z;
        // One over a negative binomial's size, and zero for the other families.
        let dispersion = greater(0.25 * (self.skewness * self.skewness - self.precision), 0.0);
        // The square of the series' small quantity.
        let reach = self.precision * (square + 3.0) + dispersion * (0.6 * square + 1.5);
        let error = ERROR * reach * reach * reach * (reach * (square + 1.0)).sqrt();
        select(reach < 1.0, error, f64::INFINITY)
    }
}

#[inline(always)]
fn floors<L: Family, const F: bool>(lanes: Lanes, z: &[f64], out: &mut [f64]) {
    let (lanes, z) = (lanes.first(out.len()), &z[..out.len()]);
    for i in 0..out.len() {
        let lane = lanes.at::<L>(i);
        let z = z[i].copysign(-lane.tail);
        let (mean, shape) = (lane.law.mean(), Cumulants::of(lane.law));
        // The mean's whole part is kept aside, so that it costs the sum no digits.
        let whole = mean.floor();
        let rest = fma::<F>(shape.sd, shape.quantile::<F>(z), (mean - whole) + 0.5);
        let error = shape.sd * (shape.error(z) + STEEPEST * lane.doubt) + L::ROUNDING * mean;
        let floor = rest.floor();
        let sure = ((rest - floor - 0.5).abs() < 0.5 - error) & (whole + floor < LARGEST_COUNT);
        out[i] = lane.value(select(sure, whole + floor, f64::NAN));
    }
}

/// Overwrites `spare`, and gives the normal quantiles of the lanes' tails, up to their signs.
pub fn scores(path: Path, lanes: Lanes, spare: &mut [f64]) -> Scratch {
    vectorize!(path, {
        for (size, &tail) in spare.iter_mut().zip(lanes.tail) {
            *size = tail.abs();
        }
    });
    let mut z = Scratch::new(spare.len());
    normal::quantiles(path, spare, &mut z);
    z
}

pub fn quantiles<L: Family>(path: Path, lanes: Lanes, out: &mut [f64]) {
    let z = scores(path, lanes, out);
    vectorize!(path, F => floors::<L, F>(lanes, &z, out));
}
