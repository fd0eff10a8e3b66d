//! The gamma law of scale 1. Its `t` is `ln(x / shape)`, and the tiles hold `t / s`, which tends to
//! the normal quantile as the shape grows.

use super::solve::{fill_in, level_of, Inversion, SMALLER_SHAPE, VAST};
use super::tiles::{Axis, Lanes, Tiling};
use crate::numeric::column::Column;
use crate::numeric::level::Level;
use crate::numeric::math::{exp, select};
use crate::numeric::simd::Path;

static TILING: Tiling = Tiling::new(exact, Axis::WHOLE);

fn exact(path: Path, levels: &[Level], s: &[f64], out: &mut [f64]) {
    let problem = |i: usize| Inversion { level: levels[i], a: 1.0 / (s[i] * s[i]), b: VAST };
    fill_in(path, out, problem, |i, t| t / s[i]);
}

/// The `x` whose lower tail is `u`.
pub fn gamma(path: Path, u: &[f64], shape: Column, out: &mut [f64]) {
    quantiles(path, u, 1.0, shape, out);
}

/// The `x` whose upper tail is `v`.
pub fn gamma_upper(path: Path, v: &[f64], shape: Column, out: &mut [f64]) {
    quantiles(path, v, -1.0, shape, out);
}

/// `side` is 1 if `u` holds lower tails, and -1 if upper.
fn quantiles(path: Path, u: &[f64], side: f64, shape: Column, out: &mut [f64]) {
    TILING.read(path, (u, side), shape, out, |lanes, out| finish(path, lanes, side, out));
}

fn finish(path: Path, Lanes { u, shapes, s, .. }: Lanes, side: f64, out: &mut [f64]) {
    let complete = vectorize!(path, F => {
        let mut missing = 0u64;
        for ((x, &s), &shape) in out.iter_mut().zip(s).zip(shapes) {
            let found = !x.is_nan() & (shape <= *SMALLER_SHAPE.end());
            missing |= u64::from(!found);
            *x = select(found, shape * exp::<F>(*x * s), f64::NAN);
        }
        missing == 0
    });
    if !complete {
        let problem =
            |i: usize| Inversion { level: Level(side * level_of(u[i]).0), a: shapes[i], b: VAST };
        fill_in(path, out, problem, |i, t| shapes[i] * t.exp());
    }
}

#[cfg(test)]
mod tests {
    /// A tile that fails costs no accuracy, so no other test would notice.
    #[test]
    fn tiles_serve_the_usual_lanes() {
        assert!(super::TILING.covers(5.5, 0.005));
    }
}
