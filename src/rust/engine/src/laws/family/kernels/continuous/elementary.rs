//! The exponential and the logarithm where they are near 1, in the manner of [`crate::numeric::math`].

use crate::numeric::math::{exp, fma, ln, polynomial, select, taylor};

/// `exp(x) - 1`.
#[inline(always)]
pub fn exp_m1<const F: bool>(x: f64) -> f64 {
    const SERIES: [f64; 13] = taylor(1, 1, 1.0);
    // The series is exact to rounding up to here, and beyond it subtracting costs under two bits.
    const NEAR: f64 = 0.35;
    select(x.abs() < NEAR, x * polynomial::<F>(x, &SERIES), exp::<F>(x) - 1.0)
}

/// `ln(1 + x)` and `1 / (1 + x)`, for a finite `x` above -1.
#[inline(always)]
pub fn ln_1p_and_slope<const F: bool>(x: f64) -> (f64, f64) {
    let sum = 1.0 + x;
    let slope = 1.0 / sum;
    (fma::<F>(x - (sum - 1.0), slope, ln::<F>(sum)), slope)
}

/// `scale exp(t)`, which overflows and underflows only if the product does.
#[inline(always)]
pub fn scaled_exp<const F: bool>(scale: f64, t: f64) -> f64 {
    let root = exp::<F>(0.5 * t);
    select(t.is_nan(), t, scale * root * root)
}
