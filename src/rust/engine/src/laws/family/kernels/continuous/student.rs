//! Student's t law. The square of a value `x` over the degrees of freedom has the odds of a beta
//! law with shapes 1/2 and `df / 2`, whose `t` is `ln(x^2)`. The tiles hold `asinh(s x) / s`, which
//! is the normal quantile when `df` is large, and grows only as its square in the tails.

use super::elementary::exp_m1;
use super::solve::{fill_in, level_of, Inversion, VAST};
use super::tiles::{Axis, Lanes, Tiling};
use crate::numeric::column::Column;
use crate::numeric::level::Level;
use crate::numeric::math::{lesser, select};
use crate::numeric::simd::Path;

/// With more degrees of freedom the quantiles are the normal law's, to rounding.
const NORMAL_FROM: f64 = 1e20;

/// An exponent whose power is finite, and whose power's square is not.
const OVERFLOWING: f64 = 700.0;

static TILING: Tiling = Tiling::new(exact, Axis::FOLDED);

/// The problem of `|x|`, given the mass of one tail.
fn problem(tail: f64, df: f64) -> Inversion {
    let level = Level::between(1.0 - 2.0 * tail, 2.0 * tail);
    Inversion { level, a: 0.5, b: lesser(0.5 * df, VAST) }
}

fn exact(path: Path, levels: &[Level], s: &[f64], out: &mut [f64]) {
    fill_in(
        path,
        out,
        |i| problem(levels[i].tail(), 1.0 / (s[i] * s[i])),
        |i, t| {
            // Far out asinh is a logarithm, and what lies beyond can be added to it.
            let near = lesser(0.5 * t, OVERFLOWING / 2.0);
            ((s[i] * near.exp()).asinh() + (0.5 * t - near)) / s[i]
        },
    );
}

/// The `x` whose lower tail is `u`. `df` may be infinite.
pub fn student(path: Path, u: &[f64], df: Column, out: &mut [f64]) {
    TILING.read(path, (u, 1.0), df, out, |lanes, out| finish(path, lanes, out));
}

fn finish(path: Path, Lanes { u, shapes: df, z, s }: Lanes, out: &mut [f64]) {
    let complete = vectorize!(path, F => {
        let mut missing = 0u64;
        for ((x, &z), (&s, &df)) in out.iter_mut().zip(z).zip(s.iter().zip(df)) {
            // sinh(w) as 2 sinh(w / 2) cosh(w / 2), which overflows no sooner than the value does.
            let growth = exp_m1::<F>(lesser(0.5 * *x * z.abs() * s, OVERFLOWING));
            let power = growth + 1.0;
            let inverse = 1.0 / (power * s);
            let size = (growth * inverse * (power + 1.0)) * (0.5 * (power + inverse * s));
            let value = select(x.is_nan(), f64::NAN, size.copysign(z));
            *x = select((df > NORMAL_FROM) | (z == 0.0), z, value);
            missing |= u64::from(x.is_nan());
        }
        missing == 0
    });
    if !complete {
        let problem = |i: usize| problem(level_of(u[i]).tail(), df[i]);
        fill_in(path, out, problem, |i, t| (0.5 * t).exp().copysign(u[i] - 0.5));
    }
}

#[cfg(test)]
mod tests {
    /// A tile that fails costs no accuracy, so no other test would notice.
    #[test]
    fn tiles_serve_the_usual_lanes() {
        assert!(super::TILING.covers(4.0, 0.3));
    }
}
