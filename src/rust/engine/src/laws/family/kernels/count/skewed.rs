//! Negative binomial laws with a small size and a large mean, which are nearly gamma laws.
//!
//! With `T = x + (size + 1) / 2`, the cdf at `x` is that at `-T ln(q)` of a gamma density times
//! `1 + (size - 1) t^2 / (24 T^2) + ...`. So one gamma quantile and one correction give `x`, unless
//! a whole number lies within their error.

use std::ops::Range;

use super::family::ln_chance;
use super::lanes::{room, rows, Lanes};
use crate::laws::family::kernels::continuous::gamma;
use crate::numeric::column::Column;
use crate::numeric::math::{lesser, select};
use crate::numeric::simd::Path;

/// Beyond these, the gamma quantile is slow, or the expansion about the normal law does better.
const SIZES: Range<f64> = 0.01..100.0;
/// The gamma quantile's promise: its error in probability, and as a share of tails down to `FAR`.
const ABSOLUTE: f64 = 1e-10;
const RELATIVE: f64 = 1e-8;
const FAR: f64 = 1e-12;
/// The factor of the first term left out, with a margin that a test measures.
const ERROR: f64 = 1.0 / 150.0;
/// Where that term is larger than this, those after it count too.
const LARGEST_ERROR: f64 = 0.05;

/// The smooth variable whose floor is the count, and a bound on its error. `point` is the gamma
/// quantile, and `decay` is `-ln(q)`.
#[inline(always)]
pub fn smooth(point: f64, size: f64, decay: f64) -> (f64, f64) {
    let (leading, inverse) = (point / decay, decay / point);
    let correction = (size - 1.0) * (point + size + 1.0) * inverse * (1.0 / 24.0);
    let small = (point + size + 3.0) * inverse;
    let error = ERROR * (size + 1.0) * small * small * small;
    (leading + correction + 0.5 * (1.0 - size), select(error < LARGEST_ERROR, error, f64::INFINITY))
}

#[inline(always)]
fn floors<const F: bool>(lanes: Lanes, shapes: &[f64], out: &mut [f64]) {
    let (lanes, shapes) = (lanes.first(out.len()), &shapes[..out.len()]);
    let [sizes, p, q] = lanes.parameters;
    for i in 0..out.len() {
        let (size, tail) = (sizes[i], lanes.tail[i].abs());
        let (x, error) = smooth(out[i], size, -ln_chance::<F>(q[i], p[i]));
        let doubt = lanes.doubt[i] + (lesser(ABSOLUTE, RELATIVE * tail) + f64::EPSILON) / tail;
        // A relative change in a tail changes the gamma quantile by at most this many times as much.
        let steepest = 2.0 / lesser(size, 1.0);
        let error = error + (x + size) * steepest * doubt;
        let sure = ((x - x.floor() - 0.5).abs() < 0.5 - error) & (shapes[i] == size) & (tail > FAR);
        out[i] = select(sure, x.floor(), f64::NAN);
    }
}

pub fn quantiles(path: Path, lanes: Lanes, out: &mut [f64]) {
    let room = &mut *room::<2>(out.len());
    let [u, shapes] = rows(room, out.len());
    vectorize!(path, {
        let cases = lanes.tail.iter().zip(lanes.parameters[0]);
        for ((u, shape), (&tail, &size)) in u.iter_mut().zip(shapes.iter_mut()).zip(cases) {
            let taken = SIZES.contains(&size) & (tail.abs() > FAR);
            *u = select(taken, select(tail > 0.0, tail, 1.0 + tail), 0.5);
            *shape = select(taken, size, 1.0);
        }
    });
    gamma(path, u, Column::Each(shapes), out);
    vectorize!(path, F => floors::<F>(lanes, shapes, out));
}
